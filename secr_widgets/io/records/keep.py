"""Arguments of the form {"Age": "adult"}, which pick out rows by their values."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.display import counted, joined, listed
from secr_widgets.engine.common.validation import InputError, suggestion
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.import_log import ImportLog
from secr_widgets.engine.data.labels import label_of
from secr_widgets.io.tables.cells import MISSING
from secr_widgets.io.tables.columns import Records
from secr_widgets.io.tables.forms import word
from secr_widgets.io.tables.log import note
from secr_widgets.io.tables.sheets import categorical, where

Values: TypeAlias = Mapping[str, Any]
"""For the heading of a column: one value, a list of values, or a function that tests its text."""


class Keep:
    """The values that are `wanted` in some columns, in whichever table has each column."""

    def __init__(self, given: Values | None = None, argument: str = "keep") -> None:
        if not isinstance(given, Mapping | None):
            raise InputError(
                f'{argument} must be a dict such as {{"Age": "adult"}}; got {given!r}.'
            )
        self.argument = argument
        self._tests = {str(name): test for name, test in (given or {}).items() if callable(test)}
        self.wanted = {
            str(name): [] if callable(values) else _texts(values)
            for name, values in (given or {}).items()
        }
        self._rejected: dict[str, list[str]] = {}
        self.detectors: set[str] = set()
        """The names in rows that were left out of a table of detectors."""
        self._met: set[str] = set()

    def columns(self, header: Sequence[str]) -> Iterator[tuple[str, int]]:
        """Each of the headings that is in this header, with its position."""
        words = [word(name) or name for name in header]
        for heading in self.wanted:
            if (word(heading) or heading) in words:
                yield heading, words.index(word(heading) or heading)

    def passes(self, heading: str, column: pd.Categorical) -> BoolArray:
        """Which rows have a wanted value. Capital letters make no difference."""
        wanted = set(map(_plain, self.wanted[heading]))
        return where(column, self._tests.get(heading) or (lambda text: _plain(text) in wanted))

    def matches(self, heading: str, column: pd.Categorical, table: str) -> BoolArray:
        """The same, once it is clear that the values which were asked for are in this table."""
        self._met.add(heading)
        found, wanted = self.passes(heading, column), set(map(_plain, self.wanted[heading]))
        if heading in self._tests:
            self._rejected[heading] = list(column[~found].unique())
            return found
        if len(column) and not found.any():
            present = list(column.value_counts().sort_values(ascending=False).index)
            raise InputError(
                f"{self.argument} asks for {listed(self.wanted[heading])} in the column "
                f"{heading!r}, but no row of {table} has that. Its values are {listed(present)}."
            )
        absent = wanted - set(map(_plain, column.categories))
        if absent := {text for text in self.wanted[heading] if _plain(text) in absent}:
            note(f"No row of {table} has {listed(sorted(absent))} in the column {heading!r}.")
        return found

    def rows(self, records: Records, naming: Collection[str] = ("detector",)) -> Records:
        """The wanted rows of a table of detectors, whose names have the roles in `naming`."""
        kept = np.ones(len(records.rows), dtype=bool)
        for heading, index in self.columns(records.header):
            kept &= self.apply(
                heading, categorical(records.column(index)), records.table.name, kept
            )
        if not kept.any():
            raise InputError(f"No row of {records.table.name} has all the values in keep=.")
        for role in set(naming) & set(records.roles):
            self.detectors |= set(np.array(records.values(role), dtype=object)[~kept])
        return replace(records, rows=records.rows_where(kept))

    def subset(self, detectors: Detectors) -> Detectors:
        """The detectors whose covariates have the wanted values."""
        for heading, index in self.columns(list(map(str, detectors.covariates))):
            column = categorical(list(map(label_of, detectors.covariates.iloc[:, index])))
            kept = self.apply(heading, column, "the detectors", np.ones(len(column), dtype=bool))
            self.detectors |= set(np.array(detectors.ids, dtype=object)[~kept])
            detectors = detectors.subset(np.flatnonzero(kept))
        return detectors

    def apply(self, heading: str, column: pd.Categorical, table: str, left: BoolArray) -> BoolArray:
        """Which rows pass one filter. The import log says how many of those `left` do not."""
        passed = self.matches(heading, column, table)
        values = joined([repr(text) for text in self.wanted[heading]]).replace("' and '", "' or '")
        if heading in self._rejected:
            values = (
                f"not {listed(self._rejected[heading], 8).replace(' and ', ' or ') or 'excluded'}"
            )
        rows = counted(int((left & ~passed).sum()), "row")
        note(
            f"Only the rows of {table} in which {heading!r} is {values} were used, as keep= asks. "
            f"That left out {rows}.",
            f"We used only the rows of {table} in which {heading} was {values}, which left out "
            f"{rows}.",
        )
        return passed

    def require_met(self, log: ImportLog) -> None:
        """Raise if a heading was in none of the tables."""
        found = list(dict.fromkeys(column.heading for column in log.columns))
        for heading in self.wanted.keys() - self._met:
            raise InputError(
                f"{self.argument} names the column {heading!r}, but no table has that heading."
                f"{suggestion(heading, found)} The columns are {listed(found, 30)}."
            )


def _texts(values: Any) -> list[str]:
    several = pd.api.types.is_list_like(values)
    return list(dict.fromkeys(map(label_of, values if several else [values])))


def _plain(text: str) -> str:
    """A value without the differences that a spreadsheet or a typist adds, as in 2.0 for 2."""
    text = text.removesuffix(" 00:00:00")
    whole = text.removesuffix(".0").removesuffix(",0")
    return "" if text in MISSING else (whole if whole.isdecimal() else text).casefold()
