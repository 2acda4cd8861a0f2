"""The effort of each session of a trapping study: its traps, its checks, and which were set."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.io.records.detections import Status
from secr_widgets.io.records.effort import Effort, in_order
from secr_widgets.io.records.placing import match_names, plain_name
from secr_widgets.io.records.sessions import warn_of_empty_sessions
from secr_widgets.io.tables.dates import DAY
from secr_widgets.io.tables.log import note
from secr_widgets.io.tables.sheets import where
from secr_widgets.io.trapping import occasions as checks
from secr_widgets.io.trapping.nights import NOT_SET, warn_of_status
from secr_widgets.io.trapping.rows import explain_sessions
from secr_widgets.io.trapping.sessions import Sessions


def efforts_of(study: Sessions, occasions: checks.Occasions | None) -> list[Effort]:
    """The effort of each session, given the argument `occasions`."""
    found, timeline = study.found, study.timeline
    seen = pd.concat([t[["session", "time"]].astype({"session": object}) for t in study.tables])
    times = {str(name): np.unique(own) for name, own in seen.groupby("session")["time"]}
    layouts = _layouts(study, in_order([*times, *study.blank_sheets()]))
    sessions = {name: study.aliases.get(name, [name]) for name in in_order(layouts)}
    stated = checks.stated_occasions(occasions, sessions)
    usual = times if study.nights is not None or stated else _without_lone_dates(study, times)
    if study.nights is None and study.max_gap is None:
        checks.warn_of_gaps({n: own for n, own in usual.items() if n not in stated}, timeline)
    unset = _not_set(study)
    nights = (
        {} if study.nights is None else dict(list(study.nights.groupby("session", observed=True)))
    )
    efforts, longest = [], max(times.values(), key=len)
    for name, aliases in sessions.items():
        own = times.get(name, longest)
        if name in stated:
            own = checks.completed(name, own, stated[name], timeline, found.options.dayfirst)
        traps = _with_usage(study, aliases, layouts[name], own, nights.get(name))
        traps = _switched_off(traps, own, unset[unset["session"] == name]) if len(unset) else traps
        effort = Effort(
            name, traps, checks.edges_of(own, name), covariates=timeline.covariates(own)
        )
        if study.max_gap is None and not timeline.counting:
            _, pauses = timeline.skipped(own if stated else usual.get(name, own))
            effort = replace(effort, pauses=pauses)
        efforts.append(effort)
    added = [name for name in sessions if name not in times]
    guessed = [name for name in added if name not in stated]
    warn_of_empty_sessions(efforts, added, guessed, found.table["animal"].nunique())
    explain_sessions(found.sheet, study.parts, list(sessions))
    _check_status(study)
    note("Each check of the traps is one occasion.", "Each check of the traps was one occasion.")
    return efforts


def _without_lone_dates(study: Sessions, times: dict[str, FloatArray]) -> dict[str, FloatArray]:
    """Warn of a first or last check that has one row, where the others have many and are close."""
    sizes, lone, usual = study.rows.groupby(["session", "time"], observed=True).size(), [], {}
    for name, own in times.items():
        counts, apart = np.asarray(sizes[name]), np.diff(own // DAY)
        odd = np.zeros(len(own), dtype=bool)
        if len(own) > 2 and np.median(counts) >= 8:
            odd[[0, -1]] = (counts[[0, -1]] == 1) & (apart[[0, -1]] > max(np.median(apart), 1))
        usual[name] = own[~odd]
        lone += [(name, time) for time in own[odd]]
    if lone:
        rows = pd.MultiIndex.from_frame(study.rows[["session", "time"]].astype(object)).isin(lone)
        study.found.sheet.warn(
            study.rows.index[rows],
            f"this is the only row for {study.timeline.label(lone[0][1])}, which is apart from the "
            "other dates, so it may be a typing error. It adds an occasion on which almost nothing "
            "was caught, which makes g0 too low. Correct the date, or list the checks in "
            "occasions=.",
        )
    return usual


def _not_set(study: Sessions) -> pd.DataFrame:
    """The rows of the captures which say that a trap was not set."""
    sheet = study.found.sheet
    empty = study.found.status == Status.EMPTY
    said = [where(c, NOT_SET.fullmatch) for c in sheet.columns.values() if len(c.categories) < 5000]
    rows: pd.DataFrame = study.rows[(empty & np.any(said, axis=0))[study.rows.index]]
    if len(rows):
        count = counted(len(rows), "row")
        note(
            f"{sheet.name} says in {count} that a trap was not set, so those count as no effort.",
            "We counted no effort for traps that were recorded as not set.",
        )
    return rows


def _switched_off(traps: Detectors, times: FloatArray, rows: pd.DataFrame) -> Detectors:
    usage = np.array(traps.effort(len(times)))
    trap = match_names(rows["name"], traps.ids)
    usage[trap[trap >= 0], np.searchsorted(times, rows["time"][trap >= 0])] = 0
    return replace(traps, usage=usage)


def _layouts(study: Sessions, names: list[str]) -> dict[str, Detectors]:
    sessions = {name: study.aliases.get(name, [name]) for name in names}
    heading = next((study.found.sheet.head.heading(index) for index in study.parts.values()), "")
    used = [name for name in study.rows["name"].unique() if name]
    return study.traps.layouts(sessions, heading, used, study.nights)


def _with_usage(
    study: Sessions,
    aliases: list[str],
    traps: Detectors,
    times: FloatArray,
    nights: pd.DataFrame | None,
) -> Detectors:
    if study.nights is not None and study.traps.nights:
        source = study.traps.nights.sheet.name
        if nights is None:
            raise InputError(
                f"{source} has no trap that was set in session {aliases[0]!r}. Its sessions are "
                f"{listed(list(study.nights['session'].unique()))}."
            )
        traps = replace(traps, usage=_usage(traps.ids, times, nights, source))
    if study.traps.totals:
        traps = study.traps.totals.of_session(aliases).applied(traps, len(times))
    if traps.usage is not None and (width := traps.usage.shape[1]) != len(times):
        first, last = map(study.timeline.label, times[[0, -1]])
        raise InputError(
            f"The traps have effort for {width:,} occasions, but session {aliases[0]!r} has "
            f"{len(times):,} checks, from {first} to {last}. Head the columns of effort with "
            "dates, or list the dates of all the checks with occasions=."
        )
    return traps


def _usage(ids: Sequence[str], times: FloatArray, nights: pd.DataFrame, source: str) -> FloatArray:
    """The effort as (traps, checks). A row that names only a line, such as C, is for all of it."""
    names = pd.Categorical(nights["detector"]).remove_unused_categories()
    amounts = np.zeros((len(names.categories), len(times)))
    cells = names.codes, np.searchsorted(times, nights["time"].to_numpy())
    np.maximum.at(amounts, cells, nights["amount"].to_numpy())
    texts, known = list(names.categories), set(ids)
    loose: dict[tuple[str, ...], list[int]] = {}
    for at, name in enumerate(texts):
        loose.setdefault(plain_name(name), []).append(at)
    usage = np.zeros((len(ids), len(times)))
    for k, trap in enumerate(ids):
        parts = plain_name(trap)
        own = next((loose[parts[:n]] for n in range(len(parts), -1, -1) if parts[:n] in loose), [])
        alike = [at for at in own if texts[at] == trap or texts[at] not in known]
        usage[k] = amounts[alike].max(axis=0, initial=0)
    if not usage.any():
        raise InputError(
            f"{source} gives no effort for any trap. It names {listed(texts, 3)}, but the "
            f"traps are called {listed(ids, 3)}. Name its column of traps in columns=. If each "
            "row is for all the traps, pass columns={'detector': None}."
        )
    return usage


def _check_status(study: Sessions) -> None:
    table = study.traps.nights
    if study.nights is None or not table or {"date", "detector"} - table.sheet.head.roles.keys():
        return
    keys, animals = ["session", "time"], study.rows.loc[study.found.table.index]
    captures = pd.MultiIndex.from_frame(animals[[*keys, "name"]].astype(object))
    nights = pd.MultiIndex.from_frame(study.nights[[*keys, "detector"]].astype(object))
    warn_of_status(replace(table, rows=study.nights), nights.isin(captures), study.found.options)
