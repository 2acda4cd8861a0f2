"""The diagrams of lesson 04."""

import secr_widgets as sw
from notebooks.figures.kit import diagram
from notebooks.figures.scenery import disc, ground, maps, track, words
from secr_widgets.plots.style import CAPTURE, INK, MODEL, MUTED, TRUTH, mark


@diagram(2.4)
def two_possums(figure):
    cameras = sw.grid(4, 4, 50).xy
    histories = [
        ([5, 6, 9], [(72, 72), (24, 78), (122, 26)]),
        ([0], [(25, 25), (-30, -22), (-36, 24)]),
    ]
    for ax, (hits, guesses) in zip(
        maps(figure, "Recorded three times", "Recorded once"), histories, strict=True
    ):
        ground(ax, -150, -55, 290, 185)
        mark(ax, "detector", cameras, 6)
        ax.plot(*cameras[hits].T, color=CAPTURE)
        mark(ax, "capture", cameras[hits], 10)
        for guess in guesses:
            disc(ax, guess, 17, MODEL)
            words(ax, *guess, "?", MODEL, size=14)


@diagram(2.2)
def history_factors(figure):
    (ax,) = maps(figure, "")
    ground(ax, -45, -42, 70, 46)
    rows = [((18, 26), [1, 0, 1]), ((38, 0), [0, 1, 0]), ((52, -26), [0, 0, 0])]
    for j, ((east, north), hits) in enumerate(rows, 1):
        ax.plot([-5, east], [8, north], color=CAPTURE, lw=4 - j)
        ax.plot([east, 85], [north, north], ":", color=MUTED, lw=0.8)
        mark(ax, "detector", (east, north), 9)
        for night, hit in enumerate(hits):
            mark(
                ax,
                "capture",
                (100 + 30 * night, north + 4),
                10,
                mew=1.2,
                **{} if hit else {"mfc": "none", "color": MUTED},
            )
            words(
                ax,
                100 + 30 * night,
                north - 7,
                f"$g_{j}$" if hit else f"$1 - g_{j}$",
                CAPTURE if hit else INK,
            )
        y = sum(hits)
        words(ax, 228, north, rf"$g_{j}^{y}\,(1 - g_{j})^{3 - y}$", size=12)
    mark(ax, "centre", (-5, 8), 9)
    words(ax, -17, 8, "$x$", TRUTH, size=14)
    words(ax, 130, 44, "$S$ = 3 nights")
    ax.plot([262, 268, 268, 262], [34, 34, -34, -34], color=MODEL)
    words(ax, 305, 0, "Multiply:\n$P(x)$", MODEL, size=12)
    ax.set(xlim=(-46, 340), ylim=(-43, 52))


@diagram(2.3)
def three_spacings(figure):
    spacings = (5, 50, 120)
    for ax, spacing in zip(
        maps(figure, *(f"Traps {s} m apart" for s in spacings)), spacings, strict=True
    ):
        ground(ax, -190, -135, 190, 135)
        disc(ax, (8, 6), sw.Detection(g0=0.2, sigma=25).range_radius)
        track(ax, (8, 6), 25, 5)
        mark(
            ax,
            "detector",
            (sw.grid(6, 6, 1).xy - (2 if spacing == 120 else 2.5)) * spacing,
            1.6 if spacing == 5 else 5,
        )
