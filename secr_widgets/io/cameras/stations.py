"""Each session's stations: where they are, and when at least one camera was working there."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.limits import MAX_DETECTORS, within_limit
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.cameras.deployments import SAME_PLACE, Deployments
from secr_widgets.io.cameras.sessions import Share, spans_of
from secr_widgets.io.records import spells
from secr_widgets.io.records.effort import Clock
from secr_widgets.io.tables.cells import MISSING
from secr_widgets.io.tables.dates import DAY
from secr_widgets.io.tables.forms import word
from secr_widgets.io.tables.log import note, warn
from secr_widgets.io.tables.units import check_scale

CLERICAL = r"cam|card|serial|model|batter|observer|by$|crew|staff|team|comment|note|remark|check"
"""Headings of columns that describe the equipment or the visit, and that no model will use."""


@dataclass(frozen=True)
class Stations:
    """One session's stations, and when they worked.

    `weight` scales each station's days to the effort that was stated for it. `calendar` has any
    effort by date, as the edges of the days and an array of (stations, days).
    """

    detectors: Detectors
    clock: Clock
    weight: FloatArray
    calendar: tuple[FloatArray, FloatArray] | None
    aliases: dict[str, str]
    dividers: tuple[str, ...]

    @property
    def names(self) -> set[str]:
        """Every name by which a record can refer to one of these stations."""
        own = set(self.detectors.ids)
        return own | {alias for alias, station in self.aliases.items() if station in own}


def stations_by_session(
    deployments: Deployments, zone: float, shares: Mapping[str, Share], link: str
) -> dict[str, Stations]:
    """The stations of each session, on a clock `zone` seconds ahead of UTC.

    `link` is the role of the column by which the records name the rows of this table.
    """
    span, wide = spans_of(deployments, zone)
    faults = _faults(deployments, zone, wide)
    stated = deployments.stated_effort(np.diff(wide)[:, 0], np.diff(span)[:, 0])
    span = np.where(((span[:, 1] <= span[:, 0]) & (stated > 0))[:, None], wide, span)
    faults = np.concatenate([faults, np.where(stated[:, None] == 0, wide, np.nan)[:, None]], axis=1)
    idle = [np.vstack([own, _days_off(deployments, row)]) for row, own in enumerate(faults)]
    working, lenient = (
        [spells.without(own[None], gaps) for own, gaps in zip(times, idle, strict=True)]
        for times in (span, wide)
    )
    lengths = np.array([np.diff(own).sum() for own in working]) / DAY
    claimed = np.where(np.isnan(stated), lengths, stated)
    keys, calendar = deployments.records.values(link), deployments.calendar
    everywhere = deployments.station_by(link)
    groups = {name: _by_station(deployments, share.rows) for name, share in shares.items()}
    dividers = _check_repeated_rows(deployments, list(groups.values()), span)

    def stations(share: Share, rows: dict[str, list[int]]) -> Stations:
        def joined(each: list[FloatArray]) -> list[FloatArray]:
            own = (np.vstack([each[row] for row in at]) for at in rows.values())
            return [spells.merged(np.clip(times, share.start, share.end)) for times in own]

        ends = np.array([(span[at, 0].min(), span[at, 1].max()) for at in rows.values()])
        return Stations(
            _detectors(deployments, rows),
            Clock(joined(working), joined(lenient), np.clip(ends, share.start, share.end)),
            np.array([claimed[at].sum() / (lengths[at].sum() or 1) for at in rows.values()]),
            calendar and (calendar[0], np.array([calendar[1][at].max(0) for at in rows.values()])),
            everywhere | _aliases(deployments, share.rows, keys, link),
            dividers,
        )

    return {name: stations(share, groups[name]) for name, share in shares.items()}


def _by_station(deployments: Deployments, rows: list[int]) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for row in rows:
        groups.setdefault(deployments.station[row], []).append(row)
    return groups


def _aliases(
    deployments: Deployments, rows: list[int], keys: list[str], link: str
) -> dict[str, str]:
    known: dict[str, str] = {}
    for row in rows:
        if known.setdefault(keys[row], deployments.station[row]) != deployments.station[row]:
            raise deployments.records.table.error(
                deployments.records.rows[row],
                f"this {link} is at several stations, so the records need a column of stations.",
            )
    return known


def _days_off(deployments: Deployments, row: int) -> FloatArray:
    """The times at which the calendar gives this row no effort."""
    if deployments.calendar is None:
        return np.zeros((0, 2))
    edges, amounts = deployments.calendar
    ends = np.concatenate([[edges[0] - 1e10], edges, [edges[-1] + 1e10]])
    return np.column_stack([ends[:-1], ends[1:]]).compress(np.pad(amounts[row], 1) == 0, axis=0)


def _faults(deployments: Deployments, zone: float, span: FloatArray) -> FloatArray:
    """(rows, faults, 2), with NaN for none. A fault with no times takes its days whole."""
    table, rows = deployments.records.table, deployments.records.rows_where
    gaps = [np.column_stack([a.at(0, zone), b.at(24, zone)]) for a, b in deployments.faults]
    faults = np.stack(gaps, axis=1) if gaps else np.zeros((len(span), 0, 2))
    start, end = faults[:, :, 0], faults[:, :, 1]
    for wrong, problem in (
        (span[:, 1:] < span[:, :1], "the retrieval is before the set-up"),
        (end < start, "a fault ends before it starts"),
        (np.isnan(start) & ~np.isnan(end), "a fault has no start"),
    ):
        if those := rows(wrong.any(axis=1)):
            raise table.error(those[0], f"{problem}{table.also(those)}. Correct the dates.")
    endless = ~np.isnan(start) & np.isnan(end)
    if "fault_from" not in deployments.options.columns:
        problem = "a fault has no end, so it was taken to last until retrieval."
        table.warn(rows(endless.any(axis=1)), problem)
    table.warn(
        rows(((end < span[:, :1]) | (start > span[:, 1:])).any(axis=1)),
        "a fault is outside the camera's own dates, so it changes nothing. Check its year.",
    )
    end[endless] = np.inf
    return faults


def _detectors(deployments: Deployments, rows: dict[str, list[int]]) -> Detectors:
    """A detector for each station, from its `rows`. Their type and usage come later."""
    table, space = deployments.records.table, deployments.space
    within_limit(f"stations in {table.name}", len(rows), MAX_DETECTORS)
    fixes = {name: deployments.xy[at] for name, at in rows.items()}
    covariates = {
        name: table.typed(
            [next((texts[i] for i in at if texts[i] not in MISSING), "") for at in rows.values()]
        )
        for name, texts in deployments.covariates.items()
    }
    xy = np.array([np.median(own, axis=0) for own in fixes.values()])
    detectors = Detectors(xy, "count", tuple(rows), None, pd.DataFrame(covariates), crs=space.crs)
    if not space.settled(deployments.records.stated_units):
        check_scale(table.name, xy, detectors.spacing)
    return detectors


def _check_repeated_rows(
    deployments: Deployments, sessions: list[dict[str, list[int]]], span: FloatArray
) -> tuple[str, ...]:
    """Look at the stations that have several rows in one session.

    The result is the columns that may tell apart sessions or plots which share the stations' names.
    """
    table = deployments.records.table
    groups = {
        (i, name): at for i, rows in enumerate(sessions) for name, at in rows.items() if at[1:]
    }
    apart = {
        key: at
        for key, at in groups.items()
        if np.hypot(*np.ptp(deployments.xy[at], axis=0)) > SAME_PLACE
    }
    dividers, changing, differing = [], [], []
    for name, texts in deployments.unused().items() if groups else ():
        values = np.array(texts, dtype=object)
        varies = [at for at in groups.values() if len(set(values[at]) - MISSING) > 1]
        spans = pd.DataFrame(span).groupby(values).agg({0: "min", 1: "max"}).sort_values(0)  # type: ignore[call-overload]
        few = len(spans) <= len(values) / 2 and len(varies) > len(groups) / 2
        in_turn = (spans[0].to_numpy()[1:] >= spans[1].to_numpy()[:-1] - DAY).all()
        moved = len(apart) > 1 and all(len(set(values[at])) > 1 for at in apart.values())
        clerical = re.search(CLERICAL, word(name)) or len(spans) > len(values) / 2
        if few and (moved or (in_turn and not clerical)):
            dividers.append(name)
        elif not clerical and any(span[at, 0].max() >= span[at, 1].min() - DAY for at in varies):
            changing.append(name)
        elif varies:
            differing.append(name)
    if apart and not dividers:
        warn(
            f"{table.name}: the rows of station {listed([name for _, name in apart])} are over "
            f"{SAME_PLACE} m apart, and it was put between them. Correct them, or give each place "
            "its own name."
        )
    if changing and not dividers:
        warn(
            f"{table.name}: {listed(changing)} changes from one deployment of a station to the "
            "next, but a station has one value in a session, and the first was kept. A model "
            "that uses it would underestimate its effect. Make the deployments separate "
            "sessions, or give the values by occasion with survey.with_covariates(varying=...). "
            f"If no model will use it, pass columns={{'other': {changing!r}}}.",
            Harm.SLIGHT,
        )
    if differing:
        note(
            f"{listed(differing)} differs among the rows of a station, whose first value was kept."
        )
    return tuple(dividers)
