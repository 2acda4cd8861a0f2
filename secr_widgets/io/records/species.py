"""Finding the column of species, and the rows that are of the study's species."""

import re
import unicodedata

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.common.validation import InputError, suggestion
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.labels import NO_IDENTITY
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.options import NUMBERED
from secr_widgets.io.tables.forms import SPECIES, word
from secr_widgets.io.tables.log import note, note_method, warn
from secr_widgets.io.tables.sheets import where

NOTHING_CAUGHT = re.compile(
    r"(trap )?(blank|empty|nothing|none|sprung|tripped|closed|open|shut|disturbed|missing|not set)"
    r"\b.*|(no (captures?|catch|animals?)|bait (gone|taken|eaten|missing))\b.*|n/?a|-*",
    re.IGNORECASE,
)


class SeveralSpecies(InputError):
    """The records need `species=`. The choices are in `species`."""

    species: tuple[str, ...] = ()


def species_column(found: Detections) -> "pd.Categorical | None":
    """The species of each row, from a column that is known by its heading or by its values."""
    sheet, head = found.sheet, found.sheet.head
    if head.form.declines("species"):
        return None
    words = {index: word(head.heading(index)) for index in sheet.spare()}
    usual = [head.roles["species"]] if "species" in head.roles else []
    usual += [i for pattern in SPECIES for i in words if re.fullmatch(pattern, words[i])]
    genus = [index for index in words if words[index] == "genus"]
    named = head.form.named("species", head.header)
    choices = [named] * bool(named) + [[*genus[:1], *usual[:1]]] * bool(usual)
    if (wanted := found.options.species) is not None and not named:
        choices += [[index] for index in [*usual, *words]]
        choices += [[i - 1, i] for i in [*usual, *words] if i - 1 in words]  # A genus, unheaded.
        holding = (c for c in choices if _spellings(sheet.joined(c), str(wanted), c == choices[0]))
        choices = [next(holding, choices[0] if usual else [])]
    if not choices or not choices[0]:
        return None
    found.used |= dict.fromkeys(choices[0], "species")
    return sheet.joined(choices[0])


def of_species(
    found: Detections, column: "pd.Categorical | None", rows: BoolArray, named: BoolArray
) -> BoolArray:
    """Which rows are of the study's species. Only the `rows` in use decide what that is."""
    sheet, species = found.sheet, found.options.species
    everything = np.ones(len(sheet), dtype=bool)
    if column is None:
        if species is not None:
            tell = note if named[rows].all() else note_method
            tell(f"No column of species was found, so every row was taken to be of {species!r}.")
        return everything
    counts = column[rows].value_counts().sort_values(kind="stable")
    spelt = {_plain(text): text for text in counts.index[counts > 0]}
    kinds = [text for text in spelt.values() if not _no_species(text)][::-1]
    if not rows.any() or (species is None and len(kinds) < 2):
        return named | where(column, lambda text: not _no_species(text) or not kinds)
    if species is None and found.options.kind is NUMBERED:
        warn(
            f"{sheet.name} holds several species ({listed(kinds, 5)}), which were counted as one "
            "population. Choose one with species=. If you mean to model them together, pass "
            "columns={'species': None}.",
            Harm.SEVERE,
        )
        return everything
    names = [] if species is None else _spellings(column, str(species), True)
    if len(set(map(_plain, names))) > 1:  # Two genera share this epithet.
        names = [name for name in names if (named & np.asarray(column == name)).any()]
    if len(set(map(_plain, names))) != 1:
        problem = "holds several species" if species is None else f"has no one species {species!r}"
        error = SeveralSpecies(
            f"{sheet.name} {problem}.{suggestion(str(species or ''), kinds)} Pass species= with "
            f"one of {listed(kinds, 60)}."
        )
        error.species = tuple(kinds)
        raise error
    ours = where(column, names.__contains__)
    _warn_of_strays(found, column, ours, rows & named, _plain(names[0]))
    if others := int((rows & ~ours).sum()):
        note_method(f"We left out {counted(others, 'record')} of species other than {names[0]}.")
    return ours


def _warn_of_strays(
    found: Detections, column: pd.Categorical, ours: BoolArray, named: BoolArray, species: str
) -> None:
    animal = found.sheet["animal"].codes
    alike = where(column, lambda text: not text or suggestion(_plain(text), [species], 0.85))
    found.sheet.warn(
        ~ours & alike & named & np.isin(animal, animal[ours & named]),
        "the animal is one of yours, but its species is blank or spelt another way, so the row was "
        "left out. Losing recaptures can make density too high, so correct the species.",
    )


def _spellings(column: pd.Categorical, species: str, by_epithet: bool) -> list[str]:
    """The values that stand for this species. Failing its full name, its epithet may do."""
    texts = list(column.categories) if len(column.categories) < 5000 else []
    exact = [text for text in texts if _plain(text) == _plain(species)]
    return exact or [t for t in texts if by_epithet and _plain(t).split()[1:] == [_plain(species)]]


def _no_species(text: str) -> bool:
    return bool(NO_IDENTITY.fullmatch(text) or NOTHING_CAUGHT.fullmatch(text))


def _plain(species: str) -> str:
    text = unicodedata.normalize("NFKC", species).replace("_", " ").casefold()
    return " ".join(text.strip(" .").split())
