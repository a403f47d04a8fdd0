"""Every table of the built site can be read at any width, and downloads ready for a spreadsheet."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import relcore
from tests.book.site import DESKTOP, PAGES, PHONE, downloaded, parsed, scroll_wide_tables
from tools.serve import SITE

pytestmark = pytest.mark.site


@pytest.mark.parametrize(
    ("name", "width", "theme"), [("hamdaoui", DESKTOP, "dark"), ("bieth", PHONE, "light")]
)
def test_a_wide_table_keeps_its_labels_in_view(visit, name, width, theme):
    """The check of every page does this in the other two themes."""
    page = visit(name, width, theme)
    shut = page.locator("article details:not([open]):has(table) > summary:visible")
    while shut.count():
        shut.first.press("Enter")
    assert scroll_wide_tables(page) > 0


def test_labels_in_two_columns_both_stay(visit):
    table = visit("findings", PHONE).locator(".book-table", has_text="Corrected in full")
    box = table.locator(".table-scroll").first
    box.scroll_into_view_if_needed()
    shape, measure = (box.locator("thead tr > *").nth(column) for column in (1, 2))
    place = shape.bounding_box()["x"]
    for _ in range(10):
        box.press("ArrowRight")
    expect(measure).not_to_be_in_viewport(ratio=1)
    assert shape.bounding_box()["x"] == pytest.approx(place, abs=1)


def test_each_csv_has_its_own_name_plain_headings_and_numbers_apart():
    names = []
    for name in PAGES:
        for table in parsed(SITE / f"chapters/{name}.html").select(".book-table"):
            if table.select(".mathjax_ignore"):  # a reader's own rows, not a computed table
                continue
            path = SITE / "chapters" / table.select_one(".table-download a")["href"]
            names.append(path.name)
            cells = pd.read_csv(path, header=None, dtype=str, keep_default_na=False)
            headings = list(cells.iloc[0])
            assert all(headings) and len(set(headings)) == len(headings), path.name
            markup = r"[$\\{}`^]|\*\*|tilde|mathrm|infty|lambda|epsilon"
            assert re.findall(markup, " ".join(headings)) == [], path.name
            for cell in cells.iloc[1:].drop(columns=_names_of_rows(headings)).to_numpy().flat:
                assert not re.search(r"[$\\±]", cell), path.name
                if re.fullmatch(r"(to|[\d\s.,()%−–∞])+", cell):
                    float(cell)
    assert len(set(names)) == len(names) > 50


def _names_of_rows(headings):
    """The audit names a row by its inputs, as in (1, 1, 10)."""
    return [headings.index("row")] if headings[0] == "paper" else []


def test_a_chapters_csv_links_give_files_of_different_names(visit):
    page = visit("bieth")
    files = dict(map(downloaded, page.locator(".table-download a:visible").all()))
    assert len(files) == page.locator(".table-download a:visible").count() > 3
    assert all(re.fullmatch(r"bieth_\w+\.csv", name) for name in files)


def test_the_audit_downloads_whole(visit):
    name, path = downloaded(visit("findings").get_by_role("link", name="Download the full audit"))
    assert name == "audit.csv"
    assert list(pd.read_csv(path)["verdict"]) == list(relcore.audit()["verdict"])


def test_one_click_leads_to_an_open_table_that_downloads(visit):
    page = visit("hamdaoui")
    page.locator("article a[href='#table-5-4']").first.click()
    table = page.locator(".book-table", has=page.locator("strong", has_text="Table 5.4."))
    expect(table.locator("tbody tr").first).to_be_visible()
    assert 0 < table.bounding_box()["y"] < 1200
    _, path = downloaded(table.get_by_role("link", name="Download as CSV"))
    numbers, audit = pd.read_csv(path), relcore.audit("hamdaoui").query("table == '5.4'")
    assert list(numbers["printed"]) == list(audit["printed"])
    assert list(numbers["computed"]) == pytest.approx(list(audit["computed"]))
    assert set(numbers["T"]) == set(range(1, 36))
