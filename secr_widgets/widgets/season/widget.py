"""The field season: design a survey of a hidden population, run it, report, and see the truth."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from secr_widgets.design.design import Design
from secr_widgets.design.season.island import SIDE, Truth
from secr_widgets.design.season.rules import MODELS, MOST_OCCASIONS, Season
from secr_widgets.engine.common.validation import InputError, choice, integer
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.results.fit import Fit
from secr_widgets.widgets.background import Simulation
from secr_widgets.widgets.base import App, column, labelled, row, slider
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.season import texts
from secr_widgets.widgets.season.reruns import Reruns
from secr_widgets.widgets.season.scene import TRAP, Map
from secr_widgets.widgets.season.traps import Traps

ONE, GRID, OWN = "One trap", "A grid", "Your own"
LIMITS = {"estimate": "Density (per ha)", "lcl": "95% from (per ha)", "ucl": "95% to (per ha)"}


class FieldSeason(App):
    """Plan a survey within a budget, run it once, analyse it, commit, and then see the truth.

    The `seed` fixes the island, its animals and the pilot's values, so a class can share one.
    After the reveal, the design is simulated and fitted `reruns` times in the background.

    >>> season = FieldSeason(seed=2)
    >>> season.survey is None and season.truth is None
    True
    """

    def __init__(self, seed: int = 1, *, reruns: int = 40) -> None:
        super().__init__()
        self._season = season = Season(seed)
        self._wanted = integer("reruns", reruns, 2, 1000)
        self._traps, self._map = Traps(season), Map(season)
        self._map.on_gesture = self._touched
        self._simulation: Simulation | None = None
        self._offered = [0.0] * len(LIMITS)
        self._models: dict[str, dict[str, Any]] = dict(MODELS)
        self.controls = made = {
            "click": labelled(ipywidgets.Dropdown, "A click adds", options=[ONE, GRID]),
            "spacing": slider("Spacing (m)", 100, 20, 200, 5),
            "across": slider("Traps across a grid", 5, 2, 12),
            "occasions": slider("Occasions K", season.occasions, 1, MOST_OCCASIONS),
            "model": labelled(ipywidgets.Dropdown, "Model", options=list(MODELS)),
            **{k: labelled(ipywidgets.FloatText, label, step=0.01) for k, label in LIMITS.items()},
        }
        made["occasions"].observe(self._callback(self._set_occasions), "value")
        made["model"].observe(self._callback(self._offer), "value")
        self._heading, self._forecast, self._catch, self._fits, self._verdict = (
            ipywidgets.HTML() for _ in range(5)
        )
        self._reruns, self._side = Reruns(), column()
        self._stages = self._lay_out()
        self._parts += [part for parts in self._stages.values() for part in parts]
        self.children = (self._styles, self._heading, row(self._map, self._side))
        self._go("Plan")
        self._replan()

    @property
    def mask(self) -> Mask:
        """The island's habitat, for `sw.fit`."""
        return self._season.mask

    @property
    def design(self) -> Design | None:
        """The plan under the pilot's values; None while there are no traps."""
        return self._season.design

    @property
    def survey(self) -> Survey | None:
        """The captures, with each animal's "sex"; None until the survey has been run."""
        return self._season.survey

    @property
    def fits(self) -> dict[str, Fit]:
        """The models fitted in the widget, by name."""
        return dict(self._season.fits)

    @property
    def truth(self) -> Truth | None:
        """`density`, `detection`, `variation` and `centres`; None until you commit."""
        return self._season.truth

    @property
    def replicates(self) -> pd.DataFrame | None:
        """The reruns so far, as `sw.replicate` gives them; None until you commit."""
        return self._simulation.table() if self._simulation else None

    def place(self, traps: Detectors | ArrayLike, occasions: int | None = None) -> None:
        """Replace the traps, by x and y in metres. They are multi-catch, and must be on land."""
        with self._lock:
            wanted = self._season.occasions if occasions is None else occasions
            wanted = integer("occasions", wanted, 1, MOST_OCCASIONS)
            self._traps.place(traps.xy if isinstance(traps, Detectors) else traps)
            self.controls["occasions"].value = wanted
            self._replan()

    def run(self) -> None:
        """Run the survey, if it is within budget. This can be done only once."""
        with self._lock:
            self._catch.value = texts.catch(self._season.run())
            self._map.update()
            self._go("Analyse")

    def fit(self, model: str = "Null") -> Fit:
        """Fit "Null", "σ by sex", "Trap response" or "Both". For other models, use `sw.fit`."""
        with self._lock:
            model, shown = choice("model", model, MODELS), self._fits.value
            self._fits.value += '<p role="status">Fitting…</p>'
            try:
                result = self._season.fit(model)
                shown = texts.comparison(self._season.fits, model)
            finally:
                self._fits.value = shown
            self.controls["model"].value = model
            return result

    def commit(self, estimate: float, lcl: float, ucl: float, **fit_options: Any) -> None:
        """Report a density per hectare and its 95% limits, see the truth, and start the reruns.

        They fit the model in the menu, unless you give the arguments that you gave to `sw.fit`.
        """
        with self._lock:
            season, menu = self._season, self.controls["model"]
            season.commit(estimate, lcl, ucl, fit_options or self._models[menu.value])
            if fit_options:
                self._models[OWN] = fit_options
                menu.options = list(self._models)
                menu.value = OWN
            assert season.report and season.truth
            self._verdict.value = texts.verdict(season.report, season.truth, self.mask.area)
            self._map.update()
            self._go("Reveal")
            self._rerun()

    def close(self) -> None:
        """Stop any reruns, and free the widget."""
        if run := getattr(self, "_simulation", None):
            run.ended, self._simulation = True, None
        super().close()

    def _lay_out(self) -> dict[str, list[Any]]:
        """The parts that each stage shows beside the map."""
        made, traps, button = self.controls, self._traps, self._button
        spacing, across, menu = made["spacing"], made["across"], made["model"]
        edits = {
            "Lay a grid": lambda: traps.place(traps.square(across.value, spacing.value)),
            "Fill the island": lambda: traps.place(traps.everywhere(spacing.value)),
            "Undo": traps.undo,
            "Clear": lambda: traps.place([]),
        }
        run = button("Run the survey", self.run, "You can do this only once")
        write = button("Write the report", partial(self._go, "Report"))
        commit = button("Commit and reveal", lambda: self.commit(*(made[k].value for k in LIMITS)))
        for onward in (run, write, commit):
            onward.style.font_weight = "bold"
        self._stop = button("Stop", self._cancel, "Keep the reruns that are finished")
        return {
            "Plan": [
                ipywidgets.HTML(texts.brief(self._season)),
                spacing,
                across,
                row(*(button(label, partial(self._edit, edit)) for label, edit in edits.items())),
                made["click"],
                made["occasions"],
                self._forecast,
                row(run),
            ],
            "Analyse": [
                self._catch,
                row(menu, button("Fit", lambda: self.fit(menu.value))),
                self._fits,
                row(write),
            ],
            "Report": [
                ipywidgets.HTML(texts.REPORTING),
                menu,
                *(made[name] for name in LIMITS),
                row(button("Back", partial(self._go, "Analyse")), commit),
            ],
            "Reveal": [
                self._verdict,
                self._reruns,
                row(menu, button("Rerun", self._rerun, "With the model in the menu"), self._stop),
            ],
        }

    def _go(self, stage: str) -> None:
        self._stage = stage
        self._offer()  # before the boxes show, or it could overwrite what is being typed
        self._heading.value = texts.heading(stage, self._season.seed)
        self._side.children = (*self._stages[stage], self._status_line)
        self._report("")

    def _offer(self) -> None:
        """Fill the report's boxes from the chosen model, unless the learner has written in them."""
        boxes = [self.controls[name] for name in LIMITS]
        if self._stage != "Report" or [box.value for box in boxes] != self._offered:
            return
        fit = self._season.fits.get(self.controls["model"].value)
        self._offered = [0.0] * len(LIMITS)
        if fit and fit.converged:
            found = fit.estimates[list(LIMITS)].to_numpy()[0]
            self._offered = [float(f"{value:.3g}") for value in found]
        for box, value in zip(boxes, self._offered, strict=True):
            box.value = value

    def _replan(self) -> None:
        self._map.update()
        self._forecast.value = texts.forecast(self._season)

    def _edit(self, edit: Callable[[], None]) -> None:
        edit()
        self._replan()

    def _set_occasions(self) -> None:
        self._season.plan(self._traps.xy, self.controls["occasions"].value)
        self._replan()

    def _touched(self, gesture: Gesture) -> None:
        with self._guarded():
            traps, index, at = self._traps, gesture.index, (gesture.x, gesture.y)
            if gesture.layer == TRAP and index is not None:
                if gesture.drag and index < len(traps.xy):
                    traps.move(index, *at)
                elif gesture.on(traps.xy, SIDE):
                    traps.remove(index)
            elif self.controls["click"].value == GRID:
                across, spacing = (self.controls[name].value for name in ("across", "spacing"))
                if not len(xy := traps.square(across, spacing, at)):
                    raise InputError("That grid would be all in the water: click on land.")
                traps.add(xy)
            else:
                traps.add(np.array([at]))
            self._replan()

    def _rerun(self) -> None:
        self._cancel()
        self._rerun_model = self.controls["model"].value
        job = self._season.reruns(self._models[self._rerun_model])
        self._simulation = run = Simulation(job, self._wanted, None, self._heard)
        self._heard(run)
        run.thread.start()

    def _cancel(self) -> None:
        if (run := self._simulation) and not run.ended:
            run.ended = True
            self._heard(run)

    def _heard(self, run: Simulation) -> None:
        with self._guarded(clear=False):
            if run is self._simulation and self._season.report:
                self._stop.disabled = run.ended
                self._reruns.show(run, self._season.report, self._rerun_model)
                if run.error:
                    raise run.error
