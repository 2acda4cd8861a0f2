"""What a Designer holds and can do, apart from how it looks."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import pandas as pd

from secr_widgets.design.design import Design
from secr_widgets.design.replicates import Job
from secr_widgets.design.summary import summarise_replicates
from secr_widgets.engine.common.limits import MAX_FILE_BYTES
from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.tables.atomic import as_path, write_files
from secr_widgets.io.tables.sources import FilePath
from secr_widgets.widgets.background import Simulation
from secr_widgets.widgets.base import App
from secr_widgets.widgets.designer.scenario import DEFAULTS, Scenario, plain
from secr_widgets.widgets.designer.storage import State, dumps, loads

ENOUGH_TO_CALIBRATE = 10


class Workbench(App):
    """A scenario, its replicates and a summary table. A change that fails changes nothing."""

    def __init__(self, settings: Mapping[str, Any], executor: Executor | None) -> None:
        self._scenario = Scenario(DEFAULTS | plain(settings))
        super().__init__()
        self._executor = executor
        self._summary: list[dict[str, Any]] = []
        self._replicates: pd.DataFrame | None = None
        self._simulation: Simulation | None = None

    @property
    def design(self) -> Design:
        """The design on screen."""
        return self._scenario.design

    @property
    def settings(self) -> dict[str, Any]:
        """A copy of every setting."""
        return dict(self._scenario.values)

    @property
    def code(self) -> str:
        """Python that reproduces the scenario."""
        return self._scenario.code

    @property
    def replicates(self) -> pd.DataFrame | None:
        """The last simulation, as `sw.replicate` gives it; None once the design has changed."""
        return self._replicates

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each scenario that was added."""
        return pd.DataFrame(self._summary)

    def update(self, **settings: Any) -> None:
        """Change settings: all of them or, if they give no design, none."""
        with self._lock:
            self._adopt(
                Scenario(
                    self._scenario.values | plain(settings, self._scenario.values), self._scenario
                )
            )
            self._refresh()

    def add_to_summary(self, name: str = "") -> None:
        """Keep the present scenario in the summary table."""
        with self._lock:
            self._keep(self._scenario, self._replicates, name)
            self._refresh()

    def simulate(self, *, wait: bool = False) -> None:
        """Start the replicates in the background; with `wait`, return when they are done."""
        with self._lock:
            if self._simulation:
                raise InputError("A simulation is running: wait for it, or press Cancel.")
            self._simulated, now = self._scenario, self._scenario.values
            job = Job.checked(self._scenario.design, now["seed"], now["method"], {})
            run = Simulation(job, int(now["replicates"]), self._executor, self._heard)
            self._simulation = run
            self._show_progress(run)
            run.thread.start()
        if wait:
            run.thread.join()

    def cancel(self) -> None:
        """Stop the simulation, and keep the replicates that are finished."""
        with self._lock:
            if self._simulation:
                self._simulation.ended = True
                self._heard(self._simulation)

    def save(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Write the settings, files, summary and replicates to one JSON file."""
        with self._lock:
            text = dumps(State(self._scenario, self._summary, self._replicates))
        write_files([(path, text)], overwrite)

    def load(self, path: FilePath) -> None:
        """Take up what `save` wrote. Scenarios already in the summary table stay in it."""
        try:
            with as_path(path).open("rb") as file:
                content = file.read(MAX_FILE_BYTES + 2)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check its name.") from None
        self._load(content, as_path(path).name)

    def close(self) -> None:
        """Stop any simulation, and free the widget."""
        if run := getattr(self, "_simulation", None):
            run.ended, self._simulation = True, None
        super().close()

    def _load(self, content: bytes, name: str) -> None:
        state = loads(content, name)
        with self._lock:
            self._scenario, self._replicates = state.scenario, state.replicates
            self._summary = state.summary + [r for r in self._summary if r not in state.summary]
            self._refresh()

    def _adopt(self, scenario: Scenario) -> None:
        if not _same_survey(scenario, self._scenario):
            self._replicates = None
        self._scenario = scenario

    def _keep(self, scenario: Scenario, replicates: pd.DataFrame | None, name: str = "") -> None:
        simulated = None if replicates is None else summarise_replicates(replicates)
        name = name.strip() or f"Scenario {len(self._summary) + 1}"
        self._summary.append(scenario.summary_row(name, simulated))

    def _heard(self, run: Simulation) -> None:
        with self._guarded(clear=False):
            if run is not self._simulation:
                return
            self._show_progress(run)
            if run.ended:
                self._simulation = None
                self._finish(run)

    def _finish(self, run: Simulation) -> None:
        scenario, table = self._simulated, run.table()
        current = _same_survey(scenario, self._scenario)
        usable = table["se"].count() >= ENOUGH_TO_CALIBRATE
        # Standard errors alone say nothing of a population that is not independent.
        usable &= scenario.values["pattern"] == "poisson" or scenario.values["method"] == "fit"
        if current and len(table):
            self._replicates = table
            if usable and scenario.values["calibrate"]:
                factor = round(scenario.design.calibrated(table).correction, 3)
                self._scenario = Scenario(self.settings | {"correction": factor}, self._scenario)
                scenario = Scenario(scenario.values | {"correction": factor}, self._scenario)
        # If the design changed meanwhile, the summary is the only place left for the result.
        if len(table) and (scenario.values["auto_add"] or not current):
            self._keep(scenario, table)
        self._refresh()
        if run.error:
            raise run.error

    def _refresh(self, *, hold: bool = False) -> None:
        raise NotImplementedError

    def _show_progress(self, run: Simulation) -> None:
        raise NotImplementedError


def _same_survey(a: Scenario, b: Scenario) -> bool:
    """Whether replicates of one are replicates of the other."""

    def essence(scenario: Scenario) -> tuple[object, ...]:
        d = scenario.design
        simulation = [scenario.values[name] for name in ("method", "seed")]
        return (
            d.detectors,
            d.mask,
            d.detection,
            d.density,
            d.occasions,
            d.arrays,
            d.distribution,
            d.population,
            simulation,
        )

    return essence(a) == essence(b)
