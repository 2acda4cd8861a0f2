"""Reading a survey: its captures, and the detectors of each session."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common import limits
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.engine.common.validation import InputError, choice, integer, number
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.data.suspects import label_suspects
from secr_widgets.io.surveys import captures as meanings
from secr_widgets.io.surveys.capthist import read_capthist
from secr_widgets.io.surveys.detectors import ROLES as DETECTOR_ROLES
from secr_widgets.io.surveys.detectors import build_detectors, read_layouts
from secr_widgets.io.surveys.locations import settle_format
from secr_widgets.io.surveys.matching import DetectorSources, Layout, Matcher
from secr_widgets.io.surveys.off import all_or_refuse
from secr_widgets.io.surveys.options import NOBODY, WHEN_OFF, Options
from secr_widgets.io.surveys.sessions import build_session, signed_occasions
from secr_widgets.io.surveys.usage import refuse_wide
from secr_widgets.io.tables.cells import Table, cell, read_tables
from secr_widgets.io.tables.columns import Records, find_records, has_header, pick
from secr_widgets.io.tables.forms import (
    CAPTURES,
    DETECTORS,
    Columns,
    chosen_columns,
    require_chosen,
)
from secr_widgets.io.tables.journal import journal, note, warn
from secr_widgets.io.tables.rframes import chosen
from secr_widgets.io.tables.sources import Source, load
from secr_widgets.io.tables.tokens import Row
from secr_widgets.io.tables.units import Space

ROLES = tuple(dict.fromkeys([*CAPTURES.names, "count", *DETECTOR_ROLES]))
UNLIKELY = 1e-4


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
    columns: Columns | None = None,
    when_off: str = "refuse",
    no_capture: str = NOBODY,
    crs: Any = None,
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

    The survey's `account` says how each column was read. The rest are needed only when that is
    wrong, or a message asks. `columns` names them, as in `{"session": "Year"}`; None says that
    there is none. `when_off` is "refuse", "drop" or "keep", for a capture at a detector that was
    off. `no_capture` is the animal of a row that says that nothing was caught. `units` is "m",
    "km" or "ft", `fmt` "trapID" or "XY", `encoding` such as "cp1250", and `decimal` "." or ",".
    Columns headed longitude and latitude are projected. `crs` is the system of any other x and y,
    such as "EPSG:32736", which lets maps in other systems line up with the survey.

    >>> from io import StringIO
    >>> read_survey(StringIO("1 ann 1 A\\n1 ann 2 B"), StringIO("A 0 0\\nB 30 0"))
    <Survey: 1 animal, 2 detections, 1 session>
    """
    options = Options(
        detector=detector,
        tolerance=number("tolerance", tolerance, 0),
        space=Space(units, crs),
        fmt=fmt,
        encoding=encoding,
        decimal=decimal,
        columns=chosen_columns(columns, ROLES),
        when_off=choice("when_off", when_off, WHEN_OFF),
        no_capture=str(no_capture),
    )
    with journal() as kept:
        sessions = _sessions(captures, detectors, occasions, name, options)
        for suspect in label_suspects(sessions):
            warn(suspect.message)
    require_chosen(options.columns, account := kept.account)
    return Survey(tuple(replace(session, account=account) for session in sessions))


def _sessions(
    captures: Source, detectors: object, occasions: object, name: str | None, options: Options
) -> tuple[Session, ...]:
    file = None if isinstance(captures, pd.DataFrame) else load(captures)
    if file and file.r_content:
        if survey := read_capthist(file.name, file.r_content, name, options):
            kind = survey.sessions[0].detectors.detector
            unused = {"detectors": detectors, "occasions": occasions, "fmt": options.fmt}
            unused |= {"detector": None if options.detector == kind else options.detector}
            unused |= {"units": None if options.space.units == "m" else options.space.units}
            unused |= {"columns": options.columns or None}
            if given := [key for key, value in unused.items() if value is not None]:
                raise InputError(
                    f"{file.name} holds a whole survey, in metres, with {kind} detectors: leave "
                    f"out {' and '.join(given)}."
                )
            note(f"{file.name} is a secr capthist, with its own {kind} detectors.")
            placed = {
                s.detectors: replace(s.detectors, crs=options.space.stated) for s in survey.sessions
            }
            return tuple(replace(s, detectors=placed[s.detectors]) for s in survey.sessions)
    elif name is not None:
        raise InputError("name chooses an object in an RData file: leave it out for a table.")
    tables = read_tables(
        file or captures,
        3,
        1,
        encoding=options.encoding,
        decimal=options.decimal,
        early=refuse_wide,
    )
    form = CAPTURES.choosing(options.columns)
    table = pick(tables, form, 0, skip=_holds_detectors)
    alike = {other.title: other for other in tables if has_header(other, form)}
    if file and (name is not None or (table.classes is not None and len(alike) > 1)):
        table = chosen(file.name, alike or {table.title: table}, "tables of captures", name)
    elif len(alike) > 1:
        warn(f"Only {table.name} was read, but {listed(list(alike)[1:])} may hold captures too.")
    if _holds_detectors(table):
        raise InputError(f"{table.name} holds detectors, not captures: check the order of files.")
    records = find_records(table, form)
    signed_occasions(records)  # A date in place of an occasion is the first thing to say.
    if detectors is None and len(tables) < 2:
        raise InputError(
            f"{table.name} holds only captures: give the detector file too, or one workbook with "
            "a sheet for each."
        )
    others = [other for other in tables if other is not table]
    others = others if any(has_header(other, DETECTORS) for other in others) else others[::-1]
    matcher = Matcher(
        file if detectors is None else detectors,
        lambda source: read_layouts(others if source is file else source, options),
    )
    return _from_records(records, matcher, occasions, options)


def _from_records(
    records: Records, matcher: Matcher, occasions: object, options: Options
) -> tuple[Session, ...]:
    table = records.table
    names = set(records.text("animal")) - {NOBODY, options.no_capture}
    within_limit(f"animals in {table.name}", len(names), limits.MAX_ANIMALS)
    records = meanings.with_session_column(records, matcher.declared)
    everything = _by_session(records)
    latest = {name: int(np.abs(signed_occasions(part)).max()) for name, part in everything.items()}
    heading = (
        records.heading(records.roles["session"]) or "session" if "session" in records.roles else ""
    )
    found = matcher.by_session(list(everything), heading)
    found = {name: found[name] for name in in_order(found)}
    stated = _stated_occasions(occasions, list(found))
    layouts = _built(found, stated, latest, options)

    first = next(iter(layouts.values()))
    adds_up = not (first.exclusive or first.detector == "proximity")
    records = _without(records, {NOBODY, options.no_capture})
    meanings.require_identities(records)
    meanings.doubt_species(records)
    if adds_up:
        meanings.doubt_repeats(records)
    records = meanings.with_counts(records, adds_up)
    caught = dict.fromkeys(found, replace(records, rows=[])) | _by_session(records)
    animals = sum(len(set(part.text("animal"))) for part in caught.values())
    within_limit(f"animals in {table.name}", animals, limits.MAX_ANIMALS)

    roles = settle_format(records, caught, layouts, options.fmt, options.space, options.tolerance)
    records = replace(records, roles=roles, rows=records.rows or table.rows[-1:])
    rows, columns = [row for part in caught.values() for row in part.rows], records.others()
    covariates = table.covariates(
        rows,
        [records.heading(index) for index in columns],
        [[cell(row.cells, index) for index in columns] for row in rows] if columns else [],
    )
    records.account(dict.fromkeys(columns, "covariate"))
    builders, start = [], 0
    for name, part in caught.items():
        layout = layouts[name]
        usual = latest.get(name, max(latest.values()))
        length = stated.get(name, usual if layout.usage is None else layout.usage.shape[1])
        within_limit("detector-occasions", length * len(layout), limits.MAX_DETECTOR_OCCASIONS)
        own = covariates.iloc[start : (start := start + len(part.rows))]
        builders.append(
            partial(build_session, name, replace(part, roles=roles), layout, length, own, options)
        )
    sessions = all_or_refuse(builders)
    _explain_empty([s for s in sessions if s.name not in everything], sessions, stated)
    return sessions


def _built(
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
            elif layout.crs and options.space.crs not in (None, layout.crs):
                raise InputError("The sessions' detectors are in different coordinate systems.")
            options.space.crs = options.space.crs or layout.crs
            layouts |= dict.fromkeys(sharing, layout)
    return layouts


def _explain_empty(
    added: list[Session], sessions: tuple[Session, ...], stated: dict[str, int]
) -> None:
    """Account for the sessions that only the detectors name."""
    if not added:
        return
    kept = f"Session {listed([s.name for s in added])} has detectors but no captures, and was kept"
    note(f"{kept}: its effort counts, as a survey in which nothing was caught.")
    if guessed := [s for s in added if s.name not in stated and s.detectors.usage is None]:
        warn(
            f"{kept}. It was taken to be as long as the longest other, {guessed[0].occasions} "
            "occasions: give its length with occasions=."
        )
    share = sum(s.effort.sum() for s in added) / max(sum(s.effort.sum() for s in sessions), 1e-300)
    if (1 - share) ** sum(s.n_animals for s in sessions) < UNLIKELY:
        warn(
            f"{kept}. That is {share:.0%} of the effort, which makes density that much lower. If "
            "its captures are only missing from the file, add them, or leave out its detectors."
        )


def _holds_detectors(table: Table) -> bool:
    names = (row.cells for row in table.rows[:20])
    return not has_header(table, CAPTURES) and any(
        DETECTORS.roles(cells).get("x") in (0, 1) and DETECTORS.roles(cells).get("y") in (1, 2)
        for cells in names
    )


def _by_session(records: Records) -> dict[str, Records]:
    """The rows of each session."""
    names = records.text("session") if "session" in records.roles else ["1"] * len(records.rows)
    groups: dict[str, list[Row]] = {}
    for name, row in zip(names, records.rows, strict=True):
        groups.setdefault(name, []).append(row)
    fix = "Check that the first column is the session."
    within_limit(f"sessions in {records.table.name}", len(groups), limits.MAX_SESSIONS, fix)
    return {name: replace(records, rows=groups[name]) for name in in_order(groups)}


def in_order(sessions: Collection[str]) -> list[str]:
    """Sessions sort as numbers if all of them are numbers."""
    try:
        return sorted(sorted(sessions), key=float)
    except ValueError:
        return sorted(sessions, key=lambda name: (name.casefold(), name))


def _without(records: Records, codes: set[str]) -> Records:
    pairs = zip(records.rows, records.text("animal"), strict=True)
    return replace(records, rows=[row for row, animal in pairs if animal not in codes])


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
