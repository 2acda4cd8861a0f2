"""Pictures of one animal's use of its home range."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import M2_PER_HA
from secr_widgets.engine.common.validation import number, points, positive
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import Detection, shape
from secr_widgets.engine.simulation.home_range import time_by_distance
from secr_widgets.plots.style import DETECTOR, ESTIMATE, INK, MODEL, MUTED, axes, legend_above, mark


def track_map(track: ArrayLike, radius: float | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw one animal's track round its activity centre.

    A track of more than 2,000 points is drawn as faint dots, which show where the animal spends its
    time.

    Parameters
    ----------
    track : array of shape (points, 2)
        The x and y of the animal at equal steps of time, in metres from its activity centre, as
        `sw.simulate_track` gives them.
    radius : float, optional
        The radius of a circle to draw round the activity centre, in metres.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> track = sw.simulate_track(sigma=50, seed=1)
    >>> ax = sw.plots.track_map(track, radius=2.45 * 50)
    >>> ax.get_xlabel()
    'x (m)'
    """
    xy = points("track", track)
    ax = axes(ax, (4.8, 4.8))
    if len(xy) <= 2000:
        ax.plot(*xy.T, color=MUTED, linewidth=0.8)
    else:  # A long line is a solid blot; faint dots show where the time goes.
        dots = xy[:: max(1, len(xy) // 6000)]
        ax.plot(*dots.T, ".", color=INK, alpha=0.3, markersize=4, markeredgewidth=0)
    mark(ax, "centre", (0, 0), 8, label="Activity centre")
    if radius is not None:
        label = f"Circle of radius {number('radius', radius, 0):,.0f} m"
        ax.add_patch(Circle((0, 0), radius, fill=False, ec=DETECTOR, lw=2, zorder=3, label=label))
    ax.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    legend_above(ax, fontsize=9)
    return ax


def time_profile(track: ArrayLike, sigma: float, *, ax: Axes | None = None) -> Axes:
    """Draw the time that an animal spends per hectare against distance from its centre.

    Each bar is the percentage of the track in one ring round the activity centre, divided by the
    area of the ring. The curve is what a half-normal home range would give.

    Parameters
    ----------
    track : array of shape (points, 2)
        The x and y of the animal at equal steps of time, in metres from its activity centre, as
        `sw.simulate_track` gives them.
    sigma : float
        The scale σ of the half-normal curve, in metres. The bars reach to 4σ.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> track = sw.simulate_track(sigma=50, seed=1)
    >>> ax = sw.plots.time_profile(track, sigma=50)
    >>> ax.get_ylabel()
    'Time spent (% per hectare)'
    """
    edges = np.linspace(0, 4 * positive("sigma", sigma), 13)
    observed = 100 * time_by_distance(track, edges)
    ax = axes(ax)
    ax.bar(
        edges[:-1],
        observed,
        edges[1],
        align="edge",
        fc=(MUTED, 0.4),
        ec=MUTED,
        lw=0.5,
        label="This track",
    )
    d = np.linspace(0, edges[-1], 100)
    peak = 100 * M2_PER_HA / (2 * np.pi * sigma**2)
    ax.plot(d, peak * shape("HN", d, sigma), color=MODEL, linewidth=2, label="Half-normal")
    ax.set(xlabel="Distance from the centre d (m)", ylabel="Time spent (% per hectare)")
    ax.set_xlim(left=0)
    ax.legend(loc="upper right", frameon=False)
    return ax


def capture_chance(
    detection: Detection, occasions: int, farthest: float, *, ax: Axes | None = None
) -> Axes:
    """Draw the probability that one detector catches an animal, against distance.

    One curve is g(d), the probability on one occasion. A dashed curve is the probability of at
    least one capture in S occasions, which is 1 - (1 - g(d))^S.

    Parameters
    ----------
    detection : Detection
        The detection function and its parameters.
    occasions : int
        The number of occasions, S.
    farthest : float
        The end of the distance axis, in metres.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.2, sigma=20)
    >>> ax = sw.plots.capture_chance(detection, occasions=5, farthest=80)
    >>> ax.get_ylabel()
    'Probability of capture'
    """
    d = np.linspace(0, positive("farthest", farthest), 200)
    overall = detection_probability(grid(1, 1), detection, np.column_stack([d, 0 * d]), occasions)
    ax = axes(ax)
    ax.plot(d, detection.probability(d), color=MODEL, linewidth=2, label="On one occasion, g(d)")
    if occasions > 1:
        ax.plot(d, overall, "--", color=ESTIMATE, label=f"At least once in {occasions} occasions")
    ax.set(xlabel="Distance from centre to detector d (m)", ylabel="Probability of capture")
    ax.set(xlim=(0, farthest), ylim=(0, 1.02))
    legend_above(ax)
    return ax
