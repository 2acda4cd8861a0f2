"""Longer occasions keep fewer detections, and give much the same density."""

from __future__ import annotations

import tempfile
import warnings
from functools import partial

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.densities import HECTARES_IN, readable_unit
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import DataWarning, InputError
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.fitting import fit
from secr_widgets.io.cameras.reading import read_cameras
from secr_widgets.io.practice.ocelots import camera_study
from secr_widgets.io.tables.sources import Source
from secr_widgets.plots.style import CAPTURE, ESTIMATE, INK, MUTED
from secr_widgets.widgets.base import row
from secr_widgets.widgets.canvas import Gesture, handle, markers, paths
from secr_widgets.widgets.chart import Chart
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.trials import density_and_limits, trial_layers

LONGEST, ROWS = 30, 8
PAUSE_MS = 200
"""Reading and fitting are too slow for every step of a drag, so they wait for it to pause."""


class Occasions(Explorer):
    """Show how the length of an occasion affects a camera survey and its estimate of density.

    The first chart shows the visits to the eight busiest stations, day by day. An animal counts as
    one detection at a station in each occasion, however often it visits, so longer occasions keep
    fewer detections. Drag the end of the first occasion, or move the slider, and the tables are
    read and fitted again. The second chart keeps the estimate for each length that you have tried.

    Parameters
    ----------
    records, stations : path or DataFrame, optional
        The tables of one session, as for `read_cameras`. By default, they are those of a simulated
        study of ocelots.
    species : str, optional
        The species to keep. It is needed if the records hold several.
    day_starts : float, default 12
        The hour at which each occasion starts.
    mask : Mask, optional
        The habitat mask. By default, `fit` chooses one.

    Attributes
    ----------
    controls : dict
        The slider "days", which is the length of an occasion, from 1 to 30 days. Set the `value` of
        a control to move it from Python.
    survey : Survey
        The survey with the latest length of occasion.
    fit : Fit
        The hazard half-normal model, fitted to that survey.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Occasions()
    >>> daily = explorer.survey.n_detections
    >>> explorer.controls["days"].value = 14
    >>> daily, explorer.survey.n_detections
    (124, 107)
    """

    def __init__(
        self,
        records: Source | None = None,
        stations: Source | None = None,
        *,
        species: str | None = None,
        day_starts: float = 12,
        mask: Mask | None = None,
    ) -> None:
        super().__init__()
        if records is None:
            with tempfile.TemporaryDirectory() as folder:
                study = camera_study(folder)
                records, stations = pd.read_csv(study.records), pd.read_csv(study.stations)
            species = study.species
        self._reader = partial(
            read_cameras, records, stations, species=species, day_starts=day_starts
        )
        visits = self._read(1, "count")
        if len(visits.sessions) > 1:
            raise InputError("Occasions shows one session: pass the rows of just one.")
        self._visits = visits.session()
        self._first = fit(visits, "HHN", mask=mask, warn=False)
        if not self._first.converged:
            raise InputError(self._first.warnings[0])
        self._unit = readable_unit(self._first.estimates["estimate"]["D"])
        self._busiest = np.argsort(-np.bincount(self._visits.detector), kind="stable")[:ROWS]
        self._trials: dict[float, FloatArray] = {}
        self._line, self._chart = Chart(560, 300), Chart(330, 300)
        self._listen(self._line, self._touched)
        self._dragging = False
        self._line.on_tick = self._callback(self._tick, clear=False)
        self._add_integer("days", "Days in an occasion", 1, 1, LONGEST)
        self._start(self._chosen(), self._facts, row(self._line, self._chart))

    def _read(self, days: int, detector: str) -> Survey:
        # The warnings stay in the survey's import log.
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            return self._reader(detector=detector, days=days)

    def _touched(self, gesture: Gesture) -> None:
        self._dragging, self._line.ticking = gesture.drag, PAUSE_MS * gesture.drag
        self._set(days=gesture.x)

    def _tick(self) -> None:
        if not self._dragging:
            self._line.ticking = 0
            self._redraw()
        self._dragging = False

    def _refresh(self) -> None:
        days = self.controls["days"].value
        if self._dragging:
            self._draw_visits(days)
            return
        self.survey = self._read(days, "proximity")
        start = self._first.detection
        self.fit = fit(self.survey, "HHN", mask=self._first.mask, start=start, warn=False)
        density = self._trials[days] = HECTARES_IN[self._unit] * density_and_limits(self.fit)
        middle, low, high = map(figure, density)
        self._show_facts(
            ("Occasions (S)", f"{self.survey.session().occasions}"),
            ("Animals detected (n)", f"{self.survey.n_animals}"),
            ("Detections", f"{self.survey.n_detections}"),
            (
                f"Density per {self._unit} (95% CI)",
                f"{middle} ({low} to {high})" if self.fit.converged else "no estimate",
            ),
        )
        self._draw_visits(days)
        self._draw_trials(days)

    def _places(self, session: Session) -> FloatArray:
        """The day and the row of each detection at the busiest stations."""
        assert session.calendar
        detector, day = session.calendar.detections.T
        which, line = np.nonzero(detector[:, None] == self._busiest)
        return np.column_stack([day[which], ROWS - line])

    def _draw_visits(self, days: int) -> None:
        length, ids = self._visits.occasions, self._visits.detectors.ids
        self._line.axes(
            ("Day of the survey", (0, length)),
            ("", (0, ROWS + 0.7)),
            f"Visits to the busiest stations, cut into occasions of {days} days.",
            title="Visits to the busiest stations",
            yticks={ROWS - at: ids[k] for at, k in enumerate(self._busiest)},
            hint="Drag the end of the first occasion.",
        )
        edges = [[(day, 0), (day, ROWS + 0.7)] for day in range(days, length, days)]
        self._line.layers = [
            paths("_Edges", edges, MUTED, width=0.4 if days < 4 else 1),
            markers("Repeat", self._places(self._visits), "ring", INK, size=4),
            markers("Detection", self._places(self.survey.session()), "dot", CAPTURE, size=4.5),
            handle("End of the first occasion", (days, 0.35), ESTIMATE) | {"labels": []},
        ]

    def _draw_trials(self, days: int) -> None:
        top = 2.2 * HECTARES_IN[self._unit] * self._first.estimates["estimate"]["D"]
        self._chart.axes(
            ("Days in an occasion", (0, LONGEST + 1)),
            (f"Animals per {self._unit}", (0, top)),
            "The density and its 95% confidence interval, for each length tried.",
            title="Estimate for each length tried",
        )
        self._chart.layers = trial_layers(self._trials, days, top)
