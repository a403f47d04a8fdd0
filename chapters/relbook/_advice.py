"""Put into words what a fitted life advises, and how far that advice can be trusted."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import relcore as rc


def short(value: float, digits: int = 3) -> str:
    """Write a number of any size to so many significant digits."""
    if np.isinf(value):
        return "infinity"
    return np.format_float_positional(value, digits, fractional=False, trim="-")


@dataclass(frozen=True)
class Policy:
    """Age replacement or minimal repair, with its costs and its words."""

    minimal_repair: bool
    failure_cost: float
    planned_cost: float

    @property
    def name(self) -> str:
        """The policy's name."""
        return "minimal repair" if self.minimal_repair else "age replacement"

    @property
    def never(self) -> str:
        """The advice when no age is best."""
        return "Never renew" if self.minimal_repair else "Run to failure"

    @property
    def measure(self) -> str:
        """What `worth` gives."""
        return "Cost rate" if self.minimal_repair else "Saving"

    def model(self, life: Any) -> rc.MinimalRepair | rc.AgeReplacement:
        """Return the policy's model for a life."""
        failure, planned = self.failure_cost, self.planned_cost
        if self.minimal_repair:
            return rc.MinimalRepair(life, repair_cost=failure, planned_cost=planned)
        return rc.AgeReplacement(life, failure_cost=failure, planned_cost=planned)

    def worth(self, model: rc.MinimalRepair | rc.AgeReplacement, age: float) -> float:
        """Return the saving at an age, or under minimal repair the cost rate."""
        rate = float(model.cost_rate(age))
        if self.minimal_repair:  # Never renewing may cost without limit, so it is no yardstick.
            return rate
        if np.isinf(age):
            return 0.0
        return 1 - rate / float(model.cost_rate(np.inf))

    def written(self, worth: float) -> str:
        """Write a cost rate or a saving."""
        if self.minimal_repair:
            return short(worth)
        return f"{worth:z.0%}" if worth > -1 else "below -100%"


def decision(policy: Policy, fit: rc.LifeFit, age: float, unit: str) -> str:
    """Say what to do, given the best age."""
    if np.isinf(age):
        return f"{policy.never}: under the fitted life, no age saves anything."
    action = "Renew" if policy.minimal_repair else "Replace"
    worth = policy.written(policy.worth(policy.model(fit.distribution), age))
    return f"{action} at age {short(age)} ({unit}). {policy.measure}: {worth}."


def forced_by(policy: Policy, family: str, known_shape: bool, age: float) -> str | None:
    """Name the assumption that decides the matter whatever the records, if one does."""
    least_failure_cost = 0 if policy.minimal_repair else policy.planned_cost
    if policy.failure_cost <= least_failure_cost:
        return "Failures are too cheap: these costs"
    if family == "expon":
        return "An exponential life does not age: this family"
    if family == "lognorm" and policy.minimal_repair:
        return "A lognormal failure rate falls to 0 in the end: this family"
    if known_shape and np.isinf(age):
        return "With these costs, the assumed shape"
    return None


def limits(policy: Policy, fit: rc.LifeFit, known_shape: bool, our_age: float) -> list[str]:
    """Give the range of the answers over the plausible lives."""
    models = [policy.model(life) for life in _one_by_one(fit.plausible_lives())]
    ages = [float(model.optimize().time) for model in models]
    if np.isinf(min(ages)):
        return [f"Every plausible life of this family says: {policy.never.lower()}."]
    upper = "or later, or never" if np.isinf(max(ages)) else f"to {short(max(ages))}"
    lines = [f"Best age, 95% limits: {short(min(ages))} {upper}"]

    def span(worths: list[float]) -> str:
        return f"{policy.written(min(worths))} to {policy.written(max(worths))}"

    # The greatest saving depends on the shape alone, so a known shape leaves it no range.
    if not known_shape and not policy.minimal_repair:
        lines.append(f"Greatest saving: {span(list(map(policy.worth, models, ages)))}")
    if np.isfinite(our_age):
        ours = [policy.worth(model, our_age) for model in models]
        lines.append(f"{policy.measure} at our age: {span(ours)}")
    return lines


def under_another_shape(policy: Policy, other: rc.LifeFit, our_age: float) -> str:
    """Say what our age would be worth if the life were another fit's."""
    model = policy.model(other.distribution)
    age = float(model.optimize().time)
    advice = policy.never.lower() if np.isinf(age) else f"the best age is {short(age)}"
    worth = policy.written(policy.worth(model, our_age))
    return f"If it is really {other.shape:g}, {advice}. {policy.measure} by our advice: {worth}."


def _one_by_one(lives: Any) -> list[Any]:
    """Split a distribution with arrays of parameters, which minimal repair does not take."""
    parameters = np.broadcast(*lives.args, lives.kwds["scale"])
    return [lives.dist(*shape, scale=scale) for *shape, scale in parameters]
