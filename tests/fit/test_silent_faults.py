"""Files that could give a plausible wrong answer get the right one, or a remedy that works."""

import re

import numpy as np
import pytest

import relbook as book
from tests.fit.files import ORDER_FORM, ORDERS, export, fitted, read

GAPS, METER, LOG = "times between repairs", "meter readings", "repair log"


def test_a_skipped_row_still_names_its_machine():
    rows = "machine,time,failed / A,400,x / ,700,x / B,900,cancelled / ,950,x / ,1200,x"
    records = read(rows, METER, meaning={"x": 1, "cancelled": "skip"})
    assert list(records.lives["time"]) == [400, 300, 950, 250]


def test_a_skipped_gap_is_said_to_be_lost():
    rows = "time,failed / 400,x / 200,false alarm / 100,x"
    (caution,) = read(rows, GAPS, meaning={"x": 1, "false alarm": "skip"}).cautions
    assert "give the word the value 0" in caution
    assert read(rows, GAPS, meaning={"x": 1, "false alarm": 0}).lives["time"].max() == 700


@pytest.mark.parametrize("layout", [METER, LOG, GAPS])
def test_a_name_above_its_machines_rows_is_to_be_moved_and_not_deleted(layout):
    with pytest.raises(ValueError, match=r"(?s)Line 2 .*Line 5 .*move the name down"):
        read("machine,time / Press A, / ,400 / ,700 / Press B, / ,950 / ,1200", layout)


@pytest.mark.parametrize("layout", [METER, LOG, GAPS])
@pytest.mark.parametrize("heading", ["id", "aircraft no", "name", "line", "press"])
def test_machines_under_a_plain_heading_are_not_joined_in_silence(heading, layout):
    rows = {heading: [7907, 7908] * 2, "time": [194, 215, 341, 429], "failed": [1, 1, 1, 0]}
    (caution,) = read(rows, layout).cautions
    assert "'machine' in columns" in caution
    assert read(rows, layout, columns={"machine": heading}).cautions == ()


@pytest.mark.parametrize("heading", ["technician name", "part no", "cost centre number"])
def test_other_names_and_numbers_are_no_machines(heading):
    rows = {"time": [194, 215, 341, 429], "failed": [1, 1, 1, 0], heading: [7907, 7908] * 2}
    assert read(rows, LOG).cautions == ()


@pytest.mark.parametrize(
    "days", [["2022-01-31", "2022-05-31", "2022-07-30"], ["9/1/22", "8/5/22", "7/7/23"]]
)
def test_gaps_that_run_newest_first_are_named_by_their_dates(days):
    assert read({"time": [400, 120, 60], "date": days}, GAPS).cautions == ()
    (caution,) = read({"time": [60, 120, 400], "date": days[::-1]}, GAPS).cautions
    assert re.match(r"(?s)Line 3 .*its 'date' is earlier.*oldest first", caution)


def test_a_log_with_a_break_in_its_watch_is_named():
    rows = "machine,entry,time,failed / A,0,100,1 / A,100,200,0 / A,600,700,1 / A,700,800,0"
    (caution,) = read(rows, LOG).cautions
    assert re.match(r"(?s)Line 4 .*'entry' holds '600'.*layout = 'lives'", caution)
    scale = np.sqrt((200**2 + 800**2 - 600**2) / 2)
    assert fitted(read(rows), shape=2)[1] == pytest.approx(scale)
    assert read(rows.replace("600", "200"), LOG).cautions == ()


def test_zeros_below_a_logs_entry_do_not_undo_it():
    records = read("entry,time,failed / 300,400,1 / 0,450,1 / 0,500,0", LOG)
    assert fitted(records, shape=2)[1] == pytest.approx(np.sqrt((500**2 - 300**2) / 2))


@pytest.mark.parametrize("ages", [[400, 700, 900], [44000, 57000, 69000]])
def test_ages_beside_a_date_of_fitting_are_not_taken_for_dates_in_silence(ages):
    rows = {"fitted": "2015-01-01", "time": ages}
    try:
        said = read(rows, LOG).cautions[0]
    except ValueError as error:
        said = str(error)
    assert "add 'fitted': None to columns" in said
    assert list(read(rows, LOG, columns={"fitted": None}).lives["time"]) == ages


def test_a_date_that_has_not_come_is_doubted():
    rows = ORDERS.replace(",,", ",2099-12-31,planned")
    (caution,) = read(rows, **ORDER_FORM | {"closed": None}).cautions
    assert re.match(r"(?s)Line 4 .*Line 8 .*31 December 2099 has not come", caution)
    (caution,) = read(ORDERS, **ORDER_FORM | {"closed": "2124-01-01"}).cautions
    assert caution.startswith("closed is 1 January 2124, which has not come")


def test_an_export_of_closed_orders_alone_is_asked_for_the_open_ones():
    rows = " / ".join(row for row in ORDERS.split(" / ") if not row.endswith(",,"))
    (caution,) = read(rows, **ORDER_FORM).cautions
    assert "add the open ones" in caution
    assert "add the open ones" in read(rows, **ORDER_FORM | {"closed": None}).assumed[-1]
    assert read(ORDERS.replace(",,", ",2024-01-01,planned"), **ORDER_FORM).cautions == ()


def test_an_order_with_a_line_for_each_cost_is_named():
    rows = "machine,WO no.,time,cost / A,101,400,10 / A,102,700,20 / A,102,700,35 / A,103,700,35"
    (caution,) = read(rows, LOG).cautions
    assert re.fullmatch(r"Line 4 .*the same under 'wo no.'.*\nBoth are kept.*", caution)


def test_a_short_meter_log_that_begins_late_is_doubted():
    (caution,) = read("time / 52000 / 53600 / 55000", METER).cautions
    assert caution.startswith("Line 2 ")
    assert read("time,failed / 1400,1 / 1450,0", METER).cautions == ()


def test_a_reading_with_no_replacement_can_be_skipped():
    rows = "time,failed / 1000,worn / 1500,checked / 2500,worn"
    assert "'skip'" in " ".join(read(rows, METER, meaning={"worn": 1, "checked": 0}).assumed)
    records = read(rows, METER, meaning={"worn": 1, "checked": "skip"})
    assert list(records.lives["time"]) == [1000, 1500]


@pytest.mark.parametrize("layout", ["lives", LOG])
@pytest.mark.parametrize(
    "heading",
    ["failures per day", "number of faults in the year", "failed units", "suspensions", "censored"],
)
def test_counts_under_a_heading_of_time_or_of_status_draw_a_caution(heading, layout):
    rows = {"time": [1, 2, 3, 4, 5], "failed": [1, 1, 1, 1, 0], heading: [1, 2, 4, 8, 1]}
    (caution,) = read(rows, layout).cautions
    assert "could hold counts" in caution


def test_counts_in_the_place_of_a_status_are_offered_their_role():
    rows = "time,failed / 300,1 / 400,2 / 500,0"
    with pytest.raises(ValueError, match="pair the heading with 'count'"):
        read(rows, LOG)
    records = read(rows, LOG, columns={"count": "failed"})
    assert fitted(records, shape=2)[1] == pytest.approx(500 / np.sqrt(3))


@pytest.mark.parametrize("layout", ["lives", "dates", LOG])
def test_the_small_numbers_of_a_work_order_are_no_counts(layout):
    sheet, form, _ = export(layout, rng := np.random.default_rng(0), machines=3)
    sheet["Number"] = 95 + 13 * np.arange(len(sheet))
    for heading in "Prio", "WOPRIORITY", "ACTLABHRS", "Manhours", "No. of fitters", "Severity":
        sheet[heading] = rng.integers(1, 5, len(sheet))
    assert read(sheet, **form).cautions == ()


def test_an_age_below_every_entry_rests_on_the_family():
    records = read("time,entry / 100,50 / 120,60 / 90,70")
    answer = book.report(records, failure_cost=5000, planned_cost=100, shape=3)
    assert answer.best.time < 50
    assert answer.cautions[-1].startswith("No record begins by the age")


@pytest.mark.parametrize("form", ["%Y-%M-%d", "%Y-%M-%d %H:%M"])
def test_minutes_in_the_place_of_the_month_are_refused(form):
    with pytest.raises(ValueError, match="the month is %m"):
        read(ORDERS, **ORDER_FORM, date_format=form)
    records = read(ORDERS, **ORDER_FORM, date_format=form.replace("%M", "%m", 1))
    assert fitted(records) == pytest.approx((4.774, 551.3), rel=1e-4)


def test_packed_dates_survive_a_column_with_blanks():
    rows = {"fitted": [20200101, 20200111], "removed": [20200111, None]}
    assert list(read(rows, "dates", closed="2020-01-31").lives["time"]) == [10, 20]


def test_an_open_order_is_found_where_positions_stand_empty_for_a_while():
    rows = (
        "serial,position,fitted,removed / S1,A,2020-01-06, / S2,A,2021-03-15,2022-10-20 / "
        "S3,A,2022-11-02,"
    )
    (caution,) = read(rows, "dates", closed="2024-01-01").cautions
    assert caution.startswith("Line 2 (serial 'S1'): 'removed' is blank, but its 'position'")


def test_a_name_that_lost_its_leading_zero_is_doubted():
    (caution,) = read("machine,time / 07,100 / 07,250 / 7,400", METER).cautions
    assert "machine 7 is much like machine 07" in caution


def test_a_count_on_the_last_row_of_a_log_is_not_ignored_in_silence():
    (caution,) = read("time,failed,count / 100,1,1 / 200,1,2 / 700,0,5", LOG).cautions
    assert caution.startswith("Line 4 (time '700'): 'count' holds '5', but the row is no failure")


def test_a_cancelled_order_that_counts_as_a_failure_is_named():
    rows = {"time": [3, 5, 9], "failed": 1, "order status": ["Closed", "Cancelled", "Closed"]}
    (caution,) = read(rows).cautions
    assert re.match(r"Line 3 .*'order status' holds 'cancelled'", caution)


@pytest.mark.parametrize(
    ("heading", "cells", "role"),
    [
        ("order type", ["ZM01", "ZM02", "ZM01", "ZM01"], "failed"),
        ("description", ["leak", "Planned change of seal", "noise", "hot"], "failed"),
        ("start", [0, 5, 8, 12], "entry"),
        ("lower", [0, 10, 20, 30], "last_working"),
        ("start", [43831, 43900, 44012, 44100], None),
        ("failure no", [1, 2, 3, 4], None),
        ("comments", ["running hot", "suspension arm bent", "", "ok"], None),
    ],
)
def test_more_headings_that_do_or_do_not_matter(heading, cells, role):
    cautions = read({"time": [10, 20, 31, 45], heading: cells}).cautions
    assert [repr(role) in caution for caution in cautions] == [True] * bool(role)


def test_a_dated_log_may_name_each_machine_above_its_rows():
    rows = (
        "machine,fitted,time / A,, / ,2020-01-01,2020-01-05 / ,,2020-01-09 / "
        "B,, / ,2020-01-03,2020-01-06"
    )
    lives = read(rows, LOG).lives
    assert list(lives["time"][lives["failed"] == 1]) == [4, 8, 3]
