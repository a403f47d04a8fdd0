"""``read_table`` reads rightly every generated file that 0.3 or 0.4 read rightly.

``python -m tests.book.test_sweep_files [first seed] [files]`` prints the counts for each release
and for today, and the files that have become worse.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pytest

from tests.book.releases import ROOT, unpack
from tests.book.saved_files import LISTED, draw

pytestmark = pytest.mark.released

FILES = 4000
VERSIONS = "0.3", "0.4"
OUTCOMES = {
    "right": "Every record is read, and nothing else",
    "named": "A summary or a note is kept, and named",
    "silent": "A summary or a note is kept in silence",
    "lost": "A record is lost or misread",
    "refused": "The file is refused",
    "crashed": "An error or a warning comes from NumPy, pandas or Python",
}
# read_table rewords any ValueError, so its own are known by the line that first raised them.
READER = """
import json, os, sys, traceback, warnings
import relbook
assert relbook.__file__.startswith(os.getcwd())

def is_refusal(error):
    last = traceback.extract_tb((error.__context__ or error).__traceback__)[-1]
    return last.filename.startswith(os.getcwd()) and last.line.startswith("raise ValueError")

def read(path, heading):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", UserWarning)
        try:
            table = relbook.read_table(path)
        except Exception as error:
            return {"error": "refused" if is_refusal(error) else "crashed"}
    values = [cell if cell == cell else None for cell in table.get(heading, [])]
    return {"values": values, "messages": [str(warning.message) for warning in caught]}

print(json.dumps([read(*file) for file in json.load(sys.stdin)]))
"""


def lines_named(messages, verdict):
    said = "\n".join(message for message in messages if verdict in message)
    lists = re.findall(r"(?:^Line|^The same goes for line) ([\d, ]+)", said, re.MULTILINE)
    return set(map(int, re.findall(r"\d+", " ".join(lists))))


def outcome(file, reading):
    """Judge a reading by what the generator knows of the file."""
    if "error" in reading:
        return reading["error"]
    left_out = lines_named(reading["messages"], "is left out")
    lines = sorted((file.records | file.others) - left_out)
    if len(lines) != len(reading["values"]):
        return "lost"
    read = zip(lines, reading["values"], strict=True)
    if [value for line, value in read if line in file.records] != file.values:
        return "lost"
    kept = file.others - left_out
    if not kept:
        return "right"
    return "named" if kept <= lines_named(reading["messages"], "is kept") else "silent"


def sweep(files, released, folder):
    """Return the outcome of each file, for each release and for today."""
    jobs = []
    for number, file in enumerate(files):
        path = folder / f"{number}.csv"
        path.write_bytes(file.text.encode())
        jobs.append([str(path), file.heading])
    trees = {version: released(version) for version in VERSIONS} | {"today": ROOT}
    outcomes = {}
    for name, tree in trees.items():
        tree = tree.resolve()
        env = os.environ | {"PYTHONPATH": os.pathsep.join([str(tree), str(tree / "chapters")])}
        command = [sys.executable, "-c", READER]
        printed = subprocess.check_output(
            command, input=json.dumps(jobs).encode(), cwd=tree, env=env
        )
        outcomes[name] = list(map(outcome, files, json.loads(printed)))
    return outcomes


def is_worse(file, today, earlier):
    """Say whether a file has lost what a release gave it: the right rows, or all its records."""
    if today == "crashed":
        return True
    only_0_3_guessed = file.undecidable and earlier[-1] != "right"
    if "right" in earlier and not only_0_3_guessed:
        return today != "right"
    if "right" in earlier or "named" in earlier:
        return today not in ("right", "named")
    return "silent" in earlier and today in ("lost", "refused")


def worsened(files, outcomes):
    """Describe each file that is read worse today."""
    found = []
    for file, *earlier, today in zip(files, *outcomes.values(), strict=True):
        if is_worse(file, today, earlier):
            text = " / ".join(file.text.splitlines())
            found.append(f"{file.kind}: {' and '.join(earlier)}, now {today}: {text}")
    return found


def test_what_a_release_read_rightly_is_read_rightly_today(released, tmp_path):
    files = [*LISTED, *map(draw, range(FILES))]
    outcomes = sweep(files, released, tmp_path)
    assert worsened(files, outcomes) == []
    # The sweep can tell the releases apart: each read files that the other did not.
    pairs = Counter(zip(outcomes["0.3"], outcomes["0.4"], strict=True))
    assert min(pairs["right", "named"], pairs["right", "lost"], pairs["lost", "right"]) > 10


def main(first=0, count=FILES):
    files = [*LISTED, *map(draw, range(first, first + count))]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        outcomes = sweep(files, lambda version: unpack(version, folder / version), folder)
    print(f"| Of {len(files)} files |", " | ".join(outcomes), "|\n|---|--:|--:|--:|")
    for key, meaning in OUTCOMES.items():
        counts = (str(found.count(key)) for found in outcomes.values())
        print(f"| {meaning} |", " | ".join(counts), "|")
    then_and_now = zip(files, outcomes["0.3"], outcomes["today"], strict=True)
    asked = sum(
        f.undecidable and (then, now) == ("right", "named") for f, then, now in then_and_now
    )
    print(f"\nUndecidable, guessed rightly by 0.3, and named today: {asked}")
    worse = worsened(files, outcomes)
    print(f"Worse today: {len(worse)}", *worse, sep="\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
