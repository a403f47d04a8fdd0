"""Visit every page of the built site in Chromium, as a reader would."""

import functools
import re
from collections import Counter
from urllib.parse import unquote, urldefrag, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import relcore
from tests.book.site import DESKTOP, PAGES, PHONE, parsed, scroll_wide_tables
from tools.serve import SITE

pytestmark = pytest.mark.site

PROSE = """() => {
    const article = document.querySelector("article").cloneNode(true);
    const code = "pre, code, dt.sig, script, style, mjx-container";
    article.querySelectorAll(code).forEach(e => e.remove());
    return article.textContent;
}"""
WRAPPED = """blocks => blocks.filter(block => {
    const height = block.offsetHeight;
    block.style.whiteSpace = "pre";
    const shorter = block.offsetHeight < height;
    block.style.whiteSpace = "";
    return shorter;
}).map(block => block.textContent)"""


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize(
    ("width", "theme"), [(DESKTOP, "light"), (PHONE, "dark")], ids=["desktop", "dark-phone"]
)
def test_page_is_whole_and_accessible(visit, name, width, theme):
    page = visit(name, width, theme)
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")

    assert page.evaluate("[...document.images].filter(i => !i.naturalWidth).map(i => i.src)") == []
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").all_text_contents() == []
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    assert re.findall(r".{0,30}(?:\$|\\[a-zA-Z(]|\{glue|\*\*|`).{0,30}", page.evaluate(PROSE)) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    article = page.locator("article.bd-article")
    assert article.evaluate("a => a.scrollWidth - a.clientWidth") <= 1
    assert page.locator(".cell:not(:has(details.hide)) .cell_input pre").evaluate_all(WRAPPED) == []

    scroll_wide_tables(page)
    ids = Counter(page.locator("[id]").evaluate_all("all => all.map(part => part.id)"))
    assert [name for name, count in ids.items() if count > 1] == []

    options = {"resultTypes": ["violations"], "preload": False}
    found = Axe().run(page, "article.bd-article", options).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], [node["html"][:200] for node in v["nodes"][:3]]) for v in serious] == []


def test_no_page_has_an_id_twice():
    paths = [*SITE.glob("*.html"), *SITE.glob("chapters/*.html"), *SITE.glob("_modules/**/*.html")]
    for path in paths:
        ids = Counter(re.findall(r'<\w[^<>]*\sid="([^"]*)"', path.read_text(encoding="utf-8")))
        assert [name for name, count in ids.items() if count > 1] == [], path


def test_links_within_the_site_lead_somewhere():
    pages = {path: parsed(path) for path in SITE.glob("chapters/*.html")}
    anchors = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    links = {(path, tag["href"]) for path, page in pages.items() for tag in page.select("[href]")}
    assert len(links) > len(pages) > 1
    broken = []
    for path, link in links:
        if not urlsplit(link).scheme:
            file, anchor = unquote(urlsplit(link).path), unquote(urldefrag(link).fragment)
            target = (path.parent / file).resolve() if file else path
            if not target.exists() or (anchor and anchor not in anchors.get(target, {anchor})):
                broken.append((path.name, link))
    assert broken == []


@pytest.mark.parametrize("name", PAGES)
def test_every_picture_is_described(name):
    for image in parsed(SITE / f"chapters/{name}.html").select("article img"):
        assert " " in image["alt"], f"{image['src']} has no description: use book.show"


def test_the_root_leads_to_the_front_page(visit, address):
    page = visit("cite")
    page.goto(address + "/", wait_until="commit")
    page.wait_for_url("**/chapters/index.html")
    expect(page.locator("article h1")).to_be_visible()


def test_the_reference_has_every_public_name():
    documented = {tag["id"] for tag in parsed(SITE / "chapters/api.html").select("dt[id]")}
    public = {f"relcore.{name}" for name in relcore.__all__ if name != "published"}
    public |= {f"relcore.published.{name}" for name in relcore.published.__all__}
    public |= {f"relbook.{name}" for name in ("beside", "problem", "read_table", "table")}
    assert public <= documented


def test_each_entry_of_the_reference_links_to_its_source():
    kinds = "dl.py:is(.class, .function, .method) > dt[id]"
    entries = parsed(SITE / "chapters/api.html").select(kinds)
    assert len(entries) > len(relcore.__all__)
    sources = functools.cache(lambda file: parsed(SITE / "chapters" / file))
    for entry in entries:
        link = entry.select_one("a:has(.viewcode-link)")
        assert link, entry["id"]
        file, anchor = urldefrag(link["href"])
        assert entry["id"].rpartition(".")[2] in sources(file).find(id=anchor).text


@pytest.mark.parametrize(
    ("model", "file", "formulas"),
    [
        ("ColdStandby", "runs.py", ["(E2)"]),
        ("InspectedStandby", "runs.py", ["F̄(T)", "(E3)", "(E4)", "(E8)"]),
        ("HiddenFailureInspection", "up_time.py", ["(E1)", "(E2)"]),
    ],
)
def test_a_models_source_leads_to_its_integrals(model, file, formulas):
    entry = parsed(SITE / "chapters/api.html").find(id=f"relcore.{model}")
    source = SITE / "chapters" / urldefrag(entry.select_one("a:has(.viewcode-link)")["href"]).url
    text = parsed(source.parent / parsed(source).find("a", string=file)["href"]).article.text
    assert [formula for formula in formulas if formula not in text] == []


def test_each_equation_in_the_reference_has_its_chapter_and_a_link():
    pages = functools.cache(lambda file: parsed(SITE / "chapters" / file))
    chapters = {}
    for entry in parsed(SITE / "chapters/api.html").select("dl.py > dd"):
        own = entry.select(":scope > :not(dl.py)")
        text = " ".join(part.text for part in own if not part.select(".gp"))  # but no examples
        numbers = set(re.findall(r"\s\(([A-Z]?\d{1,2}(?:\.\d+)?)\)", text))
        links = {a.text: a["href"] for a in entry.select(":scope > .book-where a")}
        for number in numbers:
            file, anchor = urldefrag(links[f"({number})"])
            equation = pages(file).find(id=anchor).find_next("div", class_="math")
            assert rf"\tag{{{number}}}" in equation.text
            assert any(href.startswith(f"{file}#ch-") for href in links.values())
            chapters[entry.find_previous_sibling("dt")["id"], number] = file
    assert chapters["relcore.ColdStandby.availability", "E1"] == "bieth.html"
    assert chapters["relcore.InspectedStandby.cost_rate", "E1"] == "hamdaoui.html"
    assert chapters["relcore.HiddenFailureInspection.availability", "E5"] == "badia.html"
    assert chapters["relcore.renewal_function", "T1"] == "tools.html"
