"""The diagrams of lesson 05."""

import numpy as np

import secr_widgets as sw
from notebooks.figures.kit import diagram, scene
from notebooks.figures.scenery import chance_map, ground, history_map, maps, words
from secr_widgets.plots.style import CAPTURE, ESTIMATE, INK, MODEL, MUTED, animal_colour, mark


@diagram(2.5)
def rival_curves(figure):
    ax, curves = figure.subplots(1, 2, width_ratios=(4, 5))
    cameras = sw.grid(6, 6, 40, "proximity")
    survey = sw.simulate_survey(cameras, sw.Detection(g0=0.2, sigma=25), 5, density=8, seed=1)
    ground(scene(ax, "These captures..."), -80, -25, 280, 225)
    mark(ax, "detector", cameras.xy)
    rng = np.random.default_rng(0)
    for i, (_, captures) in enumerate(survey.to_frame().groupby("animal")):
        xy = captures[["x", "y"]].to_numpy() + rng.normal(0, 5, 2)
        ax.plot(*xy.T, color=animal_colour(i), lw=0.8)
        mark(ax, "capture", xy, 3, color=animal_colour(i))
    d = np.linspace(0, 110)
    for g0, sigma, line, at in [(0.4, 15, "--", 12), (0.2, 25, "-", 34), (0.08, 48, ":", 75)]:
        g = sw.Detection(g0=g0, sigma=sigma).probability
        curves.plot(d, g(d), line, color=CAPTURE, lw=2)
        words(curves, at + 3, g(at) + 0.03, f"g0 = {g0}, σ = {sigma} m?", ha="left")
    curves.set(
        title="...came from which curve?",
        xlabel="Distance (m)",
        ylabel="g(d)",
        xlim=(0, 125),
        ylim=(0, 0.42),
    )


@diagram(1.9)
def likelihood_parts(figure):
    titles = ("$P_1(x)$", "", "$P_2(x)$", "", "$P_3(x)$", "", "$p(x)$")
    axes = maps(figure, *titles, widths=(5, 1, 5, 1, 5, 1, 5))
    for i, hits in enumerate([[5, 6, 9], [0], [11, 12]]):
        history_map(axes[2 * i], hits)
        words(
            axes[2 * i],
            0.5,
            -0.12,
            r"log($D\,a$ × its total)",
            MODEL,
            transform=axes[2 * i].transAxes,
        )
    for ax, sign in zip(axes[1::2], "++−", strict=True):
        words(ax, 0.5, 0.5, sign, size=20)
    chance_map(axes[6])
    words(axes[6], 0.5, -0.12, "$D$ × ESA", CAPTURE, transform=axes[6].transAxes)


@diagram(2.1)
def link_scale(figure):
    ax = figure.subplots(1, 3, width_ratios=(1, 4, 1))
    ax[0].remove()
    ax[2].remove()
    ax, beta, limits = ax[1], np.linspace(0.8, 2.9), 2 + 1.96 * np.array([-0.35, 0, 0.35])
    ax.plot(beta, np.exp(beta), color=INK)
    for b in limits:
        ax.plot([b, b, 0.8], [0, np.exp(b), np.exp(b)], ":", color=MUTED)
    ax.plot(limits, [0, 0, 0], "o-", color=MODEL, lw=3, clip_on=False, zorder=4)
    ax.plot([0.8] * 3, np.exp(limits), "o-", color=ESTIMATE, lw=3, clip_on=False, zorder=4)
    words(ax, 2.33, 2, "Equal halves", MODEL)
    words(ax, 0.87, 11, "Longer above", ESTIMATE, ha="left")
    ax.set(xlim=(0.8, 2.9), ylim=(0, 18), xlabel=r"Link scale: $\log D$", ylabel="$D$ (per ha)")
