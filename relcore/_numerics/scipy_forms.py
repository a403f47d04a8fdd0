"""Make a `Law` of a continuous SciPy distribution, by reading the one function to trust.

A distribution offers a pdf, a cdf and an sf, but may define only one. SciPy fills in the others by
differencing, subtraction or slow quadrature, which lose the tails. So we tabulate the density if
the distribution defines one, since both tails follow from it. If it does not, or the density proves
unusable, we tabulate its cdf or sf. A Weibull or exponential life needs no table.

Both of SciPy's interfaces are read: frozen distributions, and the newer random variables.

References
----------
The documentation of ``scipy.stats.rv_continuous``, under "Subclassing": the methods that a
distribution may define, and that SciPy otherwise supplies.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from relcore._arrays import HARMLESS, Array
from relcore._numerics.description import Axis, Description, Unusable
from relcore._numerics.extent import LEAST_JUMP
from relcore._numerics.law import Law, Weibull
from relcore._numerics.life_from import MOST_BELOW_ZERO, TabulatedLife, evaluate
from relcore._numerics.tabulation import tabulate

_CUMULATIVE = ("cdf", "logcdf", "sf", "logsf")
_NEW_NAMES = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf"}


def parameters(frozen: Any) -> dict[str, Any]:
    """Return the shapes, loc and scale, by name, of a frozen continuous distribution; else {}."""
    if not isinstance(getattr(frozen, "dist", None), stats.rv_continuous):
        return {}
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0.0, "scale": 1.0, **dict(zip(names, frozen.args, strict=False)), **frozen.kwds}
    return {name: given[name] for name in names}


@np.errstate(all="ignore")
def continuous(source: Any, lower: float, upper: float, name: str) -> Law:
    """Return the law of ``source``, whose support has these ends, given that it is positive."""
    if (known := _known_law(source)) is not None:
        return known
    # The chance of a negative value comes from the cdf or sf. If not, it is what the table lacks.
    has_cdf = _defines(source, *_CUMULATIVE)
    below = -np.expm1(-_cumulative(source, np.zeros(1))[0]) if lower < 0 and has_cdf else 0.0
    _check_below(below if upper > 0 else 1.0, name)

    failure = Unusable("defines none of _pdf, _cdf and _sf.")
    for life in _descriptions(source, max(lower, 0.0), upper, below):
        try:
            law = tabulate(life)
            if lower < 0 and not has_cdf:
                below = max(1 - law.mass, 0.0)
            if life.kind == "density" and not abs(law.mass + below - 1) < HARMLESS:
                raise Unusable(
                    f"has a density that integrates to {law.mass + below:.10g}, not 1; scale it, "
                    "or if it has a very narrow peak, define _cdf as well."
                )
            break
        except Unusable as error:
            failure = error
    else:
        raise failure
    _check_below(below, name)
    law.check_digits()

    # SciPy's own draws are kept, unless they would be negative or need a search for each.
    if below <= HARMLESS and _defines(source, "rvs", "ppf"):
        law.source = source
    if hasattr(source, "dist") and not type(source.dist).__module__.startswith("scipy."):
        if lower < 0:
            _check_start(source, life, law.median)
        if has_cdf and _defines(source, "pdf", "logpdf"):
            _check_agreement(source, law, below)
    return law


def _known_law(source: Any) -> Law | None:
    """Return the law if it needs no new table: it has a closed form, or came from `life_from`."""
    family = getattr(source, "dist", None)
    *shapes, loc, scale = [float(x) for x in parameters(source).values()] or [0.0, 1.0]
    if not 0 < scale < np.inf or not np.isfinite(loc):
        raise Unusable("has invalid parameters; its loc and scale must be finite.")
    if isinstance(family, TabulatedLife) and (loc, scale) == (0, 1):
        return family.law
    if type(family) is type(stats.expon) and loc >= 0:
        return Weibull(1.0, loc, scale, exponential=True)
    if type(family) is type(stats.weibull_min) and loc >= 0 and shapes[0] < np.inf:
        return Weibull(shapes[0], loc, scale, exponential=False)
    return None


def _descriptions(source: Any, lower: float, upper: float, below: float) -> Iterator[Description]:
    """Yield the functions of ``source`` that could be tabulated, the best first."""
    family, given = getattr(source, "dist", None), parameters(source)
    if type(family) in (type(stats.studentized_range), type(stats.levy_stable)):
        raise Unusable("is too slow to use: SciPy computes each of its values by a slow integral.")
    # A narrow peak is most likely near loc, or at the quantiles of a mixture's components.
    parts = getattr(source, "components", [])
    near_loc = float(given.get("loc", 0)) + float(given.get("scale", 1)) * np.linspace(-4, 4, 17)
    likely = np.concatenate([near_loc, *(part.icdf(np.r_[1e-6, 0.1:1:0.2]) for part in parts)])
    breaks = np.ravel([part.support() for part in parts])  # these are the breaks of a mixture
    # A histogram breaks at its bins. Should SciPy rename them, the table will find them.
    if family is not None and hasattr(family, "_hbins"):
        breaks = given["loc"] + given["scale"] * family._hbins[np.diff(family._hpdf) != 0]
    describe = partial(Description, axis=Axis(lower, upper), upper=upper, likely_ages=likely)

    # kstwo has a density, but computes it slowly, by differencing its cdf.
    if _defines(source, "pdf", "logpdf") and type(family) is not type(stats.kstwo):
        yield describe("density", partial(_call, source, "logpdf"), breaks)
    if _defines(source, *_CUMULATIVE):
        yield describe("cumulative", partial(_log_cumulative, source, below), breaks)


def _defines(source: Any, *functions: str) -> bool:
    """Tell whether a distribution supplies one of these functions, as a subclass does."""
    family = getattr(source, "dist", None)
    return family is None or any(
        getattr(type(family), f"_{function}") is not getattr(stats.rv_continuous, f"_{function}")
        for function in functions
    )


def _call(source: Any, function: str, t: Array) -> Array:
    """Call one of a distribution's functions, with NaN wherever it overflows."""
    name = function if hasattr(source, "sf") else _NEW_NAMES.get(function, function)
    try:
        return evaluate(name, getattr(source, name), t)
    except TypeError as error:
        raise Unusable(f"cannot be evaluated on a NumPy array: {error}") from error


def _cumulative(source: Any, t: Array) -> Array:
    """Return the cumulative hazard: from the cdf up to the median, and from the sf after it."""
    has, call, H = partial(_defines, source), partial(_call, source), np.full(t.shape, np.nan)
    if has("cdf", "logcdf"):
        H = -np.log1p(-np.minimum(call("cdf", t) if has("cdf") else np.exp(call("logcdf", t)), 1))
    if has("sf", "logsf") and (late := ~(np.log(2) > H)).any():
        H[late] = -call("logsf", t[late]) if has("logsf") else -np.log(call("sf", t[late]))
    return H


def _log_cumulative(source: Any, below: float, t: Array) -> Array:
    """Return the log of the hazard accumulated since age 0, before which ``below`` had failed."""
    return np.asarray(np.log(np.maximum(_cumulative(source, t) + np.log1p(-below), 0.0)))


def _check_below(below: float, name: str) -> None:
    if below > MOST_BELOW_ZERO:
        raise Unusable(
            f"is below zero with probability {below:.2g}, and the limit is {MOST_BELOW_ZERO}. "
            f"To truncate it at 0, pass relcore.life_from(sf={name}.sf) in its place (for one of "
            f"SciPy's newer random variables, sf={name}.ccdf)."
        )


def _check_start(source: Any, life: Description, median: float) -> None:
    """Refuse a formula for positive ages that was left to apply to negative ones."""
    t = median * np.array([-1.0, 1.0])
    if life.kind == "density":
        sound = np.less(*life.log(t))
    else:
        sound = 0 <= _cumulative(source, t)[0] <= 2 * MOST_BELOW_ZERO
    if not sound:
        raise Unusable(
            "is no distribution at negative ages; if it starts at 0, say so with a=0, "
            "as in MyLife(a=0)(scale=10)."
        )


def _check_agreement(source: Any, law: Law, below: float) -> None:
    """Refuse a user's pdf and cdf that describe different lives."""
    t = law.ppf([0.137, 0.473, 0.871])  # not round numbers, where a break might be
    failed = -np.expm1(-_cumulative(source, t))
    given = np.array([failed - below, np.exp(_call(source, "logpdf", t))]) / (1 - below)
    if not np.allclose(given, [law.cdf(t), law.pdf(t)], rtol=LEAST_JUMP, atol=0):
        raise Unusable("has a _pdf that is not the derivative of its _cdf; mend or remove one.")
