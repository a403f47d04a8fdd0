"""Put what ``relbook`` displays into the site and the PDF."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

import vl_convert
from docutils import nodes
from myst_nb.core.render import MimeData, MimeRenderPlugin, NbElementRenderer, load_mime_renders
from sphinx import addnodes
from sphinx.application import Sphinx

from relbook import _markup as markup
from relbook._output import VEGA_LITE


def _figure(renderer: NbElementRenderer, data: MimeData, details: dict[str, Any]) -> nodes.Element:
    (image,) = renderer.render_image(data)
    image["alt"], image["width"] = details["alt"], f"{details['width']}px"
    text = f"{details['caption']} {details.get('shown', '')}".strip()
    caption = nodes.caption(
        "",
        "",
        nodes.raw("", markup.html(text), format="html"),
        nodes.raw("", markup.latex(text), format="latex"),
    )
    return nodes.figure("", image, caption, classes=["book-figure"], caption=details["caption"])


def _explorer(data: MimeData, details: dict[str, Any]) -> nodes.Element:
    spec = json.dumps(data.content, separators=(",", ":")).replace("<", r"\u003c")
    html = (
        f'<figure class="explorer"><script type="application/json">{spec}</script>'
        '<div class="explorer-card"><div class="explorer-chart"></div>'
        '<p class="explorer-readout" role="status"></p><div class="explorer-sliders"></div>'
        f"<noscript>The sliders need JavaScript. {markup.html(details['shown'])}</noscript></div>"
        f"<figcaption>{markup.html(details['caption'])}</figcaption></figure>"
    )
    return nodes.raw("", html, format="html", explorer=True)


def _download(
    renderer: NbElementRenderer, label: str, details: dict[str, Any], style: str = "book-download"
) -> nodes.Element:
    csv = details["csv"].encode("utf-8-sig")  # Excel needs the byte-order mark
    place = [hashlib.sha256(csv).hexdigest()[:16], details["filename"]]
    path = renderer.write_file(place, csv, overwrite=True)
    link = addnodes.download_reference("", "", nodes.inline("", label), reftarget=path)
    return nodes.paragraph("", "", link, classes=style.split())


def _own_name(renderer: NbElementRenderer, filename: str) -> str:
    """Name a table's file after its page too, and number it if the page has that name already."""
    document = renderer.renderer.document
    page = Path(document["source"]).stem
    stem = f"{page}_{Path(filename).stem.removeprefix(f'{page}_')}"
    taken: list[str] = document.setdefault("table_files", [])
    taken.append(stem)
    return f"{stem}.csv" if taken.count(stem) == 1 else f"{stem}-{taken.count(stem)}.csv"


def _table(renderer: NbElementRenderer, html: str, details: dict[str, Any]) -> list[nodes.Element]:
    """Put a link to a real file in place of the one that carries the file with it."""
    link = re.search('<p class="table-note table-download">.*?</p>', html)
    if link is None:
        return [nodes.raw("", html, format="html", caption=details["caption"])]
    details = details | {"filename": _own_name(renderer, details["filename"])}
    return [
        nodes.raw("", html[: link.start()], format="html", caption=details["caption"]),
        _download(renderer, "Download as CSV", details, "table-note table-download"),
        nodes.raw("", html[link.end() :], format="html"),
    ]


class BookOutputs(MimeRenderPlugin):
    """Render the forms of an output that the book uses, and drop those meant for Jupyter."""

    @staticmethod
    def handle_mime(
        renderer: NbElementRenderer, data: MimeData, inline: bool
    ) -> list[nodes.Element] | None:
        details = data.output_metadata.get("book")
        if details is None:
            return None
        match details["kind"], data.mime_type:
            case "table", "text/html":
                return _table(renderer, data.string, details)
            case "table", "text/latex":
                return [nodes.raw("", data.string, format="latex")]
            case "figure" | "explorer", "image/png":
                return [_figure(renderer, data, details)]
            case "explorer", mime_type if mime_type == VEGA_LITE:
                return [_explorer(data, details)]
            case "download", "text/plain":
                return [_download(renderer, data.string, details)]
        return []


def _add_vega(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    """Load Vega, from the site itself, on the pages that have an explorer."""
    if doctree and any(node.get("explorer") for node in doctree.findall(nodes.raw)):
        bundle = Path(app.outdir, "_static", "vega.js")
        if not bundle.exists():
            bundle.parent.mkdir(parents=True, exist_ok=True)
            script = vl_convert.javascript_bundle()  # type: ignore[call-arg]
            terms = (Path(__file__).parents[1] / "licences/Vega.txt").read_text(encoding="utf-8")
            bundle.write_text(f"/*\n{terms}*/\n(() => {{{script}\n}})();", encoding="utf-8")
        app.add_js_file("vega.js", loading_method="defer")
        app.add_js_file("explorer.js", loading_method="defer")


def setup(app: Sphinx) -> None:
    # The other way in is an entry point, which would tie every install of relcore to the book.
    load_mime_renders().append(BookOutputs)  # type: ignore[arg-type]
    app.connect("html-page-context", _add_vega)
