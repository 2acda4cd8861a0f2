"""The diagrams of lesson 12, The field season."""

import numpy as np

import secr_widgets as sw
from figures.kit import diagram, scene
from figures.landscape import FUR, SAND, animals, ground, outline
from secr_widgets.plots.style import (
    CAPTURE,
    DETECTOR,
    ESTIMATE,
    INK,
    MODEL,
    WATER,
    mark,
)


@diagram(2.6)
def island_landing(figure):
    ax = scene(figure.add_subplot())
    sea, shore = outline((0, 0), 1900, 560, 1), outline((220, 0), 1000, 400, 5)
    ax.fill(
        np.r_[sea[0], shore[0][::-1]], np.r_[sea[1], shore[1][::-1]], color=WATER, alpha=0.25, lw=0
    )
    ground(ax, (220, 0), 1000, 400, seed=5)
    ax.plot(*shore, color=SAND, lw=3.5)
    places = np.random.default_rng(1).uniform((-190, -135), (630, 135), (30, 2))
    animals(ax, places[np.abs(places - (220, 0)).max(axis=1) > 125], 32, alpha=0.55)
    ax.text(220, 0, "$D$ = ?", size=18, color=CAPTURE, ha="center", va="center")
    ax.fill([-760, -480, -530, -730], [-20, -20, -80, -80], color=FUR)
    ax.plot([-590, -590], [-20, 160], color=INK)
    ax.fill([-582, -582, -485], [155, 5, 5], color=SAND)
    mark(ax, "detector", sw.grid(4, 2, 30, origin=(-725, -4)).xy, 7)
    ax.text(-620, -145, r"\$6,000", color=CAPTURE, ha="center", size=12)
    along = np.linspace(0, 70, 30)
    for x, y in [(-850, 60), (-440, 170), (-440, -150), (800, 70), (770, -110), (-850, -70)]:
        ax.plot(x + along, y + 5 * np.sin(along / 5), color=WATER, lw=1)


@diagram(1.9)
def traps_or_nights(figure):
    for ax, K in zip(figure.subplots(1, 3), (2, 6, 14), strict=True):
        traps = 6000 // (50 + 10 * (K + 1))
        ground(scene(ax, f"{traps} traps, $K$ = {K}"), (0, 0), 18, 7.5, tufts=0)
        xy = sw.grid(traps // 5, 5, 1).xy
        mark(ax, "detector", xy - xy.mean(axis=0), 4.5)
        for night in range(K):
            ax.text(1.25 * (night - (K - 1) / 2), -5.6, "☾", ha="center", size=13, color=CAPTURE)
        ax.set_ylim(-6, 4.2)


@diagram(2.1)
def weights_on_a_beam(figure):
    ax, beam = figure.subplots(1, 2)
    delta, D, x = np.array([0, 1.5, 4]), np.array([2.0, 2.8, 1.5]), np.linspace(0, 10)
    support, colours = np.exp(-delta / 2), [MODEL, CAPTURE, DETECTOR]
    w = support / support.sum()
    ax.plot(x, np.exp(-x / 2), color=INK)
    ax.bar(delta, support, 0.4, color=colours)
    ax.set(xlabel="Δ, the distance behind the lowest AIC", ylabel="exp(−Δ / 2)")
    beam.plot([1.3, 3], [0, 0], color=INK, lw=3)
    beam.bar_label(beam.bar(D, w, 0.16, color=colours), [f"$w$ = {share:.2f}" for share in w])
    for density in D:
        beam.text(density, -0.11, f"$D$ = {density}", ha="center")
    beam.fill(w @ D + np.array([0, -0.05, 0.05]), [-0.01, -0.17, -0.17], color=ESTIMATE)
    beam.text(w @ D, -0.3, rf"$\bar D$ = {w @ D:.2f}", ha="center", color=ESTIMATE, size=11)
    beam.set_ylim(-0.33, 0.75)
    beam.set_axis_off()
