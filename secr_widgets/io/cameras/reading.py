"""`read_cameras`: from a table of photographs and a table of stations to a survey."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.limits import MAX_DETECTOR_ROWS
from secr_widgets.engine.common.validation import InputError, choice, number
from secr_widgets.engine.data.projection import DEGREES, transformed
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.cameras import photographs
from secr_widgets.io.cameras.deployments import Deployments
from secr_widgets.io.cameras.deployments import NoDeployments as NoDeployments
from secr_widgets.io.cameras.forms import RECORDS, ROLES, STATIONS, UNDATED
from secr_widgets.io.cameras.occasions import effort_of, with_stated
from secr_widgets.io.cameras.package import open_package
from secr_widgets.io.cameras.sessions import link_sessions, shares_of, spans_of
from secr_widgets.io.cameras.stations import Stations, stations_by_session
from secr_widgets.io.cameras.unused import warn_of_downtime, warn_of_stated_limits
from secr_widgets.io.records.assembly import assemble
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.effort import in_order
from secr_widgets.io.records.effort_table import EffortTable, read_effort
from secr_widgets.io.records.keep import Keep, Values
from secr_widgets.io.records.options import CAMERAS, Options
from secr_widgets.io.records.selection import select
from secr_widgets.io.tables.cells import Table, read_tables
from secr_widgets.io.tables.columns import UnknownHeadings, find_records, has_header, pick
from secr_widgets.io.tables.dates import Moments
from secr_widgets.io.tables.forms import Columns, chosen_columns
from secr_widgets.io.tables.log import note, open_log, warn
from secr_widgets.io.tables.sheet_reading import read_sheet
from secr_widgets.io.tables.sources import Source
from secr_widgets.io.tables.units import Space


def read_cameras(
    records: Source,
    stations: Source | Mapping[str, Source] | None = None,
    detector: str = "proximity",
    days: float = 1,
    day_starts: float = 0,
    species: str | None = None,
    when_off: str = "drop",
    *,
    keep: Values | None = None,
    effort: Source | Mapping[str, float] | None = None,
    unknown_detectors: str = "refuse",
    gap: float = 30,
    tolerance: float = 0,
    columns: Columns | None = None,
    dayfirst: bool | None = None,
    utc_offset: float | None = None,
    crs: Any = None,
    units: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Survey:
    """Read a table of photographs and a table of stations, as camtrapR keeps them, or Camtrap DP.

    A station's effort is the number of days for which at least one of its cameras worked. The
    survey's import log, `survey.account`, says what became of every row.

    Parameters
    ----------
    records : path, open file or DataFrame
        Each row has a station, an animal, a date and time, and perhaps a species. This may also be
        a Camtrap DP folder, zip or datapackage.json, or a workbook that holds both tables.
    stations : path, open file, DataFrame, or dict of these by session, optional
        Each row has a place, dates of set-up and retrieval, and perhaps faults and a session.
    detector : {"proximity", "count"}, default "proximity"
        Whether an animal counts once per station and occasion, or once per visit.
    days : float, default 1
        The length of an occasion, in days.
    day_starts : float, default 0
        The hour at which an occasion begins. Use 12 for an animal that is active at night.
    species : str, optional
        The species to read, if the records hold several.
    when_off : {"drop", "refuse", "keep"}, default "drop"
        What to do with a record from a time when no camera at its station was said to be working.
    keep : dict, optional
        Use only the rows that have these values, as in `{"Flank": ["left", "both"]}`. Each column
        is looked for in every table.
    effort : path, open file, DataFrame or dict, optional
        A total number of days for each station, or a table of stations by date or by occasion.
    unknown_detectors : {"refuse", "drop"}, default "refuse"
        What to do with a record from a station that is not in the table of stations.
    gap : float, default 30
        With `detector="count"`, a photograph within this many minutes of the animal's previous one
        at that station is part of the same visit.
    tolerance : float, default 0
        Cameras within this many metres of one another are one station.
    columns : dict, optional
        The heading of the column with each role, as in `{"animal": "Tiger"}`. A list of headings
        joins several columns into one, and None says that no column has the role.
    dayfirst : bool, optional
        Whether a date such as 03/04/2024 gives the day first.
    utc_offset : float, optional
        How many hours the stations' clock is ahead of UTC. It matters only if times state
        an offset.
    crs, units, encoding, decimal : str, optional
        As for `read_survey`.

    Returns
    -------
    Survey
        The detections and stations of each session, with each station's effort as its usage.

    Examples
    --------
    >>> from io import StringIO
    >>> import secr_widgets as sw
    >>> sw.read_cameras(
    ...     StringIO("Station,Individual,DateTime\\nA,ann,2024-03-02 21:10"),
    ...     StringIO("Station,x,y,Setup_date,Retrieval_date\\nA,0,0,2024-03-01,2024-03-03"),
    ... ).detectors.usage.tolist()
    [[0.5, 1.0, 0.5]]
    """
    if detector in ("multi", "single"):
        raise InputError(
            f"Cameras are not {detector!r} detectors. For traps, use sw.read_trapping."
        )
    detector = choice("detector", detector, ("proximity", "count"))
    days, day_starts = number("days", days, 1 / 24, 10_000), number("day_starts", day_starts, 0, 24)
    options = Options(
        kind=CAMERAS,
        species=species,
        keep=Keep(keep),
        effort=effort,
        columns=chosen_columns(columns, ROLES),
        when_off=when_off,
        unknown_detectors=unknown_detectors,
        tolerance=number("tolerance", tolerance, 0),
        gap=number("gap", gap, 0),
        space=Space(units, crs),
        dayfirst=dayfirst,
        encoding=encoding,
        decimal=decimal,
    )
    source: object = records
    layout: object = stations
    rounding = 0.0
    if stations is None and not isinstance(records, pd.DataFrame):
        source, layout, rounding = open_package(records)
    with open_log() as log:
        form = RECORDS.choosing(options.columns)
        sheet, others = read_sheet(source, form, encoding, decimal, options.headings)
        if layout is None and not others:
            raise InputError(f"{sheet.name} holds only records: give the stations too.")
        stated = read_effort(options)
        tables = _read_stations(others if layout is None else layout, options, stated)

        found = select(sheet.without_blank("session"), options)
        start, end = photographs.moments(found)
        zone = _zone(tables[0], start, utc_offset)
        found.fill(
            name=sheet[photographs.link_between(sheet, tables[0].records)[0]],
            time=start.at(12, zone),
        )
        found.table = found.table.sort_values("time", kind="stable")
        if (untimed := found.kept & ~start.timed).any():
            tell = warn if day_starts or days % 1 or detector == "count" else note
            tell(f"{sheet.where(untimed)}: with no time of day, the picture was put at noon.")
        photographs.leave_out_single_pictures(found, end.at(12, zone))

        sessions = _sessions(found, tables, zone, rounding)
        efforts = [
            effort_of(name, own, detector, days, day_starts) for name, own in sessions.items()
        ]
        if stated and stated.by != "day":
            efforts = [with_stated(own, stated) for own in efforts]
        hours = f"{int(day_starts) % 24:02}:{round(day_starts % 1 * 60):02}"
        note(
            f"Occasions are {days:g} day{'s' * (days != 1)} long, from {hours}. Effort is in days."
        )
        return assemble(found, efforts, log)


def _read_stations(
    given: object, options: Options, effort: EffortTable | None
) -> list[Deployments]:
    """One table of stations, or one for each session."""
    sources = {str(k): v for k, v in given.items()} if isinstance(given, Mapping) else {None: given}
    if not sources:
        raise InputError("stations is an empty dict: give a table for each session.")
    form, found = STATIONS.choosing(options.columns), []
    for session, source in sources.items():
        if isinstance(source, list) and all(isinstance(table, Table) for table in source):
            tables = source
        else:
            tables = read_tables(
                source, 3, 0, options.encoding, options.decimal, limit=MAX_DETECTOR_ROWS
            )
        dated = any(has_header(table, form) for table in tables)
        chosen = form if dated else UNDATED.choosing(options.columns)
        try:
            rows = find_records(pick(tables, chosen), chosen)
        except UnknownHeadings:
            rows = find_records(tables[0], form)  # Its message lists all that is lacking.
        found.append(
            Deployments(options.keep.rows(rows, photographs.LINKS), options, effort, session)
        )
    return found


def _sessions(
    found: Detections, tables: list[Deployments], zone: float, rounding: float
) -> dict[str, Stations]:
    sessions: dict[str, Stations] = {}
    for table in tables:
        link = photographs.link_between(found.sheet, table.records)[1]
        own = stations_by_session(table, zone, shares_of(table, found, link, zone), link)
        sessions |= own
        if table.unused():
            station = found.table["name"].astype(object).map(table.station_by(link))
            seen = found.table.assign(station=station)
            warn_of_downtime(table, spans_of(table, zone)[1], seen)
        warn_of_stated_limits(table, rounding, next(iter(own.values())).detectors.spacing)
    if tables[0].session is not None:
        link_sessions(found, {name: own.names for name, own in sessions.items()})
    return {name: sessions[name] for name in in_order(sessions)}


def _zone(deployments: Deployments, records: Moments, given: float | None) -> float:
    """How many seconds the stations' clock is ahead of UTC. It matters only if times say theirs."""
    if given is not None:
        return 3600 * number("utc_offset", given, -14, 14)
    offsets = [pd.Series(moments.offset).mode() for moments in (deployments.setup, records)]
    stated = [float(usual.iloc[0]) for usual in offsets if len(usual)]
    if not stated:
        return 0
    local, solar = [offset for offset in stated if offset], 0.0
    if crs := deployments.space.crs:
        solar = 3600 * round(np.median(transformed(deployments.xy, crs, DEGREES)[:, 0]) / 15)
    # Summer time and wide zones put a clock up to three hours from the sun.
    zone = next((offset for offset in local if abs(offset - solar) <= 3 * 3600), [*local, solar][0])
    why = "as the tables say" if local else "going by their longitude"
    note(f"The stations' clock was taken for UTC{zone / 3600:+g}, {why}; utc_offset= changes that.")
    return zone
