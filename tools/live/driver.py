"""Drive a live notebook in Chromium. ``python -m tools.live.driver`` times the chapters there."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import BrowserContext, Page, sync_playwright

from tools import chromium, refresh, serve

PATIENCE = 600_000  # milliseconds
READING = 45  # seconds from opening a notebook to pressing Run
_PANEL = "window.jupyterapp?.shell.currentWidget"
_CHANGES = {
    "bieth": "repair = stats.expon(scale=2)",
    "mine": "duration = 3",
    "hamdaoui": "outage_cost = 9",
    "badia": "inspection_cost = 3",
}


def open_notebook(context: BrowserContext, site: str, name: str) -> Page:
    """Open a notebook, and wait until its kernel has started."""
    page = context.new_page()
    page.set_default_timeout(PATIENCE)
    page.goto(f"{site}/live/notebooks/index.html?path={name}.ipynb")
    page.wait_for_function(f"{_PANEL}?.sessionContext?.session?.kernel?.status == 'idle'")
    return page


def cells(page: Page) -> list[dict[str, Any]]:
    """Return the notebook's cells as they now stand."""
    return list(page.evaluate(f"{_PANEL}.model.toJSON().cells"))


def append(page: Page, index: int, code: str) -> None:
    """Add a line to a cell, as a reader would."""
    cell = f"{_PANEL}.model.cells.get({index}).sharedModel"
    page.evaluate(f"code => {cell}.setSource({cell}.getSource() + code)", f"\n{code}")


def execute(page: Page, command: str) -> float:
    """Run one of JupyterLab's commands to its end, and return the seconds that it took."""
    page.evaluate("window.ended = 0; window.began = performance.now()")
    call = f"jupyterapp.commands.execute('notebook:{command}')"
    page.evaluate(f"void {call}.finally(() => ended = performance.now())")
    page.wait_for_function("ended", polling=250)
    return float(page.evaluate("(ended - began) / 1000"))


def run_all(page: Page) -> list[dict[str, Any]]:
    """Run every cell, and return those of code."""
    execute(page, "run-all-cells")
    return [cell for cell in cells(page) if cell["cell_type"] == "code"]


def run_to_answer(page: Page, tag: str | None = None) -> float:
    """Run from the top, or from the cell with a tag, to the answer. Return the seconds taken."""
    tags = [cell["metadata"].get("tags", []) for cell in cells(page)]
    first, last = tags.index([tag]) if tag else 0, ["answer" in t for t in tags].index(True)
    before = cells(page)[last]["outputs"]
    select = f"n.activeCellIndex = {first}; n.deselectAll(); n.extendContiguousSelectionTo({last})"
    page.evaluate(f"() => {{ const n = {_PANEL}.content; {select} }}")
    seconds = execute(page, "run-cell")
    after = cells(page)[last]["outputs"]
    if after == before or not after or any(o["output_type"] == "error" for o in after):
        raise SystemExit(f"The cells gave no new answer: {after}")
    return seconds


@contextmanager
def _original(context: BrowserContext, site: str, name: str) -> Iterator[Page]:
    """Open the book's copy of a notebook, and afterwards delete what running it has stored."""
    with open_notebook(context, site, name) as page:
        yield page
        page.wait_for_function(f"!{_PANEL}.model.dirty")
        page.evaluate(f"jupyterapp.serviceManager.contents.delete('{name}.ipynb')")


def _time_all(context: BrowserContext, site: str, name: str) -> str:
    """Time a whole notebook, natively and in the browser."""
    began = time.perf_counter()
    refresh.run(refresh.CHAPTERS / f"{name}.ipynb")
    native = time.perf_counter() - began
    with _original(context, site, name) as page:
        there = execute(page, "run-all-cells")
    return f"| {name} | {native:.1f} | {there:.1f} | {there / native:.1f} |"


def _time_answers(context: BrowserContext, site: str, name: str) -> str:
    """Time the answer for a reader who runs at once, and for one who reads and then edits."""
    with _original(context, site, name) as page:
        at_once = run_to_answer(page)
    began = time.perf_counter()
    with _original(context, site, name) as page:
        start = time.perf_counter() - began
        page.wait_for_timeout(1000 * max(READING - start, 0))
        read = run_to_answer(page)
        tags = [cell["metadata"].get("tags") for cell in cells(page)]
        append(page, tags.index(["parameters"]), _CHANGES[name])
        changed = run_to_answer(page, "parameters")
    figures = f"{start:.1f} | {at_once:.1f} | {read:.1f} | {read / start:.2f} | {changed:.1f}"
    return f"| {name} | {figures} |"


if __name__ == "__main__":
    names = sys.argv[1:] or sorted(path.stem for path in refresh.CHAPTERS.glob("*.ipynb"))
    with serve.running(serve.SITE) as address, sync_playwright() as playwright:
        browser = chromium.launch(playwright).new_context()
        print("| Chapter | Native (s) | In the browser (s) | Ratio |\n|---|--:|--:|--:|")
        for chapter in names:
            print(_time_all(browser, address, chapter), flush=True)
        print(
            "\n| Chapter | Kernel's start (s) | Run at once (s) | Run after reading (s) "
            "| Share of the start | A changed answer (s) |\n|---|--:|--:|--:|--:|--:|"
        )
        for chapter in (name for name in names if name in _CHANGES):
            print(_time_answers(browser, address, chapter), flush=True)
