"""The same captures give any density, according to the strip drawn round the detectors."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely

from secr_widgets.engine.common.arrays import HA_PER_KM2
from secr_widgets.engine.data.regions import outlines
from secr_widgets.engine.detection.strip import strip_area, strip_density
from secr_widgets.engine.simulation.live import LiveSurvey
from secr_widgets.plots.style import ESTIMATE, MUTED, TRUTH
from secr_widgets.widgets.base import row
from secr_widgets.widgets.canvas import Canvas, Gesture, detector_markers, handle, markers, paths
from secr_widgets.widgets.chart import Chart, curve
from secr_widgets.widgets.explorers.base import Explorer

N_ANIMALS = 200
WIDEST = 500
WIDTHS = np.linspace(0, WIDEST, 26)
HIGHEST = 160
"""Per km². The axis grows only for a higher estimate, so that the curve is seen to move."""


class Strip(Explorer):
    """Show how the estimate n ÷ A depends on the width of a boundary strip.

    Two hundred animals are surveyed with the simulator's grid of 16 detectors. The area A is that
    of the grid together with a strip around it. Drag the edge of the strip on the map, drag the
    estimate along its curve, or move the slider. The captures stay the same, yet the estimate falls
    as the strip widens.

    Parameters
    ----------
    width : int, default 0
        The width of the strip, from 0 to 500 m.
    show_truth : bool, default False
        Whether to show the true density and every animal's activity centre.
    sigma : int, default 150
        The spatial scale σ of the animals' movements, from 50 to 250 m.
    occasions : int, default 10
        The number of occasions, from 1 to 30.
    seed : int, default 1
        Chooses the population and its captures.
    controls : list of str, optional
        The controls to show, from "width", "show_truth", "sigma", "occasions" and "seed". All are
        shown by default. Without "width", there is no handle on the strip and no curve.

    Attributes
    ----------
    controls : dict
        The sliders and the tick box, under the names of the parameters. Set the `value` of a
        control to move it from Python.
    survey : Survey
        The captures, which you can pass to `strip_density` and `mmdm`.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> survey = sw.explorers.Strip().survey
    >>> [round(100 * sw.strip_density(survey, width)) for width in (0, 250, 500)]  # Per km²
    [117, 50, 28]
    """

    def __init__(
        self,
        *,
        width: int = 0,
        show_truth: bool = False,
        sigma: int = 150,
        occasions: int = 10,
        seed: int = 1,
        controls: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        self._add_integer("width", "Strip width w (m)", width, 0, WIDEST, 10)
        self._add_box("show_truth", "Show the truth", show_truth)
        self._add_slider("sigma", "Roaming σ (m)", sigma, 50, 250, 10)
        self._add_integer("occasions", "Occasions (S)", occasions, 1, 30)
        self._add_seed(seed)
        self._map, self._curve = Canvas(), Chart(400, 290)
        self._world: tuple[int, ...] = ()
        shown = self._chosen(controls)
        self._movable = any(self.controls["width"] in side.children for side in shown.children)
        self._listen(self._map, self._dragged)
        self._listen(self._curve, lambda gesture: self._set(width=gesture.x))
        self._parts.append(self._curve)
        self._start(
            self._beside(self._map, shown, self._facts, *[row(self._curve)] * self._movable)
        )

    def _dragged(self, gesture: Gesture) -> None:
        self._set(width=self._grid.distance(shapely.Point(gesture.x, gesture.y)))

    def _refresh(self) -> None:
        world = self._values("sigma", "occasions", "seed")
        if world != self._world:
            sigma, occasions, seed = self._world = world
            self._live = LiveSurvey(seed=seed, n_animals=N_ANIMALS, sigma_km=sigma / 1000)
            self._live.step(occasions)
            self.survey = self._live.survey
            self._grid = shapely.box(*self.survey.detectors.bounds)
            self._densities = [HA_PER_KM2 * strip_density(self.survey, w) for w in WIDTHS]
        width, show_truth = self._values("width", "show_truth")
        truth = self._live.readout.true_density_km2 if show_truth else None
        area = strip_area(self.survey.detectors, width) / HA_PER_KM2
        density = strip_density(self.survey, width) * HA_PER_KM2
        self._show_facts(
            ("Animals detected (n)", f"{self.survey.n_animals}"),
            ("Assumed area A", f"{area:.2f} km²"),
            ("n ÷ A", f"{density:.1f} per km²"),
            ("True density", "hidden" if truth is None else f"{truth:.1f} per km²"),
        )
        self._draw_map(width, show_truth)
        self._draw_curve(width, density, truth)

    def _draw_map(self, width: float, show_truth: bool) -> None:
        centres, (_, south, east, north) = self._live.centres, self._grid.bounds
        caught = np.isin(np.arange(len(centres)), self._live.detections[:, 0])
        layers = [
            paths(
                "Assumed area", outlines(self._grid.buffer(width)), ESTIMATE, filled=True, width=2
            ),
            detector_markers("Detector", self.survey.detectors),
        ]
        if show_truth:
            layers += [
                markers("Centre, missed", centres[~caught], "hollow centre", MUTED, size=3),
                markers("Centre, detected", centres[caught], "centre", TRUTH, size=3.5),
            ]
        layers += [handle("Edge", (east + width, (south + north) / 2), ESTIMATE)] * self._movable
        hint = "Drag the edge of the strip." * self._movable
        self._map.frame(
            self._live.mask.bounds,
            "Map of a grid of detectors, with a strip round it.",
            "km",
            hint,
        )
        self._map.layers = layers

    def _draw_curve(self, width: float, density: float, truth: float | None) -> None:
        self._curve.axes(
            ("Strip width w (m)", (0, WIDEST)),
            ("Animals per km²", (0, max(HIGHEST, 1.05 * density))),
            "The density that each width gives: it falls smoothly as the strip widens.",
            title="The same captures, for every width",
            hint="Or drag the estimate along its curve.",
        )
        line = [curve("True density", [0, WIDEST], truth, TRUTH, dashed=True)] if truth else []
        self._curve.layers = [
            curve("n ÷ A", WIDTHS, self._densities, ESTIMATE),
            *line,
            handle("Estimate", (width, density), ESTIMATE, "estimate", 6),
        ]
