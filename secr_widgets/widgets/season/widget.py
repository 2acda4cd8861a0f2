"""The steps of a field season: plan, survey, fit, commit and report. Each is saved at once."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from secr_widgets.design.design import Design
from secr_widgets.design.season.island import Truth
from secr_widgets.design.season.rules import MODELS, MOST_OCCASIONS, Season, Submission, writing
from secr_widgets.design.season.saving import Choices, choices_of, replay
from secr_widgets.design.season.verdict import Verdict, judge
from secr_widgets.engine.common.display import verbatim
from secr_widgets.engine.common.validation import InputError, choice, flag, integer
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.results.fit import Fit
from secr_widgets.report.page import page_path
from secr_widgets.report.season import free_name, season_page
from secr_widgets.widgets.base import note, set_visible
from secr_widgets.widgets.season import texts
from secr_widgets.widgets.season.saved_games import SavedGames
from secr_widgets.widgets.season.screen import Actions, Screen


class FieldSeason(Screen):
    """A game in which you survey a hidden population, and then see how close you came.

    You plan a trapping survey of an island within a budget, run it once, fit models, and commit to
    a density and a confidence interval. Only then is the truth shown, with a verdict. You can take
    each step in the widget, or by calling `place`, `run`, `fit` and `commit`.

    Parameters
    ----------
    seed : int, default 1
        Fixes the island, its animals and the pilot study's values, so that a class can share them.
    reruns : int, default 40
        After you commit, your design and model are tried on this many new populations, in the
        background. Half of the score comes from these reruns.
    resume : bool, default True
        Whether to save each step in the progress file, and to resume the last saved season with
        this seed. A call of `place` on a resumed season starts afresh, so a notebook can be run
        twice.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> season = sw.FieldSeason(seed=2, reruns=2, resume=False)
    >>> season.place(season.mask.xy[500:900:8], occasions=6)
    >>> season.run()
    >>> season.survey.n_animals
    36
    >>> season.truth is None
    True
    >>> season.close()
    """

    def __init__(self, seed: int = 1, *, reruns: int = 40, resume: bool = True) -> None:
        season, wanted = Season(seed), integer("reruns", reruns, 2, 1000)
        self._games = SavedGames(season.seed, lasting=flag("resume", resume))
        self._resumed: set[str] = set()  # The steps that a program may be about to take again.
        actions: Actions = {
            "replan": self._replan,
            "survey": partial(self._survey, "Survey"),
            "fit": lambda: self.fit(self.controls["model"].value),
            "commit": lambda: self.commit(*self._form.numbers),
            "hand in": self._hand_in,
            "save": self._save,
            "go back": self._go_back,
            "start afresh": self._start_afresh,
        }
        super().__init__(season, wanted, actions)
        self._take_up(season)
        if saved := self._games.seasons():
            self._resume(saved[0])
        self._tell(more=self._games.take_note())

    @property
    def mask(self) -> Mask:
        """The habitat mask of the island, to pass to `sw.fit`."""
        return self._season.mask

    @property
    def design(self) -> Design | None:
        """The plan as a `Design`, with the pilot study's values; None while there are no traps."""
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
        """The true `density`, `detection`, `variation` and `centres`; None until you commit."""
        return self._season.truth

    @property
    def replicates(self) -> pd.DataFrame | None:
        """The reruns so far, as `sw.replicate` gives them; None until you commit."""
        return run.table() if (run := self._reruns.run) else None

    def verdict(self) -> Verdict:
        """Judge the season, after you have committed to an estimate.

        This waits for the reruns to finish.

        Returns
        -------
        Verdict
            The `score` out of 100, and a finding on each of the `design`, `model` and `interval`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> season = sw.FieldSeason(seed=2, reruns=2, resume=False)
        >>> season.place(season.mask.xy[500:900:8], occasions=6)
        >>> season.run()
        >>> season.commit(2.0, 1.5, 2.7)
        >>> season.verdict().interval.grade
        'Sound'
        >>> season.close()
        """
        self._wait()
        with self._lock:
            if not self._season.report:
                raise InputError("There is no verdict until you commit to an estimate.")
            return judge(self._season, self._reruns.evidence())

    def place(self, traps: Detectors | ArrayLike, occasions: int | None = None) -> None:
        """Replace all the traps of the plan.

        The plan may be over budget for now, but then it cannot be run.

        Parameters
        ----------
        traps : Detectors or array
            The x and y of each trap, in metres. Every trap is multi-catch, and must be on land.
        occasions : int, optional
            The number of nights of trapping, up to 15. By default it stays as it is.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> season = sw.FieldSeason(seed=2, reruns=2, resume=False)
        >>> season.place(season.mask.xy[500:900:8], occasions=6)
        >>> season.design
        <Design: 50 detectors, 6 occasions, RSE 15.3%>
        >>> season.close()
        """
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
        """Run the survey, and put its captures in `survey`.

        The plan must be within budget. This can be done only once in a season.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> season = sw.FieldSeason(seed=2, reruns=2, resume=False)
        >>> season.place(season.mask.xy[500:900:8], occasions=6)
        >>> season.run()
        >>> season.survey.n_animals, season.survey.n_recaptures
        (36, 44)
        >>> season.close()
        """
        with self._lock:
            if "run" in self._resumed:  # The same plan would give the same captures.
                self._resumed -= {"place", "run"}
            else:
                self._survey("Analyse")

    def fit(self, model: str = "Null") -> Fit:
        """Fit one of the four models in the widget's menu to the survey.

        For any other model, call `sw.fit(season.survey, mask=season.mask, ...)`.

        Parameters
        ----------
        model : {"Null", "σ by sex", "Trap response", "Both"}, default "Null"
            In the null model all animals are alike. "σ by sex" gives each sex its own σ. "Trap
            response" lets g0 change after an animal's first capture (`b`). "Both" has both terms.

        Returns
        -------
        Fit
            The fitted model, which is also kept in `fits`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> season = sw.FieldSeason(seed=2, reruns=2, resume=False)
        >>> season.place(season.mask.xy[500:900:8], occasions=6)
        >>> season.run()
        >>> season.fit("Null").estimates.loc["D"].round(1).tolist()
        [1.8, 0.3, 1.3, 2.5]
        >>> season.close()
        """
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
        """Report your estimate of density, and reveal the truth.

        This can be done only once in a season. It starts the reruns in the background.

        Parameters
        ----------
        estimate : float
            Your estimate of density, in animals per hectare.
        lcl, ucl : float
            Its lower and upper 95% confidence limits.
        reasons : str, optional
            Why you chose this plan and this model. It replaces any reasons typed in the widget.
        **fit_options
            The arguments that you gave to `sw.fit`, if you fitted a model of your own. The reruns
            use them. By default the reruns fit the model that is chosen in the menu.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> season = sw.FieldSeason(seed=2, reruns=2, resume=False)
        >>> season.place(season.mask.xy[500:900:8], occasions=6)
        >>> season.run()
        >>> season.commit(2.0, 1.5, 2.7, reasons="The null model fitted well.")
        >>> season.truth.density
        2.37
        >>> season.close()
        """
        with self._lock:
            season, saved, draft = self._season, self._games.current, self._draft()
            if "commit" in self._resumed:
                season, saved = replay(season.seed, choices_of(season) | {"report": None}), None
            options = fit_options or self._options(self.controls["model"].value)
            season.commit(estimate, lcl, ucl, options, reasons or draft.get("reasons", ""))
            self._take_up(season, draft, saved)
            self._save()

    def report(self, path: str | Path | None = None, *, name: str = "", text: str = "") -> Path:
        """Write the season as one web page that you can hand in.

        Before you commit, the page is marked as a draft. Afterwards it includes the verdict, so it
        waits for the reruns to finish.

        Parameters
        ----------
        path : str or Path, optional
            The file to write, ending in .html. An existing file is never replaced. By default it is
            field-season-SEED.html, or the next free name.
        name : str, optional
            Your name. By default it is the one typed in the widget.
        text : str, optional
            Your reasons or, after you commit, what you would do differently. By default it is the
            text typed in the widget.

        Returns
        -------
        Path
            The file that was written.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> season = sw.FieldSeason(seed=2, reruns=2, resume=False)
        >>> season.place(season.mask.xy[500:900:8], occasions=6)
        >>> season.run()
        >>> season.report(name="Pair 3").name
        'field-season-2.html'
        >>> season.close()
        """
        target = free_name(self._season.seed) if path is None else page_path(path)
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
            draft = Submission(estimate, lcl, ucl, self._options(made["model"].value))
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
        """Stop any reruns, and remove the widget from the page.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> season = sw.FieldSeason(seed=2, reruns=2, resume=False)
        >>> season.close()
        """
        if reruns := getattr(self, "_reruns", None):
            reruns.forget()
        super().close()

    def _take_up(
        self,
        season: Season,
        draft: dict[str, Any] | None = None,
        saved: Choices | None = None,
        notice: str = "",
    ) -> None:
        """Carry on with `season`, whose entry in the saved games is `saved`."""
        self._games.current, self._resumed = saved, set()
        self._show_season(season, draft or {})
        self._tell(notice)

    def _resume(self, saved: Choices) -> None:
        seed, draft = self._season.seed, saved.get("draft")
        try:
            season = replay(seed, saved)
        except InputError as error:
            notice = f"A saved season could not be resumed, so this is a new one. {error}"
            self._take_up(Season(seed), notice=notice)
            self._games.unreadable = saved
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
        """Resume the season that was saved before this one."""
        if earlier := self._games.earlier():
            self._resume(earlier)

    def _draft(self) -> dict[str, Any]:
        return self._form.draft() | {"model": self.controls["model"].value}

    def _save(self) -> None:
        choices = choices_of(self._season) | {"draft": self._draft()}
        if choices != self._games.current:
            self._games.put(choices)
            self._tell(more=self._games.take_note())

    def _tell(self, notice: str | None = None, more: str = "") -> None:
        """Replace the notice, or add `more` to it."""
        shown = self._text["notice"]
        shown.value = shown.value if notice is None else note(*[notice] * bool(notice))
        shown.value += note(*[more] * bool(more))
        set_visible(shown, shown.value)
        set_visible(self._earlier, self._games.has_others())

    def _replan(self) -> None:
        self._resumed.clear()
        self._planner.show()
        self._map.update(self._season)
        self._save()

    def _survey(self, next_stage: str) -> None:
        self._season.run()
        self._resumed.clear()
        self._tell("")
        self._save()
        self._go(next_stage)

    def _hand_in(self) -> None:
        if self._reruns.awaited:
            raise InputError("The verdict needs the reruns: wait for them, and press again.")
        self._text["written"].value = verbatim(
            f'<p role="status">Wrote <b>{escape(str(self.report()))}</b> beside this notebook. '
            "To download it, right-click it in the file browser.</p>"
        )

    def _wait(self) -> None:
        """Wait for the reruns that the verdict needs. Do not hold the lock, as they need it."""
        if run := self._reruns.awaited:
            run.thread.join()
