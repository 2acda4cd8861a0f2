"""Text files, workbook sheets and DataFrames as one kind of table: rows of text cells."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.limits import MAX_ROWS, within_limit
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.labels import label_of
from secr_widgets.io.tables.log import warn
from secr_widgets.io.tables.rfiles import read_r
from secr_widgets.io.tables.rframes import frame, is_table, objects_in
from secr_widgets.io.tables.sources import decode, load
from secr_widgets.io.tables.tokens import NUMERIC, Row, make_row, tokenise
from secr_widgets.io.tables.workbooks import read_sheets

DATAFRAME = "the DataFrame"
MISSING = frozenset({"", "NA", "N/A", "n/a", "NaN", "nan", "#N/A", "NULL"})
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


@dataclass(frozen=True)
class Table:
    """Rows of text from the source called `name`, whose rows are each called a `unit`."""

    name: str
    rows: list[Row]
    separator: str = ""
    decimal: str | None = None
    unit: str = "line"
    title: str = ""
    """Of its sheet, or its object in an R file."""
    classes: frozenset[str] | None = None
    """If its columns came with types: the headings of those that are classes, even of digits."""

    def where(self, row: Row) -> str:
        """The file and line, for a message."""
        return f"{self.name}, {self.unit} {row.line}"

    def error(self, row: Row, problem: str) -> InputError:
        """An error that names the file and line."""
        return InputError(f"{self.where(row)}: {problem}")

    def also(self, rows: Sequence[Row]) -> str:
        """For a message about the first of these rows: where the others are."""
        lines = [row.line for row in rows[1:]]
        return f", and on {self.unit}{'s' * (len(lines) > 1)} {listed(lines)}" if lines else ""

    def warn(self, rows: Sequence[Row], problem: str, harm: Harm = Harm.MODERATE) -> None:
        """Warn about some rows, if there are any, counting them and naming the first."""
        if rows:
            count = "1 row" if len(rows) == 1 else f"the first of {len(rows):,} rows"
            warn(f"{self.where(rows[0])} ({count}): {problem}", harm)

    def number(self, row: Row, text: str, what: str) -> float:
        """The finite number in a cell of `row`; `what` names the cell in an error."""
        if NUMERIC.fullmatch(text):
            plain = text if text.isascii() and "'" not in text else _without_spacing(text)
            if "," in plain or "." in plain:
                plain = self._with_point(row, plain)
            try:
                if math.isfinite(value := float(plain)):
                    return value
            except ValueError:
                pass
        got = repr(text[:40]) if text else "nothing"
        raise self.error(row, f"{what} must be a number; got {got}.")

    def numbers(self, rows: Sequence[Row], texts: Sequence[str], what: str) -> FloatArray:
        """The number in one cell of each row. Each different text is parsed once."""
        figures = {text: self.number(row, text, what) for text, row in _firsts(rows, texts).items()}
        return np.array([figures[text] for text in texts], dtype=float)

    def covariates(
        self, rows: Sequence[Row], names: Sequence[str], values: Sequence[Sequence[str]]
    ) -> pd.DataFrame:
        """A column for each name: numbers if every value is one, else text. Gaps are missing."""
        columns: dict[str, pd.Series] = {}
        for index, name in enumerate(names):
            cells = [cell(record, index) for record in values]
            known = set(cells) - MISSING
            name = name or f"covariate{index + 1}"
            if not known and not names[index]:
                continue
            while name in columns:
                name += "_"
            pairs = list(zip(rows, cells, strict=True))
            words = {t for t in known if name in (self.classes or ()) or not is_quantity(t)}
            if index and names[0] and not names[index] and "" in cells:
                self.warn(
                    [row for row, text in pairs if text],
                    "there are more values than column names. Quote any value with a space in it.",
                )
            if 0 < len(words) <= len(known) / 2 and not any(map(NUMERIC.fullmatch, words)):
                self.warn(
                    [row for row, text in pairs if text in words],
                    f"{name} is not a number here, so the whole column is read as text.",
                )
            columns[name] = self.typed(cells, name, rows)
        return pd.DataFrame(columns)

    def typed(
        self, texts: Sequence[str], heading: str = "", rows: Sequence[Row] = ()
    ) -> "pd.Series[Any]":
        """Numbers if all the texts that are not gaps are numbers; otherwise text.

        A number that cannot be read is an error if its `rows` are given, and else makes all text.
        """
        known = set(texts) - MISSING
        if known and heading not in (self.classes or ()) and all(map(is_quantity, known)):
            with nullcontext() if rows else suppress(InputError):
                firsts = _firsts(rows or repeat(Row(0, [])), texts).items()
                figures = {t: self.number(row, t, heading) for t, row in firsts if t in known}
                return pd.Series([figures.get(text, np.nan) for text in texts])
        return pd.Series([text if text in known else None for text in texts])

    def _with_point(self, row: Row, text: str) -> str:
        if "," in text and "." in text:
            grouping = "," if text.rfind(",") < text.rfind(".") else "."
            whole = re.split("[.]" if grouping == "," else ",", text)[0]
            valid = _GROUPED[grouping].fullmatch(whole)
            return text.replace(grouping, "").replace(",", ".") if valid else text
        mark = "," if "," in text else "."
        if _GROUPED[mark].fullmatch(text):
            if text.count(mark) > 1:
                return text.replace(mark, "")
            if mark == "." and self.separator in ("", ",") and not self.decimal:
                return text
            if self._decimal_mark is None and (mark == "," or self.separator == ";"):
                raise self.error(
                    row,
                    f"the {mark!r} in {text} may mark decimals or thousands. Say which mark is "
                    "the decimal one: decimal='.' or decimal=','.",
                )
            if mark != (self._decimal_mark or "."):
                return text.replace(mark, "")
        return text.replace(",", ".")

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The decimal mark, where it was given or the table's other numbers show it."""
        if self.decimal:
            return self.decimal
        marks = set()
        for text in {text for row in self.rows if not row.comment for text in row.cells}:
            if NUMERIC.fullmatch(text) and (found := re.findall("[.,]", text)):
                if not _GROUPED[found[-1]].fullmatch(text):
                    marks.add(found[-1])
                elif len(found) > 1:
                    marks.add("," if found[-1] == "." else ".")
        return marks.pop() if len(marks) == 1 else None


def read_tables(
    source: object,
    cells: int,
    numbers: int,
    encoding: str | None = None,
    decimal: str | None = None,
    *,
    limit: int = MAX_ROWS,
    early: Callable[[str, int, list[list[str]]], None] = lambda *_: None,
) -> list[Table]:
    """The table in a text file or DataFrame, or those in a workbook or an R file.

    A record is expected to have at least `cells` cells, `numbers` of them numbers. A source
    with more than `limit` rows is refused. Before the slow part, `early` is given the source's
    name, its number of rows and a sample of them, and may refuse it too.
    """
    decimal = decimal if decimal is None else choice("decimal", decimal, (".", ","))
    if isinstance(source, pd.DataFrame):
        within_limit("rows in the DataFrame", len(source), limit)
        early(DATAFRAME, len(source), [list(map(label_of, r)) for r in source.head(3).to_numpy()])
        return [_from_frame(source)]
    file = load(source)
    name, content = file.name, file.content
    if isinstance(content, bytes) and content.startswith(b"PK\3\4"):
        sheets = read_sheets(name, content, limit, partial(early, name)).items()
        tables = [Table(f"{name}, sheet {t}", rows, unit="row", title=t) for t, rows in sheets]
    elif file.r_content:
        tables = _from_r(name, file.r_content)
    elif isinstance(content, bytes) and content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or locked Excel file: save it as plain .xlsx or CSV.")
    else:
        rows, separator = tokenise(
            name, decode(name, content, encoding), cells, numbers, limit, partial(early, name)
        )
        tables = [Table(name, rows, separator, decimal)]
    if tables := [table for table in tables if any(not row.comment for row in table.rows)]:
        return tables
    raise InputError(f"{name} has no data: it is empty, or every line starts with #.")


def cell(cells: Sequence[str], index: int | None) -> str:
    """The cell at `index`; empty if the row is shorter or there is no such column."""
    return cells[index] if index is not None and index < len(cells) else ""


def _firsts(rows: Iterable[Row], texts: Iterable[str]) -> dict[str, Row]:
    """Each different text, with the first row that has it."""
    firsts: dict[str, Row] = {}
    for row, text in zip(rows, texts, strict=False):
        firsts.setdefault(text, row)
    return firsts


def yes_or_no(text: str) -> bool | None:
    """What a cell says, if it says yes or no. A gap is no."""
    if text.lower() in ("true", "t", "yes", "y", "1", "x"):
        return True
    if text in MISSING or text.lower() in ("false", "f", "no", "none", "n", "0", "-", "na"):
        return False
    return None


def is_quantity(text: str) -> bool:
    """Codes such as 007 and dates such as 1.2.2024 are not quantities."""
    return bool(NUMERIC.fullmatch(text)) and not re.fullmatch(r"0\d+|\d+[.,]\d\d?[.,].*", text)


def _without_spacing(text: str) -> str:
    return re.sub(r"['’\s](?=\d{3}(?!\d))", "", text).replace("−", "-").replace("\uff0e", ".")


def _from_frame(frame: pd.DataFrame, name: str = DATAFRAME, title: str = "") -> Table:
    if any(frame.index.names) or pd.api.types.is_string_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    headings = [str(heading).lstrip("# ") for heading in frame.columns]
    rows = [make_row(0, [*headings])] if any(isinstance(h, str) for h in frame.columns) else []
    columns = [_texts(column) for _, column in frame.items()]
    rows += [
        Row(n, [*cells]) for n, cells in enumerate(zip(*columns, strict=True), 1) if any(cells)
    ]
    # Where some columns are numbers, those that are text were made so on purpose.
    typed = any(map(pd.api.types.is_numeric_dtype, frame.dtypes))
    classes = frozenset(
        heading
        for heading, (_, column) in zip(headings, frame.items(), strict=True)
        if isinstance(column.dtype, pd.CategoricalDtype)
        or (typed and pd.api.types.infer_dtype(column) == "string")
    )
    return Table(name, rows, unit="row", title=title, classes=classes)


def _texts(column: "pd.Series[Any]") -> list[str]:
    if column.dtype == object:
        return list(map(label_of, column))
    codes, distinct = pd.factorize(column)
    return list(np.array([*map(label_of, distinct), ""], dtype=object)[codes])


def _from_r(name: str, content: bytes) -> list[Table]:
    found = {key: value for key, value in objects_in(read_r(name, content)) if is_table(value)}
    if not found:
        raise InputError(f"{name} holds no secr capthist, data frame or matrix. Save one from R.")
    return [
        _from_frame(frame(value), f"{name}, object {key}" if key else name, key)
        for key, value in found.items()
    ]
