"""Choosing the rows that are detections of the study's animals: filters, species and identities."""

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.limits import MAX_ANIMALS, within_limit
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.records.detections import Detections, Status
from secr_widgets.io.records.identities import with_whole_names, without_identity
from secr_widgets.io.records.options import NOBODY, NUMBERED, TRAPPING, Options
from secr_widgets.io.records.species import NOTHING_CAUGHT, of_species, species_column
from secr_widgets.io.tables.cells import MISSING
from secr_widgets.io.tables.dates import DAY, days_of
from secr_widgets.io.tables.log import note, note_method, warn
from secr_widgets.io.tables.sheets import Sheet, groups_of, where

FEWEST_AGREEING = 8
"""So many rows that agree with the rest of their check show that a column follows the checks."""


def select(sheet: Sheet, options: Options) -> Detections:
    """The rows of the sheet, with a status for each that will not be a detection."""
    if options.species is None and not options.keep.wanted:  # Then this can be said at once.
        within_limit(f"animals in {sheet.name}", len(sheet["animal"].categories) - 2, MAX_ANIMALS)
    sheet = with_whole_names(sheet)
    found = Detections(sheet, options, np.zeros(len(sheet), np.intp), np.ones(len(sheet), bool))
    nameless = without_identity(sheet)
    wanted = _apply_keep(found, nameless)
    species = species_column(found)
    empty = _empty(sheet, options, nameless, species)
    ours = of_species(found, species, wanted & ~empty, ~nameless)
    found.status[nameless] = Status.UNIDENTIFIED
    found.status[~wanted] = Status.FILTERED_OUT
    found.status[~ours & (wanted | (options.species is not None))] = Status.OTHER_SPECIES
    found.status[empty] = Status.EMPTY
    found.status[~found.surveyed] = Status.FILTERED_OUT
    animals = len(np.unique(sheet["animal"].codes[found.kept]))
    within_limit(f"animals in {sheet.name}", animals, MAX_ANIMALS)
    _warn_of_unidentified(found, species is None)
    return found


def _empty(
    sheet: Sheet, options: Options, nameless: BoolArray, species: "pd.Categorical | None"
) -> BoolArray:
    """The rows which say that nothing was caught."""
    codes = (NOBODY, options.no_capture) if options.kind is NUMBERED else ()
    empty = where(sheet["animal"], codes.__contains__)
    if options.kind is TRAPPING:
        empty |= ~nameless & where(sheet["animal"], NOTHING_CAUGHT.fullmatch)
        if species is not None:
            return empty | nameless & where(species, NOTHING_CAUGHT.fullmatch)
        if options.species is not None:
            return empty
        # With no column of species, a row that has no tag and describes no animal is an empty trap.
        blank = [where(sheet.columns[at], NOTHING_CAUGHT.fullmatch) for at in sheet.spare()]
        varied = [column for column in blank if column.any()]
        varied += [
            where(sheet.columns[at], NOTHING_CAUGHT.fullmatch) for at in sheet.head.parts("animal")
        ]
        empty |= nameless & np.all(varied, axis=0)
    return empty


def _apply_keep(found: Detections, nameless: BoolArray) -> BoolArray:
    """Which rows pass `keep=`.

    A filter on the animals, such as their age, leaves the sessions and occasions as they were,
    because the traps were out all the same. A filter on plots or dates removes those too.
    """
    sheet, keep = found.sheet, found.options.keep
    wanted = np.ones(len(sheet), dtype=bool)
    header = [sheet.head.heading(i) or f"column {i + 1}" for i in range(max(sheet.columns) + 1)]
    for heading, index in keep.columns(header):
        column = _filled_by_animal(sheet, index, nameless)
        passed = keep.apply(heading, column, sheet.name, wanted)
        found.used[index] = "keep="
        wanted &= passed
        if _selects_sampling(sheet, index, passed):
            found.surveyed &= passed
    return wanted


def _filled_by_animal(sheet: Sheet, index: int, nameless: BoolArray) -> pd.Categorical:
    """Sex and age are often written down only once. Filtering must not lose the other captures."""
    column, animal = sheet.columns[index], sheet["animal"].codes
    blank = where(column, MISSING.__contains__)
    known = pd.Series(column.codes).where(~blank & ~nameless).groupby(animal)
    own = known.transform("first").where(known.transform("nunique") == 1).to_numpy()
    if not (fill := blank & ~np.isnan(own)).any() or (known.nunique() > 1).mean() > 0.2:
        return column
    note(
        f"In {counted(int(fill.sum()), 'row')} of {sheet.name}, {sheet.head.heading(index)!r} is "
        "blank. For keep=, these rows were given the value in the animal's other rows."
    )
    return pd.Categorical.from_codes(
        np.where(fill, own, column.codes).astype(int), column.categories
    )


def _selects_sampling(sheet: Sheet, index: int, passed: BoolArray) -> bool:
    """Whether a filter picks whole sessions or occasions, and not animals within them."""
    head = sheet.head
    roles = [r for r in ("plot", "session", "date", "check", "occasion") if r in head.roles]
    if any(index in head.parts(role) for role in roles) or index == sheet.titles:
        return True
    if not roles:
        return False
    group = groups_of(*(sheet[role].codes for role in roles))[0]
    size, passing = np.bincount(group)[group], np.bincount(group, passed)[group]
    alike = np.where(passed, passing, size - passing) >= 0.8 * size
    # A row that is alone in its check says nothing, and a few rows may be mistyped.
    sides = [alike[(size > 1) & (passed == side)] for side in (True, False)]
    if any(len(side) and side.mean() < 0.8 for side in sides):
        return False
    if all(map(len, sides)) and sum(map(len, sides)) >= FEWEST_AGREEING:
        return True
    if "date" not in head.roles or passed.all():
        return False
    day = days_of(list(sheet["date"].categories))[sheet["date"].codes]
    return bool(
        np.nanmin(np.abs(day[~passed, None] - day[passed][:1000]), initial=np.inf) > 3 * DAY
    )


def _warn_of_unidentified(found: Detections, any_species: bool) -> None:
    sheet, kind = found.sheet, found.options.kind
    if not (rows := found.status == Status.UNIDENTIFIED).any():
        return
    if kind is TRAPPING and not found.kept.any():
        raise sheet.error(
            rows,
            "none of these captures has a tag. Capture-recapture needs animals that can be told "
            "apart, so check species= and the column of tags.",
        )
    count, total = int(rows.sum()), int((rows | found.kept).sum())
    left_out = (
        f"{count:,} of the {counted(total, kind.record)}{' of the species' * (not any_species)}"
    )
    unsorted = (
        "No column of species was found, so these rows may be of other species. If there is such a "
        "column, name it with columns={'species': ...}. "
    ) * (any_species and found.options.species is not None)
    warn(
        f"{left_out} had no identity, and {'was' if count == 1 else 'were'} left out. {unsorted}"
        "That is safe only if identification fails equally often for every animal and "
        f"{kind.detector}. See {sheet.where(rows)}.",
        Harm.MODERATE if count > total / 4 else Harm.SLIGHT,
    )
    note_method(f"We left out {left_out}, because the animal was not identified.")
