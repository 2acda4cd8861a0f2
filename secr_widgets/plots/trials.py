"""What a learner has tried so far: fits along one setting, and steps on a likelihood surface."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from secr_widgets.plots.style import ESTIMATE, INK, MUTED, RAMPS, TRUTH, axes, mark, title

DROPS = (-200, -100, -50, -25, -10, -3, 0)
"""Contours, in log-likelihood below the top. The last band is about a joint 95% region."""


def density_trials(
    trials: Mapping[float, Sequence[float] | None],
    current: float,
    *,
    top: float,
    truth: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Density, as (estimate, lcl, ucl), at each value tried. None marks a value with no fit.

    The axis stops at `top` animals per hectare, and an estimate above that is shown by an arrow.
    """
    ax = axes(ax)
    for x, trial in trials.items():
        colour = ESTIMATE if x == current else MUTED
        if trial is None:
            foot = ax.get_xaxis_transform()
            ax.text(x, 0.03, "no fit", color=colour, rotation=90, ha="center", transform=foot)
            continue
        estimate, lcl, ucl = trial
        ax.vlines(x, lcl, ucl, color=colour, lw=2.5 if x == current else 1)
        marker = "o" if estimate <= top else "^"
        ax.plot(x, min(estimate, top), marker, color=colour, ms=5, clip_on=False)
    if truth is not None:
        ax.axhline(truth, color=TRUTH, ls="--", label="Truth")
        ax.legend(frameon=False, loc="upper right")
    ax.set(ylabel="Animals per ha", ylim=(0, top))
    title(ax, "Density and 95% interval, for each value tried")
    return ax


def likelihood_climb(
    trail: Sequence[tuple[float, float]],
    surface: pd.DataFrame | None = None,
    summit: tuple[float, float] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """A `trail` of (σ, g0) guesses, the latest last.

    `surface` is the log-likelihood less its maximum, with g0 for its index and σ for its columns.
    """
    ax = axes(ax)
    if surface is not None:
        colours = RAMPS["posterior"](np.linspace(0, 1, len(DROPS)) ** 2)
        heights = np.minimum(surface.to_numpy(), 0)
        bands = ax.contourf(
            surface.columns, surface.index, heights, DROPS, colors=colours, extend="min"
        )
        bar = ax.inset_axes((1.03, 0, 0.04, 1))
        ax.figure.colorbar(bands, cax=bar, label="Log-likelihood, relative to the top")
    sigma, g0 = np.transpose(trail)
    ax.plot(sigma, g0, ".-", color=MUTED, lw=0.8, ms=3)
    ax.plot(*trail[-1], "o", color=INK, mfc="none", mew=2, ms=9, clip_on=False)
    ax.annotate("You", (sigma[-1], g0[-1]), (8, 6), textcoords="offset points", weight="bold")
    if summit is not None:
        mark(ax, "estimate", summit, 10, label="Top")
        ax.legend(loc="upper right", framealpha=0.7)
    ax.set(xlabel="σ (m)", ylabel="g0")
    title(ax, "Your climb")
    return ax
