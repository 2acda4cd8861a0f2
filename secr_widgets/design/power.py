"""Detecting a change in density between two surveys."""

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
    """The chance that two surveys show a change, if density is truly multiplied by `ratio`.

    `rse` is that of the first survey. With `adjust`, the second's grows as density falls. `ratio`
    may be an array.

    >>> round(float(power(0.5, rse=0.1)), 3)
    0.982
    """
    test = choice("test", "two-sided" if test == "two.sided" else test, TESTS)
    mean, sd = _log_ratio(ratio, rse, adjust)
    z = _critical(alpha, 2 if test == "two-sided" else 1)
    down, up = scipy.special.ndtr(-z - mean / sd), scipy.special.ndtr(-z + mean / sd)
    return {"two-sided": down + up, "decrease": down, "increase": up}[test]


def change_interval(
    ratio: ArrayLike, rse: float, *, alpha: float = 0.05, adjust: bool = True
) -> tuple[Any, Any]:
    """The lower and upper limits to expect for the estimated ratio of two densities.

    >>> [round(float(limit), 2) for limit in change_interval(0.5, rse=0.1)]
    [0.35, 0.7]
    """
    mean, sd = _log_ratio(ratio, rse, adjust)
    z = _critical(alpha, 2)
    return np.exp(mean - z * sd), np.exp(mean + z * sd)


def within_reason(rse: float) -> float:
    """An RSE that `power` accepts. With no recaptures it is infinite; any vast one does as well."""
    return float(np.clip(rse, 1e-6, 1e3))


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


def _critical(alpha: float, tails: int) -> float:
    return float(-scipy.special.ndtri(number("alpha", alpha, 0, 0.5, open_low=True) / tails))
