"""The simulator's three plots."""

from typing import Any

import ipywidgets
import pandas as pd

from secr_widgets import plots
from secr_widgets.engine.simulation.live import LiveSurvey
from secr_widgets.plots.curves import draw_convergence
from secr_widgets.widgets.base import set_visible
from secr_widgets.widgets.panel import Pacer, Panel

PLOTS = ("heatmap", "matrix", "convergence")
HEIGHT = 205
PAGE_ROWS, PAGE_COLUMNS = 10, 10


class Panels(Pacer):
    """The chosen plots, each redrawn only when what it shows has changed."""

    def __init__(self, chosen: tuple[str, ...], units: str) -> None:
        super().__init__()
        self._units = units
        sizes = {
            "heatmap": (250, (52, 38, 46, 22)),
            "matrix": (350, (4, 38, 4, 22)),
            "convergence": (350, (56, 38, 8, 22)),
        }
        self.images = {
            name: Panel(width, HEIGHT, margins)
            for name, (width, margins) in sizes.items()
            if name in chosen
        }
        self.pagers = [_pager("Animals"), _pager("Occasions")]
        self.boxes = [
            ipywidgets.VBox([image, ipywidgets.HBox(self.pagers)]) if name == "matrix" else image
            for name, image in self.images.items()
        ]

    def draw(self, live: LiveSurvey, history: pd.DataFrame, run: int, start: float) -> None:
        """Bring the plots up to date. `run` differs after each reset; the work began at `start`."""
        readout = live.readout
        if panel := self.images.get("heatmap"):
            model = live.detectors, live.detection, live.mask
            area = live.arena.study_area
            panel.draw(
                lambda ax: plots.detection_surface(
                    *model, study_area=area, units=self._units, ax=ax
                ),
                (live.detectors.xy.tobytes(), live.detection),
            )
        if panel := self.images.get("matrix"):
            rows = _page(self.pagers[0], readout.individuals, PAGE_ROWS, latest=False)
            columns = _page(self.pagers[1], readout.occasion, PAGE_COLUMNS, latest=True)
            panel.draw(
                lambda ax: plots.capture_matrix(
                    live.survey, animals=rows, occasions=columns, ax=ax
                ),
                (run, readout.occasion, rows.start, columns.start),
            )
        if panel := self.images.get("convergence"):
            truth, target = readout.true_density_km2, readout.target_occasions
            panel.draw(
                lambda ax: draw_convergence(history, truth, target, self._units, ax),
                (run, target, history.to_numpy().tobytes()),
            )
        self.rest(start)


def _pager(label: str) -> Any:
    style, layout = {"description_width": "initial"}, {"width": "168px", "display": "none"}
    return ipywidgets.Dropdown(description=label, style=style, layout=layout)


def _page(pager: Any, count: int, size: int, *, latest: bool) -> slice:
    """Offer the pages that `count` items fill, and give the one chosen."""
    pages = [(f"{start + 1}–{start + size}", start) for start in range(0, max(count, 1), size)]
    options = (("Latest", -1), *pages) if latest else tuple(pages)
    if options != pager.options:
        chosen = pager.value
        pager.options = options
        pager.value = chosen if chosen in dict(options).values() else options[0][1]
    set_visible(pager, count > size)
    start = max(0, count - size) if pager.value < 0 else pager.value
    return slice(start, start + size)
