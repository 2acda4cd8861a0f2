"""The diagrams of lesson 02."""

import numpy as np

import secr_widgets as sw
from notebooks.figures.kit import circle, diagram, point_at, scene
from notebooks.figures.scenery import arrow, cells, ground, maps, shade, track, words
from secr_widgets.plots.style import CAPTURE, DETECTOR, INK, MUTED, mark


@diagram(2.3)
def colleagues_reading(figure):
    fence, fifth = maps(figure, "“They range 150 m from home”", "“We will detect a fifth of them”")
    for ax in (fence, fifth):
        ground(ax, -400, -190, 400, 190)
        words(ax, 320, 0, "?", size=30)
    xy = sw.simulate_track(75, 1, 1, 60, frames_per_occasion=12, seed=1)
    xy /= np.maximum(1, np.hypot(*xy.T) / 146)[:, None]
    fence.plot(*xy.T, color=CAPTURE, lw=0.6, alpha=0.6)
    fence.plot(*circle((0, 0), 150), color=INK, lw=2)
    arrow(fence, (0, 0), (-150, 0), heads="->")
    words(fence, -265, 0, "σ = 150 m")
    mark(fence, "centre", (0, 0), 8)
    homes = cells(-340, -115, 235, 115, 5).reshape(-1, 2) + np.random.default_rng(2).normal(
        0, 16, (10, 2)
    )
    mark(fifth, "missed centre", np.delete(homes, [1, 8], axis=0), 10, mew=1.6)
    mark(fifth, "centre", homes[[1, 8]], 11)
    words(fifth, -50, -150, "g0 = 0.2")


@diagram(2.3)
def half_normal_anatomy(figure):
    ax, curve = figure.subplots(1, 2, width_ratios=(4, 5))
    detection = sw.Detection(g0=0.2, sigma=150)
    ground(scene(ax), -600, -380, 700, 380)
    shade(
        ax, (-400, -380, 400, 380), lambda xy: detection.probability(np.hypot(*xy.T)), "detection"
    )
    track(ax, (0, 0), 150, 4, INK, 12, 0.45)
    arrow(ax, (25, 0), (235, 0), DETECTOR, lw=2)
    words(
        ax,
        130,
        55,
        "$d$",
        DETECTOR,
        size=14,
        bbox={"boxstyle": "circle,pad=0.1", "fc": "w", "lw": 0},
    )
    mark(ax, "centre", (0, 0), 8, mec="white", mew=0.8)
    mark(ax, "detector", (260, 0), 9)
    point_at(ax, "Detector", (275, -10), (520, -190), DETECTOR)
    d, g = np.linspace(0, 520), detection.probability
    curve.fill_between(d, g(d), color=CAPTURE, alpha=0.2, lw=0)
    curve.plot(d, g(d), color=CAPTURE, lw=2)
    arrow(curve, (0, g(150)), (150, g(150)))
    words(curve, 70, 0.1, r"$\sigma$", size=14)
    point_at(curve, "$g_0$", (0, 0.2), (110, 0.215), size=14)
    curve.plot([260, 260], [0, g(260)], ":", color=DETECTOR)
    mark(curve, "detector", (260, g(260)), 8)
    point_at(curve, "$g(d)$", (263, g(260) + 0.003), (350, 0.11), DETECTOR, size=14)
    curve.set(
        xlim=(0, 520), ylim=(0, 0.235), xlabel="Distance $d$ (m)", ylabel="Probability in one night"
    )


@diagram(1.8)
def nights_in_a_row(figure):
    ax, nights = figure.subplots(), np.arange(1, 11)
    missed = 0.8**nights
    ax.bar(nights, 1 - missed, color=CAPTURE, alpha=0.8)
    ax.bar(nights, missed, bottom=1 - missed, color=MUTED, alpha=0.35)
    words(ax, 10.6, 0.93, "Always missed: $(1 - g)^S$", ha="left")
    words(ax, 10.6, 0.45, f"Detected at least once: {1 - missed[-1]:.0%}", CAPTURE, ha="left")
    ax.set(
        xlim=(0.4, 14.1), xticks=nights, xlabel="Nights $S$, with $g$ = 0.2", ylabel="Probability"
    )
    ax.spines["bottom"].set_bounds(0.4, 10.4)
