"""What the chapter invites a reader to try has the effect that it promises."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import relcore as rc
from tests.interval_reliability.test_chapter import copied

GENERATOR = rc.IntervalReliability(stats.gamma(2, scale=10), 1, duration=5)
SHARP = replace(GENERATOR, life=stats.weibull_min(4, scale=22))
COSTS = {"repair_cost": 5, "pm_cost": 1, "failure_cost": 2}


def gain(model):
    return model.optimize().value - model.limiting()


def test_pm_does_not_pay_for_a_storm_of_one_day():
    assert replace(GENERATOR, duration=1).optimize().time == np.inf


def test_sharp_ageing_with_the_same_mean_gains_far_more():
    assert SHARP.life.mean() == pytest.approx(20, rel=0.01)
    assert gain(SHARP) > 8 * gain(GENERATOR)


@pytest.mark.parametrize(("x", "printed"), [(2, 15), (3, 10), (4, 8), (5, 7)])
def test_a_life_twice_as_long_at_most_doubles_the_best_step(x, printed):
    tyre = rc.DiscreteIntervalReliability(stats.nbinom(2, 0.1, loc=1), 1, duration=x)
    assert 1.7 * printed < tyre.optimize().time <= 2 * printed


def test_frequent_storms_alone_remove_about_half_the_gain():
    life = GENERATOR.life
    station = copied("station", np=np, life=life, duration=5, y=1, storm_rate=1 / 2, **COSTS)
    R, _ = station(13)
    assert round(R, 2) == 0.73
    assert 0.35 < (GENERATOR.limiting(13) - R) / gain(GENERATOR) < 0.65


def test_frequent_storms_remove_much_of_the_gain_with_sharp_ageing():
    station = copied("station", np=np, life=SHARP.life, duration=5, y=1, storm_rate=1 / 2, **COSTS)
    assert SHARP.limiting(9) == pytest.approx(0.86, abs=0.005)
    assert SHARP.limiting() < station(9, cycles=20_000)[0] < 0.78


@pytest.mark.parametrize(("x", "y"), [(1, 1), (1, 2), (2, 2)])
def test_more_stages_bring_back_the_peak_that_two_lack(x, y):
    two, four, ten = (
        rc.IntervalReliability(stats.gamma(k, scale=20 / k), y, duration=x).optimize().time
        for k in (2, 4, 10)
    )
    assert ten < four < two == np.inf
    assert ten < 40  # on the explorer's chart


def test_four_stages_can_put_the_best_age_beyond_the_chart():
    model = rc.IntervalReliability(stats.gamma(4, scale=5), 2, duration=1)
    assert model.optimize().time > 40 and 0 < gain(model) < 1e-4


def test_longer_missions_call_for_earlier_pm():
    ages = [replace(GENERATOR, duration=x).optimize().time for x in (1.5, 2, 3, 5, 10, 20)]
    assert (np.diff(ages) < 0).all()


def test_the_cheapest_age_is_nearly_the_safest_and_lowers_availability():
    age, plain = GENERATOR.optimize("cost_rate", **COSTS).time, replace(GENERATOR, duration=0)
    assert GENERATOR.limiting(age) == pytest.approx(GENERATOR.optimize().value, abs=5e-4)
    assert plain.limiting(age) < 20 / 21


def test_a_new_generator_meets_a_storm_of_two_or_eight_days():
    chances = [replace(GENERATOR, duration=x).at(0) for x in (2, 8)]
    assert np.mean(chances) == pytest.approx(0.896, abs=5e-4)
