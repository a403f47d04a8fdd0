"""The tests that every practice problem must pass."""

import importlib
import itertools

import numpy as np

import relbook as book


def check_problem(chapter, number, solve, seeds=range(8)):
    """Check that an independent answer passes, and that each usual mistake gets its own hint."""
    for problem in (book.problem(chapter, number, seed) for seed in seeds):
        exact = solve(**problem.given)
        assert problem.check(float(f"{exact:.4g}")), problem
        assert not problem.check(1.01 * exact), problem
    check_hints(book.problem(chapter, number, seed) for seed in range(200))


def check_simulation_problem(chapter, number, simulate, unchanged, runs=20):
    """Check that honest simulations pass 99 times in 100, and that the unchanged rule's fail.

    ``simulate(rng, **given)`` plays the changed rules for as long as the problem says, and returns
    an estimate with its standard error. ``unchanged(**given)`` is the answer without the change.

    Counting failures as rare as 1 in 100 would take thousands of runs. Instead, the tolerance must
    span 3.3 standard errors, which a normal error exceeds once in 1,000, and the runs must scatter
    about the answer as their standard errors say.
    """
    problems = [book.problem(chapter, number, seed) for seed in range(200)]
    misses = []
    for seed, problem in enumerate(problems[:runs]):
        estimate, error = simulate(np.random.default_rng(seed), **problem.given)
        assert problem.check(estimate), (problem, estimate)
        for side in (-1, 1):
            assert problem.check(problem.answer + side * 3.3 * error), (problem, error)
        assert not problem.check(problem.answer + 10 * error), (problem, "too lax", error)
        misses.append((estimate - problem.answer) / error)
    assert abs(np.mean(misses)) < 3.3 / np.sqrt(runs), misses
    assert 0.5 < np.std(misses) < 1.5, misses

    for problem in problems:
        old = unchanged(**problem.given)
        assert abs(old / problem.answer - 1) > 3 * problem.tolerance, (problem, old)
        assert any(hint in repr(problem.check(old)) for hint in problem.mistakes), (problem, old)
    check_hints(problems)


def check_hints(problems):
    """Check that each usual mistake is refused, with its own hint."""
    for problem in problems:
        verdicts = {hint: problem.check(wrong) for hint, wrong in problem.mistakes.items()}
        assert [h for h, verdict in verdicts.items() if verdict or h not in repr(verdict)] == []


def every_problem(chapter, number):
    """Yield a problem for each set of numbers that a seed can give, if its ranges are fixed."""
    make = importlib.import_module(f"relbook._problems.{chapter}").PROBLEMS[number - 1]
    ranges = []

    def note_range(low, high, step=1):
        ranges.append(np.arange(low, high + step / 2, step).round(10).tolist())
        return low

    make(note_range)
    for numbers in map(iter, itertools.product(*ranges)):
        yield make(lambda *_, numbers=numbers, **__: next(numbers))
