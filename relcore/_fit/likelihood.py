"""Maximise the likelihood of each family.

Ages enter as logarithms relative to the oldest, so the unit of time drops out. For a given
shape the best scale always exists, and is a closed form or the root of one equation. That leaves
a search in one dimension, for the shape at which this profile likelihood stops rising. Both roots
are bracketed, so a likelihood without a maximum is recognised, not mistaken for a flat one.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from relcore._fit.records import Records

Array = NDArray[np.float64]

# The search runs over a "spread", roughly the standard deviation of the log life.
_LEAST_SPREAD, _MOST_SPREAD = 1e-4, 1e3
# A fit under which no unit would live to the earliest entry has left the data behind.
_LEAST_LOG_SURVIVAL = math.log(1e-100)
_LARGEST_LOG_SCALE = math.log(1e300)

_TOO_NARROW = (
    "The fit does not converge: the failures all fall at or extremely near the greatest age in "
    "time, so the likelihood keeps rising as the life narrows to that one age. Add records with "
    "other ages, check that time holds ages and not dates, or use family=stats.expon."
)
_TOO_WIDE = (
    "The fit does not converge: the likelihood keeps rising as the life spreads without limit. "
    "This happens when the few failures come very early, or when every unit has a late entry and "
    "the youngest fail fastest. Add units watched from new, or try another family."
)


class _Sample(NamedTuple):
    """The log-likelihood is ``sum(log f(failures)) + weights @ log sf(edges)``, in log ages."""

    failures: Array
    edges: Array  # Distinct ages of censoring or of late entry.
    weights: Array  # Units censored there, less units that entered there.


class _Profile(NamedTuple):
    """The best fit for one spread."""

    shape: float
    log_scale: float
    slope: float  # Positive if a wider life would fit better.
    log_density: float  # Summed over the failures, for the log age.
    log_sf: Array  # At the edges.
    location: float  # Where the search at the next spread starts.


def maximize(family: str, records: Records) -> tuple[float | None, float, float]:
    """Return the shape, the scale and the log-likelihood of the best fit."""
    time, failed, entry = records
    oldest, count = float(time.max()), int(failed.sum())
    if family == "expon":
        scale = oldest * (float(np.sum((time - entry) / oldest)) / count)
        return None, scale, -count * (math.log(scale) + 1)

    censored, entered = time[~failed], entry[entry > 0]
    edges, where = np.unique(np.concatenate([censored, entered]), return_inverse=True)
    weights = np.bincount(where, np.repeat([1.0, -1.0], [censored.size, entered.size]))
    unit = math.log(oldest)
    sample = _Sample(np.log(time[failed]) - unit, np.log(edges) - unit, weights.astype(np.float64))

    with np.errstate(under="ignore"):
        best = _search(_PROFILES[family], sample, all_late=entered.size == time.size)
    if max(abs(best.log_scale), abs(best.log_scale + unit)) > _LARGEST_LOG_SCALE:
        raise ValueError(_TOO_WIDE)
    jacobian = sample.failures.sum() + count * unit
    log_likelihood = best.log_density - jacobian + sample.weights @ best.log_sf
    return best.shape, math.exp(best.log_scale + unit), float(log_likelihood)


def _search(
    profile: Callable[[_Sample, float, float], _Profile], sample: _Sample, *, all_late: bool
) -> _Profile:
    """Halve or double the spread until the slope changes sign, then find its root."""
    location = float(sample.failures.mean())

    @cache
    def at(spread: float) -> _Profile:
        nonlocal location
        fit = profile(sample, spread, location)
        location = fit.location
        return fit

    spread = max(-location / 2, _LEAST_SPREAD)
    widen = at(spread).slope > 0
    while (at(spread).slope > 0) == widen:
        if not widen and spread <= _LEAST_SPREAD:
            raise ValueError(_TOO_NARROW)
        adrift = all_late and at(spread).log_sf[0] < _LEAST_LOG_SURVIVAL
        if widen and (adrift or spread >= _MOST_SPREAD):
            raise ValueError(_TOO_WIDE)
        previous, spread = spread, spread * (2 if widen else 0.5)
    best = at(optimize.brentq(lambda s: at(s).slope, previous, spread, xtol=1e-9 * spread))
    if all_late and best.log_sf[0] < _LEAST_LOG_SURVIVAL:
        raise ValueError(_TOO_WIDE)
    return best


def _locate(score: Callable[[float], float], start: float, spread: float) -> float:
    """Find where a score falls through zero. Its size estimates the distance, in spreads."""
    score = cache(score)
    rising = score(start) > 0
    step = spread * min(max(abs(score(start)), 1e-9), 1.0) * (1 if rising else -1)
    while (score(start + step) > 0) == rising:
        start, step = start + step, 2 * step
    return optimize.brentq(score, start, start + step, xtol=1e-11 * spread)


def _weibull(sample: _Sample, spread: float, _start: float) -> _Profile:
    failures, edges, weights = sample
    shape, count = 1 / spread, failures.size
    at_failures, at_edges = np.exp(shape * failures), np.exp(shape * edges)
    rate = count / (at_failures.sum() + weights @ at_edges)
    moment = at_failures @ failures + weights @ (at_edges * edges)
    slope = rate * moment - failures.sum() - count * spread
    log_density = count * math.log(shape * rate) + shape * failures.sum() - rate * at_failures.sum()
    log_scale = -spread * math.log(rate)
    return _Profile(shape, log_scale, slope * shape, log_density, -rate * at_edges, log_scale)


def _lognormal(sample: _Sample, spread: float, start: float) -> _Profile:
    failures, edges, weights = sample
    count, centre = failures.size, failures.mean()

    def hazard(z: Array) -> Array:
        return np.divide(math.sqrt(2 / math.pi), special.erfcx(z / math.sqrt(2)))

    def score(mean: float) -> float:
        return float((centre - mean) / spread + weights @ hazard((edges - mean) / spread) / count)

    mean = _locate(score, start, spread)
    z = (edges - mean) / spread
    squares = float(np.sum(((failures - mean) / spread) ** 2))
    slope = squares - count + float(weights @ (z * hazard(z)))
    log_density = -squares / 2 - count * math.log(spread * math.sqrt(2 * math.pi))
    return _Profile(spread, mean, slope, log_density, special.log_ndtr(-z), mean)


def _gamma(sample: _Sample, spread: float, start: float) -> _Profile:
    """The location is the log of the mean life, which depends far less on the shape than scale."""
    failures, edges, weights = sample
    shape, count = 1 / spread + 1 / spread**2, failures.size
    average = float(np.exp(failures).mean())

    def score(log_mean: float) -> float:
        log_mean = max(log_mean, -300.0)  # A bracket may overshoot; only the sign matters there.
        _, hazard = _gamma_tail(shape, edges - log_mean)
        pull = average * math.exp(-log_mean) - 1 + weights @ hazard / (shape * count)
        return float(pull / spread)

    log_mean = _locate(score, start, min(spread, 1.0))
    relative = failures - log_mean
    misfit = float(np.sum(np.expm1(relative) - relative))
    # The incomplete gamma function has no handy derivative in its shape.
    step = 3e-6
    above, below = (_gamma_tail(shape * (1 + h), edges - log_mean)[0] for h in (step, -step))
    slope = shape * (misfit - count * (math.log(shape) - special.digamma(shape)))
    slope -= float(weights @ (above - below)) / (2 * step)
    log_density = count * (shape * math.log(shape) - shape - math.lgamma(shape)) - shape * misfit
    log_scale = log_mean - math.log(shape)
    return _Profile(shape, log_scale, slope, log_density, (above + below) / 2, log_mean)


def _gamma_tail(shape: float, log_age: Array) -> tuple[Array, Array]:
    """Return the log survival and the hazard per unit of log age, for a gamma life of mean 1."""
    log_x = log_age + math.log(shape)
    x = np.exp(log_x)
    log_density = shape * log_x - x - math.lgamma(shape)
    young = x < shape + 1
    far = ~young & (log_density < -300)  # The survival function is about to underflow.
    old = ~young & ~far
    log_sf = np.zeros_like(x)
    log_sf[young] = np.log1p(-special.gammainc(shape, x[young]))
    log_sf[old] = np.log(special.gammaincc(shape, x[old]))
    hazard = np.exp(log_density - log_sf)
    if far.any():  # Legendre's continued fraction, which needs few terms this far out.
        fraction = excess = x[far] - shape
        for k in range(10, 0, -1):
            fraction = excess + 2 * k - 1 + k * (shape - k) / fraction
        hazard[far], log_sf[far] = fraction, log_density[far] - np.log(fraction)
    return log_sf, hazard


_PROFILES = {"weibull_min": _weibull, "lognorm": _lognormal, "gamma": _gamma}
FAMILIES = (*_PROFILES, "expon")
