"""Exercises of lesson 03, Effective sampling area."""

from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.detection.esa import effective_sampling_area
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots import style


def _grid_esa(spacing: float, nights: int, masked: float | None = None) -> float:
    """`masked` is the spacing of the grid that the mask is made for, to imitate a mistake."""
    cameras = grid(4, 4, spacing, "proximity")
    mask = make_mask(grid(4, 4, masked or spacing), 600)
    detection = Detection("HN", g0=0.2, sigma=150)
    return effective_sampling_area(cameras, detection, mask, nights) / 100


def _chances() -> Any:
    """g for the simulator's grid, on 40 by 40 cells of its arena."""
    side, cameras = np.arange(25, 2000, 50), grid(4, 4, 300, origin=(550, 550)).xy
    cells = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    return 0.2 * np.exp(-np.sum((cameras[:, None] - cells) ** 2, axis=2) / (2 * 150**2))


def _draw_p(function: Function, ax: Any) -> None:
    p = np.reshape(function(_chances(), 10), (40, 40))
    shading = ax.imshow(p, style.RAMPS["detection"], vmin=0, vmax=1, extent=(0, 2000, 0, 2000))
    style.mark(ax, "detector", grid(4, 4, 300, origin=(550, 550)).xy)
    ax.figure.colorbar(shading, ax=ax, label="Your p(x), after ten nights")
    ax.set(xlabel="x (m)", ylabel="y (m)")


def _draw_density(function: Function, ax: Any) -> None:
    missed, nights = np.prod(1 - _chances(), axis=0), np.arange(1, 21)
    ax.plot(nights, [function(60, 1 - missed**k, 0.05**2) for k in nights], color=style.ESTIMATE)
    ax.set(xlabel="Nights taken to detect 60 animals", ylabel="Your estimate (per km²)")
    ax.set(ylim=(0, None), xticks=[1, 5, 10, 15, 20])


def _draw_choices(function: Function, ax: Any) -> None:
    plans = [(300, 10), (300, 20), (450, 10)]
    names = [f"{spacing} m apart\n{nights} nights" for spacing, nights in plans]
    bars = ax.bar(names, [function(*plan) for plan in plans], color=style.CAPTURE)
    ax.bar_label(bars, fmt="%.1f", color=style.INK)
    ax.set(ylabel="Your ESA (km²)")


EXERCISES = [
    Exercise(
        name="p_detected",
        solution=lambda g, k: 1 - np.prod(1 - g, axis=0) ** k,
        cases=[
            (np.array([[0.2, 0.1, 0.0], [0.05, 0.1, 0.01]]), 3),
            (np.array([[0.6, 0.0], [0.7, 0.2], [0.1, 0.3]]), 1),
            (np.array([[1.0, 0.2, 0.02]]), 10),
        ],
        mistakes={
            "That is one occasion. The animal must be missed on all of them.": (
                lambda g, k: 1 - np.prod(1 - g, axis=0)
            ),
            "That is the probability of never being detected. Subtract it from 1.": (
                lambda g, k: np.prod(1 - g, axis=0) ** k
            ),
            "You multiplied across cells. The detectors are the rows: use axis=0.": (
                lambda g, k: 1 - np.prod(1 - g, axis=1) ** k
            ),
            "You multiplied everything together. Use axis=0 to keep one value for each cell.": (
                lambda g, k: 1 - np.prod(1 - g) ** k
            ),
            "The detectors' probabilities do not add. Multiply their misses, 1 - g.": (
                lambda g, k: 1 - (1 - g.sum(axis=0)) ** k
            ),
        },
        hint="Multiply 1 - g down each column. Raise the result to the power of the number of "
        "occasions, and subtract that from 1.",
        praise="Your function calculates p(x) for every cell at once, as the map shows.",
        nudge="What has to happen for an animal never to be detected?",
        picture=_draw_p,
    ),
    Exercise(
        name="estimate_density",
        solution=lambda M, p, cell_area: M / (p.sum() * cell_area),
        cases=[
            (12, np.array([1.0, 0.8, 0.2, 0.0]), 0.25),
            (90, np.array([0.9, 0.6, 0.3, 0.1, 0.05]), 1.5),
            (0, np.array([0.5, 0.5]), 2.0),
        ],
        mistakes={
            "You counted every cell in full. Weight each by its p.": (
                lambda M, p, cell_area: M / (len(p) * cell_area)
            ),
            "p.sum() is a number of cells. Multiply by cell_area to make it an area.": (
                lambda M, p, cell_area: M / p.sum()
            ),
            "Add the cells up with sum, not mean.": (
                lambda M, p, cell_area: M / (p.mean() * cell_area)
            ),
            "Put brackets round the whole ESA, or Python multiplies by cell_area.": (
                lambda M, p, cell_area: M / p.sum() * cell_area
            ),
            "That is the ESA. Now divide the count by it.": lambda M, p, cell_area: (
                p.sum() * cell_area
            ),
        },
        hint="The ESA is the sum of p * cell_area over the cells. Divide the count by it.",
        praise="You have turned a count into a density without choosing a strip. The chart shows "
        "that the same count means a lower density if it took longer to collect.",
        nudge="How much area does one cell add when its p is a half?",
        picture=_draw_density,
    ),
    Exercise(
        name="share_close",
        solution=lambda D_hat, D, margin: np.mean(np.abs(D_hat - D) <= margin * D),
        cases=[
            (np.array([0.5, 2.2, 2.6, 2.9, 4.0]), 2.5, 0.2),
            (np.array([38.0, 47, 51, 54, 62, 70]), 50.0, 0.1),
        ],
        mistakes={
            "Estimates far too low are passing as close. Use np.abs.": (
                lambda D_hat, D, margin: np.mean(D_hat - D <= margin * D)
            ),
            "The margin is a share of D, so compare the error with margin * D.": (
                lambda D_hat, D, margin: np.mean(np.abs(D_hat - D) <= margin)
            ),
            "That is a count. Use np.mean for a share.": (
                lambda D_hat, D, margin: np.sum(np.abs(D_hat - D) <= margin * D)
            ),
        },
        hint="An estimate is close when np.abs(D_hat - D) is at most margin * D.",
        praise="This judges a method by all its surveys, and not by a lucky one.",
        retired=True,
    ),
    Exercise(
        name="grid_esa",
        kind="library",
        solution=lambda spacing, nights: _grid_esa(spacing, nights),
        cases=[(300.0, 10), (450.0, 20)],
        mistakes={
            "That is in hectares. Divide by 100 to get km².": lambda spacing, nights: (
                100 * _grid_esa(spacing, nights)
            ),
            "That mask belongs to the 300 m grid. Make a new mask inside your function.": (
                lambda spacing, nights: _grid_esa(spacing, nights, 300)
            ),
            "That is for one night. Give `nights` as the last argument.": lambda spacing, nights: (
                _grid_esa(spacing, 1)
            ),
        },
        nudge="At 300 m and ten nights, you should get 1.8 km². Does a new spacing work too?",
        hint='Use sw.Detection("HN", g0=0.2, sigma=150), and divide the hectares by 100.',
        praise="The wider spacing adds more area than doubling the number of nights does.",
        tolerance=1e-2,  # Any mask that is wide and fine enough will do.
        picture=_draw_choices,
    ),
]
