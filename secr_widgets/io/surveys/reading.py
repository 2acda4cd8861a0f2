"""Reading a survey: its captures, and the detectors of each session."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from secr_widgets.engine.common import limits
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.engine.common.validation import InputError, choice, integer, number
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.surveys.capthist import read_capthist
from secr_widgets.io.surveys.detectors import build_detectors, detector_records, read_detector_rows
from secr_widgets.io.surveys.locations import settle_format
from secr_widgets.io.surveys.matching import DetectorSources, detectors_by_session
from secr_widgets.io.surveys.sessions import build_session, signed_occasions
from secr_widgets.io.tables.cells import Table, cell, read_tables
from secr_widgets.io.tables.columns import Records, find_records, has_header, pick
from secr_widgets.io.tables.forms import CAPTURES, DETECTORS
from secr_widgets.io.tables.rfiles import is_r_file
from secr_widgets.io.tables.sources import Source, load
from secr_widgets.io.tables.tokens import Row

NOBODY = "NONE"
"""The animal of a row that only declares a session and its length."""


def read_survey(
    captures: Source,
    detectors: DetectorSources | None = None,
    detector: str | None = None,
    occasions: int | Mapping[str, int] | None = None,
    *,
    name: str | None = None,
    tolerance: float = 1.0,
    units: str | None = None,
    fmt: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Survey:
    """Read captures and detectors from text files, workbooks, DataFrames or an R file.

    A row of `captures` has session, animal, occasion, a detector ID or x and y, then any animal
    covariates. `detectors` is a source for `read_detectors`, a `Detectors` (which keeps its own
    type), or a dict of either by session name; leave it out if one workbook holds both tables.
    `detector` is "multi" (the default), "single", "proximity", "count", "polygon", "polygonX",
    "transect" or "transectX". `occasions`, a number or a dict by session, defaults to the width of
    the usage, or else each session's last occasion. An x and y within `tolerance` metres of a
    transect or a point detector is moved onto it.

    An RData or RDS file with a secr capthist needs nothing else; `name` chooses among several.

    The rest are needed only when a message asks: `units` ("m" or "km"), `fmt` ("trapID" or "XY"),
    `encoding` (such as "cp1250") and `decimal` ("." or ",").

    >>> from io import StringIO
    >>> read_survey(StringIO("1 ann 1 A\\n1 ann 2 B"), StringIO("A 0 0\\nB 30 0"))
    <Survey: 1 animal, 2 detections, 1 session>
    """
    tolerance = number("tolerance", tolerance, 0)
    file = None if isinstance(captures, pd.DataFrame) else load(captures)
    if file and isinstance(file.content, bytes) and is_r_file(file.content):
        survey = read_capthist(file.name, file.content, name, tolerance)
        kind = survey.sessions[0].detectors.detector
        unused: dict[str, object] = {"detectors": detectors, "occasions": occasions, "fmt": fmt}
        unused |= {"detector": None if detector == kind else detector}
        unused |= {"units": None if units == "m" else units}
        if given := [key for key, value in unused.items() if value is not None]:
            raise InputError(
                f"{file.name} holds a whole survey, in metres, with {kind} detectors: leave out "
                f"{' and '.join(given)}."
            )
        return survey
    if name is not None:
        raise InputError("name chooses an object in an RData file: leave it out for a table.")
    tables = read_tables(file or captures, 3, 1, encoding=encoding, decimal=decimal)
    kind = "multi" if detector is None else detector
    return _from_tables(
        tables, detectors, kind, occasions, tolerance, units, fmt, encoding, decimal
    )


def _from_tables(
    tables: list[Table],
    detectors: DetectorSources | None,
    detector: str,
    occasions: object,
    tolerance: float,
    units: str | None,
    fmt: str | None,
    encoding: str | None,
    decimal: str | None,
) -> Survey:
    table = pick(tables, CAPTURES, 0, skip=_holds_detectors)
    if _holds_detectors(table):
        raise InputError(f"{table.name} holds detectors, not captures: check the order of files.")
    records = find_records(table, CAPTURES)
    everything = _by_session(records)
    latest = {name: int(np.abs(signed_occasions(part)).max()) for name, part in everything.items()}
    stated = _stated_occasions(occasions, list(everything))
    caught = {name: _without_nobody(part) for name, part in everything.items()}
    animals = sum(len(set(part.text("animal"))) for part in caught.values())
    within_limit(f"animals in {table.name}", animals, limits.MAX_ANIMALS)

    source: object = detectors
    if detectors is None:
        if len(tables) < 2:
            raise InputError(
                f"{table.name} holds only captures: give the detector file too, or one workbook "
                "with a sheet for each."
            )
        source = detector_records([other for other in tables if other is not table][::-1])
    found = detectors_by_session(
        source, list(everything), lambda s: read_detector_rows(s, encoding, decimal)
    )
    layouts: dict[str, Detectors] = {}
    for name, layout in found.items():
        if name not in layouts:
            sharing = [other for other in found if found[other] is layout]
            if isinstance(layout, Records):
                given = {stated.get(other) for other in sharing}
                width = given.pop() if len(given) == 1 else None
                last = max(latest[other] for other in sharing)
                layout = build_detectors(layout, detector, units, width, last)
            layouts |= dict.fromkeys(sharing, layout)

    records = replace(records, roles=settle_format(records, caught, layouts, fmt, units, tolerance))
    rows, columns = [row for part in caught.values() for row in part.rows], records.others()
    covariates = table.covariates(
        rows,
        [cell(records.header, index) for index in columns],
        [[cell(row.cells, index) for index in columns] for row in rows],
    )
    sessions, start = [], 0
    for name, part in caught.items():
        layout = layouts[name]
        length = stated.get(name, latest[name] if layout.usage is None else layout.usage.shape[1])
        within_limit("detector-occasions", length * len(layout), limits.MAX_DETECTOR_OCCASIONS)
        own = covariates.iloc[start : (start := start + len(part.rows))]
        part = replace(part, roles=records.roles)
        sessions.append(build_session(name, part, layout, length, own, units, tolerance))
    return Survey(tuple(sessions))


def _holds_detectors(table: Table) -> bool:
    names = (row.cells for row in table.rows[:20])
    return not has_header(table, CAPTURES) and any(
        DETECTORS.roles(cells).get("x") in (0, 1) and DETECTORS.roles(cells).get("y") in (1, 2)
        for cells in names
    )


def _by_session(records: Records) -> dict[str, Records]:
    """The rows of each session. Sessions sort as numbers if all of them are numbers."""
    names = records.text("session") if "session" in records.roles else ["1"] * len(records.rows)
    groups: dict[str, list[Row]] = {}
    for name, row in zip(names, records.rows, strict=True):
        groups.setdefault(name, []).append(row)
    fix = "Check that the first column is the session."
    within_limit(f"sessions in {records.table.name}", len(groups), limits.MAX_SESSIONS, fix)
    try:
        order = sorted(sorted(groups), key=float)
    except ValueError:
        order = sorted(groups, key=lambda name: (name.casefold(), name))
    return {name: replace(records, rows=groups[name]) for name in order}


def _without_nobody(records: Records) -> Records:
    pairs = zip(records.rows, records.text("animal"), strict=True)
    return replace(records, rows=[row for row, animal in pairs if animal != NOBODY])


def _stated_occasions(occasions: object, sessions: list[str]) -> dict[str, int]:
    if occasions is None:
        return {}
    given = occasions if isinstance(occasions, Mapping) else dict.fromkeys(sessions, occasions)
    return {
        choice("A session in occasions", str(name), sessions): integer(
            "occasions", count, 1, limits.MAX_OCCASIONS
        )
        for name, count in given.items()
    }
