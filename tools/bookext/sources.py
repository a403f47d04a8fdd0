"""Let the reference's source links reach a model's whole folder, where its integrals are."""

import pkgutil
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.pycode import ModuleAnalyzer

import relcore
from tools.bookext import equations

_PAGES = "_modules/"  # where sphinx.ext.viewcode puts its pages
_FILES = [m.name for m in pkgutil.walk_packages(relcore.__path__, "relcore.") if not m.ispkg]


def _beside(module: str) -> list[str]:
    """Return the other files in a module's folder."""
    folder = module.rpartition(".")[0] if module in _FILES else module
    return [name for name in _FILES if name.rpartition(".")[0] == folder and name != module]


def _add_pages(app: Sphinx, env: BuildEnvironment) -> None:
    """Give those files a page each. Viewcode alone shows only files that define a public name."""
    shown = vars(env).setdefault("_viewcode_modules", {})
    for name in {other for module in shown for other in _beside(module)} - set(shown):
        shown[name] = ModuleAnalyzer.for_module(name).code, {}, {}, name


def _link(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    if not page.startswith(_PAGES):
        return
    module = page.removeprefix(_PAGES).replace("/", ".")
    links = [
        f'<a href="{context["pathto"](_PAGES + name.replace(".", "/"))}">'
        f"{name.rpartition('.')[2]}.py</a>"
        for name in _beside(module)
    ]
    lines = f"<p>In the same folder: {' · '.join(links)}</p>" if links else ""
    if chapter := equations.chapter_of(module):
        address = context["pathto"](f"chapters/{chapter}")
        link = f'<a href="{address}">{equations.CHAPTERS[chapter]}</a>'
        lines += f"<p>Equations have the numbers that they have in {link}.</p>"
    body = context["body"].replace("</h1>", f"</h1>{lines}", 1)
    context["body"] = f'<div class="book-source">{body}</div>'


def setup(app: Sphinx) -> None:
    app.connect("env-updated", _add_pages)
    app.connect("html-page-context", _link)
