"""`read_trapping`: from a live-trapping sheet with dates to a survey."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.validation import choice, positive
from secr_widgets.engine.data.detectors import POINT_TYPES
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.records.assembly import assemble
from secr_widgets.io.records.keep import Keep, Values
from secr_widgets.io.records.options import TRAPPING, Options
from secr_widgets.io.records.selection import select
from secr_widgets.io.surveys.matching import DetectorSources
from secr_widgets.io.tables.forms import Chosen, Columns, chosen_columns
from secr_widgets.io.tables.log import open_log
from secr_widgets.io.tables.sheet_reading import read_sheet
from secr_widgets.io.tables.sources import Source
from secr_widgets.io.tables.units import Space
from secr_widgets.io.trapping.effort import efforts_of
from secr_widgets.io.trapping.forms import CAPTURES, ROLES
from secr_widgets.io.trapping.occasions import Occasions
from secr_widgets.io.trapping.rows import tidied
from secr_widgets.io.trapping.sessions import Sessions
from secr_widgets.io.trapping.traps import Traps


def read_trapping(
    captures: Source,
    traps: DetectorSources | None = None,
    detector: str | None = None,
    species: str | None = None,
    *,
    spacing: float | tuple[float, float] | None = None,
    occasions: Occasions | None = None,
    max_gap: float | None = None,
    keep: Values | None = None,
    removed: Values | None = None,
    effort: Source | Mapping[str, float] | None = None,
    columns: Columns | None = None,
    unknown_detectors: str = "refuse",
    when_off: str = "refuse",
    dayfirst: bool | None = None,
    crs: Any = None,
    units: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Survey:
    """Read a live-trapping sheet, in which each capture has a date and a trap.

    Each check of the traps becomes an occasion, and each plot becomes a session. The survey's
    import log, `survey.account`, says what became of every row.

    Parameters
    ----------
    captures : path, open file or DataFrame
        Each row has a date, a trap and a tag. It may also have a check (such as AM or PM) or a
        time, a plot, a session and a species. A workbook may have a sheet for each plot.
    traps : path, open file, DataFrame, Detectors, str, or dict by session, optional
        A table of the traps and their x and y, or a table with a row for each trap and night. With
        `spacing`, it may be the corners of the grid, such as "A1:J10", or be left out.
    detector : {"multi", "single", "proximity", "count"}, default "multi"
        The type of trap. A `Detectors` keeps its own type.
    species : str, optional
        The species to read, if the sheet holds several.
    spacing : float or pair of float, optional
        The distance between neighbouring traps, in metres, when names such as C5 give their places.
        The letter gives x and the number gives y. A pair gives the two directions separately.
    occasions : int, list of dates, or dict of either by session, optional
        All the checks, if nothing at all was written down at some of them.
    max_gap : float, optional
        A gap of more than this many days between two checks starts a new session.
    keep : dict, optional
        Use only the rows that have these values, as in `{"Age": "adult"}`. Each column is looked
        for in every table.
    removed : dict, optional
        The values that mark an animal's death or removal, as in `{"Fate": "D"}`. Words such as
        "dead" are understood without it.
    effort : path, open file, DataFrame or dict, optional
        A total for each trap, a table of traps by date or by occasion, or a list of the dates on
        which each plot was trapped.
    columns : dict, optional
        The heading of the column with each role, as in `{"session": ["Plot", "Month"]}`. A list of
        headings joins several columns into one, and None says that no column has the role.
    unknown_detectors : {"refuse", "drop"}, default "refuse"
        What to do with a row whose trap is not one of the known traps.
    when_off : {"refuse", "drop", "keep"}, default "refuse"
        What to do with a capture in a trap that was said not to be set.
    dayfirst : bool, optional
        Whether a date such as 03/04/2024 gives the day first.
    crs, units, encoding, decimal : str, optional
        As for `read_survey`.

    Returns
    -------
    Survey
        The covariates of each session's occasions are their `date` and any `check`.

    Examples
    --------
    >>> from io import StringIO
    >>> import secr_widgets as sw
    >>> sheet = StringIO("Date,Trap,Tag\\n2024-05-01,A1,17\\n2024-05-02,B2,17")
    >>> sw.read_trapping(sheet, "A1:C3", spacing=10).session()
    <Session '1': 1 animal, 2 detections, 2 occasions>
    """
    options = Options(
        kind=TRAPPING,
        detector=detector if detector is None else choice("detector", detector, POINT_TYPES),
        species=species,
        keep=Keep(keep),
        removed=Keep(removed, "removed"),
        effort=effort,
        columns=_with_occasion_split(chosen_columns(columns, ROLES)),
        when_off=when_off,
        unknown_detectors=unknown_detectors,
        space=Space(units, crs),
        dayfirst=dayfirst,
        encoding=encoding,
        decimal=decimal,
    )
    max_gap = max_gap if max_gap is None else positive("max_gap", max_gap)
    with open_log() as log:
        form = CAPTURES.choosing(options.columns)
        sheet, others = read_sheet(captures, form, encoding, decimal, options.headings)
        found = select(tidied(sheet), options)
        plots = (
            bool({"plot", "session"} & found.sheet.head.roles.keys()) or sheet.source is not None
        )
        sessions = Sessions(found, Traps(traps, others, spacing, options, plots), max_gap)
        rows = sessions.rows.reindex(np.arange(len(sheet)))
        found.fill(
            session=pd.Categorical(rows["session"]),
            time=rows["time"].to_numpy(),
            name=found.sheet["detector"],
        )
        found.table = found.table.sort_values("time", kind="stable")
        return assemble(found, efforts_of(sessions, occasions), log)


def _with_occasion_split(chosen: Chosen) -> Chosen:
    """An occasion that is named as a date and a check is those two roles."""
    parts = chosen.get("occasion", ())
    dated = 3 if len(parts) > 2 else 1  # A date may itself be a year, a month and a day.
    split = {role: own for role, own in (("date", parts[:dated]), ("check", parts[dated:])) if own}
    return split | {role: own for role, own in chosen.items() if role != "occasion"}
