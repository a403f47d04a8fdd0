"""Rerun a page in a process of its own, without waiting for a kernel and its imports.

Each process is forked from one that holds the libraries and has run nothing. nbval still runs
every page in a real kernel.
"""

import gc
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from tempfile import TemporaryDirectory

import matplotlib
import nbformat
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

PROCESSES = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
PROCESSES.set_forkserver_preload(["IPython", "nbformat", "relbook", "relcore"])


def _run(path, change, scratch):
    gc.freeze()  # or each collection would visit, and so copy, all that the libraries hold
    os.chdir(path.parent)
    os.environ["IPYTHONDIR"] = scratch
    matplotlib.use("agg")
    shell = InteractiveShell.instance()
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    if change:
        (parameters,) = (cell for cell in cells if "parameters" in cell.metadata.get("tags", []))
        parameters.source += f"\n{change}"
    by_cell = []
    for cell in cells:
        with capture_output() as shown:
            result = shell.run_cell(cell.source)
        result.raise_error()
        outputs = [{"name": "stdout", "text": shown.stdout}] * bool(shown.stdout)
        outputs += [{"name": "stderr", "text": shown.stderr}] * bool(shown.stderr)
        outputs += [{"data": o.data, "metadata": o.metadata or {}} for o in shown.outputs]
        by_cell.append(outputs)
    return by_cell


def run(path, change=""):
    """Return a page's outputs, with the code ``change`` added to its cell of parameters."""
    return [output for outputs in run_by_cell(path, change) for output in outputs]


def run_by_cell(path, change=""):
    """Return the same outputs, in one list for each cell of code."""
    with TemporaryDirectory() as scratch, ProcessPoolExecutor(1, PROCESSES) as process:
        return process.submit(_run, path, change, scratch).result(timeout=600)
