"""Finding a table's header, its records, and which column holds what."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.io.tables.cells import Table, cell
from secr_widgets.io.tables.sources import warn
from secr_widgets.io.tables.tokens import NUMERIC, Row

X = r"(utm|coord)?(x|east|easting|eastings)(coord|coordinate|utm)?k?m?|utme|lon|long|longitude"
Y = r"(utm|coord)?(y|north|northing|northings)(coord|coordinate|utm)?k?m?|utmn|lat|latitude"
DETECTOR = r"(detector|det|trap|station|camera|loc|location)(id|no|name|number)?"
SESSION = r"(session|sess)(id|no|name)?"


@dataclass(frozen=True)
class Form:
    """A kind of table.

    `names` has, for each role, patterns for its column's name, best first. A header must name
    the roles in one of `enough`; without one, columns come in `order`.
    The `numeric` roles hold numbers.
    """

    description: str
    names: Mapping[str, Sequence[str]]
    enough: Sequence[set[str]]
    order: Sequence[str]
    numeric: Sequence[str]

    def roles(self, header: Sequence[str]) -> dict[str, int]:
        """The column of each role that `header` names."""
        words = [re.sub(r"[\W_]", "", name).lower() for name in header]
        return {
            role: found[0]
            for role, patterns in self.names.items()
            if (found := [i for p in patterns for i, w in enumerate(words) if re.fullmatch(p, w)])
        }

    def is_header(self, cells: Sequence[str]) -> bool:
        """Whether these cells name enough columns."""
        roles = self.roles(cells).keys()
        return any(needed <= roles for needed in self.enough)

    def is_record(self, cells: Sequence[str], roles: Mapping[str, int]) -> bool:
        """Whether these cells have numbers where they should."""
        return all(NUMERIC.fullmatch(cell(cells, roles[role])) for role in self.numeric)


@dataclass(frozen=True)
class Records:
    """A table's data `rows`, its `header` (perhaps empty) and the column of each role."""

    table: Table
    rows: list[Row]
    header: list[str]
    roles: dict[str, int]

    def text(self, role: str) -> list[str]:
        """That column, which may have no gaps."""
        values = [cell(row.cells, self.roles[role]) for row in self.rows]
        if "" in values:
            raise self.table.error(self.rows[values.index("")], f"the {role} is missing: add it.")
        return values

    def numbers(self, role: str) -> FloatArray:
        """That column, as numbers."""
        index, number = self.roles[role], self.table.number
        return np.array([number(row, cell(row.cells, index), role) for row in self.rows])

    def xy(self, units: str | None = None) -> FloatArray:
        """The x and y columns, in metres."""
        scale = 1000 if units is not None and choice("units", units, ("m", "km")) == "km" else 1
        xy = np.column_stack([self.numbers("x"), self.numbers("y")])
        if (far := (np.abs(xy) > 1e9 / scale).any(axis=1)).any():
            raise self.table.error(
                self.rows[far.argmax()], "x or y is over a million km: check it, and the units."
            )
        return xy * scale

    def others(self) -> list[int]:
        """The columns with no role, leaving out unnamed ones at the start, such as row numbers."""
        width = max(len(self.header), *(len(row.cells) for row in self.rows))
        first, taken = min(self.roles.values()), set(self.roles.values())
        return [i for i in range(width) if i not in taken and (i > first or cell(self.header, i))]


def find_records(table: Table, form: Form) -> Records:
    """Separate titles and the header from the data, and match columns by name or by position."""
    roles = {role: index for index, role in enumerate(form.order)}
    header: Row | None = None
    titles: list[Row] = []
    start = len(table.rows)
    for index, row in enumerate(table.rows):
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
    if len(rows) > 1 and re.fullmatch("(grand )?totals?:?", rows[-1].cells[0].lower()):
        table.warn([rows.pop()], "this row of totals was left out.")
    if not rows:
        if titles:
            raise _unreadable(table, titles[min(1, len(titles) - 1)], form)
        raise InputError(f"{table.name} has no data: each row needs {form.description}.")
    for title in titles:
        if _resembles(title.cells, rows[0].cells, len(form.order)):
            raise _unreadable(table, title, form)
    names: list[str] = []
    if header:
        names = header.cells
        if not header.comment and _has_row_names(names, rows, form):
            names = ["", *names]
        roles = form.roles(names)
    elif titles and (len(titles[-1].cells) == len(rows[0].cells) or titles[-1].line == 0):
        names = titles[-1].cells
        if any(roles.get(role, at) != at for role, at in form.roles(names).items()):
            raise table.error(
                titles[-1], f"not all these column names are known. Name them {form.description}."
            )
    return Records(table, rows, names, roles)


def pick(tables: Sequence[Table], form: Form, usual: int, skip: Callable[[Table], bool]) -> Table:
    """The first sheet whose header fits `form`, else the one in the `usual` place."""
    tables = [table for table in tables if not skip(table)] or tables
    return next((t for t in tables if has_header(t, form)), tables[min(usual, len(tables) - 1)])


def has_header(table: Table, form: Form) -> bool:
    """Whether one of the first rows names the columns of `form`."""
    return any(form.is_header(row.cells) for row in table.rows[:20])


def check_scale(name: str, xy: FloatArray, spacing: float) -> None:
    """Warn if points so close together are unlikely to be in metres."""
    on_globe = bool((np.abs(xy) <= (180, 90)).all() and (xy % 1).any())
    if on_globe and not spacing >= 0.5:
        warn(
            f"{name}: the coordinates look like degrees or kilometres. Project degrees to metres "
            "(UTM, say) in a GIS. For kilometres pass units='km'; if they are metres, units='m'."
        )
    elif spacing < 3:
        warn(
            f"{name}: the points are only {spacing:.3g} m apart. If the coordinates are in "
            "kilometres, pass units='km'; if they are metres, units='m'."
        )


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


def _unreadable(table: Table, row: Row, form: Form) -> InputError:
    return table.error(
        row,
        f"expected {form.description}; got {' '.join(row.cells)[:80]!r}. If this is a title, "
        "start it with #.",
    )
