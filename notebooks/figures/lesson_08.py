"""The diagrams of lesson 08, Power and cost."""

import numpy as np
from scipy.stats import norm

import secr_widgets as sw
from notebooks.figures.kit import circle, diagram, point_at, scene
from notebooks.figures.landscape import SAND, animal, animals, outline, shade, track
from secr_widgets.plots.style import (
    CAPTURE,
    DETECTOR,
    ESTIMATE,
    INK,
    LAND,
    MODEL,
    MUTED,
    TRUTH,
    WATER,
    mark,
)

TOAD = "#7f8a2b"
RESERVE = [(0, 0), (9000, -500), (12000, 2500), (11000, 7000), (5000, 8000), (0, 6000)]


def reserve(ax, title):
    """The boundary, with the road and the river along its western side."""
    scene(ax, title).fill(*np.transpose(RESERVE), fill=False, ec=MUTED)
    y = np.linspace(-700, 7800, 100)
    ax.plot(-850 + 220 * np.sin(y / 650), y, color=WATER, lw=4)
    ax.plot([-150, -150], [-700, 7800], color=INK, lw=3.5)
    ax.plot([-150, -150], [-700, 7800], color="white", lw=0.6, dashes=(5, 5))
    ax.text(-1800, 3500, "River", color=DETECTOR, rotation=90, ha="center", va="center")
    ax.text(150, 7300, "Road")
    ax.set_xlim(-2300, 14200)


def toad(ax, x, y):
    for side in (-1, 1):
        hind = x + np.array([150, -30, 420, 330]), y + side * np.array([150, 400, 260, 460])
        ax.plot(
            *hind, x - np.array([150, 380]), y + side * np.array([150, 330]), color=TOAD, lw=1.2
        )
    ax.fill(*outline((x, y), 720, 440), color=TOAD)


@diagram(2.6)
def quoll_reserve(figure):
    rng = np.random.default_rng(2)
    quolls = sw.grid(6, 4, 1600, origin=(1300, 1000)).xy + rng.uniform(-450, 450, (24, 2))
    before, after = figure.subplots(1, 2)
    for ax, title in [(before, "Before the toads"), (after, "After: would two surveys show it?")]:
        ax.fill(*np.transpose(RESERVE), color=LAND, alpha=0.25, lw=0)
        reserve(ax, title)
    animals(before, quolls, 560)
    animals(after, rng.permutation(quolls)[:12], 560)
    for place in [(12600, 800), (13300, 2300), (12700, 3900), (13200, 5300), (12300, 6500)]:
        toad(before, *place)
    before.text(12800, 7300, "Toads", color=TOAD, ha="center")
    for place in [
        (10700, 2600),
        (10300, 5200),
        (8300, 100),
        (6800, 6900),
        (4400, 6800),
        (3600, 300),
    ]:
        toad(after, *place)


@diagram(2.2)
def change_and_noise(figure):
    ax, z = figure.add_subplot(), np.linspace(-6, 1, 351)
    chance = norm.pdf(z, -2.8)
    ax.plot(z, chance, color=ESTIMATE)
    ax.fill_between(z, chance, where=z <= -1.96, color=ESTIMATE, alpha=0.2, lw=0)
    ax.vlines([-2.8, -1.96, 0], 0, 0.47, [TRUTH, INK, INK], ["--", "-", ":"])
    for start, end in [(-2.8, -1.96), (-1.96, 0)]:
        ax.annotate("", (start, 0.45), (end, 0.45), arrowprops={"arrowstyle": "<->", "color": INK})
        ax.text((start + end) / 2, 0.48, f"{end - start:.2f}", ha="center")
    ax.text(0.1, 0.48, "= 2.8 standard errors")
    point_at(ax, "80% of studies\ndetect the decline", (-3.4, 0.14), (-5, 0.3), ESTIMATE)
    point_at(ax, "20% miss it", (-1.6, 0.07), (-0.8, 0.25))
    ax.set_xticks([-2.8, 0], [r"True change, $\log R$", "No change"])
    ax.set(yticks=[], ylim=(0, 0.55), xlim=(-6, 1.5), xlabel="The change that a study estimates")
    ax.spines["left"].set_visible(False)


@diagram(2.5)
def two_layouts(figure):
    grid, nine = sw.grid(8, 8, 400, origin=(600, 1600)), sw.grid(3, 3, 400)
    spread = sw.systematic_layout(RESERVE, 3400, cluster=nine, origin="random", seed=1)
    land = sw.make_mask(grid, buffer=13000, spacing=50, habitat=RESERVE)
    panels = figure.subplots(1, 2)
    for ax, name, snags in zip(panels, ["One grid", "Clusters"], [grid, spread], strict=True):
        image = shade(ax, land, 0.09 - 0.08 * land.xy[:, 0] / 12000, "density", 0.12)
        reserve(ax, f"{name}: {len(snags)} snags")
        mark(ax, "detector", snags.xy, 4, mec="white", mew=0.5)
        ax.set(xlim=(-2300, 12200), ylim=(-800, 8200))
    figure.colorbar(image, ax=panels, label="Quolls per ha", shrink=0.8, ticks=[0, 0.05, 0.1])


@diagram(2.5)
def shared_or_separate(figure):
    analyses = {
        "Separate: each survey estimates its own ESA": (
            [(780, r"ESA$_1$, too large"), (500, r"ESA$_2$, too small")],
            r"$\hat{R} = \dfrac{n_2}{n_1} \times \dfrac{\mathrm{ESA}_1}{\mathrm{ESA}_2}$",
        ),
        "Shared: both surveys use one estimate": (
            [(740, "ESA, too large")] * 2,
            r"$\hat{R} = \dfrac{n_2}{n_1}$",
        ),
    }
    for ax, (title, (areas, formula)) in zip(figure.subplots(1, 2), analyses.items(), strict=True):
        scene(ax, title).set(xlim=(-900, 4500), ylim=(-1500, 1150))
        for x, when, (radius, words) in zip((0, 1750), ("Before", "After"), areas, strict=True):
            ax.fill(*circle((x, 0), 630), color=CAPTURE, alpha=0.2, lw=0)
            ax.plot(*circle((x, 0), radius), "--", color=MODEL)
            mark(ax, "detector", sw.grid(3, 3, 280, origin=(x - 280, -280)).xy, 5)
            ax.text(x, 900, when, ha="center")
            ax.text(x, -1060, words, ha="center", color=MODEL)
        ax.text(875, -1420, "The shading is the true ESA.", ha="center", size=9)
        ax.text(2650, 0, formula, va="center", size=12)


@diagram(2.4)
def long_ranges(figure):
    ax, x = scene(figure.add_subplot()), np.linspace(-4200, 4200, 200)
    for side in (-1, 1):
        for step in range(4):
            slope = side * (560 + 160 * step + 45 * np.sin(x / 420 + step / 2 + side))
            ax.fill_between(x, slope, side * 1150, color=LAND, alpha=0.13, lw=0)
    ax.plot(x, 0 * x, color=SAND, lw=7, alpha=0.6)
    across, up = circle((0, 0), 2.45 * 250 * np.sqrt(3))
    ax.fill(across, up / 3, color=CAPTURE, alpha=0.25, lw=0)
    ax.plot(across, up, "--", color=MODEL)
    animal(ax, track(ax, (0, 0), (460, 150), 2)[-1], 230)
    mark(ax, "detector", [(at, 0) for at in range(-4000, 4001, 250)], 4.5)
    point_at(ax, "The true home range", (-750, 170), (-2300, 300), CAPTURE)
    point_at(ax, "The round range that the model infers", (1010, -330), (2750, -330), MODEL)
