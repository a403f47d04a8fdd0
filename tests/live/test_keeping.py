"""A reader's edits are kept, and a notebook that was only read stays the book's."""

import nbformat
import pytest
from playwright.sync_api import expect

from tests.live import reader
from tools.serve import SITE

pytestmark = pytest.mark.live

CELL = "import relcore"


def publish_a_new_edition(host, folder):
    edition = nbformat.read(SITE / "live/files/proof_tests.ipynb", as_version=4)
    edition.cells[1].source += "\n\nA new edition."
    nbformat.write(edition, folder / "new.ipynb")
    host.faults["files/proof_tests.ipynb"] = folder / "new.ipynb"


def assert_holds(page, *, has, lacks):
    notebook = page.locator(".jp-Notebook")
    expect(notebook).to_contain_text(has)
    expect(notebook).not_to_contain_text(lacks)


def test_an_edit_outlives_a_reload_and_a_closed_tab(profile, idle_site):
    page = reader.visit(profile, idle_site, "proof_tests")
    reader.add_line(page, CELL, "first = 1")
    page.wait_for_timeout(reader.STORING)
    expect(reader.cell(reader.reload(page), CELL)).to_contain_text("first = 1")

    reader.add_line(page, CELL, "second = 2")
    page.wait_for_timeout(reader.STORING)
    page.close()
    page = reader.visit(profile, idle_site, "proof_tests")
    expect(reader.cell(page, CELL)).to_contain_text("first = 1second = 2")


def test_nothing_is_lost_that_is_typed_while_a_save_is_under_way(profile, idle_site):
    page = reader.visit(profile, idle_site, "proof_tests")
    reader.add_line(page, CELL, "# ")
    for word in ["typed", "slowly", "with", "saves", "between"]:
        page.keyboard.type(word + "_", delay=150)
        page.keyboard.press("Control+s")
    page.keyboard.type("end")
    page.wait_for_timeout(reader.STORING)
    reader.reload(page)
    assert page.url.endswith("path=proof_tests.ipynb")
    expect(reader.cell(page, CELL)).to_contain_text("typed_slowly_with_saves_between_end")


def test_a_notebook_that_was_only_read_gets_the_next_edition(profile, host, tmp_path):
    with reader.visit(profile, host.site, "index") as front:
        files = reader.open_the_list(front)
    page = reader.with_text(reader.open_listed(files, "proof_tests.ipynb"))
    reader.wait_for_status(page, "Ready")
    page.locator(".jp-InputPlaceholder .jp-Placeholder-content").first.click()  # unfold a cell
    reader.download(page, tmp_path)
    page.wait_for_timeout(reader.STORING)

    publish_a_new_edition(host, tmp_path)
    expect(reader.reload(page).locator(".jp-Notebook")).to_contain_text("A new edition.")


@pytest.mark.parametrize("way", ["Delete", "Rename"])
def test_edits_outlive_a_new_edition_until_the_reader_asks_for_the_original(
    profile, host, idle_site, tmp_path, way
):
    page = reader.visit(profile, idle_site, "proof_tests")
    reader.add_line(page, CELL, "my_own = 1")
    page.wait_for_timeout(reader.STORING)
    publish_a_new_edition(host, tmp_path)
    assert_holds(reader.reload(page), has="my_own", lacks="A new edition.")

    files = reader.open_the_list(page)
    reader.listed(files, "proof_tests.ipynb").click(button="right")
    reader.choose_item(files, way)
    if way == "Delete":
        reader.press(files, "Delete")
        files.wait_for_timeout(reader.STORING)
    else:
        files.keyboard.type("kept\n")
        kept = reader.with_text(reader.open_listed(files, "kept.ipynb"))
        assert_holds(kept, has="my_own", lacks="A new edition.")
    assert_holds(reader.reload(page), has="A new edition.", lacks="my_own")


def test_two_tabs_on_one_notebook_both_keep_their_work(profile, idle_site):
    first, second = (reader.visit(profile, idle_site, "proof_tests") for _ in range(2))
    reader.add_line(first, CELL, "in_first = 1")
    first.wait_for_timeout(reader.STORING)
    reader.add_line(second, CELL, "in_second")
    second.keyboard.type(" = 2 + 2 + 2\n", delay=200)  # keys that would answer a dialog
    expect(second.get_by_text("this tab is now proof_tests-copy1.ipynb")).to_be_visible()
    reader.add_line(first, CELL, "again = 3")
    first.wait_for_timeout(reader.STORING)

    assert_holds(reader.reload(first), has="in_first = 1again = 3", lacks="in_second")
    assert_holds(reader.reload(second), has="in_second = 2 + 2 + 2", lacks="in_first")
    assert first.url.endswith("=proof_tests.ipynb") and second.url.endswith(
        "=proof_tests-copy1.ipynb"
    )


def test_a_notebook_renamed_as_it_is_saved_comes_back_after_a_reload(profile, host, idle_site):
    page = reader.visit(profile, idle_site, "proof_tests")
    host.faults["files/proof_tests.ipynb"] = "hang"  # a rename fetches it, and so is slow
    reader.add_line(page, CELL, "my_own = 1")
    reader.choose(page, "File", "Rename…")
    page.locator(".jp-Dialog input[type=text], .jp-Dialog input:not([type])").fill("week 1.ipynb")
    reader.press(page, "Rename")
    reader.add_line(page, CELL, "later = 2")
    page.wait_for_timeout(reader.STORING)
    host.mend()
    page.wait_for_timeout(reader.STORING)
    expect(reader.cell(reader.reload(page), CELL)).to_contain_text("my_own = 1later = 2")
    assert page.url.endswith("path=week+1.ipynb")
