"""Exercises of lesson 15, Check it, compare it, report it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise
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


def _draw_declines(function: Callable[..., Any], ax: Any) -> None:
    truths = [20, 50, 80]
    least, most = np.transpose([function(_study(1 - fall / 100)) for fall in truths])
    ax.vlines(truths, least, most, color=style.ESTIMATE, lw=4, label="Your interval")
    ax.plot(truths, truths, "o", color=style.TRUTH, label="Truth")
    ax.axhline(0, color=style.MUTED, ls=":")
    ax.set(xlabel="True decline (%)", ylabel="Decline (%)", title="Three reserves")
    ax.legend(frameon=False)


EXERCISES = [
    Exercise(
        name="failed_check",
        kind="fault",
        solution=lambda: ("C", "X"),
        replies={
            "A": "That would show by animal. Which of the four has the smallest p?",
            "B": "That would show by detector. Look at the plot by occasion.",
            "Z": "h2 is for animals that differ. Here something happened to the snags.",
            "Y": "The buffer is about space, and this fault is in time.",
        },
        nudge="See which of the four comparisons fails, and look at its plot.",
        hint="One occasion has no detections at all. Were the snags working?",
        praise="Look for a fault in the data before you add a parameter to explain it.",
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
            "That is before over after. Name the later session first.": lambda survey: tuple(
                100 * (1 - _limits(survey, ("before", "after")))
            ),
            "Those are shares. Multiply by 100.": lambda survey: tuple(1 - _limits(survey)),
            "That is what remains. The decline is 1 minus the ratio.": lambda survey: tuple(
                100 * _limits(survey)[::-1]
            ),
        },
        nudge="Get the ratio's interval first. Which of its ends is the smaller decline?",
        hint='Fit model={"D": "session"}. Then least is 100 * (1 - ratio["ucl"].item()).',
        praise="A manager can act on that. A negative decline would be a rise.",
        tolerance=1e-2,
        picture=_draw_declines,
    ),
]
