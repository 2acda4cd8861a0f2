"""Giving each detection its session, its occasion and its detector."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.common.validation import InputError, suggestion
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.labels import near_twins
from secr_widgets.io.records.detections import Detections, Status
from secr_widgets.io.records.effort import Effort
from secr_widgets.io.records.locations import Locator
from secr_widgets.io.records.options import TRAPPING
from secr_widgets.io.tables.log import note_method, warn


def place(found: Detections, efforts: Sequence[Effort]) -> None:
    """Add `session`, `occasion`, `detector` and `working` to the table of detections.

    A record that does not name its session belongs to the one in which its detector was working at
    that time, or else to the one that is nearest in time.
    """
    table, size = found.table, len(found.table)
    time = table["time"].to_numpy(dtype=float)
    session = table["session"] if "session" in table else pd.Series(np.nan, table.index)
    named, unnamed = session.groupby(session, observed=True).indices, np.flatnonzero(session.isna())
    best, least = np.full((4, size), -1, dtype=np.intp), np.full(size, np.inf)
    holding, locator = np.zeros(size, dtype=int), Locator(found)
    for index, effort in enumerate(efforts):
        rows = np.append(named.get(effort.name, unnamed[:0]), unnamed)
        if len(rows) and not len(effort.detectors):
            raise InputError("There are captures but no detectors: give at least one.")
        detector = _by_name(found, effort, rows) if "name" in table else None
        if "x" in table and len(rows):
            detector = locator.locate(rows, effort, detector)
        if detector is None or not len(rows):
            continue
        occasion, working = effort.occasion_of(detector, time[rows])
        away = effort.time_away(detector, time[rows])
        holding[rows] += working & (away == 0)
        away = np.where(working, away / 1e12 - 1, away)
        better = (away < least[rows]) | (best[0, rows] < 0)
        placed = np.array([np.full(len(rows), index), occasion, detector, working])
        best[:, rows[better]], least[rows] = placed[:, better], np.minimum(least[rows], away)
    found.table = table.assign(
        session=best[0], occasion=best[1], detector=best[2], working=best[3] > 0, **locator.finish()
    )
    found.sheet.warn(
        table.index[holding > 1],
        f"the {found.options.kind.detector} was working in two sessions at that time, and the "
        "record was given to the first of them. That can make density too high in one session and "
        "too low in the other. Say which column of the records gives the session, with "
        "columns={'session': ...}.",
        Harm.SEVERE if (holding > 1).sum() > 0.1 * size else Harm.SLIGHT,
    )
    _settle_unknown(found, efforts)


def plain_name(name: str) -> tuple[str, ...]:
    """A detector's name without capitals, separators or leading zeros: C5 is c-05."""
    return tuple(part.lstrip("0") for part in re.findall(r"\d+|[^\W\d_]+", name.casefold()))


def match_names(names: Iterable[str], ids: Iterable[str]) -> IntArray:
    """The position in `ids` of each name, or -1. Failing an exact match, `plain_name` decides."""
    exact = {name: at for at, name in enumerate(ids)}
    loose: dict[tuple[str, ...], int] = {}
    for name, at in exact.items():  # A plain name that fits two detectors matches neither.
        key = plain_name(name)
        loose[key] = -1 if key in loose else at
    return np.array([exact.get(n, loose.get(plain_name(n), -1)) for n in names], dtype=np.intp)


def _by_name(found: Detections, effort: Effort, rows: IntArray) -> IntArray:
    """The index of the detector that each row names; -1 if the session has none of that name."""
    index = {name: at for at, name in enumerate(effort.detectors.ids)}
    index |= {alias: index.get(name, -1) for alias, name in effort.aliases.items()}
    head, names = found.sheet.head, pd.Categorical(found.table["name"])
    used = np.unique(names.codes[rows])
    codes = np.full(len(names.categories), -1)
    texts = names.categories[used]
    codes[used] = [index.get(name, -1) for name in texts]
    # Names on a trapping sheet are written by hand, and those from several columns were joined.
    joined = any(len(head.parts(r)) > 1 for r in ("detector", "station") if r in head.roles)
    if (codes[used] < 0).any() and (joined or found.options.kind is TRAPPING):
        detectors = list(index.values())
        codes[used] = [
            detectors[at] if at >= 0 else index.get(name.partition(" ")[0] if joined else name, -1)
            for name, at in zip(texts, match_names(texts, index), strict=True)
        ]
    return np.asarray(codes[names.codes[rows]])


def _settle_unknown(found: Detections, efforts: Sequence[Effort]) -> None:
    """Refuse or leave out the records whose detectors are not among those of their session."""
    sheet, options, kind = found.sheet, found.options, found.options.kind
    if "name" in found.table and options.keep.detectors:
        filtered = found.table["name"].isin(options.keep.detectors) & (found.table["detector"] < 0)
        found.leave_out(filtered.to_numpy(), Status.FILTERED_OUT)
    table = found.table
    if not (lost := (table["detector"] < 0).to_numpy()).any():
        return
    rows = table.index[lost].to_numpy()
    names = list(table["name"][lost].sort_index().unique()) if "name" in table else []
    if options.unknown_detectors == "drop":
        which = f" ({listed(names, 8)})" * bool(names)
        what = f"{counted(len(rows), kind.record)} at an unknown {kind.detector}"
        warn(
            f"{sheet.where(rows)}: {what}{which} {'was' if len(rows) == 1 else 'were'} left out, "
            "as unknown_detectors= asks. If a name is only mistyped, correct it, because each lost "
            "detection makes the estimate less precise.",
            Harm.MODERATE if lost.mean() > 0.1 else Harm.SLIGHT,
        )
        note_method(f"We left out {what}.")
        found.leave_out(lost, Status.UNKNOWN_DETECTOR)
        return
    effort = efforts[max(int(table["session"][rows.min()]), 0)]
    known = list(dict.fromkeys([*effort.aliases, *effort.detectors.ids]))
    twin = next((key for key in known if near_twins([key, names[0]])), None)
    near = f" Did you mean {twin!r}?" if twin else suggestion(names[0], known)
    of = f" in session {effort.name!r}" * (len(efforts) > 1 and effort.clock is None)
    problem = f"there is no {kind.detector} {listed(names, 20)}{of}.{near}"
    raise sheet.error(
        rows,
        f"{f'the {kind.detector} is missing.' if names == [''] else problem} Each name must be one "
        f"of the {kind.detector}s, such as {known[0]!r}. Correct the names, add the "
        f"{kind.detector}s, or pass unknown_detectors='drop' to leave these rows out.",
    )


def by_session(table: pd.DataFrame, sessions: int) -> list[pd.DataFrame]:
    """The placed detections of each session."""
    ordered = (
        table.iloc[np.argsort(table["session"].to_numpy(), kind="stable")]
        if sessions > 1
        else table
    )
    starts = np.searchsorted(ordered["session"].to_numpy(), np.arange(sessions + 1))
    return [ordered.iloc[start:stop] for start, stop in pairwise(starts)]
