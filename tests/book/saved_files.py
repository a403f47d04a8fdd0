"""Seeded files of records as people save them, each knowing which of its lines are records."""

import csv
import io
import statistics
from datetime import date, timedelta
from random import Random
from typing import NamedTuple

SHORT_NAMES = [
    *("Alpha", "Bravo", "Charlie", "Delta", "Echo", "Foxtrot", "Golf", "Hotel", "India", "Juliet"),
    *("Kilo", "Lima", "Mike", "November", "Oscar", "Papa", "Booster", "Sump", "Jockey", "Max"),
    *("North pump", "South pump", "East pump", "West pump", "Main fan", "Total Energies"),
]
LONG_NAMES = ["Raw water pump", "Old north pump", "Mean St pump", "Cooling tower fan"]
# Each kind of unit draws the labels of n records.
UNITS = {
    "codes": lambda rng, n: [f"P-{101 + i}" for i in range(n)],
    "mixed codes": lambda rng, n: [f"{rng.choice('PFK')}{i}" for i in rng.sample(range(200), n)],
    "codes and a spare": lambda rng, n: [*(f"P{i}" for i in range(1, n)), "spare"],
    "repeated codes": lambda rng, n: sorted(rng.choices("ABC", k=n)),
    "spaced codes": lambda rng, n: [f"Feed pump {i + 1}" for i in range(n)],
    "numbers": lambda rng, n: [str(i + 1) for i in range(n)],
    "serial numbers": lambda rng, n: [str(i) for i in rng.sample(range(40_000, 50_000), n)],
    "dates": lambda rng, n: [f"2020-03-{rng.randint(1, 31):02}" for _ in range(n)],
    "short names": lambda rng, n: rng.sample(SHORT_NAMES, n),
    "long names": lambda rng, n: rng.sample(SHORT_NAMES[-12:] + LONG_NAMES, n),
    "classes": lambda rng, n: rng.choices(["light", "average", "heavy"], k=n),
    "classes with 'Total'": lambda rng, n: rng.choices(["None", "Partial", "Total"], k=n),
    "first of each group": lambda rng, n: [f"M{i}" if i % 3 == 0 else "" for i in range(n)],
}
# The cell of a unit that failed, and of one that is still running.
STATUSES = [None, None, ("Failed", "Running"), ("Seal leak", "Still in service"), (1, 0)]
REMARKS = ["", "", "", "worn", "total loss", "seal replaced on site", "see order 4411"]
TOTALS = ["Total", "Total", "TOTAL:", "Sum", "Total hours", "Grand total", "", "", "Yhteensä"]
MEANS = ["Average", "Average", "Mean", "Mean life", "Avg", "", "Mittelwert"]
OTHERS = {"Max": max, "Min": min, "Count": len, "Median": statistics.median, "Anzahl": len}
OTHERS["Std dev"] = statistics.stdev
NOTES = [
    *("End of report", "Hours are from the meter", "Checked by Anna", "Source: CMMS", "Notes:"),
    *("Exported 2024-01-05", "Page 1 of 2", "Page 1", "(continued)", "# checked", "Confidential"),
    *("* estimated", "All values in hours.", "Alle Werte wurden am Zähler abgelesen"),
]


class Row(NamedTuple):
    cells: dict
    is_record: bool = False


class Saved(NamedTuple):
    """A file's text, one of its columns as the records have it, and its lines of each sort.

    A file is ``undecidable`` if a row that is no record could as well be one: a lone word among
    names, or a foreign label beside a number that is only near the sum. Since losing a record is
    worse than asking, it is enough to name such a row.
    """

    kind: str
    text: str
    heading: str
    values: list
    records: set
    others: set
    undecidable: bool = False


BLANK = Row({})


def lives(rng, units):
    """Draw 4 to 14 records. In some sheets, the ages have more digits than are shown."""
    n, shape, digits = rng.randint(4, 14), rng.uniform(1, 4), rng.choice([-2, -1, 0, 0, 0, 1, 2])
    hidden = 3 if digits >= 0 and rng.random() < 0.15 else 0
    status, has_cost, has_remarks = rng.choice(STATUSES), rng.random() < 0.2, rng.random() < 0.2
    records = []
    for label in UNITS[units](rng, n):
        age = round(100 + rng.weibullvariate(2000, shape), digits + hidden)
        cells = {"Unit": label, "Hours": age}
        if status:
            cells["Status"] = status[rng.random() < 0.25]
        if has_cost:
            cells["Cost"] = rng.randrange(200, 900, 5)
        if has_remarks:
            cells["Remarks"] = rng.choice(REMARKS)
        records.append(Row(cells, True))
    if rng.random() < 0.3:
        _add_running_unit(rng, records, units, status)
    return records, max(digits, 0), bool(hidden)


def _add_running_unit(rng, records, units, status):
    """Blank the age of one unit, which is often the last."""
    cells = rng.choice([records[-1], rng.choice(records[1:])]).cells
    if not status and not cells["Unit"]:
        return  # Nothing would be left of it.
    cells.update({name: "" for name in ("Hours", "Cost") if name in cells})
    if status:
        cells["Status"] = status[1]
    if "names" in units and rng.random() < 0.5:
        cells["Unit"] = rng.choice(["Boiler feed pump", "New sea water pump", "Standby unit"])


def summary(rng, label, function, records):
    """Return a row that sums up the ages, and sometimes the other columns of numbers too."""
    cells, every_column = {"Unit": label}, rng.random() < 0.5
    for name in ["Hours", "Status", "Cost"] if every_column else ["Hours"]:
        column = [row.cells.get(name, "") for row in records]
        numbers = [cell for cell in column if not isinstance(cell, str)]
        if len(numbers) > 1:
            cells[name] = function(numbers)
    return Row(cells)


def with_summaries(rng, records):
    """Return the name of an arrangement, and its rows."""
    total = summary(rng, rng.choice(TOTALS), sum, records)
    mean = summary(rng, rng.choice(MEANS), statistics.fmean, records)
    more = [summary(rng, name, OTHERS[name], records) for name in rng.sample(list(OTHERS), 2)]
    gap = [BLANK] * (rng.random() < 0.3)
    arrangements = {
        "no summary": records,
        "total": [*records, *gap, total],
        "mean": [*records, *gap, mean],
        "total and mean": [*records, *gap, *rng.sample([total, mean], 2)],
        "total and more": [*records, *gap, total, *more],
        "statistics": [*records, *gap, mean, *more],
        "total above": [total, *gap, *records],
    }
    failures = [row for row in records if row.cells.get("Status") in ("Failed", "Seal leak", 1)]
    if failures:
        hours = statistics.fmean(row.cells["Hours"] for row in failures)
        arrangements["mean of failures"] = [*records, Row({"Unit": "Mean", "Hours": hours})]
    if len(records) >= 8:
        label, half = rng.choice(["Subtotal", "Total", ""]), len(records) // 2
        rows = []
        for group in records[:half], records[half:]:
            rows += [*group, summary(rng, label, sum, group), *gap]
        arrangements["subtotals"] = rows + [total] * (rng.random() < 0.5)
    name = rng.choice(["no summary", "no summary", "total", *arrangements])
    return name, list(arrangements[name])


def with_notes_and_blanks(rng, rows, first_heading):
    """Add a note among the rows or notes below them, and blank rows, to some sheets."""
    if rng.random() < 0.1:
        rows.insert(rng.randrange(2, len(rows)), Row({first_heading: rng.choice(NOTES)}))
    if rng.random() < 0.15:
        rows.insert(rng.randrange(1, len(rows)), BLANK)
    if rng.random() < 0.25:
        rows += [BLANK] * rng.randint(0, 1)
        rows += [Row({first_heading: note}) for note in rng.sample(NOTES, rng.randint(1, 2))]
    return rows


def work_orders(rng):
    """Draw the orders of a few positions. The last unit in each has no removal, reason or cost."""
    order = rng.choice(["{}", "WO-{:04}", "4500{:02}"]).format
    day_format = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%d-%b-%y", "%Y-%m-%d %H:%M"])
    positions = rng.choice(["ABC", ["North pump", "Booster", "Raw water pump"], ["P-1", "P-2"]])
    headings = ["Order"] * (rng.random() < 0.7) + ["Position", "Fitted", "Removed", "Reason"]
    headings += [name for name in ("Cost", "Comment") if rng.random() < 0.6]
    records = []
    for position in positions:
        day = date(2020, 1, 6)
        for still_to_come in reversed(range(rng.randint(2, 4))):
            cells = {"Order": order(len(records) + 1), "Position": position}
            cells |= {"Fitted": day.strftime(day_format), "Comment": rng.choice(REMARKS)}
            day += timedelta(rng.randint(30, 700))
            if still_to_come:
                cells["Removed"] = day.strftime(day_format)
                cells["Reason"] = rng.choice(["seal leak", "planned", "total loss", "Total"])
                cells["Cost"] = rng.randrange(100, 600, 100)
            records.append(Row({name: cells.get(name, "") for name in headings}, True))
    return records


def save(rng, kind, rows, heading, digits=0):
    """Write rows as a spreadsheet does, with commas, with tabs, or with decimal commas."""
    headings = list(next(row.cells for row in rows if row.is_record))
    separator, mark = rng.choice([",.", ",.", "\t.", ";,"])
    summary_digits = rng.choice([digits, 2, 6])

    def shown(cell, row):
        if isinstance(cell, str):
            return cell
        number = round(cell, digits if row.is_record else summary_digits)
        return f"{number:.12g}".replace(".", mark)

    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n"]))
    writer.writerow(headings)
    lines, values = {True: set(), False: set()}, []
    for line, row in enumerate(rows, start=2):
        cells = [shown(row.cells.get(name, ""), row) for name in headings]
        writer.writerow(cells)
        if any(cells):
            lines[row.is_record].add(line)
        if row.is_record:
            cell = row.cells[heading]
            values.append(cell or None if isinstance(cell, str) else round(cell, digits))
    return Saved(kind, text.getvalue(), heading.lower(), values, lines[True], lines[False])


def draw(seed):
    """Return the file that a seed gives."""
    rng = Random(seed)
    if rng.random() < 0.1:
        rows = work_orders(rng)
        first = next(iter(rows[0].cells))
        if "Cost" in rows[0].cells and rng.random() < 0.4:
            cost = sum(row.cells["Cost"] or 0 for row in rows)
            rows.append(Row({first: rng.choice(TOTALS), "Cost": cost}))
        return save(rng, "work orders", with_notes_and_blanks(rng, rows, first), "Fitted")
    units = rng.choice(list(UNITS))
    records, digits, rounded_for_show = lives(rng, units)
    arrangement, rows = with_summaries(rng, records)
    rows = with_notes_and_blanks(rng, rows, "Unit")
    saved = save(rng, f"{units}, {arrangement}", rows, "Hours", digits)
    among_words = "names" in units or "classes" in units
    lone_word = "Confidential" in saved.text and among_words and "Status" not in records[0].cells
    foreign_near_sum = "Yhteensä" in saved.text and rounded_for_show
    return saved._replace(undecidable=lone_word or foreign_near_sum)


def _listed(text, ages, others=()):
    rows = text.split(" / ")
    records = set(range(2, len(rows) + 1)) - set(others)
    return Saved("listed", "\n".join(rows), "hours", ages, records, set(others))


_AGES = [1520, 2310, 870, 3105, 1985, 2740, 1190, 3420]
_CODED = " / ".join(f"P-{101 + i},{age}" for i, age in enumerate(_AGES))
_NUMBERED = " / ".join(f"{1 + i},{age}" for i, age in enumerate(_AGES))
_NAMED = "North pump,1520,Failed / South pump,2310,Failed / Booster,870,Failed"
# Files that 0.3 read rightly and 0.4 did not.
LISTED = [
    _listed(f"Unit,Hours / {_CODED} / ,17140", _AGES, [10]),
    _listed(f"Unit,Hours / {_NUMBERED} / Average,2142.5", _AGES, [10]),
    _listed(f"Unit,Hours,Status / {_NAMED} / Raw water pump,,Running", [1520, 2310, 870, None]),
]
