"""What follows x and y in a detector file: usage, then covariates."""

import re

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.common.limits import (
    MAX_DETECTOR_OCCASIONS,
    MAX_DETECTORS,
    MAX_OCCASIONS,
    within_limit,
)
from secr_widgets.io.tables.cells import MISSING, cell
from secr_widgets.io.tables.columns import LIKE_A_DATE, Records
from secr_widgets.io.tables.forms import SET_UP, word
from secr_widgets.io.tables.log import warn
from secr_widgets.io.tables.tokens import NUMERIC

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
USAGE_NAME = re.compile(
    r"(usage|effort|used|(trap|camera)?\W?(days|nights)).*"
    r"|([osuvxdtk]|occ|occasion|day|night|week|visit|check|survey|sample|round|interval)?[\W_]?\d+"
    rf"|x?\d[-\d/.:_ t]+|x?\d\d?[\W_]?{_MONTH}[\W_]?\d*|{_MONTH}[\W_]?\d\d?([\W_]+\d+)?",
    re.IGNORECASE,
)
MAYBE_USAGE = r"(n|num|no|active|total|working|operating)(days|nights)|active|operational|working"
_SLASH = re.compile(r"([\d\s.,]*)/(?!\d+/\d)(.*)")


def split_extras(records: Records) -> tuple[list[list[str]], pd.DataFrame]:
    """Each row's usage figures, still as text, and the covariates."""
    columns, form = records.others(), records.form
    names = [records.heading(index) for index in columns]
    before, after = _at_slash(names, [True] * len(names))
    may_be_usage = [
        after is not None or not name or bool(USAGE_NAME.fullmatch(name)) for name in before
    ]
    may_be_usage += [after is None] * (len(names) - len(before))
    named = form.named("usage", records.header)
    if named or form.declines("usage"):
        may_be_usage = [index in named for index in columns]
    rows = [[cell(row.cells, index) for index in columns] for row in records.rows]
    parts = [_at_slash(cells, may_be_usage) for cells in rows]
    if not named and any(rest is not None for _, rest in parts):
        usage, values = [first for first, _ in parts], [rest or [] for _, rest in parts]
        labels = after if after is not None else _labels(names, rows, values)
        slash = max(map(len, usage))
        roles = dict.fromkeys(columns[:slash], "usage")
        roles |= {at: "covariate" for at in columns if (records.heading(at) or "?") in labels}
        if not records.header:
            roles |= dict.fromkeys(columns[len(columns) - max(map(len, values)) :], "covariate")
    else:
        used = [
            i
            for i, column in enumerate(zip(*rows, strict=True))
            if may_be_usage[i] and any(NUMERIC.match(text) for text in column)
        ]
        numbered = [re.fullmatch(r"(\D*)(\d+)", names[i]) for i in used]
        if named:
            used = [columns.index(index) for index in named]
        elif all(numbered) and len({match[1] for match in numbered if match}) == 1:
            order = [int(match[2]) for match in numbered if match]
            if sorted(order) == list(range(1, len(used) + 1)):
                used = [i for _, i in sorted(zip(order, used, strict=True))]
        rest = sorted(set(range(len(names))) - set(used))
        labels = [names[i] for i in rest]
        usage = [[cells[i] for i in used] for cells in rows]
        values = [[cells[i] for i in rest] for cells in rows]
        roles = {at: "usage" if i in used else "covariate" for i, at in enumerate(columns)}
        if not used and not form.declines("usage"):
            _warn_of_unused(records, labels, values)
    records.note_roles(roles)
    labels = labels + [""] * (max(map(len, values)) - len(labels))
    figures = [
        [part for text in _trimmed(cells) for part in text.split() or [""]] for cells in usage
    ]
    return figures, records.table.covariates(records.rows, labels, values)


def _labels(names: list[str], rows: list[list[str]], values: list[list[str]]) -> list[str]:
    """The names of the values after the slash, where the header has no slash of its own."""
    count, names = max(len(_trimmed(cells)) for cells in values), _trimmed(names)
    if len(names) >= max(len(_trimmed(cells)) for cells in rows):  # Each is under its own name.
        start = min(len(cells) - len(rest) for cells, rest in zip(rows, values, strict=True))
        if len(names) - start >= count and all(names[start:]):
            return names[start:]
    plain = [name for name in names if name and not USAGE_NAME.fullmatch(name)]
    filled = [name for name in names if name]
    return plain if len(plain) >= count or len(filled) < count else filled[len(filled) - count :]


def _warn_of_unused(records: Records, names: list[str], values: list[list[str]]) -> None:
    """Warn of covariates that may say when the detectors were working."""
    columns = dict(zip(names, zip(*values, strict=True), strict=True))
    always = f"{records.table.name}: every detector was taken to be working all the time"
    dated = [n for n in names if re.fullmatch(SET_UP, word(n)) and any(map(_is_date, columns[n]))]
    if dated:
        warn(
            f"{always}. Its dates ({dated[0]!r} and so on) are not read as effort. Add its usage, "
            "or give dated records to sw.read_trapping or sw.read_cameras. "
            "If all did work throughout, pass columns={'usage': None}."
        )
        return
    runs: dict[str, list[str]] = {}
    for name in names:
        if re.search(r"\d", name) and all(map(NUMERIC.fullmatch, columns[name])):
            runs.setdefault(re.sub(r"\d+", "", word(name)), []).append(name)
    likely = [run for run in runs.values() if len(run) > 2 and any("0" in columns[n] for n in run)]
    likely += [[name] for name in names if re.fullmatch(MAYBE_USAGE, word(name))]
    if likely:
        warn(
            f"{always}, but {listed(likely[0], 4)} may be usage. If so, list the headings in "
            "columns={'usage': [...]}; if not, pass columns={'usage': None}."
        )


def _is_date(text: str) -> bool:
    return bool(LIKE_A_DATE.fullmatch(text) or re.fullmatch(r"\d{5}(\.\d+)?|\d{8}", text))


def refuse_wide(name: str, rows: int, sample: list[list[str]]) -> None:
    """Refuse usage that is past a limit, from the size of the table alone."""
    width = min((len(cells) - 3 for cells in sample), default=0)
    within_limit(
        f"occasions of usage in {name}", width * (width > 1.1 * MAX_OCCASIONS), MAX_OCCASIONS
    )
    if rows <= MAX_DETECTORS and rows * (width - 100) > MAX_DETECTOR_OCCASIONS:
        within_limit(f"detector-occasions in {name}", rows * width, MAX_DETECTOR_OCCASIONS)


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
    _check_size(table.name, len(figures), width)
    usage = np.empty((len(figures), width))
    known: dict[str, float] = {}
    for at, (row, texts) in enumerate(zip(records.rows, figures, strict=True)):
        if len(texts) != width or MISSING.intersection(texts):
            raise table.error(
                row,
                f"the usage needs a figure for each of {counted(width, 'occasion')}, with 0 for "
                f"off; got {' '.join(texts)[:60]!r}. Covariates go after a /.",
            )
        known |= {text: table.number(row, text, "usage") for text in set(texts) - known.keys()}
        usage[at] = [known[text] for text in texts]
        if usage[at].min() < 0:
            raise table.error(row, "usage cannot be negative. Covariates go after a /.")
    return usage


def _check_size(name: str, detectors: int, occasions: int) -> None:
    within_limit(f"occasions of usage in {name}", occasions, MAX_OCCASIONS)
    within_limit(f"detector-occasions in {name}", detectors * occasions, MAX_DETECTOR_OCCASIONS)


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
    _check_size(table.name, len(words), width * joined)
    return [list(word.zfill(width)) if joined else [word] for word in words]


def _at_slash(cells: list[str], may_be_usage: list[bool]) -> tuple[list[str], list[str] | None]:
    """The cells before the slash and those after it; None if there is no slash."""
    for index, text in enumerate(cells):
        if "/" not in text:
            continue
        match = _SLASH.fullmatch(re.sub(r"^(usage|effort)\s*(?=/)", "", text, flags=re.IGNORECASE))
        if match and (may_be_usage[index] or not match[1]):
            left, right = (part.strip() for part in match.groups())
            before = [*cells[:index], *filter(None, [left])]
            return before, [*filter(None, [right]), *cells[index + 1 :]]
    return cells, None


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((index + 1 for index, text in enumerate(cells) if text), default=0)]
