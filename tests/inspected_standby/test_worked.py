"""What the chapter does without the library: its simulation, and its lemmas by hand."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import relcore as rc
from tests.evidence import quad
from tests.inspected_standby.test_model import COSTS, THESIS

CHAPTER = json.loads((Path(__file__).parents[2] / "chapters/hamdaoui.ipynb").read_bytes())


def cell_with(words):
    sources = ("".join(cell["source"]) for cell in CHAPTER["cells"])
    (source,) = (text for text in sources if words in text)
    return source


def function(name, **page):
    """Return one of the chapter's functions, which sees NumPy and the given parameters alone."""
    page["np"] = np
    exec(re.search(rf"def {name}\(.*(?:\n .*)+", cell_with(f"def {name}("))[0], page)
    return page[name]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "life",
    [stats.weibull_min(0.7, scale=4), stats.lognorm(0.5, scale=9), stats.uniform(1, 2)],
    ids=["weibull", "lognormal", "bounded"],
)
@pytest.mark.parametrize(("T", "mean_repair"), [(0.3, 4), (2.5, 0.5), (np.inf, 2)])
@pytest.mark.parametrize("wait", [False, True])
def test_the_simulation_follows_the_parameters(life, T, mean_repair, wait):
    costs = {"inspection_cost": 1, "failure_cost": 7, "repair_cost": 2, "outage_cost": 4}
    model = rc.InspectedStandby(life, stats.expon(scale=mean_repair), **costs, defer=wait)
    drills = function("drills", life=life, mean_repair=mean_repair, **costs)
    rate, error = drills(T, wait, cycles=20_000)
    assert abs(rate - model.cost_rate(T)) < 4 * error < 0.04 * rate


@pytest.mark.parametrize("wait", [False, True])
def test_the_simulations_error_is_the_librarys_and_about_the_gap_between_the_policies(wait):
    model = replace(THESIS, defer=wait)
    best = model.optimize()
    rate, error = function("drills", life=THESIS.life, mean_repair=4, **COSTS)(best.time, wait)
    library = model.simulate(best.time, cycles=200_000, rng=1).cost_rate
    assert error == pytest.approx(library.standard_error, rel=0.03)
    assert abs(rate - best.value) < 2 * error
    gap = abs(best.value - replace(model, defer=not wait).optimize().value)
    assert gap == pytest.approx(error, rel=0.2)


def with_patience(limit):
    """Return the cost rate at T = 1 if the fitter waits until a whole number of weeks."""
    life, away = THESIS.life, THESIS.repair.sf
    run = quad(life.sf, 0, 1) + quad(lambda t: away(t) * life.sf(t), 1, limit)
    p_f = life.cdf(1) + quad(lambda t: away(t) * life.pdf(t), 1, limit)
    later = np.arange(2, limit + 1)
    n_i = life.sf(1) + away(later) @ life.sf(later)
    p_o = 1 - quad(lambda t: THESIS.repair.pdf(t) * life.sf(t), 0, limit)
    return (3 * p_f + 0.1 * n_i + 0.5 + 5 * p_o) / (run + 4 * p_o)


def test_limited_patience_beats_both_policies_at_one_week_but_not_at_their_best():
    impatient = function("impatient", life=THESIS.life, mean_repair=4, **COSTS)
    for limit in 1, 2, 4, 40:
        rate, error = impatient(1, limit)
        assert abs(rate - with_patience(limit)) < 2.5 * error
    waiting = replace(THESIS, defer=True)
    assert waiting.optimize().value < with_patience(4) < waiting.cost_rate(1) < THESIS.cost_rate(1)


@pytest.mark.parametrize(
    ("A", "text"),
    [
        (0, "0.0%"),
        (0.656, "65.6%"),
        (0.988, "98.8%"),
        (0.9951, "99.51%"),
        (0.99996, "99.9960%"),
        (1 - 7.6e-9, "99.99999924%"),
        (1, "over 99.99999999%"),
    ],
)
def test_an_availability_stays_informative_near_one(A, text):
    assert function("percent")(A) == text


def test_every_rounded_number_of_the_lemmas_by_hand():
    away, r = THESIS.repair.sf, THESIS.life.pdf(4) / THESIS.life.sf(4)
    now, failing = 0.1 + 5 * away(4), 3 + 5 * away(4)

    def later(wait):
        return r * wait * failing + (1 - r * wait) * (0.1 + 5 * away(4 + wait))

    slopes = [(later(wait) - now) / wait for wait in (0.1, 0.01, 0.001)]
    printed = rc.printed("hamdaoui", "5.4").loc["T=4", ["p=0", "p=0.50", "p=1"]]
    g = THESIS.repair.pdf(4)
    expected = {
        4: [away(4), now, failing, away(4.1), 0.1 + 5 * away(4.1), later(0.1), later(0.1) - now],
        3: [0.1 * r, 1 - 0.1 * r, *slopes, g, 2.9 * r, 5 * g, *printed],
    }
    rounded = {f"{value:.{places}f}" for places, values in expected.items() for value in values}
    assert f"{slopes[-1]:.3f}" == f"{printed['p=0']:.3f}"
    assert set(re.findall(r"\d+\.\d{3,}", cell_with("By hand: Policy 1"))) == rounded | {"0.001"}

    per_cycle = THESIS.repair.cdf(4), printed["p=0"], THESIS.marginal_cost(4)
    found = re.findall(r"\d\.\d{3}", cell_with("per week of cycle"))
    assert found == [f"{value:.3f}" for value in per_cycle]
