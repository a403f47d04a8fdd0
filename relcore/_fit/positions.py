"""The points of a probability plot: what the records say with no family assumed."""

import numpy as np

from relcore._arrays import Array
from relcore._fit.records import Records

_ROUNDS = 200  # Of Turnbull's algorithm: enough to settle the points as far as the eye can see.
_LEAST_CHANCE = 1e-12  # A span whose chances were all 0 could not share out its failure.
_DWINDLED = 0.01  # An age left with a smaller share of one failure is not plotted.
_JUST_BEFORE = 1 - 1e-6  # Times an age: before the slivers that carry a log's tied failures.


def product_limit(records: Records) -> tuple[Array, Array]:
    """Return the ages of failure, and the cumulative hazard at each, by Turnbull's algorithm.

    Each round shares every failure among the ages in its span, in proportion to their chances,
    and then takes the drops of the product-limit estimate as the new chances. One extra unit is
    counted at risk, so that the estimate never reaches 0.
    """
    time, failed, entry, count, working = records
    ages = np.unique(time[failed])

    # Units that have entered by each age, less those that left in good order.
    left = np.where(failed, np.inf, time)
    watched = _covering(_places(ages, entry), _places(ages, left), count, len(ages))

    # The span of an exact age starts just before that age.
    ends = time[failed]
    starts = np.minimum(working[failed], np.nextafter(ends, 0))
    first = _places(ages, starts)
    last = _places(ages, ends)
    one_age_each = np.all(last - first == 1)

    chance = np.ones(len(ages))
    for _ in range(1 if one_age_each else _ROUNDS):
        below = np.append(0, chance.cumsum())
        span_chance = below[last] - below[first]
        weights = count[failed] / span_chance
        failures = chance * _covering(first, last, weights, len(ages))

        failed_earlier = failures.cumsum() - failures
        at_risk = watched - failed_earlier
        survival = np.cumprod(1 - failures / (at_risk + 1))
        drops = -np.diff(survival, prepend=1)
        chance = np.maximum(drops, _LEAST_CHANCE)
    kept = failures > _DWINDLED
    return ages[kept], -np.log(survival[kept])


def failures_per_machine(records: Records) -> tuple[Array, Array]:
    """Return the ages of failure, and the mean number of failures of a machine up to each."""
    time, failed, entry, count, _ = records
    ages, place = np.unique(time[failed], return_inverse=True)
    failures = np.bincount(place, count[failed])

    before = ages * _JUST_BEFORE
    watched = _covering(_places(before, entry), _places(before, time), count, len(ages))
    # A machine that fails the moment it enters was watched too.
    return ages, np.cumsum(failures / np.maximum(watched, 1))


def _places(ages: Array, limits: Array) -> np.ndarray:
    """Return the place of the first age above each limit."""
    return ages.searchsorted(limits, "right")


def _covering(first: np.ndarray, last: np.ndarray, weights: Array, size: int) -> Array:
    """At each place, add up the weights of the spans that hold it. A span stops before ``last``."""
    opened = np.bincount(first, weights, size + 1)
    closed = np.bincount(last, weights, size + 1)
    return np.cumsum(opened - closed, dtype=float)[:-1]
