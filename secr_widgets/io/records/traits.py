"""Covariates of the animals, from the columns of the records that have no other role."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.common.display import joined, listed
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.options import CAMERAS, TRAPPING
from secr_widgets.io.tables.cells import MISSING, is_quantity
from secr_widgets.io.tables.forms import word
from secr_widgets.io.tables.log import note
from secr_widgets.io.tables.sheets import groups_of, where

TAGS = ("deploymenttags", "deploymentgroups", "observationtags")
"""Camtrap DP's columns of the form key:value|key:value."""
OF_THE_ANIMAL = r"(metadata)?(sex|age|ageclass|lifestage|weight|mass)"
NOT_SEEN = re.compile(r"u|\?+|unk(n\w*)?|un(id|det)\w*|indet\w*|unclear|unsure", re.IGNORECASE)
"""What people write when they could not tell an animal's sex or age on that day."""


def animal_covariates(found: Detections) -> tuple[pd.DataFrame, IntArray]:
    """Each animal's first known values; and for each detection, its animal's row of them.

    An animal has a row for each session. Most columns of camera records describe the photograph,
    so there a column is used only if it plainly describes the animal or never varies within one.
    """
    table, sheet, head = found.table, found.sheet, found.sheet.head
    rows = table.index.to_numpy()
    group, first = groups_of(table["session"], pd.Categorical(table["animal"]).codes)
    named = head.form.named("covariates", head.header)
    covariates: dict[str, pd.Series[Any]] = {}
    changing, conflicting, mixed = list[str](), list[str](), list[str]()
    conflicts = np.zeros(len(rows), dtype=bool)
    for index, name, column in _columns(found, named):
        texts = list(column.categories)
        values = head.table.typed(texts, name).iloc[column.codes].reset_index(drop=True)
        unsure = where(column, NOT_SEEN.fullmatch)
        known = values.mask(unsure) if unsure.any() else values
        kinds = known.groupby(group).nunique()
        if found.options.kind is CAMERAS:
            tagged = word(head.heading(index)) in TAGS
            varied = tagged or (values.nunique() > 1 and len(first) < len(rows))
            plain = index in named or re.fullmatch(OF_THE_ANIMAL, word(name))
            if not (values.notna().any() and (plain or (kinds.max() <= 1 and varied))):
                continue
        elif found.options.kind is TRAPPING and not _informative(name, values, len(first)):
            continue
        while name in covariates:
            name += "_"
        own = known.groupby(group).first()
        covariates[name] = own.fillna(values.groupby(group).first()) if unsure.any() else own
        found.used.setdefault(index, "covariate")
        numbers = sum(map(is_quantity, texts))
        mixed += [name] * (0 < len(set(texts) - MISSING) - numbers <= numbers / 2)
        differs = known.notna().to_numpy() & (known.to_numpy() != own.to_numpy()[group])
        if differs.any():
            # An animal keeps its sex, and secr's format holds only covariates that do not change.
            steady = word(name).endswith("sex") or not head.heading(index)
            (conflicting if steady else changing).append(name)
            conflicts |= differs & steady
    animals = listed(list(table["animal"][conflicts].unique()), 5)
    sheet.warn(
        rows[conflicts],
        f"{joined(conflicting)} differs from the first value of animal {animals}, which is the one "
        "kept. Check that the tag was read correctly.",
        Harm.SLIGHT,
    )
    if changing:
        note(
            f"The values of {listed(changing)} can differ between the records of one animal. As "
            "covariates of the animal, each has the first value that is known."
        )
    if mixed:
        note(f"Some values of {listed(mixed)} are not numbers, so all of them were read as text.")
    return pd.DataFrame(covariates), group


def _columns(found: Detections, named: Sequence[int]) -> Iterator[tuple[int, str, pd.Categorical]]:
    """The position and name of each column that may be a covariate, and its values in the table."""
    sheet, head, rows = found.sheet, found.sheet.head, found.table.index.to_numpy()
    only_named = "covariates" in head.form.chosen
    for place, index in enumerate(sheet.spare()):
        heading = head.heading(index)
        if index == sheet.titles or (only_named and index not in named):
            continue
        column = sheet.columns[index][rows].remove_unused_categories()
        blank = not set(column.categories) - MISSING
        if word(heading) in TAGS:
            for name, texts in tags(list(column.categories)).items():
                yield index, name, pd.Categorical(np.array(texts, dtype=object))[column.codes]
        elif heading or not (blank or head.form.headed):
            if not heading and place and head.heading(sheet.spare()[0]) and "" in column.categories:
                sheet.warn(
                    rows[np.asarray(column != "")],
                    "there are more values than column names. Quote any value with a space in it.",
                )
            yield index, heading or f"covariate{place + 1}", column


def _informative(name: str, values: "pd.Series[Any]", animals: int) -> bool:
    """Whether a column tells animals apart, without being a label such as a sample's number."""
    kinds, label = values.nunique(), not pd.api.types.is_numeric_dtype(values)
    plain = kinds and re.fullmatch(OF_THE_ANIMAL, word(name))
    return bool(plain or (kinds > 1 and not (label and kinds > max(animals, 10) / 2)))


def tags(texts: Sequence[str]) -> dict[str, list[str]]:
    """A column for each key in a column of tags."""
    pairs = [(tag.partition(":") for tag in text.split("|")) for text in texts]
    rows = [{key.strip(): value.strip() for key, colon, value in row if colon} for row in pairs]
    keys = dict.fromkeys(key for row in rows for key in row)
    return {key: [row.get(key, "") for row in rows] for key in keys}
