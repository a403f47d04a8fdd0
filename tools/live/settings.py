"""JupyterLite's settings for the live site."""

from typing import Any

from tools import downloads
from tools.live import notebooks

EXTENSION = {"name": "book", "load": "entry.js", "extension": "./extension"}
"""The folder ``extension``, as JupyterLite lists it."""
_DISABLED = [
    "@jupyter-notebook/notebook-extension:checkpoints",  # its age reads as that of the last save
    "@jupyterlab/notebook-extension:cell-executor",  # queue.js replaces it
    "@jupyterlite/application-extension:download",  # download.js replaces it
]
KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel"
_KERNEL = {
    "disablePyPIFallback": True,  # or it would call another host
    "loadPyodideOptions": {
        "packages": ["warm"],
        "env": {"IPYTHONDIR": "/lib/python3.12/site-packages/warm"},
    },
}
_FILE_MENU = {"id": "jp-mainmenu-file", "items": [{"command": "docmanager:download", "rank": 6}]}
_OVERRIDES = {
    # Links within a notebook need their anchors kept, and every cell on the page.
    "@jupyterlab/apputils-extension:sanitizer": {"allowNamedProperties": True},
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
    "@jupyterlab/mainmenu-extension:plugin": {"menus": [_FILE_MENU]},
    "@jupyterlab/docmanager-extension:plugin": {
        "autosaveInterval": 1_000_000,  # seconds, and so never: autosave.js does it
        "defaultViewers": {"csv": "Editor", "tsv": "Editor"},  # the table viewer cannot edit
    },
}


def settings(megabytes: int) -> dict[str, Any]:
    """Return the content of ``jupyter-lite.json``."""
    download = {
        "install": downloads.install_cell(downloads.UNPUBLISHED),
        "unpublished": downloads.UNPUBLISHED,
        "notice": notebooks.NOTICE.format(megabytes=megabytes),
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}
        },
    }
    return {
        "jupyter-lite-schema-version": 0,
        "jupyter-config-data": {
            "appName": "Maintenance Optimisation",
            "appUrl": "./tree",
            "exposeAppInBrowser": True,
            "disabledExtensions": _DISABLED,
            "litePluginSettings": {
                KERNEL: _KERNEL,
                "book:download": download,
            },
            "settingsOverrides": _OVERRIDES,
        },
    }
