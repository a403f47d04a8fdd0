"""Check what a user passes as a life or a service time, and turn it into a `Law`.

A number or a table of times becomes `Atoms`, and a continuous distribution goes to `scipy_forms`.
Anything else is refused, in words that are true of the model that was called. The classes at the
end let each model build its laws once.

References
----------
The documentation of ``scipy.stats``: ``rv_continuous`` and ``rv_discrete`` for frozen
distributions, and the "Random Variable Transition Guide" for the newer interface.
"""

from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from scipy import stats

from relcore import _checks
from relcore._arrays import Array
from relcore._numerics.description import Unusable
from relcore._numerics.law import Atoms, Fixed, Law
from relcore._numerics.scipy_forms import continuous, parameters

Distribution = Any
"""A frozen SciPy distribution, or one of SciPy's random variables."""

_MOST_ATOMS = 1000
"""A discrete service time may span this many values. Each one adds a break to every integral."""
_IF_OBSERVED = (
    " For observed repair or PM times, take times, n = np.unique(observed, return_counts=True), "
    "and pass stats.rv_discrete(values=(times, n / n.sum())). For lives, use relcore.fit_life."
)


def is_distribution(value: object) -> bool:
    """Tell a distribution, frozen or not, from a number or an array."""
    return hasattr(value, "cdf")


def is_discrete(value: Distribution) -> bool:
    """Tell a discrete distribution, of either SciPy interface, from a continuous one."""
    bases = [base.__name__ for base in type(value).__mro__]
    return not hasattr(value, "pdf") or "DiscreteDistribution" in bases


def _frozen(value: Distribution) -> Distribution:
    """Freeze a histogram, a table or a user's subclass that has no parameters to be given."""
    whole = isinstance(value, stats.rv_continuous | stats.rv_discrete) and not value.shapes
    own = not type(value).__module__.startswith("scipy.")
    is_table = isinstance(value, stats.rv_histogram) or hasattr(value, "xk")
    return value() if whole and (own or is_table) else value


def _in_double(value: Distribution) -> Distribution:
    """Freeze again with any float32 parameter widened, or SciPy would round as it goes.

    It would even disagree with itself about where the support ends.
    """
    given = parameters(value)
    kinds = [np.asarray(x).dtype for x in given.values()]
    if not any(kind in (np.float16, np.float32) for kind in kinds):
        return value
    args = [np.asarray(x, dtype=float) for x in value.args]
    return value.dist(*args, **{key: np.asarray(x, dtype=float) for key, x in value.kwds.items()})


def support(value: Distribution, name: str, example: str) -> Array:
    """Return the ends of the support, having checked that ``value`` has valid parameters."""
    if not is_distribution(value) or not hasattr(value, "support"):
        raise TypeError(
            f"{name} must be a SciPy distribution, such as {example}; got {type(value).__name__}."
            + (_IF_OBSERVED if np.iterable(value) and not isinstance(value, str) else "")
        )
    if isinstance(value, stats.rv_continuous | stats.rv_discrete | type):
        raise TypeError(
            f"{name} is an unfrozen distribution; call it with its parameters, as in {example}."
        )
    with np.errstate(all="ignore"):
        ends = np.array(np.broadcast_arrays(*value.support()), dtype=float)
    if np.isnan(ends).any() or (ends[0] == np.inf).any():
        raise ValueError(
            f"{name} has invalid parameters; check that its shape and scale are positive "
            "and finite, and that none is NaN."
        )
    if given := parameters(value):
        _checks.same_labels(**{f"{name}'s {key}": x for key, x in given.items()})
        by_position = len(value.args) == value.dist.numargs + 1 and "scale" not in value.kwds
        if by_position and value.dist.a >= 0 and np.any(value.args[-1]):
            _checks.warn(
                f"The last argument of {name} is its loc, which shifts it, and its scale is 1. "
                "If you meant the scale, write scale=; if you meant a shift, write loc=."
            )
    return ends


def adapt(value: Distribution, name: str, fixed: bool = False, model: str = "") -> Law:
    """Return ``value`` as a `Law`. With ``fixed``, it may be a number or a table of times.

    ``name`` is the argument and ``model`` the class that it was passed to, for the messages.
    """
    items = value.values() if isinstance(value, dict) else value
    if np.iterable(items) and any(map(is_distribution, items)):
        raise TypeError(f"{name} must be one distribution, not several. {_one_at_a_time(model)}")
    if fixed and isinstance(value, Real | np.ndarray) and not np.asarray(value).ndim:
        return Fixed(_checks.number(name, value))
    value = _in_double(_frozen(value))
    example = "stats.weibull_min(2, scale=10)"
    ends = support(value, name, example + (", or one number" if fixed else ""))
    if ends.ndim > 1:
        raise ValueError(f"{name} has array parameters. {_one_at_a_time(model)}")
    if is_discrete(value):
        if fixed:
            return _table(value, ends, name)
        raise TypeError(f"{name} must be continuous, such as {example}. {_if_discrete(model)}")
    try:
        law = continuous(value, float(ends[0]), float(ends[1]), name)
    except Unusable as error:
        raise ValueError(f"{name} {error}") from None
    if not 0 < law.median < np.inf:
        raise ValueError(f"{name} has invalid parameters: its median is {law.median:g}.")
    if law.mean == np.inf:
        raise ValueError(
            f"{name} has an infinite mean, or a tail too heavy to integrate; "
            "choose a lighter tail or truncate it."
        )
    return law


def _one_at_a_time(model: str) -> str:
    """Say what to do with several distributions where one is wanted."""
    if model in ("ColdStandby", "InspectedStandby"):  # a reader may well bring two different lives
        return (
            "Both units are alike here, and the book has no model of unlike units. If all times "
            'are exponential, use "Markov chains" in the Tools chapter; if not, simulate the pair, '
            "for example with SimPy. To compare whole systems, build one model for each."
        )
    return "Take them one at a time, in a loop."


def _if_discrete(model: str) -> str:
    """Say what to do with a life that is counted in steps."""
    if model == "IntervalReliability":
        return (
            "For a life counted in steps, DiscreteIntervalReliability gives the limiting "
            "reliability and the PM age that is best for it, though no costs."
        )
    return (
        "The book has no version of this calculation for a life counted in steps. If a life lasts "
        "many steps, a continuous one is close, and relcore.fit_life fits one to records. If it "
        'lasts few, use the method of "Chains that move in steps" in the Tools chapter.'
    )


def _table(value: Distribution, ends: Array, name: str) -> Atoms:
    """Return the times and chances of a discrete service time."""
    if hasattr(getattr(value, "dist", None), "xk"):
        times, chances = value.dist.xk + (ends[0] - value.dist.xk[0]), value.dist.pk
    elif ends[1] - ends[0] < _MOST_ATOMS:
        times = np.arange(ends[0], ends[1] + 1)
        chances = value.pmf(times)
    else:
        raise TypeError(
            f"{name} must be continuous, or take a limited set of values; list them, as in "
            "stats.rv_discrete(values=([20, 240], [0.8, 0.2]))."
        )
    return Atoms(_checks.numbers(name, times[chances > 0]), chances[chances > 0] / chances.sum())


class WithLife:
    """A model with a ``life``."""

    life: Distribution

    @cached_property
    def _life(self) -> Law:
        return adapt(self.life, "life", model=type(self).__name__)

    def __getstate__(self) -> dict[str, object]:
        """Pickle the law too if SciPy may lose the life's parameters, as of a random variable."""
        if not hasattr(self.life, "dist"):
            _ = self._life
        return vars(self)


class WithRepair(WithLife):
    """A model whose ``repair`` also takes time."""

    repair: Distribution | float

    @cached_property
    def _repair(self) -> Law:
        if isinstance(self.repair, Real) and self.repair == np.inf:
            # A million mean lives outlast any spare, and so can stand for no repair at all.
            raise ValueError(
                "repair must be finite. For units that are never repaired, pass a time that "
                f"outlasts them, such as repair={1e6 * self._life.mean:.0e}. Results about the "
                "first failure are then right, but long-run results have no meaning."
            )
        return adapt(self.repair, "repair", fixed=True, model=type(self).__name__)


class WithPM(WithRepair):
    """A model whose ``pm`` also takes time: as long as a repair, if it is None."""

    pm: Distribution | float | None

    @cached_property
    def _pm(self) -> Law:
        if self.pm is None:
            return self._repair
        if isinstance(self.pm, Real) and self.pm == np.inf:
            raise ValueError(
                "pm must be finite: it is how long a PM takes. For no PM, leave pm out, and "
                "leave the age at which PM is due at its default, inf."
            )
        return adapt(self.pm, "pm", fixed=True, model=type(self).__name__)
