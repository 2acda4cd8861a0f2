"""The last stage of a field season: the same design and model, many times over."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets
import pandas as pd

from secr_widgets.design.replicates import as_table
from secr_widgets.design.season.rules import Season
from secr_widgets.plots.season import plot_reruns
from secr_widgets.widgets.background import Simulation
from secr_widgets.widgets.panel import Pacer, Panel
from secr_widgets.widgets.season import texts


class Reruns:
    """One simulation at a time, with its `progress` and `results` to put on the page."""

    def __init__(self, wanted: int, on_progress: Callable[[Simulation], None]) -> None:
        self._wanted, self._on_progress = wanted, on_progress
        self._bar = ipywidgets.IntProgress(description="Reruns")
        self._count, self._figures = ipywidgets.HTML(), ipywidgets.HTML()
        self._panel, self._pacer = Panel(520, 190), Pacer()
        self.progress = ipywidgets.HBox([self._bar, self._count])
        self.results = ipywidgets.VBox([self._panel, self._figures])
        self.run: Simulation | None = None
        self.model = ""
        self._of_report: list[Simulation] = []

    def start(self, season: Season, model: str, fit_options: dict[str, Any]) -> None:
        """Stop any other, and rerun the `season` with the `model` of that name."""
        assert season.report
        self.stop()
        self.model = model
        self.run = Simulation(season.reruns(fit_options), self._wanted, None, self._on_progress)
        if model == season.report.model:
            self._of_report.append(self.run)
        self._on_progress(self.run)
        self.run.thread.start()

    def stop(self) -> None:
        """Stop the run, and keep the reruns that are finished."""
        if self.run and not self.run.ended:
            self.run.ended = True
            self._on_progress(self.run)

    def forget(self) -> None:
        """Stop, and keep nothing."""
        if self.run:
            self.run.ended = True
        self.run, self._of_report = None, []

    @property
    def awaited(self) -> Simulation | None:
        """The run that the verdict is waiting for, if any."""
        run = self.run
        return run if run and run in self._of_report and not run.ended else None

    def evidence(self) -> pd.DataFrame:
        """The longest ended run of the reported model. No other model alters the verdict."""
        ended = [run for run in self._of_report if run.ended]
        return max(ended, key=lambda run: run.finished).table() if ended else as_table([])

    def show(self, season: Season) -> None:
        """Bring the display up to date."""
        run, report = self.run, season.report
        assert run
        assert report
        self._bar.max, self._bar.value = run.wanted, run.finished
        self._count.value = run.progress_in("reruns")
        table = run.table()
        if table.empty:
            self._panel.layout.visibility, self._figures.value = "hidden", ""
        elif run.ended or self._pacer.due():
            start = time.monotonic()
            self._panel.draw(partial(plot_reruns, table, self.model))
            self._panel.layout.visibility = "visible"
            self._figures.value = texts.rerun_summary(report, table) if run.ended else ""
            self._pacer.rest(start)
