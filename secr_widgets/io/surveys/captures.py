"""A table of captures with occasion numbers, as the plain table of detections."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
import scipy

from secr_widgets.engine.common.arrays import BoolArray, FloatArray, IntArray
from secr_widgets.engine.common.limits import MAX_OCCASIONS
from secr_widgets.engine.common.validation import choice
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.io.records.checks import in_time_order
from secr_widgets.io.records.detections import Detections, Status
from secr_widgets.io.records.locations import ROUNDING
from secr_widgets.io.records.options import Options
from secr_widgets.io.tables.columns import LIKE_A_DATE, Dated
from secr_widgets.io.tables.forms import PERIOD, word
from secr_widgets.io.tables.log import note
from secr_widgets.io.tables.sheets import Sheet, groups_of, where
from secr_widgets.io.tables.tokens import NUMERIC

COUNT = r"counts?|(n|num|no|noof|numberof)?(detections|captures)|detected|captured|caught"
MAYBE_COUNT = r"n|num|number|freq|frequency|visits|(n|num|noof)?(photos|pictures|images|events)"
PASTED = 8
"""So many rows that come again in the same order are no coincidence."""


def refuse_dates(sheet: Sheet) -> None:
    """Raise if the column of occasions holds dates."""
    if len(sheet.head.parts("occasion")) == 1 and LIKE_A_DATE.fullmatch(str(sheet["occasion"][0])):
        raise Dated.at(sheet.where(np.array([0])))


def signed_occasions(sheet: Sheet, rows: BoolArray, dayfirst: bool | None) -> IntArray:
    """The occasion of these rows, from 1; negative where the animal was removed.

    Several columns, such as a date and a check, are numbered in order within each session.
    """
    signed = np.zeros(len(sheet), dtype=np.intp)
    if len(parts := sheet.head.parts("occasion")) > 1:
        order = pd.Series(in_time_order(sheet, parts, rows, dayfirst))[rows]
        session = sheet["session"].codes[rows] if "session" in sheet.head.roles else order * 0
        signed[rows] = order.groupby(session).rank("dense")
        note("The different dates and checks of each session were numbered in order, as occasions.")
        return signed
    column = sheet["occasion"]
    first = np.flatnonzero(rows)[groups_of(column.codes[rows])[1]]
    values = np.zeros(len(column.categories))
    values[column.codes[first]] = numbers = sheet.records(first).numbers("occasion")
    if (bad := (numbers % 1 != 0) | (numbers == 0) | (np.abs(numbers) > MAX_OCCASIONS)).any():
        raise sheet.error(
            first[bad][:1],
            f"the occasion must be a whole number from 1 to the limit of {MAX_OCCASIONS:,}; got "
            f"{column[first[bad][0]]}. Number occasions 1, 2, 3, not by date.",
        )
    signed[rows] = values[column.codes[rows]]
    return signed


def with_session_column(sheet: Sheet, declared: Collection[str]) -> Sheet:
    """Find sessions under another heading. `declared` are those that the detectors name."""
    head = sheet.head
    if "session" in head.roles or head.form.declines("session") or not head.header:
        return sheet
    for index in sheet.spare():
        column, timed = sheet.columns[index], re.fullmatch(PERIOD, word(head.heading(index)))
        kinds = set(column.categories)
        # Numbers such as 1 and 2 could be anything, so they need a likely heading or place.
        telling = timed or index == 0 or (not any(map(NUMERIC.fullmatch, kinds)) and len(kinds) > 1)
        plain = telling and kinds <= set(declared) and (len(kinds) > 1 or timed or kinds != {"1"})
        if timed and not plain and "" not in kinds and 1 < len(kinds) < max(len(sheet), 3):
            shared = [r for r in ("animal", "occasion", "detector") if _shared(sheet, r, column)]
            plain = {"occasion", "detector"} <= set(shared) and (index == 0 or "animal" in shared)
        if plain:
            note(f"The column {head.heading(index)!r} of {sheet.name} was read as the session.")
            return sheet.having(head.roles | {"session": index})
    return sheet


def _shared(sheet: Sheet, role: str, groups: pd.Categorical) -> bool:
    """Whether two groups have a value of that role in common, as repeated surveys would."""
    values = sheet[role if role in sheet.head.roles else "x"]
    return len(groups_of(values.codes, groups.codes)[1]) > len(values.categories)


def counts_in(found: Detections, adds_up: bool) -> FloatArray | None:
    """The number of detections in each row, where a column gives it. Rows of 0 are left out.

    Unless the detectors are of a type that `adds_up` detections, a row counts once at most.
    """
    sheet, head = found.sheet, found.sheet.head
    named = head.form.named("count", head.header)
    for index in named or ([] if head.form.declines("count") else found.unused()):
        heading, column = head.heading(index), sheet.columns[index]
        plain = named or re.fullmatch(COUNT, word(heading))
        if not (plain or re.fullmatch(MAYBE_COUNT, word(heading))):
            continue
        texts = [{"TRUE": "1", "FALSE": "0"}.get(t.upper(), t) for t in column.categories]
        figures = [float(t) if t.removesuffix(".0").isdecimal() else np.nan for t in texts]
        counts = np.where(found.kept, np.array(figures)[column.codes], 1)
        if not (whole := not np.isnan(counts).any()) and named:
            problem = f"{heading} must be a whole number of detections."
            raise sheet.error(np.flatnonzero(np.isnan(counts))[:1], problem)
        counts = np.minimum(np.nan_to_num(counts, nan=1), np.inf if adds_up else 1)
        if not named:
            if (counts == 1).all():
                continue
            taken = "was taken for" if plain and whole else "was not taken for"
            sheet.warn(
                counts != 1,
                f"the column {heading!r} {taken} the number of detections in each row. Settle "
                f"that with columns={{'count': {heading!r}}} or columns={{'count': None}}.",
            )
        if plain and whole:
            found.status[counts == 0] = Status.EMPTY
            found.sheet = sheet.having(head.roles | {"count": index})
            return np.asarray(counts)
    return None


def warn_of_pasted_rows(sheet: Sheet, kept: BoolArray) -> None:
    """Warn of rows that look pasted twice, which would count twice."""
    codes = groups_of(*(column.codes[kept] for column in sheet.columns.values()))[0]
    times, again = np.bincount(codes), np.zeros(len(codes), dtype=bool)
    if len(times) >= PASTED and np.gcd.reduce(times) > 1:
        again = pd.Series(codes).duplicated().to_numpy()
    elif len(codes) >= 2 * PASTED:
        runs = pd.DataFrame(np.lib.stride_tricks.sliding_window_view(codes, PASTED))
        varied = (np.diff(np.sort(runs.to_numpy())) > 0).sum(axis=1) >= PASTED - 3
        for start in np.flatnonzero(runs.duplicated().to_numpy() & varied):
            again[start : start + PASTED] = True
    sheet.warn(
        np.flatnonzero(kept)[again],
        "these rows repeat earlier ones, as if pasted twice, and each copy counts as a detection. "
        "If they are copies, delete them.",
    )


def with_places(
    found: Detections, session: pd.Categorical, layouts: Mapping[str, Detectors]
) -> Sheet:
    """The sheet, once it is known whether its columns give detector IDs or x and y."""
    sheet, options, rows = found.sheet, found.options, np.flatnonzero(found.kept)
    roles = sheet.head.roles
    fmt = options.fmt if options.fmt is None else choice("fmt", options.fmt, ("trapID", "XY"))
    placed = {role: at for role, at in roles.items() if role != "detector"}
    if not (headed := "x" in roles and "y" in roles):
        placed |= {"x": roles["detector"], "y": roles["detector"] + 1}
    as_xy = sheet.having(placed)
    if any(layout.searched for layout in layouts.values()):
        by_id = fmt == "trapID" or not where(as_xy["y"], bool)[rows].any()
        if by_id and not headed and len(rows):
            raise sheet.error(
                rows[:1],
                "a detection in a polygon or on a transect needs its x and y, not a detector ID: "
                "give session, animal, occasion, x and y.",
            )
        return sheet if headed else as_xy
    if fmt == "XY" or "detector" not in roles:
        return as_xy
    numeric = all(where(as_xy[axis], NUMERIC.fullmatch)[rows].all() for axis in "xy")
    if fmt or "x" in roles or not numeric or not len(rows):
        return sheet
    if options.space.stated and options.space.stated.is_geographic:
        ids = {name for layout in layouts.values() for name in layout.ids}
        return sheet if sheet["detector"][rows[0]] in ids else as_xy
    xy, known, near = places_in(as_xy, found.kept, options), 0, 0
    for name, layout in layouts.items():
        if len(own := rows[np.asarray(session[rows] == name)]):
            known += int(sheet["detector"][own].isin(layout.ids).sum())
            gaps = scipy.spatial.KDTree(layout.xy).query(xy[own])[0]
            near += int(np.sum(gaps <= max(options.tolerance, ROUNDING)))
    if known == near == len(rows) and not sheet.head.header:
        raise sheet.error(
            rows[:1],
            "columns 4 and 5 may be a detector and a covariate, or x and y. Pass fmt='trapID' or "
            "fmt='XY'.",
        )
    return as_xy if near > known else sheet


def places_in(sheet: Sheet, rows: BoolArray, options: Options) -> FloatArray:
    """The x and y of these rows, in metres. The other rows get NaN."""
    xy = np.full((len(sheet), 2), np.nan)
    if rows.any():
        place, first = groups_of(sheet["x"].codes[rows], sheet["y"].codes[rows])
        xy[rows] = sheet.records(np.flatnonzero(rows)[first]).xy(options.space)[place]
    return xy
