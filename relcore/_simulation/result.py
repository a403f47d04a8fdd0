"""What a simulation returns."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class Estimate:
    """A simulated value and its standard error.

    Attributes
    ----------
    value : float
        The estimate.
    standard_error : float
        Its standard deviation from one seed to the next, estimated from independent cycles.

    Examples
    --------
    >>> low, high = Estimate(10.0, 0.5).interval()
    >>> print(f"{low:.2f} to {high:.2f}")
    9.02 to 10.98
    """

    value: float
    standard_error: float

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return the two ends of a normal confidence interval."""
        if not 0 < confidence < 1:
            raise ValueError(f"confidence must lie between 0 and 1, as 0.95 does; got {confidence}")
        half = float(special.ndtri((1 + confidence) / 2)) * self.standard_error
        return self.value - half, self.value + half

    def __str__(self) -> str:
        """Round to the two leading digits of the standard error."""
        if not 0 < self.standard_error < math.inf:
            return f"{self.value:g} ± {self.standard_error:g}"
        last = math.floor(math.log10(self.standard_error)) - 1
        if -9 <= last <= 0:
            return f"{self.value:.{-last}f} ± {self.standard_error:.{-last}f}"
        first = math.floor(math.log10(max(abs(self.value), self.standard_error)))
        return f"{self.value:.{min(first - last, 16)}e} ± {self.standard_error:.1e}"


class Simulation:
    """The measures that one call of a model's ``simulate`` estimated.

    Each is an attribute named as the model's method is, and holds an `Estimate`. A measure that
    was not asked for, or that rests on too few events, raises an `AttributeError` that says so.

    Every ``simulate`` takes one decision, greater than 0, and three keywords: ``cycles`` is how
    many runs of a unit to play out, ``rng`` is a seed or a NumPy generator, and ``progress`` turns
    the report on stderr on or off. By default it appears once a run has lasted a few seconds.

    Attributes
    ----------
    cycles : int
        How many runs of a unit were asked for.
    """

    def __init__(self, cycles: int, measures: Mapping[str, Estimate | str]) -> None:
        self.cycles = cycles
        self._absent = {name: why for name, why in measures.items() if isinstance(why, str)}
        self._estimates = {name: e for name, e in measures.items() if isinstance(e, Estimate)}

    def __getattr__(self, name: str) -> Estimate:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._estimates:
            return self._estimates[name]
        if name in self._absent:
            raise AttributeError(f"{name} was not estimated: {self._absent[name]}")
        known = ", ".join([*self._estimates, *self._absent])
        raise AttributeError(f"this simulation has no measure {name!r}; choose from {known}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._estimates]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Simulation) and vars(self) == vars(other)

    def __repr__(self) -> str:
        rows = {name: str(estimate) for name, estimate in self._estimates.items()}
        rows |= {name: f"not estimated: {why}" for name, why in self._absent.items()}
        width = max(map(len, rows))
        head = f"Simulation of {self.cycles:,} cycles (value ± standard error)"
        return "\n".join([head, *(f"  {name:{width}}  {text}" for name, text in rows.items())])
