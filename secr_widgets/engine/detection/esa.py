"""The probability of being detected at all, and the effective sampling area that follows."""

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray, blocks
from secr_widgets.engine.common.validation import instance, integer, points
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.detection.cues import finite_total
from secr_widgets.engine.detection.distance import centre_distances
from secr_widgets.engine.detection.functions import Detection, to_probability
from secr_widgets.engine.detection.overlap import Overlap


def hazards(detectors: Detectors, detection: Detection, centres: FloatArray) -> FloatArray:
    """h, as (detectors, centres): the hazard for one unit of effort."""
    if not detectors.searched:
        return detection.hazard(centre_distances(detectors, centres))
    lambda0, *scales = detection.parameters.values()
    finite_total(detection.detectfn, detectors.planar, *scales)
    edges, h = detectors.edges, np.empty((len(detectors), len(centres)))
    for block in blocks(len(centres), len(edges.length)):
        h[:, block] = Overlap(edges, centres[block]).shares(detection.detectfn, tuple(scales))[:, 0]
    return lambda0 * h


def expected_cues(detectors: Detectors, detection: Detection, centres: ArrayLike) -> FloatArray:
    """Expected encounters on one occasion, as (detectors, centres).

    For a searched area it is λ0 times the share of the range that lies inside. For a transect the
    share is of an endless straight line through the centre.

    >>> from secr_widgets import polygons
    >>> plot = polygons([(0, 0), (500, 0), (500, 500), (0, 500)])
    >>> expected_cues(plot, Detection("HHN", lambda0=2, sigma=20), [(250, 250), (0, 250), (0, 0)])
    array([[2. , 1. , 0.5]])
    """
    instance("detectors", detectors, Detectors)
    return hazards(
        detectors, instance("detection", detection, Detection), points("centres", centres)
    )


def detection_probability(
    detectors: Detectors, detection: Detection, centres: Mask | ArrayLike, occasions: int = 1
) -> FloatArray:
    """p(x): the probability that an animal with each of these centres is detected at least once.

    >>> from secr_widgets import grid
    >>> detection_probability(grid(1, 1), Detection(g0=0.2, sigma=20), [(0, 0)], occasions=2)
    array([0.36])
    """
    xy = centres.xy if isinstance(centres, Mask) else points("centres", centres)
    effort = detectors.effort(integer("occasions", occasions)).sum(axis=1)  # (detectors,)
    total_hazard = np.zeros(len(xy))
    for block in blocks(len(xy), len(detectors)):
        total_hazard[block] = np.einsum("k,kx->x", effort, hazards(detectors, detection, xy[block]))
    return to_probability(total_hazard)


def effective_sampling_area(
    detectors: Detectors, detection: Detection, mask: Mask, occasions: int = 1
) -> float:
    """The mask's area, in hectares, with each cell counted in proportion to p(x)."""
    p = detection_probability(detectors, detection, mask, occasions)
    return float(mask.cell_area * p.sum())
