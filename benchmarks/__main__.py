"""Run the benchmarks named, or all of them, and print Markdown tables of CPU times and ratios."""

import argparse
import os
import platform
import tracemalloc
import warnings
from collections.abc import Callable, Iterable

import numpy as np

from benchmarks import curves, fitting, lives, reading, records, released, replacement, simulation
from benchmarks.measure import Ratio, Row, timed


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
    """Time each workload at its usual size and at ten times that, and trace its memory."""
    for module in (replacement, lives, curves):
        for (name, work), more in zip(
            module.workloads(10).items(), module.workloads(100).values(), strict=True
        ):
            ratio = timed(more, 5)[0] / timed(work, 5)[0]
            tracemalloc.start()
            more()
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            yield [name, f"{ratio:.1f}", f"{peak:.0f}", verdict(ratio <= 12 and peak <= 500)]


def files() -> Iterable[list[str]]:
    """Format the growth of ``read_table``."""
    for name, count, seconds, tenth, peak in reading.rows():
        met = verdict(seconds <= 12 * tenth and peak <= 200)
        yield [name, f"{count:,}", ms(seconds), f"{seconds / tenth:.1f}", f"{peak:.0f}", met]


def comparisons(rows: Iterable[Row]) -> None:
    """Print relcore beside other ways to the same answers."""
    table(
        *("Work", "Beside", "ms", "Their ms", "Error", "Their error", "Speed-up", "Target"),
        rows=map(comparison, rows),
    )


def ratios(rows: Iterable[Ratio]) -> None:
    """Print times that have a limit."""

    def line(row: Ratio) -> list[str]:
        ratio = row.seconds / row.their_seconds
        limit = f"{row.limit:g}: {verdict(ratio <= row.limit)}"
        return [row.work, row.beside, ms(row.seconds), ms(row.their_seconds), f"{ratio:.2f}", limit]

    table("Work", "Beside", "ms", "Their ms", "Ratio", "At most", rows=map(line, rows))


SECTIONS: dict[str, Callable[[], None]] = {
    "replacement": lambda: comparisons(replacement.rows()),
    "discounting": lambda: comparisons(replacement.discounted()),
    "curves": lambda: comparisons(curves.rows()),
    "fitting": lambda: comparisons(
        Row(f"Fit 100,000 rows, {family}", "surpyval", ours, theirs, difference, np.nan, 1)
        for family, ours, theirs, difference in fitting.rows()
    ),
    "growth": lambda: table(
        "Ten times the size", "Time ratio", "Peak MB", "At most 12 and 500", rows=growth()
    ),
    "reading": lambda: table(
        *("A file of 8 MB", "Rows", "ms", "Beside a tenth", "Peak MB", "At most 12 and 200"),
        rows=files(),
    ),
    "records": lambda: ratios(records.rows()),
    "simulation": lambda: ratios(
        Ratio(f"A million cycles, {name}", "drawing alone", ours, draws, 5)
        for name, ours, draws in simulation.rows()
    ),
    "fleets": lambda: ratios(lives.fleets()),
    "lives": lambda: ratios(lives.forms()),
    "window": lambda: ratios(lives.window()),
    "audit": lambda: ratios(released.audit()),
    "notebooks": lambda: ratios(released.notebooks()),
    "tables": lambda: ratios(released.lives()),
}


def main() -> None:
    """Print a table for each section asked for."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}")
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"no section {min(unknown)!r}; choose from {', '.join(SECTIONS)}")
    warnings.simplefilter("ignore")  # the peers' own
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    for name in chosen:
        print(f"## {name}\n", flush=True)
        SECTIONS[name]()


if __name__ == "__main__":
    main()
