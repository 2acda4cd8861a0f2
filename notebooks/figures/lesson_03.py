"""The diagrams of lesson 03."""

import numpy as np

import secr_widgets as sw
from notebooks.figures.kit import diagram
from notebooks.figures.scenery import GRID, arrow, chance_map, ground, maps, track, words
from secr_widgets.plots.style import CAPTURE, MODEL, MUTED, TRUTH, mark


@diagram(2.5)
def nights_or_ground(figure):
    homes = np.random.default_rng(3).uniform((-300, 150), (2300, 2000), (9, 2))
    plans = [(300, 10), (300, 20), (480, 10)]
    for ax, (spacing, nights) in zip(
        maps(figure, "Your survey", "More nights?", "More ground?"), plans, strict=True
    ):
        ground(ax, -450, 0, 2450, 2150)
        for seed, home in enumerate(homes):
            track(ax, home, 100, seed, occasions=12, alpha=0.5)
        mark(ax, "detector", (GRID.xy - 1000) * spacing / 300 + (1000, 1075), 6)
        for night in range(nights):
            words(ax, -330 + night * 140, -170, "☾", MODEL, size=13)
        ax.set(ylim=(-320, 2150))


@diagram(2.4)
def missed_everywhere(figure):
    ax, wide, narrow = maps(
        figure,
        "Missed by all four",
        "$p(x)$, 10 nights, σ = 150 m",
        "The same, σ = 50 m",
        widths=(1.7, 1, 1),
    )
    ground(ax, -290, -70, 590, 370)
    x = np.array([105, 175])
    for j, site in enumerate([(0, 300), (300, 300), (0, 0), (300, 0)], 1):
        g = sw.Detection(g0=0.2, sigma=150).probability(np.linalg.norm(x - site))
        ax.plot(*np.transpose([x, site]), color=CAPTURE, lw=30 * g)
        mark(ax, "detector", site, 9)
        words(ax, 440 if site[0] else -145, site[1], f"$1 - g_{j}$ = {1 - g:.2f}", size=9.5)
    mark(ax, "centre", x, 9)
    words(ax, 50, 165, "$x$", TRUTH, size=14)
    chance_map(wide)
    chance_map(narrow, 50, 2)


@diagram(2.0)
def cells_to_area(figure):
    (ax,) = maps(figure, "")
    x = np.arange(-6, 7)
    p = sw.detection_probability(sw.grid(1, 1), sw.Detection(g0=0.3, sigma=2), np.c_[x, 0 * x], 10)
    ax.bar(x, 1, 1, 1.7, fill=False, ec=MUTED)
    ax.bar(x, p, 1, 1.7, color=CAPTURE, alpha=0.75)
    mark(ax, "detector", (0, 2.95), 8)
    ax.bar(x, 1, 1, fill=False, ec=MUTED)
    ax.bar(-6.5, 1, p.sum(), align="edge", color=CAPTURE, alpha=0.75)
    arrow(ax, (-1, 1.6), (-2, 1.1), heads="->")
    words(ax, 6.8, 2.2, "Each cell, filled to its $p(x)$", ha="left")
    words(ax, 6.8, 0.5, f"Put together:\nESA = {p.sum():.1f} × cell area", CAPTURE, ha="left")
    ax.set(xlim=(-6.7, 11.3), ylim=(-0.1, 3.2))
