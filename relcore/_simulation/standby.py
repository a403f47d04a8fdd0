"""Two units and one workshop: the systems of Bieth, Hong and Sarkar and of Hamdaoui.

At an installation one unit starts to run and the other enters the workshop. If the service is
strictly longer than the run, the system is down until it ends. The units then change places.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from relcore._numerics.distribution import adapt, is_distribution
from relcore._numerics.law import Law
from relcore._simulation.result import Simulation
from relcore._simulation.run import Run, costs, countable, decision, services, trials
from relcore._simulation.tally import Array, Tally

if TYPE_CHECKING:
    from relcore._models.cold_standby import ColdStandby
    from relcore._models.inspected_standby import InspectedStandby

_TIME = {"up": 1.0, "down": 1.0}
_OUTAGES = {"outages": 1.0}


class InspectedRuns(NamedTuple):
    """Runs of inspected units, with times counted from each unit's installation."""

    life: Array  # when the unit fails, or would have failed
    critical: Array  # the number of the first inspection that would find it critical
    service: Array  # when the other unit is back
    up: Array  # when the unit stops
    inspections: Array


def recall_rule(recall: Any) -> Law | float:
    """Check a recall age or distribution."""
    if is_distribution(recall):
        return adapt(recall, "recall")
    return decision("recall", recall)


def recalled_runs(
    model: ColdStandby, recall: Law | float, size: int, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Draw how long units run, whether they fail, and how long their own service then takes."""
    life = model._life.sample(size, rng)
    age = recall if isinstance(recall, float) else recall.sample(size, rng)
    failed = life <= age
    return np.minimum(life, age), failed, services(failed, model._repair, model._pm, rng)


def inspected_runs(
    model: InspectedStandby, T: float, size: int, rng: np.random.Generator
) -> InspectedRuns:
    """Draw runs of units that are inspected at the ages T, 2T, ..."""
    life, service = model._life.sample(size, rng), model._repair.sample(size, rng)
    if math.isinf(T):
        return InspectedRuns(life, trials(1, size, rng), service, life, np.zeros(size))
    critical = trials(float(model._p_good(np.array([T]))[0]), size, rng)
    with np.errstate(over="ignore"):
        found = critical * T
        up = np.minimum(life, np.maximum(found, service) if model.defer else found)
        # The inspection that stops a unit is paid for; one due as it stops anyway is not made.
        due = np.floor(up / T)
        inspections = np.where(up == found, critical, due - ((due * T >= up) & (due > 0)))
    return InspectedRuns(life, critical, service, up, countable(inspections))


def cold_standby(
    model: ColdStandby,
    recall: Any,
    *,
    repair_cost: float | None,
    pm_cost: float | None,
    cycles: int,
    rng: Any,
    progress: bool | None,
) -> Simulation:
    """Simulate a pair whose running unit is recalled for preventive maintenance.

    A run that ends in failure sends a repair into the next one, so successive runs are dependent.
    The system does start afresh whenever a service of one given kind begins: the stretches from
    one such installation to the next are the independent cycles, and the commoner kind is used.
    """
    rule, price = recall_rule(recall), costs(repair_cost=repair_cost, pm_cost=pm_cost)
    run = Run(cycles, rng, progress)
    never = ["recalls"] if rule == math.inf else []
    tally = Tally(counts=["failures", "recalls"], impossible=never, rows="independent cycles")
    stretches, first = _Stretches(), _FirstFailures()
    kind = None
    for up, failed, down in _installations(model, rule, run):
        outage = down > 0
        first.add(up, outage)
        if kind is None:
            kind = failed.mean() >= 0.5
        steps = {"up": up, "down": down, "outages": outage, "failures": failed, "recalls": ~failed}
        tally.add(stretches.close(steps, failed == kind))
    measures = {
        "availability": tally.ratio({"up": 1}, _TIME, needs=_OUTAGES),
        "unavailability": tally.ratio({"down": 1}, _TIME, needs=_OUTAGES),
        "mean_up_time": tally.ratio({"up": 1}, _OUTAGES, needs=_OUTAGES),
        "mean_down_time": tally.ratio({"down": 1}, _OUTAGES, needs=_OUTAGES),
        "mean_time_to_first_failure": first.tally.ratio({"up": 1}, _OUTAGES),
    }
    if not price:
        return run.result(measures, {"cost_rate": "pass repair_cost and pm_cost to simulate"})
    spent = {"failures": price["repair_cost"], "recalls": price["pm_cost"]}
    return run.result(measures | {"cost_rate": tally.ratio(spent, _TIME)})


def inspected_standby(
    model: InspectedStandby, T: Any, *, cycles: int, rng: Any, progress: bool | None
) -> Simulation:
    """Simulate a pair whose running unit is inspected at intervals.

    Every service has the same distribution, so the system starts afresh at each installation.
    """
    T, run = decision("T", T), Run(cycles, rng, progress)
    spent = {
        "outages": model.outage_cost,
        "failures": model.failure_cost,
        "inspections": model.inspection_cost,
        "repairs": model.repair_cost,
    }
    tally = Tally(counts=spent, impossible=["inspections"] if math.isinf(T) else [])
    for size in run.chunks():
        runs = inspected_runs(model, T, size, run.rng)
        tally.add(
            {
                "time": np.maximum(runs.up, runs.service),
                "outages": runs.service > runs.up,
                "failures": runs.life == runs.up,
                "inspections": runs.inspections,
                "repairs": np.ones(size),
            }
        )
    return run.result(
        {
            "cost_rate": tally.ratio(spent, {"time": 1}),
            "cycle_length": tally.ratio({"time": 1}, _OUTAGES, needs=_OUTAGES),
            "cycle_cost": tally.ratio(spent, _OUTAGES, needs=_OUTAGES),
        }
    )


def _installations(
    model: ColdStandby, recall: Law | float, run: Run
) -> Iterator[tuple[Array, Array, Array]]:
    """Yield successive runs from two new units on: up time, whether it failed, and down time."""
    in_workshop = np.zeros(1)
    for size in run.chunks():
        up, failed, service = recalled_runs(model, recall, size, run.rng)
        yield up, failed, np.maximum(np.concatenate([in_workshop, service[:-1]]) - up, 0)
        in_workshop = service[-1:]


class _Stretches:
    """Sums steps into stretches, carrying the unfinished one from chunk to chunk."""

    def __init__(self) -> None:
        self._carried: dict[str, float] = {}
        self._started = False

    def close(self, steps: dict[str, Array], ends: Array) -> dict[str, Array]:
        """Return the sums over the stretches that end at the steps marked in `ends`."""
        label = np.cumsum(ends)
        finished = int(label[-1])
        label -= ends
        # What comes before the very first end began with an empty workshop, and is left out.
        skip = 0 if self._started else 1
        self._started |= finished > 0
        closed = {}
        for name, values in steps.items():
            sums = np.bincount(label, values, finished + 1)
            sums[0] += self._carried.get(name, 0.0)
            closed[name], self._carried[name] = sums[skip:-1], sums[-1]
        return closed


class _FirstFailures:
    """Cuts one sequence of runs into independent histories from two new units to an outage.

    After each outage a new history starts with an empty workshop, so its first run cannot end in
    an outage: of several outages in a row, only every other one counts.
    """

    def __init__(self) -> None:
        self.tally = Tally(rows="outages")
        self._elapsed, self._fresh = 0.0, False

    def add(self, up: Array, outage: Array) -> None:
        """Take in the next runs."""
        at = np.flatnonzero(outage)
        if self._fresh and outage[0]:
            at = at[1:]
        streak_start = np.maximum.accumulate(at * (np.diff(at, prepend=-2) > 1))
        at = at[np.flatnonzero((at - streak_start) & 1 == 0)]
        clock = self._elapsed + np.cumsum(up)
        self.tally.add({"up": np.diff(clock[at], prepend=0), "outages": np.ones(at.size)})
        self._elapsed = clock[-1] - (clock[at[-1]] if at.size else 0)
        self._fresh = at.size > 0 and at[-1] == up.size - 1
