"""Detection against distance, and the estimate against time."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from secr_widgets.engine.common.arrays import HA_PER_KM2
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots.style import DETECTOR, ESTIMATE, MODEL, TRUTH, axes, title


def detection_curve(
    detection: Detection,
    *,
    hazard: bool = False,
    max_distance: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a detection function against distance from the activity centre.

    The curve is g(d), the probability that one detector detects an animal on one occasion, if the
    activity centre is d metres away.

    Parameters
    ----------
    detection : Detection
        The detection function and its parameters.
    hazard : bool, default False
        Whether to draw the hazard per occasion, -log(1 - g(d)), in place of the probability.
    max_distance : float, optional
        The end of the distance axis, in metres. The default is 4 `sigma`, plus any `w`.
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
    >>> ax = sw.plots.detection_curve(detection)
    >>> wider = sw.Detection(g0=0.1, sigma=30)
    >>> sw.plots.detection_curve(wider, ax=ax).get_ylabel()  # Both on the same axes.
    'Probability of detection per occasion'
    """
    ax = axes(ax)
    distance = np.linspace(0, max_distance or 4 * detection.sigma + (detection.w or 0), 200)
    curve = detection.hazard if hazard else detection.probability
    ax.plot(distance, curve(distance), color=DETECTOR, lw=2)
    ax.set(
        xlabel="Distance from activity centre (m)",
        ylabel="Hazard per occasion" if hazard else "Probability of detection per occasion",
        xlim=(0, distance[-1]),
    )
    ax.set_ylim(bottom=0)
    return ax


def convergence(
    history: pd.DataFrame,
    true_density_km2: float,
    *,
    occasions: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the estimate of density after each occasion of a simulation, against the truth.

    The line is n / ESA: the number of animals detected so far, divided by the effective sampling
    area. If the history also has maximum likelihood estimates, they are drawn with their 95%
    confidence intervals.

    Parameters
    ----------
    history : DataFrame
        The `history` of a `Simulator` or `LiveSurvey`, which has one row per occasion.
    true_density_km2 : float
        The true density, in animals per km². It is drawn as a dashed line.
    occasions : int, optional
        The occasion at which the axis ends, if that is later than the end of the history.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> live = sw.LiveSurvey(seed=1)
    >>> _ = live.step(5)
    >>> ax = sw.plots.convergence(live.history, live.readout.true_density_km2)
    >>> ax.get_ylabel()
    'Animals per km²'
    """
    return draw_convergence(history, true_density_km2, occasions, "km", ax)


def draw_convergence(
    history: pd.DataFrame,
    true_density_km2: float,
    occasions: int | None,
    units: str,
    ax: Axes | None,
) -> Axes:
    """`convergence`; if `units` is "m", densities are per hectare."""
    ax = axes(ax)
    area, per_km2 = ("ha", HA_PER_KM2) if units == "m" else ("km²", 1)
    history, truth = history.filter(like="_km2") / per_km2, true_density_km2 / per_km2
    estimate = history["density_km2"]
    marker = "o" if len(history) <= 30 else ""
    ax.plot(history.index, estimate, color=ESTIMATE, marker=marker, ms=3.5, label="n / ESA")
    top = np.nanmax([1.4 * truth, *estimate])
    if "fit_km2" in history:
        fitted = history.dropna(subset="fit_km2")
        ax.plot(fitted["fit_km2"], color=MODEL, marker=marker and "^", ms=3.5, label="Likelihood")
        band = fitted.index, fitted["fit_lcl_km2"], fitted["fit_ucl_km2"]
        ax.fill_between(*band, color=MODEL, alpha=0.18, lw=0)
        # An early confidence interval can be vast, and must not flatten everything else.
        top = min(np.max([top, *fitted["fit_ucl_km2"]]), 1.6 * top)
    ax.axhline(truth, color=TRUTH, ls="--", label="True")
    last = max(occasions or 1, len(history))
    ax.set(xlim=(0, last * 1.03), ylim=(-0.02 * top, 1.3 * top))
    ax.set(xlabel="Occasion", ylabel=f"Animals per {area}")
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    spacing = {"borderaxespad": 0, "columnspacing": 0.7, "handlelength": 1.4, "handletextpad": 0.3}
    ax.legend(loc="upper right", ncols=3, frameon=False, fontsize=9, **spacing)
    title(ax, "Density estimate")
    return ax
