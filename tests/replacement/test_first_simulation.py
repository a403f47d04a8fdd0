"""The simulation that Foundations builds, and the problem that changes one of its rules."""

import numpy as np
import pytest
from scipy import special, stats

import relbook as book
import relcore as rc
from tests.fit.pages import code_with
from tests.practice import check_simulation_problem

CELL = code_with("foundations", "def one_pump(")
SEAL = stats.weibull_min(2.5, scale=24)


def run_cell(life, cell=CELL, failure_cost=500, planned_cost=100):
    costs = {"failure_cost": failure_cost, "planned_cost": planned_cost}
    by_age = rc.AgeReplacement(life, **costs)
    names = {"np": np, "life": life, "mean": life.mean(), "by_age": by_age, **costs}
    exec(cell, names := names | {"best": by_age.optimize()})
    return names


@pytest.mark.parametrize(
    ("life", "planned_cost", "exact"),
    [
        (stats.uniform(scale=20), 100, 40),  # worked by hand on the page
        (stats.expon(scale=25), 100, 20),  # the best age is infinite
        (stats.uniform(scale=20), 0, 250 / 7.5),  # the best age is 0, so the mean life is played
    ],
)
def test_the_loop_follows_the_parameters(life, planned_cost, exact):
    page = run_cell(life, planned_cost=planned_cost)
    assert abs(page["estimate"] - exact) < 3 * page["standard_error"] < 0.015 * exact


def test_the_standard_error_is_the_spread_of_repeated_simulations():
    page = run_cell(SEAL)
    rng, age = np.random.default_rng(1), page["age"]
    lives = 24 * rng.weibull(2.5, (200, 10_000))  # each a tenth of the page's run
    rates = np.where(lives <= age, 500, 100).sum(axis=1) / np.minimum(lives, age).sum(axis=1)
    assert page["standard_error"] == pytest.approx(rates.std() / np.sqrt(10), rel=0.2)
    assert page["estimate"] == pytest.approx(np.mean(page["spent"] / page["months"]), rel=1e-3)
    assert abs(page["estimate"] - page["best"].value) < 2 * page["standard_error"]


def test_four_times_the_pumps_halve_the_standard_error():
    few, many = (run_cell(SEAL, CELL.replace("pumps = 100", f"pumps = {n}")) for n in (100, 400))
    assert many["standard_error"] / few["standard_error"] == pytest.approx(0.5, abs=0.05)


def late_fitter(rng, theta, T, w, c_f, c_p):
    size = 200, 1000
    lives, comes = theta * rng.weibull(4, size), T + rng.exponential(w, size)
    spent = np.where(lives <= comes, c_f, c_p).sum(axis=1)
    months = np.minimum(lives, comes).sum(axis=1)
    return spent.sum() / months.sum(), stats.sem(spent / months)


def punctual_fitter(theta, T, w, c_f, c_p):
    hazard = (T / theta) ** 4
    mean_run = theta * special.gamma(5 / 4) * special.gammainc(1 / 4, hazard)
    return (c_f - (c_f - c_p) * np.exp(-hazard)) / mean_run


def test_the_problem_of_the_late_fitter():
    check_simulation_problem("foundations", 5, late_fitter, punctual_fitter, runs=100)


def test_the_pages_loop_solves_the_problem_once_its_rule_is_changed():
    problem = book.problem("foundations", 5, "1")
    theta, T, w, c_f, c_p = problem.given.values()
    draws_a_wait = f"        T = {T} + rng.exponential({w})\n        if L <= T:"
    cell = CELL.replace("        if L <= T:", draws_a_wait).replace("pumps = 100", "pumps = 200")
    page = run_cell(stats.weibull_min(4, scale=theta), cell, c_f, c_p)
    assert problem.check(page["estimate"])
