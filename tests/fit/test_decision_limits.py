"""The pages' limits for the best age and the saving, against their definition and by simulation.

``python -m tests.fit.test_decision_limits`` prints the shares that Methods gives.
"""

import numpy as np
import pytest
from scipy import stats

import relcore as rc
from tests.fit import pages, referee


def pumps(life, rng):
    """Sixteen units, five of which enter late. About ten fail while they are watched."""
    typical = life.ppf(0.632)
    entry = typical * np.r_[np.zeros(11), 0.2, 0.35, 0.4, 0.6, 0.7]
    lives = life.isf(life.sf(entry) * rng.random(16))
    end = entry + typical * rng.uniform(0.5, 1.35, 16)
    return {"time": np.minimum(lives, end), "failed": lives <= end, "entry": entry}


def ten_lives(life, rng):
    return {"time": life.rvs(10, random_state=rng)}


def ten_of_a_hundred(life, rng):
    """A test that stops at the tenth failure."""
    lives = np.sort(life.rvs(100, random_state=rng))
    return {"time": np.minimum(lives, lives[9]), "failed": lives <= lives[9]}


# The true life, the records, and the cost of a failure in planned replacements.
DESIGNS = {
    "pumps": (stats.weibull_min(2.72), pumps, 5),
    "ten of a hundred": (stats.weibull_min(2), ten_of_a_hundred, 5),
    "a best age that 7% reach": (stats.weibull_min(1.3), ten_lives, 3),
    "no ageing": (stats.weibull_min(1), ten_lives, 5),
    "lognormal": (stats.lognorm(0.5), ten_lives, 5),
}


def answers(life, failure_cost, our_age):
    """Return the best age, the greatest saving and the saving at our age."""
    model = rc.AgeReplacement(life, failure_cost=failure_cost, planned_cost=1)
    best, do_nothing = model.optimize(), model.cost_rate(np.inf)
    savings = 1 - np.array([best.value, model.cost_rate(our_age)]) / do_nothing
    return np.array([best.time, *savings.round(12)])


def decide(fit, failure_cost):
    model = rc.AgeReplacement(fit.distribution, failure_cost=failure_cost, planned_cost=1)
    return model.optimize().time


def coverage(design, samples):
    """Return the share of samples whose limits hold each answer. A refusal counts as a miss."""
    life, draw, failure_cost = DESIGNS[design]
    truth = rc.AgeReplacement(life, failure_cost=failure_cost, planned_cost=1)
    best, do_nothing = truth.optimize(), truth.cost_rate(np.inf)
    rng, held = np.random.default_rng(0), np.zeros(3)
    for _ in range(samples):
        records = draw(life, rng)
        try:
            fit = rc.fit_life(**records, family=life.dist)
            lives = fit.plausible_lives()
        except ValueError:
            continue
        our_age = decide(fit, failure_cost)
        plausible = answers(lives, failure_cost, our_age)
        savings = 1 - np.array([best.value, truth.cost_rate(our_age)]) / do_nothing
        true = [best.time, *savings.round(12)]
        held += (plausible.min(axis=1) <= true) & (true <= plausible.max(axis=1))
    return held / samples


def bootstrap_misses(samples):
    """Return how often the pumps' true saving lies below, and above, a percentile interval.

    For a given shape the best Weibull scale has a closed form, so all the resampled records are
    fitted at once, on a grid of shapes.
    """
    life, draw, failure_cost = DESIGNS["pumps"]
    costs = {"failure_cost": failure_cost, "planned_cost": 1}
    rng, shapes, misses = np.random.default_rng(0), np.geomspace(0.3, 25, 400), np.zeros(2)

    def saving(life, age):
        model = rc.AgeReplacement(life, **costs)
        return 1 - model.cost_rate(age) / model.cost_rate(np.inf)

    for _ in range(samples):
        time, failed, entry = draw(life, rng).values()
        counts = rng.multinomial(16, np.full(16, 1 / 16), 300)
        counts = counts[counts @ failed > 0]
        failures, logs = np.c_[counts @ failed], np.c_[counts @ (failed * np.log(time))]
        powers = counts @ (np.c_[time] ** shapes - np.c_[entry] ** shapes) / failures
        best = np.argmax(failures * np.log(shapes / powers) + (shapes - 1) * logs, axis=1)
        scales = powers[np.arange(len(best)), best] ** (1 / shapes[best])
        our_age = decide(rc.fit_life(time, failed, entry), failure_cost)
        savings = saving(stats.weibull_min(shapes[best], scale=scales), our_age)
        low, high = np.quantile(savings, [0.025, 0.975], method="inverted_cdf")
        true = saving(life, our_age)
        misses += [true < low, true > high]
    return misses / samples


@pytest.mark.parametrize("known", [{}, {"shape": 2}, {"family": stats.gamma}])
def test_the_case_study_builds_the_same_lives(known):
    records = pumps(stats.weibull_min(3), np.random.default_rng(1))
    fit = rc.fit_life(**records, **known)
    taught = pages.function("case_study", "plausible_lives")(fit, records)
    assert fit.plausible_lives().mean() == pytest.approx(taught.mean(), rel=1e-3)


@pytest.mark.parametrize("level", [0.5, 0.99])
def test_the_lives_lie_on_the_edge_of_the_region_of_their_level(level):
    time = np.array([3, 5, 8, 9, 14])
    fit = rc.fit_life(time)
    heights = fit.plausible_lives(level).logpdf(time[:, None]).sum(axis=0)
    assert 2 * (fit.log_likelihood - heights) == pytest.approx(stats.chi2.ppf(level, 1), abs=1e-4)


@pytest.mark.parametrize("family", [stats.weibull_min, stats.lognorm, stats.gamma])
def test_the_limits_are_the_extremes_over_the_whole_likelihood_region(family):
    records = referee.register(stats.gamma(6), 14, np.random.default_rng(2))
    fit = rc.fit_life(**records, family=family)
    lives, our_age = fit.plausible_lives(), decide(fit, 10)

    # Points of a fine grid, in shape and mean life, that an independent likelihood accepts.
    shapes = fit.shape * np.geomspace(0.4, 2.5, 150)[:, None]
    scales = fit.distribution.mean() * np.geomspace(0.7, 1.5, 150) / family.mean(shapes)
    shapes, scales = (a.ravel() for a in np.broadcast_arrays(shapes, scales))
    columns = {name: column[:, None] for name, column in records.items()}
    heights = referee.log_likelihood(
        family, [shapes], scales, **columns | {"count": records["count"]}
    )
    inside = heights > fit.log_likelihood - 1.92
    region = answers(family(shapes[inside], scale=scales[inside]), 10, our_age)

    ours = answers(lives, 10, our_age)
    for extreme in np.min, np.max:
        error = np.abs(extreme(ours, axis=1) - extreme(region, axis=1))
        assert np.all(error < 0.025 * np.ptp(region, axis=1))


@pytest.mark.parametrize("known", [{"shape": 2}, {"family": stats.expon}])
def test_a_known_shape_leaves_only_the_scale_in_doubt(known):
    records = {"time": [300, 400, 500, 700], "failed": [0, 0, 0, 1]}
    fit = rc.fit_life(**records, **known)
    lives = fit.plausible_lives()
    hazard = -lives.logsf(np.c_[records["time"]]).sum(axis=0)
    assert 2 * (hazard - 1 - np.log(hazard)) == pytest.approx([0, 3.841459, 3.841459], abs=1e-4)


@pytest.mark.parametrize("design", ["pumps", "a best age that 7% reach"])
def test_the_limits_hold_the_truth_in_nine_samples_of_ten(design):
    assert np.all(coverage(design, samples=150) >= 0.9)


def test_the_percentile_bootstrap_promises_too_much():
    below, above = bootstrap_misses(samples=200)
    assert below > 3 * 0.025 > 0.025 > above  # Each should be 2.5%.


if __name__ == "__main__":
    print("bootstrap misses", bootstrap_misses(samples=1000), flush=True)
    for name in DESIGNS:
        print(name, coverage(name, samples=1000), flush=True)
