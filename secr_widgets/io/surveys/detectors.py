"""Reading detector layouts."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.limits import (
    MAX_DETECTOR_ROWS,
    MAX_DETECTORS,
    MAX_OCCASIONS,
    within_limit,
)
from secr_widgets.engine.common.validation import InputError, choice, integer
from secr_widgets.engine.data.detectors import DETECTOR_TYPES, POINT_TYPES, Detectors
from secr_widgets.io.maps.layers import Layer
from secr_widgets.io.maps.layouts import opened_layout
from secr_widgets.io.records.effort_table import read_effort
from secr_widgets.io.records.keep import Keep, Values
from secr_widgets.io.records.options import Options
from secr_widgets.io.records.zones import places_of
from secr_widgets.io.surveys.capthist import traps_in
from secr_widgets.io.surveys.matching import Layout
from secr_widgets.io.surveys.shapes import build_shapes, by_shape, first_vertices, typical_width
from secr_widgets.io.surveys.usage import parse_usage, refuse_wide, split_extras
from secr_widgets.io.tables.cells import Table, read_tables
from secr_widgets.io.tables.columns import Records, find_records, has_header, pick
from secr_widgets.io.tables.forms import (
    CAPTURES,
    DETECTORS,
    PERIOD,
    Columns,
    chosen_columns,
    word,
)
from secr_widgets.io.tables.log import open_log
from secr_widgets.io.tables.rframes import chosen
from secr_widgets.io.tables.sources import Loaded, Source
from secr_widgets.io.tables.units import Space, check_scale

ROLES = ("detector", "x", "y", "zone", "usage", "session", "effort", "date", "occasion")


def read_detectors(
    source: Source | Layer,
    detector: str = "multi",
    occasions: int | None = None,
    *,
    keep: Values | None = None,
    effort: Source | Mapping[str, float] | None = None,
    units: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Columns | None = None,
    name: str | None = None,
    crs: Any = None,
) -> Detectors:
    """Read detectors from a table, a GPS file or a map.

    Parameters
    ----------
    source : path, open file, DataFrame or Layer
        A table has a row for each detector: its ID, x and y, then any usage, and then any
        covariates after a `/`. Polygons and transects have a row for each vertex, with the ID
        repeated. GPX, KML, shapefiles, GeoJSON, GeoPackages and R files are read too.
    detector : str, default "multi"
        The type, as for `read_survey`. The traps of R's secr keep their own type.
    occasions : int, optional
        The number of occasions, if the usage could be read in two ways.
    keep : dict, optional
        Use only the rows that have these values, as in `{"Site": "north"}`.
    effort : path, open file, DataFrame or dict, optional
        A total for each detector, or a table of detectors by occasion or by date.
    units, encoding, decimal : str, optional
        As for `read_survey`.
    columns : dict, optional
        The heading of the column with each role, as in `{"detector": "Site", "x": "Easting"}`.
    name : str, optional
        Which sheet of a workbook, or which object of an R file, to read.
    crs : str or pyproj.CRS, optional
        The coordinate system of x and y, such as "EPSG:32736".

    Returns
    -------
    Detectors
        The detectors, with x and y in metres. Their `account` is the import log.

    Examples
    --------
    >>> from io import StringIO
    >>> import secr_widgets as sw
    >>> sw.read_detectors(StringIO("A1 0 0 110\\nA2 30 0 011")).usage.tolist()
    [[1.0, 1.0, 0.0], [0.0, 1.0, 1.0]]
    """
    if occasions is not None:
        occasions = integer("occasions", occasions, 1, MAX_OCCASIONS)
    options = Options(
        detector=None if detector == "multi" else detector,
        keep=Keep(keep),
        effort=effort,
        space=Space(units, crs),
        encoding=encoding,
        decimal=decimal,
        columns=chosen_columns(columns, ROLES),
    )
    with open_log() as log:
        found = read_layouts(source, options)
        layout = next(iter(found.values()))
        if name is not None or isinstance(layout, Detectors):
            layout = chosen(str(getattr(source, "name", source))[:80], found, "layouts", name)
        if isinstance(layout, Records):
            if "session" in layout.roles and len(set(layout.text("session"))) > 1:
                raise InputError(
                    f"{layout.table.name} has detectors for several sessions: use read_survey."
                )
            layout = build_detectors(layout, options, occasions)
        else:
            layout = options.keep.subset(layout)
        if table := read_effort(options):
            layout = table.applied(layout, occasions or 1)
        options.require_used(log.so_far)
    return replace(layout, crs=layout.crs or crs, account=log.so_far)


def read_layouts(source: object, options: Options) -> dict[str, Layout]:
    """The detectors, or their rows, on each sheet or in each R object of a source that has any."""
    if isinstance(source, list) and source and isinstance(source[0], Table):
        return _layouts(source, options)  # The other tables of the captures' own file.
    file = opened_layout(source, options.detector, options.space, options.columns, options.encoding)
    if isinstance(file, Table):
        return _layouts([file], options)
    in_r = isinstance(file, Loaded) and file.r_content
    if in_r and (found := traps_in(str(file.name), in_r, options.detector)):
        return dict(found)
    return _layouts(
        read_tables(
            file,
            2,
            2,
            options.encoding,
            options.decimal,
            limit=MAX_DETECTOR_ROWS,
            early=refuse_wide,
        ),
        options,
    )


def _layouts(tables: list[Table], options: Options) -> dict[str, Layout]:
    form = DETECTORS.choosing(options.columns)
    best = pick(tables, form, 1, skip=lambda table: has_header(table, CAPTURES))
    if has_header(best, CAPTURES):
        raise InputError(f"{best.name} holds captures, not detectors: check the order of files.")
    first = options.keep.rows(_with_ids(find_records(best, form)))
    found: dict[str, Layout] = {best.title: first}
    for table in tables:
        top = (row.cells for row in table.rows[:20] if table is not best)
        if any(cells[:3] == first.header[:3] for cells in top):
            found[table.title] = options.keep.rows(_with_ids(find_records(table, form)))
    return found


def _with_ids(records: Records) -> Records:
    """The same rows, with an unnamed column of IDs, and any of years in which they repeat."""
    if "detector" not in records.roles and 0 not in records.roles.values():
        first = records.column(0)
        if all(first) and (len(set(first)) == len(first) or not records.header[0]):
            records = records.having(detector=0)
    settled = "session" in records.roles or records.form.declines("session")
    for index in () if settled or "detector" not in records.roles else records.others():
        if re.fullmatch(PERIOD, word(records.heading(index))) and all(records.column(index)):
            ids = records.column(records.roles["detector"])
            if len(set(zip(ids, records.column(index), strict=True))) > len(set(ids)):
                return records.having(session=index)
    return records


def build_layouts(
    found: dict[str, Layout], stated: dict[str, int], latest: dict[str, int], options: Options
) -> dict[str, Detectors]:
    """Each session's detectors. Rows that sessions share are built once."""
    layouts: dict[str, Detectors] = {}
    for name, layout in found.items():
        if name not in layouts:
            sharing = [other for other in found if found[other] is layout]
            if isinstance(layout, Records):
                given = {stated.get(other) for other in sharing}
                width = given.pop() if len(given) == 1 else None
                last = max(latest.get(other, max(latest.values())) for other in sharing)
                layout = build_detectors(layout, options, width, last)
            else:
                layout = options.keep.subset(layout)
                if layout.crs and options.space.crs not in (None, layout.crs):
                    raise InputError("The sessions' detectors are in different coordinate systems.")
            options.space.crs = options.space.crs or layout.crs
            layouts |= dict.fromkeys(sharing, layout)
    return layouts


def build_detectors(
    records: Records, options: Options, occasions: int | None, latest: int | None = None
) -> Detectors:
    """Detectors from their rows. `latest` is the last occasion with a capture, if known."""
    detector = choice("detector", options.detector or "multi", DETECTOR_TYPES)
    name, space = records.table.name, options.space
    with open_log() as log:
        if detector in POINT_TYPES:
            within_limit(f"detectors in {name}", len(records.rows), MAX_DETECTORS)
            records, xy = places_of(records, space)
            ids = records.text("detector") if "detector" in records.roles else []
            _check_unique(records, ids)
            detectors = Detectors(xy, detector, tuple(ids), *_extras(records, occasions, latest))
        else:
            xy, groups = records.xy(space), by_shape(records, detector)
            usage, covariates = _extras(first_vertices(groups), occasions, latest)
            detectors = replace(build_shapes(groups, detector, space, usage), covariates=covariates)
        if not space.settled(records.stated_units):
            width = typical_width(detectors) if detectors.searched else detectors.spacing
            check_scale(name, xy, width)
    return replace(detectors, crs=space.crs, account=log.so_far)


def _extras(
    records: Records, occasions: int | None, latest: int | None
) -> tuple[FloatArray | None, pd.DataFrame]:
    """The usage and the covariates."""
    figures, covariates = split_extras(records)
    usage = parse_usage(records, figures, occasions, latest)
    if usage is not None and occasions not in (None, usage.shape[1]):
        raise records.table.error(
            records.rows[0],
            f"the usage covers {usage.shape[1]} occasions, but occasions={occasions}. Change one "
            "so that they agree. Covariates go after a /.",
        )
    return usage, covariates


def _check_unique(records: Records, ids: list[str]) -> None:
    lines: dict[str, int] = {}
    for name, row in zip(ids, records.rows, strict=False):
        if lines.setdefault(name, row.line) != row.line:
            raise records.table.error(
                row,
                f"detector {name!r} is already on {records.table.unit} {lines[name]}: give each "
                "detector its own ID. If these rows are the vertices of a searched shape, pass "
                "its type, such as detector='polygon' or detector='transect'.",
            )
