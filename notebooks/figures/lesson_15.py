"""The diagrams of lesson 15, Check it, compare it, report it."""

import numpy as np

import secr_widgets as sw
from notebooks.figures.kit import diagram, scene
from notebooks.figures.lesson_08 import RESERVE, reserve, toad
from secr_widgets.plots.style import CAPTURE, ESTIMATE, INK, LAND, MODEL, MUTED, mark


@diagram(2.6)
def two_quoll_surveys(figure):
    sixteen, quoll = sw.grid(4, 4, 450), sw.Detection("HHN", lambda0=0.15, sigma=250)
    snags = sw.systematic_layout(
        RESERVE, 4200, "proximity", cluster=sixteen, origin="random", seed=1
    )
    mask, rng = sw.make_mask(snags, 13000, spacing=200, habitat=RESERVE), np.random.default_rng(1)
    panels = figure.subplots(1, 2)
    for ax, name, density in zip(panels, ["Before", "After"], [0.05, 0.025], strict=True):
        survey = sw.simulate_survey(snags, quoll, 8, density=density, mask=mask, seed=rng)
        ax.fill(*np.transpose(RESERVE), color=LAND, alpha=0.25, lw=0)
        reserve(ax, f"{name}: hairs of {survey.n_animals} quolls")
        mark(ax, "detector", snags.xy, 3)
        mark(ax, "capture", survey.session().xy, 5)
        ax.set_ylim(-900, 8300)
    for place in [(12600, 800), (13200, 3600), (12300, 6500)]:
        toad(panels[1], *place)


@diagram(1.9)
def among_the_simulated(figure):
    shares, bins = np.random.default_rng(1).normal(40, 7, size=199), np.arange(16, 68, 3)
    for ax, yours in zip(figure.subplots(1, 2), (43, 67), strict=True):
        for part, colour in [(shares < yours, MUTED), (shares >= yours, MODEL)]:
            ax.hist(shares[part], bins, color=colour, alpha=0.6, rwidth=0.9)
        ax.axvline(yours, color=CAPTURE, lw=2)
        ax.text(yours + 0.8, 44, "Your survey", color=CAPTURE)
        p = (1 + (shares >= yours).sum()) / 200
        verdict = "the model is not rejected" if p > 0.05 else "the model is rejected"
        ax.set(title=f"$p$ = {p:.2g}: {verdict}", yticks=[], xlim=(15, 90), ylim=(0, 52))
        ax.set(xlabel="Statistic: animals detected only once (%)", ylabel="Simulated surveys")


@diagram(1.8)
def time_effects(figure):
    occasions = np.arange(1, 9)
    models = {
        "Null model: one value": np.full(8, 0.23),
        "t: a value for each occasion": [0.3, 0.36, 0.1, 0.28, 0.33, 0.07, 0.14, 0.27],
        "T: a steady trend": 0.45 * 0.8 ** (occasions - 1),
    }
    panels = figure.subplots(1, 3, sharey=True)
    for ax, (title, lambda0) in zip(panels, models.items(), strict=True):
        ax.bar(occasions, lambda0, 0.7, color=MODEL)
        ax.set(title=title, xticks=occasions, xlabel="Occasion, $s$")
    panels[0].set_ylabel(r"$\lambda_0$")


@diagram(1.9)
def closed_and_open(figure):
    closed = [[1, 4, 8], [2, 7], [1, 3, 6], [2, 5, 8], [3, 7]]
    opened = [[1, 4, 8], [1, 3], [2, 3, 4], [5, 7], [6, 7, 8]]
    lives = [(0.5, 8.5)] * 6 + [(0.5, 4.5)] * 2 + [(4.5, 8.5)] * 2
    panels = figure.subplots(1, 2)
    for at, (seen, life) in enumerate(zip(closed + opened, lives, strict=True)):
        ax, y = panels[at // 5], -(at % 5)
        ax.plot(life, [y, y], color=LAND, lw=9, alpha=0.4, solid_capstyle="butt")
        mark(ax, "capture", [(check, y) for check in seen], 6)
    for ax, title in zip(panels, ["Closed", "Open: two die, and two arrive"], strict=True):
        ax.set(title=title, xlabel="Occasion", ylabel="Quolls", yticks=[], ylim=(-4.7, 0.6))


@diagram(1.7)
def errors_at_right_angles(figure):
    ax = scene(figure.add_subplot())
    ax.plot([0, 4, 4], [0, 0, 3], color=ESTIMATE, lw=2.5)
    ax.plot([0, 4], [0, 3], color=MODEL, lw=2.5)
    ax.text(2, -0.7, "RSE$_2$", ha="center", color=ESTIMATE)
    ax.text(4.2, 1.3, "RSE$_1$", color=ESTIMATE)
    ax.text(1.7, 1.8, "RSE of $R$", ha="right", color=MODEL)
    ax.plot([8, 12, np.nan, 12.1, 15.1], [2.3] * 5, color=ESTIMATE, lw=2.5)
    ax.plot([8, 13], [0.3, 0.3], color=MODEL, lw=2.5)
    ax.text(8, 2.7, "The overlap rule adds the errors", color=INK)
    ax.text(8, 0.7, "The error of the ratio is smaller", color=INK)
    ax.set(xlim=(-1.5, 16), ylim=(-0.9, 3.4))


@diagram(1.9)
def expected_and_realised(figure):
    rng = np.random.default_rng(4)
    for ax, count in zip(figure.subplots(1, 3), (9, 12, 16), strict=True):
        scene(ax, f"Expected $N$ = 12, realised $N$ = {count}")
        ax.fill([0, 7, 7, 0], [0, 0, 4, 4], fc=(LAND, 0.2), ec=INK)
        homes = rng.permutation(sw.grid(7, 4, 1, origin=(0.5, 0.5)).xy)[:count]
        homes = homes + rng.uniform(-0.25, 0.25, homes.shape)
        mark(ax, "centre", homes[count // 3 :], 6, label="Detected")
        mark(ax, "missed centre", homes[: count // 3], 6, label="Missed")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
