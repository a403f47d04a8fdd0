"""Give the site and the PDF their edition's details, and the site its downloads."""

import shutil
import textwrap
from functools import cache
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from tools import downloads, edition
from tools.bookext import citing

PDF = "maintenance-optimisation.pdf"
_JUPYTER_BOOK = "https://github.com/executablebooks/jupyter-book"  # its default for the repository


@cache
def _edition(app: Sphinx) -> edition.Edition:
    configured = app.config.html_theme_options["repository_url"]
    return edition.read(Path(app.srcdir, "CITATION.cff"), configured.replace(_JUPYTER_BOOK, ""))


@cache
def _pdf(app: Sphinx) -> Path | None:
    """Return the PDF, if it has been built since the pages last changed."""
    pdf, root = Path(app.outdir).with_name("latex") / PDF, Path(app.srcdir)
    sources = [root / "CITATION.cff", *root.glob("chapters/*.*")]
    fresh = pdf.exists() and all(pdf.stat().st_mtime >= path.stat().st_mtime for path in sources)
    return pdf if fresh else None


def _configure(app: Sphinx, config: Config) -> None:
    book, theme = _edition(app), config.html_theme_options
    config.version = config.release = book.version
    config.author, config.copyright, config.html_baseurl = book.byline, book.year, book.site
    config.myst_substitutions = {"reference": citing.reference(book), "bibtex": citing.bibtex(book)}
    front = citing.title_page(book)
    config.latex_elements["maketitle"] = (
        rf"\author{{{front['author']}}}\date{{{front['date']}}}\sphinxmaketitle"
    )
    config.html_context["has_pdf"] = bool(_pdf(app))  # a change here rewrites every page
    theme["repository_url"], theme["launch_buttons"] = book.repository, {}
    if book.repository:
        theme["use_repository_button"] = theme["use_source_button"] = True
        theme["launch_buttons"] = {
            "notebook_interface": "jupyterlab",
            "binderhub_url": "https://mybinder.org",
        }


def _description(doctree: nodes.document) -> str:
    """Return the start of a page's first paragraph of plain words."""
    plain = (p for p in doctree.findall(nodes.paragraph) if not any(p.findall(nodes.math)))
    text = next(filter(None, (paragraph.astext() for paragraph in plain)), "")
    return textwrap.shorten(text, 300, placeholder=" …")


def _describe_page(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    """Add the tags for reference managers, and the link to the PDF."""
    if doctree is None:
        return
    book, front = _edition(app), page == app.config.root_doc
    context["metatags"] += citing.tags(
        book,
        chapter="" if front else app.env.titles[page].astext(),
        description=book.abstract if front else _description(doctree),
        address=context["pageurl"] or "",
        pdf=f"{book.site}chapters/{PDF}" if book.site and _pdf(app) else "",
    )
    if _pdf(app):
        link = f'<a href="{context["pathto"](PDF, 1)}">The whole book as a PDF</a>'
        context["theme_extra_footer"] = f"{link}<br>{context['theme_extra_footer']}"
        if front:
            end = '</h1><p class="book-download">'
            context["body"] = context["body"].replace("</h1>", f"{end}{link}</p>", 1)


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Remove Thebe, which Jupyter Book always adds and which would load from another host."""
    for assets in (context["script_files"], context["css_files"]):
        assets[:] = [a for a in assets if "thebe" not in f"{a.filename}{a.attributes}".lower()]


def _add_downloads(app: Sphinx, error: Exception | None) -> None:
    """Add the wheel and the PDF, and put notebooks that run anywhere in place of the sources."""
    if error or app.builder.format != "html":
        return
    site = Path(app.outdir)
    downloads.add_wheel(site)
    for served in site.glob("_sources/chapters/*.ipynb"):
        source = Path(app.srcdir, "chapters", served.name)
        nbformat.write(downloads.converted(source, _edition(app).site), served)
    # Links lead to the first copy. Google Scholar wants one in the front page's own folder.
    for copy in site / PDF, site / "chapters" / PDF:
        if pdf := _pdf(app):
            shutil.copy(pdf, copy)
        else:
            copy.unlink(missing_ok=True)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _configure, priority=100)
    app.connect("html-page-context", _describe_page)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _add_downloads)
