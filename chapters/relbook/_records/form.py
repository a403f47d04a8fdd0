"""What every layout is given, and what it hands back."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from relbook._records import dates
from relbook._records.sheet import Array, Mask, Sheet
from relbook._records.status import Meaning


class Form(NamedTuple):
    """What the reader has said about the file."""

    meaning: Meaning
    closed: float  # in days, or NaN
    date_format: str | None
    unit: str

    def in_unit(self, days: Array) -> Array:
        """Turn a number of days into the reader's unit."""
        return days / dates.days_in(self.unit)

    def state_calendar(self, sheet: Sheet, role: str, days: Array) -> None:
        """Say how dates became ages, with one date for the reader to check."""
        length = dates.days_in(self.unit)
        of_days = f" of {length:.5g} days" if length > 7 else ""
        place = int(np.nanargmax(days))
        sheet.assumed.append(
            f"Ages are calendar time, in {self.unit}{of_days}. On line {sheet.line(place)}, "
            f"{sheet.text(role)[place]!r} is {dates.in_words(days[place])}."
        )

    def refuse_after_close(self, sheet: Sheet, role: str, days: Array) -> None:
        """Refuse dates after the closing day. With no such day, doubt those after today."""
        if np.isnan(self.closed):
            sheet.doubt(
                dates.is_to_come(days),
                lambda i: f"{sheet.holds(role)(i)}, and {dates.in_words(days[i])} has not come yet",
                "It is used as it stands. Correct it, or empty it if the unit is still running.",
            )
            return
        sheet.refuse(
            days >= np.floor(self.closed) + 1,  # Any time on that day is allowed.
            sheet.holds(role),
            f"That is after the records closed, on {dates.in_words(self.closed)}. Correct the "
            "date or closed. Empty a date that is only planned.",
        )


def as_lives(sheet: Sheet, time: Array, failed: Mask, **others: Array) -> pd.DataFrame:
    """Return arguments of ``fit_life``, with a row for each of the sheet's."""
    columns = {"time": time, "failed": failed.astype(int), **others}
    if sheet.has("count") and "count" not in columns:
        columns["count"] = sheet.counts()
    return pd.DataFrame(columns, index=sheet.written.index.rename("line"))
