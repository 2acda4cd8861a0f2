"""Exercises of lesson 01, A count is not a density."""

from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.detection.strip import strip_density
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.plots import style

_SURVEY = simulate_survey(
    grid(4, 4, 300, "proximity"), Detection(g0=0.2, sigma=150), 10, density=0.5, seed=1
)


def _densities(survey: Survey, widths: Any) -> Any:
    return np.array([100 * strip_density(survey, w) for w in widths])


def _draw_densities(function: Function, ax: Any) -> None:
    widths = np.arange(0, 501, 25)
    ax.plot(widths, function(_SURVEY, widths), color=style.ESTIMATE, label="Your estimates")
    ax.axhline(50, color=style.TRUTH, ls="--", label="True density")
    ax.set(xlabel="Strip width w (m)", ylabel="Animals per km²", ylim=(0, None))
    ax.legend(frameon=False)


EXERCISES = [
    Exercise(
        name="strip_area",
        solution=lambda side, w: side**2 + 4 * side * w + np.pi * w**2,
        cases=[(0.9, 0.2), (0.9, 0.0), (2.0, 0.5), (0.0, 1.0)],
        mistakes={
            "Your corners are square. Each should be a quarter of a circle of radius w.": (
                lambda side, w: (side + 2 * w) ** 2
            ),
            "The corners are missing: four quarter circles of radius w.": (
                lambda side, w: side**2 + 4 * side * w
            ),
            "Each corner is only a quarter of a circle, so the four make one circle.": (
                lambda side, w: side**2 + 4 * side * w + 4 * np.pi * w**2
            ),
            "That is the strip alone. Add the grid inside it.": (
                lambda side, w: 4 * side * w + np.pi * w**2
            ),
        },
        hint="Add up one square, four rectangles of side by w, and one circle of radius w.",
        praise="Notice that nothing in this area comes from the animals.",
        tolerance=5e-3,  # Its prompt quotes three figures, whose rounding is within 0.5%.
        retired=True,
    ),
    Exercise(
        name="longest_move",
        solution=lambda x, y: np.hypot(x[:, None] - x, y[:, None] - y).max(),
        cases=[
            (np.array([300.0, 0, 600, 300]), np.array([0.0, 0, 300, 600])),
            (np.array([0.0, 300, 600]), np.array([0.0, 0, 0])),
            (np.array([900.0, 900]), np.array([300.0, 300])),
        ],
        mistakes={
            "That is the distance squared. Take its square root.": (
                lambda x, y: ((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2).max()
            ),
            "That compares each capture only with the next. Compare every pair.": (
                lambda x, y: np.hypot(np.diff(x), np.diff(y)).max()
            ),
            "Those are all the distances. Return the largest.": (
                lambda x, y: np.hypot(x[:, None] - x, y[:, None] - y)
            ),
            "That is the diagonal of a box round the captures, which the animal may never have "
            "crossed. Measure between pairs of captures.": (
                lambda x, y: np.hypot(np.ptp(x), np.ptp(y))
            ),
        },
        hint="With dx = x[:, None] - x, and dy likewise, d is np.sqrt(dx**2 + dy**2).",
        praise="Averaged over the recaptured animals, this is the MMDM.",
        retired=True,
    ),
    Exercise(
        name="strip_densities",
        kind="library",
        solution=_densities,
        cases=[(_SURVEY, np.array([0.0, 200, 500])), (_SURVEY, np.array([50.0, 350]))],
        mistakes={
            "Those are per hectare. One km² holds 100 times as many.": lambda survey, widths: (
                _densities(survey, widths) / 100
            ),
            "A km² is larger than a hectare, so multiply by 100.": lambda survey, widths: (
                _densities(survey, widths) / 10_000
            ),
        },
        nudge="Call sw.strip_density once for each width. In what units is its result?",
        hint="For each width w, multiply sw.strip_density(survey, w) by 100.",
        praise="The same survey gives very different densities, depending on the width.",
        picture=_draw_densities,
    ),
    Exercise(
        name="two_reserves",
        kind="judgement",
        solution=lambda: ("C", "Y"),
        replies={
            "A": "Heath has the larger count, but did its animals come from the same area?",
            "B": "It may be, but you would need to know the area that each survey sampled.",
            "X": "The grids are equal, but they can draw animals from areas of different sizes.",
            "Z": "Counts do vary, but even exact counts would mislead here. What else differs?",
        },
        nudge="Think back to what Roaming σ did to the count.",
        hint="When animals move farther, the count rises even if the density is the same.",
        praise="Each count must be divided by the area that its own survey sampled.",
    ),
]
