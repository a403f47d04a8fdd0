"""Read a life's function on panels, and fit a Chebyshev series to y = log H on each.

Here H is the cumulative hazard, and y is taken as a function of the stretched time u of `Axis`. For
a Weibull life that is a straight line, as on Weibull paper, and for most other lives it bends
gently, so a few panels cover hundreds of powers of ten. Each panel has a second series for the
slope of y, which gives the failure rate. A panel is rough until both fit.

A density or a failure rate must first be integrated to give H. That is done in logarithms, so that
neither tail underflows.

A formula such as exp(t) - 1 loses digits to rounding, and no splitting can fit such noise. So where
a series misfits, the noise is measured, and the series need fit no better than that.

References
----------
R. Pachón, R. B. Platte and L. N. Trefethen, "Piecewise-smooth chebfuns", *IMA Journal of Numerical
Analysis* 30 (2010), 898-916: piecewise Chebyshev series, with breaks that are found automatically.
"""

from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from relcore._arrays import EPS, HUGE, Array
from relcore._numerics.description import Description
from relcore._numerics.quadrature import basis, gauss, misfit, series_at

Mask = NDArray[np.bool_]

SIZE = 16
"""The number of nodes on a panel, and so of terms in its series."""
_POINTS, _TO_SERIES = basis(SIZE)
_DIFFERENTIATE = np.c_[chebyshev.chebder(np.eye(SIZE), axis=1), np.zeros(SIZE)]
AT_LEFT_EDGE = (-1.0) ** np.arange(SIZE)
"""The Chebyshev polynomials at a panel's left edge. At its right edge, all are 1."""

# Fitting.
_TOLERANCE = 2e-13
"""The error allowed in y. It grows with shrinkage, since what will not fit may be noise."""
LOOSEST = 1e-10
"""It grows no further than this, which leaves results their promised eight digits."""
_NOISE_MARGIN = 20
"""Noise is estimated only roughly, so a misfit this many times as large is put down to it."""
_SLOPE_MARGIN = 30
"""Differentiating magnifies an error about this many times."""
_SLOPE_CANCELS = 200
"""Beyond this H, density / survival gives a worse failure rate than the series' derivative."""
_PROBE = 1e-4
"""Noise is measured while y moves so far: too little to bend, yet many steps of such rounding."""
_PROBE_OF_PANEL = 100
"""Where y is nearly level, it is measured on one part in so many of the panel."""
_NOISE_SPREADS = 10
"""Noise leaves steps at the edges, and errors in the slope, about this many times its size."""
_CYCLE = 1e-3
"""A rate that strays further than this probably has a fast cycle, which splitting can follow."""

# Integrating.
LOST_IN_SUM = 36.0
"""In a sum, a term exp(36) times smaller changes only the last digit."""
_PLAIN_FIT = 1e-6
"""A function is interpolated in place of its logarithm only if it fits at least this well."""

# Splitting.
NARROWEST = 1e-13
"""The relative width at which a panel has too few floats to be split."""
_FEW_ROUGH = 20
"""So few rough panels can each be split into many parts at little cost."""
_HOLDS_BREAK = 64
"""A panel that is still rough when it has shrunk so far probably holds a break."""


class Span(NamedTuple):
    """The first and last ages of a table. Panels outside them only supply part of an integral."""

    start: float
    stop: float


class Panels:
    """The panels between ``edges``. Every other array has a row for each panel.

    Attributes
    ----------
    t, values, y
        The ages of the nodes, the readings there, and y there.
    width, shrinkage
        A panel's width in u, and how many times narrower it is than the one it first came from.
    noise
        The noise in its readings, or 0 if none was needed to explain a misfit.
    series, slopes, rough
        The series of y and of its slope, and whether either does not fit yet.
    mass
        The integral of a density, or else 1.
    """

    def __init__(self, life: Description, edges: Array) -> None:
        self.life, self.edges = life, edges
        count = len(edges) - 1
        self._first_width = life.axis.between(self.left, self.right)
        self.values = np.empty((count, SIZE))
        self._areas = np.empty((count, SIZE - 1))
        self.noise = np.zeros(count)
        self._update(new=np.ones(count, bool))

    @property
    def left(self) -> Array:
        """Each panel's first age."""
        return self.edges[:-1]

    @property
    def right(self) -> Array:
        """Each panel's last age."""
        return self.edges[1:]

    @property
    def late(self) -> Mask:
        """Whether each panel starts after H has passed 1."""
        return self.y[:, 0] > 0

    @property
    def effect(self) -> Array:
        """How far the survival moves for each unit of error in y, which is H exp(-H)."""
        y = self.y[:, SIZE // 2]
        return np.asarray(np.exp(y - np.exp(y)))

    @property
    def noise_in_y(self) -> Array:
        """How far the noise in each panel's readings moves y.

        Beside a zero of a failure rate, the rate has few digits left. But it adds almost nothing to
        H there, so its noise counts only in proportion to the slope of y.
        """
        if self.life.kind != "rate":
            return self.noise
        slope = np.exp(self.values - self.y).max(axis=1)
        return np.asarray(self.noise * np.fmin(slope, 1.0))

    @property
    def error(self) -> Array:
        """The error that noise may leave in results that rest on each panel's y or its slope."""
        return _NOISE_SPREADS * self.noise_in_y

    def within(self, start: float, stop: float) -> Mask:
        """Tell which panels lie between two edges."""
        return (self.left >= start) & (self.right <= stop)

    def nodes(self, chosen: Mask) -> tuple[Array, Array]:
        """Return the age and H at every node of the ``chosen`` panels, in order."""
        return self.t[chosen].ravel(), np.exp(self.y[chosen]).ravel()

    def up_to(self, age: float) -> "Panels":
        """Return a copy that ends at this age, with its last panel read again."""
        other = copy(self)
        other._move_edges(np.append(self.edges[self.edges < age], age))
        other._update(new=other.right == age)
        return other

    def split(self, chosen: Mask, first_edge: float) -> None:
        """Split the ``chosen`` panels, and drop any before ``first_edge``.

        The other panels keep their readings.
        """
        hold_breaks = (self.shrinkage[chosen] >= _HOLDS_BREAK).all()
        few = chosen.sum() <= _FEW_ROUGH
        parts = 16 if few and hold_breaks else 4  # more parts find a break sooner
        steps = self.width[chosen, None] * np.arange(1, parts) / parts
        cuts = self.life.axis.advance(self.left[chosen, None], steps)

        parent = self._move_edges(np.union1d(self.edges[self.edges >= first_edge], cuts))
        self._update(new=chosen[parent])

    def _move_edges(self, edges: Array) -> NDArray[np.intp]:
        """Let each panel inherit from the old one that it starts in, and return those."""
        parent = np.searchsorted(self.edges, edges[:-1], side="right") - 1
        self.edges = edges
        self._first_width = self._first_width[parent]
        self.values = self.values[parent]
        self._areas = self._areas[parent]
        self.noise = self.noise[parent]
        return parent

    def _update(self, new: Mask) -> None:
        """Read the ``new`` panels, and fit all: an integral carries a change to the others."""
        self._read(new)
        slope = self._find_y(new)
        steepness = np.ptp(self.y, axis=1) / self.width
        blur = self._blur(steepness)
        self._measure_noise(new, steepness, blur)
        self._fit(slope, blur + self.noise[:, None])

    def _read(self, new: Mask) -> None:
        """Place the nodes, and read the function at those of the ``new`` panels."""
        axis = self.life.axis
        self.width = axis.between(self.left, self.right)
        self.shrinkage = self._first_width / self.width
        left, right = self.left[:, None], self.right[:, None]
        t = axis.advance(left, self.width[:, None] * (_POINTS + 1) / 2)
        # The end nodes move just inside, to see their own side of a jump.
        self.t = np.clip(t, left * (1 + 2 * EPS), right * (1 - 2 * EPS))
        self.values[new] = self.life.read(self.t[new])

    def _find_y(self, new: Mask) -> Array | None:
        """Turn the readings into y. Return its slope, if they give that too.

        The integral of a failure rate is H itself. A density is integrated from both ends, to give
        the chances F and S of failing before and after each node. Then H = log(1 + F / S), which
        needs no subtraction, and is right even if the density does not integrate to 1.
        """
        values, areas, width = self.values, self._areas, self.width
        self.y, self.mass = values, 1.0
        if self.life.kind == "cumulative":
            return None

        areas[new] = _log_areas(values[new]) + np.log(width[new, None] / 2)
        before = _log_integral(values, areas, width[0])
        if self.life.kind == "rate":
            self.y = before
            return np.asarray(np.exp(values - before))

        after = np.flip(_log_integral(np.flip(values), np.flip(areas), width[-1]))
        odds = before - after
        early = before < after - LOST_IN_SUM  # then H is F / S, which may be too small for a float
        self.y = np.where(early, odds, np.log(np.logaddexp(0, odds)))
        self.mass = float(np.exp(np.logaddexp(before, after)[0, 0]))
        return np.asarray(np.exp(values - after - self.y))

    def _blur(self, steepness: Array) -> Array:
        """Return the error that rounding y and the age leaves at each node of any function."""
        from_age = steepness[:, None] * self.t / self.life.axis.pace(self.t)
        return np.asarray(EPS * (np.abs(self.y) + 1 + from_age))

    def _measure_noise(self, new: Mask, steepness: Array, blur: Array) -> None:
        """Measure the noise on those ``new`` panels whose readings no series fits."""
        error = misfit(self.values @ _TO_SERIES)
        misfits = error > _TOLERANCE + _NOISE_MARGIN * blur.min(axis=1)
        suspect = new & misfits
        self.noise[new] = 0.0
        if self.life.kind == "density" or not suspect.any():
            return
        span = np.fmin(_PROBE / steepness, self.width / _PROBE_OF_PANEL)
        five_nodes = self.t[suspect, 2::3]
        self.noise[suspect] = self.life.noise(five_nodes, span[suspect, None])
        unexplained = error > _NOISE_MARGIN * self.noise
        cycle = (self.life.kind == "rate") & (self.noise > _CYCLE)
        self.noise[unexplained | cycle] = 0.0

    def _fit(self, slope: Array | None, noise: Array) -> None:
        """Fit both series, and find the rough panels. ``noise`` is given at each node."""
        at_left = self.y[:, :1]
        series = (self.y - at_left) @ _TO_SERIES
        series[:, :1] += at_left
        allowed = np.minimum(_TOLERANCE * self.shrinkage, LOOSEST)
        allowed += _NOISE_MARGIN * noise.min(axis=1)
        self.rough = ~(misfit(series) < allowed)

        self.series = _without_noise(series, noise.mean(axis=1, keepdims=True))
        self.slopes = self.series @ _DIFFERENTIATE * 2 / self.width[:, None]
        if slope is not None:
            self._fit_slope(slope, allowed)
        self.rough &= self.right > self.left * (1 + NARROWEST)

    def _fit_slope(self, slope: Array, allowed_in_y: Array) -> None:
        """Fit the slope that a density or a rate gave, where it is better than the derivative."""
        H = np.exp(self.y)
        is_rate = self.life.kind == "rate"
        better = is_rate | (H[:, -1] < _SLOPE_CANCELS)
        self.slopes[better] = slope[better] @ _TO_SERIES

        cancelled = 1.0 if is_rate else np.maximum(H[:, 0], 1.0)
        allowed = _SLOPE_MARGIN * allowed_in_y * cancelled * slope.max(axis=1)
        allowed += EPS / 2 / self.width  # an error that moves y so little changes no digit of H
        self.rough |= better & ~(misfit(self.slopes) <= allowed)


def _without_noise(series: Array, noise: Array) -> Array:
    """Drop the last terms where they are only noise, which differentiating would magnify."""
    signal = np.abs(series) > noise / 2
    signal[:, 0] = True
    up_to_last_signal = np.logical_or.accumulate(signal[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(series * up_to_last_signal)


def _log_areas(values: Array) -> Array:
    """Return the log of the integral of exp(values) between the nodes of panels [-1, 1]."""
    top = values.max(axis=1, keepdims=True)
    below = np.nan_to_num(values - top, nan=-np.inf, neginf=-np.inf)
    plain = np.exp(below) @ _TO_SERIES
    logged = below @ _TO_SERIES

    # A function that touches zero has no smooth logarithm, and is interpolated as it is.
    log_fits_better = misfit(logged) < misfit(plain)
    plain_fits = misfit(plain) < _PLAIN_FIT
    has_zero = ~np.isfinite(below).all(axis=1)
    as_is = has_zero | (plain_fits & ~log_fits_better)
    series = np.where(as_is[:, None], plain, logged)

    # Integrate from the higher node, and only as far as the function counts.
    rise = np.nan_to_num(np.diff(below, axis=1)) * ~as_is[:, None]
    length = np.diff(_POINTS) * np.minimum(1, LOST_IN_SUM / np.abs(rise))
    start = np.where(rise > 0, _POINTS[1:] - length, _POINTS[:-1])
    points, weights = gauss(18)  # enough for an exponential that falls so far
    x = start[..., None] + length[..., None] * points
    panel = np.arange(len(values))[:, None, None]
    logs = series_at(series[None], panel, x)[0]
    logs[as_is] = np.log(np.maximum(logs[as_is], 0.0))
    logs = np.clip(logs, -HUGE, 1.0)
    peak = logs.max(axis=-1)
    scaled_mean = np.exp(logs - peak[..., None]) @ weights
    return np.asarray(top + peak + np.log(length * scaled_mean))


def _log_integral(values: Array, areas: Array, first_width: float) -> Array:
    """Return the log of the integral up to each node, estimating the part before the first."""
    # Measure the growth up to node 4: the first few are too close together to show it.
    distance = first_width * (_POINTS[4] + 1) / 2
    growth = (values[0, 4] - values[0, 0]) / distance
    outside = values[0, 0] - np.log(growth) if growth > 0 else -np.inf  # as if a power of age
    running = np.logaddexp.accumulate(np.append(outside, areas))
    # A panel's last node is the next one's first.
    first_node = np.arange(len(values)) * (SIZE - 1)
    return np.asarray(running[first_node[:, None] + np.arange(SIZE)])
