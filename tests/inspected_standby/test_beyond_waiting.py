"""The worked bet on the page about waiting for the spare, and where each policy is the cheaper."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import relcore as rc

LIFE = stats.weibull_min(2, scale=5)
COSTS = {"inspection_cost": 0.1, "failure_cost": 3, "repair_cost": 0.5, "outage_cost": 5}


def policies(repair, p_good=0):
    at_once = rc.InspectedStandby(LIFE, repair, p_good=p_good, **COSTS)
    return at_once, replace(at_once, defer=True)


def least_costs(repair, p_good=0):
    return [policy.optimize().value for policy in policies(repair, p_good)]


@pytest.mark.parametrize(("returns", "fails"), [(5, -np.expm1(-9 / 25)), (7, -np.expm1(-33 / 25))])
def test_the_bet_worked_by_hand(returns, fails):
    at_once, waiting = (policy.cost_rate(4) for policy in policies(returns))
    # Every cycle lasts one repair, and holds a bet if its unit reaches the age 4.
    assert (waiting - at_once) * returns / LIFE.sf(4) == pytest.approx(8 * fails - 5)


@pytest.mark.parametrize("p_good", [0, 0.5, 0.9])
def test_policy_1_is_cheaper_once_an_exponential_repair_outlasts_the_mean_life(p_good):
    at_once, waiting = least_costs(stats.expon(scale=LIFE.mean()), p_good)
    assert at_once < waiting


def test_waiting_still_wins_if_such_a_repair_is_more_regular():
    """The page invites `mean_repair = 5`, and quotes these costs."""
    assert least_costs(stats.expon(scale=5)) == pytest.approx([0.778, 0.796], abs=5e-4)
    assert least_costs(stats.gamma(4, scale=5 / 4)) == pytest.approx([1.007, 0.990], abs=5e-4)
