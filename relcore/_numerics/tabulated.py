"""Look a life's functions up in its table.

The table holds y = log H, where H is the cumulative hazard, as a function of the stretched time u
of `Axis`. Each panel has a Chebyshev series for y, and another for its slope, which gives the
failure rate. `tabulation` builds it. Beyond both ends of the table, H is continued as a power of
age.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from relcore import _checks
from relcore._arrays import ACCURACY, HUGE, MISLEADING, TINY, Array
from relcore._numerics.description import Description, Rounded
from relcore._numerics.extent import LEAST_JUMP
from relcore._numerics.law import NEGLIGIBLE_HAZARD, Law
from relcore._numerics.panels import SIZE
from relcore._numerics.quadrature import series_at, vandermonde

# The inverse.
_STEPS = 64
"""The inverse starts from y at this many steps in each panel, and then needs few corrections."""
_AT_STEPS = vandermonde(np.linspace(-1, 1, _STEPS + 1)[:-1], SIZE).T
_LEAST_SECANT = 1e-11
"""A secant whose ends differ in y by less than this has a slope that is mostly rounding."""
_IN_CACHE = 8192
"""So many values are inverted at a time, to stay in the processor's cache."""

# The tails.
_START_RISE = 4
"""The most of y over which the early power is measured. More would reach into the body."""
_START_STRETCH, _END_STRETCH = 3.0, 8.0
"""Likewise the most of u, for the early power and the late one."""
_WHOLE_POWER = 1e-5
"""An early power that is relatively so near a whole number is that number, but for rounding."""
_LEVEL_POWER = 1e-3
"""A late power that is further than this from 1 is no constant rate, however unsure its fit."""
_SAME_POWER = 1e-9
"""One that is nearer than this is a constant rate, however sure its fit."""
_CYCLE_TURNS = 4
"""A slope that turns so often while H last doubles has a cycle."""
_LEAST_RIPPLE = 1e-3
"""A smaller relative change of that slope could be noise."""
_GUESSED = 1e-3
"""An extrapolated H with a larger error than this is a mere guess."""

# Peaks and fine detail.
_BODY = -14, 2.6
"""The range of y in which to look for peaks. It leaves about 1e-6 of probability on each side."""
_PEAK_STRIDE = 8
"""Every eighth step of the table is enough to show the peaks."""
_LEAST_PEAK = 1e-4
"""A peak needs this much probability to matter."""
_MANY_BREAKS = 8
"""With more breaks than this, they mark the peaks anyway."""
_CROWDED = 6
"""More edges of the table than this between two quantiles show a feature that those would miss."""


class Doubt(NamedTuple):
    """The error that rounding in a life's function may leave in results, and where it is worst."""

    error: float
    age: float


class Tabulated(Law):
    """A tabulated cumulative hazard, continued as a power of age beyond both ends of its table.

    ``series`` is (y or its slope, panel, degree). ``late_noise`` is the error that noise leaves
    in y on each panel of the late tail, and elsewhere 0. ``mass`` is a density's integral, or 1.
    """

    source: Any = None
    """The SciPy distribution that draws the values, if they are not to be drawn from the table."""
    doubtful_age = 0.0
    """Where the ``doubt`` is greatest."""

    def __init__(
        self,
        life: Description,
        edges: Array,
        series: Array,
        late_noise: Array,
        breaks: Array,
        mass: float,
    ) -> None:
        self._axis = life.axis
        self._edges = edges
        self._series = series
        self._late_noise = late_noise
        self.mass = mass
        self.lower = life.axis.lower
        self.upper = life.upper
        self.inner_breaks = breaks[(breaks > self.lower) & (breaks < self.upper)]
        self._widths = life.axis.between(edges[:-1], edges[1:])
        at_end = series[0, -1].sum()
        at_steps = np.append(series[0] @ _AT_STEPS, at_end)
        self._y = np.maximum.accumulate(at_steps)
        self._first, self._last = np.exp(self._y[[0, -1]])
        self._late_rates, self._late_powers = self._fit_late_tail()

    @cached_property
    def _early_power(self) -> float:
        """The power in H = first * (age / first age) ** power, with ages from ``lower``.

        A density with an infinite integral has none, so this waits until ``mass`` is checked.
        """
        axis, start = self._axis, self._edges[0]
        risen = np.minimum(self._y[:1] + _START_RISE, self._y[-1])
        stretched = axis.advance(start, np.array([_START_STRETCH]))
        second = np.minimum(self._invert(risen, 0), stretched)
        rise = self._inside(second, 1)[0, 0] - self._y[0]
        since = np.log((second - axis.lower) / (start - axis.lower))
        power = float(rise / since[0])
        if not 0 < power < np.inf:  # H starts level, but then `table_checks` found it negligible
            return 1.0
        # Whether the failure rate at the start is 0, finite or inf turns on a power of exactly 1.
        whole = abs(power - round(power)) < _WHOLE_POWER * power
        return round(power) if whole else power

    def _fit_late_tail(self) -> tuple[Array, Array]:
        """Return two rates and two powers for H = last + rate * (exp(power * u) - 1) / power.

        Here u starts at the end of the table. The form is exact for a Weibull or a Pareto tail.
        Each fit passes through three points. The first, over a short stretch, is the one used. Its
        difference from the second, over a long stretch, shows how far to trust it.
        """
        axis, end = self._axis, self._edges[-1]
        half = self._invert(self._y[-1:] - np.log(2), 0)
        since_half = axis.between(half, self._edges[-1:])[0]
        stretch = min(float(since_half), _END_STRETCH)
        steps = stretch * np.array([1 / 6, 1 / 2])
        ages = axis.advance(end, -np.outer([2, 1, 0], steps))
        y = self._inside(np.minimum(ages, end), 1)[0]
        earlier, later = np.diff(np.exp(y), axis=0)
        growth = np.maximum(later, TINY) / np.maximum(earlier, TINY)
        powers = np.log(growth) / steps
        if self._has_cycle(since=half[0]):
            # Three points would fit the ripple. Follow the trend, and let the ripple be its error.
            trend = np.log(2) / since_half
            ripple = later[0] / steps[0] / special.exprel(-powers[0] * steps[0])
            return np.array([trend * self._last, ripple]), np.array([trend, powers[0]])
        # A power that is 1, to within a few times the fits' disagreement, is a constant rate.
        if abs(powers[0] - 1) < min(3 * np.ptp(powers), _LEVEL_POWER):
            powers[0] = 1.0
        return later / steps / special.exprel(-powers * steps), powers

    def _has_cycle(self, since: float) -> bool:
        """Tell whether y keeps turning steeper and flatter between this age and the table's end."""
        ages = self._edges[self._edges > since]
        if len(ages) <= _CYCLE_TURNS:
            return False
        slope = self._inside(ages, 2)[1]
        changes = np.diff(slope)
        clear = changes[np.abs(changes) > _LEAST_RIPPLE * slope.mean()]
        return bool(np.count_nonzero(np.diff(np.sign(clear))) >= _CYCLE_TURNS)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a pickle, and notice if SciPy did not restore its own distribution."""
        vars(self).update(state)
        if self.source is not None and not abs(self.source.cdf(self.median) - 0.5) < LEAST_JUMP:
            self.source = None
            _checks.warn(
                "SciPy lost the parameters of a distribution in unpickling it. The model keeps "
                "its own copy and gives the same results, but do not reuse its distributions."
            )

    def _panel(self, t: Array) -> NDArray[np.intp]:
        """Return the panel that holds each age, or the nearest one."""
        return self._edges[1:-1].searchsorted(t, side="right")

    def _inside(self, t: Array, rows: int) -> Array:
        """Return y and, as a second row, its slope, at ages inside the table."""
        panel = self._panel(t)
        u = self._axis.between(self._edges[panel], t)
        x = 2 * u / self._widths[panel] - 1
        return series_at(self._series[:rows], panel, np.minimum(x, 1.0))

    def _read(self, times: ArrayLike, rows: int) -> Array:
        """Return the cumulative hazard and, as a second row, the failure rate."""
        t = np.asarray(times, dtype=float).ravel()
        start, stop = self._edges[0], self._edges[-1]
        with np.errstate(all="ignore"):
            inside = np.minimum(np.maximum(t, start), stop)
            values = self._inside(inside, rows)
            values[0] = np.exp(values[0])
            if rows > 1:
                slope = np.maximum(values[1], 0.0)
                values[1] = slope * values[0] / self._axis.pace(inside)
            if (early := t < start).any():
                values[:, early] = self._early(t[early])[:rows]
            if (late := t > stop).any():
                values[:, late] = self._late(t[late])[:rows]
        return values.reshape(rows, *np.shape(times))

    def _early(self, t: Array) -> Array:
        """Return H and the failure rate before the table starts."""
        first, power = self._first, self._early_power
        span = self._edges[0] - self.lower
        share = (t - self.lower) / span
        H = first * share**power
        rate = first * power / span * share ** (power - 1)
        return np.where(t < self.lower, 0.0, [H, rate])

    def _late(self, t: Array, fit: int = 0) -> Array:
        """Return H and the failure rate after the table ends, by one of the two fits."""
        rate, power = self._late_rates[fit], self._late_powers[fit]
        u = self._axis.between(self._edges[-1], t)
        H = self._last + rate * u * special.exprel(power * u)
        log_pace = np.log(self._axis.pace(t))
        values = np.array([H, rate * np.exp(power * u - log_pace)])
        values[np.isnan(values) | (t >= self.upper)] = np.inf
        if self.upper == np.inf:
            values[1, t == np.inf] = self._final_rate(rate, power)
        return values

    def _final_rate(self, rate: float, power: float) -> float:
        """Return the limit of the failure rate, which is 0 or inf unless the power is 1."""
        doubt = _SAME_POWER + 10 * np.ptp(self._late_powers)
        if abs(power - 1) < doubt:
            return float(rate / (self._edges[-1] - self.lower))
        return np.inf if power > 1 else 0.0

    def logsf(self, t: ArrayLike) -> Array:
        """Return log P(X > t)."""
        return np.asarray(-self._read(t, 1)[0])

    def hazard(self, t: ArrayLike) -> Array:
        """Return the failure rate."""
        return np.asarray(self._read(t, 2)[1])

    def pdf(self, t: ArrayLike) -> Array:
        """Return the density, in one look-up."""
        H, rate = self._read(t, 2)
        alive = np.exp(-H)
        return np.asarray(np.where(alive > 0, rate, 0.0) * alive)

    def tail_error(self, t: ArrayLike) -> Array:
        """Estimate the error of the cumulative hazard: from noise, or beyond the table."""
        t = np.asarray(t, dtype=float)
        error = np.zeros(t.shape)
        if self._late_noise.any():
            H = np.minimum(-self.logsf(t), self._last)
            error += H * self._late_noise[self._panel(t)]
        late = (t > self._edges[-1]) & (t < self.upper)
        with np.errstate(all="ignore"):
            used, other = (self._late(t[late], fit)[0] for fit in (0, 1))
            error[late] += 2 * np.abs(used - other)
        return np.nan_to_num(error, nan=HUGE, posinf=HUGE)

    def check_digits(self) -> None:
        """Warn if noise or a guessed tail leaves a few digits in doubt, and refuse worse."""
        t = self.edges[self.edges > self._edges[-1]]
        error = np.minimum(self.tail_error(t), 1.0)
        # Each edge stands for a stretch about as long as its age, with this error in survival.
        stretch = np.minimum(t, self.upper - t)
        in_mean = (stretch * self.sf(t) * error).sum() / self.mean
        doubt = max(Doubt(self.doubt, self.doubtful_age), Doubt(in_mean, self._edges[-1]))
        if doubt.error > MISLEADING:
            raise Rounded(doubt.age)
        if doubt.error > ACCURACY:
            digits = _checks.digits_left(doubt.error)
            _checks.warn(f"Results may have only {digits} digits: the life {Rounded(doubt.age)}")

    def _invert(self, y: Array, corrections: int) -> Array:
        """Solve for y by the secant method, from the step of the table that holds it."""
        step = self._y[1:-1].searchsorted(y)
        panel, within = np.divmod(step, _STEPS)
        low = within * (2 / _STEPS) - 1
        high = low + 2 / _STEPS
        old = self._y[step]
        slope = (self._y[step + 1] - old) * (_STEPS / 2) + TINY
        x = previous = low
        for turn in range(corrections + 1):
            if turn:
                new = series_at(self._series[:1], panel, x)[0]
                rise = new - old
                secant = rise / (x - previous + TINY)
                slope = np.where(np.abs(rise) > _LEAST_SECANT, secant, slope)
                previous, old = x, new
            x = x + (y - old) / slope
            x = np.minimum(np.maximum(x, low), high)
        u = (x + 1) / 2 * self._widths[panel]
        return self._axis.advance(self._edges[panel], u)

    def age_at_hazard(self, h: ArrayLike, corrections: int = 3) -> Array:
        """Return the age at which the cumulative hazard reaches h.

        Three ``corrections`` by the secant method give all the digits. One is enough for a draw.
        """
        H = np.asarray(h, dtype=float).ravel()
        early, late = self._first > H, self._last < H
        with np.errstate(all="ignore"):
            y = np.log(np.clip(H, self._first, self._last))
            parts = np.split(y, range(_IN_CACHE, len(y), _IN_CACHE))
            ages = np.concatenate([self._invert(part, corrections) for part in parts])
            ages[early] = self._early_age(H[early])
            ages[late] = self._late_age(H[late])
        return ages.reshape(np.shape(h))

    def _early_age(self, H: Array) -> Array:
        """Undo `_early`."""
        share = (H / self._first) ** (1 / self._early_power)
        return np.asarray(self.lower + (self._edges[0] - self.lower) * share)

    def _late_age(self, H: Array) -> Array:
        """Undo `_late`."""
        rate, power = self._late_rates[0], self._late_powers[0]
        more = (H - self._last) / rate
        u = np.log1p(power * more) / power if power else more
        return np.fmin(self._axis.advance(self._edges[-1], u), self.upper)

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        """Draw values."""
        if self.source is None:
            return self.age_at_hazard(rng.standard_exponential(size), 1)
        with np.errstate(all="ignore"):
            if hasattr(self.source, "rvs"):
                drawn = self.source.rvs(size=size, random_state=rng)
            else:
                drawn = self.source.sample(size, rng=rng)
        return np.asarray(np.maximum(drawn, 0.0) if self.lower == 0 else drawn)

    @cached_property
    def _peaks(self) -> tuple[Array, Array]:
        """The median and relative width of each peak, since a table may have several."""
        cuts = np.r_[0.0, self._troughs(), 1.0]
        cuts = cuts[np.append(True, np.diff(cuts) > _LEAST_PEAK)]
        if len(cuts) <= 2 or len(self.breaks) > _MANY_BREAKS:
            return super()._peaks
        quartiles = cuts[:-1] + np.outer([0.25, 0.5, 0.75], np.diff(cuts))
        low, centres, high = self.ppf(quartiles)
        return centres, (high - low) / centres

    @np.errstate(all="ignore")
    def _troughs(self) -> Array:
        """Return the chance of failing before each trough between two peaks of the density."""
        y = self._y[::_PEAK_STRIDE]
        steps = self._widths[:, None] * np.arange(0, _STEPS, _PEAK_STRIDE) / _STEPS
        t = self._axis.advance(self._edges[:-1, None], steps)
        t = np.append(t, self._edges[-1])
        body = (y > _BODY[0]) & (y < _BODY[1])
        density = self.pdf(t[body])
        failed = -np.expm1(-np.exp(y[body]))

        # A peak ends where the density has fallen to under half of what it reaches on both sides.
        behind = np.maximum.accumulate(density)
        ahead = np.maximum.accumulate(density[::-1])[::-1]
        deep = density < np.minimum(behind, ahead) / 2
        inner = density[1:-1]
        lowest = (inner < density[:-2]) & (inner <= density[2:])
        return np.asarray(failed[1:-1][lowest & deep[1:-1]])

    def late_detail(self) -> Array:
        """Return the table's edges past the last quantile."""
        return np.asarray(self._edges[self._edges > self._quantiles[-1]])

    @cached_property
    def edges(self) -> Array:
        """The usual edges, and those of the table wherever it found finer detail."""
        edges = super().edges
        # Stop where the tail is only guessed at, and adds nothing to speak of to the mean.
        guessed = (self.tail_error(edges) > _GUESSED) & (edges > 0)
        negligible = self._log_weight(edges) < -NEGLIGIBLE_HAZARD
        last = np.append(guessed & negligible, True).argmax()
        edges = np.union1d(edges[: last + 1], self.breaks)

        low, high = self._quantiles[0], self._quantiles[-1]
        body = self._edges[(self._edges > low) & (self._edges < high)]
        panel = np.searchsorted(edges, body)
        crowded = np.bincount(panel)[panel] > _CROWDED
        return np.union1d(edges, body[crowded][::2])
