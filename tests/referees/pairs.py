"""Two units that compete for one running position and queue for one workshop."""

import numpy as np
import simpy

from .ledger import Ledger, stream


class Pair:
    """Each unit waits for the position, runs, queues for the workshop, and is serviced."""

    def __init__(self, horizon, seed):
        self.env, self.rng = simpy.Environment(), np.random.default_rng(seed)
        self.ledger = Ledger(self.env, horizon)
        self.position, self.workshop = simpy.Resource(self.env), simpy.Resource(self.env)
        self.first_outage, self.returned = self.env.event(), self.env.event()
        self.env.process(self.unit())
        self.env.process(self.unit())

    def unit(self):
        while True:
            with self.position.request() as turn:
                yield turn
                installed = self.env.now
                service = yield from self.operate()
                self.ledger.book("up", self.env.now - installed)
            stopped = self.env.now
            with self.workshop.request() as turn:
                yield turn
                if self.env.now > stopped:  # both units were in the workshop
                    self.outage(stopped)
                yield self.env.timeout(service)
            self.returned.succeed()
            self.returned = self.env.event()

    def outage(self, since):
        self.ledger.book("outages")
        self.ledger.book("down", self.env.now - since)
        if not self.first_outage.triggered:
            self.first_outage.succeed(since)


class RecalledPair(Pair):
    """Bieth, Hong and Sarkar: a unit runs until it fails or is recalled."""

    def __init__(self, lives, recalls, repairs, pms, *, repair_cost, pm_cost, horizon):
        super().__init__(horizon, seed=0)
        self.lives, self.recalls, self.repairs, self.pms = lives, recalls, repairs, pms
        self.repair_cost, self.pm_cost = repair_cost, pm_cost

    def operate(self):
        failure = self.env.timeout(next(self.lives))
        happened = yield failure | self.env.timeout(next(self.recalls))
        self.ledger.book("cost", self.repair_cost if failure in happened else self.pm_cost)
        return next(self.repairs if failure in happened else self.pms)


class InspectedPair(Pair):
    """Hamdaoui: a unit runs until it fails or an inspection finds it critical."""

    def __init__(self, life, repair, T, *, p_good, defer, horizon, seed, **costs):
        super().__init__(horizon, seed)
        self.lives, self.repairs = stream(life, self.rng), stream(repair, self.rng)
        self.T, self.p_good, self.defer, self.costs = T, p_good, defer, costs

    def operate(self):
        failure, critical = self.env.timeout(next(self.lives)), False
        while True:
            inspection = self.env.timeout(self.T)
            spare = self.returned if critical else self.env.event()
            happened = yield failure | inspection | spare
            if failure in happened:
                self.ledger.book("cost", self.costs["failure_cost"])
                break
            if spare in happened:
                break
            self.ledger.book("cost", self.costs["inspection_cost"])
            critical = critical or self.rng.random() >= self.p_good
            if critical and not (self.defer and self.workshop.count):
                break
        self.ledger.book("cost", self.costs["repair_cost"])
        return next(self.repairs)

    def outage(self, since):
        super().outage(since)
        self.ledger.book("cost", self.costs["outage_cost"])
