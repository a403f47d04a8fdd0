"""A 1,000-point curve of each paper's objective, beside its formula under `quad`.

Both sides call the same frozen SciPy distributions. relcore's time includes building the model.
`quad` runs at its default tolerance on every 25th point, and its time is scaled up; integrals that
do not depend on the decision are left out of its time.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import integrate, stats

import relcore as rc
from benchmarks.measure import Row, relative_error, timed

LIFE, REPAIR, PM = stats.weibull_min(2, scale=5), stats.expon(scale=4), stats.expon(scale=0.5)
END, STRIDE = 32.0, 25  # survival to END is below 1e-17


def _quad(function: Callable[[float], Any], low: float, high: float) -> float:
    return integrate.quad(function, low, high)[0]


def _bieth(T: float) -> float:
    failed = LIFE.cdf(T)

    def busy(t: float) -> Any:
        return failed * REPAIR.sf(t) + (1 - failed) * PM.sf(t)

    wait = _quad(lambda t: LIFE.cdf(t) * busy(t), 0, T) + _quad(busy, T, np.inf)
    run = _quad(LIFE.sf, 0, T)
    return run / (run + wait)


def _mine(T: float) -> float:
    return _quad(LIFE.sf, 2, T + 2) / (_quad(LIFE.sf, 0, T) + 4)


def _hamdaoui(T: float) -> float:
    """Policy 1, equations (4) to (8)."""
    alive = LIFE.sf(T)
    outage = REPAIR.sf(T) * alive + _quad(lambda t: REPAIR.sf(t) * LIFE.pdf(t), 0, T)
    length = 4 + _quad(LIFE.sf, 0, T) / outage
    return float((5 + (3 * (1 - alive) + 0.1 * alive + 0.5) / outage) / length)


def _badia_sf(t: float, hidden: bool) -> float:
    """Return p^N times the survival function of X_N, or (1 - p^N) times that of X*_N."""
    H = -float(LIFE.logsf(t))
    weights = [0.5**i - 0.5**4 if hidden else 0.5**4 for i in range(4)]
    return sum(w * H**i / math.factorial(i) for i, w in enumerate(weights)) * math.exp(-H)


def _badia_pdf(t: float, hidden: bool) -> float:
    H = -float(LIFE.logsf(t))
    terms = [0.5 ** (j + 1) * H**j / math.factorial(j) for j in range(4)]
    return float(LIFE.pdf(t)) * (sum(terms) if hidden else terms[-1])


@cache
def _badia_mean(hidden: bool) -> float:
    return _quad(partial(_badia_sf, hidden=hidden), 0, np.inf)


def _badia(T: float, integrals: bool = True) -> float:
    """Equation (6), with each S as a sum of integrals or as a sum of survival values."""

    def S(hidden: bool) -> float:
        periods = range(1, int(END / T) + 2)
        if integrals:
            density = partial(_badia_pdf, hidden=hidden)
            return sum(k * _quad(density, k * T, (k + 1) * T) for k in periods)
        return sum(_badia_sf(k * T, hidden) for k in periods)

    found, renewed, before = 15 / 16, 1 / 16, S(hidden=True)
    passed, searching = before + S(hidden=False), found / 0.8
    length = _badia_mean(False) + T * (before + searching) + 0.2 * (passed + searching) + 1
    psi = 1.5 * searching + 9 * found + 4 * renewed + 2 * 0.875
    psi -= 3 * (_badia_mean(False) + _badia_mean(True))
    return 3 + (psi + 1.525 * passed) / length


def _inspected() -> rc.InspectedStandby:
    return rc.InspectedStandby(
        LIFE, REPAIR, inspection_cost=0.1, failure_cost=3, repair_cost=0.5, outage_cost=5
    )


def _hidden() -> rc.HiddenFailureInspection:
    return rc.HiddenFailureInspection(
        LIFE,
        p_minor=0.5,
        p_false_alarm=0.05,
        p_miss=0.2,
        inspection_cost=1.5,
        false_alarm_cost=0.5,
        hidden_repair_cost=9,
        renewal_cost=4,
        minor_repair_cost=2,
        downtime_cost_rate=3,
        inspection_time=0.2,
        hidden_repair_time=1,
        renewal_time=1,
    )


def workloads(size: int) -> dict[str, Callable[[], Any]]:
    """Return relcore's four curves, at ``size`` times a hundred points."""
    T = np.linspace(0.5, 15, 100 * size)
    return {
        "Bieth et al. curve": lambda: rc.ColdStandby(LIFE, REPAIR, PM).availability(T),
        "Mine and Nakagawa curve": lambda: rc.IntervalReliability(
            LIFE, REPAIR, duration=2
        ).limiting(T),
        "Hamdaoui curve": lambda: _inspected().cost_rate(T),
        "Badía and Berrade curve": lambda: _hidden().cost_rate(T, 4),
    }


def rows() -> list[Row]:
    """Return the comparisons. The one error shown is the relative difference between the sides."""
    sample = np.linspace(0.5, 15, 1000)[::STRIDE]
    curves = list(workloads(10).items())
    cases: list[tuple[Callable[[float], float], str, float | None]] = [
        *((formula, "quad", 100) for formula in (_bieth, _mine, _hamdaoui, _badia)),
        (partial(_badia, integrals=False), "a loop over survival values", None),
    ]
    results = []
    for (work, curve), (formula, beside, target) in zip([*curves, curves[-1]], cases, strict=True):
        ours, values = timed(curve)
        theirs, their_values = timed(partial(np.vectorize(formula, otypes=[float]), sample), 2)
        error = relative_error(values[::STRIDE], their_values)
        results.append(Row(work, beside, ours, theirs * STRIDE, error, np.nan, target))
    return results
