"""Records at a detector that was said to be off: refuse them, drop them, or switch it on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.records.detections import Detections, Status
from secr_widgets.io.records.effort import Effort
from secr_widgets.io.records.options import CAMERAS, NUMBERED
from secr_widgets.io.tables.dates import date_text
from secr_widgets.io.tables.log import note_method, warn

MOST_LISTED = 15


def settle_off(found: Detections, efforts: Sequence[Effort]) -> pd.DataFrame:
    """Do as `when_off=` asks, and return the detections that were left out."""
    options, kind = found.options, found.options.kind
    if kind is CAMERAS and options.keep.detectors:  # These are of deployments that keep= left out.
        outside = ~found.table["working"] & found.table["name"].isin(options.keep.detectors)
        found.leave_out(outside.to_numpy(), Status.FILTERED_OUT)
    table = found.table
    off = ~table["working"].to_numpy()
    if off.any() and options.when_off == "refuse":
        raise _refusal(found, efforts, table[off].sort_index())
    kept = off & (table["occasion"] >= 0).to_numpy() & (options.when_off == "keep")
    outcomes = ((off & ~kept, "left out"), (kept, f"kept, with the {kind.detector} put on"))
    for rows, done in outcomes:
        if len(those := table[rows].sort_index()):
            pairs = those[["session", "detector"]].drop_duplicates().to_numpy()
            names = list(dict.fromkeys(efforts[s].detectors.ids[k] for s, k in pairs))
            none = "no camera was" if kind is CAMERAS else f"the {kind.detector} was not"
            what = f"{counted(len(those), kind.record)} came when {none} said to be working"
            check = (
                "the stations' dates and the cameras' clocks" if kind is CAMERAS else "the effort"
            )
            verb = "was" if len(those) == 1 else "were"
            warn(
                f"{found.sheet.where(those.index)}: {what}, at {kind.detector} "
                f"{listed(names)}, and so {verb} {done}. Check {check}.",
                Harm.MODERATE if rows.mean() > 0.05 else Harm.SLIGHT,
            )
            note_method(f"In all, {what}, and {verb} {done}.")
    found.leave_out(off & ~kept, Status.OFF)
    return table[off & ~kept]


def _refusal(found: Detections, efforts: Sequence[Effort], off: pd.DataFrame) -> InputError:
    kind, cases = found.options.kind, []
    shown = off[["session", "detector", "occasion", "time"]].head(MOST_LISTED)
    for row, session, k, s, time in shown.itertuples():
        detectors = efforts[session].detectors
        name, near = detectors.ids[k], ""
        problem = f"{kind.detector} {name!r} was off"
        if detectors.searched:
            problem = f"{detectors.detector.removesuffix('X')} {name!r} was not searched"
        elif s >= 0 and detectors.usage is not None and detectors.usage[:, s].any():
            on = np.flatnonzero(detectors.usage[:, s])
            gaps = np.hypot(*(detectors.xy[on] - detectors.xy[k]).T)
            if (nearest := detectors.ids[on[gaps.argmin()]]) != name:
                near = f" The nearest that was on is {nearest!r}."
        when = f"occasion {s + 1}" if kind is NUMBERED or time < 1e8 else date_text(time)
        cases.append(f"{found.sheet.where(np.array([row]))}: {problem} on {when}.{near}")
    cases += [f"and {len(off) - MOST_LISTED:,} more."] * (len(off) > MOST_LISTED)
    them = f"this {kind.record}" if len(off) == 1 else f"these {len(off):,} {kind.record}s"
    advice = (
        f"Correct {them} or the effort. Or pass when_off='drop' to leave them out, or "
        f"when_off='keep' to take the {kind.detector}s as working then."
    )
    if found.options.keep.wanted:
        advice = f"Check that keep= has not left out effort that was made. {advice}"
    return InputError("\n".join([*cases, advice]))


def switched_on(detectors: Detectors, detector: IntArray, occasion: IntArray) -> Detectors:
    """The detectors, with their usual effort wherever one was off but made a detection."""
    if detectors.usage is None or not (off := detectors.usage[detector, occasion] == 0).any():
        return detectors
    usage, detector, occasion = np.array(detectors.usage), detector[off], occasion[off]
    for k in np.unique(detector):
        usual = next((u[u > 0] for u in (usage[k], usage) if u.any()), np.ones(1))
        usage[k, occasion[detector == k]] = np.median(usual)
    return replace(detectors, usage=usage)
