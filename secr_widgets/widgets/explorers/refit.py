"""The base of the explorers that fit one survey again as the edge of its mask is dragged."""

import math

from secr_widgets.engine.common.arrays import Bounds, FloatArray, bounds_of
from secr_widgets.engine.common.validation import InputError, instance
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.regions import outlines
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.fitting import fit
from secr_widgets.plots.style import DETECTOR
from secr_widgets.widgets.base import note, row
from secr_widgets.widgets.canvas import Canvas, Layer, detector_markers, paths
from secr_widgets.widgets.chart import Chart
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.camera_survey import TRUE_DETECTION
from secr_widgets.widgets.explorers.trials import density_and_limits, trial_layers

CELL = 0.5
"""In σ. Such cells give the half-normal's estimates, and give them within a drag."""


class Refit(Explorer):
    """`fit` holds the latest fit of `survey`. A subclass has one slider, of a distance."""

    def __init__(self, survey: Survey | None) -> None:
        super().__init__()
        if survey is None:
            survey = simulate_survey(grid(6, 6, 40), TRUE_DETECTION, 5, density=8, seed=1)
        if len(instance("survey", survey, Survey).sessions) > 1:
            name = type(self).__name__
            raise InputError(f"{name} shows one session: pass sw.Survey([survey.session(name)]).")
        self.survey = survey
        self.fit = self._reference = fit(survey, warn=False)
        if not self._reference.converged:
            raise InputError(self._reference.warnings[0])
        self._sigma = self._reference.detection.sigma
        self._step = int(10 ** max(0, math.floor(math.log10(self._sigma / 2))))
        self._map, self._chart = Canvas(), Chart(400, 250)
        self._trials: dict[float, FloatArray] = {}

    def _stop(self, sigmas: float) -> int:
        """So many σ, as a stop of the slider."""
        return self._step * math.ceil(sigmas * self._sigma / self._step)

    def _lay_out(self, name: str, control: object) -> None:
        self.controls[name] = control
        self._start(self._beside(self._map, control, self._facts, row(self._chart), self._warnings))

    def _bounds(self, margin: float) -> Bounds:
        return bounds_of(self.survey.detectors.vertices, margin)

    def _fit_on(self, mask: Mask, edge: list[Layer]) -> float:
        """Fit, and draw the map with its `edge`. It gives the density, or NaN if the fit failed."""
        data, (control,) = self.survey.session(), self.controls.values()
        self.fit = fit(self.survey, mask=mask, start=self._reference.detection, warn=False)
        density = self._trials[control.value] = density_and_limits(self.fit)
        p = detection_probability(data.detectors, self.fit.detection, mask, data.occasions)
        if data.detectors.searched:
            shapes = [line for shape in data.detectors.shapes for line in outlines(shape)]
            detectors = paths("Searched", shapes, DETECTOR)
        else:
            detectors = detector_markers("Detector", data.detectors)
        self._map.shade(mask, p, "p(x) on the mask, 0 to 1")
        self._map.layers = [*edge[:-1], detectors, edge[-1]]
        self._draw_chart(control.description, control.value, control.max)
        self._warnings.value = note(*self.fit.warnings)
        return float(density[0])

    def _draw_chart(self, label: str, now: float, most: float) -> None:
        top = 2.2 * self._reference.estimates["estimate"]["D"]
        description = "The density and its 95% confidence interval, for each value tried."
        self._chart.axes(
            (label, (0, 1.03 * most)),
            ("Animals per ha", (0, top)),
            description,
            title="Each fit so far",
        )
        self._chart.layers = trial_layers(self._trials, now, top)
