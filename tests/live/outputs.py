"""What a notebook shows as text, live and as the book stores it."""

import nbformat

from tools.refresh import CHAPTERS


def texts(cell):
    """Return what a cell shows as text. An error or a warning is text that nothing expects."""
    shown = ""
    for output in cell["outputs"]:
        if output["output_type"] == "error":
            shown += f"{output['ename']}: {output['evalue']}\n"
        elif output["output_type"] == "stream":
            shown += "(red) " * (output["name"] == "stderr") + "".join(output["text"])
        else:
            data = output["data"].items()
            shown += "".join("".join(v) + "\n" for kind, v in data if kind.endswith("text/plain"))
    return shown


def stored(name):
    cells = nbformat.read(CHAPTERS / f"{name}.ipynb", as_version=4).cells
    return [cell for cell in cells if cell.cell_type == "code"]
