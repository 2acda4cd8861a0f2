"""Detection thins a Poisson process of centres, so the count is Poisson with mean D × ESA."""

from collections import Counter

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.detection.esa import detection_probability, effective_sampling_area
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.inference.likelihood.factors import count_probability
from secr_widgets.plots.style import CAPTURE, MODEL, MUTED
from secr_widgets.widgets.base import column, row
from secr_widgets.widgets.canvas import Canvas, detector_markers, handle, markers
from secr_widgets.widgets.chart import Chart, bars, curve
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.camera_survey import (
    CAMERAS,
    MASK,
    OCCASIONS,
    TRUE_DETECTION,
    camera_survey,
)

LOWEST, HIGHEST = 3, 16
"""Densities, in animals per hectare."""
COUNTS = np.arange(141)
TALLEST = 0.1
REMEMBERED = 100


class Thinning(Explorer):
    """Show how probable the observed number of animals is, for each density.

    The map shows a simulated population at the chosen density, in which each animal is detected
    with probability p(x). The charts show the Poisson distribution of the number detected, and the
    probability of the count in the survey of `OneAnimal`. Both g0 and σ have their true values.
    Drag D along the last chart, or move the slider, to trace the likelihood of density.

    Attributes
    ----------
    controls : dict
        The slider "density", in animals per hectare.
    n : int
        The number of animals that the survey detected.
    esa : float
        The effective sampling area, in hectares.
    probability : float
        The probability of detecting exactly `n` animals, at the current density.
    centres : ndarray
        The activity centres on the map, as (animals, 2), in metres.
    detected : ndarray of bool
        Whether each of those animals is detected.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Thinning()
    >>> explorer.controls["density"].value = 9.7
    >>> round(explorer.probability, 3)
    0.05
    """

    def __init__(self) -> None:
        super().__init__()
        self.n = camera_survey().n_animals
        self.esa = effective_sampling_area(CAMERAS, TRUE_DETECTION, MASK, OCCASIONS)
        self._rng = np.random.default_rng(0)
        self._arrivals: list[FloatArray] = []
        self._tried: set[float] = set()
        self._populate()
        self._map = Canvas(290)
        self._counts, self._curve = Chart(300, 290), Chart(300, 290)
        self._map.frame(MASK.bounds, "Map of simulated activity centres, detected and missed.")
        p = detection_probability(CAMERAS, TRUE_DETECTION, MASK, OCCASIONS)
        self._map.shade(MASK, p, "p(x), 0 to 1")
        self._curve.axes(
            ("Density D (per ha)", (LOWEST - 0.5, HIGHEST + 0.5)),
            (f"Probability that n = {self.n}", (0, 0.6 * TALLEST)),
            "The probability of the observed count, for each density that you have tried.",
            title="The likelihood of D",
            hint="Drag D from side to side.",
        )
        self._listen(self._curve, lambda gesture: self._set(density=gesture.x))
        self._add_slider("density", "Density D (per ha)", 5, LOWEST, HIGHEST, 0.1)
        top = row(
            self._button("New population", self.new_population), column(self.controls["density"])
        )
        self._start(top, self._facts, row(self._map, self._counts, self._curve))

    def new_population(self) -> None:
        """Simulate another population at the same density, and survey it.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Thinning()
        >>> before = int(explorer.detected.sum())
        >>> explorer.new_population()
        >>> before, int(explorer.detected.sum())
        (36, 33)
        """
        with self._change():
            self._populate()

    def _populate(self) -> None:
        """Give each animal a density at which it arrives, so that a drag only adds or removes."""
        self._xy = simulate_population(MASK, HIGHEST, seed=self._rng)
        self._arrival = self._rng.uniform(0, HIGHEST, len(self._xy))
        p = detection_probability(CAMERAS, TRUE_DETECTION, self._xy, OCCASIONS)
        self._seen = self._rng.random(len(p)) < p
        self._arrivals = [*self._arrivals, self._arrival[self._seen]][-REMEMBERED:]

    def _refresh(self) -> None:
        density = self.controls["density"].value
        present, expected = self._arrival < density, density * self.esa
        self.centres, self.detected = self._xy[present], self._seen[present]
        self.probability = float(count_probability(self.n, expected))
        self._map.layers = [
            detector_markers("Camera", CAMERAS, size=2.5),
            markers("Missed", self.centres[~self.detected], "hollow centre", MUTED, size=2.5),
            markers("Detected", self.centres[self.detected], "centre", "ink", size=3),
        ]
        self._draw_counts(density, expected)
        self._tried.add(density)
        traced = np.linspace(min(self._tried), max(self._tried), 80)
        self._curve.layers = [
            curve("_Traced", traced, count_probability(self.n, traced * self.esa), CAPTURE),
            handle("D", (density, self.probability), CAPTURE),
        ]
        small = self.probability < 0.0001
        self._show_facts(
            ("Detected on this map", f"{self.detected.sum()} of {len(self.centres)} animals"),
            ("ESA", f"{self.esa:.2f} ha"),
            ("Expected n = D × ESA", f"{expected:.1f} animals"),
            (
                f"Probability that n = {self.n}",
                "below 0.0001" if small else f"{self.probability:.4f}",
            ),
        )

    def _draw_counts(self, density: float, expected: float) -> None:
        tally = Counter(int((arrival < density).sum()) for arrival in self._arrivals)
        piles = [(n, 0.002 + 0.003 * up) for n, times in tally.items() for up in range(times)]
        heights = count_probability(COUNTS, expected)
        self._counts.axes(
            ("Animals detected, n", (0, COUNTS[-1])),
            ("Probability", (0, TALLEST)),
            f"The Poisson distribution of the count, whose mean is {expected:.1f}.",
            title="Possible counts at this density",
        )
        self._counts.layers = [
            bars("Poisson", COUNTS - 0.5, COUNTS + 0.5, heights, MODEL, 0.45),
            markers("Simulated", piles, "centre", "ink", size=3),
            curve(f"Observed, {self.n}", self.n, [0, TALLEST], CAPTURE, width=1, dashed=True),
            curve("_Observed", self.n, [0, self.probability], CAPTURE, width=4),
        ]
