"""A canvas with axes, for charts that must keep up with a drag."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from secr_widgets.widgets.canvas import Canvas, Layer, corners, paths, texts

Limits = tuple[float, float]
Ticks = Mapping[Any, str] | None


class Chart(Canvas):
    """`width` by `height` pixels where there is room. On a wide page it grows by a third."""

    def __init__(self, width: int, height: int) -> None:
        super().__init__(width)
        self._aspect = width / height
        self.layout.flex = f"1 1 {0.8 * width:.0f}px"
        self.layout.max_width = f"min(100%, {1.33 * width:.0f}px)"

    def axes(
        self,
        x: tuple[str, Limits],
        y: tuple[str, Limits],
        description: str,
        *,
        title: str = "",
        hint: str = "",
        xticks: Ticks = None,
        yticks: Ticks = None,
    ) -> None:
        """Give each axis a label and limits. A `hint` says what a click does, and allows one."""
        (left, right), (low, high) = x[1], y[1]
        self.scene = {
            "origin": [float(left), float(low)],
            "side": float(right - left),
            "description": description,
            "hint": hint,
            "chart": {
                "height": float(high - low),
                "aspect": self._aspect,
                "title": title,
                "labels": [x[0], y[0]],
                "ticks": [_ticks(xticks, left, right), _ticks(yticks, low, high)],
            },
        }


def bars(
    name: str, left: ArrayLike, right: ArrayLike, top: ArrayLike, colour: str, opacity: float = 0.6
) -> Layer:
    """A layer of bars that stand on zero."""
    boxes = np.column_stack(np.broadcast_arrays(left, 0, right, top)).tolist()
    return paths(
        name, [corners(tuple(box)) for box in boxes], colour, closed=True, filled=opacity, width=0
    )


def paired_bars(at: Any, gap: float, *pair: tuple[str, Any, str]) -> list[Layer]:
    """Two series of counts side by side, each a name, counts and a colour, with labels above."""
    layers, labels = [], []
    for left, (name, counts, colour) in zip((at - 0.4, at), pair, strict=True):
        layers.append(bars(name, left, left + 0.4, counts, colour))
        above = np.column_stack([left + 0.2, counts + gap])
        labels.append(texts(above, [f"{n:.0f}" for n in counts], size=11))
    return layers + labels


def curve(name: str, x: ArrayLike, y: ArrayLike, colour: str, **style: Any) -> Layer:
    """A layer of one line."""
    return paths(
        name, [np.column_stack(np.broadcast_arrays(x, y))], colour, **({"width": 2} | style)
    )


def _ticks(given: Ticks, low: float, high: float) -> list[tuple[float, str]]:
    if given is None:
        values = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
        given = {value: f"{value:,.6g}" for value in values if low <= round(value, 12) <= high}
    return [(float(value), text) for value, text in given.items()]
