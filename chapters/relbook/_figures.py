"""The book's Matplotlib style, and the marks that its figures share."""

import base64
import io
from collections.abc import Iterable
from typing import Any, Protocol

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from numpy.typing import ArrayLike

from relbook import _markup as markup
from relbook._fingerprint import fingerprint, plotted
from relbook._output import emit

# Okabe and Ito's colour-blind safe palette, without the colours that are faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#444444")
DASHES = ((), (5, 2), (5, 1.5, 1, 1.5), (1, 1.5), (9, 2), (4, 1.5, 1, 1.5, 1, 1.5))
INK = "#1c2530"
_PIXELS_PER_INCH = 100  # on the page; the picture itself has twice as many

plt.rcParams.update(
    {
        "figure.figsize": (6.0, 3.7),
        "figure.constrained_layout.use": True,
        "figure.facecolor": "white",
        "font.size": 11.5,
        "text.color": INK,
        "axes.prop_cycle": cycler(color=COLOURS, linestyle=["-", *((0, d) for d in DASHES[1:])]),
        "axes.edgecolor": "#66707a",
        "axes.labelcolor": INK,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": "medium",
        "axes.titlelocation": "left",
        "axes.formatter.useoffset": False,
        "grid.color": "#e6e9ec",
        "lines.linewidth": 2.0,
        "legend.fontsize": 10.5,
        "legend.edgecolor": "none",
        "legend.framealpha": 0.85,
        "legend.handlelength": 2.6,
        "xtick.labelsize": 10.5,
        "ytick.labelsize": 10.5,
    }
)


class Best(Protocol):
    """An optimum: what ``optimize()`` returns."""

    @property
    def time(self) -> Any: ...
    @property
    def value(self) -> Any: ...


class Estimated(Protocol):
    """A simulated measure: an attribute of what ``simulate()`` returns."""

    @property
    def value(self) -> float: ...
    @property
    def standard_error(self) -> float: ...


def coordinates(best: Best | tuple[float, float]) -> tuple[float, float]:
    """Return an optimum as a point."""
    x, y = best if isinstance(best, tuple) else (best.time, best.value)
    return float(x), float(y)


def axes(xlabel: str, ylabel: str, *, height: float = 3.7, **settings: Any) -> Axes:
    """Start a figure of one panel. ``settings`` go to ``Axes.set``."""
    _, ax = plt.subplots(figsize=(plt.rcParams["figure.figsize"][0], height))
    ax.set(xlabel=xlabel, ylabel=ylabel, **settings)
    return ax


def mark_optimum(
    ax: Axes,
    best: Best | tuple[float, float],
    label: str | None = None,
    *,
    offset: tuple[float, float] = (0, 12),
    color: str = INK,
) -> None:
    """Mark an optimum with a star. If it lies at infinity, draw a dotted line at its value.

    The label sits ``offset`` points away; ``""`` leaves it out.
    """
    x, y = coordinates(best)
    style: dict[str, Any] = {
        "xytext": offset,
        "textcoords": "offset points",
        "va": "bottom" if offset[1] >= 0 else "top",
        "fontsize": 10.5,
        "bbox": {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.8},
    }
    if np.isinf(x):
        ax.axhline(y, color=color, linestyle=":", linewidth=1.2)
        label = r"$T^* = \infty$" if label is None else label
        ax.annotate(label, (1, y), xycoords=ax.get_yaxis_transform(), ha="right", **style)
        return
    ax.plot(x, y, marker="*", markersize=14, linestyle="", color=color, mec="white", zorder=5)
    side = "center" if offset[0] == 0 else "left" if offset[0] > 0 else "right"
    ax.annotate(f"$T^* = {x:.3g}$" if label is None else label, (x, y), ha=side, **style)


def plot_simulated(
    ax: Axes,
    x: ArrayLike,
    estimates: Iterable[Estimated],
    label: str | None = "Simulated, with 95% bars",
    **style: Any,
) -> None:
    """Plot simulated values with their 95% confidence intervals."""
    values, errors = np.transpose([(e.value, e.standard_error) for e in estimates])
    defaults = {"color": INK, "marker": "o", "ms": 4.5, "mfc": "white", "capsize": 3, "zorder": 4}
    style = {**defaults, "linestyle": "", "elinewidth": 1.2, **style}
    ax.errorbar(x, values, yerr=1.96 * errors, label=label, **style)


def picture(figure: Figure) -> tuple[str, int]:
    """Close a figure, and return it as a base-64 PNG with its width on the page."""
    if isinstance(engine := figure.get_layout_engine(), ConstrainedLayoutEngine):
        engine.set(w_pad=0.08, h_pad=0.08)
    png = io.BytesIO()
    plt.close(figure)
    figure.set_dpi(2 * _PIXELS_PER_INCH)
    FigureCanvasAgg(figure).print_png(png)  # type: ignore[no-untyped-call]  # savefig draws twice
    return base64.b64encode(png.getvalue()).decode(), round(
        figure.get_figwidth() * _PIXELS_PER_INCH
    )


def show(caption: str, *, alt: str, number: str | None = None) -> None:
    """Show the current figure, with a caption and a description for those who cannot see it."""
    if not plt.get_fignums():
        raise ValueError("there is no figure to show: draw it in the same cell")
    figure = plt.gcf()
    check = fingerprint(plotted(figure))
    png, width = picture(figure)
    caption = markup.titled("Figure", number, caption)
    emit(
        {
            "text/plain": f"{markup.plain(caption)}\n[Run the cell to draw the figure.{check}]",
            "text/html": (
                f'<figure><img src="data:image/png;base64,{png}" width="{width}" '
                f'alt="{markup.html(markup.readable(alt))}">'
                f"<figcaption>{markup.html(caption)}</figcaption></figure>"
            ),
            "image/png": png,
        },
        kind="figure",
        caption=caption,
        alt=markup.readable(alt),
        width=width,
    )
