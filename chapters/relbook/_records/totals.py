"""Leave out totals and notes, without doubting a record for its comment or its cost."""

import pandas as pd

from relbook import _reading
from relbook._reading import cells, summaries
from relbook._records import dates
from relbook._records.sheet import Sheet

_SUMMARY_WORD = r"(?i)(grand |sub-?)?total|(sum|average|avg|mean|median|mt[bt]f|max|min)\b"


def leave_out(sheet: Sheet) -> None:
    """Apply the rules of `read_table`, if anything that matters suggests a total or a note."""
    mark = _reading.likelier_mark(sheet.decimal, sheet.separator)
    if _all_dated(sheet):
        return
    telling = _telling_columns(sheet)
    if telling.shape != sheet.written.shape:
        notices: list[str] = []
        summaries.leave_out(telling, mark, notices)
        if not notices:
            return
    sheet.written = summaries.leave_out(sheet.written, mark, sheet.cautions)


def _all_dated(sheet: Sheet) -> bool:
    """Say whether each row has a date where a record has one, as no total does."""
    roles = [role for role in ("fitted", "time") if sheet.has(role)]
    if "fitted" not in roles:
        return False
    columns = [cells.each(sheet.text(role), dates.is_written_date) for role in roles]
    return all(map(any, zip(*columns, strict=True)))


def _telling_columns(sheet: Sheet) -> pd.DataFrame:
    """Return the first column, those in use, and any other that holds a word such as "Total"."""
    first = sheet.written.columns[0]
    idle = [
        heading
        for heading in sheet.unused()
        if heading != first and not sheet.written[heading].str.match(_SUMMARY_WORD).any()
    ]
    return sheet.written.drop(columns=idle)
