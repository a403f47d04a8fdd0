"""The chapter's plain simulation, and the changes that its exercise and problem make to it."""

import numpy as np
import pytest
from scipy import stats

import relcore as rc
from tests.cells import functions
from tests.exact import close
from tests.practice import check_simulation_problem, every_problem

_, play, play_patiently, ratio = functions("bieth", "draw", "play", "play_patiently", "ratio")
WEAR, SLOW, QUICK = stats.weibull_min(3), stats.expon(), stats.expon(scale=0.1)
PUMPS = rc.ColdStandby(WEAR, SLOW, QUICK)
TWO_FITTERS = {
    "wait = max(busy - run, 0)": "left = max(busy - run, 0); wait = min(left, service)",
    "busy = service": "busy = max(left, service) - wait",
}
_, play_with_two_fitters = functions("bieth", "draw", "play", edits=TWO_FITTERS)


def share_down(history):
    run, wait, _ = history
    return ratio(wait, run + wait)


@pytest.mark.parametrize(
    ("life", "recall", "repair", "pm"),
    [
        (WEAR, 0.27, SLOW, 0.1),
        (stats.expon(), np.inf, 1, 0),
        (stats.lognorm(1), stats.uniform(0, 2), stats.gamma(4, scale=0.25), QUICK),
        (stats.uniform(1, 2), 2, stats.rv_discrete(values=([0.5, 2.5], [0.5, 0.5])), 1.5),
        (rc.life_from(hazard=lambda t: 0.2 + t**2), 0.8, SLOW, QUICK),
    ],
    ids=["fixed PM", "no recall", "random recall", "table of repairs", "own life"],
)
def test_the_loop_agrees_with_the_exact_share_and_length_of_outages(life, recall, repair, pm):
    model, history = rc.ColdStandby(life, repair, pm), play(life, recall, repair, pm, runs=40_000)
    down, error = share_down(history)
    assert abs(down - model.unavailability(recall)) < 3.5 * error < 0.25 * down
    length, error = ratio(history[1], history[1] > 0)
    assert abs(length - model.mean_down_time(recall)) < 3.5 * error < 0.25 * length


@pytest.mark.skipif(not hasattr(stats, "Uniform"), reason="needs SciPy 1.15")
def test_the_loop_takes_scipys_newer_distributions():
    flat = stats.Uniform(a=0, b=2)
    down, error = share_down(play(flat, np.inf, flat, 0, runs=20_000))
    assert abs(down - 1 / 4) < 3.5 * error < 0.02  # the larger of the two has the mean 4/3


def test_other_seeds_scatter_as_the_standard_error_says():
    found = [share_down(play(WEAR, 0.6, SLOW, QUICK, 4000, seed)) for seed in range(100)]
    misses = [(down - PUMPS.unavailability(0.6)) / error for down, error in found]
    assert abs(np.mean(misses)) < 0.35 and 0.8 < np.std(misses) < 1.25


def test_four_times_the_runs_give_about_half_the_error():
    few, many = (share_down(play(WEAR, np.inf, SLOW, QUICK, runs))[1] for runs in (20_000, 80_000))
    assert many / few == pytest.approx(0.5, abs=0.12)


def test_the_loop_decides_against_the_printed_down_time():
    _, wait, _ = play(SLOW, SLOW, SLOW, QUICK)
    length, error = ratio(wait, wait > 0)
    assert abs(length - 0.82) < 2 * error and length - 0.55 > 50 * error


def test_more_runs_find_enough_rare_outages():
    rare = stats.expon(scale=0.1)
    few, many = (play(WEAR, np.inf, rare, 0, runs) for runs in (5000, 100_000))
    assert np.count_nonzero(few[1]) < 100 < np.count_nonzero(many[1])
    down, error = share_down(many)
    assert abs(down - rc.ColdStandby(WEAR, rare).unavailability()) < 3 * error


def test_the_steps_to_the_mean_up_time_worked_by_hand():
    run, wait, failed = play(SLOW, SLOW, SLOW, QUICK)
    outage = wait > 0
    assert [failed[outage].mean(), failed[~outage].mean()] == pytest.approx([0.5, 0.5], abs=0.01)
    for before in outage[:-1], ~outage[:-1]:
        assert outage[1:][before].mean() == pytest.approx(5 / 12, abs=0.01)
    assert run.sum() / outage.sum() == pytest.approx(1.2, abs=0.02)


def test_a_patient_fitter_keeps_e1_but_not_the_steps_that_compute_it():
    run, wait, failed = play_patiently(WEAR, 0.27, SLOW, QUICK)
    down, error = share_down((run, wait, failed))
    assert abs(down - PUMPS.unavailability(rc.RecallWindow(0.27, np.inf))) < 3 * error
    interval = run + wait
    assert np.corrcoef(interval[2:], interval[:-2])[0, 1] > 0.08
    assert failed.mean() > 1.5 * WEAR.cdf(0.27)  # (2.1)

    rng = np.random.default_rng(1)
    unrelated = np.where(rng.permutation(failed), 1, 0.1) * rng.exponential(size=run.size)
    assert np.maximum(unrelated - run, 0).mean() > 1.5 * wait.mean()  # (E2)


def laws(life_scale, recall_age, mean_repair, mean_pm):
    life = stats.weibull_min(3, scale=life_scale)
    return life, recall_age, stats.expon(scale=mean_repair), stats.expon(scale=mean_pm)


def one_fitter(life_scale, recall_age, mean_repair, mean_pm):
    """Integrate (E2) on a grid."""
    u = np.linspace(0, recall_age, 201)
    running = np.exp(-((u / life_scale) ** 3))
    means, shares = np.array([mean_repair, mean_pm]), np.array([1 - running[-1], running[-1]])
    covered = np.trapezoid(running * np.exp(-u / means[:, None]), u)
    wait = shares @ (means - covered)
    return wait / (np.trapezoid(running, u) + wait)


def test_the_changed_loop_solves_the_problem_of_two_fitters():
    def simulate(rng, **given):
        return share_down(play_with_two_fitters(*laws(**given), runs=200_000, seed=rng))

    check_simulation_problem("bieth", 4, simulate, one_fitter, runs=12)


def test_two_fitters_are_simulated_for_long_enough_whatever_the_numbers():
    """A tenth of the runs gives each error. Only 1 normal error in 100 exceeds 2.58 of them."""
    misses = []
    for seed, problem in enumerate(every_problem("bieth", 4)):
        down, error = share_down(play_with_two_fitters(*laws(**problem.given), 20_000, seed))
        assert problem.tolerance * problem.answer > 3 * error / np.sqrt(10), problem
        misses.append((down - problem.answer) / error)
        old = one_fitter(**problem.given)
        assert "one fitter" in repr(problem.check(old)) and old > 1.5 * problem.answer
    assert abs(np.mean(misses)) < 0.25 and np.std(misses) == close(1, 0.2)
