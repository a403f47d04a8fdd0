"""Show a table as plain text, HTML and LaTeX."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from relbook import _latex, _spreadsheet
from relbook import _markup as markup
from relbook._output import csv_link, emit, number, to_csv

_FOLD_ABOVE = 16  # rows
_NEIGHBOURS = 2  # the rows that a long table shows on each side of one in focus
# Jupyter has none of the site's styles, so the first column carries what keeps it in view.
_BACKGROUND = "var(--pst-color-background,var(--jp-layout-color0))"
_PINNED = f"position:sticky;left:0;background-color:{_BACKGROUND};background-clip:padding-box"


@dataclass(frozen=True)
class Cell:
    """A cell's text, the lines under it, and a CSS class."""

    text: str
    below: str = ""
    style: str = ""

    @property
    def lines(self) -> list[str]:
        return [self.text, *self.below.splitlines()]


@dataclass(frozen=True)
class ShownTable:
    """A table whose first column names its rows."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    summary: str = ""
    csv: str = ""
    filename: str = ""
    focus: Sequence[int] = ()

    def show(self, fold: bool | None) -> None:
        data = {"text/plain": self.text(), "text/html": self.html(fold), "text/latex": self.latex()}
        emit(data, kind="table", caption=self.caption, filename=self._filename, csv=self.csv)

    @property
    def _filename(self) -> str:
        return self.filename or _spreadsheet.filename(self.caption)

    def is_numeric(self, column: int) -> bool:
        """Say whether most of a column's cells are numbers, and so align right."""
        texts = [markup.plain(row[column].text) for row in self.rows if row[column].text]
        numbers = sum(bool(re.fullmatch(r"[-−+±–∞\d.,%e★ ]+", text)) for text in texts)
        return 2 * numbers > len(texts)

    def text(self) -> str:
        body = [[" ".join(cell.lines) for cell in row] for row in self.rows]
        grid = [[markup.plain(text) for text in row] for row in [self.header, *body]]
        widths = [min(24, max(map(len, column))) for column in zip(*grid, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
        title = markup.plain(f"{self.caption} {self.summary}".strip())
        return "\n".join([title, *lines, *map(markup.plain, self.notes)])

    def html(self, fold: bool | None) -> str:
        """Return the table folded shut, or open, or if it is long with only a few rows open."""
        grid = self._grid(range(len(self.rows)))
        if fold is None and len(self.rows) > _FOLD_ABOVE:
            whole = f"<summary>All {len(self.rows)} rows</summary>{grid}"
            grid = f'{self._grid(self._excerpt())}<details class="table-rest">{whole}</details>'
        notes = "".join(f'<p class="table-note">{markup.html(note)}</p>' for note in self.notes)
        if self.csv:
            link = csv_link(self.csv, self._filename, "Download as CSV")
            notes += f'<p class="table-note table-download">{link}</p>'
        box, title = ("details", "summary") if fold else ("div", "p")
        return (
            f'<{box} class="book-table"><{title} class="table-caption">{markup.html(self.caption)} '
            f'<span class="table-summary">{markup.html(self.summary)}</span></{title}>'
            f"{grid}{notes}</{box}>"
        )

    def _excerpt(self) -> list[int]:
        """Return the rows near those in focus, or else the first few, and near each note's mark."""
        focus = list(self.focus or [_NEIGHBOURS])
        for mark in re.findall(r"(?m)^\[\d+\]", "\n".join(self.notes)):
            marked = [i for i, row in enumerate(self.rows) if any(mark in str(c) for c in row)]
            focus += sorted(marked, key=lambda i: abs(i - focus[0]))[:1]
        return [i for i in range(len(self.rows)) if any(abs(i - f) <= _NEIGHBOURS for f in focus)]

    def _grid(self, chosen: Sequence[int]) -> str:
        """Return some rows as HTML, with dots wherever others are left out."""
        aligns = ["number" if self.is_numeric(j) else "words" for j in range(len(self.header))]

        def cell(column: int, content: Cell, scope: str) -> str:
            tag = "th" if scope and content.text else "td"
            short = "short" * (_latex.ems(content.text) < 14)
            classes = " ".join(filter(None, (aligns[column], short, content.style)))
            attributes = f'class="{classes}"' + (f' scope="{scope}"' if tag == "th" else "")
            if column == 0 and not content.style:
                attributes += f' style="{_PINNED}"'
            return f"<{tag} {attributes}>{'<br>'.join(map(markup.html, content.lines))}</{tag}>"

        head = "".join(cell(j, Cell(text), "col") for j, text in enumerate(self.header))
        body = ""
        for shown, run in groupby(range(len(self.rows)), chosen.__contains__):
            for row in [self.rows[i] for i in run] if shown else [[Cell("⋮")] * len(aligns)]:
                cells = (cell(j, content, "" if j else "row") for j, content in enumerate(row))
                body += f"<tr>{''.join(cells)}</tr>"
        return (
            '<div class="table-scroll" style="overflow-x:auto" tabindex="0" role="group" '
            f'aria-label="{escape(markup.readable(self.caption))}">'
            f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        )

    def latex(self) -> str:
        rows = [[cell.lines for cell in row] for row in self.rows]
        numeric = [self.is_numeric(j) for j in range(len(self.header))]
        caption = f"{self.caption} {self.summary}"
        return _latex.table(caption, self.header, rows, numeric, self.notes)


def cell_text(value: Any, spec: str | None) -> str:
    """Write a value for a table, with a dash if it is missing."""
    if pd.isna(value):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real):
        return number(value, spec or ("d" if isinstance(value, Integral) else ".4f"))
    return str(value)


def _label_format(label: Any) -> str:
    """Show a number in the index as it was typed, but cut a computed one such as 1/3 short."""
    if isinstance(label, Integral):
        return "d"
    return ".12g" if isinstance(label, float) and float(f"{label:.12g}") == label else "g"


def _index_columns(
    frame: pd.DataFrame, formats: Mapping[Any, str], as_text: Callable[[str], str]
) -> Iterator[tuple[str, list[Cell]]]:
    """Yield the heading and the cells of each level of the index."""
    for level, name in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level)
        texts = (cell_text(v, formats.get(str(name)) or _label_format(v)) for v in labels)
        yield as_text(str(name or "")), [Cell(as_text(text)) for text in texts]


def table(
    frame: pd.DataFrame,
    caption: str,
    *,
    number: str | None = None,
    formats: str | Mapping[Any, str] | None = None,
    bold: pd.DataFrame | None = None,
    note: str = "",
    fold: bool | None = None,
    literal: bool = False,
) -> None:
    """Show a DataFrame, with its index if that is named or holds text.

    Parameters
    ----------
    frame, caption, number
        The table, its caption, and its number if it has one, such as ``"3.1"``.
    formats
        One format, such as ``".2f"``, for every column of floats, or a format for each column name.
    bold
        True at the cells to stress. It may leave out columns.
    note
        A line to put under the table.
    fold
        True shuts the whole table and False opens it. Otherwise a long table shows the rows round
        its bold cells, or else its first rows, and folds the rest.
    literal
        Show headings and cells as they are, and never as Markdown. Use it for a reader's own file.
    """
    if isinstance(frame.columns, pd.MultiIndex):
        raise ValueError("frame has several levels of columns: join them into one")
    if not isinstance(formats, Mapping):
        floats = [name for name, values in frame.items() if values.dtype.kind in "fO"]
        formats = dict.fromkeys(floats, formats or ".4f")
    stressed = np.zeros(frame.shape, dtype=bool)
    if bold is not None:
        stressed = bold.reindex(index=frame.index, columns=frame.columns).eq(True).to_numpy()
    as_text = markup.literal if literal else str
    indexed = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    columns = list(_index_columns(frame, formats, as_text)) if indexed else []
    for j, (heading, values) in enumerate(frame.items()):
        texts = (as_text(cell_text(value, formats.get(heading))) for value in values)
        cells = [
            Cell(f"**{text}**", style="stressed") if stress else Cell(text)
            for text, stress in zip(texts, stressed[:, j], strict=True)
        ]
        columns.append((as_text(str(heading)), cells))
    header, body = zip(*columns, strict=True)
    caption = markup.titled("Table", number, caption)
    csv = "" if literal else to_csv(_spreadsheet.tidy(frame, index=indexed))
    rows = list(zip(*body, strict=True))
    focus = np.flatnonzero(stressed.any(axis=1)).tolist()
    ShownTable(caption, header, rows, [note] if note else [], csv=csv, focus=focus).show(fold)
