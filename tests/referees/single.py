"""The one-unit systems, with failures that interrupt whatever the unit is doing."""

import numpy as np
import simpy

from .ledger import Ledger


class ReadyUnit:
    """Mine and Nakagawa: a unit under age-based maintenance, which may be sent on a mission."""

    def __init__(self, env, lives, repairs, pms, pm_age, ledger=None):
        self.env, self.ledger = env, ledger
        self.running, self.failure, self.mission = False, None, None
        self.workshop = simpy.Resource(env)
        env.process(self.work(lives, repairs, pms, pm_age))

    def work(self, lives, repairs, pms, pm_age):
        while True:
            self.running, self.failure = True, self.env.timeout(next(lives))
            yield self.failure | self.env.timeout(pm_age)
            if self.mission is not None:  # maintenance waits until the mission is over
                yield self.failure | self.mission
            self.running, failed = False, self.failure.processed
            if self.ledger:
                self.ledger.book("repairs" if failed else "pms")
            with self.workshop.request() as turn:
                yield turn
                yield self.env.timeout(next(repairs if failed else pms))

    def attempt(self, start, duration):
        """Return whether a mission succeeds."""
        yield self.env.timeout(start)
        if not self.running:
            return False
        self.mission = self.env.timeout(duration)
        return self.mission in (yield self.failure | self.mission)

    def glance(self, time):
        """Return whether the unit is running at a time."""
        yield self.env.timeout(time)
        return self.running


class TestedUnit:
    """Badía and Berrade: every failure, inspection and test result, one at a time.

    Failures are thinned from a Poisson stream whose rate `ceiling` exceeds `hazard(age)`.
    """

    __test__ = False

    def __init__(self, hazard, ceiling, T, N, *, horizon, seed, **system):
        self.env, self.rng = simpy.Environment(), np.random.default_rng(seed)
        self.ledger = Ledger(self.env, horizon)
        self.hazard, self.ceiling, self.T, self.N, self.s = hazard, ceiling, T, N, system
        self.env.process(self.live())

    def live(self):
        s = self.s
        while True:
            self.age, self.minor, self.broken = 0.0, 0, False
            while True:
                yield from self.until_inspection()
                if self.minor == self.N:
                    yield from self.stop("renewals", s["renewal_cost"], s["renewal_time"])
                    break
                yield from self.stop("inspections", s["inspection_cost"], s["inspection_time"])
                if not self.broken and self.rng.random() < s["p_false_alarm"]:
                    yield from self.stop("false alarms", s["false_alarm_cost"], 0)
                if self.broken and self.rng.random() >= s["p_miss"]:
                    yield from self.stop("found", s["hidden_repair_cost"], s["hidden_repair_time"])
                    break
            self.ledger.book("cycles")

    def until_inspection(self):
        left = self.T
        while not self.broken:
            step = min(self.rng.exponential(1 / self.ceiling), left)
            yield self.env.timeout(step)
            self.ledger.book("up", step)
            self.age, left = self.age + step, left - step
            if left == 0:
                return
            assert self.hazard(self.age) <= self.ceiling
            if self.rng.random() * self.ceiling >= self.hazard(self.age):
                continue
            if self.rng.random() >= self.s["p_minor"]:
                self.broken = True
                continue
            self.minor += 1
            if self.minor == self.N:
                return
            self.ledger.book("cost", self.s["minor_repair_cost"](self.minor))
        yield from self.stop("waits", 0, left)

    def stop(self, event, cost, duration):
        yield self.env.timeout(duration)
        self.ledger.book(event)
        self.ledger.book("cost", cost + self.s["downtime_cost_rate"] * duration)
