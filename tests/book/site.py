"""What the tests of the built site share."""

import pytest
from bs4 import BeautifulSoup

from tools.serve import SITE

PAGES = sorted({"index", *(path.stem for path in SITE.glob("chapters/*.html"))})
PAPERS = ["bieth", "mine", "hamdaoui", "badia"]
DESKTOP, PHONE = 1280, 360
every_width = pytest.mark.parametrize("width", [DESKTOP, PHONE], ids=["desktop", "phone"])
BOXES = "article :is(.table-scroll, .pst-scrollable-table-container)"
LABELS = """box => {
    const frame = box.getBoundingClientRect();
    const labels = [...box.querySelectorAll("tbody .table-label")];
    const inView = ({left, right}) => left > frame.left - 2 && right < frame.right - 80;
    return {
        inView: labels.length > 0 && labels.every(cell => inView(cell.getBoundingClientRect())),
        colours: [...new Set(labels.map(cell => getComputedStyle(cell).backgroundColor))],
    };
}"""


def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def pages_with(text):
    """Return the pages whose HTML holds some text."""
    paths = sorted(SITE.glob("chapters/*.html"))
    return [path.stem for path in paths if text in path.read_text(encoding="utf-8")]


def downloaded(link):
    """Click a link, and return the name and the path of the file that it gives."""
    with link.page.expect_download() as download:
        link.click()
    return download.value.suggested_filename, download.value.path()


def scroll_wide_tables(page):
    """Scroll each wide table to its end, check its labels, and return how many there were."""
    background = page.locator("body").evaluate("body => getComputedStyle(body).backgroundColor")
    count = 0
    for box in page.locator(BOXES).all():
        if box.evaluate("box => box.scrollWidth <= box.clientWidth + 1"):
            continue
        count += 1
        box.hover()
        page.mouse.wheel(2000, 0)
        page.wait_for_function(
            "box => box.scrollLeft + box.clientWidth >= box.scrollWidth - 1",
            arg=box.element_handle(),
        )
        assert box.evaluate(LABELS) == {"inView": True, "colours": [background]}, box.inner_text()
        assert box.bounding_box()["height"] < page.viewport_size["height"]
    return count
