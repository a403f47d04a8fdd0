r"""Fit a life distribution to failure records by maximum likelihood.

A unit watched from age :math:`e` to age :math:`t` contributes :math:`f(t) / \bar F(e)` to the
likelihood if it failed at :math:`t`, and :math:`\bar F(t) / \bar F(e)` if it was still running.
"""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike
from scipy import stats

from relcore._fit.likelihood import FAMILIES, maximize
from relcore._fit.records import read_records

__all__ = ["LifeFit", "fit_life"]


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
    """

    distribution: Any
    shape: float | None
    scale: float
    log_likelihood: float
    aic: float

    def __repr__(self) -> str:
        shape = "" if self.shape is None else f"{self.shape:.6g}, "
        return (
            f"LifeFit({self.distribution.dist.name}({shape}scale={self.scale:.6g}), "
            f"log_likelihood={self.log_likelihood:.2f}, aic={self.aic:.2f})"
        )


def fit_life(
    time: ArrayLike,
    failed: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    family: stats.rv_continuous = stats.weibull_min,
) -> LifeFit:
    """Fit a life distribution to records with right censoring and late entry.

    Each column is a list, an array or a pandas column, with one row for each unit.

    Parameters
    ----------
    time
        The age at which the unit failed or was last seen running, in any unit of time.
    failed
        True or 1 if it failed at that age; False or 0 if it was still running or was removed
        in working order. By default every unit failed.
    entry
        The age at which the unit came under observation. By default all were watched from new.
    family
        ``stats.weibull_min``, ``stats.lognorm``, ``stats.gamma`` or ``stats.expon``, without
        parameters. The location is held at zero.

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

    Examples
    --------
    Five units failed in their first five years, and a hundred are still running after six.

    >>> import relcore as rc
    >>> fit = rc.fit_life([1, 2, 3, 4, 5] + [6] * 100, failed=[True] * 5 + [False] * 100)
    >>> fit
    LifeFit(weibull_min(1.21554, scale=71.8322), log_likelihood=-28.97, aic=61.94)
    >>> print(f"{fit.distribution.sf(10):.3f}")
    0.913
    """
    _check_family(family)
    shape, scale, log_likelihood = maximize(family.name, read_records(time, failed, entry))
    shapes = () if shape is None else (shape,)
    aic = 2 * (len(shapes) + 1) - 2 * log_likelihood
    return LifeFit(family(*shapes, scale=scale), shape, scale, log_likelihood, aic)


def _check_family(family: object) -> None:
    choices = ", ".join(f"stats.{name}" for name in FAMILIES)
    if not isinstance(family, stats.rv_continuous):
        got = "one whose parameters are already set" if hasattr(family, "dist") else repr(family)
        raise TypeError(
            f"family must be a SciPy family without parameters, not {got}. Pass one of {choices}."
        )
    if family.name not in FAMILIES:
        raise ValueError(f"family {family.name} cannot be fitted. Pass one of {choices}.")
