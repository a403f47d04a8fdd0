"""Group the rows by machine, and find each row's neighbours on its machine."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relbook._reading import cells
from relbook._records.sheet import Array, Mask, Sheet

Places = NDArray[np.intp]

NONE = -1  # the place of a neighbour that does not exist
_DITTO = {'"', "''", "〃", "ditto"}


@dataclass(frozen=True)
class Machines:
    """The number of each row's machine, from 0, and how a message names it."""

    number: Places
    names: NDArray[np.object_]

    def __len__(self) -> int:
        return int(self.number.max()) + 1

    def neighbours(self, *keys: Array | Mask) -> tuple[Places, Places]:
        """Return the places of the rows before and after each row on its machine, or `NONE`.

        The rows are ordered by the first key, then by the next, and last as in the file.
        """
        order = np.lexsort((*reversed(keys), self.number))
        earlier, later = order[:-1], order[1:]
        same = self.number[earlier] == self.number[later]
        before = np.full(len(order), NONE, dtype=np.intp)
        after = before.copy()
        before[later[same]] = earlier[same]
        after[earlier[same]] = later[same]
        return before, after

    def first(self, values: Array, key: Array) -> Array:
        """Return, for each row, its machine's first value by a key. Blanks are passed over."""
        order = np.argsort(key, kind="stable")
        firsts = pd.Series(values[order]).groupby(self.number[order]).first()
        return np.asarray(firsts, dtype=np.float64)[self.number]

    def least(self, values: Array) -> Array:
        """Return, for each row, the least value on its machine. Blanks are passed over."""
        return pd.Series(values).groupby(self.number).transform("min").to_numpy(dtype=float)


def at(values: Array, places: Places, otherwise: Array | float = np.nan) -> Array:
    """Return the values at some places, and ``otherwise`` where there is no such row."""
    return np.where(places == NONE, otherwise, values[places])


def read(sheet: Sheet) -> Machines:
    """Return the machines. With no column for them, all the rows are of one."""
    if not sheet.has("machine"):
        sheet.assumed.append("All the rows are of one machine.")
        names = np.full(len(sheet), "the machine", dtype=object)
        return Machines(np.zeros(len(sheet), dtype=np.intp), names)
    parts = [f"{heading} " + _filled_down(sheet, heading) for heading in sheet.roles["machine"]]
    names = np.array([", ".join(row) for row in zip(*parts, strict=True)], dtype=object)
    found = named(names)
    sheet.assumed.append(f"Each name is one machine, which makes {len(found)}.")
    _doubt_spellings(sheet, found)
    return found


def refuse_lone_names(sheet: Sheet) -> None:
    """Refuse a row that only names the machine of the rows below. It must not just be deleted."""
    if not sheet.has("machine"):
        return
    filled = sheet.written != ""
    has_name = filled[sheet.roles["machine"]].any(axis=1)
    has_more = filled.drop(columns=sheet.roles["machine"]).any(axis=1)
    next_has_name = has_name.shift(-1, fill_value=True)
    sheet.refuse(
        (has_name & ~has_more & ~next_has_name).to_numpy(),
        "the row has a name and nothing else",
        "If it names the machine of the rows below, move the name down to the first of them. "
        "Then delete the row.",
    )


def named(names: NDArray[np.object_]) -> Machines:
    """Return the machines that have these names, in any letter case."""
    keys = np.array(list(cells.each(names, _key)), dtype=object)
    return Machines(pd.factorize(keys)[0], names)


def _doubt_spellings(sheet: Sheet, found: Machines) -> None:
    """Name the rows whose machine differs from an earlier one only as P101 does from P-101."""
    bare = np.array(list(cells.each(found.names, _letters_and_digits)), dtype=object)
    _, firsts, group = np.unique(named(bare).number, return_index=True, return_inverse=True)
    earlier = firsts[group]
    sheet.doubt(
        found.number != found.number[earlier],
        lambda i: f"{found.names[i]} is much like {found.names[earlier[i]]}",
        "They are taken for two machines. If they are one, spell them alike.",
    )


def _letters_and_digits(name: str) -> str:
    """Drop leading zeros, and marks that are not between digits, since 1-11 is not 11-1."""
    name = re.sub(r"(?<!\d)0+(?=\d)", "", name)
    return re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", name)


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def _filled_down(sheet: Sheet, heading: str) -> NDArray[np.object_]:
    """Return a column of names, in which a blank or a ditto mark repeats the name above."""
    written = sheet.written[heading]
    if sheet.skipped is not None:
        written = pd.concat([written, sheet.skipped[heading]]).sort_index()
    kept = sheet.written.index
    ditto = written.str.lower().isin(_DITTO)
    blank = written.str.lower().isin(cells.MISSING)
    given = written[~blank & ~ditto]
    if given.duplicated().any():  # Names are written out elsewhere, so a blank may be a slip.
        remedy = "It is taken for the machine of the line above. Fill it in to be sure."
        sheet.doubt(blank.loc[kept].to_numpy(), f"{heading!r} is blank", remedy)
    elif blank.any():
        sheet.assumed.append(f"A blank under {heading!r} means the machine of the line above.")
    names = given.astype("string").reindex(written.index).ffill().fillna("unnamed")
    return names.loc[kept].to_numpy(dtype=object)
