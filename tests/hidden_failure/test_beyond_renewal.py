"""The full prices that the page on when to renew works out by hand, and what they predict."""

from dataclasses import replace

import numpy as np
from scipy import special, stats

import relcore as rc

DETECTOR = rc.HiddenFailureInspection(
    stats.expon(scale=10),
    p_minor=0.75,
    p_false_alarm=0.05,
    p_miss=1 - 1 / 1.025,
    inspection_cost=1.5,
    false_alarm_cost=0.5,
    hidden_repair_cost=2,
    renewal_cost=2,
    minor_repair_cost=1,
    downtime_cost_rate=3,
    inspection_time=0.5,
    hidden_repair_time=1,
    renewal_time=1,
)
WORN = replace(DETECTOR, life=stats.weibull_min(2, scale=10 / special.gamma(1.5)))


def price_of_keeping(model, charge):
    """Return the right side of Result 7, with time charged at this rate."""
    return 2 + charge * model.hidden_repair_time + 1.025 * (1.5 + charge * 0.5) + 1 / 0.25


def test_without_ageing_the_detectors_renewal_never_pays():
    best = DETECTOR.optimize()
    assert (best.n, round(best.value, 2)) == (np.inf, 0.78)


def test_with_wear_it_pays():
    patched = WORN.optimize(n=np.inf).value
    assert round(patched, 2) == 1.11
    assert round(price_of_keeping(WORN, 3 - patched), 1) == 10.4
    assert WORN.optimize(n=1).value < patched


def test_time_charged_at_the_whole_cost_of_down_time_promises_a_gain_that_is_not_there():
    model = replace(WORN, hidden_repair_time=5, renewal_time=0, renewal_cost=22)
    patched = model.optimize(n=np.inf).value
    assert round(patched, 2) == 1.36
    assert round(price_of_keeping(model, 3), 1) == 24.1
    assert round(price_of_keeping(model, 3 - patched), 1) == 16.6
    assert all(model.optimize(n=n).value > patched for n in range(1, 61))
