"""The one function that describes a life, and the errors for a function that describes none."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relcore._arrays import Array
from relcore._numerics.quadrature import basis, misfit


class Unusable(ValueError):
    """A function does not describe a life. The message continues a sentence that names it."""


class Unfinished(Unusable):
    """The function does not say when some of the units fail."""


class Jumps(Unusable):
    """Some units fail at one exact age."""

    def __init__(self, age: float) -> None:
        super().__init__(f"jumps at age {age:.6g}; a life must be continuous.")


class Rises(Unusable):
    """The chance of survival rises with age."""

    def __init__(self, where: str) -> None:
        super().__init__(
            f"makes the chance of survival rise with age, {where}; it can only fall. Check that it "
            "is not a density or a distribution function, and that a table is in order of age. If "
            "failures start at age a, write np.maximum(t - a, 0) for t - a. If all have failed by "
            "age b, write np.minimum(t, b) for t."
        )


class Rounded(Unusable):
    """Rounding has taken digits that the answer needs."""

    def __init__(self, age: float) -> None:
        super().__init__(
            f"is too irregular near age {age:.3g}, where rounding takes digits that the answer "
            "needs. Write -np.expm1(-x) for 1 - np.exp(-x), np.log1p(x) for np.log(1 + x), and "
            "-np.expm1(a * np.log1p(-x)) for 1 - (1 - x)**a. Give an sf directly, not as 1 - cdf, "
            "and compute in double precision, not float32."
        )


def undefined(age: float) -> Unfinished:
    """Return the error for a function that has no value at this age."""
    return Unfinished(f"is NaN at age {age:.6g}; it must give a finite number there.")


class Axis(NamedTuple):
    """Time stretched to u = log(t - lower) - log(upper - t), or the first term if upper is inf.

    Near an end of its support, a life's functions usually behave as powers of the distance to it.
    Their logarithms are then straight lines in u, which a polynomial fits easily.
    """

    lower: float = 0.0
    upper: float = np.inf

    def between(self, start: Array | float, t: Array) -> Array:
        """Return u(t) - u(start)."""
        ratio = (t - self.lower) / (start - self.lower)
        if self.upper < np.inf:
            ratio = ratio * ((self.upper - start) / (self.upper - t))
        return np.asarray(np.log(ratio))

    def advance(self, start: Array | float, u: Array) -> Array:
        """Return the time that is u beyond ``start``. This undoes `between`."""
        since = (start - self.lower) * np.exp(u)
        if self.upper == np.inf:
            return np.asarray(self.lower + since)
        odds, span = since / (self.upper - start), self.upper - self.lower
        from_lower, from_upper = span / (1 + 1 / odds), span / (1 + odds)
        return np.where(odds < 1, self.lower + from_lower, self.upper - from_upper)

    def pace(self, t: Array) -> Array:
        """Return dt/du."""
        left = (self.upper - t) / (self.upper - self.lower) if self.upper < np.inf else 1.0
        return (t - self.lower) * left


class Description(NamedTuple):
    """A life given by the ``log`` of its density, its failure rate or its cumulative hazard.

    ``breaks`` are those known in advance. The support runs from the start of the ``axis`` to
    ``upper``. ``likely_ages`` are guesses at where the probability is.
    """

    kind: Literal["density", "rate", "cumulative"]
    log: Callable[[Array], Array]
    breaks: Array
    axis: Axis = Axis()
    upper: float = np.inf
    likely_ages: ArrayLike = ()

    def read(self, t: Array) -> Array:
        """Return ``log``, free of the unit of time: a density or a rate is per unit of u."""
        return self.log(t) + (0.0 if self.kind == "cumulative" else np.log(self.axis.pace(t)))

    def noise(self, t: Array, span: Array | float) -> Array:
        """Measure the rounding noise in the readings at each row of ages.

        It is what a quintic cannot fit within a very short ``span`` of u round each age. A break
        looks the same, but only at one age, so the median of a row ignores it.
        """
        points, to_series = basis(8)
        near = self.axis.advance(t[..., None], np.multiply.outer(span, points))
        return np.sort(misfit(self.read(near) @ to_series))[:, t.shape[1] // 2]
