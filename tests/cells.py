"""Take a function from a page, and change it as the page tells a reader to."""

import ast
import json
from pathlib import Path

import numpy as np
from scipy import stats

CHAPTERS = Path(__file__).parents[1] / "chapters"


def functions(page, *names, edits=None):
    """Define some of a page's functions, with nothing but NumPy and SciPy in reach.

    ``edits`` maps pieces of their code, each of which must occur once, to what replaces them.
    """
    cells = json.loads((CHAPTERS / f"{page}.ipynb").read_bytes())["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    code = "\n".join(
        ast.unparse(node)
        for source in sources
        for node in ast.parse(source).body
        if isinstance(node, ast.FunctionDef) and node.name in names
    )
    for old, new in (edits or {}).items():
        assert code.count(old) == 1, old
        code = code.replace(old, new)
    known = {"np": np, "stats": stats}
    exec(code, known)
    return [known[name] for name in names]
