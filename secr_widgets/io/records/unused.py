"""Signs of data errors in the columns of the records that were given no role.

A heading can be in any language, so these checks judge a column by its values. Known words only
make a check more sensitive, or rule out a column that plainly gives the sex or age.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.labels import NO_IDENTITY
from secr_widgets.io.records.detections import Detections, Status
from secr_widgets.io.records.effort import Effort
from secr_widgets.io.records.names import warn_of_other_names
from secr_widgets.io.records.options import CAMERAS, TRAPPING
from secr_widgets.io.records.patterns import Pattern
from secr_widgets.io.records.pooling import warn_of_pooling
from secr_widgets.io.tables.cells import MISSING, is_quantity
from secr_widgets.io.tables.log import warn
from secr_widgets.io.tables.sheets import filled_down, groups_of, where

MOST_LEVELS = 300
MOST_ROWS = 30_000
"""A larger table is judged by a sample of its animals, which is just as telling and much faster."""
SIDES = (
    r"[leig]|left|links?|izq\w*|esq\w*|gauche|sx",
    r"[rd]|right|rechts?|der\w*|dir\w*|droite?|dx",
)


def check_unused_columns(found: Detections, efforts: Sequence[Effort], again: BoolArray) -> bool:
    """Give the warnings that the unused columns call for, and say if sessions seem to be pooled.

    `again` marks the rows that repeat a detection.
    """
    # The photographs of one burst agree in everything, so they are not separate evidence.
    table = found.table[~again] if found.options.kind is CAMERAS else found.table
    columns = list(_patterns(found, efforts, table))
    warn_of_other_names(found)
    flanks = None
    if not efforts[0].detectors.exclusive:
        flanks = next((column for column in columns if _may_be_flank(column)), None)
    if flanks:
        _warn_of_flanks(found, flanks)
    _warn_of_species(found, columns)
    return warn_of_pooling(found, efforts, [column for column in columns if column is not flanks])


def _patterns(
    found: Detections, efforts: Sequence[Effort], table: pd.DataFrame
) -> Iterator[Pattern]:
    sheet = found.sheet
    unused = [i for i in found.unused() if len(sheet.columns[i].categories) > 1]
    if not unused or not len(table):
        return
    table = table.sort_index()
    names = pd.Categorical(table["animal"])
    animal = groups_of(table["session"], names.codes)[0]
    starts = np.cumsum([0, *(len(effort.detectors) for effort in efforts)])
    xy = np.vstack([e.detectors.xy for e in efforts])[starts[table["session"]] + table["detector"]]
    rank = np.argsort(np.argsort(np.asarray(names.categories, dtype=object)))
    rows = table[["session", "occasion", "time", "detector"]].assign(
        animal=animal, name=rank[names.codes], x=xy[:, 0], y=xy[:, 1]
    )
    rows = rows[animal % max(min(len(rows) // MOST_ROWS + 1, animal.max() // 100), 1) == 0]
    for index in unused:
        column = sheet.columns[index]
        if found.options.kind is TRAPPING and where(column, bool).mean() < 0.1:
            column = filled_down(column)
        column = column[rows.index.to_numpy()].remove_unused_categories()
        if 1 < len(column.categories) <= MOST_LEVELS:
            filled = ~where(column, MISSING.__contains__)
            column = column[filled].remove_unused_categories()
            if len(column.categories) > 1 and filled.mean() > 0.6:
                own = rows[filled].assign(level=column.codes.astype(np.intp))
                yield Pattern(sheet.head.heading(index), list(column.categories), own)


def _may_be_flank(column: Pattern) -> bool:
    """Whether many animals have only one or the other of two values, when some have both."""
    rows, animals = column.rows, column.per_animal
    known = [text for text in column.levels if not NO_IDENTITY.fullmatch(text)]
    worded = all(any(re.fullmatch(side, text, re.IGNORECASE) for text in known) for side in SIDES)
    if len(known) > 3 or column.is_trait:
        return False
    single = (animals["levels"] == 1).to_numpy()
    if worded and single.all():
        return len(animals) > 1
    sides = animals["level"][single & (animals["occasions"] > 1)].value_counts()
    if len(sides) < 2 or sides.iloc[1] < 0.2 * sides.sum() or sides.sum() < 5:
        return False
    if column.agreement_within_animals < (3 if worded else 4.5):
        return False
    # Habitat and trap lines also stay the same for many animals, because animals stay in one place.
    commonest = rows.groupby(["session", "detector", "level"]).size().groupby(level=[0, 1]).max()
    return worded or bool(
        (~single).sum() >= 2
        and commonest.sum() < 0.8 * len(rows)
        and not (column.rows_are_grouped or column.blocks("time") is not None)
    )


def _warn_of_flanks(found: Detections, column: Pattern) -> None:
    animals, heading = column.per_animal, column.heading
    single = animals["level"][animals["levels"] == 1]
    one, other = (column.levels[level] for level in single.value_counts().index[:2])
    both = [text for text in column.levels if text not in (one, other)]
    warn(
        f"{found.sheet.name}: {len(single):,} of {len(animals):,} animals have only one value in "
        f"the column {heading!r}, such as {one!r} or {other!r}. If it gives the flank that was "
        "photographed, an animal whose two flanks were never matched is counted twice, and density "
        f"may be up to twice too high. Use one flank, with keep={{{heading!r}: {[one, *both]!r}}}. "
        f"If it means something else, pass columns={{'other': {heading!r}}}.",
        Harm.SEVERE,
        ("flanks",),
    )


def _warn_of_species(found: Detections, columns: list[Pattern]) -> None:
    """Warn if `species=` found no column, although one could hold several species."""
    species, said = found.options.species, (found.status == Status.UNIDENTIFIED).any()
    if species is None or said or "species" in found.used.values():
        return
    names = [c for c in columns if c.divides_animals and not any(map(is_quantity, c.levels))]
    if names := [column for column in names if not column.is_trait]:
        warn(
            f"{found.sheet.name}: no column of species was found, and no cell says {species!r}, so "
            f"every row was used. If {names[0].heading!r} gives the species, then several were "
            f"counted as one, and density is too high: pass species= with one of "
            f"{listed(names[0].levels)}. If there is only one species, leave out species=.",
            Harm.SEVERE,
        )
