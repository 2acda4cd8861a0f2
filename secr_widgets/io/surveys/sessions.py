"""Turning one session's capture rows into a `Session`, with the checks that need them all."""

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, IntArray
from secr_widgets.engine.common.limits import MAX_OCCASIONS
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.session import Session
from secr_widgets.io.surveys.locations import locate
from secr_widgets.io.tables.cells import cell
from secr_widgets.io.tables.columns import Records

_YES, _NO = {"true", "t", "yes", "y", "1"}, {"false", "f", "no", "n", "0", "", "na"}


def signed_occasions(records: Records) -> IntArray:
    """Each row's occasion, from 1; negative where the animal was removed."""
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
    units: str | None,
    tolerance: float,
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
    detector, xy = locate(records, detectors, occasion, units, tolerance)
    if detectors.usage is not None and (off := detectors.usage[detector, occasion] == 0).any():
        at = int(off.argmax())
        raise table.error(rows[at], _off(detectors, int(detector[at]), int(occasion[at])))
    removed = _removed(records, animal, signed)

    kept = np.arange(len(rows))
    if detectors.exclusive or detectors.detector == "proximity":
        keys = [animal, occasion] if detectors.exclusive else [animal, occasion, detector]
        kept = np.sort(np.unique(np.column_stack(keys), axis=0, return_index=True)[1])
        keeps_all = detectors.detector.removesuffix("X") if detectors.searched else "count"
        table.warn(
            [rows[index] for index in np.setdiff1d(np.arange(len(rows)), kept)],
            f"the animal already has a record on this occasion, and at {detectors.detector} "
            f"detectors only the first counts. To keep all, read them as detector={keeps_all!r}.",
        )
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
    )


def _off(detectors: Detectors, detector: int, occasion: int) -> str:
    if detectors.searched:
        return (
            f"{detectors.detector.removesuffix('X')} {detectors.ids[detector]!r} was not searched "
            f"on occasion {occasion + 1}. Correct the detection or the usage."
        )
    working = np.flatnonzero(np.asarray(detectors.usage)[:, occasion])
    near = ""
    if len(working):
        gaps = np.hypot(*(detectors.xy[working] - detectors.xy[detector]).T)
        near = f" The nearest that was on is {detectors.ids[working[gaps.argmin()]]!r}."
    return (
        f"detector {detectors.ids[detector]!r} was off on occasion {occasion + 1}.{near} Correct "
        "the capture or the usage."
    )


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
