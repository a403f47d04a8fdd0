"""Tell summaries and notes from records, by how they stand apart.

Losing a record is worse than asking. So a row is left out only where two signs agree: see
`_surely_summaries` and `_surely_notes`. A row that merely stands apart is kept and named: see
`_in_doubt`. The module `signs` defines the signs, and `arithmetic` finds the sums.
"""

import re

import numpy as np
import pandas as pd

from relbook._reading.arithmetic import sums
from relbook._reading.cells import CODE, VALUE, report
from relbook._reading.signs import PATTERN, Mask, Rows, at_foot, from_first

_LEFT_OUT = "is not taken for a record, and is left out (keep_all=True keeps it)"
_KEPT = "may be a summary or a note, but is kept. Delete it from the file unless it is a record"


def leave_out(written: pd.DataFrame, mark: str, notices: list[str]) -> pd.DataFrame:
    """Return a table of text without summaries and notes. ``mark`` is the likelier decimal mark."""
    rows = Rows(written, mark)
    of_above = sums(rows)
    of_below = sums(rows, upwards=True)
    out = _surely_summaries(rows, of_above.exact | of_below.exact) | _surely_notes(rows)
    doubted = _in_doubt(rows, of_above.possible, of_below.possible) & ~out
    _name(rows, out, _LEFT_OUT, notices)
    _name(rows, doubted, _KEPT, notices)
    return written[~out] if out.any() else written


def _name(rows: Rows, mask: Mask, verdict: str, notices: list[str]) -> None:
    """Add a notice that names the marked rows by their lines."""
    marked = zip(rows.lines[mask], rows.cells[mask].tolist(), strict=True)
    report(dict(marked), verdict, notices)


def _surely_summaries(rows: Rows, exact_sum: Mask) -> Mask:
    """Mark a "total" that adds up, and a summary's title where each unit has its own code."""
    called_total = rows.says_total & (rows.new | rows.odd)
    among_codes = rows.odd & rows.among(CODE) & _each_unit_has_its_own_label(rows)
    return (called_total & exact_sum) | (rows.titled & among_codes)


def _each_unit_has_its_own_label(rows: Rows) -> bool:
    """Say whether the labels name units, and not classes, of which "average" could be one."""
    labels = rows.labels[~rows.worded & ~rows.wordy]
    return len(labels) >= PATTERN and len(set(labels)) == len(labels)


def _surely_notes(rows: Rows) -> Mask:
    """Mark the rows with no number that read as notes, and not as units that lack their ages."""
    comment = rows.say("^# |^```")
    bracketed = rows.say(r"^[(\[][^0]*[)\]]$")  # a unit such as (h), but not an age such as (3000)
    introduction = rows.say(":$")
    any_heading = "|".join(map(re.escape, rows.headings))
    headings_again = rows.say(f"^({any_heading})$") & ~rows.gappy
    return rows.wordy & (comment | bracketed | introduction | headings_again | _sentences(rows))


def _sentences(rows: Rows) -> Mask:
    """Mark the labels of three words or more, beside an empty cell, where no unit has one."""
    long = rows.say(" .+ ")
    no_unit_has_one = rows.among(VALUE, CODE) | ~long[~rows.wordy].any()
    return long & rows.gappy & no_unit_has_one


def _in_doubt(rows: Rows, sum_of_above: Mask, sum_of_below: Mask) -> Mask:
    """Mark the rows that stand apart, wherever they are or by closing the table."""
    anywhere = rows.suspect | sum_of_above | sum_of_below | _possible_notes(rows)
    closing = _odd_ones_at_foot(rows, sum_of_above) | _set_apart(rows)
    return anywhere | (closing & ~rows.wordy)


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
