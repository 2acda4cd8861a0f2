"""The diagrams of lesson 09, Searching areas and transects."""

import numpy as np
from matplotlib.patches import Rectangle

import secr_widgets as sw
from notebooks.figures.kit import diagram, point_at, scene
from notebooks.figures.landscape import SAND, animal, ground, home_range, shade, track
from secr_widgets.plots.style import (
    CAPTURE,
    DETECTOR,
    INK,
    MUTED,
    mark,
)

PLOT = sw.polygons([[(0, 0), (200, 0), (200, 200), (0, 200)]])


def square(ax, corner=(0, 0), side=200):
    ax.add_patch(Rectangle(corner, side, side, fill=False, ec=DETECTOR, lw=1.8, zorder=3))


@diagram(2.7)
def lizard_plot(figure):
    ax = scene(figure.add_subplot())
    ground(ax, (100, 100), 900, 290, SAND, tufts=45)
    square(ax)
    ax.plot(
        np.repeat(np.arange(12.5, 200, 25), 2), [10, 190, 190, 10] * 4, ":", color=DETECTOR, lw=0.8
    )
    homes = [
        (60, 140),
        (135, 55),
        (-12, 50),
        (215, 150),
        (-130, 160),
        (330, 50),
        (-230, 60),
        (420, 150),
    ]
    for seed, home in enumerate(homes):
        path = track(ax, home, 20, seed, occasions=12)
        animal(ax, path[-1], 17, 70 * seed, lizard=True)
        mark(ax, "capture", path[((path > 0) & (path < 200)).all(axis=1)][::35], 5, zorder=5)
    point_at(ax, "Your plot", (60, 200), (20, 262), DETECTOR)
    ax.set_ylim(-55, 272)
    point_at(ax, "Found inside, but lives outside", (222, 165), (370, 262))


@diagram(2.3)
def range_overlap(figure):
    detection = sw.Detection("HHN", lambda0=2, sigma=20)
    centres = [(100, 100), (0, 100), (0, 0), (-20, 100)]
    for ax, centre in zip(figure.subplots(1, 4), centres, strict=True):
        h = sw.expected_cues(PLOT, detection, [centre]).item()
        scene(ax, f"overlap = {h / 2:.0%}\n$h$ = 2 × {h / 2:.2f} = {h:.2g}")
        ax.add_patch(Rectangle((0, 0), 200, 200, color=DETECTOR, alpha=0.1))
        home_range(ax, centre, 20)
        square(ax)
        mark(ax, "centre", centre, 6, mec="white", mew=0.6, zorder=4)
        ax.set(xlim=(-80, 210), ylim=(-60, 205))


@diagram(2.3)
def searched_area(figure):
    site, ax = figure.subplots(1, 2, width_ratios=[1.4, 2])
    truth, cells = sw.Detection("HHN", lambda0=1, sigma=20), sw.make_mask(PLOT, 70, spacing=10)
    esa = sw.effective_sampling_area(PLOT, truth, cells, 5)
    shade(
        scene(site, f"Plot 4 ha, ESA {esa:.0f} ha"),
        cells,
        sw.detection_probability(PLOT, truth, cells, 5),
    )
    square(site)
    site.add_patch(Rectangle((210, 150), 10, 10, fill=False, ec=INK))
    point_at(site, "A cell,\nof area $a$", (218, 155), (330, 195))
    site.set_xlim(-80, 390)
    x = np.linspace(-80, 280, 200)
    p = sw.detection_probability(PLOT, truth, np.column_stack([x, np.full(200, 100)]), 5)
    ax.fill_between(x, p, color=CAPTURE, alpha=0.2, lw=0)
    ax.plot(x, p, color=CAPTURE)
    ax.vlines([0, 200], 0, 1.1, DETECTOR)
    ax.text(100, 0.45, "Residents", ha="center")
    point_at(ax, "Neighbours", (215, 0.3), (250, 0.9))
    ax.set(
        xlabel="Activity centre $x$, across the plot (m)",
        ylabel="$p(x)$, after $S$ = 5",
        ylim=(0, 1.1),
    )


@diagram(2.2)
def three_lambdas(figure):
    titles = [
        "Polygon: λ0 cues\nin the whole range",
        "Transect: λ0 cues\non this line",
        "Pixel: λ0 cues\nin one square",
    ]
    plot, transect, pixel = panels = figure.subplots(1, 3)
    for ax, title in zip(panels, titles, strict=True):
        home_range(scene(ax, title), (0, 0), 20)
        ax.set(xlim=(-90, 90), ylim=(-62, 62))
    square(plot, (-58, -58), 116)
    plot.annotate(
        "",
        (20, 0),
        (0, 0),
        arrowprops={"arrowstyle": "|-|,widthA=0.2,widthB=0.2", "shrinkA": 0, "shrinkB": 0},
    )
    plot.text(10, 4, "σ", color="black", ha="center")
    transect.axhline(0, color=DETECTOR, lw=2.5)
    edges = np.arange(-55, 56, 10)
    pixel.hlines(edges, -55, 55, MUTED, lw=0.4)
    pixel.vlines(edges, -55, 55, MUTED, lw=0.4)
    square(pixel, (-5, -5), 10)
    pixel.set_xlim(-75, 105)
    point_at(pixel, "spacing²", (4, 0), (78, 20), DETECTOR)
