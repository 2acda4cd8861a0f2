"""What the ghost explorer puts on its map, and the figures and plots beside it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from secr_widgets.engine.common.display import figure
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.inference.bayes.posterior import reaches_upper_limit
from secr_widgets.plots.posteriors import size_histogram
from secr_widgets.plots.style import ESTIMATE, MODEL, MUTED, RAMPS, TRUTH, axes, title
from secr_widgets.widgets.base import Facts
from secr_widgets.widgets.canvas import Canvas, detector_markers
from secr_widgets.widgets.explorers.draw_queue import DrawQueue

OVERLAYS = {
    "none": "Nothing",
    "p": "Probability of detection p(x)",
    "centres": "Centres in all draws",
}
FEWEST_DRAWS = 50
"""Fewer than this say too little for a credible interval, or for a warning about M."""


def show_ground(canvas: Canvas, queue: DrawQueue) -> None:
    """Frame the mask, with room for markers at its edge, and mark the detectors."""
    chain = queue.chain
    west, south, east, north = chain.mask.bounds
    rim = 0.02 * max(east - west, north - south)
    canvas.frame(
        (west - rim, south - rim, east + rim, north + rim),
        f"Map of the centres of {chain.n} detected animals and {chain.M - chain.n} ghosts.",
    )
    canvas.layers = [detector_markers("Detector", chain.session.detectors)]


def show_animals(canvas: Canvas, queue: DrawQueue) -> None:
    """Each centre is a diamond: dotted if detected, and for a ghost, filled while it is on."""
    n, ghosts = queue.chain.n, queue.chain.M - queue.chain.n
    canvas.positions = canvas.pack(queue.now.centres)
    canvas.animals = {
        "colours": [ESTIMATE] * n + [MODEL] * ghosts,
        "labels": [*queue.chain.session.animals, *(f"G{i + 1}" for i in range(ghosts))],
        "caught": queue.now.real.tolist(),
        "second": [True] * n + [False] * ghosts,
        "sizes": [1.3] * n + [1] * ghosts,
        "centres": True,
        "hollow": MUTED,
        "solid": MODEL,
        "states": ["Ghost, off", "Ghost, on"],
        "keys": [["◈", "Detected animal", ESTIMATE]],
    }


def show_overlay(canvas: Canvas, queue: DrawQueue, overlay: str) -> None:
    """Shade the mask by one of `OVERLAYS`."""
    data, mask = queue.chain.session, queue.chain.mask
    if overlay == "p":
        p = detection_probability(data.detectors, queue.now.detection, mask, data.occasions)
        canvas.shade(mask, p, "Probability of detection, 0 to 1")
    elif overlay == "centres" and queue.shown:
        most = queue.visits.max()
        top = figure(most / queue.shown / mask.cell_area, " per ha", 2)
        canvas.shade(mask, queue.visits / most, f"Real centres, 0 to {top}", RAMPS["density"])
    else:
        canvas.overlay = {}


def present(queue: DrawQueue) -> Facts:
    """The figures of the draw on the map."""
    n, draw = queue.chain.n, queue.now.draw
    return [
        ("Draw", f"{queue.shown:,}"),
        ("N (detected + on)", f"{n} + {draw['N'] - n} = {draw['N']}"),
        ("ψ", f"{draw['psi']:.2f}"),
    ]


def so_far(draws: pd.DataFrame) -> Facts:
    """The figures of all the draws."""
    density = draws["D"] if len(draws) >= FEWEST_DRAWS else pd.Series([np.nan])
    low, high = map(figure, density.quantile([0.025, 0.975]))
    return [
        ("Posterior mean of D", figure(density.mean(), " per ha")),
        ("95% credible interval", f"{low} to {high} per ha" if len(density) > 1 else low),
    ]


def warnings(draws: pd.DataFrame, ceiling: int) -> list[str]:
    """The warning about too few ghosts, if it is deserved."""
    if len(draws) < FEWEST_DRAWS or not reaches_upper_limit(draws["N"].to_numpy(), ceiling):
        return []
    return [f"Too few ghosts: N keeps reaching its upper limit, M = {ceiling:,}. Add more ghosts."]


def draw_trace(ax: Axes, draws: pd.DataFrame, detected: int, ceiling: int) -> None:
    """N against the draw, between the least and the most that it can be."""
    axes(ax).plot(draws.index + 1, draws["N"], ".-" if len(draws) < 50 else "-", c=MODEL, lw=0.7)
    ax.axhline(ceiling, color=TRUTH, ls="--")
    top = ceiling + 0.06 * (ceiling - detected)
    ax.set(xlabel="Draw", ylabel="N (animals)", xlim=(0, max(50, len(draws))), ylim=(detected, top))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True))
    title(ax, "Trace plot: N in each draw")


def draw_histogram(ax: Axes, draws: pd.DataFrame, detected: int, ceiling: int) -> None:
    """How often each N has been drawn."""
    size_histogram(draws["N"], detected, ceiling, ax)
    ax.set_ylim(0, max(5, ax.get_ylim()[1]))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True))
