"""Caution against leaving out a column that would change the answer.

Most unused columns are harmless: order numbers, costs, names and comments. A column is judged by
its heading first, and by its cells only if the heading says nothing.
"""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relbook._records import status
from relbook._records.sheet import Sheet

Words = NDArray[np.object_]


def _any_of(words: str) -> re.Pattern[str]:
    """Match any of these whole words, or its plural."""
    return re.compile(rf"\b({'|'.join(words.split())})s?\b")


_COUNT = _any_of(
    r"count qty quantity quantities freq frequency multiplicity pcs piece anzahl menge aantal "
    r"cantidad quantité (number|num|no|nr)\W+of"
)
# These head counts even beside a unit of time, as in "failures per day".
_EVENTS = re.compile(r"(^|\bof )(failure|fault|breakdown|repair|event|trip|stop)s\b(?!.*cost)")
# These may head counts, or the numbers by which rows are known.
_NUMBER = re.compile(r"^(n|number|num|no|nr|units)\b|^weight$|^failed units$")
# A count of these is an age, or the size of a crew.
_NOT_UNITS = _any_of("hour day week month year cycle start fitter technician worker men people")
_SURVIVORS = re.compile(r"^((n|no|number)\W+(of )?)?(censored|suspen\w+|surviv\w+|running)$")
_STATUS = _any_of(
    r"status state reason cause outcome result event fail\w* \w*cens\w* susp\w* running "
    r"(order|wo|work|job|maintenance)\s?(type|class|category)"
)
_MACHINE = _any_of(
    "machine asset equipment position location tag unit truck vehicle pump engine system serial "
    "fleet aircraft plane bus press compressor motor turbine"
)
_NAME = _any_of("id no nr number name line")  # of a machine, unless the heading says of what else
_HARMLESS = _any_of(
    r"order wo id ref reference ticket job serial tag \w+\s(number|no|nr) index row line unnamed "
    r"cost price amount spend material gbp usd eur labou?r downtime duration hour hr minute day "
    r"year date comment remark note description text name by technician fitter crew shift "
    r"priority position location site plant area bay slot machine(?!s) asset(?!s) equipment model "
    r"make manufacturer supplier load speed temp temperature pressure rating week month rate "
    r"\w*(hours|hrs|cost|priority) prio? criticality severity men cent(re|er) craft trade "
    r"department vendor contractor assigned part(?!s) task"
)
_MONEY = re.compile("[$£€¥]")
_PLANNED = re.compile(r"(planned|preventi?ve|preventative|scheduled|routine)\b")
_NO_FAILURE = re.compile(
    r"(still )?running|in service|(right.)?censored|suspen(ded|sion)|survived|not failed|"
    rf"no failure|pm|{_PLANNED.pattern}( \w+)?|cancell?ed|void"
)
_AGES = {
    "entry": re.compile(r"entry|entered|truncat|^t?start( age)?$"),
    "last_working": re.compile(r"last.*(work|ok|good|pass|insp)|^lower\b"),
}
_WHOLE = re.compile(r"x?(\d{1,9})( ?(x|off|pcs|units?|ea))?")  # 40, or "40 off"
_SMALL_COUNT = 20  # A quarter of counts are nearly always this small, and costs or codes are not.
_LABEL_DIGITS = 4  # An order number has at least so many, unless the orders are numbered in a run.
_LONG_RISE = 10  # So many numbers that rise from row to row are labels, however far they skip.
_FEW_WORDS = 8  # A status has no more different words than this.


def check(sheet: Sheet, lives: pd.DataFrame, roles: Collection[str], grouped: bool) -> None:
    """Add a caution for each unused column that may hold one of these roles.

    ``grouped`` is true of a layout whose rows often stand for several units or failures.
    """
    by_line = lives["failed"].groupby(level=0).max()
    failed = by_line.reindex(sheet.written.index).to_numpy() == 1
    has_status = status.role_of(sheet) is not None
    for heading in sheet.unused():
        title = heading.replace("_", " ")
        words = status.words_in(sheet.written[heading].to_numpy())
        if (words == status.BLANK).all() or _repeats_status(words, failed):
            continue
        like_a_status = _STATUS.search(title) or not _is_harmless(title)
        if has_status and like_a_status and len(set(words)) > 1:
            _doubt_failures(sheet, heading, words, failed)

        if _may_be_survivors(title, words):
            sheet.cautions.append(
                f"{heading!r} is not used, and could hold counts of units still running. If so, "
                "give those units rows of their own, marked as not failed, and pair the number "
                "in each row with 'count' in columns."
            )
            continue

        possible = {
            "count": _may_be_counts(title, words, grouped),
            "failed": not has_status and _may_be_status(title, words),
            "machine": "removed" not in roles and _may_be_machines(title, words),
        }
        for role, sign in _AGES.items():
            possible[role] = grouped and _may_be_ages(title, words, sign, lives["time"].max())
        if found := [r for r in roles if possible.get(r) and not sheet.has(r)]:
            sheet.cautions.append(_caution(heading, found))
        elif heading in _AGES and heading not in roles:
            sheet.cautions.append(f"{heading!r} is not used, since this layout has no such role.")


def heads_machines(heading: str) -> bool:
    """Say whether a heading is one under which machines are named."""
    return bool(_MACHINE.search(heading.replace("_", " ")))


def _caution(heading: str, roles: list[str]) -> str:
    contents = {
        "count": "counts",
        "failed": "a status",
        "machine": "the names of machines",
        "entry": "the ages at which the records began",
        "last_working": "the ages at the last inspection passed",
    }
    what = " or ".join(contents[role] for role in roles)
    which = " or ".join(map(repr, roles))
    return (
        f"{heading!r} is not used, and could hold {what}. If so, pair it with {which} in columns."
    )


def _is_harmless(title: str) -> bool:
    return bool(_HARMLESS.search(title) or _MONEY.search(title))


def _repeats_status(words: Words, failed: NDArray[np.bool_]) -> bool:
    """Say whether a column only repeats which rows failed, as "closed" and "open" may."""
    of_failures, of_others = set(words[failed]), set(words[~failed])
    if len(of_failures) != 1 or len(of_others) != 1 or of_failures == of_others:
        return False
    could_count = any(map(_WHOLE.fullmatch, (of_failures | of_others) - {"0", "1"}))
    return not could_count and not _NO_FAILURE.fullmatch(of_failures.pop())


def _may_be_survivors(title: str, words: Words) -> bool:
    """Say whether a column under a heading such as "suspensions" holds more than codes."""
    return bool(_SURVIVORS.search(title)) and any(w.isdecimal() and int(w) > 2 for w in set(words))


def _may_be_counts(title: str, words: Words, grouped: bool) -> bool:
    filled = words[words != status.BLANK]
    matches = {word: _WHOLE.fullmatch(word) for word in set(filled)}
    numbers = [int(match[1]) for match in map(matches.get, filled) if match]
    if 2 * len(numbers) < len(filled) or set(numbers) == {1}:
        return False
    if _EVENTS.search(title):
        return True
    if _NOT_UNITS.search(title):
        return False
    if _COUNT.search(title):
        return True
    if max(numbers) <= 1 or _are_labels(numbers):
        return False
    if _NUMBER.search(title):
        return True
    if not grouped or _is_harmless(title) or _STATUS.search(title):
        return False
    positive = sorted(filter(None, numbers))
    return positive[(len(positive) - 1) // 4] <= _SMALL_COUNT


def _are_labels(numbers: list[int]) -> bool:
    """Say whether numbers all differ, and rise, skip hardly any, or are long and of one length."""
    if len(set(numbers)) < len(numbers):
        return False
    if len(numbers) >= _LONG_RISE and numbers == sorted(numbers):
        return True
    least, greatest = min(numbers), max(numbers)
    in_a_run = greatest - least <= len(numbers)
    return in_a_run or len(str(least)) == len(str(greatest)) >= _LABEL_DIGITS


def _may_be_status(title: str, words: Words) -> bool:
    distinct = set(words)
    numbers_the_rows = len(distinct) == len(words) > 2 and all(map(str.isdecimal, distinct))
    if len(distinct) == 1 or numbers_the_rows:
        return False
    denials = (_NO_FAILURE.fullmatch(word) or _PLANNED.match(word) for word in distinct)
    if _STATUS.search(title) or any(denials):
        return True
    few = len(distinct) <= _FEW_WORDS and len(distinct) < len(words)
    if distinct <= {"0", "1", "true", "false", status.BLANK}:
        return True
    explained = _is_harmless(title) or _MACHINE.search(title) or _COUNT.search(title)
    return few and not explained


def _may_be_machines(title: str, words: Words) -> bool:
    """Say whether a column has repeated names, under a heading for them or each in one block."""
    filled = words[words != status.BLANK]
    names = len(set(filled))
    if names == 1 or names == len(words) or re.search("cost|price|hour", title):
        return False
    if _MACHINE.search(title):
        return True
    subject = _NAME.sub("", title)
    if 2 * names > len(words) or _is_harmless(subject) or _STATUS.search(subject):
        return False
    blocks = 1 + (filled[1:] != filled[:-1]).sum()
    return subject != title or bool(blocks == names)


def _may_be_ages(title: str, words: Words, sign: re.Pattern[str], oldest: float) -> bool:
    if not sign.search(title) or re.search(r"\b(date|by|no|id|number)\b", title):
        return False
    numbers = (re.fullmatch(r"(\d+)([.,]\d+)?", word) for word in set(words))
    return any(float(number[1]) <= oldest for number in numbers if number)


def _doubt_failures(sheet: Sheet, heading: str, words: Words, failed: NDArray[np.bool_]) -> None:
    """Name the rows that count as failures, though a second status says that they are not."""
    denials = [word for word in set(words) if _NO_FAILURE.fullmatch(word)]
    if status.SUGGESTS["censored"].search(heading.replace("_", " ")):
        is_flag = set(words) <= {"0", "1", "true", "false", "yes", "no", status.BLANK}
        denials += ["1", "true", "yes"] if is_flag else []
    sheet.doubt(
        failed & np.isin(words, denials),
        lambda i: f"it counts as a failure, but the unused {heading!r} holds {words[i]!r}",
        "If that column is the true status, pair it with 'failed' in columns, and give meaning. "
        "Delete a row that is no event.",
    )
