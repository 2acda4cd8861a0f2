"""g0 is one point on a curve, and is not the probability of catching an animal."""

from collections.abc import Iterable

import numpy as np

from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.validation import integer
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots.style import DETECTOR, ESTIMATE, MODEL, MUTED, TRUTH
from secr_widgets.widgets.base import facts, row, slider
from secr_widgets.widgets.canvas import Gesture, handle, markers, texts
from secr_widgets.widgets.chart import Chart, curve
from secr_widgets.widgets.explorers.base import Explorer

FARTHEST = 800


class DetectionCurve(Explorer):
    """The probability that one detector catches an animal centred `distance` metres away.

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
        self._add_slider("distance", "Distance d (m)", distance, 0, FARTHEST, 10)
        occasions = integer("occasions", occasions, 1, 100)
        self.controls["occasions"] = slider("Occasions (S)", occasions, 1, 30)
        self._add_slider("g0", "g0", g0, 0, 1, 0.01)
        self._add_slider("sigma", "σ (m)", sigma, 10, 400, 10)
        self._curve = Chart(700, 290)
        self._listen(self._curve, self._dragged)
        self._start(self._chosen(controls), self._facts, row(self._curve))

    def _dragged(self, gesture: Gesture) -> None:
        moves = {"_g0": {"g0": gesture.y}, "_σ": {"sigma": gesture.x}}
        self._set(**moves.get(gesture.layer or "", {"distance": gesture.x}))

    def _refresh(self) -> None:
        d, occasions, g0, sigma = self._values()
        self.detection = Detection("HN", g0=g0, sigma=sigma)
        once = float(self.detection.probability(d))
        (overall,) = detection_probability(grid(1, 1), self.detection, [(d, 0)], occasions)
        self._facts.value = facts(
            ("g0", f"{g0:.2f}"),
            (f"Probability on one occasion at {d} m", f"{once:.3f}"),
            (f"At least once in {counted(occasions, 'occasion')}", f"{overall:.3f}"),
        )
        x = np.linspace(0, FARTHEST, 161)
        survey = detection_probability(grid(1, 1), self.detection, np.outer(x, (1, 0)), occasions)
        self._curve.axes(
            ("Distance d from the detector to the centre (m)", (-20, FARTHEST)),
            ("Probability of detection", (0, 1)),
            f"The half-normal falls from {g0:.2f} at the detector to {once:.3f} at {d} m.",
            hint="Drag g0 up and down. Drag σ or the centre from side to side.",
        )
        self._curve.layers = [
            curve("_Distance", d, [0, overall], MUTED, width=1, dashed=True),
            *[curve(f"At least once in {occasions} occasions", x, survey, ESTIMATE)]
            * (occasions > 1),
            curve("On one occasion, g(d)", x, self.detection.probability(x), MODEL),
            markers("_Chances", [(d, overall), (d, once)], "ring", [ESTIMATE, MODEL]),
            markers("Detector", (-12, 0), "camera", DETECTOR, size=5),
            handle("g0", (0, g0), MODEL),
            handle("σ", (sigma, float(self.detection.probability(sigma))), MODEL),
            handle("Centre", (d, 0), TRUTH, "centre", 7) | {"labels": []},
            texts((d + 38, 0.04), ["Centre"]),
        ]
