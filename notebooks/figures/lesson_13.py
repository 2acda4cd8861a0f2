"""The diagrams of lesson 13, From photographs to a survey."""

import tempfile
from functools import cache

import numpy as np
from matplotlib.patches import Rectangle

import secr_widgets as sw
from notebooks.figures.kit import diagram, point_at, scene
from notebooks.figures.landscape import FUR, outline
from secr_widgets.plots.style import (
    CAPTURE,
    DETECTOR,
    INK,
    LAND,
    MUTED,
    TRUTH,
    WATER,
    animal_colour,
    mark,
)


@cache
def lakeside():
    """The tidy study's survey, and its lake in the same metres."""
    with tempfile.TemporaryDirectory() as folder:
        study = sw.datasets.camera_study(folder)
        survey = sw.read_cameras(study.records, study.stations, species=study.species)
        return (
            survey.session(),
            np.array(sw.read_region(study.lake).exterior.coords),
            [
                sw.make_mask(survey.detectors, 3500, spacing=500, exclude=lake)
                for lake in (None, study.lake)
            ],
        )


def cat(ax, x, y, alpha):
    """A spotted cat from the side."""
    look = {"color": FUR, "alpha": alpha}
    ax.fill(*outline((x, y), 0.95, 0.4), *outline((x + 0.6, y + 0.18), 0.33, 0.3), lw=0, **look)
    for ear in (0.46, 0.62):
        ax.fill(x + ear + np.array([0, 0.05, 0.13]), y + np.array([0.28, 0.46, 0.28]), lw=0, **look)
    for hip, foot in [(-0.36, -0.48), (-0.28, -0.2), (0.28, 0.2), (0.36, 0.5)]:
        ax.plot([x + hip, x + foot], [y - 0.1, y - 0.5], lw=2.2, **look)
    ax.plot(
        x - np.array([0.45, 0.6, 0.66, 0.74]),
        y + np.array([0.08, -0.05, -0.25, -0.3]),
        lw=1.6,
        **look,
    )
    spots = x + np.linspace(-0.33, 0.33, 7), y + 0.07 * (-1) ** np.arange(7)
    ax.plot(*spots, "o", ms=1.8, mew=0, color="#4a3420", alpha=alpha)


@diagram(2.4)
def photographs_to_survey(figure):
    pile, table, ax = figure.subplots(1, 3, width_ratios=[1, 1.3, 1.1])
    scene(pile, "Photographs").set(xlim=(-0.2, 6.6), ylim=(-0.3, 4.6))
    for at, name in enumerate(["OC04", "OC04", "OC04", "?", "", "OC11"]):
        x, y = 2.2 * (at % 3), 2.4 * (1 - at // 3)
        pile.add_patch(Rectangle((x, y), 2, 1.9, fc=(LAND, 0.25), ec=MUTED))
        if name:
            cat(pile, x + 0.8 + 0.12 * (at % 3), y + 1.25, 0.3 if name == "?" else 1)
        pile.text(x + 1, y + 0.2, name or "nothing", ha="center", size=9)
    table.set_axis_off()
    table.set_title("Stations")
    rows = ["Station Latitude  Set up", "S01     17.4478   1 March", "S02     17.4577   1 March"]
    rows += ["S03     17.4658   2 March", "..."]
    table.text(
        0.5,
        0.5,
        "\n".join(rows),
        family="monospace",
        ha="center",
        va="center",
        ma="left",
        size=9,
        linespacing=1.8,
    )
    table.text(-0.02, 0.5, "+", size=18, ha="center", va="center")
    table.text(1.02, 0.5, "→", size=18, ha="center", va="center")
    session, shore, _ = lakeside()
    scene(ax, "A survey").fill(*shore.T, color=WATER, alpha=0.4, lw=0)
    mark(ax, "detector", session.detectors.xy, 3)
    for one in range(session.n_animals):
        ax.plot(*session.xy[session.animal == one].T, "o-", ms=2.5, lw=1, color=animal_colour(one))


@diagram(2.1)
def bursts_and_nights(figure):
    ax = figure.add_subplot()
    for dusk in (6, 30):
        ax.axvspan(dusk, dusk + 12, ymax=0.72, color=MUTED, alpha=0.15, lw=0)
        ax.text(dusk + 6, 2.5, "night", ha="center", va="center")
    for hour, shots in [(9.5, 4), (14, 3), (37, 5)]:
        ax.vlines(hour + 0.3 * np.arange(shots), 1.75, 2.25, color=INK)
    mark(ax, "capture", [(10, 1), (37.6, 1)], 10)
    mark(ax, "capture", (14.3, 1), 9, mfc="none", mew=1.2, color=INK)
    point_at(ax, "all repeats", (14.6, 1), (21, 1))
    ax.vlines([0, 24, 48], 0.4, 3.7, color=DETECTOR, ls="--")
    for number, middle in enumerate((12, 36), 1):
        span = {"arrowstyle": "<->", "color": DETECTOR}
        ax.annotate("", (middle - 12, 3.05), (middle + 12, 3.05), arrowprops=span)
        ax.text(middle, 3.25, f"Occasion {number}", color=DETECTOR, ha="center")
    ax.set_xticks(range(0, 49, 12), ["noon", "midnight"] * 2 + ["noon"])
    ax.set_yticks([2, 1], ["12 photographs", "2 detections\n(10 repeats)"])
    ax.set(xlim=(-1, 49), ylim=(0.4, 3.7))
    ax.spines["left"].set_visible(False)


@diagram(1.7)
def off_or_unseen(figure):
    ax = figure.add_subplot()
    for y, nights in [(2, 10), (1, 3)]:
        for night in range(1, 11):
            on = night <= nights
            look = {"fc": (DETECTOR, 0.25 * on), "ec": "none" if on else MUTED, "ls": ":"}
            ax.add_patch(Rectangle((night - 0.45, y - 0.35), 0.9, 0.7, **look))
            if night == y:
                mark(ax, "capture", (night, y), 10)
            else:
                ax.text(night, y, f"$u$ = {on:d}", ha="center", va="center")
    ax.text(10.7, 2, "Nights 4 to 10:\nno ocelot came", va="center", color=DETECTOR)
    ax.text(10.7, 1, "Nights 4 to 10:\nwe cannot know", va="center")
    ax.set_yticks([2, 1], ["Kept working", "Flooded"])
    ax.set(xlim=(0.4, 13), ylim=(0.5, 2.5), xticks=range(1, 11), xlabel="Night")
    ax.spines[["left", "bottom"]].set_visible(False)


@diagram(2.4)
def three_data_errors(figure):
    titles = (
        "Wrong coordinate:\nlong movements to one station",
        "Wrong identity:\none long movement",
        "Misspelt name:\none animal counted as two",
    )
    place, tag, name = map(scene, figure.subplots(1, 3), titles)
    sites = sw.grid(6, 4, 1).xy
    for ax in (place, tag, name):
        mark(ax, "detector", sites[(sites != (3, 2)).any(axis=1)] if ax is place else sites, 4)
        ax.set(xlim=(-0.6, 8.4) if ax is place else (-2, 7), ylim=(-0.8, 4.6))
    mark(place, "detector", (7.8, 4), 5)
    for start in [(2, 2), (3, 1), (3, 3)]:
        place.plot(*np.transpose([start, (7.8, 4)]), color=TRUTH, lw=1, zorder=1)
        mark(place, "capture", start, 7)
    home = [(0, 0), (1, 0), (0, 1), (1, 1)]
    tag.plot([1, 5], [1, 3], color=TRUTH, lw=1)
    tag.plot(*np.transpose(home), color=CAPTURE, lw=1)
    mark(tag, "capture", [*home, (5, 3)], 7)
    name.plot([1, 2, 2], [1, 1, 2], color=CAPTURE, lw=1)
    mark(name, "capture", [(1, 1), (2, 1), (2, 2)], 7)
    mark(name, "capture", (3, 2), 7, color=TRUTH)
    point_at(name, "OC07", (2, 2), (0.8, 4), CAPTURE)
    point_at(name, "OC7", (3, 2), (4.2, 4), TRUTH)


@diagram(2.5)
def lakeside_mask(figure):
    session, shore, masks = lakeside()
    titles = "Mask with the lake", "Mask without the lake"
    for ax, title, mask in zip(figure.subplots(1, 2), titles, masks, strict=True):
        scene(ax, f"{title}: {mask.area / 100:.0f} km²").fill(
            *shore.T, color=WATER, alpha=0.45, lw=0
        )
        ax.plot(*mask.xy.T, "s", ms=3.4, mew=0, color=LAND, alpha=0.6)
        mark(ax, "detector", session.detectors.xy, 3.5)
