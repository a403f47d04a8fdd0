"""Run the two pages about records inside a test, to reach the code that they offer for copying."""

import ast
import json
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import stats

import relcore as rc

CHAPTERS = Path(__file__).parents[2] / "chapters"


def cells(page):
    """Yield each cell's source, whether it is code, and its tags."""
    for cell in json.loads((CHAPTERS / f"{page}.ipynb").read_text("utf-8"))["cells"]:
        tags = cell["metadata"].get("tags", [])
        yield "".join(cell["source"]), cell["cell_type"] == "code", tags


def code_with(page, text):
    """Return the one code cell that holds some text."""
    (found,) = (source for source, is_code, _ in cells(page) if is_code and text in source)
    return found


def source_of(page, function):
    source = code_with(page, f"def {function}(")
    (node,) = (n for n in ast.parse(source).body if getattr(n, "name", "") == function)
    return ast.get_source_segment(source, node)


def function(page, name):
    names = {"np": np, "stats": stats, "rc": rc}
    exec(source_of(page, name), names)
    return names[name]


def run(page, until, figures=False, **parameters):
    """Run a page up to a heading, and return its names, with all that it displayed in "shown"."""
    names = {"shown": []}
    with mock.patch("relbook._output.display", lambda x, **_: names["shown"].append(x)):
        for source, is_code, tags in cells(page):
            if until in source:
                break
            if is_code and (figures or page != "own_records" or "book.show(" not in source):
                exec(source, names)
            if "parameters" in tags:
                names.update(parameters)
    return names
