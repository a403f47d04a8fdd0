"""Say what cells hold, quote them in messages, and turn columns of text into numbers."""

import math
import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

MISSING = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "<na>"}
# For each decimal mark, a number whose thousands may be marked off by the other, a space or a '.
NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=\{mark}?\d)(\d*|[1-9]\d{{0,2}}([{other} '’])(\d{{2,3}}\2)*\d{{3}})"
        rf"(\{mark}\d*)?([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
VALUE, CODE, WORDS, EMPTY = range(4)  # the kinds of cell, from the strictest to the loosest
_QUOTED = 5  # rows that a warning quotes; it gives only the line numbers of the rest
_LONGEST_NUMBER = 40  # characters; anything longer is some kind of serial number
_VAST = 1e100  # Some programs write 1.8e308 for "never", and sums of such numbers overflow.
_VALUE = re.compile(r"[-+−<>~'.,]?\s?\d[\d\W]*([eE][-+]?\d+|T[\d\W]+Z?)?")  # a number or a date
_CODE = re.compile(r"\d|\b\w\b")  # P17, A or Pump B
_MONTH = re.compile(r"(0?[1-9]|1[0-2])\.(19|20)\d\d")  # 03.2021
_TRUTH = {"true": True, "false": False}


def filled(cells: list[str]) -> int:
    """Count the cells that are not empty."""
    return len(cells) - cells.count("")


def values(cells: list[str]) -> list[int]:
    """Return the places of the cells that hold a number or a date."""
    return [j for j, cell in enumerate(cells) if _VALUE.fullmatch(cell)]


def kind(cell: str) -> int:
    """Class a cell as empty, words, a code such as P17, or a value: a number or a date."""
    if cell.lower() in MISSING:
        return EMPTY
    return VALUE if _VALUE.fullmatch(cell) else CODE if _CODE.search(cell) else WORDS


def brief(cells: object) -> str:
    """Quote some cells for a message."""
    text = repr(cells)  # This also disarms control characters.
    return text if len(text) <= 80 else text[:77] + "..."


def report(rows: dict[int, list[str]], verdict: str, notices: list[str]) -> None:
    """Add one notice that names each of these lines, if there are any."""
    sentences = [f"Line {line} {verdict}: {brief(rows[line])}." for line in [*rows][:_QUOTED]]
    if rest := [*rows][_QUOTED:]:
        sentences.append(f"The same goes for line {', '.join(map(str, rest))}.")
    if sentences:
        notices.append("\n".join(sentences))


def each(cells: Iterable[str], function: Callable[[str], Any]) -> Iterator[Any]:
    """Apply a function to cells. Equal cells share one result, which saves time and memory."""
    return map(lru_cache(10_000)(function), cells)


def convert(
    written: pd.DataFrame, separator: str, decimal: str | None, only: Container[str] | None = None
) -> pd.DataFrame:
    """Turn each column that is mostly numbers into numbers. A stray word in it stays a word.

    With ``only``, the other columns are left out, so that their faults do not matter.
    """
    texts = {n: cells for n, cells in zip(written, written.to_numpy().T, strict=True) if any(cells)}
    counts = {name: Counter(each(cells, _form)) for name, cells in texts.items()}
    # Between commas a point is a decimal point, unless the file has decimal commas in quotes.
    # It is one too in a lone column where every number has it.
    seen = set().union(*counts.values())
    plain = "1,5" not in seen if separator == "," else not separator and "15" not in seen
    columns: dict[Any, Any] = {}
    for name, cells in texts.items():
        if only is not None and name not in only:
            continue
        forms = counts[name]
        present, words = len(cells) - forms["missing"], forms["text"] + forms["truth"]
        if forms["truth"] == present:
            columns[name] = [_TRUTH.get(cell.lower(), math.nan) for cell in cells]
        elif 2 * words > present or all(map(_MONTH.fullmatch, filter(None, cells))):
            columns[name] = list(each(cells, _text))
        else:
            read = partial(number, mark=_decimal_mark(written[name], forms, decimal, plain))
            columns[name] = np.array(list(each(cells, read)), dtype=object if words else None)
    return pd.DataFrame(columns, copy=False)


def _decimal_mark(
    column: "pd.Series[str]", forms: Container[str], decimal: str | None, plain: bool
) -> str:
    """Choose a column's decimal mark from its own cells, since another may use the other mark.

    With ``plain``, 1.234 is a little over 1 unless something says otherwise.
    """

    def first(*among: str) -> str:
        line, cell = next(item for item in column.items() if _form(item[1]) in among)
        return f"{brief(cell)} on line {line}, in the column {brief(column.name)},"

    point, comma = "1.5" in forms, "1,5" in forms
    if point and comma:
        raise ValueError(
            f"{first('1.5')} has a decimal point, but {first('1,5')} has a decimal "
            "comma. Write them alike."
        )
    shown = "." if point else "," if comma else None
    if "1.234" in forms or "1,234" in forms:
        if shown and decimal not in (shown, None):
            raise ValueError(f"{first('1.5', '1,5')} does not fit decimal={decimal!r}.")
        if not (shown or decimal) and ("1,234" in forms or not plain):
            raise ValueError(
                f"{first('1.234', '1,234')} could hold a decimal mark or a thousands mark. Say "
                "which mark is the decimal one, with decimal='.' or decimal=','."
            )
    return shown or decimal or "."


def _form(cell: str) -> str:
    """Class a cell as "missing", "truth" or "text", or give an example of its form of number.

    "15" has no mark, "1.5" and "1,5" show the decimal mark, and "1.234" and "1,234" leave it open.
    """
    point, comma = (None, None) if cell[:1].isalpha() else (_bare(cell, "."), _bare(cell, ","))
    if point and comma:
        mark = "." if "." in cell else "," if "," in cell else ""
        return f"1{mark}234" if mark and "e" not in cell.lower() else f"1{mark}5"
    if point or comma:
        return "1.5" if point else "1,5"
    return "missing" if cell.lower() in MISSING else "truth" if cell.lower() in _TRUTH else "text"


def _bare(cell: str, mark: str) -> re.Match[str] | None:
    """Match a number with this decimal mark. A leading ' or = is a spreadsheet's mark for text."""
    cell = cell.replace("−", "-").lstrip("'=").strip('"')
    return NUMBER[mark].fullmatch(cell) if len(cell) <= _LONGEST_NUMBER else None


def number(cell: str, mark: str) -> float | str:
    """Read a cell as a number, with this decimal mark if it allows it, or leave it as text."""
    if cell.isascii() and cell.isdigit() and len(cell) <= _LONGEST_NUMBER:  # a short cut
        return int(cell)
    for decimal in mark, ".,".replace(mark, ""):
        if match := _bare(cell, decimal):
            digits = match[0].replace(match[2] or " ", "").replace(decimal, ".")
            return int(digits) if digits.lstrip("+-").isdigit() else float(digits)
    return _text(cell)


def as_float(cell: str, mark: str) -> float:
    """Read a cell as a number that is safe to add and to square, or else as NaN."""
    value = cell if cell[:1].isalpha() else number(cell, mark)
    if isinstance(value, str):
        return math.nan
    return float(value) if value == 0 or 1 / _VAST < abs(value) < _VAST else math.nan


def _text(cell: str) -> float | str:
    return math.nan if cell.lower() in MISSING else cell
