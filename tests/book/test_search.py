"""Search the built site as a reader would, with keys and clicks."""

import re

import pytest
from playwright.sync_api import expect

from tests.book.site import PAGES, PHONE, parsed
from tools.serve import SITE

pytestmark = pytest.mark.site


def search(page, words):
    """Return the links that a search finds, best first."""
    page.keyboard.press("Control+k")
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(words)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator(".search-summary")).to_contain_text("Search finished")
    return page.locator("#search-results li > a")


def best(page, words):
    """Return the addresses that share the highest score, without drawing the results."""
    return page.evaluate(
        """words => {
            const results = Search._performSearch(...Search._parseQuery(words));
            const top = results.filter(result => result[4] === results.at(-1)[4]);
            return top.map(([page, , anchor]) => `${page}.html${anchor}`);
        }""",
        words,
    )


@pytest.mark.parametrize(
    ("words", "name"),
    [("interval reliability", "mine")]
    + [(word, "own_records") for word in ("censored", "suspension", "MTBF", "overhaul")],
)
def test_search_finds_a_page_by_a_readers_own_words(visit, words, name):
    page = visit("index")
    page.locator(".search-button__button:visible").click()
    page.keyboard.type(words)
    page.keyboard.press("Enter")
    expect(page.locator(f"#search-results a[href*='{name}.html']").first).to_be_visible()


@pytest.mark.parametrize(
    ("words", "place"),
    [
        ("MTBF", "dd em:has-text('MTBF')"),
        ("Table 5.4", ".table-caption:has-text('Table 5.4.')"),
        ("bieth table 2", ".table-caption:has-text('Table 2.')"),
        ("figure 4.2", "figure:has-text('Figure 4.2.')"),
        ("surpyval", "td:has-text('surpyval')"),
    ],
)
def test_the_first_result_shows_what_was_sought(visit, words, place):
    page = visit("cite", PHONE)
    results = search(page, words)
    if words == "surpyval":  # a word of the prose, which several pages may have
        results = results.filter(has_text="Bibliography")
    results.first.click()
    page.wait_for_url("**/chapters/**")
    page.evaluate("MathJax.startup.promise")
    expect(page.locator(place).first).to_be_in_viewport()


def test_every_numbered_table_and_figure_comes_first(visit):
    page, checked = visit("cite"), set()
    search(page, "MTBF")
    for name in PAGES:
        html = parsed(SITE / f"chapters/{name}.html")
        for title in html.select(":is(.table-caption, figcaption) strong:first-child"):
            if number := re.fullmatch(r"((?:Table|Figure) \S+)\.", title.text):
                (address,) = [a for a in best(page, number[1]) if f"/{name}.html#" in a]
                shown = html.find(id=address.partition("#")[2]).find_next_sibling()
                assert shown.strong.text == title.text
                checked.add(number[1])
    assert {"Table 1", "Table 4.1", "Table 5.7", "Figure 3.8"} <= checked


def test_every_word_of_the_glossary_comes_first(visit):
    page = visit("cite")
    search(page, "MTBF")
    terms = parsed(SITE / "chapters/notation.html").select(".glossary dt")
    assert len(terms) > 30
    for term in terms:
        others = [words.text for words in term.find_next_sibling("dd").select("em")]
        for words in *term.text.rstrip("#").split(" and "), *others:
            assert f"chapters/notation.html#{term['id']}" in best(page, " ".join(words.split()))


@pytest.mark.parametrize("words", ["failure", "Table 1", "cumulative hazard"])
def test_summaries_are_plain_words(visit, words):
    page = visit("cite")
    search(page, words)
    results = page.locator("#search-results li:not(:has(> span))")  # the library's names have none
    expect(results.locator(".context")).to_have_count(results.count())
    summaries = results.locator(".context").all_text_contents()
    assert len(summaries) > 5
    assert [s for s in summaries if re.search(r"[\\$]|\.pdf|\.ipynb|Contents|undefined", s)] == []


def test_no_page_has_tex_or_a_control_in_the_text_that_summaries_quote(visit):
    page = visit("cite")
    search(page, "MTBF")
    for name in PAGES:
        html = (SITE / f"chapters/{name}.html").read_text(encoding="utf-8")
        text = page.evaluate("html => Search.htmlToText(html, '')", html)
        stray = r"\\|\$|\.pdf|Show code|Download as CSV|\[source\]|\b(?:frac|mathrm|infty)\b"
        assert re.findall(f".{{0,30}}(?:{stray}).{{0,30}}", text) == [], name
