"""What the standby pages invite a reader to try, and the price of what they advise."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import relcore as rc
from relcore import published
from tests.exact import close

COSTS = {"repair_cost": 5, "pm_cost": 1}


def pumps(shape=3, repair=1, pm=0.1):
    return rc.ColdStandby(stats.weibull_min(shape), stats.expon(0, repair), stats.expon(0, pm))


PUMPS = pumps()


def down_and_cost(recall, model=PUMPS):
    return np.array([model.unavailability(recall), model.cost_rate(recall, **COSTS)])


def test_the_two_suggested_parameters():
    assert replace(PUMPS, life=stats.expon()).optimize() == rc.Optimum(np.inf, close(2 / 3))
    assert replace(PUMPS, pm=0.1).optimize().time == close(0.1)


def test_what_the_explorer_invites():
    ages = np.geomspace(0.02, 2, 60)
    flat, slow = pumps(shape=1), pumps(pm=1)
    assert (np.diff(flat.availability(ages)) > 0).all()
    printed = published.bieth_availability(flat, ages)
    assert printed.max() > max(flat.availability(), *printed[[0, -1]])
    assert published.bieth_availability(slow, ages) == pytest.approx(slow.availability(ages))
    assert slow.optimize().time == np.inf
    assert pumps(pm=0.02).optimize().time < PUMPS.optimize().time < pumps(pm=0.3).optimize().time


def test_the_outage_worked_by_hand():
    model, recall = pumps(shape=1), stats.expon()
    assert published.bieth_mean_down_time(model, recall) == close(0.55)
    assert model.mean_down_time(recall) == close(0.82)


def test_the_most_available_age_costs_about_as_much_as_no_recall():
    assert PUMPS.cost_rate(PUMPS.optimize().time, **COSTS) == close(PUMPS.cost_rate(**COSTS), 0.02)


def test_a_price_on_down_time_moves_the_cheapest_age_into_the_efficient_range():
    ages, prices = np.linspace(0.01, 3, 1500), np.array([0, 1, 3, 3.1, 20, 100, 1e4])
    down, cost = down_and_cost(ages)
    totals = cost + prices[:, None] * down
    best, worth_running = ages[totals.argmin(axis=1)], totals.min(axis=1) < prices
    assert (np.diff(best) <= 0).all()
    assert best[[0, 3, -1]].round(2).tolist() == [0.56, 0.50, 0.27]
    assert worth_running.tolist() == (prices > 3.03).tolist()


def test_a_quicker_pm_wins_narrowly_and_costs_far_more():
    by_pm, by_repair = (
        down_and_cost(model.optimize().time, model) for model in (pumps(pm=0.05), pumps(repair=0.5))
    )
    assert 0 < by_repair[0] - by_pm[0] < 0.01
    assert by_pm[1] > 1.5 * by_repair[1]


@pytest.mark.parametrize(("age", "ratios"), [(0.27, [0.74, 1.02]), (0.1, [0.48, 1.92])])
def test_what_a_patient_fitter_gains_and_pays(age, ratios):
    patient = down_and_cost(rc.RecallWindow(age, np.inf))
    assert patient / down_and_cost(0.27) == pytest.approx(ratios, abs=0.005)


def test_a_patient_fitter_can_recall_too_early():
    too_early, early = (down_and_cost(rc.RecallWindow(age, np.inf)) for age in (0.01, 0.1))
    assert (too_early > early).all()


def test_where_the_windows_gain_and_its_cost_come_from():
    age, window = PUMPS.optimize().time, PUMPS.optimize(window=True).time
    rules = age, rc.RecallWindow(age, np.inf), replace(window, latest=np.inf), window
    down, cost = np.transpose([down_and_cost(rule) for rule in rules])
    waiting, earlier, second_age = np.diff(down) / (down[-1] - down[0])
    assert 0.4 < waiting < 0.5
    assert earlier > 3 * second_age > 0
    assert cost[1] < 1.03 * cost[0] < 0.7 * cost[2]
