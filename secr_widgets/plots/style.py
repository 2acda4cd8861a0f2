"""One look, for the plots, the canvas and the lessons' diagrams.

Every colour is a mid-tone, and every ramp fades out to nothing, so that one picture on a clear
background suits both a light page and a dark one.
"""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap, to_hex, to_rgb, to_rgba

DETECTOR = "#2b7bd3"
CAPTURE = "#d97706"
ESTIMATE = "#1a9150"
TRUTH = "#dc3d3d"
MODEL = "#9560d6"
INK = "#76808c"
"""For text and axes."""
MUTED = "#858d97"
WATER = "#4aa3df"
LAND = "#8fb26b"

SYMBOLS: dict[str, dict[str, Any]] = {
    "centre": {"marker": "D", "color": TRUTH, "mew": 0},
    "missed centre": {"marker": "D", "color": MUTED, "mfc": "none", "mew": 1},
    "estimate": {"marker": "x", "color": ESTIMATE, "mew": 2},
    "detector": {"marker": "s", "color": DETECTOR, "mew": 0},
    "capture": {"marker": "o", "color": CAPTURE, "mew": 0},
    "mean of sites": {"marker": "+", "color": INK, "mew": 1.6},
}
"""On a map, each shape means one thing. Its colour may be an animal's own."""


def _ramp(name: str, low: str, high: str) -> Colormap:
    shares = np.linspace(0, 1, 17)
    blend = np.outer(1 - shares, to_rgba(low)) + np.outer(shares, to_rgba(high))
    blend[:, 3] = 0.92 * shares**0.6
    return LinearSegmentedColormap.from_list(name, blend)


RAMPS = {
    "detection": _ramp("detection", "#f7c948", "#e2531a"),
    "posterior": _ramp("posterior", "#b9a1f0", "#8a3fd8"),
    "density": _ramp("density", "#7fd6b4", "#08877a"),
    "other": _ramp("other", "#aab6c6", "#5d708c"),
}
SURFACE = RAMPS["detection"]
_PROBABILITIES = np.linspace(0, 1, 65)
ONE_OCCASION = LinearSegmentedColormap.from_list(
    "one occasion", SURFACE(1.25 * _PROBABILITIES / (_PROBABILITIES + 0.25))
)
"""The detection ramp, deepening sooner, for the small probabilities of a single occasion."""

# Nine hues, then each a little lighter. None is grey, which means "not caught".
_HUES = [rgb for rgb in map(to_rgb, map(colormaps["tab10"], range(10))) if len(set(rgb)) > 1]
_ANIMALS = [to_hex(tuple(np.multiply(rgb, 1 - w) + w)) for w in (0, 0.25) for rgb in _HUES]


def animal_colour(index: int) -> str:
    """The colour of the animal with that index in its population."""
    return _ANIMALS[index % len(_ANIMALS)]


def mark(ax: Axes, symbol: str, xy: Any, size: float = 5, **style: Any) -> None:
    """Put one of the `SYMBOLS` at each point of `xy`."""
    x, y = np.reshape(xy, (-1, 2)).T
    ax.plot(x, y, **{"ls": "none", "ms": size, **SYMBOLS[symbol], **style})


def ink_on(colour: str) -> str:
    """Near-black or white, whichever reads better on `colour`. A dark page leaves both alone."""
    red, green, blue = (channel**2.2 for channel in to_rgb(colour))
    return "#080808" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.14 else "white"


def literal(text: object) -> str:
    """Text from a user's file, made safe from matplotlib's reading of `$` as mathematics."""
    return str(text).replace("$", r"\$")


def axes(ax: Axes | None, size: tuple[float, float] = (5.5, 3.6)) -> Axes:
    """`ax`, or new axes of `size` inches that show in an ordinary output cell."""
    if ax is None:
        from matplotlib import pyplot  # Widgets always pass `ax`, and so never load pyplot.

        ax = pyplot.figure(figsize=size, layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def panels(count: int) -> list[Axes]:
    """So many new axes in one figure, in rows of two or three."""
    from matplotlib import pyplot

    columns = 2 if count in (2, 4) else 3
    rows = -(-count // columns)
    figure = pyplot.figure(figsize=(min(4.2 * columns, 9.6), 2.9 * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def legend_above(ax: Axes, **style: Any) -> None:
    """A legend in two columns above the plot, where it hides nothing."""
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, **style)


def legend_beside(ax: Axes, **style: Any) -> None:
    """A legend to the right of the plot, where it hides nothing."""
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, **style)


def title(ax: Axes, text: str) -> None:
    """Title `ax`. Fixing the height saves matplotlib from laying out the axes twice."""
    ax.set_title(text, size="medium", y=1)
