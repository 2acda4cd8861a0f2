"""A first look inside uploaded files, which works even when they cannot be read as a survey."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO

from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.cameras.package import open_package
from secr_widgets.io.maps.vectors import holds_features
from secr_widgets.io.tables.archives import is_archive
from secr_widgets.io.tables.cells import Table, cell, read_tables
from secr_widgets.io.tables.columns import LIKE_A_DATE
from secr_widgets.io.tables.forms import Form
from secr_widgets.io.tables.log import open_log
from secr_widgets.io.tables.sheet_reading import read_sheet
from secr_widgets.io.tables.sources import Loaded, decode
from secr_widgets.io.tables.tokens import NUMERIC

PREVIEW_ROWS, PREVIEW_CHARACTERS = 300, 300_000
HOUR = re.compile(r"(?:^|[ T])(\d\d?):\d\d")


@dataclass(frozen=True)
class Preview:
    """The start of one table: its `header`, which may be empty, and the first of its `rows`."""

    file: Loaded
    header: list[str]
    rows: list[list[str]]

    @classmethod
    def of(cls, file: Loaded, table: Table) -> "Preview":
        """Titles are narrower than the header, and data are seldom free of numbers and dates."""
        rows = [row.cells for row in table.rows[:PREVIEW_ROWS]]
        widths = [sum(map(bool, cells)) for cells in rows[:20]]
        at = next(index for index, width in enumerate(widths) if 2 * width > max(widths))
        worded = not any(NUMERIC.fullmatch(t) or LIKE_A_DATE.fullmatch(t) for t in rows[at][:3])
        return cls(file, rows[at] if worded else [], rows[at + worded :])

    def holds_dates(self, index: int) -> bool:
        """Whether most of the values in a column are dates."""
        texts = [text for row in self.rows if (text := cell(row, index))]
        return 2 * sum(bool(LIKE_A_DATE.fullmatch(text)) for text in texts) > len(texts)

    @property
    def date_columns(self) -> int:
        """How many columns hold dates."""
        return sum(map(self.holds_dates, range(max(map(len, self.rows), default=0))))

    @property
    def hours(self) -> int:
        """In how many different hours of the day its times fall."""
        times = (HOUR.search(text) for row in self.rows for text in row)
        return len({int(time[1]) for time in times if time})


def previews_of(uploads: Iterable[BytesIO], encoding: str | None) -> list[Preview]:
    """The start of each table in some files. Maps and unreadable files have none."""
    previews = []
    for upload in uploads:
        with suppress(InputError), open_log():
            file = Loaded(upload.name, upload.getvalue())
            if holds_features(file):
                continue
            parts = open_package(file)[:2] if is_archive(file.content) else [file]
            for part in filter(None, parts):
                tables = read_tables(_start(part, encoding), 3, 0, encoding=encoding)
                previews += [Preview.of(part, table) for table in tables]
    return previews


def best_for(form: Form, previews: Iterable[Preview]) -> Preview | None:
    """The table whose header has the most of the columns that `form` needs."""
    needed = set[str]().union(*form.enough)
    return max(
        previews, key=lambda table: len(needed & form.roles(table.header).keys()), default=None
    )


def value_counts(previews: Iterable[Preview], heading: str, encoding: str | None) -> dict[str, int]:
    """The number of rows with each value of a column, in all the tables that have it."""
    only = Form("table", heading, {"it": []}, [{"it"}], "xyz", [], True, chosen={"it": (heading,)})
    counts: Counter[str] = Counter()
    for file in {
        id(table.file): table.file for table in previews if heading in table.header
    }.values():
        with suppress(InputError), open_log():
            counts.update(map(str, read_sheet(file, only, encoding)[0]["it"]))
    return {text: counts[text] for text in sorted(counts, key=lambda t: (_order(t), t.casefold()))}


def _order(text: str) -> float:
    return float(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else float("inf")


def _start(file: Loaded, encoding: str | None) -> Loaded:
    """The first lines of a text file. A workbook or an R file can only be read whole."""
    packed = isinstance(file.content, bytes) and file.content.startswith((b"PK", b"\xd0\xcf"))
    if packed or file.r_content:
        return file
    text = decode(file.name, file.content, encoding)
    lines = text[:PREVIEW_CHARACTERS].splitlines()
    return Loaded(file.name, "\n".join(lines[: -1 if len(text) > PREVIEW_CHARACTERS else None]))
