"""Exercises of lesson 07, Expected sample size."""

import numpy as np

from secr_widgets.course.exercise import Exercise
from secr_widgets.design.design import Design
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.detection.functions import Detection


def _next_door(nights: int = 4, density: float = 5) -> Design:
    return Design(grid(7, 7, 40), density, Detection("HN", g0=0.2, sigma=25), nights)


def _fewest_nights() -> int:
    return next(nights for nights in range(2, 16) if _next_door(nights).rse <= 0.15)


EXERCISES = [
    Exercise(
        name="recaptures_next_door",
        kind="library",
        solution=lambda: _next_door().expected.r,
        tolerance=0.01,
        mistakes={
            "That is E(n), the animals. Ask for expected.r.": lambda: _next_door().expected.n,
            "That is E(m), which counts only the recaptures at another trap.": lambda: (
                _next_door().expected.m
            ),
            "That is for 5 nights. Give occasions=4.": lambda: _next_door(nights=5).expected.r,
            "That is for 8 mice per hectare. The meadow next door has 5.": lambda: (
                _next_door(density=8).expected.r
            ),
        },
        nudge="Copy the line that makes design. Which of its numbers are different next door?",
        hint="Give sw.Design the new grid, density and occasions, and read its expected.r.",
        praise="You can expect about 26 recaptures, and you know that before you set a trap.",
    ),
    Exercise(
        name="fewest_nights",
        kind="library",
        solution=_fewest_nights,
        mistakes={
            "That number of nights falls just short, because the RSE is still above 15%.": lambda: (
                _fewest_nights() - 1
            ),
            "That meets the target, but so do fewer nights.": lambda: _fewest_nights() + 1,
        },
        nudge="The loop above changes the number of arrays. What should your loop change?",
        hint="Print replace(next_door, occasions=S).rse for each S, and find the first below 0.15.",
        praise="More nights would add little, because E(n) is now the smaller of the two counts.",
    ),
    Exercise(
        name="rescue_a_plan",
        kind="judgement",
        solution=lambda: ("B", "X"),
        replies={
            "A": "The extra nights mostly catch the same mice, so the RSE falls only to 17%.",
            "C": "At 150 m you can expect no movements, so you could not estimate σ.",
            "Y": "This plan expects 84 recaptures and far fewer animals, so it has some to spare.",
            "Z": "The same effort can give very different precision, as it did in plans A and B.",
        },
        nudge="Make the plan with sw.Design, and look at its expected counts.",
        hint="Compare E(n) with E(r). Then try each change, and look at its rse and its E(m).",
        praise="The wider grid reaches more mice, so the RSE falls from 18% to 11%.",
    ),
    Exercise(
        name="expected_recaptures",
        retired=True,
        solution=lambda D, a, p, c: D * a * np.sum(c - p),
        cases=[
            (8, 0.5, np.array([0.9, 0.5, 0.1]), np.array([2.0, 0.65, 0.1])),
            (3, 0.25, np.array([0.2, 0.95, 0.7, 0.4]), np.array([0.22, 2.3, 1.1, 0.5])),
        ],
        mistakes={
            "That is every detection. An animal's first is not a recapture: take away p.": (
                lambda D, a, p, c: D * a * np.sum(c)
            ),
            "Not every animal has a first detection. Take away its probability p, rather than 1.": (
                lambda D, a, p, c: D * a * np.sum(c - 1)
            ),
            "That is E(n), the first detections. Recaptures are all the others: c - p.": (
                lambda D, a, p, c: D * a * np.sum(p)
            ),
            "D is per hectare. A cell holds D * a animals.": lambda D, a, p, c: D * np.sum(c - p),
            "Every cell adds its own animals, so use sum, not mean.": (
                lambda D, a, p, c: D * a * np.mean(c - p)
            ),
        },
        hint="A cell holds D * a animals, and each gives c - p recaptures. Add over the cells.",
        praise="Animals in the cell, times what each contributes, added over the mask.",
    ),
    Exercise(
        name="rule_of_thumb",
        retired=True,
        solution=lambda n, r: 1 / np.sqrt(np.minimum(n, r)),
        cases=[(100, 25), (16, 80), (np.array([20.0, 45, 90]), np.array([70.0, 50, 4]))],
        mistakes={
            "That uses the animals alone. When recaptures are fewer, they set the limit.": (
                lambda n, r: 1 / np.sqrt(n)
            ),
            "That uses the recaptures alone. When animals are fewer, they set the limit.": (
                lambda n, r: 1 / np.sqrt(r)
            ),
            "The scarcer count sets the limit: use np.minimum.": (
                lambda n, r: 1 / np.sqrt(np.maximum(n, r))
            ),
            "Plenty of one cannot make up for a lack of the other, so do not add them.": (
                lambda n, r: 1 / np.sqrt(n + r)
            ),
            "The square root is missing.": lambda n, r: 1 / np.minimum(n, r),
            "Return a fraction, such as 0.2, rather than a percentage.": (
                lambda n, r: 100 / np.sqrt(np.minimum(n, r))
            ),
        },
        hint="Take np.minimum(n, r), then its square root, then one over that.",
        praise="For an RSE of 20% you need 25 of each, and for 10% you need 100 of each.",
    ),
    Exercise(
        name="arrays_needed",
        retired=True,
        solution=lambda rse, target: np.ceil((rse / target) ** 2),
        cases=[(0.25, 0.1), (0.18, 0.15), (0.31, 0.08), (0.12, 0.2), (0.5, 0.25)],
        mistakes={
            "The RSE falls with the square root of the number of arrays, so square the ratio.": (
                lambda rse, target: np.ceil(rse / target)
            ),
            "You cannot set part of an array. Round up with np.ceil.": (
                lambda rse, target: (rse / target) ** 2
            ),
            "Rounding down misses the target. Always round up, with np.ceil.": (
                lambda rse, target: np.floor((rse / target) ** 2)
            ),
            "Adding 1 gives one too many when the target is met exactly. Use np.ceil.": (
                lambda rse, target: np.floor((rse / target) ** 2) + 1
            ),
            "The ratio is upside down: a smaller target needs more arrays.": (
                lambda rse, target: np.ceil((target / rse) ** 2)
            ),
        },
        hint="Solve target = rse / sqrt(arrays) for arrays, and round up with np.ceil.",
        praise="Half the RSE takes four times the fieldwork.",
    ),
]
