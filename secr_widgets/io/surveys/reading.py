"""`read_survey`: captures with occasion numbers, in the formats of R's secr and others."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common import limits
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError, choice, integer, number
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.records.assembly import assemble
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.effort import Effort, in_order
from secr_widgets.io.records.effort_table import read_effort
from secr_widgets.io.records.keep import Keep, Values
from secr_widgets.io.records.options import NOBODY, SHARED_ROLES, Options
from secr_widgets.io.records.selection import select
from secr_widgets.io.records.sessions import warn_of_empty_sessions
from secr_widgets.io.surveys import captures as meanings
from secr_widgets.io.surveys.capthist import read_capthist
from secr_widgets.io.surveys.detectors import ROLES as DETECTOR_ROLES
from secr_widgets.io.surveys.detectors import build_layouts, read_layouts
from secr_widgets.io.surveys.matching import DetectorSources, Matcher
from secr_widgets.io.surveys.usage import refuse_wide
from secr_widgets.io.tables.cells import Table, read_tables
from secr_widgets.io.tables.columns import find_records, has_header, pick
from secr_widgets.io.tables.forms import CAPTURES, DETECTORS, Columns, chosen_columns
from secr_widgets.io.tables.log import OpenLog, open_log, warn
from secr_widgets.io.tables.rframes import chosen
from secr_widgets.io.tables.sheet_reading import is_long_csv, read_sheet
from secr_widgets.io.tables.sheets import Sheet
from secr_widgets.io.tables.sources import Loaded, Source, load
from secr_widgets.io.tables.units import Space

ROLES = tuple(dict.fromkeys([*CAPTURES.names, "count", *DETECTOR_ROLES, *SHARED_ROLES]))


def read_survey(
    captures: Source,
    detectors: DetectorSources | None = None,
    detector: str | None = None,
    occasions: int | Mapping[str, int] | None = None,
    *,
    species: str | None = None,
    keep: Values | None = None,
    removed: Values | None = None,
    effort: Source | Mapping[str, float] | None = None,
    unknown_detectors: str = "refuse",
    name: str | None = None,
    tolerance: float = 1.0,
    units: str | None = None,
    fmt: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    columns: Columns | None = None,
    when_off: str = "refuse",
    no_capture: str = NOBODY,
    crs: Any = None,
) -> Survey:
    """Read captures that have occasion numbers, and their detectors.

    The survey's import log, `survey.account`, says how each column was read and what became of
    each row. For records with dates, use `read_trapping` or `read_cameras`.

    Parameters
    ----------
    captures : path, open file or DataFrame
        Each row has a session, an animal, an occasion, a detector ID or x and y, and then any
        covariates of the animal. An R file that holds a secr capthist needs nothing else.
    detectors : path, open file, DataFrame, Detectors, or dict of these by session, optional
        Anything that `read_detectors` takes, including GPS files and maps. Leave it out if one
        workbook holds both tables.
    detector : str, default "multi"
        "multi", "single", "proximity", "count", "polygon", "polygonX", "transect" or "transectX".
        A `Detectors` keeps its own type.
    occasions : int or dict of int by session, optional
        The number of occasions. It defaults to the width of the usage, or else to each session's
        last occasion.
    species : str, optional
        The species to read, if the table holds several.
    keep : dict, optional
        Use only the rows that have these values, as in `{"Age": "adult"}`. Each column is looked
        for in every table.
    removed : dict, optional
        The values that mark an animal's death or removal, as in `{"Fate": "D"}`.
    effort : path, open file, DataFrame or dict, optional
        A total for each detector, or a table of detectors by occasion or by date.
    unknown_detectors : {"refuse", "drop"}, default "refuse"
        What to do with a capture at a detector that is not in the table of detectors.
    name : str, optional
        Which object to read, if an R file holds several.
    tolerance : float, default 1
        An x and y within this many metres of a transect or a point detector is moved onto it.
    units : {"m", "km", "ft"}, optional
        The units of x and y, if the headings do not give them.
    fmt : {"trapID", "XY"}, optional
        Whether a capture gives a detector ID or x and y, if the table could mean either.
    encoding : str, optional
        The code page of a text file, such as "cp1250".
    decimal : {".", ","}, optional
        The decimal mark, if the numbers could be read in two ways.
    dayfirst : bool, optional
        Whether a date such as 03/04/2024 gives the day first.
    columns : dict, optional
        The heading of the column with each role, as in `{"session": "Year"}`. A list of headings
        joins several columns into one, and None says that no column has the role.
    when_off : {"refuse", "drop", "keep"}, default "refuse"
        What to do with a capture at a detector whose usage says that it was off.
    no_capture : str, default "NONE"
        The animal of a row which only says that nothing was caught.
    crs : str, optional
        The coordinate system of x and y, such as "EPSG:32736". It lets maps in other systems line
        up with the survey. Columns headed longitude and latitude do not need it.

    Returns
    -------
    Survey
        The detections and detectors of each session, ready for `sw.fit`.

    Examples
    --------
    >>> from io import StringIO
    >>> import secr_widgets as sw
    >>> sw.read_survey(StringIO("1 ann 1 A\\n1 ann 2 B"), StringIO("A 0 0\\nB 30 0"))
    <Survey: 1 animal, 2 detections, 1 session>
    """
    options = Options(
        detector=detector,
        species=species,
        keep=Keep(keep),
        removed=Keep(removed, "removed"),
        effort=effort,
        unknown_detectors=unknown_detectors,
        tolerance=number("tolerance", tolerance, 0),
        space=Space(units, crs),
        fmt=fmt,
        encoding=encoding,
        decimal=decimal,
        dayfirst=dayfirst,
        columns=chosen_columns(columns, ROLES),
        when_off=when_off,
        no_capture=str(no_capture),
    )
    with open_log() as log:
        file = None if isinstance(captures, pd.DataFrame) else load(captures)
        if file and file.r_content:
            given = {"detectors": detectors, "occasions": occasions}
            if survey := read_capthist(file, name, options, given, log):
                return survey
        elif name is not None:
            raise InputError("name chooses an object in an RData file: leave it out for a table.")
        sheet, others = _read_captures(file or captures, name, options)
        meanings.refuse_dates(sheet)
        if detectors is None and not others:
            raise InputError(
                f"{sheet.name} holds only captures: give the detector file too, or one workbook "
                "with a sheet for each."
            )
        matcher = Matcher(
            file if detectors is None else detectors,
            lambda source: read_layouts(others if source is file else source, options),
        )
        return _from_sheet(sheet, matcher, occasions, options, log)


def _read_captures(source: object, name: str | None, options: Options) -> tuple[Sheet, list[Table]]:
    """The captures, and any other tables in their file, with the likeliest detectors first."""
    form = CAPTURES.choosing(options.columns)
    if isinstance(source, Loaded) and is_long_csv(source):
        with suppress(InputError):  # With no header, or an unusual one, it is read row by row.
            sheet, _ = read_sheet(source, form, options.encoding, options.decimal, needed=None)
            return sheet.without_blank("session"), []
    tables = read_tables(source, 3, 1, options.encoding, options.decimal, early=refuse_wide)
    table = pick(tables, form, skip=_holds_detectors)
    alike = {other.title: other for other in tables if has_header(other, form)}
    several_in_r = table.classes is not None and len(alike) > 1
    if isinstance(source, Loaded) and (name is not None or several_in_r):
        table = chosen(source.name, alike or {table.title: table}, "tables of captures", name)
    elif len(alike) > 1:
        warn(f"Only {table.name} was read, but {listed(list(alike)[1:])} may hold captures too.")
    if _holds_detectors(table):
        raise InputError(f"{table.name} holds detectors, not captures: check the order of files.")
    sheet = Sheet.of(find_records(table, form))
    others = [other for other in tables if other is not table]
    return sheet, others if any(has_header(t, DETECTORS) for t in others) else others[::-1]


def _from_sheet(
    sheet: Sheet, matcher: Matcher, occasions: object, options: Options, log: OpenLog
) -> Survey:
    found = select(meanings.with_session_column(sheet, matcher.declared), options)
    sheet = found.sheet
    signed = meanings.signed_occasions(sheet, found.surveyed, options.dayfirst)
    session = sheet["session"] if "session" in sheet.head.roles else sheet.constant("1")
    if (blank := found.surveyed & np.asarray(session == "")).any():
        raise sheet.error(blank, "the session is missing: add it.")
    last = (
        pd.Series(np.abs(signed))[found.surveyed].groupby(np.asarray(session)[found.surveyed]).max()
    )
    latest = {name: int(last[name]) for name in in_order(list(last.index))}
    aliases = sheet.aliases("session")
    heading = sheet.head.heading(sheet.head.roles["session"]) or "session" if aliases else ""
    matched = matcher.by_session({name: aliases.get(name, [name]) for name in latest}, heading)
    matched = {name: matched[name] for name in in_order(matched)}
    stated = _stated_occasions(occasions, list(matched))
    layouts = build_layouts(matched, stated, latest, options)

    table, efforts = read_effort(options), []
    for name, layout in layouts.items():
        length = stated.get(name, latest.get(name, max(latest.values())))
        if table:
            layout = table.of_session(aliases.get(name, [name])).applied(layout, length)
        length = stated.get(name, length if layout.usage is None else layout.usage.shape[1])
        efforts.append(Effort.numbered(name, layout, length))
    first = efforts[0].detectors
    adds_up = not (first.exclusive or first.detector == "proximity")
    if adds_up:
        meanings.warn_of_pasted_rows(sheet, found.kept)
    count = meanings.counts_in(found, adds_up)
    found.sheet = sheet = meanings.with_places(found, session, layouts)
    by_place = "x" in sheet.head.roles and (first.searched or "detector" not in sheet.head.roles)
    x, y = meanings.places_in(sheet, found.kept, options).T if by_place else (None, None)
    found.fill(
        session=session,
        time=np.abs(signed),
        name=sheet.get("detector"),
        x=x,
        y=y,
        count=count,
        removed=signed < 0,
    )
    _refuse_late(found, efforts)
    added = [name for name in layouts if name not in latest]
    guessed = [n for n in added if n not in stated and layouts[n].usage is None and not table]
    warn_of_empty_sessions(efforts, added, guessed, found.table["animal"].nunique())
    return assemble(found, efforts, log)


def _refuse_late(found: Detections, efforts: list[Effort]) -> None:
    table, by_name = found.table, {effort.name: effort for effort in efforts}
    last = table["session"].astype(object).map({e.name: e.occasions for e in efforts})
    if len(late := table[table["time"] > last]):
        effort = by_name[late["session"].iloc[0]]
        cause = "occasions" if effort.detectors.usage is None else "the detectors' usage"
        raise found.sheet.error(
            late.index.to_numpy()[:1],
            f"occasion {late['time'].iloc[0]} is after the last, which is {effort.occasions} "
            f"according to {cause}. Correct one or the other.",
        )


def _holds_detectors(table: Table) -> bool:
    names = (row.cells for row in table.rows[:20])
    return not has_header(table, CAPTURES) and any(
        DETECTORS.roles(cells).get("x") in (0, 1) and DETECTORS.roles(cells).get("y") in (1, 2)
        for cells in names
    )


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
