"""Animals that died or were taken away, and so could not be detected again."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, IntArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.common.limits import MAX_OCCASIONS
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.effort import Effort
from secr_widgets.io.records.options import CAMERAS
from secr_widgets.io.tables.cells import MISSING, yes_or_no
from secr_widgets.io.tables.forms import word
from secr_widgets.io.tables.log import note, warn
from secr_widgets.io.tables.sheets import groups_of, where

DEATH = re.compile(
    r"((found|trap|animal) )?(dead|died|death|mortality|killed|euthani[sz]ed|removed)"
    r"( (in|during|while|at|on|from) .*| ?[,;.(].*)?",
    re.IGNORECASE,
)
REMARK = re.compile(r"\b(dead|died|death|mort|mortality)\b", re.IGNORECASE)
DEATH_HEADING = r"(is|trap|found)?(dead|died|death|mortality|killed)(intrap|yn)?"
OUTCOME_HEADING = r"fate|outcome|alive|survived|released|status|disposition"
UNLIKELY, UNLIKELY_IF_HEADED = 1e-3, 0.1


def removed_rows(found: Detections, efforts: Sequence[Effort]) -> BoolArray:
    """Which rows of the table say that the animal was removed on that occasion."""
    table, sheet = found.table, found.sheet
    stated = np.array(table.get("removed", np.zeros(len(table))), dtype=bool)
    stated |= _stated(found)[table.index]
    group = groups_of(table["session"], pd.Categorical(table["animal"]).codes)[0]
    occasion = table["occasion"].to_numpy()
    end = np.full(len(table), MAX_OCCASIONS + 1)
    np.minimum.at(end, group[stated], occasion[stated])
    if (after := occasion > end[group]).any():
        raise sheet.error(
            table.index.to_numpy()[after][:1],
            f"this animal was removed on occasion {end[group][after][0] + 1}, so it cannot be "
            "detected later. Correct its ID, or the removal.",
        )
    settled = "removed" in sheet.head.form.chosen
    if settled or "removed" in sheet.head.roles:
        return stated
    last = occasion == pd.Series(occasion).groupby(group).transform("max").to_numpy()
    if found.options.kind is not CAMERAS:
        stated |= _written_as_deaths(found, last)
        _warn_of_remarks(found, last & ~stated)
    if not stated.any():
        _warn_of_final_values(found, efforts, group, last)
    return stated


def _stated(found: Detections) -> BoolArray:
    """For each row of the sheet: whether `removed=`, or the column with that role, flags it."""
    sheet, asked = found.sheet, found.options.removed
    flagged = np.zeros(len(sheet), dtype=bool)
    for heading, index in asked.columns(sheet.head.header):
        flagged |= asked.matches(heading, sheet.columns[index], sheet.name)
        found.used[index] = "removed"
    if (column := sheet.get("removed")) is None or asked.wanted:
        return flagged
    deaths = where(column, DEATH.fullmatch)
    odd = found.kept & where(column, lambda text: yes_or_no(text) is None)
    if odd.any() and not deaths.any():
        heading, value = sheet.head.heading(sheet.head.roles["removed"]), str(column[odd.argmax()])
        raise sheet.error(
            np.flatnonzero(odd)[:1],
            f"removed must be True or False; got {value[:40]!r}. To say which value stands for a "
            f"death, pass removed={{{heading!r}: ...}}.",
        )
    return deaths | where(column, yes_or_no)


def _written_as_deaths(found: Detections, last: BoolArray) -> BoolArray:
    """The rows with a word such as "dead" in any column, or "yes" under such a heading."""
    sheet, rows = found.sheet, found.table.index.to_numpy()
    dead, headings = np.zeros(len(rows), dtype=bool), []
    for index in found.unused():
        heading, column = sheet.head.heading(index), sheet.columns[index]
        own = where(column, DEATH.fullmatch) if len(column.categories) < 5000 else dead[:0]
        if re.fullmatch(DEATH_HEADING, word(heading)) and len(own):
            own |= where(column, yes_or_no)
        if len(own) and own[rows].any():
            dead, found.used[index] = dead | own[rows], "removed"
            headings.append(heading)
    sheet.warn(
        rows[dead & ~last],
        f"{listed(headings)} says that the animal died, but it was caught again later, so this was "
        "not taken for a removal. If its tag was used again, give the second animal its own name.",
    )
    if (dead := dead & last).any():
        note(
            f"{counted(int(dead.sum()), 'death')} in {listed(headings)} "
            f"{'was read as a removal' if dead.sum() == 1 else 'were read as removals'} "
            f"({sheet.where(rows[dead])}). If that is wrong, pass columns={{'removed': None}}."
        )
    return dead


def _warn_of_remarks(found: Detections, rows: BoolArray) -> None:
    """Warn of a longer remark about a death in one of these rows, which are animals' last."""
    sheet, at = found.sheet, found.table.index.to_numpy()[rows]
    for index in sheet.spare():
        column = sheet.columns[index]
        if len(column.categories) < 5000 and len(own := at[where(column, REMARK.search)[at]]):
            heading, values = sheet.head.heading(index), list(column[own].unique())
            sheet.warn(
                own,
                f"{heading!r} may say that the animal died, but this was not read as a removal. If "
                f"it did die, pass removed={{{heading!r}: {values[:5]!r}}}. If not, pass "
                "columns={'removed': None}.",
                Harm.SLIGHT,
            )
            return


def _warn_of_final_values(
    found: Detections, efforts: Sequence[Effort], group: IntArray, last: BoolArray
) -> None:
    """Warn of a value after which no animal is ever caught again, although most others are."""
    table, sheet = found.table, found.sheet
    # The records of one animal on one occasion, such as a burst of photographs, are one event.
    rows = groups_of(group, table["occasion"])[1]
    if len(rows) == len(np.unique(group)):
        return
    length, last = np.array([e.occasions for e in efforts])[table["session"]][rows], last[rows]
    occasion = table["occasion"].to_numpy()[rows]
    # The probability that a capture is an animal's last, given how much of the session remains.
    stage = (length - 1 - occasion) * np.minimum(length, 8) // length
    usual = pd.Series(last).groupby(stage).transform("mean").to_numpy()
    for index in found.unused():
        heading = sheet.head.heading(index)
        column = sheet.columns[index][table.index.to_numpy()[rows]].remove_unused_categories()
        if not 1 < len(column.categories) <= 8:
            continue
        # A value that is found only on the last few occasions, as the weather may be, is no sign.
        later = np.bincount(column.codes, stage > 0) > 0.5 * np.bincount(column.codes)
        log_probability = np.bincount(column.codes, np.log(np.maximum(usual, 1e-3)))
        limit = UNLIKELY_IF_HEADED if re.fullmatch(OUTCOME_HEADING, word(heading)) else UNLIKELY
        final = (np.bincount(column.codes, ~last) == 0) & (log_probability < np.log(limit)) & later
        for code in np.flatnonzero(final & ~np.asarray(column.categories.isin(MISSING)))[:1]:
            value, count = column.categories[code], int((column.codes == code).sum())
            if found.options.kind is CAMERAS:
                others = [text for text in column.categories if text != value]
                advice = (
                    "If it marks uncertain identifications, each has become a false animal, and "
                    f"density is too high: pass keep={{{heading!r}: {others!r}}}"
                )
            else:
                advice = (
                    "If they died or were taken away, g0 is too low and density may be too high: "
                    f"pass removed={{{heading!r}: {value!r}}}"
                )
            warn(
                f"None of the {count:,} animals with {value!r} in the column {heading!r} was ever "
                f"detected again, although other animals often were. {advice}. If not, pass "
                f"columns={{'other': {heading!r}}}."
            )
            found.questioned.add(index)
            return
