"""Give the site its version and its public address, and keep it from needing any other host."""

from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

import relcore


def _bibtex(config: Config, address: str) -> str:
    fields = {
        "author": f"{{{config.author}}}",
        "title": config.html_title,
        "year": config.copyright,
        "note": f"Version {config.version}",
        "url": address,
    }
    lines = [f"  {name:6} = {{{value}}}," for name, value in fields.items() if value]
    return "\n".join(["```bibtex", f"@misc{{relcore{config.copyright},", *lines, "}", "```"])


def _configure(app: Sphinx, config: Config) -> None:
    theme = config.html_theme_options
    address = theme["repository_url"] = theme["repository_url"].rstrip("/")
    config.version = config.release = relcore.__version__
    config.myst_substitutions = {"version": config.version, "bibtex": _bibtex(config, address)}
    if address:
        theme["use_repository_button"] = theme["use_source_button"] = True
        theme["launch_buttons"] = {
            "notebook_interface": "jupyterlab",
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
        }
        theme["extra_footer"] += (
            "<br>In Colab, or in a downloaded notebook, first run "
            f"<code>%pip install git+{address}</code>"
        )


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Remove Thebe, which Jupyter Book always adds and which would load from another host."""
    for assets in (context["script_files"], context["css_files"]):
        assets[:] = [a for a in assets if "thebe" not in f"{a.filename}{a.attributes}".lower()]


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _configure, priority=100)
    app.connect("html-page-context", _drop_thebe, priority=900)
