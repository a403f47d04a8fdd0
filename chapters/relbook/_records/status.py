"""Turn the reader's words or codes into what happened in each row."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbook._reading import cells
from relbook._records.sheet import NO_RECORD, Mask, Sheet

Meaning = Mapping[Any, int | str]

BLANK = "blank"
_PLAIN = {"1": 1, "true": 1, "0": 0, "false": 0}
_WHOLE_NUMBER = re.compile(r"'?0*(\d+)([.,]0*)?")  # 2, 02 and 2.0 are one code.
_MOST_WORDS = 30  # that a message lists
# Headings under which a 1 would mean each of the two roles.
SUGGESTS = {
    "failed": re.compile(r"(?<!not.)\b(fail|event|dead|died|broke|uncens)"),
    "censored": re.compile(r"(?<!not.)\b([cz]ens|susp|surviv|running|alive|in service)"),
}


class Status(NamedTuple):
    """Each row's word, and what it means."""

    words: NDArray[np.object_]
    failed: Mask
    start: Mask  # It gives a meter's reading, and ends no life.


def word(cell: object) -> str:
    """Return the one spelling under which a word or a code is looked up."""
    tidy = " ".join(str(cell).casefold().split())
    if cell is None or tidy in cells.MISSING:
        return BLANK
    number = _WHOLE_NUMBER.fullmatch(tidy)
    return number[1] if number else tidy


def words_in(column: NDArray[np.object_]) -> NDArray[np.object_]:
    """Return the word of each cell."""
    return np.array(list(cells.each(column, word)), dtype=object)


def role_of(sheet: Sheet) -> str | None:
    """Return the role that says which rows are failures, if one is in use."""
    return next(filter(sheet.has, ("failed", "censored")), None)


def tidy_meaning(meaning: Meaning, sheet: Sheet, *, starts: bool) -> dict[str, int | str]:
    """Check ``meaning``, and spell its words as the cells' are. Only a meter has ``starts``."""
    allowed = [1, 0, "skip", "start"] if starts else [1, 0, "skip"]
    tidy: dict[str, int | str] = {}
    for key, value in meaning.items():
        if value not in allowed:
            raise ValueError(
                f"meaning gives {key!r} the value {value!r}. Use one of {allowed}, where 1 is a "
                "failure and 0 is any other end."
            )
        if tidy.setdefault(word(key), value) != value:
            raise ValueError(f"meaning gives {word(key)!r} two values. Letter case is ignored.")
    if tidy and not sheet.has("failed"):
        holders = [h for h in sheet.written if tidy.keys() & set(map(word, set(sheet.written[h])))]
        heading = holders[-1] if holders else "your heading"
        raise ValueError(
            "meaning says which words are failures, but no column has the role 'failed'. Add "
            f"'failed': {heading!r} to columns, in place of any 'censored'. In meaning, 1 always "
            "stands for a failure."
        )
    return tidy


def leave_out_skipped(sheet: Sheet, meaning: Meaning, *, gaps: bool) -> None:
    """Leave out and name the rows whose word means "skip", such as cancelled orders."""
    unwanted = [key for key, value in meaning.items() if value == "skip"]
    if not unwanted:
        return
    skipped = np.isin(words_in(sheet.text("failed")), unwanted)
    if skipped.all():
        raise ValueError("meaning skips every row.")
    remedy = "Such rows are left out, as meaning asks."
    if gaps:
        remedy += " So are their gaps. If the machine ran for that time, give the word the value 0."
    sheet.doubt(skipped, sheet.holds("failed"), remedy)
    sheet.skip(skipped)


def read(sheet: Sheet, meaning: Meaning, running: Mask | None = None) -> Status:
    """Return the status of each row. The ``running`` rows need none.

    With no column for it, all the other rows are failures.
    """
    nowhere = np.zeros(len(sheet), dtype=bool)
    running = nowhere if running is None else running
    role = role_of(sheet)
    if role is None:
        which = "every removal counts" if sheet.has("removed") else "every row counts"
        sheet.assumed.append(f"No column says which units failed, so {which} as a failure.")
        return Status(np.full(len(sheet), BLANK, dtype=object), ~running, nowhere)

    # Once there is a list, 1 and 0 are codes like any other.
    known = dict(meaning or _PLAIN)
    if role == "censored":
        known = {key: 1 - value for key, value in _PLAIN.items()}
    words = words_in(sheet.text(role))
    excused = running & (words == BLANK)
    listed = np.array([each in known for each in words], dtype=bool)
    _refuse_unlisted(sheet, role, words, ~listed & ~excused)
    _doubt_opposite(sheet, role, known)

    values = np.array([known.get(each) for each in words], dtype=object)
    return Status(words, (values == 1) & ~excused, values == "start")


def _refuse_unlisted(sheet: Sheet, role: str, words: NDArray[np.object_], unlisted: Mask) -> None:
    found = [each for each, _ in Counter(words[unlisted]).most_common(_MOST_WORDS)]
    remedy = (
        f"In meaning, give each of {found} a value: 1 for a failure, 0 for any other end, or "
        f"'skip' to leave its rows out. {NO_RECORD}"
    )
    if role == "censored":
        remedy = f"censored must be 1 or 0. For other codes, pair it with 'failed'. {remedy}"
    elif all(map(str.isdigit, found)) and not sheet.has("count"):
        remedy += " If these are numbers of failures, pair the heading with 'count' instead."
    if BLANK in found:
        remedy += " An empty cell is called 'blank', but fill it in if it was left out by mistake."
    sheet.refuse(unlisted, sheet.holds(role), remedy)


def _doubt_opposite(sheet: Sheet, role: str, known: Meaning) -> None:
    """Caution if a heading such as "suspended" is read as marking the failures, or the reverse."""
    ticks = {known[tick] for tick in ("1", "true", "yes", "y", "x") if tick in known}
    if len(ticks) != 1:
        return
    read_as, opposite = ("failed", "censored") if ticks == {1} else ("censored", "failed")
    heading = sheet.roles[role][0].replace("_", " ")
    if SUGGESTS[opposite].search(heading) and not SUGGESTS[read_as].search(heading):
        is_plain = known.keys() == _PLAIN.keys()
        remedy = f"pair it with {opposite!r}" if is_plain else "check meaning"
        if is_plain or read_as == "failed":  # Under "failure code", 1 may be any cause.
            sheet.cautions.append(
                f"A 1 or a yes under {sheet.heading(role)} is read as {read_as}. If it means "
                f"{opposite}, {remedy}."
            )
