"""Make a SciPy distribution from a user's own function of age.

A survival function S, a failure rate r and a cumulative hazard H say the same thing, since

    S(t) = exp(-H(t)),    H(t) = the integral of r from 0 to t.

This file checks the values of whichever is given, has `tabulation` build a table from them, and
wraps that table as a SciPy distribution. Whatever is refused gets a remedy, and whatever is changed
a warning.

References
----------
E. L. Kaplan and P. Meier, "Nonparametric estimation from incomplete observations", *Journal of the
American Statistical Association* 53 (1958), 457-481: the curve in steps that the remedies turn into
a continuous life.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from relcore import _checks
from relcore._arrays import ACCURACY, HARMLESS, TINY, Array
from relcore._numerics.description import Description, Jumps, Rises, Unfinished, Unusable
from relcore._numerics.law import UNDERFLOW, Law
from relcore._numerics.quadrature import Integrals
from relcore._numerics.tabulated import Tabulated
from relcore._numerics.tabulation import tabulate

Function = Callable[[Any], Any]
_Family: Any = stats.rv_continuous  # whose methods a subclass may give signatures of its own

MOST_BELOW_ZERO = 1e-3
"""A life with at most this chance of a negative value, as a normal one has, is simply cut at 0."""
_FAR_MEDIANS, _MOST_LOG = 1e60, 300.0
"""A moment is integrated to so many medians, with its integrand's log capped, to avoid overflow."""

_BEYOND = "rate * np.maximum(t - ages[-1], 0)"
_FROM_TABLE = {
    "sf": f"np.interp(t, [0, *ages], [1, *values]) * np.exp(-{_BEYOND})",
    "cumulative_hazard": f"np.interp(t, [0, *ages], [0, *values]) + {_BEYOND}",
    "hazard": "np.where(t > ages[-1], rate, np.interp(t, ages, values))",
}
"""For each argument, a formula that makes a whole life of a table."""


def life_from(
    *,
    sf: Function | None = None,
    hazard: Function | None = None,
    cumulative_hazard: Function | None = None,
    breaks: ArrayLike = (),
) -> Any:
    """Return a SciPy distribution from exactly one function of age.

    The function is read once, here; it is faster if it accepts arrays, but it need not. It must
    describe a continuous life that ends: a survival that rises, falls in steps or levels off above
    0 is refused, with a remedy.

    Type a formula as it is printed. Rounding and overflow are passed over at ages where they cannot
    change a result. Where they leave a few digits in doubt, as single precision does, a warning
    says how to write the function. Where they could move a result by over 1e-4, it is refused.

    If survival at age 0 is below 1, the life is that of the units alive then, and a warning says
    so. There is no warning for the ``sf`` of a SciPy distribution that reaches below zero, since
    ``life_from(sf=stats.norm(3, 2).sf)`` is the way to truncate one. Nor is there for another
    function that starts from 1 at negative ages and has lost at most 0.1% by age 0.

    Parameters
    ----------
    sf
        The chance of surviving to each age. It cannot show a chance of failing below about 1e-10,
        or of surviving below 1e-300, so such tails are extrapolated. The other two have no such
        limits.
    hazard
        The failure rate at each age. The rates of competing causes add.
    cumulative_hazard
        The integral of the failure rate from 0 to each age.
    breaks
        Ages at which the function is not smooth. List them: a short stretch between two unlisted
        breaks can be overlooked.

    Examples
    --------
    Wear, or a shock that comes once in 400 hours, whichever is first:

    >>> import relcore as rc
    >>> life = rc.life_from(cumulative_hazard=lambda t: (t / 100) ** 4 + t / 400)
    >>> rc.AgeReplacement(life, failure_cost=5, planned_cost=1).optimize()
    Optimum(time=54.5727, value=0.0360043)

    The points of a Kaplan-Meier curve, joined by straight lines from a survival of 1 at age 0:

    >>> import numpy as np
    >>> ages, alive = [0, 10, 20, 30, 45, 60], [1, 0.8, 0.6, 0.4, 0.2, 0]
    >>> life = rc.life_from(sf=lambda t: np.interp(t, ages, alive), breaks=ages)
    >>> print(f"{life.mean():.1f}")
    27.0
    """
    given = {"sf": sf, "hazard": hazard, "cumulative_hazard": cumulative_hazard}
    chosen = [(name, function) for name, function in given.items() if function is not None]
    if len(chosen) != 1:
        raise TypeError("life_from needs exactly one of sf, hazard and cumulative_hazard.")
    [(name, function)] = chosen
    if not callable(function):
        raise TypeError(
            f"{name} must be a function of age, such as lambda t: ...; "
            f"got {type(function).__name__}."
        )
    ages = _checks.numbers("breaks", breaks).ravel()
    with np.errstate(all="ignore"):
        try:
            log, start = _logarithm(name, function)
            law = tabulate(Description("rate" if name == "hazard" else "cumulative", log, ages))
            law.check_digits()
        except Unusable as error:
            raise ValueError(f"{name} {error}{_remedy(name, error)}") from None
        _warn_of_changes(name, function, law, start)
    family = TabulatedLife(a=law.lower, b=law.upper, name="life_from")
    family.law = law
    return family()


def _remedy(name: str, error: Unusable) -> str:
    """Return the sentences that say how to mend a function, unless the error already does."""
    table = (
        " To use a table, such as a Kaplan-Meier curve, join its points by straight lines, and "
        f"choose a failure rate for the ages beyond it: {name}=lambda t: {_FROM_TABLE[name]}, "
        "breaks=ages. Or fit a family to the records, with relcore.fit_life."
    )
    if isinstance(error, Jumps):
        return " Spread each jump over a short stretch of ages." + table
    if isinstance(error, Unfinished):
        return " Define it at every age from 0, with a failure rate that does not die away." + table
    return ""


def _logarithm(name: str, function: Function) -> tuple[Callable[[Array], Array], float]:
    """Return the log of the rate, or of the hazard accumulated since age 0; and H at age 0."""

    def read(t: Array) -> Array:
        values = evaluate(name, function, t)
        values[values == (np.inf if name == "sf" else -np.inf)] = np.nan  # it has overflowed
        _check_range(name, t, values)
        values = np.maximum(values, 0.0)
        return -np.log(values) if name == "sf" else values

    def log(t: Array) -> Array:
        gain = read(t) - start
        if (gain < -HARMLESS * (1 + start)).any():
            raise Rises("above its value at age 0")
        return np.asarray(np.log(np.maximum(gain, 0.0)))

    start = 0.0 if name == "hazard" else float(np.nan_to_num(read(np.zeros(1))[0]))
    if start > UNDERFLOW:
        raise Unusable(
            "leaves no unit alive at age 0. Is it a density or the distribution function instead? "
            "Give the chance of surviving, which is 1 - cdf, as sf."
        )
    return log, start


def _check_range(name: str, t: Array, values: Array) -> None:
    """Refuse impossible values, quoting the one whose age is nearest to 1."""
    negative = values * (t if name == "hazard" else 1.0) < -HARMLESS
    above_one = (values > 1 + HARMLESS) & (name == "sf")
    for wrong, rule, remedy in (
        (negative, "negative", "If it should be 0 there, wrap it in np.maximum(..., 0)"),
        (above_one, "above 1", "Give a chance, not a percentage, a count or a density"),
    ):
        if wrong.any():
            i = np.abs(np.log(t[wrong] + TINY)).argmin()
            found = f"{values[wrong][i]:.6g} at age {t[wrong][i]:.6g}"
            raise Unusable(f"cannot be {rule}, but is {found}. {remedy}.")


def _warn_of_changes(name: str, function: Function, law: Law, start: float) -> None:
    """Warn if the life is not just what the function says: it was rescaled, or a gap was filled."""
    alive = float(np.exp(-start))
    if alive < 1 - ACCURACY and not _truncates(name, function, alive, law.median):
        mend = "divide it by" if name == "sf" else "subtract"
        _checks.warn(
            f"{name} gives a chance of {alive:.9g} of being alive at age 0, not 1, so the life is "
            f"rescaled to the units alive then. If you mean that, {mend} its value at 0. If a "
            f"table lacks its first point, add (0, {int(name == 'sf')})."
        )
    if law.lower > 0 and np.isnan(evaluate(name, function, np.array([law.lower / 2]))[0]):
        _checks.warn(
            f"{name} has no value before age {law.lower:.6g}, so no unit is taken to fail before "
            f"then. If you mean that, make it return {int(name == 'sf')} there."
        )


def _truncates(name: str, function: Function, alive: float, median: float) -> bool:
    """Tell whether the units missing at age 0 are the negative part of a whole distribution."""
    from_scipy = hasattr(getattr(function, "__self__", None), "support")
    if from_scipy or alive >= 1 - MOST_BELOW_ZERO:
        with suppress(Exception):  # a function of age need not accept a negative one
            long_ago = evaluate(name, function, np.array([-_FAR_MEDIANS * median]))[0]
            return bool(abs(long_ago - (name == "sf")) < HARMLESS)
    return False


def evaluate(name: str, function: Function, t: Array) -> Array:
    """Call a function on an array if it takes one, or else on each age, with NaN if that fails."""
    with suppress(TypeError, ValueError, ArithmeticError):
        values = np.asarray(function(np.append(t, t.flat[:1])))  # one age would pass for a number
        if values.shape == (t.size + 1,) and values.dtype.kind in "fiub":
            return values[:-1].astype(float).reshape(t.shape)

    def value(age: float) -> Any:
        try:
            return function(age)
        except (ArithmeticError, ValueError):  # the math module's overflow, or its log of 0
            return np.nan

    values = np.array([value(age) for age in t.ravel().tolist()])
    if values.shape != (t.size,) or values.dtype.kind not in "fiub":
        raise TypeError(f"{name} must return one real number for each age.")
    return values.astype(float).reshape(t.shape)


class TabulatedLife(_Family):  # type: ignore[misc]
    """A `Tabulated` law as a SciPy distribution."""

    law: Tabulated

    def freeze(self, *args: Any, **kwds: Any) -> Any:
        """Freeze as usual, and hand the table to the copy that SciPy makes."""
        frozen = super().freeze(*args, **kwds)
        frozen.dist.law = self.law
        return frozen

    def _pdf(self, t: Array) -> Array:
        return self.law.pdf(t)

    def _logpdf(self, t: Array) -> Array:
        logsf = self.law.logsf(t)
        with np.errstate(all="ignore"):
            return np.where(logsf > -np.inf, np.log(self.law.hazard(t)) + logsf, -np.inf)

    def _cdf(self, t: Array) -> Array:
        return self.law.cdf(t)

    def _sf(self, t: Array) -> Array:
        return self.law.sf(t)

    def _logsf(self, t: Array) -> Array:
        return self.law.logsf(t)

    def _ppf(self, p: Array) -> Array:
        return self.law.ppf(p)

    def _isf(self, p: Array) -> Array:
        return self.law.isf(p)

    def _munp(self, n: int) -> float:
        """Return the n-th moment: the integral of n t^(n - 1) sf(t), or inf if that diverges."""
        law = self.law
        if n == 1:
            return law.mean

        def weighted(t: Array) -> list[Array]:
            logs = special.xlogy(n - 1, t / law.median) + law.logsf(t)
            return [n * np.exp(np.minimum(logs, _MOST_LOG))]

        end = _FAR_MEDIANS * law.median
        far = law.edges[(law.edges < end) & (law.sf(law.edges) > 0)][-1:]
        area = Integrals(weighted, np.minimum(law.edges, 10 * end), law.breaks).total[0]
        fades = law.upper < np.inf or (far * weighted(far)[0])[0] < HARMLESS * area
        return float(area * law.median ** (n - 1)) if fades else np.inf
