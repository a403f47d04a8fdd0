"""What the chapter does without the library: its simulation, and its small case by hand."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from relcore._hidden_failure import audit as badia
from tests.hidden_failure.pages import copied
from tests.hidden_failure.test_model import MODEL

DETECTOR = badia.example_2(0.5)


def detectors(model):
    """Return the chapter's simulation, with a model's values for the page's parameters."""
    return copied("badia", "detectors", np=np, **vars(model))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "life",
    [
        stats.weibull_min(3, scale=10),
        stats.weibull_min(0.7, scale=2),
        stats.lognorm(0.5, scale=8),
        stats.gamma(2, scale=3e6),
        stats.uniform(2, 5),
    ],
)
@pytest.mark.parametrize(("N", "p_minor"), [(1, 0.7), (3, 0.8), (np.inf, 0.5), (7, 0)])
def test_the_simulation_follows_the_parameters(life, N, p_minor):
    model = replace(MODEL, life=life, p_minor=p_minor, p_false_alarm=0.3, false_alarm_cost=4)
    rate, error = detectors(model)(3, N, cycles=20_000)
    assert abs(rate - model.cost_rate(3, N)) < 4 * error < 0.03 * rate


def test_the_simulations_error_is_the_librarys_and_hides_the_gain_from_always_patching():
    best = DETECTOR.optimize(n=7)
    rate, error = detectors(DETECTOR)(best.time, 7)
    library = DETECTOR.simulate(best.time, 7, cycles=100_000, rng=1).cost_rate
    assert error == pytest.approx(library.standard_error, rel=0.03)
    assert abs(rate - best.value) < 2 * error
    assert round(best.value - DETECTOR.optimize().value, 4) == 0.0006 < error


def test_the_simulation_stops_where_scipy_cannot_follow_and_a_lower_count_mends_it():
    model = replace(DETECTOR, p_minor=0.999)
    with pytest.raises(ValueError, match="Lower N"):
        detectors(model)(5, np.inf, cycles=100)
    rate, error = detectors(model)(5, 100, cycles=1000)
    assert abs(rate - model.cost_rate(5, 100)) < 4 * error


def test_the_simulation_checks_the_small_case():
    rate, error = detectors(DETECTOR)(5, 2)
    assert abs(rate - 1.098) < 2 * error < (1.098 - 1.073) / 5


def small_case():
    """Return the text of the boxes that carry the small case on to N = 2."""
    cells = json.loads((Path(__file__).parents[2] / "chapters/badia.ipynb").read_bytes())["cells"]
    text = "\n\n".join("".join(cell["source"]) for cell in cells)
    return "\n".join(re.findall(r"> \*\*The small case.*(?:\n>.*)+", text))


def test_every_rounded_number_of_the_small_case():
    k = np.arange(1, 200)
    q, second = np.exp(-0.5 * k), stats.gamma(2, scale=10)
    working = stats.poisson(0.25 * k).cdf(0) * stats.poisson(0.25 * k).cdf(1)
    S, S_2, cycle = working.sum(), second.sf(5 * k).sum(), DETECTOR.expectations(5, 2)
    assert (cycle.up_time, second.mean()) == pytest.approx((15, 20))
    expected = {
        4: [q[0], q.sum(), k @ q, 1.5 * 1.025 + 2],
        3: [working[0], np.exp(-0.25), S, S_2, S - S_2 / 4, cycle.inspections - S],
        2: [cycle.running_time, cycle.service_time, cycle.cycle_length, -DETECTOR.psi(2)],
    }
    expected[3] += [cycle.inspections, DETECTOR.availability(5, 2), 1.5 + 0.05 * 0.5]
    expected[3] += [DETECTOR.cost_rate(5, 2), DETECTOR.cost_rate(5)]
    rounded = {f"{value:.{places}f}" for places, values in expected.items() for value in values}
    exact = {"0.05", "0.25", "0.75", "1.25", "1.025"}
    assert set(re.findall(r"\d+\.\d\d+", small_case())) == rounded | exact
