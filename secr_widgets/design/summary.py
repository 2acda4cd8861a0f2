"""Summaries of a table of replicates, each with its Monte Carlo standard error."""

from __future__ import annotations

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.simulation.population import Population


def summarise_replicates(replicates: pd.DataFrame) -> pd.DataFrame:
    """Summarise simulated surveys by their sample size, precision, bias and coverage.

    The rows of the result are these, as far as the replicates allow:

    - `replicates` and `failed` count all the surveys, and those whose fit failed.
    - `n`, `r` and `m` are the mean numbers of animals, recaptures and movements.
    - `rse` is the mean estimated RSE: each fit's standard error divided by its estimate.
    - `empirical_rse` is the standard deviation of the estimates divided by their mean.
    - `bias` is the relative bias: the mean of estimate / true density − 1.
    - `coverage` is the proportion of 95% confidence intervals that contain the true density.

    The last four leave out the fits that failed.

    Parameters
    ----------
    replicates : pandas.DataFrame
        The table that `sw.replicate` returns.

    Returns
    -------
    pandas.DataFrame
        The `value` of each measure, and its Monte Carlo standard error `mc_error`. That error is
        due to the limited number of replicates, and more replicates make it smaller.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
    >>> summary = sw.summarise_replicates(sw.replicate(design, 10, seed=1))
    >>> summary.loc[["n", "rse", "bias"]].round(2)
          value  mc_error
    n     42.30      2.02
    rse    0.17      0.00
    bias   0.11      0.06
    """
    if not isinstance(replicates, pd.DataFrame) or "true_D" not in replicates:
        raise InputError("replicates must be the table that sw.replicate gives.")
    good = replicates[~replicates["failed"].astype(bool)]
    estimate, se, low, high, truth = good[["D", "se", "lcl", "ucl", "true_D"]].to_numpy(float).T
    counts = {"replicates": len(replicates), "failed": len(replicates) - len(good)}
    summary = {name: (float(count), np.nan) for name, count in counts.items()}
    summary |= {name: _mean(replicates[name].to_numpy(float)) for name in "nrm"}
    if np.isfinite(se).any():
        summary["rse"] = _mean(se / np.where(np.isnan(estimate), truth, estimate))
    if np.isfinite(estimate).any():
        error = estimate / truth - 1
        if len(error) > 1:
            deviation = estimate / estimate.mean() - 1
            spread = float(deviation.std(ddof=1))
            # The delta method on the mean squared deviation, which allows for a long tail.
            squares = _mean(deviation**2)
            summary["empirical_rse"] = spread, squares[1] / (2 * spread) if spread else 0.0
        summary["bias"] = _mean(error)
        summary["coverage"] = _mean(((low <= truth) & (truth <= high)).astype(float))
    return pd.DataFrame(list(summary.values()), list(summary), ["value", "mc_error"], dtype=float)


def simulated_rse(replicates: pd.DataFrame, population: Population) -> float:
    """The mean estimated RSE or, unless centres are independent, the empirical RSE; or NaN."""
    measure = "rse" if population.pattern == "poisson" else "empirical_rse"
    return float(summarise_replicates(replicates)["value"].get(measure, np.nan))


def _mean(values: FloatArray) -> tuple[float, float]:
    if len(values) < 2:
        return float(values[0]) if len(values) else np.nan, np.nan
    return float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values)))
