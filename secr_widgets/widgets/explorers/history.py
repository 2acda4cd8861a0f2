"""Each hit and each miss is a factor in the probability of a capture history."""

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import points
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.detection.distance import centre_distances
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots.style import CAPTURE, MODEL, MUTED, RAMPS, TRUTH
from secr_widgets.widgets.base import row
from secr_widgets.widgets.canvas import (
    Canvas,
    Gesture,
    Layer,
    detector_markers,
    handle,
    markers,
    paths,
    texts,
)
from secr_widgets.widgets.chart import Chart, bars, curve
from secr_widgets.widgets.explorers.base import Explorer

CAMERAS = grid(3, 3, 50, "proximity")
DETECTION = Detection("HN", g0=0.5, sigma=30)
BOUNDS = (-50, -50, 150, 150)
MASK = make_mask(CAMERAS, 50, spacing=2.5, shape="rectangle")
HITS = np.isin(CAMERAS.ids, ("5", "8"))


def factors(centres: ArrayLike, hits: BoolArray) -> FloatArray:
    """(centres, cameras): g for a hit, and 1 - g for a miss."""
    g = DETECTION.probability(centre_distances(CAMERAS, points("centre", centres)).T)
    return np.where(hits, g, 1 - g)


def camera_layers(hits: BoolArray) -> list[Layer]:
    """The cameras, with a capture beside each that has one."""
    return [
        detector_markers("Camera", CAMERAS, size=7, pick=True, labels=CAMERAS.ids),
        markers("Capture", CAMERAS.xy[hits] + (-6, 3), "dot", CAPTURE, size=5),
    ]


def shade_history(canvas: Canvas, hits: BoolArray, legend: str) -> None:
    """Shade every possible centre by the probability that it gives to this history."""
    everywhere = factors(MASK.xy, hits).prod(axis=1)
    canvas.shade(MASK, everywhere / everywhere.max(), legend, RAMPS["posterior"])


class History(Explorer):
    """Show how hits and misses multiply to give the probability of a capture history.

    Nine cameras, 50 m apart, run for one night, with g0 = 0.5 and σ = 30 m. A camera that recorded
    the animal (a hit) contributes the factor g(d), and one that did not (a miss) contributes 1 −
    g(d). The chart shows the nine factors and their running product.

    Drag the activity centre to see which places explain the history best. Click a camera to swap a
    hit and a miss. Tick the box to shade every place by the probability that it gives.

    Attributes
    ----------
    controls : dict
        The tick box "show_all". Set the `value` of a control to move it from Python.
    hits : ndarray of bool
        Whether each camera recorded the animal.
    centre : ndarray
        The x and y of the activity centre that is being tried, in metres.
    chance : float
        The probability of the whole history, if the centre is there.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.History()
    >>> int(explorer.hits.sum()), round(explorer.chance, 4)
    (2, 0.0009)
    """

    def __init__(self) -> None:
        super().__init__()
        self.hits, self.centre = HITS.copy(), np.array([22.0, 78.0])
        self._add_box("show_all", "Show every place", False)
        self._map, self._chart = Canvas(), Chart(420, 280)
        self._map.frame(
            BOUNDS,
            "Map of nine cameras, and a possible centre.",
            hint="Drag the centre. Click a camera to swap hit and miss.",
        )
        self._listen(self._map, self._touched)
        self._best = 0.0
        self._start(
            self._beside(self._map, self.controls["show_all"], self._facts, row(self._chart))
        )

    def _touched(self, gesture: Gesture) -> None:
        if gesture.layer == "Camera":
            self.hits[gesture.index] ^= True
            self._best = 0
        else:
            self.centre = gesture.within(BOUNDS)
        self._redraw()

    def _refresh(self) -> None:
        (each,), hits, xy = factors(self.centre, self.hits), self.hits, CAMERAS.xy
        self.chance = float(each.prod())
        self._best = max(self._best, self.chance)
        words = [
            f"{'hit' if hit else 'miss'} {value:.2f}" for hit, value in zip(hits, each, strict=True)
        ]
        self._map.layers = [
            paths("_Misses", [[self.centre, at] for at in xy[~hits]], "#8886", dashed=True),
            paths("_Hits", [[self.centre, at] for at in xy[hits]], CAPTURE, width=2),
            *camera_layers(hits),
            texts(xy + np.array([0, 9]), words),
            handle("Centre", self.centre, TRUTH, "centre"),
        ]
        self._map.overlay = {}
        if self.controls["show_all"].value:
            shade_history(self._map, hits, "Probability of this history")
        order = np.argsort(hits, kind="stable")  # Misses first, or their small steps would be lost.
        at, hit, running = np.arange(len(xy)), hits[order], np.cumprod(each[order])
        self._chart.axes(
            ("Camera", (-0.6, len(xy) - 0.4)),
            ("Probability", (0, 1.08)),
            f"The nine factors, whose product is {figure(self.chance, digits=2)}.",
            title="Multiply them, from left to right",
            xticks=dict(enumerate(CAMERAS.ids[k] for k in order)),
        )
        self._chart.layers = [
            bars("Miss, 1 − g", at[~hit] - 0.4, at[~hit] + 0.4, each[order][~hit], MUTED, 0.35),
            bars("Hit, g", at[hit] - 0.4, at[hit] + 0.4, each[order][hit], CAPTURE),
            curve("Product so far", at, running, MODEL, width=2.5),
            texts(
                np.column_stack([at, each[order] + 0.04]),
                [f"×{v:.2f}" for v in each[order]],
                size=10,
            ),
        ]
        self._show_facts(
            ("Product of the misses", f"{each[~hits].prod():.3f}"),
            ("Product of the hits", f"{each[hits].prod():.4f}"),
            ("Probability of this history", f"{self.chance:.4f}"),
            ("Your highest so far", f"{self._best:.4f}"),
        )
