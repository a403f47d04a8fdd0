"""Turn a chapter into a notebook that reads well in JupyterLite."""

from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools import plain

METADATA = {
    "kernelspec": {"display_name": "Python (Pyodide)", "language": "python", "name": "python"},
    "language_info": {"name": "python"},
}
NOTICE = """\
> **This notebook runs in your browser.** It gets ready while you read, which can take a minute, and
> downloads about {megabytes} MB on a first visit. Choose *Run → Run All Cells* whenever you like.
> It may crash on an iPad.
> **Download any work that you care about:** Safari may erase it after seven days without a visit.
>
> <details><summary>Your edits stay in this browser. Keeping them, undoing them, and your own files</summary>
>
> - Your edits are stored as you type. Nothing that you type or open is sent anywhere, and clearing
>   this site's data erases it.
> - **To save a copy,** choose *File → Download*. That file also runs in Jupyter.
> - **To stop a long run,** press the square button above, and then *Restart*.
> - **To get the original back,** open [the list of files](../../live/tree/index.html "Opens live/tree/index.html").
>   Right-click this notebook there, and choose *Delete*, or *Rename* to keep your version. Then
>   reload this page. A notebook that you have edited or run is your own copy, which a newer edition
>   of the book never overwrites. So this also gets you the newest one.
> - **To use your own records,** press *Upload* in that list, or drop the file on it. Double-click
>   the file there to correct a row. A notebook finds it by its name, provided that this site's
>   address starts with `https://`.
>
> </details>
>
"""  # noqa: E501
"""The opening note. A download leaves it out, and keeps the links that follow it."""
_LINKS = """\
> [Read this page in the book](../../chapters/{name}.html "Opens chapters/{name}.html") ·
> [Licences](../../live/LICENCES.txt "Opens live/LICENCES.txt")"""


def _target(page: str) -> str:
    """Link to a page of the site. The title tells links.js where it leads."""
    return f'../../chapters/{page} "Opens chapters/{page}"'


def converted(path: Path, megabytes: int) -> NotebookNode:
    """Return a chapter with plain Markdown, no outputs and a notice for the reader."""
    notebook = plain.notebook(path, _target)
    notebook.metadata = nbformat.from_dict(METADATA)
    notice = NOTICE.format(megabytes=megabytes) + _LINKS.format(name=path.stem)
    notebook.cells.insert(0, nbformat.v4.new_markdown_cell(notice, id="notice"))
    return notebook
