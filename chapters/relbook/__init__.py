"""What the book's notebooks use to show their results.

Importing this package sets the book's Matplotlib style. Everything shown carries a plain-text
form, which is stored in git and compared by nbval, beside richer forms for the site, the PDF and
JupyterLab. Captions, headings and table cells may hold Markdown's maths, code and bold.
"""

from relbook._comparison import beside, compare
from relbook._explorer import Frame, explore
from relbook._figures import COLOURS, axes, mark_optimum, plot_simulated, show
from relbook._output import download, glue
from relbook._problems import problem
from relbook._reading import read_table
from relbook._records import read_records
from relbook._report import report
from relbook._tables import table

__all__ = [
    "COLOURS",
    "Frame",
    "axes",
    "beside",
    "compare",
    "download",
    "explore",
    "glue",
    "mark_optimum",
    "plot_simulated",
    "problem",
    "read_records",
    "read_table",
    "report",
    "show",
    "table",
]
