"""The probability of one capture history, traced against σ, is a likelihood."""

import numpy as np

from secr_widgets.inference.likelihood.factors import Factors
from secr_widgets.plots.style import CAPTURE, ESTIMATE, MODEL, MUTED, RAMPS
from secr_widgets.widgets.base import row
from secr_widgets.widgets.canvas import Canvas, detector_markers, handle, markers
from secr_widgets.widgets.chart import Chart, curve
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.camera_survey import (
    CAMERAS,
    MASK,
    SIGMAS,
    by_name,
    camera_survey,
    half_normal,
)

VIEW = (-50, -70, 270, 250)
BILLION = 1e9


class OneAnimal(Explorer):
    """Trace the likelihood of σ from the capture history of one animal.

    The survey has 36 cameras and 5 occasions, and g0 is held at its true value of 0.2. The map
    shows the probability of the history for each possible activity centre. The chart shows the
    mean of that map, for every value of σ that has been tried. Drag σ along the chart, or move the
    slider, to trace more of the curve.

    Attributes
    ----------
    controls : dict
        The slider "sigma", in metres.
    survey : Survey
        The whole survey.
    animal : str
        The name of the animal that is shown.
    likelihood : float
        The probability of its history at the current σ, averaged over the habitat mask.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.OneAnimal()
    >>> explorer.controls["sigma"].value = 32
    >>> f"{explorer.likelihood:.1e}"
    '2.2e-07'
    """

    def __init__(self) -> None:
        super().__init__()
        self.survey = camera_survey()
        session, index = self.survey.session(), by_name(self.survey)[0]
        self.animal = session.animals[index]
        factors = Factors(self.survey, MASK)
        self._maps = np.array([factors.by_cell(half_normal(s))[0][index] for s in SIGMAS])
        self._curve = self._maps.mean(axis=1)
        self._tried: set[int] = set()
        self._map, self._chart = Canvas(330), Chart(460, 300)
        self._map.frame(VIEW, "Map of 36 cameras, shaded by the probability of one history.")
        self._map.layers = [
            detector_markers("Camera", CAMERAS, size=4.5),
            markers("Detection", session.xy[session.animal == index], "dot", CAPTURE, size=6.5),
        ]
        self._chart.axes(
            ("σ (m)", (SIGMAS[0] - 1, SIGMAS[-1] + 1)),
            ("Chances in a billion", (0, 1.15 * BILLION * self._curve.max())),
            "The probability of the history, for each value of σ that you have tried.",
            title="Probability of this history",
            hint="Drag σ from side to side.",
        )
        self._listen(self._chart, lambda gesture: self._set(sigma=gesture.x))
        self._add_slider("sigma", "σ (m)", 12, SIGMAS[0], SIGMAS[-1], 0.5)
        self._start(self._chosen(), self._facts, row(self._map, self._chart))

    def _refresh(self) -> None:
        at = int(np.abs(SIGMAS - self.controls["sigma"].value).argmin())
        self._tried.add(at)
        traced = slice(min(self._tried), max(self._tried) + 1)
        best = traced.start + int(self._curve[traced].argmax())
        self.likelihood, heights = float(self._curve[at]), BILLION * self._curve
        # One scale serves for every σ, so that a poor value makes the whole map fade.
        shares = self._maps[at] / self._maps.max()
        self._map.shade(MASK, shares, "P(x), low to high", RAMPS["posterior"])
        self._chart.layers = [
            curve("_Height", SIGMAS[at], [0, heights[at]], MUTED, width=1, dashed=True),
            curve("Mean of P(x) over the mask", SIGMAS[traced], heights[traced], MODEL, width=2.5),
            markers("Highest so far", (SIGMAS[best], heights[best]), "estimate", ESTIMATE, size=6),
            handle("σ", (SIGMAS[at], heights[at]), MODEL),
        ]
        self._show_facts(
            ("Probability of this history", _in_a_billion(heights[at])),
            ("Highest so far", _in_a_billion(heights[best])),
            ("Best σ so far", f"{SIGMAS[best]:g} m"),
        )


def _in_a_billion(chances: float) -> str:
    return f"{'less than 1' if chances < 1 else round(chances)} in a billion"
