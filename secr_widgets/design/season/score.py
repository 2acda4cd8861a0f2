"""Points for a 95% confidence interval, from the interval score, a proper scoring rule."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray

ALPHA = 0.05
POINTS_PER_UNIT = 25
"""Of the interval score. An interval that covers the truth, with an RSE of 15%, then gets 85."""


def interval_score(lcl: ArrayLike, ucl: ArrayLike, truth: ArrayLike) -> FloatArray:
    """The interval score on the log scale: the width, plus 2 / α times any miss. Less is better.

    It is proper: its mean is least at the true 2.5% and 97.5% quantiles.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high, true = (np.log(np.asarray(value, float)) for value in (lcl, ucl, truth))
        miss = np.maximum(low - true, 0) + np.maximum(true - high, 0)
        return np.asarray(high - low + 2 / ALPHA * miss)


def points(lcl: ArrayLike, ucl: ArrayLike, truth: ArrayLike) -> FloatArray:
    """The interval score from 0 to 100, where more is better. No interval gets no points."""
    return np.asarray(np.fmax(100 - POINTS_PER_UNIT * interval_score(lcl, ucl, truth), 0))


def method_points(replicates: pd.DataFrame) -> float:
    """The mean points of the reruns' own intervals. One that gave no fit counts, as 0."""
    earned = points(replicates["lcl"], replicates["ucl"], replicates["true_D"])
    return float(np.where(replicates["failed"].to_numpy(bool), 0, earned).mean())
