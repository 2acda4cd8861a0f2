"""A table with a row for each trap and night, which gives the effort."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.records.effort_table import EffortTable, effort_in
from secr_widgets.io.records.options import Options
from secr_widgets.io.tables.cells import yes_or_no
from secr_widgets.io.tables.dates import DAY, date_text
from secr_widgets.io.tables.forms import word
from secr_widgets.io.tables.log import note, warn
from secr_widgets.io.tables.sheets import Sheet, groups_of, where
from secr_widgets.io.trapping.rows import days_of

NOT_SET = re.compile(
    r"(\d+ - )?(trap )?(not set|unset|not (used|opened|deployed)|locked( open| shut)?"
    r"|missing|stolen)",
    re.IGNORECASE,
)


def nights_in(sheet: Sheet, options: Options, required: bool = False) -> EffortTable:
    """The effort of each trap at each check. A row that says that the trap was not set has none."""
    head, roles = sheet.head, dict(sheet.head.roles)
    for index in sheet.spare() if "effort" not in roles else ():
        flags = all(
            text and yes_or_no(text) is not None for text in sheet.columns[index].categories
        )
        if flags and re.fullmatch("(trap)?(set|open|active|used)", word(head.heading(index))):
            roles["effort"] = index
    sheet = sheet.having(roles)
    every_row = np.ones(len(sheet), dtype=bool)
    day = days_of(sheet, every_row, options.dayfirst).day if "date" in roles else None
    table = effort_in(sheet, options, required, day)
    for index in sheet.spare() if table.by and "date" in roles else ():
        if (unset := where(sheet.columns[index], NOT_SET.fullmatch)).any():
            amount = np.where(unset[table.rows["row"]], 0, table.rows["amount"])
            table = replace(table, rows=table.rows.assign(amount=amount))
            count = counted(int(unset.sum()), "trap-night")
            note(
                f"{sheet.name}: {head.heading(index)!r} says that the trap was not set on {count}, "
                "which count as no effort.",
                f"We counted no effort for {count} on which the trap was not set.",
            )
    return table


def warn_of_status(table: EffortTable, caught: BoolArray, options: Options) -> None:
    """Warn of a column that may say which traps were not set. `caught` is for each of its rows."""
    sheet, rows = table.sheet, table.rows
    settled = any(options.keep.columns(sheet.head.header)) or (rows["amount"] != 1).any()
    named = {word(name) for names in options.columns.values() for name in names}
    for index in sheet.spare() if caught.any() and not settled else ():
        column, heading = sheet.columns[index][rows["row"].to_numpy()], sheet.head.heading(index)
        if not 1 < len(column.categories) <= 10 or word(heading) in named:
            continue
        # A habitat belongs to the trap and the weather to the night, but a status to neither.
        plot = [rows[key] for key in ("session",) if key in rows]
        groups = ([*plot, pd.Categorical(rows["detector"]).codes], [*plot, rows["day"]])
        if any(
            len(groups_of(*keys, column.codes)[1]) == len(groups_of(*keys)[1]) for keys in groups
        ):
            continue
        sizes, hits = np.bincount(column.codes), np.bincount(column.codes, caught)
        idle = (hits == 0) & ((1 - caught.mean()) ** sizes < 0.01)
        values = [text for text, own in zip(column.categories, idle, strict=False) if own]
        text = (
            f"{sheet.name}: every row was counted as a trap that was set, whatever the column "
            f"{heading!r} says."
        )
        fix = (
            "If some values mean that the trap was not set, list the others in "
            f"keep={{{heading!r}: [...]}}."
        )
        if values:
            warn(
                f"{text} Nothing was ever caught where it is {' or '.join(map(repr, values))}. "
                f"Counting traps that were not set makes g0 too low, and can bias density. {fix} "
                f"If all were set, pass columns={{'other': {heading!r}}}."
            )
        elif (hits == 0).any():
            note(f"{text} {fix}")


def share_out(
    own: pd.DataFrame, other: pd.DataFrame, common: list[str], source: str
) -> pd.DataFrame:
    """Give each row of `own` the sessions of `other` that it belongs to, going by their dates.

    The tables have the same columns for the `common` parts of a session's name. `other` has more.
    """
    spans = (
        other.groupby([*common, "session"], observed=True)["day"].agg(["min", "max"]).reset_index()
    )
    days = own[[*common, "day"]].drop_duplicates()
    pairs = days.merge(spans, on=common) if common else days.merge(spans, how="cross")
    pairs["away"] = np.maximum(pairs["min"] - pairs["day"], pairs["day"] - pairs["max"]).clip(0)
    nearest = pairs.sort_values("away").groupby([*common, "day"], observed=True)
    first, last, away = (nearest[c].transform("first").sort_index() for c in ("min", "max", "away"))
    # Sessions that overlap in time, as neighbouring plots do, share all their nights.
    pairs = pairs[(pairs["min"] <= last) & (pairs["max"] >= first) & (away < 7 * DAY)]
    shared = own.drop(columns="session", errors="ignore").merge(
        pairs[[*common, "day", "session"]], how="left"
    )
    if len(lost := shared[shared["session"].isna()]):
        raise InputError(
            f"{source} has rows for "
            f"{listed([date_text(day) for day in np.unique(lost['day'])], 4)}, but the other "
            "table has no session near those dates. Give both tables the same columns of plots "
            "and sessions, so that sessions in which nothing was caught count too."
        )
    return shared
