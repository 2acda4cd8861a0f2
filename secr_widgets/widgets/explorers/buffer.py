"""Once the buffer is wide enough, widening it changes the mask but not the density."""

from __future__ import annotations

import numpy as np
import shapely

from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import number
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.data.regions import outlines
from secr_widgets.engine.data.survey import Survey
from secr_widgets.plots.style import ESTIMATE
from secr_widgets.widgets.base import slider
from secr_widgets.widgets.canvas import Gesture, handle, paths
from secr_widgets.widgets.explorers.refit import CELL, Refit

NARROWEST, WIDEST = 0.5, 8
"""The slider's range, in multiples of σ."""


class Buffer(Refit):
    """Show how the width of the buffer affects the estimate of density.

    The map shows the habitat mask, shaded by the probability p(x) that an animal centred there is
    detected at least once. Drag the edge of the buffer, or move the slider, and the half-normal
    model is fitted again. The chart keeps each estimate with its 95% confidence interval. Once p(x)
    is close to zero at the edge, a wider buffer no longer changes the estimate.

    Parameters
    ----------
    survey : Survey, optional
        A survey of one session. By default, one is simulated with 36 traps and σ = 25 m.
    buffer : float, optional
        The width to start with, in metres. It can be from about half of the fitted σ to about 8σ,
        and is the narrowest by default.

    Attributes
    ----------
    controls : dict
        The slider "buffer", in metres. Set the `value` of a control to move it from Python.
    survey : Survey
        The survey that is fitted.
    fit : Fit
        The fit with the current buffer.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Buffer()
    >>> for metres in (30, 100, 150):
    ...     explorer.controls["buffer"].value = metres
    ...     print(metres, round(explorer.fit.estimates["estimate"]["D"], 1))
    30 11.6
    100 9.2
    150 9.2
    """

    def __init__(self, survey: Survey | None = None, *, buffer: float | None = None) -> None:
        super().__init__(survey)
        low, high = self._stop(NARROWEST), self._stop(WIDEST)
        width = low if buffer is None else round(number("buffer", buffer, low, high))
        detectors = self.survey.detectors
        self._array = detectors.shapes or shapely.points(detectors.xy)
        self._eastmost = detectors.vertices[np.argmax(detectors.vertices @ (1, 1e-3))]
        self._map.frame(
            self._bounds(1.06 * high),
            "Map of the detectors and their mask.",
            hint="Drag the edge of the buffer.",
        )
        self._listen(self._map, self._dragged)
        self._lay_out("buffer", slider("Buffer (m)", width, low, high, self._step))

    def _dragged(self, gesture: Gesture) -> None:
        self._set(buffer=self.survey.detectors.distance_to(np.array([(gesture.x, gesture.y)]))[0])

    def _refresh(self) -> None:
        buffer = self.controls["buffer"].value
        # Buffering the detectors as one geometry takes thirty times as long.
        reach = shapely.union_all(shapely.buffer(self._array, buffer, quad_segs=6))
        edge = [
            paths("Edge of the mask", outlines(reach), ESTIMATE, width=2),
            handle("Buffer", self._eastmost + np.array([buffer, 0]), ESTIMATE),
        ]
        mask = make_mask(self.survey.detectors, buffer, spacing=min(CELL * self._sigma, buffer / 2))
        density = self._fit_on(mask, edge)
        figures = {
            "Buffer ÷ fitted σ": f"{buffer / self.fit.detection.sigma:.1f}",
            "ESA": figure(self.fit.esa, " ha"),
            "Density D": figure(density, " per ha"),
            "Animals on the mask": figure(density * mask.area, digits=2),
        }
        self._show_facts(
            ("Mask area", figure(mask.area, " ha")),
            *(
                (name, text if self.fit.converged else "no estimate")
                for name, text in figures.items()
            ),
        )
