"""Problem 7, in which a unit that had not failed comes back sooner."""

from functools import cache
from itertools import product

import numpy as np
import pytest

import relbook as book
from relbook._problems.hamdaoui import _quick_service_numbers
from tests.inspected_standby.test_problems import ageing
from tests.practice import check_simulation_problem

CYCLES = 200_000
TIMES = {"scale": [9, 10, 11], "mean_repair": [6, 7, 8], "mean_service": [1.5, 2]}
TIMES |= {"T": [6, 7]}
COSTS = {"inspection_cost": [1, 2], "failure_cost": [20, 25, 30], "repair_cost": [3, 4, 5]}
COSTS |= {"outage_cost": [50, 60, 70]}


def simulate(rng, scale, mean_repair, mean_service, T, **costs):
    """Play the changed rules. One cycle affects the next, so the error comes from 200 batches."""
    lives, jobs = scale * rng.weibull(3, CYCLES), rng.exponential(size=CYCLES)
    back, failed = [], False
    for life, job in zip(lives.tolist(), jobs.tolist(), strict=True):
        back.append(job * (mean_repair if failed else mean_service))
        failed = life <= T or life <= back[-1]
    counts, length = events(lives, np.array(back), T)
    cost = np.array([costs[name] for name in COSTS]) @ counts
    rate = cost.sum() / length.sum()
    batches = (cost - rate * length).reshape(200, -1).sum(axis=1)
    return rate, np.linalg.norm(batches) / length.sum()


def events(life, back, T):
    """Return how often each cycle pays each of COSTS, and its length."""
    run = np.minimum(life, np.maximum(T, back))
    return np.array([run // T, run == life, np.ones_like(run), back > run]), np.maximum(run, back)


def unchanged(T, mean_service, **given):
    return ageing(T, True, **given)


@cache
def moments(scale, mean_repair, mean_service, T):
    """Return the long-run means of the counts and the length, and their long-run covariance.

    A grid of quantiles stands for the life and the job, after a swap and after a failure.
    """
    hazards = -np.log((np.arange(300) + 0.5) / 300)
    lives, jobs = (a.ravel() for a in np.meshgrid(scale * hazards ** (1 / 3), hazards))
    kinds = [np.vstack(events(lives, mean * jobs, T)) for mean in (mean_service, mean_repair)]
    after_swap, after_failure = (kind.mean(axis=1) for kind in kinds)
    mixing = after_swap[1] + 1 - after_failure[1]
    share = after_swap[1] / mixing  # of the cycles that follow a failure
    means = (1 - share) * after_swap + share * after_failure
    # Book what a failure adds to all later cycles at once. That leaves uncorrelated terms.
    later = (after_failure - after_swap) / mixing
    terms = [kind + np.outer(later, kind[1] - i) - means[:, None] for i, kind in enumerate(kinds)]
    return means, (1 - share) * np.cov(terms[0]) + share * np.cov(terms[1])


def rate_and_error(times, costs):
    means, covariance = moments(*times)
    rate = means[:4] @ costs / means[4]
    weights = np.r_[costs, -rate]
    return rate, np.sqrt(weights @ covariance @ weights / CYCLES) / means[4]


def test_honest_simulations_pass_and_the_unchanged_rule_gets_its_hint():
    check_simulation_problem("hamdaoui", 7, simulate, unchanged)


def test_the_ranges_here_are_those_of_the_seeds():
    def choices(low, high, step=1):
        return np.arange(low, high + step / 2, step).tolist()

    assert _quick_service_numbers(choices) == TIMES | COSTS


@pytest.mark.parametrize("seed", range(3))
def test_the_grid_gives_the_answer_and_the_simulations_error(seed):
    problem = book.problem("hamdaoui", 7, seed)
    rate, error = rate_and_error(*([problem.given[name] for name in n] for n in (TIMES, COSTS)))
    assert rate == pytest.approx(problem.answer, rel=0.01)
    assert error == pytest.approx(simulate(np.random.default_rng(0), **problem.given)[1], rel=0.15)


def test_the_tolerance_suits_every_set_of_numbers():
    tolerance = book.problem("hamdaoui", 7, 0).tolerance
    for times, costs in product(product(*TIMES.values()), product(*COSTS.values())):
        scale, mean_repair, mean_service, T = times
        rate, error = rate_and_error(times, costs)
        assert 3.3 * error < tolerance * rate < 10 * error, (times, costs)
        all_repairs, _ = rate_and_error((scale, mean_repair, mean_repair, T), costs)
        all_services, _ = rate_and_error((scale, mean_service, mean_service, T), costs)
        assert all_repairs > (1 + 3 * tolerance) * rate, (times, costs)
        assert all_services < (1 - 2 * tolerance) * rate, (times, costs)
