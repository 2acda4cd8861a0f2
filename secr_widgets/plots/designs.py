"""Pictures of a planned survey."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from secr_widgets.design.cost import Costs
from secr_widgets.design.design import Design
from secr_widgets.design.power import assumption, change_in_words, change_interval, power
from secr_widgets.design.spacing import OptimalSpacing
from secr_widgets.design.tradeoff import CostAndPower
from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.densities import HECTARES_IN, area_unit
from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.plots.maps import map_axes, mark_detectors, placement, shade, shade_habitat
from secr_widgets.plots.style import (
    DETECTOR,
    ESTIMATE,
    INK,
    MODEL,
    MUTED,
    SURFACE,
    TRUTH,
    axes,
    mark,
    title,
)

LEVELS = np.arange(1, 10) / 10


def detection_contours(
    design: Design, *, filled: bool = True, labels: bool = True, ax: Axes | None = None
) -> Axes:
    """Draw contours of p(x) for a planned survey.

    p(x) is the probability that an animal with its activity centre at x is detected at least once
    in the whole survey. The contours are at 0.1, 0.2 and so on, up to 0.9.

    Parameters
    ----------
    design : Design
        The planned survey.
    filled : bool, default True
        Whether to colour the map by p(x), as well as drawing the contours.
    labels : bool, default True
        Whether to write the value of p(x) on every second contour.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(), density=10, detection=detection, occasions=5)
    >>> ax = sw.plots.detection_contours(design)
    >>> ax.get_title()
    'Probability of detection, 5 occasions'
    """
    ax, mask = map_axes(ax), design.mask
    picture = mask.raster(design.detection_probability)
    if filled:
        shade(ax, mask, design.detection_probability, "p(x)", vmin=0, vmax=1, cmap=SURFACE)
    if min(picture.shape) > 1 and np.nanmax(picture) > LEVELS[0]:
        lines = ax.contour(picture, LEVELS, colors=INK, linewidths=0.6, **placement(mask))
        if labels:
            ax.clabel(lines, list(lines.levels)[::2], fontsize=8)
    mark_detectors(ax, design.detectors, 3)
    title(ax, f"Probability of detection, {counted(design.occasions, 'occasion')}")
    return ax


def population_map(design: Design, *, seed: Seed = None, ax: Axes | None = None) -> Axes:
    """Draw the activity centres of one simulated population round the detectors.

    It shows how many animals live within reach of the detectors at the density that you assumed.

    Parameters
    ----------
    design : Design
        The planned survey.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same population. By default each call gives a new one.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(), density=10, detection=detection, occasions=5)
    >>> ax = sw.plots.population_map(design, seed=1)
    >>> ax.get_title()
    '63 activity centres'
    """
    centres, ax = design.centres(seed), map_axes(ax)
    shade_habitat(ax, design.mask)
    mark_detectors(ax, design.detectors, 3)
    mark(ax, "centre", centres, 3.5)
    title(ax, counted(len(centres), "activity centre"))
    return ax


def spacing_curve(
    design: Design, *, show: str = "rse", costs: Costs | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a design's precision, expected counts or cost against the detector spacing.

    Widely spaced detectors detect more animals but recapture fewer of them, so the relative
    standard error (RSE) of density is least at a middle spacing. Vertical lines mark that optimum
    and the present spacing.

    Parameters
    ----------
    design : Design
        The planned survey.
    show : {"rse", "counts", "cost"}, default "rse"
        What to draw: the predicted RSE of density; the expected numbers of animals, recaptures and
        movements; or the total cost.
    costs : Costs, optional
        The unit costs, which `show="cost"` needs.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(), density=10, detection=detection, occasions=5)
    >>> ax = sw.plots.spacing_curve(design, show="counts")
    >>> ax.get_xlabel()
    'Spacing (m), where σ = 20 m'
    """
    if choice("show", show, ("rse", "counts", "cost")) == "cost" and costs is None:
        raise InputError("To show the cost, give costs=sw.Costs(...).")
    table = design.spacing_curve(costs=costs)
    return draw_spacing(table, design.optimal_spacing(), show, design.detectors.spacing, ax)


def optimum_curve(best: OptimalSpacing, *, ax: Axes | None = None) -> Axes:
    """What `OptimalSpacing.plot` draws."""
    return draw_spacing(best.design.spacing_curve(), best, "rse", None, ax)


def draw_spacing(
    table: pd.DataFrame,
    best: OptimalSpacing,
    show: str,
    now: float | None,
    ax: Axes | None,
    simulated: pd.DataFrame | None = None,
    *,
    show_best: bool = True,
) -> Axes:
    """`spacing_curve` from figures that are already to hand."""
    ax = axes(ax)
    if show == "counts":
        curves = [("n", "Animals", "-", ESTIMATE), ("r", "Recaptures", "--", DETECTOR)]
        for name, label, dashes, colour in [*curves, ("m", "Movements", "-.", MODEL)]:
            ax.plot(table["spacing"], table[name], dashes, color=colour, label=f"{label} E({name})")
        ax.set(ylabel="Expected number", ylim=(0, 2.2 * table["n"].max() or 1))
    elif show == "cost":
        ax.plot(table["spacing"], table["cost"], color=ESTIMATE)
        ax.set(ylabel="Total cost", ylim=(0, 1.3 * table["cost"].max() or 1))
    else:
        curve = pd.concat([table.set_index("spacing")["rse"], pd.Series({best.spacing: best.rse})])
        ax.plot(curve.sort_index(), color=ESTIMATE)
        if show_best:
            ax.plot(best.spacing, best.rse, "o", color=ESTIMATE)
        if simulated is not None:
            points = simulated["spacing"], simulated["rse"], 2 * simulated["mc_error"]
            ax.errorbar(*points, fmt="^", color=MODEL, label="Simulated")
        ax.set(ylabel="Predicted RSE", ylim=(0, min(2.5 * best.rse, 100) or 1))
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    if show_best:
        ax.axvline(best.spacing, color=MUTED, ls=":", label=f"Best, {best.spacing:.3g} m")
    if now is not None:
        ax.axvline(now, color=TRUTH, lw=0.8, label=f"This design, {now:.3g} m")
    ax.set_xlabel(f"Spacing (m), where σ = {best.design.detection.sigma:g} m")
    ax.set_xlim(left=0)
    ax.legend(fontsize=9, loc="upper right" if show == "counts" else "lower right")
    return ax


def power_curve(
    rse: float, *, shared_detection: bool = False, ax: Axes | None = None, **options: Any
) -> Axes:
    """Draw the power to detect a change in density against the size of the change.

    Power is the probability that a comparison of two surveys gives a significant result. Dots mark
    the changes at which it reaches 80%.

    Parameters
    ----------
    rse : float
        The relative standard error of the first survey's estimate of density, such as 0.2.
    shared_detection : bool, default False
        Whether the title says that the two surveys share their detection parameters. It changes
        nothing else. Make it True if `rse` is a design's `count_rse`.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.
    **options
        Any of `test`, `alpha` and `adjust`, as for `sw.power`.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> ax = sw.plots.power_curve(0.15, alpha=0.1)
    >>> ax.get_title()
    'RSE 15.0%, separate detection parameters'
    """
    ratio = np.linspace(0.05, 2.5, 200)
    probability, ax = power(ratio, rse, **options), _change_axes(ax)
    ax.plot(ratio, probability, color=ESTIMATE, lw=2)
    ax.axhline(0.8, color=MUTED, ls=":")
    for index in np.flatnonzero(np.diff(probability >= 0.8)):
        pair = index + np.argsort(probability[index : index + 2])
        crossing = float(np.interp(0.8, probability[pair], ratio[pair]))
        ax.plot(crossing, 0.8, "o", color=ESTIMATE)
        ax.annotate(f"{crossing:.0%}", (crossing, 0.8), (7, -13), textcoords="offset points")
    ax.set(ylabel="Power: probability of showing the change", ylim=(0, 1.03))
    title(ax, f"RSE {rse:.1%}, {assumption(shared_detection)}")
    return ax


def change_band(
    rse: float, *, shared_detection: bool = False, ax: Axes | None = None, **options: Any
) -> Axes:
    """Draw the confidence interval to expect for each true change in density.

    Both axes give the later density as a percentage of the first. Where the band excludes 100%, a
    typical pair of surveys would show that density had changed.

    Parameters
    ----------
    rse : float
        The relative standard error of the first survey's estimate of density, such as 0.2.
    shared_detection : bool, default False
        Whether the title says that the two surveys share their detection parameters. It changes
        nothing else. Make it True if `rse` is a design's `count_rse`.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.
    **options
        Either of `alpha` and `adjust`, as for `sw.change_interval`.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> ax = sw.plots.change_band(0.15)
    >>> ax.get_title()
    '95% CI; RSE 15.0%, separate detection parameters'
    """
    ratio = np.linspace(0.05, 2.5, 100)
    (low, high), ax = change_interval(ratio, rse, **options), _change_axes(ax)
    ax.fill_between(ratio, low, high, color=ESTIMATE, alpha=0.25, lw=0)
    ax.plot(ratio, ratio, color=ESTIMATE)
    ax.axhline(1, color=MUTED, ls=":")
    ax.set(ylabel="Estimated later density, % of first", ylim=(0, 2.5))
    level = 1 - options.get("alpha", 0.05)
    title(ax, f"{level:.0%} CI; RSE {rse:.1%}, {assumption(shared_detection)}")
    return ax


def cost_and_power_curve(plans: CostAndPower, *, ax: Axes | None = None) -> Axes:
    """What `CostAndPower.plot` draws."""
    ax, table, frontier = axes(ax), plans.table[["cost", "power"]], plans.frontier
    doubtful = plans.table["doubtful"]
    ax.axhline(0.8, color=MUTED, ls=":")
    ax.plot(*table[~doubtful].to_numpy().T, "o", ms=3, color=MUTED, label="Other plans")
    if doubtful.any():
        hollow: dict[str, Any] = {"ms": 4, "mfc": "none", "color": TRUTH}
        ax.plot(*table[doubtful].to_numpy().T, "o", label="Doubtful", **hollow)
    steps: dict[str, Any] = {"drawstyle": "steps-post", "ms": 5, "color": ESTIMATE}
    ax.plot(frontier["cost"], frontier["power"], "o-", label="Best for the money", **steps)
    ax.plot(*table.iloc[0], "o", ms=12, mfc="none", mew=2, color=MODEL, label="This design")
    ax.set(xlabel="Total cost", ylabel="Power, by formula", ylim=(0, 1.03))
    ax.set_xlim(left=0)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.legend(fontsize=9, loc="lower right")
    title(ax, f"Power for {change_in_words(plans.ratio)}, {assumption(plans.shared_detection)}")
    return ax


def replicate_histogram(
    replicates: pd.DataFrame, *, units: str = "ha", ax: Axes | None = None
) -> Axes:
    """Draw a histogram of the estimates of density from many simulated surveys.

    A dashed line marks the true density, so the picture shows both bias and precision. If the
    replicates have no estimates, as with `method="counts"`, the histogram is of the numbers of
    animals detected.

    Parameters
    ----------
    replicates : DataFrame
        The table from `sw.replicate`, which has one row per simulated survey.
    units : {"ha", "km2", "100 km2"}, default "ha"
        The unit of area in which density is shown.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(), density=10, detection=detection, occasions=5)
    >>> replicates = sw.replicate(design, 5, seed=1)
    >>> ax = sw.plots.replicate_histogram(replicates)
    >>> ax.get_title()
    '5 replicates, 0 failed'
    """
    unit = area_unit(units)
    ax, estimates = axes(ax), HECTARES_IN[unit] * replicates["D"].dropna()
    if len(estimates):
        ax.hist(estimates, bins=min(25, 4 + len(estimates) // 8), color=ESTIMATE, alpha=0.7)
        truth = HECTARES_IN[unit] * replicates["true_D"].iloc[0]
        ax.axvline(truth, color=TRUTH, ls="--", label="True density")
        ax.legend(frameon=False)
    else:
        low, high = np.sort(replicates["n"])[[0, -1]] if len(replicates) else (0, 0)
        width = 1 + (high - low) // 25  # whole numbers, so that no bar holds more than its share
        edges = np.arange(low, high + width + 1, width) - 0.5
        ax.hist(replicates["n"], bins=edges.tolist(), color=DETECTOR, alpha=0.7)
    measure = f"Estimated animals per {unit}" if len(estimates) else "Animals detected (n)"
    ax.set(xlabel=measure, ylabel="Replicates")
    title(ax, f"{counted(len(replicates), 'replicate')}, {replicates['failed'].sum()} failed")
    return ax


def _change_axes(ax: Axes | None) -> Axes:
    ax = axes(ax)
    ax.set(xlabel="True later density, % of first", xlim=(0, 2.5))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PercentFormatter(1, decimals=0))
    return ax
