"""The date, the check and the session of each row of a trapping sheet."""

from dataclasses import replace

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.common.limits import MAX_OCCASIONS
from secr_widgets.io.records.checks import hour_of
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.effort_table import dates_in
from secr_widgets.io.tables import dates
from secr_widgets.io.tables.cells import MISSING
from secr_widgets.io.tables.dates import DAY
from secr_widgets.io.tables.forms import word
from secr_widgets.io.tables.log import note
from secr_widgets.io.tables.sheets import (
    SHEET,
    Sheet,
    categorical,
    filled_down,
    groups_of,
    translated,
    where,
)

TITLE = "title row"
BETWEEN_CHECKS = 4 * 3600
"""In seconds. Captures whose times are closer together than this belong to one check."""


def tidied(sheet: Sheet) -> Sheet:
    """The sheet with roles for the columns that their values reveal, and with ditto gaps filled."""
    sheet = _with_title_rows(sheet).without_blank("session", "plot", "check", "time")
    head, roles = sheet.head, dict(sheet.head.roles)
    if "session" in head.form.chosen and "plot" not in head.form.chosen:
        roles.pop("plot", None)
    words = {word(head.heading(index)): index for index in sheet.columns}
    if word(head.heading(roles["date"])) == "day" and {"year", "month"} <= words.keys():
        parts = tuple(head.heading(words[name]) for name in ("year", "month", "day"))
        form = head.form.choosing({**head.form.chosen, "date": parts})
        sheet = replace(sheet, head=(head := replace(head, form=form)))
    if "check" not in roles and not head.form.declines("check"):
        stated = [roles[role] for role in ("time", "session") if role in roles]
        for index in [*stated, *sheet.spare()]:
            names = [text for text in sheet.columns[index].categories if text]
            if 1 < len(names) < 9 and not np.isnan([*map(hour_of, names)]).any():
                roles = {r: at for r, at in roles.items() if at != index} | {"check": index}
                break
    sheet = sheet.having(roles)
    columns = dict(sheet.columns)
    for role in (role for role in ("plot", "session", "date", "check") if role in roles):
        for index in sheet.head.parts(role):
            columns[index] = _filled_down(sheet, index)
    if "check" in roles:
        mostly_blank = (
            len(sheet) and where(columns[roles["check"]], MISSING.__contains__).mean() > 0.5
        )
        if mostly_blank and "check" not in head.form.chosen:  # It marks rows for checking, perhaps.
            del roles["check"]
        else:
            columns[roles["check"]] = translated(columns[roles["check"]], _one_spelling)
    return replace(sheet.having(roles), columns=columns, _made={})


def _one_spelling(check: str) -> str:
    plain = check.replace(".", "").upper()
    return plain if plain in ("AM", "PM") else check.lower()


def _filled_down(sheet: Sheet, index: int) -> pd.Categorical:
    column = filled_down(sheet.columns[index])
    if count := int((column.codes != sheet.columns[index].codes).sum()):
        note(
            f"In {counted(count, 'row')} of {sheet.name}, {sheet.head.heading(index)!r} is blank, "
            "and was taken to be the same as in the row above."
        )
    return column


def _with_title_rows(sheet: Sheet) -> Sheet:
    """Make a column of the titles that stand in rows of their own, between blocks of captures."""
    first = sheet.columns[min(sheet.columns)]
    filled = [where(c, bool) for index, c in sheet.columns.items() if index != sheet.titles]
    if not (alone := filled[0] & (np.sum(filled, axis=0) == 1))[:-1].any():
        return sheet
    names = list(first[alone].unique())
    days = zip(names, dates.days_of(names), strict=True)
    words = [name for name, day in days if np.isnan(day) and not name.isdecimal()]
    alone &= np.asarray(first.isin(words))
    if not alone.any() or sheet.head.roles.get("plot") == min(sheet.columns):
        return sheet
    above = pd.Series(np.asarray(first)).where(alone).ffill().fillna("(none)")
    columns = {**sheet.columns, len(sheet.head.header): categorical(above.to_numpy())}
    head = replace(sheet.head, header=[*sheet.head.header, TITLE])
    named = {
        role: len(head.header) - 1 for role, own in head.form.chosen.items() if own == (TITLE,)
    }
    return replace(sheet, head=head.having(**named), columns=columns)


def days_of(sheet: Sheet, needed: BoolArray, dayfirst: bool | None) -> dates.Moments:
    """The date and any time of each row. The numbers 1, 2, 3 may stand for the dates."""
    column = sheet["date"]
    numbers = [int(t) if t.isdecimal() and len(t) < 5 else np.nan for t in column.categories]
    counting = np.array(numbers, dtype=float)[column.codes]
    if needed.any() and (counting[needed] <= MAX_OCCASIONS).all():
        return dates.Moments(counting * DAY, *np.full((2, len(sheet)), np.nan))
    return dates_in(sheet, needed, dayfirst)


def checks_of(
    found: Detections, moments: dates.Moments, session: np.ndarray
) -> tuple[FloatArray, pd.Categorical]:
    """The day and the name of each row's check. The name is empty if there is one check a day."""
    sheet = found.sheet
    if (named := sheet.get("check")) is not None:
        if (bad := found.kept & np.asarray(named == "")).any():
            raise sheet.error(bad, "the check is missing: add it, or delete the row.")
        return moments.day, named
    nameless = sheet.constant("")
    if sheet.head.form.declines("check"):
        return moments.day, nameless
    clock = dates.with_times(moments, sheet.get("time")).time
    timed = found.surveyed & np.isfinite(clock + moments.day)
    if (clock[timed] == 0).sum() > timed.sum() / 2:  # A spreadsheet holds a bare date as midnight.
        timed &= clock > 0
    rows = pd.DataFrame({"session": session, "at": moments.day + clock})[timed]
    rows = rows.sort_values(["session", "at"])
    starts = rows["session"].ne(rows["session"].shift()) | (rows["at"].diff() > BETWEEN_CHECKS)
    began = rows["at"].where(starts).ffill()
    checks = pd.DataFrame(
        {"session": rows["session"], "day": began // DAY, "pm": began % DAY >= DAY / 2}
    )[starts]
    # Times that are spread over the whole day are those of the captures, and not of the checks.
    if (rows["at"] - began).max() > DAY / 2:
        return moments.day, nameless
    day, names = moments.day.copy(), np.full(len(sheet), "", dtype=object)
    day[rows.index] = began // DAY * DAY  # A check that runs past midnight keeps its first date.
    if not checks.duplicated(["session", "day"]).any():
        return day, nameless
    hours, by_hour = (began % DAY // 3600).astype(int), checks.duplicated().any()
    names[rows.index] = (
        hours.map("{:02}:00".format) if by_hour else np.where(hours < 12, "AM", "PM")
    )
    if (bad := found.kept & ~timed).any():
        raise sheet.error(
            bad,
            "the time is missing or cannot be read, and the other rows show several checks a day. "
            "Add the time, or pass columns={'check': None} to make each date one occasion.",
        )
    note(f"Times more than {BETWEEN_CHECKS // 3600} hours apart were taken to be separate checks.")
    return day, categorical(names)


def session_parts(sheet: Sheet, day: FloatArray | None, shared_names: bool) -> dict[str, int]:
    """The columns that together name a row's session, each under the word that other tables use.

    A column that is only headed like a plot is used if the plots have `shared_names` for traps.
    """
    head, parts = sheet.head, dict[str, int]()
    if head.form.declines("session"):
        return {}
    for role in (role for role in ("plot", "session") if role in head.roles):
        if named := head.form.named(role, head.header):
            parts |= {word(head.heading(index)): index for index in named}
        elif role == "session" or shared_names:
            parts[role] = head.roles[role]
    added, settled = sheet.titles, {"plot", "session"} & head.form.chosen.keys()
    if added is not None and "plot" not in head.roles and day is not None:
        title, day = sheet.columns[added].codes[~np.isnan(day)], day[~np.isnan(day)]
        dated = len(groups_of(title, day)[1])
        # Sheets that each hold one date, or one check, are parts of one session.
        by_date = dated == len(set(title)) == len(np.unique(day)) > 1
        if shared_names and not by_date and "plot" not in settled and added not in parts.values():
            parts = {SHEET: added, **parts}
    return parts


def explain_sessions(sheet: Sheet, parts: dict[str, int], names: list[str]) -> None:
    """Say where the sessions came from."""
    if parts and len(names) > 1:
        source = [
            "the sheet" if k == SHEET else repr(sheet.head.heading(i)) for k, i in parts.items()
        ]
        note(
            f"There are {len(names):,} sessions, which are named by {' and '.join(source)}: "
            f"{listed(names, 4)}."
        )
