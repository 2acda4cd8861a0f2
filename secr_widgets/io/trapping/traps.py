"""The argument `traps` of `read_trapping`: where each session's traps were."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.io.records.effort_table import (
    EffortTable,
    effort_sheet,
    read_effort,
    timed_columns,
)
from secr_widgets.io.records.options import Options
from secr_widgets.io.surveys.detectors import build_layouts, read_layouts
from secr_widgets.io.surveys.matching import Matcher, Sessions
from secr_widgets.io.tables.cells import Table
from secr_widgets.io.tables.columns import has_header
from secr_widgets.io.tables.forms import DETECTORS
from secr_widgets.io.tables.log import note
from secr_widgets.io.tables.sheet_reading import read_sheet
from secr_widgets.io.tables.sheets import Sheet, groups_of
from secr_widgets.io.tables.sources import load
from secr_widgets.io.tables.units import check_scale
from secr_widgets.io.trapping import grids
from secr_widgets.io.trapping.forms import NIGHTS, VISITS
from secr_widgets.io.trapping.nights import nights_in
from secr_widgets.io.trapping.rows import tidied


class Traps:
    """`nights` is the effort by trap and date, if there is any. `totals` is any other effort.

    `plots` says whether the captures tell plots apart.
    """

    def __init__(
        self, given: object, others: list[Table], spacing: object, options: Options, plots: bool
    ) -> None:
        self._options, self._spacing = options, spacing
        self._detector = options.detector or "multi"
        self._listed: Sheet | None = None
        """A table that names the traps, and may not give their places."""
        self._placed: object = None
        self._ranged = False
        if isinstance(given, Mapping):
            given = {name: self._grid_of(own, spacing) for name, own in given.items()}
        given = self._grid_of(given, spacing)
        if hasattr(given, "read") or (
            isinstance(given, str | PathLike) and "{session}" not in str(given)
        ):
            given = load(given)
        self.nights: EffortTable | None = None
        self.totals: EffortTable | None = None
        if isinstance(given, Detectors | Mapping | list | tuple | str):
            self._placed = given
        elif given is not None:
            self._read(given)
        elif others:
            self._read_other_sheets(others)
        if (sheet := effort_sheet(options, VISITS)) is not None and "date" in sheet.head.roles:
            self.nights = nights_in(_with_traps(tidied(sheet), plots), options, required=True)
        elif (stated := read_effort(options, sheet)) and stated.by == "day":
            self.nights = stated
        else:
            self.totals = stated

    def _grid_of(self, given: object, spacing: object) -> object:
        """The grid between two corners, such as "A1:J10". Anything else is returned as it is."""
        if (
            not isinstance(given, str)
            or not grids.RANGE.fullmatch(given.strip())
            or Path(given).exists()
        ):
            return given
        self._spacing, self._ranged = None, True
        return grids.ranged_grid(given, grids.spacings(spacing, "A range"), self._detector)

    def _read_other_sheets(self, tables: list[Table]) -> None:
        """The captures' own workbook may have a sheet of traps, and a sheet of trap-nights."""
        columns = self._options.columns
        dated = replace(NIGHTS.choosing(columns), enough=[{"detector", "date"}])
        nights = [table for table in tables if has_header(table, dated)]
        if nights:
            self._read(nights)
        located = (table for table in tables if has_header(table, DETECTORS.choosing(columns)))
        self._placed = [table for table in located if table not in nights] or self._placed

    def _read(self, source: object) -> None:
        options, form = self._options, NIGHTS.choosing(self._options.columns)
        try:
            sheet, _ = read_sheet(source, form, options.encoding, options.decimal, options.headings)
        except InputError:  # Then it may be secr's text, a GPS file or a map.
            self._placed = source
            return
        roles, traps = sheet.head.roles, sheet["detector"]
        by, days = timed_columns(
            {i: sheet.head.heading(i) for i in sheet.spare()}, options.dayfirst
        )
        located = ("x" in roles and "y" in roles) or not len(sheet)
        # If a trap has only one row, with its place, then a date is only when it was put out.
        nightly = "date" in roles and not (located and len(traps) == len(traps.categories))
        if nightly or (by == "day" and days):
            self.nights = nights_in(tidied(sheet) if nightly else sheet, options)
            self._listed = self.nights.sheet
        elif located or self._spacing is None:
            self._placed = source
        else:
            self._listed = sheet
            sheet.head.note_roles({})

    def names_are_shared(self, sheet: Sheet, rows: np.ndarray) -> bool:
        """Whether the plots of the captures use the same names for their traps."""
        plot = sheet["plot"] if "plot" in sheet.head.roles else sheet.source
        one_table = not (self._placed is None or self._ranged or isinstance(self._placed, Mapping))
        if plot is None or not one_table:
            return True
        trap = sheet["detector"].codes[rows]
        return len(groups_of(trap, plot.codes[rows])[1]) > len(np.unique(trap))

    def layouts(
        self, sessions: Sessions, heading: str, used: list[str], nights: pd.DataFrame | None
    ) -> dict[str, Detectors]:
        """The traps of each session. `used` are the traps that the captures name."""
        options, listed_here = self._options, self._listed
        if self._placed is not None:
            if self._spacing is not None:
                note("The table of traps gives their places, so spacing= was not needed.")
            own = self._placed
            tables = isinstance(own, list) and isinstance(own[0], Table)
            matcher = Matcher(
                self if tables else own, lambda s: read_layouts(own if s is self else s, options)
            )
            matched = matcher.by_session(sessions, heading)
            found = build_layouts(matched, {}, dict.fromkeys(matched, 2), options)
            retyped = {
                d: replace(d, detector=options.detector or d.detector) for d in found.values()
            }
            return {name: retyped[layout] for name, layout in found.items()}
        if listed_here is None:
            spacing = grids.spacings(self._spacing, "The sheet of captures")
            return dict.fromkeys(sessions, grids.inferred_grid(used, spacing, self._detector))
        rows = {name: np.arange(len(listed_here)) for name in sessions}
        if nights is not None and self.nights and self.nights.sheet is listed_here:
            rows |= {
                str(name): own["row"].to_numpy()
                for name, own in nights.groupby("session", observed=True)
            }
        firsts = {
            name: at[groups_of(listed_here["detector"].codes[at])[1]] for name, at in rows.items()
        }
        if {"x", "y"} <= listed_here.head.roles.keys():
            return {name: self._located(listed_here, at) for name, at in firsts.items()}
        return self._on_grid(listed_here, firsts)

    def _located(self, sheet: Sheet, rows: np.ndarray) -> Detectors:
        records, space = sheet.records(rows), self._options.space
        traps = Detectors(
            records.xy(space), self._detector, tuple(sheet["detector"][rows]), crs=space.crs
        )
        if not space.settled(records.stated_units):
            check_scale(sheet.name, traps.xy, traps.spacing)
        return traps

    def _on_grid(self, sheet: Sheet, firsts: Mapping[str, np.ndarray]) -> dict[str, Detectors]:
        spacing, column = grids.spacings(self._spacing, sheet.name), sheet["detector"]
        built: dict[frozenset[str], tuple[Detectors, Sequence[str]]] = {}
        names = {session: frozenset(column[rows]) for session, rows in firsts.items()}
        for own in set(names.values()):
            built[own] = grids.named_grid(sorted(own), spacing, self._detector)
        if odd := sorted({name for _, lost in built.values() for name in lost}):
            rows = np.asarray(column.isin(odd))
            problem = f"the name {listed(odd)} does not give a place in the grid"
            if self._options.unknown_detectors == "refuse":
                raise sheet.error(
                    rows,
                    f"{problem}. Correct it, or pass unknown_detectors='drop' to leave it out.",
                )
            note(f"{sheet.where(rows)}: {problem}, so these rows were left out of the effort.")
        return {session: built[own][0] for session, own in names.items()}


def _with_traps(visits: Sheet, plots: bool) -> Sheet:
    """If a date has several rows, then some column must name their traps or lines."""
    roles = dict(visits.head.roles)
    if "detector" in roles or visits.head.form.declines("detector"):
        return visits
    if "plot" in roles and not plots:
        roles["detector"] = roles.pop("plot")
        return visits.having(roles)
    keys = [visits[role].codes for role in ("plot", "session", "date", "check") if role in roles]
    if len(groups_of(*keys)[1]) > len(visits) / 2:
        return visits
    choices = (
        i
        for i in visits.columns
        if i not in roles.values()
        and len(groups_of(*keys, visits.columns[i].codes)[1]) > 0.9 * len(visits)
    )
    index = next(choices, None)
    return visits if index is None else visits.having(roles | {"detector": index})
