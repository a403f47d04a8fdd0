"""Run every benchmark and print Markdown tables of times, errors and ratios."""

import os
import platform
import tracemalloc
import warnings
from collections.abc import Iterable

import numpy as np

from benchmarks import curves, fitting, replacement, simulation
from benchmarks.measure import Row, timed


def table(*head: str, rows: Iterable[Iterable[str]]) -> None:
    """Print one table with aligned columns."""
    lines = [list(head), *map(list, rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        print("|", " | ".join(map(str.ljust, line, widths)), "|")
    print(flush=True)


def ms(seconds: float) -> str:
    """Format a time in milliseconds."""
    return f"{1e3 * seconds:,.{int(seconds < 0.1)}f}"


def verdict(met: bool) -> str:
    """Say whether a target was met."""
    return "met" if met else "MISSED"


def comparison(row: Row) -> list[str]:
    """Format one comparison."""
    speed_up = row.their_seconds / row.seconds
    errors = ["" if np.isnan(error) else f"{error:.0e}" for error in (row.error, row.their_error)]
    target = "" if row.target is None else f"{row.target:g}: {verdict(speed_up >= row.target)}"
    times = ms(row.seconds), ms(row.their_seconds)
    return [row.work, row.beside, *times, *errors, f"{speed_up:,.1f}", target]


def growth() -> Iterable[list[str]]:
    """Time each workload at the size compared above and at ten times that, and trace its memory."""
    for module in (replacement, curves):
        for (name, work), more in zip(
            module.workloads(10).items(), module.workloads(100).values(), strict=True
        ):
            ratio = timed(more, 5)[0] / timed(work, 5)[0]
            tracemalloc.start()
            more()
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            yield [name, f"{ratio:.1f}", f"{peak:.0f}", verdict(ratio <= 12 and peak <= 500)]


def main() -> None:
    """Print the three tables."""
    warnings.simplefilter("ignore")  # the peers' own
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    fits = [
        Row(f"Fit 100,000 rows, {family}", "surpyval", ours, theirs, difference, np.nan, 1)
        for family, ours, theirs, difference in fitting.rows()
    ]
    table(
        *("Work", "Beside", "ms", "Their ms", "Error", "Their error", "Speed-up", "Target"),
        rows=map(comparison, [*replacement.rows(), *curves.rows(), *fits]),
    )
    table("Ten times the size", "Time ratio", "Peak MB", "At most 12 and 500", rows=growth())
    table(
        *("A million cycles", "ms", "Drawing alone, ms", "Ratio", "At most 5"),
        rows=(
            [name, ms(ours), ms(draws), f"{ours / draws:.1f}", verdict(ours <= 5 * draws)]
            for name, ours, draws in simulation.rows()
        ),
    )


if __name__ == "__main__":
    main()
