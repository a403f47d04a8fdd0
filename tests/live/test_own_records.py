"""The page on own records, from the upload to the answer, by its own four steps."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from tests.live import reader
from tools.refresh import CHAPTERS

pytestmark = pytest.mark.live


def work_orders():
    """Return the file and the parameters of the page's example of dates."""
    cells = nbformat.read(CHAPTERS / "own_records.ipynb", as_version=4).cells
    (example,) = (cell.source for cell in cells if 'file = "orders.csv"' in cell.source)
    return re.search(r"(?s)```text\n(.*?)```\s*```python\n(.*?)```", example).groups()


def test_an_order_that_was_never_closed_is_named_and_corrected_and_the_answer_shows(
    context, site, tmp_path
):
    rows, parameters = work_orders()
    removal = "2021-03-15,seal leak"
    (tmp_path / "orders.csv").write_text(rows.replace(removal, ","), encoding="utf-8-sig")
    page = reader.visit(context, site, "own_records")
    files = reader.open_the_list(page)
    reader.upload(files, tmp_path / "orders.csv")
    reader.add_line(page, "file = None", "")
    page.keyboard.insert_text(parameters)
    reader.choose(page, "Run", "Run All Cells")
    error = page.locator(".jp-OutputArea").get_by_text("position A was filled again")
    expect(error).to_be_in_viewport()
    expect(error).to_contain_text("Line 2 ")

    editor = reader.open_listed(files, "orders.csv")
    editor.locator(".cm-line").nth(1).click()
    editor.keyboard.press("End")
    editor.keyboard.press("Backspace")
    editor.keyboard.type(removal)
    editor.wait_for_timeout(reader.STORING)
    reader.choose(page, "Run", "Run All Cells")
    report = page.locator(".jp-OutputArea", has_text="What was read")
    expect(report).to_contain_text("shape: 4.77, ")
    expect(report).to_contain_text("scale: 551, ")
    reader.wait_for_the_run(page)
    expect(report).to_be_in_viewport(ratio=0.8)
