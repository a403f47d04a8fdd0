"""What the lecturers' page offers: the lines that make a key, the module's tasks, the figures."""

import re

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import relbook as book
from relbook._problems import SimulationProblem
from tests.book.releases import ROOT

PAGE = (ROOT / "chapters/lecturers.md").read_text("utf-8")
(LINES,) = re.findall(r"(?s)```python\n(.*?)```", PAGE)
NOTEBOOKS = {path.stem: path.read_text("utf-8") for path in ROOT.glob("chapters/*.ipynb")}
COUNTS = {page: n for page, text in NOTEBOOKS.items() if (n := text.count("book.problem("))}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def make_key(chapter, students, encoding="utf-8", **style):
    with open("class.csv", "w", encoding=encoding, newline="") as file:
        file.write(students)
    exec(LINES.replace('"mine"', repr(chapter)), {})
    return pd.read_csv(f"key_{chapter}.csv", dtype={"seed": str}, **style)


@pytest.mark.parametrize("chapter", sorted(COUNTS))
def test_one_run_makes_a_key_to_every_problem_that_agrees_with_each_students_check(chapter):
    typed = {"A": 20261234, "B": "0071", "C": "s42"}
    key = make_key(chapter, "name,seed\nA,20261234\nB,0071 \nC,s42\n")
    wanted = [(name, number + 1) for name in typed for number in range(COUNTS[chapter])]
    assert list(zip(key["name"], key["problem"], strict=True)) == wanted
    for _, row in key.iterrows():
        problem = book.problem(chapter, row["problem"], typed[row["name"]])
        assert repr(problem) == f"Your numbers: {row['numbers']}"
        for side in -1, 1:
            assert problem.check(row["answer"] * (1 + side * 0.9 * row["tolerance"]))
            assert not problem.check(row["answer"] * (1 + side * 1.2 * row["tolerance"]))
        hints, mistakes = (row.filter(like=word).dropna() for word in ("hint", "mistake"))
        assert list(hints) == list(problem.mistakes) != []
        for hint, value in zip(hints, mistakes, strict=True):
            assert hint in repr(problem.check(value))


def test_one_chapters_key_leaves_anothers_alone(tmp_path):
    make_key("tools", "seed\n1\n")
    first = (tmp_path / "key_tools.csv").read_bytes()
    make_key("foundations", "seed\n1\n")
    assert (tmp_path / "key_tools.csv").read_bytes() == first


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
@pytest.mark.parametrize(("sep", "decimal"), [(",", "."), (";", ",")])
def test_a_list_saved_by_excel_with_blank_and_repeated_seeds(encoding, sep, decimal, capsys):
    lines = ["Seed |Name", '007|"Núñez, Zoë"', "|Bo", "|", "12|Cy", "12|Di", "|"]
    students = "\r\n".join(lines).replace("|", sep)
    key = make_key("tools", students, encoding, sep=sep, decimal=decimal)
    said = capsys.readouterr().out.splitlines()
    assert [line.split()[-1] for line in said] == ["Bo", "Cy", "Di"]
    first = key[key["problem"] == 1]
    assert list(first["name"]) == ["Núñez, Zoë", "Cy", "Di"]
    for seed, answer in zip(["007", 12, 12], first["answer"], strict=True):
        assert book.problem("tools", 1, seed).check(answer)


@pytest.mark.parametrize("students", ["name,number\nA,7\n", "7\n8\n", "Class of 2026\nseed\n7\n"])
def test_a_list_with_no_column_of_seeds_is_told_what_it_needs(students, tmp_path):
    with pytest.raises(ValueError, match=r'class\.csv needs a column headed "seed".*headings are'):
        make_key("tools", students)
    assert not list(tmp_path.glob("key*"))
    assert set(make_key("tools", "name,seed\nA,7\n")["seed"]) == {"7"}


def test_a_misspelt_chapter_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"chapter .*proof_tests"):
        make_key("proof tests", "seed\n1\n")
    assert not list(tmp_path.glob("key*"))


def test_each_week_sets_tasks_that_exist():
    weeks = re.findall(r"(?m)^\| (?:or )?(\d) \| .*?\((\w+)\.ipynb.*?\|(.*)\|(.*)\|$", PAGE)
    assert sorted({week for week, *_ in weeks}) == list("123456")
    for _, page, exercises, problems in weeks:
        tasks = [f"Exercise {n}" for n in re.findall(r"\d", exercises)]
        tasks += [f"Problem {n}" for n in re.findall(r"\d", problems)]
        assert tasks and all(f"### {task}:" in NOTEBOOKS[page] for task in tasks)


@pytest.mark.parametrize("page", ["foundations", "bieth", "mine", "hamdaoui", "badia"])
def test_the_module_sets_each_problem_that_simulates(page):
    last = COUNTS[page]
    assert isinstance(book.problem(page, last, 1), SimulationProblem)
    assert re.search(rf"(?m)^\| (or )?\d \| \[\w+\]\({page}\.ipynb.*\D{last} \|$", PAGE)


def test_two_seeds_may_draw_the_same_numbers():
    assert 1 < len({repr(book.problem("tools", 2, seed)) for seed in range(60)}) < 60


def test_a_figure_can_be_saved_just_before_it_is_shown(tmp_path):
    book.axes("Age", "Cost").plot([1, 2], label="A seal")
    exec(";".join(re.findall(r"`([^`\n]*\bplt\b[^`\n]*)`", PAGE)), {})
    book.show("A line.", alt="A rising line.")
    assert "Age" in (tmp_path / "figure.svg").read_text("utf-8")
    assert not plt.get_fignums()
