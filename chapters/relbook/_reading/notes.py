"""Tell a note from a unit that lacks its age. Neither has a number, so the words must decide."""

import re

import numpy as np

from relbook._reading.cells import CODE, VALUE
from relbook._reading.signs import Mask, Rows, at_foot, from_first

# These patterns are sought in a label's form, where each number is written as 0.
_BRACKETED = r"^[(\[][^0]*[)\]]$"  # a unit such as (h), but not an age such as (3000)
_THREE_WORDS = r"( \S+){2}"
_FIVE_WORDS = r"( \S+){4}"
_PUNCTUATED = r"^\*|: | \S+ \S+\.$"  # "* estimated", "Source: log" or "Ages in hours."
_PHRASED = r" (is|are|was|were|by|from|of) |^(page|printed|exported|checked) "


def surely_notes(rows: Rows, summaries: Mask) -> Mask:
    """Mark the rows with no number that read as notes. ``summaries`` marks the sure summaries."""
    if not rows.wordy.any():
        return rows.wordy
    comment = rows.say("^# (?!0$)|^```")  # "# 4" is a unit.
    introduction = rows.say(":$")
    bracketed = rows.say(_BRACKETED)
    only_label = ~_has_other_cells(rows)
    marked = comment | introduction | (bracketed & only_label)

    beside_a_gap = rows.gappy | (rows.lone & rows.empty.any(axis=1))
    remark = _sentences(rows) | _closing_remarks(rows, summaries | introduction)
    note = (marked | (remark & only_label & beside_a_gap)) & ~rows.familiar
    return np.asarray(rows.wordy & (note | _headings_again(rows) | _dashes_below_headings(rows)))


def _headings_again(rows: Rows) -> Mask:
    """Mark the full rows whose label is one of the headings."""
    any_heading = "|".join(map(re.escape, rows.headings))
    return rows.say(f"^({any_heading})$") & ~rows.gappy


def _dashes_below_headings(rows: Rows) -> Mask:
    """Mark a first row of several cells that holds only dashes, in place of (h) and the like."""
    first = rows.lines == rows.lines[0]
    return np.asarray(first & rows.empty.all(axis=1) & (len(rows.headings) > 1))


def _has_other_cells(rows: Rows) -> Mask:
    """Mark the wordy rows that fill two of the records' columns of text, as a name and a status do.

    A cell in brackets does not count, since that is how a row of units is written.
    """
    text = rows.text & (rows.usual_kinds != VALUE) & rows.wordy[:, np.newaxis]
    text[text] = [not cell.startswith(("(", "[")) for cell in rows.cells[text]]
    text[np.arange(len(text)), rows.label_column] = False
    return np.asarray(text.any(axis=1))


def _sentences(rows: Rows) -> Mask:
    """Mark the labels that are too much like prose to be a unit's name."""
    closing = at_foot(rows.wordy)
    among_codes = rows.among(VALUE, CODE)
    marks_of_prose = _PUNCTUATED, _PHRASED, _FIVE_WORDS
    prose: Mask = np.any([_unlike_any_unit(rows, mark) for mark in marks_of_prose], axis=0)
    # Three words may be a name, as "Raw water pump" is, so they need the support of their place.
    long_for_a_code = rows.say(_THREE_WORDS) & among_codes
    long_for_a_name = _unlike_any_unit(rows, _THREE_WORDS) & closing
    long = (long_for_a_code | long_for_a_name) & ~_ends_as_a_unit_does(rows)
    # In a later column of words, a few words among the records are a status or a remark.
    may_be_note = among_codes | (rows.label_column == 0) | closing
    return np.asarray(may_be_note & (prose | long))


def _unlike_any_unit(rows: Rows, pattern: str) -> Mask:
    """Mark the labels that hold a pattern, unless some unit's label holds it too."""
    found = rows.say(pattern)
    units = ~rows.wordy & ~rows.suspect
    return found & ~found[units].any()


def _ends_as_a_unit_does(rows: Rows) -> Mask:
    """Mark the labels whose last word is in some unit's name: "Raw water pump", "North pump"."""
    words = set(" ".join(set(rows.labels[~rows.wordy])).lower().split())
    last_words = [label.rpartition(" ")[2].lower() for label in rows.labels[rows.wordy]]
    found = np.zeros_like(rows.wordy)
    found[rows.wordy] = [word.isalpha() and word in words for word in last_words]
    return found


def _closing_remarks(rows: Rows, ends_records: Mask) -> Mask:
    """Mark the words at the foot that stand where no unit would.

    That is below a row that ``ends_records``, such as a total or "Notes:". Or it is below a blank
    row, if the label is unlike the codes or the status is missing.
    """
    after_the_end = from_first(ends_records & at_foot(rows.wordy | ends_records))
    set_apart = from_first(rows.follows_blank & at_foot(rows.wordy))
    return after_the_end | (set_apart & (rows.odd | rows.lacks_status))
