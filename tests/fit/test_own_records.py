"""The page on own records does what it says, from its parameters alone."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import relcore as rc
from tests.fit.files import ORDER_FORM, ORDERS
from tests.fit.pages import cells, run
from tests.fit.test_kinds import COUNTED, HOSES

PAGE = list(cells("own_records"))
PROSE = "\n".join(source for source, is_code, _ in PAGE if not is_code)
EXAMPLES = re.findall(r"(?s)```text\n(.*?)```\n\n```python\n(.*?)```\n\n(.*?)(?:\n\n|\n#)", PROSE)
END = "## An example of each layout"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_layout_has_an_example():
    layouts = {re.search('layout = "(.*)"', parameters)[1] for _, parameters, _ in EXAMPLES}
    assert layouts == set(re.findall(r'\| \[`"(.*?)"`\]', PROSE))
    assert (len(layouts), len(EXAMPLES)) == (5, PROSE.count("```text"))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example[1].split('"')[1])
def test_an_example_gives_what_the_page_says(example, tmp_path, capsys):
    rows, copied, claims = example
    exec(copied, parameters := {})
    (tmp_path / parameters["file"]).write_text(rows)
    page = run("own_records", END, **parameters)
    text = capsys.readouterr().out
    shape, scale = re.search(r"shape is (\S+) and the scale ([\d.]*\d)", claims).groups()
    assert f"shape: {shape}, " in text
    assert f"scale: {scale}, " in text
    assert all(advice in text for advice in re.findall(r"Renew at age \d+", claims))
    assert page["records"].cautions == ()


def test_running_again_from_any_cell_gives_the_same_answer(tmp_path, capsys):
    (tmp_path / "orders.csv").write_text(ORDERS.replace(" / ", "\n"))
    page = run("own_records", END, file="orders.csv", unit="days", **ORDER_FORM)
    first = capsys.readouterr().out
    assert "shape: 4.77, " in first
    code = [source for source, is_code, tags in PAGE if (is_code and not tags) or "answer" in tags]
    for start in range(len(code)):
        exec("\n".join(code[start:]), page)
        assert first.endswith(capsys.readouterr().out)


def test_the_page_stays_short():
    def lines(hidden):
        code = (s for s, is_code, tags in PAGE if is_code and ("hide-input" in tags) == hidden)
        return sum(bool(line.strip()) for source in code for line in source.splitlines())

    assert lines(hidden=False) <= 65
    assert lines(hidden=False) + lines(hidden=True) <= 130


def test_the_first_and_last_lives_are_shown():
    rows = pd.DataFrame({"time": [1.25, *range(2, 50), 1234567]})
    page = run("own_records", "## Step 2", file=rows)
    assert re.search(r"(?s)50 in all.*1\.25.*1234567", page["shown"][0]["text/plain"])


def test_the_parameters_reach_the_reading_of_the_file(tmp_path):
    rows = "tag;Часы\nP1;1.200\nP2;3.100\nP3;1.810\n;\nTotal;6.110"
    (tmp_path / "a.csv").write_text(rows, "cp1251")
    form = {"file": "a.csv", "encoding": "cp1251", "columns": {"time": "Часы"}, "decimal": ","}
    for keep_all, ages in (False, [1200, 3100, 1810]), (True, [1200, 3100, 1810, 6110]):
        page = run("own_records", "## Step 2", keep_all=keep_all, **form)
        assert list(page["records"].lives["time"]) == ages
    form = {"layout": "dates", "unit": "days", "date_format": "%d/%m/%Y"}
    page = run("own_records", "## Step 2", file="fitted,removed\n1/1/2023,1/2/2023", **form)
    assert list(page["records"].lives["time"]) == [31]


def test_the_life_goes_on_into_a_pair_and_a_proof_test():
    page = run("own_records", END, family=stats.expon)
    load, exposure = 1 / 10, 1 / 20  # in mean lives
    assert page["pair"].unavailability() == pytest.approx(load**2 / (1 + load + load**2))
    assert page["unprotected"] == pytest.approx(1 + np.expm1(-exposure) / exposure)


def test_halving_the_cost_of_a_failure_lets_our_age_lose_money(capsys):
    run("own_records", "## Step 5", failure_cost=250)
    assert re.search(r"Saving at our age: -\d+% to \d+%", capsys.readouterr().out)


def test_units_pulled_just_before_failing_make_lives_too_long():
    lives = stats.weibull_min(2, scale=100).ppf(np.linspace(0.005, 0.995, 100))
    pulled = np.arange(100) % 2 == 1
    time = np.where(pulled, 0.98 * lives, lives)
    assert rc.fit_life(time, ~pulled).scale > 135
    assert rc.fit_life(time).scale == pytest.approx(100, rel=0.02)


def test_the_price_of_leaving_out_counts_or_inspections():
    counted = rc.fit_life(**COUNTED, count=[1, 2, 3, 40, 25])
    assert rc.fit_life(**COUNTED).scale / counted.scale == pytest.approx(0.2, abs=0.02)
    assert rc.fit_life(**HOSES | {"last_working": None}).shape > 3


def test_the_lives_from_another_library_give_the_ages_stated(capsys):
    code, ages = re.search(r"(?s)```python\n(weak = .*?)```\n\n(.*?)\n", PROSE).groups()
    exec(code, {"np": np, "stats": stats, "rc": rc})
    assert re.findall(r"\d+", capsys.readouterr().out) == re.findall(r"\d+", ages)
