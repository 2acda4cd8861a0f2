"""Where an animal spends its time, measured from a track round a centre at (0, 0)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import M2_PER_HA, FloatArray
from secr_widgets.engine.common.validation import InputError, number, points


def time_within(track: ArrayLike, radius: float) -> float:
    """Find the share of its time that an animal spends within some distance of its centre.

    Parameters
    ----------
    track : array_like of shape (positions, 2)
        The animal's x and y at regular times, in metres from its activity centre, as
        `sw.simulate_track` gives them.
    radius : float
        The distance from the centre, in metres.

    Returns
    -------
    float
        The share of the positions that lie within `radius`, from 0 to 1.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> sw.time_within([(0, 10), (30, 40), (0, -90), (200, 0)], radius=60)
    0.5
    """
    return float(np.mean(_from_centre(track) <= number("radius", radius, 0)))


def time_by_distance(track: ArrayLike, edges: ArrayLike) -> FloatArray:
    """Find how intensely an animal uses the ground at each distance from its centre.

    The positions are counted in rings round the centre. Outer rings are larger, so each ring's
    share of the positions is divided by its area. The result has the shape that a detection
    function describes.

    Parameters
    ----------
    track : array_like of shape (positions, 2)
        The animal's x and y at regular times, in metres from its activity centre, as
        `sw.simulate_track` gives them.
    edges : array_like
        The increasing radii, in metres, that bound the rings. There must be at least two.

    Returns
    -------
    numpy.ndarray
        The share of the time that is spent per hectare of each ring, from the innermost outwards.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> track = sw.simulate_track(sigma=50, occasions=200, seed=1)
    >>> sw.time_by_distance(track, edges=[0, 50, 100, 150]).round(2)
    array([0.42, 0.21, 0.04])
    """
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
