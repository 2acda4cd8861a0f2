"""The log of each detection function's shape k(d), with the derivatives that the gradient needs."""

from typing import Any

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.detection.functions import shape

FLOOR = -200.0
"""Logs are raised to this before `exp`, whose underflow is many times slower and adds nothing."""
STEP = 1e-5
"""The step of the numerical derivatives of HCG."""
TABLE = 1500
"""HCG is slow to compute, so it is interpolated in a table with this many intervals."""


def log_shape(detectfn: str, d: FloatArray, sigma: Any, extra: Any = 0) -> list[FloatArray]:
    """log k(d), then its derivatives with respect to log σ and to the log of any z or w.

    The parameters are numbers, or columns with a value for each row of `d`.
    """
    match detectfn:
        case "HN" | "HHN":
            squared = d * (1 / sigma)
            squared *= squared
            return [-0.5 * squared, squared]
        case "EX" | "HEX":
            scaled = d * (1 / sigma)
            return [-scaled, scaled]
        case "HAN":
            scaled = (d - extra) / sigma
            return [-0.5 * scaled**2, scaled**2, scaled * extra / sigma]
        case "HVP":
            log_power = np.clip(extra * np.log(np.maximum(d / sigma, 1e-300)), FLOOR, 50)
            power = np.exp(log_power)
            return [-power, extra * power, -power * log_power]
        case "HR" | "HHR":  # k = 1 - exp(-power), where power = (d / σ)^-z
            log_power = np.minimum(-extra * np.log(np.maximum(d / sigma, 1e-300)), 5)
            power = np.exp(np.maximum(log_power, FLOOR))
            ratio = power / -np.expm1(-power)
            by_log_power = ratio - power
            return [log_power - np.log(ratio), extra * by_log_power, log_power * by_log_power]
        case _:  # HCG
            found, scaled = np.empty((3, *d.shape)), d / sigma
            for z in np.unique(extra):
                rows = np.broadcast_to(extra == z, (len(d), 1))[:, 0]
                found[:, rows] = _log_gamma_tail(scaled[rows], z)
            return list(found)


def _log_gamma_tail(d: FloatArray, z: float) -> list[FloatArray]:
    """Compute `log_shape` for HCG, with `d` in units of σ."""
    if d.size > 2 * TABLE:
        farthest = max(d.max(), 1.0)
        position = np.sqrt(d / farthest) * TABLE  # The table is finest near zero.
        row = np.minimum(position.astype(np.intp), TABLE - 1)
        table = _log_gamma_tail(farthest * np.linspace(0, 1, TABLE + 1) ** 2, z)
        return [column[row] + np.diff(column)[row] * (position - row) for column in table]
    value, wider, narrower, more, less = (
        np.log(np.maximum(shape("HCG", d, np.exp(a), z * np.exp(b)), 1e-300))
        for a, b in ((0, 0), (STEP, 0), (-STEP, 0), (0, STEP), (0, -STEP))
    )
    return [value, (wider - narrower) / (2 * STEP), (more - less) / (2 * STEP)]
