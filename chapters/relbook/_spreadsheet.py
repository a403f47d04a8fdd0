"""Prepare a table for a spreadsheet: a file name, plain headings, and one number to a cell."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import pandas as pd

from relbook import _markup as markup

_MOST_WORDS = 15  # of a caption, in a file's name
_NUMBER = r"[-−+]?(?:∞|(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-−+]?\d+)?%?)"
# The ways in which a cell joins two values, and what each one adds to the column's heading.
_PAIRS = {
    rf"({_NUMBER}) ± ({_NUMBER})": ("", " ±"),
    rf"({_NUMBER})(?:–| to )({_NUMBER})": (", from", ", to"),
    rf"({_NUMBER}) (or later.*)": (", from", ", to"),
    rf"({_NUMBER}) \((.+)\)": ("", ", in brackets"),
}


def filename(caption: str) -> str:
    """Name a file by a table's number, if it has one, and the first clause of its caption."""
    text = re.sub("['’]", "", markup.plain(caption).lower())
    clauses = re.split(r"[.:;] |, (?!\d)", text)  # a list of numbers stays whole
    numbered = re.fullmatch(r"table \S+", clauses[0])
    words = re.findall("[a-z0-9]+", " ".join(clauses[: 2 if numbered else 1]))
    return "_".join(words[:_MOST_WORDS] or ["table"]) + ".csv"


def tidy(frame: pd.DataFrame, index: bool) -> pd.DataFrame:
    """Return a table without markup, in which each number of a cell has a column of its own."""
    levels = enumerate(frame.index.names if index else [])
    labels = [(name or "Row", frame.index.get_level_values(i)) for i, name in levels]
    columns = [split(str(heading), list(cells)) for heading, cells in [*labels, *frame.items()]]
    return pd.concat(columns, axis="columns")


def split(heading: str, cells: list[Any]) -> pd.DataFrame:
    """Return one column as several, if its cells hold several numbers."""
    heading = markup.readable(heading)
    rows = [dict(_parts(heading, cell)) for cell in cells]
    return pd.DataFrame(rows, columns=None if rows else [heading], dtype=object)


def _parts(heading: str, cell: Any) -> Iterator[tuple[str, Any]]:
    """Yield each value in a cell, with the heading of the column that it goes to."""
    if not isinstance(cell, str):
        yield heading, cell
        return
    text = markup.readable(cell)
    for pattern, endings in _PAIRS.items():
        if pair := re.fullmatch(pattern, text):
            for ending, part in zip(endings, pair.groups(), strict=True):
                yield heading + ending, _value(part)
            return
    if re.fullmatch(rf"\({_NUMBER}(, {_NUMBER})+\)", text):
        values = text[1:-1].split(", ")
        yield from zip(_names(heading, len(values)), map(_value, values), strict=True)
    elif setting := re.fullmatch(rf"(\w+) ?= ?({_NUMBER})", text):
        yield setting[1], _value(setting[2])
    else:
        yield heading, _value(text)


def _names(heading: str, count: int) -> list[str]:
    """Name the values of a list such as (1, 2): by a heading such as (a, b), or by their places."""
    listed = re.search(r"\((.*)\)", heading)
    if listed and len(names := listed[1].split(", ")) == count:
        return names
    return [f"{heading}, part {place}" for place in range(1, count + 1)]


def _value(text: str) -> str:
    """Write a number as programs read it, with a percentage as a fraction. Words stay."""
    if text == "–":
        return ""
    if not re.fullmatch(_NUMBER, text):
        return text
    number = text.replace("−", "-").replace(",", "")
    if number.endswith("%"):
        return f"{Decimal(number[:-1]) / 100:f}"
    return number.replace("∞", "inf")
