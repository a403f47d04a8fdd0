"""Tell summaries and notes from records, by how they stand apart.

Losing a record is worse than asking. So a row is left out only where two signs agree: see
`_surely_summaries` and the module `notes`. A row that merely stands apart is kept and named: see
`_in_doubt`. The module `signs` defines the signs, and `arithmetic` finds the sums.
"""

import numpy as np
import pandas as pd

from relbook._reading.arithmetic import RARE, Arithmetic, Matches
from relbook._reading.cells import CODE, VALUE, report
from relbook._reading.notes import surely_notes
from relbook._reading.signs import PATTERN, Mask, Rows, at_foot, from_first

_LEFT_OUT = "is not taken for a record, and is left out (keep_all=True keeps it)"
_KEPT = "may be a summary or a note, but is kept. Delete it from the file unless it is a record"
_BEYOND_CHANCE = 1 / 1000  # A row that could be a unit is removed only by a chance below this.


def leave_out(written: pd.DataFrame, mark: str, notices: list[str]) -> pd.DataFrame:
    """Return a table of text without summaries and notes. ``mark`` is the likelier decimal mark."""
    rows = Rows(written, mark)
    numbers = Arithmetic(rows)
    summaries = _surely_summaries(rows, numbers)
    out = summaries | surely_notes(rows, summaries)
    doubted = _in_doubt(rows, numbers, summaries) & ~out
    _name(rows, out, _LEFT_OUT, notices)
    _name(rows, doubted, _KEPT, notices)
    return written[~out] if out.any() else written


def _name(rows: Rows, mask: Mask, verdict: str, notices: list[str]) -> None:
    """Add a notice that names the marked rows by their lines."""
    marked = zip(rows.lines[mask], rows.cells[mask].tolist(), strict=True)
    report(dict(marked), verdict, notices)


def _surely_summaries(rows: Rows, numbers: Arithmetic) -> Mask:
    """Mark the totals and means, and the other statistics that follow them at the foot."""
    statistic = numbers.any_statistic
    records = ~statistic & ~rows.wordy
    foot = at_foot(statistic | rows.new)

    sure = _titles_out_of_place(rows)
    for matches, word in (numbers.sums, rows.says_total), (numbers.means, rows.says_mean):
        sure |= _by_word(rows, matches, word, records, foot) | _by_label(rows, matches, records)

    stands_out = (rows.worded | rows.odd) & ~rows.has_status
    closing_block = at_foot(sure | statistic | rows.wordy)
    return sure | (statistic & stands_out & from_first(sure & closing_block))


def _by_word(rows: Rows, matches: Matches, word: Mask, records: Mask, foot: Mask) -> Mask:
    """Mark the sums, or the means, whose labels hold the ``word`` for them.

    The less the word says, the more is asked of the numbers. It says less in a longer label, such
    as "Total Energies", and less again if the ``records`` have that label too, as a class does.
    """
    rare = matches.chance <= RARE
    own_word = word & ~rows.labelled_as(records)
    own_title = own_word & rows.titled & (rare | foot)
    plain_word = own_title | (word & rows.odd)
    any_title = word & rows.titled & (matches.chance <= _BEYOND_CHANCE)

    sure = own_word & matches.exact & rare
    likely = (plain_word & matches.found) | (any_title & matches.rounded)
    return sure | (likely & ~rows.has_status)


def _by_label(rows: Rows, matches: Matches, records: Mask) -> Mask:
    """Mark the sums, or the means, whose labels are missing or unlike those of the ``records``.

    More is asked of a row that could be a unit: a "spare" among codes, with all its cells, or a
    row with no label where other records have none.
    """
    label_expected = not (records & rows.unlabelled).any()
    unlike_and_gappy = rows.labelled & rows.odd & rows.gappy
    no_unit = (rows.unlabelled & label_expected) | unlike_and_gappy
    perhaps_a_unit = rows.unlabelled | rows.odd

    fits_well = matches.rounded & (matches.chance <= RARE)
    fits_beyond_doubt = matches.exact & (matches.chance <= _BEYOND_CHANCE)
    agree = (no_unit & fits_well) | (perhaps_a_unit & fits_beyond_doubt)
    return agree & ~rows.has_status & ~rows.dated


def _titles_out_of_place(rows: Rows) -> Mask:
    """Mark a summary's title where it can be no unit's name or class, whatever its numbers are."""
    among_codes = rows.among(CODE) & _each_unit_has_its_own_label(rows)
    among_numbers = rows.among(VALUE) & (rows.label_column == 0) & ~rows.has_status
    closes_without_status = at_foot(rows.new) & rows.lacks_status
    unlike = rows.odd & (among_codes | among_numbers)
    return np.asarray(rows.titled & (unlike | closes_without_status))


def _each_unit_has_its_own_label(rows: Rows) -> bool:
    """Say whether the labels name units, and not classes, of which "average" could be one."""
    labels = rows.labels[~rows.worded & ~rows.wordy]
    return len(labels) >= PATTERN and len(set(labels)) == len(labels)


def _in_doubt(rows: Rows, numbers: Arithmetic, summaries: Mask) -> Mask:
    """Mark the rows that stand apart, wherever they are or by opening or closing the table."""
    adds_up = numbers.sum_of_above | numbers.sum_of_below
    anywhere = rows.suspect | adds_up | _possible_notes(rows)
    opening = rows.titled & rows.new & (rows.lines == rows.lines[0])
    after_summary = from_first(summaries | numbers.sum_of_above)
    statistic = numbers.any_statistic & after_summary & at_foot(numbers.any_statistic | rows.new)
    closing = statistic | _odd_ones_at_foot(rows, numbers.sum_of_above) | _set_apart(rows)
    return np.asarray(anywhere | ((opening | closing) & ~rows.wordy))


def _possible_notes(rows: Rows) -> Mask:
    """Mark a label unlike the others, if it is beside an empty cell or in words at the foot."""
    unlike = rows.odd | (rows.wordy & ~rows.familiar)
    return rows.labelled & unlike & (rows.gappy | at_foot(rows.wordy))


def _odd_ones_at_foot(rows: Rows, sum_of_above: Mask) -> Mask:
    """Mark the last rows, as far up as each is suspect, or has a new label and one more sign."""
    total = sum_of_above & (rows.worded | rows.odd | rows.gappy)
    first_forms = rows.form[~rows.wordy][:PATTERN]
    all_alike = np.bincount(first_forms).max() == PATTERN
    among_like_codes = rows.among(CODE) & all_alike
    one_more_sign = rows.odd | rows.gappy | from_first(total) | among_like_codes
    return at_foot(rows.suspect | (rows.new & one_more_sign))


def _set_apart(rows: Rows) -> Mask:
    """Mark the rows below the last blank row, from the first whose label stands out."""
    stands_out = rows.new | rows.odd | rows.worded
    return from_first(rows.below & stands_out)
