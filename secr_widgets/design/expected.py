"""The expected numbers of animals, recaptures and movements."""

from dataclasses import dataclass

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, blocks, distinct_rows
from secr_widgets.engine.common.display import facts_html, figure
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import Detection, to_probability


@dataclass(frozen=True)
class Expected:
    """E(n) different animals; E(r) detections after an animal's first; E(m) of those elsewhere."""

    n: float
    r: float
    m: float

    def facts(self) -> list[tuple[str, str]]:
        """Each figure as a label and as text."""
        names = ("Animals E(n)", "Recaptures E(r)", "Movements E(m)")
        return [(name, figure(v)) for name, v in zip(names, (self.n, self.r, self.m), strict=True)]

    def _repr_html_(self) -> str:
        return facts_html("Expected counts", self.facts())


def counts_by_centre(
    detectors: Detectors, detection: Detection, occasions: int, centres: FloatArray
) -> FloatArray:
    """What an animal at each activity centre adds to E(n), E(r) and E(m), as (3, centres)."""
    effort = detectors.effort(occasions)
    patterns = effort_patterns(effort)
    counts = np.empty((3, len(centres)))
    for block in blocks(len(centres), len(detectors)):
        h = hazards(detectors, detection, centres[block])  # (detectors, cells)
        by_detector = effort.sum(axis=1)[:, None] * h
        total_hazard = by_detector.sum(axis=0)
        p = to_probability(total_hazard)
        detections = sum(times * _all_detections(detectors, u * h) for u, times in patterns)
        q = by_detector / np.maximum(total_hazard, 1e-300)  # where a detection is, given one
        recaptures = np.maximum(detections - p, 0)
        same_place = 0 if detectors.searched else np.einsum("kx,kx->x", q, q)
        counts[:, block] = p, recaptures, recaptures * (1 - same_place)
    return counts


def effort_patterns(effort: FloatArray) -> list[tuple[FloatArray, int]]:
    """Each different column of effort, as (detectors, 1), with the number of occasions it has."""
    examples, pattern = distinct_rows(effort.T)
    return list(zip(effort.T[examples, :, None], np.bincount(pattern).tolist(), strict=True))


def detections_at_each(detectors: Detectors, h: FloatArray) -> FloatArray:
    """The expected detections on one occasion at each detector, if detectors do not compete."""
    return to_probability(h) if detectors.detector == "proximity" else h


def _all_detections(detectors: Detectors, h: FloatArray) -> FloatArray:
    """The expected detections on one occasion at all detectors together."""
    if detectors.exclusive:
        return np.asarray(to_probability(h.sum(axis=0)))
    return np.asarray(detections_at_each(detectors, h).sum(axis=0))
