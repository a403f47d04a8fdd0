"""Dates as spreadsheets and maintenance systems save them."""

import datetime

import pandas as pd
import pytest

from tests.fit.files import read

ON = pd.Series(pd.to_datetime(["2020-01-06 08:30", "2021-03-15 00:15", "2022-11-02 12:45"]))
OFF = pd.Series(pd.to_datetime(["2021-03-15 00:15", "2022-11-02 12:45", "2023-05-01 17:00"]))
ONE_DAY = pd.Timedelta(days=1)
SWAPPABLE = "fitted,removed / 01/01/2023,01/02/2023 / 01/02/2023,01/12/2023"


def ages(rows, **form):
    return list(read(rows, "dates", **form).lives["time"])


@pytest.mark.parametrize(
    "day",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y"),
        *("%d/%m/%y", "%m/%d/%y", "%d. %m. %Y", "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%d%b%Y"),
        *("%A, %B %d, %Y", "%a %d/%m/%Y", "'%Y-%m-%d", "%Y-%b-%d"),
    ],
)
@pytest.mark.parametrize("clock", ["", " %H:%M", "T%H:%M:%S.000Z", " %I:%M:%S %p", " %H.%M.%S"])
def test_each_form_of_date_and_time(day, clock):
    rows = {"fitted": ON.dt.strftime(day + clock), "removed": OFF.dt.strftime(day + clock)}
    true = OFF - ON if clock else OFF.dt.normalize() - ON.dt.normalize()
    assert ages(rows) == pytest.approx(list(true / ONE_DAY))


@pytest.mark.parametrize(
    ("fitted", "removed", "days"),
    [
        ("43836", "2020-01-16", 10),
        ("43836,25", "43846.0", 9.75),
        ("6th of Sept 2020", "16/09/2020", 10),
        ("2020-01-06T23:00:00-05:00", "2020-01-07T05:00:00+0100", 0),
        ("1/6/99", "31/5/00", 365),
    ],
)
def test_forms_may_be_mixed(fitted, removed, days):
    rows = f"fitted;removed;failed / {fitted};{removed};0 / 2020-01-01;2020-01-02;1"
    assert ages(rows) == pytest.approx([days, 1])


def test_a_day_and_month_that_could_be_swapped_are_never_guessed():
    named = r"(?s)Line 3 .*'01/02/2023', which is 1 February 2023 or 2 January 2023.*date_format"
    with pytest.raises(ValueError, match=named):
        ages(SWAPPABLE)
    for day_first in "%d/%m/%Y", "dd/mm/yyyy hh:mm", "%d.%m.%y %H:%M":
        assert ages(SWAPPABLE, date_format=day_first) == [31, 303]
    assert ages(SWAPPABLE, date_format="%m/%d/%Y") == [1, 10]


def test_a_short_year_between_dashes_may_come_first():
    rows = "fitted,removed / 21-03-15,21-03-25"
    with pytest.raises(ValueError, match="15 March 2021"):
        ages(rows)
    assert ages(rows, date_format="%y-%m-%d") == [10]


def test_one_order_must_fit_every_date():
    rows = "fitted,removed / 13/01/2020,14/02/2020 / 15/01/2020,02/16/2020"
    with pytest.raises(ValueError, match=r"(?s)Line 3 .*'02/16/2020'.*order '%d/%m/%Y'"):
        ages(rows)
    with pytest.raises(ValueError, match=r"(?s)Line 2 .*'13/01/2020'.*date_format is"):
        ages(rows, date_format="%m/%d/%Y")


@pytest.mark.parametrize(
    ("row", "form", "days"), [("2020-01,2020-03", "%Y-%m", 60), ("2019,2020", "%Y", 365)]
)
def test_months_or_years_alone_need_their_format(row, form, days):
    with pytest.raises(ValueError, match="date_format"):
        ages(f"fitted,removed / {row}")
    assert ages(f"fitted,removed / {row}", date_format=form) == [days]


@pytest.mark.parametrize("closed", ["2020-01-31", "31/01/2020", 43861, datetime.date(2020, 1, 31)])
def test_the_closing_day_includes_all_its_hours(closed):
    rows = "fitted,removed / 2020-01-01, / 2020-01-01,2020-01-31 18:00 / 2020-01-31 18:00,"
    assert ages(rows, closed=closed) == [30, 30.75, 0]


@pytest.mark.parametrize("closed", ["01/02/2024", 2024 - 1 - 1, "soon"])
def test_a_doubtful_closing_day_is_refused(closed):
    with pytest.raises(ValueError, match="write closed in quotes"):
        ages("fitted,removed / 2020-01-01,2020-02-01", closed=closed)


def test_ages_come_in_the_readers_unit():
    rows = "fitted,removed / 2020-01-01,2024-01-01"
    found = [ages(rows, unit=unit)[0] for unit in ("Years", "months", "week", "hrs")]
    assert found == pytest.approx([4, 48, 1461 / 7, 1461 * 24])
    with pytest.raises(ValueError, match="unit must be one of"):
        ages(rows, unit="km")
