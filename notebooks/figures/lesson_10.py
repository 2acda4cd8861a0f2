"""The diagrams of lesson 10, Animals differ."""

import numpy as np
import pandas as pd
from scipy.stats import norm

import secr_widgets as sw
from notebooks.figures.kit import diagram, point_at, scene
from notebooks.figures.landscape import FUR, animal, ground, shade, track
from secr_widgets.plots.style import (
    CAPTURE,
    MODEL,
    MUTED,
    mark,
)

CAMERAS = sw.grid(6, 6, 30, "proximity")
MASK = sw.make_mask(CAMERAS, 100, spacing=20)
BOLD = sw.Detection("HN", g0=0.4, sigma=25)


@diagram(2.5)
def roamers_and_stayers(figure):
    traps = sw.grid(7, 4, 50).xy
    kinds = [
        ("He roams, and meets many traps", 42, FUR),
        ("She stays at home, and meets none", 10, MODEL),
    ]
    for ax, (title, sigma, colour) in zip(figure.subplots(1, 2), kinds, strict=True):
        ground(scene(ax, title), (150, 75), 420, 235)
        mark(ax, "detector", traps, 6)
        path = track(ax, (125, 75), sigma, 3, colour, occasions=30)
        met = np.linalg.norm(traps[:, None] - path, axis=2).min(axis=1) < 6
        mark(ax, "capture", traps[met] + 7, 7, zorder=5)
        animal(ax, path[-1], 20, 20, colour)
        ax.set(xlim=(-75, 375), ylim=(-55, 205))


@diagram(2.3)
def two_esas(figure):
    cells = sw.make_mask(CAMERAS, 80, spacing=5)
    kinds = [
        ("Bold: proportion $1 - π$", BOLD),
        ("Elusive: proportion $π$", sw.Detection(g0=0.04, sigma=25)),
    ]
    panels = figure.subplots(1, 2)
    for number, (ax, (title, detection)) in enumerate(zip(panels, kinds, strict=True), 1):
        p = sw.detection_probability(CAMERAS, detection, cells, 6)
        image = shade(scene(ax, title), cells, p)
        mark(ax, "detector", CAMERAS.xy, 3.5)
        animal(ax, (315, 115), 45, 15, FUR if number == 1 else MODEL)
        ax.text(250, 40, f"ESA$_{number}$ = {p.sum() * cells.cell_area:.1f} ha", size=11)
        ax.set_xlim(-80, 430)
    figure.colorbar(image, ax=panels, label="$p(x)$", shrink=0.8)


@diagram(2.0)
def missing_bar(figure):
    ax, near = figure.add_subplot(), sw.make_mask(CAMERAS, 30, spacing=10)
    for offset, g0, colour, name in [(-0.2, 0.04, MODEL, "Elusive"), (0.2, 0.4, FUR, "Bold")]:
        centres = sw.simulate_population(near, 200, seed=1)
        survey = sw.simulate_survey(
            CAMERAS, sw.Detection(g0=g0, sigma=25), 6, centres=centres, seed=2
        )
        shares = 100 * np.bincount(np.bincount(survey.session().animal)) / len(centres)
        ax.bar(np.arange(len(shares)) + offset, shares, 0.4, color=colour, label=name)
        ax.bar(offset, 100 - shares.sum(), 0.4, fill=False, ec=colour, ls="--")
    point_at(ax, "Never detected, so not in your data", (0, 42), (5, 42))
    ax.set(xlabel="Times detected, for animals near the cameras", ylabel="% of class")
    ax.set(xticks=range(0, 17, 2), xlim=(-0.7, 17.5))
    ax.legend()


@diagram(1.8)
def misfit_and_charge(figure):
    ax = figure.add_subplot()
    design = sw.Design(CAMERAS, 20, BOLD, 6, mask=MASK)
    models = {"Null": {}, "Model b": {"g0": "b"}, "Two extra\nparameters": {"g0": "b + T"}}
    fits = [
        sw.fit_models(design.simulate(seed=n), models, mask=MASK, warn=False) for n in range(20)
    ]
    table = pd.concat(map(sw.aic_table, fits)).groupby(level=0).mean().loc[list(models)]
    misfit = -2 * table.log_likelihood
    ax.barh(table.index, misfit, 0.7, fc="none", ec=MUTED)
    ax.barh(table.index, 2 * table.parameters, 0.7, left=misfit, fc="none", ec=MODEL, lw=2)
    start = misfit.min() - 7
    for row, (bad, q) in enumerate(zip(misfit, table.parameters, strict=True)):
        ax.text(start + 0.3, row, rf"$-2 \log L$ = {bad:.1f}", va="center")
        ax.text(bad + q, row, f"Penalty, $2q$ = {2 * q:.0f}", va="center", ha="center")
        ax.text(bad + 2 * q + 0.2, row, f"AIC {bad + 2 * q:.1f}", va="center", weight="bold")
    ax.set(xlim=(start, table.aic.max() + 3), ylim=(2.5, -0.5), xticks=[])
    ax.set_title("Means of 20 surveys of identical animals (only the ends of the bars are shown)")
    ax.spines[["left", "bottom"]].set_visible(False)


@diagram(1.9)
def long_tails(figure):
    d, panels = np.linspace(0, 120, 121), figure.subplots(1, 3, sharey=True)
    sigmas = 25 * np.exp(0.55 * norm.ppf(np.linspace(0.05, 0.95, 9)))
    each = np.array([sw.Detection("HN", g0=0.4, sigma=sigma).probability(d) for sigma in sigmas])
    panels[1].plot(d, each.T, color=MUTED, lw=0.6)
    curves = {
        "Half-normal, all alike": BOLD.probability(d),
        "Random effect: σ varies": each.mean(axis=0),
        "Exponential, all alike": sw.Detection("EX", g0=0.4, sigma=33).probability(d),
    }
    for ax, (title, g) in zip(panels, curves.items(), strict=True):
        ax.plot(d, g, color=CAPTURE, lw=2.2)
        ax.fill_between(d, g, where=d >= 60, color=CAPTURE, alpha=0.4, lw=0)
        ax.set(title=title, xlabel="Distance (m)", ylim=(0, 0.42))
    panels[0].set_ylabel("$g(d)$")
    point_at(panels[2], "A long tail", (80, 0.04), (90, 0.22))
