"""Maps of the detectors and of what they can detect."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import Bounds, FloatArray
from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.validation import choice
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.regions import outlines
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots.style import (
    DETECTOR,
    LAND,
    ONE_OCCASION,
    RAMPS,
    SURFACE,
    animal_colour,
    axes,
    legend_beside,
    literal,
    mark,
    title,
)

METRES_IN = {"m": 1, "km": 1000}
INVISIBLE = 0.001
"""A surface is left blank where the probability is below this."""


def map_axes(ax: Axes | None, units: str = "m") -> Axes:
    """Axes that take metres, keep shapes true, and are labelled in `units`."""
    ax = axes(ax, (5, 4.2))
    scale = METRES_IN[choice("units", units, METRES_IN)]
    ax.set(aspect="equal", xlabel=f"x ({units})", ylabel=f"y ({units})")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / scale:.10g}"))
    return ax


def placement(mask: Mask) -> dict[str, Any]:
    """The arguments of `imshow` and `contour` that put a raster of `mask` in its place."""
    west, south, east, north = mask.bounds
    return {"origin": "lower", "extent": (west, east, south, north)}


def shade(ax: Axes, mask: Mask, values: ArrayLike, label: str | None = None, **style: Any) -> None:
    """Colour each cell of `mask` by its value, with a colour bar unless `label` is None."""
    style.setdefault("cmap", SURFACE)
    style.setdefault("interpolation", "nearest")
    image = ax.imshow(mask.raster(values), **placement(mask), **style)
    if label is not None:
        bar = ax.inset_axes((1.04, 0, 0.05, 1))
        ax.figure.colorbar(image, cax=bar, label=label, ticks=MaxNLocator(4, steps=[1, 2, 5, 10]))


def shade_habitat(ax: Axes, mask: Mask, alpha: float = 0.25) -> None:
    """Tint the cells of `mask` as land."""
    shade(ax, mask, np.ones(len(mask)), cmap=ListedColormap([(LAND, alpha)]))


def mark_detectors(ax: Axes, detectors: Detectors, size: float = 4) -> None:
    """Add the detectors to a map."""
    if detectors.searched:
        lines = [line for shape in detectors.shapes for line in outlines(shape)]
        ax.add_collection(LineCollection(lines, colors=DETECTOR, linewidths=1.3, label="Searched"))
        ax.autoscale_view()
        return
    mark(ax, "detector", detectors.xy, size, label="Detector")


def detector_map(detectors: Detectors, *, labels: bool = False, ax: Axes | None = None) -> Axes:
    """Draw a map of the detectors.

    Point detectors are drawn as squares, and searched polygons and transects as lines.

    Parameters
    ----------
    detectors : Detectors
        The detectors to draw.
    labels : bool, default False
        Whether to write each detector's ID beside it.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> ax = sw.plots.detector_map(sw.grid(4, 3), labels=True)
    >>> ax.get_title()
    '12 multi detectors'
    """
    ax = map_axes(ax)
    mark_detectors(ax, detectors, 5)
    if labels:
        for name, (x, y) in zip(detectors.ids, detectors.xy, strict=True):
            ax.annotate(literal(name), (x, y), (3, 3), textcoords="offset points", size=7)
    ax.set_adjustable("datalim")
    title(ax, counted(len(detectors), f"{detectors.detector} detector"))
    return ax


def mask_map(mask: Mask, *, covariate: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw a map of the cells of a habitat mask.

    Use it to check that the mask covers the habitat and nothing else, or to see a covariate.

    Parameters
    ----------
    mask : Mask
        The habitat mask to draw.
    covariate : str, optional
        The covariate by which to colour the cells. Numbers get a colour bar, and classes get a
        legend. By default all the cells have one colour.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> mask = sw.make_mask(sw.grid(), buffer=80, spacing=10)
    >>> ax = sw.plots.mask_map(mask.with_covariates(east=lambda x, y: x), covariate="east")
    >>> ax.get_title()
    '628 cells, 6.3 ha'
    """
    values = None if covariate is None else mask.covariate(covariate)
    ax = map_axes(ax)
    if values is None:
        shade_habitat(ax, mask, 0.5)
    elif pd.api.types.is_numeric_dtype(values):
        ramp = RAMPS["density" if covariate == "D" else "other"]
        # A ramp starts clear, which here would look like a hole in the mask.
        seen = ListedColormap(ramp(np.linspace(0.08, 1, 256)))
        shade(ax, mask, values, literal(covariate), cmap=seen)
    else:
        codes, levels = pd.factorize(values, sort=True)
        colours = ListedColormap([animal_colour(i) for i in range(len(levels))])
        classes = np.where(codes < 0, np.nan, codes)
        shade(ax, mask, classes, cmap=colours, vmin=-0.5, vmax=len(levels) - 0.5)
        keys = [Patch(color=colours(i), label=literal(level)) for i, level in enumerate(levels)]
        legend_beside(ax, handles=keys, fontsize=8)
    title(ax, f"{counted(len(mask), 'cell')}, {mask.area:,.1f} ha")
    return ax


def survey_map(
    survey: Survey, *, session: str | None = None, corners: bool = False, ax: Axes | None = None
) -> Axes:
    """Draw a map of where each animal was detected.

    Each animal has its own colour, and a line joins its detections in order of occasion. At point
    detectors each animal is drawn a little to one side, so that it does not hide the others. A line
    that is much longer than the rest may be a data error, such as a misread tag.

    Parameters
    ----------
    survey : Survey
        The survey to draw.
    session : str, optional
        The name of the session to draw. By default all the sessions are overlaid.
    corners : bool, default False
        Whether to write the ID of the detector nearest to each corner of the layout.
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
    >>> ax = sw.plots.survey_map(survey)
    >>> ax.get_title()
    '23 animals, 68 detections (■ detector)'
    """
    sessions = survey.sessions if session is None else (survey.session(session),)
    ax = map_axes(ax)
    for detectors in dict.fromkeys(data.detectors for data in sessions):
        mark_detectors(ax, detectors, 3 if len(detectors) < 150 else 2)
        if corners and len(detectors):
            _label_corners(ax, detectors)
    for data in sessions:
        index, order = np.arange(data.n_animals), np.argsort(data.occasion, kind="stable")
        nudge = 0 if data.detectors.searched else 0.17 * np.nan_to_num(data.detectors.spacing)
        xy = offset_detections(data, nudge)
        colours = np.array([animal_colour(int(i)) for i in index], dtype=str)
        tracks = [xy[order][data.animal[order] == i] for i in index]
        ax.add_collection(LineCollection(tracks, colors=colours.tolist(), linewidths=1))
        ax.scatter(
            xy[:, 0], xy[:, 1], s=14, color=colours[data.animal].tolist(), linewidths=0, zorder=3
        )
    ax.set_adjustable("datalim")
    animals, detections = Survey(sessions).n_animals, Survey(sessions).n_detections
    key = "" if sessions[0].detectors.searched else " (■ detector)"
    counts = f"{counted(animals, 'animal')}, {counted(detections, 'detection')}{key}"
    title(ax, f"{len(sessions)} sessions overlaid\n" * (len(sessions) > 1) + counts)
    return ax


def offset_detections(session: Session, metres: float) -> FloatArray:
    """Where to draw each detection, with each animal shifted in a direction of its own."""
    angle = 2.4 * session.animal  # The golden angle spreads any number of animals evenly.
    return np.asarray(session.xy + metres * np.column_stack([np.cos(angle), np.sin(angle)]))


def _label_corners(ax: Axes, detectors: Detectors) -> None:
    """Name the detector that lies furthest along each diagonal, on its outer side."""
    diagonals = [(-1, -1), (1, 1), (-1, 1), (1, -1)]
    for at, (_, north) in {int((detectors.xy @ way).argmax()): way for way in diagonals}.items():
        name, place = literal(detectors.ids[at][:14]), tuple(detectors.xy[at])
        offset = (0, 11 * north)
        ax.annotate(
            name, place, offset, textcoords="offset points", ha="center", va="center", size=8
        )
    room = 0.08 * np.ptp(detectors.xy, axis=0).max()
    ax.update_datalim([detectors.xy.min(axis=0) - room, detectors.xy.max(axis=0) + room])


def detection_surface(
    detectors: Detectors,
    detection: Detection,
    mask: Mask,
    occasions: int = 1,
    *,
    study_area: Bounds | None = None,
    units: str = "m",
    ax: Axes | None = None,
) -> Axes:
    """Draw a map of p(x), the probability that an animal centred at x is detected at all.

    Each cell is coloured by the probability that an animal with its activity centre there is
    detected at least once, by any detector on any occasion. Cells in which it is below 0.001 are
    left blank. The area under this surface is the effective sampling area (ESA).

    Parameters
    ----------
    detectors : Detectors
        The detectors to draw.
    detection : Detection
        The detection function and its parameters.
    mask : Mask
        The habitat mask, for whose cells p(x) is calculated.
    occasions : int, default 1
        The number of occasions.
    study_area : tuple of float, optional
        A rectangle to outline with dashes, as (west, south, east, north) in metres.
    units : {"m", "km"}, default "m"
        The unit in which the axes are labelled.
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
    >>> mask = sw.make_mask(sw.grid(), buffer=80)
    >>> ax = sw.plots.detection_surface(sw.grid(), detection, mask, occasions=5)
    >>> ax.get_title()
    'Probability of detection, 5 occasions'
    """
    p = detection_probability(detectors, detection, mask, occasions)
    ax = map_axes(ax, units)
    ramp = ONE_OCCASION if occasions == 1 else SURFACE
    shade(ax, mask, np.where(p < INVISIBLE, np.nan, p), "", cmap=ramp, vmin=0, vmax=1)
    mark_detectors(ax, detectors, 3 if len(detectors) < 60 else 2)
    if study_area is not None:
        west, south, east, north = study_area
        size = (east - west, north - south)
        ax.add_patch(Rectangle((west, south), *size, fill=False, ls="--", lw=0.8, ec=DETECTOR))
    title(ax, f"Probability of detection, {counted(occasions, 'occasion')}")
    return ax
