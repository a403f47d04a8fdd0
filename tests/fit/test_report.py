"""The report gives one answer, says what forced it, and holds every caution."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import relbook as book
from tests.fit.files import LOG, read
from tests.fit.test_kinds import HOSES

AGEING = {"time": [14, 22, 30, 18, 35, 28, 21, 33, 7, 25]}
GAPS = {"time": [400, 250, 180, 120, 90, 60, 45, 30]}


def report(rows, layout="lives", **settings):
    """Return the report, and its text with no line breaks."""
    costs = {"failure_cost": 500, "planned_cost": 100}
    answer = book.report(read(rows, layout), **costs | settings)
    return answer, " ".join(str(answer).split())


def test_counted_inspections():
    answer, text = report(pd.DataFrame(HOSES).assign(count=lambda s: 1000 * s["count"], note="wet"))
    assert "Not used: 'note'. Of 40000 units, 13000 failed and 27000 are still running." in text
    assert text.endswith("Cautions None.")
    low, high = map(float, re.search(r"Best age, 95% limits: (\S+) to (\S+)", text).groups())
    assert 0.97 < low / answer.best.time < 1 < high / answer.best.time < 1.03


def test_a_row_that_stands_for_no_unit_is_not_the_oldest():
    _, text = report("time,failed,count / 1,1,3 / 2,1,4 / 3,1,5 / 4,1,5 / 4,0,200 / 50,1,0")
    assert "Their ages run from 1 to 4 days." in text
    assert "No record reaches the age 6.81" in text


@pytest.mark.parametrize(
    ("rows", "layout", "age"),
    [
        ("time,failed,count / 100,1,1 / 200,1,2 / 300,1,4 / 400,1,8 / 500,0,1", "repair log", 399),
        (GAPS, "times between repairs", 979),
    ],
)
def test_a_layout_of_repairs_chooses_minimal_repair(rows, layout, age):
    answer, text = report(rows, layout, failure_cost=100, planned_cost=1000)
    shape, scale = answer.fit.shape, answer.fit.scale
    assert answer.best.time == pytest.approx(scale * (10 / (shape - 1)) ** (1 / shape), rel=1e-5)
    assert re.search(f"spells.*Renew at age {age} .*Cost rate at our age.*Minimal repair", text)
    assert not re.search("(?i)run to failure|saving|new machine", text)


@pytest.mark.parametrize(
    ("rows", "settings", "caution"),
    [
        ("tag,time / P1,12 / P2,31 / P3,18 / , / Total,61", {}, "Line 6 .* is left out"),
        (GAPS, {"layout": "repair log"}, "The ages do not rise"),
        ({"time": [45000, 45100, 45300, 45500]}, {}, "only a sliver of ages"),
        (LOG, {"layout": "repair log", "family": stats.lognorm}, "falls again"),
        (AGEING, {"minimal_repair": True}, "Each row is read as a new machine"),
        ({"time": [3, 5, 9]}, {}, "under ten failures"),
    ],
)
def test_every_caution_is_in_the_report_and_none_is_a_warning(rows, settings, caution, recwarn):
    _, text = report(rows, **settings)
    assert re.search(f"Cautions .*{caution}", text)
    assert not recwarn


def test_records_that_set_no_limits_say_so():
    rows = {"time": [2, 4] * 2, "failed": [1, 1, 0, 0], "count": [2, 3, 8, 7], "last_working": 0}
    _, text = report(rows)
    assert "No limits can be given" in text
    assert not re.search(r"\b(inf|nan)\b", text)


def test_one_failure_leaves_the_decision_open():
    _, text = report({"time": [5, 9], "failed": [1, 0], "count": [1, 30]})
    assert re.search("or later, or never.*our age: below -100%.*too narrow", text)


def test_an_assumed_shape_is_named_with_what_it_could_cost():
    _, text = report("time,failed,count / 440,1,1 / 550,1,1 / 900,0,30", shape=3)
    assert "the Weibull family and a shape of 3" in text
    assert "Greatest saving" not in text
    assert re.search(r"The shape was assumed.*If it is really 1\.5, .*: -25%", text)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"family": stats.expon}, "does not age: this family"),
        ({"family": stats.expon, "minimal_repair": True}, "does not age: this family"),
        ({"family": stats.lognorm, "minimal_repair": True}, "in the end: this family"),
        ({"shape": 1}, "the assumed shape"),
        ({"shape": 1.1, "family": stats.gamma}, "the assumed shape"),
        ({"failure_cost": 100}, "these costs"),
        ({"failure_cost": 0, "shape": 2}, "these costs"),
    ],
)
def test_an_answer_that_no_records_could_change_names_its_cause(settings, cause):
    answer, text = report(AGEING, **settings)
    assert answer.best.time == np.inf
    assert f"{cause} can give no other answer" in text
    assert not re.search(r"Every plausible|\bnan\b", text)


def test_records_that_show_no_ageing_are_credited_with_the_answer():
    _, text = report({"time": np.geomspace(1, 1e5, 12).round()})
    assert "Every plausible life of this family says: run to failure" in text
    assert "no other answer" not in text


@pytest.mark.parametrize("cost", [(1, 200), "500", -1, np.nan])
@pytest.mark.parametrize("name", ["failure_cost", "planned_cost"])
def test_a_bad_cost_is_named_as_on_the_page(name, cost):
    with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
        report(LOG, "repair log", **{name: cost})
