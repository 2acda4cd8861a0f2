"""Reading habitat masks."""

from __future__ import annotations

import re
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
import scipy

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.limits import MAX_MASK_CELLS, within_limit
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.mask import Mask, spacing_warning
from secr_widgets.io.maps.layers import Layer
from secr_widgets.io.maps.raster_masks import raster_mask
from secr_widgets.io.maps.rasters import is_raster
from secr_widgets.io.maps.vectors import holds_features
from secr_widgets.io.tables.cells import cell, read_tables
from secr_widgets.io.tables.columns import Records, find_records, has_header
from secr_widgets.io.tables.forms import POINTS, Columns, chosen_columns, require_chosen, word
from secr_widgets.io.tables.log import note, open_log, warn
from secr_widgets.io.tables.rfiles import read_r
from secr_widgets.io.tables.rframes import chosen, frame, objects_in
from secr_widgets.io.tables.sources import Loaded, Source, load
from secr_widgets.io.tables.tokens import Row
from secr_widgets.io.tables.units import Space, check_scale

FLAG = r"(is|in)habitat|habitat(flag|mask)|suitable|suitablehabitat"
MAYBE_FLAG = r"hab|habitat|mask|inside|keep|use|include|land"
_YES, _NO = {"1", "1.0", "true", "t", "yes", "y"}, {"0", "0.0", "false", "f", "no", "n"}


def read_mask(
    source: Source | Layer,
    spacing: float | None = None,
    *,
    units: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Columns | None = None,
    name: str | None = None,
    crs: Any = None,
) -> Mask:
    """Read a habitat mask from a table with one row per cell, or from a raster.

    Parameters
    ----------
    source : path, open file, DataFrame or Layer
        A table has the columns x and y, or else uses its first two, and the rest are covariates. It
        may also be a secr mask saved from R. In a GeoTIFF, cells with no data are not habitat, and
        nor is 0 if the only other value is 1. Any other values become a covariate.
    spacing : float, optional
        The width of a cell, in metres. By default it comes from the points, or from the pixels. A
        raster is sampled at the centre of each cell, so a wider spacing gives a smaller mask.
    units, encoding, decimal : str, optional
        As for `read_survey`.
    columns : dict, optional
        The headings of "x", "y" and "habitat", which is 0 in cells to leave out. With
        `{"habitat": None}`, a 0 is the value of a covariate, and its cell is kept.
    name : str, optional
        The sheet or R object to read. For a raster it is the name of the covariate, which by
        default is the name of the file.
    crs : str or pyproj.CRS, optional
        The coordinate system of the mask, such as `survey.crs`. A raster that states another system
        is projected into this one.

    Returns
    -------
    Mask
        The habitat mask, with x and y in metres. Its `account` is the import log.

    Examples
    --------
    >>> from io import StringIO
    >>> import secr_widgets as sw
    >>> sw.read_mask(StringIO("x y cover\\n0 0 wood\\n50 0 heath"))
    <Mask: 2 cells of 50 m, 0.5 ha>
    """
    form = POINTS.choosing(chosen_columns(columns, ("x", "y", "habitat")))
    space, file = Space(units, crs), _opened(source)
    with open_log() as log:
        if isinstance(file, Layer):
            cells = raster_mask(file, spacing, space, name, zeros=form.declines("habitat"))
            return replace(cells, account=log.so_far)
        mask = None if isinstance(file, pd.DataFrame) else _from_secr(file, spacing, name)
        if mask is None:
            tables = read_tables(file, 2, 2, encoding=encoding, decimal=decimal)
            fitting = {t.title: t for t in tables if has_header(t, form)} or {"": tables[0]}
            table = next(iter(fitting.values()))
            if name is not None or (table.classes is not None and len(fitting) > 1):
                table = chosen(table.name.partition(",")[0], fitting, "tables of x and y", name)
            within_limit(f"mask cells in {table.name}", len(table.rows) - 20, MAX_MASK_CELLS)
            mask = _from_records(find_records(table, form), spacing, space)
        if spacing is not None and (warning := spacing_warning(mask)):
            warn(warning)
    require_chosen(form.chosen, log.so_far)
    return replace(mask, crs=space.crs or space.stated, account=log.so_far)


def _opened(source: Source | Layer) -> Layer | Loaded | pd.DataFrame:
    """A raster as a `Layer`, or else a source that may hold a table."""
    if isinstance(source, pd.DataFrame):
        return source
    layer = source if isinstance(source, Layer) else Layer(source)
    if isinstance(layer.source, str | PathLike) and is_raster(layer.source):
        return layer  # It may be too large to load.
    if is_raster(file := load(layer.source)):
        return replace(layer, source=file)
    if holds_features(file):
        raise InputError(
            f"{file.name} is a map of points, lines or polygons, not a mask. If its polygons are "
            f"the habitat, use sw.make_mask(detectors, buffer, habitat={file.name!r})."
        )
    if re.match(rb"(?i)\s*ncols\s+\d|EHFA_HEADER|\[general]|\x89PNG|\xff\xd8\xff", file.raw[:20]):
        raise InputError(
            f"{file.name} is a raster, but not a GeoTIFF. Export it as one from a GIS."
        )
    return file


def _from_secr(file: Loaded, spacing: float | None, name: str | None) -> Mask | None:
    """The mask in an R file, if it has one of secr's own."""
    if not file.r_content:
        return None
    objects = objects_in(read_r(file.name, file.r_content))
    if not (found := {key: value for key, value in objects if "mask" in value.classes}):
        return None
    mask = chosen(file.name, found, "masks", name)
    try:
        xy, own = frame(mask)[["x", "y"]].to_numpy(float), mask.attribute("spacing")
        spacing = spacing or (float(own.data[0]) if own.numeric else _spacing(file.name, xy))
        note(f"{file.name} is a secr mask, in metres.")
        return Mask(xy, spacing, frame(mask.attribute("covariates")))
    except (ValueError, TypeError, LookupError) as error:
        raise InputError(
            f"{file.name}: its mask cannot be used ({error}). Save it again."
        ) from None


def _from_records(records: Records, spacing: float | None, space: Space) -> Mask:
    table, xy = records.table, records.xy(space)
    if space.crs and (space.stated is None or space.stated.is_geographic):
        raise InputError(
            f"{table.name} is in degrees, in which cells are not square. Make the mask with "
            "sw.make_mask, which can take its habitat and covariates from maps in degrees."
        )
    records, keep = _with_habitat(records)
    columns = [at for at in records.others() if at or records.heading(0).lower() != "id"]
    if not records.header and len(xy) > 3 and columns and (np.diff(xy[:, 0]) == 1).all():
        raise table.error(
            records.rows[0], "the first column looks like an ID. Add a header, such as: id x y."
        )
    records.note_roles(dict.fromkeys(columns, "covariate"), "mask")
    covariates = table.covariates(
        records.rows,
        [records.heading(index) for index in columns],
        [[cell(row.cells, index) for index in columns] for row in records.rows] if columns else [],
    )
    repeated, stray = pd.DataFrame(xy).duplicated().to_numpy(), _strays(xy)
    for rows, why in (
        (repeated, "this cell is already in the mask, so it counts once."),
        (stray, "this cell is very far from all the rest, and was left out. Check its x and y."),
    ):
        table.warn(records.rows_where(rows), why)
    match table.rows[0]:
        case Row(cells=["spacing", width, "m"], comment=True) if spacing is None:
            spacing = table.number(table.rows[0], width, "spacing")
    if spacing is None:
        spacing = _spacing(table.name, xy[~repeated & ~stray])
        if not space.settled(records.stated_units):
            check_scale(table.name, xy, spacing if spacing < 1 else np.inf)
    keep = keep & ~repeated & ~stray
    covariates = covariates[keep].reset_index(drop=True) if covariates.size else covariates
    return Mask(xy[keep], spacing, covariates)


def _with_habitat(records: Records) -> tuple[Records, BoolArray]:
    """Which rows are habitat, where a column of 0 and 1 plainly says so."""
    table, named = records.table, records.form.named("habitat", records.header)
    spacecap = [word(name) for name in records.header] == ["xcoord", "ycoord", "habitat"]
    for index in named or ([] if records.form.declines("habitat") else records.others()):
        heading = records.heading(index)
        plain = named or spacecap or re.fullmatch(FLAG, word(heading))
        if not (plain or re.fullmatch(MAYBE_FLAG, word(heading))):
            continue
        flags = [text.lower() for text in records.column(index)]
        if odd := records.rows_where([text not in _YES | _NO for text in flags]):
            if named:
                raise table.error(odd[0], f"{heading} must be 1 for habitat, or 0.")
            continue
        barren = records.rows_where([text in _NO for text in flags])
        settle = (
            f"Settle that with columns={{'habitat': {heading!r}}} or columns={{'habitat': None}}."
        )
        if named:
            note(f"{len(barren):,} cells of {table.name} are not habitat, and were left out.")
        else:
            done = "was left out as" if plain else "was kept, but may be"
            table.warn(barren, f"{heading} is 0, so the cell {done} non-habitat. {settle}")
        if named or (plain and barren):
            return records.having(habitat=index), np.isin(flags, list(_YES))
    return records, np.ones(len(records.rows), dtype=bool)


def _strays(xy: FloatArray) -> BoolArray:
    """The few points, if any, that are many times further out than all the others."""
    away = np.hypot(*(xy - np.median(xy, axis=0)).T)
    few = min(len(xy) // 10, max(5, len(xy) // 1000))
    return np.asarray((away > 20 * np.partition(away, -few - 1)[-few - 1]) & (len(xy) > few + 8))


def _spacing(name: str, xy: FloatArray) -> float:
    """The step of the grid, averaged over neighbours since files round their coordinates."""
    if len(xy) < 2:
        raise InputError(f"{name} has one cell, which shows no spacing: pass spacing= in metres.")
    sample = xy[:: len(xy) // 20_000 + 1]
    gaps = np.asarray(scipy.spatial.KDTree(xy).query(sample, k=5)[0])[:, 1:]
    typical = np.quantile(gaps[:, 0], 0.5, method="lower")
    if (np.abs(gaps[:, 0] / typical - 1) > 0.02).mean() > 0.25 or gaps.min() < 0.9 * typical:
        warn(
            f"{name}: the points are not on a square grid, so the cell width of {typical:.4g} m "
            "is a guess, and the density depends on it. Pass spacing= in metres."
        )
    return float(f"{gaps[np.abs(gaps / typical - 1) < 0.1].mean():.10g}")
