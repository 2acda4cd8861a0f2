"""The distance from a detector to an activity centre, on which every detection function acts."""

from secr_widgets.engine.common.arrays import FloatArray, distances
from secr_widgets.engine.data.detectors import Detectors


def centre_distances(detectors: Detectors, centres: FloatArray) -> FloatArray:
    """Return d in metres, as (detectors, centres). It is measured in a straight line."""
    return distances(detectors.xy, centres)
