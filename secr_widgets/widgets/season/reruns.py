"""The last stage of a field season: the same design and model, many times over."""

import time
from functools import partial

import ipywidgets
import pandas as pd
from matplotlib.axes import Axes

from secr_widgets.design.season.rules import Report
from secr_widgets.plots.intervals import replicate_intervals
from secr_widgets.widgets.background import Simulation
from secr_widgets.widgets.panel import Pacer, Panel
from secr_widgets.widgets.season import texts


class Reruns(ipywidgets.VBox):  # type: ignore[misc]
    """The progress and results of one simulation at a time."""

    def __init__(self) -> None:
        self._bar = ipywidgets.IntProgress(description="Reruns")
        self._progress, self._figures = ipywidgets.HTML(), ipywidgets.HTML()
        self._panel, self._pacer = Panel(520, 205), Pacer()
        bar = ipywidgets.HBox([self._bar, self._progress])
        super().__init__([bar, self._panel, self._figures])

    def show(self, run: Simulation, report: Report, model: str) -> None:
        """Bring the display up to date with `run`, which fits the `model` of that name."""
        self._bar.max, self._bar.value = run.wanted, run.finished
        self._progress.value = run.progress
        table = run.table()
        if table.empty:
            self._panel.layout.visibility, self._figures.value = "hidden", ""
        elif run.ended or self._pacer.due():
            start = time.monotonic()
            self._panel.draw(partial(_plot, table, f"Your design rerun, with model: {model}"))
            self._panel.layout.visibility = "visible"
            self._figures.value = texts.skill_and_luck(report, table) if run.ended else ""
            self._pacer.rest(start)


def _plot(table: pd.DataFrame, name: str, ax: Axes) -> None:
    replicate_intervals(table, name, top=2.5 * table["true_D"].iloc[0], ax=ax)
