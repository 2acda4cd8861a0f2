"""Hazards together with their derivatives, which let the optimiser take few steps.

A *jet* is an array (rows, 1 + parameters, cells). Along its middle axis comes a value, then the
derivative of that value with respect to each detection parameter on its link scale. Sums of jets
are jets, so one matrix product carries the likelihood and its gradient together.
"""

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.detection.functions import ALMOST_CERTAIN, PARAMETERS, shape
from secr_widgets.inference.model.links import inverse_logit

FLOOR = -200.0
"""Logs are raised to this before `exp`, whose underflow is many times slower and adds nothing."""
STEP = 1e-5
TABLE = 1500


def log_shape(detectfn: str, d: FloatArray, sigma: float, extra: float = 0) -> list[FloatArray]:
    """log k(d), then its derivatives with respect to log σ and to the log of any z or w."""
    match detectfn:
        case "HN" | "HHN":
            squared = d * d * sigma**-2
            return [-0.5 * squared, squared]
        case "EX" | "HEX":
            scaled = d / sigma
            return [-scaled, scaled]
        case "HAN":
            scaled = (d - extra) / sigma
            return [-0.5 * scaled**2, scaled**2, scaled * extra / sigma]
        case "HVP":
            log_power = np.clip(extra * np.log(np.maximum(d / sigma, 1e-300)), FLOOR, 50)
            power = np.exp(log_power)
            return [-power, extra * power, -power * log_power]
        case "HR" | "HHR":
            log_power = np.minimum(-extra * np.log(np.maximum(d / sigma, 1e-300)), 5)
            power = np.exp(np.maximum(log_power, FLOOR))
            ratio = power / -np.expm1(-power)
            share = ratio - power
            return [log_power - np.log(ratio), extra * share, log_power * share]
        case _:
            return _log_gamma_tail(d, sigma, extra)


def _log_gamma_tail(d: FloatArray, sigma: float, z: float) -> list[FloatArray]:
    """HCG has no simple derivative, and is so slow that many distances are read off a table."""
    if d.size > 2 * TABLE:
        farthest = max(d.max(), 1.0)
        position = np.sqrt(d / farthest) * TABLE  # The table is finest near zero.
        row = np.minimum(position.astype(np.intp), TABLE - 1)
        table = _log_gamma_tail(farthest * np.linspace(0, 1, TABLE + 1) ** 2, sigma, z)
        return [column[row] + np.diff(column)[row] * (position - row) for column in table]
    value, wider, narrower, more, less = (
        np.log(np.maximum(shape("HCG", d, sigma * np.exp(a), z * np.exp(b)), 1e-300))
        for a, b in ((0, 0), (STEP, 0), (-STEP, 0), (0, STEP), (0, -STEP))
    )
    return [value, (wider - narrower) / (2 * STEP), (more - less) / (2 * STEP)]


def hazard_jets(detectfn: str, links: FloatArray, d: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Jets of log h and of h, at distances `d` of shape (detectors, cells)."""
    log_k, *derivatives = log_shape(detectfn, d, *np.exp(links[1:]))
    log_h = np.empty((len(d), 1 + len(links), d.shape[1]))
    if PARAMETERS[detectfn][0] == "lambda0":
        np.add(log_k, links[0], out=log_h[:, 0])
        h = np.exp(np.maximum(log_h[:, 0], FLOOR))
        log_h[:, 1] = 1
        for index, derivative in enumerate(derivatives, 2):
            log_h[:, index] = derivative
    else:
        g0 = min(float(inverse_logit(links[0])), ALMOST_CERTAIN)
        log_g = log_k + np.log(g0)
        g = np.exp(np.maximum(log_g, FLOOR))
        h = -np.log1p(-g)
        ratio = h / g
        np.add(log_g, np.log(ratio), out=log_h[:, 0])
        chain = 1 / (ratio * (1 - g))  # d log h / d log g
        for index, derivative in enumerate(derivatives, 2):
            np.multiply(chain, derivative, out=log_h[:, index])
        np.multiply(chain, 1 - g0, out=log_h[:, 1])
    hazard = np.empty_like(log_h)
    hazard[:, 0] = h
    np.multiply(log_h[:, 1:], h[:, None], out=hazard[:, 1:])
    return log_h, hazard


def log_excess(load: FloatArray) -> FloatArray:
    """The jet of log(expm1(x) / x), given that of x. It overwrites `load`."""
    x = np.maximum(load[:, 0], 1e-100)
    ratio = x / -np.expm1(-x)
    load[:, 1:] *= ((ratio - 1) / x)[:, None]
    load[:, 0] = x - np.log(ratio)
    return load
