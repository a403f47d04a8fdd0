"""Hold any duration in one form, a `Law`, so that no model need ask what family it is from.

A law is defined by its cumulative hazard H(t) = -log P(X > t). The rest follows:

    sf = exp(-H),    cdf = -expm1(-H),    pdf = H' exp(-H).

H keeps the digits of both tails. Early on it equals the tiny cdf, which 1 - sf would round to 0.
Late on it is a moderate number where sf itself underflows.

References
----------
M. Mächler, "Accurately computing log(1 - exp(-|a|))", a vignette of the R package Rmpfr, 2012:
why the two tails need ``expm1`` and ``log1p``.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relcore import _checks
from relcore._arrays import HARMLESS, HUGE, TINY, Array
from relcore._numerics.quadrature import Integrals, Integrands, gauss

UNDERFLOW = 690.0
"""The cumulative hazard at which survival, about 1e-300, runs out of floating-point range."""
NEGLIGIBLE_HAZARD = 45.0
"""This much more cumulative hazard leaves 3e-20 of the units: too few to change any sum."""

_CHANCES = np.array([1e-12, 1e-9, 1e-6, 1e-4, 1e-2, 0.1, 0.25, 0.5])
_LEVELS = np.r_[-np.log1p(-_CHANCES[:-1]), -np.log(_CHANCES[::-1])]
"""The cumulative hazards at which those chances are left in the lower tail, and in the upper."""
_DOUBLINGS = 2.0 ** np.r_[0:12, 12:1020:2]
"""Steps beyond the last quantile, growing fast enough to reach the largest float."""
_NARROW_PEAK = 0.1
"""A peak of smaller relative width acts much like an atom, and could slip between two nodes."""
_SLIVER, _SLIVER_AT_ZERO = 2.0**-32, 1e-20
"""The width over which a spike is levelled, relative to its time, or at zero to the median.

A million floats still fit in the first, and moving probability so short a way changes no result.
"""
_SPIKE_RISE = 1e-6
"""A density that rises by this share across a few slivers is taken to be heading for infinity."""
_CANCELLATION = 1e-3
"""A difference smaller than this share of its terms has lost three digits, and is avoided."""
_SPANS_FROM_BREAK = 20
"""This many spans from any break, a four-point Gauss rule over one span is exact to rounding."""


class Law(ABC):
    """A distribution between ``lower`` and ``upper``. Its methods give no floating-point warnings.

    A subclass supplies the four abstract methods. Integrals and searches start from `edges`, and
    take care at `breaks`, where the density may jump, turn a corner or become infinite.
    """

    lower: float
    upper: float
    inner_breaks: ArrayLike = ()
    """The breaks between ``lower`` and ``upper``."""
    atoms: tuple[tuple[float, float], ...] = ()
    """Each time that has a probability of its own, with that probability."""
    doubt = 0.0
    """The error that rounding in the user's function may have left in the chance of survival."""

    @abstractmethod
    def logsf(self, t: ArrayLike) -> Array:
        """Return log P(X > t), which is minus the cumulative hazard."""

    @abstractmethod
    def hazard(self, t: ArrayLike) -> Array:
        """Return the failure rate: its limit at inf, and inf past the end of the support."""

    @abstractmethod
    def age_at_hazard(self, h: ArrayLike) -> Array:
        """Return the age at which the cumulative hazard reaches h."""

    @abstractmethod
    def sample(self, size: int, rng: np.random.Generator) -> Array:
        """Draw values."""

    def tail_error(self, t: ArrayLike) -> Array:
        """Estimate the error of H where its late tail is noisy or extrapolated; elsewhere 0."""
        return np.zeros(np.shape(t))

    def late_detail(self) -> Array:
        """Return ages that follow any ripple of the failure rate past the last quantile."""
        return np.empty(0)

    def cdf(self, t: ArrayLike) -> Array:
        """Return P(X <= t)."""
        return np.asarray(0.0 - np.expm1(self.logsf(t)))

    def sf(self, t: ArrayLike) -> Array:
        """Return P(X > t)."""
        return np.asarray(np.exp(self.logsf(t)))

    def pdf(self, t: ArrayLike) -> Array:
        """Return the density."""
        alive = self.sf(t)
        return np.asarray(np.where(alive > 0, self.hazard(t), 0.0) * alive)

    def ppf(self, p: ArrayLike) -> Array:
        """Return the time with probability p below it."""
        with np.errstate(divide="ignore"):
            return self.age_at_hazard(-np.log1p(-np.asarray(p)))

    def isf(self, p: ArrayLike) -> Array:
        """Return the time with probability p above it."""
        with np.errstate(divide="ignore"):
            return self.age_at_hazard(-np.log(p))

    @cached_property
    def _quantiles(self) -> Array:
        """Fifteen quantiles, from deep in the lower tail to deep in the upper."""
        return self.age_at_hazard(_LEVELS)

    @cached_property
    def median(self) -> float:
        """The median, which sets the scale of time."""
        return float(self._quantiles[len(_LEVELS) // 2])

    @cached_property
    def lived(self) -> Integrals:
        """The integral of the survival function: up to t, it is E[min(X, t)]."""
        return Integrals(lambda t: [self.sf(t)], self.edges, self.breaks)

    @cached_property
    def mean(self) -> float:
        """The mean, or inf if the tail is too heavy to integrate: t sf(t) does not fade."""
        area = self.lived.total[0]
        remainder = (self.edges * self.sf(self.edges))[self.sf(self.edges) > 0][-1]
        return float(area) if self.upper < np.inf or remainder < HARMLESS * area else np.inf

    @cached_property
    def breaks(self) -> Array:
        """Zero, the finite ends of the support, and the breaks between them."""
        ends = np.union1d([0.0, self.lower, self.upper], self.inner_breaks)
        return np.asarray(ends[np.isfinite(ends)], dtype=float)

    @cached_property
    def _peaks(self) -> tuple[Array, Array]:
        """Each peak's median, and its relative width: its interquartile range over its median."""
        low, middle, high = self._quantiles[len(_LEVELS) // 2 + np.array([[-1], [0], [1]])]
        return middle, (high - low) / middle

    @cached_property
    def peak_width(self) -> float:
        """The relative width of the narrowest peak of the density."""
        return float(self._peaks[1].min())

    @cached_property
    def narrow_peaks(self) -> Array:
        """The times at which the density has a narrow peak."""
        medians, widths = self._peaks
        return medians[widths < _NARROW_PEAK]

    @cached_property
    def edges(self) -> Array:
        """Times from 0 to where survival ends, close enough that no feature hides between two.

        They are the breaks, the quantiles, and then ever longer steps until survival underflows.
        """
        quantiles = self._quantiles[self._quantiles < HUGE]
        with np.errstate(over="ignore"):
            far = quantiles[-1] + (quantiles[-1] - quantiles[-2]) * _DOUBLINGS
        far = far[far < min(self.upper, HUGE)]
        gone = np.append(self.logsf(far) < -UNDERFLOW, True)
        edges = [self.breaks, self._spikes[:2].ravel(), quantiles, far[: gone.argmax() + 1]]
        return np.unique(np.concatenate(edges))

    @cached_property
    def _spikes(self) -> Array:
        """The start, end and mean density of a sliver beside each point of infinite density.

        Only a break can be such a point, so both sides of each break are tried.
        """
        breaks = np.tile(self.breaks, 2)
        slivers = np.where(breaks > 0, breaks * _SLIVER, _SLIVER_AT_ZERO * self.median)
        slivers *= np.repeat([1, -1], len(self.breaks))
        at, near, far = self.pdf(breaks + slivers * np.array([[0], [1], [8]]))
        climbing = near > (1 + _SPIKE_RISE) * far + _SPIKE_RISE / self.median
        spiked = climbing | ((at == np.inf) & (near > 0))
        a, b = np.sort([breaks, breaks + slivers], axis=0)[:, spiked]
        before = self.logsf(a)
        return np.array([a, b, -np.exp(before) * np.expm1(self.logsf(b) - before) / (b - a)])

    def density(self, t: Array) -> Array:
        """Return the density for use in integrals.

        It is `pdf`, except beside a point of infinite density, which no polynomial can fit. There
        it is replaced over a sliver of time by its mean, so the probability stays the same.
        """
        values = self.pdf(t)
        for start, end, level in self._spikes.T:
            values[(t >= start) & (t <= end)] = level
        return values

    def hazard_over(self, t: Array, span: float) -> Array:
        """Return H(t + span) - H(t), accurately even for a tiny span.

        Where the subtraction would cancel, the failure rate is integrated over the span instead.
        """
        if span == 0:
            return np.zeros(np.shape(t))
        end = self.logsf(t + span)
        with np.errstate(invalid="ignore"):
            gain = np.array(self.logsf(t) - end)
        margin = _SPANS_FROM_BREAK * span
        near_break = self.breaks.searchsorted(t - margin) < self.breaks.searchsorted(t + margin)
        cancels = ~(gain > -_CANCELLATION * end) & ~near_break
        if cancels.any():
            points, weights = gauss(4)
            gain[cancels] = span * self.hazard(t[cancels, None] + span * points) @ weights
        return np.where(np.isnan(gain), np.inf, np.maximum(gain, 0.0))

    def _log_weight(self, t: Array) -> Array:
        """Weight survival by age, as a heavy tail makes up in length what it lacks in height."""
        return np.asarray(self.logsf(t) + np.log(np.maximum(t / self.median, 1.0)))

    def tail_end(self, t: Array) -> Array:
        """Return an edge at which a sum or integral of survival from t onwards may stop."""
        falling = np.maximum.accumulate(self._log_weight(self.edges)[::-1])[::-1]
        index = np.searchsorted(-falling, NEGLIGIBLE_HAZARD - self.logsf(t))
        return np.asarray(self.edges[np.minimum(index, len(self.edges) - 1)])


class Weibull(Law):
    """The Weibull family, the exponential included, whose cumulative hazard is a power."""

    def __init__(self, shape: float, lower: float, scale: float, *, exponential: bool) -> None:
        self.lower, self.upper = lower, np.inf
        self._shape, self._scale, self._exponential = shape, scale, exponential

    def _standard(self, t: ArrayLike) -> Array:
        return np.asarray(np.maximum(np.subtract(t, self.lower), 0.0) / self._scale)

    def logsf(self, t: ArrayLike) -> Array:
        """Return log P(X > t)."""
        with np.errstate(over="ignore"):
            return np.asarray(-(self._standard(t) ** self._shape))

    def hazard(self, t: ArrayLike) -> Array:
        """Return the failure rate."""
        with np.errstate(all="ignore"):
            rate = self._shape / self._scale * self._standard(t) ** (self._shape - 1)
        return np.where(np.less(t, self.lower), 0.0, rate)

    def age_at_hazard(self, h: ArrayLike) -> Array:
        """Return the age at which the cumulative hazard reaches h."""
        with np.errstate(over="ignore"):
            return np.asarray(np.power(h, 1 / self._shape) * self._scale + self.lower)

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        """Draw the values that SciPy would."""
        if self._exponential:
            return self.age_at_hazard(rng.standard_exponential(size))
        return self.ppf(rng.random(size))


class Atoms(Law):
    """A duration that takes one of a few values. They are ``atoms``, and no part of ``pdf``."""

    def __init__(self, times: Array, chances: Array) -> None:
        self.atoms = tuple(zip(times.tolist(), chances.tolist(), strict=True))
        self._times = times
        below, above = chances.cumsum()[:-1], chances[::-1].cumsum()[-2::-1]
        self._logsf = np.r_[0.0, -np.log1p(below / above), -np.inf]
        self.lower, self.upper = float(times[0]), float(times[-1])
        self.mean = float(times @ chances)
        self.edges = self.breaks = np.union1d(0.0, times)
        self.narrow_peaks, self.peak_width, self._spikes = np.empty(0), np.inf, np.empty((3, 0))

    def logsf(self, t: ArrayLike) -> Array:
        """Return log P(X > t)."""
        return np.array(self._logsf[np.searchsorted(self._times, np.asarray(t), side="right")])

    def hazard(self, t: ArrayLike) -> Array:
        """Return the failure rate between the atoms."""
        return np.where(np.less(t, self.upper), 0.0, np.inf)

    def age_at_hazard(self, h: ArrayLike) -> Array:
        """Return the first time at which the cumulative hazard is h or more."""
        return np.array(self._times[np.searchsorted(-self._logsf[1:], np.asarray(h))])

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        """Draw values."""
        return np.full(size, self.lower) if len(self.atoms) == 1 else self.ppf(rng.random(size))


class Fixed(Atoms):
    """A duration known in advance."""

    def __init__(self, duration: float) -> None:
        super().__init__(np.array([duration], dtype=float), np.ones(1))


def integrate(
    integrands: Integrands, *laws: Law, extra: ArrayLike = (), tails: bool = False
) -> Integrals:
    """Integrate over [0, inf), from the edges of all the ``laws`` and any ``extra`` ones."""
    edges = np.concatenate([np.asarray(extra, dtype=float), *(law.edges for law in laws)])
    breaks = np.concatenate([law.breaks for law in laws])
    return Integrals(integrands, edges[(edges >= 0) & (edges < np.inf)], breaks, tails=tails)


def check_tail(life: Law, T: Array, what: str = "T") -> None:
    """Refuse a T so far in the tail that the cumulative hazard there is only a guess.

    If only a few of its digits are in doubt, warn. ``what`` is the name of T in the message.
    """
    T = T[life.upper > T]
    hazard = -life.logsf(T)
    with np.errstate(all="ignore"):
        doubt = np.where(np.isfinite(hazard), life.tail_error(T) / (hazard + TINY), np.inf)
    _checks.judge(
        doubt.max(initial=0),
        f"{what} is beyond the ages at which the survival of life can be computed accurately. "
        "Give the life by its failure rate, with life_from(hazard=...), or keep to shorter times.",
    )
