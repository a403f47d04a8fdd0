"""Read a delimited file as people and spreadsheets save it, or say why it is in doubt.

`text` finds the encoding and the separator, `layout` the headings and the table, `summaries` the
rows that are no records, and `cells` the numbers. `summaries` weighs what `signs`, `arithmetic` and
`notes` find. Each step adds what it guesses or leaves out to a list of notices, which the reader
gets as warnings.
"""

import os
import sys
import warnings
from pathlib import Path

import pandas as pd

from relbook._reading import cells, layout, summaries, text

_MOST_BYTES = 10_000_000


def read_table(
    path: str | os.PathLike[str],
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    keep_all: bool = False,
) -> pd.DataFrame:
    """Read a CSV or similar text file of up to 10 MB, with one row of headings.

    The encoding, the separator, the decimal mark and the row of headings are found from the file.
    Headings are trimmed and put in lower case. Lines above them, ruled lines, empty rows and empty
    columns are left out. Dates stay as text.

    Any other row is left out only if two signs agree, and a warning names it:

    - It is the sum or the mean of the records, and its label says so, is missing, or is unlike
      theirs. The more the label could be a unit's, the less the match may be due to chance.
    - It is called "Mean" or the like among units that each have a code, such as P17, or a number.
      Or it has such a title, closes the table and lacks the records' status.
    - It follows such a row at the foot, and gives the count, the maximum or the like.
    - It has no number and reads as a note. A unit with a status is no note, even without its age.

    A row is kept, but named, if it only seems a sum or a note, or if it closes the table and
    stands apart by a blank row, an unlike label or empty cells. A blank row alone is never a
    reason to leave one out.

    Parameters
    ----------
    path
        The file, in the notebook's folder unless a folder is given.
    decimal
        ``"."`` or ``","``. Needed only if a column's own numbers do not settle whether 1,234 is
        above a thousand.
    encoding
        Needed only if the file is neither Unicode nor Western European Windows text.
    keep_all
        Keep every row below the headings that is not empty or ruled, and warn of none.

    Raises
    ------
    FileNotFoundError
        If Python cannot see the file.
    ValueError
        If the file is too large, holds no table or can be read in two ways.
    """
    check_decimal(decimal)
    file = find_file(path)
    notices: list[str] = []
    try:
        separator, rows = text.split(text.decode(read_bytes(file), encoding, notices), notices)
        written = layout.table(rows, separator, notices)
        if not keep_all:
            written = summaries.leave_out(written, likelier_mark(decimal, separator), notices)
        return cells.convert(written, separator, decimal)
    except ValueError as error:
        raise ValueError(f"Cannot read {file.name!r}: {error}") from None
    finally:
        for notice in notices:
            warnings.warn(notice, stacklevel=2)


def check_decimal(decimal: str | None) -> None:
    """Refuse anything but a decimal mark or None."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ','; got {decimal!r}.")


def likelier_mark(decimal: str | None, separator: str) -> str:
    """Return the decimal mark that was given, or else the one that goes with the separator."""
    return decimal or ("," if separator == ";" else ".")


def find_file(path: str | os.PathLike[str]) -> Path:
    """Return the path of a file that Python can see, or say where to put it."""
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {str(path)!r}. {_where_to_put(file)}")
    return file


def read_bytes(file: Path) -> bytes:
    """Return what a file holds, unless it is too large."""
    if file.stat().st_size > _MOST_BYTES:
        raise ValueError("it is over the limit of 10 MB. Use pd.read_csv for so large a file.")
    return file.read_bytes()


def _where_to_put(file: Path) -> str:
    # JupyterLite shows its files to Python, in /drive, through a service worker. Browsers allow
    # one only over HTTPS or on localhost.
    if sys.platform == "emscripten" and not Path.cwd().is_relative_to("/drive"):
        return (
            "Python cannot see uploaded files here, even those in the list of files, because the "
            "page has no service worker. The site's host needs HTTPS for that, and some private "
            "windows forbid it. Open the site at an https:// address, or make a new cell with "
            f"%%writefile {file.name} as its first line, paste the file's text below, and run it."
        )
    return f"Put it in {Path.cwd()}, or give its whole path, and check its capitals and its ending."
