"""The diagrams of lesson 16, From a trapping sheet to a survey."""

import numpy as np

import secr_widgets as sw
from notebooks.figures.kit import diagram, point_at, scene
from notebooks.figures.landscape import animals
from secr_widgets.plots.style import CAPTURE, DETECTOR, INK, LAND, MODEL, mark

TRAPS = sw.grid(8, 8, 10).xy
EDGE = [-14, 84, 84, -14, -14], [-14, -14, 84, 84, -14]


def voles(count, seed):
    """Places between the traps."""
    return np.random.default_rng(seed).permutation(sw.grid(9, 9, 10, origin=(-5, -5)).xy)[:count]


@diagram(2.7)
def two_vole_plots(figure):
    fenced, grazed, sheet = figure.subplots(1, 3, width_ratios=[1, 1, 1.5])
    for ax, title, count in [(fenced, "Fenced against deer", 16), (grazed, "Grazed by deer", 8)]:
        scene(ax, title).set(xlim=(-28, 88), ylim=(-28, 88))
        ax.fill(*EDGE, color=LAND, alpha=0.25, lw=0)
        mark(ax, "detector", TRAPS, 3.5)
        animals(ax, voles(count, count), 5)
        for at, letter in enumerate("ABCDEFGH"):
            ax.text(10 * at, -22, letter, ha="center", va="center", size=9)
            ax.text(-22, 10 * at, at + 1, ha="center", va="center", size=9)
    fenced.plot(*EDGE, color=INK, lw=2)
    fenced.plot(20, 40, "o", ms=11, mfc="none", mec=CAPTURE, mew=2, zorder=6)
    rows = [
        ("Date", "Check", "Trap", "Species", "Tag"),
        ("15 Sep", "AM", "C5", "Bank vole", "101"),
        ("15 Sep", "AM", "F2", "Wood mouse", ""),
        ("15 Sep", "PM", "A7", "Bank vole", "102"),
        ("16 Sep", "AM", "D5", "Bank vole", "101"),
    ]
    sheet.set(title="The trapping sheet", xlim=(0, 10), ylim=(-5.3, 1.2))
    sheet.set_axis_off()
    for y, cells in enumerate(rows):
        sheet.axhline(-y - 0.35, color=INK, lw=0.6 if y else 1.4)
        for x, cell in zip((0.1, 2.1, 3.9, 5.4, 8.9), cells, strict=True):
            ringed = cell == "C5"
            weight = "bold" if ringed or not y else "normal"
            sheet.text(x, -y, cell, color=CAPTURE if ringed else INK, weight=weight)


@diagram(2.3)
def pooled_plots(figure):
    plots = [(voles(18, 1)[:12], CAPTURE), (voles(18, 1)[12:], MODEL)]
    titles = ["One plot: 12 voles", "Another plot: 6 voles", "Pooled: 18 voles on one grid"]
    panels = figure.subplots(1, 3)
    for ax, title, shown in zip(panels, titles, [plots[:1], plots[1:], plots], strict=True):
        scene(ax, title).set(xlim=(-45, 115), ylim=(-16, 86))
        ax.fill(*EDGE, color=LAND, alpha=0.25, lw=0)
        mark(ax, "detector", TRAPS, 3)
        for places, colour in shown:
            animals(ax, places, 6, colour=colour)
        point_at(ax, "A1", (0, 0), (-32, 12), DETECTOR)


@diagram(2.1)
def four_models_of_g0(figure):
    checks, first = np.arange(1, 11), 4
    mornings, caught = np.where(checks % 2, 1.4, 0.6), np.where(checks > first, 0.17, 0.04)
    models = {
        "Null: always the same": np.full(10, 0.12),
        "t: any value at each check": [0.1, 0.05, 0.17, 0.04, 0.06, 0.11, 0.2, 0.08, 0.15, 0.1],
        "b: changes after capture": caught,
        "b + check": caught * mornings,
    }
    panels = figure.subplots(1, 4, sharey=True)
    for ax, (title, g0) in zip(panels, models.items(), strict=True):
        ax.bar(checks, g0, 0.7, color=MODEL)
        ax.set(title=title, xticks=checks, xlabel="Occasion", ylim=(0, 0.29), yticks=[0, 0.1, 0.2])
        ax.tick_params(labelsize=9)
    for ax in panels[2:]:
        point_at(ax, "First\ncapture", (first, 0.04), (2.8, 0.19), CAPTURE)
    panels[0].set_ylabel("$g_0$ of one vole")


@diagram(2.0)
def bunched_captures(figure):
    steady = [[1, 5, 9], [2, 7], [1, 4, 10], [3, 6, 9], [2, 8]]
    bunched = [[1, 2, 4], [2, 3, 5], [5, 6, 7, 9], [7, 8, 10], [8, 9, 10]]
    happy = [[1, 3, 4, 6, 7, 9], [3, 4, 6, 8, 10], *bunched[2:]]
    panels = figure.subplots(1, 3)
    cases = {
        "Closed": (steady, [(0.5, 10.5)] * 5),
        "Open: voles leave and arrive": (
            bunched,
            [(0.5, 4.5), (0.5, 5.5), (4.5, 10.5), (6.5, 10.5), (7.5, 10.5)],
        ),
        "Closed, but trap-happy": (happy, [(0.5, 10.5)] * 5),
    }
    for ax, (title, (captures, stays)) in zip(panels, cases.items(), strict=True):
        for y, (seen, stay) in enumerate(zip(captures, stays, strict=True)):
            ax.plot(stay, [-y, -y], color=LAND, lw=9, alpha=0.4, solid_capstyle="butt")
            mark(ax, "capture", [(check, -y) for check in seen], 6)
        ax.set(title=title, xlabel="Occasion", xticks=range(1, 11), yticks=[], ylim=(-4.7, 0.6))
    panels[0].set_ylabel("Five voles")
