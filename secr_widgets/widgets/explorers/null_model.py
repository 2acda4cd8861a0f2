"""Why the null model misjudges animals that differ, or that change after their first capture."""

from dataclasses import replace

import ipywidgets
import numpy as np

from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import choice, generator
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.data.session import simulated_session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.distance import centre_distances
from secr_widgets.engine.detection.esa import detection_probability, effective_sampling_area
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.inference.fitting import fit
from secr_widgets.widgets.base import column, note, row
from secr_widgets.widgets.canvas import Canvas, Gesture, detector_markers
from secr_widgets.widgets.chart import Chart
from secr_widgets.widgets.explorers import null_model_scene as scene
from secr_widgets.widgets.explorers.base import Explorer

DENSITY, OCCASIONS = 20, 6
UNCHANGED = {"classes": Detection(g0=0.4, sigma=25), "response": Detection(g0=0.1, sigma=25)}
"""The detection function of class 1, or of an animal that has not yet been captured."""


class NullModel(Explorer):
    """One survey of animals that are not all alike, fitted by a model that assumes they are.

    Thirty-six cameras run for six occasions, among 20 animals per hectare. Drag a detection
    function, and the same animals are surveyed again with the same random numbers, so that every
    change on the screen is caused by the drag.

    Parameters
    ----------
    mode : {"classes", "response"}, default "classes"
        With "classes", you set g0 and σ for half of the animals. With "response", you set the g0
        that every animal has after the occasion of its first capture.
    seed : int, default 1
        Chooses the population and the random numbers of the survey.

    Attributes
    ----------
    survey : Survey
        The detections that are shown.
    fit : Fit
        The null model, fitted to `survey`.
    true_esa : float
        The effective sampling area of an average animal in the population, in hectares.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.NullModel("response")
    >>> explorer.controls["g0"].value = 0.3
    >>> explorer.fit.esa > explorer.true_esa
    True
    """

    def __init__(self, mode: str = "classes", *, seed: int = 1) -> None:
        super().__init__()
        self._usual = UNCHANGED[choice("mode", mode, UNCHANGED)]
        self._classes = mode == "classes"
        self._cameras = grid(6, 6, 30, "proximity")
        self._mask = make_mask(self._cameras, 100, spacing=12.5)
        self._coarse_mask = make_mask(self._cameras, 100, spacing=20)  # To fit within a drag.
        if self._classes:
            self._add_slider("g0", "g0 of class 2", 0.4, 0, 0.4, 0.01)
            self._add_slider("sigma", "σ of class 2 (m)", 25, 10, 25)
        else:
            self._add_slider("g0", "g0 after capture", 0.1, 0.02, 0.3, 0.01)
        sliders = row(*map(column, self.controls.values()))
        self._add_seed(seed, 1, 30, np.inf)
        truth = ipywidgets.Label(f"The true density is {DENSITY} animals per hectare.")
        self._map, self._curves, self._bars = Canvas(400), Chart(440, 190), Chart(440, 170)
        self._map.frame(self._mask.bounds, "Map of the cameras, and of which animals they detect.")
        self._listen(self._curves, self._dragged)
        self._start(
            sliders,
            row(column(self.controls["seed"]), column(truth)),
            self._facts,
            row(self._map, column(row(self._curves), row(self._bars))),
            self._warnings,
        )

    def _dragged(self, gesture: Gesture) -> None:
        if gesture.layer == "_σ":
            self._set(sigma=gesture.x)
        elif gesture.layer == "_g0":
            self._set(g0=gesture.y)

    def _survey_again(self, changed: Detection) -> None:
        """Each animal, occasion and camera keeps one random number, whatever the functions are."""
        rng = generator(self.controls["seed"].value)
        self._centres = simulate_population(self._mask, DENSITY, fixed=True, seed=rng)
        d = centre_distances(self._cameras, self._centres).T  # (animals, cameras)
        uniforms = rng.random((OCCASIONS, *d.shape))
        usual, other = uniforms < self._usual.probability(d), uniforms < changed.probability(d)
        self._second = (np.arange(len(d)) % 2 == 1) & self._classes
        caught = usual.any(axis=2)  # (occasions, animals)
        caught_before = caught.cumsum(axis=0) > caught
        differs = self._second[:, None] if self._classes else caught_before[..., None]
        self._detected = np.where(differs, other, usual)  # (occasions, animals, cameras)
        rows = np.argwhere(self._detected)[:, [1, 0, 2]]
        session = simulated_session(self._cameras, OCCASIONS, rows, second=self._second)
        self.survey = Survey((session,))

    def _refresh(self) -> None:
        values = {name: self.controls[name].value for name in self.controls if name != "seed"}
        changed = replace(self._usual, **values)
        self._survey_again(changed)
        self.fit = fit(self.survey, mask=self._coarse_mask, start=self._usual, warn=False)
        fitted, n = self.fit.detection, self.survey.n_animals
        usual_esa, changed_esa = (
            effective_sampling_area(self._cameras, detection, self._mask, OCCASIONS)
            for detection in (self._usual, changed)
        )
        self.true_esa = (usual_esa + changed_esa) / 2 if self._classes else usual_esa
        detections = self._detected.sum(axis=(0, 2))
        p = detection_probability(self._cameras, fitted, self._mask, OCCASIONS)
        self._map.shade(self._mask, p, "The null model's p(x), 0 to 1")
        self._map.layers = [
            detector_markers("Camera", self._cameras, size=3),
            *scene.centre_layers(self._centres, detections, self._second),
        ]
        scene.show_curves(self._curves, self._usual, changed, fitted, classes=self._classes)
        if self._classes:
            scene.show_areas(self._bars, usual_esa, changed_esa, self.true_esa, self.fit.esa)
            pairs = scene.shares(detections, self._second)
        else:
            scene.show_occasions(self._bars, self.survey)
            pairs = [
                ("Null model's g0", figure(fitted.parameters["g0"], digits=2)),
                ("True ESA", f"{self.true_esa:.1f} ha"),
                ("Null model's ESA", f"{self.fit.esa:.1f} ha"),
            ]
        self._show_facts(
            ("Animals detected (n)", f"{n}"),
            ("Recaptures (r)", f"{self.survey.n_recaptures}"),
            *pairs,
            ("n ÷ true ESA", f"{n / self.true_esa:.1f} per ha"),
            ("n ÷ null model's ESA", f"{n / self.fit.esa:.1f} per ha"),
            spacing="tight",
        )
        self._warnings.value = "" if self.fit.converged else note(*self.fit.warnings)
