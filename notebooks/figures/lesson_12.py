"""The diagrams of lesson 12, The field season."""

import numpy as np

import secr_widgets as sw
from notebooks.figures.kit import diagram, scene
from notebooks.figures.landscape import FUR, SAND, animals, ground, outline
from secr_widgets.design.season.clues import by_night
from secr_widgets.plots.style import (
    CAPTURE,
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
    for ax, S in zip(figure.subplots(1, 3), (2, 6, 14), strict=True):
        traps = 6000 // (50 + 10 * (S + 1))
        ground(scene(ax, f"$K$ = {traps} traps, $S$ = {S} occasions"), (0, 0), 18, 7.5, tufts=0)
        xy = sw.grid(traps // 5, 5, 1).xy
        mark(ax, "detector", xy - xy.mean(axis=0), 4.5)
        for night in range(S):
            ax.text(1.25 * (night - (S - 1) / 2), -5.6, "☾", ha="center", size=13, color=CAPTURE)
        ax.set_ylim(-6, 4.2)


@diagram(2.4)
def captures_by_night(figure):
    traps, animal = sw.grid(7, 7, 60), sw.Detection("HN", g0=0.2, sigma=40)
    cases = {"No trap response": 1, "Trap-shy animals": 1 / 3, "Trap-happy animals": 3}
    panels = figure.subplots(1, 3, sharey=True)
    for ax, (name, odds) in zip(panels, cases.items(), strict=True):
        design = sw.Design(traps, 2, animal, 6, variation=sw.Variation(trap_response=odds))
        tables = [by_night(design.simulate(seed=seed).session()) for seed in range(1000)]
        (first, again, total), nights = np.mean(tables, axis=0), np.arange(1, 7)
        ax.bar(nights, first, color=CAPTURE, label="First captures")
        ax.bar(nights, again, bottom=first, color=MODEL, alpha=0.6, label="Recaptures")
        ax.plot(nights, total, "o-", color=INK, ms=4, label="Total")
        ax.set(title=name, xlabel="Night", xticks=nights)
    panels[0].set_ylabel("Average captures")
    panels[-1].legend(loc="upper left", bbox_to_anchor=(1, 1))


@diagram(2.1)
def weights_on_a_beam(figure):
    ax, beam = figure.subplots(1, 2)
    delta, D, x = np.array([0, 1.513]), np.array([2.94, 3.333]), np.linspace(0, 10)
    support, colours = np.exp(-delta / 2), [MODEL, CAPTURE]
    w = support / support.sum()
    ax.plot(x, np.exp(-x / 2), color=INK)
    ax.bar(delta, support, 0.4, color=colours)
    for name, at, height, colour in zip(("σ by sex", "Both"), delta, support, colours, strict=True):
        ax.text(at + 0.5, height - 0.03, f"{name}: {height:.2f}", color=colour)
    ax.set(xlabel="Δ, the model's AIC minus the lowest AIC", ylabel="Support, exp(−Δ / 2)")
    beam.plot([2.82, 3.45], [0, 0], color=INK, lw=3)
    beam.bar_label(beam.bar(D, w, 0.07, color=colours), [f"$w$ = {share:.2f}" for share in w])
    for density in D:
        beam.text(density, -0.15, rf"$\hat D$ = {density:.2f}", ha="center")
    beam.fill(w @ D + np.array([0, -0.02, 0.02]), [-0.01, -0.17, -0.17], color=ESTIMATE)
    beam.text(w @ D, -0.33, rf"$\bar D$ = {w @ D:.2f}", ha="center", color=ESTIMATE, size=11)
    beam.set_ylim(-0.36, 0.85)
    beam.set_axis_off()
