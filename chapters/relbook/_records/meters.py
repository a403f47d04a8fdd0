"""The layout "meter readings": each row is a replacement, with the machine's meter."""

import numpy as np
import pandas as pd

from relbook._records import lives, machines, status
from relbook._records.form import Form, as_lives
from relbook._records.machines import NONE, at
from relbook._records.sheet import NO_RECORD, Array, Mask, Sheet

# A first life this many times the longest later one suggests a meter that did not start at 0.
_LONG_FIRST = 3
_FEWEST_LATER = 3  # lives, for their longest to be a good yardstick
_VERY_LONG_FIRST = 10  # takes the place of _LONG_FIRST if they are fewer
_MARK_START = "give its row a word of its own, with the value 'start' in meaning"


def read(sheet: Sheet, form: Form) -> pd.DataFrame:
    """Return each life as the difference of two readings on one machine."""
    if lives.holds_dates(sheet, "time"):
        raise ValueError(
            f"{sheet.heading('time')} holds dates, not readings. Pair 'time' with the meter, or "
            "give each unit its fitting and its removal and choose layout = 'dates'."
        )
    reading = sheet.numbers("time", f"Give the meter's reading. {NO_RECORD}")
    places = machines.read(sheet)
    before, after = places.neighbours()
    first = before == NONE
    at_zero = first & (reading == 0)
    said = status.read(sheet, form.meaning, running=at_zero)
    ends_a_life = ~said.start & ~at_zero
    life = reading - at(reading, before, otherwise=0)

    def since(i: int) -> str:
        earlier = sheet.text("time")[before[i]]
        return f"{sheet.holds('time')(i)}, after {earlier!r} on line {sheet.line(before[i])}"

    pair_machine = "" if sheet.has("machine") else " With several machines, pair 'machine' too."
    sheet.refuse(
        ends_a_life & (life < 0),
        since,
        f"A meter's reading cannot fall. Correct it, or put the rows oldest first.{pair_machine} "
        f"If a new meter and a new unit start at this reading, {_MARK_START}.",
    )
    sheet.refuse(
        ends_a_life & (life == 0) & said.failed,
        since,
        "That is a failure after no running. Correct the reading, or delete the row if it was "
        "entered twice or the unit was dead on arrival.",
    )

    if (first & ends_a_life).any():
        sheet.assumed.append("A machine's first unit was new when its meter read 0.")
        _doubt_first_lives(sheet, life, first & ends_a_life, ~first & ends_a_life, said.failed)
    if (ends_a_life & ~said.failed & (after != NONE)).any():
        sheet.assumed.append(
            "A row that is no failure also puts in a new unit. If it is only a reading, and not "
            "the machine's last, give its word the value 'skip' in meaning."
        )
    if ((after == NONE) & said.failed).any():
        sheet.assumed.append(
            "Nothing is known after a machine's last row. For a unit still running, add a row "
            "with today's reading, marked as not failed."
        )
    return as_lives(sheet, life, said.failed).iloc[np.flatnonzero(ends_a_life)]


def _doubt_first_lives(sheet: Sheet, life: Array, first: Mask, later: Mask, failed: Mask) -> None:
    few = later.sum() < _FEWEST_LATER
    if few and not (later & failed).any():
        return
    factor = _VERY_LONG_FIRST if few else _LONG_FIRST
    longest = np.max(life[later])
    sheet.doubt(
        first & (life > factor * longest),
        lambda i: f"{sheet.holds('time')(i)}, but no later life is over {longest:.10g}",
        f"It is counted as one life from 0. If the records only begin there, {_MARK_START}.",
    )
