"""The hazard is the mean number of visits, and g is the probability that there is at least one."""

import numpy as np
import scipy

from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots.style import CAPTURE, MODEL, MUTED
from secr_widgets.widgets.base import row
from secr_widgets.widgets.chart import Chart, bars, curve
from secr_widgets.widgets.explorers.base import Explorer

SIGMA, HIGHEST = 25, 3
DISTANCES = np.linspace(0, 4 * SIGMA, 101)
VISITS = np.arange(9)


class Hazard(Explorer):
    """Show how the hazard of detection is related to the probability of detection.

    The hazard is the expected number of visits to a detector on one occasion, so it can exceed 1.
    The first chart shows the Poisson distribution of the visits to a detector at the activity
    centre. An animal is detected if it makes at least one visit. The second chart shows the hazard
    h(d) of the hazard half-normal (HHN) function, and the probability g(d) = 1 − exp(−h(d)) that
    follows. Move the slider to change λ0.

    Parameters
    ----------
    lambda0 : float, default 0.2
        The expected visits per occasion to a detector at the activity centre, from 0.1 to 3.

    Attributes
    ----------
    controls : dict
        The slider "lambda0". Set the `value` of a control to move it from Python.
    detection : Detection
        The function on screen, whose σ is 25 m.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Hazard(lambda0=2)
    >>> round(float(explorer.detection.probability(0)), 2)
    0.86
    """

    def __init__(self, *, lambda0: float = 0.2) -> None:
        super().__init__()
        self._add_slider("lambda0", "λ0 (visits per night)", lambda0, 0.1, HIGHEST, 0.1)
        self._visits, self._curves = Chart(420, 300), Chart(420, 300)
        self._start(self._chosen(), self._facts, row(self._visits, self._curves))

    def _refresh(self) -> None:
        self._lambda0 = self.controls["lambda0"].value
        self.detection = Detection("HHN", lambda0=self._lambda0, sigma=SIGMA)
        g0 = float(self.detection.probability(0))
        self._show_facts(
            ("Probability of no visit", f"{1 - g0:.2f}"),
            ("Probability of at least one visit (g0)", f"{g0:.2f}"),
        )
        self._draw_visits(g0)
        self._draw_curves()

    def _draw_visits(self, g0: float) -> None:
        probability = scipy.stats.poisson.pmf(VISITS, self._lambda0)
        left, right = VISITS - 0.4, VISITS + 0.4
        self._visits.axes(
            ("Visits in one night", (-0.6, 8.6)),
            ("Probability", (0, 1)),
            f"The probability of each number of visits. One or more has a probability of {g0:.2f}.",
            title="A trap at the activity centre",
        )
        self._visits.layers = [
            bars("Not detected", left[:1], right[:1], probability[:1], MUTED),
            bars("Detected", left[1:], right[1:], probability[1:], CAPTURE),
        ]

    def _draw_curves(self) -> None:
        h, g = self.detection.hazard(DISTANCES), self.detection.probability(DISTANCES)
        self._curves.axes(
            ("Distance d from the activity centre (m)", (0, DISTANCES[-1])),
            ("Per night", (0, HIGHEST + 0.1)),
            f"The hazard falls with distance from {h[0]:.2f}, and the probability from {g[0]:.2f}.",
            title="A trap at any distance",
        )
        self._curves.layers = [
            curve("Hazard, h(d)", DISTANCES, h, MODEL, dashed=True),
            curve("Probability of detection, g(d)", DISTANCES, g, CAPTURE),
        ]
