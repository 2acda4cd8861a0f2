"""The argument `effort=`: a total for each detector, or its effort by occasion or by date."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from secr_widgets.engine.common import limits
from secr_widgets.engine.common.arrays import BoolArray, FloatArray, IntArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.io.records.options import Options
from secr_widgets.io.records.placing import match_names
from secr_widgets.io.tables import dates
from secr_widgets.io.tables.cells import MISSING, is_quantity, yes_or_no
from secr_widgets.io.tables.columns import UnknownHeadings
from secr_widgets.io.tables.forms import CAPTURES, CHECK, DATE, DETECTORS, SESSION, TRAP, Form
from secr_widgets.io.tables.log import note
from secr_widgets.io.tables.sheet_reading import read_sheet
from secr_widgets.io.tables.sheets import Sheet, categorical
from secr_widgets.io.tables.sources import load

EFFORT = Form(
    "effort",
    "a detector and its effort",
    {
        "detector": [*TRAP, "(site|point|transect|poly|polygon)?id|name|index|transect"],
        "session": [SESSION],
        "plot": [r"(plot|grid)(id|no|name|number|code)?"],
        "date": [DATE, r"(collect|collection|check|trap|trapping)date"],
        "check": CHECK,
        "occasion": CAPTURES.names["occasion"],
        "x": DETECTORS.names["x"],
        "y": DETECTORS.names["y"],
        "effort": [
            r"effort(days|nights|hours|k?m)?|usage|(trap|camera)(days|nights)|daysactive|activedays"
        ],
    },
    enough=[{"detector"}],
    order=["detector", "effort"],
    numeric=[],
    headed=True,
)
NUMBERED = re.compile(r"\D*?(\d{1,4})")


@dataclass(frozen=True)
class EffortTable:
    """`rows` has a `detector`, an `amount` and the `row` of the sheet that gave it.

    It has `day` (in seconds) or `occasion` (from 1) too, unless each amount is a total.
    """

    sheet: Sheet
    rows: pd.DataFrame

    @property
    def by(self) -> str | None:
        """The column that says when: "day" or "occasion". It is None for totals."""
        return next((name for name in ("day", "occasion") if name in self.rows), None)

    def of_session(self, names: Sequence[str]) -> "EffortTable":
        """The rows of the session that goes by any of these names; all, if it names none."""
        columns = [
            self.sheet[role] for role in ("plot", "session") if role in self.sheet.head.roles
        ]
        if not columns or list(names) == ["1"]:
            return self
        own = np.all([column.isin(list(names)) for column in columns], axis=0)[self.rows["row"]]
        if not own.any():
            raise InputError(
                f"{self.sheet.name} has no effort for session {names[0]!r}. Its sessions are "
                f"{listed(list(columns[-1].categories))}."
            )
        return replace(self, rows=self.rows[own])

    def matrix(self, ids: Sequence[str]) -> tuple[FloatArray, FloatArray]:
        """The days or occasions in order, and the effort as (detectors, days or occasions)."""
        names = pd.Categorical(self.rows["detector"])
        detector = match_names(names.categories, ids)[names.codes]
        if absent := [ids[at] for at in np.setdiff1d(np.arange(len(ids)), detector)]:
            raise InputError(
                f"{self.sheet.name} gives no effort for {listed(absent)}. Add a row for each, with "
                "0 if it never worked."
            )
        when = self.rows[self.by].to_numpy(dtype=float) if self.by else np.ones(len(self.rows))
        steps = np.unique(when) if self.by == "day" else np.arange(1.0, when.max() + 1)
        size = len(ids) * len(steps)
        limits.within_limit(
            f"detector-occasions in {self.sheet.name}", size, limits.MAX_DETECTOR_OCCASIONS
        )
        amounts, known = np.zeros((len(ids), len(steps))), detector >= 0
        cells = detector[known], np.searchsorted(steps, when[known])
        # Totals add up over a detector's rows, but a night that is listed twice counts once.
        (np.maximum if self.by else np.add).at(
            amounts, cells, self.rows["amount"].to_numpy()[known]
        )
        return steps, amounts

    def applied(self, detectors: Detectors, occasions: int) -> Detectors:
        """The detectors with this effort. A total is spread over so many `occasions`."""
        amounts = self.matrix(detectors.ids)[1]
        if self.by is None:
            usage = detectors.effort(
                occasions if detectors.usage is None else detectors.usage.shape[1]
            )
            totals = usage.sum(axis=1, keepdims=True)
            amounts = amounts * usage / np.where(totals > 0, totals, 1)
        return replace(detectors, usage=amounts)


def effort_sheet(options: Options, form: Form = EFFORT) -> Sheet | None:
    """The rows of the argument `effort=`, if it was given."""
    source = options.effort
    if source is None:
        return None
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame(list(source.items()), columns=["detector", "effort"])
    source = source if isinstance(source, pd.DataFrame) else load(source)
    form = form.choosing(options.columns)
    try:
        sheet = read_sheet(source, form, options.encoding, options.decimal, None)[0]
    except UnknownHeadings:  # The first column names the detectors, whatever its heading.
        form = replace(form, names={**form.names, "detector": [".*"]})
        sheet = read_sheet(source, form, options.encoding, options.decimal, None)[0]
    return sheet.without_blank("session", "plot")


def read_effort(options: Options, sheet: Sheet | None = None) -> EffortTable | None:
    """The table that the argument `effort=` gives, if there is one. It may be a `sheet` already."""
    if (sheet := effort_sheet(options) if sheet is None else sheet) is None:
        return None
    table = effort_in(sheet, options, required=True)
    how = {
        "day": "for each date",
        "occasion": "for each occasion",
        None: "as a total, which was spread evenly over the time for which it was working",
    }
    note(f"{sheet.name} gives each detector's effort {how[table.by]}.")
    return table


def effort_in(
    sheet: Sheet, options: Options, required: bool = False, day: FloatArray | None = None
) -> EffortTable:
    """The effort in a table that has a row for each detector, or for each detector and time.

    Unless the effort is `required`, a row with no figure counts as 1. `day` is the date of each
    row, if it has already been read.
    """
    head, wanted = sheet.head, np.ones(len(sheet), dtype=bool)
    used: dict[int, str] = {}
    for heading, index in options.keep.columns(head.header):
        passed = options.keep.apply(heading, sheet.columns[index], sheet.name, wanted)
        wanted, used[index] = wanted & passed, "keep="
    spare = [index for index in sheet.spare() if index not in used]
    names = sheet.joined(head.parts("detector") if "detector" in head.roles else [-1])
    rows = pd.DataFrame({"detector": names, "row": np.arange(len(sheet))})
    long = "date" in head.roles or "occasion" in head.roles
    by, steps = (
        ("", {}) if long else timed_columns({i: head.heading(i) for i in spare}, options.dayfirst)
    )
    if steps:
        amounts = [figures(sheet, index, 0) * wanted for index in steps]
        rows = rows.iloc[np.tile(np.arange(len(sheet)), len(steps))].assign(
            amount=np.concatenate(amounts), **{by: np.repeat(list(steps.values()), len(sheet))}
        )
        used |= dict.fromkeys(steps, "effort")
    else:
        column = _effort_column(sheet, spare, long) if required else head.roles.get("effort")
        used |= {} if column is None else {column: "effort"}
        rows["amount"] = wanted * (1.0 if column is None else figures(sheet, column, None))
        if "date" in head.roles:
            rows["day"] = dates_in(sheet, wanted, options.dayfirst).day if day is None else day
        elif long:
            rows["occasion"] = figures(sheet, head.roles["occasion"], None)
    if "occasion" in rows and not rows["occasion"].isin(range(1, limits.MAX_OCCASIONS + 1)).all():
        raise InputError(f"{sheet.name}: the occasions must be numbered 1, 2, 3 and so on.")
    head.note_roles(used)
    return EffortTable(sheet, rows.dropna().reset_index(drop=True))


def timed_columns(
    headings: Mapping[int, str], dayfirst: bool | None
) -> tuple[str, dict[int, float]]:
    """The columns that are headed by dates, with those dates; or else by occasion numbers."""
    texts = [re.sub(r"^[Xx](?=\d)", "", heading) for heading in headings.values()]
    days = dates.days_of(texts, dayfirst) // dates.DAY * dates.DAY if texts else np.zeros(0)
    if (dated := ~np.isnan(days)).any():
        # The headings are parsed again so that an unclear order of day and month is refused.
        dates.parse([categorical(np.array(texts, dtype=object)[dated])], "The headings", dayfirst)
        return "day", {i: float(day) for i, day in zip(headings, days, strict=True) if day == day}
    found = {i: NUMBERED.fullmatch(heading) for i, heading in headings.items()}
    numbers = {index: float(match[1]) for index, match in found.items() if match}
    in_order = sorted(numbers.values()) == list(range(1, len(numbers) + 1))
    return "occasion", numbers if in_order else {}


def dates_in(sheet: Sheet, needed: BoolArray, dayfirst: bool | None) -> dates.Moments:
    """The date and any time of each row. Only the `needed` rows must have one."""
    (moments,) = dates.parse([sheet["date"]], sheet.name, dayfirst)
    if (bad := needed & np.isnan(moments.day)).any():
        got = str(sheet["date"][bad.argmax()])
        raise sheet.error(
            bad,
            f"expected a date, such as 2024-03-31; got {got[:40]!r}. Correct it, or delete the "
            "row.",
        )
    return moments


def figures(sheet: Sheet, index: int, blank: float | None) -> FloatArray:
    """The effort in one column. A gap stands for `blank`, or is refused if that is None."""
    column, heading = sheet.columns[index], sheet.head.heading(index) or "the effort"
    first: IntArray = np.unique(column.codes, return_index=True)[1]
    values = np.zeros(len(column.categories))
    for at, row in zip(first, sheet.records(first).rows, strict=True):
        text = str(column[at])
        gap = text in MISSING and blank is not None
        if text not in MISSING and (said := yes_or_no(text)) is not None:
            text = str(int(said))
        values[column.codes[at]] = blank if gap else sheet.head.table.number(row, text, heading)
        if values[column.codes[at]] < 0:
            raise sheet.head.table.error(row, "effort cannot be negative.")
    return np.take(values, column.codes)


def _effort_column(sheet: Sheet, spare: list[int], optional: bool) -> int | None:
    """The column headed as effort, or else the only other column of numbers."""
    if "effort" in sheet.head.roles or sheet.head.form.declines("effort"):
        return sheet.head.roles.get("effort")
    numeric = [
        index
        for index in spare
        if any(sheet.columns[index].categories)
        and all(is_quantity(t) or yes_or_no(t) is not None for t in sheet.columns[index].categories)
    ]
    # In a row for each date, a number that hardly ever repeats is more likely to be a key.
    repeating = len(numeric) == 1 and len(sheet.columns[numeric[0]].categories) <= max(
        len(sheet) / 4, 3
    )
    if (len(numeric) == 1 and (repeating or not optional)) or (optional and not numeric):
        return next(iter(numeric), None)
    raise InputError(
        f"Which column of {sheet.name} gives the effort? Name it with columns={{'effort': ...}}, "
        "or pass columns={'effort': None} if each row counts as 1. "
        f"The columns are {listed(sheet.head.header, 30)}."
    )
