"""The diagrams of lesson 01."""

import numpy as np

import secr_widgets as sw
from notebooks.figures.kit import diagram, point_at, scene
from notebooks.figures.scenery import GRID, arrow, ground, maps, rounded, track, words
from secr_widgets.plots.style import ESTIMATE, INK, TRUTH, animal_colour, mark

LIVE = sw.LiveSurvey(seed=1, n_animals=200)
LIVE.step(10)


def strip(ax, width):
    rounded(ax, 550, 550, 1450, 1450, width, fc=ESTIMATE, alpha=0.2, lw=0)
    rounded(ax, 550, 550, 1450, 1450, width, fill=False, ec=ESTIMATE, lw=1.3)
    mark(ax, "detector", GRID.xy)


@diagram(2.5)
def which_area(figure):
    rng = np.random.default_rng(1)
    captures = GRID.xy[rng.integers(16, size=45)] + rng.normal(0, 45, (45, 2))
    for ax, width in zip(
        maps(figure, "This area?", "Or this?", "Or this?"), (0, 180, 430), strict=True
    ):
        ground(ax, -250, 0, 2250, 2000)
        for seed, home in enumerate([(380, 1150), (1500, 380), (1250, 1620)]):
            track(ax, home, 130, seed)
        mark(ax, "capture", captures, 3)
        strip(ax, width)


@diagram(2.4)
def strip_anatomy(figure):
    (ax,) = maps(figure, "")
    ground(ax, 0, 0, 2000, 2000)
    caught = LIVE.centres[np.unique(LIVE.detections[:, 0])]
    mark(ax, "centre", caught, 3)
    strip(ax, 250)
    arrow(ax, (300, 1000), (550, 1000), ESTIMATE, mutation_scale=7)
    point_at(ax, "Strip width $w$", (330, 1000), (-900, 1000), ESTIMATE)
    point_at(ax, "$A$: the grid and its strip", (1660, 650), (3100, 500), ESTIMATE)
    point_at(
        ax,
        "$n$ animals detected,\nwherever they live",
        caught[caught.sum(axis=1).argmax()],
        (3100, 1550),
        TRUTH,
    )
    ax.set(xlim=(-2000, 4300))


@diagram(2.1)
def longest_moves(figure):
    ax, bars = figure.subplots(1, 2)
    ground(scene(ax, "Three animals' captures"), 50, 400, 1950, 1600)
    mark(ax, "detector", GRID.xy)
    lengths = []
    for i, sites in enumerate([[0, 7, 9], [3, 4], [13, 10, 11]]):
        xy, colour = GRID.xy[sites], animal_colour(i + 1)
        mark(ax, "capture", xy, 8, color=colour)
        arrow(ax, xy[0], xy[-1], colour, lw=2)
        lengths.append(np.linalg.norm(xy[0] - xy[-1]))
        arrow(bars, (0, -i), (lengths[-1], -i), colour, lw=2)
    bars.axvline(np.mean(lengths), color=INK, ls=":")
    words(bars, np.mean(lengths) + 15, -1, "their mean: MMDM", ha="left")
    bars.set(xlim=(0, 800), ylim=(-2.6, 0.6), yticks=[], xlabel="Longest move (m)")
