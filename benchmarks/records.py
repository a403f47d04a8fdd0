"""The time from a file to its report, in each layout, at 100,000 rows and at 10,000."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import relbook as book
from benchmarks.measure import Ratio

ROWS = 100_000
PER_MACHINE = 10
LIMIT = 12  # times as long, for ten times the rows

_STATUS = {"failed": "reason", "machine": "position"}
# Each kind of file has its layout, and the roles of its own columns.
FILES: dict[str, tuple[str, dict[str, str | None]]] = {
    "Lives": ("lives", {"failed": "reason", "time": "gap"}),
    "Dates with times": ("dates", _STATUS | {"fitted": "on", "removed": "off"}),
    "Meter readings": ("meter readings", _STATUS | {"time": "age"}),
    "Repair log of ages": ("repair log", _STATUS | {"time": "age"}),
    "Repair log of dates": ("repair log", _STATUS | {"time": "off", "fitted": "new"}),
    "Times between repairs": ("times between repairs", _STATUS | {"time": "gap"}),
}


def _export(rows: int, columns: dict[str, str | None]) -> pd.DataFrame:
    """Return work orders with these columns, and a number, a cost and a comment besides."""
    rng = np.random.default_rng(0)
    gaps = 1 + 300 * rng.weibull(2.5, (rows // PER_MACHINE, PER_MACHINE))
    gap, age = gaps.ravel(), gaps.cumsum(axis=1).ravel()

    def dates(days: Any) -> Any:
        moments = pd.Timestamp("2005-01-01") + pd.to_timedelta(days, unit="D")
        return moments.strftime("%d/%m/%Y %H:%M")

    sheet = {
        "order": 4_000_000 + np.arange(rows),
        "position": [f"P-{row // PER_MACHINE}" for row in range(rows)],
        "reason": rng.choice(["Leak", "Planned"], rows, p=[0.8, 0.2]),
        "gap": gap.round(1),
        "age": age.round(1),
        "new": "01/01/2005",
        "on": dates(age - gap),
        "off": dates(age),
        "cost": rng.integers(100, 5000, rows),
        "comment": rng.choice(["", "", "noisy", "see permit"], rows),
    }
    return pd.DataFrame(sheet)[["order", *columns.values(), "cost", "comment"]]


def _seconds(file: Path, layout: str, columns: dict[str, str | None]) -> float:
    start = time.process_time()
    records = book.read_records(file, layout, columns=columns, meaning={"leak": 1, "planned": 0})
    book.report(records, failure_cost=5, planned_cost=1)
    return time.process_time() - start


def rows() -> Iterator[Ratio]:
    """Time the small file before and after the large one, so that a busy machine slows both."""
    for name, (layout, columns) in FILES.items():
        with tempfile.TemporaryDirectory() as folder:
            small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
            _export(ROWS // 10, columns).to_csv(small, index=False)
            _export(ROWS, columns).to_csv(large, index=False)
            before, seconds, after = (_seconds(f, layout, columns) for f in (small, large, small))
        yield Ratio(f"{name}, {ROWS:,} rows", "a tenth", seconds, (before + after) / 2, LIMIT)
