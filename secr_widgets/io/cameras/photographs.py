"""The table of records: where and when each photograph was taken."""

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.records.detections import Detections, Status
from secr_widgets.io.tables import dates
from secr_widgets.io.tables.columns import Records
from secr_widgets.io.tables.dates import Moments
from secr_widgets.io.tables.sheets import Sheet, where

LINKS = ("deployment", "station", "camera")


def moments(found: Detections) -> tuple[Moments, Moments]:
    """The start and end of each row. Only the rows that still count need be readable."""
    sheet = found.sheet
    columns = [sheet[role] for role in ("date", "end") if role in sheet.head.roles]
    start, *end = dates.parse(columns, sheet.name, found.options.dayfirst)
    start = dates.with_times(start, sheet.get("time"))
    if (bad := found.kept & np.isnan(start.day)).any():
        at = int(bad.argmax())
        got = " ".join(str(c[at]) for c in (columns[0], sheet.get("time")) if c is not None)
        raise sheet.error(
            bad,
            f"expected a date and time, such as 2024-03-31 22:10; got {got[:40]!r}. Correct it, or "
            "delete the row.",
        )
    return start, end[0] if end else start


def link_between(sheet: Sheet, stations: Records) -> tuple[str, str]:
    """The roles of the two columns that tie a record to a row of the stations."""
    links = [(role, role) for role in LINKS]
    order = ("station", "camera", "deployment")
    links += [(ours, theirs) for ours in order for theirs in order]
    return next((a, b) for a, b in links if a in sheet.head.roles and b in stations.roles)


def leave_out_single_pictures(found: Detections, end: FloatArray) -> None:
    """Camtrap DP may list a sighting both as an event and picture by picture. The event counts."""
    if (level := found.sheet.get("level")) is None:
        return
    table = found.table
    event = where(level, lambda text: text.lower() == "event")[table.index]
    until = np.where(event, np.fmax(end[table.index], table["time"]), -np.inf)
    ordered = table.assign(single=~event, until=until).sort_values(["time", "single"])

    def covered(*keys: str) -> "pd.Series[bool]":
        latest = ordered.groupby(list(keys), observed=True)["until"].cummax()
        return ((latest >= ordered["time"]) & ordered["single"]).loc[table.index]

    within = covered("name")
    found.sheet.warn(
        table.index[within & ~covered("name", "animal")],
        "this picture names another animal than the event that it is part of. The event's "
        "identification was used, because rows for single pictures may be rival guesses. If two "
        "animals were there, give each its own event row.",
        Harm.SLIGHT,
    )
    found.leave_out(within.to_numpy(), Status.REPEAT)
