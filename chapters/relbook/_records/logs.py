"""The layouts "repair log" and "times between repairs": each row is a minimal repair.

A patched machine is no younger than before. So each row ends a spell that began at the age of
the row before, which ``fit_life`` takes as a late entry.
"""

import numpy as np
import pandas as pd

from relbook._reading import cells
from relbook._records import dates, lives, machines, status
from relbook._records.form import Form, as_lives
from relbook._records.machines import NONE, Machines, at
from relbook._records.sheet import NO_RECORD, Array, Mask, Sheet

# A further failure at one age gets a spell that starts at this share of it: too short to matter.
_SLIVER = 1 - 1e-9
_FEWEST_RISING = 6  # Even sorted by chance, so many gaps would all rise once in 720 logs.
_OUT_OF_ORDER = 1 / 3  # of dates fall, at least, if gaps were sorted by something other than date.


def read_log(sheet: Sheet, form: Form) -> pd.DataFrame:
    """Return the spells of a log of ages or of dates, in which the rows may have any order."""
    places = machines.read(sheet)
    if sheet.has("fitted"):
        return _read_dated(sheet, form, places)
    if lives.holds_dates(sheet, "time"):
        raise ValueError(
            f"{sheet.heading('time')} holds dates, so each machine needs its start. Give the date "
            "on which it was new in a column, on one of its rows or on all, and pair that heading "
            "with 'fitted' in columns."
        )
    age = sheet.numbers("time", f"Give the machine's age at the repair. {NO_RECORD}")
    failed = status.read(sheet, form.meaning).failed

    before, _ = places.neighbours()
    pair_machine = "" if sheet.has("machine") else " With several machines, pair 'machine' too."
    sheet.doubt(
        age < at(age, before),
        lambda i: f"{sheet.holds('time')(i)}, which is less than on line {sheet.line(before[i])}",
        "The ages do not rise, so they have been sorted. If they are the gaps between failures, "
        f"choose layout = 'times between repairs'.{pair_machine}",
    )
    entry = _entry(sheet, places, _entry_ages(sheet), age)
    return _spells(sheet, places, age, failed, entry)


def read_gaps(sheet: Sheet, form: Form) -> pd.DataFrame:
    """Return the spells of a log of times between repairs, oldest first."""
    if lives.holds_dates(sheet, "time"):
        raise ValueError(f"{sheet.heading('time')} holds dates. Choose layout = 'repair log'.")
    gap = sheet.numbers("time", f"Every later age depends on this gap. {NO_RECORD}")
    failed = status.read(sheet, form.meaning).failed
    places = machines.read(sheet)
    age = np.asarray(pd.Series(gap).groupby(places.number).cumsum(), dtype=np.float64)
    sheet.assumed.append("The gaps run oldest first, from when each machine was new.")

    before, _ = places.neighbours()
    steps = (gap - at(gap, before))[before != NONE]
    if len(steps) + 1 >= _FEWEST_RISING and (steps > 0).all():
        sheet.cautions.append(
            f"Every number under {sheet.heading('time')} is greater than the one before. If they "
            "are ages, choose layout = 'repair log'. Gaps must not be sorted by size."
        )
    _doubt_order(sheet, before)
    return _spells(sheet, places, age, failed, np.zeros(len(sheet)))


def _doubt_order(sheet: Sheet, before: machines.Places) -> None:
    """Name the rows at which an unused column of dates shows that gaps are not oldest first."""
    steps = (before != NONE).sum()
    for heading in sheet.unused():
        column = sheet.written[heading].to_numpy()
        readings = dates.each_reading(column) if lives.are_dates(column) else []
        falls = [days < at(days, before) for days in readings]
        if falls and min(map(np.sum, falls)) > _OUT_OF_ORDER * steps:
            sheet.doubt(
                min(falls, key=np.sum),
                f"its {heading!r} is earlier than that of the machine's row before",
                "The gaps are added up as they stand. Put the rows oldest first.",
            )
            return


def _doubt_serial_numbers(sheet: Sheet) -> None:
    """Caution if the starts are written as dates, but the repairs as numbers, as ages are."""
    repairs = sheet.text("time")[~sheet.blank("time")]
    numbers = np.array(list(cells.each(repairs, lambda cell: cells.as_float(cell, "."))))
    if lives.holds_dates(sheet, "fitted") and not np.isnan(numbers).any():
        sheet.cautions.append(
            f"The numbers under {sheet.heading('time')} are taken for dates, since "
            f"{sheet.heading('fitted')} is in use. If they are ages, add 'fitted': None to columns."
        )


def _read_dated(sheet: Sheet, form: Form, places: Machines) -> pd.DataFrame:
    """Count ages from each machine's start."""
    _doubt_serial_numbers(sheet)
    dated_entry = sheet.has("entry") and lives.holds_dates(sheet, "entry")
    roles = ["time", "fitted", "entry"] if dated_entry else ["time", "fitted"]
    day, fitted, *entered = dates.read(sheet, roles, form.date_format)
    start = _start(sheet, places, fitted)
    form.state_calendar(sheet, "fitted", fitted)

    undated = np.isnan(day)
    said = status.read(sheet, form.meaning, running=undated)
    only_a_start = _check_undated(sheet, form, places, undated, said)
    sheet.refuse(
        day < start,
        lambda i: f"{sheet.holds('time')(i)}, but it was new on {dates.in_words(start[i])}",
        "A machine cannot be repaired before its start. Correct one of the dates.",
    )
    form.refuse_after_close(sheet, "time", day)
    form.refuse_after_close(sheet, "fitted", fitted)

    if dated_entry:
        given = form.in_unit(np.maximum(entered[0] - start, 0))
        unstated = np.isnan(places.least(given))  # Such a machine was watched from new.
        given = np.where(unstated, 0, given)
    else:
        given = _entry_ages(sheet)
    entry = _entry(sheet, places, given, form.in_unit(day - start))
    day = np.where(undated, np.maximum(form.closed, start), day)
    day = np.where(only_a_start, start, day)
    age = np.where(only_a_start, entry, form.in_unit(day - start))
    if np.isnan(form.closed):
        return _spells(sheet, places, age, said.failed, entry)
    age_at_close = form.in_unit(form.closed - start)
    watched_on = _watched_to_the_close(sheet, form, places, day, said)
    until = np.where(watched_on, age_at_close, np.nan)
    return _spells(sheet, places, age, said.failed, entry, until)


def _check_undated(
    sheet: Sheet, form: Form, places: Machines, undated: Mask, said: status.Status
) -> Mask:
    """Mark the undated rows that only give a start, above a machine's other rows.

    Any other undated row says that its machine was still running at the close.
    """
    before, after = places.neighbours()
    first = before == NONE
    only_a_start: Mask = undated & first & (after != NONE) & (said.words == status.BLANK)

    no_date = f"{sheet.heading('time')} is blank"
    sheet.refuse(undated & said.failed, f"the machine failed, but {no_date}", "Give the date.")
    if np.isnan(form.closed):
        sheet.refuse(
            undated & ~only_a_start,
            f"{no_date}, so the machine is still running",
            "Give the day on which the records closed, as in closed = '2024-01-31'. If the row is "
            "a failure, give its date.",
        )
    if status.role_of(sheet) is None:
        remedy = "It is not counted as a failure. If it is one, give its date."
        # If the start is repeated on every row, a first row has no need to give it alone.
        repeats_start = ~sheet.blank("fitted")[after] & (after != NONE)
        sheet.doubt(undated & (~first | repeats_start), no_date, remedy)
    return only_a_start


def _start(sheet: Sheet, places: Machines, fitted: Array) -> Array:
    """Return the day on which each row's machine was new."""
    start = places.least(fitted)
    sheet.refuse(
        np.isnan(start),
        lambda i: f"{places.names[i]} has no date under {sheet.heading('fitted')}",
        f"Give the date on which it was new, on one of its rows. {NO_RECORD}",
    )
    sheet.refuse(
        fitted > start,
        lambda i: f"{sheet.holds('fitted')(i)}, but {places.names[i]} has an earlier start too",
        "A machine has one start. Tell machines apart by pairing 'machine' in columns, and give "
        "a renewed machine a new name.",
    )
    return start


def _watched_to_the_close(
    sheet: Sheet, form: Form, places: Machines, day: Array, said: status.Status
) -> Mask:
    """Mark the rows after which a machine runs on, if they are its last.

    A last row that is no failure ends the watch, as "sold" does. A word that also comes in the
    middle of a log, as "service" does, cannot mean that.
    """
    _, after = places.neighbours(day, ~said.failed)
    last = after == NONE
    runs_on = said.failed | np.isin(said.words, list(set(said.words[~last])))
    sheet.assumed.append(f"Machines were watched until {dates.in_words(form.closed)}.")
    sheet.doubt(
        last & ~runs_on & (day < np.floor(form.closed)),
        lambda i: f"the last row of {places.names[i]} is no failure, and comes before the close",
        "It is taken to end the watch on that machine. If the machine ran on, delete the row.",
    )
    return runs_on


def _entry_ages(sheet: Sheet) -> Array:
    """Return the age that each row gives for its machine's entry, or NaN."""
    if not sheet.has("entry"):
        sheet.assumed.append("The log holds every failure since each machine was new.")
        return np.zeros(len(sheet))
    return sheet.numbers("entry", "", among=~sheet.blank("entry"))


def _entry(sheet: Sheet, places: Machines, given: Array, age: Array) -> Array:
    """Return the age from which each row's machine was watched: the first that its rows give."""
    if not sheet.has("entry"):
        return given
    entry = places.first(given, key=age)
    sheet.refuse(
        np.isnan(entry),
        lambda i: f"{places.names[i]} has no age under {sheet.heading('entry')}",
        "Give its age when the records began, on one of its rows: 0 if it was new.",
    )

    # A later row may repeat the entry, or give the start of its own spell.
    before, _ = places.neighbours(age)
    sheet.doubt(
        ~np.isnan(given) & (given != entry) & (given != at(age, before)),
        lambda i: f"{sheet.holds('entry')(i)}, but {places.names[i]} has entered already",
        "Only a machine's first entry is used, and it is watched from then without a break. If "
        "each row is a spell from its own entry, choose layout = 'lives' and minimal_repair = "
        "True, and take 'machine' out of columns.",
    )
    return entry


def _spells(
    sheet: Sheet,
    places: Machines,
    age: Array,
    failed: Mask,
    entry: Array,
    until: Array | None = None,
) -> pd.DataFrame:
    """Return a spell for each row, and more for further failures and for the run to the close.

    ``until`` is the age to which a machine is watched after its last row, or NaN.
    """
    failures = np.where(failed, sheet.counts(among=failed), 0)
    if sheet.has("count"):
        words = status.words_in(sheet.text("count"))
        sheet.doubt(
            ~failed & ~np.isin(words, ["0", "1", status.BLANK]),
            lambda i: f"{sheet.holds('count')(i)}, but the row is no failure",
            "In a log, count is a number of failures, so it is not used here. If it is a number "
            "of machines, give each machine rows of its own.",
        )
    failed = failures > 0
    _check_ages(sheet, age, failed, entry)
    before, after = places.neighbours(age, ~failed)
    last = after == NONE
    began = at(age, before, otherwise=entry)
    began = np.where(failed, np.minimum(began, age * _SLIVER), began)

    ones = np.ones(len(sheet))
    spells = as_lives(sheet, age, failed, entry=began, count=ones)
    further = as_lives(sheet, age, failed, entry=age * _SLIVER, count=failures - 1)
    parts = [spells, further[failures > 1]]
    if until is not None:
        to_close = as_lives(sheet, until, np.zeros_like(failed), entry=age, count=ones)
        parts.append(to_close[last & (until > age)])
    elif (last & failed).any():
        sheet.assumed.append(
            "A machine whose last row is a failure was watched no longer. If it ran on, add a "
            "row for that, marked as not failed, or the machine will seem to age too fast."
        )
    if (~last & ~failed & (age > 0)).any():
        sheet.assumed.append("A row that is no failure leaves its machine as old as it was.")
    return pd.concat(parts).sort_index(kind="stable")


def _check_ages(sheet: Sheet, age: Array, failed: Mask, entry: Array) -> None:
    sheet.refuse(
        failed & (age == 0),
        lambda i: f"{sheet.holds('time')(i)}, which is a failure at age 0",
        "If the row only marks the start, delete it. Otherwise give a closer age or time of day.",
    )
    if sheet.has("entry"):
        sheet.refuse(
            age < entry,
            f"{sheet.heading('entry')} is later than {sheet.heading('time')}",
            "The entry is the machine's age when its records begin.",
        )
