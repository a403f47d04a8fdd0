"""One answer from a reader's records, with its doubts beside it."""

import textwrap
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import relcore as rc
from relbook import _advice as advice
from relbook._advice import Policy, short
from relbook._records import Records

_WIDTH = 76  # characters
_FEW_FAILURES = 10  # With fewer, simulated limits missed the truth too often.
_FAMILY_NAMES = {"weibull_min": "Weibull", "lognorm": "lognormal", "expon": "exponential"}


@dataclass(frozen=True)
class Report:
    """What `report` found. It prints as its sections, each a title with its lines."""

    fit: rc.LifeFit
    best: rc.Optimum
    cautions: tuple[str, ...]
    sections: dict[str, list[str]]

    def __repr__(self) -> str:
        blocks = [[title, *map(_wrapped, lines)] for title, lines in self.sections.items()]
        return "\n\n".join("\n".join(block) for block in blocks)


def report(
    records: Records,
    *,
    failure_cost: float,
    planned_cost: float,
    family: Any = stats.weibull_min,
    shape: float | None = None,
    minimal_repair: bool = False,
) -> Report:
    """Fit a life to some records, choose the best age, and say what that rests on.

    Parameters
    ----------
    records
        What `read_records` returned.
    failure_cost
        The cost of a replacement at failure, or of a minimal repair.
    planned_cost
        The cost of a planned replacement.
    family, shape
        As for `relcore.fit_life`.
    minimal_repair
        True if a failure is patched up, not replaced. A layout of repairs chooses that itself.

    Returns
    -------
    Report
        Print it to see what was read, the fit, the decision with its 95% limits, what was assumed
        and every caution. Its ``fit``, ``best`` and ``cautions`` hold the fit, the optimum and the
        cautions' sentences.

    Examples
    --------
    >>> import relbook as book
    >>> gaps = {"time": [400, 250, 180, 120, 90, 60, 45, 30]}
    >>> records = book.read_records(gaps, "times between repairs")
    >>> round(book.report(records, failure_cost=100, planned_cost=1000).best.time)
    979
    """
    if not isinstance(records, Records):
        raise TypeError(f"records must come from read_records; got a {type(records).__name__}.")
    for name, cost in ("failure_cost", failure_cost), ("planned_cost", planned_cost):
        if isinstance(cost, bool) or not isinstance(cost, int | float | np.number):
            raise TypeError(f"{name} must be one number, with no comma in it; got {cost!r}.")
        if not 0 <= cost < np.inf:
            raise ValueError(f"{name} must be finite, and 0 or more; got {cost:g}.")
    policy = Policy(minimal_repair or records.minimal_repair, failure_cost, planned_cost)

    # The library's warnings about the fit and the optimum are cautions like any other.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        fit = rc.fit_life(**_columns(records), family=family, shape=shape)
        best = policy.model(fit.distribution).optimize()
        warned = [str(each.message) for each in caught if each.category is UserWarning]
        age = float(best.time)
        decided = _decision(records, policy, fit, shape, age)

    cautions = [*records.cautions, *warned, *_cautions(records, policy, fit, age)]
    cautions = list(dict.fromkeys(cautions))
    sections = {
        "What was read": _what_was_read(records, fit),
        "The fit": _the_fit(policy, fit),
        "The decision": decided,
        "Assumed": [f"- {line}" for line in _assumed(records, policy, family.name, shape)],
        "Cautions": [f"- {line}" for line in cautions] or ["None."],
    }
    return Report(fit, best, tuple(cautions), sections)


def _columns(records: Records) -> dict[str, Any]:
    return {str(role): column for role, column in records.lives.items()}


def _ages(records: Records) -> "pd.Series[float]":
    """Return the ages of the rows that stand for at least one unit."""
    lives = records.lives
    return lives["time"][lives["count"] > 0] if "count" in lives else lives["time"]


def _what_was_read(records: Records, fit: rc.LifeFit) -> list[str]:
    used = []
    for role, headings in records.used.items():
        yours = " and ".join(map(repr, headings))
        used.append(yours if headings == [role] else f"{yours} as {role}")
    lines = [
        f"{records.rows} rows of {records.layout!r}, from {records.name}.",
        f"Used: {', '.join(used)}.",
    ]
    if records.unused:
        lines.append(f"Not used: {', '.join(map(repr, records.unused))}.")

    ages = _ages(records)
    digits = 5 if "fitted" in records.used else 10  # Ages from dates are rarely round.
    youngest, oldest = short(ages.min(), digits), short(ages.max(), digits)
    span = f"Their ages run from {youngest} to {oldest} {records.unit}."
    return [*lines, _tally(records, fit), span]


def _tally(records: Records, fit: rc.LifeFit) -> str:
    if records.minimal_repair:
        return f"Of {fit.units} spells, {fit.failures} ended in a failure."
    others = fit.units - fit.failures
    state = "is still running" if others == 1 else "are still running"
    if others and records.layout != "lives":
        state += " or came out in working order"
    return f"Of {fit.units} units, {fit.failures} failed and {others} {state}."


def _the_fit(policy: Policy, fit: rc.LifeFit) -> list[str]:
    lines = []
    for name, (low, high) in fit.interval(0.95).items():
        value = short(getattr(fit, name))
        lines.append(f"{name}: {value}, with 95% limits {short(low)} to {short(high)}")
    what = "time to a first failure" if policy.minimal_repair else "life"
    lines.append(f"mean {what}: {short(fit.distribution.mean())}")
    lines.append(f"AIC: {fit.aic:.1f}")
    if fit.distribution.dist.name == "lognorm":
        lines.append("This shape is the spread of the log life, not a measure of ageing.")
    return lines


def _decision(
    records: Records, policy: Policy, fit: rc.LifeFit, shape: float | None, age: float
) -> list[str]:
    family = fit.distribution.dist
    known_shape = shape is not None
    lines = [advice.decision(policy, fit, age, records.unit)]
    if cause := advice.forced_by(policy, family.name, known_shape, age):
        lines.append(f"{cause} can give no other answer, whatever the records.")
    else:
        try:
            lines += advice.limits(policy, fit, known_shape, age)
        except ValueError as reason:
            lines.append(f"No limits can be given. {reason}")

    if shape is not None and policy.failure_cost > 0:
        lines.append("The shape was assumed, not found from the records.")
        for other in shape / 2, shape * 2:
            refit = rc.fit_life(**_columns(records), family=family, shape=other)
            lines.append(advice.under_another_shape(policy, refit, age))
    return lines


def _assumed(records: Records, policy: Policy, family: str, shape: float | None) -> list[str]:
    life = f"the {_FAMILY_NAMES.get(family, family)} family"
    if shape is not None:
        life += f" and a shape of {shape:g}"
    costs = (
        f"costs of {policy.failure_cost:.10g} for a failure and {policy.planned_cost:.10g} planned"
    )
    lines = [f"{policy.name.capitalize()}, {life}, and {costs}, with no discounting."]
    if policy.minimal_repair:
        lines.append("A repair leaves a machine as old as it was, and a renewal makes it new.")
    elif not records.lives["failed"].all():
        lines.append("No unit was removed because it looked about to fail.")
    return [*lines, *records.assumed]


def _cautions(records: Records, policy: Policy, fit: rc.LifeFit, age: float) -> list[str]:
    cautions = []
    if policy.minimal_repair and "entry" not in records.lives:
        cautions.append(
            "Each row is read as a new machine. If the rows are repairs of the same machines, "
            "choose layout = 'repair log' or 'times between repairs'."
        )
    if fit.failures < _FEW_FAILURES:
        cautions.append("With under ten failures, all limits may be too narrow.")
    if _ages(records).max() < age < np.inf:
        cautions.append(f"No record reaches the age {short(age)}, so it rests on the family.")
    if "entry" in records.lives and age < records.lives["entry"].min():
        cautions.append(f"No record begins by the age {short(age)}, so it rests on the family.")
    return cautions


def _wrapped(entry: str) -> str:
    """Indent an entry under its title. Its further lines hang under its first."""
    first, *rest = entry.split("\n")
    hanging = " " * 4

    def fill(line: str, indent: str) -> str:
        return textwrap.fill(
            line, _WIDTH, initial_indent=indent, subsequent_indent=hanging, break_on_hyphens=False
        )

    return "\n".join([fill(first, " " * 2), *(fill(line, hanging) for line in rest)])
