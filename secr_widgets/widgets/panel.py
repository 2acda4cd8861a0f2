"""A matplotlib figure shown as a picture inside a widget."""

import sys
import time
from collections.abc import Callable, Hashable
from io import BytesIO

import ipywidgets
import numpy as np
import traitlets
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from secr_widgets.plots.alternatives import describe
from secr_widgets.plots.theme import suit_any_page

PIXELS_PER_INCH = 80
"""On the page. It makes matplotlib's default 10-point text 11 pixels high."""
OVERSAMPLING = 2
"""Drawn pixels for each pixel on the page, so that dense screens are sharp."""
REST = 4
"""In mid-run the kernel leaves the plots alone for this many times as long as they last took."""
LONGEST_REST = 2.0
"""In seconds, so that one slow redraw does not freeze the plots for the rest of a run."""
Margins = tuple[int, int, int, int]


class Pacer:
    """Spaces out redraws while a canvas plays, so that panels never hold up frames."""

    def __init__(self) -> None:
        self._ended = self._took = 0.0

    def due(self, rest: float = REST) -> bool:
        """Whether the plots have been left alone for `rest` times as long as they last took."""
        return time.monotonic() - self._ended >= min(rest * self._took, LONGEST_REST)

    def rest(self, start: float) -> None:
        """Note the end of a redraw that began at `start`, by `time.monotonic`."""
        self._ended = time.monotonic()
        self._took = self._ended - start


class Panel(ipywidgets.Image):  # type: ignore[misc]
    """One figure, kept outside pyplot, `width` by `height` pixels on the page.

    Fixed `margins` (left, bottom, right, top, in pixels) halve the time of a redraw and keep the
    axes still. Without them matplotlib makes room for whatever the labels need.
    """

    # The browser shows a tooltip, which access.js makes the alt text, only if this is empty.
    description = traitlets.Unicode("").tag(sync=True)

    def __init__(self, width: int, height: int, margins: Margins | None = None) -> None:
        super().__init__(format="png")
        self.layout.width = f"{width}px"
        self.layout.max_width = "100%"
        self.layout.object_fit = "contain"
        self.add_class("sw-panel")
        self.figure = Figure(
            figsize=(width / PIXELS_PER_INCH, height / PIXELS_PER_INCH),
            dpi=PIXELS_PER_INCH * OVERSAMPLING,
            layout=None if margins else "constrained",
        )
        self._frame = None
        if margins:
            left, bottom, right, top = np.divide(margins, [width, height] * 2)
            self._frame = (left, bottom, 1 - left - right, 1 - bottom - top)
        self._renderer = FigureCanvasAgg(self.figure)
        self._shown: Hashable = None

    def draw(self, plot: Callable[[Axes], object], key: Hashable = None) -> None:
        """Show what `plot(ax)` draws. Nothing is done if `key` is that of the last drawing."""
        if key is not None and key == self._shown:
            return
        for old in self.figure.axes:  # `Figure.clear` would spend time rebuilding each first.
            self.figure.delaxes(old)
        plot(self.figure.add_axes(self._frame) if self._frame else self.figure.add_subplot())
        suit_any_page(self.figure)
        picture = BytesIO()
        self._renderer.print_png(picture, pil_kwargs={"compress_level": 3})  # type: ignore[no-untyped-call]
        with self.hold_sync():
            self.value, self.tooltip = picture.getvalue(), describe(self.figure)
        self._shown = key

    def close(self) -> None:
        """Free the figure along with the widget."""
        if hasattr(self, "figure") and not sys.is_finalizing():
            self.figure.clear()
        super().close()
