"""The boundary strip: how counts were turned into densities before SECR."""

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
    """Hectares enclosed by the detectors together with a strip `width` metres wide.

    >>> from secr_widgets import grid
    >>> strip_area(grid(4, 4, spacing=300), width=0)
    81.0
    """
    return float(strip_outline(detectors, width).area / M2_PER_HA)


def strip_density(survey: Survey, width: float, session: str | None = None) -> float:
    """Animals detected per hectare of `strip_area`. It depends on `width`, which is a guess."""
    data = survey.session(session)
    area = strip_area(data.detectors, width)
    if area == 0:
        raise InputError("Detectors in a line enclose no area: give a width above 0.")
    return data.n_animals / area


def mmdm(survey: Survey) -> float:
    """Mean maximum distance moved, in metres, by animals detected twice or more; NaN if none.

    An animal that was always detected at the same place counts as having moved 0 m.
    """
    longest = []
    for session in survey.sessions:
        for animal in np.flatnonzero(np.bincount(session.animal) > 1):
            sites = session.xy[session.animal == animal]
            longest.append(distances(sites, sites).max())
    return float(np.mean(longest)) if longest else np.nan
