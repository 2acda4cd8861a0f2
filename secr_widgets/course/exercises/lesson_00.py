"""Exercises of lesson 00, Start here."""

from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.engine.simulation.live import LiveSurvey
from secr_widgets.plots import style


def _catch(seed: int, nights: int, n_animals: int = 100) -> tuple[int, int]:
    live = LiveSurvey(seed=seed, n_animals=n_animals)
    live.step(nights)
    return live.survey.n_animals, live.survey.n_detections


def _draw_catch(function: Function, ax: Any) -> None:
    nights = [1, 2, 5, 10, 15, 20]
    individuals, captures = np.transpose([function(7, k) for k in nights])
    ax.plot(nights, captures, "o-", color=style.CAPTURE, label="Captures")
    ax.plot(nights, individuals, "o-", color=style.MODEL, label="Animals detected (n)")
    ax.set(xlabel="Nights", ylabel="Number", xticks=nights, title="Your survey, night by night")
    ax.legend(frameon=False)


EXERCISES = [
    Exercise(
        name="true_density",
        solution=lambda: 10 / 2**2,
        mistakes={
            "You divided by the length of a side. Divide by the area.": lambda: 10 / 2,
            "That is km² per animal. Divide the animals by the area.": lambda: 2**2 / 10,
            "Animals live all over the arena, so use its whole area.": lambda: 10 / 1.2**2,
        },
        hint="Divide the number of animals by the arena's area in km².",
        praise="The density is 2.5 per km². This is the number that a survey tries to estimate.",
        nudge="How many square kilometres does the arena cover?",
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
        praise="That is the number of different animals detected.",
        retired=True,
    ),
    Exercise(
        name="survey_catch",
        kind="library",
        solution=lambda seed, nights: _catch(seed, nights),
        cases=[(7, 10), (3, 4)],
        mistakes={
            "The two are swapped. Return the animals first.": lambda seed, nights: _catch(
                seed, nights
            )[::-1],
            "That always runs ten nights. Use live.step(nights).": lambda seed, nights: _catch(
                seed, 10
            ),
            "That always uses seed 7. Write seed=seed instead.": lambda seed, nights: _catch(
                7, nights
            ),
            "That arena has ten animals. Ask for n_animals=100.": lambda seed, nights: _catch(
                seed, nights, 10
            ),
        },
        nudge="Copy the code that ran a survey above. Which of its numbers must now vary?",
        hint="Make live = sw.LiveSurvey(seed=seed, n_animals=100), and call live.step(nights). "
        "Then read n_animals and n_detections from live.survey.",
        praise="The captures grow steadily, while the number of animals detected levels off.",
        picture=_draw_catch,
    ),
]
