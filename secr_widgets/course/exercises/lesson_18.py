"""Exercises of lesson 18, Who is that?"""

from functools import cache
from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.identities import Identities
from secr_widgets.engine.simulation.misidentify import misidentify
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.plots.style import MODEL

LEFT = ["left", "both"]


@cache
def _pictures() -> Identities:
    stations, bobcat = grid(8, 8, 1000, detector="proximity"), Detection(g0=0.15, sigma=700)
    survey = simulate_survey(stations, bobcat, 8, density=0.004, seed=1)
    return misidentify(survey, one_flank=0.8, mothers=0.3, seed=1)


def _count(**kept: Any) -> int:
    return _pictures().keep(**kept).survey.n_animals


def _draw_wrong_samples(function: Any, ax: Any) -> None:
    loci = np.arange(1, 21)
    for error, style in ((0.033, "-"), (0.01, "--")):
        shares = [function(error, int(count)) for count in loci]
        ax.plot(loci, shares, style, color=MODEL, label=f"{error:.1%} wrong per locus")
    ax.set(xlabel="Loci", ylabel="Proportion of samples that are wrong", xticks=[1, 5, 10, 15, 20])
    ax.legend(frameon=False)


EXERCISES = [
    Exercise(
        name="left_adults",
        kind="library",
        solution=lambda: _count(flank=LEFT, age="adult"),
        mistakes={
            "That still counts the kittens. Choose an age too.": lambda: _count(flank=LEFT),
            "That still counts right flanks as separate animals. Choose the flanks too.": lambda: (
                _count(age="adult")
            ),
            'A picture of both flanks also shows the left one, so keep "both" too.': lambda: _count(
                flank="left", age="adult"
            ),
        },
        nudge="One call of keep can take both a list of flanks and an age.",
        hint='Call pictures.keep(flank=["left", "both"], age="adult"), and count the animals of '
        "its survey.",
        praise="Each of these names belongs to a different adult. A few adults are missing, "
        "because only their right flanks were photographed, and the model allows for them. Now "
        "compare density(kept), which is 51, with density(pictures), which is 102. The truth "
        "is 40.",
    ),
    Exercise(
        name="wrong_samples",
        solution=lambda error, loci: 1 - (1 - error) ** loci,
        cases=[(0.033, 8), (0.2, 10), (0.5, 1)],
        mistakes={
            "Adding the probabilities counts a sample twice if it has two errors, and can give "
            "more than 1.": lambda error, loci: error * loci,
            "That is the probability that every locus is right.": lambda error, loci: (
                (1 - error) ** loci
            ),
            "That is the probability that every locus is wrong, but one is enough.": (
                lambda error, loci: error**loci
            ),
        },
        nudge="What must happen at every locus for the whole genotype to be right?",
        hint="One locus is right with probability 1 - error. Find the probability that all of "
        "them are right, and subtract it from 1.",
        praise="With 8 loci, 24% of the samples are wrong, and with 16 loci, 42% are. This is why "
        "more loci make dropout worse if genotypes must match exactly.",
        picture=_draw_wrong_samples,
    ),
    Exercise(
        name="laboratory_plan",
        kind="judgement",
        solution=lambda: ("C", "X"),
        replies={
            "A": "With only 3 loci, different bobcats share a genotype, however often you read it.",
            "B": "Each locus is read only once, so every extra locus is another chance for "
            "dropout to spoil an exact match and make a false animal.",
            "Y": "Splitting and merging have different causes, so there is no reason for them to "
            "cancel. With real data you could not tell whether they had.",
            "Z": "More loci prevent merging, but they do not correct a locus that was misread.",
        },
        nudge="A plan must prevent two different errors. Try each plan in the explorer.",
        hint="Which control stopped animals from being merged, and which stopped them from being "
        "split?",
        praise="In a real study, first genotype some samples several times to measure the rate of "
        "dropout. Then simulate your plan with sw.misidentify before you pay for the rest. It "
        "gives the best case, so a real study needs more loci and readings than it suggests.",
    ),
]
