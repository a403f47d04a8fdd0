"""Turn notebooks that read well in Jupyter into pages that read well in a book."""

import re
from html import unescape
from itertools import pairwise
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.logging import getLogger

import relbook
import relcore
from relbook import _markup as markup
from relcore import _data
from tools import prose


class Anchor(nodes.General, nodes.Element):
    """A place that links can lead to. Unlike a target, it needs no name unique in the book."""


def _anchor_html(writer: Any, node: Anchor) -> None:
    writer.body += [f'<span id="{name}" class="book-anchor"></span>' for name in node["ids"]]
    raise nodes.SkipNode


def _anchor_latex(writer: Any, node: Anchor) -> None:
    writer.body += map(writer.hypertarget, node["ids"])
    raise nodes.SkipNode


def _read_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    """Label a notebook, restore its glue roles, and rerun it whenever the library changes."""
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook = nbformat.reads(source[0], as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = prose.as_roles(cell.source)
    label = f"(ch-{Path(docname).name.replace('_', '-')})=\n"
    notebook.cells[0].source = label + notebook.cells[0].source.removeprefix(label)
    source[0] = nbformat.writes(notebook)
    code = [path for lib in (relcore, relbook) for path in Path(lib.__path__[0]).rglob("*.py")]
    for path in [*code, *_data.path("").rglob("*.csv")]:
        app.env.note_dependency(str(path))


class FoldSolutions(SphinxTransform):
    """Box each section headed "Exercise ..." or "Problem ...", and fold each "Solution"."""

    default_priority = 400

    def apply(self, **kwargs: Any) -> None:
        for section in list(self.document.findall(nodes.section)):
            title, *body = section.children
            if re.match(r"(Exercise|Problem) \d", title.astext()):
                section["classes"].append("book-exercise")
            elif title.astext() == "Solution":
                opening = '<details class="book-solution"><summary>Solution</summary>'
                section.parent.replace(
                    section,
                    [
                        nodes.raw("", opening, format="html"),
                        nodes.raw("", r"\booksolution", format="latex"),
                        *body,
                        nodes.raw("", "</details>", format="html"),
                    ],
                )


class PlaceAnchors(SphinxTransform):
    """Make a link target of each ``<span id="..."></span>``, which Jupyter understands too.

    If a heading has that id already, it is the target.
    """

    default_priority = 200

    def apply(self, **kwargs: Any) -> None:
        slugs = self.document.myst_slugs  # type: ignore[attr-defined]
        for paragraph in list(self.document.findall(nodes.paragraph)):
            html = "".join(part.astext() for part in paragraph.children)
            if re.fullmatch(r'(<span id="[\w.-]+"></span>\s*)+', html):
                names = re.findall('id="(.*?)"', html)
                names = [name for name in names if name not in self.document.ids]
                paragraph.replace_self([Anchor("", ids=[name]) for name in names])
                slugs.update({name: (paragraph.line, name, name) for name in names})


class ShowFolds(SphinxTransform):
    """Style each ``<details>`` of the prose. In the PDF, it is open and its summary is a title."""

    default_priority = 400

    def apply(self, **kwargs: Any) -> None:
        for raw in list(self.document.findall(nodes.raw)):
            html, place = raw.astext().strip(), raw.parent.index(raw)
            if opening := re.fullmatch(r"<details>\s*<summary>(.*)</summary>", html, re.S):
                raw[:] = [nodes.Text(html.replace("<details>", '<details class="book-fold">'))]
                latex = rf"\begin{{bookfold}}{{{markup.latex(unescape(opening[1]))}}}"
                raw.parent.insert(place, nodes.raw("", latex, format="latex"))
                depth = 1
                for later in raw.parent[place + 2 :]:
                    if isinstance(later, nodes.raw):
                        depth += later.astext().count("<details") - later.astext().count(
                            "</details"
                        )
                        if not depth:
                            end = nodes.raw("", r"\end{bookfold}", format="latex")
                            raw.parent.insert(raw.parent.index(later), end)
                            break
                else:
                    getLogger(__name__).warning("this fold is never closed", location=raw)


class BoxQuotations(SphinxTransform):
    """Make an admonition of each quotation that opens with a line in bold."""

    default_priority = 400

    def apply(self, **kwargs: Any) -> None:
        for quote in list(self.document.findall(nodes.block_quote)):
            first, *body = quote.children
            parts = [part for part in first.children if part.astext()]
            if body and len(parts) == 1 and isinstance(parts[0], nodes.strong):
                title = nodes.title("", "", *parts[0].children)
                quote.replace_self(nodes.admonition("", title, *body, classes=["note"]))


class KeepEquationTags(SphinxTransform):
    r"""Let an equation carry a paper's number: Sphinx's ``split`` wrapper forbids ``\tag``."""

    default_priority = 400

    def apply(self, **kwargs: Any) -> None:
        for node in self.document.findall(nodes.math_block):
            tag = re.search(r"\\tag\*?\{(?:[^{}]|\{[^{}]*\})*\}", node.astext())
            if tag and not node.get("nowrap"):
                body = re.sub(r"\n\s*\n", "\n", node.astext().replace(tag[0], "")).strip()
                node[:] = [nodes.Text(rf"\begin{{equation*}}{body}{tag[0]}\end{{equation*}}")]
                node["nowrap"] = True


class JoinPrintedText(SphinxTransform):
    """Join printed text that arrived in pieces. MyST-NB's own option adds line breaks."""

    default_priority = 400

    def apply(self, **kwargs: Any) -> None:
        blocks = [b for b in self.document.findall(nodes.literal_block) if "stream" in b["classes"]]
        for before, block in reversed(list(pairwise(blocks))):
            if block.previous_sibling() is before:
                before.rawsource = before.astext() + block.astext()
                before[:] = [nodes.Text(before.rawsource)]
                block.parent.remove(block)


class IntroduceThePdf(SphinxPostTransform):
    """Make one chapter of the front page, whose sections would each become a chapter."""

    default_priority = 199
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        front = next(self.document.findall(nodes.section))
        chapters = [c for c in front.findall(nodes.compound) if "toctree-wrapper" in c["classes"]]
        nested = [c for part in chapters for c in part.findall(nodes.compound, include_self=False)]
        chapters = [part for part in chapters if part not in nested]
        for part in chapters:
            part.parent.remove(part)
        title, *body = front.children
        front[:] = [title, nodes.section("", nodes.title("", "Introduction"), *body), *chapters]


class BreakLongTables(SphinxPostTransform):
    """Let a long table of the prose run over pages, with its columns as wide as their text."""

    default_priority = 199
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        for table in self.document.findall(nodes.table):
            rows = [[len(cell.astext()) for cell in row] for row in table.findall(nodes.row)]
            longest = list(map(max, zip(*rows, strict=True)))
            if sum(1 + sum(row) // 90 for row in rows) > 9:
                table["classes"] = ["longtable", "colwidths-given"]
                for column, length in zip(table.findall(nodes.colspec), longest, strict=True):
                    column["colwidth"] = round(length**0.7)


class DropHiddenCode(SphinxPostTransform):
    """Leave out of the PDF the code that the site hides."""

    default_priority = 199
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        for cell in list(self.document.findall(nodes.container)):
            if cell.get("hide_mode") in ("input", "input+output", "all"):
                for part in list(cell.findall(nodes.container)):
                    if part.get("nb_element") == "cell_code_source":
                        cell.remove(part)


def _mend_roles(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Let screen readers see the bibliography as a list: Docutils uses a deprecated role."""
    if "body" in context:
        context["body"] = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _mend_roles)
    app.connect("source-read", _read_notebook)
    app.add_node(Anchor, html=(_anchor_html, None), latex=(_anchor_latex, None))
    app.add_transform(PlaceAnchors)
    app.add_transform(ShowFolds)
    app.add_transform(FoldSolutions)
    app.add_transform(BoxQuotations)
    app.add_transform(KeepEquationTags)
    app.add_transform(JoinPrintedText)
    app.add_post_transform(IntroduceThePdf)
    app.add_post_transform(BreakLongTables)
    app.add_post_transform(DropHiddenCode)
    app.set_html_assets_policy("always")  # Sphinx cannot see the mathematics in tables' HTML
