"""What a Designer holds and can do, apart from how it looks."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from operator import attrgetter, itemgetter
from threading import Thread
from typing import Any

import pandas as pd

from secr_widgets.design.design import Design
from secr_widgets.design.simulated_power import SimulatedPower, pairs_table
from secr_widgets.design.workers import Workers, usable_cores
from secr_widgets.engine.common.display import FilePath, counted
from secr_widgets.engine.common.limits import MAX_FILE_BYTES
from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.tables.atomic import as_path, write_files
from secr_widgets.report.r.design import design_script
from secr_widgets.widgets.background import Simulation
from secr_widgets.widgets.base import App
from secr_widgets.widgets.designer.fields import has_region, marked
from secr_widgets.widgets.designer.optimising import Optimising
from secr_widgets.widgets.designer.proposals import plan_name
from secr_widgets.widgets.designer.scenario import Outlook, Scenario
from secr_widgets.widgets.designer.settings import DEFAULTS, plain
from secr_widgets.widgets.designer.storage import State, dumps, loads

ENOUGH_TO_CALIBRATE = 10
MOST_UNDOS = 20


class Workbench(App):
    """A scenario, its replicates and a summary table. A change that fails changes nothing."""

    def __init__(self, settings: Mapping[str, Any], executor: Executor | None) -> None:
        self._scenario = Scenario(DEFAULTS | plain(settings))
        super().__init__()
        self._executor = executor
        self._summary: list[dict[str, Any]] = []
        self._replicates: pd.DataFrame | None = None
        self._pairs: SimulatedPower | None = None
        self._simulation: Simulation | None = None
        self._simulate_next = False
        """Whether a simulation is to start when the optimising ends."""
        self._thread: Thread | None = None
        self._workers: Workers | None = None
        self._optimising: Optimising | None = None
        self._history: list[tuple[State, Scenario]] = []
        """For each change that can be undone: the state before it, and the scenario after it."""
        self._news = ""

    @property
    def design(self) -> Design:
        """The design on screen."""
        return self._scenario.design

    @property
    def settings(self) -> dict[str, Any]:
        """A dictionary of every setting, by name. It is a copy, so use `update` to change one."""
        return dict(self._scenario.values)

    @property
    def code(self) -> str:
        """The Python code that reproduces the design on screen."""
        return self._scenario.code

    @property
    def r_code(self) -> str:
        """The R code that reproduces the design on screen, with secr and secrdesign."""
        now, route_km = self.settings, self._scenario.cost.route_km
        return design_script(now, self.design, route_km, optimised=marked(now, "optimised"))

    @property
    def replicates(self) -> pd.DataFrame | None:
        """The last simulation, as `sw.replicate` gives it; None once the design has changed."""
        return self._replicates

    @property
    def simulated_power(self) -> SimulatedPower | None:
        """The last simulation's power; None once the design, the change or the analysis differs."""
        return self._outlook().pairs

    @property
    def summary(self) -> pd.DataFrame:
        """The summary table, with a row for each design that was added to it."""
        return pd.DataFrame(self._summary)

    def update(self, **settings: Any) -> None:
        """Change some settings, as if you had used the controls.

        If the new settings give no valid design, this raises `InputError` and changes nothing.

        Parameters
        ----------
        **settings
            New values for any of the names in `settings`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> designer = sw.Designer(rows=6, columns=6)
        >>> designer.update(spacing=30, occasions=10)
        >>> designer.design
        <Design: 36 detectors, 10 occasions, RSE 20.6%>
        """
        with self._lock:
            self._adopt(self._scenario.changed(settings))
            self._refresh()

    def optimise(self, *, wait: bool = False) -> None:
        """Move the detectors to the sites that give the lowest predicted RSE.

        This is the Optimise button, which runs `Design.optimise` in the background. It chooses
        among the setting `candidates` or, if there are none, among the points of a fine grid.

        Parameters
        ----------
        wait : bool, default False
            Whether to return only when the search has finished.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> designer = sw.Designer(rows=2, columns=2, spacing=100, candidates=sw.grid(3, 3, 25))
        >>> designer.optimise(wait=True)
        >>> round(designer.design.detectors.spacing)
        25
        """
        with self._lock:
            self._stop_optimising()
            self._optimising = run = Optimising(self._scenario, self._on_frame)
            self._news = f"Choosing the best {run.n:,} of {len(run.sites):,} sites…"
            self._refresh()
            run.thread.start()
        if wait:
            run.thread.join()

    def undo(self) -> None:
        """Take back the last layout that was optimised, clicked, dragged or loaded.

        Any other settings that you have changed since then stay as they are.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> designer = sw.Designer(rows=6, columns=6)
        >>> designer.save("small.json")
        >>> designer.update(rows=10)
        >>> designer.load("small.json")
        >>> designer.undo()
        >>> designer.settings["rows"]
        10
        """
        with self._lock:
            if self._history:
                state, after = self._history[-1]
                before, now = state.scenario, self._scenario.values
                old = {k: value for k, value in before.values.items() if value != after.values[k]}
                if same_survey(after, self._scenario):
                    # Any correction since then was measured on the layout that is going.
                    old |= {k: before.values[k] for k in ("correction", "correction_from")}
                self._adopt(Scenario(now | old, before))
                if same_survey(before, self._scenario) and self._replicates is None:
                    self._replicates, self._pairs = state.replicates, state.pairs
                self._history.pop()
            self._refresh()

    def add_to_summary(self, name: str = "") -> None:
        """Add the design on screen to the `summary` table, to compare it with others.

        Parameters
        ----------
        name : str, optional
            A name for its row. By default the rows are "Scenario 1", "Scenario 2" and so on.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> designer = sw.Designer(rows=6, columns=6)
        >>> designer.add_to_summary("Small grid")
        >>> designer.summary[["name", "detectors", "rse"]].round(2)
                 name  detectors   rse
        0  Small grid         36  0.28
        """
        with self._lock:
            name = name.strip() or self._next_name
            self._summary.append(self._scenario.summary_row(name, self._replicates, self._pairs))
            self._refresh()

    def simulate(self, *, wait: bool = False) -> None:
        """Simulate the design on screen, in the background.

        The settings `replicates`, `method` and `seed` are as for `sw.replicate`. The results arrive
        in `replicates` and `simulated_power`. If sites are still being optimised, the simulation
        starts once they have been chosen.

        Parameters
        ----------
        wait : bool, default False
            Whether to return only when the simulation has finished.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> designer = sw.Designer(replicates=3, method="counts")
        >>> designer.simulate(wait=True)
        >>> designer.replicates["n"].tolist()
        [21, 21, 25]
        """
        with self._lock:
            if self._simulation:
                raise InputError("A simulation is running: wait for it, or press Cancel.")
            if search := self._optimising:
                self._simulate_next = True
                self._news = "The simulation will start when Optimise has chosen the sites."
                self._refresh()
            else:
                self._start_simulation()
        if wait and search:
            search.thread.join()
        if wait and self._thread:
            self._thread.join()

    def cancel(self) -> None:
        """Stop any simulation or search for sites. The finished replicates are kept.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> designer = sw.Designer(replicates=1000)
        >>> designer.simulate()
        >>> designer.cancel()
        """
        with self._lock:
            if self._optimising:
                self._stop_optimising()
                self._refresh()
            if self._simulation:
                self._simulation.ended = True
                self._on_progress(self._simulation)

    def save(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Save the settings, maps, summary table and last simulation in one JSON file.

        Parameters
        ----------
        path : str or Path
            The file to write.
        overwrite : bool, default False
            Whether to replace a file that already has that name.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> designer = sw.Designer(rows=6, columns=6)
        >>> designer.save("design.json")
        """
        with self._lock:
            text = dumps(State(self._scenario, self._summary, self._replicates, self._pairs))
        write_files([(path, text)], overwrite)

    def load(self, path: FilePath) -> None:
        """Open a design that `save` wrote.

        The rows that are already in the summary table stay in it.

        Parameters
        ----------
        path : str or Path
            The JSON file to read.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> designer = sw.Designer(rows=6, columns=6)
        >>> designer.save("first.json")
        >>> designer.update(rows=10)
        >>> designer.load("first.json")
        >>> designer.settings["rows"]
        6
        """
        try:
            with as_path(path).open("rb") as file:
                content = file.read(MAX_FILE_BYTES + 2)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check its name.") from None
        self._load(content, as_path(path).name)

    def close(self) -> None:
        """Stop any simulation or search for sites, and remove the widget from the page.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> designer = sw.Designer(rows=6, columns=6)
        >>> designer.close()
        """
        if run := getattr(self, "_simulation", None):
            run.ended, self._simulation = True, None
            self._free_workers()
        if getattr(self, "_optimising", None):
            self._stop_optimising()
        super().close()

    @property
    def _cores(self) -> int:
        """The cores that a run would take for itself."""
        now = self._scenario.values
        return 1 if self._executor else int(min(now["cores"], now["replicates"], usable_cores()))

    @property
    def _next_name(self) -> str:
        return f"Scenario {len(self._summary) + 1}"

    def _outlook(self) -> Outlook:
        return self._scenario.outlook(self._replicates, self._pairs)

    def _start_simulation(self) -> None:
        self._simulated, job = self._scenario, self._scenario.job()
        self._workers = Workers(self._cores) if self._cores > 1 else None
        wanted, executor = self._scenario.values["replicates"], self._executor or self._workers
        self._simulation = run = Simulation(job, int(wanted), executor, self._on_progress)
        self._thread = run.thread
        self._show_progress(run)
        run.thread.start()

    def _free_workers(self) -> None:
        if self._workers:
            self._workers.shutdown()
            self._workers = None

    def _stop_optimising(self) -> None:
        if self._optimising:
            self._optimising.ended, self._optimising, self._news = True, None, ""
        self._simulate_next = False

    def _on_frame(self, run: Optimising) -> None:
        with self._guarded(clear=False):
            if run is not self._optimising:
                return
            if not run.ended:
                self._show_moving(run)
                return
            simulate = self._simulate_next and not run.error
            self._stop_optimising()
            try:
                if run.error:
                    raise run.error
                before = self._scenario
                changes = {"detectors": run.best, "arrays": before.design.arrays, "stops": None}
                region = has_region(before.values)
                after = before.changed(changes, optimised=True, in_region=region)
                if not run.betters(before, after):
                    self._news = "The search found no better sites, so the layout stays as it was."
                    return
                self._adopt_undoably(after)
                was, now = (f"{min(s.design.rse, 9.99):.1%}" for s in (before, self._scenario))
                self._news = (
                    f"Chose {run.n:,} of {len(run.sites):,} sites: the predicted RSE went from "
                    f"{was} to {now}. {'Simulating it…' if simulate else 'Now simulate it.'}"
                )
            finally:
                if simulate:
                    self._start_simulation()
                self._refresh()

    def _load(self, content: bytes, name: str) -> None:
        state = loads(content, name)
        with self._lock:
            self._adopt_undoably(state.scenario)
            self._replicates, self._pairs = state.replicates, state.pairs
            self._summary = state.summary + [r for r in self._summary if r not in state.summary]
            self._refresh()

    def _adopt(self, scenario: Scenario) -> None:
        if not same_survey(scenario, self._scenario):
            self._stop_optimising()
            self._replicates, self._pairs, self._news = None, None, ""
        self._scenario = scenario

    def _adopt_undoably(self, scenario: Scenario) -> None:
        """Adopt a scenario in a way that `undo` can take back."""
        self._history = [
            *self._history[1 - MOST_UNDOS :],
            (State(self._scenario, [], self._replicates, self._pairs), scenario),
        ]
        self._adopt(scenario)

    def _on_progress(self, run: Simulation) -> None:
        with self._guarded(clear=False):
            if run is not self._simulation:
                return
            self._show_progress(run)
            if run.ended:
                self._simulation = None
                try:
                    self._finish(run)
                finally:
                    self._free_workers()

    def _finish(self, run: Simulation) -> None:
        scenario, table, pairs = self._simulated, run.table(), None
        if scenario.simulates_power and len(table):
            tested = pairs_table(row["pair"] for row in run.rows()[: len(table)])
            pairs = SimulatedPower(tested, scenario.ratio, scenario.shared)
        count = counted(len(scenario.design.detectors) * scenario.design.arrays, "detector")
        layout = f"{count}: {plan_name(scenario.values, scenario.design)}"
        current = same_survey(scenario, self._scenario)
        usable = table["se"].count() >= ENOUGH_TO_CALIBRATE
        # Standard errors alone say nothing of a population that is not independent.
        usable &= scenario.values["pattern"] == "poisson" or scenario.values["method"] == "fit"
        if current and len(table):
            self._replicates, self._pairs = table, pairs
            self._news = self._news if self._optimising else ""
            if usable and scenario.values["calibrate"]:
                factor = round(scenario.design.calibrated(table).correction, 3)
                measured = {"correction": factor, "correction_from": layout}
                self._scenario = Scenario(self.settings | measured, self._scenario)
                scenario = Scenario(scenario.values | measured, self._scenario)
        elif len(table) and not self._optimising:
            self._news = f"The simulation was of an earlier design ({layout}). It is in Summary."
        # If the design changed meanwhile, the summary is the only place left for the result.
        if len(table) and (scenario.values["auto_add"] or not current):
            self._summary.append(scenario.summary_row(self._next_name, table, pairs))
        self._refresh()
        if run.error:
            raise run.error

    def _refresh(self, *, hold: bool = False) -> None:
        raise NotImplementedError

    def _show_progress(self, run: Simulation) -> None:
        raise NotImplementedError

    def _show_moving(self, run: Optimising) -> None:
        raise NotImplementedError


def same_survey(a: Scenario, b: Scenario) -> bool:
    """Whether replicates of one are replicates of the other."""

    fields = "detectors", "mask", "detection", "density", "occasions", "arrays", "distribution"
    animals_and_layout = attrgetter(*fields, "population")
    simulation = itemgetter("method", "seed")
    same_design = animals_and_layout(a.design) == animals_and_layout(b.design)
    return bool(same_design and simulation(a.values) == simulation(b.values))
