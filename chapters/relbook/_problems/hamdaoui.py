"""Problems for the chapter on Hamdaoui."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize, stats

from relbook._problems import Draw, Problem, SimulationProblem
from relcore import published
from relcore._inspected_standby.model import InspectedStandby


def _pair(life: Any, given: dict[str, Any]) -> InspectedStandby:
    costs = ("inspection_cost", "failure_cost", "repair_cost", "outage_cost")
    repair = stats.expon(scale=given["mean_repair"])
    return InspectedStandby(life, repair, **{name: given.get(name, 0) for name in costs})


def _cost_rate(draw: Draw) -> Problem:
    given = {"mean_life": draw(12, 20), "mean_repair": draw(3, 6), "T": draw(4, 8)}
    given |= {"inspection_cost": draw(1, 3), "failure_cost": draw(10, 20)}
    given |= {"repair_cost": draw(2, 4), "outage_cost": draw(25, 40)}
    pair, T = _pair(stats.expon(scale=given["mean_life"]), given), given["T"]
    cycle, waiting = pair.cycle_length(T), replace(pair, defer=True)
    mistakes = {
        "The outage takes time too.": pair.cycle_cost(T) / (cycle - given["mean_repair"]),
        "Each run brings a repair.": replace(pair, repair_cost=0).cost_rate(T),
        "Under Policy 1 a planned swap can start an outage.": waiting.cost_rate(T),
    }
    return Problem(given, pair.cost_rate(T), mistakes)


def _marginal_cost(draw: Draw) -> Problem:
    given = {"scale": draw(8, 11), "mean_repair": draw(4, 7), "T": draw(6, 9)}
    given |= {
        "inspection_cost": draw(2, 5),
        "failure_cost": draw(30, 50),
        "outage_cost": draw(6, 15),
    }
    pair, T = _pair(stats.weibull_min(3, scale=given["scale"]), given), given["T"]
    mistakes = {
        "That is per week of age. Is the spare ready?": published.hamdaoui_marginal_cost(pair, T),
        "Waiting may also avoid an outage.": replace(pair, outage_cost=0).marginal_cost(T),
        "A failure saves the inspection.": replace(pair, inspection_cost=0).marginal_cost(T),
    }
    return Problem(given, pair.marginal_cost(T), mistakes)


def _cycle_length(draw: Draw) -> Problem:
    given = {"mean_life": draw(15, 30), "mean_repair": draw(3, 6), "T": draw(2, 5)}
    given["p_good"] = draw(0.3, 0.8, step=0.05)
    plain, T = _pair(stats.expon(scale=given["mean_life"]), given), given["T"]
    cycle = replace(plain, p_good=given["p_good"]).cycle_length(T)
    mistakes = {
        "That is the up time. Add the outage.": cycle - given["mean_repair"],
        "A unit that passes runs on.": plain.cycle_length(T),
        "A unit found critical is taken out.": plain.cycle_length(float("inf")),
    }
    return Problem(given, cycle, mistakes)


def _ageing_pair(draw: Draw, **given: Any) -> tuple[InspectedStandby, dict[str, Any]]:
    costs = {"inspection_cost": draw(1, 2), "failure_cost": draw(30, 40), "repair_cost": draw(2, 4)}
    given = {"scale": draw(9, 12)} | costs | given
    return _pair(stats.weibull_min(3, scale=given["scale"]), given), given


def _best_age(draw: Draw) -> Problem:
    pair, given = _ageing_pair(draw, mean_repair=draw(4, 6), outage_cost=draw(30, 40))
    best = pair.optimize().time
    crossing = optimize.brentq(
        lambda T: published.hamdaoui_marginal_cost(pair, T) - pair.cost_rate(T), best, 3 * best
    )
    mistakes = {
        "That is where the thesis's marginal cost meets C. Use (E6).": crossing,
        "That is for a spare that is always ready.": replace(pair, repair=0).optimize().time,
    }
    return Problem(given, best, mistakes)


def _break_even(draw: Draw) -> Problem:
    pair, given = _ageing_pair(draw, mean_repair=draw(3, 5), T=draw(4, 6), outage_cost=draw(40, 99))
    # The cost rate is the cost without outages, plus the outage cost times the rate of outages.
    ages = [given["T"], float("inf")]
    swapping, never = replace(pair, outage_cost=0).cost_rate(ages)
    outages, outages_anyway = 1 / pair.cycle_length(ages)
    saved = never - swapping
    mistakes = {
        "Doing nothing has outages too.": saved / outages,
        "That is the saving at your outage cost.": pair.cost_rate(ages) @ [-1, 1],
    }
    return Problem(given, saved / (outages - outages_anyway), mistakes)


def _winner(draw: Draw) -> Problem:
    # Policy 1 clearly wins with slow repairs and cheap outages, and Policy 2 with the reverse.
    repair, outage = (draw(6, 8), draw(5, 8)) if draw(0, 1) else (draw(3, 4), draw(40, 60))
    pair, given = _ageing_pair(draw, mean_repair=repair, outage_cost=outage)
    waiting = replace(pair, defer=True)
    best, least = pair.optimize(), waiting.optimize().value
    mistakes = {
        "Check the sign: subtract Policy 2's cost.": least - best.value,
        "Give each policy its own best age.": best.value - waiting.cost_rate(best.time),
    }
    return Problem(given, best.value - least, mistakes)


def _quick_service_numbers(draw: Draw) -> dict[str, Any]:
    given = {"scale": draw(9, 11), "mean_repair": draw(6, 8), "mean_service": draw(1.5, 2, 0.5)}
    given |= {"T": draw(6, 7), "inspection_cost": draw(1, 2), "failure_cost": draw(20, 30, 5)}
    return given | {"repair_cost": draw(3, 5), "outage_cost": draw(50, 70, 10)}


def _cycle_means(pair: InspectedStandby, T: float) -> tuple[float, float, float]:
    """Return D, U and p_f of (E1). A cycle holds one repair, so repairs come at the rate 1 / U."""
    free = replace(pair, inspection_cost=0, failure_cost=0, repair_cost=0, outage_cost=0)
    length = 1 / replace(free, repair_cost=1).cost_rate(T)
    p_failure = length * replace(free, failure_cost=1).cost_rate(T)
    return length * pair.cost_rate(T), length, p_failure


def _two_kinds_of_job(repaired: InspectedStandby, serviced: InspectedStandby, T: float) -> float:
    """Return the cost rate if a failure starts a cycle of one pair, and a swap one of the other.

    The kinds of cycle form a Markov chain. In the long run it leaves each kind equally often, so
    each kind's share is proportional to the chance of leaving the other.
    """
    costs, lengths, p_failure = np.transpose([_cycle_means(repaired, T), _cycle_means(serviced, T)])
    shares = np.array([p_failure[1], 1 - p_failure[0]])
    return float((shares @ costs) / (shares @ lengths))


def _quick_service(draw: Draw) -> Problem:
    given = _quick_service_numbers(draw)
    on_time, T = _pair(stats.weibull_min(3, scale=given["scale"]), given), given["T"]
    repaired = replace(on_time, defer=True)
    serviced = replace(repaired, repair=stats.expon(scale=given["mean_service"]))
    mistakes = {
        "That is the chapter's rule 2. Here a unit that had not failed comes back sooner.": (
            repaired.cost_rate(T)
        ),
        "A unit that has failed still needs the full repair.": serviced.cost_rate(T),
    }
    return SimulationProblem(given, _two_kinds_of_job(repaired, serviced, T), mistakes, 0.02)


PROBLEMS = [
    _cost_rate,
    _marginal_cost,
    _cycle_length,
    _best_age,
    _break_even,
    _winner,
    _quick_service,
]
