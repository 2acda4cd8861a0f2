"""A long table of records, held column by column.

Each column is a categorical of text, so that half a million rows take little memory, and so that
each different value needs to be understood only once.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, IntArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.tables.columns import Records, joined_cells
from secr_widgets.io.tables.log import warn
from secr_widgets.io.tables.tokens import Row, without_collection

Rows: TypeAlias = "BoolArray | IntArray | pd.Index[Any]"
SHEET = "sheet"
"""The heading of the column that is added when several sheets are read as one table."""


@dataclass(frozen=True)
class Sheet:
    """`head` has the header and the roles, but no rows. `columns` are by their position.

    Where several tables were put one under another, `source` names the table of each row.
    """

    head: Records
    lines: IntArray
    columns: "dict[int, pd.Categorical]"
    source: "pd.Categorical | None" = None
    _made: "dict[tuple[int, ...], pd.Categorical]" = field(default_factory=dict)

    @classmethod
    def of(cls, records: Records) -> "Sheet":
        """The same table, from its rows."""
        with without_collection():
            cells = [*zip_longest(*(row.cells for row in records.rows), fillvalue="")]
        cells += [("",) * len(records.rows)] * (len(records.header) - len(cells))
        columns = dict(enumerate(map(categorical, cells)))
        lines = np.array([row.line for row in records.rows], dtype=np.intp)
        return cls(replace(records, rows=[]), lines, columns)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def name(self) -> str:
        """The name of the file or table."""
        return self.head.table.name

    @property
    def titles(self) -> int | None:
        """The position of the column of the sheets' titles, if several sheets were read."""
        header = self.head.header
        stacked = self.source is not None and SHEET in header
        return len(header) - 1 - header[::-1].index(SHEET) if stacked else None

    def having(self, roles: Mapping[str, int]) -> "Sheet":
        """The same table, with these roles for its columns in place of the old ones."""
        return replace(self, head=replace(self.head, roles=dict(roles)))

    def without_blank(self, *roles: str) -> "Sheet":
        """The same table, without those of these roles whose columns are empty."""
        blank = [r for r in roles if r in self.head.roles and not any(self[r].categories)]
        return self.having({r: at for r, at in self.head.roles.items() if r not in blank})

    def __getitem__(self, role: str) -> pd.Categorical:
        return self.joined(self.head.parts(role))

    def get(self, role: str) -> "pd.Categorical | None":
        """The column with that role, if there is one."""
        return self[role] if role in self.head.roles else None

    def joined(self, indices: Sequence[int]) -> pd.Categorical:
        """One column whose values are those of these columns, with spaces between them."""
        if len(indices) == 1:
            return self.columns[indices[0]] if indices[0] in self.columns else self.constant("")
        if (key := tuple(indices)) not in self._made:
            parts = [self.joined([index]) for index in indices]
            codes, first = groups_of(*(part.codes for part in parts))
            texts = zip(*(np.asarray(part[first]) for part in parts), strict=True)
            self._made[key] = categorical(list(map(joined_cells, texts)))[codes]
        return self._made[key]

    def with_joined(self, indices: Sequence[int], columns: "dict[int, pd.Categorical]") -> "Sheet":
        """The same table, in which these columns are joined as if they had other values."""
        joined = replace(self, columns=columns, _made={}).joined(indices)
        return replace(self, _made={**self._made, tuple(indices): joined})

    def aliases(self, role: str) -> dict[str, list[str]]:
        """For each value of a role: itself, and then its parts if several columns make it."""
        if (column := self.get(role)) is None:
            return {}
        first = groups_of(column.codes)[1]
        parts = [self.joined([index])[first] for index in self.head.parts(role)]
        return {
            n: list(dict.fromkeys([n, *own])) for n, *own in zip(column[first], *parts, strict=True)
        }

    def constant(self, text: str) -> pd.Categorical:
        """A column that has this text in every row."""
        return categorical([text])[np.zeros(len(self), dtype=np.intp)]

    def spare(self) -> list[int]:
        """The columns with no role, leaving out unnamed ones at the start, such as row numbers."""
        return self.head.others(self.columns)

    def records(self, rows: IntArray) -> Records:
        """Some of the rows as lists of cells, with only the columns that have a role."""
        roles = self.head.roles
        cells = np.full((len(rows), max(roles.values()) + 1), "", dtype=object)
        for index in roles.values():
            cells[:, index] = np.asarray(self.joined([index])[rows])
        return replace(self.head, rows=list(map(Row, self.lines[rows].tolist(), cells.tolist())))

    def where(self, rows: Rows) -> str:
        """The file and the lines of some rows."""
        rows = np.sort(np.arange(len(self))[rows])
        if self.source is None:
            return self._lines(self.name, self.lines[rows])
        sources = self.source[rows]
        here = np.asarray(sources == sources[0])
        more = f", and {(~here).sum():,} more elsewhere" * bool((~here).any())
        return self._lines(str(sources[0]), self.lines[rows[here]]) + more

    def _lines(self, name: str, lines: IntArray) -> str:
        unit = f"{self.head.table.unit}{'s' * (len(lines) > 1)}"
        return f"{name}, {unit} {listed(lines.tolist(), 8)}"

    def error(self, rows: Rows, problem: str) -> InputError:
        """An error that names the file and the lines."""
        return InputError(f"{self.where(rows)}: {problem}")

    def warn(self, rows: Rows, problem: str, harm: Harm = Harm.MODERATE) -> None:
        """Warn about some rows, if there are any, counting them and naming the first."""
        if len(rows := np.arange(len(self))[rows]):
            count = "1 row" if len(rows) == 1 else f"the first of {len(rows):,} rows"
            warn(f"{self.where(rows[[rows.argmin()]])} ({count}): {problem}", harm)


def categorical(texts: Sequence[str] | np.ndarray) -> pd.Categorical:
    """A column of text, whose categories are in the order in which they first occur."""
    codes, values = pd.factorize(np.asarray(texts, dtype=object))
    return pd.Categorical.from_codes(codes, pd.Index(values, dtype=object))


def where(column: pd.Categorical, test: Callable[[str], object]) -> BoolArray:
    """Which rows have a value that passes the test."""
    passed: BoolArray = np.array([bool(test(text)) for text in column.categories], dtype=bool)
    return np.take(passed, column.codes)


def translated(column: pd.Categorical, change: Callable[[str], str]) -> pd.Categorical:
    """The column with each value changed. Values that become equal become one category."""
    return categorical([change(text) for text in column.categories])[column.codes]


def filled_down(column: pd.Categorical) -> pd.Categorical:
    """The column with its gaps filled from above, if it is written in that style.

    Many people write a date or a plot only in the first of its rows, and so rarely write it twice.
    """
    blank = where(column, lambda text: text in ("", '"', "〃"))
    written = column.codes[~blank]
    repeated = len(written) > 4 and (np.diff(written) == 0).mean() > 0.6
    if not len(column) or blank[0] or blank.mean() < 0.3 or repeated:
        return column
    return column[np.maximum.accumulate(np.where(blank, 0, np.arange(len(column))))]


def groups_of(*keys: Any) -> tuple[IntArray, IntArray]:
    """A group number for each row, shared by rows with equal keys; and each group's first row."""
    codes = np.zeros(len(keys[0]), dtype=np.intp)
    for key in keys:
        own, values = pd.factorize(np.asarray(key), use_na_sentinel=False)
        codes = pd.factorize(codes * len(values) + own)[0]
    first = np.empty(codes.max(initial=-1) + 1, dtype=np.intp)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return codes, first


def stacked(sheets: Sequence[Sheet], titles: Sequence[str], name: str) -> Sheet:
    """Several tables as one, with a last column that gives the title of each row's table.

    Columns are matched by their role, or else by their heading.
    """
    places: dict[object, int] = {}
    header: list[str] = []
    found: list[dict[int, pd.Categorical]] = []
    for sheet in sheets:
        role_of = {index: role for role, index in sheet.head.roles.items()}
        found.append({})
        for index, column in sheet.columns.items():
            heading = sheet.head.heading(index)
            key = (role_of[index],) if index in role_of else heading.casefold() or index
            if places.setdefault(key, len(header)) == len(header):
                header.append(heading)
            found[-1][places[key]] = column
    columns = {}
    for index in range(len(header)):
        parts = (own.get(index, s.constant("")) for own, s in zip(found, sheets, strict=True))
        columns[index] = categorical(np.concatenate([np.asarray(p, dtype=object) for p in parts]))
    which = np.repeat(np.arange(len(sheets)), list(map(len, sheets)))
    columns[len(header)] = categorical(titles)[which]
    first = sheets[0].head
    roles = {key[0]: index for key, index in places.items() if isinstance(key, tuple)}
    roles |= {r: len(header) for r in first.form.chosen if SHEET in first.form.chosen[r][:1]}
    head = Records(replace(first.table, name=name), [], [*header, SHEET], roles, first.form)
    source = categorical([sheet.name for sheet in sheets])[which]
    return Sheet(head, np.concatenate([sheet.lines for sheet in sheets]), columns, source)
