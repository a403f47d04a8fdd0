"""Find the rows that may be no records: totals, notes, and rows that were entered twice."""

import re

from relbook import _reading
from relbook._reading import cells, summaries
from relbook._reading.signs import Rows
from relbook._records import dates
from relbook._records.sheet import Sheet

_ORDER_NUMBER = re.compile(
    r"(work.?)?(order|wo|ticket|job|notification)[\W_]*(no|nr|num|number|id)?\W*"
)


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
    """Name a row that repeats another's record under the same label, such as an order number.

    An export may have a line for each cost of one order, so the other columns need not agree.
    """
    written, unused = sheet.written, sheet.unused()
    used = [heading for heading in written.columns if heading not in unused]
    for heading in unused:
        is_order = bool(_ORDER_NUMBER.fullmatch(heading))
        if not is_order and heading != written.columns[0]:
            continue
        repeats = written.duplicated([heading, *used]) & (written[heading] != "")
        labels = written[heading][~repeats]
        tells_rows_apart = labels.is_unique and 2 * repeats.sum() < len(labels)
        if repeats.any() and (is_order or tells_rows_apart):
            sheet.doubt(
                repeats.to_numpy(),
                f"an earlier line is the same under {heading!r}, and in every column that is used",
                "Both are kept. Delete one if it is the same event.",
            )
            return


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
