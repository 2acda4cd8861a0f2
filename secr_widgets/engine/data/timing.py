"""Rules of the data check for when the detectors worked, and for how long."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from secr_widgets.engine.common.display import counted
from secr_widgets.engine.data.findings import Finding
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.tracks import Tracks

EMPTY_RUN_P_VALUE = 1e-7
LONG_TRAPPING, LONG_CAMERAS, VERY_LONG = 60, 150, 270
"""Days. A session that is longer than the first two gets a note, and than the last a warning."""


def lone_detectors(tracks: Tracks) -> Iterator[Finding]:
    """Detectors that worked long before or long after all the rest."""
    session, usage = tracks.session, tracks.session.detectors.usage
    if usage is None or len(used := np.flatnonzero(usage.any(axis=1))) < 4:
        return
    on, few = usage[used] > 0, max(1, len(used) // 10)
    first, last = on.argmax(axis=1), session.occasions - 1 - on[:, ::-1].argmax(axis=1)
    begin, end = np.sort(first)[few], np.sort(last)[-1 - few]
    far = max(end - begin + 1, 10)
    if session.calendar:  # A wrong year must show even in a long survey.
        far = np.clip(far * session.calendar.days, 30, 300) / session.calendar.days
    early, late = begin - first >= far, last - end >= far
    rest = ~(early | late)
    for at in np.flatnonzero(~rest):
        name = session.detectors.ids[used[at]]
        yield Finding(
            "lone detector",
            name,
            f"Detector {name!r}{tracks.of} worked {_period(session, first[at], last[at])}, but the "
            f"rest worked only {_period(session, first[rest].min(), last[rest].max())}.",
            "Check the dates, and above all the year. If a detector is said to be working when it "
            "was not, detection seems lower than it was, which tends to make density too high. If "
            "the dates are right, shorten that deployment, since the population must be closed.",
            xy=session.detectors.xy[[used[at]]],
            about=(tracks.key(),),
        )


def _period(session: Session, first: int, last: int) -> str:
    """Such as 'from 2024-03-01 to 2024-05-30', or the occasions if there are no dates."""
    if calendar := session.calendar:
        days = np.array([first, last + 1]) * calendar.days
        spells = calendar.spells[:, 1:]
        within = spells[(spells >= days[0]) & (spells <= days[1])]
        ends = (within.min(), within.max()) if len(within) else days
        one, other = (calendar.start + pd.Timedelta(days=day) for day in ends)
        return f"from {one:%Y-%m-%d} to {other:%Y-%m-%d}"
    if (dates := _dates(session)) is not None:
        return f"from {dates[first]} to {dates[last]}"
    return f"from occasion {first + 1} to {last + 1}"


def _dates(session: Session) -> NDArray[np.datetime64] | None:
    """The date of each occasion of a trapping session."""
    dates = session.occasion_covariates.get("date")
    if dates is None or pd.api.types.is_numeric_dtype(dates):
        return None
    try:
        days = np.array([str(date)[:10] for date in dates], "datetime64[D]")
    except ValueError:
        return None
    return None if np.isnat(days).any() else days


def long_session(tracks: Tracks) -> Iterator[Finding]:
    """A dated session so long that its population is unlikely to have been closed."""
    session = tracks.session
    if session.calendar and len(spells := session.calendar.spells):
        days, long = round(np.ptp(spells[:, 1:])), LONG_CAMERAS
    elif (dates := _dates(session)) is not None:
        days = int(np.ptp(dates.astype(int))) + 1
        long = LONG_TRAPPING if session.detectors.exclusive else LONG_CAMERAS
    else:
        return
    if days > long:
        yield Finding(
            "long session",
            "",
            f"{f'Session {session.name!r}' if tracks.of else 'The survey'} lasted "
            f"{counted(days, 'day')}, {_period(session, 0, session.occasions - 1)}.",
            "The model assumes that no animal is born, dies, arrives or leaves within a session. "
            "If some did, density is too high. Look for signs of this with fit.closure_test(), and "
            "consider dividing the records into shorter sessions.",
            Harm.MODERATE if days > VERY_LONG else None,
            about=(tracks.key(),),
        )


def empty_runs(tracks: Tracks) -> Iterator[Finding]:
    """Runs of occasions on which nothing was detected, although the detectors were working."""
    session = tracks.session
    effort = np.concatenate([[0], np.cumsum(session.effort.sum(axis=0))])
    busy = np.concatenate(
        [[-1], np.flatnonzero(np.bincount(session.occasion)), [session.occasions]]
    )
    for at in np.flatnonzero(np.diff(busy) > 4) if session.n_animals and effort[-1] else ():
        first, stop = busy[at] + 1, busy[at + 1]
        share = (effort[stop] - effort[first]) / effort[-1]
        if (1 - share) ** session.n_detections * session.occasions < EMPTY_RUN_P_VALUE:
            yield Finding(
                "empty occasions",
                "",
                f"Nothing was detected on occasions {first + 1} to {stop}{tracks.of}, which are "
                f"{share:.0%} of the effort.",
                "If no detector was working then, g0 is too low: number the occasions from 1 with "
                "no gaps, or give the detectors' usage.",
                Harm.SLIGHT,
                about=(tracks.key(),),
            )
