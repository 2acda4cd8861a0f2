"""Turning one session's capture rows into a `Session`, with the checks that need them all."""

from dataclasses import replace

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, IntArray
from secr_widgets.engine.common.limits import MAX_OCCASIONS
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.session import Session
from secr_widgets.io.surveys.locations import locate
from secr_widgets.io.surveys.off import refusal, switched_on
from secr_widgets.io.surveys.options import Options
from secr_widgets.io.tables.cells import cell
from secr_widgets.io.tables.columns import LIKE_A_DATE, Dated, Records

_YES, _NO = {"true", "t", "yes", "y", "1"}, {"false", "f", "no", "n", "0", "", "na"}


def signed_occasions(records: Records) -> IntArray:
    """Each row's occasion, from 1; negative where the animal was removed."""
    if records.rows and LIKE_A_DATE.fullmatch(
        cell(records.rows[0].cells, records.roles["occasion"])
    ):
        raise Dated.at(records.table.where(records.rows[0]))
    values = records.numbers("occasion")
    if (bad := (values % 1 != 0) | (values == 0) | (np.abs(values) > MAX_OCCASIONS)).any():
        row = records.rows[int(bad.argmax())]
        raise records.table.error(
            row,
            f"the occasion must be a whole number from 1 to the limit of {MAX_OCCASIONS:,}; got "
            f"{cell(row.cells, records.roles['occasion'])}. Number occasions 1, 2, 3, not by date.",
        )
    return values.astype(np.intp)


def build_session(
    name: str,
    records: Records,
    detectors: Detectors,
    occasions: int,
    covariates: pd.DataFrame,
    options: Options,
) -> Session:
    """The session of these rows. `covariates` has a row for each of them."""
    table, rows = records.table, records.rows
    codes, animals = pd.factorize(np.array(records.text("animal"), dtype=object))
    animal = codes.astype(np.intp)
    signed = signed_occasions(records)
    occasion = np.abs(signed) - 1
    if (late := occasion >= occasions).any():
        cause = "occasions" if detectors.usage is None else "the detectors' usage"
        raise table.error(
            rows[late.argmax()],
            f"occasion {occasion[late][0] + 1} is after the last, which is {occasions} according "
            f"to {cause}. Correct one or the other.",
        )
    detector, xy = locate(records, detectors, occasion, options.space, options.tolerance)
    if detectors.usage is not None and (off := detectors.usage[detector, occasion] == 0).any():
        those, pairs = (
            [rows[index] for index in np.flatnonzero(off)],
            (detector[off], occasion[off]),
        )
        if options.when_off == "refuse":
            raise refusal(table, those, detectors, *pairs)
        done = "was left out" if options.when_off == "drop" else "was kept, and the detector put on"
        table.warn(those, f"the detector was marked as off. The capture {done}{table.also(those)}.")
        if options.when_off == "keep":
            detectors = switched_on(detectors, *pairs)
        else:
            rest = replace(records, rows=[rows[index] for index in np.flatnonzero(~off)])
            own = covariates[~off] if len(covariates.columns) else covariates
            return build_session(name, rest, detectors, occasions, own, options)
    removed = _removed(records, animal, signed)
    kept = _once_each(records, detectors, np.column_stack([animal, occasion, detector]))
    lines = np.array([row.line for row in rows], dtype=np.intp)
    return Session(
        name,
        detectors,
        occasions,
        tuple(animals),
        animal[kept],
        occasion[kept],
        detector[kept],
        removed,
        _by_animal(records, animal, covariates),
        locations=xy[kept] if detectors.searched else None,
        _origin=(f"{table.name}, {table.unit}", lines[kept]),
    )


def _once_each(records: Records, detectors: Detectors, events: IntArray) -> IntArray:
    """The rows that count, of these `events`: animal, occasion and detector."""

    def firsts(columns: int) -> IntArray:
        return np.flatnonzero(~pd.DataFrame(events[:, :columns]).duplicated().to_numpy())

    if not (detectors.exclusive or detectors.detector == "proximity"):
        return np.arange(len(events))
    kept, kind = firsts(2 if detectors.exclusive else 3), detectors.detector
    if detectors.searched:
        advice = f"To keep all, read them as detector={kind.removesuffix('X')!r}."
    elif len(firsts(3)) > len(kept):
        advice = (
            "Some are at a second detector, so if these are cameras or hair snags, which let an "
            "animal go on, read them as detector='proximity'."
        )
    else:
        advice = (
            "If the repeats are separate visits, and not one burst, detector='count' keeps all."
        )
    records.table.warn(
        [records.rows[index] for index in np.setdiff1d(np.arange(len(events)), kept)],
        f"the animal already has a record on this occasion, and at {kind} detectors only the first "
        f"counts. {advice}",
    )
    return kept


def _removed(records: Records, animal: IntArray, signed: IntArray) -> BoolArray:
    flags = [cell(row.cells, records.roles.get("removed")).lower() for row in records.rows]
    for row, text in zip(records.rows, flags, strict=True):
        if text not in _YES and text not in _NO:
            raise records.table.error(row, f"removed must be True or False; got {text[:40]!r}.")
    leaves = (signed < 0) | np.array([text in _YES for text in flags], dtype=bool)
    last = np.full(animal.max(initial=-1) + 1, MAX_OCCASIONS + 1)
    np.minimum.at(last, animal[leaves], np.abs(signed[leaves]))
    if (after := np.abs(signed) > last[animal]).any():
        raise records.table.error(
            records.rows[after.argmax()],
            f"this animal was removed on occasion {last[animal][after][0]}, so it cannot be "
            "detected later. Correct its ID, or the removal.",
        )
    return last <= MAX_OCCASIONS


def _by_animal(records: Records, animal: IntArray, covariates: pd.DataFrame) -> pd.DataFrame:
    """Each animal's first known value of each covariate."""
    if not len(covariates.columns):
        return pd.DataFrame()
    covariates = covariates.reset_index(drop=True)
    first = covariates.groupby(animal).first().reset_index(drop=True)
    for name in covariates:
        values = covariates[name]
        differs = values.notna().to_numpy() & (values.to_numpy() != first[name].to_numpy()[animal])
        records.table.warn(
            [records.rows[index] for index in np.flatnonzero(differs)],
            f"{name} differs from this animal's first value, which is the one kept.",
        )
    return first
