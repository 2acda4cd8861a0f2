"""Reading a `capthist`, the object in which R's secr keeps a survey.

A session is an array of counts by animal, occasion and detector, negative where the animal was
removed. Its attributes hold the detectors (`traps`), the animals' `covariates` and, for searches,
the places of the detections (`detectedXY`). Several sessions make a list of these.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from secr_widgets.engine.common import limits
from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.engine.data.detectors import DETECTOR_TYPES, POINT_TYPES, Detectors
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.surveys.sessions import build_session
from secr_widgets.io.surveys.shapes import build_shapes, by_shape
from secr_widgets.io.tables.cells import Table, text_of
from secr_widgets.io.tables.columns import Records
from secr_widgets.io.tables.rfiles import RValue, read_r
from secr_widgets.io.tables.sources import warn
from secr_widgets.io.tables.tokens import Row

_DAMAGED = "Check the object in R with verify(), and save it again."


def read_capthist(file: str, content: bytes, name: str | None, tolerance: float) -> Survey:
    """The survey in an RData or RDS file. `name` chooses among several."""
    capthist = _chosen(file, read_r(file, content), name)
    parts = capthist.items or [capthist]
    within_limit(f"sessions in {file}", len(parts), limits.MAX_SESSIONS)
    sessions: list[Session] = []
    where = file
    try:
        names = _labels(capthist.attribute("names" if capthist.items else "session"), len(parts))
        for label, part in zip(names, parts, strict=True):
            where = f"{file}, session {label}" if len(parts) > 1 else file
            detectors = _detectors(where, part.attribute("traps"))
            if sessions and _same(detectors, sessions[-1].detectors):
                detectors = sessions[-1].detectors
            sessions.append(_session(where, label, part, detectors, tolerance))
        return Survey(tuple(sessions))
    except InputError as error:
        raise InputError(str(error) if file in str(error) else f"{where}: {error}") from None
    except (ValueError, TypeError, LookupError, AttributeError):
        raise InputError(f"{where}: the parts of the capthist do not agree. {_DAMAGED}") from None


def _chosen(file: str, objects: dict[str, RValue], name: str | None) -> RValue:
    found = {key: value for key, value in objects.items() if "capthist" in value.classes}
    if not found:
        held = ", ".join(key or " ".join(value.classes) for key, value in objects.items())
        raise InputError(
            f"{file} holds no secr capthist{f' (only {held[:80]})' if held else ''}. In R, make "
            "one with read.capthist(), or take one from a fit with fit$capthist, and save that."
        )
    if name is not None and "" not in found:
        return found[choice(f"name, for a capthist in {file},", name, found)]
    if len(found) > 1:
        raise InputError(
            f"{file} holds several surveys: {', '.join(found)}. Choose one, as in "
            f"name={next(iter(found))!r}."
        )
    return next(iter(found.values()))


def _detectors(where: str, traps: RValue) -> Detectors:
    kinds = list(dict.fromkeys(traps.attribute("detector").strings))
    if not kinds:
        raise InputError("the capthist has no detectors. In R, add them with traps().")
    if len(kinds) > 1 or kinds[0] not in DETECTOR_TYPES:
        raise InputError(
            f"the detector type is {' with '.join(map(repr, kinds))}, which only secr can "
            f"analyse. A session here needs one of {', '.join(DETECTOR_TYPES)}."
        )
    marking = traps.attribute("markocc")
    if marking.numeric and (marking.data != 1).any():
        raise InputError("this is a mark-resight survey, which only secr can analyse.")
    xy = _frame(traps)[["x", "y"]].to_numpy(dtype=float)
    usage, covariates = traps.attribute("usage"), _frame(traps.attribute("covariates"))
    effort = _frame(usage).to_numpy(dtype=float) if usage.items else usage.data
    if kinds[0] in POINT_TYPES:
        detectors = Detectors(xy, kinds[0], tuple(_labels(traps.attribute("row.names"), len(xy))))
    else:
        shape = traps.attribute("polyID")
        vertices = _records(where, "vertex", detector=_values(shape), x=xy[:, 0], y=xy[:, 1])
        groups = by_shape(vertices, kinds[0])
        order = shape.attribute("levels").strings or groups
        groups = {key: groups[key] for key in order if key in groups}
        detectors = build_shapes(groups, kinds[0], None, effort)
    return replace(detectors, usage=effort, covariates=covariates)


def _session(
    where: str, name: str, capthist: RValue, detectors: Detectors, tolerance: float
) -> Session:
    size, occasions = capthist.data.shape[:2]
    within_limit("animals", size, limits.MAX_ANIMALS)
    within_limit("occasions", occasions, limits.MAX_OCCASIONS)
    within_limit("detector-occasions", occasions * len(detectors), limits.MAX_DETECTOR_OCCASIONS)
    detectors.effort(occasions)
    names = _labels((capthist.attribute("dimnames").items or [RValue()])[0], size)
    if len(set(names)) < size:
        raise InputError("two animals have the same row name: give each its own.")
    detector, occasion, animal, sign = _detections(capthist, len(detectors))
    columns = {
        "animal": np.array(names, dtype=object)[animal],
        "occasion": sign * (occasion + 1),
        "detector": np.array(detectors.ids, dtype=object)[detector],
    }
    if detectors.searched and len(animal):
        places = _frame(capthist.attribute("detectedXY"))
        if len(places) != len(animal):
            raise InputError(f"xy() does not give a place for each detection. {_DAMAGED}")
        columns |= {axis: places[axis].to_numpy() for axis in "xy"}
    if unseen := size - len(np.unique(animal)):
        warn(f"{where}: animals that were never detected ({unseen:,} of {size:,}) were left out.")
    records, order = _records(where, "detection", **columns), np.lexsort((animal, occasion))
    records = replace(records, rows=[records.rows[index] for index in order])
    covariates = _frame(capthist.attribute("covariates"))
    if len(covariates.columns):
        if len(covariates) != size:
            raise InputError(f"covariates() does not have a row for each animal. {_DAMAGED}")
        covariates = covariates.iloc[animal[order]]
    return build_session(name, records, detectors, occasions, covariates, None, tolerance)


def _detections(capthist: RValue, detectors: int) -> IntArray:
    """Rows of detector, occasion, animal and sign, sorted in that order as `detectedXY` is."""
    values = capthist.data.T
    if not np.isfinite(values).all() or (values % 1).any():
        raise InputError(f"the capthist has gaps or fractions. {_DAMAGED}")
    index = np.nonzero(values)
    entries = values[index]
    if values.ndim == 2:  # Before secr 3, traps had a detector's number in place of counts.
        events = np.array([np.abs(entries) - 1, *index, np.sign(entries)], dtype=np.intp)
        return events[:, np.argsort(events[0], kind="stable")]
    if len(entries) and len(values) != detectors:
        raise InputError(f"the capthist and its traps differ in their detectors. {_DAMAGED}")
    within_limit("detections", np.abs(entries).sum(), limits.MAX_ROWS)
    events = np.array([*index, np.sign(entries)], dtype=np.intp)
    return np.repeat(events, np.abs(entries).astype(np.intp), axis=1)


def _records(where: str, unit: str, **columns: np.ndarray) -> Records:
    """Columns as the rows of a file, so that they get the same checks."""
    values = enumerate(zip(*columns.values(), strict=True), 1)
    rows = [Row(line, [text_of(value) for value in cells]) for line, cells in values]
    roles = {role: index for index, role in enumerate(columns)}
    return Records(Table(where, rows, unit=unit), rows, [], roles)


def _frame(table: RValue) -> pd.DataFrame:
    columns = zip(table.attribute("names").strings, table.items, strict=True)
    return pd.DataFrame({name: _values(column).tolist() for name, column in columns})


def _values(vector: RValue) -> np.ndarray:
    """A vector's numbers or text; for a factor, its text."""
    values = np.ravel(vector.data)
    if "levels" not in vector.attributes:
        return values
    levels = np.array([None, *vector.attribute("levels").strings], dtype=object)
    return levels[np.nan_to_num(values).astype(np.intp)]


def _labels(vector: RValue, count: int) -> list[str]:
    """Names as text, or 1, 2, 3 where R has stored none."""
    labels = [text_of(value) for value in _values(vector)]
    if len(labels) == count and all(labels):
        return labels
    return [str(number) for number in range(1, count + 1)]


def _same(one: Detectors, other: Detectors) -> bool:
    return one.detector == other.detector and one.to_frame().equals(other.to_frame())
