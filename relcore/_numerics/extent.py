"""Find the ages over which a function that describes a life can be used.

We are given one function: a density, a failure rate or a cumulative hazard. We know neither the
unit of time nor any quantile. So the function is read at ages spread over the whole range of
floats, then more closely round the middle of the distribution, and its values are followed outwards
until they stop being finite. Each place where they stop is located by repeated subdivision, and has
one of three causes:

- The support ends there, as a uniform life's does.
- The arithmetic gives out while the life goes on. A density underflows, or 1 - cdf rounds to 0.
  The tail beyond must be extrapolated.
- The function jumps or is undefined, and is refused.

They are told apart by how much probability is left at that age, how fast it is falling, and whether
rounding shows in the values near by. All readings are logarithms.

References
----------
G. Derflinger, W. Hörmann and J. Leydold, "Random variate generation by numerical inversion when
only the density is known", *ACM Transactions on Modeling and Computer Simulation* 20 (2010), no. 4.
They too cut off a density's tails before tabulating it. The rules here are our own.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from relcore._arrays import ACCURACY, HARMLESS, HUGE, Array
from relcore._numerics.description import Axis, Description, Jumps, Rises, Unusable, undefined
from relcore._numerics.law import UNDERFLOW

# Where to read, as values of the stretched time u.
_COARSE = np.r_[-680:-30:10, -30:30:0.25, 30:690:10]
"""The whole range of floats, most closely over the ages that any usual unit of time gives."""
_FINE = np.arange(-25, 25, 1e-3)
"""A second try, for a peak so narrow that every coarse reading has underflowed."""
_AROUND = np.r_[np.geomspace(1e-8, 1e-4, 120), np.geomspace(1.05e-4, 1400, 600)]
"""Distances from the middle, which suit a life of any spread."""
_NEAR_MIDDLE = 4
"""A reading is in the middle of the distribution if it is within exp(4) of 1."""
_MARGIN = 1e-9
"""Rounding an age blurs its distance from an end of the support, so keep this share of it away."""
_MARGIN_OF_SPREAD = 1e-7
"""A narrow life must be read nearer: to this share of the distance from its middle to the end."""
_LEAST_MARGIN = 1e-13
"""But never nearer than this share of the end, which is a few hundred floats."""
_MARGIN_AT_ZERO = 1e-110
"""An end at 0 blurs nothing. Read to this share of the middle, whose square is still a float."""

# Which readings to keep.
MOST_HAZARD = 1e18
"""The cumulative hazard at which a table ends. Its rounding error is already far above 1."""
_BEYOND_FLOATS = 750
"""No float is as small as exp(-750), so a larger H was given directly, and not as -log(sf)."""
_FEWEST_READINGS = 8
"""Fewer usable readings than this cannot show a shape."""
_FAR_BEYOND = 1e6
"""This many times past the last usable age, what a formula returns is put down to overflow."""
_ABSURD_AGE = 1e100
"""No formula is meant for an age this many times the middle one."""
_ROUNDING_REMAINDER = 32
"""A chance of exp(-32), about 1e-14, is what a few dozen roundings can leave of 0."""
_END_IN_SIGHT = 1.5
"""An sf that rounds to 0 within this factor of the end of the support is taken to run to it."""

# Why a function stops.
_DEEP_TAIL = 200
"""A chance below exp(-200) comes from a tail that goes on, however steeply it falls."""
_NEXT_TO_ZERO = 1e-9
"""A start below this share of the middle age is age 0, hidden by rounding or overflow."""
_LAST_STRETCH = 1e-3
"""The share of an age over which to look for a plunge: clear of rounding, yet only the very end."""
_PLUNGE = 7
"""A chance that falls by exp(7), a thousandfold, in that stretch is running into an end."""
_SLOW_PLUNGE = 2
"""So is one that falls by exp(2) and is still large, as (end - t)**0.1 is at the last float."""
_HIDDEN_SLIVER = 1e-3
"""Rounding can make a life seem to end this share of its age before a listed break."""
_PROBE = 1e-5
"""Over so little of u, any life is smooth, so what strays from a curve is rounding."""
_LEAST_NOISE = 1e-10
"""Readings that stray further than this have lost digits."""

# What is refused.
LEAST_JUMP = 1e-5
"""Two chances that differ by less than this may be one, but for a function's own error."""
_LEAST_FADE = 1e-9
"""Readings that differ by less than this are level, but for rounding."""
_TAIL_RISE = 0.01
"""However small survival is, it may not rise by 1%, beyond the noise in its logarithm."""


def _boundary(holds: Callable[[Array], NDArray[np.bool_]], start: float, end: float) -> Array:
    """Return the last float from ``start`` at which ``holds`` does, and the next.

    This is bisection, but into 64 parts at a time, since a call costs more than a value.
    """
    while np.nextafter(start, end) != end:
        t = np.linspace(start, end, 65)
        failed = np.append(holds(t[1:-1]), False).argmin()
        start, end = t[failed], t[failed + 1]
    return np.array([start, end])


def find_extent(life: Description) -> tuple[Description, Array, Array]:
    """Return the life with the ends of its support, the usable ages, and the readings there."""
    life = _without_floor(life)
    for _ in range(4):  # a new end changes the axis, so read again until the ends settle
        t, values, middle = _scan(life)
        first, last = _finite_stretch(life, t, values, middle)
        lower, upper = life.axis
        stops_early = last < len(t) - 1
        if first > 0 and not np.isfinite(values[first - 1]):
            lower = _examine_end(life, t[first], t[first - 1], t[middle]) or lower
        if stops_early and not np.isfinite(values[last + 1]):
            upper = _examine_end(life, t[last], t[last + 1], t[middle]) or upper
        end_of_support = min(life.upper, upper)

        # If a function gives out before the support ends, that end should not shape the axis,
        # unless only rounding hides it.
        tail_is_hidden = life.kind == "cumulative" and np.exp(values[last]) < _DEEP_TAIL
        end_in_sight = tail_is_hidden and upper < _END_IN_SIGHT * t[last]
        if stops_early and upper == life.axis.upper and not end_in_sight:
            upper = np.inf
        if (lower, upper) == life.axis:
            break
        life = life._replace(axis=Axis(lower, upper), upper=end_of_support)

    if tail_is_hidden and stops_early:  # little of the tail can be seen, so see all of it
        t[last], _ = _last_finite(life, t[last], t[last + 1])
    usable = slice(first, last + 1)
    _check_readings(life, values[usable])
    return life, t[usable], values[usable]


def _without_floor(life: Description) -> Description:
    """Take a survival to be 0 where it has levelled off at a mere remainder of rounding.

    A spline through a last point of 0 may give 7e-18 there, and so at every later age.
    """
    if life.kind != "cumulative" or life.upper < np.inf:
        return life
    level, later = life.log(np.exp(_COARSE[-2:]))
    if level != later or not _ROUNDING_REMAINDER < np.exp(level) < UNDERFLOW:
        return life

    def log(t: Array) -> Array:
        values = life.log(t)
        return np.where(values >= level, np.inf, values)

    return life._replace(log=log)


def _check_readings(life: Description, values: Array) -> None:
    """Refuse a life with no spread, and a rate that grows like 1 / t or faster towards age 0."""
    if len(values) < _FEWEST_READINGS:
        raise steps(life) or Unusable("has no spread of ages; a life cannot be one fixed time.")
    # A reading of a rate is the log of t r(t), which must fade towards age 0.
    fades = values[0] <= values[_FEWEST_READINGS - 1] - _LEAST_FADE
    negligible = values[0] <= np.log(HARMLESS)
    if life.kind == "rate" and not (fades or negligible):
        raise Unusable(
            "has an infinite integral near age 0, so no unit would live at all; "
            "it must grow more slowly than 1 / t there."
        )


def _scan(life: Description) -> tuple[Array, Array, int]:
    """Return ages that crowd round the middle of a life, the readings, and the middle's index."""
    axis = life.axis
    ends = np.array([axis.lower, min(life.upper, HUGE)])
    margins = _MARGIN * ends

    def read(t: Array) -> tuple[Array, Array, Array]:
        """Return the ages that are inside the margins, the readings, and how off-centre each is."""
        inside = (t > ends[0] + margins[0]) & (t < ends[1] - margins[1])
        t = np.unique(t[inside])
        values = life.read(t)
        distance = -values if life.kind == "density" else np.abs(values)
        return t, values, np.where(np.isfinite(distance), distance, np.inf)

    halfway = (axis.lower + axis.upper) / 2
    origin = halfway if halfway < np.inf else (2 * axis.lower or 1.0)
    breaks = np.unique(life.breaks)
    between_breaks = (breaks[1:] + breaks[:-1]) / 2
    known = np.r_[axis.advance(origin, _COARSE), between_breaks, life.likely_ages]
    t, _, distance = read(known)
    if np.isinf(distance).all():
        t, _, distance = read(axis.advance(origin, _FINE))
    if np.isinf(distance).all():
        raise steps(life) or Unusable("describes no failures: it is constant, or not finite.")

    for _ in range(8):  # each round magnifies 32 times, so eight come close to the floats' spacing
        best = int(distance.argmin())
        if distance[best] < _NEAR_MIDDLE:
            break
        before, after = max(best - 1, 0), min(best + 1, len(t) - 1)
        closer = np.linspace(t[before], t[after], 65)
        known = np.r_[known, closer]
        t, _, distance = read(np.r_[closer, t[best]])
    middle = t[distance.argmin()]

    most = margins + _MARGIN_AT_ZERO * middle
    margins = np.clip(_MARGIN_OF_SPREAD * np.abs(ends - middle), _LEAST_MARGIN * ends, most)
    around = axis.advance(middle, np.r_[-_AROUND, 0, _AROUND])
    t, values, _ = read(np.r_[known, around, middle])
    return t, values, int(np.abs(t - middle).argmin())


def _finite_stretch(life: Description, t: Array, values: Array, middle: int) -> tuple[int, int]:
    """Return the indices of the first and last usable readings that are joined to the middle."""
    usable = _usable(life, t, values, t[middle])
    # A density or a rate may pause at zero, but nothing comes back from NaN.
    lost = ~usable if life.kind == "cumulative" else ~(values < np.inf)
    stretch = np.cumsum(lost)
    joined = np.flatnonzero(usable & (stretch == stretch[middle]))
    first, last = joined[0], joined[-1]
    if life.kind == "cumulative":
        near = t < _FAR_BEYOND * t[last]
        check_never_rises(t[near], np.exp(values[near]))
    return first, last


def _usable(life: Description, t: Array, values: Array, middle: float) -> NDArray[np.bool_]:
    """Tell which readings are finite, and clear of underflow and overflow."""
    finite = np.isfinite(values)
    underflowed = (t < middle) & (values <= -UNDERFLOW)
    usable = finite & ~underflowed
    if life.kind == "density":
        return usable & (values > -MOST_HAZARD)
    usable &= values < np.log(MOST_HAZARD)
    if life.kind == "cumulative":
        from_survival = values[finite].max() < np.log(_BEYOND_FLOATS)
        return usable & (values < np.log(UNDERFLOW)) if from_survival else usable
    # A rate may stay at 0. But if it drops to 0 only at an absurd age, its formula has overflowed.
    zero = values == -np.inf
    if zero[t > _ABSURD_AGE * middle].all():
        usable |= zero & (t > middle)
    return usable


def _examine_end(life: Description, inner: float, outer: float, middle: float) -> float | None:
    """Decide why a function is finite at the age ``inner``, and not at ``outer``.

    Return the end of the support, or None if only the arithmetic gives out. The support ends if
    the chance that is left plunges to 0, or if it is cut off, and not by a last step of rounding.
    """
    late = bool(outer > inner)
    chance = _log_chance_left(life, np.array([inner]), late)[0]
    if chance < -_DEEP_TAIL:
        return None
    # Next to age 0, only a jump is more than rounding or overflow.
    next_to_zero = inner < _NEXT_TO_ZERO * middle
    if next_to_zero and not _would_jump(life, chance):
        return None

    inside, outside = _last_finite(life, inner, outer)
    fall = _last_fall(life, inside, late)
    if fall > _PLUNGE or _is_cut_off(life, inside, outside, middle, fall):
        return _listed_end(life, inside, late) or float(outside)
    return None


def _is_cut_off(
    life: Description, inside: float, outside: float, middle: float, fall: float
) -> bool:
    """Tell whether a function that stops without a plunge ends the support. Refuse a jump."""
    late = bool(outside > inside)
    chance = _log_chance_left(life, np.array([inside]), late)[0]
    nothing_left = chance < np.log(HARMLESS)
    rate_stops = life.kind == "rate" and late  # which ends no life
    if nothing_left or rate_stops:
        return False
    if fall > _SLOW_PLUNGE:
        return True
    if _shows_rounding(life, inside, middle):
        return False
    if _would_jump(life, chance):
        has_no_value = np.isnan(life.log(np.array([outside]))[0])
        raise undefined(outside) if has_no_value else Jumps(outside)
    return True


def _last_finite(life: Description, inner: float, outer: float) -> Array:
    """Return the last float from ``inner`` at which the function is finite, and the next."""
    return _boundary(lambda t: np.isfinite(life.log(t)), inner, outer)


def _log_chance_left(life: Description, t: Array, late: bool) -> Array:
    """Estimate the log of the chance of failing before t, or if ``late`` after it.

    In a tail, a density per unit of u is of about that size, and early on so are H and the rate.
    Late on, the chance is exp(-H). A rate alone does not give it, so its reciprocal stands in.
    """
    values = life.read(t)
    if not late or life.kind == "density":
        return values
    return -np.exp(values) if life.kind == "cumulative" else -values


def _would_jump(life: Description, log_chance: float) -> bool:
    """Tell whether a cdf or an sf that stopped with this chance left would jump noticeably."""
    return life.kind == "cumulative" and log_chance > np.log(ACCURACY)


def _last_fall(life: Description, end: float, late: bool) -> float:
    """Return how far the log of the chance left falls just before ``end``, or 0 if it returns."""
    outwards = _LAST_STRETCH if late else -_LAST_STRETCH
    ages = end * (1 + outwards * np.arange(-1, 9))
    before, at_end, *beyond = _log_chance_left(life, ages, late)
    returns = np.isfinite(beyond).any()  # noise plunges too, but comes back
    return 0.0 if returns else float(before - at_end)


def _shows_rounding(life: Description, end: float, middle: float) -> bool:
    """Tell whether the readings are noisy anywhere between ``end`` and the middle."""
    ages = np.geomspace(end, middle, 100).reshape(-1, 5)
    noise = life.noise(ages, _PROBE)
    return bool((noise[np.isfinite(noise)] > _LEAST_NOISE).any())


def _listed_end(life: Description, end: float, late: bool) -> float | None:
    """Return a listed break just beyond ``end``, since rounding hides the last sliver of a life."""
    gaps = life.breaks / end - 1 if late else 1 - life.breaks / end
    close = (gaps >= 0) & (gaps < _HIDDEN_SLIVER)
    if not close.any():
        return None
    return float(life.breaks[close][gaps[close].argmin()])


def check_never_rises(t: Array, H: Array, noise: float = np.inf) -> None:
    """Refuse a survival that rises. Tiny rises count only if the relative ``noise`` is given."""
    alive = np.exp(-H)
    rises = alive > np.fmin.accumulate(alive) + HARMLESS
    rises |= np.fmax.accumulate(H) - H > _TAIL_RISE + noise * H
    if rises.any():
        raise Rises(f"near {t[rises][0]:.6g}")


def steps(life: Description) -> Jumps | None:
    """Return a jump as the reason why a life is unusable, if its survival falls in steps.

    Such a curve passes every level by a jump, so it is enough to look where it passes one half.
    """
    if life.kind != "cumulative":
        return None
    t, at_median = np.exp(_COARSE), np.log(np.log(2))
    past = life.log(t[1:]) > at_median
    if not past.any():
        return None
    i = past.argmax()
    ages = _boundary(lambda t: life.log(t) <= at_median, t[i], t[i + 1])
    alive = np.exp(-np.exp(life.log(ages)))
    return Jumps(ages[1]) if np.ptp(alive) > LEAST_JUMP else None
