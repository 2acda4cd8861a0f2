"""g0 is one point on a curve, and is not the chance of catching an animal."""

from collections.abc import Iterable

import ipywidgets
from matplotlib.axes import Axes

from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.validation import integer, number
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots.home_range import capture_chance
from secr_widgets.plots.style import ESTIMATE, MODEL, MUTED
from secr_widgets.widgets.base import facts, slider
from secr_widgets.widgets.explorer import Explorer
from secr_widgets.widgets.explorers.layout import chosen_controls
from secr_widgets.widgets.panel import Panel

FARTHEST = 800


class DetectionCurve(Explorer):
    """The chance that one detector catches an animal centred `distance` metres away.

    `controls` lists those to show, from distance, occasions, g0 and sigma, which is in metres.
    `detection` holds the half-normal that is drawn.
    """

    def __init__(
        self,
        *,
        distance: int = 0,
        occasions: int = 1,
        g0: float = 0.2,
        sigma: int = 150,
        controls: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        away = number("distance", distance, 0, FARTHEST)
        made = {
            "distance": slider("Distance d (m)", away, 0, FARTHEST, 10),
            "occasions": slider("Occasions K", integer("occasions", occasions, 1, 100), 1, 30),
            "g0": slider("g0", number("g0", g0, 0, 1), 0, 1, 0.01),
            "sigma": slider("σ (m)", number("sigma", sigma, 10, 400), 10, 400, 10),
        }
        self._curve = Panel(640, 310, margins=(58, 42, 16, 32))
        self._facts = ipywidgets.HTML()
        self._show(chosen_controls(made, controls), self._facts, self._curve)
        self._start(made)

    def _refresh(self) -> None:
        d, occasions, g0, sigma = (control.value for control in self.controls.values())
        self.detection = Detection("HN", g0=g0, sigma=sigma)
        once = float(self.detection.probability(d))
        (overall,) = detection_probability(grid(1, 1), self.detection, [(d, 0)], occasions)
        self._facts.value = facts(
            ("g0", f"{g0:.2f}"),
            (f"Chance on one occasion at {d} m", f"{once:.3f}"),
            (f"At least once in {counted(occasions, 'occasion')}", f"{overall:.3f}"),
        )

        def draw(ax: Axes) -> None:
            capture_chance(self.detection, occasions, FARTHEST, ax=ax)
            ax.axvline(d, color=MUTED, linewidth=0.8)
            for chance, colour in ((overall, ESTIMATE), (once, MODEL)):
                ax.plot(d, chance, "o", color=colour, markersize=8, clip_on=False)

        self._curve.draw(draw)
