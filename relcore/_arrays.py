"""Array types, and arithmetic on arrays that never leaves a NaN."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Result = Any
"""A float for scalar input, otherwise an array of the broadcast shape."""
Seed = int | np.random.Generator | None

EPS = float(np.finfo(float).eps)
"""The relative spacing of floats, about 2e-16."""
TINY, HUGE = 1e-300, 1e300
"""Stand-ins for 0 and inf. They leave room for a few more operations inside the range of floats."""
ACCURACY, HARMLESS = 1e-8, 1e-9
"""The relative accuracy promised for results, and an error small enough to leave them that."""
MISLEADING = 1e-4
"""An answer that may be off by more is refused. From `ACCURACY` up to this, it draws a warning."""


def for_each(key: Array, function: Callable[[float, Array], Array], other: Array) -> Array:
    """Call ``function(value, part of other)`` once for each distinct value of ``key``."""
    out = np.empty(key.shape)
    for value in np.unique(key):
        out[key == value] = function(float(value), other[key == value])
    return out


def ratio(top: Array, bottom: Array, undefined: str) -> Array:
    """Divide, letting x/0 be infinite and refusing 0/0 with the message ``undefined``."""
    with np.errstate(all="ignore"):
        quotient = np.asarray(top / bottom)
    if np.isnan(quotient).any():
        raise ValueError(undefined)
    return quotient


def cost_of(cost: Array | float, amount: Array) -> Array:
    """Return ``cost * amount``, except that even an infinite amount of something free costs 0."""
    with np.errstate(all="ignore"):
        return np.where(cost == 0, 0.0, cost * amount)


def result(array: Array) -> Result:
    """Return a float in place of a zero-dimensional array."""
    return float(array) if np.ndim(array) == 0 else array
