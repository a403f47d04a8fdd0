"""What every simulation shares: its seed, its chunks, its progress and its warning."""

from __future__ import annotations

import math
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from relcore import _checks
from relcore._simulation.result import Estimate, Simulation
from relcore._simulation.tally import Array

#: Cycles drawn at a time: enough to hide SciPy's overhead, and few enough to stay in the cache.
CHUNK = 2**15
#: Seconds before a run starts to report its progress, unless told otherwise.
PATIENCE = 3.0
#: Counts are held as floats, which are whole numbers only up to about here.
COUNTABLE = 2.0**53


class Run:
    """One call of ``simulate``, from its arguments to its result."""

    def __init__(self, cycles: Any, rng: Any, progress: Any, stages: int = 1) -> None:
        if not _checks.number("cycles", cycles, positive=True).is_integer():
            raise ValueError(f"cycles must be a whole number, such as 100_000; got {cycles}")
        if progress is not None and not isinstance(progress, bool | np.bool_):
            raise TypeError(f"progress must be True, False or None; got {progress!r}")
        try:
            self.rng = np.random.default_rng(rng)
        except (TypeError, ValueError) as error:
            raise type(error)(
                f"rng must be None, a whole number from 0 up or a NumPy Generator; got {rng!r}"
            ) from None
        self.cycles = int(cycles)
        self._work, self._done, self._shown = stages * self.cycles, 0, False
        wait = PATIENCE if progress is None else 0.0 if progress else math.inf
        self._next_report = time.monotonic() + wait

    def chunks(self) -> Iterator[int]:
        """Yield the sizes of the chunks that make up the cycles."""
        for start in range(0, self.cycles, CHUNK):
            size = min(CHUNK, self.cycles - start)
            yield size
            self.advance(size)

    def advance(self, runs: int) -> None:
        """Count finished runs, and report on stderr once a second when it is time to."""
        self._done += runs
        if time.monotonic() >= self._next_report:
            share = min(self._done / self._work, 0.99)
            print(f"\rsimulating: {share:4.0%}", end="", file=sys.stderr, flush=True)
            self._next_report, self._shown = time.monotonic() + 1, True

    def histories(
        self, horizon: Array, mean_length: float, draw: Callable[[int], tuple[Array, ...]]
    ) -> Iterator[tuple[Array, Array, list[Array]]]:
        """Lay cycles end to end from time zero, in one independent history for each horizon.

        `draw(size)` returns the cycles' lengths and whatever else describes them. Each step
        yields the histories still open, when their next cycles begin, and those cycles; the last
        two have a column for each history, and may reach past its horizon.
        """
        open_, clock = np.arange(horizon.size), np.zeros(horizon.size)
        while open_.size:
            left = horizon[open_]
            depth = int(np.clip((left - clock).mean() / mean_length, 1, CHUNK // open_.size))
            cycles = [part.reshape(depth, -1) for part in draw(depth * open_.size)]
            begins = clock[None]
            if depth > 1:
                begins = np.vstack([clock, cycles[0][:-1]]).cumsum(axis=0)
            yield open_, begins, cycles
            self.advance(begins.size)
            clock = begins[-1] + cycles[0][-1]
            going = np.flatnonzero(clock <= left)
            open_, clock = open_[going], clock[going]

    def result(
        self, measures: Mapping[str, Estimate | str], quiet: Mapping[str, Estimate | str] = {}
    ) -> Simulation:
        """Gather the measures, and warn of any that is missing unless it is among `quiet`."""
        if self._shown:
            print("\rsimulating: 100%", file=sys.stderr, flush=True)
        missing: dict[str, list[str]] = {}
        for name, why in measures.items():
            if isinstance(why, str):
                missing.setdefault(why, []).append(name)
        if missing:
            parts = [
                f"Cannot estimate {', '.join(names)}: {why}." for why, names in missing.items()
            ]
            warnings.warn(" ".join(parts), RuntimeWarning, stacklevel=4)
        return Simulation(self.cycles, {**measures, **quiet})


def decision(name: str, value: Any) -> float:
    """Check that a decision is one positive number, or infinity."""
    return _checks.number(name, value, positive=True, infinite=True)


def costs(**given: Any) -> dict[str, float]:
    """Check costs that must be given together or not at all."""
    absent = [name for name, value in given.items() if value is None]
    if absent and len(absent) < len(given):
        raise ValueError(f"the cost rate also needs {' and '.join(absent)}; 0 is allowed")
    return {} if absent else {name: _checks.number(name, value) for name, value in given.items()}


def countable(count: Array) -> Array:
    """Refuse an inspection interval so short that its inspections cannot be counted."""
    if count.max() > COUNTABLE:
        raise ValueError(
            f"T is too short to simulate: a run holds over {COUNTABLE:.0e} inspections; lengthen it"
        )
    return count


def trials(chance_of_another: float, size: int, rng: np.random.Generator) -> Array:
    """Draw how many independent trials it takes to stop, in one step however many that is."""
    if chance_of_another in (0, 1):
        return np.full(size, math.inf if chance_of_another else 1.0)
    return np.floor(rng.standard_exponential(size) / -math.log(chance_of_another)) + 1


def services(failed: Array, repair: Any, pm: Any, rng: np.random.Generator) -> Array:
    """Draw a repair time for each unit that failed and a maintenance time for each other."""
    times = np.empty(failed.size)
    for law, who in (repair, np.flatnonzero(failed)), (pm, np.flatnonzero(~failed)):
        times[who] = law.sample(who.size, rng)
    return times
