"""Problem 4, in which a false alarm is believed."""

from itertools import product

import numpy as np
import pytest

import relbook as book
from relbook._problems.badia import _believed_alarm_numbers
from tests.practice import check_simulation_problem

CYCLES = 100_000
CHANCES = {"theta": [30, 35, 40, 45], "p_minor": [0.5, 0.6], "alpha": [0.2, 0.25, 0.3]}
CHANCES |= {"beta": [0.2, 0.3], "T": [4, 5, 6]}
COSTS = {"c_i": [1, 2], "c_m": [3, 4, 5], "c_h": [40, 45, 50], "c_d": [4, 5, 6]}


def simulate(rng, theta, p_minor, alpha, beta, T, c_i, c_m, c_h, c_d):
    """Play the changed rules, one failure at a time."""
    alarm = rng.geometric(alpha, CYCLES)  # the inspection that raises it, if the unit still works
    age, patches, working = np.zeros(CYCLES), np.zeros(CYCLES), np.ones(CYCLES, bool)
    while working.any():
        hazard = (age[working] / theta) ** 2 + rng.exponential(size=working.sum())
        age[working] = theta * np.sqrt(hazard)
        working &= (age < alarm * T) & (rng.random(CYCLES) < p_minor)
        patches += working
    tests = np.where(age < alarm * T, age // T + rng.geometric(1 - beta, CYCLES), alarm)
    length = T * tests
    cost = c_i * tests + c_m * patches + c_h + c_d * (length - np.minimum(age, alarm * T))
    rate = cost.sum() / length.sum()
    return rate, np.linalg.norm(cost - rate * length) / length.sum()


def unchanged(theta, p_minor, alpha, beta, T, c_i, c_m, c_h, c_d):
    scale = theta / np.sqrt(1 - p_minor)
    tests = np.exp(-((T * np.arange(1, 200) / scale) ** 2)).sum() + 1 / (1 - beta)
    down = T * tests - scale * np.sqrt(np.pi) / 2
    return (c_i * tests + c_m * p_minor / (1 - p_minor) + c_h + c_d * down) / (T * tests)


def moments(theta, p_minor, alpha, beta, T):
    """Return the means and the covariance of a cycle's tests, patches, repairs and down time.

    A grid of quantiles stands for the age at the hidden failure. Given that age and the alarm,
    the patches are Poisson, and the tests that find the failure are geometric.
    """
    hazards = -np.log((np.arange(500) + 0.5) / 500)
    ages, alarm = np.meshgrid(theta * np.sqrt(hazards / (1 - p_minor)), np.arange(1, 61))
    ages, alarm = ages.ravel(), alarm.ravel()
    weights = (1 - alpha) ** alarm / ((1 - alpha) ** alarm).sum()
    hidden, up = ages < alarm * T, np.minimum(ages, alarm * T)
    tests = np.where(hidden, ages // T + 1 / (1 - beta), alarm)
    counts = np.array([tests, p_minor * (up / theta) ** 2, np.ones_like(up), T * tests - up])
    means, one_test = counts @ weights, np.array([1, 0, 0, T])
    covariance = np.cov(counts, aweights=weights, bias=True) + np.diag([0, means[1], 0, 0])
    covariance += (hidden @ weights) * beta / (1 - beta) ** 2 * np.outer(one_test, one_test)
    return means, covariance


def rate_and_error(means, covariance, T, costs):
    rate = means @ costs / (T * means[0])
    weights = np.subtract(costs, [rate * T, 0, 0, 0])
    return rate, np.sqrt(weights @ covariance @ weights / CYCLES) / (T * means[0])


def test_honest_simulations_pass_and_the_unchanged_rule_gets_its_hint():
    check_simulation_problem("badia", 4, simulate, unchanged)


def test_the_ranges_here_are_those_of_the_seeds():
    def choices(low, high, step=1):
        return np.arange(low, high + step / 2, step).round(10).tolist()

    assert _believed_alarm_numbers(choices) == CHANCES | COSTS


@pytest.mark.parametrize("seed", range(3))
def test_the_grid_gives_the_answer_and_the_simulations_error(seed):
    problem = book.problem("badia", 4, seed)
    chances, costs = ([problem.given[name] for name in names] for names in (CHANCES, COSTS))
    rate, error = rate_and_error(*moments(*chances), problem.given["T"], costs)
    assert rate == pytest.approx(problem.answer, rel=0.001)
    assert error == pytest.approx(simulate(np.random.default_rng(0), **problem.given)[1], rel=0.03)


def test_the_tolerance_suits_every_set_of_numbers():
    tolerance = book.problem("badia", 4, 0).tolerance
    for chances in product(*CHANCES.values()):
        means, covariance = moments(*chances)
        for costs in product(*COSTS.values()):
            rate, error = rate_and_error(means, covariance, chances[-1], costs)
            assert 3.3 * error < tolerance * rate < 10 * error, (chances, costs)
            assert unchanged(*chances, *costs) < (1 - 3 * tolerance) * rate, (chances, costs)
