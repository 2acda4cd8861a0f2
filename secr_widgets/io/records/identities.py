"""Which animal each row is of, and which rows do not say."""

import re

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.data.labels import NO_IDENTITY, lettered
from secr_widgets.io.tables.log import note
from secr_widgets.io.tables.sheets import Sheet, categorical, translated, where


def without_identity(sheet: Sheet) -> BoolArray:
    """The rows whose animal is blank, or is a word such as "unknown"."""
    animals, table = sheet["animal"], sheet.head.table
    names = [name for name in animals.categories if not NO_IDENTITY.fullmatch(name)]
    # In secr's text, and in a table that has real gaps, NA is a name.
    literal = table.separator == " " or table.classes is not None
    # Among animals called MZ and NB, NA is a name too; but a column of A, B and NA has gaps.
    lengths = {len(name) for name in names if name >= "MA"} if lettered(names) else set()

    def is_name(text: str) -> bool:
        next_in_line = len(text) in lengths and re.fullmatch("[A-Z]+", text)
        return bool(next_in_line or (literal and text == "NA"))

    return where(animals, lambda text: NO_IDENTITY.fullmatch(text) and not is_name(text))


def with_whole_names(sheet: Sheet) -> Sheet:
    """Settle the gaps in names that are made of several columns.

    One column may only qualify another, as the sex or the plot qualifies a number. A row with no
    number then has no identity. Two columns may also each identify the animal, as two ear tags do.
    A row with only one of them is then completed from the rows that have both.
    """
    indices = sheet.head.parts("animal")
    if len(indices) < 2:
        return sheet
    parts = [
        translated(sheet.columns[i], lambda t: "" if NO_IDENTITY.fullmatch(t) else t)
        for i in indices
    ]
    table = pd.DataFrame({at: np.asarray(part, dtype=object) for at, part in enumerate(parts)})
    main = max(table, key=lambda at: table[at].nunique())
    identified, completed = (table[main] != "").to_numpy(), np.zeros(len(table), dtype=bool)
    for other in (at for at in table if at != main):
        pairs = table[[main, other]][(table[main] != "") & (table[other] != "")].drop_duplicates()
        if len(pairs) and pairs.nunique().min() >= 0.9 * len(pairs):
            identified = identified | (table[other] != "").to_numpy()
            for known, lacking in ((main, other), (other, main)):
                partner = pairs.drop_duplicates(known, keep=False).set_index(known)[lacking]
                fill = (table[lacking] == "") & table[known].isin(partner.index)
                table.loc[fill, lacking] = table[known][fill].map(partner)
                completed |= fill.to_numpy()
    if completed.any():
        headings = listed([sheet.head.heading(index) for index in indices])
        note(
            f"{headings} each identify an animal. In {counted(int(completed.sum()), 'row')}, one "
            "of them was blank, and was taken from the animal's other rows."
        )
    columns = {i: categorical(np.where(identified, table[at], "")) for at, i in enumerate(indices)}
    return sheet.with_joined(indices, columns)
