"""A life typed as a textbook prints it is right, or is warned of or refused for its rounding."""

import numpy as np
import pytest
from scipy import special

import relcore as rc
from tests.numerics.textbook import FAMILIES, FORMS, Exact, draw, typed

pytestmark = pytest.mark.filterwarnings("error")

ROUNDING = r"rounding.*np\.expm1.*np\.log1p"


@pytest.mark.parametrize(("seed", "name"), list(enumerate(FAMILIES)))
def test_a_family_in_each_form(seed, name):
    parameters, unit = draw(name, np.random.default_rng(seed))
    if name.startswith("exponentiated"):  # below this power, rounding matters
        parameters["a"] = max(parameters["a"], 0.5)
    lives = [rc.life_from(**{form: typed(name, form, parameters, unit)}) for form in FORMS]
    exact, ages = Exact(name, parameters), lives[0].ppf([1e-6, 0.1, 0.999]) / unit
    alive, rate, _ = np.transpose([exact.at(t) for t in ages])
    _, lived, _, mean = exact.lived(ages)
    for life in lives:
        assert life.mean() == pytest.approx(mean * unit, rel=1e-8)
        assert life.sf(ages * unit) == pytest.approx(alive, abs=1e-8)
        model = rc.AgeReplacement(life, failure_cost=5, planned_cost=1)
        cost, marginal = model.cost_rate(ages[1] * unit), model.marginal_cost(ages[1] * unit)
        assert cost * unit == pytest.approx((5 - 4 * alive[1]) / lived, rel=1e-8)
        assert marginal * unit == pytest.approx(4 * rate[1], rel=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_the_best_age_of_a_gompertz_makeham_life(form):
    """The costs are those for which the first-order condition holds at age 1."""
    family = "gompertz_makeham", {"a": 0.05, "c": 0.1}
    (alive, rate, _), lived = Exact(*family).at(1), Exact(*family).lived([1])[0]
    life = rc.life_from(**{form: typed(family[0], form, family[1])})
    failure = 1 + 1 / (rate * lived - (1 - alive))
    best = rc.AgeReplacement(life, failure_cost=failure, planned_cost=1).optimize()
    assert (best.time, best.value) == pytest.approx((1, (failure - 1) * rate), rel=1e-8)


@pytest.mark.parametrize(
    ("H", "mean"),
    [
        (lambda t: 0.01 * t + 0.05 * (np.exp(t / 10) - 1), 22.4438950167),
        (lambda t: (t / 50) ** 3 + 0.2 * (1 - np.exp(-t / 2)), 36.8999861903),
        (lambda t: t - np.log(1 + t + t**2 / 2), 3),
        (typed("lindley", "cumulative_hazard", {"a": 0.04}), 2.04 / (0.04 * 1.04)),
    ],
)
def test_rounding_near_age_zero_is_harmless(H, mean):
    life = rc.life_from(cumulative_hazard=H)
    assert life.mean() == pytest.approx(mean, rel=1e-10)
    assert life.support() == (0, np.inf)


@pytest.mark.parametrize("form", FORMS)
def test_rounding_that_matters_is_named_in_each_form(form):
    """Near age 0 the rounding becomes a flight of steps, which must not be taken for jumps."""
    family = "exponentiated_weibull", {"a": 0.2, "b": 3}
    with pytest.warns(UserWarning, match=f"digits.*{ROUNDING}"):
        life = rc.life_from(**{form: typed(family[0], form, family[1], 10)})
    assert life.mean() == pytest.approx(10 * Exact(*family).lived([1])[-1], rel=1e-4)


@pytest.mark.parametrize(
    ("printed", "mended", "mean"),
    [
        (
            lambda t: 1 - (1 - np.exp(-((t / 10) ** 3))) ** 0.05,
            lambda t: 1 - (-np.expm1(-((t / 10) ** 3))) ** 0.05,
            10 * Exact("exponentiated_weibull", {"a": 0.05, "b": 3}).lived([1])[-1],
        ),
        (
            lambda t: 1 - np.exp(-(t**-1.1)),
            lambda t: -np.expm1(-(t**-1.1)),
            special.gamma(1 - 1 / 1.1),
        ),
    ],
)
def test_the_remedy_for_rounding(printed, mended, mean):
    with pytest.raises(ValueError, match=ROUNDING):
        rc.life_from(sf=printed)
    assert rc.life_from(sf=mended).mean() == pytest.approx(mean, rel=1e-8)


def test_the_remedy_for_a_warning_of_rounding():
    with pytest.warns(UserWarning, match=f"six digits.*{ROUNDING}"):
        assert rc.life_from(sf=lambda t: (1 + t / 1e9) ** -1e9).mean() == pytest.approx(1, rel=1e-6)
    mended = rc.life_from(sf=lambda t: np.exp(-1e9 * np.log1p(t / 1e9)))
    assert mended.mean() == pytest.approx(1, rel=1e-8)


def test_the_integral_of_a_rate_sums_none_of_its_early_noise():
    """With the noise summed, this mean is off by 6e-9."""
    rate = typed("exponentiated_exponential", "hazard", {"a": 0.5})
    assert rc.life_from(hazard=rate).mean() == pytest.approx(2 - 2 * np.log(2), rel=1e-9)


def test_a_rate_that_overflows_to_zero_has_no_break_there():
    life = rc.life_from(hazard=typed("log_logistic", "hazard", {"b": 1.9}))
    assert life.logsf(1e200) == pytest.approx(-1.9 * np.log(1e200), rel=1e-8)


def test_a_heavy_tail_typed_as_one_minus_its_cdf_is_used_with_a_warning():
    with pytest.warns(UserWarning, match=f"six digits.*{ROUNDING}"):
        life = rc.life_from(sf=lambda t: 1 - special.ndtr(np.log(t) / 2))
    assert life.mean() == pytest.approx(np.exp(2), rel=1e-6)
    direct = rc.life_from(sf=lambda t: special.ndtr(-np.log(t) / 2))
    assert direct.mean() == pytest.approx(np.exp(2), rel=1e-8)
