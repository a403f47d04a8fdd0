"""Fit a life distribution to failure records by maximum likelihood.

``records.py`` checks the columns, ``families.py`` holds each family's likelihood, and
``likelihood.py`` finds its maximum and the confidence limits. ``region.py`` traces the plausible
lives, and ``positions.py`` gives the points of a probability plot.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from relcore import _checks
from relcore._arrays import Array
from relcore._fit import positions, region
from relcore._fit.families import FAMILIES
from relcore._fit.likelihood import limits, maximize
from relcore._fit.records import Records, read_records


@dataclass(frozen=True)
class LifeFit:
    """A fitted life, as returned by :func:`fit_life`.

    Attributes
    ----------
    distribution
        The frozen SciPy distribution, ready to be the ``life`` of any model.
    shape
        Its SciPy shape parameter (for the lognormal, the standard deviation of the log life).
        ``None`` for the exponential, which has none.
    scale
        Its SciPy scale parameter, in the unit of the records.
    log_likelihood
        The maximum of the log-likelihood.
    aic
        Akaike's information criterion. Among fits to the same records, smaller is better.
    units
        The number of units read: the rows, or the sum of their counts.
    failures
        How many of those units failed. Check both against what you expect.
    """

    distribution: Any
    shape: float | None
    scale: float
    log_likelihood: float
    aic: float
    units: int = 0
    failures: int = 0
    _records: Records | None = field(default=None, compare=False)
    _known_shape: bool = field(default=False, compare=False)

    def interval(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Return confidence limits for ``"scale"``, and for ``"shape"`` if that was fitted.

        These are likelihood-ratio limits. With the log-likelihood at a value maximised over the
        other parameter, they enclose the values for which::

            2 * (greatest log-likelihood - log-likelihood at the value) <= chi2.ppf(level, 1)

        A limit is 0 or ``inf`` where the records set none. The level is approximate. In
        simulations, 95% limits held the true value in 94% to 95% of samples with eight or more
        failures, but in about 89% of samples of five lives and 85% of samples of three.

        Parameters
        ----------
        level
            The confidence level, between 0 and 1.

        Returns
        -------
        dict
            The lower and the upper limit, as a pair, under each parameter's name. They take the
            family for granted, and the shape too if it was given.

        Examples
        --------
        >>> import relcore as rc
        >>> fit = rc.fit_life(rc.dataset("bearings")["time"])
        >>> print("{:.2f} to {:.2f}".format(*fit.interval()["shape"]))
        1.50 to 2.79
        """
        level = _checks.number("level", level)
        if not 0 < level < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95; got {level:g}.")
        name = self.distribution.dist.name
        return limits(name, self._held(), self.shape or 1.0, self._known_shape, level)

    def plausible_lives(self, level: float = 0.95) -> Any:
        """Return lives round the edge of the likelihood region, as one SciPy distribution.

        A life is plausible if its log-likelihood is within ``chi2.ppf(level, 1) / 2`` of the
        greatest, which is 1.92 at 95%. The least and the greatest value of a quantity over these
        lives, such as the best age, are its likelihood-ratio limits. The case study builds this
        method step by step.

        Parameters
        ----------
        level
            The confidence level, between 0 and 1.

        Returns
        -------
        frozen distribution
            Its parameters are arrays: 15 shapes, each with its least and its greatest scale. If
            only the scale was fitted, they are that scale and its two limits.

        Raises
        ------
        ValueError
            If the records leave the shape or the scale unbounded.

        Examples
        --------
        >>> import relcore as rc
        >>> lives = rc.fit_life(rc.dataset("bearings")["time"]).plausible_lives()
        >>> ages = rc.AgeReplacement(lives, failure_cost=5, planned_cost=1).optimize().time
        >>> print(f"{ages.min():.0f} to {ages.max():.0f}")
        34 to 55
        """
        family = self.distribution.dist
        bounds = self.interval(level)
        if any(low == 0 or high == np.inf for low, high in bounds.values()):
            raise ValueError("The records leave the shape or the scale unbounded.")
        if self._known_shape:
            return family(*self.distribution.args, scale=[self.scale, *bounds["scale"]])
        edge = region.edge(family.name, self._held(), self.log_likelihood, bounds["shape"], level)
        shapes, scales = np.transpose(edge)
        return family(shapes, scale=scales)

    def plotting_positions(self, *, minimal_repair: bool = False) -> tuple[Array, Array]:
        """Return the ages of failure, and the cumulative hazard that the records show at each.

        On logarithmic axes these are the points of a Weibull probability plot. Compare them with
        ``-distribution.logsf(ages)``. They come from the product-limit estimate, with one extra
        unit at risk so that it never reaches 0, and from Turnbull's algorithm where failures
        were found at inspections. The records say nothing of ages before the first entry, so the
        fitted life stands in for those.

        Parameters
        ----------
        minimal_repair
            True if the rows are a machine's spells between minimal repairs. The cumulative
            hazard is then estimated by the mean number of failures for each machine watched.

        Returns
        -------
        ages, hazard
            Two rising arrays. The share that survives each age is ``exp(-hazard)``.

        Examples
        --------
        >>> import numpy as np
        >>> import relcore as rc
        >>> ages, hazard = rc.fit_life([7, 3, 5]).plotting_positions()
        >>> print(ages, np.exp(-hazard))
        [3. 5. 7.] [0.75 0.5  0.25]
        """
        records = self._held()
        estimate = positions.failures_per_machine if minimal_repair else positions.product_limit
        ages, hazard = estimate(records)
        unseen = -self.distribution.logsf(records.entry.min())
        return ages, unseen + hazard

    def _held(self) -> Records:
        if self._records is None:
            raise ValueError("This LifeFit holds no records. Make it with fit_life.")
        return self._records

    def __repr__(self) -> str:
        shape = "" if self.shape is None else f"{self.shape:.6g}, "
        return (
            f"LifeFit({self.distribution.dist.name}({shape}scale={self.scale:.6g}), "
            f"units={self.units}, failures={self.failures},\n        "
            f"log_likelihood={self.log_likelihood:.2f}, aic={self.aic:.2f})"
        )


def fit_life(
    time: ArrayLike | stats.CensoredData,
    failed: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    family: stats.rv_continuous = stats.weibull_min,
    *,
    count: ArrayLike | None = None,
    last_working: ArrayLike | None = None,
    shape: float | None = None,
) -> LifeFit:
    """Fit a life distribution to records with censoring and late entry.

    The fit maximises the product of one factor for each unit: equation (1) of the case study,
    with a third case for inspections. For a unit watched from age t0 to age t, it is::

        f(t) / (1 - F(t0))             if it failed at t,
        (1 - F(t)) / (1 - F(t0))       if it was still running,
        (F(t) - F(a)) / (1 - F(t0))    if it worked at age a, and was found failed at t.

    Each column is a list, an array or a pandas column, with one row for each unit, or for each
    group of units with the same record.

    Parameters
    ----------
    time
        The age at which the unit failed, was found failed or was last seen running, in any unit
        of time. Or a ``scipy.stats.CensoredData``, in place of all the columns.
    failed
        True or 1 if it failed at that age; False or 0 if it was still running or was removed
        in working order. By default every unit failed. A column that marks the censored or
        suspended units with 1 is the opposite: pass ``censored == 0``.
    entry
        The age at which the unit came under observation. By default all were watched from new.
    family
        ``stats.weibull_min``, ``stats.lognorm``, ``stats.gamma`` or ``stats.expon``, without
        parameters. The location is held at zero.
    count
        The number of units that the row stands for, which may be 0. By default, one.
    last_working
        For a failure found at an inspection, the last age at which the unit was seen working: 0
        (or its entry age) if it passed no inspection, and ``time`` if the age at failure is exact.
        It is ignored for running units. By default all ages are exact.
    shape
        A known SciPy shape parameter. Only the scale is then fitted, and one failure is enough.

    Returns
    -------
    LifeFit
        The maximum-likelihood fit.

    Raises
    ------
    TypeError
        If a column or the family is of the wrong kind.
    ValueError
        If a record is impossible, no unit failed, or the likelihood has no maximum.

    Warns
    -----
    UserWarning
        If the ages look like dates: all lie within a fifth of the greatest, and in the range of
        years, of a spreadsheet's serial days or the like, with too many failures there for luck.
        Also if every unit entered so late that only such a sliver of ages was watched.

    Examples
    --------
    Five units failed in their first five years, and a hundred are still running after six.

    >>> import relcore as rc
    >>> fit = rc.fit_life([1, 2, 3, 4, 5, 6], failed=[1] * 5 + [0], count=[1] * 5 + [100])
    >>> fit
    LifeFit(weibull_min(1.21554, scale=71.8322), units=105, failures=5,
            log_likelihood=-28.97, aic=61.94)
    >>> print(f"{fit.distribution.sf(10):.3f}")
    0.913
    """
    _check_family(family)
    shaped = family.name != "expon"
    if shape is not None:
        if not shaped:
            raise TypeError("shape cannot go with stats.expon, which has none. Leave one out.")
        shape = _checks.number("shape", shape, positive=True)
    known = shape is not None or not shaped
    columns = {"failed": failed, "entry": entry, "count": count, "last_working": last_working}
    records, units = read_records(time, **columns)
    shape, scale, log_likelihood = maximize(family.name, records, shape if shaped else 1.0)
    life = family(shape, scale=scale) if shaped else family(scale=scale)
    aic = 2 * (1 if known else 2) - 2 * log_likelihood
    shape, failures = shape if shaped else None, int(records.count @ records.failed)
    return LifeFit(life, shape, scale, log_likelihood, aic, units, failures, records, known)


def _check_family(family: object) -> None:
    remedy = f"Pass one of stats.{', stats.'.join(FAMILIES)}."
    if not isinstance(family, stats.rv_continuous):
        got = "one whose parameters are already set" if hasattr(family, "dist") else repr(family)
        raise TypeError(f"family must be a SciPy family without parameters, not {got}. {remedy}")
    if family.name not in FAMILIES:
        raise ValueError(f"family {family.name} cannot be fitted. {remedy}")
