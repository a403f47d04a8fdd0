"""Bookkeeping for the referees: one long history, cut into batches for a standard error."""

from collections import defaultdict

import numpy as np

BATCHES = 40


class Ledger:
    """Amounts booked by name at the simulated time when they arise."""

    def __init__(self, env, horizon):
        self.env, self.horizon = env, horizon
        self.totals = defaultdict(lambda: np.zeros(BATCHES))
        self.totals["time"] += horizon / BATCHES

    def book(self, name, amount=1.0):
        self.totals[name][int(BATCHES * self.env.now / self.horizon)] += amount

    def close(self):
        self.env.run(until=self.horizon)
        return self

    def ratio(self, top, bottom="time"):
        """Return the ratio of two totals and its standard error by batch means."""
        top, bottom = self.totals[top], self.totals[bottom]
        value = top.sum() / bottom.sum()
        return value, np.std(top - value * bottom, ddof=1) * np.sqrt(BATCHES) / bottom.sum()


def stream(distribution, rng):
    """Yield draws from a SciPy distribution, or a fixed number, one at a time."""
    while True:
        if np.isscalar(distribution):
            yield distribution
        else:
            yield from distribution.rvs(1000, random_state=rng).tolist()
