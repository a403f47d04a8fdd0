import functools

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.book.releases import unpack
from tests.book.site import DESKTOP
from tools import chromium
from tools.serve import SITE, running


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """Return a function from a version to the folder that holds that release."""
    return functools.cache(lambda version: unpack(version, tmp_path_factory.mktemp("released")))


@pytest.fixture(scope="module")
def address():
    assert (SITE / "index.html").exists(), "build the site first: make book"
    with running(SITE) as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture
def visit(browser, address):
    """Open a page. The test fails on any console error, failed request or outside request."""
    problems = []
    context = browser.new_context()
    context.set_default_timeout(120_000)

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(lambda url: not url.startswith(address + "/"), refuse)
    context.on("weberror", lambda error: problems.append(str(error.error)))
    context.on("console", lambda message: message.type == "error" and problems.append(message.text))
    context.on("response", lambda r: r.status >= 400 and problems.append(f"{r.status}: {r.url}"))

    def open_page(name, width=DESKTOP, theme="light"):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(color_scheme=theme, reduced_motion="reduce")
        page.goto(f"{address}/chapters/{name}.html")
        page.evaluate("MathJax.startup.promise")
        expect(page.locator(".explorer-readout:empty")).to_have_count(0)
        return page

    yield open_page
    context.close()
    assert not problems
