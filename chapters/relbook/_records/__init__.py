"""Turn a reader's file into the lives that ``fit_life`` takes, by the layout that they declare.

`source` gets the cells, `roles` pairs them with what a layout needs, and a `sheet` holds both.
`status`, `dates` and `machines` each read one kind of column. `lives`, `orders`, `meters` and
`logs` are the layouts, which share `form`. `totals` looks over the rows that may be no records,
and `unused` over the columns that are left.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import pandas as pd

from relbook import _reading
from relbook._records import (
    dates,
    lives,
    logs,
    machines,
    meters,
    orders,
    roles,
    source,
    status,
    totals,
    unused,
)
from relbook._records.form import Form
from relbook._records.sheet import Sheet


class Layout(NamedTuple):
    """How to read one kind of row, and the roles that it must and may have."""

    read: Callable[[Sheet, Form], pd.DataFrame]
    needed: tuple[str, ...]
    optional: tuple[str, ...]
    minimal_repair: bool = False


_ANY = "failed", "censored", "count"
_AGES = "entry", "last_working"
LAYOUTS = {
    "lives": Layout(lives.read, ("time",), (*_ANY, *_AGES)),
    "dates": Layout(orders.read, ("fitted", "removed"), (*_ANY, "machine", *_AGES)),
    "meter readings": Layout(meters.read, ("time",), (*_ANY, "machine")),
    "repair log": Layout(logs.read_log, ("time",), (*_ANY, "machine", "entry", "fitted"), True),
    "times between repairs": Layout(logs.read_gaps, ("time",), (*_ANY, "machine"), True),
}


@dataclass(frozen=True, eq=False)
class Records:
    """What `read_records` made of a file. Its docstring describes the main attributes."""

    lives: pd.DataFrame
    minimal_repair: bool
    assumed: tuple[str, ...]
    cautions: tuple[str, ...]
    name: str
    layout: str
    unit: str
    rows: int
    used: Mapping[str, list[str]]
    unused: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Records({self.rows} rows of {self.layout}, from {self.name})"


def read_records(
    file: source.Source,
    layout: str = "lives",
    *,
    columns: roles.Columns | None = None,
    meaning: status.Meaning | None = None,
    unit: str = "days",
    closed: str | date | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    keep_all: bool = False,
) -> Records:
    """Read failure records in one of five layouts, and check them row by row.

    The page "Your own records" has an example of each layout. A row that cannot be right is
    refused, by its line in the file. One that is only doubtful is kept and named in `report`.

    Parameters
    ----------
    file
        A file that `read_table` can read. Or its text, a DataFrame or a dictionary of columns.
    layout
        What one row is: ``"lives"``, ``"dates"``, ``"meter readings"``, ``"repair log"`` or
        ``"times between repairs"``.
    columns
        The heading of each role, as in ``{"time": "Hours"}``. A heading that is a role's own name
        needs no entry, and ``None`` leaves it unused. ``"machine"`` may have a list of headings.
    meaning
        Every word or code under ``failed``, in any letter case, with 1 for a failure, 0 for any
        other end, or ``"skip"`` to leave its rows out. An empty cell is called ``"blank"``. Among
        meter readings, ``"start"`` marks a row that begins a life and ends none. Without
        ``meaning``, the cells must be 1 and 0, or true and false.
    unit
        The unit of the ages. Dates are turned into it, so with dates it must be seconds, minutes,
        hours, days, weeks, months or years. A year has 365.25 days, and a month a twelfth of that.
    closed
        The day on which records with dates closed, such as ``"2024-01-31"``.
    date_format
        Such as ``"%d/%m/%Y"``. Needed only if no date settles the order of day and month, or if
        the dates have an unusual form. Times of day and serial numbers need none.
    decimal, encoding, keep_all
        As for `read_table`.

    Returns
    -------
    Records
        Its ``lives`` is a DataFrame for ``fit_life(**records.lives)``, indexed by the file's line
        numbers. Its ``minimal_repair`` is true of the last two layouts. Its ``assumed`` and
        ``cautions`` are sentences, which `report` shows.

    Raises
    ------
    FileNotFoundError
        If Python cannot see the file.
    ValueError
        If a row is impossible, or the file can be read in two ways.

    Examples
    --------
    >>> import relbook as book
    >>> rows = {"on": ["2023-01-01", "2023-03-01"], "off": ["2023-03-01", None]}
    >>> columns = {"fitted": "on", "removed": "off"}
    >>> book.read_records(rows, "dates", columns=columns, closed="2023-04-01").lives
          time  failed
    line...
    2     59.0       1
    3     31.0       0
    """
    layout = " ".join(str(layout).lower().replace("_", " ").split())
    if layout not in LAYOUTS:
        raise ValueError(f"layout must be one of {list(LAYOUTS)}; got {layout!r}.")
    for argument, value in ("columns", columns), ("meaning", meaning):
        if not isinstance(value, Mapping | None):
            raise TypeError(
                f"{argument} must hold pairs, as {{'a': ..., 'b': ...}}; got {value!r}."
            )
    _reading.check_decimal(decimal)
    chosen = LAYOUTS[layout]
    name = source.name_of(file)

    cautions: list[str] = []
    try:
        table = source.read(file, encoding)
        cautions = table.cautions
        used = roles.pair(
            columns or {}, list(table.written.columns), chosen.needed, chosen.optional
        )
        sheet = Sheet(table.written, used, table.separator, decimal, table.assumed, cautions)
        if not sheet.has("fitted"):  # With dates, a row need not have an age.
            machines.refuse_lone_names(sheet)
        if not keep_all:
            totals.leave_out(sheet)
            totals.doubt_repeats(sheet)
        words = status.tidy_meaning(meaning or {}, sheet, starts=layout == "meter readings")
        status.leave_out_skipped(sheet, words, gaps=layout == "times between repairs")
        form = Form(words, _closing_day(sheet, closed, date_format), date_format, unit)
        found = chosen.read(sheet, form)
        _refuse_no_failures(sheet, found)
    except ValueError as error:
        message = [f"Cannot read {name} as {layout!r}: {error}", *cautions]
        raise ValueError("\n\n".join(message)) from None

    grouped = layout in ("lives", "repair log") and not sheet.has("fitted")
    unused.check(sheet, found, chosen.needed + chosen.optional, grouped)
    return Records(
        lives=found,
        minimal_repair=chosen.minimal_repair,
        assumed=tuple(sheet.assumed),
        cautions=tuple(sheet.cautions),
        name=name,
        layout=layout,
        unit=unit,
        rows=len(sheet),
        used=used,
        unused=tuple(sheet.unused()),
    )


def _closing_day(sheet: Sheet, closed: object, date_format: str | None) -> float:
    if sheet.has("fitted"):
        day = dates.closing_day(closed, date_format)
        if dates.is_to_come(day):
            sheet.cautions.append(
                f"closed is {dates.in_words(day)}, which has not come yet. No unit can be known "
                "to have run until then."
            )
        return day
    if closed is not None:
        sheet.cautions.append(
            "closed is not used, since no dates are read. A unit or a machine that is still "
            "running needs a row of its own, marked as not failed."
        )
    return math.nan


def _refuse_no_failures(sheet: Sheet, found: pd.DataFrame) -> None:
    if not (found["failed"] * found.get("count", 1)).any():
        role = status.role_of(sheet)
        where = f" under {sheet.heading(role)}" if role else ""
        raise ValueError(
            f"no row is a failure{where}, and a life cannot be fitted without one. Check columns "
            "and meaning, in which 1 stands for a failure."
        )
