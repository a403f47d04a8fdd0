"""Find the headings among a file's rows, and the table below them."""

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from relbook._reading.cells import CODE, MISSING, brief, filled, kind, report, values

TOP = 200  # the rows in which the separator and the headings are sought
STRAY_QUOTE = (
    'a quote (") on line {} swallows the next rows or cells. Remove it, or if it is a ditto mark, '
    "write out what it stands for."
)
_NO_HEADINGS = (
    "no row of headings stands above the data. Give each column one, and put a word in any that "
    "is only a number: 'year 2023' for 2023."
)
_MOST_CELLS = 5_000_000
_COMMENT = ("# ", "```")
_SPOILT_NUMBER = re.compile(r"^#|^[-+]?inf(inity)?$|\d$|^\d", re.IGNORECASE)


class FileRow(NamedTuple):
    """A row's first line number, its trimmed cells, and its lines as they stand in the file."""

    line: int
    cells: list[str]
    typed: list[str]


def table(rows: Iterator[FileRow], separator: str, notices: list[str]) -> pd.DataFrame:
    """Return the rows below the headings as text, indexed by their line numbers."""
    top = list(islice(rows, TOP))
    if not top:
        raise ValueError("it is empty.")
    start = _find_headings(top, notices)
    _check_headings(top, start, notices)
    headings, below = top[start].cells, chain(top[start + 1 :], rows)
    width, lines, cells = len(headings), array("i"), []
    for row in _checked(below, headings, separator):
        lines.append(row.line)
        cells += (row.cells + [""] * width)[:width]
        if len(cells) > _MOST_CELLS:
            raise ValueError("it is over the limit of five million cells. Use pd.read_csv.")
    if not lines:
        raise ValueError(f"it has no rows below the headings {brief(headings)}.")

    grid = np.array(cells, dtype=object).reshape(-1, width)
    used = np.flatnonzero((grid != "").any(axis=0))
    names = [" ".join(headings[j].lower().split()) or f"unnamed: {j}" for j in used]
    frame = pd.DataFrame(grid[:, used], np.asarray(lines), names, dtype=object, copy=False)
    while (twice := frame.columns.duplicated(keep=False)).any():  # Neither keeps the plain name.
        notices.append(f"Columns with the same heading are numbered: {list(frame.columns[twice])}.")
        frame.columns = [f"{c} {j + 1}" if twice[j] else c for j, c in enumerate(frame.columns)]
    return frame


def possible_headings(top: list[list[str]]) -> Iterator[int]:
    """Yield the rows with no number. One like "# of units" counts only if a record comes next."""
    for i, (cells, after) in enumerate(zip(top, [*top[1:], []], strict=False)):
        heads_a_record = len(after) == len(cells) and (values(after) or _is_units(after))
        if not values(cells) and (not cells[0].startswith(_COMMENT) or heads_a_record):
            yield i


def _find_headings(top: list[FileRow], notices: list[str]) -> int:
    """Return the place of the headings: the fullest row with no number, below any title.

    A title, or the details of an export, can be as wide as the table. The details may hold a date
    or a count, so the search goes on for three rows past the first that looks like a record.
    """
    rows = [row.cells for row in top]
    widths = {i: filled(rows[i]) for i in possible_headings(rows)}
    if not widths:
        raise ValueError(_NO_HEADINGS)
    width = max(widths.values())
    found, *rivals = (i for i in widths if widths[i] == width)
    data = next((i for i, row in enumerate(rows) if values(row) and filled(row) >= width), TOP)
    for i in rivals:
        if i < data + 3 and rows[i] != rows[found] and _heads(*rows[i:]):
            if top[i].line > top[i - 1].line + 1 or rows[found][0].endswith(":"):
                found = i
            elif i < data or width == 1:
                report({top[i].line: rows[i]}, "is taken for the headings", notices)
                found = i
    return found


def _heads(cells: list[str], *below: list[str]) -> bool:
    """Say whether a row of words heads those below, and is not a record that lacks its numbers."""
    if not below or not values(below[0]) or _is_units(cells) or _SPOILT_NUMBER.search(cells[0]):
        return False
    pairs = [pair for row in below if row != cells for pair in zip(cells, row, strict=False)]
    return not any(a and (a == b or kind(a) == kind(b) == CODE) for a, b in pairs)


def _check_headings(top: list[FileRow], start: int, notices: list[str]) -> None:
    """Refuse a title or a note that was taken for the headings. Report any records above them."""
    first = next((row.cells for row in top[start:] if values(row.cells)), [])
    numbered = values(first)
    above = {row.line: row.cells for row in top[:start] if values(row.cells)}
    alike = {line: cells for line, cells in above.items() if values(cells) == numbered}
    # pandas and R leave the row numbers without a heading.
    title = filled(top[start].cells) == 1 < len(numbered) - (top[start].cells[0] == "")
    if title or len(alike) > 2 or (alike and 0 in numbered) or (above and not first):
        raise ValueError(_NO_HEADINGS)
    doubtful = {line: cells for line, cells in alike.items() if kind(cells[0]) == kind(first[0])}
    report(doubtful, "stands above the headings, and is left out", notices)


def _is_units(cells: list[str]) -> bool:
    return all(cell.lower() in MISSING or re.fullmatch(r"\(.*\)|\[.*\]", cell) for cell in cells)


def _has_stray_quote(row: FileRow, width: int, separator: str) -> bool:
    """Say whether a row's lines look like whole records when its quotes are ignored.

    A quoted remark may run over several lines too, but it has no numbers where a record has them.
    """
    if len(row.typed) == 1 and len(row.cells) >= width:
        return False
    if not separator:
        return True
    first, *rest = ([cell.strip() for cell in line.split(separator)] for line in row.typed)
    if '"' in first and all(len(cells) == width for cells in (first, *rest)):  # ditto marks
        return True
    numbered = set(values(first))
    return any(
        numbered & set(values(cells)) and (len(cells) >= width or numbered == set(values(cells)))
        for cells in rest
        if len(cells) > 1
    )


def _is_record(cells: list[str], width: int) -> bool:
    """Say whether a row that starts like a comment is a unit, such as "# 4", with all its cells."""
    numbered = cells[0][2:].isdigit()
    return len(cells) >= width and (numbered or bool(values(cells[1:])))


def _checked(rows: Iterable[FileRow], headings: list[str], separator: str) -> Iterator[FileRow]:
    """Yield the rows, with a comment as one cell. Refuse them if one has been split wrongly.

    Between commas, an unquoted 1,001 can push a cell into an empty last column. All that shows
    is a row that is longer than the others and runs past the last heading.
    """
    width, lengths, too_long = len(headings), set(), None
    named = max((j + 1 for j, name in enumerate(headings) if name), default=0)
    for row in rows:
        cells = row.cells
        if '"' in row.typed[0] and _has_stray_quote(row, width, separator):
            raise ValueError(STRAY_QUOTE.format(row.line))
        if cells[0].startswith(_COMMENT) and not _is_record(cells, width):
            cells[:] = [separator.join(filter(None, cells))]
        lengths.add(len(cells))
        overflows = any(cells[width:])
        if overflows or (not too_long and (len(cells) > width or any(cells[named:]))):
            too_long = row
        if too_long and (overflows or (separator == "," and len(lengths - {1}) > 1)):
            raise ValueError(
                f"line {too_long.line} has more cells than there are headings: "
                f"{brief(too_long.cells)}. Name every column, and put quotes round any number or "
                "remark that holds the separator."
            )
        yield row
