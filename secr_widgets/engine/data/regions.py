"""Regions: habitat, lakes and reserves, as shapely polygons in metres."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.validation import InputError, points

RegionLike: TypeAlias = BaseGeometry | ArrayLike | list[Any]
"""A shapely polygon, a list of x and y round an outline, or a list of either."""


def as_region(name: str, value: RegionLike) -> BaseGeometry:
    """`value` as one valid polygon or multipolygon."""
    if isinstance(value, list | tuple) and value and is_outline(value[0]):
        return shapely.union_all([as_region(name, part) for part in value])
    if not isinstance(value, BaseGeometry):
        outline = points(name, value)
        if len(np.unique(outline, axis=0)) < 3:
            raise InputError(f"{name} needs at least three corners; got {len(outline)}.")
        value = shapely.Polygon(outline)
    if not value.is_valid:
        raise InputError(
            f"{name} is not a valid polygon ({shapely.is_valid_reason(value)}): list its corners "
            "in order round the edge, so that the outline never crosses itself."
        )
    if value.area == 0:
        raise InputError(f"{name} has no area: give a polygon.")
    return value


def inside(region: BaseGeometry, xy: FloatArray) -> BoolArray:
    """Which points are in the region or on its edge."""
    shapely.prepare(region)
    return np.asarray(shapely.intersects_xy(region, xy[:, 0], xy[:, 1]))


@dataclass(frozen=True)
class Habitat:
    """Where animals can live, as far as is known: inside all of `within`, and none of `without`."""

    within: tuple[BaseGeometry, ...] = ()
    without: tuple[BaseGeometry, ...] = ()

    def __and__(self, other: "Habitat") -> "Habitat":
        return Habitat(self.within + other.within, self.without + other.without)

    def holds(self, xy: FloatArray) -> BoolArray:
        """Which points may be habitat."""
        found = np.ones(len(xy), dtype=bool)
        for region in self.within:
            found &= inside(region, xy)
        for region in self.without:
            found &= ~inside(region, xy)
        return found


def outlines(region: BaseGeometry) -> list[FloatArray]:
    """Every ring of a region, holes included; or the points of a line."""
    if isinstance(region, shapely.LineString):
        return [shapely.get_coordinates(region)]
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(region))]


def is_outline(item: Any) -> bool:
    """Whether `item` is a whole shape, and not one point of a shape."""
    return isinstance(item, BaseGeometry) or np.ndim(item) == 2
