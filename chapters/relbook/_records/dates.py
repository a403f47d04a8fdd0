"""Read dates as people and spreadsheets save them.

A date becomes a number of days, counted as a spreadsheet's serial numbers are. One order of day,
month and year must fit every date in the file. If two orders do, the reader is asked which.
"""

import calendar
import math
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relbook._reading import cells
from relbook._records.sheet import NO_RECORD, Array, Mask, Sheet

_DAY_ZERO = datetime(1899, 12, 30)
_DAY = timedelta(days=1)
_DAYS_IN = {
    "second": 1 / 86400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 365.25 / 12,
    "year": 365.25,
}
_ABBREVIATIONS = {"h": "hour", "hr": "hour", "d": "day", "wk": "week", "y": "year", "yr": "year"}
# Other years are placeholders, such as 1900-01-01 and 9999-12-31, or slips of the hand.
_YEARS = range(1902, 2200)
_SERIALS = 10_000, 80_000  # 1927 to 2119. A smaller number is more likely an age or a year.
_CENTURY_TURNS = 69  # Two-digit years from this one on are in the 1900s, as in strptime.
_ORDERS = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y", "ymd": "%Y/%m/%d"}

_MONTHS = "january february march april may june july august september october november december"
_SERIAL = re.compile(r"(\d{5}|\d\d[, ]\d{3})([.,]\d+)?")
_PACKED = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0)?")
_CLOCK = re.compile(
    r"(?:[ t_]|, )(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap])?(?:\.?m\.?)? ?(?:z|utc|gmt)?(?P<zone>[-+]\d\d(?::?\d\d)?)?$"
)
_DECORATION = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\bof\b")
# What systems and people write for a date that has not come: 00.00.0000, 9999-12-31, or words.
_NO_DATE = re.compile(
    r"(?i)0+(\W0+)+|9999\W12\W31.*|(31\W12|12\W31)\W9999.*|"
    r"nat|none|open|in service|(still )?running"
)
_PART = re.compile(r"\d+|[a-z]+")


def days_in(unit: str) -> float:
    """Return the length of a unit of time, in days."""
    name = str(unit).strip().lower().removesuffix("s")
    name = _ABBREVIATIONS.get(name, name)
    if name not in _DAYS_IN:
        units = ", ".join(f"'{each}s'" for each in _DAYS_IN)
        raise ValueError(f"dates give calendar time, so unit must be one of {units}; got {unit!r}.")
    return _DAYS_IN[name]


def in_words(day: float) -> str:
    """Write a date so that it cannot be misread."""
    moment = _DAY_ZERO + day * _DAY
    return f"{moment.day} {calendar.month_name[moment.month]} {moment.year}"


def is_to_come(days: Array | float) -> Mask:
    """Mark the dates that are later than today."""
    tomorrow = (date.today() - _DAY_ZERO.date()).days + 1
    return np.asarray(days) >= tomorrow


def each_reading(column: NDArray[np.object_]) -> list[Array]:
    """Return a column's days in each order of day and month that reads all its cells."""
    codes, distinct = pd.factorize(column)
    tried = [[_parse(cell, order) for cell in distinct] for order in _possible_orders(distinct)]
    return [np.array(days)[codes] for days in tried if not np.isnan(days).any()]


def is_written_date(cell: str) -> bool:
    """Say whether a cell can be a date, and cannot be a number."""
    if not math.isnan(cells.as_float(cell, ".")):
        return False
    return any(not math.isnan(_parse(cell, order)) for order in _ORDERS)


def closing_day(closed: object, date_format: str | None) -> float:
    """Return the day on which the records closed, or NaN if none is given."""
    if closed is None:
        return math.nan
    orders = [_order_of(date_format)] if date_format else ["dmy", "mdy"]
    days = {_parse(str(closed), order, date_format) for order in orders}
    readings = [day for day in days if not math.isnan(day)]
    if len(readings) != 1:
        raise ValueError(f"write closed in quotes, year first, as '2024-01-31'; got {closed!r}.")
    return readings[0]


def read(sheet: Sheet, roles: list[str], date_format: str | None) -> list[Array]:
    """Return the days under each role, with NaN for a blank."""
    codes, distinct = pd.factorize(np.concatenate([sheet.text(role) for role in roles]))
    orders = [_order_of(date_format)] if date_format else _possible_orders(distinct)
    readings = {
        order: np.array([_parse(cell, order, date_format) for cell in distinct])[codes]
        for order in orders
    }
    unread = {order: np.isnan(days).sum() for order, days in readings.items()}
    order, *rivals = (order for order in orders if unread[order] == min(unread.values()))

    columns = np.split(readings[order], len(roles))
    for role, days in zip(roles, columns, strict=True):
        _refuse_unread(sheet, role, days, order if len(orders) > 1 else None, date_format)
    for rival in rivals:
        others = np.split(readings[rival], len(roles))
        for role, days, other in zip(roles, columns, others, strict=True):
            _refuse_swappable(sheet, role, {order: days, rival: other})
    return columns


def _refuse_unread(
    sheet: Sheet, role: str, days: Array, order: str | None, date_format: str | None
) -> None:
    unread = np.isnan(days) & ~sheet.blank(role)
    stand_ins = {cell for cell in set(sheet.text(role)[unread]) if _NO_DATE.fullmatch(cell)}
    for cell in sorted(stand_ins):
        sheet.assumed.append(f"{cell!r} under {sheet.heading(role)} is read as a blank.")
        unread &= sheet.text(role) != cell

    form = f"The other dates have the order {_ORDERS[order]!r}. " if order else ""
    if date_format:
        form = f"date_format is {date_format!r}. "
    sheet.refuse(
        unread,
        lambda i: f"{sheet.holds(role)(i)}, which cannot be read as a date",
        f"{form}Correct it, as in 2024-01-31, or give its form in date_format, as in '%Y-%m'. If "
        f"it stands for no date, empty the cell. {NO_RECORD}",
    )


def _refuse_swappable(sheet: Sheet, role: str, readings: dict[str, Array]) -> None:
    one, other = readings.values()
    differs = np.abs(one - other) > 0
    first = differs & (differs.cumsum() == 1)
    formats = " or ".join(f"date_format = {_ORDERS[order]!r}" for order in readings)
    sheet.refuse(
        first,
        lambda i: f"{sheet.holds(role)(i)}, which is {in_words(one[i])} or {in_words(other[i])}",
        f"No date in the file settles the order of day, month and year. Set {formats}.",
    )


def _order_of(date_format: object) -> str:
    """Return the order of the parts in a format such as "%d/%m/%Y %H:%M" or "dd/mm/yyyy"."""
    if "%M" in re.sub("%[HI][^%]*%M", "", str(date_format)):  # Minutes follow hours.
        raise ValueError(f"in date_format, the month is %m and %M is minutes; got {date_format!r}.")
    without_clock = re.sub("%[HIMSfpzZaA]", "", str(date_format))
    letters = re.findall("[dmy]", without_clock.lower().replace("%b", "m"))
    order = "".join(dict.fromkeys(letters))
    if order in _ORDERS:
        return order
    if "%" in str(date_format) and "y" in order:  # Such as "%Y-%m", which strptime reads.
        return "ymd"
    raise ValueError(f"date_format must be like '%d/%m/%Y' or '%m/%d/%Y'; got {date_format!r}.")


def _possible_orders(written: Iterable[str]) -> list[str]:
    """Return the orders worth trying. Only with dashes is a short year likely to come first."""
    days = {_split(cell)[0] for cell in written}
    if any(re.fullmatch(r"\d\d-\d\d-\d\d", day) for day in days):
        return ["dmy", "mdy", "ymd"]
    if any(re.fullmatch(r"\D*\d\d?\W+\d\d?\W+\d+\W*", day) for day in days):
        return ["dmy", "mdy"]
    return ["dmy"]


def _parse(cell: str, order: str, date_format: str | None = None) -> float:
    """Return a cell's date and time in days, or NaN."""
    if date_format and "%" in date_format:
        try:
            moment = datetime.strptime(cell, date_format)
        except (ValueError, re.error):  # The format still gives the order, with other marks.
            pass
        else:
            moment = moment.replace(tzinfo=None) - (moment.utcoffset() or timedelta())
            return (moment - _DAY_ZERO) / _DAY if moment.year in _YEARS else math.nan
    day, fraction = _split(cell)
    return _day(day, order) + fraction


def _split(cell: str) -> tuple[str, float]:
    """Return the text of a cell's date, and its time as a fraction of a day."""
    cell = " ".join(cell.lower().lstrip("'=").strip('"').split())
    clock = _CLOCK.search(cell)
    if clock is None:
        return cell, 0.0
    hours = int(clock["hour"])
    if clock["half"]:
        hours = hours % 12 + (12 if clock["half"] == "p" else 0)
    minutes = 60 * hours + int(clock["minute"])
    if minutes > 24 * 60:
        return cell, 0.0
    if zone := clock["zone"]:
        ahead = 60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0)
        minutes -= ahead if zone[0] == "+" else -ahead
    seconds = 60 * minutes + float((clock["second"] or "0").replace(",", "."))
    return cell[: clock.start()], seconds * _DAYS_IN["second"]


@lru_cache(100_000)
def _day(text: str, order: str) -> float:
    """Return the day of a date that has no time, or NaN. A serial number may have a fraction."""
    if serial := _SERIAL.fullmatch(text):
        whole = re.sub(r"\D", "", serial[1])
        number = float(whole + (serial[2] or "").replace(",", "."))
        return number if _SERIALS[0] <= number < _SERIALS[1] else math.nan
    packed = _PACKED.fullmatch(text)
    parts = list(packed.groups()) if packed else _PART.findall(_DECORATION.sub("", text))
    if len(parts) != 3:
        return math.nan

    # A long year or a month's name shows the order, whatever the other dates have.
    if parts[0].isalpha():
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif parts[1].isalpha() and order == "mdy":
        order = "dmy"
    named = dict(zip(order, parts, strict=True))
    try:
        day = date(_year(named["y"]), _month(named["m"]), int(named["d"]))
    except (ValueError, OverflowError):
        return math.nan
    return (day - _DAY_ZERO.date()).days if day.year in _YEARS else math.nan


def _year(text: str) -> int:
    if len(text) != 2:
        return int(text)
    return int(text) + (1900 if int(text) >= _CENTURY_TURNS else 2000)


def _month(text: str) -> int:
    for number, name in enumerate(_MONTHS.split(), start=1):
        if len(text) >= 3 and name.startswith(text):
            return number
    return int(text)
