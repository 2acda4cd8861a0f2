"""A chart of the densities that have been estimated so far, against the setting that was tried."""

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.inference.results.fit import Fit
from secr_widgets.plots.style import ESTIMATE, MUTED
from secr_widgets.widgets.canvas import Layer, markers, paths


def density_and_limits(fit: Fit) -> FloatArray:
    """The density per hectare and its two confidence limits, which are NaN if the fit failed."""
    return fit.estimates.to_numpy()[0, [0, 2, 3]] if fit.converged else np.full(3, np.nan)


def trial_layers(trials: dict[float, FloatArray], now: float, top: float) -> list[Layer]:
    """Each estimate with its confidence interval. One above `top` is drawn at that height."""
    good = {x: trial for x, trial in trials.items() if np.isfinite(trial).all()}
    limits = [[(x, low), (x, high)] for x, (_, low, high) in good.items()]
    estimates = [(x, min(trial[0], top)) for x, trial in good.items()]
    return [
        paths("95% confidence interval", limits, MUTED),
        markers("_Earlier", estimates, "estimate", MUTED, size=2.5),
        markers("Density", [xy for xy in estimates if xy[0] == now], "estimate", ESTIMATE, size=6),
    ]
