"""Plots in words, for those who cannot see them."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable
from html import escape
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from secr_widgets.engine.common.display import figure as rounded
from secr_widgets.plots.style import axes
from secr_widgets.plots.theme import suit_any_page

MOST_LINES, MOST_LABELS = 4, 12
DPI = 180
ON_DARK_PAGES = (
    '<style>body[data-jp-theme-light="false"] img.sw-plot{filter:brightness(1.35)}</style>'
)


def describe(figure: Figure) -> str:
    """Each plot's title and axes, and where its curves start, peak and end."""
    return " ".join(_described(ax) for ax in figure.axes if ax.get_label() != "<colorbar>")


def show(description: str = "") -> None:
    """Show the open figures, each with a text alternative for a screen reader.

    Use it in place of `pyplot.show`. In a notebook, each picture gets a clear background and grey
    text, to suit a light page or a dark one. Its text alternative gives the title, the axes, and
    where each curve starts, peaks and ends. Outside a notebook, this simply calls `pyplot.show`.

    Parameters
    ----------
    description : str, default ""
        Your own words about the figure, which start the text alternative.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> ax = sw.plots.detection_curve(sw.Detection(g0=0.2, sigma=20))
    >>> sw.plots.show("Detection is rare beyond 60 m.")  # doctest: +SKIP
    """
    from IPython.core.getipython import get_ipython
    from IPython.display import publish_display_data
    from matplotlib import pyplot

    if not hasattr(get_ipython(), "kernel"):
        pyplot.show()
        return
    for figure in map(pyplot.figure, pyplot.get_fignums()):
        html, text = _picture(figure, description)
        pyplot.close(figure)
        publish_display_data({"text/html": html, "text/plain": text})


def picture_html(
    draw: Callable[[Axes], object], description: str, size: tuple[float, float] = (5.5, 2.6)
) -> str:
    """What `draw(ax)` draws on a figure of `size` inches, as the HTML that `show` gives."""
    figure = Figure(figsize=size, layout="constrained")
    draw(axes(figure.add_subplot()))
    return _picture(figure, description)[0]


def _picture(figure: Figure, description: str) -> tuple[str, str]:
    """The figure as HTML, and its text alternative."""
    picture, text = BytesIO(), f"{description} {describe(figure)}".strip()
    suit_any_page(figure)
    figure.savefig(picture, format="png", dpi=DPI, bbox_inches="tight", facecolor="none")
    width = int.from_bytes(picture.getvalue()[16:20]) // 2  # from the PNG's header
    source = f"data:image/png;base64,{b64encode(picture.getvalue()).decode()}"
    looks = f'width="{width}" class="sw-plot" style="max-width:100%"'
    return f'<img alt="{escape(text)}" {looks} src="{source}">{ON_DARK_PAGES}', text


def _described(ax: Axes) -> str:
    parts = [ax.get_title() or "A plot"]
    if ax.get_xlabel() and ax.get_ylabel():
        parts.append(f"{ax.get_ylabel()} against {ax.get_xlabel()}")
    elif ax.get_xlabel():
        parts.append(ax.get_xlabel())
    is_map = ax.get_aspect() != "auto"
    parts += [] if is_map else [_course(line, ax) for line in ax.get_lines()[:MOST_LINES]]
    for image in ax.get_images():
        shades: Any = image.get_array()
        if shades.count() and shades.max() > shades.min():
            parts.append(f"Shading runs from {rounded(shades.min())} to {rounded(shades.max())}")
    if 0 < len(ax.texts) <= MOST_LABELS:
        parts.append("Labels: " + ", ".join(text.get_text() for text in ax.texts))
    return ". ".join(filter(None, parts)).replace("\\$", "$").replace("\n", " ") + "."


def _course(line: Line2D, ax: Axes) -> str:
    xy = np.asarray(line.get_xydata(), dtype=float)
    x, y = xy[np.isfinite(xy).all(axis=1)].T
    label = str(line.get_label())
    name = "A line" if label.startswith("_") else label
    if not len(x) or (line.get_linestyle() == "None" and len(x) > 1):
        return ""
    if line.get_transform() is not ax.transData:  # It was ruled across the plot.
        at = rounded(y[0] if y[0] == y[-1] else x[0])
        return "" if label.startswith("_") else f"{name} is marked at {at}"
    stops = sorted({0, int(y.argmin()), int(y.argmax()), len(y) - 1})
    return f"{name}: " + ", then ".join(f"{rounded(y[i])} at {rounded(x[i])}" for i in stops)
