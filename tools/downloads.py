"""Notebooks that run wherever they are opened, and the wheel that they install."""

import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools import edition, plain

UNPUBLISHED = "http://127.0.0.1:8000/"
"""The address that ``make serve`` uses. The site's script puts its own in as a reader downloads."""
_ROOT = Path(__file__).parents[1]


def install_cell(site: str) -> NotebookNode:
    """Return a download's first cell, which installs this edition's library from ``site``."""
    code = Path(__file__).with_name("install_cell.py").read_text(encoding="utf-8")
    version = edition.read(_ROOT / "CITATION.cff").version
    source = f'{code}\n\ninstall_relcore("{site}", "{version}")'
    folded = {"jupyter": {"source_hidden": True}}
    cell: NotebookNode = nbformat.v4.new_code_cell(source, id="install", metadata=folded)
    return cell


def build_wheel(folder: Path) -> Path:
    """Build the wheel of relcore and relbook, in place of any older one."""
    for older in folder.glob("relcore-*.whl"):
        older.unlink()
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", str(folder)]
    subprocess.run(build, cwd=_ROOT, check=True, capture_output=True)
    (wheel,) = folder.glob("relcore-*.whl")
    return wheel


def add_wheel(site: Path) -> None:
    """Put the wheel and pip on the site. Old downloads find a new wheel by ``wheel.txt``."""
    (site / "wheel.txt").write_text(build_wheel(site).name, encoding="utf-8")
    # pip runs from an archive, so a Python with no pip, ensurepip or uv can borrow this one.
    with zipfile.ZipFile(site / "pip.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for file in metadata.files("pip") or []:
            if file.parts[0].startswith("pip") and file.suffix != ".pyc":
                archive.write(file.locate(), file)


def converted(path: Path, site: str) -> NotebookNode:
    """Return a chapter that links to the site, and installs from it."""
    site = site or UNPUBLISHED
    notebook = plain.notebook(path, lambda page: f"{site}chapters/{page}")
    notebook.cells.insert(0, install_cell(site))
    return notebook
