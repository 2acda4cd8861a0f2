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
    """The expected sample size of a design, as `Design.expected` gives it.

    Attributes
    ----------
    n : float
        E(n), the expected number of different animals detected.
    r : float
        E(r), the expected number of recaptures. These are the detections after each animal's first.
    m : float
        E(m), the expected number of movements. These are the recaptures at a different detector
        from the animal's previous detection.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
    >>> expected = design.expected
    >>> round(expected.n, 1), round(expected.r, 1), round(expected.m, 1)
    (38.9, 47.2, 36.1)
    """

    n: float
    r: float
    m: float

    def facts(self) -> list[tuple[str, str]]:
        """List the three counts, as a notebook shows them.

        Returns
        -------
        list of (str, str)
            The label of each figure, and its value as text.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> design.expected.facts()[0]
        ('Animals E(n)', '38.9')
        """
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
