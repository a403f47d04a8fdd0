"""The layout "lives": each row is a life, with its age."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relbook._records import dates, status
from relbook._records.form import Form, as_lives
from relbook._records.sheet import NO_RECORD, Array, Mask, Sheet

_SAMPLED = 50  # rows that show whether a column holds dates


def read(sheet: Sheet, form: Form) -> pd.DataFrame:
    """Return the lives as they stand, once each row is known to be possible."""
    if holds_dates(sheet, "time"):
        raise ValueError(
            f"{sheet.heading('time')} holds dates, not ages. Choose layout = 'dates', or "
            "'repair log' if the repairs are minimal."
        )
    time = sheet.numbers(
        "time",
        "A unit with no age is often still running. Keep its row, or lives will look too short: "
        f"give its age when the records closed, and mark it as not failed. {NO_RECORD}",
    )
    failed = status.read(sheet, form.meaning).failed
    sheet.refuse(
        failed & (sheet.counts() > 0) & (time == 0),
        f"a failure has 0 under {sheet.heading('time')}",
        "If the age was rounded down, give half a step of the rounding. Delete only a unit that "
        "was dead on arrival: it never began its life.",
    )
    return completed(sheet, time, failed)


def completed(sheet: Sheet, time: Array, failed: Mask) -> pd.DataFrame:
    """Return these lives, with any ages that the sheet gives for their entry and inspection."""
    broken = failed & (sheet.counts() > 0)
    others = {}
    if sheet.has("entry"):
        others["entry"] = _entry(sheet, time, broken)
    if sheet.has("last_working"):
        others["last_working"] = _last_working(sheet, time, broken)
    return as_lives(sheet, time, failed, **others)


def holds_dates(sheet: Sheet, role: str) -> bool:
    """Say whether a role's cells are dates, apart from any blanks."""
    return are_dates(sheet.text(role)[~sheet.blank(role)])


def are_dates(column: NDArray[np.object_]) -> bool:
    """Say whether most of a column's first cells are dates. Serial numbers do not count."""
    sample = column[:_SAMPLED]
    return 2 * sum(map(dates.is_written_date, sample)) > len(sample)


def _end(sheet: Sheet) -> str:
    """Name the age at which a life ends. With dates, no column holds it."""
    return sheet.heading("time") if sheet.has("time") else "the unit's last age"


def _entry(sheet: Sheet, time: Array, broken: Mask) -> Array:
    entry = sheet.numbers(
        "entry", "Use 0 for a unit watched from new, or its age when the records began."
    )
    sheet.refuse(
        entry > time,
        f"{sheet.heading('entry')} is later than {_end(sheet)}",
        "Both are ages of the unit: when watching began, and when it ended.",
    )
    sheet.refuse(
        broken & (entry == time),
        f"{sheet.heading('entry')} equals {_end(sheet)} for a failure",
        "A unit must be seen running before it fails. If the ages are rounded, move the entry "
        "back by half a step. For a machine's repairs, choose layout = 'repair log'.",
    )
    return entry


def _last_working(sheet: Sheet, time: Array, broken: Mask) -> Array:
    working = sheet.numbers(
        "last_working",
        "Give the age at the last inspection that the unit passed: 0 if it passed none, or the "
        "age at failure if that is exact.",
        among=broken,
    )
    sheet.refuse(
        working > time,
        f"{sheet.heading('last_working')} is later than {_end(sheet)}",
        "The time of a failure is the age at which it was found.",
    )
    return np.where(broken, working, time)
