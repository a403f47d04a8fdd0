"""Lives as people make them. Each kind takes a random generator, and returns one `Life`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import interpolate, stats

from tests.book.lives.truth import Truth, integral, mesh
from tests.numerics import textbook

FORMS = textbook.FORMS
METHODS = ("_cdf", "_sf", "_pdf")
IN_SCIPY = {
    "gamma": stats.gamma,
    "lognormal": stats.lognorm,
    "birnbaum_saunders": stats.fatiguelife,
    "inverse_weibull": stats.invweibull,
    "exponentiated_weibull": stats.exponweib,
    "exponentiated_exponential": lambda a, scale: stats.exponweib(a, 1, scale=scale),
    "log_logistic_by_cdf": lambda b, scale: stats.burr12(b, 1, scale=scale),
}
"""The textbook's families whose typed formulas lose a tail, so that SciPy must give the truth."""
NO_TRUTH = ("kumaraswamy_weibull", "parallel_pair")


class Life(NamedTuple):
    """``make`` takes relcore, and returns the life. No error under ``precision`` can be asked.

    The questions named in ``too_slow`` are left out.
    """

    name: str
    make: Callable
    truth: Truth
    precision: float = 0.0
    too_slow: tuple = ()


def between(rng, low, high, digits=2):
    """Draw a number evenly in its logarithm, and round it as a person would."""
    return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.{digits}g}")


def pick(rng, choices):
    return list(choices)[rng.integers(len(choices))]


def given(form, function, **options):
    return lambda rc: rc.life_from(**{form: function}, **options)


def in_form(form, truth):
    """Return the function that `life_from` takes under this name."""
    functions = {"sf": lambda t: np.exp(-truth.H(t)), "hazard": truth.rate}
    return functions.get(form, truth.H)


def of_scipy(frozen, breaks=()):
    ends = [end for end in frozen.support() if 0 < end < np.inf]
    return Truth(
        lambda t: -frozen.logsf(t),
        lambda t: np.exp(frozen.logpdf(t) - frozen.logsf(t)),
        mesh(frozen.median(), breaks, ends),
    )


def from_textbook(rng, name=None):
    """Return a family's name and parameters, its typed functions by form, and its truth."""
    name = name or pick(rng, [name for name in textbook.FAMILIES if name not in NO_TRUTH])
    ranges = textbook.FAMILIES[name][1]
    parameters = {key: between(rng, *ends) for key, ends in ranges.items()}
    unit = between(rng, 0.01, 1e5)
    typed = {form: textbook.typed(name, form, parameters, unit) for form in FORMS}
    if name in IN_SCIPY:
        truth = of_scipy(IN_SCIPY[name](*parameters.values(), scale=unit))
    else:
        singular = [unit * parameters.get("start", 1)]
        truth = Truth(typed["cumulative_hazard"], typed["hazard"], mesh(unit, (), singular))
    return f"{name} {parameters} in units of {unit:g}", typed, truth


def formula(rng):
    """A family typed as a textbook prints it, or a power that tends to an exponential."""
    if rng.random() < 0.15:
        g, unit = between(rng, 1e4, 1e11, 1), between(rng, 0.1, 1e4, 1)
        truth = Truth(
            lambda t: g * np.log1p(t / unit / g), lambda t: 1 / (unit + t / g), mesh(unit)
        )
        make = given("sf", lambda t: (1 + t / unit / g) ** -g)
        return Life(f"(1 + t / {unit:g} / {g:g}) ** -{g:g}", make, truth, 1e-15 * g)
    name, typed, truth = from_textbook(rng)
    form = pick(rng, FORMS)
    return Life(f"{form} of {name}", given(form, typed[form]), truth)


def ending(rng):
    """Return the name, the end and the truth of a life whose rate has a pole at that end."""
    end, power = between(rng, 0.5, 1e4), between(rng, 0.1, 6)
    shape, shocks = pick(rng, [1, 1, 2, 3.5]), pick(rng, [0, 0, 0.5]) / end

    def H(t):
        return shocks * t - power * np.log(1 - np.minimum(t / end, 1) ** shape)

    def rate(t):
        wear = power * shape * t ** (shape - 1) / (end**shape - t**shape)
        return np.where(t < end, shocks + wear, np.inf)

    name = f"(1 - (t / {end:g})**{shape})**{power:g} with shocks at {shocks:.3g}"
    return name, end, Truth(H, rate, mesh(end, (), [end]))


def bounded(rng):
    """A life with a last age, by an array formula or with an ``if``."""
    name, end, truth = ending(rng)
    form, with_if = pick(rng, [*FORMS, "hazard"]), rng.random() < 0.5
    function, after = in_form(form, truth), 0.0 if form == "sf" else np.inf
    breaks = pick(rng, [(), (), [end]])

    def one_age(t):
        return float(function(t)) if t < end else after

    make = given(form, one_age if with_if else function, breaks=breaks)
    return Life(f"{form} {name}, if: {with_if}, breaks: {breaks}", make, truth)


def periodic(rng):
    """A Weibull rate with a daily or a seasonal cycle."""
    shape, depth = pick(rng, [1, 1.5, 2, 2.5, 3, 4]), pick(rng, [0.1, 0.3, 0.5, 0.9, 1])
    period, cycles = pick(rng, [1, 7, 24, 365]), between(rng, 1, 300)
    scale, wave = period * cycles, pick(rng, [np.sin, np.cos])

    def rate(t):
        cycle = 1 + depth * wave(2 * np.pi * t / period)
        return shape / scale * (t / scale) ** (shape - 1) * cycle

    last = scale * 300 ** (1 / shape)
    edges = mesh(scale, np.arange(0, last, period / 2))
    edges = edges[edges <= last]
    H = accumulated(rate, edges)
    name = f"Weibull({shape}, {scale:g}) * (1 + {depth} {wave.__name__}), period {period}"
    too_slow = ("block replacement",) if cycles > 100 else ()
    return Life(name, given("hazard", rate), Truth(H, rate, edges), too_slow=too_slow)


def accumulated(rate, edges):
    """Return the integral of a rate, and inf after the last edge, where no unit is left."""
    up_to = integral(rate, edges)
    return lambda t: np.where(t <= edges[-1], up_to(t), np.inf)


def table(rng):
    """Points of a survival curve, a cumulative hazard or a rate, joined by lines or by PCHIP."""
    form, smooth = pick(rng, [*FORMS, "sf"]), rng.random() < 0.5
    size = int(between(rng, 4, 40) if smooth else pick(rng, [5, 12, 40, 150, 400, 450, 500]))
    end, shape = between(rng, 1, 1e4), between(rng, 1, 4)
    gaps = np.ones(size - 1) if rng.random() < 0.5 else rng.uniform(0.2, 1, size - 1)
    ages = np.r_[0, gaps.cumsum()] * end / gaps.sum()
    end, H = ages[-1], between(rng, 2, 12) * (ages / ages[-1]) ** shape
    if form == "hazard":
        values = (0.3 + H) / end * rng.uniform(0.7, 1.3, size)
        values[rng.integers(size - 1)] *= rng.integers(2)  # it may touch zero
    elif form == "sf":
        values = np.round(np.r_[np.exp(-H[:-1]), 0], pick(rng, [3, 16]))
    else:
        values = H
    if smooth:
        curve = interpolate.PchipInterpolator(ages, values)
    else:
        curve = interpolate.PPoly(np.array([np.diff(values) / np.diff(ages), values[:-1]]), ages)
    later_rate = values[-1] if form == "hazard" else 2 * H[-1] / end

    def function(t):
        inside = curve(np.minimum(t, end)) if smooth else np.interp(t, ages, values)
        return inside + (form == "cumulative_hazard") * later_rate * np.maximum(t - end, 0)

    breaks = ages if rng.random() < 0.5 else ()
    joined = "PCHIP" if smooth else "lines"
    name = f"{form} at {size} ages to {end:g}, {joined}, {len(breaks)} breaks"
    make, truth = given(form, function, breaks=breaks), of_table(form, curve, later_rate)
    # A renewal equation follows the sums of the breaks, which takes minutes if there are hundreds.
    return Life(name, make, truth, too_slow=("block replacement",) if size > 40 else ())


def of_table(form, curve, later_rate):
    """Return the truth for a piecewise polynomial, after which the rate is constant."""
    ages, slope = curve.x, curve.derivative()
    if form == "sf":
        end = ages[np.argmax(np.r_[curve(ages[:-1]), 0] <= 0)]
        return Truth(
            lambda t: np.where(t < end, -np.log(np.maximum(curve(t), 0)), np.inf),
            lambda t: -slope(t) / curve(t),
            mesh(end, ages, [end]),
        )
    end = ages[-1]
    H, rate = (curve.antiderivative(), curve) if form == "hazard" else (curve, slope)
    return Truth(
        lambda t: H(np.minimum(t, end)) + later_rate * np.maximum(t - end, 0),
        lambda t: np.where(t < end, rate(t), later_rate),
        mesh(end, ages),
    )


SCIPY_FAMILIES = {
    "truncnorm": lambda m, s, k: stats.truncnorm(-m / s, np.inf, m, s),
    "truncnorm at both ends": lambda m, s, k: stats.truncnorm(-m / s, k, m, s),
    "gamma": lambda m, s, k: stats.gamma(k, scale=s),
    "shifted gamma": lambda m, s, k: stats.gamma(k, loc=m, scale=s),
    "lognorm": lambda m, s, k: stats.lognorm(s / m, scale=m),
    "weibull_min": lambda m, s, k: stats.weibull_min(k, scale=m),
    "beta": lambda m, s, k: stats.beta(k, m / s, loc=s, scale=m),
    "uniform": lambda m, s, k: stats.uniform(s, m),
    "invgauss": lambda m, s, k: stats.invgauss(s / m, scale=m),
    "gompertz": lambda m, s, k: stats.gompertz(s / m, scale=m),
    "truncexpon": lambda m, s, k: stats.truncexpon(k, scale=m),
}
"""Each takes a typical age, a spread and a shape."""


def single_precision(rng):
    """A SciPy family with float32 parameters, or a function that returns float32."""
    if rng.random() < 0.5:
        name, m = pick(rng, SCIPY_FAMILIES), between(rng, 1, 1e4)
        numbers = np.float32([m, m * between(rng, 0.15, 0.8), between(rng, 1.2, 5)])
        family = SCIPY_FAMILIES[name]
        truth = of_scipy(family(*numbers.tolist()))
        return Life(f"{name} of float32 {numbers}", lambda _: family(*numbers), truth, 1e-6)
    family = pick(rng, ["weibull", "weibull", "gompertz", "linear_rate", "burr", "mixture"])
    name, typed, truth = from_textbook(rng, family)
    form = pick(rng, [*FORMS, "sf"])
    make = given(form, lambda t: typed[form](t).astype(np.float32))
    return Life(f"float32 {form} of {name}", make, truth, 1e-6)


def subclass(rng):
    """A subclass of ``rv_continuous`` that defines one function."""
    method, end = pick(rng, [*METHODS, "_cdf"]), None
    if rng.random() < 0.2:
        name, end, truth = ending(rng)
        sf, rate = in_form("sf", truth), truth.rate
    else:
        name, typed, truth = from_textbook(rng, pick(rng, ["weibull", None, None]))
        sf, rate = typed["sf"], typed["hazard"]
    functions = {
        "_cdf": lambda _, t: 1 - sf(t),
        "_sf": lambda _, t: sf(t),
        "_pdf": lambda _, t: rate(t) * sf(t),
    }
    family = type("Life", (stats.rv_continuous,), {method: functions[method]})
    return Life(f"{method} of {name}", lambda _: family(a=0, b=end)(), truth)


KINDS = {
    kind.__name__: kind for kind in (formula, bounded, periodic, table, single_precision, subclass)
}
