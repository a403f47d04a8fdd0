"""Link each equation number in the reference to that equation, and name its chapter."""

import pkgutil
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

from tools.bookext.pages import Anchor

CHAPTERS = {
    "bieth": "the chapter on Bieth, Hong and Sarkar",
    "mine": "the chapter on Mine and Nakagawa",
    "hamdaoui": "the chapter on Hamdaoui",
    "badia": "the chapter on Badía and Berrade",
    "case_study": "the case study",
    "foundations": "Foundations",
    "tools": "Tools",
}
_BY_FOLDER = {
    "_cold_standby": "bieth",
    "_interval_reliability": "mine",
    "_inspected_standby": "hamdaoui",
    "_hidden_failure": "badia",
    "_fit": "case_study",
    "_replacement": "foundations",
}
_BY_LETTER = {"F": "foundations", "T": "tools"}  # these numbers are unique in the book
_NUMBER = re.compile(r"(?<!\S)\(([EFT]\d+|[1-9]\d?(?:\.\d+)?)\)")


def chapter_of(module: str) -> str | None:
    """Return the page whose equation numbers a module of relcore uses, if there is one."""
    return next((_BY_FOLDER[part] for part in module.split(".") if part in _BY_FOLDER), None)


def _label(page: str, number: str) -> str:
    return f"eq-{page}-{number}".lower()


class AnchorEquations(SphinxTransform):
    r"""Make a link target of each ``\tag``, such as ``bieth.html#eq-e1``."""

    default_priority = 400

    def apply(self, **kwargs: Any) -> None:
        labels, docname = self.env.domains["std"], self.env.docname
        seen = set()
        for equation in list(self.document.findall(nodes.math_block)):
            tags = ", ".join(re.findall(r"\\tag\{(.*?)\}", equation.astext()))
            for number in re.findall(r"[\w.]+", tags):
                if number not in seen:
                    seen.add(number)
                    name = nodes.make_id(f"eq-{number}")
                    equation.parent.insert(equation.parent.index(equation), Anchor("", ids=[name]))
                    labels.note_hyperlink_target(_label(Path(docname).name, number), docname, name)


def _link(text: str, label: str) -> addnodes.pending_xref:
    """Return a link that the build warns of if it leads nowhere."""
    options = {"refdomain": "std", "reftype": "ref", "refexplicit": True, "refwarn": True}
    return addnodes.pending_xref("", nodes.inline("", text), reftarget=label, **options)


def _own_text(node: nodes.Node) -> Iterator[nodes.Text]:
    """Yield the text of an entry, without its examples, its inline code or its members."""
    if isinstance(node, nodes.Text):
        yield node
    elif not isinstance(node, addnodes.desc | nodes.doctest_block | nodes.literal):
        for child in list(node.children):
            yield from _own_text(child)


def _whereabouts(page: str, numbers: list[str]) -> nodes.paragraph:
    """Return a line such as "Equations (E1), (E2) are in Foundations."."""
    several = len(numbers) > 1
    line = nodes.paragraph("", "Equations " if several else "Equation ", classes=["book-where"])
    for place, number in enumerate(numbers, 1):
        if place > 1:
            line += nodes.Text(" and " if place == len(numbers) else ", ")
        line += _link(f"({number})", _label(page, number))
    line += nodes.Text(" are in " if several else " is in ")
    line += [_link(CHAPTERS[page], f"ch-{page.replace('_', '-')}"), nodes.Text(".")]
    return line


def _link_entry(app: Sphinx, domain: str, kind: str, entry: addnodes.desc_content) -> None:
    """Link the numbers in an entry's prose, and end the prose by saying where they all are."""
    signature = next(entry.parent.findall(addnodes.desc_signature))
    owner = pkgutil.resolve_name(f"{signature['module']}:{signature['fullname'].split('.')[0]}")
    chapter = chapter_of(owner.__module__)
    if chapter is None:
        return
    found: dict[str, list[str]] = {}
    for text in _own_text(entry):
        pieces: list[nodes.Node] = list(map(nodes.Text, _NUMBER.split(text)))
        for i in range(1, len(pieces), 2):
            number = pieces[i].astext()
            page = _BY_LETTER.get(number[0], chapter)
            found.setdefault(page, []).append(number)
            pieces[i] = _link(f"({number})", _label(page, number))
        if len(pieces) > 1 and not isinstance(text.parent, nodes.literal_block):
            text.parent.replace(text, pieces)
    after_prose = nodes.field_list | nodes.rubric | addnodes.index | addnodes.desc
    end = next((i for i, part in enumerate(entry.children) if isinstance(part, after_prose)), None)
    end = len(entry) if end is None else end
    entry[end:end] = [_whereabouts(page, list(dict.fromkeys(n))) for page, n in found.items()]


def setup(app: Sphinx) -> None:
    app.add_transform(AnchorEquations)
    app.connect("object-description-transform", _link_entry)
