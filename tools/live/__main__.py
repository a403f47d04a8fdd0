"""Add JupyterLite to the built site: ``python -m tools.live``, or better ``make live``."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from tools.live import licences, notebooks, runtime, settings
from tools.refresh import CHAPTERS
from tools.serve import SITE

HERE = Path(__file__).parent
ENVIRONMENT = CHAPTERS.parent / ".venv/live"
MEGABYTES = 67
"""The most that a first visit downloads. A test holds the site to it."""
APPS = ["notebooks", "tree", "edit", "lab"]
BUTTON = (
    '<p class="book-live"><a href="../live/notebooks/index.html?path={name}.ipynb">'
    f"Run in your browser</a> <span>Nothing to install. Opening it downloads about {MEGABYTES} "
    "MB, and your edits stay in your browser.</span></p>"
)


def build(site: Path, chapters: list[Path], official: Path | None) -> None:
    """Write ``site/live``, and give each chapter's page its button."""
    live = site / "live"
    with TemporaryDirectory() as folder:
        source = Path(folder)
        runtime.gather(source / "static/pyodide", ENVIRONMENT.with_name("downloads"), official)
        (source / "files").mkdir()
        for path in chapters:
            nbformat.write(notebooks.converted(path, MEGABYTES), source / "files" / path.name)
        config = json.dumps(settings.settings(MEGABYTES))
        (source / "jupyter-lite.json").write_text(config, encoding="utf-8")
        shutil.rmtree(live, ignore_errors=True)
        command = [str(ENVIRONMENT / "bin/jupyter-lite"), "build", f"--output-dir={live.resolve()}"]
        options = ["--no-sourcemaps", "--no-unused-shared-packages", *(f"--apps={a}" for a in APPS)]
        done = subprocess.run([*command, *options], cwd=source, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"JupyterLite's build failed:\n{done.stdout}{done.stderr}")
    _add_scripts(live)
    _finish_settings(live / "jupyter-lite.json")
    (live / "LICENCES.txt").write_text(licences.record(live), encoding="utf-8-sig")
    for path in chapters:
        page = site / f"chapters/{path.stem}.html"
        _insert(page, r'(?s)<article class="bd-article".*?</h1>', BUTTON.format(name=path.stem))


def _add_scripts(live: Path) -> None:
    """Add the book's extension, and the scripts that must run before JupyterLite does."""
    shutil.copytree(HERE / "extension", live / "extensions" / settings.EXTENSION["name"])
    shutil.copy(HERE / "start.js", live / "static/pyodide")
    for name in "links.js", "status.js", "ipad.js":
        shutil.copy(HERE / name, live)
        for app in "notebooks", "lab":
            _insert(live / app / "index.html", "(?=</head>)", f'<script src="../{name}"></script>')


def _finish_settings(path: Path) -> None:
    """Change the settings that JupyterLite's build writes for itself."""
    config = json.loads(path.read_text(encoding="utf-8"))
    data = config["jupyter-config-data"]
    data["federated_extensions"].append(settings.EXTENSION)
    data["litePluginSettings"][settings.KERNEL]["pyodideUrl"] = "./static/pyodide/start.js"
    # Store a reader's records as bytes. As text they would be read as UTF-8, and spoilt.
    for kind in "csv", "plain":
        data["fileTypes"][kind]["fileFormat"] = "base64"
    path.write_text(json.dumps(config), encoding="utf-8")


def _insert(page: Path, after: str, addition: str) -> None:
    html = re.sub('<p class="book-live">.*?</p>', "", page.read_text(encoding="utf-8"))
    html, found = re.subn(after, lambda match: match[0] + addition, html, count=1)
    if not found:
        sys.exit(f"{page} has no place for {addition}")
    page.write_text(html, encoding="utf-8")


if __name__ == "__main__":
    given = os.environ.get("PYODIDE")
    build(SITE, sorted(CHAPTERS.glob("*.ipynb")), Path(given) if given else None)
    print(f"The live site is in {SITE}. Open it with: make serve")
