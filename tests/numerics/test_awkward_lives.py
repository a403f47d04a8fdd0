"""Lives that are sound, though their functions have poles, cycles, zeros or few digits."""

import numpy as np
import pytest
from scipy import integrate, interpolate, optimize, special, stats

import relcore as rc
from tests.numerics.test_forms import subclass

pytestmark = pytest.mark.filterwarnings("error")

WEIBULL_MEAN = 100 * special.gamma(1.5)


@pytest.mark.parametrize("power", [0.1, 0.3, 0.45, 2])
def test_a_rate_with_a_pole_at_the_last_age(power):
    life = rc.life_from(hazard=lambda t: power / (10 - t) if t < 10 else np.inf)
    assert life.mean() == pytest.approx(10 / (1 + power), rel=1e-8)


@pytest.mark.parametrize("power", [0.1, 0.2])
def test_a_survival_that_is_steep_at_the_last_age_has_no_jump(power):
    life = rc.life_from(sf=lambda t: np.maximum(1 - t / 10, 0) ** power)
    assert life.mean() == pytest.approx(10 / (1 + power), rel=1e-8)


def test_the_best_interval_is_the_deepest_dip_of_a_cycle():
    """The optimum is past the last quantile, where only the table shows the cycle."""
    w, t = 2 * np.pi / 24, np.linspace(6000, 9000, 300_001)
    life = rc.life_from(hazard=lambda t: 2e-6 * t * (1 + 0.9 * np.sin(w * t)))
    H = 2e-6 * (t**2 / 2 + 0.9 * (np.sin(w * t) / w - t * np.cos(w * t)) / w)
    best = rc.MinimalRepair(life, repair_cost=1, planned_cost=50).optimize()
    assert best.time == pytest.approx(t[((50 + H) / t).argmin()], abs=0.01)


def test_the_tail_of_a_deep_cycle_follows_its_trend():
    """A tail fitted to the ripple may fall, and then ever longer intervals would seem cheaper."""

    def rate(t):
        return 4 / 98 * (t / 98) ** 3 * (1 + np.sin(2 * np.pi * t / 7))

    t = np.linspace(0, 150, 150_001)
    cost = (2 + integrate.cumulative_simpson(rate(t), x=t)) / t[1:]
    life = rc.life_from(hazard=rate)
    assert -life.logsf(9800) == pytest.approx(1e8, rel=0.2)
    best = rc.MinimalRepair(life, repair_cost=1, planned_cost=2).optimize()
    assert best.time == pytest.approx(t[1:][cost.argmin()], abs=1e-3)


def test_a_rate_with_a_daily_cycle():
    def rate(t):
        return 2.5 / 5000 * (t / 5000) ** 1.5 * (1 + 0.5 * np.sin(2 * np.pi * t / 24))

    t = np.linspace(0, 25_000, 100_001)
    H = integrate.cumulative_simpson(rate(t), x=t, initial=0)
    mean = integrate.simpson(np.exp(-H), x=t)
    assert rc.life_from(hazard=rate).mean() == pytest.approx(mean, rel=1e-8)


def test_a_cycle_that_touches_zero_is_not_taken_for_noise():
    w = 2 * np.pi / 24
    life = rc.life_from(hazard=lambda t: 0.002 * np.sin(w * t) ** 2)
    one_cycle = integrate.quad(lambda t: np.exp(-0.001 * (t - np.sin(2 * w * t) / (2 * w))), 0, 12)
    assert life.mean() == pytest.approx(one_cycle[0] / -np.expm1(-0.012), rel=1e-8)


def test_an_interpolated_rate_that_touches_zero():
    rate = interpolate.PchipInterpolator([0, 10, 20, 30], [0.01, 0, 0.02, 0.04])
    H = rate.antiderivative()
    in_table = integrate.quad(lambda t: np.exp(-H(t)), 0, 30, points=[10, 20])[0]
    life = rc.life_from(hazard=lambda t: rate(np.minimum(t, 30)))
    assert life.mean() == pytest.approx(in_table + np.exp(-H(30)) / 0.04, rel=1e-8)


@pytest.mark.parametrize("remainder", [0, 7e-18, 1e-16, 1e-25, -7e-18])
def test_a_survival_curve_that_ends_within_rounding_of_zero(remainder):
    curve = interpolate.PchipInterpolator([0, 10, 20, 30, 45], [1, 0.9, 0.6, 0.1, 0])
    life = rc.life_from(sf=lambda t: np.where(t < 45, curve(np.minimum(t, 45)), remainder))
    assert life.mean() == pytest.approx(curve.integrate(0, 45), rel=1e-8)


def test_a_long_table_whose_breaks_are_not_listed():
    ages = np.linspace(0, 300, 480)
    alive = np.append(np.exp(-((ages[:-1] / 100) ** 2)), 0)
    life = rc.life_from(sf=lambda t: np.interp(t, ages, alive))
    assert life.mean() == pytest.approx(integrate.trapezoid(alive, ages), rel=1e-8)


def test_hidden_failures_reach_past_the_rounding_of_a_cdf():
    life = subclass(cdf=lambda t: 1 - np.exp(-((t / 100) ** 2)))
    working = np.exp(-0.2 * (0.15 * np.arange(200)) ** 2)
    exact = WEIBULL_MEAN / np.sqrt(0.2) / (15 * working.sum())
    model = rc.HiddenFailureInspection(life, p_minor=0.8)
    assert model.availability(15) == pytest.approx(exact, rel=1e-8)


def test_a_best_interval_where_a_cdf_has_few_digits_left():
    life = subclass(cdf=lambda t: 1 - np.exp(-((t / 100) ** 3)))
    best = rc.MinimalRepair(life, repair_cost=1, planned_cost=50).optimize()
    assert best.time == pytest.approx(100 * 25 ** (1 / 3), rel=1e-8)


def test_a_noisy_tail_that_is_no_power_of_age_draws_a_warning():
    """The cost is that for which the best interval is 6, where H is 24."""

    def best(life):
        return rc.MinimalRepair(life, repair_cost=1, planned_cost=18).optimize().time

    with pytest.warns(UserWarning, match=r"only \w+ digits.*life_from\(hazard"):
        assert best(subclass(cdf=lambda t: 1 - np.exp(-t - t**2 / 2))) == pytest.approx(6, rel=1e-3)
    assert best(rc.life_from(hazard=lambda t: 1 + t)) == pytest.approx(6, rel=1e-9)


@pytest.mark.parametrize(
    ("sf", "mean"),
    [
        (lambda t: np.exp(-((t / 100) ** 2)).astype(np.float32), WEIBULL_MEAN),
        (lambda t: stats.gamma.sf(t, 3).astype(np.float32), 3),
        (lambda t: (1 + t / 1e10) ** -1e10, 1),
    ],
)
def test_a_survival_with_seven_digits_is_used_with_a_warning(sf, mean):
    with pytest.warns(UserWarning, match=r"only \w+ digits.*np\.log1p.*float32"):
        life = rc.life_from(sf=sf)
    assert life.mean() == pytest.approx(mean, rel=1e-6)


def test_a_renewal_equation_is_solved_no_more_finely_than_its_life_is_known():
    with pytest.warns(UserWarning, match="digits"):
        life = rc.life_from(sf=lambda t: stats.gamma.sf(t, 2).astype(np.float32))
    exact = 3 / 2 - (1 - np.exp(-6)) / 4
    assert rc.renewal_function(life, 3) == pytest.approx(exact, rel=1e-5)


def test_parameters_in_single_precision():
    m, s = np.float32(100), np.float32(35)
    model = rc.AgeReplacement(stats.truncnorm(-m / s, np.inf, m, s), failure_cost=5, planned_cost=1)
    life = stats.truncnorm(-100 / 35, np.inf, 100, 35)

    def first_order(T):
        lived = integrate.fixed_quad(life.sf, 0, T, n=20)[0]
        return life.pdf(T) / life.sf(T) * lived - life.cdf(T) - 1 / 4

    assert model.optimize().time == pytest.approx(optimize.brentq(first_order, 30, 90), rel=1e-6)
