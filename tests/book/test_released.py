"""What each release offered still works, and gives the same results."""

import functools
import json
import os
import re
import subprocess
import sys
from difflib import SequenceMatcher
from pathlib import Path

import nbformat
import pytest

from tests.book import forked
from tests.book.releases import RELEASES, ROOT

pytestmark = pytest.mark.released

FIRST = "index foundations bieth mine hamdaoui badia findings beyond case_study"
BEYOND = "recall recall_cost window marginal_cost waiting warm renewal test_errors"
ALL = f"{FIRST} tools own_records proof_tests".split() + [f"beyond_{n}" for n in BEYOND.split()]
NOTEBOOKS = {"0.1": FIRST.split(), "0.2": ALL, "0.3": ALL, "0.4": ALL}
COUNTS = {
    "0.2": {
        "foundations": 4,
        "tools": 4,
        "bieth": 3,
        "mine": 4,
        "hamdaoui": 3,
        "badia": 3,
        "case_study": 3,
    }
}
COUNTS["0.3"] = COUNTS["0.4"] = COUNTS["0.2"] | {"mine": 7, "hamdaoui": 6, "proof_tests": 1}
# Two mismatches of unknown cause have since been traced to a possible slip.
CORRECTED = {("0.1", "findings"): [("3", "1"), ("51", "53")]}
SIGNATURES = """
import importlib, inspect, json
def shown(default):
    return repr(getattr(default, "name", default))  # a family of SciPy by its name
found = {}
for where in "", ".published", "._data", "._book", "._book.paths", ".book", ".book.paths":
    try:
        module = importlib.import_module("relcore" + where)
    except ModuleNotFoundError:
        continue
    for name in getattr(module, "__all__", None) or dir(module):
        thing = getattr(module, name)
        members = inspect.getmembers(thing, inspect.isfunction) if inspect.isclass(thing) else []
        for member, value in [("", thing), *members]:
            ours = callable(value) and value.__module__.startswith(("relcore", "relbook"))
            if ours and not member.startswith("_"):
                found[f"{module.__name__} {name} {member}"] = [
                    [p.name, p.kind.name, "" if p.default is p.empty else shown(p.default)]
                    for p in inspect.signature(value).parameters.values()
                ]
print(json.dumps(found))
"""
PROBLEMS = """
import contextlib, io, json, sys
from relcore import book
assert sys.modules[book.problem.__module__].__file__.startswith(os.getcwd())
found = {}
for chapter, count in counts.items():
    for number in range(1, count + 1):
        for seed in *range(10), 20261234, "s1234567":
            with contextlib.redirect_stdout(io.StringIO()):
                problem = book.problem(chapter, number, seed)
            found[f"{chapter} {number} {seed}"] = repr(problem), float(problem.answer)
print(json.dumps(found))
"""
IMPORTED = "import relcore, relbook\nprint(relcore.__file__)\nprint(relbook.__file__)"


@functools.cache
def printed(script, tree):
    """Return what a script prints with the library in a folder. Today's is asked only once."""
    script = f"import os, relcore\nassert relcore.__file__.startswith(os.getcwd())\n{script}"
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(tree), str(tree / "chapters")])}
    return json.loads(subprocess.check_output([sys.executable, "-c", script], cwd=tree, env=env))


def problems_in(tree, version):
    """Return the problems that a release had, as the library in a folder sets them."""
    return printed(f"counts = {COUNTS[version]}{PROBLEMS}", tree)


@pytest.mark.xdist_group("signatures")
@pytest.mark.parametrize("version", RELEASES)
def test_every_released_call_still_binds_and_keeps_its_defaults(released, version):
    then, now = printed(SIGNATURES, released(version)), printed(SIGNATURES, ROOT)
    assert len(then) > 50
    for name, before in then.items():
        after = {parameter: (kind, default) for parameter, kind, default in now[name]}
        in_order = [parameter for parameter, kind, _ in before if kind.startswith("POSITIONAL")]
        assert list(after)[: len(in_order)] == in_order, name
        for parameter, kind, default in before:
            new_kind, new_default = after.pop(parameter)
            assert new_kind == kind and default in ("", new_default), (name, parameter)
        assert all(default for _, default in after.values()), name


@pytest.mark.xdist_group("problems")
@pytest.mark.parametrize(("version", "problems"), [("0.2", 24), ("0.3", 31), ("0.4", 31)])
def test_a_seed_gives_the_problem_that_it_gave(released, version, problems):
    then, now = problems_in(released(version), version), problems_in(ROOT, max(COUNTS))
    assert len(then) == problems * 12
    for name, (numbers, answer) in then.items():
        assert now[name] == [numbers, pytest.approx(answer, rel=1e-7)], name


def numbers(outputs):
    """Return the numbers that a cell prints or glues, less fingerprints and tables' footnotes."""
    forms = (o.get("data") or {"text/plain": o["text"]} for o in outputs)
    texts = [text for form in forms for kind, text in form.items() if kind.endswith("text/plain")]
    text = re.sub(r"(?m)\[Run the cell.*|^\[\d+\] .*|\[\d+\]", "", "\n".join(texts))
    return re.findall(r"[-−]?\d[\d,]*\.?\d*(?:e[-−+]?\d+)?|\binf\b|∞", text)


@pytest.mark.parametrize(
    ("version", "name"), [(version, name) for version in RELEASES for name in NOTEBOOKS[version]]
)
def test_a_released_notebook_prints_the_numbers_that_it_stored(released, version, name, tmp_path):
    notebook = nbformat.read(released(version) / f"chapters/{name}.ipynb", as_version=4)
    stored = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    path = tmp_path / f"{name}.ipynb"
    # In its own folder, it would import the relbook that was released beside it.
    notebook.cells.append(nbformat.v4.new_code_cell(IMPORTED))
    nbformat.write(notebook, path)
    *fresh, last = forked.run_by_cell(path)
    imported = [Path(line).resolve().parent for line in last[0]["text"].splitlines()]
    assert imported == [ROOT.resolve() / "relcore", ROOT.resolve() / "chapters/relbook"]
    assert any(map(numbers, stored))
    changed = [
        (" ".join(old[i:j]), " ".join(new[k:m]))
        for old, new in zip(map(numbers, stored), map(numbers, fresh), strict=True)
        for kind, i, j, k, m in SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
        if kind in ("replace", "delete")  # a cell may print more than it did
    ]
    assert changed == CORRECTED.get((version, name), [])
