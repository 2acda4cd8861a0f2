"""Making an occasion of each check of a session, including checks at which nothing was caught."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.common.limits import MAX_OCCASIONS, within_limit
from secr_widgets.engine.common.validation import InputError, choice, integer
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.labels import label_of
from secr_widgets.io.surveys.matching import by_alias
from secr_widgets.io.tables import dates
from secr_widgets.io.tables.dates import DAY, date_text
from secr_widgets.io.tables.log import note, warn

Occasions: TypeAlias = int | Sequence[Any] | Mapping[str, int | Sequence[Any]]
LONG_GAP = 7 * DAY
"""A shorter gap between two checks is more likely to be nights on which nothing was caught."""


class Timeline:
    """Turns a day and the name of a check into one time, in seconds, that sorts the checks."""

    def __init__(self, names: list[str], counting: bool) -> None:
        self.names, self.counting = names, counting

    def time(self, day: Any, check: Any) -> FloatArray:
        """A check is timed by its place in the order of the names, in seconds after midnight."""
        order = pd.Categorical(np.asarray(check, dtype=object), self.names).codes
        return np.asarray(day + np.maximum(order, 0), dtype=float)

    def label(self, time: float) -> str:
        """A check in words, such as 2024-03-31 AM."""
        day = f"day {time // DAY:.0f}" if self.counting else date_text(time)
        return f"{day} {self.names[int(time % DAY)]}".strip()

    def covariates(self, times: FloatArray) -> pd.DataFrame:
        """The date and the check of each occasion."""
        table = {} if self.counting else {"date": [date_text(time) for time in times]}
        checks = [self.names[int(time % DAY)] for time in times]
        return pd.DataFrame(table | ({"check": checks} if any(self.names) else {}))

    def skipped(self, times: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The checks that the usual rhythm would have between these; and any long pauses."""
        days = np.unique(times // DAY * DAY)
        steps = np.diff(days)
        usual = np.sort(steps)[(len(steps) - 1) // 2] if len(steps) else DAY
        usual = usual if len(steps) > 2 and (steps == usual).sum() > 1 else DAY
        long = steps >= max(LONG_GAP, 3 * usual)
        gaps = [
            np.arange(day + usual, day + step - usual / 2, usual)
            for day, step in zip(days[:-1][~long], steps[~long], strict=True)
        ]
        names, uses = np.unique(times % DAY, return_counts=True)
        daily = names[uses >= len(days) / 2] if (uses >= len(days) / 2).any() else names[:1]
        every = (np.concatenate([days, *gaps])[:, None] + daily).ravel()
        if len(names) > 1 and not (uses > 1).any():  # The checks are numbered right through.
            every = every[~np.isin(every // DAY * DAY, days)]
        missing = np.setdiff1d(every[(every > times[0]) & (every < times[-1])], times)
        return missing, np.column_stack([days[:-1] + DAY, days[1:] - 1])[long]

    def listed_times(
        self, given: Sequence[Any], seen: FloatArray, dayfirst: bool | None
    ) -> FloatArray:
        """The checks of a list of dates. A date alone stands for all the checks of that day."""
        times = []
        for text in (label_of(item).removesuffix(" 00:00:00") for item in given):
            date, _, check = text.rpartition(" ")
            names = [name for name in self.names if name and name.lower() == check.lower()]
            date = date if names else text
            day = (
                float(date) * DAY
                if date.isdecimal() and self.counting
                else dates.days_of([date], dayfirst)[0]
            )
            if np.isnan(day):
                raise InputError(f"occasions must list dates, such as '2024-03-31'; got {text!r}.")
            times += list(self.time(day // DAY * DAY, names or self.names))
        return np.unique(times) if times else seen


def stated_occasions(
    given: Occasions | None, sessions: Mapping[str, Sequence[str]]
) -> dict[str, Any]:
    """The argument `occasions`, for each session that it speaks of."""
    if not isinstance(given, Mapping):
        return {} if given is None else dict.fromkeys(sessions, given)
    known = list(dict.fromkeys(alias for aliases in sessions.values() for alias in aliases))
    named = {choice("A session in occasions", str(key), known): own for key, own in given.items()}
    return {name: named[key] for name, key in by_alias(sessions, named).items()}


def completed(
    session: str, seen: FloatArray, stated: Any, timeline: Timeline, dayfirst: bool | None
) -> FloatArray:
    """The times of a session's checks, once those that only `occasions=` shows are added."""
    if isinstance(stated, Real) or not pd.api.types.is_list_like(stated):
        more = integer("occasions", stated, 1, MAX_OCCASIONS) - len(seen)
        if more < 0:
            raise InputError(
                f"Session {session!r} has {counted(len(seen), 'check')}, from "
                f"{timeline.label(seen[0])} to {timeline.label(seen[-1])}, but "
                f"occasions={stated}. Correct one or the other."
            )
        later = seen[-1] // DAY * DAY + DAY * np.arange(more + 1)[:, None] + np.unique(seen % DAY)
        added = np.concatenate([timeline.skipped(seen)[0], later[later > seen[-1]]])[:more]
    else:
        times = timeline.listed_times(list(stated), seen, dayfirst)
        if len(other := np.setdiff1d(seen, times)):
            raise InputError(
                f"Session {session!r} has rows for "
                f"{listed([timeline.label(t) for t in other], 4)}, which occasions= does not "
                "list. Add them to it, or correct the sheet."
            )
        added = np.setdiff1d(times, seen)
    if len(added):
        note(
            f"Session {session!r} was given {counted(len(added), 'check')} with no captures, as "
            f"occasions= asks: {listed([timeline.label(time) for time in added], 4)}."
        )
    return np.union1d(seen, added)


def warn_of_gaps(sessions: Mapping[str, FloatArray], timeline: Timeline) -> None:
    """Warn of checks that seem to be missing from these sessions, whose times are given."""
    gaps = [
        timeline.label(time) + f" in session {name!r}" * (name != "1")
        for name, times in sessions.items()
        for missing, pauses in [timeline.skipped(times)]
        for time in (() if len(pauses) else missing)  # A long pause has a warning of its own.
    ]
    if gaps:
        shown = ", ".join(gaps[:4]) + f" and {len(gaps) - 4:,} more" * (len(gaps) > 4)
        warn(
            f"There is a gap in the dates: the sheet has no row for {shown}. The traps were taken "
            "to be closed then. If they were open and caught nothing, g0 is too high. Say which "
            "it was by passing occasions=, with the number of checks or a list of their dates.",
            Harm.SLIGHT,
        )


def edges_of(times: FloatArray, session: str) -> FloatArray:
    """The boundaries of occasions that each hold one of these checks."""
    fix = "Name the column of sessions with columns={'session': ...}, or pass max_gap=."
    within_limit(f"checks in session {session!r}", len(times), MAX_OCCASIONS, fix)
    return np.append(times - 0.5, times[-1] + 0.5)
