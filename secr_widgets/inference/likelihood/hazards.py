"""The hazards in a block of mask cells (equations 2 and 7), and their derivatives.

A value and its derivatives share most of their work, so here they are computed together. λ0 is
taken to be 1, because it only multiplies the hazard; `histories.py` applies it.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray, distances, distinct_rows
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.detection import cues
from secr_widgets.engine.detection.distance import centre_distances
from secr_widgets.engine.detection.functions import ALMOST_CERTAIN, PARAMETERS
from secr_widgets.engine.detection.overlap import Overlap
from secr_widgets.inference.likelihood.log_shapes import FLOOR, log_shape
from secr_widgets.inference.model.resistance import PathDistances

IMPOSSIBLE = -1e6
"""The log hazard in a cell that no path reaches. It stands for -inf, which would give NaN."""


class Hazards(NamedTuple):
    """The hazards, and their `slopes`: the partial derivatives in the log of each parameter."""

    h: FloatArray
    """(curves, cells): the hazard of each distinct curve."""
    slopes: list[FloatArray]
    """The derivatives of `h`, beginning with that for g0 or λ0."""
    log_h: FloatArray
    """(detection terms, cells): the log hazard or, in a search, the log intensity at the cue."""
    log_slopes: list[FloatArray]
    """The derivatives of log k(d) in those terms, for σ and for any z or w."""
    log_h_by_log_g: FloatArray | None = None
    """The derivative of log h with respect to log g, if the function gives a probability g."""


HazardsAt: TypeAlias = Callable[[FloatArray], Hazards]
"""A function of the parameters of each curve, as (parameters, curves), on their link scales."""


def hazards_in(
    session: Session, detectfn: str, xy: FloatArray, detector: IntArray, term_curve: IntArray
) -> HazardsAt:
    """Prepare for the cells at `xy`. Each curve has a `detector`, and each term has a curve."""
    detectors = session.detectors
    if detectors.searched:
        overlap, d = Overlap(detectors.edges, xy), distances(session.xy[: len(term_curve)], xy)
        return partial(_of_search, detectfn, detectors.planar, overlap, detector, d, term_curve)
    d = centre_distances(detectors, xy)
    if np.array_equal(detector, np.arange(len(detectors))):
        return partial(point_hazards, detectfn, d, term_curve)
    if len(detector) <= len(detectors):
        return partial(point_hazards, detectfn, d[detector], term_curve)
    return lambda links: point_hazards(detectfn, d[detector], term_curve, links)  # saves memory


def path_hazards(
    paths: PathDistances,
    detectfn: str,
    cells: IntArray,
    detector: IntArray,
    term_curve: IntArray,
    links: FloatArray,
) -> Hazards:
    """Compute the hazards in some cells at least-cost distances.

    Multiplying d by a factor has the same effect as dividing σ, and any w, by it. So the slope in a
    coefficient of resistance is minus the slope in those, times the slope of log d.
    """
    names, pairs = PARAMETERS[detectfn], np.ix_(detector, cells)
    d, log_d_slopes = paths(links[len(names) :, 0])
    reached = paths.reached[pairs]
    found = point_hazards(detectfn, np.where(reached, d[pairs], 0), term_curve, links[: len(names)])
    if not reached.all():
        for each in (found.h, *found.slopes):
            each *= reached
        found.log_h[~reached[term_curve]] = IMPOSSIBLE
    lengths = [at for at, name in enumerate(names) if name in ("sigma", "w")]
    by_log_d = -sum(found.slopes[at] for at in lengths)
    log_by_log_d = -sum(found.log_slopes[at - 1] for at in lengths)
    for slope in (each[pairs] for each in log_d_slopes):
        found.slopes.append(by_log_d * slope)
        found.log_slopes.append(log_by_log_d * slope[term_curve])
    return found


def point_hazards(detectfn: str, d: FloatArray, term_curve: IntArray, links: FloatArray) -> Hazards:
    """Compute the hazards at the distances `d`, which are (curves, cells).

    Allocating an array costs as much as the arithmetic, so `out=` reuses those no longer needed.
    """
    intercept, *scales = (row[0] if (row == row[0]).all() else row[:, None] for row in links)
    log_k, *slopes = log_shape(detectfn, d, *map(np.exp, scales))
    log_slopes = [slope[term_curve] for slope in slopes]
    if PARAMETERS[detectfn][0] == "lambda0":  # h = k(d)
        log_h = log_k[term_curve]
        h = np.exp(np.maximum(log_k, FLOOR, out=log_k), out=log_k)
        return Hazards(h, [h, *(np.multiply(s, h, out=s) for s in slopes)], log_h, log_slopes)

    # g = g0 k(d), and h = -log(1 - g). The ratio h / g is accurate even for a tiny g, because the
    # same rounded 1 - g is above and below the line. This is quicker than `to_hazard`.
    log_g0 = np.minimum(-np.logaddexp(0, -intercept), ALMOST_CERTAIN - 1)
    log_g = np.add(log_k, log_g0, out=log_k)
    log_h = log_g[term_curve]
    g = np.exp(np.maximum(log_g, FLOOR, out=log_g), out=log_g)
    missed = np.minimum(1 - g, ALMOST_CERTAIN)
    h_by_g = np.log(missed)
    h_by_g /= missed - 1
    h, in_terms = g * h_by_g, h_by_g[term_curve]
    log_h += np.log(in_terms)

    # dh / d log g is the odds, g / (1 - g). So d log h / d log g is the odds divided by h.
    odds = np.divide(g, missed, out=g)
    slopes = [odds, *(np.multiply(slope, odds, out=slope) for slope in slopes)]
    in_terms *= missed[term_curve]
    return Hazards(h, slopes, log_h, log_slopes, np.reciprocal(in_terms, out=in_terms))


def _of_search(
    detectfn: str,
    planar: bool,
    overlap: Overlap,
    detector: IntArray,
    d: FloatArray,
    term_curve: IntArray,
    links: FloatArray,
) -> Hazards:
    """Compute h as the share of cues in a searched shape, and k(d) / C at `d` from each cue."""
    scales = np.exp(links[1:].T)  # (curves, σ and any z or w)
    # The first row of these two arrays has the value, and the other rows have its derivatives.
    shares, log_C = np.empty((len(links), len(detector), d.shape[1])), np.empty(links.shape)
    examples, alike = distinct_rows(scales)
    for number, example in enumerate(examples):
        own, curves = tuple(scales[example]), alike == number
        C = [cues.total(detectfn, planar, *near) for near in cues.nudged(own)]
        log_C[:, curves] = cues.with_derivatives(np.log(C))[:, None]
        by_detector = overlap.shares(detectfn, own, derivatives=True)
        shares[:, curves] = by_detector[detector[curves]].swapaxes(0, 1)
    if detectfn in ("HHN", "HEX"):  # C is proportional to σ² or σ, so this derivative is exact.
        log_C[1] = 1 + planar
    log_k = log_shape(detectfn, d, *scales.T[:, term_curve, None])
    for part, constant in zip(log_k, log_C[:, term_curve, None], strict=True):
        part -= constant
    return Hazards(shares[0], list(shares), log_k[0], log_k[1:])
