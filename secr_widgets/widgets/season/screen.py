"""What the field season shows at each stage: the map, and the controls and text beside it."""

from functools import partial
from typing import Any

import ipywidgets

from secr_widgets.design.season.rules import MODELS, OWN, Season
from secr_widgets.design.season.verdict import judge
from secr_widgets.report.season import ranked
from secr_widgets.widgets.background import Simulation
from secr_widgets.widgets.base import Action, App, column, labelled, row, set_visible
from secr_widgets.widgets.season import texts
from secr_widgets.widgets.season.form import LIMITS, Form
from secr_widgets.widgets.season.nights import Nights
from secr_widgets.widgets.season.planner import Planner
from secr_widgets.widgets.season.reruns import Reruns
from secr_widgets.widgets.season.scene import Map

Actions = dict[str, Action]


class Screen(App):
    """The display of a season. Its controls call the `actions`, which take the season's steps."""

    def __init__(self, season: Season, reruns: int, actions: Actions) -> None:
        super().__init__()
        self._season = season
        self._reruns = Reruns(reruns, self._on_progress)
        self._map, self._form, self._side = Map(season), Form(), column()
        self._map.on_tick = self._callback(self._on_tick, clear=False)
        self._planner = Planner(season, self._button, actions["replan"], actions["survey"])
        self._listen(self._map, self._planner.touch)
        self._nights = Nights(self._map)
        menu = labelled(ipywidgets.Dropdown, "Model", options=list(MODELS))
        self.controls = made = {**self._planner.controls, "model": menu, **self._form.boxes}
        self._watch(made["occasions"], self._planner.set_occasions)
        self._watch(made["model"], self._offer)
        for box in self._form.boxes.values():
            self._watch(box, actions["save"])
        self._text = {name: ipywidgets.HTML() for name in texts.PLACES}
        self._stages = self._lay_out(actions)
        self._parts += [part for parts in self._stages.values() for part in parts]
        tip = "Open an earlier saved season"
        self._earlier = self._button("Earlier season", actions["go back"], tip)
        afresh = self._button("Start afresh", actions["start afresh"], "This season stays saved")
        self._text["heading"].layout.flex = "1 1 auto"
        top = row(self._text["heading"], self._earlier, afresh)
        self.children = (self._styles, top, self._text["notice"], row(self._map, self._side))

    def _show_season(self, season: Season, draft: dict[str, Any]) -> None:
        """Show `season` at the stage that it has reached, with the `draft` of its report."""
        self._reruns.forget()
        self._season, report, menu = season, season.report, self.controls["model"]
        names = [*MODELS, *[OWN] * bool(report and report.model == OWN)]
        wanted = report.model if report else draft.get("model")
        with self._muted:
            self._form.restore(draft)
            self._planner.take_up(season)
            menu.options = names
            menu.value = wanted if wanted in names else names[0]
        latest = menu.value if menu.value in season.fits else next(reversed(season.fits), "")
        self._text["fits"].value = latest and texts.comparison(season.fits, latest)
        self._text["written"].value, self._tabs.selected_index = "", 0
        self._go("Reveal" if report else "Analyse" if season.survey else "Plan")
        if report and season.truth:
            self._text["truth"].value = texts.revealed(report, season.truth, season.mask.area)
            self._rerun()

    def _lay_out(self, actions: Actions) -> dict[str, list[Any]]:
        """The parts that each stage shows beside the map."""
        made, text, button = self.controls, self._text, self._button
        menu = made["model"]
        skip = button("Skip ahead", partial(self._go, "Analyse"), "Go to the end of the survey")
        write = button("Write the report", self._open_report)
        commit = button("Commit and reveal", actions["commit"])
        hand_in = button(
            "Save the report", actions["hand in"], "Write one web page that you can hand in"
        )
        for onward in (write, commit):
            onward.style.font_weight = "bold"
        stop = button("Stop", self._reruns.stop, "Keep the reruns that are finished")
        self._progress = row(self._reruns.progress, stop)
        rerun = button("Rerun", self._rerun, "Use the model in the menu. Your score is kept.")
        self._tabs = ipywidgets.Tab(
            [
                text["verdict"],
                ipywidgets.VBox([self._reruns.results, row(menu, rerun)]),
                ipywidgets.VBox([made["name"], made["afterwards"], row(hand_in), text["written"]]),
            ],
            titles=["Verdict", "Reruns", "Hand in"],
        )
        return {
            "Plan": self._planner.parts,
            "Survey": [self._nights, row(skip)],
            "Analyse": [
                text["catch"],
                row(menu, button("Fit", actions["fit"])),
                text["fits"],
                row(write),
            ],
            "Report": [
                ipywidgets.HTML(texts.REPORTING),
                text["weights"],
                menu,
                *(made[name] for name in (*LIMITS, "reasons", "name")),
                row(button("Back", partial(self._go, "Analyse")), hand_in, commit),
                text["written"],
            ],
            "Reveal": [text["truth"], self._tabs, self._progress],
        }

    def _watch(self, control: Any, action: Action) -> None:
        guarded = self._callback(action)
        control.observe(lambda _: self._muted or guarded(), "value")

    def _go(self, stage: str) -> None:
        self._stage, season = stage, self._season
        self._offer()  # before the boxes show, or it could overwrite what is being typed
        if stage == "Survey":
            self._nights.begin(season)
        else:
            self._map.ticking = 0
            self._map.update(season)
        self._text["heading"].value = texts.heading(stage, season.seed)
        self._text["catch"].value = texts.catch(season.survey) if season.survey else ""
        self._text["weights"].value = texts.weights(season.fits) if stage == "Report" else ""
        self._side.children = (*self._stages[stage], self._status_line)
        self._report("")

    def _on_tick(self) -> None:
        if self._stage == "Survey" and not self._nights.advance(self._season):
            self._go("Analyse")

    def _open_report(self) -> None:
        """Open the report at the lowest AIC, unless the learner has typed numbers for a model."""
        fits = self._season.fits
        if fits and not self._form.edited:
            self.controls["model"].value = ranked(fits).index[0]
        self._go("Report")

    def _options(self, model: str) -> dict[str, Any]:
        report = self._season.report
        return report.fit_options if report and model == OWN else MODELS[model]

    def _offer(self) -> None:
        if not self._season.report:
            with self._muted:
                self._form.offer(self._season.fits.get(self.controls["model"].value))

    def _rerun(self) -> None:
        model = self.controls["model"].value
        self._reruns.start(self._season, model, self._options(model))

    def _on_progress(self, run: Simulation) -> None:
        with self._guarded(clear=False):
            if run is self._reruns.run:
                set_visible(self._progress, not run.ended)
                self._reruns.show(self._season)
                verdict = judge(self._season, self._reruns.evidence())
                self._text["verdict"].value = texts.judgement(verdict)
                if run.error:
                    raise run.error
