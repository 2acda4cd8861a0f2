"""The first plain table: a row for each record, and the status that says whether it counts."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, IntArray
from secr_widgets.engine.data.import_log import RowStatus
from secr_widgets.io.records.options import Options
from secr_widgets.io.tables.sheets import Sheet


class Status(IntEnum):
    """What became of a row."""

    KEPT = 0
    REPEAT = 1
    OTHER_SPECIES = 2
    UNIDENTIFIED = 3
    OFF = 4
    EMPTY = 5
    FILTERED_OUT = 6
    UNKNOWN_DETECTOR = 7


@dataclass
class Detections:
    """The rows of a `sheet` of captures or photographs, as the steps of reading sort them.

    `table` has a row for each record that may count, indexed by its position in the sheet. The
    reader gives it these columns:

    - `animal`;
    - `time`, which is an occasion number, or else seconds since 1970;
    - `name`, which is that of the detector, or `x` and `y`, or all three;
    - perhaps `session`, `count` (of detections in the row) and `removed`.

    `placing` then replaces `session` by an index, and adds indices for `occasion` and `detector`.
    """

    sheet: Sheet
    options: Options
    status: IntArray
    surveyed: BoolArray
    """The rows that show when sampling took place, whatever they say was caught."""
    used: dict[int, str] = field(default_factory=dict)
    """The columns that have no role of their own but were used, and what for."""
    questioned: set[int] = field(default_factory=set)
    """The unused columns that already have a warning."""
    table: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def kept(self) -> BoolArray:
        """Which rows of the sheet still count."""
        return np.asarray(self.status == Status.KEPT)

    def fill(self, **columns: object) -> None:
        """Make `table` from columns that have a value for every row of the sheet."""
        given = {name: values for name, values in columns.items() if values is not None}
        self.table = pd.DataFrame({"animal": self.sheet["animal"], **given})[self.kept]

    def leave_out(self, rows: BoolArray, status: Status) -> None:
        """Take these rows out of `table`, and record why."""
        self.status[self.table.index[rows]] = status
        self.table = self.table[~rows]

    def unused(self) -> list[int]:
        """The named columns that have had no effect so far."""
        head = self.sheet.head
        settled = {i for role in head.form.chosen for i in head.form.named(role, head.header)}
        settled |= self.questioned
        spare = (i for i in self.sheet.spare() if i not in self.used and i not in settled)
        return [index for index in spare if head.heading(index)]

    def row_status(self) -> RowStatus:
        """The status of every row, in words. The less common statuses appear only if they occur."""
        kind = self.options.kind
        words = {Status.OFF: kind.off, Status.EMPTY: kind.empty}
        names = [words.get(status, status.name.lower().replace("_", " ")) for status in Status]
        rows = pd.Categorical.from_codes(self.status, pd.Index(names))
        shown = [names[s] for s in Status if s <= Status.OFF or (self.status == s).any()]
        index: pd.Index = pd.Index(self.sheet.lines, name="line")
        if self.sheet.source is not None:
            index = pd.MultiIndex.from_arrays([self.sheet.source, index], names=["table", "line"])
        return RowStatus(pd.Series(rows.set_categories(pd.Index(shown)), index, name="fate"))
