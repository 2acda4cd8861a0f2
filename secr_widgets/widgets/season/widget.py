"""The field season: design a survey of a hidden population, run it, report, and see the truth."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from html import escape
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets
import pandas as pd
from numpy.typing import ArrayLike

from secr_widgets.design.design import Design
from secr_widgets.design.season.island import Truth
from secr_widgets.design.season.rules import MODELS, MOST_OCCASIONS, OWN, Report, Season, writing
from secr_widgets.design.season.saving import Choices, choices_of, replay
from secr_widgets.design.season.verdict import Verdict, judge
from secr_widgets.engine.common.display import verbatim
from secr_widgets.engine.common.validation import InputError, choice, flag, integer
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.results.fit import Fit
from secr_widgets.report.page import page_path
from secr_widgets.report.season import ranked, season_page
from secr_widgets.widgets.background import Simulation
from secr_widgets.widgets.base import App, column, labelled, note, row
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.season import texts
from secr_widgets.widgets.season.form import LIMITS, Form
from secr_widgets.widgets.season.nights import Nights
from secr_widgets.widgets.season.planner import Planner
from secr_widgets.widgets.season.reruns import Reruns
from secr_widgets.widgets.season.saved_games import SavedGames
from secr_widgets.widgets.season.scene import Map


class FieldSeason(App):
    """Plan a survey within a budget, run it once, analyse it, commit, and then see the truth.

    The `seed` fixes the island, its animals and the pilot's values, so a class can share one.
    After the reveal, the design is simulated and fitted `reruns` times in the background.

    Each step is saved in the progress file, and the next widget with that seed resumes it. A call
    of `place` then starts afresh, so a program can be run twice. With `resume=False`, nothing is
    read or saved.

    >>> season = FieldSeason(seed=2, resume=False)
    >>> season.survey is None and season.truth is None
    True
    """

    def __init__(self, seed: int = 1, *, reruns: int = 40, resume: bool = True) -> None:
        super().__init__()
        self._season = season = Season(seed)
        self._reruns = Reruns(integer("reruns", reruns, 2, 1000), self._heard)
        self._games = SavedGames(season.seed, lasting=flag("resume", resume))
        self._saved: Choices | None = None
        self._passed: Choices | None = None  # The last that could not be resumed.
        self._resumed: set[str] = set()  # The steps that a program may be about to take again.
        self._restoring = False
        self._map, self._form, self._side = Map(season), Form(), column()
        self._map.on_gesture, self._map.on_tick = self._touched, self._tick
        self._planner = Planner(season, self._button, self._replan, self._nightfall)
        self._nights = Nights(self._map)
        menu = labelled(ipywidgets.Dropdown, "Model", options=list(MODELS))
        self.controls = made = {**self._planner.controls, "model": menu, **self._form.boxes}
        self._watch(made["occasions"], self._planner.set_occasions)
        self._watch(made["model"], self._offer)
        for box in self._form.boxes.values():
            self._watch(box, self._save)
        self._text = {name: ipywidgets.HTML() for name in texts.PLACES}
        self._stages = self._lay_out()
        self._parts += [part for parts in self._stages.values() for part in parts]
        self._earlier = self._button(
            "Earlier season", self._go_back, "Open an earlier saved season"
        )
        afresh = self._button("Start afresh", self._start_afresh, "This season stays saved")
        self._text["heading"].layout.flex = "1 1 auto"
        top = row(self._text["heading"], self._earlier, afresh)
        self.children = (self._styles, top, self._text["notice"], row(self._map, self._side))
        self._take_up(season)
        if saved := self._games.seasons():
            self._resume(saved[0])
        self._tell(more=self._games.take_note())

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
        return run.table() if (run := self._reruns.run) else None

    def verdict(self) -> Verdict:
        """The `score`, and words on the `design`, `model` and `interval`. It waits for reruns."""
        self._wait()
        with self._lock:
            if not self._season.report:
                raise InputError("There is no verdict until you commit to an estimate.")
            return judge(self._season, self._reruns.evidence())

    def place(self, traps: Detectors | ArrayLike, occasions: int | None = None) -> None:
        """Replace the traps, by x and y in metres. They are multi-catch, and must be on land."""
        with self._lock:
            again = "place" in self._resumed
            season = Season(self._season.seed) if again else self._season
            wanted = season.occasions if occasions is None else occasions
            wanted = integer("occasions", wanted, 1, MOST_OCCASIONS)
            xy = traps.xy if isinstance(traps, Detectors) else traps
            if again:
                season.plan(xy, wanted)
                self._take_up(season, notice=texts.AFRESH)
            else:
                self._planner.traps.place(xy)
                self.controls["occasions"].value = wanted
            self._replan()

    def run(self) -> None:
        """Run the survey, if it is within budget. This can be done only once."""
        with self._lock:
            if "run" in self._resumed:  # The same plan would give the same captures.
                self._resumed -= {"place", "run"}
            else:
                self._survey()
                self._go("Analyse")

    def fit(self, model: str = "Null") -> Fit:
        """Fit "Null", "σ by sex", "Trap response" or "Both". For other models, use `sw.fit`."""
        with self._lock:
            model, table = choice("model", model, MODELS), self._text["fits"]
            if self._stage == "Survey":
                self._go("Analyse")
            shown, table.value = table.value, f'{table.value}<p role="status">Fitting…</p>'
            try:
                result = self._season.fit(model)
                shown = texts.comparison(self._season.fits, model)
            finally:
                table.value = shown
            self.controls["model"].value = model
            self._save()
            return result

    def commit(
        self, estimate: float, lcl: float, ucl: float, *, reasons: str = "", **fit_options: Any
    ) -> None:
        """Report a density per hectare and its 95% confidence limits, and see the truth.

        The reruns fit the model in the menu, unless you give the arguments you gave to `sw.fit`.
        Your `reasons` go in the report, in place of any that you typed.
        """
        with self._lock:
            season, saved, draft = self._season, self._saved, self._draft()
            if "commit" in self._resumed:
                season, saved = replay(season.seed, choices_of(season) | {"report": None}), None
            options = fit_options or self._options(self.controls["model"].value)
            season.commit(estimate, lcl, ucl, options, reasons or draft.get("reasons", ""))
            self._take_up(season, draft, saved)
            self._save()

    def report(self, path: str | Path | None = None, *, name: str = "", text: str = "") -> Path:
        """Write one web page to hand in, and give its path. No file is ever replaced.

        With no `path` it is field-season-SEED.html, or the next free name. `name` and `text` take
        the place of what you typed: your reasons, or after the reveal your second thoughts. After
        the reveal it waits for the reruns, since the page then has the verdict.
        """
        target = self._free_name() if path is None else page_path(path)
        name, text = writing("name", name), writing("text", text)
        self._wait()
        with self._lock:
            if self.survey is None:
                raise InputError("There is nothing to report yet: run the survey first.")
            if os.path.lexists(target):
                raise InputError(f"{target} exists: give another name, or none for a free one.")
            season, made = self._season, self.controls
            self._offer()
            estimate, lcl, ucl = self._form.numbers
            draft = Report(estimate, lcl, ucl, self._options(made["model"].value))
            page = season_page(
                season,
                season.report or replace(draft, reasons=text or made["reasons"].value),
                self._reruns.evidence(),
                name=name or made["name"].value,
                afterwards=text or made["afterwards"].value,
                earlier_reveals=self._games.earlier_reveals(choices_of(season)),
            )
            return page.write(target)

    def close(self) -> None:
        """Stop any reruns, and free the widget."""
        if reruns := getattr(self, "_reruns", None):
            reruns.forget()
        super().close()

    def _lay_out(self) -> dict[str, list[Any]]:
        """The parts that each stage shows beside the map."""
        made, text, button = self.controls, self._text, self._button
        menu = made["model"]
        skip = button("Skip ahead", partial(self._go, "Analyse"), "Go to the end of the survey")
        write = button("Write the report", self._write)
        commit = button("Commit and reveal", lambda: self.commit(*self._form.numbers))
        hand_in = button(
            "Save the report", self._hand_in, "Write one web page that you can hand in"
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
                row(menu, button("Fit", lambda: self.fit(menu.value))),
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

    def _watch(self, control: Any, action: Callable[[], None]) -> None:
        guarded = self._callback(action)
        control.observe(lambda _: self._restoring or guarded(), "value")

    @contextmanager
    def _unwatched(self) -> Iterator[None]:
        """Set controls without that counting as the learner's doing."""
        self._restoring = True
        try:
            yield
        finally:
            self._restoring = False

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

    # Keeping and resuming

    def _take_up(
        self,
        season: Season,
        draft: dict[str, Any] | None = None,
        saved: Choices | None = None,
        notice: str = "",
    ) -> None:
        """Show `season` at the stage that it has reached. `saved` is its entry in the saved games."""
        draft, report, menu = draft or {}, season.report, self.controls["model"]
        self._reruns.forget()
        self._season, self._saved, self._resumed = season, saved, set()
        names = [*MODELS, *[OWN] * bool(report and report.model == OWN)]
        wanted = report.model if report else draft.get("model")
        with self._unwatched():
            self._form.restore(draft)
            self._planner.take_up(season)
            menu.options = names
            menu.value = wanted if wanted in names else names[0]
        latest = menu.value if menu.value in season.fits else next(reversed(season.fits), "")
        self._text["fits"].value = latest and texts.comparison(season.fits, latest)
        self._text["written"].value, self._tabs.selected_index = "", 0
        self._tell(notice)
        self._go("Reveal" if report else "Analyse" if season.survey else "Plan")
        if report and season.truth:
            self._text["truth"].value = texts.revealed(report, season.truth, season.mask.area)
            self._rerun()

    def _resume(self, saved: Choices) -> None:
        seed, draft = self._season.seed, saved.get("draft")
        try:
            season = replay(seed, saved)
        except InputError as error:
            notice = f"A saved season could not be resumed, so this is a new one. {error}"
            self._take_up(Season(seed), notice=notice)
            self._passed = saved
            return
        notice = texts.resumed(season, saved)
        self._take_up(season, draft if isinstance(draft, dict) else {}, saved, notice)
        steps = {"place": len(season.detectors), "run": season.survey, "commit": season.report}
        self._resumed = {step for step, done in steps.items() if done}

    def _start_afresh(self) -> None:
        notice = texts.AFRESH if len(self._season.detectors) else ""
        name = {"name": self.controls["name"].value}
        self._take_up(Season(self._season.seed), name, notice=notice)
        self._save()

    def _go_back(self) -> None:
        """Resume the season before this one; after the oldest comes the latest."""
        seasons, here = self._games.seasons(), self._saved or self._passed
        at = seasons.index(here) + 1 if here in seasons else 0
        if others := [one for one in seasons[at:] + seasons[:at] if one.get("traps")]:
            self._resume(others[0])

    def _draft(self) -> dict[str, Any]:
        return self._form.draft() | {"model": self.controls["model"].value}

    def _save(self) -> None:
        choices = choices_of(self._season) | {"draft": self._draft()}
        if choices != self._saved:
            self._games.put(choices, self._saved)
            self._saved = choices
            self._tell(more=self._games.take_note())

    def _tell(self, notice: str | None = None, more: str = "") -> None:
        """Replace the notice, or add `more` to it."""
        shown = self._text["notice"]
        shown.value = shown.value if notice is None else note(*[notice] * bool(notice))
        shown.value += note(*[more] * bool(more))
        shown.layout.display = None if shown.value else "none"
        others = any(one.get("traps") and one != self._saved for one in self._games.seasons())
        self._earlier.layout.display = None if others else "none"

    # The plan, and the nights

    def _replan(self) -> None:
        self._resumed.clear()
        self._planner.show()
        self._map.update(self._season)
        self._save()

    def _touched(self, gesture: Gesture) -> None:
        with self._guarded():
            self._planner.touch(gesture)

    def _survey(self) -> None:
        self._season.run()
        self._resumed.clear()
        self._tell("")
        self._save()

    def _nightfall(self) -> None:
        self._survey()
        self._go("Survey")

    def _tick(self) -> None:
        with self._guarded(clear=False):
            if self._stage == "Survey" and not self._nights.advance(self._season):
                self._go("Analyse")

    # The report, and the reveal

    def _write(self) -> None:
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
            with self._unwatched():
                self._form.offer(self._season.fits.get(self.controls["model"].value))

    def _free_name(self) -> Path:
        stem = f"field-season-{self._season.seed}"
        names = (Path(f"{stem}-{n}.html" if n > 1 else f"{stem}.html") for n in count(1))
        return next(name for name in names if not os.path.lexists(name))

    def _hand_in(self) -> None:
        if self._reruns.awaited:
            raise InputError("The verdict needs the reruns: wait for them, and press again.")
        self._text["written"].value = verbatim(
            f'<p role="status">Wrote <b>{escape(str(self.report()))}</b> beside this notebook. '
            "To download it, right-click it in the file browser.</p>"
        )

    def _wait(self) -> None:
        """For the reruns that the verdict needs. Their thread needs the lock, so do not hold it."""
        if run := self._reruns.awaited:
            run.thread.join()

    def _rerun(self) -> None:
        model = self.controls["model"].value
        self._reruns.start(self._season, model, self._options(model))

    def _heard(self, run: Simulation) -> None:
        with self._guarded(clear=False):
            if run is self._reruns.run:
                self._progress.layout.display = "none" if run.ended else None
                self._reruns.show(self._season)
                verdict = judge(self._season, self._reruns.evidence())
                self._text["verdict"].value = texts.judgement(verdict)
                if run.error:
                    raise run.error
