"""The reader's cells by role, and messages that name the reader's own lines and headings."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relbook._reading import cells

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Fault = str | Callable[[int], str]  # what is wrong with a row, given its place if that matters

NO_RECORD = "Delete the row if it is a note or a total."
_NUMERIC_ROLES = "time", "entry", "count", "last_working"
_QUOTED = 5  # rows that a message describes
_LISTED = 100  # further rows whose line numbers it gives


@dataclass
class Sheet:
    """The rows of a file, with all that has been assumed or doubted about them so far.

    Attributes
    ----------
    written
        The cells as text, indexed by their line in the file.
    roles
        The headings of each role that is in use.
    skipped
        The rows that the reader asked to leave out. They may still name a machine.
    """

    written: pd.DataFrame
    roles: dict[str, list[str]]
    separator: str
    decimal: str | None
    assumed: list[str]
    cautions: list[str]
    skipped: pd.DataFrame | None = None

    def __len__(self) -> int:
        return len(self.written)

    def has(self, role: str) -> bool:
        """Say whether a column has this role."""
        return role in self.roles

    def heading(self, role: str) -> str:
        """Quote the reader's heading for a role."""
        return " and ".join(map(repr, self.roles[role]))

    def unused(self) -> list[str]:
        """Return the headings that have no role."""
        used = {heading for headings in self.roles.values() for heading in headings}
        return [heading for heading in self.written.columns if heading not in used]

    def text(self, role: str) -> NDArray[np.object_]:
        """Return a role's cells as they were written."""
        return self.written[self.roles[role][0]].to_numpy()

    def blank(self, role: str) -> Mask:
        """Mark a role's cells that are empty, or hold a mark such as n/a."""
        return np.array([cell.lower() in cells.MISSING for cell in self.text(role)], dtype=bool)

    def holds(self, role: str) -> Callable[[int], str]:
        """Return a function that quotes a row's cell with its heading."""
        return lambda i: f"{self.heading(role)} holds {cells.brief(self.text(role)[i])}"

    def numbers(self, role: str, if_blank: str, among: Mask | None = None) -> Array:
        """Return a role's numbers, which must not be negative. Outside ``among`` they are NaN."""
        among = np.ones(len(self), dtype=bool) if among is None else among
        self.refuse(among & self.blank(role), f"{self.heading(role)} is blank", if_blank)

        column = self._converted.get(self.roles[role][0], pd.Series(np.nan, range(len(self))))
        is_word = np.array([isinstance(cell, str | bool) for cell in column], dtype=bool)
        values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float)
        wrong = among & ~np.isfinite(values)
        self.refuse(
            wrong if wrong.any() else among & is_word,
            self.holds(role),
            f"Write a plain number there. {NO_RECORD} If a mark such as + or > means still "
            "running, give that in a column of its own.",
        )
        self.refuse(among & (values < 0), self.holds(role), "It cannot be negative.")
        return np.where(among, values, np.nan)

    def counts(self, among: Mask | None = None) -> Array:
        """Return the whole numbers under count, or else ones."""
        if not self.has("count"):
            return np.ones(len(self))
        counts = self.numbers("count", "Give the number that the row stands for, such as 1.", among)
        self.refuse(counts % 1 > 0, self.holds("count"), "A count must be a whole number.")
        return counts

    def skip(self, rows: Mask) -> None:
        """Leave out these rows."""
        self.skipped = self.written[rows]
        self.written = self.written[~rows]
        vars(self).pop("_converted", None)

    def line(self, place: int) -> int:
        """Return the line of the file on which a row starts."""
        return int(self.written.index[place])

    def refuse(self, wrong: Mask, fault: Fault, remedy: str) -> None:
        """Raise an error that names the wrong rows, if there are any."""
        if wrong.any():
            raise ValueError(f"\n{self._name(wrong, fault)}\n{remedy}")

    def doubt(self, doubtful: Mask, fault: Fault, remedy: str) -> None:
        """Add a caution that names the doubtful rows, if there are any."""
        if doubtful.any():
            self.cautions.append(f"{self._name(doubtful, fault)}\n{remedy}")

    def _name(self, rows: Mask, fault: Fault) -> str:
        """Name rows by their lines, and by their first cells, which are often order numbers."""
        places = np.flatnonzero(rows).tolist()
        sentences = []
        for place in places[:_QUOTED]:
            first_cell = self.written.iat[place, 0]
            label = f" ({self.written.columns[0]} {cells.brief(first_cell)})" if first_cell else ""
            what = fault if isinstance(fault, str) else fault(place)
            sentences.append(f"Line {self.line(place)}{label}: {what}.")
        if rest := places[_QUOTED:]:
            lines = ", ".join(str(self.line(place)) for place in rest[:_LISTED])
            more = f" and {len(rest) - _LISTED} more" if len(rest) > _LISTED else ""
            sentences.append(f"The same goes for line {lines}{more}.")
        return "\n".join(sentences)

    @cached_property
    def _converted(self) -> dict[Any, "pd.Series[Any]"]:
        """The columns that should hold numbers, read by the rules of `read_table`."""
        wanted = [self.roles[role][0] for role in _NUMERIC_ROLES if self.has(role)]
        return dict(cells.convert(self.written, self.separator, self.decimal, wanted).items())
