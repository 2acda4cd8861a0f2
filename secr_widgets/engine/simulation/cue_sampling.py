"""Simulating a search: cues are dropped round each centre, and those in a shape are found."""

import numpy as np
import shapely

from secr_widgets.engine.common.arrays import FloatArray, IntArray, blocks
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.detection import cues
from secr_widgets.engine.detection.functions import Detection, shape
from secr_widgets.engine.simulation.sampling import Found, draw_detections, first_of_each, stacked


def draw_cues(
    detectors: Detectors,
    detection: Detection,
    centres: FloatArray,
    effort: FloatArray,
    rng: np.random.Generator,
) -> Found:
    """Rows of (animal, occasion, shape) in order of time, and where each cue was."""
    lambda0, *scales = detection.parameters.values()
    total = cues.finite_total(detection.detectfn, detectors.planar, *scales)
    if not len(centres):
        return stacked([])
    if detectors.planar:
        rows, xy = _in_polygons(detectors, detection, centres, lambda0 * effort, total, rng)
    else:
        rows, xy = _on_transects(detectors, detection, centres, lambda0 * effort / total, rng)
    return in_order(detectors, rows, xy, np.lexsort((rng.random(len(rows)), rows[:, 1])))


def in_order(detectors: Detectors, rows: IntArray, xy: FloatArray, order: IntArray) -> Found:
    """Put cues in an order of time. An exclusive search keeps an animal's first per occasion."""
    if detectors.exclusive:
        animal, occasion, _ = rows[order].T
        order = order[first_of_each(occasion * (animal.max(initial=0) + 1) + animal)]
    return rows[order], xy[order]


def _in_polygons(
    detectors: Detectors,
    detection: Detection,
    centres: FloatArray,
    rate: FloatArray,
    total: float,
    rng: np.random.Generator,
) -> Found:
    """Drop cues anywhere at the highest rate, then keep each as its own shape's effort allows."""
    highest = rate.max(axis=0, keepdims=True)
    animal, occasion, _ = draw_detections(np.ones((1, len(centres))), highest, "count", rng).T
    _, *scales = detection.parameters.values()
    radii = cues.RADII[cues.cutoff(detection.detectfn, tuple(scales)) >= cues.RADII]
    within = cues.disc_total(detection.detectfn, radii, *scales) / total
    r, angle = (
        np.interp(rng.random(len(animal)), within, radii),
        rng.uniform(0, 2 * np.pi, len(animal)),
    )
    xy = centres[animal] + r[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    cue, owner = shapely.STRtree(detectors.shapes).query(shapely.points(xy), predicate="within")
    kept = rng.random(len(cue)) * highest[0, occasion[cue]] < rate[owner, occasion[cue]]
    return np.column_stack([animal[cue], occasion[cue], owner])[kept], xy[cue[kept]]


def _on_transects(
    detectors: Detectors,
    detection: Detection,
    centres: FloatArray,
    rate: FloatArray,
    rng: np.random.Generator,
) -> Found:
    """Drop cues evenly along each segment at its highest intensity, then thin them to its own."""
    edges, detectfn = detectors.edges, detection.detectfn
    _, *scales = detection.parameters.values()
    found = []
    for block in blocks(len(centres), len(edges.length)):
        edge, animal, (p, first, last) = edges.seen_from(
            centres[block], cues.cutoff(detectfn, tuple(scales))
        )
        nearest = np.maximum(np.hypot(p, np.clip(0, first, last)), detection.w or 0)
        peak = np.zeros((len(edges.length), len(centres[block])))
        peak[edge, animal] = shape(detectfn, nearest, *scales)
        tries = draw_detections(peak * edges.length[:, None], rate[edges.owner], "count", rng)
        animal, occasion, edge = tries.T
        xy = edges.start[edge] + edges.direction[edge] * rng.uniform(0, edges.length[edge])[:, None]
        k = shape(detectfn, np.hypot(*(xy - centres[block][animal]).T), *scales)
        kept = rng.random(len(k)) * peak[edge, animal] < k
        rows = np.column_stack([animal + block.start, occasion, edges.owner[edge]])
        found.append((rows[kept], xy[kept]))
    return stacked(found)
