"""What the pages on Badía and Berrade's model invite a reader to try has the promised effect."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from relcore._hidden_failure import audit as badia

DETECTOR = badia.example_2(0.5)
SLIDER = [1, 2, 3, 4, 7, np.inf]


def ageing(shape, **changes):
    life = stats.weibull_min(shape, scale=10 / special.gamma(1 + 1 / shape))
    return replace(DETECTOR, life=life, **changes)


def saving(model):
    return 1 - model.optimize().value / model.optimize(n=np.inf).value


def test_wear_with_the_same_mean_makes_renewal_pay():
    life = stats.weibull_min(2, scale=11.3)
    assert life.mean() == pytest.approx(10, abs=0.05)
    assert replace(DETECTOR, life=life).optimize().n == 1


def test_poor_tests_call_for_more_tests():
    assert replace(DETECTOR, p_miss=0.3).optimize(n=7).time < 6.617


def test_the_explorers_cheapest_count_falls_with_the_shape():
    models = map(ageing, (1, 1.25, 2))
    assert [min(SLIDER, key=lambda n: m.optimize(n=n).value) for m in models] == [np.inf, 2, 1]


@pytest.mark.parametrize("shape", [1, 1.25, 2])
def test_cheap_down_time_stops_inspection_from_paying(shape):
    assert ageing(shape, downtime_cost_rate=0.2).psi(SLIDER).min() > 0


def test_always_patching_loses_no_availability_in_the_papers_rows():
    models = [*map(badia.example_1, (1, 2, 3)), *map(badia.example_2, (0.1, 0.25, 0.5, 0.75, 0.9))]
    for model, printed in zip(models, [7, 8, 7, 7, 7, 7, 7, 7], strict=True):
        then, now = (model.availability(model.optimize(n=n).time, n) for n in (printed, np.inf))
        assert now > then - 1e-9


def test_wear_and_dearer_patches_each_make_renewal_pay():
    poor = {"p_minor": 0.8, "p_miss": 0.2, "renewal_cost": 5}
    dearer = poor | {"minor_repair_cost": lambda j: j}
    wear, patches = saving(ageing(2, **poor)), saving(replace(DETECTOR, **dearer))
    assert saving(replace(DETECTOR, **poor)) == 0 < min(wear, patches)
    assert saving(ageing(2, **dearer)) > max(wear, patches)
    alone, both = ageing(2, **poor).optimize(), ageing(2, **dearer).optimize()
    assert (alone.n, both.n, both.value) == (2, 2, pytest.approx(alone.value))


def test_psi_decides_nothing_if_no_failure_hides():
    model = replace(DETECTOR, p_minor=1)
    assert model.psi(7) < 0
    assert model.optimize(n=7).time == np.inf


@pytest.mark.parametrize("shape", [1.25, 1.5, 2])
def test_the_best_count_rises_with_a_dear_renewal_and_falls_with_dear_patches(shape):
    model = ageing(shape, p_minor=0.75)
    assert model.optimize().n < replace(model, renewal_cost=6).optimize().n
    assert replace(model, minor_repair_cost=3).optimize().n == 1


def test_a_shorter_interval_for_frequent_misses_wins_back_little_cost_but_raises_availability():
    poor = ageing(1.25, p_minor=0.75, p_false_alarm=0, p_miss=0.5)
    old, new = replace(poor, p_miss=0).optimize(n=3), poor.optimize(n=3)
    kept = poor.cost_rate(old.time, 3)
    assert kept - new.value < (kept - old.value) / 5
    assert poor.availability(new.time, 3) > poor.availability(old.time, 3) + 0.05
