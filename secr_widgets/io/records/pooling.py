"""Signs that several sessions or plots have been read as one session."""

import re
from collections.abc import Sequence

import pandas as pd

from secr_widgets.engine.common.display import listed
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.effort import Effort
from secr_widgets.io.records.options import CAMERAS, NUMBERED, TRAPPING
from secr_widgets.io.records.patterns import Pattern
from secr_widgets.io.tables.cells import is_quantity
from secr_widgets.io.tables.dates import DAY, date_text
from secr_widgets.io.tables.forms import PERIOD, word
from secr_widgets.io.tables.log import warn
from secr_widgets.io.tables.sheets import SHEET

PLACE = r"(site|grid|plot|area|array|block|region|study|studyarea|studysite|reserve)(id|no|name)?"
LONGEST_PAUSE = {CAMERAS: 60 * DAY, TRAPPING: 0, NUMBERED: 0}
"""After a longer pause, one session may really be two. A trapping sheet has only long pauses."""
SYMPTOMS = ("pooled plots", "reused names", "long move", "long session", "empty occasions")
"""What the data check finds in pooled sessions, and need not report a second time."""
SHORTEST_PAUSE = 4 * DAY
"""A shorter pause, such as a weekend, does not suggest that a column gives the session."""


def warn_of_pooling(found: Detections, efforts: Sequence[Effort], columns: list[Pattern]) -> bool:
    """Give one warning if sessions seem to have been pooled, and say whether they do."""
    head, kind = found.sheet.head, found.options.kind
    if kind is NUMBERED and head.form.declines("session"):
        return False
    likely = [column for column in columns if _may_be_session(found, efforts, column)]
    # A column with more levels divides the records more finely, and usually includes the others.
    likely.sort(key=lambda column: -len(column.levels))
    checks = [column for column in likely if kind is TRAPPING and _may_be_check(column)]
    if likely and checks == likely:
        heading = checks[-1].heading
        warn(
            f"{head.table.name}: the same trap has captures under different values of {heading!r} "
            f"({listed(checks[-1].levels, 4)}) on one date, so this column may give the check. "
            "Checks that are read as one occasion lose their recaptures. Pass "
            f"columns={{'check': {heading!r}}}, or columns={{'session': {heading!r}}} if it gives "
            f"the plot. If it gives neither, pass columns={{'other': {heading!r}}}."
        )
        return True
    values = {column.heading: f" ({listed(column.levels, 3)})" for column in likely}
    values |= {
        name: " of the stations"
        for effort in efforts
        for name in effort.dividers
        if name not in values
    }
    pauses: list[tuple[str, float, float]] = [
        (e.name, p[0], p[1]) for e in efforts for p in e.pauses if p[1] - p[0] > LONGEST_PAUSE[kind]
    ]
    if values:
        _warn_of_columns(found, likely, values)
    elif pauses:
        name, start, end = max(pauses, key=lambda pause: pause[2] - pause[1])
        more = f" There are {len(pauses):,} such gaps." * (len(pauses) > 1)
        fix = (
            "Check the dates, or give the stations a column of sessions."
            if kind is CAMERAS
            else "Name the column of sessions with columns={'session': ...}, or pass max_gap=, the "
            "number of days after which a gap starts a new session."
        )
        warn(
            f"No {'camera' if kind is CAMERAS else 'trap'} was working from {date_text(start)} to "
            f"{date_text(end)}, but all of session {name!r} was taken for one closed population."
            f"{more} Animals that came or went in between make density too high. {fix}",
            Harm.SEVERE,
            SYMPTOMS,
        )
    return bool(values)


def _warn_of_columns(found: Detections, likely: list[Pattern], values: dict[str, str]) -> None:
    """`values` has some words about each column that may give the session, the likeliest first."""
    sheet, head = found.sheet, found.sheet.head
    heading, *others = values
    roles = [role for role in ("plot", "session") if role in head.roles]
    parts = [head.heading(index) for role in roles for index in head.parts(role)]
    parts = [*parts, heading] if all(parts) else [heading]
    levels = pd.DataFrame({column.heading: column.rows["level"] for column in likely})
    # A plot and a season, for instance, make a session together.
    for name in (column.heading for column in likely[1:]):
        own = [part for part in parts if part in levels]
        if len(levels[[*own, name]].drop_duplicates()) >= 1.5 * len(levels[own].drop_duplicates()):
            parts.append(name)
    if sheet.titles is not None and heading == SHEET:
        start = f"The sheets{values[heading]} may be plots or sessions, but their"
    else:
        more = f", as may {listed(others, 4)}" * bool(others)
        start = (
            f"The column {heading!r}{values[heading]} may be the session or the plot{more}, but its"
        )
    first = likely[0] if likely and "species" not in found.used.values() else None
    worded = first and first.divides_animals and not any(map(is_quantity, first.levels))
    species = " If it gives the species, choose one with species=." * bool(
        worded and heading != SHEET
    )
    warn(
        f"{start} rows were read as one population. Pooling sessions or plots can make density "
        "several times too high. To keep them apart, pass "
        f"columns={{'session': {parts if parts[1:] else heading!r}}}.{species} If they are one "
        f"population, pass columns={{'other': {list(values) if others else heading!r}}}.",
        Harm.SEVERE,
        SYMPTOMS,
    )


def _may_be_session(found: Detections, efforts: Sequence[Effort], column: Pattern) -> bool:
    kind, rows = found.options.kind, column.rows
    if rows.groupby("session")["level"].nunique().max() < 2:
        return False
    if len(rows) >= 12 and len(rows) - rows["level"].value_counts().max() < 3:  # A typing error.
        return False
    headed = re.fullmatch(rf"{PERIOD}|{PLACE}|\w*session\w*|titlerow", word(column.heading))
    if column.is_trait and not headed:
        return False
    blocks = column.blocks("time")
    if blocks is not None:
        for session, last, following in blocks[["session", "last", "following"]].to_numpy():
            start, end = efforts[int(session)].pauses.T
            if ((start >= last - DAY) & (end <= following) & (end - start > SHORTEST_PAUSE)).any():
                # A column that changes between the pauses too, such as the day, is not the session.
                return len(blocks) <= 1.3 * sum(1 + len(effort.pauses) for effort in efforts)
    if not (column.mixed_within("detector") or (headed and kind is TRAPPING and column.overlaps)):
        return False
    if blocks is not None:
        return bool(headed and kind is NUMBERED) or (
            column.follows_animals and len(column.levels) <= rows["occasion"].nunique() / 2
        )
    if headed:
        return True
    lengths = rows.groupby(["session", "level"])["occasion"].nunique()
    if efforts[0].occasions > 1 and (lengths == 1).mean() > 0.8:  # It labels a day or a page.
        return False
    if not column.mixed_within("occasion") and kind is not CAMERAS:  # It describes the day.
        return False
    if column.divides_animals:
        # A measurement also divides the animals, but leaves only one or two in each level.
        animals = len(column.per_animal)
        measured = all(
            is_quantity(text) and not re.fullmatch(r"(19|20)\d\d", text) for text in column.levels
        )
        if len(column.levels) > max(animals / (3 if measured else 2), 0 if measured else 2):
            return False
        small = animals < 20 and kind is not CAMERAS and len(rows) >= 2 * len(column.levels)
        return (
            (small and column.one_run_each) or column.rows_are_grouped or column.names_are_grouped
        )
    if len(rows) < 6 * len(column.levels):
        return False
    enough = kind is not CAMERAS and column.is_simultaneous
    traps = efforts[0].detectors.exclusive  # An animal can be in only one trap on an occasion.
    if enough and (column.one_run_each or (traps and column.tells_apart("animal", "occasion"))):
        return True
    return column.mixed_within("detector", "occasion") and (
        column.names_are_reused or (enough and column.rows_are_grouped)
    )


def _may_be_check(column: Pattern) -> bool:
    """The same animals turn up in the same places under each value, and on the same dates."""
    same_animals = not (column.divides_animals or column.names_are_reused)
    return same_animals and len(column.levels) <= 4 and column.blocks("time") is None
