"""Errors of identity split and merge capture histories, and the estimate of density follows."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import NotEstimable, choice, generator, integer
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.data.session import animal_name
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.identities import Identities
from secr_widgets.engine.simulation.misidentify import misidentify
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.fitting import fit
from secr_widgets.plots.style import CAPTURE, MODEL, TRUTH
from secr_widgets.widgets.base import column, facts, note, row
from secr_widgets.widgets.canvas import Canvas, Gesture, detector_markers, markers
from secr_widgets.widgets.chart import Chart, curve
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.trials import density_and_limits, trial_layers
from secr_widgets.widgets.explorers.who_is_that_scene import MATRIX_WIDTH, PICK, RECORDED_AT, Scene

STATIONS = grid(5, 5, 1000, detector="proximity")
BOBCAT, OCCASIONS = Detection(g0=0.15, sigma=700), 8
DENSITY, PER_100_KM2, TOP = 0.004, 10_000, 160
ERRORS = {
    "flanks": ("One flank only (%)", 100, 5, "Use the left flank only"),
    "unreadable": ("Unreadable (%)", 30, 2, "Discard unreadable pictures"),
    "young": ("With young (%)", 50, 5, "Use adults only"),
    "genotypes": ("Dropout (%)", 10, 1, "Drop animals seen once"),
}
"""For each kind of error: its slider's label, highest value and step, and its tick box's label."""


class WhoIsThat(Explorer):
    """One survey of bobcats, whose identities are spoiled by as much as a slider says.

    The map and the capture matrices show which true animal became which recorded ones. Click an
    animal on the map, or a row of either matrix, to follow it. The chart shows the estimate of
    density at each rate that you have tried since another control was changed. The true density is
    40 adults per 100 km².

    Parameters
    ----------
    error : {"flanks", "unreadable", "young", "genotypes"}, default "flanks"
        The kind of error. Each has a slider for its rate, and a tick box for a remedy. Unreadable
        pictures count as new animals until they are discarded. Genotypes also have sliders for
        the numbers of loci and readings, and their remedy is the false one of dropping the animals
        seen once.
    rate : int, default 0
        The percentage of pictures that show only one flank or are unreadable, of animals that
        have two young, or of readings of a locus in which an allele drops out.
    controls : list of str, optional
        The controls to show, from "rate", "remedy" and, for genotypes, "loci" and "repeats". By
        default all are shown.
    seed : int, default 9
        Chooses the animals, the survey and its errors. The default gives typical biases.

    Attributes
    ----------
    identities : Identities
        The records that are fitted, after any remedy.
    estimate : ndarray of shape (3,)
        The density per 100 km² and its 95% confidence limits, or NaN if there is no estimate.
    picked : str
        The true name of the animal that is followed. Until you pick one, it is the animal that the
        errors affect most.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.WhoIsThat("flanks", rate=100)
    >>> explorer.picked in explorer.identities.split
    True
    >>> explorer.controls["remedy"].value = True
    >>> explorer.identities.split
    {}
    """

    def __init__(
        self,
        error: str = "flanks",
        *,
        rate: int = 0,
        controls: Iterable[str] | None = None,
        seed: int = 9,
    ) -> None:
        super().__init__()
        self._error = choice("error", error, ERRORS)
        label, most, step, remedy = ERRORS[self._error]
        self._add_integer("rate", label, rate, 0, most, step)
        if self._error == "genotypes":
            self._add_integer("loci", "Loci", 8, 1, 16)
            self._add_integer("repeats", "Readings", 1, 1, 4)
        self._add_box("remedy", remedy, False)
        self._rng, self._mask = (
            generator(integer("seed", seed)),
            make_mask(STATIONS, 2800, spacing=560),
        )
        self._map, self._matrix, self._chart = Canvas(330), Chart(350, 360), Chart(250, 360)
        self._listen(self._map, self._picked_on_map)
        self._listen(self._matrix, self._picked_in_matrix)
        self._simulate()
        self._start(
            self._chosen(controls),
            row(self._map, self._matrix, self._chart),
            self._warnings,
            row(column(self._facts), self._button("New survey", self._new_survey)),
        )

    def _simulate(self) -> None:
        """Survey a new population, and pick the animal that was detected most often."""
        centres = simulate_population(self._mask, DENSITY, seed=self._rng)
        p = detection_probability(STATIONS, BOBCAT, centres, OCCASIONS)
        centres = centres[np.argsort(-p, kind="stable")]  # So that most names are single letters.
        self._survey = simulate_survey(STATIONS, BOBCAT, OCCASIONS, centres=centres, seed=self._rng)
        session = self._survey.session()
        named = {animal_name(at): xy for at, xy in enumerate(centres)}
        self._centres = {name: xy for name, xy in named.items() if name in session.animals}
        shown = np.vstack([STATIONS.xy, *self._centres.values()])
        (west, south), (east, north) = shown.min(axis=0) - 450, shown.max(axis=0) + 450
        self._map.frame(
            (west, south, east, north),
            "Map of the true animals' activity centres, and of the animals that were recorded.",
            "km",
            hint="Click an animal to see what became of it.",
        )
        self.picked = session.animals[np.bincount(session.animal).argmax()]
        self._user_picked = False
        self._seed = int(self._rng.integers(2**31))
        self._right = self._fit(self._survey)
        self._settings: tuple[Any, ...] = ()
        self._trials: dict[float, FloatArray] = {}

    def _new_survey(self) -> None:
        with self._change():
            self._simulate()

    def _fit(self, survey: Survey) -> FloatArray:
        """The density with its limits, and then g0 and σ."""
        try:
            fitted = fit(survey, mask=self._mask, warn=False)
        except NotEstimable:
            return np.full(5, np.nan)
        detection = fitted.estimates["estimate"].to_numpy()[1:]
        return np.concatenate([PER_100_KM2 * density_and_limits(fitted), detection])

    def _spoiled(self) -> tuple[Identities, Identities]:
        """All the records, and those that are left after any remedy."""
        percent, remedy = self._values("rate", "remedy")
        rate, survey, seed = percent / 100, self._survey, self._seed
        if self._error == "flanks":
            every = misidentify(survey, one_flank=rate, seed=seed)
            return every, every.keep(flank=["left", "both"]) if remedy else every
        if self._error == "unreadable":
            every = misidentify(survey, unreadable=rate, unreadable_as="new", seed=seed)
            return every, every.keep(readable=True) if remedy else every
        if self._error == "young":
            every = misidentify(survey, mothers=rate, seed=seed)
            return every, every.keep(age="adult") if remedy else every
        loci, repeats = self._values("loci", "repeats")
        every = misidentify(survey, loci=loci, dropout=rate, repeats=repeats, seed=seed)
        return every, every.drop_seen_once() if remedy else every

    def _picked_on_map(self, gesture: Gesture) -> None:
        away = np.array(list(self._centres.values())) - (gesture.x, gesture.y)
        with self._change():
            self.picked = list(self._centres)[np.hypot(*away.T).argmin()]
            self._user_picked = True

    def _picked_in_matrix(self, gesture: Gesture) -> None:
        true, recorded = self._scene.heights()
        rows = recorded if recorded and gesture.x > (OCCASIONS + RECORDED_AT) / 2 else true
        name = min(rows, key=lambda name: abs(rows[name] - gesture.y))
        with self._change():
            self.picked = name if rows is true else self._scene.recorded[name][0].true
            self._user_picked = True

    def _refresh(self) -> None:
        if (settings := self._values()) != self._settings:
            if settings[1:] != self._settings[1:]:
                self._trials = {}
            self._every, self.identities = self._spoiled()
            self._fitted = self._fit(self.identities.survey)
            self._settings, self.estimate = settings, self._fitted[:3]
            self._trials[settings[0]] = self.estimate
            self._show_estimate()
            if not self._user_picked:
                self.picked = Scene(self._every, self._every, self.picked).most_affected()
        self._scene = scene = Scene(self._every, self.identities, self.picked)
        self.picked, story = scene.picked, scene.story()
        names, xy = list(self._centres), list(self._centres.values())
        home = self._centres[self.picked.rstrip("0123456789")]
        self._map.layers = [
            detector_markers("_Stations", STATIONS, size=3.5),
            *scene.map_layers(),
            markers(PICK, xy, "centre", TRUTH, size=4.5, labels=names, pick=True),
            markers("_Picked centre", home, "centre", CAPTURE, size=6),
        ]
        ticks = {start + s: str(s) for start in (0, RECORDED_AT) for s in (1, 4, OCCASIONS)}
        self._matrix.axes(
            ("Occasion", (-2.2, MATRIX_WIDTH)),
            ("", (0, 1.08)),
            f"The true and the recorded capture matrix. {story}",
            hint="Click a row to follow its animal.",
            xticks=ticks,
            yticks={},
        )
        self._matrix.layers = scene.matrix_layers(OCCASIONS)
        self._warnings.value = note(story)

    def _show_estimate(self) -> None:
        label, most, *_ = ERRORS[self._error]
        ends, now = (-0.06 * most, 1.06 * most), self.controls["rate"].value
        density, right = figure(self.estimate[0]), self._right
        tried = [trial[0] for trial in self._trials.values() if np.isfinite(trial[0])]
        top = max(TOP, 1.05 * max(tried, default=0))
        self._chart.axes(
            (label, ends),
            ("Density per 100 km²", (0, 1.03 * top)),
            f"The estimate of density is {density} per 100 km², and {figure(right[0])} without "
            "errors.",
        )
        intervals, earlier, latest = trial_layers(self._trials, now, top)
        self._chart.layers = [
            curve("Truth", ends, PER_100_KM2 * DENSITY, TRUTH, width=1.5, dashed=True),
            curve("No errors", ends, np.nan_to_num(right[0]), MODEL, width=1.5),
            intervals | {"name": "_Intervals"},
            earlier,
            latest | {"name": "Estimate"},
        ]
        survey, true = self.identities.survey, self._survey
        pairs = {
            "Animals detected (n)": (str(survey.n_animals), str(true.n_animals)),
            "Recaptures (r)": (str(survey.n_recaptures), str(true.n_recaptures)),
            "g0": (figure(self._fitted[3], digits=2), figure(right[3], digits=2)),
            "σ (m)": (figure(self._fitted[4]), figure(right[4])),
            "D per 100 km²": (density, figure(right[0])),
        }
        shown = ((name, value, f"No errors: {was}") for name, (value, was) in pairs.items())
        self._facts.value = facts(*shown, spacing="medium")
