"""The rows of a table of stations, each of which is one camera's stay at one place."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd
import scipy

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.labels import near_twins
from secr_widgets.engine.data.projection import DEGREES, as_crs, transformed, utm_zone
from secr_widgets.io.cameras.forms import FAULT
from secr_widgets.io.records.effort_table import EffortTable, figures, timed_columns
from secr_widgets.io.records.options import Options
from secr_widgets.io.records.traits import TAGS, tags
from secr_widgets.io.records.zones import places_of
from secr_widgets.io.tables import dates
from secr_widgets.io.tables.cells import MISSING
from secr_widgets.io.tables.columns import Records, UnknownHeadings
from secr_widgets.io.tables.dates import DAY, Moments
from secr_widgets.io.tables.forms import word
from secr_widgets.io.tables.log import note, warn
from secr_widgets.io.tables.sheets import Sheet, categorical
from secr_widgets.io.tables.units import LATITUDE, LONGITUDE

SAME_PLACE = 100
"""In metres: how far apart two fixes of one station may be."""


class NoDeployments(UnknownHeadings):
    """The table of stations does not say when the cameras were out."""


class Deployments:
    """The rows of the table. `station` and `session` name those of each; `covariates` are text.

    `calendar` is the effort by date, if the table or `effort=` gives it: the edges of the days in
    seconds, and an array of (rows, days).
    """

    def __init__(
        self, records: Records, options: Options, effort: EffortTable | None, session: str | None
    ) -> None:
        self.options, self.space, self._effort = options, options.space, effort
        records, self.xy = places_of(records, self.space)
        self.records = records
        spare = {index: records.heading(index) for index in records.others()}
        for index in self._adopt_crs(spare):
            del spare[index]
        faults = self._fault_columns(spare)
        by, days = timed_columns(spare, options.dayfirst)
        days = days if by == "day" and not records.form.declines("effort") else {}
        roles = dict.fromkeys(days, "effort") | {
            at: "fault" for pair in faults for at in pair if at in spare
        }
        self.covariates = {
            name: texts
            for index, heading in spare.items()
            if heading and index not in roles
            for name, texts in _spread(heading, records.column(index)).items()
            if set(texts) - MISSING
        }
        self.names, self.station = self._stations()
        self.session = self._sessions(session)
        self.calendar = self._calendar(days)
        self._read_dates(faults)
        roles |= {
            i: "covariate" for i, n in spare.items() if n in self.covariates or word(n) in TAGS
        }
        records.note_roles(roles)

    def unused(self) -> dict[str, list[str]]:
        """The covariates that the user has not named in any argument."""
        named = [*self.options.headings, *(n for own in self.options.columns.values() for n in own)]
        return {n: v for n, v in self.covariates.items() if word(n) not in map(word, named)}

    def station_by(self, link: str) -> dict[str, str]:
        """The station of each name in the column with the role `link`."""
        return dict(zip(self.records.values(link), self.station, strict=True))

    def _adopt_crs(self, spare: dict[int, str]) -> list[int]:
        """Where there are degrees beside x and y, which win, see whether those are in UTM."""
        found = [
            [i for i, name in spare.items() if re.fullmatch(p, word(name))]
            for p in (LONGITUDE, LATITUDE)
        ]
        if not all(found):
            return []
        texts = [self.records.column(index) for index, *_ in found]
        degrees = np.column_stack(
            [pd.to_numeric(np.array(t, dtype=object), errors="coerce") for t in texts]
        )
        known = (np.abs(degrees) <= (180, 90)).all(axis=1)
        for east, north in ((0, 1), (0, -1), (-6, 1), (6, 1), (-6, -1), (6, -1)):
            if self.space.crs is None and known.any():
                zone = utm_zone(float(np.median(degrees[known, 0])) + east, north)
                gaps = np.hypot(
                    *(transformed(degrees[known].astype(float), DEGREES, zone) - self.xy[known]).T
                )
                self.space.crs = as_crs(zone) if np.median(gaps) < 30 else None
        return [index for index, *_ in found]

    def _fault_columns(self, spare: dict[int, str]) -> list[tuple[int, int]]:
        starts, ends = (
            self.records.form.named(r, self.records.header) for r in ("fault_from", "fault_to")
        )
        # A camera that failed for good has no end to its fault, which then lasts until retrieval.
        ends = ends or [self.records.width] * len(starts)
        if len(starts) != len(ends):
            raise InputError(
                "columns must name as many columns for 'fault_to' as for 'fault_from'."
            )
        pairs = {f"named {a}": {False: a, True: b} for a, b in zip(starts, ends, strict=True)}
        for index, heading in spare.items():
            if index not in (*starts, *ends) and (match := re.fullmatch(FAULT, word(heading))):
                pairs.setdefault(match[1] + match[3], {})[match[2] in ("to", "end")] = index
        if lone := [index for pair in pairs.values() if len(pair) < 2 for index in pair.values()]:
            heading = self.records.heading(lone[0])
            problem = f"{heading!r} needs a partner, as Problem1_from has Problem1_to."
            raise self.records.table.error(self.records.rows[0], problem)
        return [(pair[False], pair[True]) for pair in pairs.values()]

    def _calendar(self, days: dict[int, float]) -> tuple[FloatArray, FloatArray] | None:
        if self._effort and self._effort.by == "day":
            starts, amounts = self._effort.matrix(list(dict.fromkeys(self.names)))
            amounts = amounts[pd.factorize(self.names)[0]]
        elif days:
            sheet, order = Sheet.of(self.records), sorted(days, key=days.__getitem__)
            starts = np.array([days[index] for index in order])
            amounts = np.column_stack([figures(sheet, index, 0) for index in order])
            note(
                f"The columns of {sheet.name} that are headed by dates were read as the effort. If "
                "they hold something else, pass columns={'effort': None}."
            )
        else:
            return None
        # Evenly spaced dates, such as one a week, each stand for the time until the next.
        steps = np.unique(np.diff(starts))
        step = steps[0] if len(steps) == 1 and len(starts) > 2 else DAY
        edges = np.union1d(starts, starts + step)
        every = np.zeros((len(amounts), len(edges) - 1))
        np.maximum.at(every.T, np.searchsorted(edges, starts), amounts.T)
        return edges, every

    def _dates_from_calendar(self) -> None:
        records = self.records
        if self.calendar is None:
            message = (
                f"{records.table.name}: no column is headed 'retrieval' and 'setup', so it does "
                f"not say when each camera was out. The columns are {listed(records.header, 30)}. "
                "Say which hold those dates with columns={'setup': ..., 'retrieval': ...}, or "
                "give the effort by date with effort=. If these are live traps, use "
                "sw.read_trapping."
            )
            raise NoDeployments(message, records.form.kind, records.table.name, records.header)
        edges, on = self.calendar[0], self.calendar[1] > 0
        midnight, gap = np.zeros(len(on)), np.full(len(on), np.nan)
        last = np.where(on.any(axis=1), on.shape[1] - on[:, ::-1].argmax(axis=1), 0)
        self.setup = Moments(edges[on.argmax(axis=1)], midnight, gap)
        self.retrieval = Moments(edges[last], midnight, gap)

    def _read_dates(self, faults: list[tuple[int, int]]) -> None:
        records, table, dayfirst = self.records, self.records.table, self.options.dayfirst
        self.faults: list[tuple[Moments, Moments]] = []
        if not {"setup", "retrieval"} <= records.roles.keys():
            return self._dates_from_calendar()
        at = [records.roles["setup"], records.roles["retrieval"], *chain(*faults)]
        texts = [records.values("setup"), records.values("retrieval"), *map(records.column, at[2:])]
        found = dates.parse(list(map(categorical, texts)), table.name, dayfirst)
        for place, role in enumerate(("setup_time", "retrieval_time")):
            if role in records.roles:
                times = categorical(records.column(records.roles[role]))
                found[place] = dates.with_times(found[place], times)
        for place, (index, column, moments) in enumerate(zip(at, texts, found, strict=True)):
            blank = np.isin(column, list(MISSING)) & (place > 1)
            if those := records.rows_where(bad := np.isnan(moments.day) & ~blank):
                raise table.error(
                    those[0],
                    f"{records.heading(index)} must be a date, such as 2024-03-31; got "
                    f"{column[bad.argmax()][:40]!r}{table.also(those)}.",
                )
        if table.unit == "row":  # A spreadsheet or a DataFrame holds a bare date as midnight.
            for group in (slice(0, 2), slice(2, None)):
                if not any((moments.time > 0).any() for moments in found[group]):
                    found[group] = [replace(m, time=m.time * np.nan) for m in found[group]]
        self.setup, self.retrieval = found[:2]
        self.faults = list(zip(found[2::2], found[3::2], strict=True))

    def _stations(self) -> tuple[np.ndarray, np.ndarray]:
        """Each row's own name, and its station. Rows at one place share the first one's name."""
        records = self.records
        given = [
            records.values(r) for r in ("station", "camera", "deployment") if r in records.roles
        ]
        if "deployment" in records.roles:  # Camtrap DP's camera is a device, which moves about.
            named = [self.covariates.pop(n) for n in ["locationName"] if n in self.covariates]
            given = [*given[: "station" in records.roles], *named, records.text("deployment")]
        else:
            records.text("station" if "station" in records.roles else "camera")
        names = [next(filter(None, row)) for row in zip(*given, strict=True)]
        first: dict[int, str] = {}
        alias: dict[str, str] = {}
        for name, place in zip(names, _places(self.xy, self.options.tolerance), strict=True):
            alias.setdefault(name, alias.get(other := first.setdefault(place, name), other))
        if shared := [f"{name} = {other}" for name, other in alias.items() if name != other]:
            stated = "station" in records.roles and all(given[0]) and "session" not in records.roles
            tell = warn if stated and not self.options.tolerance else note
            tell(
                f"{records.table.name}: these are at one place, and so are one detector: "
                f"{listed(shared)}."
            )
        places = dict(zip(names, self.xy, strict=True))
        for twins in near_twins(dict.fromkeys(alias.values())):
            if np.hypot(*np.ptp([places[name] for name in twins], axis=0)) > SAME_PLACE:
                continue
            warn(
                f"{records.table.name}: the stations {listed(twins)} have nearly the same name, "
                "and are counted apart."
            )
        stations = [alias[name] for name in names]
        return np.array(names, dtype=object), np.array(stations, dtype=object)

    def _sessions(self, given: str | None) -> np.ndarray | None:
        records = self.records
        if given is not None:
            return np.full(len(records.rows), given, dtype=object)
        if "session" in records.roles:
            return np.array(records.text("session"), dtype=object)
        grouped = all(self.covariates.get("session", [""])) and not records.form.declines("session")
        return np.array(self.covariates.pop("session"), dtype=object) if grouped else None

    def stated_effort(self, longest: FloatArray, usual: FloatArray) -> FloatArray:
        """In days; NaN where none is stated. The dates allow `usual` to `longest` seconds."""
        records, table, sheet = self.records, self.records.table, Sheet.of(self.records)
        stated = np.full(len(records.rows), np.nan)
        if "effort" in records.roles:
            stated = figures(sheet, records.roles["effort"], np.nan)
        elif "days_off" in records.roles and self.calendar is None and not self.faults:
            lost = figures(sheet, records.roles["days_off"], 0)
            stated = np.where(lost > 0, np.maximum(usual / DAY - lost, 0), np.nan)
        if not np.isnan(stated).all():
            note(
                f"The effort that {table.name} states was spread evenly over each camera's dates.",
                "We spread each camera's stated days of effort evenly over its deployment.",
            )
        table.warn(
            records.rows_where(stated > 1.5 * longest / DAY + 1),
            "the stated effort was taken for days, but is far more than the dates allow.",
        )
        return stated


def _spread(heading: str, texts: list[str]) -> dict[str, list[str]]:
    return tags(texts) if word(heading) in TAGS else {heading: texts}


def _places(xy: FloatArray, tolerance: float) -> list[int]:
    """A number for each point, which it shares with those within `tolerance` metres of it."""
    distinct, which = np.unique(xy, axis=0, return_inverse=True)
    pairs = scipy.spatial.KDTree(distinct).query_pairs(tolerance, output_type="ndarray")
    links = scipy.sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(distinct),) * 2)
    return list(scipy.sparse.csgraph.connected_components(links)[1][which.ravel()])
