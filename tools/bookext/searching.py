"""Let a search lead to a numbered table or figure, or to a word of the glossary."""

import re
from collections.abc import Iterable
from html import escape, unescape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from relbook._maths import as_text
from tools.bookext.pages import Anchor

_INLINE_MATHS = re.compile(r'(<span class="math [^"]*")>\\\((.*?)\\\)</span>', re.S)


def _entries(phrases: Iterable[str], target: str) -> addnodes.index:
    """Return main entries of the index. Sphinx puts those first when a query matches one."""
    return addnodes.index(entries=[("single", phrase, target, "main", None) for phrase in phrases])


def _index_numbered(doctree: nodes.document, page: str) -> None:
    """Enter each table and figure as "Table 5.4", "5.4" and "hamdaoui Table 5.4"."""
    seen = set()
    for node in list(doctree.findall(nodes.Element)):
        if numbered := re.match(r"\*\*((?:Table|Figure) (\S+))\.\*\*", node.get("caption") or ""):
            name, number = numbered.groups()
            if name in seen:  # a table in several parts is found by its first
                continue
            seen.add(name)
            target = nodes.make_id(f"{name} shown")
            phrases = [name, number]
            if len(page) < len(name):  # or the page's name alone, being half of it, would match
                phrases.append(f"{page} {name}")
            place = node.parent.index(node)
            node.parent[place:place] = [_entries(phrases, target), Anchor("", ids=[target])]


def _index_glossary(doctree: nodes.document) -> None:
    """Enter both halves of "IFR and DFR", and the words that a definition puts in italics."""
    for glossary in doctree.findall(addnodes.glossary):
        for item in glossary.findall(nodes.definition_list_item):
            term = next(item.findall(nodes.term))
            italics = [words.astext() for words in item.findall(nodes.emphasis)]
            term += _entries([*term.astext().split(" and "), *italics], term["ids"][0])


def _index(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if app.builder.format == "html":
        _index_numbered(doctree, Path(docname).name)
        _index_glossary(doctree)


def _prepare_summaries(
    app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any
) -> None:
    """Give each formula in the prose a plain form, for search.js to quote."""

    def with_text(maths: re.Match[str]) -> str:
        text = escape(as_text(unescape(maths[2])))
        return rf'{maths[1]} data-text="{text}">\({maths[2]}\)</span>'

    if page == "search":
        app.add_js_file("search.js", loading_method="defer")
    elif "body" in context:
        context["body"] = _INLINE_MATHS.sub(with_text, context["body"])


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _index)
    app.connect("html-page-context", _prepare_summaries)
