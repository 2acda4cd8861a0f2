"""Detecting a change in density between two surveys."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError, choice, flag, number, positive

TESTS = ("two-sided", "decrease", "increase")


def power(
    ratio: ArrayLike,
    rse: float,
    *,
    test: str = "two-sided",
    alpha: float = 0.05,
    adjust: bool = True,
) -> Any:
    """Calculate the power of two surveys to detect a change in density.

    Power is the probability that the test finds a significant change, when density really has
    changed by `ratio`.

    The formula treats the two estimates of density as independent. Given `design.rse`, it
    therefore describes surveys that are analysed with separate detection parameters. For shared
    detection parameters, give it `design.count_rse`. `Design.simulate_power` checks either figure.

    Parameters
    ----------
    ratio : float or array
        The true later density divided by the earlier one, such as 0.5 for a halving.
    rse : float
        The relative standard error of the first survey, as a fraction.
    test : {"two-sided", "decrease", "increase"}, default "two-sided"
        Whether the test looks for any change, or for a change in one direction only.
    alpha : float, default 0.05
        The significance level.
    adjust : bool, default True
        Whether the second survey's RSE is `rse / sqrt(ratio)`, because its counts change with
        density. If False, both surveys have the same RSE.

    Returns
    -------
    float or array
        The power, from 0 to 1, for each `ratio`.

    References
    ----------
    Efford and Boulanger (2019). Methods in Ecology and Evolution 10: 1529-1535.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> round(float(sw.power(0.5, rse=0.2)), 2)
    0.55
    """
    test = checked_test(test)
    mean, sd = _log_ratio(ratio, rse, adjust)
    z = critical_value(alpha, 2 if test == "two-sided" else 1)
    down, up = scipy.special.ndtr(-z - mean / sd), scipy.special.ndtr(-z + mean / sd)
    return {"two-sided": down + up, "decrease": down, "increase": up}[test]


def change_interval(
    ratio: ArrayLike, rse: float, *, alpha: float = 0.05, adjust: bool = True
) -> tuple[Any, Any]:
    """Calculate the confidence limits to expect for the estimated ratio of two densities.

    If the limits leave out 1, a typical pair of surveys would detect the change.

    Parameters
    ----------
    ratio : float or array
        The true later density divided by the earlier one.
    rse : float
        The relative standard error of the first survey. Give `design.rse` for separate detection
        parameters, or `design.count_rse` for shared ones.
    alpha : float, default 0.05
        The significance level, so that the default gives a 95% confidence interval.
    adjust : bool, default True
        Whether the second survey's RSE is `rse / sqrt(ratio)`, as in `power`.

    Returns
    -------
    tuple
        The lower and the upper limit, for each `ratio`.

    References
    ----------
    Efford and Boulanger (2019). Methods in Ecology and Evolution 10: 1529-1535.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> [round(float(limit), 2) for limit in sw.change_interval(0.5, rse=0.1)]
    [0.35, 0.7]
    """
    mean, sd = _log_ratio(ratio, rse, adjust)
    z = critical_value(alpha, 2)
    return np.exp(mean - z * sd), np.exp(mean + z * sd)


def checked_test(test: str) -> str:
    """The argument `test`, for which R's spelling is accepted too."""
    return choice("test", "two-sided" if test == "two.sided" else test, TESTS)


def assumption(shared_detection: bool) -> str:
    """Name the assumption about detection, to show beside a figure for power."""
    return f"{'shared' if shared_detection else 'separate'} detection parameters"


def change_in_words(ratio: float) -> str:
    """Describe a ratio of densities in words, such as 'a 50% fall'."""
    size = f"{abs(ratio - 1) * 100:.3g}"
    article = "an" if size[0] == "8" or size.partition(".")[0] in ("11", "18") else "a"
    return "no change" if ratio == 1 else f"{article} {size}% {'fall' if ratio < 1 else 'rise'}"


def with_margin(rse: float, margin: float) -> float:
    """The RSE increased by the fraction `margin`, and kept finite so that `power` accepts it."""
    return float(np.clip(rse * (1 + margin), 1e-6, 1e3))


def _log_ratio(ratio: ArrayLike, rse: float, adjust: bool) -> tuple[FloatArray, FloatArray]:
    """The mean and standard deviation of the estimated log ratio."""
    try:
        ratios = np.asarray(ratio, dtype=float)
    except (TypeError, ValueError):
        ratios = np.array(np.nan)
    if not (np.isfinite(ratios) & (ratios > 0)).all():
        raise InputError(f"ratio must be above 0, such as 0.7 for a 30% decline; got {ratio!r}.")
    first = np.log1p(positive("rse", rse) ** 2)
    second = np.log1p(rse**2 / ratios) if flag("adjust", adjust) else first
    return np.log(ratios) + (first - second) / 2, np.sqrt(first + second)


def critical_value(alpha: float, tails: int) -> float:
    """How many standard errors from no change an estimate must be, to be significant."""
    return float(-scipy.special.ndtri(number("alpha", alpha, 0, 0.5, open_low=True) / tails))
