"""Lecturers' links keep working: every released page is there, with its anchors."""

import functools
import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from docutils.nodes import make_id

from tests.book.releases import RELEASES, ROOT
from tools.serve import SITE

every_release = pytest.mark.parametrize("version", RELEASES)


@functools.cache
def anchors(tree):
    """Return each page's anchors: those of its headings, and those written out."""
    found = {}
    for path in [*tree.glob("chapters/*.ipynb"), *tree.glob("chapters/*.md")]:
        text = path.read_text(encoding="utf-8")
        if path.suffix == ".ipynb":
            cells = nbformat.reads(text, as_version=4).cells
            text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        text = re.sub(r"(?ms)^```.*?^```", "", text)
        headings = {make_id(title) for title in re.findall(r"(?m)^#{2,4} (.+)$", text)}
        found[path.stem] = headings - {"solution"} | set(re.findall('<span id="(.*?)"', text))
    return found


@pytest.mark.released
@every_release
@pytest.mark.parametrize("page", sorted(anchors(ROOT)))
def test_a_page_keeps_its_released_anchors(released, version, page):
    then, now = anchors(released(version)), anchors(ROOT)
    assert then.keys() <= now.keys()
    lost = sorted(then.get(page, set()) - now[page])
    assert not lost, f'put <span id="..."></span> where the text of each is now: {lost}'


@pytest.mark.site
@every_release
def test_the_site_has_every_released_anchor(released, version):
    for page, names in anchors(released(version)).items():
        html = (SITE / f"chapters/{page}.html").read_text(encoding="utf-8")
        built = {tag["id"] for tag in BeautifulSoup(html, "html.parser").select("[id]")}
        assert sorted(names - built) == [], page
