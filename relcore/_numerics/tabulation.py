"""Build the table of a life that has no closed form here, or refuse the life.

`extent` gives the ages to cover, and `panels` fits a series on each stretch of them. Rough panels
are split until all fit. Splitting crowds round any break, which is how unlisted breaks are found.

Noise from rounding is judged by how far it moves the chance of survival. A tail ends where few
digits are left, and is continued as a power of age. Noise elsewhere is allowed for, and the table
records the doubt that it leaves. If that would mislead, the life is refused.
"""

import numpy as np

from relcore._arrays import EPS, HARMLESS, Array
from relcore._numerics import extent, table_checks
from relcore._numerics.description import (
    Description,
    Rounded,
)
from relcore._numerics.panels import AT_LEFT_EDGE, LOST_IN_SUM, SIZE, Mask, Panels, Span
from relcore._numerics.tabulated import Tabulated

MAX_PANELS = 16_000
"""A function that needs more is refused. A smooth life needs dozens, and an unlisted break 20."""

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
_LATE_TAIL, _MOST_LATE_ROUGH = 26, 400
"""Above this H, only the first so many rough panels are followed, for minimal repairs' sake."""
_MOST_REPAIRS = 5000
"""So busy a tail also ends at this H, which is the mean number of minimal repairs by then."""
_ROUNDED_AWAY = 110
"""A survival that stops before this H has rounded to 0: at 37 as 1 - cdf, or at 104 as float32."""
_ROUNDING_STEPS = 4
"""Such a survival is right to within this many times its last value."""
_TAIL_MAGNIFIES = 100
"""Continuing a tail to twice its last H magnifies the noise in it up to this many times."""
_SAME_FACTOR = 1e-5
"""Noise, even that of single precision, moves the growth of H by less than this."""

# Finding breaks.
_BREAK_SHRINKAGE = 2e4
"""No smooth life shrinks a panel so far."""
_SAME_BREAK = 1e-7
"""A known break that is relatively so near explains the shrinking."""
_SLOPE_JUMP, _LEAST_SLOPE_JUMP = 0.01, 1e-6
"""A relative and an absolute change of slope at an edge, both far above the error of the series."""


@np.errstate(all="ignore")
def tabulate(life: Description) -> Tabulated:
    """Split panels until a series fits the cumulative hazard on each, and check the result."""
    life, t, values = extent.find_extent(life)
    edges, whole = _first_edges(life, t, values)
    panels = Panels(life, edges)
    span = _refine(panels, whole)
    table_checks.check(panels, span, whole)
    table = _without_noisy_tail(panels, span) or _table(panels, span)
    table.doubt, table.doubtful_age = table_checks.doubt(panels, span, whole)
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
        if span.start >= span.stop:  # the noisy tails have met
            raise extent.steps(panels.life) or Rounded(span.start)
        rough = panels.rough & panels.within(*span)
        # The integral of a rate must start afresh after a cut, so that it sums none of the noise.
        newly_cut = span.start > max(whole.start, panels.edges[0])
        afresh = panels.life.kind == "rate" and newly_cut
        finished = not rough.any() and not afresh
        no_room = len(panels.edges) + 3 * rough.sum() > MAX_PANELS
        if finished or no_room:
            return span
        panels.split(rough, span.start if afresh else 0.0)


def _check_noise(panels: Panels) -> None:
    """Refuse a life whose body is lost in noise."""
    lost = (panels.noise_in_y > _MOST_NOISE) & (panels.effect > _BODY)
    if lost.any():
        raise extent.steps(panels.life) or Rounded(panels.right[lost][-1])


def _cut_tails(panels: Panels, span: Span) -> Span:
    """End each tail where it has few digits left, or is far out and too busy to follow."""
    noise = panels.noise_in_y
    harmless = _TAIL_NOISE * panels.effect < HARMLESS
    lost = noise > np.where(harmless, _TAIL_NOISE, _MOST_NOISE)

    H = np.exp(panels.y[:, SIZE // 2])
    rough = panels.rough & panels.within(*span)
    busy = rough & ((H < _EARLY_TAIL) | _before_noise(panels, span))
    if busy.sum() > _MOST_EARLY_ROUGH:
        lost |= busy
    busy = rough & (H > _LATE_TAIL)
    if busy.sum() > _MOST_LATE_ROUGH:
        too_many = busy.cumsum() > _MOST_LATE_ROUGH
        lost |= busy & (too_many | (H > _MOST_REPAIRS))

    start = panels.right[lost & ~panels.late].max(initial=span.start)
    stop = panels.left[lost & panels.late].min(initial=span.stop)
    return Span(start, stop)


def _before_noise(panels: Panels, span: Span) -> Mask:
    """Tell which panels come before an early stretch of noise.

    There, rounding has become a flight of steps, each too long to be measured as noise.
    """
    noisy = ~panels.late & panels.within(*span) & (panels.noise_in_y > HARMLESS)
    first_noise = panels.left[noisy][0] if noisy.any() else 0.0
    return panels.right <= first_noise


def _without_noisy_tail(panels: Panels, span: Span) -> Tabulated | None:
    """Return a table that stops at half the last H, if its continued tail fits the rest.

    A survival such as 1 - cdf moves in steps the size of its last value, so it has ever fewer
    digits. A power fitted at the end of the table inherits that noise, and one fitted earlier does
    not. The earlier one is better, provided that the later readings show no departure from it.
    """
    if not _rounds_away(panels):
        return None
    t, H = panels.nodes(panels.within(*span))
    later = H[-1] / 2 < H
    shorter = Span(span.start, t[later][0])
    has_later_break = (panels.life.breaks > shorter.stop).any()
    if has_later_break or not _may_be_a_power(panels.life, shorter.stop, span.stop):
        return None

    sound = panels.up_to(shorter.stop)
    cut_again = _refine(sound, shorter) != shorter
    if cut_again or sound.rough[sound.within(*shorter)].any():
        return None
    table = _table(sound, shorter)

    # The two may differ by the readings' steps, and by the error of the continued tail.
    alive = np.exp(-H[later])
    step = min(np.exp(-np.exp(panels.y[-1, -1])), EPS)
    error_in_y = HARMLESS + _TAIL_MAGNIFIES * sound.noise[-1]
    allowed = _ROUNDING_STEPS * step + error_in_y * H[later] * alive
    difference = np.abs(table.sf(t[later]) - alive)
    return table if (difference <= allowed).all() else None


def _rounds_away(panels: Panels) -> bool:
    """Tell whether a survival grows noisy and then rounds to 0, though the life goes on."""
    life = panels.life
    unbounded_survival = life.kind == "cumulative" and life.axis.upper == np.inf
    noisy = panels.noise[panels.late].any()
    stops_soon = np.exp(panels.y[-1, -1]) < _ROUNDED_AWAY
    return bool(unbounded_survival and noisy and stops_soon)


def _may_be_a_power(life: Description, age: float, end: float) -> bool:
    """Tell quickly whether H grows as a power round this age: by one factor in equal steps of u."""
    step = life.axis.between(age, np.asarray(end)) / 4
    ages = life.axis.advance(age, step * np.arange(-2, 2))
    gains = np.diff(np.exp(life.read(ages)))
    factors = gains[1:] / gains[:-1]
    return bool(np.ptp(factors) < _SAME_FACTOR)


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
    late_noise = np.where(panels.late, panels.error, 0.0)[kept]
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
    after = slopes[1:] @ AT_LEFT_EDGE
    least = _SLOPE_JUMP * (before + after) + _LEAST_SLOPE_JUMP
    jumps = np.abs(before - after) > least
    wide = shrinkage <= _BREAK_SHRINKAGE
    return np.asarray(edges[1:-1][jumps & wide[:-1] & wide[1:]])
