"""The Designer widget: it connects a `Workbench` to its form and its views."""

import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from secr_widgets.design.power import change_interval
from secr_widgets.design.replicates import simulate_spacings
from secr_widgets.design.summary import summarise_replicates
from secr_widgets.engine.common.validation import DataWarning, InputError
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.io.maps.masks import read_mask
from secr_widgets.io.maps.regions import read_region
from secr_widgets.io.surveys.detectors import read_detectors
from secr_widgets.io.tables.exports import write_table
from secr_widgets.widgets.background import Simulation
from secr_widgets.widgets.base import facts, light_html, note, row, selection
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.designer import tables
from secr_widgets.widgets.designer.fields import FIELDS, IN_REGION
from secr_widgets.widgets.designer.form import UPLOADS, Form
from secr_widgets.widgets.designer.scenario import Scenario, plain
from secr_widgets.widgets.designer.views import VIEWS, Views
from secr_widgets.widgets.designer.workbench import Workbench

SITES_IN_A_NEW_REGION = 100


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
        self._cautions: list[str] = []
        self._form, self._views = Form(self._buttons(), shown), Views()
        self.canvas, self.tabs = self._views.canvas, self._form.tabs
        self.controls = self._form.controls | {"view": self._views.chooser}
        self._parts += self._form.parts
        for name in (*FIELDS, *UPLOADS, "view"):
            self.controls[name].observe(partial(self._on_input, name), "value")
        for name in UPLOADS:
            self.controls[name].on_failure = self._report
        self.tabs.observe(partial(self._on_input, "view"), "selected_index")
        self.canvas.on_gesture = self._on_gesture
        out = self._form.outputs
        self._show(
            out["results"],
            self._status_line,
            row(self.tabs, self._views.box),
            out["notes"],
            row(self.controls["add"], self.controls["show_code"]),
            self._form.code,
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
            "reset": ("Reset all settings", lambda: self.update(**defaults)),
            "drop_exclude": (
                "Exclude nothing",
                lambda: self.update(exclude=None, not_excluded=False),
            ),
            "drop_habitat": ("Forget the outline", lambda: self.update(habitat=None)),
            "check_spacing": ("Check by simulation", self._check_spacing),
            "export_curve": ("Spacing curve as CSV", lambda: self._write("-spacing.csv")),
            "undo_stop": ("Undo last point", lambda: stops(-1)),
            "new_route": ("Start a new route", lambda: stops(0)),
            "use_optimum": ("Use this spacing", self._use_optimum),
            "simulate": ("Simulate", self.simulate),
            "cancel": ("Cancel", self.cancel),
            "drop_last": ("Remove last", lambda: forget(-1)),
            "clear_summary": ("Remove all", lambda: forget(0)),
            "save": ("Save design", lambda: self._write(".json")),
            "export_csv": ("Table as CSV", lambda: self._write(".csv")),
            "export_rds": ("Table as RDS", lambda: self._write(".rds")),
            "export_layout": ("Layout for secr", lambda: self._write(".txt")),
            "export_gpx": ("Layout as GPX", lambda: self._write(".gpx")),
            "export_kml": ("Layout as KML", lambda: self._write(".kml")),
        }
        return {name: self._button(*action) for name, action in actions.items()}

    def _refresh(self, *, hold: bool = False) -> None:
        """The numbers first, since the picture is slower."""
        scenario, form, out = self._scenario, self._form, self._form.outputs
        design, now = scenario.design, scenario.values
        self._syncing = True
        try:
            more = [
                (f"Power, to {now['change']:g}% of D", f"{scenario.power:.0%}"),
                ("Total cost", f"${scenario.cost.total:,.0f}"),
                ("RSE correction", f"× {now['correction']:.2f}"),
            ]
            kept = f" ({len(self._summary)} so far)" if self._summary else ""
            self.controls["add"].description = f"Add to summary{kept}"
            out["results"].value = facts(*design.facts(), *more) + light_html(scenario.light)
            form.show(now)
            out["notes"].value = note(*self._cautions, *design.warnings)
            out["cost"].value = facts(*scenario.cost.facts("$"))
            low, high = change_interval(
                now["change"] / 100, scenario.power_rse, alpha=now["alpha"], adjust=now["adjust"]
            )
            interval = ("Expected interval", f"{low:.0%} to {min(high, 99):.0%} of first")
            out["power"].value = facts(("Power", f"{scenario.power:.0%}"), interval)
            table = self._replicates
            out["simulated"].value = (
                "" if table is None else tables.simulated_html(summarise_replicates(table))
            )
            if form.tab == "summary":
                out["table"].value = tables.summary_html(self.summary)
            if form.tab == "spacing":
                out["optimum"].value = self._optimum_html()
            if form.code.layout.display is None:
                form.code.value = self.code
            self._views.offer(form.tab)
            self._views.draw(scenario, table, hold=hold)
        finally:
            self._syncing = False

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
        form.progress_text.value = run.progress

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
                    if name != "view":
                        self._cautions = [
                            str(w.message) for w in caught if w.category is DataWarning
                        ]
                finally:
                    self._refresh()  # After a bad value, this puts its control back.

    def _set(self, name: str, value: object) -> None:
        changes = {name: value}
        if name == "cluster" and value != "single":
            # A whole array at every site would be thousands of detectors.
            small = {"rows": 3, "columns": 3, "line_detectors": 5}
            changes |= {key: min(size, self.settings[key]) for key, size in small.items()}
        self._stage(changes)

    def _stage(self, changes: dict[str, Any]) -> None:
        self._adopt(
            Scenario(self._scenario.values | plain(changes, self._scenario.values), self._scenario)
        )

    def _receive(self, name: str) -> None:
        if not (files := self.controls[name].take()):
            return
        now = self.settings
        layout = now["layout"] if IN_REGION(now) else "systematic"
        if name == "design_file":
            self._load(files[0].getvalue(), files[0].name)
        elif name == "detectors_file":
            self._stage({"detectors": read_detectors(files[0]), "stops": None})
        elif name == "mask_file":
            self._stage({"mask": read_mask(files[0])})
        elif name == "habitat_file":
            self._stage({"habitat": read_region(files), "only_region": False})
        elif name == "exclude_file":
            self._stage({"exclude": read_region(files)})
        else:
            region = read_region(files)
            spacing = float(f"{(region.area / SITES_IN_A_NEW_REGION) ** 0.5:.2g}")
            fitted = {"site_spacing": spacing, "along": spacing / 2}
            self._stage({"region": region, "layout": layout, "stops": None, **fitted})

    def _on_gesture(self, gesture: Gesture) -> None:
        with self._guarded():
            view, design, at = self.controls["view"].value, self.design, [gesture.x, gesture.y]
            if view == "Array" and gesture.drag and gesture.index is not None:
                self._stage(
                    {
                        "detectors": design.detectors.moved(gesture.index, *at),
                        "arrays": design.arrays,
                    }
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
        hidden = self._form.code.layout.display is not None
        self._form.code.layout.display = None if hidden else "none"
        self.controls["show_code"].description = "Hide code" if hidden else "Show code"
        self._refresh()

    def _check_spacing(self) -> None:
        spacings = self._views.optimum(self.design).spacing * np.array([0.5, 0.75, 1, 1.4, 2])
        found = simulate_spacings(self.design, spacings, seed=self.settings["seed"])
        self._views.checked = self.design, found
        self.controls["view"].value = "RSE"
        self._refresh()

    def _use_optimum(self) -> None:
        now = self.settings
        factor = self._views.optimum(self.design).spacing / self.design.detectors.spacing
        lone = now["layout"] == "systematic" and now["cluster"] == "single"
        names = (
            ["scale"]
            if now["layout"] == "custom"
            else ["site_spacing"]
            if lone
            else ["spacing", "row_spacing"]
        )
        self.update(**{name: float(f"{now[name] * factor:.4g}") for name in names})

    def _write(self, suffix: str) -> None:
        name, overwrite = self.controls["file_name"].value.strip(), self.controls["replace"].value
        self._form.saved.value = ""
        if not name:
            raise InputError("Type a file name first.")
        path = name.removesuffix(suffix) + suffix
        try:
            if suffix == ".json":
                self.save(path, overwrite=overwrite)
            elif suffix == ".txt":
                made_by = f"Made by: {self._scenario.recipe.steps['detectors']!r}"
                comment = "" if self.settings["layout"] == "custom" else made_by
                self.design.detectors.write(path, overwrite=overwrite, comment=comment)
            elif suffix in (".gpx", ".kml"):
                if not self.settings["crs"]:
                    raise InputError(
                        "A GPS needs real places: first choose a Region file from a map."
                    )
                placed = replace(self.design.detectors, crs=self.settings["crs"])
                placed.write(path, overwrite=overwrite)
            elif suffix == "-spacing.csv":
                curve = self._views.curve(self.design, self._scenario.costs)
                write_table(curve, path, overwrite=overwrite)
            elif self._summary:
                write_table(self.summary, path, overwrite=overwrite)
            else:
                raise InputError("The table is empty: press Add to summary first.")
        except InputError as error:
            raise InputError(str(error).replace("pass overwrite=True", "tick Replace")) from None
        self._form.saved.value = (
            f"Wrote {path}. To download it, right-click it in the file browser."
        )
