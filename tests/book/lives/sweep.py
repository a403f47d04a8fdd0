"""Put the same lives to the releases and to today's code, and judge each answer.

To print the counts, and every answer that has got worse::

    python -m tests.book.lives.sweep [--first SEED] [--count N] [KIND ...]

An answer is one of:

    right     within its tolerance, in silence
    warned    within a thousandth, with a warning
    refused   an error that relcore raised on purpose
    wrong     any other number
    crashed   any other error, or a warning from NumPy's arithmetic
"""

import argparse
import json
import subprocess
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

from tests.book.lives.truth import questions
from tests.book.lives.varied import KINDS
from tests.book.releases import ROOT, unpack

VERSIONS = ("0.3", "0.4")
VERDICTS = ("right", "warned", "refused", "wrong", "crashed")
COUNT = 60
"""The lives of each kind. Seeds run from 0."""
ROUGHLY = 1e-3
"""A warning excuses an error up to this."""
SCRIPT = """
import json, sys
tree, kind, seeds = json.load(sys.stdin)
sys.path.insert(0, tree)
import relcore
assert relcore.__file__.startswith(sys.path.pop(0))
from tests.book.lives.sweep import answers
print(json.dumps(answers(relcore, kind, seeds)))
"""


def draw(kind, seed):
    """Return a life, and the questions to ask about it."""
    rng = np.random.default_rng([seed, *kind.encode()])
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        life = KINDS[kind](rng)
        asked = questions(life.truth, rng)
    return life, {name: asked[name] for name in asked if name not in life.too_slow}


def attempt(call, *arguments):
    """Return what a call gave, or None; the verdict, unless a value is to be judged; and why."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            value = call(*arguments)
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            meant = "relcore" in Path(last.filename).parts and last.line.startswith("raise ")
            return None, "refused" if meant else "crashed", repr(error)
    for warning in caught:
        if warning.category is not UserWarning:
            return None, "crashed", repr(warning.message)
    return (value, "warned", str(caught[0].message)) if caught else (value, "right", "")


def answers(rc, kind, seeds):
    """Return each question's verdict, its error as a share of its tolerance, and any message."""
    found = {}
    for seed in seeds:
        life, asked = draw(kind, seed)
        made, at_first, first_message = attempt(life.make, rc)
        for name, question in asked.items():
            value, verdict, message = None, at_first, first_message
            if made is not None:
                value, verdict, message = attempt(question.call, rc, made)
                if verdict == "right":
                    verdict, message = at_first, first_message
            tolerance = max(question.tolerance, life.precision)
            error = np.inf if value is None else abs(value / question.answer - 1)
            allowed = {"right": tolerance, "warned": ROUGHLY}.get(verdict, np.inf)
            if not error <= allowed:
                verdict = "wrong"
            found[f"{kind} {seed}, {life.name}: {name}"] = verdict, error / tolerance, message
    return found


def run(tree, kind, seeds):
    """Return the `answers` of the library in a folder, from a process of its own."""
    request = json.dumps([str(tree), kind, list(seeds)])
    command = [sys.executable, "-c", SCRIPT]
    return json.loads(subprocess.check_output(command, input=request, cwd=ROOT, text=True))


def faults(today, *releases):
    """List what crashes today, is newly wrong, or was answered better by a release."""
    found = []
    for question, (verdict, error, message) in today.items():
        before = [release[question] for release in releases]
        verdicts = [verdict for verdict, _, _ in before]
        # An answer at the very edge of its tolerance was right by luck.
        was_right = any(verdict == "right" and error < 0.5 for verdict, error, _ in before)
        # A warning excuses the loss of one digit.
        lost_digits = was_right and not error <= (10 if verdict == "warned" else 1)
        lost_answer = "warned" in verdicts and verdict not in ("right", "warned")
        newly_wrong = verdict == "wrong" and "wrong" not in verdicts
        if verdict == "crashed" or lost_digits or lost_answer or newly_wrong:
            found.append(f"{question}: {verdict}, {error:.2g} tolerances off. {message}")
    return found


def main():
    """Print the faults, and then a table of the counts."""
    parser = argparse.ArgumentParser(description="Count each version's answers, by verdict.")
    parser.add_argument("kinds", nargs="*", default=list(KINDS), help=", ".join(KINDS))
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=COUNT, help="the lives of each kind")
    chosen = parser.parse_args()
    seeds = range(chosen.first, chosen.first + chosen.count)
    counts = {name: Counter() for name in (*VERSIONS, "today")}
    with tempfile.TemporaryDirectory() as folder:
        trees = [*(unpack(version, Path(folder, version)) for version in VERSIONS), ROOT]
        for kind in chosen.kinds:
            *releases, today = (run(tree, kind, seeds) for tree in trees)
            for count, found in zip(counts.values(), [*releases, today], strict=True):
                count.update(verdict for verdict, _, _ in found.values())
            for fault in faults(today, *releases):
                print(fault, flush=True)
    print("version", *(f"{verdict:>8}" for verdict in VERDICTS))
    for name, count in counts.items():
        print(f"{name:7}", *(f"{count[verdict]:8}" for verdict in VERDICTS))


if __name__ == "__main__":
    main()
