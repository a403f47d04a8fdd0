"""Which columns are used, what their words mean, and which unused ones draw a caution."""

import numpy as np
import pandas as pd
import pytest

from tests.fit.files import LOG, ORDER_FORM, ORDERS, fitted, read
from tests.fit.test_kinds import COUNTED, HOSES

HOURS, RUNNING = [11, 17, 20, 26, 31, 38, 5, 40], np.array([0, 0, 0, 0, 0, 0, 1, 1])


@pytest.mark.parametrize(
    ("status", "columns"),
    [
        ({"Censored": RUNNING}, {}),
        ({"censored": RUNNING == 1}, {}),
        ({"cens": RUNNING}, {"censored": "cens"}),
        ({"Suspended": RUNNING}, {"suspended": "Suspended"}),
        ({"failed": 1.0 - RUNNING, "censored": RUNNING}, {}),
        ({"failed": ["?"] * 8, "cens": RUNNING}, {"censored": "cens"}),
        ({"uncensored": 1 - RUNNING}, {"failed": "uncensored"}),
        ({"not censored": 1 - RUNNING}, {"status": "not censored"}),
        ({"failed": 1 - RUNNING, "country": "UK", "failure mode": "wear", "last name": "X"}, {}),
    ],
)
def test_either_kind_of_status_is_read_without_a_caution(status, columns):
    records = read({"hours": HOURS} | status, columns={"time": "Hours"} | columns)
    assert fitted(records) == pytest.approx((2.509327, 30.67761), rel=1e-6)
    assert records.cautions == ()


@pytest.mark.parametrize(
    ("role", "heading", "meant"),
    [
        *(("failed", h, "censored") for h in ("censored", "cens", "Suspended", "is_censored")),
        ("failed", "Still running", "censored"),
        ("censored", "failure", "failed"),
    ],
)
def test_a_heading_paired_with_its_opposite_draws_a_caution(role, heading, meant):
    rows = {"time": HOURS, heading: RUNNING if meant == "censored" else 1 - RUNNING}
    (caution,) = read(rows, columns={role: heading}).cautions
    assert f"pair it with '{meant}'" in caution
    assert read(rows, columns={meant: heading}).lives["failed"].sum() == 6


@pytest.mark.parametrize("odd", [2, -1, "yes", None])
def test_other_codes_for_censoring_are_refused(odd):
    with pytest.raises(ValueError, match="censored must be 1 or 0"):
        read({"time": HOURS, "censored": [odd, *RUNNING[1:]]})


@pytest.mark.parametrize(
    ("cells", "meaning"),
    [
        ([" Seal  LEAK", "sold", "Größe"], {"SEAL leak ": 1, "Sold": 0, "GRÖSSE": True}),
        (["x", "", "X"], {"x": 1, "blank": 0}),
        (["x", "n/a", "X"], {"x": 1, "": 0}),
        ([2, None, 2], {2: 1, None: 0}),
        (["02", "1", "2.0"], {"2": 1, 1: 0}),
    ],
)
def test_a_status_in_words_codes_or_blanks(cells, meaning):
    records = read({"time": [3, 5, 9], "failed": cells}, meaning=meaning)
    assert list(records.lives["failed"]) == [1, 0, 1]


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"layout": "orders"}, "layout must be one of"),
        ({"columns": {"cuont": "why"}}, "no role 'cuont'.*'why'"),
        ({"columns": {"machine": "why"}}, "no role 'machine'"),
        ({"columns": {"failed": "broken"}}, "no column is headed 'broken'.*'why'"),
        ({"columns": {"time": None}}, "no column has the role 'time'"),
        ({"columns": ["time"]}, "columns must hold pairs"),
        ({"meaning": {2: 1}}, "Add 'failed': 'why' to columns"),
        ({"meaning": {2: "yes"}}, "meaning gives 2 the value 'yes'"),
        ({"meaning": {"A": 1, "a": 0}}, "two values"),
        ({"columns": {"failed": "why"}, "meaning": {2: 1}}, r"give each of \['1'\]"),
        ({"columns": {"failed": "why"}, "meaning": {1: 0, 2: 0}}, "no row is a failure"),
    ],
)
def test_a_mistake_in_the_parameters_is_named(form, message):
    with pytest.raises((ValueError, TypeError), match=message):
        read("time,why / 3,1 / 5,2 / 9,2", **form)


@pytest.mark.parametrize("heading", ["Last working", "LAST-WORKING", "last_working"])
def test_a_heading_names_its_role_however_its_words_are_joined(heading):
    records = read(pd.DataFrame(HOSES).rename(columns={"last_working": heading}))
    assert fitted(records)[0] == pytest.approx(1.821262)


@pytest.mark.parametrize(("role", "heading"), [("entry", "entry age"), ("last_working", "last ok")])
def test_unused_ages_draw_a_caution(role, heading):
    (caution,) = read({"time": HOURS, "failed": 1 - RUNNING, heading: np.arange(8) / 2}).cautions
    assert f"pair it with {role!r}" in caution


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *(
            (heading, [1, 2, 3, 40, 25])
            for heading in ("freq", "weight", "number", "units", "n_events", "No. of pumps", "stk")
        ),
        *((heading, [1, 2, 3, 40, 25]) for heading in ("No.", "machines", "batch size")),
        ("number failed", [1, 2, 3, 0, 0]),
        ("qty", [1, 2, 3, 4, 5]),
        ("n", [100, 200, 300, 4000, 2500]),
        ("other", [1, 1, 1, 40, 40]),
        ("other", [2, 2, 2, 40, 40]),
        ("other", [5] * 5),
        ("other", ["", 2, "", 40, 25]),
        ("other", ["1 off", "2 off", "3 off", "40 off", "25 off"]),
    ],
)
def test_unused_counts_draw_a_caution(heading, cells):
    (caution,) = read(COUNTED | {heading: cells}).cautions
    assert caution.startswith(f"{heading.lower()!r} is not used, and could hold counts")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("other", [1, 0, 1, 0, 0]),
        ("other", [-1, 1, 1, -1, 1]),
        ("other", ["true", "false", "true", "true", "false"]),
        ("other", ["x", "", "x", "", ""]),
        ("zustand", ["defekt", "defekt", "läuft", "defekt", "läuft"]),
        ("reason", ["wear", "leak", "sold", "crack", "moved"]),
        ("comments", ["wear", "leak", "planned", "crack", "still running"]),
    ],
)
def test_an_unused_status_draws_a_caution(heading, cells):
    (caution,) = read({"time": COUNTED["time"], heading: cells}).cautions
    assert f"{heading!r} is not used, and could hold a status" in caution


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("type", ["CM", "CM", "PM", "", ""]), ("suspended", [0, 0, 1, 1, 1])],
)
def test_a_second_status_that_denies_a_failure_names_its_row(heading, cells):
    (caution,) = read(COUNTED | {heading: cells}).cautions
    assert caution.startswith("Line 4 (time '500'): it counts as a failure")


@pytest.mark.parametrize("status", [{}, {"failed": COUNTED["failed"]}])
@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("other", ["P1", "P2", "P3", "P4", "P5"]),
        ("other", ["UK"] * 5),
        ("unit", [1, 2, 3, 4, 5]),
        ("Order No.", [3, 7, 8, 12, 19]),
        ("auftrag", [400123, 400177, 400190, 400355, 400871]),
        ("kosten", [1200, 350, 980, 75, 4100]),
        ("Cost", [12, 15, 12, 0, ""]),
        ("position", [1, 1, 2, 2, 2]),
        ("comments", ["noisy", "", "", "noisy", ""]),
        ("entered by", ["AB", "AB", "CD", "AB", "CD"]),
        ("qty", [1] * 5),
        ("No.", [1, 2, 3, 4, 5]),
        ("Number", [45026, 45051, 45100, 45230, 45231]),
        ("spares", [120, 15, 480, 95, 310]),
        ("cycle count", [12, 15, 12, 3, 9]),
    ],
)
def test_other_columns_draw_none(heading, cells, status):
    assert read({"time": COUNTED["time"], heading: cells} | status).cautions == ()


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("shift", ["PM", "AM", "PM", "AM", "AM"]), ("comment", ["planned late", "", "", "", "ok"])],
)
def test_a_remark_does_not_contradict_a_status(heading, cells):
    assert read(COUNTED | {heading: cells}).cautions == ()


@pytest.mark.parametrize(("word", "cautions"), [("Closed", 0), ("Planned", 1)])
def test_a_status_that_only_says_which_orders_are_open_is_not_needed(word, cautions):
    rows = f"fitted,removed,status / 2020-01-01,2020-02-01,{word} / 2020-02-01,,Open"
    assert len(read(rows, "dates", closed="2020-03-01").cautions) == cautions


def test_work_orders_with_their_reason_or_quantity_unused():
    (caution,) = read(ORDERS, "dates", closed="2024-01-01").cautions
    assert caution.startswith("'reason' is not used, and could hold a status")
    quantities = iter([",qty", ",2", ",1", ",1", ",2", ",1", ",1", ",1"])
    rows = " / ".join(row + next(quantities) for row in ORDERS.split(" / "))
    (caution,) = read(rows, **ORDER_FORM).cautions
    assert caution.startswith("'qty' is not used, and could hold counts")


@pytest.mark.parametrize("heading", ["truck", "lkw"])
def test_the_gaps_of_several_machines_are_not_joined_in_silence(heading):
    rows = LOG.replace("machine", heading)
    (caution,) = read(rows, "times between repairs").cautions
    assert "pair it with 'machine'" in caution


def test_only_a_used_column_must_settle_its_thousands_mark():
    rows = 'time,price / "1,200","1,500" / 870,"2,250"'
    with pytest.raises(ValueError, match="decimal="):
        read(rows)
    assert list(read(rows, decimal=".").lives["time"]) == [1200, 870]
    assert list(read(rows.replace('"1,200"', "1200")).lives["time"]) == [1200, 870]
