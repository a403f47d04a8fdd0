"""Time ``fit_life`` beside surpyval on 100,000 censored records."""

from functools import partial
from timeit import timeit

import numpy as np
import surpyval
from scipy import stats

import relcore as rc

ROWS = 100_000

# Each family, surpyval's fitter, and its parameters as SciPy's (shape, scale) or (scale,).
FAMILIES = {
    "Weibull": (stats.weibull_min, surpyval.Weibull, lambda p: (p[1], p[0])),
    "lognormal": (stats.lognorm, surpyval.LogNormal, lambda p: (p[1], np.exp(p[0]))),
    "gamma": (stats.gamma, surpyval.Gamma, lambda p: (p[0], 1 / p[1])),
    "exponential": (stats.expon, surpyval.Exponential, lambda p: (1 / p[0],)),
}


def rows() -> list[tuple[str, float, float, float]]:
    """Return (family, relcore seconds, surpyval seconds, largest relative parameter difference).

    The lives are Weibull, about half are censored at uniform ages, and no two ages are equal.
    Each time is the best of five runs.
    """
    rng = np.random.default_rng(0)
    life, end = 1000 * rng.weibull(2.5, ROWS), rng.uniform(0, 1800, ROWS)
    time, failed = np.minimum(life, end), life <= end
    results = []
    for name, (family, peer, convert) in FAMILIES.items():
        ours = partial(rc.fit_life, time, failed, family=family)
        theirs = partial(peer.fit, time, c=(~failed).astype(int))
        fit = ours()
        parameters = [fit.scale] if fit.shape is None else [fit.shape, fit.scale]
        difference = np.abs(np.divide(convert(theirs().params), parameters) - 1).max()
        # The two take turns, so that a busy machine slows both alike.
        runs = [(timeit(ours, number=1), timeit(theirs, number=1)) for _ in range(5)]
        our_seconds, their_seconds = np.min(runs, axis=0).tolist()
        results.append((name, our_seconds, their_seconds, float(difference)))
    return results


if __name__ == "__main__":
    for row in rows():
        print("{:12} relcore {:.3f} s   surpyval {:.3f} s   difference {:.0e}".format(*row))
