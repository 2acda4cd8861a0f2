"""A long table with a header and many columns, of which only a few are needed.

It is read in batches, and each column is kept as a categorical, so that half a million rows of
photographs take little memory.
"""

import csv
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from io import BytesIO, TextIOWrapper
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, IntArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.limits import MAX_ANIMALS, MAX_RECORD_BYTES, MAX_ROWS, within_limit
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.labels import label_of
from secr_widgets.io.tables.cells import Table, read_tables
from secr_widgets.io.tables.columns import Records, has_header, pick, unreadable
from secr_widgets.io.tables.forms import Form
from secr_widgets.io.tables.sources import Loaded, decode, load
from secr_widgets.io.tables.tokens import Row

Batch = list[tuple[int, tuple[str, ...]]]
BATCH = 1000
MOST_VALUES = 900
"""A column with no role is dropped once one batch has so many different values in it."""


@dataclass(frozen=True)
class Sheet:
    """`head` has the header and the roles, but no rows. `columns` are by their position."""

    head: Records
    lines: IntArray
    columns: "dict[int, pd.Categorical]"

    def get(self, role: str) -> "pd.Categorical | None":
        """The column with that role, if there is one."""
        return self.columns[self.head.roles[role]] if role in self.head.roles else None

    def where(self, rows: BoolArray | IntArray) -> str:
        """The file and the lines of some rows."""
        table, lines = self.head.table, self.lines[rows][:10_000].tolist()
        return f"{table.name}, {table.unit}{'s' * (len(lines) > 1)} {listed(lines, 8)}"


def read_sheet(source: object, form: Form, encoding: str | None) -> tuple[Sheet, list[Table]]:
    """The table that fits `form`, and any others in the same file."""
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, form), []
    file = load(source, MAX_RECORD_BYTES)
    packed = isinstance(file.content, bytes) and file.content.startswith((b"PK", b"\xd0\xcf"))
    if not (packed or file.r_content):
        content = decode(file.name, file.content, encoding).encode()
        within_limit(f"lines in {file.name}", content.count(b"\n"), MAX_ROWS)
        top = b"\n".join(content[:200_000].splitlines()[:100])
        (table,) = read_tables(Loaded(file.name, top.decode(errors="ignore")), 3, 0)
        if table.separator != " ":
            head, start = _head(table, form)
            return _collect(head, _batches(file.name, content, table.separator, start)), []
    tables = read_tables(file, 3, 0, encoding=encoding)
    table = pick(tables, form, 0, skip=lambda _: False)
    head, start = _head(table, form)
    rows = [(row.line, tuple(row.cells)) for row in table.rows if row.line > start]
    return _collect(head, iter([rows])), [other for other in tables if other is not table]


def _head(table: Table, form: Form) -> tuple[Records, int]:
    """The header, and its line."""
    if not has_header(table, form):
        raise unreadable(table, table.rows[0], form)
    header = next(row for row in table.rows if form.is_header(row.cells))
    names, after = header.cells, [row for row in table.rows[:25] if row.line > header.line]
    if after and all(len(r.cells) == len(names) + 1 and r.cells[0].isdecimal() for r in after):
        names = ["", *names]  # R's write.table gives no heading to the names of its rows.
    return Records(replace(table, rows=[]), [], names, form.roles(names), form), header.line


def _batches(name: str, content: bytes, separator: str, start: int) -> Iterator[Batch]:
    text = TextIOWrapper(BytesIO(content), "utf-8", newline="")
    reader = csv.reader(islice(text, start, None), delimiter=separator, skipinitialspace=True)
    batch: Batch = []
    line = start
    try:
        for cells in reader:
            if start + reader.line_num > line + 1:  # A cell with line breaks may hide whole rows.
                inner = (part for text in cells for part in text.splitlines()[1:])
                if any(part.count(separator) >= max(len(cells) - 1, 2) for part in inner):
                    raise csv.Error
            batch.append((line + 1, tuple(cells)))  # The garbage collector passes over tuples.
            line = start + reader.line_num
            if len(batch) == BATCH:
                yield batch
                batch = []
    except csv.Error:
        raise InputError(
            f'{name}, line {line + 1}: a cell opens with " and does not close. Take the mark out.'
        ) from None
    yield batch


def _collect(head: Records, batches: Iterator[Batch]) -> Sheet:
    parts: dict[int, list[tuple[Any, Any]]] = {index: [] for index in range(len(head.header))}
    needed = {*head.roles.values(), *head.form.named("covariates", head.header)}
    lines, header = [np.zeros(0, dtype=np.intp)], tuple(head.header)
    for batch in batches:
        batch = [row for row in batch if any(row[1]) and row[1] != header]
        lines.append(np.array([line for line, _ in batch], dtype=np.intp))
        columns = list(zip_longest(*(cells for _, cells in batch), fillvalue=""))
        for index in list(parts):
            cells = columns[index] if index < len(columns) else [""] * len(batch)
            parts[index].append(pd.factorize(np.array(cells, dtype=object)))
            if index not in needed and len(parts[index][-1][1]) > MOST_VALUES:
                del parts[index]
    return Sheet(head, np.concatenate(lines), {i: _joined(parts.pop(i)) for i in list(parts)})


def _joined(parts: Sequence[tuple[Any, Any]]) -> pd.Categorical:
    """One categorical of tidy text, from the codes and the values of each batch."""
    every = np.concatenate([np.asarray(values, dtype=object) for _, values in parts])
    raw, untidy = pd.factorize(every, use_na_sentinel=False)
    codes, values = np.arange(len(untidy)), np.array(list(map(label_of, untidy)), dtype=object)
    if not all(map(operator.is_, values, untidy)):
        codes, values = pd.factorize(values)
    codes = codes[raw]
    starts = np.cumsum([0, *(len(values) for _, values in parts)])
    whole = [codes[start + part] for start, (part, _) in zip(starts, parts, strict=False)]
    return pd.Categorical.from_codes(np.concatenate(whole), pd.Index(values, dtype=object))


def _from_frame(frame: pd.DataFrame, form: Form) -> Sheet:
    within_limit("rows in the DataFrame", len(frame), MAX_ROWS)
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    top = [Row(0, list(map(str, frame.columns))), Row(1, [""] * 2)]
    head, _ = _head(Table("the table of records", top, unit="row"), form)
    columns = {}
    for index, (_, column) in enumerate(frame.items()):
        if column.dtype == object:  # It may hold lists, which have no hash.
            column = column.map(label_of)
        codes, values = pd.factorize(column, use_na_sentinel=False)
        if isinstance(values, pd.DatetimeIndex):
            values = values.astype(str).where(values.notna(), "")
        if index in head.roles.values() or len(values) <= MAX_ANIMALS:
            columns[index] = _joined([(codes, values)])
    return Sheet(head, np.arange(1, len(frame) + 1), columns)
