"""What the columns and rows of a captures table may mean, beyond what their headings say."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.limits import MAX_ROWS, within_limit
from secr_widgets.engine.data.labels import lettered
from secr_widgets.io.tables.cells import MISSING
from secr_widgets.io.tables.columns import Records
from secr_widgets.io.tables.forms import PERIOD, word
from secr_widgets.io.tables.journal import note, warn

PLACE = r"(site|grid|area|array|block|region|study|studyarea|studysite|reserve)(id|no|name)?"
SPECIES = r"species|spp?|scientificname|taxon"
COUNT = r"counts?|(n|num|no|noof|numberof)?(detections|captures)|detected|captured|caught"
MAYBE_COUNT = r"n|num|number|freq|frequency|visits|(n|num|noof)?(photos|pictures|images|events)"
PASTED = 8
"""So many rows that come again in the same order are no coincidence."""


def with_session_column(records: Records, declared: Collection[str]) -> Records:
    """Find sessions under another heading. `declared` are those that the detectors name."""
    if "session" in records.roles or records.form.declines("session") or not records.header:
        return records
    for index in records.others():
        heading, values = records.heading(index), records.column(index)
        timed, kinds = re.fullmatch(PERIOD, word(heading)), set(values)
        first = index == 0 and not re.fullmatch(f"sex|{SPECIES}", word(heading))
        if not (timed or first or re.fullmatch(PLACE, word(heading))) or "" in kinds:
            continue
        plain = kinds <= set(declared) and (len(kinds) > 1 or bool(timed) or kinds != {"1"})
        several = 1 < len(kinds) < max(len(values), 3)
        if timed and several and not plain:
            changes = len(set(zip(records.text("animal"), values, strict=True)))
            again = index == 0 or changes > len(set(records.text("animal")))
            plain = again and all(_shared(records, r, values) for r in ("occasion", "detector"))
        if plain:
            note(f"The column {heading!r} of {records.table.name} was read as the session.")
            return replace(records, roles=records.roles | {"session": index})
        if several:
            warn(
                f"{records.table.name}: the column {heading!r} ({listed(sorted(kinds), 3)}) may be "
                "the session, but all rows were read as one session. If it is, pass "
                f"columns={{'session': {heading!r}}}; if not, columns={{'session': None}}."
            )
    return records


def _shared(records: Records, role: str, groups: list[str]) -> bool:
    """Whether two groups have a value of that role in common, as repeated surveys would."""
    values = records.column(records.roles.get(role, records.roles.get("x", 0)))
    return len(set(zip(values, groups, strict=True))) > len(set(values))


def with_counts(records: Records, adds_up: bool) -> Records:
    """A row for each detection, where a column says how many there were, or that there was none.

    Unless the detectors are of a type that `adds_up` detections, a row counts once at most.
    """
    named = records.form.named("count", records.header)
    for index in named or ([] if records.form.declines("count") else records.others()):
        heading, name = records.heading(index), word(records.heading(index))
        plain = named or re.fullmatch(COUNT, name)
        if not (plain or re.fullmatch(MAYBE_COUNT, name)):
            continue
        texts = [{"TRUE": "1", "FALSE": "0"}.get(t.upper(), t) for t in records.column(index)]
        whole = [text.removesuffix(".0").isdecimal() for text in texts]
        if named and not all(whole):
            row = records.rows[whole.index(False)]
            raise records.table.error(row, f"{heading} must be a whole number of detections.")
        counts = [float(text) if ok else 1 for text, ok in zip(texts, whole, strict=True)]
        counts = counts if adds_up else [min(count, 1) for count in counts]
        changed = [row for row, count in zip(records.rows, counts, strict=True) if count != 1]
        if not named and not changed:
            continue
        if not named:
            taken = "was taken for" if plain and all(whole) else "was not taken for"
            records.table.warn(
                changed,
                f"the column {heading!r} {taken} the number of detections in each row. Settle "
                f"that with columns={{'count': {heading!r}}} or columns={{'count': None}}.",
            )
        if plain and all(whole):
            within_limit(f"detections in {records.table.name}", sum(counts), MAX_ROWS)
            rows = [r for r, n in zip(records.rows, counts, strict=True) for _ in range(int(n))]
            return replace(records, rows=rows, roles=records.roles | {"count": index})
    return records


def doubt_species(records: Records) -> None:
    """Warn if several species would be counted as one population."""
    for index in records.others():
        if re.fullmatch(SPECIES, word(records.heading(index))):
            kinds = sorted({text.casefold() for text in records.column(index)} - {"", "na"})
            if len(kinds) > 1:
                warn(
                    f"{records.table.name} holds several species ({listed(kinds, 5)}), which were "
                    "counted as one population. Keep the rows of one."
                )


def doubt_repeats(records: Records) -> None:
    """Warn of rows that look pasted twice, which would count twice."""
    rows = records.rows
    # Older pandas compares text only as far as a NUL, so that cannot be the separator.
    codes = pd.factorize(np.array(["\x1f".join(row.cells) for row in rows], dtype=object))[0]
    times = np.bincount(codes)
    again = np.zeros(len(rows), dtype=bool)
    if len(times) >= PASTED and np.gcd.reduce(times) > 1:
        again = pd.Series(codes).duplicated().to_numpy()
    elif len(rows) >= 2 * PASTED:
        runs = pd.DataFrame(np.lib.stride_tricks.sliding_window_view(codes, PASTED))
        varied = (np.diff(np.sort(runs.to_numpy())) > 0).sum(axis=1) >= PASTED - 3
        for start in np.flatnonzero(runs.duplicated().to_numpy() & varied):
            again[start : start + PASTED] = True
    records.table.warn(
        [rows[index] for index in np.flatnonzero(again)],
        "these rows repeat earlier ones, as if pasted twice, and each copy counts as a detection. "
        "If they are copies, delete them.",
    )


def require_identities(records: Records) -> None:
    """Refuse NA for an animal in a spreadsheet, where it is a gap. In secr's text it is a name."""
    if records.table.separator == " " or records.table.classes is not None:
        return
    names = records.text("animal")
    if (gaps := MISSING.intersection(names)) and not lettered(Counter(names)):
        rows = [row for row, name in zip(records.rows, names, strict=True) if name in gaps]
        raise records.table.error(
            rows[0],
            f"the animal is missing ({min(gaps)}){records.table.also(rows)}. Leave out animals "
            "that were not identified; if this is a name, change it.",
        )
