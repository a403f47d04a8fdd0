"""Check that fitted panels describe a life, and estimate the doubt that rounding leaves in it."""

import numpy as np

from relcore._arrays import ACCURACY, HARMLESS, HUGE, MISLEADING, Array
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
from relcore._numerics.panels import AT_LEFT_EDGE, LOOSEST, NARROWEST, Mask, Panels, Span
from relcore._numerics.tabulated import Doubt

_ANY_AGE = np.sqrt(HUGE)
"""A function that can be read at this age has not overflowed, and could be read at any."""
_SAME_MOMENT = 1e-6
"""Neighbouring floats further apart in u than this are beside an end, where a life may be steep."""
_FLAT_START = 1e-4
"""The chance before the table is an atom if y starts with less slope than this."""
_FLAT_END = 1e-2
"""The chance after the table is an atom if H ends with less slope than this."""
_NOISE_IN_TAIL = 1e-6
"""Far out, noise may make H fall by this share of itself, which is no rise of the survival."""


def check(panels: Panels, span: Span, whole: Span) -> None:
    """Refuse a life that does not fit, never ends, jumps or rises.

    The table covers the ``span``, and would cover the ``whole`` had no tail been cut.
    """
    life, kept = panels.life, panels.within(*span)
    _check_fit(panels, kept)
    t, H = panels.nodes(kept)
    survivors = not np.exp(-H[-1]) < ACCURACY and span.stop >= whole.stop
    if life.axis.upper == np.inf:
        _check_finished(t, H, survivors)
    _check_continuous(life, t, H)

    # A chance beyond an end of the table is an atom, if the table is level there.
    slopes = panels.slopes[kept]
    if H[0] > HARMLESS and slopes[0] @ AT_LEFT_EDGE < _FLAT_START:
        raise Jumps(life.axis.lower)
    if survivors and slopes[-1].sum() * H[-1] < _FLAT_END:
        raise Jumps(life.axis.upper)
    extent.check_never_rises(t, H, _NOISE_IN_TAIL)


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


def doubt(panels: Panels, span: Span, whole: Span) -> Doubt:
    """Return the most by which noise, or a start that is lost in it, may move the survival."""
    kept = panels.within(*span)
    errors = (panels.error * panels.effect)[kept]
    worst = Doubt(errors.max(), panels.right[kept][errors.argmax()])
    if span.start > whole.start:
        worst = max(worst, Doubt(_error_at_start(panels, kept), span.start))
    if worst.error > ACCURACY and (jump := extent.steps(panels.life)):
        raise jump
    if worst.error > MISLEADING:
        raise Rounded(worst.age)
    return worst


def _error_at_start(panels: Panels, kept: Mask) -> float:
    """Estimate the error of continuing H as a power of age, by how well it keeps to one."""
    t, H = panels.nodes(kept)
    later = [int(np.argmax(factor * H[0] < H)) for factor in (3, 9)]
    powers = np.log(H[later] / H[0]) / panels.life.axis.between(t[0], t[later])
    error = float(np.nan_to_num(H[0] * np.ptp(powers) / powers[0], nan=H[0]))
    # The integral of a rate carries that error on to every later age, so it counts for more.
    return 3 * error if panels.life.kind == "rate" else error
