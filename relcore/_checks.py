"""Validate arguments, with errors that name them and warnings that point at the caller."""

import sys
import warnings
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relcore._arrays import ACCURACY, MISLEADING, Array

_NOT_NUMBERS = (str, bytes, bool, np.bool_, np.timedelta64, np.datetime64)
_NOT_CALLERS = {"relcore", "relbook", "numpy", *sys.stdlib_module_names}
"""The book's packages, and those that stand between its functions, as ``functools`` does."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the reader's own line, however many calls deep this is.

    Python shows a warning once for each line, so one blamed on the library would hide the next.
    """
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _NOT_CALLERS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def judge(doubt: float, reason: str) -> None:
    """Warn of a result whose relative error may be ``doubt``, or refuse it if it would mislead."""
    if not doubt <= MISLEADING:
        raise ValueError(reason)
    if doubt > ACCURACY:
        warn(f"The result may have only {digits_left(doubt)} digits. {reason}")


def digits_left(doubt: float) -> str:
    """Say how many digits a result keeps, if its relative error is no more than `MISLEADING`."""
    return "six" if doubt <= 1e-6 else "four"


def numbers(name: str, value: object, *, positive: bool = False, infinite: bool = False) -> Array:
    """Return ``value`` as a new array of non-negative floats."""
    try:
        raw = np.asarray(value)
        if raw.dtype.kind not in "iufO" or value is None or np.ma.is_masked(value):
            raise TypeError
        # Text and time spans would convert to floats, the spans in a unit of their own.
        if raw.dtype.kind == "O" and any(isinstance(item, _NOT_NUMBERS) for item in raw.flat):
            raise TypeError
        array = raw.astype(float) + 0.0  # adding zero turns -0.0 into 0.0
    except (TypeError, ValueError):
        shown = repr(value) if len(repr(value)) <= 40 else f"this {type(value).__name__}"
        raise TypeError(f"{name} must be a number or an array of numbers, not {shown}.") from None
    for wrong, rule in (
        (np.isnan(array), "a number"),
        (array <= 0, "greater than 0") if positive else (array < 0, "0 or more"),
        (np.isinf(array) & (not infinite), "finite"),
    ):
        if wrong.any():
            at = f" at position {np.argwhere(wrong)[0].tolist()}" if array.ndim else ""
            raise ValueError(f"{name} must be {rule}; got {np.asarray(array)[wrong][0]:g}{at}.")
    return np.asarray(array)


def number(name: str, value: object, *, positive: bool = False, infinite: bool = False) -> float:
    """Return ``value`` as one non-negative float."""
    array = numbers(name, value, positive=positive, infinite=infinite)
    if array.ndim:
        raise TypeError(f"{name} must be one number, not an array; loop over its values.")
    return float(array)


def probability(name: str, value: object) -> float:
    """Return ``value`` as one float in [0, 1]."""
    p = number(name, value)
    if p > 1:
        raise ValueError(f"{name} must be a probability between 0 and 1; got {p:g}.")
    return p


def times(name: str, value: object) -> Array:
    """Return ages or intervals, which may be 0 or ``inf``."""
    return numbers(name, value, infinite=True)


def counts(name: str, value: object) -> Array:
    """Return whole numbers from 1 up, or ``inf``, as floats."""
    array = numbers(name, value, positive=True, infinite=True)
    broken = (array != np.floor(array)) | ((array > 2.0**53) & (array < np.inf))
    if broken.any():
        raise ValueError(
            f"{name} must be a whole number up to 2**53, or inf; got {array[broken][0]:g}."
        )
    return array


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Check that the argument ``name`` is one of the ``choices``."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
    return value


def option(name: str, value: object, takes: dict[str, tuple[str, ...]], **given: object) -> None:
    """Check a choice, and that exactly the keywords which that choice ``takes`` are given."""
    value = one_of(name, value, takes)
    for keyword, argument in given.items():
        if argument is None and keyword in takes[value]:
            raise TypeError(f"{name}={value!r} needs {keyword}; pass it by keyword.")
        if argument is not None and keyword not in takes[value]:
            user = next(choice for choice, words in takes.items() if keyword in words)
            raise TypeError(
                f"{keyword} plays no part in {name}={value!r}; drop it, or pass {name}={user!r}."
            )


def model(value: object, kind: type) -> None:
    """Check that the argument ``model`` is of this kind."""
    if not isinstance(value, kind):
        raise TypeError(f"model must be a relcore.{kind.__name__}; got {type(value).__name__}.")


def call(name: str, function: Callable[[Any], Any], points: NDArray[Any]) -> Array:
    """Apply a user's function to each distinct point.

    It gets plain Python numbers, so it need not accept arrays, and ``2**j`` cannot wrap around.
    """

    def value(point: float) -> float:
        try:
            returned = function(point)
            if type(returned) in (int, float, np.float64) and returned >= 0:
                return float(returned)
        except OverflowError:
            return np.inf
        return number(f"{name}({point:g})", returned, infinite=True)

    distinct, where = np.unique(points, return_inverse=True)
    with np.errstate(all="ignore"):
        return np.asarray(np.array([value(point) for point in distinct.tolist()])[where])


def together(**arrays: Array) -> tuple[Array, ...]:
    """Broadcast arguments against each other."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(
            f"These shapes do not broadcast: {shapes}. Give them one length, or add an axis "
            "with [:, None] to get every combination."
        ) from None


def same_labels(**arguments: object) -> None:
    """Refuse pandas arguments whose labels differ, since arrays are paired by position."""
    seen: dict[int, tuple[str, Any]] = {}
    for name, value in arguments.items():
        for axis, labels in enumerate(getattr(value, "axes", [])[::-1]):
            first, expected = seen.setdefault(axis, (name, labels))
            if 1 not in (len(labels), len(expected)) and not labels.equals(expected):
                raise ValueError(
                    f"{name} and {first} have different labels, or the same ones in another "
                    "order. Take both from one DataFrame, or align them with .reindex; to pair "
                    "them by position, pass .to_numpy()."
                )


def store(instance: object, **fields: object) -> None:
    """Set fields of a frozen dataclass while it is being built."""
    vars(instance).update(fields)
