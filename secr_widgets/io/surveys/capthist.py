"""Reading a `capthist`, the object in which R's secr keeps a survey.

A session is an array of counts by animal, occasion and detector, negative where the animal was
removed. Its attributes hold the detectors (`traps`), the animals' `covariates` and, for searches,
the places of the detections (`detectedXY`). Several sessions make a list of these.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from secr_widgets.engine.common import limits
from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.covariates import as_array
from secr_widgets.engine.data.detectors import DETECTOR_TYPES, POINT_TYPES, Detectors
from secr_widgets.engine.data.labels import label_of
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.shapes import find_shapes
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.records.assembly import assemble
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.effort import Effort
from secr_widgets.io.records.options import Options
from secr_widgets.io.records.selection import select
from secr_widgets.io.surveys.shapes import build_shapes, by_shape
from secr_widgets.io.tables.cells import Table
from secr_widgets.io.tables.columns import Records
from secr_widgets.io.tables.forms import CAPTURES, word
from secr_widgets.io.tables.log import OpenLog, note, warn
from secr_widgets.io.tables.rfiles import RValue, read_r
from secr_widgets.io.tables.rframes import chosen, frame, labels, objects_in, values
from secr_widgets.io.tables.sheets import Sheet, categorical
from secr_widgets.io.tables.sources import Loaded
from secr_widgets.io.tables.tokens import Row
from secr_widgets.io.tables.units import Space

_DAMAGED = "Check the object in R with verify(), and save it again."


def holds_capthist(file: str, content: bytes) -> bool:
    """Whether an R file holds a whole survey."""
    return any("capthist" in value.classes for value in read_r(file, content).values())


def read_capthist(
    file: Loaded, name: str | None, options: Options, given: Mapping[str, object], log: OpenLog
) -> Survey | None:
    """The survey in an RData or RDS file, if it has a capthist. `name` chooses among several.

    `given` has the other arguments of the reader, which a whole survey leaves no use for.
    """
    objects = read_r(file.name, file.r_content)
    if not (found := {key: value for key, value in objects.items() if "capthist" in value.classes}):
        return None
    capthist = chosen(file.name, found, "surveys", name)
    parts = capthist.items or [capthist]
    within_limit(f"sessions in {file.name}", len(parts), limits.MAX_SESSIONS)
    with _blamed(file.name, file.name):
        names = labels(capthist.attribute("names" if capthist.items else "session"), len(parts))
    efforts, tables, wheres, varying = [], [], [], []
    for label, part in zip(names, parts, strict=True):
        wheres.append(where := f"{file.name}, session {label}" if len(parts) > 1 else file.name)
        with _blamed(file.name, where):
            own = replace(_detectors(where, part.attribute("traps")), crs=options.space.stated)
            tables.append(_captures(where, part, own).assign(session=label))
            efforts.append(Effort.numbered(label, own, part.data.shape[1]))
            varying.append(_varying(part.attribute("traps"), own, efforts[-1].occasions))
    _refuse_arguments(file.name, efforts[0].detectors.detector, options, given)
    with _blamed(file.name, file.name):
        detections = _detections_of(file.name, tables, wheres, options)
        survey = assemble(detections, efforts, log, from_table=False)
    pairs = zip(survey.sessions, parts, varying, strict=True)
    return Survey(
        tuple(replace(s, covariates=_covariates(part, s), varying=own) for s, part, own in pairs)
    )


def _refuse_arguments(file: str, kind: str, options: Options, given: Mapping[str, object]) -> None:
    unused = {**given, "fmt": options.fmt, "effort": options.effort}
    unused |= {"detector": None if options.detector == kind else options.detector}
    unused |= {"units": None if options.space.units == "m" else options.space.units}
    unused |= {"columns": options.columns or None}
    if names := [key for key, value in unused.items() if value is not None]:
        raise InputError(
            f"{file} holds a whole survey, in metres, with {kind} detectors: leave out "
            f"{' and '.join(names)}."
        )
    note(f"{file} is a survey saved by R's secr. It includes its detectors, of type {kind!r}.")


def _detections_of(
    file: str, tables: list[pd.DataFrame], wheres: list[str], options: Options
) -> Detections:
    """The plain table. The animals' covariates are in it only so that `keep=` can use them."""
    table = pd.concat([t for t in tables if len(t)] or tables, ignore_index=True)
    asked = {word(heading) for heading in options.headings}
    asked |= {"species"} if options.species is not None else set()
    header = ["session", "animal", "occasion", "detector"]
    header += [c for c in map(str, table) if c.startswith(".") and word(c) in asked]
    columns = {i: categorical(list(map(label_of, table[c]))) for i, c in enumerate(header)}
    head = Records(
        Table(file, [], unit="detection", classes=frozenset()),
        [],
        [name.removeprefix(".") for name in header],
        {role: index for index, role in enumerate(header[:4])},
        CAPTURES,
    )
    source = categorical(wheres)[np.repeat(np.arange(len(tables)), list(map(len, tables)))]
    sheet = Sheet(head, table["line"].to_numpy(), columns, source if len(tables) > 1 else None)
    found, signed = select(sheet, options), table["occasion"].to_numpy()
    places = {axis: table[axis].to_numpy() for axis in "xy" if axis in table}
    found.fill(
        session=sheet["session"],
        time=np.abs(signed),
        name=sheet["detector"],
        removed=signed < 0,
        **places,
    )
    return found


def _covariates(capthist: RValue, session: Session) -> pd.DataFrame:
    """The covariates of the session's animals, with the types that they have in R."""
    table = frame(capthist.attribute("covariates"))
    if not len(table.columns):
        return pd.DataFrame()
    rows = {name: at for at, name in enumerate(_animals(capthist))}
    return table.iloc[[rows[name] for name in session.animals]].reset_index(drop=True)


def _animals(capthist: RValue) -> list[str]:
    return labels((capthist.attribute("dimnames").items or [RValue()])[0], len(capthist.data))


def traps_in(file: str, content: bytes, detector: str | None) -> dict[str, Detectors]:
    """secr's own detectors in an R file, alone or in a capthist; of type `detector` if given."""
    found = {}
    for key, value in objects_in(read_r(file, content)):
        traps = value.attribute("traps") if "capthist" in value.classes else value
        if traps.attribute("detector").strings:
            with _blamed(file, f"{file}, object {key}" if key else file):
                own = _detectors(file, traps)
                found[key] = own if detector is None else replace(own, detector=detector)
    return found


@contextmanager
def _blamed(file: str, where: str) -> Iterator[None]:
    """Name the place in any error."""
    try:
        yield
    except InputError as error:
        raise error if file in str(error) else InputError(f"{where}: {error}") from None
    except (ValueError, TypeError, LookupError, AttributeError):
        raise InputError(f"{where}: the parts of the capthist do not agree. {_DAMAGED}") from None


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
    xy = frame(traps)[["x", "y"]].to_numpy(dtype=float)
    usage, covariates = traps.attribute("usage"), frame(traps.attribute("covariates"))
    effort = frame(usage).to_numpy(dtype=float) if usage.items else usage.data
    if kinds[0] in POINT_TYPES:
        detectors = Detectors(xy, kinds[0], tuple(labels(traps.attribute("row.names"), len(xy))))
    else:
        shape = traps.attribute("polyID")
        # As the rows of a file, the vertices get the same checks.
        numbered = enumerate(zip(values(shape), *xy.T, strict=True), 1)
        rows = [Row(line, list(map(label_of, cells))) for line, cells in numbered]
        roles = {"detector": 0, "x": 1, "y": 2}
        vertices = Records(Table(where, rows, unit="vertex"), rows, [], roles, CAPTURES)
        groups = by_shape(vertices, kinds[0])
        order = shape.attribute("levels").strings or groups
        groups = {key: groups[key] for key in order if key in groups}
        detectors = build_shapes(groups, kinds[0], Space(), effort)
    return replace(detectors, usage=effort, covariates=covariates)


def _varying(traps: RValue, detectors: Detectors, occasions: int) -> dict[str, np.ndarray]:
    """secr's `timevaryingcov` names or numbers a column of covariates for each occasion."""
    listing, table = traps.attribute("timevaryingcov"), detectors.covariates
    found = {}
    for name, columns in zip(listing.attribute("names").strings, listing.items, strict=False):
        chosen = (
            table.iloc[:, columns.data.astype(int) - 1]
            if columns.numeric
            else table[columns.strings]
        )
        if chosen.shape[1] == occasions:
            found[name] = as_array(chosen)
        else:
            warn(
                f"The time-varying covariate {name!r} has not one column an occasion, and was left "
                "out."
            )
    return found


def _captures(where: str, capthist: RValue, detectors: Detectors) -> pd.DataFrame:
    """A row for each detection. The headings of the animals' covariates start with a dot."""
    size, occasions = capthist.data.shape[:2]
    within_limit("animals", size, limits.MAX_ANIMALS)
    within_limit("occasions", occasions, limits.MAX_OCCASIONS)
    within_limit("detector-occasions", occasions * len(detectors), limits.MAX_DETECTOR_OCCASIONS)
    detectors.effort(occasions)
    names = _animals(capthist)
    if len(set(names)) < size:
        raise InputError("two animals have the same row name: give each its own.")
    detector, occasion, animal, sign = _detections(capthist, len(detectors))
    columns = {
        "animal": np.array(names, dtype=object)[animal],
        "occasion": sign * (occasion + 1),
        "detector": np.array(detectors.ids, dtype=object)[detector],
    }
    if detectors.searched and len(animal):
        places = frame(capthist.attribute("detectedXY"))
        if len(places) != len(animal):
            raise InputError(f"xy() does not give a place for each detection. {_DAMAGED}")
        _refuse_mix_up(detectors, detector, occasion, places[["x", "y"]].to_numpy(float))
        columns |= {axis: places[axis].to_numpy() for axis in "xy"}
    if unseen := size - len(np.unique(animal)):
        warn(f"{where}: animals that were never detected ({unseen:,} of {size:,}) were left out.")
    covariates = frame(capthist.attribute("covariates"))
    if len(covariates.columns) and len(covariates) != size:
        raise InputError(f"covariates() does not have a row for each animal. {_DAMAGED}")
    columns |= {f".{name}": values.to_numpy()[animal] for name, values in covariates.items()}
    table = pd.DataFrame({**columns, "line": np.arange(len(animal)) + 1})
    return table.iloc[np.lexsort((animal, occasion))]


def _refuse_mix_up(
    detectors: Detectors, shape: IntArray, occasion: IntArray, xy: FloatArray
) -> None:
    """secr sorts the IDs of shapes as text, which muddles 1, 2, ... 10 when it reads a file."""
    nearest, gap, _ = find_shapes(detectors, xy, occasion)
    astray = (
        shapely.distance(np.array(detectors.shapes, dtype=object)[shape], shapely.points(xy)) > 1
    )
    if len(detectors) >= 10 and (astray & (gap <= 1) & (nearest != shape)).sum() > 1:
        raise InputError(
            f"{astray.sum():,} detections lie on another shape than the one that they are listed "
            "under. secr sorts IDs as text, and so mixes up ten or more that run 1, 2, 3. Read the "
            "original text files here, or number the shapes 01, 02, 03 and read them into R again."
        )


def _detections(capthist: RValue, detectors: int) -> IntArray:
    """Rows of detector, occasion, animal and sign, sorted in that order as `detectedXY` is."""
    counts = capthist.data.T
    if not np.isfinite(counts).all() or (counts % 1).any():
        raise InputError(f"the capthist has gaps or fractions. {_DAMAGED}")
    index = np.nonzero(counts)
    entries = counts[index]
    if counts.ndim == 2:  # Before secr 3, traps had a detector's number in place of counts.
        events = np.array([np.abs(entries) - 1, *index, np.sign(entries)], dtype=np.intp)
        return events[:, np.argsort(events[0], kind="stable")]
    if len(entries) and len(counts) != detectors:
        raise InputError(f"the capthist and its traps differ in their detectors. {_DAMAGED}")
    within_limit("detections", np.abs(entries).sum(), limits.MAX_ROWS)
    events = np.array([*index, np.sign(entries)], dtype=np.intp)
    return np.repeat(events, np.abs(entries).astype(np.intp), axis=1)
