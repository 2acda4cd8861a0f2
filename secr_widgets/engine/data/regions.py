"""Regions: habitat, lakes and reserves, as shapely polygons in metres."""

import weakref
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from secr_widgets.engine.common.arrays import M2_PER_HA, BoolArray, FloatArray
from secr_widgets.engine.common.display import facts_html
from secr_widgets.engine.common.validation import InputError, points
from secr_widgets.engine.data.import_log import ImportLog
from secr_widgets.engine.data.projection import Crs, reprojected

RegionLike: TypeAlias = BaseGeometry | ArrayLike | list[Any] | PathLike[str]
"""A shapely polygon, a list of x and y round an outline, a map's file, or a list of these."""


@dataclass(frozen=True)
class Origin:
    """How a region was read, and its system. If it was in degrees, that was `chosen` for it."""

    account: ImportLog = field(default_factory=ImportLog)
    crs: "Crs | None" = None
    chosen: bool = False


_ORIGINS: dict[int, Origin] = {}
"""By the `id` of a living region, since a shapely geometry has no room for attributes."""


class _Read:
    """What `read_region` adds to a shapely polygon or multipolygon."""

    __slots__ = ()

    @property
    def account(self) -> ImportLog:
        """How the region was read, with every warning."""
        return origin_of(self).account

    @property
    def crs(self) -> "Crs | None":
        """Its coordinate system, if that is known."""
        return origin_of(self).crs

    def _repr_html_(self: Any) -> str:
        facts = facts_html("Region", [("Area", f"{self.area / M2_PER_HA:,.2f} ha")])
        return str(self._repr_svg_() + facts + self.account._repr_html_())


_READ_KINDS = {
    kind.__name__: type(kind.__name__, (kind, _Read), {"__slots__": ()})
    for kind in (shapely.Polygon, shapely.MultiPolygon)
}


def with_origin(region: BaseGeometry, origin: Origin) -> BaseGeometry:
    """A copy of a polygon or multipolygon that remembers how it was read."""
    copy = shapely.from_wkb(region.wkb)
    copy.__class__ = _READ_KINDS[region.geom_type]
    _ORIGINS[id(copy)] = origin
    weakref.finalize(copy, _ORIGINS.pop, id(copy))
    return copy


def origin_of(region: object) -> Origin:
    """How a region was read; nothing if it was not."""
    return _ORIGINS.get(id(region), Origin())


def as_region(name: str, value: RegionLike, crs: "Crs | None" = None) -> BaseGeometry:
    """`value` as one valid polygon or multipolygon; in `crs`, if that and its own are known."""
    if isinstance(value, list | tuple) and value and (is_outline(value[0]) or is_map(value[0])):
        parts = []
        for part in value:
            parts.append(as_region(name, part, crs))
            crs = crs or origin_of(parts[-1]).crs
        whole, origins = shapely.union_all(parts), list(map(origin_of, parts))
        account = ImportLog.joined(origin.account for origin in origins)
        origin = Origin(account, crs, any(origin.chosen for origin in origins))
        return whole if account == ImportLog() else with_origin(whole, origin)
    if is_map(value):
        from secr_widgets.io.maps.regions import read_region

        value = read_region(value)  # type: ignore[arg-type]
    if crs and (origin := origin_of(value)).crs and origin.crs != crs:
        moved = shapely.make_valid(reprojected(value, origin.crs, crs), method="structure")
        return with_origin(moved, Origin(origin.account, crs))
    if not isinstance(value, BaseGeometry):
        outline = points(name, value)  # type: ignore[arg-type]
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


def is_map(item: Any) -> bool:
    """Whether `item` is a file, or features from another library, and so must be read."""
    foreign = hasattr(item, "__geo_interface__") and not isinstance(item, BaseGeometry)
    return foreign or isinstance(item, str | PathLike | dict) or hasattr(item, "read")
