"""Send results from a notebook's kernel to whatever is showing it."""

import base64
import csv
import io
import re
from html import escape
from typing import Any

import pandas as pd

GLUE_PREFIX = "application/papermill.record/"  # MyST-NB's mark for an output that is not shown
VEGA_LITE = "application/vnd.vegalite.v5+json"
# The start of a cell that a spreadsheet would run as a formula. A signed number is not one.
_FORMULA = re.compile(r"(?![-+]([\d.]+(e[-+]?\d+)?%?|inf)?$)\s*[-+=@]")


def display(data: dict[str, Any], metadata: dict[str, Any]) -> None:
    """Hand an output to IPython, which is imported here so that `read_table` works without it."""
    from IPython import display

    display.display(data, metadata=metadata, raw=True)


def emit(data: dict[str, Any], **details: Any) -> None:
    """Display one result in several forms, with the details that the book's build needs."""
    display(data, metadata={"book": details})


def number(value: Any, spec: str) -> str:
    """Format a number for reading: a true minus sign, no negative zero, and ∞."""
    text = format(value, spec)
    if not any(digit in text for digit in "123456789") and "inf" not in text:
        text = text.lstrip("-")
    return text.replace("inf", "∞").replace("-", "−")


def glue(spec: str = "", /, **values: Any) -> None:
    """Keep values for the prose, formatted by ``spec``: ``glue(".2f", best_age=best.time)``."""
    for name, value in values.items():
        if pd.isna(value):
            raise ValueError(f"{name} is missing (NaN), so it cannot be quoted in the text")
        if isinstance(value, float) and not spec:
            raise ValueError(f'{name} needs a format, as in glue(".3f", {name}=...)')
        text = value if isinstance(value, str) else number(value, spec)
        scrapbook = {"name": name, "mime_prefix": GLUE_PREFIX}
        display({GLUE_PREFIX + "text/plain": repr(text)}, metadata={"scrapbook": scrapbook})


def to_csv(frame: pd.DataFrame) -> str:
    """Return a table as CSV. Text such as =1+1 gets an apostrophe, so that it stays text."""
    rows = csv.reader(io.StringIO(frame.to_csv(index=False), newline=""))
    safe = [["'" + cell if _FORMULA.match(cell) else cell for cell in row] for row in rows]
    return pd.DataFrame(safe).to_csv(index=False, header=False, lineterminator="\n")


def csv_link(text: str, filename: str, label: str) -> str:
    """Return a link that carries its file with it. The site's build writes the file out.

    Excel reads a CSV file as UTF-8 only if it starts with a byte-order mark.
    """
    address = "data:text/csv;base64," + base64.b64encode(text.encode("utf-8-sig")).decode()
    return f'<a download="{escape(filename)}" href="{address}">{escape(label)}</a>'


def download(frame: pd.DataFrame, filename: str, label: str) -> None:
    """Offer a table as a CSV file."""
    text = to_csv(frame)
    label = f"{label} ({filename}, {len(frame):,} rows)"
    data = {"text/plain": label, "text/html": csv_link(text, filename, label)}
    emit(data, kind="download", filename=filename, csv=text)
