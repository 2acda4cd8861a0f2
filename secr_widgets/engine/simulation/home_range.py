"""Where an animal spends its time, measured from a track round a centre at (0, 0)."""

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import M2_PER_HA, FloatArray
from secr_widgets.engine.common.validation import InputError, number, points


def time_within(track: ArrayLike, radius: float) -> float:
    """The share of the positions in `track` that lie within `radius` metres of the centre.

    >>> time_within([(0, 10), (30, 40), (0, -90), (200, 0)], radius=60)
    0.5
    """
    return float(np.mean(_from_centre(track) <= number("radius", radius, 0)))


def time_by_distance(track: ArrayLike, edges: ArrayLike) -> FloatArray:
    """The share of time spent per hectare in each ring between `edges`, in metres."""
    radii = np.asarray(edges, dtype=float)
    if radii.ndim != 1 or len(radii) < 2 or not (radii[0] >= 0 and (np.diff(radii) > 0).all()):
        raise InputError("edges must be two or more increasing distances, none below 0.")
    d = _from_centre(track)
    share = np.histogram(d, radii)[0] / len(d)
    ring_area = np.diff(np.pi * radii**2) / M2_PER_HA
    return np.asarray(share / ring_area, dtype=np.float64)


def _from_centre(track: ArrayLike) -> FloatArray:
    xy = points("track", track)
    if not len(xy):
        raise InputError("track has no positions: give at least one.")
    return np.hypot(xy[:, 0], xy[:, 1])
