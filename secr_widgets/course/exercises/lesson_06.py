"""Exercises of lesson 06, Buffers, masks and real data."""

from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.fitting import fit
from secr_widgets.plots import style

_SURVEY = simulate_survey(
    grid(6, 6, 40, "proximity"), Detection(g0=0.2, sigma=25), 5, density=8, seed=1
)
_D = np.array([[10.0, 35, 60, 90], [50, 20, 25, 55], [95, 60, 30, 15]])
_Y = np.array([[2, 1, 0], [0, 1, 1]])


def _square(side: float) -> list[tuple[float, float]]:
    return [(0, 0), (side, 0), (side, side), (0, side)]


def _animals(survey: Survey, corners: Any) -> float:
    return float(fit(survey, warn=False).abundance(corners)["estimate"].item())


def _score(
    g0: float, sigma: float, d: Any, y: Any, K: int, a: float, *, k: int = 0, n: int = 0
) -> float:
    """`k` and `n` stand in for K in p, and for the number of animals in D, to make mistakes."""
    g = g0 * np.exp(-(d**2) / (2 * sigma**2))
    ESA = a * np.sum(1 - np.prod(1 - g, axis=0) ** (k or K))
    D = (n or len(y)) / ESA
    P = np.prod(g ** y[:, :, None] * (1 - g) ** (K - y[:, :, None]), axis=1)
    return float(np.sum(np.log(D * a * P.sum(axis=1))) - D * ESA)


def _draw_reserves(function: Function, ax: Any) -> None:
    sides = [100, 200, 400]
    names = [f"{side**2 // 10_000} ha" for side in sides]
    bars = ax.bar(names, [function(_SURVEY, _square(side)) for side in sides], color=style.ESTIMATE)
    ax.bar_label(bars, fmt="%.0f", color=style.INK)
    ax.set(xlabel="Reserve", ylabel="Your number of animals", title="One survey, three reserves")


def _draw_scores(function: Function, ax: Any) -> None:
    data, side = _SURVEY.session(), np.arange(-90, 300, 20)
    cells = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    d = np.linalg.norm(_SURVEY.detectors.xy[:, None] - cells, axis=2)
    y = np.zeros((data.n_animals, len(d)))
    np.add.at(y, (data.animal, data.detector), 1)
    sigmas = np.arange(18, 39, 2)
    ax.plot(sigmas, [function(0.2, sigma, d, y, 5, 0.04) for sigma in sigmas], color=style.MODEL)
    ax.axvline(25, color=style.TRUTH, ls="--", label="True σ")
    ax.set(xlabel="σ (m)", ylabel="Your log-likelihood", title="With g0 held at 0.2")
    ax.legend(frameon=False)


EXERCISES = [
    Exercise(
        name="wide_enough",
        solution=lambda buffer, D: buffer[1.01 * D[-1] >= D].min(),
        cases=[
            (np.array([50.0, 100, 200, 400]), np.array([2.0, 1.6, 1.51, 1.5])),
            (np.array([20.0, 40, 60, 80, 100]), np.array([14.0, 9, 8.05, 8.02, 8])),
            (np.array([1e3, 2e3, 3e3, 4e3]), np.array([0.009, 0.006, 0.00502, 0.005])),
        ],
        mistakes={
            "That is the widest buffer. Find the narrowest that will do.": (
                lambda buffer, D: buffer.max()
            ),
            "The plateau is the last density, D[-1], and not the first.": (
                lambda buffer, D: buffer[1.01 * D[0] >= D].min()
            ),
            "1% is a share of the plateau: multiply by 1.01 in place of adding 0.01.": (
                lambda buffer, D: buffer[D[-1] + 0.01 >= D].min()
            ),
        },
        hint="Keep the buffers where D <= 1.01 * D[-1], and take the smallest.",
        praise="Any buffer from there outwards gives the same answer.",
        retired=True,
    ),
    Exercise(
        name="animals_in",
        solution=lambda D, habitat, spacing: D * np.sum(habitat) * spacing**2 / 10_000,
        cases=[
            (1.5, np.array([True, True, False, True, True]), 50.0),
            (8.0, np.array([False, True, False]), 20.0),
        ],
        mistakes={
            "That area is in square metres, but D is per hectare. Divide by 10,000.": (
                lambda D, habitat, spacing: D * np.sum(habitat) * spacing**2
            ),
            "You counted the cells that are not habitat too. Use np.sum(habitat).": (
                lambda D, habitat, spacing: D * len(habitat) * spacing**2 / 10_000
            ),
            "spacing is the side of a cell. Square it for the area.": (
                lambda D, habitat, spacing: D * np.sum(habitat) * spacing / 10_000
            ),
            "That area is in km². A hectare is 10,000 m².": (
                lambda D, habitat, spacing: D * np.sum(habitat) * spacing**2 / 1_000_000
            ),
        },
        hint="One cell is spacing**2 / 10_000 hectares. Multiply by the habitat cells, and by D.",
        praise="A number of animals always belongs to a stated area.",
        retired=True,
    ),
    Exercise(
        name="animals_in_reserve",
        kind="library",
        solution=_animals,
        cases=[(_SURVEY, _square(300)), (_SURVEY, [(0, 0), (400, 0), (0, 100)])],
        mistakes={
            "That is the number on the mask. Give the corners.": lambda survey, corners: _animals(
                survey, None
            ),
        },
        nudge="Fit the survey that your function is given, then see what its abundance gives.",
        hint='Take sw.fit(survey).abundance(corners), then ["estimate"].item().',
        praise="This assumes that density is the same in the parts that you did not survey.",
        tolerance=1e-2,  # Any mask that is wide and fine enough will do.
        picture=_draw_reserves,
    ),
    Exercise(
        name="mistyped_trap",
        kind="fault",
        solution=lambda: ("T21", "y"),
        replies={"x": "Is the stray trap too far east, or too far north?"},
        nudge="Run theirs.check() first, and read its warnings.",
        hint="theirs.check() names a trap far from the rest. Find its row in their_traps.",
        praise="Its y had an extra 1 in front, so animals caught there seemed to move 1 km.",
    ),
    Exercise(
        name="my_score",
        solution=lambda g0, sigma, d, y, K, a: _score(g0, sigma, d, y, K, a),
        cases=[(0.2, 25.0, _D, _Y, 5, 0.25), (0.5, 40.0, _D, _Y[:1], 3, 2.0)],
        mistakes={
            "Your p is for one occasion. Give p_detected them all.": lambda g0, sigma, d, y, K, a: (
                _score(g0, sigma, d, y, K, a, k=1)
            ),
            "n counts animals, the rows of y, and not captures.": lambda g0, sigma, d, y, K, a: (
                _score(g0, sigma, d, y, K, a, n=y.sum())
            ),
        },
        nudge="Follow the arrows in the diagram. What does each function need to be given?",
        hint="Calculate g, then p, then D and P. End with mine.log_likelihood(D, P, a, ESA), "
        "where the ESA is np.sum(p) * a.",
        praise="That is a complete SECR model. The next step is to find its maximum.",
        picture=_draw_scores,
    ),
]
