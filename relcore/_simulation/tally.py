"""The regenerative method: ratios of totals over independent cycles, in bounded memory.

If the cycles are independent, a long-run measure is estimated by ``sum(top) / sum(bottom)``, with
the standard error ``sqrt(sum((top - value * bottom) ** 2)) / sum(bottom)``. Both follow from the
totals and cross products of what each cycle records, so no cycle needs to be kept.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relcore._simulation.result import Estimate

Array = NDArray[Any]
Weights = Mapping[str, float]

#: With fewer events than this, a normal confidence interval is not to be trusted.
ENOUGH = 20


class Tally:
    """Totals and cross products of named columns, with one row for each independent cycle.

    A column holds either a count of events or an amount of time or money. Counts are named in
    the plural, as a message to the user would name them. Those in `impossible` are zero by the
    rules of the system, so their absence from a run is no cause for doubt.
    """

    def __init__(
        self, *, counts: Iterable[str] = (), impossible: Iterable[str] = (), rows: str = "cycles"
    ) -> None:
        self._impossible = set(impossible)
        self._counts = [name for name in counts if name not in self._impossible]
        self._rows = rows
        self._names: list[str] = []
        self._size = 0

    def add(self, columns: Mapping[str, Array]) -> None:
        """Record a chunk of cycles."""
        chunk = np.array(list(columns.values()), dtype=float)
        if not chunk.size:
            return
        with np.errstate(over="ignore", invalid="ignore"):
            if not self._size:
                self._names = list(columns)
                # Products are taken about the first chunk's mean, so that they do not cancel.
                self._origin = chunk.mean(axis=1)
                self._sums = np.zeros(len(chunk))
                self._products = np.zeros((len(chunk), len(chunk)))
            self._size += chunk.shape[1]
            self._sums += chunk.sum(axis=1)
            chunk -= self._origin[:, None]
            self._products += chunk @ chunk.T
        if not np.isfinite(self._products).all():
            raise ValueError("the simulated times or costs overflow; choose larger units for them")

    def total(self, name: str) -> float:
        """Return the sum of a column over all cycles."""
        return float(self._sums[self._names.index(name)]) if self._size else 0.0

    def ratio(self, top: Weights, bottom: Weights, needs: Iterable[str] = ()) -> Estimate | str:
        """Estimate a ratio of weighted totals, or say why this run cannot.

        The events in `needs` must be plentiful. Any other event may be scarce, as long as a few
        more of them would move the estimate by less than its standard error.
        """
        if self._size < ENOUGH:
            return _too_few(self._size, self._rows)
        for name in needs:
            if name not in self._impossible and self.total(name) < ENOUGH:
                return _too_few(self.total(name), name)
        above, below = (np.array([w.get(n, 0.0) for n in self._names]) for w in (top, bottom))
        value = float(above @ self._sums / (below @ self._sums))
        residual = above - value * below
        drift = self._sums - self._size * self._origin
        products = self._products - np.outer(drift, drift) / self._size
        rounding = np.finfo(float).eps * (np.abs(residual) @ np.abs(products) @ np.abs(residual))
        spread = math.sqrt(max(residual @ products @ residual, rounding))
        for name in self._counts:
            stake = abs(residual[self._names.index(name)])
            if self.total(name) < ENOUGH and stake * math.sqrt(ENOUGH) > spread:
                return _too_few(self.total(name), name)
        correction = math.sqrt(self._size / (self._size - 1))
        return Estimate(value, correction * spread / float(below @ self._sums))


def _too_few(seen: float, what: str) -> str:
    return f"too few {what} ({seen:.0f} seen, {ENOUGH} needed); raise cycles"
