"""Reading the boundary of a study region."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError, points
from secr_widgets.engine.data.projection import DEGREES, as_crs, crs_name, is_flat, reprojected
from secr_widgets.engine.data.regions import Origin, as_region, origin_of, outlines, with_origin
from secr_widgets.io.maps import vectors
from secr_widgets.io.maps.rasters import is_raster
from secr_widgets.io.maps.routlines import Outlines, from_r, split_rings
from secr_widgets.io.maps.vectors import Features
from secr_widgets.io.tables.archives import gather
from secr_widgets.io.tables.cells import cell, read_tables
from secr_widgets.io.tables.columns import find_records, pick
from secr_widgets.io.tables.forms import POINTS, Columns, Form, chosen_columns, require_chosen
from secr_widgets.io.tables.log import note, open_log, warn
from secr_widgets.io.tables.sources import Loaded, Source
from secr_widgets.io.tables.units import NOT_METRES, Space, on_globe

R_SUFFIXES = (".rds", ".rda", ".rdata")


def read_region(
    source: Source | Sequence[Source],
    *,
    units: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Columns | None = None,
    layer: str | None = None,
    crs: Any = None,
) -> BaseGeometry:
    """Read the boundary of a region, such as a reserve or a lake.

    Use the result as the `habitat` or `exclude` of `make_mask`, or as the region of
    `Fit.abundance`. Several polygons are merged into one region, and holes are kept. Longitude and
    latitude are projected to metres.

    Parameters
    ----------
    source : path, open file, DataFrame or list of files
        A table of the x and y of points round the boundary, a shapefile (its .shp, a list of its
        files, or a zip), a GeoPackage, GeoJSON, KML, KMZ or R file. Any object with a
        `__geo_interface__`, such as a GeoDataFrame, is accepted too.
    units, encoding, decimal : str, optional
        As for `read_survey`.
    columns : dict, optional
        The headings of the columns "x" and "y" of a table, as in `{"x": "Easting"}`.
    layer : str, optional
        Which layer to read, if a file has several.
    crs : str or pyproj.CRS, optional
        The coordinate system that the file is in, such as "EPSG:32736", if it states none or a
        wrong one.

    Returns
    -------
    shapely Polygon or MultiPolygon
        The region, in metres. It remembers its coordinate system as `crs`, so that it lines up with
        any survey that has one. Its `account` is the import log.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> import pandas as pd
    >>> corners = pd.DataFrame({"x": [0, 200, 200, 0], "y": [0, 0, 100, 100]})
    >>> sw.read_region(corners).area / 10_000  # In hectares.
    2.0
    """
    space, name = Space(units, crs), name_of(source)
    form = POINTS.choosing(chosen_columns(columns, ("x", "y")))
    if is_raster(source):
        raise InputError(f"{name} is a raster, which has no outline. Read it with sw.read_mask.")
    with open_log() as log, _explained(name):
        found = _opened(source, layer, encoding)
        if isinstance(found, Features):
            rings = _rings_of(found)
        elif isinstance(found, Loaded) and (
            found.r_content or found.name.lower().endswith(R_SUFFIXES)
        ):
            rings = from_r(found.name, found.content)  # type: ignore[arg-type]
            rings = Outlines(rings.shapes, vectors.stated_crs(name, rings.crs))
        else:
            rings = _from_table(found, form, encoding, decimal)
        region, chosen = _region(name, rings, space)
    require_chosen(form.chosen, log.so_far)
    return with_origin(region, Origin(log.so_far, space.crs, chosen))


def any_features(
    source: Any, layer: str | None, kind: str = "", encoding: str | None = None
) -> Features:
    """The points, lines or polygons of a map. `kind` is as for `read_features`."""
    with _explained(name_of(source)):
        if not isinstance(found := _opened(source, layer, encoding, kind), Features):
            raise ValueError("it is not a GeoTIFF, shapefile, GeoPackage, GeoJSON, KML or GPX")
    return found


def name_of(source: Any) -> str:
    """What to call a source in a message."""
    if isinstance(source, list | tuple) and source:
        return min(map(name_of, source), key=lambda name: not name.lower().endswith(".shp"))
    if isinstance(source, str | PathLike | Loaded) or hasattr(source, "read"):
        return Path(
            str(source if isinstance(source, str) else getattr(source, "name", "the file"))
        ).name
    return f"the {type(source).__name__}"


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, Warning):
        raise
    except Exception as error:  # A damaged file can fail anywhere in another library's parser.
        raise InputError(
            f"{name} cannot be read as a map ({str(error)[:100]}). Export it again as a shapefile, "
            "GeoPackage, GeoJSON or KML."
        ) from None


def _opened(
    source: Any, layer: str | None, encoding: str | None, kind: str = ""
) -> Features | Loaded | pd.DataFrame:
    """Features, or else a source that may hold a table."""
    if isinstance(source, BaseGeometry):
        return Features(np.array([source]), pd.DataFrame(index=[0]), origin_of(source).crs)
    if isinstance(source, dict) or hasattr(source, "__geo_interface__"):
        mapping = source if isinstance(source, dict) else source.__geo_interface__
        return vectors.from_mapping(name_of(source), mapping, getattr(source, "crs", None))
    if isinstance(source, pd.DataFrame):
        return source
    files = gather(source, vectors.SHAPEFILE_PARTS)
    name = vectors.main_file(files)
    return vectors.read_features(name, files, layer, encoding, kind) or Loaded(name, files[name])


def _rings_of(found: Features) -> Outlines:
    """A shapefile's holes are known by being inside, since many wind them the wrong way."""
    shapes = []
    for feature in found.shapes:
        parts = shapely.get_parts(shapely.get_parts(feature))
        polygons = [outlines(part) for part in parts if isinstance(part, shapely.Polygon)]
        shapes += [[r for rings in polygons for r in rings]] if found.shapefile else polygons
    return Outlines(shapes, found.crs)


def _from_table(source: object, form: Form, encoding: str | None, decimal: str | None) -> Outlines:
    tables = read_tables(source, 2, 2, encoding=encoding, decimal=decimal)
    table = pick(tables, form)
    records = find_records(table, form)
    xy, first = records.as_written(), records.rows[0]
    named = form.is_header(records.header)
    if not named and cell(first.cells, 2) and set(np.diff(xy[:, 0])) <= {0, 1}:
        raise table.error(first, "the first column looks like an ID. Add a header: id x y.")
    parts, roles = [xy], {}
    for index, heading in enumerate(records.header):
        if re.fullmatch(r"(poly|polygon|part|ring)[\W_]?(id)?", heading, re.I):
            roles[index], labels = "polygon", np.array(records.column(index))
            parts = [xy[labels == label] for label in dict.fromkeys(labels)]
    rings = [ring for part in parts for ring in split_rings(part)]
    for ring in rings:  # Typed corners that cross are a data error, which no repair could guess at.
        as_region(table.name, ring)
    records.note_roles(roles, "region")
    return Outlines([rings], headed=records.stated_units)


def _region(name: str, found: Outlines, space: Space) -> tuple[BaseGeometry, bool]:
    """The region in metres, and whether a system had to be chosen for it."""
    shapes = [
        [points(name, np.asarray(ring, dtype=float)[:, :2]) for ring in rings]
        for rings in found.shapes
        if len(rings)
    ]
    if not shapes:
        raise InputError(f"{name} has no polygons. Points and lines do not enclose a region.")
    xy = np.vstack([ring for rings in shapes for ring in rings])
    if np.abs(xy).max() > 1e9:
        raise InputError(f"{name}: x or y is over a million km. Check the file, and its units.")
    own = None if space.units else space.stated or found.crs
    own = own or (as_crs(DEGREES) if found.headed == "degrees" and not space.units else None)
    if own and own.is_geographic and not on_globe(xy) and not space.stated:
        if found.crs:
            warn(f"{name} says that it is in degrees, but is not. It was read in metres.")
        own = None
    if own:
        space.projected(xy, name, own)
        note(f"{name} is in {crs_name(own)}.")
    elif not space.settled(found.headed):
        _check_size(name, xy)

    def placed(ring: FloatArray) -> BaseGeometry:
        if own is None:
            return shapely.Polygon(space.metres(ring, name, found.headed))
        if own.is_geographic:  # An edge across 180° goes the short way.
            ring = np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]])
        return shapely.Polygon(ring)

    rings = np.array([placed(ring) for rings in shapes for ring in rings])
    rings = reprojected(rings, own, space.crs) if own and space.crs else rings
    polygons = np.split(rings, np.cumsum(list(map(len, shapes)))[:-1])
    region = shapely.union_all(
        [reduce(shapely.symmetric_difference, map(_mended, rings)) for rings in polygons]
    )
    region = as_region(name, region)
    if faulty := [ring for ring in rings if not ring.is_valid]:
        warn(
            f"{name}: an outline was faulty ({shapely.is_valid_reason(faulty[0])}) and has been "
            "mended. Check the region on a map."
        )
    return region, bool(own and not is_flat(xy, own))


def _mended(polygon: BaseGeometry) -> BaseGeometry:
    return shapely.make_valid(polygon, method="structure", keep_collapsed=False)


def _check_size(name: str, xy: FloatArray) -> None:
    width = np.ptp(xy, axis=0).max()
    if on_globe(xy) and width < 10:
        raise InputError(f"{name}: {NOT_METRES}")
    if width < 10 or (on_globe(xy) and (xy % 1).any()):
        warn(f"{name}: {NOT_METRES}")
