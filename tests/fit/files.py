"""Small files of records, and fleets drawn from a known life and written out in each layout."""

import numpy as np
import pandas as pd

import relbook as book
import relcore as rc

ORDERS = (
    "order,position,fitted,removed,reason / 1,A,2020-01-06,2021-03-15,seal leak / "
    "2,A,2021-03-15,2022-11-02,seal leak / 3,A,2022-11-02,, / 4,B,2020-01-06,2021-08-20,planned / "
    "5,B,2021-08-20,2022-06-30,seized / 6,B,2022-06-30,2023-10-11,seal leak / 7,B,2023-10-11,,"
)
ORDER_FORM = {
    "layout": "dates",
    "columns": {"machine": "position", "failed": "reason"},
    "meaning": {"seal leak": 1, "seized": 1, "planned": 0},
    "closed": "2024-01-01",
}
LOG = "machine,time,failed / A,400,1 / ,700,1 / ,900,1 / ,1000,0 / B,500,1 / ,750,1 / ,800,0"
START, DAYS = pd.Timestamp("2015-01-01"), 3000


def read(rows, layout="lives", **form):
    """Read columns, or lines that are separated by " / "."""
    rows = rows.replace(" / ", "\n") if isinstance(rows, str) else rows
    return book.read_records(rows, layout, **form)


def fitted(records, **known):
    fit = rc.fit_life(**records.lives, **known)
    return fit.shape, fit.scale


def renewals(rng, machines):
    """Draw whole days. A unit is replaced at failure or at 600 days, and the last one runs on."""
    rows = []
    for machine in range(machines):
        day = 0
        while day < DAYS:
            life = int(np.ceil(500 * rng.weibull(2.5)))
            age = min(life, 600, DAYS - day)
            running = day + age == DAYS
            why = "Running" if running else "Seal leak" if age == life else "PLANNED"
            rows.append((f"P-{machine}", day, age, why))
            day += age
    return pd.DataFrame(rows, columns=["asset", "day", "age", "why"])


def repairs(rng, machines):
    """Draw whole days of failure by the power law. Every machine is watched for as long."""
    rows = []
    for machine in range(machines):
        count = rng.poisson((DAYS / 900) ** 1.8)
        days = np.sort(np.ceil((DAYS - 1) * rng.random(count) ** (1 / 1.8)))
        ages = [0, *days.astype(int), DAYS]
        words = ["Seal leak"] * count + ["Running"]
        rows += zip([f"P-{machine}"] * len(words), ages, np.diff(ages), words, strict=False)
    return pd.DataFrame(rows, columns=["asset", "day", "age", "why"])


def dates(days, form="%Y-%m-%d"):
    return (START + pd.to_timedelta(days, unit="D")).dt.strftime(form)


def export(layout, rng, machines=12):
    """Return a plant's export, the parameters that read it, and the shape and scale of its ages."""
    minimal = "repair" in layout
    fleet = (repairs if minimal else renewals)(rng, machines)
    failed, running, end = fleet.why == "Seal leak", fleet.why == "Running", fleet.day + fleet.age
    if minimal:  # The power law's own estimate, for machines that are all watched to one age.
        shape = failed.sum() / np.log(DAYS / end[failed]).sum()
        truth = shape, DAYS * (machines / failed.sum()) ** (1 / shape)
    else:
        fit = rc.fit_life(fleet.age, failed)
        truth = fit.shape, fit.scale

    size = len(fleet)
    sheet = pd.DataFrame({"WO Number": 45000 + rng.integers(1, 40, size).cumsum()})
    sheet["Asset"], sheet["Reason"] = fleet.asset, fleet.why
    columns = {"failed": "Reason"} | ({} if layout == "lives" else {"machine": "Asset"})
    form = {"meaning": {"seal leak": 1, "planned": 0, "running": 0}, "columns": columns}
    if layout in ("dates", "dated repair log"):
        form["closed"] = START + pd.Timedelta(days=DAYS)
        sheet["Installed"] = dates(fleet.day * (not minimal))
        sheet["Done"] = dates(end).mask(running)
        sheet["Reason"] = fleet.why.mask(running)
        columns |= {"fitted": "Installed", "time" if minimal else "removed": "Done"}
    else:
        sheet["Days"] = end if layout in ("meter readings", "repair log") else fleet.age
        columns["time"] = "Days"
    sheet["Priority"] = rng.integers(1, 4, size)
    sheet["Cost (£)"] = pd.Series(50 * rng.integers(2, 60, size)).map("{:,}".format).mask(running)
    sheet["Comments"] = rng.choice(["", "", "Noisy, so changed", "ok", "See permit 12"], size)
    return sheet, form | {"layout": layout.removeprefix("dated ")}, truth
