"""The layout "dates": each row is a unit that was fitted, and perhaps removed."""

import numpy as np
import pandas as pd

from relbook._records import dates, lives, machines, status, unused
from relbook._records.form import Form
from relbook._records.machines import NONE, Machines, at
from relbook._records.sheet import Array, Mask, Sheet

_GRACE = 1.0  # days by which two orders may overlap, since their times are rarely exact


def read(sheet: Sheet, form: Form) -> pd.DataFrame:
    """Return each unit's age at its removal, or else when the records closed."""
    fitted, removed = dates.read(sheet, ["fitted", "removed"], form.date_format)
    sheet.refuse(
        np.isnan(fitted),
        f"the date of fitting is missing under {sheet.heading('fitted')}",
        "Without it the unit has no age. It is often the removal before it on the same machine. "
        "If it cannot be found, or the row is a note or a total, delete the row.",
    )
    form.state_calendar(sheet, "fitted", fitted)
    running = np.isnan(removed)
    said = status.read(sheet, form.meaning, running)

    _check_each_row(sheet, fitted, removed, said)
    form.refuse_after_close(sheet, "fitted", fitted)
    form.refuse_after_close(sheet, "removed", removed)
    if sheet.has("machine"):
        _check_each_machine(sheet, machines.read(sheet), fitted, removed)
    elif running.any():
        _look_for_machines(sheet, fitted, removed)

    if running.any():
        _state_close(sheet, form, running)
    else:
        _state_none_running(sheet, form, removed, said)
    end = np.where(running, np.maximum(form.closed, fitted), removed)
    return lives.completed(sheet, form.in_unit(end - fitted), said.failed)


def _check_each_row(sheet: Sheet, fitted: Array, removed: Array, said: status.Status) -> None:
    running = np.isnan(removed)
    no_date = f"{sheet.heading('removed')} is blank"
    sheet.refuse(
        running & said.failed,
        f"the unit failed, but {no_date}",
        "Give the date of the failure. If the unit is still running, empty its status.",
    )
    sheet.refuse(
        removed < fitted,
        lambda i: f"{sheet.holds('removed')(i)}, but {sheet.holds('fitted')(i)}",
        "A unit cannot be removed before it is fitted. Correct one of the dates, and check that "
        "columns and date_format have them the right way round.",
    )
    sheet.refuse(
        (removed == fitted) & said.failed,
        f"a failure has the same date under {sheet.heading('fitted')} and "
        f"{sheet.heading('removed')}",
        "Add the time of day, as in 2024-01-31 12:00. Delete only a unit that was dead on "
        "arrival: it never began its life.",
    )

    # If running units have a word of their own, another such as "planned" marks a removal.
    of_removal = np.isin(said.words, list(set(said.words[~running]) - {"0", "false", status.BLANK}))
    if (running & ~of_removal).any():
        sheet.doubt(
            running & of_removal,
            lambda i: f"{said.words[i]!r} is elsewhere a reason for removal, but {no_date}",
            "The unit is taken to be still running. If it was removed, give the date.",
        )


def _next_fitting(places: Machines, fitted: Array, removed: Array) -> tuple[machines.Places, Array]:
    """Return the place of the next row on each row's machine, and its date of fitting."""
    _, after = places.neighbours(fitted, np.nan_to_num(removed, nan=np.inf))
    return after, at(fitted, after)


def _check_each_machine(sheet: Sheet, places: Machines, fitted: Array, removed: Array) -> None:
    after, refilled = _next_fitting(places, fitted, removed)

    def filled_again(i: int) -> str:
        day = dates.in_words(refilled[i])
        return f"{places.names[i]} was filled again on {day} (line {sheet.line(after[i])})"

    several = (
        "If a machine holds several units at once, pair 'machine' with a list of headings that "
        "tells them apart, or with None."
    )
    sheet.refuse(
        np.isnan(removed) & (after != NONE),
        lambda i: f"{sheet.heading('removed')} is blank, but {filled_again(i)}",
        f"The order was never closed: give the date and the reason of the removal. {several}",
    )
    sheet.doubt(
        removed > refilled + _GRACE,
        lambda i: f"{sheet.holds('removed')(i)}, but {filled_again(i)}",
        f"Both rows are kept. Correct a wrong date, or delete a row entered twice. {several}",
    )


def _look_for_machines(sheet: Sheet, fitted: Array, removed: Array) -> None:
    """Doubt the open orders that an unused column shows to have been followed by another.

    A column names machines if, under each name, every unit is out before the next goes in, and
    either its heading says so or at least half are followed within a day.
    """
    running = np.isnan(removed)
    for heading in sheet.unused():
        column = sheet.written[heading].to_numpy()
        after, refilled = _next_fitting(machines.named(column), fitted, removed)
        wait = (refilled - removed)[~running]
        follow_at_once = 2 * (np.abs(wait) <= _GRACE).sum() >= max(len(wait), 1)
        headed_so = unused.heads_machines(heading) and (after != NONE).any()
        if (follow_at_once or headed_so) and not (wait < -_GRACE).any() and all(column):
            sheet.doubt(
                running & (after != NONE),
                f"{sheet.heading('removed')} is blank, but its {heading!r} was filled again",
                "It is taken to be still running. If the order was never closed, give the date "
                f"and the reason of the removal. Add 'machine': {heading!r} to columns.",
            )
            return
    sheet.assumed.append("No column is paired with 'machine', so open orders are taken on trust.")


def _state_none_running(sheet: Sheet, form: Form, removed: Array, said: status.Status) -> None:
    """Ask for the open orders, unless running units seem to have the last day as their removal."""
    last_day = np.floor(np.fmax(form.closed, removed.max()))
    if (~said.failed & (removed >= last_day)).any():
        return
    advice = (
        "If the file holds only closed orders, add the open ones, or lives will look too short."
    )
    if np.isnan(form.closed):
        sheet.assumed.append(f"No unit is still running. {advice}")
    else:
        sheet.cautions.append(f"closed is given, but no unit is still running. {advice}")


def _state_close(sheet: Sheet, form: Form, running: Mask) -> None:
    if np.isnan(form.closed):
        sheet.refuse(
            running,
            f"{sheet.heading('removed')} is blank, so the unit is still running",
            "Its age runs to the day on which the records closed. Give that day, as in "
            "closed = '2024-01-31'.",
        )
    day = dates.in_words(form.closed)
    sheet.assumed.append(f"A unit with no removal was still running on {day}.")
