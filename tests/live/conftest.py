from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.live.host import hosting
from tools import chromium
from tools.serve import SITE, running

WINDOW = {"width": 1100, "height": 900}


@pytest.fixture(scope="module")
def site():
    """The built site, under a sub-path."""
    assert (SITE / "live").exists(), "build the live site first: make live"
    with running(SITE.parent) as address:
        yield f"{address}/{SITE.name}"


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=300_000)
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture
def context(browser, site):
    """A first visit. The test fails if it asks for anything outside the site."""
    with browser.new_context(viewport=WINDOW) as context:
        context.asked = set()
        context.on("request", lambda request: context.asked.add(request.url))
        yield context
    # The site's own service worker answers its heartbeat. The browser itself asks for an icon.
    fixed = [urljoin(site, path) for path in ("/api/service-worker-heartbeat", "/favicon.ico")]
    inside = (f"{site}/", *fixed, "blob:", "data:")
    assert {url for url in context.asked if not url.startswith(inside)} == set()


@pytest.fixture
def host():
    with hosting() as host:
        yield host


@pytest.fixture
def profile(browser):
    """A first visit, to any host."""
    with browser.new_context(viewport=WINDOW) as context:
        yield context


@pytest.fixture
def idle_site(host):
    """A site whose Python never arrives, which saves time where no cell is run."""
    host.faults["start.js"] = 404
    return host.site
