"""The diagrams of lesson 07, Expected sample size."""

import numpy as np
from matplotlib.patches import Rectangle

import secr_widgets as sw
from notebooks.figures.kit import diagram, point_at, scene
from notebooks.figures.landscape import animal, animals, ground, track
from secr_widgets.plots.style import (
    CAPTURE,
    MODEL,
    MUTED,
    mark,
)

MICE = sw.Detection("HN", g0=0.2, sigma=25)
TRAPS = sw.grid(6, 6, 50)


@diagram(2.6)
def planning_meadow(figure):
    ax = scene(figure.add_subplot())
    ground(ax, (125, 125), 760, 370, tufts=60)
    mark(ax, "detector", TRAPS.xy, 6)
    places = np.random.default_rng(3).uniform((-190, -15), (440, 265), (26, 2))
    for seed, place in enumerate(places[:5]):
        places[seed] = track(ax, place, 20, seed, occasions=8)[-1]
    animals(ax, places, 20)
    ax.add_patch(Rectangle((590, 0), 330, 260, fill=False, ec=MUTED))
    ax.plot(np.full(8, 590), np.linspace(20, 240, 8), "o", mfc="none", color=MUTED, ms=5)
    ax.text(620, 215, "36 traps, 5 nights", weight="bold", size=11)
    for y, words in [(150, "Animals"), (90, "Recaptures"), (30, "Movements")]:
        ax.text(620, y, words, size=11)
        ax.text(865, y, "?", size=16, color=CAPTURE, weight="bold")
        ax.plot([620, 895], [y - 10] * 2, color=MUTED, lw=0.5)


@diagram(2.2)
def visits_and_hazard(figure):
    ax, visits = figure.add_subplot(), [0, 1, 0, 0, 2, 0, 0, 1, 0, 1]
    for night, count in enumerate(visits, 1):
        ax.add_patch(Rectangle((night - 0.44, 1.05), 0.88, 1.5, fill=False, ec=MUTED))
        ax.text(night, 2.85, night, ha="center", va="center")
        ax.text(night, 0.4, "yes" if count else "no", ha="center", va="center", size=11)
        heights = {0: [], 1: [1.8], 2: [1.45, 2.15]}[count]
        ax.plot([night] * count, heights, "o", ms=11, color=CAPTURE)
    for y, words in [(2.85, "Night"), (1.8, "Visits to the trap"), (0.4, "Detected?")]:
        ax.text(0.35, y, words, ha="right", va="center")
    hazard = "5 visits in 10 nights:\nthe hazard $h$ is 0.5"
    chance = "Detected on 4 nights in 10:\nthe probability $g$ is 0.4"
    ax.text(10.8, 1.8, hazard, va="center", color=MODEL, size=11)
    ax.text(10.8, 0.4, chance, va="center", color=CAPTURE, size=11)
    ax.set(xlim=(-2, 15), ylim=(-0.3, 3.3))
    ax.set_axis_off()


@diagram(2.1)
def three_counts(figure):
    stories = [
        ("Caught once", [(50, 50)]),
        ("Caught twice in one trap", [(50, 50), (50, 50)]),
        ("Caught in three different traps", [(0, 0), (50, 50), (100, 50)]),
    ]
    counts = ["n = 1,  r = 0,  m = 0", "n = 1,  r = 1,  m = 0", "n = 1,  r = 2,  m = 2"]
    for ax, (title, sites), count in zip(figure.subplots(1, 3), stories, counts, strict=True):
        scene(ax, title)
        ground(ax, (50, 28), 175, 105, tufts=10)
        mark(ax, "detector", sw.grid(3, 2, 50).xy, 8)
        spots = np.array(sites) + np.array([(-10, 10), (10, 10), (10, 10)])[: len(sites)]
        ax.plot(*spots.T, color=CAPTURE)
        mark(ax, "capture", spots, 13)
        for order, spot in enumerate(spots, 1):
            ax.text(*spot, order, color="black", ha="center", va="center_baseline", size=9)
        animal(ax, (75, 20), 17, 30)
        ax.text(50, -42, count, ha="center")
        ax.set_ylim(-46, 85)


@diagram()
def first_and_later_captures(figure):
    ax, x = figure.add_subplot(), np.linspace(-100, 350, 200)
    path = np.column_stack([x, np.full(200, 125)])
    p = sw.detection_probability(TRAPS, MICE, path, 5)
    c = 5 * sw.detection_probability(TRAPS, MICE, path, 1)
    ax.fill_between(x, 0, p, color=CAPTURE, alpha=0.2, lw=0)
    ax.fill_between(x, p, c, color=MODEL, alpha=0.2, lw=0)
    ax.plot(x, p, color=CAPTURE)
    ax.plot(x, c, color=MODEL)
    mark(ax, "detector", [(at, 0) for at in range(0, 251, 50)], 8, clip_on=False, zorder=3)
    ax.text(125, 0.35, "First captures, $p(x)$", ha="center", size=11)
    ax.text(125, 0.97, "Recaptures, $c(x) - p(x)$", ha="center", size=11)
    point_at(ax, "All captures, $c(x)$", (x[158], c[158]), (315, 1.25), MODEL)
    point_at(ax, "Distant mice\nare seldom\ncaught twice", (x[28], c[28]), (-75, 1.05))
    ax.set(
        xlabel="Activity centre, $x$ (m)", ylabel="Expected captures\nin 5 nights", ylim=(0, 1.5)
    )


@diagram(2.1)
def scarcer_count(figure):
    plans = {"A": (sw.grid(6, 6, 40), 5), "B": (sw.grid(10, 9, 50), 2)}
    panels = figure.subplots(1, 4).reshape(2, 2)
    for (site, ax), (name, (traps, nights)) in zip(panels, plans.items(), strict=True):
        plan = sw.Design(traps, 8, MICE, nights)
        ground(scene(site, f"Plan {name}: {nights} nights"), traps.xy.mean(0), 620, 560, tufts=0)
        mark(site, "detector", traps.xy, 3.5)
        counts = plan.expected.n, plan.expected.r
        ax.bar_label(ax.bar(["$E(n)$", "$E(r)$"], counts, 0.6, color=[CAPTURE, MODEL]), fmt="%.0f")
        ax.set(ylim=(0, 105), yticks=[])
        ax.set_title(rf"RSE ≈ $1/\sqrt{{{min(counts):.1f}}}$ = {plan.rse:.0%}")
        ax.spines["left"].set_visible(False)
