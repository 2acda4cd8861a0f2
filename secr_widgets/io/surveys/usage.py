"""What follows x and y in a detector file: usage, then covariates."""

import re

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.limits import MAX_OCCASIONS, within_limit
from secr_widgets.io.tables.cells import MISSING, cell
from secr_widgets.io.tables.columns import Records
from secr_widgets.io.tables.tokens import NUMERIC

USAGE_NAME = re.compile(
    r"((usage|effort|used|(trap|camera)?\W?(days|nights)).*"
    r"|([osuvxdtk]|occ|occasion|day|night|week|visit|check)?[\W_]?\d+|\d[-\d/.: ]+)",
    re.IGNORECASE,
)
_SLASH = re.compile(r"([\d\s.,]*)/(?!\d+/\d)(.*)")


def split_extras(records: Records) -> tuple[list[list[str]], pd.DataFrame]:
    """Each row's usage figures, still as text, and the covariates."""
    columns = records.others()
    names = [cell(records.header, index) for index in columns]
    before, after = _at_slash(names, [True] * len(names))
    may_be_usage = [
        after is not None or not name or bool(USAGE_NAME.fullmatch(name)) for name in before
    ]
    may_be_usage += [after is None] * (len(names) - len(before))
    labels = after if after is not None else [n for n in names if n and not USAGE_NAME.fullmatch(n)]
    rows = [[cell(row.cells, index) for index in columns] for row in records.rows]
    parts = [_at_slash(cells, may_be_usage) for cells in rows]
    if any(rest is not None for _, rest in parts):
        usage, values = [first for first, _ in parts], [rest or [] for _, rest in parts]
    else:
        used = [
            i
            for i, column in enumerate(zip(*rows, strict=True))
            if may_be_usage[i] and any(NUMERIC.match(text) for text in column)
        ]
        numbered = [re.fullmatch(r"(\D*)(\d+)", names[i]) for i in used]
        if all(numbered) and len({match[1] for match in numbered if match}) == 1:
            order = [int(match[2]) for match in numbered if match]
            if sorted(order) == list(range(1, len(used) + 1)):
                used = [i for _, i in sorted(zip(order, used, strict=True))]
        rest = sorted(set(range(len(names))) - set(used))
        labels = [names[i] for i in rest]
        usage = [[cells[i] for i in used] for cells in rows]
        values = [[cells[i] for i in rest] for cells in rows]
    labels = labels + [""] * (max(map(len, values)) - len(labels))
    figures = [
        [part for text in _trimmed(cells) for part in text.split() or [""]] for cells in usage
    ]
    return figures, records.table.covariates(records.rows, labels, values)


def parse_usage(
    records: Records, figures: list[list[str]], occasions: int | None, latest: int | None
) -> FloatArray | None:
    """Usage as (rows, occasions). `latest` is the last occasion with a capture, if known."""
    table = records.table
    if not any(figures):
        return None
    if all(len(row) == 1 and row[0].isdecimal() for row in figures):
        figures = _unjoined(records, [row[0] for row in figures], occasions, latest)
    width = max(map(len, figures))
    within_limit(f"occasions of usage in {table.name}", width, MAX_OCCASIONS)
    usage = []
    for row, texts in zip(records.rows, figures, strict=True):
        if len(texts) != width or MISSING.intersection(texts):
            raise table.error(
                row,
                f"the usage needs a figure for each of {counted(width, 'occasion')}, with 0 for "
                f"off; got {' '.join(texts)[:60]!r}. Covariates go after a /.",
            )
        usage.append([table.number(row, text, "usage") for text in texts])
        if min(usage[-1]) < 0:
            raise table.error(row, "usage cannot be negative. Covariates go after a /.")
    return np.array(usage)


def _unjoined(
    records: Records, words: list[str], occasions: int | None, latest: int | None
) -> list[list[str]]:
    """Tell a digit for each occasion, such as 1011, from one occasion's effort, such as 30."""
    table, width = records.table, max(map(len, words))
    short = [row for row, word in zip(records.rows, words, strict=True) if len(word) < width]
    binary = set("".join(words)) <= set("01")
    if occasions is not None:
        joined = occasions > 1
    elif (latest or 0) > 1 or any(len(word) > 1 and word[0] == "0" for word in words):
        joined = True
    elif width == 1 or (not binary and (width <= 3 or short)):
        joined = False
    elif (binary and latest is None) or width > 4:
        joined = True
    else:
        raise table.error(
            records.rows[0],
            f"the usage {words[0]} may be one occasion's effort or a digit for each of {width} "
            f"occasions. Pass occasions=1 or occasions={width}.",
        )
    if joined and short:
        if occasions != width:
            raise table.error(
                short[0],
                f"the usage has fewer than the {width} digits of other rows. If a spreadsheet "
                f"dropped leading zeros, pass occasions={width} to put them back; if it is the "
                "effort of a single occasion, pass occasions=1.",
            )
        table.warn(short, f"leading zeros were added to make the usage {width} digits long.")
    within_limit(f"occasions of usage in {table.name}", width if joined else 1, MAX_OCCASIONS)
    return [list(word.zfill(width)) if joined else [word] for word in words]


def _at_slash(cells: list[str], may_be_usage: list[bool]) -> tuple[list[str], list[str] | None]:
    """The cells before the slash and those after it; None if there is no slash."""
    for index, text in enumerate(cells):
        if "/" not in text:
            continue
        match = _SLASH.fullmatch(re.sub(r"^(usage|effort)\s*(?=/)", "", text, flags=re.IGNORECASE))
        if match and (may_be_usage[index] or not match[1]):
            left, right = (part.strip() for part in match.groups())
            return [*cells[:index], *filter(None, [left])], [
                *filter(None, [right]),
                *cells[index + 1 :],
            ]
    return cells, None


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((index + 1 for index, text in enumerate(cells) if text), default=0)]
