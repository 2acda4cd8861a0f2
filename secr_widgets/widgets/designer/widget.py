"""The Designer widget, which responds to each button, setting, click and drag."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from secr_widgets.design.replicates import simulate_spacings
from secr_widgets.engine.common.densities import HECTARES_IN
from secr_widgets.engine.common.validation import DataWarning, InputError
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.widgets.base import Action, selection, set_visible
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.designer import proposals
from secr_widgets.widgets.designer.fields import FIELDS, has_region, marked
from secr_widgets.widgets.designer.files import EXPORTS, changes_from, export
from secr_widgets.widgets.designer.form import UPLOADS
from secr_widgets.widgets.designer.scenario import Scenario
from secr_widgets.widgets.designer.screen import Screen
from secr_widgets.widgets.designer.views import PLANS, VIEWS


class Designer(Screen):
    """A widget for planning a survey: its layout, precision, power and cost.

    It puts controls and pictures on `sw.Design`, `sw.power` and `sw.replicate`. The design on
    screen is always available as `design`, and `code` gives the Python that reproduces it.

    Parameters
    ----------
    tabs : list of str, optional
        The tabs to show, from "design", "mask", "costing", "spacing", "simulation" and "summary".
        By default all are shown.
    executor : concurrent.futures.Executor, optional
        Shares simulations among cores or machines, as for `sw.replicate`. By default the setting
        `cores` says how many of this computer's cores to use.
    **settings
        Starting values for any of the names in `settings`. The commonest are `rows`, `columns`,
        `spacing` (m), `detector`, `density` (per hectare), `lambda0`, `sigma` (m) and `occasions`.
        `region`, `exclude` and `habitat` take polygons, `detectors` and `candidates` take
        `Detectors`, and `mask` takes a `Mask`.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> designer = sw.Designer(rows=10, columns=10, spacing=30)
    >>> designer.design
    <Design: 100 detectors, 5 occasions, RSE 14.2%>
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
        layout = {"layout": "systematic"} if "region" in settings else {}
        super().__init__(layout | settings, executor)
        self._lay_out(self._buttons(), shown)
        for name in (*FIELDS, *UPLOADS, "view", "more", "auto_refresh", "plan"):
            self.controls[name].observe(partial(self._on_input, name), "value")
        for name in UPLOADS:
            self.controls[name].on_failure = self._report
        self.tabs.observe(partial(self._on_input, "view"), "selected_index")
        self._listen(self.canvas, self._on_gesture)
        self._listen(self.chart, self._on_point)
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
            "undo_stop": ("Undo last point", lambda: stops(-1)),
            "new_route": ("Start a new route", lambda: stops(0)),
            "use_optimum": ("Use this spacing", self._use_optimum),
            "simulate": ("Simulate", self.simulate),
            "drop_last": ("Remove last", lambda: forget(-1)),
            "clear_summary": ("Remove all", lambda: forget(0)),
        }
        actions |= {name: (label, partial(self._write, end)) for name, label, end in EXPORTS}
        buttons = {
            name: self._button(label, partial(self._up_to_date, action))
            for name, (label, action) in actions.items()
        }
        return buttons | {
            "cancel": self._button("Cancel", self.cancel),
            "undo": self._button("Undo", self.undo),
            "reset": self._button("Reset all settings", lambda: self._apply_undoably(defaults)),
        }

    def _up_to_date(self, action: Action) -> None:
        """Apply any changes that are waiting for Refresh, and then carry out the action."""
        if self._waiting:
            self._apply({})
            self._refresh()
        action()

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
                        self._apply({})
                    if name in UPLOADS or name in FIELDS:
                        found = (each for each in caught if each.category is DataWarning)
                        self._data_warnings = [str(each.message) for each in found]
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
            self._apply(changes)
        else:
            typed = self._waiting | {k: FIELDS[k].checked(k, v) for k, v in changes.items()}
            self._waiting = {k: v for k, v in typed.items() if v != self._scenario.values[k]}

    def _apply(self, changes: dict[str, Any], *, undoable: bool = False, **marks: bool) -> None:
        """Make these changes, along with any that were waiting."""
        scenario = self._scenario.changed(self._waiting | changes, **marks)
        (self._adopt_undoably if undoable else self._adopt)(scenario)
        self._waiting = {}

    def _adopt(self, scenario: Scenario) -> None:
        old, new = self._scenario.values, scenario.values
        self._waiting = {k: typed for k, typed in self._waiting.items() if new[k] == old[k]}
        super()._adopt(scenario)

    def _apply_undoably(self, changes: dict[str, Any]) -> None:
        self._apply(changes, undoable=True)
        self._refresh()

    def _receive(self, name: str) -> None:
        if not (files := self.controls[name].take()):
            return
        if name == "design_file":
            self._load(files[0].getvalue(), files[0].name)
            return
        changes, news = changes_from(name, files, self.settings | self._waiting)
        self._apply(changes, undoable=name in ("detectors_file", "region_file"))
        self._news = news or self._news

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
        found, name = self._views.comparison, (gesture.layer or "").removeprefix("_")
        if found and name in found.names:
            self._load_plan(found.names.index(name))
            self._refresh()

    def _load_plan(self, index: int) -> None:
        if (found := self._views.comparison) and index >= 0:
            self._apply(found.changes[index], undoable=True)
            self._news = f"Loaded {found.names[index]}."

    def _on_gesture(self, gesture: Gesture) -> None:
        view, design, at = self.controls["view"].value, self.design, [gesture.x, gesture.y]
        if view == "Array" and gesture.drag and gesture.index is not None:
            now, moved = self.settings, design.detectors.moved(gesture.index, *at)
            self._apply(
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
        set_visible(self._form.scripts, hidden)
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
        self._apply_undoably(proposals.stretched(self.settings, factor))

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
        done = f"Wrote {path}. To download it, right-click it in the file browser."
        self._form.saved.value = done
