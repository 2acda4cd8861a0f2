"""Once the buffer is wide enough, widening it changes the mask but not the density."""

import math

import ipywidgets
from matplotlib.axes import Axes

from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import InputError, instance, number
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.fitting import fit
from secr_widgets.plots.maps import map_axes, mark_detectors, shade
from secr_widgets.plots.style import title
from secr_widgets.plots.trials import density_trials
from secr_widgets.widgets.base import facts, note, row, slider
from secr_widgets.widgets.explorer import Explorer
from secr_widgets.widgets.explorers.layout import chosen_controls
from secr_widgets.widgets.panel import Panel

NARROWEST, WIDEST = 0.5, 8
"""The slider's range, in multiples of σ."""


class Buffer(Explorer):
    """The half-normal fit of a one-session `survey`, made again for each `buffer` in metres.

    Without a survey it simulates one. The slider runs from about σ/2 to 8σ, and `fit` holds the
    latest fit.
    """

    def __init__(self, survey: Survey | None = None, *, buffer: float | None = None) -> None:
        super().__init__()
        if survey is None:
            truth = Detection("HN", g0=0.2, sigma=25)
            survey = simulate_survey(grid(6, 6, 40), truth, 5, density=8, seed=1)
        if len(instance("survey", survey, Survey).sessions) > 1:
            raise InputError("Buffer shows one session: pass sw.Survey([survey.session(name)]).")
        self.survey = survey
        self._ample = fit(survey, warn=False)
        if not self._ample.converged:
            raise InputError(self._ample.warnings[0])
        sigma = self._ample.detection.sigma
        step = int(10 ** max(0, math.floor(math.log10(sigma / 2))))
        low, high = (step * math.ceil(times * sigma / step) for times in (NARROWEST, WIDEST))
        width = low if buffer is None else round(number("buffer", buffer, low, high))
        made = {"buffer": slider("Buffer (m)", width, low, high, step)}
        self._map = Panel(400, 340, margins=(62, 42, 56, 28))
        self._chart = Panel(440, 340, margins=(58, 42, 16, 28))
        self._facts, self._doubts = ipywidgets.HTML(), ipywidgets.HTML()
        self._trials: dict[float, list[float] | None] = {}
        panels = row(self._map, self._chart)
        self._show(chosen_controls(made, None), self._facts, panels, self._doubts)
        self._start(made)

    def _refresh(self) -> None:
        buffer, ample = self.controls["buffer"].value, self._ample
        self.fit = fit(
            self.survey,
            buffer=buffer,
            spacing=ample.mask.spacing,
            start=ample.detection,
            warn=False,
        )
        good = self.fit.converged
        density = self.fit.estimates[["estimate", "lcl", "ucl"]].iloc[0].tolist()
        self._trials[buffer] = density if good else None
        figures = {
            "Buffer ÷ fitted σ": f"{buffer / self.fit.detection.sigma:.1f}",
            "ESA": figure(self.fit.esa, " ha"),
            "Density D": figure(density[0], " per ha"),
            "Animals on the mask": figure(self.fit.abundance()["estimate"].iloc[0], digits=2),
        }
        self._facts.value = facts(
            ("Mask area", figure(self.fit.mask.area, " ha")),
            *((name, text if good else "no estimate") for name, text in figures.items()),
        )
        self._doubts.value = note(*self.fit.warnings)
        self._map.draw(self._draw_map)
        self._chart.draw(self._draw_chart)

    def _draw_map(self, ax: Axes) -> None:
        data, mask = self.survey.session(), self.fit.mask
        p = detection_probability(data.detectors, self.fit.detection, mask, data.occasions)
        shade(map_axes(ax), mask, p, "", vmin=0, vmax=1)
        mark_detectors(ax, data.detectors, 2.5)
        west, south, east, north = data.detectors.bounds
        margin = self.controls["buffer"].max
        ax.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin))
        title(ax, "The mask, shaded by p(x)")

    def _draw_chart(self, ax: Axes) -> None:
        control = self.controls["buffer"]
        top = 2.2 * self._ample.estimates["estimate"]["D"]
        density_trials(self._trials, control.value, top=top, ax=ax)
        ax.set(xlabel="Buffer (m)", xlim=(0, 1.03 * control.max))
