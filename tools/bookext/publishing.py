"""Give the site its version and its public address, and keep it from needing any other host."""

import re
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

import relcore


def _configure(app: Sphinx, config: Config) -> None:
    config.version = config.release = relcore.__version__
    config.myst_substitutions = {"version": relcore.__version__}


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Remove Thebe, which Jupyter Book always adds and which would load from another host."""
    for key in ("script_files", "css_files"):
        context[key][:] = [
            asset
            for asset in context[key]
            if not re.search("thebe", f"{asset.filename}{asset.attributes}", re.I)
        ]


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _configure)
    app.connect("html-page-context", _drop_thebe, priority=900)
