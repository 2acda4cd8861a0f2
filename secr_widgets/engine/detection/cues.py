"""How an animal's cues are spread round its centre, for searched areas and transects.

The intensity of cues at distance r is `lambda0 * k(r) / C`. C is the integral of k over the plane
for areas, and along an endless straight line through the centre for transects.
"""

from functools import lru_cache

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.detection.functions import PARAMETERS, shape

UNIT, KNOTS, FARTHEST = 0.02, 6000, 1e7
KNOT_STEP = float(np.arcsinh(FARTHEST / UNIT)) / (KNOTS - 1)
RADII = UNIT * np.sinh(KNOT_STEP * np.maximum(np.arange(KNOTS), 1))
"""Distances, in metres, 0.3% apart, at which functions of distance are tabulated."""
NEGLIGIBLE = 1e-12
STEP = 1e-5


def require_hazard(detectfn: str) -> None:
    """Raise unless `detectfn` can describe a search."""
    if PARAMETERS[detectfn][0] != "lambda0":
        raise InputError(
            f"{detectfn} gives a probability, and a search needs a hazard function: cues add up "
            f"over an area or a line, as hazards do and probabilities do not. Use H{detectfn}."
        )


def line_total(detectfn: str, sigma: float, extra: float = 0) -> float:
    """C for transects, in metres. `extra` is z or w. It is infinite for HHR with z up to 1."""
    special = scipy.special
    match detectfn:
        case "HHN" | "HAN":
            return float(2 * sigma * np.sqrt(2 * np.pi) * special.ndtr(extra / sigma))
        case "HHR":
            return float(2 * sigma * special.gamma(1 - 1 / extra)) if extra > 1 else np.inf
        case "HVP":
            return float(2 * sigma * special.gamma(1 + 1 / extra))
        case _:
            return 2 * sigma


def disc_total(detectfn: str, r: FloatArray, sigma: float, extra: float = 0) -> FloatArray:
    """The integral of k over a disc of each radius `r`, in square metres."""
    special, x, z = scipy.special, r / sigma, extra
    with np.errstate(over="ignore", divide="ignore"):
        match detectfn:
            case "HHN":
                area = -2 * np.expm1(-(x**2) / 2)
            case "HAN":
                w = extra / sigma
                ring = w * np.sqrt(2 * np.pi) * (special.ndtr(x - w) - special.ndtr(-w))
                area = 2 * (np.exp(-(w**2) / 2) - np.exp(-((x - w) ** 2) / 2) + ring)
            case "HEX":
                area = 2 * special.gammainc(2, x)
            case "HVP":
                area = special.gamma(1 + 2 / z) * special.gammainc(2 / z, x**z)
            case "HCG":
                beyond = (1 + 1 / z) * special.gammainc(z + 2, x * z)
                area = x**2 * shape(detectfn, r, sigma, z) + beyond
            case _:
                beyond = special.gamma(1 - 2 / z) * special.gammaincc(1 - 2 / z, x**-z)
                area = x**2 * shape(detectfn, r, sigma, z) + beyond
    return np.asarray(np.pi * sigma**2 * area)


def total(detectfn: str, planar: bool, sigma: float, extra: float = 0) -> float:
    """C: over the plane if `planar`, else along a line. It is infinite if the tail is too long."""
    if not planar:
        return line_total(detectfn, sigma, extra)
    if detectfn == "HHR":
        return float(np.pi * sigma**2 * scipy.special.gamma(1 - 2 / extra)) if extra > 2 else np.inf
    return float(disc_total(detectfn, np.array(1e30 * sigma), sigma, extra))


def finite_total(detectfn: str, planar: bool, sigma: float, extra: float = 0) -> float:
    """C, or an error that says why there is none."""
    require_hazard(detectfn)
    if not np.isfinite(value := total(detectfn, planar, sigma, extra)):
        raise InputError(
            f"With z = {extra:g}, {detectfn} has so long a tail that cues have no finite total: "
            f"use z above {1 + planar}."
        )
    return value


def nudged(scales: tuple[float, ...]) -> list[tuple[float, ...]]:
    """`scales`, then a pair for each: a small step up, and down, on the log scale."""
    steps = np.kron(np.eye(len(scales)), [[STEP], [-STEP]])
    return [scales, *(tuple(row) for row in scales * np.exp(steps))]


def with_derivatives(values: FloatArray) -> FloatArray:
    """From values at the `nudged` scales: the value, then its derivative in each log scale."""
    return np.concatenate([values[:1], (values[1::2] - values[2::2]) / (2 * STEP)])


@lru_cache(maxsize=8)
def cutoff(detectfn: str, scales: tuple[float, ...]) -> float:
    """The distance beyond which there are practically no cues."""
    if detectfn == "HHN":
        return scales[0] * float(np.sqrt(-2 * np.log(NEGLIGIBLE)))
    coarse = RADII[::10]
    present = np.flatnonzero(shape(detectfn, coarse, *scales) > NEGLIGIBLE)
    return float(coarse[min(present.max(initial=0) + 1, len(coarse) - 1)])


@lru_cache(maxsize=8)
def edge_table(
    detectfn: str, planar: bool, scales: tuple[float, ...], derivatives: bool
) -> FloatArray:
    """What to integrate along an edge, at `RADII` up to the cutoff, with any derivatives.

    For a transect it is k / C. For an area it is the share of cues within r, over 2π r².
    """
    r = RADII[: np.searchsorted(RADII, cutoff(detectfn, scales)) + 2]
    rows = [
        (disc_total(detectfn, r, *s) / (2 * np.pi * r**2) if planar else shape(detectfn, r, *s))
        / total(detectfn, planar, *s)
        for s in (nudged(scales) if derivatives else [scales])
    ]
    return with_derivatives(np.array(rows))


def look_up(table: FloatArray, r: FloatArray) -> FloatArray:
    """Each row of an `edge_table` at the distances `r`."""
    position = np.arcsinh(r / UNIT) / KNOT_STEP
    knot = np.minimum(position.astype(np.intp), table.shape[1] - 2)
    return np.asarray(table[:, knot] + np.diff(table)[:, knot] * (position - knot))
