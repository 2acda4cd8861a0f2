"""Captures at a detector that was marked as off: refuse them, drop them, or switch it on."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.session import Session
from secr_widgets.io.tables.cells import Table
from secr_widgets.io.tables.tokens import Row

MOST_LISTED = 30


class CaughtWhenOff(InputError):
    """Every such capture, as a line of text each."""

    def __str__(self) -> str:
        more = [f"and {len(self.args) - MOST_LISTED:,} more."] * (len(self.args) > MOST_LISTED)
        them = "this capture" if len(self.args) == 1 else f"these {len(self.args):,} captures"
        advice = (
            f"Correct {them} or the usage. Or pass when_off='drop' to leave them out, or "
            "when_off='keep' to take the detectors as working then."
        )
        return "\n".join([*self.args[:MOST_LISTED], *more, advice])


def refusal(
    table: Table, rows: list[Row], detectors: Detectors, detector: IntArray, occasion: IntArray
) -> CaughtWhenOff:
    """The error for these rows, each of which was at that detector on that occasion."""
    cases: list[str] = []
    for row, k, s in zip(rows, detector.tolist(), occasion.tolist(), strict=True):
        name, near = detectors.ids[k], ""
        problem = f"detector {name!r} was off"
        if detectors.searched:
            problem = f"{detectors.detector.removesuffix('X')} {name!r} was not searched"
        elif len(cases) < MOST_LISTED and len(
            on := np.flatnonzero(np.asarray(detectors.usage)[:, s])
        ):
            gaps = np.hypot(*(detectors.xy[on] - detectors.xy[k]).T)
            near = f" The nearest that was on is {detectors.ids[on[gaps.argmin()]]!r}."
        cases.append(f"{table.where(row)}: {problem} on occasion {s + 1}.{near}")
    return CaughtWhenOff(*cases)


def switched_on(detectors: Detectors, detector: IntArray, occasion: IntArray) -> Detectors:
    """The detectors with their usual effort at each of these pairs of detector and occasion."""
    usage = np.array(detectors.usage)
    for k in np.unique(detector):
        usual = next((u[u > 0] for u in (usage[k], usage) if u.any()), np.ones(1))
        usage[k, occasion[detector == k]] = np.median(usual)
    return replace(detectors, usage=usage)


def all_or_refuse(builders: Iterable[Callable[[], Session]]) -> tuple[Session, ...]:
    """Build every session, so that one error can list the captures at fault in them all."""
    sessions, cases = [], []
    for build in builders:
        try:
            sessions.append(build())
        except CaughtWhenOff as error:
            cases += [*error.args]
    if cases:
        raise CaughtWhenOff(*cases)
    return tuple(sessions)
