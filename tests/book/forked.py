"""Rerun a page in a process of its own, without waiting for a kernel and its imports.

Each process is forked from one that holds the libraries and has run nothing. nbval still runs
every page in a real kernel.
"""

import gc
import io
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from tempfile import TemporaryDirectory

import matplotlib
import nbformat
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

PROCESSES = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
PROCESSES.set_forkserver_preload(["IPython", "nbformat", "relbook", "relcore"])


class _Stream(io.TextIOBase):
    """Puts printed text among a cell's other outputs, in the order that a kernel would."""

    def __init__(self, name, outputs):
        self.name, self.outputs = name, outputs

    def write(self, text):
        if self.outputs and self.outputs[-1].get("name") == self.name:
            self.outputs[-1]["text"] += text
        elif text:
            self.outputs.append({"name": self.name, "text": text})
        return len(text)


def _run_cell(shell, source):
    with capture_output(stdout=False, stderr=False):
        outputs = shell.display_pub.outputs
        stdout, stderr = _Stream("stdout", outputs), _Stream("stderr", outputs)
        with redirect_stdout(stdout), redirect_stderr(stderr):
            result = shell.run_cell(source)
    result.raise_error()
    return [o | {"metadata": o["metadata"] or {}} if "data" in o else o for o in outputs]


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
    return [_run_cell(shell, cell.source) for cell in cells]


def run(path, change=""):
    """Return a page's outputs, with the code ``change`` added to its cell of parameters."""
    return [output for outputs in run_by_cell(path, change) for output in outputs]


def run_by_cell(path, change=""):
    """Return the same outputs, in one list for each cell of code."""
    with TemporaryDirectory() as scratch, ProcessPoolExecutor(1, PROCESSES) as process:
        return process.submit(_run, path, change, scratch).result(timeout=600)
