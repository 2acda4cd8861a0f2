"""The diagrams of lesson 18, Who is that?"""

import numpy as np
from matplotlib.patches import Circle, Ellipse, Polygon

import secr_widgets as sw
from notebooks.figures.kit import diagram
from notebooks.figures.scenery import arrow, maps, words
from secr_widgets.plots.style import CAPTURE, INK, MODEL, TRUTH, mark

COAT, SPOT = "#c99a5b", "#4a3320"


def bobcat(ax, facing, seed):
    """A bobcat from the side, with its head to the left (-1) or the right (1)."""
    ax.set(xlim=(-2.1, 2.1), ylim=(-1.9, 1.4))
    ax.add_patch(Ellipse((0, 0), 2.5, 1.15, color=COAT))
    ax.add_patch(Circle((1.35 * facing, 0.5), 0.42, color=COAT))
    for x in (1.05, 1.4):
        ear = np.array([(x, 0.75), (x + 0.12, 1.25), (x + 0.3, 0.75)]) * (facing, 1)
        ax.add_patch(Polygon(ear, color=COAT))
    limbs = [((x, x + lean), (-0.2, -1.1)) for x, lean in [(-0.9, -0.2), (-0.65, 0.1), (0.6, -0.1)]]
    for x, y in [*limbs, ((0.85, 1.1), (-0.2, -1.1)), ((-1.15, -1.55), (0.15, 0.45))]:
        ax.plot(np.multiply(x, facing), y, color=COAT, lw=6, solid_capstyle="round", zorder=1)
    rng = np.random.default_rng(seed)
    places = sw.grid(7, 3, 0.3, origin=(-0.9, -0.3)).xy + rng.uniform(-0.07, 0.07, (21, 2))
    places = rng.permutation(places)[:11]
    ax.scatter(*places.T, rng.uniform(6, 45, 11), SPOT, lw=0, zorder=3)
    ax.plot(1.5 * facing, 0.58, "o", color=SPOT, ms=2.5)


@diagram(2.0)
def two_flanks(figure):
    left, middle, right = maps(figure, "Monday, camera 12", "", "Thursday, camera 13")
    for ax, facing, label in [
        (left, -1, "A left flank, named L1"),
        (right, 1, "A right flank, named R1"),
    ]:
        bobcat(ax, facing, facing + 2)
        words(ax, 0, -1.65, label)
    middle.set(xlim=(-2, 2), ylim=(-1.9, 1.4))
    arrow(middle, (-1.8, -0.3), (1.8, -0.3))
    words(middle, 0, 0.3, "One bobcat, or two?", size=12)


@diagram(2.2)
def dropout_at_one_locus(figure):
    ax = figure.subplots()
    ax.set(xlim=(0, 10), ylim=(-3.6, 1))
    ax.set_axis_off()
    rows = [
        ("The bobcat's true genotype", "ab", ""),
        ("Read from its first sample", "ab", "A match: the same animal"),
        ("Read from its second sample", "aa", "Allele b dropped out: a false animal"),
        ("An unrelated bobcat", "ab", "A match at three loci, but not at four"),
    ]
    for locus in range(4):
        words(ax, 3.3 + 0.95 * locus, 0.75, f"Locus {locus + 1}")
    for y, (label, second, verdict) in enumerate(rows):
        words(ax, 2.7, -y, label, ha="right")
        words(ax, 6.75, -y, verdict, ha="left")
        for locus, pair in enumerate(["cc", second, "bc", "bb" if y == 3 else "ac"]):
            colour = {(2, 1): TRUTH, (3, 3): MODEL}.get((y, locus))
            box = {"boxstyle": "round,pad=0.3", "fc": "none", "ec": colour or INK}
            box["lw"] = 2.2 if colour else 0.6
            words(ax, 3.3 + 0.95 * locus, -y, " ".join(pair), colour or INK, size=12, bbox=box)


@diagram(2.1)
def merged_bobcats(figure):
    stations = sw.grid(7, 4, 1).xy
    homes = [np.array([(0, 0), (1, 1), (0, 1), (1, 0)]), np.array([(5, 2), (6, 3), (5, 3)])]
    panels = maps(figure, "Two bobcats: short movements", "One name: long, false movements")
    for ax, groups in zip(panels, [homes, [np.vstack(homes)]], strict=True):
        ax.set(xlim=(-0.6, 6.6), ylim=(-0.5, 3.5))
        mark(ax, "detector", stations, 4)
        for places in groups:
            for xy in places:
                ax.plot(*np.transpose([places.mean(axis=0), xy]), color=CAPTURE, lw=1.4)
            mark(ax, "capture", places, 8)
            ax.plot(*places.mean(axis=0), "o", ms=9, mfc="none", mec=CAPTURE, mew=2)
