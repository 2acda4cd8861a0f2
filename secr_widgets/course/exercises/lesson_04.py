"""Exercises of lesson 04, Spatial recaptures."""

from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.results.centres import centre_posterior
from secr_widgets.plots import style


def _corner_centre(K: int) -> Any:
    cameras = grid(4, 4, 50, "proximity")
    mask, possum = make_mask(cameras, 120), Detection("HN", g0=0.3, sigma=25)
    return centre_posterior(cameras, possum, mask, K, [(1, "1")]) @ mask.xy


def _draw_history(function: Function, ax: Any) -> None:
    cameras, side = grid(4, 4, 50).xy, np.arange(-48, 200, 4)
    cells = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    g = 0.3 * np.exp(-np.sum((cameras[:, None] - cells) ** 2, axis=2) / (2 * 25**2))
    y = np.isin(np.arange(16), [5, 6, 9]).astype(int)
    P = np.reshape(function(g, y[:, None], 5), (len(side), -1))
    ax.imshow(P, style.RAMPS["posterior"], origin="lower", extent=(-50, 198, -50, 198))
    style.mark(ax, "detector", cameras)
    style.mark(ax, "capture", cameras[y > 0], 9)
    ax.set(xlabel="x (m)", ylabel="y (m)", title="Your P(x), for three captures")


def _draw_retreat(function: Function, ax: Any) -> None:
    style.mark(ax, "detector", grid(2, 2, 50).xy, 7)
    style.mark(ax, "capture", (0, 0), 9)
    for S in (1, 5, 20, 60):
        centre = np.asarray(function(S))
        style.mark(ax, "estimate", centre, 7)
        ax.annotate(f"S = {S}", centre, (8, -6), textcoords="offset points", color=style.INK)
    ax.margins(0.2)
    ax.set(
        xlabel="x (m)",
        ylabel="y (m)",
        aspect="equal",
        title="More misses move the estimate outwards",
    )


EXERCISES = [
    Exercise(
        name="history_chance",
        solution=lambda g, y, K: np.prod(g**y * (1 - g) ** (K - y), axis=0),
        cases=[
            (np.array([[0.5, 0.3, 0.1], [0.2, 0.4, 0.6]]), np.array([[1], [0]]), 2),
            (np.array([[0.6, 0.2], [0.3, 0.5], [0.1, 0.4]]), np.array([[2], [1], [0]]), 3),
        ],
        mistakes={
            "You used only the captures. Each miss also counts, with probability 1 - g.": (
                lambda g, y, K: np.prod(g**y, axis=0)
            ),
            "An occasion with a capture is not also a miss. Subtract y from the occasions.": (
                lambda g, y, K: np.prod(g**y * (1 - g) ** K, axis=0)
            ),
            "All of these things happened, so multiply over the detectors; do not add.": (
                lambda g, y, K: np.sum(g**y * (1 - g) ** (K - y), axis=0)
            ),
            "You multiplied across cells. The detectors are the rows: use axis=0.": (
                lambda g, y, K: np.prod(g**y * (1 - g) ** (K - y), axis=1)
            ),
        },
        hint="Each detector gives g**y for its captures, times (1 - g) to the power of its number "
        "of misses. Multiply those down each column.",
        praise="You now have the probability of a history for every possible activity centre.",
        nudge="At each detector, every occasion is a capture or a miss. Have you included both?",
        picture=_draw_history,
    ),
    Exercise(
        name="estimate_centre",
        solution=lambda P, x: np.sum(P * x) / np.sum(P),
        cases=[
            (np.array([0.01, 0.03, 0.0]), np.array([0.0, 20, 40])),
            (np.array([0.2, 0.1, 0.05, 0.05]), np.array([-30.0, 0, 30, 90])),
        ],
        mistakes={
            "P does not add up to 1. Divide it by its sum first.": lambda P, x: np.sum(P * x),
            "That is the middle of the mask. Weight each x by its posterior.": (
                lambda P, x: np.mean(x)
            ),
            "The weights already add up to 1, so use sum, not mean.": (
                lambda P, x: np.mean(P * x) / np.sum(P)
            ),
            "That is the likeliest cell. We want the mean over all the cells.": (
                lambda P, x: x[np.argmax(P)]
            ),
        },
        hint="The posterior is P / np.sum(P). Multiply it by x, and add up.",
        praise="That is the posterior mean: the explorer's purple dot.",
        retired=True,
    ),
    Exercise(
        name="animals_that_moved",
        solution=lambda y: np.sum(np.sum(y > 0, axis=1) >= 2),
        cases=[
            (np.array([[3, 0, 0], [1, 1, 0], [0, 0, 1]]),),
            (np.array([[1, 2, 1, 0], [0, 4, 0, 0], [0, 1, 0, 1], [2, 0, 0, 0], [0, 0, 1, 0]]),),
        ],
        mistakes={
            "That includes animals recaptured at one detector. Count detectors with y > 0.": (
                lambda y: np.sum(np.sum(y, axis=1) >= 2)
            ),
            "That counts busy detectors. Each animal is a row: use axis=1.": (
                lambda y: np.sum(np.sum(y > 0, axis=0) >= 2)
            ),
            "That is every animal. A movement needs at least two detectors.": lambda y: len(y),
        },
        hint="Count the detectors with y > 0 in each row, then the rows with two or more.",
        praise="Count these first in any new survey: σ rests on them.",
        retired=True,
    ),
    Exercise(
        name="corner_centre",
        kind="library",
        solution=_corner_centre,
        cases=[(20,), (3,)],
        mistakes={
            "That always uses 20 nights. Use your function's argument.": lambda K: _corner_centre(
                20
            ),
            "That is x alone. Return both x and y.": lambda K: _corner_centre(K)[0],
        },
        nudge="You have a weight for each cell. How did we turn weights into a centre above?",
        hint="The weighted mean of the cells' positions is posterior @ mask.xy.",
        praise="The more nights it is missed, the farther from the grid it probably lives.",
        tolerance=1e-2,  # Any mask that is wide and fine enough will do.
        picture=_draw_retreat,
    ),
    Exercise(
        name="useless_survey",
        kind="fault",
        solution=lambda: "B",
        replies={
            "A": "It has the fewest animals, but look at where they were recaptured.",
            "C": "It is the shortest, but some of its animals were caught in two places.",
        },
        nudge="Which kind of recapture tells you how far an animal moves?",
        hint="Compare each survey's n_movements, or draw it with plot().",
        praise="It has the most animals and the most recaptures, but not one movement.",
    ),
]
