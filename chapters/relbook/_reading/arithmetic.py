"""Find the rows whose numbers sum up other rows, and say whether chance could explain it."""

import math
from decimal import Decimal
from enum import IntEnum
from functools import partial

import numpy as np
from numpy.typing import NDArray

from relbook._reading.signs import LONGEST_SUMMARY, PATTERN, Mask, Rows, at_foot, from_first

Numbers = NDArray[np.float64]

RARE = 1 / 150  # A smaller chance is a sign. That of 10 + 20 + 30 = 60 is 1 / 48.
_NEAR = 2e-3  # of a sum. A row so near may be a total, if its terms were rounded or edited since.
_BINARY_ERROR = 1e-9  # of a number. This allows for the computer's own rounding, and no more.
_FEWEST_TERMS = 3  # Sums of two arise in any table, as in units numbered 1, 2, 3.
_SAMPLE = 50  # This many numbers show how a column was rounded.


class Fit(IntEnum):
    """How well a row's numbers agree with a sum or a mean, from worst to best."""

    NONE = 0
    NEAR = 1  # One number is near, whatever the others are.
    ROUNDED = 2  # All would agree if the terms have more digits than the spreadsheet shows.
    EXACT = 3  # All agree.


class Matches:
    """For each row, its best `Fit`, and the chance that a record would fit so well."""

    def __init__(self, length: int) -> None:
        self.fit = np.zeros(length, np.int8)
        self.chance = np.ones(length, np.float32)

    @property
    def found(self) -> Mask:
        return self.fit > Fit.NONE

    @property
    def rounded(self) -> Mask:
        return self.fit >= Fit.ROUNDED

    @property
    def exact(self) -> Mask:
        return np.asarray(self.fit == Fit.EXACT)

    def add(self, row: int, fit: Fit, chance: float) -> None:
        if fit > Fit.NONE:
            self.fit[row] = max(self.fit[row], fit)
            self.chance[row] = min(self.chance[row], chance)


class Arithmetic:
    """What the numbers alone say of a table's rows.

    Attributes
    ----------
    sums
        The rows that add up others, above or below them.
    means
        The rows at the foot that give the mean of the records.
    other_statistic
        The rows at the foot that give the records' count, median, spread, largest or smallest.
    sum_of_above, sum_of_below
        The sums that a running total finds, going down and going up.
    """

    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        length = len(rows.lines)
        self.sums, self.means = Matches(length), Matches(length)
        self.other_statistic = np.zeros(length, bool)
        self.sum_of_above = self._running_totals(upwards=False)
        self.sum_of_below = self._running_totals(upwards=True)
        self._examine_foot()

    @property
    def any_statistic(self) -> Mask:
        """The rows that give a sum, a mean or another statistic."""
        return self.sums.found | self.means.found | self.other_statistic

    def _running_totals(self, upwards: bool) -> Mask:
        """Mark the rows that add up those before them, and add them to ``sums``."""
        rows = self._rows
        order = slice(None, None, -1 if upwards else 1)
        places = range(len(rows.lines))[order]
        apart = rows.worded | rows.odd | rows.gappy | rows.below
        may_be_term = (~rows.suspect | rows.has_status)[order]
        found = np.zeros(len(places), bool)
        for column in range(rows.numbers.shape[1]):
            scan = partial(_scan, rows.numbers[order], column, apart[order], may_be_term)
            matches = scan(only_apart=False)
            # A life that adds up by chance would hide the true totals after it, so look again.
            if apart.any() and not all(apart[places[i]] for i, _, _ in matches):
                matches += scan(only_apart=True)
            for i, fit, chance in matches:
                found[places[i]] = True
                self.sums.add(places[i], fit, chance)
        return found

    def _examine_foot(self) -> None:
        """Compare each row that closes the table with the statistics of the records above it."""
        rows = self._rows
        stands_out = rows.titled | ((rows.worded | rows.odd | rows.unlabelled) & ~rows.has_status)
        foot = at_foot(stands_out | rows.new | from_first(self.sum_of_above))
        # Any record may hold a 0 or a 1, so a row needs some other number to tell anything.
        telling = ((rows.numbers > 0) & (rows.numbers != 1)).any(axis=1)
        # A class called "average" may be suspect, so here it counts unless it proves a statistic.
        summary_among_codes = rows.worded & rows.odd & ~rows.has_status
        is_record = ~(rows.wordy | self.sums.found | summary_among_codes)
        for i in np.flatnonzero(foot & telling)[-LONGEST_SUMMARY:]:
            follows_summary = not is_record[i - 1]
            if stands_out[i] or follows_summary:
                records = rows.numbers[:i][is_record[:i]]
                self._compare(i, records, any_statistic=follows_summary or rows.worded[i])
                if self.sums.fit[i] or self.means.fit[i] or self.other_statistic[i]:
                    is_record[i] = False

    def _compare(self, i: int, records: Numbers, any_statistic: bool) -> None:
        """Note whether each number in row i is the sum of its column, or its mean, and so on."""
        pairs = _with_terms(self._rows.numbers[i], records)
        if any(len(terms) < PATTERN for _, terms in pairs):
            return
        as_sum = min(_fit_to_sum(value, terms) for value, terms in pairs)
        self.sums.add(i, as_sum, min(_chance_of_sum(terms) for _, terms in pairs))
        as_mean = min(_fit_to_mean(value, terms) for value, terms in pairs)
        self.means.add(i, as_mean, min(_chance_of_mean(value, terms) for value, terms in pairs))
        if any_statistic:
            fits = [_is_other_statistic(value, terms, len(records)) for value, terms in pairs]
            self.other_statistic[i] = all(fits)


def _scan(
    numbers: Numbers, column: int, apart: Mask, may_be_term: Mask, only_apart: bool
) -> list[tuple[int, Fit, float]]:
    """Go down one column with a running total. Return each row that matches, its fit and chance.

    A subtotal adds up the rows since the last total, and a grand total all the rows so far. A row
    ceases to be a term once it is taken for a sum. With ``only_apart``, no row is taken for one
    unless it stands apart from the records.
    """
    values = np.fmax(numbers[:, column], 0)  # This counts an empty cell as 0.
    counted = may_be_term.copy()
    found = []
    total = 0.0
    group_start, total_before_group = 0, 0.0
    for i, value in enumerate(values.data if values.any() else ()):
        slack = _NEAR * value
        is_subtotal = abs(total - total_before_group - value) < slack
        if is_subtotal or abs(total - value) < slack:
            first = group_start if is_subtotal else 0
            terms = numbers[first:i][counted[first:i]]
            misses = abs(numbers[i] - np.nansum(terms, axis=0))
            all_near = i > 1 and not (misses > _NEAR * abs(numbers[i])).any()
            chance = _chance_of_sum(terms[:, column])
            if apart[i]:
                is_sum = all_near or chance <= RARE
            elif only_apart:
                is_sum = False
            else:  # Lives can add up by chance, so more is asked of a row like any other.
                is_sum = all_near and chance <= RARE and not _rises_after(values, i)
            if is_sum:
                fit = min(_fit_to_sum(*pair) for pair in _with_terms(numbers[i], terms))
                found.append((i, max(fit, Fit.NEAR), chance))
                counted[i] = False
                group_start, total_before_group = i + 1, total
        if counted[i]:
            total += value
    return found


def _rises_after(values: Numbers, i: int) -> bool:
    """Say whether the next two values are both larger, as in lives that have been sorted."""
    return bool((values[i + 1 : i + 3] > values[i]).sum() == 2)


def _with_terms(row: Numbers, records: Numbers) -> list[tuple[float, Numbers]]:
    """Pair each number in a row with the records' numbers in the same column."""
    columns = zip(row.tolist(), records.T, strict=True)
    return [(value, terms[~np.isnan(terms)]) for value, terms in columns if not math.isnan(value)]


def _fit_to_sum(value: float, terms: Numbers) -> Fit:
    """Judge a sum. Rounding for show moves each term, and the sum, by half its last digit."""
    miss = abs(value - terms.sum())
    if miss <= _BINARY_ERROR * abs(value):
        return Fit.EXACT
    rounding = (len(terms) * _last_digit(terms) + _last_digit(value)) / 2
    return Fit.ROUNDED if miss <= rounding else Fit.NONE


def _fit_to_mean(value: float, terms: Numbers) -> Fit:
    """Judge a mean. It may have no last digit, so it is exact if it is right as far as it goes."""
    mean = terms.mean()
    if _shows(value, mean):
        return Fit.EXACT
    return Fit.ROUNDED if _shows(value, mean, _last_digit(terms) / 2) else Fit.NONE


def _is_other_statistic(value: float, terms: Numbers, records: int) -> bool:
    """Say whether a value is one of the other statistics that spreadsheets offer."""
    if value in (records, len(terms)):
        return True
    computed = terms.min(), terms.max(), np.median(terms), terms.std(), terms.std(ddof=1)
    return any(_shows(value, statistic, _last_digit(terms) / 2) for statistic in computed)


def _shows(value: float, number: float, error: float = 0.0) -> bool:
    """Say whether a value is a number as rounded for show, if that number may be so far out."""
    return abs(value - number) <= _last_digit(value) / 2 + error + _BINARY_ERROR * abs(value)


def _chance_of_sum(terms: Numbers) -> float:
    """Return about the chance that one more life equals the terms' sum.

    If lives are exponential and rounded to some step, the chance that one equals the sum of the n
    before it falls as 1 / (k * 2**n), where k is the sum in steps.
    """
    terms = terms[terms > 0]
    if len(terms) < _FEWEST_TERMS:
        return 1.0
    return float(0.5 ** len(terms) * _step(terms) / terms.sum())


def _chance_of_mean(value: float, terms: Numbers) -> float:
    """Return about the chance that one more life is the terms' mean: one step in their range."""
    if _last_digit(value) < _last_digit(terms):
        return 0.0  # No life has so many decimals.
    step = max(_step(terms), _last_digit(value))
    return step / float(np.ptp(terms) + step)


def _last_digit(numbers: float | Numbers) -> float:
    """Return what the last digit shown is worth: 0.1 for 12.5, and 1 for any whole number."""
    sample = np.atleast_1d(numbers)[:_SAMPLE].tolist()
    exponents = [Decimal(repr(number)).as_tuple().exponent for number in sample if number % 1]
    return 10.0 ** min([0, *map(int, exponents)])


def _step(terms: Numbers) -> float:
    """Return the largest step of which the terms are multiples: 50 for 100, 250 and 400."""
    digit = _last_digit(terms)
    return digit * math.gcd(*(round(term / digit) for term in terms[:_SAMPLE].tolist()))
