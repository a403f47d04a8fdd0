"""The signs by which a row stands apart from the records, in its label, its cells or its place.

A row's *label* is its text in a column of codes such as P17, or else its first text. A label's
*form* is what is left when each number or lone capital is written as 0, so that P17 and P18 have
one form, and so have "Pump A" and "Pump B". Each sign is a mask, with one entry for each row.
"""

import re
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relbook._reading.cells import CODE, EMPTY, VALUE, WORDS, as_float, each, kind

Mask = NDArray[np.bool_]

PATTERN = 3  # It takes this many rows to show what is usual.
LONGEST_SUMMARY = 12  # rows; a longer block at the foot is another group of records

_TOTAL = "(grand |sub-?)?total[se]?|sum|summ[ae]|zwischensumme|gesamt|somme|итого|合[计計]"
_MEAN = "average|avg|mean"
_STATISTIC = rf"{_TOTAL}|{_MEAN}|median|mt[bt]f|st(d|andard)?\.? ?dev\w*|number of \w+"
_NUMBER_OR_CAPITAL = re.compile(r"\d\w*|\b[A-Z]\b")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_SPELT_DATE = re.compile(rf"(\d\d?\W+{_MONTH}|{_MONTH}\W+\d\d?)\W+\d\d[\d\W]*([ap]m)?", re.I)


def _kind(cell: str) -> int:
    """Class a cell, taking a date such as 6 Jan 2020 for a value, and not for a code."""
    found = kind(cell)
    return VALUE if found == CODE and _SPELT_DATE.fullmatch(cell) else found


def at_foot(mask: Mask) -> Mask:
    """Keep only the marks that run unbroken to the last row."""
    return np.logical_and.accumulate(mask[::-1])[::-1]


def from_first(mask: Mask) -> Mask:
    """Mark the first marked row, and every row after it."""
    return np.logical_or.accumulate(mask)


class Rows:
    """A table of text, and how each of its rows stands apart from the others."""

    def __init__(self, written: pd.DataFrame, mark: str) -> None:
        self.lines = written.index.to_numpy()
        self.headings = list(written.columns)
        self.cells = written.to_numpy()
        numbers = each(self.cells.flat, partial(as_float, mark=mark))
        self.numbers = np.fromiter(numbers, float).reshape(written.shape)  # NaN for other cells

        self.kinds = np.full(written.shape, VALUE, np.int8)
        no_number = np.isnan(self.numbers)
        self.kinds[no_number] = list(each(self.cells[no_number], _kind))
        self.empty = self.kinds == EMPTY
        self.text = (self.kinds == CODE) | (self.kinds == WORDS)

    # What is usual

    @cached_property
    def top(self) -> NDArray[np.intp]:
        """The rows that show what is usual: the first half of those that hold a number or date."""
        candidates = np.flatnonzero(~self.wordy)
        return candidates[: max(PATTERN, len(candidates) // 2)]

    @cached_property
    def usual_kinds(self) -> NDArray[np.int8]:
        """The commonest kind of cell in each column."""
        columns = self.kinds[self.top].T
        return np.array([np.bincount(column).argmax() for column in columns], np.int8)

    @cached_property
    def always_filled(self) -> Mask:
        """The columns in which the usual rows have no empty cell."""
        return np.asarray(~self.empty[self.top].any(axis=0))

    @cached_property
    def _after_values(self) -> Mask:
        """The columns of text to the right of the first column of numbers or dates."""
        of_values = self.usual_kinds == VALUE
        return np.asarray(from_first(of_values) & ~of_values)

    @cached_property
    def code_columns(self) -> Mask:
        """The columns of units' codes. Occasional remarks such as "see order 17" are not."""
        occasional = self._after_values & ~self.always_filled
        return np.asarray((self.usual_kinds == CODE) & ~occasional)

    # Labels

    @cached_property
    def label_column(self) -> NDArray[np.intp]:
        """The column of each row's label. That is the first column, if the row has no text."""
        codes = self.text & self.code_columns
        first_code, first_text = codes.argmax(axis=1), self.text.argmax(axis=1)
        return np.asarray(np.where(codes.any(axis=1), first_code, first_text))

    def _at_label(self, grid: NDArray[Any]) -> NDArray[Any]:
        return grid[np.arange(len(grid)), self.label_column]

    @cached_property
    def labelled(self) -> Mask:
        """It has a label."""
        return self._at_label(self.text)

    @cached_property
    def labels(self) -> NDArray[np.object_]:
        """Each row's label, or "" if it has none."""
        return np.where(self.labelled, self._at_label(self.cells), "")

    @cached_property
    def _forms(self) -> tuple[NDArray[np.intp], NDArray[np.object_]]:
        forms = each(self.labels, partial(_NUMBER_OR_CAPITAL.sub, "0"))
        return pd.factorize(np.fromiter(forms, object))

    @property
    def form(self) -> NDArray[np.intp]:
        """A number for each row, which is the same where the labels have the same form."""
        return self._forms[0]

    def say(self, pattern: str) -> Mask:
        """Mark the rows whose label's form holds a pattern, in any case."""
        form, distinct = self._forms
        search = re.compile(pattern, re.IGNORECASE).search
        return np.fromiter(map(search, distinct), bool)[form]

    def among(self, *kinds: int) -> Mask:
        """Mark the rows whose label stands in a column that usually holds one of these kinds."""
        return np.isin(self.usual_kinds, kinds)[self.label_column]

    @cached_property
    def worded(self) -> Mask:
        """Its label holds a summary's word, as even "Mean St pump" does."""
        return self.say(rf"\b({_STATISTIC}|(max|min)(imum)?|count)\b")

    @cached_property
    def says_total(self) -> Mask:
        """Its label holds a word for a sum, as even "Total Energies" does."""
        return self.say(rf"\b({_TOTAL})\b")

    @cached_property
    def says_mean(self) -> Mask:
        """Its label holds a word for a mean."""
        return self.say(rf"\b({_MEAN})\b")

    @cached_property
    def titled(self) -> Mask:
        """Its label is just a summary's title, such as "Mean life"."""
        return self.say(rf"^({_STATISTIC})( life\w*| time| hours| age| 0)?\W*$")

    @cached_property
    def odd(self) -> Mask:
        """Its label is missing, or is unlike the codes or the numbers in its column."""
        found = self._at_label(self.kinds)
        unusual = found != self.usual_kinds[self.label_column]
        # In a column of words, a code is as good a label as any.
        unlike = unusual & (self.among(VALUE, CODE) | (found == EMPTY))
        # A code may be written only on the first row of its group, so that most cells are empty.
        first_kinds = set(self.kinds[self.top, 0].tolist())
        sparse_codes = first_kinds == {CODE, EMPTY}
        return np.asarray(unlike | (sparse_codes & (self.kinds[:, 0] == WORDS)))

    @cached_property
    def unlabelled(self) -> Mask:
        """Its label is missing: it has no text where others have, or it has none of their codes."""
        no_code = self.empty[:, self.code_columns].all(axis=1) & self.code_columns.any()
        return np.asarray(no_code | (self.odd & ~self.labelled))

    def labelled_as(self, others: Mask) -> Mask:
        """Mark the rows whose label has the form of a label in these other rows."""
        return np.isin(self.form, self.form[others])

    @cached_property
    def familiar(self) -> Mask:
        """Its label has the form of some label that stands beside a number or a date."""
        return self.labelled_as(~self.wordy)

    @cached_property
    def new(self) -> Mask:
        """No other label has its form, or it is unusual without a label, or it is wordy."""
        only_one = np.bincount(self.form)[self.form] == 1
        return np.where(self.labelled, only_one, self._unusual_without_label()) | self.wordy

    def _unusual_without_label(self) -> Mask:
        """Mark the rows that, if they have no label, would not pass for one of the usual rows."""
        others_start_with_one = self.text[self.top, 0].all()
        has_number = ~np.isnan(self.numbers).all(axis=1)
        lone_number = self.lone & has_number
        fractions = self.numbers % 1
        usually_whole = (fractions[self.top] == 0).all(axis=0)
        new_fraction = ((fractions > 0) & usually_whole).any(axis=1)
        unlike_numbers = self.among(VALUE) & (lone_number | new_fraction)
        return np.asarray((others_start_with_one | unlike_numbers) & (len(self.top) >= PATTERN))

    # Cells

    @cached_property
    def wordy(self) -> Mask:
        """It has no number or date, though other rows do."""
        has_value = (self.kinds == VALUE).any(axis=1)
        return np.asarray(~has_value & has_value.any())

    @cached_property
    def lone(self) -> Mask:
        """It has just one cell that is not empty."""
        return np.asarray((~self.empty).sum(axis=1) == 1)

    @cached_property
    def gappy(self) -> Mask:
        """It lacks a code, or a cell that the usual rows all have."""
        expected = self.always_filled | self.code_columns
        return np.asarray((self.empty & expected).any(axis=1))

    @cached_property
    def has_status(self) -> Mask:
        """It has text to the right of the first column of values, as a status or a remark is."""
        return np.asarray(self.text[:, self._after_values].any(axis=1))

    @cached_property
    def dated(self) -> Mask:
        """It has a date."""
        return np.asarray(((self.kinds == VALUE) & np.isnan(self.numbers)).any(axis=1))

    @cached_property
    def lacks_status(self) -> Mask:
        """It has an empty cell where the usual rows all have a word, or all have a 0 or a 1."""
        words = (self.kinds[self.top] == WORDS).all(axis=0)
        flags = np.isin(self.numbers[self.top], (0, 1)).all(axis=0)
        return np.asarray(self.empty[:, words | flags].any(axis=1))

    @cached_property
    def suspect(self) -> Mask:
        """It has a summary's word and one more sign."""
        stands_out = self.worded & (self.odd | self.gappy)
        closes_table = self.titled & at_foot(self.new)
        return stands_out | closes_table

    # Place

    @cached_property
    def follows_blank(self) -> Mask:
        """It comes straight after a blank row."""
        return self._after_blank_rows(self.lines)

    @cached_property
    def below(self) -> Mask:
        """It is in a short block at the foot, below a blank row, that is no group of records."""
        lines = self.lines[~at_foot(self.wordy)]  # Closing notes do not count.
        starts = np.flatnonzero(self._after_blank_rows(lines))
        *earlier, last = np.diff([0, *starts, len(lines)])  # the number of rows in each block
        short = last <= min(LONGEST_SUMMARY, 2 * sum(earlier))
        # Where there are several groups of records, the last must be smaller to stand out.
        if short and (len(earlier) == 1 or last < max(earlier)):
            return np.asarray(~self.wordy & (self.lines >= lines[-last]))
        return np.zeros(len(self.lines), bool)

    def _after_blank_rows(self, lines: NDArray[np.intp]) -> Mask:
        """Mark those of the first rows that follow a blank row, given their line numbers."""
        steps = np.diff(lines, prepend=lines[0] - 1)
        wide = steps > np.median(steps)  # A whole file may be double-spaced.
        wide[wide] = [steps[i] > self._height(i - 1) for i in np.flatnonzero(wide).tolist()]
        return np.asarray(wide)

    def _height(self, row: int) -> int:
        """Count the lines that a row takes up, since a quoted remark can take several."""
        return 1 + "".join(self.cells[row]).count("\n")
