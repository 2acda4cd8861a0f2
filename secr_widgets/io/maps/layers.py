"""A map as the source of a mask's covariate."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy
import shapely

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError, choice, flag
from secr_widgets.engine.data.import_log import ImportLog
from secr_widgets.engine.data.mask import MapSource, Mask
from secr_widgets.engine.data.missing_codes import missing_code_warning, missing_codes
from secr_widgets.engine.data.projection import (
    Crs,
    as_crs,
    distortion_warning,
    reprojected,
    transformed,
    with_metres,
)
from secr_widgets.io.maps import rasters
from secr_widgets.io.maps.regions import any_features, name_of
from secr_widgets.io.maps.vectors import stated_crs
from secr_widgets.io.tables.log import note, open_log, warn

FEW_CLASSES = 12


@dataclass(frozen=True)
class Layer(MapSource):
    """A map file, with the options that say how to read it.

    Give a `Layer` to `Mask.with_covariates`, which takes a value from the map at the centre of each
    cell. `read_detectors` and `read_mask` also take one in place of a file, to choose its `layer`
    or `band`, or to correct its `crs`.

    Parameters
    ----------
    source : path, open file or map object
        A GeoTIFF, or a map of points, lines or polygons in any format that `read_region` takes.
    attribute : str, optional
        For a map of polygons, the attribute to take from the polygon that holds each cell. For
        `read_detectors`, the attribute that holds the names of the detectors.
    distance : bool, default False
        Whether the covariate is the distance to the nearest feature, in metres.
    classes : bool, optional
        Whether the values are codes for classes, and not quantities. By default, a raster of whole
        numbers holds classes if it has a palette or at most 12 different values.
    missing : str or float, optional
        What to do with cells that have no data, including those with a code such as -9999.
        "nearest" copies the nearest cell that has data, "drop" takes the cells off the mask, and
        anything else is the value to give them. By default a cell with no data is an error, and a
        code gives a warning.
    band : int, default 1
        Which band of a raster to read, counting from 1.
    layer : str, optional
        Which layer of a GeoPackage, or folder of a KML file, to read.
    crs : str or pyproj.CRS, optional
        The coordinate system of the map, if it states none or a wrong one.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> import shapely
    >>> river = shapely.LineString([(0, -500), (0, 500)])
    >>> mask = sw.make_mask(sw.grid(), buffer=80, spacing=20)
    >>> mask = mask.with_covariates(to_river=sw.Layer(river, distance=True))
    >>> round(float(mask.covariate("to_river").max()))
    170
    """

    source: Any
    attribute: str | None = None
    _: KW_ONLY
    distance: bool = False
    classes: bool | None = None
    missing: str | float | None = None
    band: int = 1
    layer: str | None = None
    crs: Any = None


def read_covariate(given: Any, name: str, mask: Mask) -> tuple[pd.Series[Any], ImportLog]:
    """A value for each cell, with gaps only in those to drop, and the import log."""
    layer = given if isinstance(given, Layer) else Layer(given)
    source = name_of(layer.source)
    with open_log() as log:
        read = raster_values if rasters.is_raster(layer.source) else _from_features
        values, coded = read(layer, source, mask)
        measured = pd.api.types.is_numeric_dtype(values) and not layer.distance
        for code in missing_codes(values.to_numpy(float)) if measured else ():
            if layer.missing is None:
                warn(missing_code_warning(name, code))
            else:
                note(f"The value {code:.10g} in {source} was taken to mean no data.")
                values = values.mask(values == code)
        gaps = values.isna().to_numpy()
        if gaps.all():
            raise InputError(
                f"{source} has no data at any of the mask's cells. Check that it covers the study "
                "area, and that both have the right coordinate system."
            )
        if gaps.any():
            values = _filled(values, layer, f"{source} has no data for {name}", mask.xy)
        if coded if layer.classes is None else flag("classes", layer.classes):
            numeric = pd.api.types.is_numeric_dtype(values)
            values = (values.convert_dtypes() if numeric else values).astype("category")
            other = "" if layer.classes else " For a quantity, use sw.Layer(..., classes=False)."
            note(f"{name} is from {source}, as {values.nunique()} classes.{other}")
        else:
            note(f"{name} is from {source}.")
    return values, log.so_far


def raster_values(layer: Layer, source: str, mask: Mask) -> tuple[pd.Series[Any], bool]:
    """The pixel at the centre of each cell, and whether the values seem to be codes of classes."""
    if layer.attribute is not None or layer.distance:
        raise InputError(f"{source} is a raster: attribute and distance are for features.")
    with rasters.open_raster(layer.source) as raster:
        crs = as_crs(layer.crs) or stated_crs(source, raster.crs and raster.crs.to_wkt())
        ours = _shared_system(source, crs, mask)
        xy = transformed(mask.xy, ours, crs) if crs else mask.xy
        if crs and crs.is_geographic:  # Its longitudes may run from 0 to 360.
            west = min(raster.bounds.left, raster.bounds.right)
            xy[:, 0] = west + (xy[:, 0] - west) % 360
        values = pd.Series(rasters.sample(raster, xy, layer.band))
        whole = raster.dtypes[layer.band - 1].startswith(("int", "uint")) and not (values % 1).any()
        coloured = raster.colorinterp[layer.band - 1].name == "palette"
    return values, whole and (coloured or values.nunique() <= min(FEW_CLASSES, len(mask) / 4))


def _from_features(layer: Layer, source: str, mask: Mask) -> tuple[pd.Series[Any], bool]:
    found = any_features(layer.source, layer.layer)
    crs, shapes, cells = as_crs(layer.crs) or found.crs, found.shapes, shapely.points(mask.xy)
    if not len(shapes):
        raise InputError(f"{source} has no features.")
    if crs and (ours := _shared_system(source, crs, mask)):
        shapes = reprojected(shapes, crs, ours)
    tree = shapely.STRtree(shapely.make_valid(shapes))
    if flag("distance", layer.distance):
        gaps = tree.query_nearest(cells, return_distance=True, all_matches=False)[1]
        if gaps.min() > 10 * max(np.ptp(mask.xy, axis=0).max(), mask.spacing):
            warn(
                f"{source} is {gaps.min() / 1000:,.0f} km from the mask: check both their systems."
            )
        return pd.Series(gaps), False
    names = list(map(str, found.attributes))
    if layer.attribute is None:
        raise InputError(
            f"Say what to take from {source}: sw.Layer(file, distance=True), or sw.Layer(file, "
            f"attribute) with one of {names}."
        )
    column = found.attributes[choice(f"The attribute of {source}", layer.attribute, names)]
    cell, shape = tree.query(cells, predicate="intersects")
    hits = pd.Series(column.to_numpy()[shape], cell).iloc[np.argsort(shape, kind="stable")]
    inside = pd.Series(column.to_numpy()[(pairs := tree.query(cells, "within"))[1]], pairs[0])
    if clashes := int((inside.groupby(level=0).nunique() > 1).sum()):
        warn(f"{source}: polygons overlap at {clashes:,} cells, which got the first one's value.")
    return hits.groupby(level=0).first().reindex(range(len(mask))), False


def _shared_system(source: str, crs: Crs | None, mask: Mask) -> Crs | None:
    """The mask's system; or if it states none, the one that it must share with the map."""
    if mask.crs and not crs:
        note(f"{source} states no coordinate system, and was taken to share the mask's.")
    if mask.crs or not crs:
        return as_crs(mask.crs)
    if crs.is_geographic:
        raise InputError(
            f"{source} is in degrees, and the mask's coordinate system is not known. Give it when "
            "you read the survey or the mask, as in crs='EPSG:32736'."
        )
    note(f"The mask states no coordinate system, and was taken to be in {crs.name}.")
    if warning := distortion_warning(mask.xy, with_metres(crs)):
        warn(warning)
    return with_metres(crs)


def _filled(values: pd.Series[Any], layer: Layer, problem: str, xy: FloatArray) -> pd.Series[Any]:
    gaps = values.isna().to_numpy()
    problem = f"{problem} in {gaps.sum():,} of {len(gaps):,} cells"
    if layer.missing is None:
        raise InputError(
            f"{problem}. Use a map that covers the whole mask, or clip the mask. Or pass "
            "sw.Layer(file, missing=...) with 'nearest' to copy the nearest value, 'drop' if those "
            "cells are not habitat, or the value to give them."
        )
    note(f"{problem}, for which missing={layer.missing!r} was used.")
    if layer.missing == "nearest":
        nearest = np.asarray(scipy.spatial.KDTree(xy[~gaps]).query(xy)[1])
        return values[~gaps].iloc[nearest].reset_index(drop=True)
    if layer.missing == "drop":
        return values
    if isinstance(layer.missing, str) and pd.api.types.is_numeric_dtype(values):
        choice("missing, unless it is a number,", layer.missing, ("nearest", "drop"))
    return values.fillna(layer.missing)
