"""CPU time of ``audit()``, of each paper's notebook and of awkward lives, beside the last release.

Each runs in a fresh process, on its own commit's library. A notebook's time includes its imports.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import Ratio

COMMIT = "1534b5d"
"""Version 0.4."""
NO_SLOWER = 1.15
"""The most that a ratio may be: two runs of the same code differ by nearly this much."""
ROOT = Path(__file__).resolve().parent.parent
PAPERS = ("bieth", "mine", "hamdaoui", "badia")
LIVES = {
    "gamma": "stats.gamma(5, scale=180)",
    "a failure rate": "rc.life_from(hazard=lambda t: 1 / 4000 + 4e-12 * t**3)",
    "an sf": "rc.life_from(sf=lambda t: np.exp(-((t / 100) ** 2.5)))",
    "1 - cdf": "rc.life_from(sf=lambda t: 1 - stats.gamma.cdf(t, 3))",
    "a table": "rc.life_from(sf=lambda t: np.interp(t, [0, 10, 25, 60], [1, 0.9, 0.5, 0]))",
    "a cycle": "rc.life_from(hazard=lambda t: 2e-4 * t * (1 + 0.5 * np.sin(t / 4)))",
}
"""Lives that must be tabulated, as source code, since each release builds its own."""

_RUNNER = """
import json, sys, time
setup, cells = json.load(sys.stdin)
names = {"__name__": "__main__"}
exec(setup, names)
start = time.process_time()
for cell in cells:
    exec(cell, names)
print("\\n", time.process_time() - start)
"""


def _seconds(tree: Path, setup: str, cells: list[str]) -> float:
    """Return the CPU time of some code, run in the ``chapters`` of a tree with its library."""
    settings = {"PYTHONPATH": str(tree), "MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1"}
    finished = subprocess.run(
        [sys.executable, "-W", "ignore", "-c", _RUNNER],
        input=json.dumps([setup, cells]),
        cwd=tree / "chapters",
        env=os.environ | settings,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
    )
    return float(finished.stdout.split()[-1])


def _notebook(paper: str, tree: Path) -> float:
    cells = json.loads((tree / "chapters" / f"{paper}.ipynb").read_text("utf-8"))["cells"]
    return _seconds(tree, "", ["".join(c["source"]) for c in cells if c["cell_type"] == "code"])


def _beside_release(works: dict[str, Callable[[Path], float]]) -> Iterator[Ratio]:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        print(f"Commit {COMMIT} is not in this copy; run this section from a full clone.\n")
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        for name, seconds in works.items():
            yield Ratio(name, f"commit {COMMIT}", seconds(ROOT), seconds(Path(folder)), NO_SLOWER)


def audit() -> Iterator[Ratio]:
    """Return the comparison of ``audit()``."""
    seconds = partial(_seconds, setup="import relcore", cells=["relcore.audit()"])
    return _beside_release({"audit()": seconds})


def notebooks() -> Iterator[Ratio]:
    """Return the comparison of each paper's notebook."""
    return _beside_release({f"{paper}.ipynb": partial(_notebook, paper) for paper in PAPERS})


def lives() -> Iterator[Ratio]:
    """Return the comparison of reading each life in `LIVES`, and finding its best age, 30 times."""
    setup = "import numpy as np, relcore as rc\nfrom scipy import stats"
    work = "for _ in range(30): rc.AgeReplacement({}, failure_cost=8, planned_cost=1).optimize()"
    return _beside_release(
        {
            f"30 best ages, {name}": partial(_seconds, setup=setup, cells=[work.format(life)])
            for name, life in LIVES.items()
        }
    )
