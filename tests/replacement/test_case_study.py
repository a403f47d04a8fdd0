"""What the case study says about discounting, and about the lowest point of a jagged curve."""

import numpy as np
import pytest
from scipy import integrate

import relcore as rc
from tests.fit.pages import run


@pytest.fixture(scope="module")
def study():
    return run("case_study", "### What careless fitting does")


@pytest.mark.parametrize("percent", [0, 1, 3, 5, 7])
def test_the_discounted_table_against_a_grid(study, percent):
    life, t = study["life"], np.linspace(0, 250, 25_001)
    factor = np.exp(-percent / 100 * t)
    failures = 5 * integrate.cumulative_trapezoid(factor * life.pdf(t), t)
    works = factor * life.sf(t)
    rates = (failures + works[1:]) / integrate.cumulative_trapezoid(works, t)
    savings = 1 - rates / rates[-1]

    age, most, ours = study["by_rate"].loc[f"{percent}%"]
    assert age == pytest.approx(t[1:][savings.argmax()], abs=0.01)
    assert most == pytest.approx(savings.max(), abs=1e-5)
    assert ours == pytest.approx(np.interp(study["best"].time, t[1:], savings), abs=1e-5)


def test_an_ordinary_rate_moves_the_saving_more_than_luck_or_the_family(study):
    ours = study["by_rate"]["Saving with our plan"]
    ageing = [study["fits"][name].distribution for name in ("Weibull", "Lognormal", "Gamma")]
    by_family = [study["decide"](life)[1] for life in ageing]
    assert ours["0%"] - ours["5%"] > 2 * np.ptp(by_family) > np.ptp(study["our_savings"])
    assert ours["7%"] < 0
    assert round(study["life"].mean()) == 73


def test_the_jagged_curves_lowest_point_often_leaves_the_limits_even_for_a_weibull_life(study):
    life, entry, rng = study["life"], study["entry"], np.random.default_rng(0)
    watched_until = np.where(study["failed"], entry + 30, study["time"])
    outside = []
    for _ in range(60):
        lives = life.isf(life.sf(entry) * rng.random(entry.size))
        time, failed = np.minimum(lives, watched_until), lives <= watched_until
        ages, survival = study["product_limit"](time, failed, entry)
        before = np.r_[1, survival[:-1]]
        rates = (5 - 4 * before) / np.cumsum(before * np.diff(ages, prepend=0))
        fitted, _ = study["decide"](rc.fit_life(time, failed=failed, entry=entry).distribution)
        outside.append(abs(ages[rates.argmin()] - fitted) > np.ptp(study["best_ages"]) / 2)
    assert np.mean(outside) > 0.4
