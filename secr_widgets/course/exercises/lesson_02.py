"""Exercises of lesson 02, Home ranges and detection."""

from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots import style


def _radius(sigma: float) -> float:
    return Detection("HN", g0=0.2, sigma=sigma).range_radius


def _draw_curves(function: Function, ax: Any) -> None:
    d = np.linspace(0, 600, 100)
    for g0, sigma, line in [(0.2, 150, "-"), (0.4, 150, "--"), (0.2, 250, ":")]:
        label = f"g0 = {g0}, σ = {sigma} m"
        ax.plot(d, function(d, g0, sigma), line, color=style.CAPTURE, label=label)
    ax.set(xlabel="Distance d (m)", ylabel="Your g(d)")
    ax.legend(frameon=False)


def _draw_ranges(function: Function, ax: Any) -> None:
    sigmas = [50, 100, 150, 200, 300]
    bars = ax.bar(sigmas, [function(sigma) for sigma in sigmas], 35, color=style.LAND)
    ax.bar_label(bars, fmt="%.0f", color=style.INK)
    ax.set(xlabel="σ (m)", ylabel="Your 95% range (ha)", xticks=sigmas)


EXERCISES = [
    Exercise(
        name="half_normal",
        solution=lambda d, g0, sigma: g0 * np.exp(-(d**2) / (2 * sigma**2)),
        cases=[
            (np.array([0.0, 150, 300]), 0.2, 150.0),
            (np.array([5.0, 20, 45, 90]), 0.7, 25.0),
            (80.0, 1.0, 400.0),
        ],
        mistakes={
            "The 2 is missing: divide by 2 * sigma**2.": (
                lambda d, g0, sigma: g0 * np.exp(-(d**2) / sigma**2)
            ),
            "Put brackets round (2 * sigma**2), or Python multiplies by sigma**2.": (
                lambda d, g0, sigma: g0 * np.exp(-(d**2) / 2 * sigma**2)
            ),
            "Square sigma alone, and not the 2 with it.": (
                lambda d, g0, sigma: g0 * np.exp(-(d**2) / (2 * sigma) ** 2)
            ),
            "Your curve rises with distance. The minus sign goes outside the square.": (
                lambda d, g0, sigma: g0 * np.exp(d**2 / (2 * sigma**2))
            ),
            "Your curve starts at 1. Multiply it by g0.": (
                lambda d, g0, sigma: np.exp(-(d**2) / (2 * sigma**2))
            ),
        },
        hint="Square d, divide by (2 * sigma**2), change the sign, take np.exp, multiply by g0.",
        praise="This is the half-normal detection function, which every later lesson uses.",
        nudge="Try your function at d = 0. What should it give there, and far away?",
        picture=_draw_curves,
    ),
    Exercise(
        name="share_within",
        solution=lambda x, y, radius: np.mean(np.hypot(x, y) <= radius),
        cases=[
            (np.array([10.0, -80, 90, 0, -200]), np.array([20.0, 30, -90, 140, 10]), 100.0),
            (np.array([3.0, -6, 1, 0]), np.array([4.0, 8, -1, 2]), 6.0),
            (np.array([30.0, 50]), np.array([0.0, 50]), 10.0),
        ],
        mistakes={
            "That is a count. Divide by the number of positions, or use np.mean.": (
                lambda x, y, radius: np.sum(np.hypot(x, y) <= radius)
            ),
            "That is the share outside the circle. Turn the comparison round.": (
                lambda x, y, radius: np.mean(np.hypot(x, y) > radius)
            ),
            "You compared the distance squared with the radius. Take its square root.": (
                lambda x, y, radius: np.mean(x**2 + y**2 <= radius)
            ),
            "That is a percentage. Return a share, from 0 to 1.": (
                lambda x, y, radius: 100 * np.mean(np.hypot(x, y) <= radius)
            ),
        },
        hint="Find each distance d from x and y. The mean of d <= radius is the share inside.",
        praise="The mean of a row of True and False is the share that is True.",
        retired=True,
    ),
    Exercise(
        name="at_least_once",
        solution=lambda g, K: 1 - (1 - g) ** K,
        cases=[(0.2, 10), (0.5, 1), (np.array([0.0, 0.027, 1.0]), 5)],
        mistakes={
            "Probabilities do not add: K * g can pass 1. Start from the probability of a miss.": (
                lambda g, K: K * g
            ),
            "That is the probability of being missed every time. Take it from 1.": (
                lambda g, K: (1 - g) ** K
            ),
            "That is the probability of being caught on every occasion.": lambda g, K: g**K,
            "That is the probability of at least one miss. A miss has probability 1 - g.": (
                lambda g, K: 1 - g**K
            ),
        },
        hint="One miss has probability 1 - g. What is the probability of K misses in a row?",
        praise="One minus the probability of nothing but misses: lesson 03 uses this twice.",
        retired=True,
    ),
    Exercise(
        name="range_hectares",
        kind="library",
        solution=lambda sigma: np.pi * _radius(sigma) ** 2 / 10_000,
        cases=[(150.0,), (25.0,), (1000.0,)],
        mistakes={
            "That circle has radius σ, so it holds only 39% of the animal's time.": lambda sigma: (
                np.pi * sigma**2 / 10_000
            ),
            "That is in square metres. A hectare is 10,000 of them.": lambda sigma: (
                np.pi * _radius(sigma) ** 2
            ),
            "That is the radius. Now find the circle's area.": _radius,
        },
        nudge="Print the radius first. Is it what the explorer showed?",
        hint="Write range_radius with no brackets after it. Then use np.pi * radius**2 / 10_000.",
        praise="The chart shows that doubling σ makes the home range four times as large.",
        tolerance=5e-3,  # A radius of 2.45σ is right too, and gives 0.2% more.
        picture=_draw_ranges,
    ),
    Exercise(
        name="colleagues_claim",
        kind="judgement",
        solution=lambda: ("B", "Z"),
        replies={
            "A": "The value 0.2 applies to one night, at one detector, at a distance of zero.",
            "C": "That is true near the detectors. What about an animal that lives 600 m away?",
            "X": "g0 applies at distance zero, and hardly any animal lives exactly at a detector.",
            "Y": "Ten nights at 0.2 would add up to 2. The probabilities of the misses multiply.",
        },
        nudge="Think of two animals: one that lives at a camera, and one far away.",
        hint="In ten nights p was 89% for one animal and 24% for another, with the same g0.",
        praise="The animals also range well beyond 150 m, so both of the claims were wrong.",
    ),
]
