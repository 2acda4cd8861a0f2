"""Exercises of lesson 17, Landscapes."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise
from secr_widgets.inference.fitting import fit
from secr_widgets.io.practice.martens import layout, simulate

PLANTED = 500
"""In hectares."""


@cache
def _densities() -> tuple[float, float]:
    """The fitted density per hectare on open moor, and in a wood."""
    model = {"D": "forest", "resistance": "rugged"}
    full = fit(simulate(7), "HHN", mask=layout()[1], distance="path", model=model, warn=False)
    moor, ratio = np.exp(full.coefficients["estimate"][["D", "D.forest"]])
    return float(moor), float(moor * ratio)


def _cost_curve(function: Callable[..., Any], ax: Any) -> None:
    resistances = np.linspace(1, 6, 51)
    ax.plot(resistances, [function(600, 300, each, 1500) for each in resistances])
    ax.set(xlabel="Resistance of the ridge", ylabel="Least cost")


EXERCISES = [
    Exercise(
        name="least_cost",
        kind="formula",
        solution=lambda level, ridge, resistance, detour: min(level + ridge * resistance, detour),
        cases=[(600, 300, 4, 1500), (600, 300, 2, 1500), (200, 100, 5, 2000)],
        mistakes={
            "That is the cost of the direct path. The detour is sometimes cheaper.": (
                lambda level, ridge, resistance, detour: level + ridge * resistance
            ),
            "Only the metres of ridge are multiplied by its resistance.": (
                lambda level, ridge, resistance, detour: min((level + ridge) * resistance, detour)
            ),
            "That is the shortest length. Multiply the metres of ridge by their resistance.": (
                lambda level, ridge, resistance, detour: min(level + ridge, detour)
            ),
        },
        nudge="Work out the cost of each path separately. Which one does the model use?",
        hint="The direct path costs level + ridge * resistance, and the other costs detour.",
        praise="The picture is for the two paths of section 1. Above a resistance of 3, the cost "
        "stops rising. Data can therefore show that a barrier is strong, but often not how strong.",
        picture=_cost_curve,
    ),
    Exercise(
        name="planted_wood",
        kind="library",
        solution=lambda: PLANTED * (_densities()[1] - _densities()[0]),
        mistakes={
            "That is the number in the new wood. Subtract those that lived on the moor.": lambda: (
                PLANTED * _densities()[1]
            ),
            "That is the gain on one hectare. Multiply it by the area.": lambda: (
                _densities()[1] - _densities()[0]
            ),
            "np.exp(slope) is a ratio of two densities. A density needs the intercept too.": (
                lambda: PLANTED * _densities()[1] / _densities()[0]
            ),
        },
        nudge="Find the density with forest = 0, and then with forest = 1.",
        hint="D is np.exp(intercept) on the moor, and np.exp(intercept + slope) in a wood. "
        "Multiply their difference by 500.",
        praise="The model predicts about 11 more martens. The ratio of wood to moor has a wide "
        "confidence interval, so this figure is uncertain too. Give both that uncertainty and the "
        "assumptions when you report it.",
        tolerance=1e-2,
    ),
    Exercise(
        name="forest_report",
        kind="judgement",
        solution=lambda: ("B", "Y"),
        replies={
            "A": "That may be true, but a survey with even density can give the same result if "
            "martens are easier to detect in woods.",
            "C": "The model with forest fits better, so the records differ between the habitats. "
            "The report cannot show why, but it gives no evidence that forest has no effect.",
            "X": "Smaller cells would give the same model more exactly, but it would still have "
            "only one way to explain the records.",
            "Z": "With no cameras on the moor, they could no longer compare the two habitats.",
        },
        nudge="Which explanations did the authors allow their models to give?",
        hint="In section 4, what did the density model report when only detection differed?",
        praise="AIC can choose only among the models that were fitted. If the effect on density "
        "remains when forest may also affect detection and movement, it is more convincing.",
    ),
]
