"""Reading a long table with a header into a `Sheet`, in batches so that it needs little memory."""

import csv
import operator
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from io import BytesIO, TextIOWrapper
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.limits import MAX_ANIMALS, MAX_RECORD_BYTES, MAX_ROWS, within_limit
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.labels import label_of
from secr_widgets.io.tables.cells import Table, read_tables
from secr_widgets.io.tables.columns import TOTALS, Records, has_header, pick, unreadable
from secr_widgets.io.tables.forms import Form, word
from secr_widgets.io.tables.log import note
from secr_widgets.io.tables.sheets import SHEET, Sheet, stacked
from secr_widgets.io.tables.sources import Loaded, decode, load
from secr_widgets.io.tables.tokens import Row, without_collection

Batch = list[tuple[int, tuple[str, ...]]]
BATCH = 1000
MOST_VALUES = 900
"""A column with no role is dropped once one batch has so many different values in it."""


def is_long_csv(file: Loaded) -> bool:
    """Whether a file is long enough to be worth reading in batches, and has no comments."""
    content = file.raw
    delimited = any(mark in content[:200].partition(b"\n")[0] for mark in (b",", b";", b"\t"))
    return delimited and b"#" not in content and content.count(b"\n") > 20 * BATCH


def read_sheet(
    source: object,
    form: Form,
    encoding: str | None = None,
    decimal: str | None = None,
    needed: Collection[str] | None = (),
) -> tuple[Sheet, list[Table]]:
    """The table that fits `form`, and the tables in the same file that do not.

    Several sheets that fit become one table. Columns with no role whose values hardly ever repeat,
    such as file names, are left out to save memory, unless their headings are among the `needed`.
    None says that every column is needed.
    """
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, form, needed), []
    if isinstance(source, list):
        return _from_tables(source, form, needed, source[0].name.partition(", sheet ")[0])
    file = load(source, MAX_RECORD_BYTES)
    packed = isinstance(file.content, bytes) and file.content.startswith((b"PK", b"\xd0\xcf"))
    if not (packed or file.r_content):
        content = decode(file.name, file.content, encoding).encode()
        within_limit(f"lines in {file.name}", content.count(b"\n"), MAX_ROWS)
        top = b"\n".join(content[:200_000].splitlines()[:100])
        start = Loaded(file.name, top.decode(errors="ignore"))
        (table,) = read_tables(start, len(form.order), 0, decimal=decimal)
        if table.separator != " ":
            head, line = _head(table, form)
            return _collect(head, _batches(file.name, content, table.separator, line), needed), []
    tables = read_tables(file, len(form.order), 0, encoding=encoding, decimal=decimal)
    if file.r_content:  # The objects of an R file are different tables, however alike they are.
        best = pick(tables, form)
        tables = [table for table in tables if table is best or not has_header(table, form)]
    return _from_tables(tables, form, needed, file.name)


def _from_tables(
    tables: list[Table], form: Form, needed: Collection[str] | None, name: str
) -> tuple[Sheet, list[Table]]:
    titled = {role for role, names in form.chosen.items() if names[:1] == (SHEET,)}
    if len(tables) > 1:  # The titles of the sheets may stand for a column, such as the date.
        form = replace(form, enough=[needed - titled for needed in form.enough])
    fitting = [table for table in tables if has_header(table, form)]
    if len(fitting) == 1 and titled - form.roles(_head(fitting[0], form)[0].header).keys():
        raise InputError(f"columns names the 'sheet', but only one sheet of {name} has records.")
    if not fitting and len(tables) > 1:
        hint = "If the sheets' titles give one of these, name it as 'sheet'."
        form = replace(form, alternative=f" {hint}{form.alternative}")
    # If none fits, the message is about the table that comes closest.
    fitting = fitting or [max(tables, key=lambda table: _most_roles(table, form))]
    sheets = []
    for table in fitting:
        head, start = _head(table, form)
        rows = [(row.line, tuple(row.cells)) for row in table.rows if row.line > start]
        sheets.append(_collect(head, iter([rows]), None if len(fitting) > 1 else needed))
    others = [table for table in tables if not any(table is used for used in fitting)]
    if len(sheets) == 1:
        return sheets[0], others
    titles = [table.title for table in fitting]
    note(f"The sheets {listed(titles)} of {name} were all read.")
    return stacked(sheets, titles, name), others


def _most_roles(table: Table, form: Form) -> int:
    return max(len(form.roles(row.cells)) for row in table.rows[:20])


def _needed(head: Records, needed: Collection[str] | None) -> set[int]:
    named = (index for role in head.form.chosen for index in head.form.named(role, head.header))
    words = None if needed is None else set(map(word, needed))
    wanted = (i for i, name in enumerate(head.header) if words is None or word(name) in words)
    return {*head.roles.values(), *named, *wanted}


def _head(table: Table, form: Form) -> tuple[Records, int]:
    """The header, and its line."""
    if not has_header(table, form):
        raise unreadable(table, table.rows[0], form)
    header = next(row for row in table.rows if form.is_header(row.cells))
    names, after = header.cells, [row for row in table.rows[:25] if row.line > header.line]
    if after and all(len(r.cells) == len(names) + 1 and r.cells[0].isdecimal() for r in after):
        names = ["", *names]  # R's write.table gives no heading to the names of its rows.
    head = Records(replace(table, rows=table.rows[:100]), [], names, form.roles(names), form)
    return head, header.line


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


@without_collection()
def _collect(head: Records, batches: Iterator[Batch], wanted: Collection[str] | None) -> Sheet:
    parts: dict[int, list[tuple[Any, Any]]] = {index: [] for index in range(len(head.header))}
    needed = _needed(head, wanted)
    lines, header = [np.zeros(0, dtype=np.intp)], tuple(head.header)
    for batch in batches:
        batch = [row for row in batch if any(row[1]) and row[1] != header]
        if batch and TOTALS.fullmatch(batch[-1][1][0]):
            head.table.warn(
                [Row(batch.pop()[0], [])], "this row of totals was left out.", Harm.SLIGHT
            )
        lines.append(np.array([line for line, _ in batch], dtype=np.intp))
        columns = list(zip_longest(*(cells for _, cells in batch), fillvalue=""))
        for index in list(parts):
            cells = columns[index] if index < len(columns) else [""] * len(batch)
            parts[index].append(pd.factorize(np.array(cells, dtype=object)))
            distinct = len(parts[index][-1][1])
            if index not in needed and distinct > max(MOST_VALUES, 0.9 * len(batch)):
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


def _from_frame(frame: pd.DataFrame, form: Form, wanted: Collection[str] | None) -> Sheet:
    within_limit("rows in the DataFrame", len(frame), MAX_ROWS)
    if any(frame.index.names) or pd.api.types.is_string_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    top = [Row(0, list(map(str, frame.columns))), Row(1, [""] * 2)]
    head, _ = _head(Table(f"the table of {form.kind}", top, unit="row"), form)
    columns, needed = {}, _needed(head, wanted)
    for index, (_, column) in enumerate(frame.items()):
        if column.dtype == object:  # It may hold lists, which have no hash.
            column = column.map(label_of)
        codes, values = pd.factorize(column, use_na_sentinel=False)
        if isinstance(values, pd.DatetimeIndex):
            values = values.astype(str).where(values.notna(), "")
        if index in needed or len(values) <= MAX_ANIMALS:
            columns[index] = _joined([(codes, values)])
    return Sheet(head, np.arange(1, len(frame) + 1), columns)
