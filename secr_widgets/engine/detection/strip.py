"""The boundary strip: how counts were turned into densities before SECR."""

from __future__ import annotations

import numpy as np
import shapely

from secr_widgets.engine.common.arrays import M2_PER_HA, distances
from secr_widgets.engine.common.validation import InputError, number
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.survey import Survey


def strip_outline(detectors: Detectors, width: float) -> shapely.Polygon:
    """The convex hull of the detectors, widened by `width` metres all round."""
    if not len(detectors):
        raise InputError("There are no detectors: place at least one.")
    hull = shapely.MultiPoint(detectors.xy).convex_hull
    return hull.buffer(number("width", width, 0), quad_segs=128)


def strip_area(detectors: Detectors, width: float) -> float:
    """Calculate the area of an array together with a boundary strip, in hectares.

    The area is the convex hull of the detectors, widened all round by the strip, with rounded
    corners.

    Parameters
    ----------
    detectors : Detectors
        The detectors.
    width : float
        The width of the strip, in metres. It may be zero.

    Returns
    -------
    float
        The area in hectares.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> cameras = sw.grid(4, 4, spacing=300)
    >>> sw.strip_area(cameras, width=0), round(sw.strip_area(cameras, width=150), 1)
    (81.0, 142.1)
    """
    return float(strip_outline(detectors, width).area / M2_PER_HA)


def strip_density(survey: Survey, width: float, session: str | None = None) -> float:
    """Estimate density as the number of animals detected, over the area with a boundary strip.

    This is a simple form of the method that was used before SECR. The estimate depends strongly on
    the width of the strip, and makes no allowance for animals that were never detected. Use it for
    comparison, and use `sw.fit` for an estimate that you will report.

    Parameters
    ----------
    survey : Survey
        The survey.
    width : float
        The width of the strip, in metres. Common choices are `sw.mmdm(survey)` and half of it.
    session : str, optional
        The name of the session to use. It is needed only if the survey has several.

    Returns
    -------
    float
        The density in animals per hectare.

    References
    ----------
    .. [1] Karanth and Nichols (1998). Ecology 79: 2852–2862.
    .. [2] Parmenter and others (2003). Ecological Monographs 73: 1–26.

    Examples
    --------
    The true density is 10 animals per hectare.

    >>> import secr_widgets as sw
    >>> traps, detection = sw.grid(6, 6, spacing=20), sw.Detection(g0=0.2, sigma=20)
    >>> survey = sw.simulate_survey(traps, detection, occasions=5, density=10, seed=1)
    >>> [round(sw.strip_density(survey, width), 1) for width in (0, 20, 40)]
    [23.0, 11.9, 7.4]
    """
    data = survey.session(session)
    area = strip_area(data.detectors, width)
    if area == 0:
        raise InputError("Detectors in a line enclose no area: give a width above 0.")
    return data.n_animals / area


def mmdm(survey: Survey) -> float:
    """Calculate the mean maximum distance moved (MMDM), in metres.

    For each animal that was detected at least twice, this takes the greatest distance between any
    two of its detections. The MMDM is the mean of those distances, over all sessions. An animal
    that was always detected at the same place counts as having moved 0 m. Movements beyond the
    array are never seen, so the MMDM depends on the survey as well as on the animals.

    Parameters
    ----------
    survey : Survey
        The survey.

    Returns
    -------
    float
        The MMDM in metres, or NaN if no animal was detected twice.

    References
    ----------
    .. [1] Karanth and Nichols (1998). Ecology 79: 2852–2862.
    .. [2] Parmenter and others (2003). Ecological Monographs 73: 1–26.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> traps, detection = sw.grid(6, 6, spacing=20), sw.Detection(g0=0.2, sigma=20)
    >>> survey = sw.simulate_survey(traps, detection, occasions=5, density=10, seed=1)
    >>> round(sw.mmdm(survey), 1)
    38.3
    """
    longest = []
    for session in survey.sessions:
        for animal in np.flatnonzero(np.bincount(session.animal) > 1):
            sites = session.xy[session.animal == animal]
            longest.append(distances(sites, sites).max())
    return float(np.mean(longest)) if longest else np.nan
