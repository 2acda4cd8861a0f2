"""Exercises of lesson 15, Check it, compare it, report it."""

from dataclasses import replace
from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.fitting import fit
from secr_widgets.plots import style


def _study(ratio: float) -> Survey:
    rng, snags = np.random.default_rng(1), grid(8, 8, 450, "proximity")
    quoll = Detection("HHN", lambda0=0.15, sigma=250)
    return Survey(
        tuple(
            replace(simulate_survey(snags, quoll, 8, density=D, seed=rng).session(), name=name)
            for name, D in [("before", 0.05), ("after", 0.05 * ratio)]
        )
    )


def _limits(survey: Survey, sessions: tuple[str, str] = ("after", "before")) -> FloatArray:
    """The upper and lower limits of the ratio."""
    ratio = fit(survey, "HHN", model={"D": "session"}, warn=False).density_ratio(*sessions)
    return np.array([ratio["ucl"].item(), ratio["lcl"].item()])


def _draw_declines(function: Function, ax: Any) -> None:
    truths = [20, 50, 80]
    least, most = np.transpose([function(_study(1 - fall / 100)) for fall in truths])
    ax.vlines(truths, least, most, color=style.ESTIMATE, lw=4, label="Your 95% CI")
    ax.plot(truths, truths, "o", color=style.TRUTH, label="Truth")
    ax.axhline(0, color=style.MUTED, ls=":")
    ax.set(xlabel="True decline (%)", ylabel="Decline (%)", title="Three simulated studies")
    ax.legend(frameon=False)


EXERCISES = [
    Exercise(
        name="failed_check",
        kind="fault",
        solution=lambda: ("C", "X"),
        replies={
            "A": "Shy quolls would not make the occasions uneven. Which p-value is the smallest?",
            "B": "That would make the counts uneven by detector. Look at the plot by occasion.",
            "Z": "h2 is for animals that differ. Here, something happened to all the snags.",
            "Y": "A wider buffer adds distant activity centres. It cannot explain a gap in time.",
        },
        nudge="Find which of the eight statistics has the smallest p-value, and look at its plot.",
        hint="One occasion has no detections at all. Could the snags have worked on that occasion?",
        praise="A usage of zero tells the model that nothing could be detected on that occasion. "
        "The one fault disturbed other statistics too, so look for a cause in the field records "
        "before you add a parameter.",
    ),
    Exercise(
        name="decline",
        kind="library",
        solution=lambda survey: tuple(100 * (1 - _limits(survey))),
        cases=[(_study(0.4),)],
        mistakes={
            "The smallest decline comes from the ratio's upper limit.": lambda survey: tuple(
                100 * (1 - _limits(survey)[::-1])
            ),
            "You have divided before by after. Name the later session first.": lambda survey: tuple(
                100 * (1 - _limits(survey, ("before", "after")))
            ),
            "Those are shares of 1. Multiply them by 100.": lambda survey: tuple(
                1 - _limits(survey)
            ),
            "That is what remains. The decline is 1 minus the ratio.": lambda survey: tuple(
                100 * _limits(survey)[::-1]
            ),
        },
        nudge="Find the ratio's confidence limits first. Which of them means the smaller decline?",
        hint='Fit model={"D": "session"}, and set ratio = fit.density_ratio("after", "before"). '
        'The smallest decline is then 100 * (1 - ratio["ucl"].item()).',
        praise="These are the limits to report. If the smaller one is negative, the data are also "
        "consistent with an increase.",
        tolerance=1e-2,
        picture=_draw_declines,
    ),
]
