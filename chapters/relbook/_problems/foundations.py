"""Problems on failure rates and the classical policies."""

import math

from scipy import integrate

from relbook._problems import Draw, Problem, SimulationProblem


def _two_causes(draw: Draw) -> Problem:
    a, scale, t, x = draw(40, 90), draw(20, 30), draw(10, 18), draw(5, 9)

    def survives(age: float) -> float:
        return math.exp(-age / a - (age / scale) ** 3)

    rate = 1 / a + 3 * t**2 / scale**3
    mistakes = {
        "The bearing is known to have reached age t.": survives(t + x),
        "The bearing is not new.": survives(x),
        "The failure rate keeps rising: integrate it.": math.exp(-rate * x),
    }
    given = {"a": a, "theta": scale, "t": t, "x": x}
    return Problem(given, survives(t + x) / survives(t), mistakes)


def _by_age(draw: Draw) -> Problem:
    a, T, b = draw(2, 6), draw(10, 14), draw(30, 40)
    c_f, c_p = draw(400, 900, step=50), draw(60, 150, step=10)
    fails = (T - a) / (b - a)
    cost, length = c_f * fails + c_p * (1 - fails), T - fails * (T - a) / 2
    mistakes = {
        "A cycle that ends in a failure is shorter than T.": cost / T,
        "A cycle lasts the shorter of the life and T.": 2 * cost / (a + b),
        "A failure costs c_f in all, with no c_p on top.": (c_f * fails + c_p) / length,
    }
    return Problem({"a": a, "b": b, "T": T, "c_f": c_f, "c_p": c_p}, cost / length, mistakes)


def _patched(draw: Draw) -> Problem:
    a, b = draw(0.2, 0.6, step=0.1), draw(0.01, 0.04, step=0.01)
    c_m, c_p = draw(200, 400, step=50), draw(2000, 6000, step=500)
    ageing = math.sqrt(2 * b * c_m * c_p)
    mistakes = {
        "That is the best interval. What does it cost?": ageing / (b * c_m),
        "The constant part of the failure rate needs repairs too.": ageing,
        "Check the integral of the failure rate.": c_m * a + math.sqrt(2) * ageing,
    }
    return Problem({"a": a, "b": b, "c_m": c_m, "c_p": c_p}, c_m * a + ageing, mistakes)


def _fund(draw: Draw) -> Problem:
    b, c_f, rate = draw(10, 30), draw(2000, 9000, step=500), draw(0.04, 0.1, step=0.01)
    factor = -math.expm1(-rate * b) / (rate * b)
    value = c_f * factor / (1 - factor)
    mistakes = {
        "Discount each life, and then take the mean.": c_f / math.expm1(rate * b / 2),
        "That pays for the first failure only.": c_f * factor,
        "That is the steady cost rate. What is its present value?": rate * value,
        "Bills do not come at the long-run rate from the start.": 2 * c_f / (rate * b),
    }
    return Problem({"b": b, "c_f": c_f, "gamma": rate}, value, mistakes)


def _late_fitter(draw: Draw) -> Problem:
    scale, T, wait = draw(24, 28), draw(10, 12), draw(6, 8)
    c_f, c_p = draw(700, 900, step=50), draw(60, 100, step=10)

    def survives(age: float) -> float:
        return math.exp(-((age / scale) ** 4))

    def mean_run(age: float) -> float:
        return float(integrate.quad(survives, 0, age)[0])

    def mean_bill(planned: float) -> float:
        """Return the mean cost of a cycle that ends in a planned change with this chance."""
        return float(c_f * (1 - planned) + c_p * planned)

    def still_waiting(time: float) -> float:
        """Return the chance that, this long after age T, the seal works and no fitter has come."""
        return survives(T + time) * math.exp(-time / wait)

    # The mean time that a cycle runs past T. All through it, the fitter comes at the rate 1 / wait.
    overrun = integrate.quad(still_waiting, 0, math.inf)[0]
    answer = mean_bill(overrun / wait) / (mean_run(T) + overrun)

    on_time = mean_bill(survives(T)) / mean_run(T)
    fixed_wait = mean_bill(survives(T + wait)) / mean_run(T + wait)
    safe_wait = mean_bill(survives(T)) / (mean_run(T) + wait * survives(T))
    mistakes = {
        "That is the chapter's rule 3. Here the change comes at T plus the wait.": on_time,
        "The wait is random: draw a new one for each seal.": fixed_wait,
        "The seal can still fail while it waits for the fitter.": safe_wait,
    }
    given = {"theta": scale, "T": T, "w": wait, "c_f": c_f, "c_p": c_p}
    return SimulationProblem(given, answer, mistakes, tolerance=0.015)


PROBLEMS = [_two_causes, _by_age, _patched, _fund, _late_fitter]
