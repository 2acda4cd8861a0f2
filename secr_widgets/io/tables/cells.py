"""Text files, workbook sheets and DataFrames as one kind of table: rows of text cells."""

import math
import re
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO

import numpy as np
import pandas as pd

from secr_widgets.engine.common.limits import MAX_FILE_BYTES, MAX_ROWS, within_limit
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.io.tables.sources import decode, load, warn
from secr_widgets.io.tables.tokens import NUMERIC, Row, make_row, tokenise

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

    def where(self, row: Row) -> str:
        """The file and line, for a message."""
        return f"{self.name}, {self.unit} {row.line}"

    def error(self, row: Row, problem: str) -> InputError:
        """An error that names the file and line."""
        return InputError(f"{self.where(row)}: {problem}")

    def warn(self, rows: Sequence[Row], problem: str) -> None:
        """Warn about some rows, if there are any, counting them and naming the first."""
        if rows:
            count = "1 row" if len(rows) == 1 else f"the first of {len(rows):,} rows"
            warn(f"{self.where(rows[0])} ({count}): {problem}")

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
            pairs, words = (
                list(zip(rows, cells, strict=True)),
                {t for t in known if not _is_quantity(t)},
            )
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
            if known and not words:
                columns[name] = pd.Series(
                    [
                        self.number(row, text, name) if text in known else np.nan
                        for row, text in pairs
                    ]
                )
            else:
                columns[name] = pd.Series([text if text in known else None for text in cells])
        return pd.DataFrame(columns)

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
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    limit: int = MAX_ROWS,
) -> list[Table]:
    """The table in a text file or DataFrame, or those on a workbook's sheets.

    A record is expected to have at least `cells` cells, `numbers` of them numbers. A source
    with more than `limit` rows is refused.
    """
    decimal = decimal if decimal is None else choice("decimal", decimal, (".", ","))
    if isinstance(source, pd.DataFrame):
        within_limit("rows in the DataFrame", len(source), limit)
        return [_from_frame(source)]
    name, content = load(source)
    if isinstance(content, bytes) and content.startswith(b"PK\3\4"):
        tables = _from_workbook(name, content)
    elif isinstance(content, bytes) and content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or locked Excel file: save it as plain .xlsx or CSV.")
    else:
        rows, separator = tokenise(name, decode(name, content, encoding), cells, numbers, limit)
        tables = [Table(name, rows, separator, decimal)]
    if tables := [table for table in tables if any(not row.comment for row in table.rows)]:
        return tables
    raise InputError(f"{name} has no data: it is empty, or every line starts with #.")


def cell(cells: Sequence[str], index: int | None) -> str:
    """The cell at `index`; empty if the row is shorter or there is no such column."""
    return cells[index] if index is not None and index < len(cells) else ""


def text_of(value: object) -> str:
    """A spreadsheet or DataFrame value as it would be typed: 3.0 is '3', and a gap is ''."""
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    return str(value).strip()


def _is_quantity(text: str) -> bool:
    """Codes such as 007 and dates such as 1.2.2024 are not quantities."""
    return bool(NUMERIC.fullmatch(text)) and not re.fullmatch(r"0\d+|\d+[.,]\d\d?[.,].*", text)


def _without_spacing(text: str) -> str:
    return re.sub(r"['’\s](?=\d{3}(?!\d))", "", text).replace("−", "-").replace("\uff0e", ".")


def _from_frame(frame: pd.DataFrame) -> Table:
    if any(frame.index.names) or pd.api.types.is_string_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    named = any(isinstance(name, str) for name in frame.columns)
    rows = [make_row(0, [str(name).lstrip("# ") for name in frame.columns])] if named else []
    for line, values in enumerate(frame.itertuples(index=False, name=None), 1):
        if any(cells := [text_of(value) for value in values]):
            rows.append(Row(line, cells))
    return Table("the DataFrame", rows, unit="row")


def _from_workbook(name: str, content: bytes) -> list[Table]:
    import openpyxl

    tables = []
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            size = sum(part.file_size for part in archive.infolist())
        within_limit(f"unpacked bytes in {name}", size, 2 * MAX_FILE_BYTES, "Save it as CSV.")
        with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
            book = openpyxl.load_workbook(BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                rows, total = [], 0
                for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                    total += 1 + len(values)
                    within_limit(f"cells in {name}", total, 10 * MAX_ROWS)
                    if (row := make_row(line, [text_of(value) for value in values])).cells:
                        rows.append(row)
                tables.append(Table(f"{name}, sheet {sheet.title}", rows, unit="row"))
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail in the zip, XML or sheet code.
        raise InputError(
            f"{name} is not a workbook that can be read ({error}). Save it again as .xlsx or CSV."
        ) from None
    return tables
