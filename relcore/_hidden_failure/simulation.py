"""One unit with minor and hidden failures: the system of Badía and Berrade.

A minor failure shows at once and is patched, leaving the unit as old as it was; the N-th brings a
renewal. A hidden failure stops the unit until an inspection notices it. The unit's age and the
inspection clock stand still during inspections and repairs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from relcore import _checks
from relcore._hidden_failure.system import UNKNOWN_TAIL, HiddenFailureUnit
from relcore._simulation import Array, Experiment, Simulation, Tally, countable, decision, trials

#: The longest price list of minimal repairs that is drawn up.
_PRICE_LIST = 5_000_000


class DrawnCycles(NamedTuple):
    """Cycles from one new unit to the next."""

    failures: Array  # of either kind, the last one included
    hidden: Array  # whether the last one is hidden
    up: Array  # the unit's age at the last one
    passed: Array  # inspections before it
    false_alarms: Array
    misses: Array  # inspections that overlook the hidden failure


def policy(unit: HiddenFailureUnit, T: Any, N: Any) -> tuple[float, float]:
    """Check that T and N are a policy whose cycles end."""
    T, N = decision("T", T), decision("N", N)
    _checks.counts("N", N)
    if math.isinf(N) and unit.p_minor == 1:
        raise ValueError("N must be finite to simulate p_minor=1, or no cycle would ever end")
    if math.isinf(T) and unit.p_minor < 1:
        raise ValueError(
            "T must be finite to simulate: without inspections the first hidden failure is never "
            "found, and the unit stays down for good"
        )
    return T, N


def unit_cycles(
    unit: HiddenFailureUnit, T: float, N: float, size: int, rng: np.random.Generator
) -> DrawnCycles:
    """Draw cycles, each in a fixed number of steps however many events it holds."""
    first_hidden = trials(unit.p_minor, size, rng)
    failures, hidden = np.minimum(first_hidden, N), first_hidden <= N
    # Each failure comes when a further standard exponential amount of hazard has built up.
    hazard = rng.standard_gamma(failures)
    up = unit.life.age_at_hazard(hazard)
    if unit.life.tail_error(up).sum() > 1e-4 * hazard.sum():
        raise ValueError(UNKNOWN_TAIL)
    with np.errstate(over="ignore"):
        passed = countable(np.floor(up / T))
    false_alarms = rng.binomial(passed.astype(np.int64), unit.p_false_alarm)
    misses = hidden * (trials(unit.p_miss, size, rng) - 1)
    return DrawnCycles(failures, hidden, up, passed, false_alarms, misses)


def hidden_failure(unit: HiddenFailureUnit, T: Any, N: Any, experiment: Experiment) -> Simulation:
    """Simulate cycles from one perfect repair or renewal to the next."""
    T, N = policy(unit, T, N)
    never = {
        "hidden failures": unit.p_minor == 1,
        "renewals": unit.p_minor == 0 or math.isinf(N),
        "minimal repairs": unit.p_minor == 0 or N == 1,
        "inspections of a working unit": math.isinf(T),
        "false alarms": unit.p_false_alarm == 0 or math.isinf(T),
        "missed failures": unit.p_miss == 0 or unit.p_minor == 1,
    }
    tally = Tally(counts=never, impossible=[name for name in never if never[name]])
    bills = _MinorBills(unit, N)
    for size in experiment.chunks():
        c = unit_cycles(unit, T, N, size, experiment.rng)
        found = (c.passed + c.misses + 1) * T if math.isfinite(T) else c.up
        tally.add(
            {
                "hidden failures": c.hidden,
                "renewals": ~c.hidden,
                "minimal repairs": c.failures - 1,
                "inspections of a working unit": c.passed,
                "false alarms": c.false_alarms,
                "missed failures": c.misses,
                "up": c.up,
                "unnoticed": c.hidden * (found - c.up),
                "minor bills": bills.total(c.failures - 1),
            }
        )

    one = {"hidden failures": 1.0, "renewals": 1.0}
    inspections = {"inspections of a working unit": 1, "missed failures": 1, "hidden failures": 1}
    service = _sum(
        (unit.inspection_time, inspections),
        (unit.hidden_repair_time, {"hidden failures": 1}),
        (unit.renewal_time, {"renewals": 1}),
    )
    down = service | {"unnoticed": 1}
    length = down | {"up": 1}
    cost = _sum(
        (unit.inspection_cost, inspections),
        (unit.false_alarm_cost, {"false alarms": 1}),
        (unit.hidden_repair_cost, {"hidden failures": 1}),
        (unit.renewal_cost, {"renewals": 1}),
        (unit.downtime_cost_rate, down),
        (1, bills.weights),
    )
    lost = ["hidden failures"]
    used = unit.pays(T, N)
    no_cost = unit.lacking("it", used)
    no_minor_cost = unit.lacking("it", used & {"minor_repair_cost"})
    rate = {"cost_rate": no_cost or tally.ratio(cost, length, needs=lost)}
    measures = ({} if no_cost else rate) | {"availability": tally.ratio({"up": 1}, length, lost)}
    per_cycle = {
        "p_hidden_failure": tally.ratio({"hidden failures": 1}, one),
        "p_renewal": tally.ratio({"renewals": 1}, one),
        "inspections": tally.ratio(inspections, one),
        "false_alarms": tally.ratio({"false alarms": 1}, one),
        "up_time": tally.ratio({"up": 1}, one),
        "running_time": tally.ratio({"up": 1, "unnoticed": 1}, one, needs=lost),
        "service_time": tally.ratio(service, one),
        "cycle_length": tally.ratio(length, one, needs=lost),
        "minor_repair_cost": no_minor_cost or tally.ratio(bills.weights, one, ["minimal repairs"]),
        "cycle_cost": no_cost or tally.ratio(cost, one, needs=lost),
    }
    return experiment.result(measures, quiet=rate | per_cycle)


def _sum(*terms: tuple[float, dict[str, Any]]) -> dict[str, float]:
    """Add up multiples of weighted columns."""
    total: dict[str, float] = {}
    for factor, weights in terms:
        for name, weight in weights.items():
            total[name] = total.get(name, 0.0) + factor * weight
    return total


class _MinorBills:
    """What the minimal repairs of a cycle cost, from a price list that grows as needed."""

    def __init__(self, unit: HiddenFailureUnit, N: float) -> None:
        self._unit, self._bills = unit, np.zeros(1)
        price = unit.minor_repair_cost
        self.weights = {"minor bills": 1.0} if callable(price) else {"minimal repairs": price}
        # Not one cycle in 1e17 holds more minor failures than this.
        longest = min(N, 40 / (1 - unit.p_minor)) if unit.p_minor < 1 else N
        if callable(price) and longest > _PRICE_LIST:
            raise ValueError(
                f"with p_minor this close to 1, a cycle can hold over {_PRICE_LIST:,} minimal "
                "repairs; lower N, or give minor_repair_cost as one number"
            )

    def total(self, repairs: Array) -> Array:
        """Return the cost of so many minimal repairs, if it is not simply their number."""
        if "minor bills" not in self.weights:
            return np.zeros(repairs.size)
        if (most := int(repairs.max())) >= self._bills.size:
            prices = self._unit.minor(np.arange(self._bills.size, most + 1))
            self._bills = np.append(self._bills, self._bills[-1] + np.cumsum(prices))
        return self._bills[repairs.astype(np.intp)]
