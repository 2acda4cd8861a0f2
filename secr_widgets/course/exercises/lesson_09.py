"""Exercises of lesson 09, Searching areas and transects."""

from functools import cache

import numpy as np

from secr_widgets.course.exercise import Exercise
from secr_widgets.engine.data.shapes import polygons
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.fitting import fit
from secr_widgets.inference.results.fit import Fit


@cache
def _verge() -> Fit:
    roadside = polygons([[(0, 0), (400, 0), (400, 50), (0, 50)]])
    truth = Detection("HHN", lambda0=1, sigma=20)
    return fit(simulate_survey(roadside, truth, 5, density=10, seed=4), buffer=100, warn=False)


EXERCISES = [
    Exercise(
        name="verge_density",
        kind="library",
        solution=lambda: _verge().estimates["estimate"]["D"],
        tolerance=0.01,
        mistakes={
            "That is n ÷ plot area, which counts the neighbours as residents.": lambda: (
                _verge().survey.n_animals / 2
            ),
            "That is the ESA, in hectares. Density is n divided by the ESA.": lambda: _verge().esa,
        },
        nudge="You fit a search with sw.fit, in the same way as any other survey.",
        hint='Call sw.fit(verge, buffer=100), and read fit.estimates.loc["D", "estimate"].',
        praise="The verge covers 2 ha, but its ESA is about 4 ha. The true density is 10 per ha.",
    ),
    Exercise(
        name="borrowed_lambda0",
        kind="fault",
        solution=lambda: ("A", "Y"),
        replies={
            "B": "The fit gives no warning, but compare her density with the one that you found.",
            "C": "If cues were really that rare, the search would have missed most of the animals. "
            "Would the model then add many unseen animals to the count, or few?",
            "X": "Density and σ describe the animals, but λ0 also depends on the detector type.",
            "Z": "A pixel contains only 4% of a home range, and a polygon's λ0 covers all of it.",
        },
        nudge="Compare her estimates of D and λ0 with those from your own fit of the verge.",
        hint="Your fit found λ0 near 1. What does a much smaller λ0 do to p(x) and to the ESA?",
        praise="Her small λ0 tells the model that most animals were missed. Her ESA is therefore "
        "about a tenth of yours, and her density is about ten times too high.",
    ),
    Exercise(
        name="cues_in_plot",
        retired=True,
        solution=lambda x, y, side, lambda0: (
            lambda0 * np.mean((x >= 0) & (x <= side) & (y >= 0) & (y <= side))
        ),
        cases=[
            (np.array([10.0, 50, 120, -5]), np.array([10.0, 130, 40, 20]), 100, 2),
            (np.array([5.0, 20, 30, 70, 9]), np.array([-8.0, 15, 45, 10, 60]), 50, 0.5),
        ],
        mistakes={
            "That is the overlap. Multiply it by lambda0 to get cues.": (
                lambda x, y, side, lambda0: np.mean((x >= 0) & (x <= side) & (y >= 0) & (y <= side))
            ),
            "That counts positions. The overlap is a share of them: use np.mean.": (
                lambda x, y, side, lambda0: (
                    lambda0 * np.sum((x >= 0) & (x <= side) & (y >= 0) & (y <= side))
                )
            ),
            "A position must be within the plot both ways at once: join the tests with &, not |.": (
                lambda x, y, side, lambda0: (
                    lambda0 * np.mean(((x >= 0) & (x <= side)) | ((y >= 0) & (y <= side)))
                )
            ),
            "The plot has four edges. Positions below 0 are outside it too.": (
                lambda x, y, side, lambda0: lambda0 * np.mean((x <= side) & (y <= side))
            ),
        },
        hint="Test that x and y both lie from 0 to side, take the mean, and multiply by lambda0.",
        praise="The library finds the same share exactly, for a plot of any shape.",
    ),
    Exercise(
        name="search_esa",
        retired=True,
        solution=lambda h, K, a: a * np.sum(1 - np.exp(-K * h)),
        cases=[(np.array([1.0, 0.5, 0.0]), 2, 0.25), (np.array([0.3, 0.2, 0.05, 0.01]), 5, 0.04)],
        mistakes={
            "That adds up cues, and one animal can leave many. Use p = 1 - exp(-K * h).": (
                lambda h, K, a: a * np.sum(K * h)
            ),
            "That is for one occasion. Over K occasions, K * h cues are expected.": (
                lambda h, K, a: a * np.sum(1 - np.exp(-h))
            ),
            "exp(-K * h) is the probability of finding no cue. Take it from 1.": (
                lambda h, K, a: a * np.sum(np.exp(-K * h))
            ),
            "That is in cells. Multiply by a, the area of a cell.": (
                lambda h, K, a: np.sum(1 - np.exp(-K * h))
            ),
        },
        hint="Find p = 1 - exp(-K * h) for each cell, add them up, and multiply by a.",
        praise="Only h is new: from there on, a search is like any other survey.",
    ),
    Exercise(
        name="pixel_lambda0",
        retired=True,
        solution=lambda lambda0, sigma, spacing: lambda0 * spacing**2 / (2 * np.pi * sigma**2),
        cases=[(1, 20, 10), (5, 50, 20), (0.13, 18.5, 15)],
        mistakes={
            "A pixel's area is spacing**2.": (
                lambda lambda0, sigma, spacing: lambda0 * spacing / (2 * np.pi * sigma**2)
            ),
            "The volume under a half-normal is 2 * pi * sigma**2, twice the area of a circle.": (
                lambda lambda0, sigma, spacing: lambda0 * spacing**2 / (np.pi * sigma**2)
            ),
            "That is the pixel's share of the range. Multiply it by lambda0.": (
                lambda lambda0, sigma, spacing: spacing**2 / (2 * np.pi * sigma**2)
            ),
        },
        hint="Divide the pixel's area by 2 * np.pi * sigma**2, with brackets; multiply by lambda0.",
        praise="The same animals and the same search, counted over a smaller piece of ground.",
    ),
]
