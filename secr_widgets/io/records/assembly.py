"""From the two plain tables, detections and effort, to a survey and its import log."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import rows_of
from secr_widgets.engine.common.limits import MAX_ANIMALS, MAX_ROWS, within_limit
from secr_widgets.engine.data.check_rules import flagged_names
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.records.detections import Detections, Status
from secr_widgets.io.records.effort import Effort
from secr_widgets.io.records.off import settle_off, switched_on
from secr_widgets.io.records.placing import by_session, place
from secr_widgets.io.records.removals import removed_rows
from secr_widgets.io.records.repeats import repeats_in, warn_of_repeats
from secr_widgets.io.records.sessions import (
    warn_of_borrowed_detectors,
    warn_of_stray_sessions,
    without_filtered_detectors,
)
from secr_widgets.io.records.traits import animal_covariates
from secr_widgets.io.records.unused import check_unused_columns
from secr_widgets.io.tables.log import OpenLog, warn


def assemble(
    found: Detections, efforts: Sequence[Effort], log: OpenLog, *, from_table: bool = True
) -> Survey:
    """The survey of these detections. `log` is the import log, which the reader has opened.

    Detections that are not `from_table`, but from an object of R, have no columns to list in it.
    """
    efforts = without_filtered_detectors(found, efforts)
    place(found, efforts)
    lost = settle_off(found, efforts)
    warn_of_stray_sessions(found, efforts)
    warn_of_borrowed_detectors(found, efforts)
    removed = removed_rows(found, efforts)
    again = repeats_in(found, efforts)
    pooled = check_unused_columns(found, efforts, again)
    if not pooled:  # Pooled sessions cause repeats too, and one warning is enough for one cause.
        warn_of_repeats(found, efforts, again)
    covariates, animal = animal_covariates(found)
    within_limit(f"animals in {found.sheet.name}", animal.max(initial=-1) + 1, MAX_ANIMALS)
    found.table = found.table.assign(animal_row=animal, removed=np.isin(animal, animal[removed]))
    found.leave_out(again, Status.REPEAT)
    if from_table:
        found.sheet.head.note_roles(found.used)

    sessions: list[Session] = []
    parts = (by_session(table, len(efforts)) for table in (_one_row_each(found, efforts), lost))
    for effort, kept, missed in zip(efforts, *parts, strict=True):
        detectors = switched_on(effort.detectors, *kept[["detector", "occasion"]].to_numpy().T)
        if sessions and _same(detectors, sessions[-1].detectors):
            detectors = sessions[-1].detectors
        sessions.append(
            _session(found, replace(effort, detectors=detectors), kept, missed, covariates)
        )
    explained = {kind for text in log.so_far.doubts for kind in getattr(text, "explains", ())}
    for record in flagged_names(sessions):
        if record.kind not in explained:
            warn(record.message)
    complete = replace(log.so_far, row_status=found.row_status())
    found.options.require_used(complete)
    return Survey(tuple(replace(session, account=complete) for session in sessions))


def _one_row_each(found: Detections, efforts: Sequence[Effort]) -> pd.DataFrame:
    """A row for each detection, where a row can hold several and the detectors count them all."""
    table = found.table
    if "count" not in table:
        return table
    binary = [e.detectors.exclusive or e.detectors.detector == "proximity" for e in efforts]
    counts = np.where(np.array(binary)[table["session"]], 1, table["count"])
    within_limit(f"detections in {found.sheet.name}", counts.sum(), MAX_ROWS)
    return table.iloc[np.repeat(np.arange(len(table)), counts.astype(np.intp))]


def _same(one: Detectors, other: Detectors) -> bool:
    alike = (one.detector, one.ids) == (other.detector, other.ids)
    return one is other or (alike and one.to_frame().equals(other.to_frame()))


def _session(
    found: Detections,
    effort: Effort,
    kept: pd.DataFrame,
    lost: pd.DataFrame,
    covariates: pd.DataFrame,
) -> Session:
    sheet, rows = found.sheet, kept.index.to_numpy()
    animal, animal_rows = pd.factorize(kept["animal_row"].to_numpy())
    first = np.unique(animal, return_index=True)[1]
    tables = [sheet.name] if sheet.source is None else list(sheet.source[rows].unique())
    origin = (
        (f"{tables[0]}, {sheet.head.table.unit}", sheet.lines[rows]) if len(tables) == 1 else None
    )
    return Session(
        effort.name,
        effort.detectors,
        effort.occasions,
        tuple(kept["animal"].iloc[first]),
        animal,
        kept["occasion"].to_numpy(),
        kept["detector"].to_numpy(),
        kept["removed"].to_numpy()[first],
        rows_of(covariates, animal_rows),
        kept[["x", "y"]].to_numpy() if effort.detectors.searched and len(kept) else None,
        calendar=effort.calendar(kept, lost),
        occasion_covariates=effort.covariates,
        _origin=origin,
    )
