"""The diagrams of lesson 14, Covariates and model choice."""

import numpy as np

import secr_widgets as sw
from notebooks.figures.kit import diagram, point_at, scene
from notebooks.figures.landscape import FUR, SAND, ground
from notebooks.figures.lesson_13 import cat
from secr_widgets.plots.style import CAPTURE, DETECTOR, ESTIMATE, INK, LAND, MODEL, MUTED, mark


@diagram(2.4)
def unequal_cameras(figure):
    ax, rng = scene(figure.add_subplot()), np.random.default_rng(3)
    ground(ax, (2.5, 1.5), 7, 4.6)
    ground(ax, (11.5, 1.5), 7, 4.6, SAND, seed=1)
    ax.plot(
        *rng.uniform((-0.3, -0.2), (5.3, 3.2), (26, 2)).T, "o", ms=13, mew=0, color=LAND, alpha=0.5
    )
    sites = np.vstack([sw.grid(5, 3, 1.2, origin=(x, 0.3)).xy for x in (0.1, 9.1)])
    ax.scatter(*sites.T, 130 * rng.gamma(0.8, size=len(sites)), CAPTURE, alpha=0.55, lw=0, zorder=2)
    turn = np.linspace(0, np.pi, 150)
    loops = 1.9 * np.sin(3 * turn) * np.exp(1j * (turn + 0.4))
    ax.plot(11.5 + 1.3 * loops.real, 1.5 + 0.9 * loops.imag, color=FUR, lw=1)
    ax.scatter(11.5, 1.5, 600, CAPTURE, alpha=0.55, lw=0)
    cat(ax, 11.5 + 1.3 * loops[25].real, 1.8 + 0.9 * loops[25].imag, 1)
    mark(ax, "detector", sites, 4)
    ax.text(2.5, 4.2, "More hyaenas, or easier detection?", ha="center")
    ax.text(11.5, 4.2, "Or one hyaena that keeps returning?", ha="center")
    mark(ax, "capture", (7, 2.2), 13, alpha=0.55)
    ax.text(7, 1.7, "More\ndetections", ha="center", va="top", color=CAPTURE, size=9)
    ax.set_ylim(-1, 4.7)


@diagram(2)
def trail_curves(figure):
    ax, d = figure.add_subplot(), np.linspace(0, 2500, 100)
    for height, name, style in [
        (1, "Off a trail: trail = 0", "--"),
        (3, "On a trail: trail = 1", "-"),
    ]:
        ax.plot(d, height * np.exp(-(d**2) / (2 * 700**2)), style, color=MODEL, label=name)
    ax.annotate("", (60, 2.95), (60, 1), arrowprops={"arrowstyle": "->", "color": INK})
    ax.text(90, 1.8, r"$\times \, e^{\beta_1}$", size=12)
    ax.set_yticks([1, 3], [r"$e^{\beta_0}$", r"$e^{\beta_0 + \beta_1}$"], size=12)
    ax.set(
        xlim=(0, 2500),
        ylim=(0, 3.3),
        xlabel="Distance $d$ from the activity centre (m)",
        ylabel="Hazard, $h(d)$",
    )
    ax.legend()


@diagram(1.8)
def b_and_bk(figure):
    naive = np.array([0.7, 1, 0.6])
    cases = {"At first": 1, "Afterwards, with b": 3, "Afterwards, with bk": np.array([1, 3, 1])}
    for ax, (title, factor) in zip(figure.subplots(1, 3), cases.items(), strict=True):
        ax.bar(range(3), naive * factor, 0.55, color=CAPTURE)
        ax.bar(range(3), naive, 0.55, color=MODEL)
        ax.set_xticks(range(3), ["Another", "Camera $k$", "Another"], color=DETECTOR)
        ax.set(title=title, ylim=(0, 3.2), yticks=[], ylabel="Hazard" * (title == "At first"))


@diagram(2)
def small_sample_charge(figure):
    ax, k = figure.add_subplot(), np.arange(3, 13)
    ax.plot(k, 2 * k, "--", color=MUTED)
    ax.text(12.1, 19, "AIC: $2q$", color=MUTED)
    for n in (100, 23):
        charge = 2 * k + 2 * k * (k + 1) / (n - k - 1)
        ax.plot(k, charge, "o-", ms=3, color=MODEL)
        ax.text(12.1, charge[-1], f"AICc, $n$ = {n} animals", color=MODEL)
    ax.set(xlim=(2.8, 14.5), ylim=(0, 62), xticks=k, xlabel="Parameters, $q$", ylabel="Penalty")


@diagram(2.1)
def beyond_the_cameras(figure):
    ax, km = figure.add_subplot(), np.linspace(-70, 70, 141)
    error = 1.96 * np.hypot(0.2, 0.015 * km)
    ax.fill_between(km, np.exp(-error), np.exp(error), color=ESTIMATE, alpha=0.15, lw=0)
    for slope in (-0.02, -0.008, 0.008, 0.02):
        ax.plot(km, np.exp(slope * km), color=ESTIMATE, lw=1)
    mark(ax, "detector", [(x, 0.15) for x in range(-20, 21, 4)], 5)
    point_at(ax, "Among the cameras,\nthese trends agree", (0, 1.5), (0, 3.6))
    point_at(ax, "Here they do not", (62, 3.3), (38, 4.4))
    ax.set(xlim=(-70, 70), ylim=(0, 5), yticks=[], xlabel="Kilometres north", ylabel="Density")
