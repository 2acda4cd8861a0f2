"""The confidence intervals from many simulated surveys, against the truth."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from secr_widgets.engine.common.validation import InputError, positive
from secr_widgets.plots.style import MUTED, TRUTH, axes, literal, title

NAMED_FAILURES = 30
"""With more replicates than this, there is no room to label those that failed."""


def replicate_intervals(
    replicates: pd.DataFrame, name: str = "", *, top: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the estimate and 95% confidence interval from each of many simulated surveys.

    An estimate whose confidence interval misses the true density is a red cross. The title gives
    the coverage, which is how many of the intervals include the true density.

    Parameters
    ----------
    replicates : DataFrame
        The table from `sw.replicate`, which has one row per simulated survey. It must have been
        made with `method="fit"`, which is the default.
    name : str, default ""
        A first line for the title.
    top : float, optional
        The top of the axis, in animals per hectare. An estimate above it is shown by an arrow. The
        default is three times the true density.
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
    >>> ax = sw.plots.replicate_intervals(replicates)
    >>> ax.get_title()
    'Coverage: 5 of 5'
    """
    if not isinstance(replicates, pd.DataFrame) or "true_D" not in replicates or replicates.empty:
        raise InputError("replicates must be the table that sw.replicate gives.")
    failed = replicates["failed"].to_numpy(bool)
    x = np.arange(1, len(replicates) + 1)
    estimate, lcl, ucl, truth = replicates[["D", "lcl", "ucl", "true_D"]].to_numpy(float).T
    if np.isnan(estimate[~failed]).any():
        raise InputError('These replicates have no estimates: make them with method="fit".')
    top = 3 * truth[0] if top is None else positive("top", top)
    covered = (lcl <= truth) & (truth <= ucl)

    ax = axes(ax)
    for chosen, colour, dot in ((covered, MUTED, "o"), (~covered & ~failed, TRUTH, "X")):
        ax.vlines(x[chosen], lcl[chosen], np.minimum(ucl[chosen], 2 * top), color=colour)
        for shown, marker in ((chosen & (estimate <= top), dot), (chosen & (estimate > top), "^")):
            if shown.any():
                y = np.minimum(estimate[shown], top)
                ax.plot(x[shown], y, marker, color=colour, ms=4 if dot == "o" else 6, clip_on=False)
    for place in x[failed] if len(x) <= NAMED_FAILURES else ():
        ax.text(place, 0.03 * top, "no estimate", color=MUTED, rotation=90, ha="center")
    ax.axhline(truth[0], color=TRUTH, ls="--", lw=1)
    ax.set(xlabel="Survey", ylabel="Animals per ha", xlim=(0.3, len(x) + 0.7), ylim=(0, top))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    score = f"Coverage: {covered.sum()} of {(~failed).sum()}"
    title(ax, f"{literal(name)}\n{score}" if name else score)
    return ax
