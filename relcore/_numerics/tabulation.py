"""Build the table of a life that has no closed form here, or refuse the life.

`extent` gives the ages to cover, and `panels` fits a series on each stretch of them. Rough panels
are split until all fit. Splitting crowds round any break, which is how unlisted breaks are found.

Noise from rounding is judged by how far it moves the chance of survival. A tail ends where few
digits are left, and is continued as a power of age. Noise elsewhere is allowed for, and the table
records the doubt that it leaves. If that would mislead, the life is refused.
"""

from typing import NamedTuple

import numpy as np

from relcore._arrays import ACCURACY, EPS, HARMLESS, HUGE, MISLEADING, Array
from relcore._numerics import extent
from relcore._numerics.description import (
    Description,
    Jumps,
    Rounded,
    Unfinished,
    Unusable,
    undefined,
)
from relcore._numerics.law import NEGLIGIBLE_HAZARD
from relcore._numerics.panels import LOOSEST, LOST_IN_SUM, NARROWEST, SIZE, Mask, Panels
from relcore._numerics.tabulated import Doubt, Tabulated

MAX_PANELS = 16_000
"""A function that needs more is refused. A smooth life needs dozens, and an unlisted break 20."""
_AT_LEFT_EDGE = (-1.0) ** np.arange(SIZE)
"""The Chebyshev polynomials at a panel's left edge. At its right edge, all are 1."""

# The first panels.
_SAME_EDGE = 1e-14
"""Edges that are relatively closer than this have too few floats between them for a panel."""
_TAIL_LEVEL = 6
"""A reading whose arcsinh is beyond this is far out in a tail."""
_PANELS_IN_BODY, _PANELS_IN_TAIL = 1.3, 0.4
"""The first panels for each unit of that arcsinh. Tails are straighter, and need fewer."""

# Where the table ends.
_TAIL_NOISE = 1e-6
"""Readings with fewer than six digits are worse than a continued tail, if that tail is harmless."""
_MOST_NOISE = 1e-5
"""With fewer than five they are of no use anywhere: noise much above this cannot be measured."""
_BODY = 0.1
"""A panel is in the body if an error in its y moves the survival by over this share of it."""
_EARLY_TAIL, _MOST_EARLY_ROUGH = 1e-10, 40
"""Below this H, a tail with more rough panels than this is not worth following."""
_LATE_TAILS, _MOST_LATE_ROUGH = (150, 26), 400
"""Likewise above each of these H. Minimal repairs reach far, so give up the furthest part first."""
_NOISE_SPREADS = 10
"""Noise leaves steps at the edges, and errors in the slope, about this many times its size."""
_ROUNDED_AWAY = 110
"""A survival that stops before this H has rounded to 0: at 37 as 1 - cdf, or at 104 as float32."""
_ROUNDING_STEPS = 4
"""Such a survival is right to within this many times its last value."""
_TAIL_MAGNIFIES = 100
"""Continuing a tail to twice its last H magnifies the noise in it up to this many times."""

# Finding breaks.
_BREAK_SHRINKAGE = 2e4
"""No smooth life shrinks a panel so far."""
_SAME_BREAK = 1e-7
"""A known break that is relatively so near explains the shrinking."""
_SLOPE_JUMP, _LEAST_SLOPE_JUMP = 0.01, 1e-6
"""A relative and an absolute change of slope at an edge, both far above the error of the series."""

# Refusing a table.
_ANY_AGE = np.sqrt(HUGE)
"""A function that can be read at this age has not overflowed, and could be read at any."""
_SAME_MOMENT = 1e-6
"""Neighbouring floats further apart in u than this are beside an end, where a life may be steep."""
_FLAT_START = 1e-4
"""The chance before the table is an atom if y starts with less slope than this."""
_FLAT_END = 1e-2
"""The chance after the table is an atom if H ends with less slope than this."""


class Span(NamedTuple):
    """The first and last ages of a table. Panels outside them only supply part of an integral."""

    start: float
    stop: float


@np.errstate(all="ignore")
def tabulate(life: Description) -> Tabulated:
    """Split panels until a series fits the cumulative hazard on each, and check the result."""
    life, t, values = extent.find_extent(life)
    edges, whole = _first_edges(life, t, values)
    panels = Panels(life, edges)
    span = _refine(panels, whole)
    _check_table(panels, span, whole)
    table = _without_noisy_tail(panels, span) or _table(panels, span)
    table.doubt, table.doubtful_age = _doubt(panels, span, whole)
    return table


def _first_edges(life: Description, t: Array, values: Array) -> tuple[Array, Span]:
    """Return the edges to start from, and the span that the table should cover.

    Edges go at the known breaks, and wherever the readings have changed by a set amount. Change is
    measured in arcsinh of the reading, which is the reading itself in the body of the distribution
    and its logarithm in the tails, so that a tail of any depth takes few panels.
    """
    start, stop = t[0], t[-1]
    if life.kind != "cumulative":  # it will be integrated from the left
        t, values, start = _trim_tail(t, values)
    if life.kind == "density":  # and also from the right
        t, values, stop = _trim_tail(t[::-1], values[::-1])
        t, values = t[::-1], values[::-1] - values.max()

    level = np.arcsinh(np.maximum(values, -extent.MOST_HAZARD))
    in_tail = np.abs(level[1:]) > _TAIL_LEVEL
    per_unit = np.where(in_tail, _PANELS_IN_TAIL, _PANELS_IN_BODY)
    panels_so_far = np.cumsum(np.abs(np.diff(level)) * per_unit)
    starts_panel = np.diff(np.floor(panels_so_far), prepend=0) > 0

    first, last = t[0], t[-1]
    edges = np.unique(np.r_[first, last, start, stop, t[1:][starts_panel], life.breaks])
    edges = edges[(edges >= first) & (edges <= last)]
    apart = np.diff(edges) > _SAME_EDGE * edges[1:]
    return edges[np.append(apart, True)], Span(start, stop)


def _trim_tail(t: Array, values: Array) -> tuple[Array, Array, float]:
    """Drop the first readings if they are near underflow, and return the age to tabulate from.

    The lowest readings may have lost their digits, so those within `LOST_IN_SUM` of the first are
    dropped. The table starts as far again above that, where what was dropped cannot be noticed.
    A tail that ends above exp(-144), four such distances down, has not underflowed and is kept.
    """
    if not values[0] < -4 * LOST_IN_SUM:
        return t, values, t[0]
    sound = np.argmax(values >= values[0] + LOST_IN_SUM)
    start = np.argmax(values > values[0] + 2 * LOST_IN_SUM)
    first = max(min(sound, start - 1), 0)
    return t[first:], values[first:], t[start]


def _refine(panels: Panels, whole: Span) -> Span:
    """Split the rough panels while there is room, and return the span that is worth keeping."""
    span = whole
    while True:
        _check_noise(panels)
        span = _cut_tails(panels, span)
        rough = panels.rough & panels.within(*span)
        # The integral of a rate must start afresh after a cut, so that it sums none of the noise.
        newly_cut = span.start > max(whole.start, panels.edges[0])
        afresh = panels.life.kind == "rate" and newly_cut
        finished = not rough.any() and not afresh
        no_room = len(panels.edges) + 3 * rough.sum() > MAX_PANELS
        if finished or no_room:
            return span
        panels.split(rough, span.start if afresh else 0.0)


def _effect(panels: Panels) -> Array:
    """Return how far the survival moves for each unit of error in y, which is H exp(-H)."""
    y = panels.y[:, SIZE // 2]
    return np.asarray(np.exp(y - np.exp(y)))


def _check_noise(panels: Panels) -> None:
    """Refuse a life whose body is lost in noise."""
    lost = (panels.noise_in_y > _MOST_NOISE) & (_effect(panels) > _BODY)
    if lost.any():
        raise extent.steps(panels.life) or Rounded(panels.right[lost][-1])


def _cut_tails(panels: Panels, span: Span) -> Span:
    """End each tail where it has few digits left, or is far out and too busy to follow."""
    noise = panels.noise_in_y
    harmless = _TAIL_NOISE * _effect(panels) < HARMLESS
    lost = noise > np.where(harmless, _TAIL_NOISE, _MOST_NOISE)

    H = np.exp(panels.y[:, SIZE // 2])
    rough = panels.rough & panels.within(*span)
    busy = rough & ((H < _EARLY_TAIL) | _before_noise(panels, span))
    if busy.sum() > _MOST_EARLY_ROUGH:
        lost |= busy
    for level in _LATE_TAILS:
        busy = rough & ~lost & (level < H)
        if busy.sum() > _MOST_LATE_ROUGH:
            lost |= busy

    late = panels.y[:, 0] > 0
    start = panels.right[lost & ~late].max(initial=span.start)
    stop = panels.left[lost & late].min(initial=span.stop)
    return Span(start, stop)


def _before_noise(panels: Panels, span: Span) -> Mask:
    """Tell which panels come before an early stretch of noise.

    There, rounding has become a flight of steps, each too long to be measured as noise.
    """
    early = panels.y[:, 0] < 0
    noisy = early & panels.within(*span) & (panels.noise_in_y > HARMLESS)
    first_noise = panels.left[noisy][0] if noisy.any() else 0.0
    return panels.right <= first_noise


def _without_noisy_tail(panels: Panels, span: Span) -> Tabulated | None:
    """Return a table that stops at half the last H, if its continued tail fits the rest.

    A survival such as 1 - cdf moves in steps the size of its last value, so it has ever fewer
    digits. A power fitted at the end of the table inherits that noise, and one fitted earlier does
    not. The earlier one is better, provided that the later readings show no departure from it.
    """
    life, last_hazard = panels.life, np.exp(panels.y[-1, -1])
    stops_short = life.kind == "cumulative" and life.axis.upper == np.inf
    noisy = panels.noise[panels.y[:, 0] > 0].any()
    if not (stops_short and noisy and last_hazard < _ROUNDED_AWAY):
        return None

    kept = panels.within(*span)
    t, H = panels.t[kept].ravel(), np.exp(panels.y[kept]).ravel()
    later = H[-1] / 2 < H
    shorter = Span(span.start, t[later][0])
    sound = panels.up_to(shorter.stop)
    if _refine(sound, shorter) != shorter or (sound.rough & sound.within(*shorter)).any():
        return None
    table = _table(sound, shorter)

    t, H = t[later], H[later]
    alive = np.exp(-H)
    error_in_y = HARMLESS + _TAIL_MAGNIFIES * sound.noise[-1]
    step = min(np.exp(-last_hazard), EPS)
    allowed = _ROUNDING_STEPS * step + error_in_y * H * alive
    no_later_break = not (life.breaks > shorter.stop).any()
    fits = (np.abs(table.sf(t) - alive) <= allowed).all()
    return table if fits and no_later_break else None


def _doubt(panels: Panels, span: Span, whole: Span) -> Doubt:
    """Return the most by which noise, or a start that is lost in it, may move the survival."""
    kept = panels.within(*span)
    errors = _NOISE_SPREADS * (panels.noise_in_y * _effect(panels))[kept]
    doubt = Doubt(errors.max(), panels.right[kept][errors.argmax()])
    if span.start > whole.start:
        doubt = max(doubt, Doubt(_error_at_start(panels, kept), span.start))
    if doubt.error > ACCURACY and (jump := extent.steps(panels.life)):
        raise jump
    if doubt.error > MISLEADING:
        raise Rounded(doubt.age)
    return doubt


def _error_at_start(panels: Panels, kept: Mask) -> float:
    """Estimate the error of continuing H as a power of age, by how well it keeps to one."""
    t, H = panels.t[kept].ravel(), np.exp(panels.y[kept]).ravel()
    later = [int(np.argmax(factor * H[0] < H)) for factor in (3, 9)]
    powers = np.log(H[later] / H[0]) / panels.life.axis.between(t[0], t[later])
    error = float(np.nan_to_num(H[0] * np.ptp(powers) / powers[0], nan=H[0]))
    # The integral of a rate carries that error on to every later age, so it counts for more.
    return 3 * error if panels.life.kind == "rate" else error


def _table(panels: Panels, span: Span) -> Tabulated:
    """Return the table of the panels within a span."""
    life, kept = panels.life, panels.within(*span)
    edges = np.union1d(panels.left[kept], panels.right[kept])
    series = np.array([panels.series[kept], panels.slopes[kept]])
    shrinkage = panels.shrinkage[kept]
    breaks = np.concatenate(
        [
            life.breaks,
            _breaks_inside_panels(life, edges, shrinkage),
            _breaks_at_edges(edges, shrinkage, panels.slopes[kept]),
        ]
    )
    late_noise = np.where(panels.y[:, 0] > 0, panels.noise_in_y, 0.0)[kept]
    return Tabulated(life, edges, series, late_noise, np.unique(breaks), panels.mass)


def _breaks_inside_panels(life: Description, edges: Array, shrinkage: Array) -> Array:
    """Return an unlisted break for each run of panels that have shrunk round one."""
    shrunk = shrinkage > _BREAK_SHRINKAGE
    changes = np.diff(np.r_[0, shrunk, 0])
    starts, ends = np.flatnonzero(changes > 0), np.flatnonzero(changes < 0)
    known = np.r_[life.axis.lower, life.upper, life.breaks]
    found = []
    for a, b in zip(starts, ends, strict=True):
        after_start = known > edges[a] * (1 - _SAME_BREAK)
        before_end = known < edges[b] * (1 + _SAME_BREAK)
        if (after_start & before_end).any():
            continue
        run = shrinkage[a:b]
        narrowest = a + np.flatnonzero(run > run.max() / 2)
        low, high = edges[narrowest[0]], edges[narrowest[-1] + 1]
        tidy = float(f"{low:.5g}")  # people put breaks at round numbers
        tidy_fits = abs(tidy - low) < 3 * (high - low)
        found.append(tidy if tidy_fits else (low + high) / 2)
    return np.array(found)


def _breaks_at_edges(edges: Array, shrinkage: Array, slopes: Array) -> Array:
    """Return the breaks at which two panels met by luck, so that neither had to shrink."""
    before = slopes[:-1].sum(axis=1)
    after = slopes[1:] @ _AT_LEFT_EDGE
    least = _SLOPE_JUMP * (before + after) + _LEAST_SLOPE_JUMP
    jumps = np.abs(before - after) > least
    wide = shrinkage <= _BREAK_SHRINKAGE
    return edges[1:-1][jumps & wide[:-1] & wide[1:]]


def _check_table(panels: Panels, span: Span, whole: Span) -> None:
    """Refuse a life that does not fit, never ends, jumps or rises.

    The table covers the ``span``, and would cover the ``whole`` had no tail been cut.
    """
    life, kept = panels.life, panels.within(*span)
    _check_fit(panels, kept)
    t, H = panels.t[kept].ravel(), np.exp(panels.y[kept]).ravel()
    survivors = not np.exp(-H[-1]) < ACCURACY and span.stop >= whole.stop
    if life.axis.upper == np.inf:
        _check_finished(t, H, survivors)
    _check_continuous(life, t, H)

    # A chance beyond an end of the table is an atom, if the table is level there.
    slopes = panels.slopes[kept]
    if H[0] > HARMLESS and slopes[0] @ _AT_LEFT_EDGE < _FLAT_START:
        raise Jumps(life.axis.lower)
    if survivors and slopes[-1].sum() * H[-1] < _FLAT_END:
        raise Jumps(life.axis.upper)
    extent.check_never_rises(t, H, _TAIL_NOISE)


def _check_fit(panels: Panels, kept: Mask) -> None:
    """Refuse a function that has no value at some node, or that no series fits."""
    missing = ~(panels.values < np.inf) & kept[:, None]
    if missing.any():
        raise undefined(panels.t[missing][0])
    rough = panels.rough & kept
    if rough.any():
        raise extent.steps(panels.life) or Unusable(
            f"is too irregular to integrate accurately, near age {panels.left[rough][0]:.6g}; "
            "it must be smooth, to ten digits, between its breaks. If it has many, list them."
        )


def _check_finished(t: Array, H: Array, survivors: bool) -> None:
    """Refuse an unbounded life that levels off, or that stops with ``survivors``."""
    last = H[-1]
    endless = t[-1] > _ANY_AGE
    level = endless and H[-2] == last and last < NEGLIGIBLE_HAZARD
    if level or survivors:
        age = t[np.argmax(last * (1 - LOOSEST) <= H)]
        reason = "that falls no further" if endless else "has no finite value later"
        raise Unfinished(
            f"leaves a chance of {np.exp(-last):.3g} of surviving past about age {age:.3g}, and "
            f"{reason}; every unit must fail in the end."
        )


def _check_continuous(life: Description, t: Array, H: Array) -> None:
    """Refuse a survival that drops between two nodes which no split can part."""
    at_once = np.diff(t) < NARROWEST * t[1:]
    at_once &= life.axis.between(t[:-1], t[1:]) < _SAME_MOMENT
    drops = -np.diff(np.exp(-H)) > extent.LEAST_JUMP
    jumps = at_once & drops
    if jumps.any():
        raise extent.steps(life) or Jumps(t[1:][jumps][0])
