"""Trace the edge of the likelihood region: the lives that the records do not rule out."""

import numpy as np
from scipy import stats

from relcore._fit.families import Pair
from relcore._fit.likelihood import limits, maximize
from relcore._fit.records import Records

_SHAPES = 15  # The edge is traced at so many, each with its least and its greatest scale.
_LEAST_FALL = 1e-6  # At a limit of the shape none of the fall is left, but a search needs some.


def edge(name: str, records: Records, top: float, shapes: Pair, level: float) -> list[Pair]:
    """Return pairs of a shape and a scale whose log-likelihood is as low as ``level`` allows.

    ``top`` is the greatest log-likelihood, and ``shapes`` holds the limits of the shape.
    """
    allowed_fall = stats.chi2.ppf(level, df=1) / 2  # 1.92 at 95%
    low, high = shapes
    angles = np.linspace(0, np.pi, _SHAPES)
    steps = (1 - np.cos(angles)) / 2  # From 0 to 1, and closer near both, where the edge turns.

    points = []
    for shape in map(float, low * (high / low) ** steps):
        # This shape uses up part of the fall. The scale may use the rest.
        _, _, height = maximize(name, records, shape)
        rest = max(allowed_fall - (top - height), _LEAST_FALL)
        rest_level = float(stats.chi2.cdf(2 * rest, df=1))
        scales = limits(name, records, shape, True, rest_level)["scale"]
        points += [(shape, scale) for scale in scales]
    return points
