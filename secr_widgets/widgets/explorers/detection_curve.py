"""g0 is one point on a curve, and is not the probability of catching an animal."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.validation import integer
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots.style import DETECTOR, ESTIMATE, MODEL, MUTED, TRUTH
from secr_widgets.widgets.base import row, slider
from secr_widgets.widgets.canvas import Gesture, handle, markers, texts
from secr_widgets.widgets.chart import Chart, curve
from secr_widgets.widgets.explorers.base import Explorer

FARTHEST = 800


class DetectionCurve(Explorer):
    """Show the probability that one detector records an animal, against the distance to its centre.

    The chart shows the half-normal detection function g(d) for one occasion. With more occasions, a
    second curve shows the probability of at least one detection. Drag g0 up and down, and drag σ or
    the animal's activity centre from side to side.

    Parameters
    ----------
    distance : int, default 0
        The distance from the detector to the activity centre, from 0 to 800 m.
    occasions : int, default 1
        The number of occasions, from 1 to 100.
    g0 : float, default 0.2
        The probability of detection on one occasion, for an animal centred at the detector.
    sigma : int, default 150
        The spatial scale σ of the detection function, from 10 to 400 m.
    controls : list of str, optional
        The controls to show, from "distance", "occasions", "g0" and "sigma". All are shown by
        default.

    Attributes
    ----------
    controls : dict
        The sliders, under the names of the parameters. Set the `value` of a control to move it from
        Python.
    detection : Detection
        The half-normal function that is drawn.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.DetectionCurve(controls=["distance", "sigma"])
    >>> explorer.controls["sigma"].value = 300
    >>> round(float(explorer.detection.probability(300)), 3)
    0.121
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
        self._show_facts(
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
