"""Searched areas and transects, as detectors."""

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
    """Searched areas: each a shapely Polygon or a list of corners, concave or holed as you like.

    With `exclusive` (type polygonX), an animal is found at most once an occasion.

    >>> polygons([[(0, 0), (100, 0), (100, 50), (0, 50)]])
    <Detectors: 1 polygon detector>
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
    """Searched routes: each a shapely LineString or a list of x and y.

    With `exclusive` (type transectX), an animal is found at most once an occasion.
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
