"""What a block of mask cells needs from the detectors: hazards, and log intensities.

Each *curve* has a hazard, and each *place* of detection a log intensity: its curve's own log hazard
or, in a search, that of the cue. Hazards are for lambda0 = 1, since it only multiplies them.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray, distances, distinct_rows
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.detection import cues
from secr_widgets.engine.detection.functions import ALMOST_CERTAIN, PARAMETERS
from secr_widgets.engine.detection.overlap import Overlap
from secr_widgets.inference.likelihood.log_shapes import FLOOR, log_shape


class Hazards(NamedTuple):
    """Slopes are with respect to the log of each parameter, the intercept first."""

    h: FloatArray
    """(curves, cells)"""
    slopes: list[FloatArray]
    log_h: FloatArray
    """(places, cells)"""
    log_slopes: list[FloatArray]
    """For all but the intercept, whose own is 1. Each is still to be multiplied by any `chain`."""
    chain: FloatArray | None = None


HazardsAt: TypeAlias = Callable[[FloatArray], Hazards]
"""From each curve's parameters on their link scales, as (parameters, curves)."""


def hazards_in(
    session: Session, detectfn: str, xy: FloatArray, detector: IntArray, place: IntArray
) -> HazardsAt:
    """For the cells at `xy`. Each curve has a `detector`, and `place` gives each place's curve."""
    detectors = session.detectors
    if not detectors.searched:
        if len(detector) <= len(detectors):
            return partial(point_hazards, detectfn, distances(detectors.xy[detector], xy), place)
        d = distances(detectors.xy, xy)
        return lambda links: point_hazards(detectfn, d[detector], place, links)
    overlap, d = Overlap(detectors.edges, xy), distances(session.xy[: len(place)], xy)
    return partial(_search_hazards, detectfn, detectors.planar, overlap, detector, d, place)


def point_hazards(detectfn: str, d: FloatArray, place: IntArray, links: FloatArray) -> Hazards:
    """The hazards at distances `d`, which are (curves, cells)."""
    intercept, *scales = (row[0] if (row == row[0]).all() else row[:, None] for row in links)
    log_k, *slopes = log_shape(detectfn, d, *map(np.exp, scales))
    log_slopes = [slope[place] for slope in slopes]
    if PARAMETERS[detectfn][0] == "lambda0":
        log_h = log_k[place]
        h = np.exp(np.maximum(log_k, FLOOR, out=log_k), out=log_k)
        return Hazards(h, [h, *(np.multiply(s, h, out=s) for s in slopes)], log_h, log_slopes)
    log_k += np.minimum(-np.logaddexp(0, -intercept), ALMOST_CERTAIN - 1)
    log_g = log_k[place]
    g = np.exp(np.maximum(log_k, FLOOR, out=log_k), out=log_k)
    # With the rounded 1 - g above and below, h / g is exact, and sooner had than by log1p.
    missed = np.minimum(1 - g, ALMOST_CERTAIN)
    ratio = np.log(missed)
    ratio /= missed - 1
    h, odds, at_places = g * ratio, np.divide(g, missed, out=g), ratio[place]
    log_g += np.log(at_places)
    at_places *= missed[place]
    slopes = [odds, *(np.multiply(slope, odds, out=slope) for slope in slopes)]
    return Hazards(h, slopes, log_g, log_slopes, np.reciprocal(at_places, out=at_places))


def _search_hazards(
    detectfn: str,
    planar: bool,
    overlap: Overlap,
    shape: IntArray,
    d: FloatArray,
    place: IntArray,
    links: FloatArray,
) -> Hazards:
    scales = np.exp(links[1:].T)
    shares, log_total = np.empty((len(links), len(shape), d.shape[1])), np.empty(links.shape)
    examples, alike = distinct_rows(scales)
    for number, example in enumerate(examples):
        own, curves = tuple(scales[example]), alike == number
        totals = [cues.total(detectfn, planar, *near) for near in cues.nudged(own)]
        log_total[:, curves] = cues.with_derivatives(np.log(totals))[:, None]
        shares[:, curves] = overlap.shares(detectfn, own, derivatives=True)[shape[curves]].swapaxes(
            0, 1
        )
    if detectfn in ("HHN", "HEX"):  # C is in proportion to σ² or σ.
        log_total[1] = 1 + planar
    parts = zip(
        log_shape(detectfn, d, *scales.T[:, place, None]), log_total[:, place, None], strict=True
    )
    log_h, *log_slopes = (np.subtract(part, total, out=part) for part, total in parts)
    return Hazards(shares[0], list(shares), log_h, log_slopes)
