"""The worked numbers on the pages about the best recall rule, and their answers for a good pump."""

import re

import numpy as np
import pytest
from scipy import stats

import relcore as rc
from tests.fit.pages import run

PUMPS = rc.ColdStandby(stats.weibull_min(3), stats.expon(), stats.expon(scale=0.1))
COSTS = {"repair_cost": 5, "pm_cost": 1}


def outcome(recall):
    up = PUMPS.availability(recall)
    return up, PUMPS.cost_rate(recall, **COSTS) / up


def test_random_ages_beat_late_fixed_ones_but_not_the_cheapest():
    up, cost = outcome(stats.weibull_min(3, scale=1.15))
    late_up, late_cost = outcome(np.linspace(0.8, 2, 200))
    assert round(up, 2) == 0.72
    assert ((late_up < up) & (late_cost > cost)).any()
    cheapest_up, cheapest_cost = outcome(0.503)
    assert cheapest_up > up and cheapest_cost < cost


@pytest.mark.parametrize(("price", "age"), [(5, 0.47), (20, 0.36), (100, 0.29)])
def test_the_best_age_at_each_price_of_down_time(price, age):
    ages = np.linspace(0.1, 1, 901)
    up, cost = outcome(ages)
    assert round(ages[np.argmax(up * (price - cost))], 2) == age


def test_the_window_worked_by_hand():
    pair = rc.ColdStandby(stats.uniform(0, 2), repair=1.5, pm=1)
    window, cheap = rc.RecallWindow(0.5, np.inf), COSTS | {"repair_cost": 1.2}
    assert pair.cost_rate(window, **COSTS) == pytest.approx(11 / 4)
    assert pair.cost_rate(0.5, **COSTS) == pytest.approx(16 / 9)
    assert pair.cost_rate(window, **cheap) == pytest.approx(0.85)
    assert pair.cost_rate(np.inf, **cheap) == pytest.approx(1.2 / 1.5625)


@pytest.mark.parametrize("seed", range(8))
def test_a_window_costs_no_less_than_its_first_age_or_than_no_recall(seed):
    shape, repair, pm, first, width, price = np.random.default_rng(seed).uniform(0.3, 3, 6)
    pair = rc.ColdStandby(stats.weibull_min(shape, scale=2), stats.gamma(repair), stats.gamma(pm))
    costs = {"repair_cost": price, "pm_cost": 1}
    plain = pair.cost_rate([first, np.inf], **costs)
    assert pair.cost_rate(rc.RecallWindow(first, first + width), **costs) >= plain.min()


@pytest.mark.parametrize("page", ["beyond_recall", "beyond_recall_cost", "beyond_window"])
def test_an_availability_near_1_still_shows_the_down_time(page, capsys):
    times = {"life": stats.weibull_min(2.42, scale=19.5), "repair": stats.expon(scale=0.7)}
    run(page, "= life.mean() * np.", **times, pm=0.1)
    shown = [float(x) for x in re.findall(r"1 - A = ([\d.e-]+)", capsys.readouterr().out)]
    minutes_a_year = [round(525_600 * down) for down in shown]
    assert 4 in minutes_a_year
