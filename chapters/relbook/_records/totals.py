"""Find the rows that may be no records: totals, notes, and rows that were entered twice."""

from relbook import _reading
from relbook._reading import cells, summaries
from relbook._reading.signs import Rows
from relbook._records import dates
from relbook._records.sheet import Sheet


def leave_out(sheet: Sheet) -> None:
    """Leave out totals and notes, and name the rows in doubt, by the rules of `read_table`."""
    if _all_dated(sheet):
        return
    mark = _reading.likelier_mark(sheet.decimal, sheet.separator)
    notices: list[str] = []
    kept = summaries.leave_out(sheet.written, mark, notices)
    if len(kept) < len(sheet) or (notices and _doubts_matter(sheet, mark)):
        sheet.cautions += notices
    sheet.written = kept


def doubt_repeats(sheet: Sheet) -> None:
    """Name a row that repeats another in every cell, where all others have their own number."""
    first = sheet.written.columns[0]
    repeats = sheet.written.duplicated()
    labels = sheet.written[first][~repeats]
    if first in sheet.unused() and labels.is_unique and 2 * repeats.sum() < len(labels):
        remedy = "Both are kept. Delete one if it was entered twice."
        sheet.doubt(repeats.to_numpy(), "an earlier line is the same in every cell", remedy)


def _all_dated(sheet: Sheet) -> bool:
    """Say whether each row has a date where a record has one, as no total does."""
    roles = [role for role in ("fitted", "time") if sheet.has(role)]
    if "fitted" not in roles:
        return False
    columns = [cells.each(sheet.text(role), dates.is_written_date) for role in roles]
    return all(map(any, zip(*columns, strict=True)))


def _doubts_matter(sheet: Sheet, mark: str) -> bool:
    """Say whether a row is still in doubt without such columns as comments and costs.

    The first column stays, and so does any that holds a word such as "Total".
    """
    written = sheet.written
    others = [heading for heading in sheet.unused() if heading != written.columns[0]]
    idle = [heading for heading in others if not Rows(written[[heading]], mark).worded.any()]
    notices: list[str] = []
    summaries.leave_out(written.drop(columns=idle), mark, notices)
    return bool(notices)
