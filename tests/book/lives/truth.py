"""What each model should answer for a life, by plain Gauss rules on its exact cumulative hazard.

Nothing here uses relcore, except the calls that `questions` hands back to be judged.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, signal, special

POINTS, WEIGHTS = special.roots_sh_legendre(12)
VALUE, TIME, RENEWALS = 1e-7, 1e-6, 1e-4
"""The relative errors allowed. The last is the limit of `Truth.renewals`, not of the library."""


def gauss(function, left, right):
    """Return the integral of a smooth function over each stretch."""
    left, width = np.asarray(left), np.asarray(right - left)
    return width * (function(left[..., None] + width[..., None] * POINTS) @ WEIGHTS)


def integral(function, edges):
    """Return the integral from 0 to t, as a function of t. It is level after the last edge."""
    at_edges = np.r_[0, gauss(function, edges[:-1], edges[1:]).cumsum()]

    def up_to(t):
        t = np.minimum(t, edges[-1])
        panel = np.maximum(np.searchsorted(edges, t) - 1, 0)
        return at_edges[panel] + gauss(function, edges[panel], t)

    return up_to


def mesh(scale, breaks=(), singular=()):
    """Return edges in steps of 4% round ``scale``, which crowd towards each singular age."""
    steps = np.r_[-120:-6:0.5, -6:6:0.04, 6:90:0.5]
    nearby = 2.0 ** -np.arange(1, 50)
    crowded = np.outer(singular, np.r_[1 - nearby, 1, 1 + nearby]).ravel()
    return np.unique(np.r_[0, scale * np.exp(steps), breaks, crowded])


class Truth(NamedTuple):
    """A life's exact cumulative hazard and failure rate, smooth between the ``edges``."""

    H: Callable
    rate: Callable
    edges: np.ndarray

    def alive(self, t, share=1.0):
        """Return the chance of surviving a share of the failures. Overflow comes only far out."""
        return np.nan_to_num(np.exp(-share * self.H(t)))

    def age(self, H):
        """Return roughly the age at which the cumulative hazard reaches H."""
        reached = self.alive(self.edges[1:], 1 / H) < np.exp(-1)
        ages = np.linspace(*self.edges[reached.argmax() :][:2], 50)[:-1]
        return float(ages[1:][np.abs(self.H(ages[1:]) - H).argmin()])

    def renewals(self, T, steps=1500):
        """Solve M = F + M * dF by the trapezoidal rule, which makes it a linear recurrence."""
        F = 1 - self.alive(np.linspace(0, T, steps + 1)[1:])
        chances = np.diff(F, prepend=0)
        kernel = (chances + np.r_[0, chances[:-1]]) / 2
        return signal.lfilter([1], np.r_[1, np.zeros(steps - 1)] - kernel, F)[-1]

    def best(self, cost, marginal):
        """Return the age at which a cost rate is least, if that is a clear minimum; else None."""
        ages = self.edges[(self.edges > self.age(1e-4)) & (self.alive(self.edges, 0.01) > 0.1)]
        ages = np.union1d(ages, (ages[1:] + ages[:-1]) / 2)

        def slope(T):
            return np.nan_to_num(marginal(T) - cost(T))

        slopes = slope(ages)
        turns = np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] > 0))
        turns = turns[np.argsort(cost(ages[turns]))[:8]]
        minima = [optimize.brentq(slope, *ages[i : i + 2], xtol=1e-12 * ages[i]) for i in turns]
        if not minima:
            return None
        best = min(minima, key=cost)
        far = self.edges[np.isfinite(self.H(self.edges))][-1]
        lowest = cost(best) <= cost(ages).min() * (1 + 1e-12)
        return best if lowest and cost(best) < 0.999 * cost(far) else None


class Question(NamedTuple):
    """A call on relcore and a life, its right answer, and the relative error allowed."""

    call: Callable
    answer: float
    tolerance: float = VALUE


def questions(truth, rng):
    """Return a question for each model, by name. An optimum is asked for only if there is one."""
    edges, alive = truth.edges, truth.alive
    lived = integral(alive, edges)
    mean, T, repair = lived(np.inf), truth.age(rng.uniform(0.3, 1.5)), truth.age(0.1)
    waiting = repair - lived(repair)  # for the other unit of a pair
    # An inspected unit is still in place after k inspections with chance 1 / 2**k.
    run = np.diff(lived(T * np.arange(61))) @ 0.5 ** np.arange(60)
    failure, renewal = rng.choice([3, 5, 20]), rng.choice([0.5, 2, 10, 30, 50])
    p_minor = rng.choice([0.3, 0.6, 0.8])
    costs = {"failure_cost": failure, "planned_cost": 1}
    pair_costs = {"inspection_cost": 1, "failure_cost": 1, "repair_cost": 1, "outage_cost": 1}

    def by_age(T):
        return (failure - (failure - 1) * alive(T)) / lived(T)

    def patched(T):
        return (renewal + truth.H(T)) / T

    def patching(rc, life):
        return rc.MinimalRepair(life, repair_cost=1, planned_cost=renewal)

    found = {
        "mean": Question(
            lambda rc, life: failure / rc.AgeReplacement(life, **costs).cost_rate(np.inf), mean
        ),
        "age replacement": Question(
            lambda rc, life: rc.AgeReplacement(life, **costs).cost_rate(T), by_age(T)
        ),
        "minimal repair": Question(lambda rc, life: patching(rc, life).cost_rate(T), patched(T)),
        "block replacement": Question(
            lambda rc, life: rc.BlockReplacement(life, **costs).cost_rate(repair),
            (1 + failure * truth.renewals(repair)) / repair,
            RENEWALS,
        ),
        "cold standby": Question(
            lambda rc, life: rc.ColdStandby(life, repair).availability(), mean / (mean + waiting)
        ),
        "interval reliability": Question(
            lambda rc, life: rc.IntervalReliability(life, repair, duration=T / 2).limiting(),
            (mean - lived(T / 2)) / (mean + repair),
        ),
        "inspected standby": Question(
            lambda rc, life: rc.InspectedStandby(
                life, repair, **pair_costs, p_good=0.5
            ).availability(T),
            run / (run + waiting),
        ),
    }
    if truth.age(0.01) < 1e-5 * truth.age(1):  # so steep a start takes the releases a minute
        del found["block replacement"]
    working = alive(T * np.arange(1, 4000), 1 - p_minor)
    if working[-1] < 1e-14:  # or the sum would need more inspections
        up_time = integral(lambda t: alive(t, 1 - p_minor), edges)(np.inf)
        found["hidden failures"] = Question(
            lambda rc, life: rc.HiddenFailureInspection(life, p_minor=p_minor).availability(T),
            up_time / (T * (1 + working.sum())),
        )
    if best := truth.best(by_age, lambda T: (failure - 1) * truth.rate(T)):
        found["best age"] = Question(
            lambda rc, life: rc.AgeReplacement(life, **costs).optimize().time, best, TIME
        )
    # If the rate falls again at great ages, never renewing may be best, far beyond these edges.
    far = edges[np.isfinite(truth.H(edges))][-1]
    falls_again = truth.H(far) < 1.99 * truth.H(far / 2)
    if not falls_again and (best := truth.best(patched, truth.rate)):
        found["best interval"] = Question(
            lambda rc, life: patching(rc, life).optimize().time, best, TIME
        )
    return found
