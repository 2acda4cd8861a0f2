"""The diagrams of lesson 17, Landscapes."""

import numpy as np

import secr_widgets as sw
from notebooks.figures.kit import circle, diagram, point_at, scene
from secr_widgets.io.practice import martens
from secr_widgets.plots.style import (
    CAPTURE,
    DETECTOR,
    ESTIMATE,
    INK,
    LAND,
    MODEL,
    TRUTH,
    WATER,
    mark,
)
from secr_widgets.widgets.explorers.terrain import ROCK


@diagram(3.0)
def martens_by_the_fjord(figure):
    ax, (cameras, land), side = scene(figure.subplots()), martens.layout(), martens.SIDE
    x, y = np.meshgrid(*2 * [np.linspace(0, side, 220)])
    ax.fill([0, side, side, 0], [0, 0, side, side], color=LAND, alpha=0.15, lw=0)
    for values, colour, alpha in [
        (martens.forest(x, y), ESTIMATE, 0.3),
        (martens.rugged(x, y), ROCK, 0.4),
        (1.0 - martens.is_land(x, y), WATER, 1),
    ]:
        ax.contourf(x, y, values, [0.5, 2], colors=[colour], alpha=alpha)
    density = martens.OPEN_DENSITY * np.exp(martens.FOREST_EFFECT * land.covariate("forest"))
    mark(ax, "centre", sw.simulate_population(land, density, seed=3), 2.8)
    mark(ax, "detector", cameras.xy, 2.5)
    fine = martens.cells(100).xy
    fine = sw.Mask(fine[martens.is_land(*fine.T)], 100)
    resistance = np.exp(martens.RUGGED_EFFECT * martens.rugged(*fine.xy.T))
    cost = np.nan_to_num(
        fine.raster(sw.path_distances([(4050, 4450)], fine, resistance)[0]), nan=3e3
    )
    ax.contour(cost, [1715], colors=[CAPTURE], extent=(0, side, 0, side), origin="lower")
    left, right = {"ha": "right"}, {"ha": "left"}
    point_at(
        ax,
        "More martens live in the woods\n(◆ activity centres)",
        (1700, 8300),
        (-900, 9000),
        TRUTH,
        **left,
    )
    point_at(ax, "They do not swim the fjord", (700, 5600), (-900, 5600), DETECTOR, **left)
    point_at(ax, "This home range\nis not a circle", (2600, 3700), (-900, 2900), CAPTURE, **left)
    point_at(ax, "The ridge is hard to cross", (7700, 10200), (11700, 10200), ROCK, **right)
    point_at(ax, "Moor, with no trees", (10000, 700), (11700, 700), INK, **right)
    point_at(ax, "Cameras, 900 m apart", (8550, 5850), (11700, 5850), DETECTOR, **right)
    ax.set(xlim=(-9000, side + 9000), ylim=(0, side))


@diagram(2.2)
def two_paths_to_a_camera(figure):
    ax = scene(figure.subplots())
    ax.text(450, 190, "Ridge:\nresistance\nis 4", ha="center", va="center")
    ax.plot([0, 900], [0, 0], color=INK, ls="--")
    rise = np.sqrt(570**2 - 270**2)  # The detour is 570 + 360 + 570 m long.
    ax.fill_between([300, 600], -170, rise - 25, color=ROCK, alpha=0.35, lw=0)
    ax.plot([0, 270, 630, 900], [0, rise, rise, 0], color=MODEL, lw=2.5)
    for at in (150, 450, 750):
        ax.text(at, -75, "300 m", ha="center")
    mark(ax, "centre", (0, 0), 9)
    mark(ax, "detector", (900, 0), 9)
    ax.text(-50, 0, "Activity centre", ha="right", va="center", color=TRUTH)
    ax.text(950, 0, "Camera", va="center", color=DETECTOR)
    ax.text(
        1250,
        400,
        "Round the ridge: 1,500 m × 1 = 1,500\nThis is cheaper, so d = 1,500",
        color=MODEL,
        va="center",
    )
    ax.text(1250, 130, "Over the ridge:\n600 m × 1 + 300 m × 4 = 1,800", va="center")
    ax.set(xlim=(-480, 2450), ylim=(-170, 540))


@diagram(2.0)
def three_causes_in_a_wood(figure):
    titles = [
        "Density:\nmore martens",
        "Detection:\nmore records of each",
        "Movement: wider ranges,\nand more records",
    ]
    few, many = [(3, 1)], [(2.5, 0.5), (3.5, 0.5), (2.5, 1.5), (3.5, 1.5)]
    woods = [(many, 0.4, 3), (few, 0.4, 10), (few, 0.85, 8)]
    for ax, title, wood in zip(figure.subplots(1, 3), titles, woods, strict=True):
        scene(ax, title).set(xlim=(0, 4), ylim=(-0.4, 2))
        for west, name, colour in [(0, "Moor", LAND), (2, "Wood", ESTIMATE)]:
            ax.fill_between([west, west + 2], 0, 2, color=colour, alpha=0.12 + west / 20, lw=0)
            ax.text(west + 1, -0.3, name, ha="center")
        for centres, radius, records in [([(1, 1)], 0.4, 3), wood]:
            turn = np.linspace(0.5, 0.5 + 2 * np.pi, records, endpoint=False)
            for centre in centres:
                ax.plot(*circle(centre, radius), color=INK, lw=1)
                mark(ax, "centre", centre, 5)
                ring = 0.65 * radius * np.column_stack([np.cos(turn), np.sin(turn)])
                mark(ax, "capture", centre + ring, 3.5)
