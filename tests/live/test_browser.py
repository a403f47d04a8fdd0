"""Run the live notebooks in Chromium, under a sub-path and with every other host blocked."""

import hashlib
import json
import re
import shutil
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

from tests.book.releases import ROOT
from tests.live.outputs import stored, texts
from tools.live import driver, runtime
from tools.live.__main__ import MEGABYTES
from tools.refresh import CHAPTERS
from tools.serve import SITE

pytestmark = pytest.mark.live

NAMES = sorted(path.stem for path in CHAPTERS.glob("*.ipynb"))
RAW = r".{0,30}(?:\$|\\[a-zA-Z(]|\{[a-z:]+\}|\*\*|`|\]\().{0,30}"
PROSE = """() => [...document.querySelectorAll(".jp-RenderedMarkdown")].map(cell => {
    const copy = cell.cloneNode(true);
    copy.querySelectorAll("pre, code, mjx-container").forEach(part => part.remove());
    return copy.textContent;
}).join(" ")"""


@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_gives_its_stored_text_and_reads_well(context, site, name):
    page = driver.open_notebook(context, site, name)
    shown = list(map(texts, driver.run_all(page)))
    assert "".join(shown).splitlines() == "".join(map(texts, stored(name))).splitlines()

    assert re.findall(RAW, page.evaluate(PROSE)) == []
    assert page.locator("mjx-merror").all_text_contents() == []
    pictures = page.locator(".jp-OutputArea figure img")
    assert pictures.count() == "".join(shown).count("Run the cell to draw")
    assert all(pictures.evaluate_all("all => all.map(picture => picture.naturalWidth)"))
    expect(page.locator(".vega-embed canvas")).to_have_count(
        "".join(shown).count("for the sliders")
    )
    links = page.locator(".jp-RenderedMarkdown a:not(.jp-InternalAnchorLink)")
    for link in set(links.evaluate_all("all => all.map(a => a.getAttribute('href'))")):
        if link.startswith("#"):
            assert page.locator(f'[id="{link[1:]}"]').count(), link
        elif not link.startswith("https://"):
            assert link.startswith(site + "/"), link
            response, anchor = context.request.get(link), urlsplit(link).fragment
            assert response.ok and (not anchor or f'id="{anchor}"' in response.text()), link

    files = {SITE.parent / unquote(urlsplit(url).path[1:]) for url in context.asked}
    loaded = sum(file.stat().st_size for file in files if file.is_file())
    assert 0.9 * MEGABYTES < loaded / 1e6 <= MEGABYTES


def test_an_unpacked_release_of_pyodide_serves_in_place_of_the_carrier(tmp_path, monkeypatch):
    official, target = tmp_path / "official", tmp_path / "target"
    shutil.copytree(SITE / "live/static/pyodide", official)
    asked, download = [], runtime._download
    monkeypatch.setattr(runtime, "_download", lambda *a: asked.append(a[0]) or download(*a))
    runtime.gather(target, ROOT / ".venv/downloads", official)
    assert asked == [runtime.COMM[0]]
    lock = json.loads((target / "pyodide-lock.json").read_text(encoding="utf-8"))
    for package in lock["packages"].values():
        content = (target / package["file_name"]).read_bytes()
        assert hashlib.sha256(content).hexdigest() == package["sha256"]


def test_the_site_carries_the_official_files_and_their_licences():
    folder = SITE / "live/static/pyodide"
    record = (SITE / "live/LICENCES.txt").read_text(encoding="utf-8")
    for name, package in runtime.needed()["packages"].items():
        content = (folder / package["file_name"]).read_bytes()
        assert hashlib.sha256(content).hexdigest() == package["sha256"]
        assert package["file_name"] in record or name in record.lower()
    for holder in "2011-2014, The OpenBLAS", "Original SSLeay License", "Interactive Data Lab":
        assert holder in record


def test_only_a_notebooks_page_has_the_button_and_has_it_once():
    for page in SITE.glob("chapters/*.html"):
        buttons = page.read_text(encoding="utf-8").count('<p class="book-live">')
        assert buttons == (page.stem in NAMES), page.name
