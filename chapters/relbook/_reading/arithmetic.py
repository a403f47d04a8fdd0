"""Find the rows whose numbers are sums of other rows, and say whether chance could explain it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbook._reading.signs import Mask, Rows

Numbers = NDArray[np.float64]

_ROUNDING = 2e-3  # of a sum. A spreadsheet adds its numbers before it rounds them for show.
_EXACT = 1e-9  # of a sum. This allows for the rounding of binary arithmetic, and no more.
_RARE = 1 / 150  # A smaller chance is worth a warning. That of 10 + 20 + 30 = 60 is 1 / 48.
_FINEST_STEP = 1e-3  # Digits beyond this are ignored in judging how round the numbers are.
_FEWEST_TERMS = 3  # Sums of two arise in any table, as in units numbered 1, 2, 3.


class Sums(NamedTuple):
    """The rows that may be sums, and those of them that are exact and rare."""

    possible: Mask
    exact: Mask


def sums(rows: Rows, upwards: bool = False) -> Sums:
    """Find the rows that add up those above them, or with ``upwards`` those below them."""
    order = slice(None, None, -1 if upwards else 1)
    apart = rows.worded | rows.odd | rows.gappy | rows.below
    found = Sums(np.zeros_like(apart), np.zeros_like(apart))
    for column in range(rows.numbers.shape[1]):
        _scan(rows.numbers[order], column, apart[order], ~rows.suspect[order], found)
    return Sums(found.possible[order], found.exact[order])


def _scan(numbers: Numbers, column: int, apart: Mask, counted: Mask, found: Sums) -> None:
    """Go down one column with a running total, and mark in ``found`` the rows that match it.

    A subtotal adds up the rows since the last total, and a grand total all the rows so far. Only
    the ``counted`` rows are terms, and a row ceases to be one once it is taken for a sum.
    """
    values = np.fmax(numbers[:, column], 0)  # This counts an empty cell as 0.
    if not values.any():
        return
    total = 0.0
    group_start, total_before_group = 0, 0.0
    for i, value in enumerate(values.data):
        slack = _ROUNDING * value
        is_subtotal = abs(total - total_before_group - value) < slack
        if is_subtotal or abs(total - value) < slack:
            first = group_start if is_subtotal else 0
            terms = numbers[first:i][counted[first:i]]
            misses = abs(numbers[i] - np.nansum(terms, axis=0))
            all_add_up = i > 1 and not (misses > _ROUNDING * abs(numbers[i])).any()
            rare = _chance_of_sum(terms[:, column]) <= _RARE
            if apart[i]:
                possible = all_add_up or rare
            else:  # Lives can add up by chance, so more is asked of a row like any other.
                possible = all_add_up and rare and not _rises_after(values, i)
            if possible:
                found.possible[i] = True
                found.exact[i] |= rare and not (misses > _EXACT * value).any()
                counted[i] = False
                group_start, total_before_group = i + 1, total
        if counted[i]:
            total += value


def _chance_of_sum(terms: Numbers) -> float:
    """Return about the chance that one more life equals the sum of these.

    If lives are exponential and rounded to some step, the chance that one equals the sum of the n
    before it falls as 1 / (k * 2**n), where k is the sum in steps.
    """
    units = [round(term / _FINEST_STEP) for term in terms.tolist() if term > 0]
    if len(units) < _FEWEST_TERMS or not any(units):
        return 1.0
    sum_in_steps = sum(units) // math.gcd(*units)
    return 0.5 ** len(units) / sum_in_steps


def _rises_after(values: Numbers, i: int) -> bool:
    """Say whether the next two values are both larger, as in lives that have been sorted."""
    return bool((values[i + 1 : i + 3] > values[i]).sum() == 2)
