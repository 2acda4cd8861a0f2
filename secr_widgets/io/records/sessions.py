"""Signs that a session is not real, or has been given detectors that were not set in it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import suggestion
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.effort import Effort
from secr_widgets.io.records.placing import by_session
from secr_widgets.io.tables.cells import MISSING
from secr_widgets.io.tables.log import note, warn
from secr_widgets.io.tables.sheets import categorical


def warn_of_empty_sessions(
    efforts: Sequence[Effort], added: list[str], guessed: list[str], animals: int
) -> None:
    """Explain the sessions that were `added` because only the detectors name them.

    The length of the `guessed` ones was not known. `animals` were detected in the others.
    """
    if not added:
        return
    kept = f"Session {listed(added)} has detectors but no captures, and was kept"
    note(f"{kept}: its effort counts, as a survey in which nothing was caught.")
    totals = {e.name: e.detectors.effort(e.occasions).sum() for e in efforts}
    share = sum(totals[name] for name in added) / max(sum(totals.values()), 1e-300)
    if guessed:
        length = next(effort.occasions for effort in efforts if effort.name == guessed[0])
        warn(
            f"{kept}. It was taken to be as long as the longest other, {length} occasions: give "
            "its length with occasions=."
        )
    if (1 - share) ** animals < 1e-4:
        warn(
            f"{kept}. That is {share:.0%} of the effort, which makes density that much lower. If "
            "its captures are only missing from the file, add them, or leave out its detectors."
        )


def warn_of_stray_sessions(found: Detections, efforts: Sequence[Effort]) -> None:
    """Warn of sessions that may be only a gap, or a mistyped name of another session."""
    names = [effort.name for effort in efforts]
    sizes = dict(zip(names, np.bincount(found.table["session"], minlength=len(names)), strict=True))
    large = [name for name in names if sizes[name] >= 20]
    stray = [
        name
        for name in names
        if name in MISSING
        or (0 < sizes[name] <= 2 and any(_one_letter_out(name, other) for other in large))
    ]
    if stray and len(names) > 1:
        warn(
            f"Session {listed(stray)} may be a gap or a typing error, and not a real session. Its "
            "detectors count as effort that caught almost nothing, which makes density too low. "
            "Correct the name, or choose the real sessions with keep=.",
            Harm.SEVERE,
        )


def _one_letter_out(name: str, other: str) -> bool:
    """Whether two words differ by one letter or a swap. Names such as P1 and P2 do not count."""
    digits = [re.findall(r"\d+", text) for text in (name, other)]
    swapped = sorted(name) == sorted(other)
    one, two = (re.sub(r"[\W\d]", "", text) for text in (name, other))
    same_start = len(one) == len(two) and one[:-1] == two[:-1]  # As in Plot A and Plot B.
    close = swapped or (not same_start and bool(suggestion(one, [two], 0.8)))
    return close and len(one) > 3 and digits[0] == digits[1]


def warn_of_borrowed_detectors(found: Detections, efforts: Sequence[Effort]) -> None:
    """Warn if each session was given every detector, when it plainly used only some of them."""
    tables, confined = by_session(found.table[["session", "detector", "animal"]], len(efforts)), []
    ids = [effort.detectors.ids for effort in efforts]
    for effort, table in zip(efforts, tables, strict=True):
        detectors = effort.detectors
        if detectors.searched or ids.count(detectors.ids) < 2 or len(table) < 10:
            continue
        used = detectors.xy[table["detector"]]
        low, high = used.min(axis=0), used.max(axis=0)
        inside = ((detectors.xy >= low) & (detectors.xy <= high)).all(axis=1)
        weight = detectors.effort(effort.occasions).sum(axis=1)
        share, animals = weight[inside].sum() / weight.sum(), table["animal"].nunique()
        others = (t for t, own in zip(tables, ids, strict=True) if own == detectors.ids)
        # Four of the animals set the edges of the box, so they say nothing about its size.
        unlikely = share <= 0.75 and animals**2 * share ** (animals - 4) < 0.02
        if unlikely and any((~inside[other["detector"]]).any() for other in others):
            confined.append(effort.name)
    if confined:
        what = found.options.kind.detector
        warn(
            f"In session {listed(confined, 6)}, every detection was in one part of the array, and "
            f"none was at the {what}s that caught animals in other sessions. If those {what}s were "
            f"not set in this session, its density is much too low. Give the table of {what}s a "
            f"column of sessions, or give each session its own {what}s, in a dict.",
            Harm.SEVERE,
        )


def without_filtered_detectors(found: Detections, efforts: Sequence[Effort]) -> Sequence[Effort]:
    """Take out the detectors whose records `keep=` left out because of where they were made.

    That is possible if the filter is on the detectors' names. Any other such filter gets a warning.
    """
    sheet, keep = found.sheet, found.options.keep
    role = next((r for r in ("detector", "station") if r in sheet.head.roles), "")
    for heading, index in keep.columns(sheet.head.header) if role else ():
        if sheet.head.parts(role) == [index] and not any(e.clock for e in efforts):
            efforts = [
                _only(e, keep.passes(heading, categorical(e.detectors.ids))) for e in efforts
            ]
            continue
        passed, names = keep.passes(heading, sheet.columns[index]), sheet[role]
        kept, lost = (
            set(names[found.surveyed & (passed == side)].unique()) for side in (True, False)
        )
        still_set = lost & {name for effort in efforts for name in effort.detectors.ids}
        shared = len(kept) * len(lost) / max(len(kept | lost), 1)  # As expected by chance.
        if still_set and not kept & lost and shared > 5 and (~passed).sum() > 2 * len(lost):
            what = found.options.kind.detector
            warn(
                f"keep= left out every record from {what} {listed(sorted(still_set), 4)}, because "
                f"of {heading!r}, but their effort still counts, which makes density too low. Add "
                f"that column to the table of {what}s, so that keep= can leave them out too.",
                Harm.SEVERE,
            )
    return efforts


def _only(effort: Effort, kept: BoolArray) -> Effort:
    if kept.all():
        return effort
    return replace(effort, detectors=effort.detectors.subset(np.flatnonzero(kept)))
