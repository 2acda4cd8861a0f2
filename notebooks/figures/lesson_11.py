"""The diagrams of lesson 11, Ghost animals."""

import numpy as np
from scipy.stats import norm

import secr_widgets as sw
from notebooks.figures.kit import diagram, point_at, scene
from notebooks.figures.landscape import FUR, animals, ground, shade
from secr_widgets.plots.style import (
    INK,
    MODEL,
    MUTED,
    TRUTH,
    mark,
)

CAMERAS = sw.grid(4, 4, 40, "proximity")
ANIMALS = sw.Detection("HN", g0=0.5, sigma=20)


@diagram(2.6)
def seen_and_unseen(figure):
    ax, rng = scene(figure.add_subplot()), np.random.default_rng(4)
    ground(ax, (60, 60), 860, 270, tufts=50)
    mark(ax, "detector", CAMERAS.xy, 6)
    places = sw.grid(17, 5, 44, origin=(-292, -28)).xy + rng.uniform(-15, 15, (85, 2))
    order = np.argsort(-sw.detection_probability(CAMERAS, ANIMALS, places, 8))
    animals(ax, places[order[:27]], 14)
    unseen = rng.permutation(places[order[27:]])[:26]
    animals(ax, unseen, 14, colour=MODEL, alpha=0.45)
    for x, y in unseen:
        ax.text(x + 9, y + 7, "?", color=MODEL)
    ax.text(60, 212, "27 were photographed", ha="center", color=FUR, size=11)
    ax.text(350, 212, "How many were not?", ha="center", color=MODEL, size=11)
    ax.set_ylim(-85, 230)


@diagram(2.0)
def prior_and_posterior(figure):
    before, after = figure.subplots(1, 2, sharex=True, sharey=True)
    survey = sw.simulate_survey(CAMERAS, ANIMALS, 8, density=6, seed=1)
    mask, priors = sw.make_mask(CAMERAS, 80, spacing=10), sw.Priors(sigma=(5, 60))
    posterior = sw.sample_posterior(survey, mask=mask, priors=priors, draws=800, seed=1)
    low, high = posterior.estimates.loc["sigma", ["lcl", "ucl"]]
    before.fill_between([5, 60], 1 / 55, color=MODEL, alpha=0.7, lw=0)
    point_at(before, "Every value from 5 to 60 m\nis equally likely", (32, 0.02), (32, 0.2))
    edges = np.arange(5, 60, 0.5)
    after.hist(posterior.draws["sigma"], edges, density=True, color=MODEL, alpha=0.7)
    after.plot([low, high], [0.43, 0.43], "|-", color=INK)
    after.text(high + 1.5, 0.43, f"95% credible interval:\n{low:.0f} to {high:.0f} m", va="top")
    before.set(title="The prior, before the survey", xlabel="σ (m)", ylabel="Relative probability")
    after.set(title="The posterior, after the survey", xlabel="σ (m)", xlim=(0, 65))
    after.set(ylim=(0, 0.47), yticks=[])


@diagram(2.3)
def two_ways_to_zero(figure):
    site, ax = figure.subplots(1, 2, width_ratios=[1, 2.7])
    cells, psi = sw.make_mask(CAMERAS, 80, spacing=5), 0.5
    shade(
        scene(site, "Two ghosts, on $p(x)$"),
        cells,
        sw.detection_probability(CAMERAS, ANIMALS, cells, 8),
    )
    mark(site, "detector", CAMERAS.xy, 4)
    for row, (name, xy) in enumerate({"Far": (178, 120), "Near": (148, 40)}.items()):
        mark(site, "centre", xy, 7, color=MODEL, mec="white", mew=0.6)
        site.text(200, xy[1], name, va="center")
        p = sw.detection_probability(CAMERAS, ANIMALS, [xy], 8).item()
        missed = psi * (1 - p)
        ax.barh(row, 1 - psi, 0.6, color=MUTED, alpha=0.4)
        ax.barh(row, missed, 0.6, left=1 - psi, color=MODEL)
        ax.barh(row, psi * p, 0.6, left=1 - psi + missed, fill=False, ec=MUTED, hatch="//")
        ax.text(-0.02, row, f"{name}\n$p$ = {p:.2f}", ha="right", va="center")
        ax.text(1.02, row, f"Real:\n{missed / (missed + 1 - psi):.0%}", va="center", color=MODEL)
    ax.text(0.25, -0.42, "Not real, $1 - ψ$", ha="center")
    ax.text(0.73, -0.42, r"Real and missed, $ψ\,(1 - p)$", ha="center", color=MODEL)
    ax.text(1, 1.55, "Real and detected: impossible for a row of zeros", ha="right")
    ax.set(xlim=(-0.16, 1.12), ylim=(1.7, -0.7))
    ax.set_axis_off()


@diagram(2.1)
def metropolis_hill(figure):
    ax, x = figure.add_subplot(), np.linspace(-3.5, 3.5, 200)
    ax.fill_between(x, norm.pdf(x), color=MODEL, alpha=0.2, lw=0)
    ax.plot(x, norm.pdf(x), color=MODEL)
    old, better = 0.9, -0.2
    worse = np.sqrt(old**2 + 2 * np.log(2))
    for at, name in [(old, "old"), (better, "new"), (worse, "new")]:
        ax.vlines(at, 0, norm.pdf(at), INK, lw=1)
        ax.text(at - 0.04, 0.04, rf"$P_\mathrm{{{name}}}$", ha="right", size=11)
        mark(ax, "centre", (at, norm.pdf(at)), 9, mew=1.5, mfc=TRUTH if at == old else "none")
    for at, bend in [(better, 0.45), (worse, -0.6)]:
        arrow = {"arrowstyle": "->", "color": INK, "shrinkA": 8, "shrinkB": 8}
        arrow["connectionstyle"] = f"arc3,rad={bend}"
        ax.annotate("", (at, norm.pdf(at)), (old, norm.pdf(old)), arrowprops=arrow)
    ax.text(-0.45, 0.43, "Higher $P$: always move", ha="right")
    ax.text(1.7, 0.21, "$P$ is halved: move half of the time")
    ax.set(
        xlabel="Position of the activity centre", ylabel="$P$", xticks=[], yticks=[], ylim=(0, 0.5)
    )
