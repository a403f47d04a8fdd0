"""Each layout gives back the ages that it was written from, and names a row that is spoilt."""

import re

import numpy as np
import pytest

from tests.fit.files import LOG, ORDER_FORM, ORDERS, export, fitted, read

GAPS, METER, DATED = "times between repairs", "meter readings", "dated repair log"
LAYOUTS = ["lives", "dates", METER, "repair log", DATED, GAPS]


@pytest.mark.parametrize("machines", [2, 3, 12])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_export_gives_the_fit_of_its_ages_with_no_caution(layout, machines, tmp_path):
    for seed in range(4):
        sheet, form, truth = export(layout, np.random.default_rng(seed), machines)
        saved = {"sep": ";", "encoding": "cp1252"} if seed % 2 else {}
        sheet.to_csv(file := tmp_path / "export.csv", index=False, **saved)
        records = read(file, **form)
        assert fitted(records) == pytest.approx(truth, rel=1e-6)
        assert records.cautions == ()


@pytest.mark.parametrize("layout", ["lives", "dates", DATED])
def test_the_order_of_the_rows_does_not_matter(layout):
    sheet, form, truth = export(layout, np.random.default_rng(0))
    records = read(sheet.sample(frac=1, random_state=0), **form)
    assert fitted(records) == pytest.approx(truth, rel=1e-6)
    assert records.cautions == ()


@pytest.mark.parametrize("layout", [METER, "repair log", GAPS])
def test_machines_may_take_turns(layout):
    sheet, form, truth = export(layout, np.random.default_rng(0))
    turns = np.argsort(sheet.groupby("Asset").cumcount(), kind="stable")
    assert fitted(read(sheet.iloc[turns], **form)) == pytest.approx(truth, rel=1e-6)


def spoilt(layout, changes):
    """Change one failure in the middle of a machine's rows. Also return how it must be named."""
    sheet, form, _ = export(layout, np.random.default_rng(1))
    middle = (sheet.Asset == sheet.Asset.shift()) & (sheet.Reason == "Seal leak")
    row = sheet.index[middle][7]
    sheet = sheet.astype(object)
    sheet.loc[row, list(changes)] = list(changes.values())
    return sheet, form, rf"Line {row + 2} \(wo number '{sheet['WO Number'][row]}'\): "


@pytest.mark.parametrize(
    ("layout", "changes", "fault"),
    [
        *((each, {"Reason": "Sezied"}, "'reason' holds 'Sezied'") for each in LAYOUTS),
        *((each, {"Reason": ""}, "'reason' holds ''") for each in LAYOUTS),
        *(
            (each, {"Days": cell}, fault)
            for each in ("lives", METER, "repair log", GAPS)
            for cell, fault in [
                ("", "'days' is blank"),
                (-5, "'days' holds '-5'"),
                ("9O", "'days'"),
            ]
        ),
        ("lives", {"Days": 0}, "a failure has 0 under 'days'"),
        (METER, {"Days": 1}, "'days' holds '1', after"),
        ("dates", {"Done": "", "Reason": ""}, r"'done' is blank, but asset P-\d was filled again"),
        ("dates", {"Done": "", "Reason": "planned"}, "'done' is blank, but asset"),
        ("dates", {"Installed": ""}, "the date of fitting is missing under 'installed'"),
        *(
            (each, {"Done": cell}, fault)
            for each in ("dates", DATED)
            for cell, fault in [
                ("", r"the \w+ failed, but 'done' is blank"),
                ("2014-12-31", "'done' holds '2014-12-31', but"),
                ("2030-01-01", "'done' holds '2030-01-01'.\nThat is after the records closed"),
                ("2016-02-30", "'done' holds '2016-02-30', which cannot be read"),
                ("1900-01-01", "'done' holds '1900-01-01', which cannot be read"),
            ]
        ),
        (DATED, {"Installed": "2015-01-02"}, "'installed' holds '2015-01-02', but asset P"),
    ],
)
def test_an_impossible_row_is_refused_by_its_line_and_heading(layout, changes, fault):
    sheet, form, name = spoilt(layout, changes)
    with pytest.raises(ValueError, match=name + fault):
        read(sheet, **form)


@pytest.mark.parametrize(
    ("layout", "changes", "doubt"),
    [
        ("dates", {"Done": "2023-03-01"}, "'done' holds '2023-03-01', but asset P-. was filled"),
        ("repair log", {"Days": 1}, "'days' holds '1'.*'times between repairs'"),
        (METER, {"Asset": ""}, "'asset' is blank"),
        (DATED, {"Asset": "p 0"}, "asset p 0 is much like asset P-0"),
    ],
)
def test_a_doubtful_row_is_kept_and_named(layout, changes, doubt):
    sheet, form, name = spoilt(layout, changes)
    records = read(sheet, **form)
    assert records.rows == len(sheet)
    assert re.search(name + doubt, "\n".join(records.cautions), re.S)


def test_work_orders():
    records = read(ORDERS, **ORDER_FORM)
    assert list(records.lives["time"]) == [434, 597, 425, 592, 314, 468, 82]
    assert fitted(records) == pytest.approx((4.774, 551.3), rel=1e-4)
    assert records.cautions == ()


def test_an_order_left_open_is_named_even_if_no_machine_is_paired():
    form = ORDER_FORM | {"columns": {"failed": "reason"}}
    assert read(ORDERS, **form).cautions == ()
    (caution,) = read(ORDERS.replace("2021-03-15,seal leak", ","), **form).cautions
    assert caution.startswith("Line 2 (order '1'): 'removed' is blank, but its 'position' was")


def test_a_last_removal_with_a_reason_but_no_date_is_doubted():
    (caution,) = read(ORDERS + "planned", **ORDER_FORM).cautions
    assert caution.startswith("Line 8 (order '7'): 'planned' is elsewhere a reason for removal")


@pytest.mark.parametrize("no_date", ["00.00.0000", "9999-12-31 00:00", "In service", "NULL"])
def test_an_open_order_may_have_a_stand_in_for_its_removal(no_date):
    records = read(ORDERS.replace(",,", f",{no_date},"), **ORDER_FORM)
    assert (list(records.lives["time"][[4, 8]]), records.cautions) == ([425, 82], ())


@pytest.mark.parametrize("layout", ["lives", "repair log", GAPS])
def test_a_row_entered_twice_is_named(layout):
    sheet, form, _ = export(layout, np.random.default_rng(0))
    (caution,) = read(sheet.iloc[[0, 1, 1, *range(2, len(sheet))]], **form).cautions
    assert re.match("Line 4 .*an earlier line is the same", caution)


def test_dates_may_have_an_entry_age_and_gaps_may_not():
    rows = "fitted,removed,time,entry / 2020-01-01,2020-01-11,10,4"
    assert read(rows, "dates").lives.loc[2].to_dict() == {"time": 10, "failed": 1, "entry": 4}
    assert read(rows, GAPS).cautions[-1].startswith("'entry' is not used")


def test_running_units_need_the_close():
    with pytest.raises(ValueError, match=r"(?s)Line 4 .*Line 8 .*closed = "):
        read(ORDERS, **ORDER_FORM | {"closed": None})


def test_a_machine_may_hold_several_units():
    rows = (
        "machine,side,fitted,removed / T1,L,2023-01-01, / T1,R,2023-01-01,2023-01-11 / "
        "T1,R,2023-01-11,"
    )
    with pytest.raises(ValueError, match="several units at once"):
        read(rows, "dates", closed="2023-01-31")
    for machine in ["machine", "side"], None:
        records = read(rows, "dates", closed="2023-01-31", columns={"machine": machine})
        assert list(records.lives["time"]) == [30, 10, 20]


def test_a_total_and_a_cancelled_order_are_left_out_and_named():
    costs = iter([",cost", ",1210", ",980", ",", ",455", ",2130", ",1345", ","])
    rows = [row + next(costs) for row in ORDERS.split(" / ")]
    rows += ["8,B,2023-11-01,,Cancelled,", "Total,,,,,6120"]
    form = ORDER_FORM | {"meaning": ORDER_FORM["meaning"] | {"cancelled": "skip"}}
    records = read(" / ".join(rows), **form)
    assert fitted(records) == pytest.approx((4.774, 551.3), rel=1e-4)
    assert [caution[:7] for caution in records.cautions] == ["Line 10", "Line 9 "]


def test_each_machine_has_its_own_meter():
    records = read("machine,time / A,14 / B,5 / ,31 / a,31", METER)
    assert list(records.lives["time"]) == [14, 5, 26, 17]


def test_a_meter_need_not_start_at_zero_and_may_be_changed():
    rows = "time,failed / 5000,new / 5014,x / 5031,x / 5043,x / 3,new / 12,x"
    with pytest.raises(ValueError, match=r"(?s)Line 6 .*cannot fall.*'start'"):
        read(rows, METER, meaning={"x": 1, "new": 0})
    (caution,) = read(rows.partition(" / 3,")[0], METER, meaning={"x": 1, "new": 0}).cautions
    assert re.match(r"(?s)Line 2 .*no later life is over 17.*'start'", caution)
    records = read(rows, METER, meaning={"x": 1, "new": "start"})
    assert (list(records.lives["time"]), records.cautions) == ([14, 17, 12, 9], ())
    assert list(read("time / 0 / 14 / 31", METER).lives["time"]) == [14, 17]


@pytest.mark.parametrize(
    "machine",
    [list("AAAABBB"), ["A", " ", "", "a ", "B", '"', '"'], [1, None, None, None, 2, None, None]],
)
def test_a_log_may_name_each_machine_once(machine):
    time, failed = [400, 700, 900, 1000, 500, 750, 800], [1, 1, 1, 0, 1, 1, 0]
    records = read({"machine": machine, "time": time, "failed": failed}, "repair log")
    assert fitted(records) == pytest.approx((2.555967, 634.851), rel=1e-6)


@pytest.mark.parametrize("ages", [[4, 7, 7, 9], [7, 4, 7, 7, 10, 10]])
def test_ties_in_a_log_give_the_power_laws_own_fit(ages):
    shape = len(ages) / np.log(np.divide(10, ages)).sum()
    records = read({"time": [10, *ages], "failed": [0] + [1] * len(ages)}, "repair log")
    assert fitted(records) == pytest.approx((shape, 10 / len(ages) ** (1 / shape)), rel=1e-7)


@pytest.mark.parametrize("last", ["500,0,1", "500,0,0", "500,0,", "500,1,0"])
def test_a_count_in_a_log_is_the_number_of_failures(last):
    rows = f"time,failed,count / 100,1,1 / 200,1,2 / 300,1,4 / 400,1,8 / {last}"
    shape = 15 / (np.log(500 / np.array([100, 200, 300, 400])) @ [1, 2, 4, 8])
    truth = shape, 500 / 15 ** (1 / shape)
    assert fitted(read(rows, "repair log")) == pytest.approx(truth, rel=1e-6)


@pytest.mark.parametrize(
    "rows",
    [
        "time,censored,entry / 4,0,2 / 7,0, / 7,0, / 10,1,",
        "time,censored,entry,fitted / 2020-01-05,0,2020-01-03,2020-01-01 / 2020-01-08,0,, / "
        "2020-01-08,0,, / 2020-01-11,1,,",
    ],
)
def test_a_log_may_begin_late(rows):
    _, scale = fitted(read(rows, "repair log"), shape=2)
    assert scale == pytest.approx(np.sqrt((10**2 - 2**2) / 3))


@pytest.mark.parametrize(
    ("rows", "watched", "doubted"),
    [
        ("2020-01-05,leak / 2020-01-08,sold", 7, True),
        ("2020-01-03,service / 2020-01-05,leak / 2020-01-08,service", 10, False),
        ("2020-01-05,leak", 10, False),
    ],
)
def test_a_dated_log_runs_to_the_close_unless_its_last_row_ends_it(rows, watched, doubted):
    rows = "fitted,time,failed / " + " / ".join(f"2020-01-01,{row}" for row in rows.split(" / "))
    meaning = {"leak": 1, "sold": 0, "service": 0}
    records = read(rows, "repair log", meaning=meaning, closed="2020-01-11")
    assert fitted(records, shape=2)[1] == pytest.approx(watched)
    assert bool(records.cautions) == doubted


def test_a_dated_log_may_have_rows_that_only_give_a_start():
    rows = "machine,fitted,time / A,2020-01-01, / A,,2020-01-05"
    assert fitted(read(rows, "repair log"), shape=2)[1] == pytest.approx(4)
    never_failed = rows + " / B,2020-01-03,"
    with pytest.raises(ValueError, match=r"(?s)Line 4 .*still running.*closed = "):
        read(never_failed, "repair log")
    records = read(never_failed, "repair log", closed="2020-01-11")
    assert fitted(records, shape=2)[1] == pytest.approx(np.hypot(10, 8))
    assert records.cautions == ()
    (caution,) = read(rows.replace("A,,", "A,2020-01-01,"), "repair log").cautions
    assert caution.startswith("Line 2 (machine 'A'): 'time' is blank")


@pytest.mark.parametrize(
    ("layout", "remedy"),
    [("repair log", "needs its start.*'fitted'"), ("lives", "'dates'"), (GAPS, "'repair log'")],
)
def test_dates_in_the_place_of_ages(layout, remedy):
    with pytest.raises(ValueError, match=f"'time' holds dates.*{remedy}"):
        read("time / 2020-03-01 / 2020-09-15 / 2021-01-20", layout)


def test_ages_given_as_gaps_and_a_close_with_no_dates_are_doubted():
    (caution,) = read({"time": [400, 650, 830, 950, 1040, 1100]}, GAPS).cautions
    assert "choose layout = 'repair log'" in caution
    (caution,) = read(LOG, "repair log", closed="2024-01-01").cautions
    assert caution.startswith("closed is not used")


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("5,1,6,1,0", "'from' is later than 'age'"),
        ("5,1,5,1,0", "'from' equals 'age' for a failure"),
        ("5,1,,1,0", "'from' is blank"),
        ("5,1,0,1.5,0", "'qty' holds '1.5'"),
        ("5,1,0,1,6", "'seen' is later than 'age'"),
        ("5,1,0,1,", "'seen' is blank"),
    ],
)
def test_the_other_columns_of_a_life_are_named_as_the_reader_names_them(row, fault):
    columns = {"time": "age", "entry": "from", "count": "qty", "last_working": "seen"}
    with pytest.raises(ValueError, match=rf"Line 5 \(age '5'\): {fault}"):
        read(f"Pumps /  / age,failed,from,qty,seen / 9,1,0,1,8 / {row}", columns=columns)


def test_many_wrong_rows_are_all_counted():
    with pytest.raises(ValueError, match=r"(?s)Line 6 .*line 7, 8, .* 106 and 95 more"):
        read({"time": -np.arange(1, 201)})
