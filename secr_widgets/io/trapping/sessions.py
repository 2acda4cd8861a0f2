"""The sessions of a trapping study, on which the captures and the trap-nights must agree."""

import numpy as np
import pandas as pd

from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.records.checks import check_order
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.tables.dates import DAY, date_text
from secr_widgets.io.tables.log import note
from secr_widgets.io.tables.sheets import SHEET, categorical, groups_of
from secr_widgets.io.trapping import occasions as checks
from secr_widgets.io.trapping.nights import share_out
from secr_widgets.io.trapping.rows import checks_of, days_of, session_parts
from secr_widgets.io.trapping.traps import Traps


class Sessions:
    """`rows` has the session, day and check of the captures' rows, and `nights` of the effort.

    `aliases` has the name of each session, followed by the parts of that name.
    """

    def __init__(self, found: Detections, traps: Traps, max_gap: float | None) -> None:
        self.found, self.traps, self.max_gap = found, traps, max_gap
        sheet, self.aliases = found.sheet, dict[str, list[str]]()
        moments = days_of(sheet, found.kept, found.options.dayfirst)
        shown = found.surveyed & ~np.isnan(moments.day)
        if not shown.any():
            raise InputError(f"{sheet.name} has no data: each row needs a date, a trap and a tag.")
        self.parts = session_parts(
            sheet, np.where(shown, moments.day, np.nan), traps.names_are_shared(sheet, shown)
        )
        self._settle_roles()
        plots = [sheet.columns[index].codes for index in self.parts.values()]
        day, check = checks_of(found, moments, groups_of(np.zeros(len(sheet)), *plots)[0])
        shown &= np.asarray(check != "") | (len(check.categories) == 1)
        for index in self.parts.values():
            if (blank := np.asarray(sheet.columns[index] == "") & found.kept).any():
                raise sheet.error(blank, f"{sheet.head.heading(index)} is missing: add it.")
            shown &= np.asarray(sheet.columns[index] != "")
        parts = {key: sheet.columns[index] for key, index in self.parts.items()}
        rows = pd.DataFrame({**parts, "day": day, "check": check, "name": sheet["detector"]})
        self.rows = rows[shown]
        self.nights = self._nights()
        self._name_sessions(max_gap)
        both = pd.concat([t[["day", "check"]] for t in self.tables]).astype({"check": object})
        both = both.drop_duplicates()
        names = categorical(both["check"].to_numpy())
        order = (
            pd.Series(check_order(names, both["day"].to_numpy())).groupby(np.asarray(names)).first()
        )
        counting = bool(
            np.nanmax(np.abs(day[shown])) < 10_000 * DAY
            and str(sheet["date"][shown.argmax()]).isdecimal()
        )
        self.timeline = checks.Timeline(list(order.sort_values().index), counting)
        for table in self.tables:
            table["time"] = self.timeline.time(table["day"].to_numpy(), table["check"])

    @property
    def tables(self) -> list[pd.DataFrame]:
        """The rows of the captures, and any of the trap-nights."""
        return [self.rows, *([] if self.nights is None else [self.nights])]

    def _settle_roles(self) -> None:
        """A column of plots that does not name the sessions is just another column."""
        found, roles = self.found, self.found.sheet.head.roles
        idle = [
            r for r in ("plot", "session") if r in roles and roles[r] not in self.parts.values()
        ]
        found.sheet = found.sheet.having({r: at for r, at in roles.items() if r not in idle})
        found.used |= dict.fromkeys(self.parts.values(), "session")

    def _nights(self) -> pd.DataFrame | None:
        """The effort by trap and check, with the parts of the session's name that it gives."""
        if (table := self.traps.nights) is None:
            return None
        sheet, rows = table.sheet, table.rows["row"].to_numpy()
        own = session_parts(sheet, None, bool(self.parts) or "plot" in sheet.head.form.chosen)
        if sheet.titles is not None and SHEET in self.parts and not own:
            own = {SHEET: sheet.titles}
        # Two tables may head the same thing differently. Then its values show which it is.
        for key, index in list(own.items()):
            values = set(sheet.columns[index].categories)
            alike = (k for k in self.parts if k not in own and values & set(self.rows[k].unique()))
            own[key if key in self.parts else next(alike, key)] = own.pop(key)
        nights = table.rows.assign(
            **{key: sheet.columns[index][rows] for key, index in own.items()}
        )
        self._night_parts = list(own)
        check = sheet.get("check")
        if check is not None and any(self.rows["check"].unique()):
            nights["check"] = check[rows]
        else:  # A night's effort then holds for each check of that date.
            days = self.rows[["day", "check"]].drop_duplicates().astype({"check": object})
            usual = pd.DataFrame({"check": days["check"].unique()})
            unseen = nights[["day"]].drop_duplicates()[lambda t: ~t["day"].isin(days["day"])]
            nights = nights.merge(pd.concat([days, unseen.merge(usual, how="cross")]), on="day")
        filtered = nights.groupby([*own, "day"], observed=True)["amount"].transform("max") == 0
        caught = nights["day"].isin(self.rows["day"]) & (self.found.options.when_off != "drop")
        unused = filtered & ~caught
        if own:
            unused |= nights.groupby(list(own), observed=True)["amount"].transform("max") == 0
        return nights[~unused].reset_index(drop=True)

    def _name_sessions(self, max_gap: float | None) -> None:
        own, theirs = list(self.parts), [] if self.nights is None else self._night_parts
        common = [key for key in own if key in theirs]
        for table in self.tables:
            table[common] = table[common].astype(object)
        if self.nights is None or set(own) >= set(theirs):
            self.rows["session"] = self._names(self.rows, own)
        if self.nights is not None and set(own) <= set(theirs):
            self.nights["session"] = self._names(
                self.nights, [*own, *(k for k in theirs if k not in own)]
            )
        if self.nights is not None and set(own) != set(theirs):
            self._share(own, theirs, common)
        if max_gap is not None:
            self._split(max_gap)

    def _share(self, own: list[str], theirs: list[str], common: list[str]) -> None:
        """Give sessions to the rows of the table that has only some of the parts of their names."""
        assert self.nights is not None and self.traps.nights
        source = self.traps.nights.sheet.name
        if set(own) > set(theirs):
            self.nights = share_out(self.nights, self.rows, common, source)
            return
        sheet = self.found.sheet
        rows = None
        if set(own) < set(theirs):
            rows = share_out(self.rows.reset_index(names="at"), self.nights, common, sheet.name)
        if rows is not None and rows["at"].duplicated().any():  # The trap's name may settle it.
            set_in = set(zip(self.nights["session"], self.nights["detector"], strict=True))
            rows = rows[
                [pair in set_in for pair in zip(rows["session"], rows["name"], strict=True)]
            ]
        if rows is None or len(rows) != len(self.rows) or rows["at"].duplicated().any():
            raise InputError(
                f"The sessions of {source} cannot be matched with the rows of {sheet.name}. Give "
                "both tables the same columns, and name them with columns={'session': [...]}."
            )
        self.rows = rows.set_index("at")

    def _names(self, table: pd.DataFrame, keys: list[str]) -> pd.Categorical:
        group, first = groups_of(
            np.zeros(len(table)), *(pd.Categorical(table[key]).codes for key in keys)
        )
        parts = [list(values) or ["1"] for values in table[keys].iloc[first].to_numpy()]
        self.aliases |= {" ".join(own): list(dict.fromkeys([" ".join(own), *own])) for own in parts}
        return categorical([" ".join(own) for own in parts])[group]

    def _split(self, max_gap: float) -> None:
        """Start a new session after each long gap, and add its first date to its name."""
        days = pd.concat([t[["session", "day"]].astype({"session": object}) for t in self.tables])
        days = days.drop_duplicates().sort_values(["session", "day"])
        starts = ~(days.groupby("session")["day"].diff() <= max_gap * DAY)
        if starts.sum() == days["session"].nunique():
            return
        first = days["day"].where(starts).ffill().map(date_text)
        days["named"] = first if set(self.aliases) == {"1"} else days["session"] + " " + first
        self.aliases = {
            n: [n, *self.aliases[old]] for old, n in days[["session", "named"]].to_numpy()
        }
        for table in self.tables:
            keys = table[["session", "day"]].astype({"session": object})
            table["session"] = keys.merge(days, how="left")["named"].to_numpy()
        note(
            f"A gap of more than {max_gap:g} days started a new session, as max_gap= asks.",
            f"We started a new session after each gap of more than {max_gap:g} days.",
        )

    def blank_sheets(self) -> list[str]:
        """The plots whose sheets have a header and no rows."""
        if list(self.parts) != [SHEET]:
            return []
        counts = self.found.sheet.columns[self.parts[SHEET]].value_counts()
        return list(counts.index[counts == 0])
