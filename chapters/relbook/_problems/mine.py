"""Problems on interval reliability."""

import math

from relbook._problems import Draw, Problem, SimulationProblem


def _area(scale: float, start: float, end: float) -> float:
    """Integrate the survival function of a Weibull life of shape 2."""
    return scale * math.sqrt(math.pi) / 2 * (math.erf(end / scale) - math.erf(start / scale))


def _quick_pm(draw: Draw) -> Problem:
    scale, x, T = draw(20, 30), draw(4, 8), draw(9, 14)
    y_r, y_p = draw(2, 4, step=0.1), draw(0.3, 1, step=0.1)
    survives = math.exp(-((T / scale) ** 2))
    safe, run = _area(scale, x, T + x), _area(scale, 0, T)
    cycle = run + y_r * (1 - survives) + y_p * survives
    mistakes = {
        "Only the units that fail need a repair: use (7), not (3).": safe / (run + y_r),
        "A cycle includes its service.": safe / run,
        "A PM waits for the mission, so every age below T may be safe.": _area(scale, x, T) / cycle,
        "That is the availability. The unit must also last through the mission.": run / cycle,
    }
    return Problem({"theta": scale, "x": x, "T": T, "y_r": y_r, "y_p": y_p}, safe / cycle, mistakes)


def _bound(draw: Draw) -> Problem:
    scale, x, y = draw(20, 40), draw(3, 8), draw(0.5, 2, step=0.1)
    early, mean = _area(scale, 0, x), _area(scale, 0, math.inf)

    def age(risk: float) -> float:
        return float((-(scale**2) * math.log1p(-risk) - x**2) / (2 * x))

    level = (early + y) / (mean + y)
    mistakes = {
        "That is the threshold. At what age does the risk reach it?": level,
        "The threshold counts the time in service too.": age(early / mean),
        "The failure rate keeps rising during the mission.": age(level) + x / 2,
    }
    return Problem({"theta": scale, "x": x, "y": y}, age(level), mistakes)


def _next_storm(draw: Draw) -> Problem:
    mean, x, y, wait = draw(8, 15), draw(2, 6), draw(5, 9), draw(4, 8)
    lasts, fails_first = math.exp(-x / mean), wait / (wait + mean)

    def chance(service: float) -> float:
        return float(lasts * (1 - fails_first) / (1 - fails_first * service))

    mistakes = {
        "That is the long run, (3). This unit is new now.": lasts * mean / (mean + y),
        "The repair time is fixed, not exponential.": chance(wait / (wait + y)),
        "The storm may also come after the first cycle.": chance(0),
    }
    given = {"mean_life": mean, "x": x, "y": y, "mean_wait": wait}
    return Problem(given, chance(math.exp(-y / wait)), mistakes)


def _switch(draw: Draw) -> Problem:
    n, x, y, T = draw(20, 40), draw(3, 8), draw(1, 4), draw(6, 11)
    run = T - T * (T - 1) / (2 * n)
    mistakes = {
        "A failure in the mission's last step spoils it too.": (run - T * (x - 1) / n) / (run + y),
        "Time is counted in steps: use the sums of (13), not the integrals of (3).": (
            (T - T * (T / 2 + x) / n) / (T - T**2 / (2 * n) + y)
        ),
        "A cycle includes its service.": 1 - T * x / n / run,
    }
    return Problem({"n": n, "x": x, "y": y, "T": T}, (run - T * x / n) / (run + y), mistakes)


def _best_age(draw: Draw) -> Problem:
    longest, x, y = draw(30, 60), draw(4, 9), draw(0.5, 2, step=0.1)

    def root(constant: float) -> float:  # equation (4) is x T² / (2 longest) + y T = constant
        return float(longest / x * (math.sqrt(y**2 + 2 * x * constant / longest) - y))

    best = root(y * (longest - x))
    threshold = (x - x**2 / (2 * longest) + y) / (longest / 2 + y)
    mistakes = {
        "That is the bound of Theorem 2. The best age solves (4).": longest - x / threshold,
        "That is the best interval reliability. Give the age.": 1 - x / (longest - best),
        "U(T) in (4) includes the service.": root(y * longest),
    }
    return Problem({"longest": longest, "x": x, "y": y}, best, mistakes)


def _break_even(draw: Draw) -> Problem:
    mean, x = draw(20, 40), draw(3, 6)
    even = 2 * x + 3 * x**2 / (2 * mean)  # the y at which the threshold meets the final risk
    y = round(even * draw(0.7, 1.3, step=0.6))  # clearly on one side or the other
    mistakes = {
        "That is the rule for two stages. Work out the threshold for three.": x,
        "Each stage lasts a third of the mean life.": 2 * x + x**2 / (2 * mean),
        "The service is also in the denominator of (E4).": even * math.exp(-3 * x / mean),
    }
    return Problem({"mean_life": mean, "x": x, "y": y}, even, mistakes)


def _two_plans(draw: Draw) -> Problem:
    scale, x, T, y = draw(20, 30), draw(2, 3), draw(9, 14), draw(3, 4)
    c_r, loss, wait = draw(30, 50, step=5), draw(60, 100, step=10), 100
    c_p = round(c_r * draw(0.2, 0.6, step=0.4))  # cheap or dear, so either plan can win clearly

    def cost_rate(age: float, service: float, c_u: float) -> float:  # equation (11)
        spent: float = c_r - (c_r - c_p) * math.exp(-((age / scale) ** 2))
        return c_u + (spent - c_u * _area(scale, x, age + x)) / (_area(scale, 0, age) + service)

    def excess(c_u: float, service_b: float = y / 2) -> float:
        return cost_rate(T, y, c_u) - cost_rate(math.inf, service_b, c_u)

    mistakes = {
        "That is B minus A. Mind the sign: it says which plan wins.": -excess(loss / wait),
        "Multiply the loss by the number of missions a day.": excess(loss),
        "Failed missions cost money too.": excess(0),
        "Plan B's repairs take half as long.": excess(loss / wait, y),
    }
    given = {"theta": scale, "x": x, "T": T, "y": y, "c_r": c_r, "c_p": c_p}
    return Problem(given | {"loss": loss}, excess(loss / wait), mistakes)


def _missed_wear(draw: Draw) -> Problem:
    scale, x, T = draw(24, 30, step=2), draw(4, 6), draw(7, 10)
    y, p_miss = draw(0.4, 0.6, step=0.2), draw(0.3, 0.4, step=0.1)

    def fails(miss: float) -> float:
        """Apply renewal-reward from one new unit to the next. After k misses its age is k T."""
        safe = length = 0.0
        for k in range(50):
            age = k * T
            alive = math.exp(-((age / scale) ** 2))
            safe += miss**k * _area(scale, age + x, age + T + x)
            length += miss**k * (_area(scale, age, age + T) + y * alive)
        return 1 - safe / length

    mistakes = {
        "That is (3), where every PM renews. One that misses leaves the life as it was.": fails(0),
        "That is the chance that a mission succeeds.": 1 - fails(p_miss),
        "p_miss is the chance that a PM misses, not that it renews.": fails(1 - p_miss),
    }
    given = {"theta": scale, "x": x, "T": T, "y": y, "p_miss": p_miss}
    return SimulationProblem(given, fails(p_miss), mistakes, tolerance=0.025)


PROBLEMS = [
    _quick_pm,
    _bound,
    _next_storm,
    _switch,
    _best_age,
    _break_even,
    _two_plans,
    _missed_wear,
]
