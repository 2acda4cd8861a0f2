"""Pictures of the boundary strip."""

from __future__ import annotations

import numpy as np
import shapely
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import HA_PER_KM2
from secr_widgets.engine.common.validation import points, positive
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.strip import strip_density, strip_outline
from secr_widgets.plots.style import ESTIMATE, TRUTH, axes, legend_above, mark


def strip_map(
    detectors: Detectors,
    width: float,
    caught: ArrayLike = (),
    missed: ArrayLike = (),
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw the area that a boundary strip assumes was sampled.

    The area is the convex hull of the detectors, widened by a strip on every side. Add the activity
    centres from a simulation to see that some animals inside it are missed, while some outside it
    are detected.

    Parameters
    ----------
    detectors : Detectors
        The detectors to draw.
    width : float
        The width of the strip, in metres.
    caught : array of shape (animals, 2), optional
        The x and y of the activity centres of the detected animals, in metres.
    missed : array of shape (animals, 2), optional
        The same for the animals that were never detected.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> ax = sw.plots.strip_map(sw.grid(), 30, caught=[(40, 50)], missed=[(-20, 10)])
    >>> ax.get_legend_handles_labels()[1]
    ['Assumed area', 'Detector', 'Centre, detected', 'Centre, missed']
    """
    outline = shapely.get_coordinates(strip_outline(detectors, width))
    ax = axes(ax, (4.8, 4.8))
    ax.fill(*outline.T, facecolor=(ESTIMATE, 0.15), edgecolor=ESTIMATE, label="Assumed area")
    mark(ax, "detector", detectors.xy, label="Detector", zorder=3)
    if len(centres := points("caught", caught)):
        mark(ax, "centre", centres, label="Centre, detected")
    if len(centres := points("missed", missed)):
        mark(ax, "missed centre", centres, 4, label="Centre, missed")
    ax.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    legend_above(ax, fontsize=9)
    return ax


def strip_curve(
    survey: Survey,
    width: float,
    true_density_km2: float | None = None,
    *,
    widest: float = 500,
    ax: Axes | None = None,
) -> Axes:
    """Draw the estimate of density that each width of boundary strip would give.

    The estimate is the number of animals detected, divided by the area of the array and its strip.
    It keeps falling as the strip widens, so the answer depends on the width that you choose.

    Parameters
    ----------
    survey : Survey
        A survey of one session.
    width : float
        The width to mark with a dot, in metres.
    true_density_km2 : float, optional
        The true density, in animals per km², to draw as a dashed line.
    widest : float, default 500
        The widest strip to draw, in metres. The axis always reaches `width`.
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
    >>> survey = sw.simulate_survey(sw.grid(), detection, 5, density=10, seed=1)
    >>> ax = sw.plots.strip_curve(survey, 30, true_density_km2=1000, widest=100)
    >>> ax.get_ylabel()
    'Density (animals per km²)'
    """
    chosen = strip_density(survey, width) * HA_PER_KM2
    widths = np.linspace(0, max(positive("widest", widest), width), 41)
    if strip_outline(survey.detectors, 0).area == 0:
        widths = widths[1:]
    ax = axes(ax)
    densities = [strip_density(survey, w) * HA_PER_KM2 for w in widths]
    ax.plot(widths, densities, color=ESTIMATE, label="Animals detected ÷ assumed area")
    ax.plot(width, chosen, "o", color=ESTIMATE, markersize=8, clip_on=False)
    if true_density_km2 is not None:
        ax.axhline(true_density_km2, color=TRUTH, linestyle="--", label="True density")
    ax.set(xlabel="Strip width w (m)", ylabel="Density (animals per km²)", xlim=(0, widths[-1]))
    ax.set_ylim(0, 1.2 * max(*densities, true_density_km2 or 1))
    ax.legend(loc="upper right", frameon=False)
    return ax
