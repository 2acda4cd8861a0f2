"""Finding a table's header, its records, and which column holds what."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.import_log import IGNORED, Column
from secr_widgets.io.tables.cells import DATAFRAME, Table, cell
from secr_widgets.io.tables.forms import DATE, JOINABLE, Form, word
from secr_widgets.io.tables.log import note_columns
from secr_widgets.io.tables.tokens import NUMERIC, Row
from secr_widgets.io.tables.units import METRES_IN, Space, angle, on_globe, unit_in

MOST_TITLES = 1000
TOTALS = re.compile("(grand )?totals?:?", re.IGNORECASE)
LIKE_A_DATE = re.compile(r"\d{1,4}[-/.](\d\d?|[A-Za-z]{3,9})[-/.]\d{1,4}\b.*")


class UnknownHeadings(InputError):
    """A table needs `columns=`. Its headings are in `columns`."""

    def __init__(self, message: str, kind: str = "", source: str = "", header: Sequence[str] = ()):
        super().__init__(message)
        self.columns = tuple(Column(kind, source, heading, IGNORED) for heading in header)


class Dated(InputError):
    """A table of captures has dates, and no occasion numbers."""

    @classmethod
    def at(cls, where: str) -> "Dated":
        """The error for that file and line."""
        return cls(
            f"{where}: each capture needs an occasion number in place of its date. For a live-"
            "trapping sheet with dates, use sw.read_trapping. For photographs with dates, and a "
            "table of stations with theirs, use sw.read_cameras."
        )


@dataclass(frozen=True)
class Records:
    """A table's data `rows`, its `header` (perhaps empty) and the column of each role."""

    table: Table
    rows: list[Row]
    header: list[str]
    roles: dict[str, int]
    form: Form

    def heading(self, index: int) -> str:
        """The name of a column; empty if it has none."""
        return cell(self.header, index)

    def column(self, index: int) -> list[str]:
        """The cells of a column."""
        return [cells[index] if index < len(cells) else "" for _, cells, _ in self.rows]

    def rows_where(self, chosen: ArrayLike) -> list[Row]:
        """The rows for which `chosen` is true."""
        return [self.rows[at] for at in np.flatnonzero(chosen)]

    def having(self, **roles: int) -> "Records":
        """The same rows, with roles for more of their columns."""
        return replace(self, roles=self.roles | roles)

    def parts(self, role: str) -> list[int]:
        """The column with that role, or the several columns that the user named for it."""
        named = self.form.named(role, self.header) if role in JOINABLE else []
        return named if self.roles[role] in named else [self.roles[role]]

    def values(self, role: str) -> list[str]:
        """The cells with that role. Those of several columns are joined by spaces."""
        first, *rest = map(self.column, self.parts(role))
        return list(map(joined_cells, zip(first, *rest, strict=True))) if rest else first

    def text(self, role: str) -> list[str]:
        """The same cells, which may have no gaps."""
        if "" in (values := self.values(role)):
            rows = self.rows_where([not text for text in values])
            problem = f"the {role} is missing{self.table.also(rows)}: add it."
            raise self.table.error(rows[0], problem)
        return values

    def numbers(self, role: str) -> FloatArray:
        """That column, as numbers."""
        return self.table.numbers(self.rows, self.column(self.roles[role]), role)

    @property
    def stated_units(self) -> str | None:
        """The unit in the headings of x and y, if there is one."""
        headings = [self.heading(self.roles[axis]) for axis in "xy"]
        stated = {unit_in(word(heading)) for heading in headings} - {None}
        if len(stated) > 1:
            raise InputError(
                f"{self.table.name}: {listed(headings)} are in different units. Put both in metres."
            )
        return stated.pop() if stated else None

    def as_written(self) -> FloatArray:
        """The x and y columns, in their own units."""
        read = self.degrees if self.stated_units == "degrees" else self.numbers
        return np.column_stack([read("x"), read("y")])

    def xy(self, space: Space) -> FloatArray:
        """The x and y columns, in metres."""
        headed = self.stated_units
        xy = self.as_written()
        if (far := (np.abs(xy) > 1e9 / METRES_IN[space.units or "m"]).any(axis=1)).any():
            raise self.table.error(
                self.rows[far.argmax()], "x or y is over a million km: check it, and the units."
            )
        # One typing error among degrees must not turn them all into metres.
        angles = headed == "degrees" and on_globe(np.median(np.abs(xy), axis=0)[None])
        if angles and not space.units and (off := (np.abs(xy) > (360, 90)).any(axis=1)).any():
            raise self.table.error(
                self.rows[off.argmax()],
                "the latitude is over 90°, or the longitude over 360°. Check them, and that they "
                "are the right way round.",
            )
        return space.metres(xy, self.table.name, headed)

    def degrees(self, role: str) -> FloatArray:
        """That column as numbers, which may be written with minutes and seconds."""
        texts = self.column(self.roles[role])
        angles = [None if NUMERIC.fullmatch(text) else angle(text) for text in texts]
        plain = [
            "0" if value is not None else text for text, value in zip(texts, angles, strict=True)
        ]
        return self.table.numbers(self.rows, plain, role) + [value or 0 for value in angles]

    @property
    def width(self) -> int:
        """How many columns there are."""
        return max(len(self.header), max((len(cells) for _, cells, _ in self.rows), default=0))

    def others(self, columns: Iterable[int] | None = None) -> list[int]:
        """The columns with no role, leaving out unnamed ones at the start, such as row numbers."""
        taken = {index for role in self.roles for index in self.parts(role)}
        first = min(taken, default=0)
        columns = range(self.width) if columns is None else columns
        return [i for i in columns if i not in taken and (i > first or self.heading(i))]

    def note_roles(self, others: Mapping[int, str], kind: str = "") -> None:
        """Record each column's role. `others` gives those without one; the rest were ignored."""
        own = {at: role.rstrip("0123456789") for role in self.roles for at in self.parts(role)}
        roles = {**others, **own}
        note_columns(
            Column(
                kind or self.form.kind,
                self.table.name,
                self.heading(index) or f"column {index + 1}",
                roles.get(index, IGNORED),
            )
            for index in range(max(self.width, max(roles, default=-1) + 1))
        )


def joined_cells(cells: Sequence[str]) -> str:
    """The cells of several columns as one value. A spreadsheet's date loses its midnight."""
    return " ".join(text.removesuffix(" 00:00:00") for text in cells if text)


def find_records(table: Table, form: Form) -> Records:
    """Separate titles and the header from the data, and match columns by name or by position."""
    if table.name == DATAFRAME:
        table = replace(table, name=f"the table of {form.kind}")
    if form.headed and not has_header(table, form):
        raise unreadable(table, table.rows[0], form)
    loosely = bool(form.loose) and has_header(table, form.loosened)
    try:
        records = _records(table, form.loosened if loosely and form.chosen else form)
    except InputError:
        if not loosely:
            raise
        records = _records(table, form.loosened)
        words = set(map(word, records.header))
        if word(records.heading(records.roles["occasion"])) == "day" and "month" in words:
            raise Dated.at(table.name) from None
    like_data = [
        row
        for row in table.rows
        if row.comment
        and row.cells is not records.header
        and len(row.cells) >= max(len(records.rows[0].cells) - 1, max(records.roles.values()) + 1)
        and len(row.cells) <= len(records.rows[0].cells) + 1
        and form.is_record(row.cells, records.roles)
    ]
    table.warn(
        like_data,
        "this starts with #, so it was left out as a comment, but it looks like data. If the # is "
        "part of a name, put the name in double quotes or take the # off; if not, delete the row.",
    )
    return records


def _records(table: Table, form: Form) -> Records:
    roles = {role: index for index, role in enumerate(form.order)}
    header: Row | None = None
    titles: list[Row] = []
    start = len(table.rows)
    for index, row in enumerate(table.rows[:MOST_TITLES]):
        if form.is_header(row.cells) and (not row.comment or _heads(table, index, form)):
            if not (row.comment and header and not header.comment):
                header, titles = row, []
        elif not row.comment:
            has_digits = any(map(_has_digit, row.cells))
            if has_digits if header else form.is_record(row.cells, roles):
                later = (r for r in table.rows[index + 1 : index + 4] if not r.comment)
                if header or not any(form.is_header(r.cells) for r in later):
                    start = index
                    break
            titles.append(row)
    repeat = header.cells if header else None
    rows = [row for row in table.rows[start:] if not row.comment and row.cells != repeat]
    if len(rows) > 1 and TOTALS.fullmatch(rows[-1].cells[0]):
        table.warn([rows.pop()], "this row of totals was left out.", Harm.SLIGHT)
    if not rows:
        if titles:
            raise unreadable(table, titles[min(1, len(titles) - 1)], form)
        raise InputError(f"{table.name} has no data: each row needs {form.description}.")
    for title in titles:
        if _resembles(title.cells, rows[0].cells, len(form.order)):
            raise unreadable(table, title, form)
    names: list[str] = []
    above = table.rows[start - 1] if start else Row(0, [])
    if header:
        names = header.cells
        if not header.comment and _has_row_names(names, rows, form):
            names = ["", *names]
        roles = form.roles(names)
    elif titles and (len(titles[-1].cells) == len(rows[0].cells) or titles[-1].line == 0):
        names = titles[-1].cells
        known = form.loosened.roles(names) if form.loosened.is_header(names) else form.roles(names)
        if any(roles.get(role, at) != at for role, at in known.items()):
            raise unreadable(table, titles[-1], form)
    elif above.comment and len(above.cells) >= len(rows[0].cells):
        known = form.roles(above.cells)  # A header with a misspelt word still names the rest.
        if len(known) > 1 and known.items() <= roles.items():
            names = above.cells
    if "session" in roles and (
        form.declines("session") or not any(cell(row.cells, roles["session"]) for row in rows)
    ):
        del roles["session"]
    return Records(table, rows, names, roles, form)


def pick(
    tables: Sequence[Table],
    form: Form,
    usual: int = 0,
    skip: Callable[[Table], bool] = lambda _: False,
) -> Table:
    """The first sheet whose header fits `form`, else the one in the `usual` place."""
    tables = [table for table in tables if not skip(table)] or tables
    return next((t for t in tables if has_header(t, form)), tables[min(usual, len(tables) - 1)])


def has_header(table: Table, form: Form) -> bool:
    """Whether one of the first rows names the columns of `form`."""
    return any(form.is_header(row.cells) for row in table.rows[:20])


def _heads(table: Table, index: int, form: Form) -> bool:
    """Whether a comment with the right words is a header, rather than a sentence."""
    names = table.rows[index].cells
    record = next((row.cells for row in table.rows[index:] if not row.comment), [])
    roles = form.roles(names)
    leading = set(range(len(form.order))) <= set(roles.values())
    return leading or (len(names) == len(record) and form.is_record(record, roles))


def _has_row_names(names: list[str], rows: list[Row], form: Form) -> bool:
    """R's `write.table` starts each row with a name, and gives that column no heading."""
    if any(len(row.cells) != len(names) + 1 for row in rows):
        return False
    roles = form.roles(names)
    if roles.get("x") == 0 and not NUMERIC.fullmatch(rows[0].cells[0]):
        return True
    if roles.get("detector") == 0 and form.is_record(rows[0].cells, roles):
        return all(row.cells[0] == row.cells[1] for row in rows) and len(rows) > 2
    return len(rows) > 1 and all(row.cells[0] == str(i) for i, row in enumerate(rows, 1))


def _resembles(title: list[str], record: list[str], width: int) -> bool:
    """Whether a row above the data is more like a faulty record than a title."""
    shapes = {re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", c[0])) for c in (title, record)}
    if title[0] == record[0] or (len(shapes) == 1 and _has_digit(title[0])):
        return True
    return len(title) == len(record) and any(map(NUMERIC.fullmatch, title[:width]))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def unreadable(table: Table, row: Row, form: Form) -> InputError:
    """Why a table cannot be read: it has dates, or headings that are not known, or a bad row."""
    top = [other for other in table.rows[:20] if len(other.cells) > 1] or [row]
    header = max(top, key=lambda other: len(form.loosened.roles(other.cells)))
    known = form.loosened.roles(header.cells)
    dated = any(re.fullmatch(DATE, word(name)) for name in header.cells)
    unnumbered = "occasion" in form.order and "occasion" not in known
    if unnumbered and (dated or any(map(LIKE_A_DATE.fullmatch, row.cells))):
        return Dated.at(table.where(header if dated else row))
    header = header if known else top[0]
    headed = not any(map(NUMERIC.fullmatch, header.cells)) and len(header.cells) >= len(row.cells)
    lacking = min((sorted(needed - known.keys()) for needed in form.enough), key=len)
    if form.headed and lacking == ["date"] and any(word(n).startswith("occ") for n in header.cells):
        return table.error(header, "this has occasion numbers, and no dates: use sw.read_survey.")
    if lacking and (form.headed or (headed and len(top) > 1)):
        example = ", ".join(f"{role!r}: ..." for role in lacking)
        message = (
            f"{table.where(header)}: no column is headed {listed(lacking)}. The columns are "
            f"{listed(header.cells, 30)}. Rename them, or say which is which with "
            f"columns={{{example}}}.{form.alternative}"
        )
        return UnknownHeadings(message, form.kind, table.name, header.cells)
    return table.error(
        row,
        f"expected {form.description}; got {' '.join(row.cells)[:80]!r}. If this is a title, "
        "start it with #.",
    )
