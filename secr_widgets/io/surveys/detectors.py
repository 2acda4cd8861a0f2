"""Reading detector layouts."""

from dataclasses import replace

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
from secr_widgets.io.surveys.shapes import build_shapes, by_shape, first_vertices, typical_width
from secr_widgets.io.surveys.usage import parse_usage, split_extras
from secr_widgets.io.tables.cells import Table, cell, read_tables
from secr_widgets.io.tables.columns import Records, check_scale, find_records, has_header, pick
from secr_widgets.io.tables.forms import CAPTURES, DETECTORS
from secr_widgets.io.tables.sources import Source


def read_detectors(
    source: Source,
    detector: str = "multi",
    occasions: int | None = None,
    *,
    units: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Detectors:
    """Read a row a detector: ID, x, y, then any usage, then any covariates after a `/`.

    Polygons and transects have a row a vertex, with the ID repeated.
    `source` is a text file, a workbook or a DataFrame. The other arguments are as for
    `read_survey`, and are needed only where a file can mean two things.

    >>> from io import StringIO
    >>> read_detectors(StringIO("A1 0 0 110\\nA2 30 0 011")).usage.tolist()
    [[1.0, 1.0, 0.0], [0.0, 1.0, 1.0]]
    """
    if occasions is not None:
        occasions = integer("occasions", occasions, 1, MAX_OCCASIONS)
    records = read_detector_rows(source, encoding, decimal)
    if "session" in records.roles and len(set(records.text("session"))) > 1:
        raise InputError(
            f"{records.table.name} has detectors for several sessions: give it to read_survey."
        )
    return build_detectors(records, detector, units, occasions)


def read_detector_rows(source: object, encoding: str | None, decimal: str | None) -> Records:
    """The detector rows of a source."""
    return detector_records(
        read_tables(source, 2, 2, encoding=encoding, decimal=decimal, limit=MAX_DETECTOR_ROWS)
    )


def detector_records(tables: list[Table]) -> Records:
    """The detector rows of a file; in a workbook, those of the sheet that holds them."""
    table = pick(tables, DETECTORS, 1, skip=lambda table: has_header(table, CAPTURES))
    if has_header(table, CAPTURES):
        raise InputError(f"{table.name} holds captures, not detectors: check the order of files.")
    records = find_records(table, DETECTORS)
    if "detector" not in records.roles and 0 not in records.roles.values():
        first = [cell(row.cells, 0) for row in records.rows]
        if all(first) and (len(set(first)) == len(first) or not records.header[0]):
            return replace(records, roles=records.roles | {"detector": 0})
    return records


def build_detectors(
    records: Records,
    detector: str,
    units: str | None,
    occasions: int | None,
    latest: int | None = None,
) -> Detectors:
    """Detectors from their rows. `latest` is the last occasion with a capture, if known."""
    detector = choice("detector", detector, DETECTOR_TYPES)
    name = records.table.name
    if detector in POINT_TYPES:
        within_limit(f"detectors in {name}", len(records.rows), MAX_DETECTORS)
        xy = records.xy(units)
        ids = records.text("detector") if "detector" in records.roles else []
        _check_unique(records, ids)
        detectors = Detectors(xy, detector, tuple(ids), *_extras(records, occasions, latest))
    else:
        xy, groups = records.xy(units), by_shape(records, detector)
        usage, covariates = _extras(first_vertices(groups), occasions, latest)
        detectors = replace(build_shapes(groups, detector, units, usage), covariates=covariates)
    if units is None:
        check_scale(name, xy, typical_width(detectors) if detectors.searched else detectors.spacing)
    return detectors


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
