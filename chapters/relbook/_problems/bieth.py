"""Problems for the chapter on Bieth, Hong and Sarkar."""

import math

import numpy as np
from scipy import integrate, stats

from relbook._problems import Draw, Problem, SimulationProblem
from relcore import published
from relcore._cold_standby.model import ColdStandby


def _fixed_repair(draw: Draw) -> Problem:
    mean, repair = draw(40, 90), draw(8, 25)
    life = stats.expon(scale=mean)
    pair = ColdStandby(life, repair)
    erratic = ColdStandby(life, stats.expon(scale=repair))
    mistakes = {
        "That is the share of time up.": pair.availability(),
        "The repair time is fixed, not exponential.": erratic.unavailability(),
        "That is a lone unit. Use the spare.": repair / (mean + repair),
        "Divide by the time between installations, not by the mean life.": (
            1 / pair.availability() - 1
        ),
    }
    return Problem({"mean_life": mean, "repair_time": repair}, pair.unavailability(), mistakes)


def _outage(draw: Draw) -> Problem:
    given = {"mean_life": draw(20, 40), "mean_recall": draw(10, 30)}
    given |= {"mean_repair": draw(8, 16), "mean_pm": draw(1, 3, step=0.5)}
    life, recall, repair, pm = (stats.expon(scale=mean) for mean in given.values())
    pair = ColdStandby(life, repair, pm)
    printed = published.bieth_mean_down_time(pair, recall)
    mistakes = {
        "Weight each service by its share of the outages, not of the services.": printed,
        "Some outages fall in a PM.": given["mean_repair"],
    }
    return Problem(given, pair.mean_down_time(recall), mistakes)


def _first_outage(draw: Draw) -> Problem:
    longest, age, pm = draw(60, 100), draw(15, 25), draw(2, 8)
    pair = ColdStandby(stats.uniform(0, longest), 30, pm)
    mistakes = {
        "Add the first run, when the spare is ready.": published.bieth_mean_up_time(pair, age),
        "That is the time from one outage to the next.": pair.mean_up_time(age),
        "A unit may fail during the other's PM.": (
            ColdStandby(pair.life, 30, 0).mean_time_to_first_failure(age)
        ),
    }
    given = {"longest_life": longest, "recall_age": age, "pm_time": pm}
    return Problem(given, pair.mean_time_to_first_failure(age), mistakes)


def _ends_within(rate: float, scale: float, age: float) -> list[float]:
    """Return the chances that a run ends during an exponential service: by failure, and by recall.

    The service has this ``rate``, and the life is Weibull, with shape 3 and this ``scale``.
    """

    def both_go_on(u: float) -> float:
        return math.exp(-rate * u - (u / scale) ** 3)

    fails = integrate.quad(lambda u: 3 * u**2 / scale**3 * both_go_on(u), 0, age)[0]
    return [fails, both_go_on(age)]


def _two_fitters(draw: Draw) -> Problem:
    """Solve the chain of the kind of service that is under way at an installation.

    Services are exponential, so nothing else matters. Index 0 is a repair, and 1 is a PM.
    """
    scale, age = draw(26, 28), draw(20, 24, step=2)
    mean_repair, mean_pm = draw(30, 42, step=4), draw(3, 5)
    life = stats.weibull_min(3, scale=scale)
    rates = 1 / np.array([mean_repair, mean_pm])
    shares = np.array([life.cdf(age), life.sf(age)])
    run = integrate.quad(lambda u: math.exp(-((u / scale) ** 3)), 0, age)[0]

    # Entry (i, j): service i is unfinished when service j begins, and both then go on.
    outage = np.array([_ends_within(rate, scale, age) for rate in rates])
    length = 1 / np.add.outer(rates, rates)
    waits = (outage * length).sum(axis=1)

    # Service j is under way at the next installation, unless it overtakes service i.
    overtakes = outage * length * rates
    to_pm = shares[1] - overtakes[0, 1]
    to_repair = shares[0] - overtakes[1, 0]
    wait = float(waits @ [to_repair, to_pm]) / (to_repair + to_pm)
    down = float(wait / (run + wait))

    one_fitter = ColdStandby(life, stats.expon(scale=mean_repair), stats.expon(scale=mean_pm))
    forgetful = float(waits @ shares)
    mistakes = {
        "That is one fitter. With two, the first unit to be ready ends the outage.": (
            one_fitter.unavailability(age)
        ),
        "That is the share of time up.": 1 - down,
        "After an outage, the workshop still holds whichever service ends later.": (
            forgetful / (run + forgetful)
        ),
    }
    given = {"life_scale": scale, "recall_age": age, "mean_repair": mean_repair, "mean_pm": mean_pm}
    return SimulationProblem(given, down, mistakes, tolerance=0.03)


PROBLEMS = [_fixed_repair, _outage, _first_outage, _two_fitters]
