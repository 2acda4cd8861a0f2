"""The Designer widget: it connects a `Workbench` to its form and its views."""

import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import partial
from html import escape
from typing import Any

import numpy as np

from secr_widgets.design.design_warnings import SMALL_CLUSTERS
from secr_widgets.design.replicates import simulate_spacings
from secr_widgets.design.summary import summarise_replicates
from secr_widgets.engine.common.densities import HECTARES_IN
from secr_widgets.engine.common.validation import DataWarning, InputError
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.io.maps.masks import read_mask
from secr_widgets.io.maps.regions import read_region
from secr_widgets.io.surveys.detectors import read_detectors
from secr_widgets.widgets.background import Simulation
from secr_widgets.widgets.base import column, facts, light_html, note, row, selection
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.designer import proposals, tables
from secr_widgets.widgets.designer.exports import export
from secr_widgets.widgets.designer.fields import FIELDS, IN_REGION, has_region, marked
from secr_widgets.widgets.designer.form import UPLOADS, Form
from secr_widgets.widgets.designer.optimising import Optimising
from secr_widgets.widgets.designer.scenario import Scenario
from secr_widgets.widgets.designer.timing import Trial
from secr_widgets.widgets.designer.views import PLANS, VIEWS, Views
from secr_widgets.widgets.designer.workbench import Workbench, same_survey

TOOLS = ("add", "show_code", "auto_refresh", "refresh", "undo")


class Designer(Workbench):
    """Plan a survey: its layout, precision, power and cost.

    `tabs` lists those to show. `executor` runs simulations, as for `replicate`. The other arguments
    are the settings that `settings` lists, such as `region`, `habitat`, `detectors` and `mask`.

    >>> designer = Designer(rows=10, columns=10, spacing=30)
    >>> len(designer.design.detectors)
    100
    """

    def __init__(
        self,
        *,
        tabs: Iterable[str] | None = None,
        executor: Executor | None = None,
        **settings: Any,
    ) -> None:
        shown = selection("tabs", tabs, tuple(VIEWS))
        if not shown:
            raise InputError("tabs must name at least one tab.")
        super().__init__(
            ({"layout": "systematic"} if "region" in settings else {}) | settings, executor
        )
        self._syncing = False
        self._data_warnings: list[str] = []
        self._waiting: dict[str, Any] = {}
        """Changes that were typed while Auto-refresh was off."""
        self._trial: tuple[Scenario, Trial] | None = None
        self._last_run = ""
        self._form = Form(self._buttons(), shown)
        self._views = Views()
        self.canvas, self.chart, self.tabs = self._views.canvas, self._views.chart, self._form.tabs
        self.controls = self._form.controls | {"view": self._views.chooser}
        self._parts += [*self._form.parts, self.chart]
        for name in (*FIELDS, *UPLOADS, "view", "more", "auto_refresh", "plan"):
            self.controls[name].observe(partial(self._on_input, name), "value")
        for name in UPLOADS:
            self.controls[name].on_failure = self._report
        self.tabs.observe(partial(self._on_input, "view"), "selected_index")
        self.canvas.on_gesture = self._on_gesture
        self.chart.on_gesture = self._on_point
        out, tools = self._form.outputs, row(*(self.controls[name] for name in TOOLS))
        self._show(
            row(out["results"].add_class("sw-column"), self.controls["more"]),
            self._form.correction,
            out["details"],
            self._status_line,
            row(
                column(self.tabs, tools, out["news"], out["notes"]).add_class("sw-form"),
                self._views.box,
            ),
            self._form.scripts,
        )
        self.add_class("sw-designer")
        self.controls["cancel"].disabled = True
        with self._lock:
            self._refresh()

    def _buttons(self) -> dict[str, Any]:
        def stops(count: int) -> None:
            self.update(stops=self.settings["stops"][:count])

        def forget(start: int) -> None:
            del self._summary[start:]
            self._refresh()

        defaults = {name: field.default for name, field in FIELDS.items()}
        actions: dict[str, tuple[str, Any]] = {
            "add": ("Add to summary", self._add),
            "show_code": ("Show code", self._toggle_code),
            "drop_exclude": (
                "Exclude nothing",
                lambda: self.update(exclude=None, not_excluded=False),
            ),
            "drop_habitat": ("Forget the outline", lambda: self.update(habitat=None)),
            "drop_candidates": ("Forget the sites", lambda: self.update(candidates=None)),
            "optimise": ("Optimise", self._toggle_optimising),
            "compare": ("Cost against power", self._compare),
            "drop_correction": ("Remove correction", lambda: self.update(correction=1)),
            "refresh": ("Refresh", self._refresh),
            "check_spacing": ("Check by simulation", self._check_spacing),
            "export_curve": ("Spacing curve as CSV", lambda: self._write("-spacing.csv")),
            "undo_stop": ("Undo last point", lambda: stops(-1)),
            "new_route": ("Start a new route", lambda: stops(0)),
            "use_optimum": ("Use this spacing", self._use_optimum),
            "simulate": ("Simulate", self.simulate),
            "drop_last": ("Remove last", lambda: forget(-1)),
            "clear_summary": ("Remove all", lambda: forget(0)),
            "save": ("Save design", lambda: self._write(".json")),
            "export_csv": ("Table as CSV", lambda: self._write(".csv")),
            "export_rds": ("Table as RDS", lambda: self._write(".rds")),
            "export_layout": ("Layout for secr", lambda: self._write(".txt")),
            "export_gpx": ("Layout as GPX", lambda: self._write(".gpx")),
            "export_kml": ("Layout as KML", lambda: self._write(".kml")),
        }
        buttons = {
            name: self._button(label, partial(self._up_to_date, action))
            for name, (label, action) in actions.items()
        }
        return buttons | {
            "cancel": self._button("Cancel", self.cancel),
            "undo": self._button("Undo", self.undo),
            "reset": self._button("Reset all settings", lambda: self._jump(defaults)),
        }

    def _up_to_date(self, action: Callable[[], object]) -> None:
        """A button acts on what the controls show."""
        if self._waiting:
            self._stage({})
            self._refresh()
        action()

    def _refresh(self, *, hold: bool = False) -> None:
        """The numbers first, since the picture is slower."""
        scenario, form, out = self._scenario, self._form, self._form.outputs
        table, outlook = self._replicates, self._outlook()
        self._syncing = True
        try:
            kept = f" ({len(self._summary)} so far)" if self._summary else ""
            self.controls["add"].description = f"Add to summary{kept}"
            self.controls["optimise"].description = "Stop" if self._optimising else "Optimise"
            light = light_html(outlook.light)
            out["results"].value = tables.headline_html(scenario, outlook) + light
            out["correction"].value = tables.correction_html(scenario, outlook)
            self._views.offer(form.tab)
            self._show_controls()
            notes = [text for text in scenario.design.warnings if text not in outlook.light.reason]
            if table is not None:
                notes = [text for text in notes if text != SMALL_CLUSTERS]
            out["notes"].value = note(*self._data_warnings, *notes)
            out["cost"].value = facts(*scenario.cost.facts("$"))
            out["simulated"].value = (
                "" if table is None else tables.simulated_html(summarise_replicates(table), outlook)
            )
            if self.controls["more"].value:
                out["details"].value = tables.details_html(scenario, outlook)
            if form.tab == "summary":
                out["table"].value = tables.summary_html(self.summary, scenario.values["units"])
            if form.tab == "spacing":
                out["optimum"].value = self._optimum_html()
            if form.scripts.layout.display is None:
                form.code.value, form.r_code.value = self.code, self.r_code
            self._forecast()
            self._views.draw(scenario, table, outlook, self._optimising, hold=hold)
            self._list_plans()
        except InputError as error:  # A view that cannot be drawn takes nothing from the design.
            self._report(str(error))
        finally:
            self._syncing = False

    def _show_controls(self) -> None:
        unwanted = {
            "cores": self._executor is not None,
            "undo": not self._history,
            "plan": self.controls["view"].value != PLANS,
        }
        hidden = [name for name, hide in unwanted.items() if hide]
        self._form.show(self.settings | self._waiting, self._waiting, hidden)
        stale = "The figures do not yet include the marked changes: press Refresh."
        news = escape(stale if self._waiting else self._news)
        self._form.outputs["news"].value = f'<div class="sw-news" role="status">{news}</div>'
        results = self._form.outputs["results"]
        (results.add_class if self._waiting else results.remove_class)("sw-stale")

    def _list_plans(self) -> None:
        """The frontier as a menu, which is quicker by keyboard than the chart."""
        if (found := self._views.comparison) and self.controls["view"].value == PLANS:
            frontier, menu = found.plans.frontier, self.controls["plan"]
            rows = zip(frontier.index.tolist(), frontier["cost"], frontier["power"], strict=True)
            money = "$" * found.priced
            options = [(f"{p:.0%} for {money}{c:,.0f}: {found.names[i]}", i) for i, c, p in rows]
            menu.options = (("Choose a plan", -1), *options)
            present = found.row_of(self.settings)
            menu.value = present if present in frontier.index else -1

    def _forecast(self) -> None:
        """Say how long a run would take. One trial at a time finds out, while its tab is open."""
        if self._simulation or self._form.tab != "simulation" or self.comm is None:
            return
        scenario, now = self._scenario, self._scenario.values
        if not self._trial or (self._trial[1].ended and not _same_work(self._trial[0], scenario)):
            self._trial = scenario, Trial(scenario.job(), self._timed)
        forecast = self._trial[1].forecast(now["replicates"], self._cores)
        if self._executor:
            forecast = forecast.replace("one core.", "one core; the executor may be quicker.")
        done = self._last_run if self._replicates is not None else ""
        self._form.progress_text.value = done + forecast.replace(
            "This will", "Another run would" if done else "This will"
        )

    def _timed(self) -> None:
        with self._guarded(clear=False):
            self._forecast()

    def _show_moving(self, run: Optimising) -> None:
        self._views.move(run.xy)

    def _optimum_html(self) -> str:
        if len(self.design.detectors) < 2:
            return note("One detector has no spacing.")
        best = self._views.optimum(self.design)
        scope = "The same detectors are moved apart, on open ground: any region is ignored."
        ignored = [scope] if IN_REGION(self.settings) or not self.design.mask.buffer else []
        return facts(*best.facts()) + note(*best.warnings, *ignored)

    def _show_progress(self, run: Simulation) -> None:
        form, done = self._form, run.finished
        self.controls["simulate"].disabled, self.controls["cancel"].disabled = (
            not run.ended,
            run.ended,
        )
        form.progress.max, form.progress.value = run.wanted, done
        form.progress.layout.visibility = "hidden" if run.ended else "visible"
        form.progress_text.value, self._last_run = run.progress, f"{run.progress}. "

    def _on_input(self, name: str, change: dict[str, Any]) -> None:
        with self._lock:
            if self._syncing:
                return
            with self._guarded(), warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", DataWarning)
                try:
                    if name in UPLOADS:
                        self._receive(name)
                    elif name in FIELDS:
                        self._set(name, change["new"])
                    elif name == "plan":
                        self._load_plan(change["new"])
                    elif name == "auto_refresh" and change["new"]:
                        self._stage({})
                    if name in UPLOADS or name in FIELDS:
                        self._data_warnings = [
                            str(w.message) for w in caught if w.category is DataWarning
                        ]
                finally:
                    self._refresh()  # After a bad value, this puts its control back.

    def _set(self, name: str, value: Any) -> None:
        now = self.settings | self._waiting
        changes = {name: value}
        if name == "density" and now["units"] != "ha":
            changes[name] = float(f"{value / HECTARES_IN[now['units']]:.12g}")
        if name == "cluster" and value != "single":
            changes |= proposals.for_cluster(now)
        if self.controls["auto_refresh"].value:
            self._stage(changes)
        else:
            typed = self._waiting | {k: FIELDS[k].checked(k, v) for k, v in changes.items()}
            self._waiting = {k: v for k, v in typed.items() if v != self._scenario.values[k]}

    def _stage(self, changes: dict[str, Any], *, undoable: bool = False, **marks: bool) -> None:
        """Make these changes, along with any that were waiting."""
        scenario = self._scenario.changed(self._waiting | changes, **marks)
        (self._leap if undoable else self._adopt)(scenario)
        self._waiting = {}

    def _adopt(self, scenario: Scenario) -> None:
        old, new = self._scenario.values, scenario.values
        self._waiting = {k: typed for k, typed in self._waiting.items() if new[k] == old[k]}
        super()._adopt(scenario)

    def _jump(self, changes: dict[str, Any]) -> None:
        self._stage(changes, undoable=True)
        self._refresh()

    def _receive(self, name: str) -> None:
        if not (files := self.controls[name].take()):
            return
        if name == "design_file":
            self._load(files[0].getvalue(), files[0].name)
        elif name == "detectors_file":
            self._stage({"detectors": read_detectors(files[0]), "stops": None}, undoable=True)
        elif name == "candidates_file":
            self._stage({"candidates": read_detectors(files[0])})
        elif name == "mask_file":
            self._stage({"mask": read_mask(files[0])})
        elif name == "habitat_file":
            self._stage({"habitat": read_region(files), "only_region": False})
        elif name == "exclude_file":
            self._stage({"exclude": read_region(files)})
        else:
            region = read_region(files)
            layout = proposals.for_region(self.settings | self._waiting, region.area)
            self._stage({"region": region, "stops": None, **layout}, undoable=True)
            if layout:
                self._news = (
                    f"Between sites is now {layout['site_spacing']:,g} m, to suit this region's "
                    f"{region.area / 1e4:,.0f} ha."
                )

    def _toggle_optimising(self) -> None:
        if self._optimising:
            self._stop_optimising()
            self._refresh()
            return
        if "Array" in self.controls["view"].options:
            self.controls["view"].value = "Array"
        self.optimise()

    def _compare(self) -> None:
        self._views.comparison = None
        if PLANS not in self.controls["view"].options:
            if "costing" not in self._form.names:
                raise InputError('Cost against power needs "costing" among the tabs.')
            self.tabs.selected_index = self._form.names.index("costing")
        if self.controls["view"].value == PLANS:
            self._refresh()
        self.controls["view"].value = PLANS

    def _on_point(self, gesture: Gesture) -> None:
        with self._guarded():
            found, name = self._views.comparison, (gesture.layer or "").removeprefix("_")
            if found and name in found.names:
                self._load_plan(found.names.index(name))
                self._refresh()

    def _load_plan(self, index: int) -> None:
        if (found := self._views.comparison) and index >= 0:
            self._stage(found.changes[index], undoable=True)
            self._news = f"Loaded {found.names[index]}."

    def _on_gesture(self, gesture: Gesture) -> None:
        with self._guarded():
            view, design, at = self.controls["view"].value, self.design, [gesture.x, gesture.y]
            if view == "Array" and gesture.drag and gesture.index is not None:
                now, moved = self.settings, design.detectors.moved(gesture.index, *at)
                self._stage(
                    {"detectors": moved, "arrays": design.arrays},
                    undoable=now["layout"] != "custom",
                    optimised=marked(now, "optimised"),
                    in_region=has_region(now),
                )
                self._refresh(hold=True)
            elif view == "Route" and self.settings["route"] == "manual":
                stop = at if gesture.index is None else design.detectors.xy[gesture.index].tolist()
                self.update(stops=[*self.settings["stops"], stop])
            elif view == "Population":
                self._views.population_seed += 1
                self._refresh()
            elif view == "p(x)":
                p = detection_probability(design.detectors, design.detection, at, design.occasions)
                self._views.caption.value = f"p(x) = {p[0]:.3f} at {at[0]:,.0f}, {at[1]:,.0f} m"

    def _add(self) -> None:
        self.add_to_summary(self.controls["scenario_name"].value)
        self.controls["scenario_name"].value = ""

    def _toggle_code(self) -> None:
        hidden = self._form.scripts.layout.display is not None
        self._form.scripts.layout.display = None if hidden else "none"
        self.controls["show_code"].description = "Hide code" if hidden else "Show code"
        self._refresh()

    def _check_spacing(self) -> None:
        spacings = self._views.optimum(self.design).spacing * np.array([0.5, 0.75, 1, 1.4, 2])
        found = simulate_spacings(self.design, spacings, seed=self.settings["seed"])
        self._views.checked = self.design, found
        self.controls["view"].value = "RSE"
        self._refresh()

    def _use_optimum(self) -> None:
        factor = self._views.optimum(self.design).spacing / self.design.detectors.spacing
        self._jump(proposals.stretched(self.settings, factor))

    def _write(self, suffix: str) -> None:
        name, overwrite = self.controls["file_name"].value.strip(), self.controls["replace"].value
        self._form.saved.value = ""
        if not name:
            raise InputError("Type a file name first.")
        path = name.removesuffix(suffix) + suffix
        try:
            if suffix == ".json":
                self.save(path, overwrite=overwrite)
            else:
                export(self._scenario, self.summary, path, suffix, overwrite=overwrite)
        except InputError as error:
            raise InputError(str(error).replace("pass overwrite=True", "tick Replace")) from None
        self._form.saved.value = (
            f"Wrote {path}. To download it, right-click it in the file browser."
        )


def _same_work(a: Scenario, b: Scenario) -> bool:
    """Whether their simulations would take about as long."""
    return same_survey(a, b) and (a.simulates_power, a.shared) == (b.simulates_power, b.shared)
