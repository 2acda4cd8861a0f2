"""The same captures give any density, according to the strip drawn round the detectors."""

from collections.abc import Iterable

import ipywidgets
import numpy as np
from matplotlib.axes import Axes

from secr_widgets.engine.common.arrays import HA_PER_KM2
from secr_widgets.engine.common.validation import flag, integer, number
from secr_widgets.engine.detection.strip import strip_area, strip_density
from secr_widgets.engine.simulation.live import LiveSurvey
from secr_widgets.plots.strip import strip_curve, strip_map
from secr_widgets.widgets.base import facts, labelled, row, slider
from secr_widgets.widgets.explorer import Explorer
from secr_widgets.widgets.explorers.layout import chosen_controls
from secr_widgets.widgets.panel import Panel

N_ANIMALS = 200
WIDEST = 500


class Strip(Explorer):
    """A survey of 200 animals on the simulator's grid, with a strip `width` metres wide.

    `controls` lists those to show, from width, show_truth, sigma, occasions and seed. `sigma` is
    in metres. The curve of density against width shows along with the width slider. `survey`
    holds the captures, for `sw.strip_density` and `sw.mmdm`.
    """

    def __init__(
        self,
        *,
        width: int = 0,
        show_truth: bool = False,
        sigma: int = 150,
        occasions: int = 10,
        seed: int = 1,
        controls: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        made = {
            "width": slider("Strip width w (m)", integer("width", width, 0, WIDEST), 0, WIDEST, 10),
            "show_truth": labelled(
                ipywidgets.Checkbox, "Show the truth", value=flag("show_truth", show_truth)
            ),
            "sigma": slider("Roaming σ (m)", number("sigma", sigma, 50, 250), 50, 250, 10),
            "occasions": slider("Occasions K", integer("occasions", occasions, 1, 30), 1, 30),
            "seed": slider("Seed", integer("seed", seed, 0, 99_999), 0, 20),
        }
        self._map = Panel(380, 370, margins=(58, 42, 32, 48))
        self._curve = Panel(460, 370, margins=(58, 42, 16, 48))
        self._facts = ipywidgets.HTML()
        self._world: tuple[int, ...] = ()
        shown = chosen_controls(made, controls)
        has_width = any(made["width"] in side.children for side in shown.children)
        panels = (self._map, self._curve) if has_width else (self._map,)
        self._parts.append(self._curve)
        self._show(shown, self._facts, row(*panels))
        self._start(made)

    def _refresh(self) -> None:
        world = tuple(self.controls[name].value for name in ("sigma", "occasions", "seed"))
        if world != self._world:
            sigma, occasions, seed = self._world = world
            self._live = LiveSurvey(seed=seed, n_animals=N_ANIMALS, sigma_km=sigma / 1000)
            self._live.step(occasions)
            self.survey = self._live.survey
        width, show_truth = self.controls["width"].value, self.controls["show_truth"].value
        truth = self._live.readout.true_density_km2 if show_truth else None
        area = strip_area(self.survey.detectors, width) / HA_PER_KM2
        self._facts.value = facts(
            ("Animals caught M", f"{self.survey.n_animals}"),
            ("Assumed area A", f"{area:.2f} km²"),
            ("M ÷ A", f"{strip_density(self.survey, width) * HA_PER_KM2:.1f} per km²"),
            ("True density", "hidden" if truth is None else f"{truth:.1f} per km²"),
        )
        self._map.draw(lambda ax: self._draw_map(ax, width, show_truth))
        self._curve.draw(lambda ax: strip_curve(self.survey, width, truth, widest=WIDEST, ax=ax))

    def _draw_map(self, ax: Axes, width: float, show_truth: bool) -> None:
        centres = self._live.centres
        caught = np.isin(np.arange(len(centres)), self._live.detections[:, 0])
        groups = (centres[caught], centres[~caught]) if show_truth else ()
        strip_map(self.survey.detectors, width, *groups, ax=ax)
        west, south, east, north = self._live.mask.bounds
        ax.set(xlim=(west, east), ylim=(south, north))
