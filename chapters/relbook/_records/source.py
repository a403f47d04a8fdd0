"""Get the reader's rows as text, under their own headings and line numbers."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from relbook import _reading
from relbook._reading import layout, text

Source = str | os.PathLike[str] | pd.DataFrame | Mapping[str, Any]


class Table(NamedTuple):
    """Cells as they were written, and what was noticed on the way to them."""

    written: pd.DataFrame
    separator: str
    assumed: list[str]
    cautions: list[str]


def name_of(source: Source) -> str:
    """Say where the rows come from."""
    if isinstance(source, pd.DataFrame | Mapping) or _is_rows(source):
        return "the rows in the notebook"
    return repr(os.path.basename(source))


def read(source: Source, encoding: str | None) -> Table:
    """Read a file, or rows that are given as text or as columns."""
    assumed: list[str] = []
    cautions: list[str] = []
    if isinstance(source, pd.DataFrame | Mapping):
        content = pd.DataFrame(source).to_csv(index=False)
    elif _is_rows(source):
        content = str(source).strip("\r\n")
    else:
        data = _reading.read_bytes(_reading.find_file(source))
        content = text.decode(data, encoding, assumed)
    separator, rows = text.split(content, cautions)
    written = layout.table(rows, separator, cautions)

    # An export often has two columns called "Description". That puts no row in doubt.
    assumed += [notice for notice in cautions if notice.startswith("Columns")]
    cautions = [notice for notice in cautions if notice not in assumed]
    return Table(written, separator, assumed, cautions)


def _is_rows(source: object) -> bool:
    return isinstance(source, str) and "\n" in source
