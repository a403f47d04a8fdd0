"""What the page on proof tests claims, and where each claim stops."""

import itertools

import numpy as np
import pytest
from scipy import integrate, linalg, special, stats

import relcore as rc
from tests.fit.pages import code_with
from tests.hidden_failure.pages import copied
from tests.practice import check_problem

HOUR = 1 / 8760
next_interval = copied("proof_tests", "next_interval", np=np, integrate=integrate)


def pfd(T, rate=0.02, **options):
    return 1 - rc.HiddenFailureInspection(stats.expon(scale=1 / rate), **options).availability(T)


def partial_coverage(failure_rate, coverage, T, n):
    """Return the PFDavg from the chance of being down at each time since the renewal."""

    def down(t):
        return -np.expm1(-failure_rate * (coverage * (t % T) + (1 - coverage) * t))

    return sum(integrate.quad(down, k * T, (k + 1) * T)[0] for k in range(n)) / (n * T)


def test_the_rule_of_thumb_is_cautious_only_for_instant_tests():
    T = np.geomspace(0.01, 1000, 11)
    assert (pfd(T) < 0.02 * T / 2).all()
    exact = 1 - 50 * -np.expm1(-0.02) / (1 + HOUR)
    assert pfd(1, inspection_time=HOUR) == pytest.approx(exact, rel=1e-9)
    assert round(exact, 5) == 0.01005


@pytest.mark.parametrize(
    ("rate", "t_i", "t_h"), [*itertools.product([1e-3, 0.02, 5], [0, HOUR, 0.3], [0, 8 * HOUR, 2])]
)
def test_e2_is_an_upper_bound_and_close_when_small(rate, t_i, t_h):
    T = np.geomspace(1e-3, 100, 16)
    exact = pfd(T, rate, inspection_time=t_i, hidden_repair_time=t_h)
    bound = rate * T / 2 + t_i / T + rate * t_h
    assert (exact <= bound).all()
    assert (exact >= bound * (1 - 2 * bound)).all()


def test_more_testing_is_not_always_safer():
    safest = np.sqrt(2 * HOUR / 0.02)
    often, at, seldom = pfd(safest * np.array([0.9, 1, 1.1]), inspection_time=HOUR)
    assert often > at < seldom


def test_testing_twice_as_often_as_is_cheapest_nearly_halves_the_risk_for_a_quarter_more():
    valve = rc.HiddenFailureInspection(
        stats.expon(scale=50),
        inspection_time=HOUR,
        hidden_repair_time=8 * HOUR,
        inspection_cost=200,
        hidden_repair_cost=1500,
        downtime_cost_rate=50_000,
    )
    T = valve.optimize().time / np.array([1, 2])
    risk, cost = 1 - valve.availability(T), valve.cost_rate(T)
    assert cost == pytest.approx(200 / T + 30 + 50_000 * (0.01 * T + HOUR / T), rel=0.01)
    assert 0.5 < risk[1] / risk[0] < 0.55
    assert cost[1] / cost[0] == pytest.approx(1.25, abs=0.02)


def test_with_a_renewal_at_every_second_test_misses_act_like_partial_coverage():
    after_a_miss = 0.3 * -np.expm1(-0.02)
    with_renewals = pfd(1) + (1 - pfd(1)) * after_a_miss / 2
    assert with_renewals == pytest.approx(partial_coverage(0.02, 0.7, 1, 2), rel=0.01)


def test_a_miss_understates_partial_coverage_unless_renewals_are_frequent():
    missing = pfd(1, p_miss=0.3)
    assert missing == pytest.approx(1 - 50 / (1 / np.expm1(0.02) + 1 / 0.7), rel=1e-9)
    ratio = {n: partial_coverage(0.02, 0.7, 1, n) / missing for n in (2, 3, 4, 10)}
    assert (ratio[2], ratio[10]) == pytest.approx((0.71, 1.98), abs=0.005)
    assert ratio[3] < 1 < ratio[4]


@pytest.mark.parametrize("coverage", [0.15, 0.45, 0.7, 0.99])
def test_where_the_error_changes_side_for_rare_failures(coverage):
    n, missing = int(1 + 2 / coverage), pfd(1, 1e-4, p_miss=1 - coverage)
    below, above = (partial_coverage(1e-4, coverage, 1, k) for k in (n, n + 1))
    assert below < missing < above


def test_no_interval_makes_up_for_poor_coverage():
    values = [partial_coverage(0.02, 0.7, 10 / n, n) for n in (1, 10, 500)]
    assert 0.0296 > values[2] > 1 - special.exprel(-0.06) > 0.029
    assert values == sorted(values, reverse=True)


def test_an_average_hides_ageing():
    life = stats.weibull_min(3, scale=50 / special.gamma(4 / 3))
    assert 1 - rc.HiddenFailureInspection(life).availability(1) == pytest.approx(1 / 101, rel=1e-6)
    lives = life.isf(life.sf(50) * (np.arange(100_000) + 0.5) / 100_000)  # of those that reach 50
    down = np.maximum(51 - lives, 0).mean()
    assert next_interval(life, 50, 1) == pytest.approx(down, rel=1e-5)
    assert round(down, 3) == 0.021


def test_a_test_that_renews_is_another_model():
    life = stats.gamma(2, scale=5)
    assert next_interval(life, 0, 1) == pytest.approx(11 * np.exp(-0.2) - 9, rel=1e-9)  # 0.006038
    kept_age = 1 - rc.HiddenFailureInspection(life).availability(1)
    assert kept_age == pytest.approx(1 - 10 / life.sf(np.arange(500)).sum(), rel=1e-9)  # 0.047621


@pytest.mark.parametrize("shape", [0.3, 1, 20])
@pytest.mark.parametrize("T", [0.5, 3, 1e6])
def test_the_code_for_e4_on_skewed_lives_and_long_intervals(shape, T):
    up = special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, T**shape)
    assert 1 - next_interval(stats.weibull_min(shape), 0, T) == pytest.approx(up / T, rel=1e-6)


def test_the_code_for_e4_stops_at_an_age_that_no_valve_reaches():
    with pytest.raises(ValueError, match="reaches the age"):
        next_interval(stats.uniform(0, 10), 11, 1)


@pytest.mark.parametrize("T", [0.1, 1, 50, 500])
def test_squaring_understates_a_pair_that_is_tested_together(T):
    assert integrate.quad(lambda t: np.expm1(-0.02 * t) ** 2, 0, T)[0] / T > pfd(T) ** 2


def follow_the_advice(undetected_fit, detected_fit, restore_hours, T):
    """Return (E5) and the model's PFDavg, from the page's cell on detected failures."""
    page = {"rc": rc, "stats": stats, "T": T, "restore_hours": restore_hours}
    page |= {"undetected_fit": undetected_fit, "detected_fit": detected_fit}
    exec(code_with("proof_tests", "transmitter = "), page)
    return page["by_rule"], 1 - page["transmitter"].availability(T, N=1)


def on_a_fixed_calendar(undetected_fit, detected_fit, restore_hours, T):
    """Return the PFDavg of a Markov chain whose states are working, hidden and under repair."""
    du, dd, mu = undetected_fit * 1e-9, detected_fit * 1e-9, 1 / restore_hours
    rates = np.array([[-du - dd, du, dd], [0, 0, 0], [mu, 0, -mu]]) * T / HOUR
    # The top blocks of this exponential are the transitions over an interval, and their average.
    blocks = linalg.expm(np.block([[rates, np.eye(3)], [np.zeros((3, 6))]]))
    interval, average = blocks[:3, :3], blocks[:3, 3:]
    test = np.eye(3)[[0, 2, 2]]  # it sends a hidden failure to repair
    start = np.linalg.matrix_power(interval @ test, 50)[0]
    return (start @ average)[1:].sum()


@pytest.mark.parametrize(
    "sheet",
    [
        (10, 10_000, 24, 1),
        (1000, 10_000, 8, 1),
        (50, 400, 72, 5),
        (2000, 300, 8, 0.25),
        (500, 0, 24, 1),
        (0, 500, 24, 1),
    ],
)
def test_the_advice_on_detected_failures_gives_the_right_answer(sheet):
    by_rule, by_model = follow_the_advice(*sheet)
    exact = on_a_fixed_calendar(*sheet)
    assert by_rule == pytest.approx(exact, rel=0.005)
    assert by_model == pytest.approx(exact, rel=0.02)


def test_detected_failures_given_as_patches_hide_most_of_the_risk():
    by_rule, by_model = follow_the_advice(10, 10_000, 24, 1)
    assert by_rule == pytest.approx(1e-8 * 4404 + 1e-5 * 24)
    patched = pfd(8760, 1e-5 + 1e-8, p_minor=1000 / 1001, hidden_repair_time=24, renewal_time=24)
    assert 6 * patched < by_rule < by_model


def test_frequent_detected_failures_part_the_model_from_a_fixed_calendar():
    invited = 1000, 500_000, 24, 1
    by_rule, by_model = follow_the_advice(*invited)
    assert by_rule == pytest.approx(on_a_fixed_calendar(*invited), rel=0.025)
    assert by_model > 1.1 * by_rule
    by_rule, by_model = follow_the_advice(1000, 10**7, 0, 1)
    assert 1.9 < by_model / by_rule < 2


def test_the_problem():
    check_problem("proof_tests", 1, partial_coverage)
