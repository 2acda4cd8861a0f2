"""Searched areas and transects, as detectors."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.common.limits import MAX_DETECTORS, within_limit
from secr_widgets.engine.common.validation import InputError, flag, points
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.regions import as_region, is_outline

SLIVER = 1e-6
"""Polygons that share less than this part of the smaller are merely touching."""


def polygons(
    outlines: Any,
    *,
    exclusive: bool = False,
    ids: Sequence[str] = (),
    usage: ArrayLike | None = None,
    covariates: pd.DataFrame | None = None,
) -> Detectors:
    """Make detectors of areas that are searched for animals or their cues.

    Unlike a point detector, a search records the position of each cue that it finds. Areas that are
    searched on the same occasion must not overlap.

    Parameters
    ----------
    outlines : list or shapely geometry
        The areas. Each is a shapely Polygon, or a list of the x and y of its corners in metres, in
        order round the edge. An area may be concave or have holes. A single area need not be put in
        a list.
    exclusive : bool, default False
        Whether an animal can be found at most once per occasion. This gives the detector type
        "polygonX" in place of "polygon".
    ids : sequence of str, optional
        A different name for each. The default is "1", "2" and so on.
    usage : array_like of shape (detectors, occasions), optional
        The effort of each search on each occasion, which is 0 if it was not made. By default the
        effort is always 1.
    covariates : pandas.DataFrame, optional
        Detector covariates, with one row for each shape, in the same order.

    Returns
    -------
    Detectors
        One detector for each area.

    References
    ----------
    .. [1] Efford (2011). Ecology 92: 2202–2207.
    .. [2] Royle and Young (2008). Ecology 89: 2281–2289.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> west = [(0, 0), (100, 0), (100, 50), (0, 50)]
    >>> east = [(150, 0), (250, 0), (200, 80)]
    >>> plots = sw.polygons([west, east], ids=["west", "east"])
    >>> plots
    <Detectors: 2 polygon detectors>
    >>> [shape.area / 10_000 for shape in plots.shapes]  # hectares
    [0.5, 0.4]
    """
    shapes = []
    for name, outline in _named("Polygon", outlines, ids):
        shapes.append(as_region(name, outline))
        if not isinstance(shapes[-1], shapely.Polygon):
            raise InputError(f"{name} has several parts: give each as a polygon of its own.")
    detectors = _detectors(shapes, "polygon", exclusive, ids, usage, covariates)
    _refuse_overlaps(detectors)
    return detectors


def transects(
    lines: Any,
    *,
    exclusive: bool = False,
    ids: Sequence[str] = (),
    usage: ArrayLike | None = None,
    covariates: pd.DataFrame | None = None,
) -> Detectors:
    """Make detectors of routes that are searched for animals or their cues.

    Each cue is taken to lie on the line itself, and the search records its position along the line.

    Parameters
    ----------
    lines : list or shapely geometry
        The routes. Each is a shapely LineString, or a list of the x and y of its vertices in
        metres. A single route need not be put in a list.
    exclusive : bool, default False
        Whether an animal can be found at most once per occasion. This gives the detector type
        "transectX" in place of "transect".
    ids : sequence of str, optional
        A different name for each. The default is "1", "2" and so on.
    usage : array_like of shape (detectors, occasions), optional
        The effort of each search on each occasion, which is 0 if it was not made. By default the
        effort is always 1.
    covariates : pandas.DataFrame, optional
        Detector covariates, with one row for each shape, in the same order.

    Returns
    -------
    Detectors
        One detector for each route.

    References
    ----------
    .. [1] Efford (2011). Ecology 92: 2202–2207.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> trail = sw.transects([(0, 0), (300, 0), (300, 400)])
    >>> trail
    <Detectors: 1 transect detector>
    >>> trail.shapes[0].length
    700.0
    """
    shapes = []
    for name, line in _named("Transect", lines, ids):
        if isinstance(line, BaseGeometry) and not isinstance(line, shapely.LineString):
            raise InputError(f"{name} must be one line; got a {line.geom_type}.")
        xy = points(name, shapely.get_coordinates(line) if isinstance(line, BaseGeometry) else line)
        if len(np.unique(xy, axis=0)) < 2:
            raise InputError(f"{name} has no length: give at least two different points.")
        shapes.append(shapely.LineString(xy))
    return _detectors(shapes, "transect", exclusive, ids, usage, covariates)


def find_shapes(
    detectors: Detectors, xy: FloatArray, occasion: IntArray
) -> tuple[IntArray, FloatArray, FloatArray]:
    """For each point: the nearest shape, the gap to it in metres, and the nearest point on it.

    Of shapes that are equally near, one that was searched on that `occasion` (from 0) comes first.
    """
    places, shapes = shapely.points(xy), np.array(detectors.shapes, dtype=object)
    point, shape = shapely.STRtree(shapes).query_nearest(places, all_matches=True)
    off = np.zeros(len(point), dtype=bool)
    if (usage := detectors.usage) is not None:
        off = usage[shape, np.minimum(occasion[point], usage.shape[1] - 1)] == 0
    order = np.lexsort((shape, off, point))
    index = shape[order][np.unique(point[order], return_index=True)[1]]
    nearest = shapely.get_coordinates(shapely.shortest_line(places, shapes[index]))[1::2]
    return index, np.hypot(*(nearest - xy).T), nearest


def _named(kind: str, shapes: Any, ids: Sequence[str]) -> list[tuple[str, Any]]:
    """Each shape with its name in messages. One shape need not be wrapped in a list."""
    if isinstance(shapes, BaseGeometry):
        shapes = shapely.get_parts(shapes)
    if isinstance(shapes, str) or not isinstance(shapes, Iterable) or not len(listed := [*shapes]):
        raise InputError(f"Give a list of at least one {kind.lower()}.")
    listed = listed if is_outline(listed[0]) else [listed]
    within_limit("shapes", len(listed), MAX_DETECTORS)
    names = ids if len(ids) == len(listed) else range(1, len(listed) + 1)
    return [(f"{kind} {str(name)!r}", shape) for name, shape in zip(names, listed, strict=True)]


def _detectors(
    shapes: Sequence[BaseGeometry],
    kind: str,
    exclusive: bool,
    ids: Sequence[str],
    usage: Any,
    covariates: pd.DataFrame | None,
) -> Detectors:
    middles = shapely.get_coordinates(shapely.centroid(shapes))
    table = pd.DataFrame() if covariates is None else covariates
    kind += "X" if flag("exclusive", exclusive) else ""
    return Detectors(middles, kind, tuple(ids), usage, table, tuple(shapes))


def _refuse_overlaps(detectors: Detectors) -> None:
    shapes, usage = detectors.shapes, detectors.usage
    for a, b in shapely.STRtree(shapes).query(shapes, predicate="intersects").T:
        if a < b and (usage is None or (usage[a] * usage[b]).any()):
            shared = shapes[a].intersection(shapes[b]).area
            if shared > SLIVER * min(shapes[a].area, shapes[b].area):
                raise InputError(
                    f"Polygons {detectors.ids[a]!r} and {detectors.ids[b]!r} overlap by "
                    f"{shared:,.4g} m²: trim one of them, or merge them."
                )
