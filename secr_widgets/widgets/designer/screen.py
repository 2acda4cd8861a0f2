"""What the Designer shows: the form and the picture, kept up to date with the workbench."""

from html import escape
from typing import Any

from secr_widgets.design.design_warnings import SMALL_CLUSTERS
from secr_widgets.design.summary import summarise_replicates
from secr_widgets.engine.common.validation import InputError
from secr_widgets.widgets.background import Simulation
from secr_widgets.widgets.base import column, facts, light_html, note, row
from secr_widgets.widgets.designer import tables
from secr_widgets.widgets.designer.fields import IN_REGION
from secr_widgets.widgets.designer.form import Form
from secr_widgets.widgets.designer.optimising import Optimising
from secr_widgets.widgets.designer.scenario import Scenario
from secr_widgets.widgets.designer.timing import Trial
from secr_widgets.widgets.designer.views import PLANS, Views
from secr_widgets.widgets.designer.workbench import Workbench, same_survey

TOOLS = ("add", "show_code", "auto_refresh", "refresh", "undo")


class Screen(Workbench):
    """A workbench that shows its scenario. `Designer` adds the responses to the controls."""

    def _lay_out(self, buttons: dict[str, Any], tabs: tuple[str, ...]) -> None:
        self._syncing = False
        self._data_warnings: list[str] = []
        self._waiting: dict[str, Any] = {}
        """Changes that were typed while Auto-refresh was off."""
        self._trial: tuple[Scenario, Trial] | None = None
        self._last_run = ""
        self._form = Form(buttons, tabs)
        self._views = Views()
        self.canvas, self.chart, self.tabs = self._views.canvas, self._views.chart, self._form.tabs
        self.controls = self._form.controls | {"view": self._views.chooser}
        self._parts += [*self._form.parts, self.chart]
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

    def _refresh(self, *, hold: bool = False) -> None:
        """Update the whole display, with the numbers first, since the picture is slower."""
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
        self.controls["simulate"].disabled = not run.ended
        self.controls["cancel"].disabled = run.ended
        form.progress.max, form.progress.value = run.wanted, done
        form.progress.layout.visibility = "hidden" if run.ended else "visible"
        form.progress_text.value, self._last_run = run.progress, f"{run.progress}. "


def _same_work(a: Scenario, b: Scenario) -> bool:
    """Whether their simulations would take about as long."""
    return same_survey(a, b) and (a.simulates_power, a.shared) == (b.simulates_power, b.shared)
