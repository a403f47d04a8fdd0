"""Turn a user's columns into clean arrays, or say which row is wrong."""

import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_NUMBERS = {"integer", "floating", "mixed-integer-float", "decimal"}
_DATES = {"date", "datetime", "datetime64", "period"}
_DURATIONS = {"timedelta", "timedelta64"}
_FILL = {
    "time": "Fill in the age or drop the row.",
    "failed": "Use 1 for a failure and 0 for a unit still running, or drop the row.",
    "entry": "Use 0 for a unit watched from new, or drop the row.",
}


class Records(NamedTuple):
    """Units watched for some time: ``0 <= entry < time``, with at least one failure."""

    time: NDArray[np.float64]
    failed: NDArray[np.bool_]
    entry: NDArray[np.float64]


def read_records(time: object, failed: object, entry: object) -> Records:
    """Validate the three columns, of which the last two may be None."""
    optional = {"failed": failed, "entry": entry}
    table = _Table({"time": time} | {k: v for k, v in optional.items() if v is not None})
    exits = table.ages("time")
    flags = np.ones(exits.size, dtype=bool) if failed is None else table.flags()
    entries = np.zeros(exits.size) if entry is None else table.ages("entry")

    table.refuse(
        entries > exits,
        "entry",
        "is later than time",
        "Both are ages of the unit: entry when observation began, time when it ended.",
    )
    table.refuse(
        flags & (exits == 0),
        "time",
        "is zero for a failure",
        "Drop units that were dead on arrival; if the age was rounded down, give a finer one.",
    )
    table.refuse(
        flags & (exits == entries),
        "entry",
        "equals time for a failure",
        "A unit must be seen running before it fails. If the ages are rounded, move entry back "
        "by half a rounding step; otherwise drop the row.",
    )
    if not flags.any():
        raise ValueError(
            "failed marks no failures, and a life cannot be fitted without one. "
            "Check that True or 1 means failed, not censored."
        )
    watched = exits > entries  # The others contribute a factor of one to the likelihood.
    return Records(exits[watched], flags[watched], entries[watched])


class _Table:
    """Columns of one length, with the labels by which the user knows their rows."""

    def __init__(self, given: dict[str, object]) -> None:
        self.columns = {name: _column(name, values) for name, values in given.items()}
        rows = len(self.columns["time"])
        if rows == 0:
            raise ValueError("time is empty. Give one age for each unit.")
        self.labels: pd.Index[Any] | None = None
        for name, values in given.items():
            if len(self.columns[name]) != rows:
                raise ValueError(
                    f"{name} has length {len(self.columns[name])} but time has length {rows}. "
                    "Give each column one row for each unit."
                )
            if isinstance(values, pd.Series):
                if self.labels is None:
                    self.labels, first = values.index, name
                elif not values.index.equals(self.labels):
                    raise ValueError(
                        f"{name} and {first} have different indexes, so their rows may not "
                        "match. Take both from one DataFrame, or pass .to_numpy() to pair them "
                        "by position."
                    )
        for name, column in self.columns.items():
            self.refuse(column.isna().to_numpy(), name, "is missing", _FILL[name])

    def ages(self, name: str) -> NDArray[np.float64]:
        """Return a column of finite ages that are not negative."""
        column = self.columns[name]
        kind = pd.api.types.infer_dtype(column)
        if kind in _DATES:
            raise TypeError(
                f"{name} holds dates, not ages. Subtract the date of installation and choose a "
                "unit, as in (removed - installed) / pd.Timedelta(days=1)."
            )
        if kind in _DURATIONS:
            raise TypeError(
                f"{name} holds timedeltas. Choose a unit, as in {name} / pd.Timedelta(days=1)."
            )
        if kind == "boolean":
            raise TypeError(
                f"{name} holds true/false values, not ages. "
                "The order of the arguments is time, failed, entry."
            )
        if kind not in _NUMBERS:
            wrong = np.array([isinstance(v, bool) or not _is_real(v) for v in column])
            # One stray word makes pandas read a whole column as text: point to that word.
            words = wrong & pd.to_numeric(column.astype(str), errors="coerce").isna().to_numpy()
            remedy = "Correct it, and convert text with pd.to_numeric."
            self.refuse(words if words.any() else wrong, name, "is not a number", remedy, TypeError)
        ages = column.to_numpy(dtype=np.float64)
        self.refuse(ages < 0, name, "is negative", "Ages count from 0, when the unit was new.")
        self.refuse(
            np.isinf(ages), name, "is infinite", "Give the age at which the unit was actually seen."
        )
        return ages

    def flags(self) -> NDArray[np.bool_]:
        """Return the column that says which units failed."""
        column = self.columns["failed"]
        if pd.api.types.infer_dtype(column) in _NUMBERS | {"boolean"}:
            values = column.to_numpy(dtype=np.float64)
        else:
            values = np.array([v if _is_real(v) else np.nan for v in column], dtype=np.float64)
        self.refuse(
            (values != 0) & (values != 1),
            "failed",
            "is not True/False or 1/0",
            'Say which value means a failure, as in failed=(status == "failed").',
        )
        return np.equal(values, 1)

    def refuse(
        self,
        wrong: NDArray[np.bool_],
        name: str,
        fault: str,
        remedy: str,
        error: type[Exception] = ValueError,
    ) -> None:
        """Raise an error that names the first wrong row, if there is one."""
        if not wrong.any():
            return
        first, count = int(wrong.argmax()), int(wrong.sum())
        if self.labels is None:
            row = f"row {first} (counting from 0)"
        else:
            row = f"row {self.labels[first : first + 1].tolist()[0]!r}"
            if not self.labels.is_unique:
                row += f" (position {first})"
        value = self.columns[name].iloc[first]
        shown = repr(str(value)) if isinstance(value, str) else str(value)
        others = f" This is the first of {count} such rows." if count > 1 else ""
        raise error(f"{name} {fault} in {row}: got {shown}.{others} {remedy}")


def _column(name: str, values: Any) -> "pd.Series[Any]":
    listed = isinstance(values, Sequence) and not isinstance(values, str | bytes)
    if not listed and getattr(values, "ndim", None) != 1:
        shape = getattr(values, "shape", ())
        got = type(values).__name__ + (f" of shape {shape}" if shape else "")
        raise TypeError(
            f"{name} must be a list, a one-dimensional array or one pandas column, with a row "
            f'for each unit; got {got}. From a DataFrame, pass records["{name}"].'
        )
    column: pd.Series[Any] = pd.Series(values)
    return column.astype(object) if isinstance(column.dtype, pd.CategoricalDtype) else column


def _is_real(value: object) -> bool:
    real = isinstance(value, numbers.Real | Decimal | np.bool_)
    return real and not isinstance(value, np.timedelta64)  # NumPy counts these as integers.
