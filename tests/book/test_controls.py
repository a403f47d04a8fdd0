"""Use the site's menus, folds, sliders and links as its pages say, with clicks and keys alone."""

import re

import pytest
from playwright.sync_api import expect
from pybtex.database import parse_file, parse_string

from tests.book.site import DESKTOP, PAPERS, PHONE, downloaded, every_width, pages_with
from tools.serve import SITE

pytestmark = pytest.mark.site


def test_menu_opens_on_a_phone(visit):
    page = visit("index", PHONE)
    link = page.locator(".bd-docs-nav a[href='cite.html']")
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("How to cite")


@pytest.mark.parametrize("name", ["foundations", *PAPERS])
def test_solutions_unfold(visit, name):
    page = visit(name)
    solutions = page.locator(".book-exercise .book-solution")
    assert (
        solutions.count() == page.locator("h3", has_text=re.compile(r"^Exercise \d")).count() >= 5
    )
    assert page.locator("h3", has_text=re.compile(r"^Problem \d")).count() >= 3
    answer = solutions.first.locator("> :not(summary)").first
    expect(answer).to_be_hidden()
    solutions.first.locator("> summary").press("Enter")
    expect(answer).to_be_visible()


def test_nothing_fades_in_for_a_reader_who_asks_for_less_motion(visit):
    unfolded = visit("badia").locator("article details > *")
    animations = unfolded.evaluate_all(
        """parts => {
            parts.forEach(part => part.parentElement.open = true);
            return parts.map(part => getComputedStyle(part).animationName);
        }"""
    )
    assert set(animations) == {"none"}


@every_width
@pytest.mark.parametrize("name", PAPERS)
def test_each_slider_changes_its_plot_from_the_keyboard(visit, name, width):
    explorers = visit(name, width).locator(".explorer").all()
    assert explorers
    for explorer in explorers:
        chart = explorer.locator(".explorer-chart svg")
        assert chart.bounding_box()["width"] <= explorer.bounding_box()["width"]
        expect(chart.locator(".mark-line path").first).to_have_attribute("d", re.compile("L"))
        for slider in explorer.get_by_role("slider").all():
            start, before = int(slider.input_value()), chart.inner_html()
            value = slider.get_attribute("aria-valuetext")
            away, back = ("ArrowLeft", "ArrowRight") if start else ("ArrowRight", "ArrowLeft")
            slider.press(away)
            expect(slider).not_to_have_attribute("aria-valuetext", value)
            chart.page.wait_for_function(
                "([chart, before]) => chart.innerHTML !== before",
                arg=[chart.element_handle(), before],
                timeout=30_000,
            )
            slider.press(back)
            expect(slider).to_have_attribute("aria-valuetext", value)


def test_an_explorer_follows_the_width_of_the_window(visit):
    page = visit("mine")
    page.set_viewport_size({"width": PHONE, "height": 800})
    expect(page.locator(".explorer-chart svg").first).to_have_attribute(
        "width", re.compile("^[23]")
    )


@pytest.mark.parametrize("name", pages_with('class="explorer"'))
def test_sliders_agree_with_their_figure_after_back(visit, name):
    page = visit(name)

    def settings():
        """Return where each thumb is, beside what its label and its figure say."""
        return [
            (
                [slider.input_value() for slider in explorer.get_by_role("slider").all()],
                explorer.locator(".explorer-sliders b, .explorer-readout").all_text_contents(),
            )
            for explorer in page.locator(".explorer").all()
        ]

    at_first = settings()
    for slider in page.get_by_role("slider").all():
        far_end = slider.bounding_box()["width"] - 2 if slider.input_value() == "0" else 2
        slider.click(position={"x": far_end, "y": 16})
    moved = settings()
    assert all(now[1] != then[1] for now, then in zip(moved, at_first, strict=True))
    page.locator(".bd-docs-nav a[href='cite.html']").click()
    page.wait_for_url("**/cite.html")
    page.go_back()
    expect(page.locator(".explorer-readout:empty")).to_have_count(0)
    page.wait_for_timeout(500)  # the browser restores a form after the page has loaded
    assert settings() in (at_first, moved)


@pytest.mark.parametrize("name", ["bieth", "api"])
def test_contents_closes_on_a_phone_and_shows_the_section(visit, name):
    page = visit(name, PHONE)
    drawer = page.locator("#pst-secondary-sidebar-modal")
    for choose in (lambda link: link.click()), (lambda link: link.press("Enter")):
        page.locator("button.secondary-toggle:visible").click()
        link = drawer.locator(".toc-h2 > a:not(.active)").nth(2)
        heading = page.locator(f"{link.get_attribute('href')} > h2")
        choose(link)
        expect(drawer).to_be_hidden()
        expect(heading).to_be_in_viewport()


def test_the_menu_closes_on_a_phone_if_this_page_is_chosen(visit):
    page = visit("cite", PHONE)
    page.locator("button.primary-toggle:visible").click()
    page.locator(".bd-docs-nav a.current").click()
    expect(page.locator("#pst-primary-sidebar-modal")).to_be_hidden()


def test_each_kind_of_fold_opens_and_shuts(visit):
    for name, kinds in [
        ("badia", [".book-fold", ".book-solution", ".hide"]),
        ("findings", [".table-rest", ".book-table"]),
    ]:
        page = visit(name)
        for kind in kinds:
            fold = page.locator(f"article details{kind}:visible").first
            inside = fold.locator("> :not(summary)").first
            expect(inside).to_be_hidden()
            fold.locator("> summary").click()
            expect(inside).to_be_visible()
            fold.locator("> summary").press("Enter")
            expect(inside).to_be_hidden()


@pytest.mark.parametrize(
    ("entry", "number", "chapter"),
    [("ColdStandby.availability", "E1", "bieth"), ("ColdStandby.up_time_sf", "3.2", "bieth")],
)
def test_an_equations_number_in_the_reference_leads_to_it(visit, entry, number, chapter):
    page = visit("api")
    page.locator(f"[id='relcore.{entry}'] + dd").get_by_text(f"({number})").first.click()
    page.wait_for_url(f"**/{chapter}.html#*")
    expect(page.locator(f"[id='mjx-eqn:{number}']")).to_be_in_viewport()


@every_width
def test_a_source_link_leads_to_a_folder_whose_lines_are_whole(visit, width):
    page = visit("api", width)
    page.locator("[id='relcore.InspectedStandby']").get_by_text("[source]").click()
    for file in "runs.py", "simulation.py", "model.py":
        page.get_by_role("link", name=file, exact=True).click()
        page.wait_for_url(f"**/{file.removesuffix('.py')}.html")
        boxes = page.locator("html, article, article .highlight, article pre")
        assert max(boxes.evaluate_all("all => all.map(b => b.scrollWidth - b.clientWidth)")) <= 1


def test_the_works_download_as_bibtex_with_none_of_our_notes(visit):
    name, path = downloaded(visit("cite").get_by_role("link", name="as BibTeX"))
    works = parse_file(path, "bibtex").entries
    assert name == "references.bib" and {"bieth2011", "mine1978", "badia2006"} <= set(works)
    for work in works.values():
        assert "note" not in work.fields
        assert not re.search(r"(?i)\b(our|we|unconfirmed)\b", " ".join(work.fields.values()))


def test_how_to_cite_leads_to_what_is_unconfirmed(visit):
    page = visit("cite")
    page.locator("article").get_by_role("link", name="bibliography", exact=True).click()
    for authors in "Bieth", "Mine and Nakagawa", "Badía and Berrade":
        row = page.locator("article tr", has=page.locator("td:first-child", has_text=authors))
        expect(row).to_contain_text("unconfirmed")


def test_the_books_bibtex_entry_is_copied_by_its_button(visit):
    page = visit("cite", DESKTOP)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.locator(".highlight-bibtex").hover()
    page.locator(".highlight-bibtex .copybtn").click()
    (entry,) = parse_string(
        page.evaluate("navigator.clipboard.readText()"), "bibtex"
    ).entries.values()
    assert entry.fields["title"] == "Maintenance Optimisation, Replicated"


def test_each_page_carries_the_details_for_a_reference_manager():
    assert len(pages_with('name="citation_title"')) == len(list(SITE.glob("chapters/*.html")))
