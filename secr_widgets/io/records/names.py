"""Signs that an unused column holds the real names of the animals, or their earlier tags."""

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import listed
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.tables.cells import MISSING
from secr_widgets.io.tables.log import warn
from secr_widgets.io.tables.sheets import where


def warn_of_other_names(found: Detections) -> None:
    """Give the warnings about columns that may hold names."""
    _warn_of_row_numbers(found)
    for index in found.unused():
        _warn_of_earlier_tags(found, index)


def _warn_of_earlier_tags(found: Detections, index: int) -> None:
    """Warn if a few rows name another animal of their session, which is then never seen again."""
    table, column = found.table, found.sheet.columns[index]
    filled = ~where(column, MISSING.__contains__)[table.index]
    if not 0 < filled.sum() < len(table) / 2:
        return
    last = table.groupby(["session", "animal"], observed=True)["time"].max()
    rows, earlier = table[filled], np.asarray(column[table.index[filled].to_numpy()])
    ended = last.reindex(pd.MultiIndex.from_arrays([rows["session"], earlier])).to_numpy()
    retagged = (ended < rows["time"].to_numpy()) & (earlier != rows["animal"].to_numpy())
    # One small number could match a tag by accident.
    telling = retagged.sum() > 2 or any(len(name) > 2 for name in earlier[retagged])
    if telling and retagged.sum() >= 0.8 * (~np.isnan(ended)).sum() and retagged.mean() >= 0.3:
        heading, at = found.sheet.head.heading(index), int(retagged.argmax())
        found.sheet.warn(
            rows.index[retagged],
            f"the column {heading!r} of animal {rows['animal'].iloc[at]!r} holds {earlier[at]!r}, "
            "the name of an animal that was not caught again. If an animal was given a new tag, it "
            "is being counted twice, which makes density too high. Give all its rows one name. If "
            f"the column means something else, pass columns={{'other': {heading!r}}}.",
        )


def _warn_of_row_numbers(found: Detections) -> None:
    """Warn if the names of the animals only number the rows, and another column may hold them."""
    sheet, rows = found.sheet, np.sort(found.table.index.to_numpy())
    names = sheet["animal"][rows]
    if len(rows) < 4 or len(np.unique(names.codes)) < len(rows):
        return
    numbers = pd.to_numeric(pd.Series(np.asarray(names)), errors="coerce")
    others = [
        sheet.head.heading(index)
        for index in found.unused()
        if 1 < len(np.unique(sheet.columns[index].codes[rows])) < len(rows)
    ]
    if numbers.is_monotonic_increasing and others and "animal" not in sheet.head.form.chosen:
        heading = sheet.head.heading(sheet.head.roles["animal"])
        warn(
            f"{sheet.name}: the column {heading!r} was taken for the animal, but it only seems to "
            "number the rows. Every record is then a new animal, which makes density far too high. "
            f"If the names are in another column ({listed(others, 6)}), say which, as in "
            f"columns={{'animal': {others[0]!r}}}.",
            Harm.SEVERE,
            ("name for each row",),
        )
