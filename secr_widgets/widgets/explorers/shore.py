"""Ground that is not habitat matters only where it is near the detectors."""

from __future__ import annotations

import numpy as np
import shapely

from secr_widgets.engine.common.display import figure
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.fitting import fit
from secr_widgets.plots.style import DETECTOR
from secr_widgets.widgets.base import slider
from secr_widgets.widgets.canvas import handle, water
from secr_widgets.widgets.explorers.refit import CELL, Refit

BUFFER = 4.5
"""In σ."""


class Shore(Refit):
    """Show how ground that is not habitat affects the estimate of density.

    An invented lake lies to the west of the detectors, and is cut out of the habitat mask. Drag its
    shore, or move the slider, and the half-normal model is fitted again to the same captures. The
    chart keeps each estimate with its 95% confidence interval. The lake matters only when it covers
    ground from which animals could have been detected.

    Parameters
    ----------
    survey : Survey, optional
        A survey of one session. By default, one is simulated with 36 traps and σ = 25 m.

    Attributes
    ----------
    controls : dict
        The slider "shore", which is the distance in metres from the detectors to the lake. Set the
        `value` of a control to move it from Python.
    survey : Survey
        The survey that is fitted.
    lake : shapely.Polygon
        The area that is cut from the mask.
    fit : Fit
        The fit with the current shore.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Shore()
    >>> for metres in (100, 50, 0):
    ...     explorer.controls["shore"].value = metres
    ...     print(metres, round(explorer.fit.estimates["estimate"]["D"], 1))
    100 9.2
    50 9.2
    0 10.2
    """

    def __init__(self, survey: Survey | None = None) -> None:
        super().__init__(survey)
        self._far = self._stop(BUFFER)
        self._open = make_mask(self.survey.detectors, self._far, spacing=CELL * self._sigma)
        dry = fit(self.survey, mask=self._open, start=self._reference.detection, warn=False)
        self._dry = dry.estimates["estimate"]["D"]
        self._west = self.survey.detectors.bounds[0]
        self._map.frame(
            self._bounds(1.3 * self._far),
            "Map of the detectors and their mask, with a lake to the west.",
            hint="Drag the shore.",
        )
        self._listen(self._map, lambda gesture: self._set(shore=self._west - gesture.x))
        self._lay_out("shore", slider("Shore, west (m)", self._far, 0, self._far, self._step))

    def _refresh(self) -> None:
        west, south, _, north = self._bounds(3 * self._far)
        shore, middle = self._west - self.controls["shore"].value, (south + north) / 2
        y = np.linspace(south, north, 121)
        waves = (y - middle) / self._sigma
        x = shore - self._sigma * (0.3 * (1 - np.cos(1.1 * waves)) + 0.003 * waves**2)
        self.lake = shapely.Polygon(
            [*zip(np.maximum(x, west + 1), y, strict=True), (west, north), (west, south)]
        )
        edge = [water("Lake", self.lake), handle("Shore", (shore, middle), DETECTOR)]
        density = self._fit_on(self._open.clip(exclude=self.lake), edge)
        self._show_facts(
            ("ESA", figure(self.fit.esa, " ha")),
            ("Density D", figure(density, " per ha")),
            ("Change in D", f"{density / self._dry - 1:+z.1%}"),
        )
