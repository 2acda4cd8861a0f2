"""The diagrams of lesson 00."""

import numpy as np

from notebooks.figures.kit import diagram, point_at
from notebooks.figures.scenery import GRID, arrow, ground, maps, track, words
from secr_widgets.plots.style import (
    CAPTURE,
    DETECTOR,
    ESTIMATE,
    LAND,
    MUTED,
    TRUTH,
    animal_colour,
    mark,
)

HOMES = np.array(
    [
        (700, 820),
        (1330, 700),
        (1020, 1260),
        (1560, 1330),
        (520, 1400),
        (170, 230),
        (1800, 190),
        (1830, 1840),
        (190, 1830),
        (1000, 130),
    ]
)
SITES = [[1, 6], [8, 14, 15], [5, 10, 11], [12], [3]]


@diagram(2.7)
def first_survey(figure):
    there, seen = maps(figure, "What is out there", "What your cameras tell you")
    for ax in (there, seen):
        ground(ax, -600, -60, 2600, 2060)
        mark(ax, "detector", GRID.xy)
    for i, home in enumerate(HOMES):
        track(there, home, 110, i, animal_colour(i + 1) if i < 5 else MUTED)
        mark(there, "centre" if i < 5 else "missed centre", home, 6)
    for i, sites in enumerate(SITES):
        seen.plot(*GRID.xy[sites].T, color=animal_colour(i + 1))
        mark(seen, "capture", GRID.xy[sites], 8, color=animal_colour(i + 1))
    for place in [(0, 400), (2050, 300), (2150, 1600), (-150, 1550), (1000, 180)]:
        words(seen, *place, "?", size=17)


@diagram(1.9)
def symbol_key(figure):
    (ax,) = maps(figure, "")
    ground(ax, 0, 0, 1000, 200)
    detectors = np.array([(x, y) for x in (400, 500, 600) for y in (55, 145)])
    track(ax, (440, 112), 30, 2, alpha=0.45)
    track(ax, (900, 125), 26, 3, MUTED, alpha=0.45)
    mark(ax, "detector", detectors, 9)
    mark(ax, "capture", detectors[[0, 2, 3]] - (15, 0), 8)
    mark(ax, "centre", (440, 112), 9)
    mark(ax, "estimate", (470, 85), 9)
    mark(ax, "missed centre", (900, 125), 9, mew=1.8)
    point_at(ax, "Activity centre", (436, 112), (200, 150), TRUTH)
    point_at(ax, "Capture", (382, 55), (230, 50), CAPTURE)
    point_at(ax, "Detector", (604, 145), (710, 168), DETECTOR)
    point_at(ax, "Estimated centre", (475, 85), (700, 100), ESTIMATE)
    point_at(ax, "Never detected", (896, 118), (840, 30))


@diagram(1.9)
def arena_density(figure):
    (ax,) = maps(figure, "")
    ground(ax, 0, 0, 2000, 2000)
    ax.fill([1000, 2000, 2000, 1000], [0, 0, 1000, 1000], color=LAND, alpha=0.35, lw=0)
    ax.plot([0, 2000, np.nan, 1000, 1000], [1000, 1000, np.nan, 0, 2000], color=MUTED, lw=0.6)
    mark(ax, "centre", HOMES, 6)
    arrow(ax, (-160, 0), (-160, 2000))
    words(ax, -520, 1000, "2 km")
    point_at(ax, "$N$ animals, detected or not", HOMES[3], (3600, 1500), TRUTH)
    point_at(ax, "$D$ is the average number on 1 km²", (1750, 600), (3950, 600))
    ax.set(xlim=(-1200, 5600))
