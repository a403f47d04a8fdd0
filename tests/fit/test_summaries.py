"""``read_table`` keeps every record, and lets no summary or note pass for one in silence."""

import numpy as np
import pandas as pd
import pytest

from relcore import AgeReplacement, fit_life
from tests.fit import sheets
from tests.fit.sheets import LABELS, lines, rates, reading, records, with_blank_rows

FOUR = "A,120 / B,340 / C,560 / D,410"
NAMES = "Alpha,120 / Bravo,340 / Charlie,560 / Delta,410"
PUMPS = "tag,time,failed / P1,1200,1 / P2,2350,1 / P3,3100,0 / P4,4480,1"
LONE = "time / 410 / 1150 / 780 / 2260 / 930"
AGES = 1520, 2310, 870, 3105, 1985, 2740, 1190, 3420
CODED = " / ".join(f"P-{101 + i},{age}" for i, age in enumerate(AGES))
NUMBERED = " / ".join(f"{1 + i},{age}" for i, age in enumerate(AGES))
NAMED = " / ".join(f"{name},{age}" for name, age in zip(sheets.NAMES, AGES, strict=False))
STATUS = "unit,time,status / North pump,1520,Failed / South pump,2310,Failed / Booster,870,Failed"


def fitted(table):
    return fit_life(table["time"], table.get("failed"))


def best_age(table):
    life = fitted(table).distribution
    return AgeReplacement(life, failure_cost=5, planned_cost=1).optimize().time


@pytest.mark.parametrize(
    ("rows", "left_out"),
    [
        *((f"{FOUR} / {label},1430", [6]) for label in ("Total hours", "Gesamt", "合計")),
        (f"{NAMES} / Total hours,1430", [6]),
        (f"Grand total:,1430 / {NAMES}", [2]),
        (f'{FOUR} / Total,"1,430"', [6]),
        (f"{FOUR} / Total,1500", [6]),
        (f"{FOUR} / Total,1430 / Average,357.5", [6, 7]),
        *((f"{FOUR} / {label},1430", [6]) for label in ("Yhteensä", "")),
        (f"Fleet,1430 / {FOUR}", [2]),
        (f",- / {FOUR}", [2]),
        (f"{FOUR} / Razem,1430 / Średnia,357.5 / Liczba,4", [6, 7, 8]),
        ("Total north,460 / A,120 / B,340 / Total south,970 / C,560 / D,410", [2, 5]),
        ("A,120 / B,340 / Subtotal,460 / C,560 / D,410 / Subtotal,970 / Total,1430", [4, 7, 8]),
        ("A,120 / B,340 / Page 1 of 2 / unit,time / C,560 / D,410", [4, 5]),
        (f"{NAMES} / , / Notes:, / Hours are from the meter,", [7, 8]),
        (f",[h] / {FOUR} / # checked, twice, by me / (continued)", [2, 7, 8]),
    ],
)
def test_a_sure_summary_or_note_is_left_out_and_named(rows, left_out):
    read = reading(f"unit,time / {rows}")
    pd.testing.assert_series_equal(read.table["time"], pd.Series([120, 340, 560, 410], name="time"))
    assert (read.left_out, read.kept) == (left_out, [])
    assert read.messages.count("keep_all=True") == len(left_out)

    everything = reading(f"unit,time / {rows}", keep_all=True, decimal=".")
    assert (len(everything.table), everything.messages) == (4 + len(left_out), "")


@pytest.mark.parametrize(
    ("rows", "left_out"),
    [
        (f"{CODED} / ,17140", [10]),
        (f"{NUMBERED} / Average,2142.5", [10]),
        (f"{NUMBERED} / ,17140 / ,2142.5", [10, 11]),
        (f"{NUMBERED} / MTBF,2500", [10]),
        (f"{NAMED} / ,17140", [10]),
        (f"{NAMED} / Average,2143", [10]),
        (f"{NAMED} / Mean,2142 / Total,17143", [10, 11]),  # added before rounding
        (f"{CODED} / ,17143", [10]),
        (f"{CODED} / Mittelwert,2142.5 / Yhteensä,17140", [10, 11]),
        (f"{NAMED} / Total,17140 / Max,3420 / Count,8 / Std dev,916.7", [10, 11, 12, 13]),
        (f"{NAMED} / Total Energies,17140", [10]),
    ],
)
def test_a_sum_or_mean_whose_label_agrees_does_not_reach_the_fit(rows, left_out):
    read = reading(f"unit,time / {rows}")
    assert (read.left_out, read.kept) == (left_out, [])
    assert fitted(read.table).shape == pytest.approx(2.787, abs=5e-4)


@pytest.mark.parametrize(
    "rows",
    [
        f"{CODED} / spare,17141",
        f"{NAMED} / Total Energies,17141",
        f"{CODED} / ,17146",  # Rounding eight terms and their sum explains 4.5 at most.
        f"{CODED} / spare,2144",
        f"{CODED} / ,2144",
        f"{NAMED} / Average,2144",
        "P1,100 / P2,200 / P3,300 / ,600",  # exact, but so round that it may be chance
        "Alpha,100 / Bravo,200 / Charlie,300 / Total Energies,600",
        "P1,100 / P2,200 / P3,600 / spare,300",
    ],
)
def test_a_sum_or_mean_that_is_inexact_or_may_be_chance_removes_no_row(rows):
    read = reading(f"unit,time / {rows}")
    assert (len(read.table), read.left_out) == (rows.count("/") + 1, [])


@pytest.mark.parametrize(
    "name", ["Raw water pump", "Pump of the weir", "Boiler feed unit", "(spare)", "# 4"]
)
@pytest.mark.parametrize("after", ["", " / Jockey,990,Failed", " / End of report,,"])
def test_a_running_unit_without_its_age_is_kept_and_the_fit_asks_for_it(name, after):
    table = reading(f"{STATUS} / {name},,Running{after}").table
    assert (table["unit"][3], len(table)) == (name, 4 + ("Jockey" in after))
    with pytest.raises(ValueError, match="time"):
        fit_life(table["time"], table["status"] == "Failed")


@pytest.mark.parametrize(
    "text",
    [
        "unit,time / North pump,1520 / Booster,870 / Sump,310 / Raw water pump,",
        "unit,time / Alpha,1520 / Bravo,870 / Sump,310 / Cooling tower fan, / Echo,95",
        "unit,time / Feed pump 1,1520 / Feed pump 2,870 / Feed pump 3,310 / Feed pump 4,",
        "time,status / 1520,Failed / 870,Failed / 310,Failed / ,Out of service / 95,Failed",
        f"unit,time / {NAMES} / , / Echo,",
        f"unit,time / {FOUR} / spare,",
        "unit,time,status / P1,120,worn / P2,340,worn / P3,560,worn / P4,410,worn / spare,1430,new",
        "unit,on,time / A,1.1.20,120 / B,2.1.20,340 / C,3.1.20,560 / D,4.1.20,410 / ,5.1.20,1430",
        "duty,time,status / light,100,worn / heavy,200,worn / light,600,worn / average,300,worn",
        "duty,time,failed / light,100,0 / heavy,200,0 / light,600,0 / average,,0",
        "failure,time / None,100 / None,200 / Total,300 / None,500 / None,150",
        "machine,time / M1,100 / M2,200 / M3,400 / ,250 / M4,150 / ,1100",
        "fitted,removed,cost / 6 Jan 2020,2 Feb 2021,300 / 2 Feb 2021,3 May 2022,90 / 3 May 2022,,",
        "unit,time / A,1e308 / B,1e308 / C,1e308 / D,1e-320 / E,1e308",
    ],
)
def test_a_row_with_one_sign_or_with_the_cells_of_a_record_is_kept(text):
    read = reading(text)
    assert (len(read.table), read.left_out) == (text.count("/") - text.count("/ , /"), [])


@pytest.mark.parametrize(
    "rows",
    [
        *("Source: CMMS,,", "Page 1,,", "* estimated,,", "All values in hours.,,"),
        *("End of report,,", "Alle Werte wurden dort abgelesen,,", ",, / Confidential,,"),
        *("Total,5690, / Confidential,,", "Notes:,, / Confidential,,", "Mean,1567,"),
    ],
)
def test_closing_notes_are_left_out_even_among_long_names(rows):
    read = reading(f"{STATUS} / Raw water pump,990,Running / {rows}")
    assert (list(read.table["time"]), read.kept) == ([1520, 2310, 870, 990], [])


CLASSES = "failure,time / Total,410 / None,1150 / Total,780"
WORN = "unit,time,status / P1,120,worn / P2,340,worn / P3,560,worn / P4,410,worn"
ORDERS = "Alpha,120,see 1 / Bravo,340,see 2 / Echo,560, / Total Energies,90, / Golf,625,"


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        # A title at the foot needs no rare sum, unless it is also a class.
        ("unit,time / Alpha,100 / Bravo,200 / Charlie,300 / Total,600", [5]),
        ("failure,time / Total,100 / None,200 / Total,400 / Total,700", []),
        (f"{CLASSES} / None,935 / Total,3275", [6]),
        ("duty,time / light,127 / heavy,310 / heavy,289 / average,92 / Sum,818", [6]),
        # An unlike label and an empty cell allow for rounding.
        (f"{WORN} / Yhteensä,1431,", [6]),
        ("unit,time / M1,120 / ,340 / ,560 / ,410 / M2,95 / ,230 / Yhteensä,1755", [8]),
        # A title alone removes no row that could be a record.
        ("unit,time,status / 1,120,worn / 2,340,worn / 3,560,worn / Total,410,worn", []),
        ("unit,time / 1,120 / 2,340 / 3,560 / 4,average", []),
        ("duty,time / A,120 / A,340 / B,560 / average,410", []),
        # A unit may be added below the total, and its age may be the longest again.
        (f"unit,time / {FOUR} / Total,1430 / E,560", [6]),
        (f"{WORN} / Total,1430, / spare,560,worn", [6]),
        (f"unit,time / Total,1990 / {NAMES} / Mean St pump,560", [2]),
        # A remark is no label.
        ("unit,time,remarks / 1,120,worn / 2,340,worn / 3,560,worn / 4,,total loss / ,1020,", [6]),
        ("unit,time,why / P1,120,a / P2,340,a / P3,560,a / Mean St pump,410,a / ,1430,", [6]),
        (f"unit,time,remarks / {ORDERS} / ,1735,", [7]),
        # A note is known by its words, unless the units' names have them too.
        ("unit,time / 1,120 / 2, / 3,560 / 4,410 / Page 1 of 2,", [6]),
        ("unit,time / Head of line,120 / Alpha,340 / Bravo,560 / Foot of hill,", []),
    ],
)
def test_a_sign_counts_only_where_the_records_do_not_share_it(text, left_out):
    assert reading(text).left_out == left_out


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("duty,time / Average,360 / light,120 / light,340 / heavy,560 / heavy,410", [2]),
        (f"unit,time / Max,95 / {NAMES} / Total,1525 / Anzahl,5 / Max,560", [8]),
    ],
)
def test_a_statistic_that_could_be_a_name_is_kept_and_named(text, kept):
    assert reading(text).kept == kept


def test_a_life_that_adds_up_by_chance_does_not_hide_the_total():
    read = reading("unit,time / P1,152 / P2,31 / P3,77 / P4,260 / P5,190 / P6,88 / ,798")
    assert (read.left_out, read.kept) == ([8], [5])


def test_following_the_warning_brings_back_a_record_that_looks_like_a_total():
    text = "failure,time / Partial,410 / None,1150 / Partial,780 / Total,2340"
    assert "keep_all=True" in reading(text).messages
    assert list(reading(text, keep_all=True).table["time"]) == [410, 1150, 780, 2340]


def test_summaries_and_notes_do_not_reach_the_advice():
    total = reading(f"unit,time / {FOUR} / Total hours,1430")
    assert best_age(total.table) == pytest.approx(199, abs=0.5)

    five = "pump,time / A,410 / B,1150 / C,780 / D,2260 / E,930"
    table = reading(f"{five} / , / Number of failures,5 / Std dev,700.1").table
    assert fitted(table).shape == pytest.approx(1.9034, abs=5e-5)
    assert best_age(table) == pytest.approx(655, abs=0.5)

    fit = fitted(
        reading(f"{PUMPS} / ,, / Notes:,, / Hours are from the meter,, / MTBF,3710,").table
    )
    assert (fit.shape, fit.scale) == pytest.approx((2.2876, 3502.5), rel=3e-5)


def test_classes_called_average_or_total_reach_the_advice():
    heavy = "duty,time,failed / heavy,210,1 / heavy,340,1 / heavy,125,1"
    duties = reading(f"{heavy} / average,774,1 / average,912,0 / average,655,1")
    assert fitted(duties.table).scale == pytest.approx(615, abs=0.5)
    first = "failure,time,failed / Partial,410,1 / Total,1150,1 / None,2600,0"
    failures = reading(f"{first} / Partial,780,1 / Total,2260,1 / Total,930,1")
    assert best_age(failures.table) == pytest.approx(1104, abs=0.5)
    assert duties.messages == failures.messages == ""


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("time / 120 / 340 / 560 / 410 / 1430", [6]),
        ("time / 120 / 340 / 560 / 1020 / 410 / 200 / 90 / 700", [5, 9]),
        ("time / 152 / 31 / 77 / 260 / 190 / 88 / 45", [5]),
        ("unit,time / Alpha,152 / Bravo,31 / Charlie,77 / Delta,260 / Echo,190 / Golf,88", [5]),
        ("time,failed / 120,1 / 340,1 / 560,0 / 410,1 / 1430,3", [6]),
        ("time,failed / 120,1 / 340,1 / 560,0 / 410,1 /  / 357.5,0.75", [7]),
        ("time,failed,remarks / 120,1, / 340,1,worn / 560,0, / 410,1, / 182,,Spread", [6]),
        (f"{LONE} /  / 1106", [8]),
        (f"{LONE} / ------ / 700", [8]),
        (f"{LONE} / Mean: 1106", [7]),
        (f"{LONE} / (3000) / More than 3000", [7, 8]),
        ("unit,time / North, / A,120 / B,340 / South, / C,560 / D,410", [2, 5]),
        (f"unit,time / {FOUR} / E,1430", [6]),
        *(
            (f"unit,time / {FOUR} / {label},357", [6])
            for label in ("Mittelwert", "Max", "B10 life")
        ),
        (f"unit,time / {FOUR} / Fleet,1431", [6]),  # added before rounding
        (f"unit,time / {NAMES} / Fleet,1430", [6]),
        (f"unit,time / Total,1500 / {NAMES}", [2]),
        ("unit,time / A,120 / B,340 / North,460 / C,560 / D,410 / South,970", [4, 7]),
        ("unit,time / A,10 / B,20 / spare,30", [4]),
        ("unit,time,failed / A,10,1 / B,20,1 / spare,30,1", [4]),
        ("unit,time / P1,12 / P2,31 / P3,18 / spare,61", [5]),
        ("duty,time / light,12 / heavy,31 / light,18 / average,61", [5]),
        ("failure,time / Partial,410 / None,1150 / Partial,780 / Total,930", [5]),
        (f"{PUMPS} / Mean St pump,500,0 / P5,90,1", [6]),
        (f"{PUMPS} / spare,,", [6]),
        (f"{PUMPS} / Printed,2024-01-01, / Pump report,,Page 2 / P5,90,1", [6, 7]),
        ("unit,time / North, / Alpha,12 / Bravo,34 / South, / Charlie,56 / Delta,41", [2, 5]),
    ],
)
def test_a_row_that_may_be_a_record_is_kept_and_named(text, kept):
    read = reading(text)
    assert len(read.table) == sum(bool(row.strip("-")) for row in text.split(" / ")[1:])
    assert (read.left_out, read.kept) == ([], kept)
    assert "may be a summary or a note" in read.messages


@pytest.mark.parametrize(
    "text",
    [
        "time / 10 / 20 / 30",
        "time / 30 / 20 / 10",
        "time / 17 / 28 / 45 / 73",
        "time / 10 / 20 / 30 / 60",
        "time / 12 / 15 / 20 / 47 / 52 / 60",
        "time / 1 / 1 / 2 / 4 / 8",
        "unit,time / 1,10 / 2,20 / 3,30",
        "unit,time / A,100 / B,200 / C,300 / D,600",
        "time,failed / 120,1 / 340,1 / 560,0 / 410,1 / 1430,1",
        "last_working,time,failed,count / 0,1,1,2 / 1,2,1,5 / 2,3,1,6 / ,3,0,13",
        "machine,time / A,100 / ,200 / ,300 / B,150 / ,400",
        "machine,time / A,100 / ,250 / B,150 / ,420",
        "unit,time / Max,10 / Total Energies,25 / Sump,30 / Mean Well,61",
        "duty,time / light,10 / average,25 / heavy,32 / average,61 / light,40",
        "duty,unit,time / light,P1,12 / heavy,P2,31 / light,P3,18 / total,P4,50",
        "time,remarks / 10,worn / 10,total loss / 20,",
        "time,status / 12,failed / 31,failed / 18,failed / 50,running",
        "fitted,removed / 1.1.2019,1.3.2020 / 1.7.2019,1.2.2021 / 1.4.2020,1.1.2022 / 1.6.2021,",
        f"{PUMPS} / P5,, / P6,90,",
    ],
)
def test_records_that_only_look_odd_pass_in_silence(text):
    read = reading(text)
    assert (len(read.table), read.messages) == (text.count("/"), "")


@pytest.mark.parametrize(
    ("label", "verdict"), [("Subtotal", "left_out"), ("Välisumma", "left_out"), ("P99", "kept")]
)
def test_every_subtotal_of_a_long_file_is_named_and_no_record_is(label, verdict):
    for rng in map(np.random.default_rng, range(10)):
        time, failed = (100 * rng.weibull(1.5, 60)).round(1), rng.integers(2, size=60)
        rows = [f"P{i};{time[i]};{failed[i]}" for i in range(60)]
        clean = reading("\n".join(["unit;time;failed", *rows]).replace(".", ","))
        assert (list(clean.table["time"]), clean.messages) == (list(time), "")
        for end in range(60, 0, -6):
            part = slice(end - 6, end)
            rows.insert(end, f"{label};{time[part].sum():.1f};{failed[part].sum()}")
        read = reading("\n".join(["unit;time;failed", *rows]).replace(".", ","))
        assert list(read.table["time"][read.table["unit"] != label]) == list(time)
        assert getattr(read, verdict) == read.left_out + read.kept == list(range(8, 72, 7))
        assert read.messages.endswith("line 43, 50, 57, 64, 71.")


@pytest.mark.parametrize("kind", LABELS)
def test_clean_files_lose_no_row_and_seldom_draw_a_warning(kind):
    lost, warned = rates(kind, 20)
    assert lost == 0
    assert warned <= (0.1 if "with" in kind else 0)


@pytest.mark.parametrize("kind", LABELS)
def test_blank_rows_among_records_change_nothing(kind):
    rng = np.random.default_rng(1)
    for _ in range(3):
        rows = lines(records(kind, rng))
        plain, spaced = reading("\n".join(rows)), reading("\n\n".join(rows))
        assert len(spaced.kept) == len(plain.kept)
        groups = reading("\n".join(with_blank_rows(rows, rng)))
        last = reading("\n".join([*rows[:-1], "", rows[-1]]))
        assert spaced.table.equals(plain.table) and groups.table.equals(plain.table)
        assert last.table.equals(plain.table)
        if kind in ("codes", "dates"):
            assert groups.messages == last.messages == ""


SUMMARIES = {
    "Total": np.sum,
    "average": np.mean,
    "Std dev": np.std,
    "Streuung": np.var,
    "Longest": np.max,
    "n": len,
    "B10": lambda ages: np.quantile(ages, 0.1),
    "90th percentile": lambda ages: np.quantile(ages, 0.9),
    "": np.median,
}


@pytest.mark.parametrize("kind", LABELS)
def test_summaries_set_apart_below_the_table_never_pass_in_silence(kind):
    rng = np.random.default_rng(2)
    for _ in range(15):
        sheet = records(kind, rng)
        labels = rng.choice(list(SUMMARIES), rng.integers(1, 4), replace=False)
        foot = pd.DataFrame({"unit": labels, "time": [SUMMARIES[x](sheet["time"]) for x in labels]})
        # Without a blank row, they stand apart by their labels or by an empty cell.
        by_cells = kind in ("codes", "row numbers", "dates") or "failed" in sheet
        blank = [] if by_cells and rng.random() < 0.5 else [""]
        rows = [*lines(sheet), *blank, *lines(foot.round(1).reindex(columns=sheet.columns))[1:]]
        read = reading("\n".join(rows))
        assert list(read.table["time"][: len(sheet)]) == list(sheet["time"])
        assert {len(rows) - i for i in range(len(labels))} <= {*read.left_out, *read.kept}, rows


@pytest.mark.parametrize("kind", LABELS)
def test_a_total_at_either_end_is_named_under_any_label(kind):
    rng = np.random.default_rng(3)
    for label in "Total", "Yhteensä", "All pumps", "":
        sheet = records(kind, rng).assign(time=lambda sheet: sheet["time"].round() + 0.3)
        head, *rows = lines(sheet)
        total = sheet.drop(columns="unit", errors="ignore").sum().to_frame().T.assign(unit=label)
        total = lines(total[sheet.columns])[1]
        for body, line in ([total, *rows], 2), ([*rows, total], len(rows) + 2):
            read = reading("\n".join([head, *body]))
            assert line in read.left_out + read.kept and set(read.left_out) <= {line}
