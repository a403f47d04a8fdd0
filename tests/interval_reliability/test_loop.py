"""The chapter's plain simulation, and the change that its problem makes to it."""

import numpy as np
import pytest
from scipy import special, stats

import relcore as rc
from tests.cells import functions
from tests.exact import close
from tests.practice import check_simulation_problem, every_problem

_, play = functions("mine", "draw", "play")
LIFE = stats.gamma(2, scale=10)
MISSED_WEAR = {
    "seed=0": "seed=0, p_miss=0",
    "now = 0.0": "now = left = 0.0",
    "failure = now + lasts": "lasts = left or lasts; failure = now + lasts",
    "now = stop + service": (
        "now = stop + service; left = lasts - T if lasts > T and rng.random() < p_miss else 0"
    ),
}
_, play_with_misses = functions("mine", "draw", "play", edits=MISSED_WEAR)


def estimate(outcomes):
    return outcomes.mean(), stats.sem([batch.mean() for batch in np.array_split(outcomes, 100)])


@pytest.mark.parametrize(
    ("life", "repair", "x", "T"),
    [
        (LIFE, 1, 5, np.inf),
        (LIFE, stats.expon(scale=2), 0, 4),
        (stats.weibull_min(4, scale=22), 1, 15, 9),
        (stats.uniform(5, 5), 1, 1, 3),
        (rc.life_from(hazard=lambda t: 0.02 + t / 200), stats.uniform(0, 3), 5, 13),
    ],
    ids=["no PM", "availability", "mission outlasts a cycle", "clockwork", "own life"],
)
def test_the_loop_agrees_with_equation_3(life, repair, x, T):
    R, error = estimate(play(life, repair, x, T, cycles=30_000))
    assert abs(R - rc.IntervalReliability(life, repair, duration=x).limiting(T)) < 3.5 * error
    assert error < 0.005


def test_other_seeds_scatter_as_the_standard_error_says():
    found = [estimate(play(LIFE, 1, 5, np.inf, 3000, seed)) for seed in range(100)]
    misses = [(R - 25 * np.exp(-0.5) / 21) / error for R, error in found]
    assert abs(np.mean(misses)) < 0.35 and 0.8 < np.std(misses) < 1.25


def test_four_times_the_cycles_give_about_half_the_error():
    few, many = (estimate(play(LIFE, 1, 5, 13, cycles))[1] for cycles in (20_000, 80_000))
    assert many / few == pytest.approx(0.5, abs=0.12)


def test_the_loop_tells_the_gain_from_noise():
    (with_pm, error), (without, other) = (estimate(play(LIFE, 1, 5, T)) for T in (13, np.inf))
    assert with_pm - without > 5 * np.hypot(error, other)


def test_more_cycles_find_enough_rare_failures():
    life = stats.expon(scale=500)
    few, many = (~play(life, 0.5, 1, np.inf, cycles) for cycles in (5000, 100_000))
    assert few.sum() < 100 < many.sum()
    failing, error = estimate(many)
    assert abs(failing - (1 - np.exp(-1 / 500) * 500 / 500.5)) < 3 * error


def failing_with_misses(rng, theta, x, T, y, p_miss, cycles=200_000):
    life = stats.weibull_min(2, scale=theta)
    return estimate(~play_with_misses(life, y, x, T, cycles, rng, p_miss))


def failing_without(theta, x, T, y, p_miss):
    start, end, run = theta * np.sqrt(np.pi) / 2 * special.erf(np.array([x, T + x, T]) / theta)
    return 1 - (end - start) / (run + y)


def test_the_changed_loop_solves_the_problem_of_missed_wear():
    check_simulation_problem("mine", 8, failing_with_misses, failing_without, runs=12)


def test_missed_wear_is_simulated_for_long_enough_whatever_the_numbers():
    """A 20th of the cycles gives each error. Only 1 normal error in 100 exceeds 2.58 of them."""
    misses = []
    for seed, problem in enumerate(every_problem("mine", 8)):
        failing, error = failing_with_misses(seed, **problem.given, cycles=10_000)
        assert problem.tolerance * problem.answer > 3 * error / np.sqrt(20), problem
        misses.append((failing - problem.answer) / error)
        old = failing_without(**problem.given)
        assert "That is (3)" in repr(problem.check(old)) and old < 0.9 * problem.answer
    assert abs(np.mean(misses)) < 0.25 and np.std(misses) == close(1, 0.2)
