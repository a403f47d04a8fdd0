"""The book's Sphinx extension."""

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from tools.bookext import equations, outputs, pages, publishing, searching, sources


def setup(app: Sphinx) -> ExtensionMetadata:
    for part in (outputs, pages, equations, publishing, searching, sources):
        part.setup(app)
    return {"parallel_read_safe": True}
