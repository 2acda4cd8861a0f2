"""The probability of being detected at all, and the effective sampling area that follows."""

from __future__ import annotations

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
    """Calculate how many encounters each detector expects with an animal on one occasion.

    This is the hazard for one unit of effort. For a searched area it is λ0 times the share of the
    animal's cues that fall inside the area. For a transect, λ0 is the number that would be found
    along an endless straight line through the activity centre. For a point detector it is h(d).

    Parameters
    ----------
    detectors : Detectors
        The searched areas, transects or point detectors. Their usage is ignored.
    detection : Detection
        The detection function. A search needs a hazard function, such as "HHN".
    centres : array_like of shape (centres, 2)
        The x and y of each activity centre, in metres.

    Returns
    -------
    numpy.ndarray of shape (detectors, centres)
        The expected number of cues or encounters.

    References
    ----------
    .. [1] Efford (2011). Ecology 92: 2202–2207.

    Examples
    --------
    An animal on the edge of a plot leaves half of its cues inside, and one at a corner leaves a
    quarter.

    >>> import secr_widgets as sw
    >>> plot = sw.polygons([(0, 0), (500, 0), (500, 500), (0, 500)])
    >>> detection = sw.Detection("HHN", lambda0=2, sigma=20)
    >>> sw.expected_cues(plot, detection, [(250, 250), (0, 250), (0, 0)]).round(2)
    array([[2. , 1. , 0.5]])
    """
    instance("detectors", detectors, Detectors)
    return hazards(
        detectors, instance("detection", detection, Detection), points("centres", centres)
    )


def detection_probability(
    detectors: Detectors, detection: Detection, centres: Mask | ArrayLike, occasions: int = 1
) -> FloatArray:
    """Calculate p(x), the probability that an animal is detected at least once in a survey.

    The hazards of an animal with its activity centre at x are multiplied by the effort, and added
    over all detectors and occasions. If their total is H, then p(x) = 1 - exp(-H). Single-catch
    traps are treated as if they never filled.

    Parameters
    ----------
    detectors : Detectors
        The detectors, with any usage.
    detection : Detection
        The detection function and its parameters.
    centres : Mask or array_like of shape (centres, 2)
        The x and y of each activity centre in metres, or a habitat mask to use the middle of each
        cell.
    occasions : int, default 1
        The number of occasions. It must agree with any usage that the detectors have.

    Returns
    -------
    numpy.ndarray of shape (centres,)
        The probability for each centre.

    References
    ----------
    .. [1] Borchers and Efford (2008). Biometrics 64: 377–385.

    Examples
    --------
    Compare animals in the middle of a grid, on its edge, and 50 m outside it.

    >>> import secr_widgets as sw
    >>> traps, detection = sw.grid(6, 6, spacing=20), sw.Detection(g0=0.1, sigma=20)
    >>> centres = [(50, 50), (100, 50), (150, 50)]
    >>> sw.detection_probability(traps, detection, centres, occasions=5).round(2)
    array([0.96, 0.9 , 0.06])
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
    """Calculate the effective sampling area (ESA) of a survey, in hectares.

    Each cell of the habitat mask contributes its area multiplied by p(x), the probability that an
    animal with its centre there is detected at least once. If density is D, we expect to detect D ×
    ESA animals, so n / ESA estimates density.

    Parameters
    ----------
    detectors : Detectors
        The detectors, with any usage.
    detection : Detection
        The detection function and its parameters.
    mask : Mask
        The habitat mask. It must reach far enough for p(x) to be nearly zero at its edge, except
        where the habitat really ends.
    occasions : int, default 1
        The number of occasions. It must agree with any usage that the detectors have.

    Returns
    -------
    float
        The ESA in hectares.

    References
    ----------
    .. [1] Borchers and Efford (2008). Biometrics 64: 377–385.

    Examples
    --------
    These traps enclose 1 ha, but they sample a larger area, which grows as the survey goes on.

    >>> import secr_widgets as sw
    >>> traps, detection = sw.grid(6, 6, spacing=20), sw.Detection(g0=0.1, sigma=20)
    >>> mask = sw.make_mask(traps, buffer=100)
    >>> [round(sw.effective_sampling_area(traps, detection, mask, S), 2) for S in (5, 10)]
    [2.07, 2.6]
    """
    p = detection_probability(detectors, detection, mask, occasions)
    return float(mask.cell_area * p.sum())
