"""The diagrams of lesson 06."""

import numpy as np

import secr_widgets as sw
from notebooks.figures.kit import diagram, point_at, scene
from notebooks.figures.scenery import (
    arrow,
    chance_map,
    ground,
    history_map,
    maps,
    shade,
    track,
    words,
)
from secr_widgets.plots.style import (
    CAPTURE,
    DETECTOR,
    ESTIMATE,
    INK,
    LAND,
    MODEL,
    WATER,
    animal_colour,
    mark,
)

TRAPS = sw.grid(10, 10, 60.96, "single")


@diagram(2.5)
def hare_grid(figure):
    ax, tables = figure.subplots(1, 2)
    ground(scene(ax, "In the forest"), -420, -140, 970, 690)
    trees = np.random.default_rng(1).uniform((-380, -100), (930, 650), (150, 2))
    ax.plot(*trees[TRAPS.distance_to(trees) > 70].T, "^", color=LAND, ms=8, mew=0, alpha=0.7)
    for i, home in enumerate([(-20, 380), (300, 170), (540, 480)]):
        track(ax, home, 70, i, animal_colour(2 * i + 1), alpha=0.8)
    mark(ax, "detector", TRAPS.xy, 3)
    tables.set(title="In your files", xlim=(0, 7.4), ylim=(-6.5, 1))
    tables.set_axis_off()
    captures = ["animal occasion detector", "1 2 A2", "1 5 A3", "2 1 A2", "⋮ ⋮ ⋮"]
    traps = ["detector x y", "A1 0 0", "A2 61 0", "A3 122 0", "⋮ ⋮ ⋮"]
    for rows, columns, note, colour in [
        (captures, (0.5, 1.7, 3), "A row for each capture", CAPTURE),
        (traps, (4.9, 6, 6.8), "A row for every trap", DETECTOR),
    ]:
        for r, row in enumerate(rows):
            for x, text in zip(columns, row.split(), strict=True):
                words(tables, x, -r, text, INK if r else colour)
        tables.plot([columns[0] - 0.5, columns[2] + 0.5], [-0.5, -0.5], color=colour, lw=1)
        words(tables, columns[1], -5.5, note, colour)


@diagram(2.4)
def mask_and_buffer(figure):
    mask = sw.make_mask(TRAPS, 350, spacing=62)
    whole, cut = maps(figure, "A mask", "With a lake cut out")
    y = np.linspace(-380, 930)
    for ax, xy in [
        (whole, mask.xy),
        (cut, mask.xy[mask.xy[:, 0] > -60 + 45 * np.sin(mask.xy[:, 1] / 130)]),
    ]:
        ax.bar(xy[:, 0], 54, 54, xy[:, 1] - 27, color=LAND, alpha=0.45)
        mark(ax, "detector", TRAPS.xy, 2.5)
        ax.set(xlim=(-950, 1550), ylim=(-380, 930))
    cut.fill_betweenx(
        y, -600 + 50 * np.cos(y / 170), -60 + 45 * np.sin(y / 130), color=WATER, alpha=0.45, lw=0
    )
    arrow(whole, (549, 275), (899, 275))
    words(whole, 1130, 275, "buffer")
    point_at(whole, "A cell,\nof area $a$", (-290, 420), (-700, 650))


@diagram(1.7)
def detector_types(figure):
    kinds = {
        "single": ("Cage traps", [[1], [], [2]]),
        "multi": ("Mist nets", [[1, 2, 4], [], [3]]),
        "proximity": ("Cameras: one record a night", [[1, 2], [1], [1]]),
        "count": ("Cameras: every visit", [[1, 1, 1], [1, 2], [1, 1]]),
    }
    for ax, (example, catches) in zip(
        maps(figure, *(f'"{kind}"' for kind in kinds)), kinds.values(), strict=True
    ):
        ground(ax, -0.6, -0.3, 2.6, 1.25)
        for x, animals in enumerate(catches):
            mark(ax, "detector", (x, 0), 11)
            for i, animal in enumerate(animals):
                mark(ax, "capture", (x, 0.35 + 0.32 * i), 13, color=animal_colour(animal))
                words(ax, x, 0.34 + 0.32 * i, "ABCD"[animal - 1], "white", size=8, weight="bold")
        words(ax, 1, -0.52, example)


@diagram(2.3)
def secr_chain(figure):
    figure.set_layout_engine("none")
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, 90), ylim=(0, 23))
    ax.set_axis_off()

    def inset(x, y, width=9):
        return ax.inset_axes((x, y, width, 9), transform=ax.transData, xticks=[], yticks=[])

    d = np.linspace(0, 3.5)
    inset(2, 7, 12).plot(d, np.exp(-(d**2) / 2), color=CAPTURE, lw=2)
    words(ax, 8, 18.5, "half_normal")
    words(ax, 8, 5, "g, from d", CAPTURE)
    chance_map(scene(inset(32, 13)), size=1.5)
    history_map(scene(inset(32, 1)), [5, 6, 9], 1.5)
    words(ax, 43, 20.5, "p", CAPTURE, size=12)
    words(ax, 50, 2.5, "P, for each animal", MODEL)
    words(ax, 61, 17.5, "D", ESTIMATE, size=16)
    for start, end, name, place in [
        ((16, 14), (31, 17.5), "p_detected", (22.5, 18.3)),
        ((16, 9), (31, 5.5), "history_chance", (23, 4.2)),
        ((42, 17.5), (59, 17.5), "estimate_density", (50.5, 15.8)),
        ((42, 5.5), (73, 9.5), "log_likelihood", (64, 11.6)),
        ((63, 17), (73, 13.5), "", (0, 0)),
    ]:
        arrow(ax, start, end, heads="->")
        words(ax, *place, name)
    hill = inset(75, 7, 13)
    shade(
        hill,
        (-3, -3, 3, 3),
        lambda xy: np.exp(-(xy**2).sum(axis=1) / 2 - 0.6 * xy.prod(axis=1)),
        "other",
    )
    mark(hill, "estimate", (0, 0), 7)
    words(ax, 81.5, 18.5, "my_score")
    words(ax, 81.5, 5, "for each g0 and σ")
