"""Which deployments belong to each session, whichever table names the sessions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray, distances
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.cameras.deployments import Deployments
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.effort import in_order
from secr_widgets.io.records.pooling import SYMPTOMS
from secr_widgets.io.tables.dates import DAY, date_text
from secr_widgets.io.tables.log import note, warn


@dataclass(frozen=True)
class Share:
    """The `rows` of the stations that are in a session, from `start` to `end` at most."""

    rows: list[int]
    start: float = -np.inf
    end: float = np.inf


def spans_of(deployments: Deployments, zone: float) -> tuple[FloatArray, FloatArray]:
    """Each row's set-up and retrieval; and the same with any day that has no time taken whole."""
    setup, retrieval = deployments.setup, deployments.retrieval
    return (
        np.column_stack([setup.at(12, zone), retrieval.at(12, zone)]),
        np.column_stack([setup.at(0, zone), retrieval.at(24, zone)]),
    )


def link_sessions(found: Detections, stations: Mapping[str, Collection[str]]) -> None:
    """Let the records name their own sessions, where a column of them has the stations' sessions.

    `stations` has, for each session, the names by which the records may know its stations.
    """
    sheet, table, rows = found.sheet, found.table, found.table.index.to_numpy()
    stated = [sheet.head.parts("session")] if "session" in sheet.head.roles else []
    others = [] if len(stations) < 2 or sheet.head.form.declines("session") else found.unused()
    for parts in [*stated, *([index] for index in others)]:
        column = pd.Series(sheet.joined(parts)[rows], table.index)
        values = set(column.unique()) - {""}
        # Years and numbers could match by accident, and the dates settle those cases anyway.
        telling = parts in stated or not any(map(str.isdecimal, values))
        if values and values <= set(stations) and telling:
            agrees = np.any(
                [(column == s) & table["name"].isin(own) for s, own in stations.items()], axis=0
            )
            known = table["name"].isin(set().union(*stations.values()))
            sheet.warn(
                rows[known & ~agrees & (column != "")],
                "the station was not in the session that this record names, so the record was "
                "given to the session whose dates hold it. Check its session and its station.",
            )
            table["session"] = column.where(agrees)
            found.used |= dict.fromkeys(parts, "session")
            return
    if stated and len(rows):
        note(
            f"The sessions of {sheet.name} do not have the same names as those of the stations, so "
            "each record was given to the session whose dates hold it."
        )


def shares_of(
    deployments: Deployments, found: Detections, link: str, zone: float
) -> dict[str, Share]:
    """The deployments of each session. If only the records name sessions, their dates decide."""
    pooled = {"1": Share(list(range(len(deployments.xy))))}
    if (named := deployments.session) is not None:
        return {
            name: Share(np.flatnonzero(named == name).tolist()) for name in in_order(set(named))
        }
    column, table = found.sheet.get("session"), found.table
    if column is None or not len(table):
        return pooled
    session = np.asarray(column[table.index.to_numpy()])
    if (blank := session == "").any():
        raise found.sheet.error(table.index[blank], "the session is missing: add it.")
    if len(names := in_order(set(session))) == 1:
        return pooled
    times = table["time"].groupby(session).agg(["min", "max"]).loc[names].to_numpy()
    station = table["name"].astype(object).map(deployments.station_by(link))
    seen = np.array(
        [np.isin(deployments.station, station[session == n].dropna().unique()) for n in names]
    )
    member, clash = _members(deployments.xy, spans_of(deployments, zone)[1], times, seen)
    heading = found.sheet.head.heading(found.sheet.head.roles["session"])
    problem = f"Only {found.sheet.name} has a column of sessions, {heading!r} ({listed(names, 3)})"
    asked, split = "session" in found.options.columns, (member.sum(axis=0) > 1).any()
    if clash and asked:
        raise InputError(
            f"{problem}, and one station has records of two sessions at the same time. Give the "
            "table of stations a column of sessions too."
        )
    if (clash or split) and not asked:
        warn(
            f"{problem}, and the stations' dates do not follow it, so all the records were read as "
            "one population. Pooling sessions can make density several times too high. Give the "
            f"stations a column of sessions too, or pass columns={{'session': {heading!r}}} to "
            "divide their dates between the sessions. If there is one session, pass "
            "columns={'session': None}.",
            Harm.SEVERE,
            SYMPTOMS,
        )
        return pooled
    shares = {name: _share(member, times, index) for index, name in enumerate(names)}
    cuts = [date_text(share.end) for share in shares.values() if np.isfinite(share.end)]
    if cuts:
        warn(
            f"{problem}. Deployments that run through two sessions were divided half-way between "
            f"their records, on {listed(cuts)}. If the sessions ended on other dates, the effort "
            "is wrong: give the table of stations a row for each station and session."
        )
    else:
        note(
            f"{problem}. Each deployment was put in the session whose records are nearest to it.",
            "We assigned each deployment to the session whose records were nearest to it.",
        )
    found.table["session"] = pd.Categorical(session)
    return shares


def _members(
    xy: FloatArray, span: FloatArray, times: FloatArray, seen: BoolArray
) -> tuple[BoolArray, bool]:
    """Which rows are in each session, as (sessions, rows); and whether two sessions claim one row.

    Of sessions that ran at the same time, a row is in the one with records nearest to its place.
    """
    away = np.maximum(span[:, 0] - times[:, 1:], times[:, :1] - span[:, 1]).clip(0)
    near = away == away.min(axis=0)
    gap = np.array([distances(xy[own], xy).min(axis=0, initial=np.inf) for own in seen])
    gap[~near] = np.inf
    together = (times[:, None, 0] <= times[:, 1]) & (times[:, 0] <= times[:, None, 1])
    member = near & np.array([gap[i] <= gap[own].min(axis=0) for i, own in enumerate(together)])
    clash = False
    for index, own in enumerate(together):
        tied = member[index] & member[:index][own[:index]].any(axis=0)
        clash |= bool((tied & seen[index]).any())
        member[index] &= ~tied
    return member, clash


def _share(member: BoolArray, times: FloatArray, index: int) -> Share:
    """One session's rows, cut at midnight half-way to any session that has some of them too."""
    first, last = times[index]
    others = times[(member & member[index]).any(axis=1)]

    def between(one: float, other: float) -> float:
        midnight = round((one + other) / 2 / DAY) * DAY
        return float(midnight if one < midnight <= other else (one + other) / 2)

    return Share(
        np.flatnonzero(member[index]).tolist(),
        max((between(end, first) for _, end in others if end < first), default=-np.inf),
        min((between(last, start) for start, _ in others if start > last), default=np.inf),
    )
