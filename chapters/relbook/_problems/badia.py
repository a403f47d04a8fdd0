"""Problems on inspecting for hidden failures."""

import math
from dataclasses import replace

import numpy as np
from scipy import special, stats

from relbook._problems import Draw, Problem, SimulationProblem
from relcore._hidden_failure.model import HiddenFailureInspection

_NO_MISSES = "Did you allow for the inspections that miss the failure?"


def _unit(draw: Draw, scale: str, shape: int) -> tuple[dict[str, float], HiddenFailureInspection]:
    given = {scale: draw(20, 60), "p_minor": draw(0.4, 0.7, 0.05), "beta": draw(0.15, 0.4, 0.05)}
    given |= {"c_i": draw(2, 6), "c_m": draw(2, 5), "c_h": draw(8, 20)}
    given |= {"c_n": draw(6, 12), "c_d": draw(4, 9)}
    return given, HiddenFailureInspection(
        stats.weibull_min(shape, scale=given[scale]),
        p_minor=given["p_minor"],
        p_miss=given["beta"],
        inspection_cost=given["c_i"],
        minor_repair_cost=given["c_m"],
        hidden_repair_cost=given["c_h"],
        renewal_cost=given["c_n"],
        downtime_cost_rate=given["c_d"],
    )


def _routine(draw: Draw) -> Problem:
    given, instant = _unit(draw, "mean_life", 1)
    del given["c_n"]
    T, t_i = draw(5, 12), draw(0.5, 1, 0.1)
    unit = replace(instant, inspection_time=t_i)
    changed = {
        _NO_MISSES: replace(unit, p_miss=0),
        "Did you count the inspections' own time as down time?": instant,
        "Did you pay for the minimal repairs?": replace(unit, minor_repair_cost=0),
        "Only a hidden failure ends the cycle. Did you use their rate?": replace(unit, p_minor=0),
    }
    mistakes = {hint: model.cost_rate(T) for hint, model in changed.items()}
    return Problem(given | {"T": T, "t_i": t_i}, unit.cost_rate(T), mistakes)


def _threshold(draw: Draw) -> Problem:
    given, unit = _unit(draw, "theta", 2)
    del given["c_d"]
    p, up = unit.p_minor, unit.expectations(1, 3).up_time
    bills = replace(unit, downtime_cost_rate=0).psi(3)
    failures = 1 + p + p**2
    mistakes = {
        _NO_MISSES: replace(unit, downtime_cost_rate=0, p_miss=0).psi(3) / up,
        "The third minor failure brings a renewal, not a patch.": (bills + p**3 * given["c_m"])
        / up,
        "A patched unit is not new: later failures come sooner.": bills
        / (failures * given["theta"] * math.gamma(1.5)),
    }
    return Problem(given, bills / up, mistakes)


def _interval(draw: Draw) -> Problem:
    given, unit = _unit(draw, "theta", 2)
    best = unit.optimize(n=2)
    free_patches = replace(unit, minor_repair_cost=0).optimize(n=2).time
    mistakes = {
        "Did you pay for the minimal repairs?": free_patches,
        _NO_MISSES: replace(unit, p_miss=0).optimize(n=2).time,
        "Did you renew at the second minor failure?": unit.optimize(n=math.inf).time,
        "That is the least cost rate. Which interval gives it?": best.value,
    }
    # Cheap patches move the answer by under 0.1%, and leaving them out must not pass.
    return Problem(given, best.time, mistakes, min(1e-3, (1 - free_patches / best.time) / 2))


def _believed_alarm_numbers(draw: Draw) -> dict[str, float]:
    given = {"theta": draw(30, 45, 5), "p_minor": draw(0.5, 0.6, 0.1)}
    given |= {"alpha": draw(0.2, 0.3, 0.05), "beta": draw(0.2, 0.3, 0.1), "T": draw(4, 6)}
    return given | {"c_i": draw(1, 2), "c_m": draw(3, 5), "c_h": draw(40, 50, 5), "c_d": draw(4, 6)}


def _believed_alarm(draw: Draw) -> Problem:
    given = _believed_alarm_numbers(draw)
    p, alpha, T = given["p_minor"], given["alpha"], given["T"]

    # The age at the first hidden failure is Weibull too, with shape 2 and a longer scale.
    scale = given["theta"] / math.sqrt(1 - p)
    k = np.arange(200)
    start, end = k * T / scale, (k + 1) * T / scale
    no_alarm = (1 - alpha) ** k  # in the first k inspections
    up = no_alarm @ (special.erfc(start) - special.erfc(end)) * scale * math.gamma(1.5)
    while_working = no_alarm @ np.exp(-(end**2))  # the mean number of such inspections
    p_hidden = 1 - alpha * while_working  # every other cycle ends with a false alarm
    inspections = while_working + p_hidden / (1 - given["beta"])
    length = T * inspections
    patches_per_hidden = p / (1 - p)
    bills = given["c_i"] * inspections + given["c_h"] + given["c_d"] * (length - up)
    answer = (bills + given["c_m"] * patches_per_hidden * p_hidden) / length

    unchanged = HiddenFailureInspection(
        stats.weibull_min(2, scale=given["theta"]),
        p_minor=p,
        p_false_alarm=alpha,
        p_miss=given["beta"],
        inspection_cost=given["c_i"],
        false_alarm_cost=0,
        minor_repair_cost=given["c_m"],
        hidden_repair_cost=given["c_h"],
        downtime_cost_rate=given["c_d"],
    )
    mistakes = {
        "That is the chapter's rule 4. Here a false alarm brings a repair.": unchanged.cost_rate(T),
        "The repair after a false alarm also makes the unit new, and ends the cycle.": (
            replace(unchanged, false_alarm_cost=given["c_h"]).cost_rate(T)
        ),
        "Do not pay for patches that would have come after the false alarm.": (
            (bills + given["c_m"] * patches_per_hidden) / length
        ),
    }
    return SimulationProblem(given, float(answer), mistakes, 0.01)


PROBLEMS = [_routine, _threshold, _interval, _believed_alarm]
