"""Exercises of lesson 00, Start here."""

from collections.abc import Callable
from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise
from secr_widgets.engine.simulation.live import LiveSurvey
from secr_widgets.plots import style


def _catch(seed: int, nights: int, n_animals: int = 100) -> tuple[int, int]:
    live = LiveSurvey(seed=seed, n_animals=n_animals)
    live.step(nights)
    return live.survey.n_animals, live.survey.n_detections


def _draw_catch(function: Callable[..., Any], ax: Any) -> None:
    nights = [1, 2, 5, 10, 15, 20]
    individuals, captures = np.transpose([function(7, k) for k in nights])
    ax.plot(nights, captures, "o-", color=style.CAPTURE, label="Captures")
    ax.plot(nights, individuals, "o-", color=style.MODEL, label="Individuals M")
    ax.set(xlabel="Nights", ylabel="Number", xticks=nights, title="Your survey, night by night")
    ax.legend(frameon=False)


EXERCISES = [
    Exercise(
        name="true_density",
        solution=lambda: 10 / 2**2,
        mistakes={
            "You divided by the length of a side. Divide by the area.": lambda: 10 / 2,
            "That is km² per animal. Turn the fraction over.": lambda: 2**2 / 10,
            "Animals live all over the arena, not only in the study area.": lambda: 10 / 1.2**2,
        },
        hint="Divide the number of animals by the arena's area in km².",
        praise="2.5 animals per km² is what a survey of this arena tries to find out.",
        nudge="How many square kilometres does the arena cover?",
        kind="formula",
    ),
    Exercise(
        name="count_animals",
        solution=lambda ids: len(np.unique(ids)),
        cases=[
            (np.array(["A", "B", "A", "C", "A"]),),
            (np.array(["F", "F", "F"]),),
            (np.array(["K", "D", "B", "H"]),),
            (np.array([], dtype=str),),
        ],
        mistakes={
            "That counts captures. An animal caught three times is still one animal.": len,
            "Those are the distinct animals. Now count them with len.": np.unique,
        },
        hint="np.unique(ids) keeps one of each ID, and len counts them.",
        praise="That is M, the number of individuals.",
        retired=True,
    ),
    Exercise(
        name="survey_catch",
        kind="library",
        solution=lambda seed, nights: _catch(seed, nights),
        cases=[(7, 10), (3, 4)],
        mistakes={
            "The two are swapped: individuals first, then captures.": lambda seed, nights: _catch(
                seed, nights
            )[::-1],
            "That is always ten nights. Step on by `nights`.": lambda seed, nights: _catch(
                seed, 10
            ),
            "That is always seed 7. Pass on the `seed` given.": lambda seed, nights: _catch(
                7, nights
            ),
            "That arena has ten animals. Ask for n_animals=100.": lambda seed, nights: _catch(
                seed, nights, 10
            ),
        },
        nudge="The cell above runs one such survey. Which of its numbers should now vary?",
        hint="Make sw.LiveSurvey(seed=seed, n_animals=100), step it, and read its survey.",
        praise="Captures climb steadily, while individuals level off.",
        picture=_draw_catch,
    ),
]
