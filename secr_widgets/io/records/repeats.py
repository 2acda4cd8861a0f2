"""Records that repeat a detection, and so count only once."""

from collections.abc import Sequence

import numpy as np

from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.display import counted
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.effort import Effort
from secr_widgets.io.records.options import CAMERAS, TRAPPING
from secr_widgets.io.tables.log import note, note_method


def repeats_in(found: Detections, efforts: Sequence[Effort]) -> BoolArray:
    """Which rows of the table are not the first of their detection."""
    table = found.table
    session = table["session"].to_numpy()
    exclusive = np.array([effort.detectors.exclusive for effort in efforts])[session]
    proximity = np.array([effort.detectors.detector == "proximity" for effort in efforts])[session]
    keys = ["session", "animal", "occasion"]
    same_detector = table.duplicated([*keys, "detector"]).to_numpy()
    again = exclusive & table.duplicated(keys).to_numpy() | proximity & same_detector
    if (gap := found.options.gap) is not None and not proximity.any():
        rule = f"of an animal at a station up to {gap:g} minutes apart"
        note(
            f"Pictures {rule} are one detection.",
            f"We counted photographs {rule} as one detection.",
        )
        since = table.groupby(["session", "detector", "animal"], observed=True)["time"].diff()
        again |= (since <= 60 * gap).to_numpy()
    return np.asarray(again)


def warn_of_repeats(found: Detections, efforts: Sequence[Effort], again: BoolArray) -> None:
    """A camera takes many photographs of one visit, but other repeats need an explanation."""
    if found.options.kind is CAMERAS or not again.any():
        return
    table = found.table
    detectors = efforts[int(table["session"][again].iloc[0])].detectors
    elsewhere = (again & ~table.duplicated(["session", "animal", "occasion", "detector"])).any()
    if found.options.kind is TRAPPING:
        advice = (
            "Check the tags and the dates. If the traps were checked twice a day, name the column "
            "that says so with columns={'check': ...}."
        )
    elif detectors.searched:
        advice = f"To keep all, read them as detector={detectors.detector.removesuffix('X')!r}."
    elif elsewhere:
        advice = (
            "Some are at a second detector, so if these are cameras or hair snags, which let an "
            "animal go on, read them as detector='proximity'."
        )
    else:
        advice = (
            "If the repeats are separate visits, and not one burst, detector='count' keeps all."
        )
    found.sheet.warn(
        table.index[again],
        f"the animal already has a record on this occasion, and at {detectors.detector} detectors "
        f"only the first counts. {advice}",
        Harm.MODERATE if again.mean() > 0.05 else Harm.SLIGHT,
    )
    note_method(
        f"We left out {counted(int(again.sum()), 'repeated record')} of an animal on one occasion."
    )
