"""Show printed numbers beside recomputed ones."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from relbook import _markup as markup
from relbook import _spreadsheet
from relbook._output import to_csv
from relbook._tables import Cell, ShownTable, cell_text
from relcore._audit import audit

# For each verdict: its sign, how it is counted, and what the legend says of it.
_VERDICTS = {
    "match": ("", "reproduced", ""),
    "last digit": ("≈", "off in the last digit", "within one unit of the last printed digit"),
    "mismatch": ("≠", "different", "more than one unit off in the last printed digit"),
    "unreadable": ("?", "unreadable", "unreadable in our copy"),
}
_POWER = re.compile(r"\b([a-z])\^(\w|\([^()]+\))")  # as a cause writes it: p^k or p^(k-1)


def _printed(entry: Any) -> str:
    if pd.isna(entry.printed):
        return f"`{entry.raw}`" if entry.raw else "–"
    return cell_text(entry.printed, f".{_decimals(entry)}f")


def _decimals(entry: Any) -> int:
    return 4 if pd.isna(entry.decimals) or pd.isna(entry.printed) else int(entry.decimals)


def _computed(entry: Any) -> str:
    close = entry.verdict in ("match", "last digit") and entry.computed % 1 != 0
    return cell_text(entry.computed, f".{_decimals(entry) + close}f")


def compare(
    rows: pd.DataFrame,
    caption: str,
    *,
    number: str | None = None,
    row_header: str = "",
    labels: Mapping[str, str] | None = None,
    star: Collection[tuple[str, str]] = (),
    listed: bool | None = None,
    fold: bool | None = None,
) -> None:
    """Show rows of the audit in the paper's layout, with every difference marked.

    ``labels`` renames rows and columns, and ``star`` marks (row, column) pairs as optima.
    ``listed`` gives each number a line of its own, as it does unasked for a sparse table.
    """
    caption = markup.titled("Table", number, caption)
    _lay_out(rows, caption, row_header, labels or {}, star, listed).show(fold)


def beside(
    printed: pd.DataFrame,
    recomputed: pd.DataFrame | Mapping[str, ArrayLike],
    caption: str,
    *,
    number: str | None = None,
    row_header: str = "",
    labels: Mapping[str, str] | None = None,
    optimum: float | None = None,
    listed: bool | None = None,
    fold: bool | None = None,
) -> None:
    """Show your numbers beside a table from `relcore.printed`, or beside some rows of it.

    ``recomputed`` has columns named as in ``printed``, with the rows in the same order.
    ``optimum`` is your best decision. A long table shows the rows round it, round the paper's star
    and round a marker of each note, and folds the rest. If your numbers are those that the paper's
    inputs give, each difference is marked and explained as in `relcore.audit`. Otherwise the table
    says that the inputs have changed.
    """
    if "table" not in printed.attrs:
        raise ValueError("printed must be what relcore.printed returns, or some rows of it")
    ours = pd.DataFrame(recomputed)
    if len(ours) != len(printed):
        raise ValueError(f"recomputed must have {len(printed)} rows, as printed has")
    if set(ours.index) != set(printed.index):
        ours = ours.set_axis(printed.index)
    rows = audit(printed.attrs["paper"])
    rows = rows[rows["table"] == printed.attrs["table"]]
    starred = rows["row"] == "optimum"
    if ours.empty or not set(ours) <= set(rows["column"][~starred]):
        known = ", ".join(map(repr, rows["column"][~starred].unique()))
        raise ValueError(f"recomputed must have columns among {known}; got {list(ours)}")
    wanted = rows["row"].isin(ours.index) & rows["column"].isin(ours.columns)
    rows = rows[wanted | (starred & (optimum is not None))]
    cells = zip(rows["row"], rows["column"], strict=True)
    values = np.array([optimum if r == "optimum" else ours.at[r, c] for r, c in cells], float)
    # The two routes may differ in rounding, but by far less than the paper prints.
    unit = 10.0 ** -rows["decimals"].where(rows["printed"].notna(), 4)
    same = np.isclose(values, rows["computed"], rtol=0, atol=unit / 100)
    rows = rows.assign(computed=values)
    if not same.all():
        rows = rows.assign(verdict="changed", kind="", cause="")

    short = {row: row.rpartition("=")[2] for row in ours.index if row_header}
    names = short | dict(labels or {})
    last = rows["column"][rows["row"] != "optimum"].iloc[-1]
    best = rows["printed"][rows["row"] == "optimum"]
    decisions = printed.iloc[:, 0]
    star = [(row, last) for row in printed.index[decisions.isin(best)]]
    table = _lay_out(rows, markup.titled("Table", number, caption), row_header, names, star, listed)
    if optimum is not None and len(table.rows) == len(printed) and optimum <= decisions.max():
        nearest = np.nanargmin(abs(decisions - optimum))
        table = replace(table, focus=[*table.focus, int(nearest)])
    table.show(fold)


def _lay_out(
    rows: pd.DataFrame,
    caption: str,
    row_header: str,
    labels: Mapping[str, str],
    star: Collection[tuple[str, str]],
    listed: bool | None,
) -> ShownTable:
    """Arrange one table of the audit as the paper does, or as a list, with a legend and notes."""
    if rows.empty or rows.duplicated(["row", "column"]).any():
        raise ValueError("rows must be one table of the audit: select a paper and a table")
    entries: dict[Any, Any] = {(e.row, e.column): e for e in rows.itertuples()}
    optimum = entries.pop(("optimum", "T*"), None) if len(rows) > 1 else None
    if unknown := set(star) - set(entries):
        raise ValueError(f"star names cells that the table lacks: {sorted(unknown)}")
    causes = list(dict.fromkeys(e.cause for e in filter(_is_explained, entries.values())))
    names, columns = ({n: labels.get(n, n) for n in part} for part in zip(*entries, strict=True))
    if listed is None:
        listed = 2 * len(entries) <= len(names) * len(columns)

    def cell(entry: Any) -> Cell:
        if entry is None:
            return Cell("")
        printed = "★ " * ((entry.row, entry.column) in star) + _printed(entry)
        below = "" if entry.verdict == "match" else _marked(entry, _computed(entry), causes, "\n")
        return Cell(printed, below, entry.verdict.replace(" ", "-"))

    def line(entry: Any) -> list[Cell]:
        texts = names[entry.row], columns[entry.column], cell(entry).text, _computed(entry)
        verdict = Cell(_marked(entry, entry.verdict, causes), style=cell(entry).style)
        return [*map(Cell, texts)] + [verdict] * (entry.verdict != "changed")

    if listed:
        body = list(map(line, entries.values()))
        header = [row_header or "Case", "Quantity", "Printed", "Recomputed", "Verdict"]
        header = header[: len(body[0])]
    else:
        header = [row_header, *columns.values()]
        body = [[Cell(names[r]), *(cell(entries.get((r, c))) for c in columns)] for r in names]
    summary, legend = _explain(rows["verdict"].tolist(), listed)
    if optimum is not None:
        ours = _marked(optimum, _computed(optimum), causes)
        legend.append(f"★ marks the printed optimum, {_printed(optimum)}; ours is {ours}.")
    elif star:
        legend.append("★ marks an optimum.")
    notes = [" ".join(legend)] * bool(legend)
    notes += [_POWER.sub(r"$\1^{\2}$", f"[{i}] {cause}") for i, cause in enumerate(causes, 1)]
    csv = _csv(rows, row_header)
    filename = "_".join([*rows.filter(["paper"]).iloc[0], _spreadsheet.filename(caption)])
    focus = [i for i, row in enumerate(body) if any("★" in cell.text for cell in row)]
    return ShownTable(caption, header, body, notes, summary, csv, filename, focus)


def _csv(rows: pd.DataFrame, row_header: str) -> str:
    """Return a line for each printed number. It ends with the inputs that its row's name holds."""
    kept = ["paper", "table", "row", "column", "printed", "computed", "verdict", "cause"]
    inputs = _spreadsheet.split(row_header or "row", list(rows["row"]))
    inputs = inputs.apply(pd.to_numeric, errors="coerce").dropna(axis="columns", how="all")
    return to_csv(pd.concat([rows.filter(kept).reset_index(drop=True), inputs], axis="columns"))


def _explain(verdicts: list[str], listed: bool) -> tuple[str, list[str]]:
    """Return the count of each verdict, and the sentences that say how to read the table."""
    if "changed" in verdicts:
        legend = [] if listed else ["Your numbers stand under the printed ones."]
        return "These inputs are not the paper's, so no difference is marked.", legend
    found = {verdict: words for verdict, words in _VERDICTS.items() if verdict in verdicts}
    tally = ", ".join(f"{verdicts.count(verdict)} {words[1]}" for verdict, words in found.items())
    legend = ["A number on its own is the same printed and recomputed."]
    if signs := [f"{sign} {meaning}" for sign, _, meaning in found.values() if sign]:
        legend.append(f"Otherwise ours stands under the printed one: {'; '.join(signs)}.")
    return f"Of {len(verdicts)} printed: {tally}.", [] if listed else legend


def _marked(entry: Any, text: str, causes: list[str], space: str = " ") -> str:
    """Add to some text the sign of an entry's verdict, and the number of the note on its cause."""
    if entry.verdict == "changed":
        return text
    text = f"{_VERDICTS[entry.verdict][0]} {text}".strip()
    if entry.verdict == "mismatch":
        # Once it is rounded, a gap of under 1.5 units in the last digit looks like a gap of one.
        gap = abs(entry.printed - entry.computed) * 10 ** _decimals(entry)
        text = f"**{text}**{space}({gap:.1f} units off)" if gap < 1.5 else f"**{text}**"
    return f"{text} [{causes.index(entry.cause) + 1}]" if _is_explained(entry) else text


def _is_explained(entry: Any) -> bool:
    return entry.verdict in ("mismatch", "unreadable") and bool(entry.cause)
