"""Writing surveys, detectors and masks as the text files that R's secr reads."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from secr_widgets.engine.common.display import FilePath, RCall, listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.labels import label_of
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.maps.rasters import geotiff, is_raster
from secr_widgets.io.maps.waypoints import SUFFIXES, waypoints
from secr_widgets.io.records.options import NOBODY
from secr_widgets.io.surveys.r_calls import (
    as_written,
    capthist_call,
    mask_call,
    r_call,
    trap_options,
)
from secr_widgets.io.tables.atomic import as_path, write_files
from secr_widgets.io.tables.log import warn


def write_survey(
    survey: Survey,
    captures: FilePath,
    detectors: FilePath | Mapping[str, FilePath] | None,
    overwrite: bool,
) -> RCall:
    """Write the captures, and the detectors to one file, a dict of files, or "{session}.txt"."""
    if detectors is None:
        raise InputError("A survey makes two files: use write('captures.txt', 'detectors.txt').")
    files, call, changes = survey_texts(survey, captures, detectors)
    write_files(files, overwrite)
    for change in changes:
        warn(change)
    return call


def survey_texts(
    survey: Survey, captures: FilePath, detectors: FilePath | Mapping[str, FilePath]
) -> tuple[list[tuple[Path, str]], RCall, list[str]]:
    """Each file's path and text, the R that reads them, and whatever had to be respelt."""
    sharing: dict[Path, list[Session]] = {}
    for session in survey.sessions:
        sharing.setdefault(_detector_path(detectors, session.name), []).append(session)
    files = [(_text_path(captures), _captures_text(survey))]
    safe = {d: _as_secr_reads(d) for d in dict.fromkeys(s.detectors for s in survey.sessions)}
    for path, sessions in sharing.items():
        texts = set(
            map(_detectors_text, as_written(sessions, [safe[s.detectors][0] for s in sessions]))
        )
        if len(texts) > 1:
            raise InputError(
                "The sessions differ in their detectors or occasions, so each needs its own "
                "detector file: use a name such as 'detectors_{session}.txt'."
            )
        files.append((path, texts.pop()))
    changes = dict.fromkeys(change for _, own in safe.values() for change in own)
    return files, capthist_call(survey, files[0][0], sharing), list(changes)


def write_detectors(
    detectors: Detectors, path: FilePath, comment: str, overwrite: bool
) -> RCall | None:
    """Write a line a detector or vertex: ID, x, y, usage, and covariates after a slash.

    Each line of `comment` goes at the top, after a #.
    """
    if (suffix := as_path(path).suffix.lower()) in SUFFIXES:
        write_files([(path, waypoints(detectors, suffix))], overwrite)
        return None
    if not isinstance(comment, str) or not "".join(comment.split()).isprintable():
        raise InputError("comment must be plain text, with a line break between its lines.")
    header = "".join(f"# {line}".rstrip() + "\n" for line in comment.splitlines())
    safe, changes = _as_secr_reads(detectors)
    write_files([(_text_path(path), header + _detectors_text(safe))], overwrite)
    for change in changes:
        warn(change)
    return r_call("read.traps", _text_path(path), **trap_options([safe], "covnames"))


def write_mask(mask: Mask, path: FilePath, covariate: str | None, overwrite: bool) -> RCall | None:
    """Write a header, then a line a cell: x, y and covariates. Or one `covariate` as a GeoTIFF."""
    if is_raster(as_path(path)):
        names = list(map(str, mask.covariates))
        name = covariate or ("D" if "D" in names else names[0] if len(names) == 1 else "")
        values = mask.covariate(name) if name or names else pd.Series(np.ones(len(mask)))
        if pd.to_numeric(values.astype(object), errors="coerce").isna().sum() > values.isna().sum():
            raise InputError(
                f"A GeoTIFF holds numbers, but {name} is text: choose with covariate=."
            )
        write_files(
            [(path, geotiff(mask, np.asarray(values, dtype=float), name or "habitat"))], overwrite
        )
        return None
    write_files([(_text_path(path), mask_text(mask))], overwrite)
    return mask_call(mask, _text_path(path))


def mask_text(mask: Mask) -> str:
    """A mask as secr reads it."""
    table = mask.to_frame()
    lines = [f"# spacing {mask.spacing!r} m\n", _line(table.columns)]
    lines += map(_line, table.itertuples(index=False, name=None))
    return "".join(lines)


def _captures_text(survey: Survey) -> str:
    names = list(dict.fromkeys(name for s in survey.sessions for name in s.covariates))
    lines = [f"# {' '.join(note.split())}\n" for note in survey.notes]
    searched = any(session.detectors.searched for session in survey.sessions)
    place = ["x", "y"] if searched else ["Detector"]
    lines.append("# " + _line(["Session", "ID", "Occasion", *place, *names]))
    for session in survey.sessions:
        if NOBODY in session.animals:
            raise InputError(f"An animal called {NOBODY} marks an empty session: rename it.")
        if not session.n_animals:
            blank = [*[0] * len(place), *[None] * len(names)]
            lines.append(_line([session.name, NOBODY, session.occasions, *blank]))
        values = _values(session.covariates.reindex(columns=names), session.n_animals)
        last, ids = session.last_at_risk, session.detectors.ids
        places = session.xy.tolist() if searched else [[ids[at]] for at in session.detector]
        for animal, occasion, at in zip(session.animal, session.occasion, places, strict=True):
            sign = -1 if session.removed[animal] and occasion == last[animal] else 1
            record = [session.animals[animal], sign * (occasion + 1), *at]
            lines.append(_line([session.name, *record, *values[animal]]))
    return "".join(lines)


def _detectors_text(detectors: Detectors) -> str:
    names, usage = list(detectors.covariates), detectors.usage
    slash = ["/"] if names else []
    lines = ["# " + _line(["Detector", "x", "y", *["usage"] * (usage is not None), *slash, *names])]
    for index, values in enumerate(_values(detectors.covariates, len(detectors))):
        effort = [] if usage is None else usage[index].tolist()
        if len(effort) == 1 and effort[0] > 1:
            effort = [repr(effort[0])]  # 30.0 cannot be taken for two occasions, as 30 can.
        points = detectors.xy[[index]]
        if detectors.searched:
            points = shapely.get_coordinates(detectors.shapes[index])
        lines += (_line([detectors.ids[index], *xy, *effort, *slash, *values]) for xy in points)
    return "".join(lines)


def _as_secr_reads(detectors: Detectors) -> tuple[Detectors, list[str]]:
    """The detectors with nothing that secr would misread, and what to tell the user."""
    changes, covariates, ids = [], detectors.covariates.copy(), detectors.ids
    for name, column in detectors.covariates.items():
        taken, respelt = set(map(label_of, column)), {}
        for text in sorted(text for text in taken if re.search(r"[\s/]", text)):
            respelt[text] = re.sub(r"\s", "_", text).replace("/", "-")
            while respelt[text] in taken:
                respelt[text] += "_"
            taken.add(respelt[text])
        if respelt:
            covariates[name] = [respelt.get(label_of(value), value) for value in column]
            changes.append(
                f"secr cannot read a space or a / in a detector's covariate, so in {name} "
                f"{listed(list(respelt), 3)} became {listed(list(respelt.values()), 3)}."
            )
    width = max((len(digits) for name in ids for digits in re.findall(r"\d+", name)), default=0)
    padded = tuple(re.sub(r"\d+", lambda digits: digits[0].zfill(width), name) for name in ids)
    if detectors.searched and list(ids) != sorted(ids) and list(padded) == sorted(set(padded)):
        ids = padded
        changes.append(
            "secr sorts the IDs of shapes as text, and would mix these up, so they were written "
            f"as {ids[0]!r} to {ids[-1]!r}."
        )
    shapes = zip(ids, detectors.shapes, strict=False)
    if holed := [name for name, shape in shapes if shapely.get_num_interior_rings(shape)]:
        changes.append(
            f"secr cannot read holes, which were written for polygon {listed(holed)}. The file "
            "reads back here; for R, cut each such polygon into pieces with no hole."
        )
    return replace(detectors, ids=ids, covariates=covariates), changes


def _values(covariates: pd.DataFrame, rows: int) -> list[tuple[object, ...]]:
    gaps = (None,) * len(covariates.columns)
    return list(covariates.itertuples(index=False, name=None)) or [gaps] * rows


def _line(values: Iterable[object]) -> str:
    words = []
    for text in (label_of(value) or "NA" for value in values):
        if not text.isprintable() or re.search('^#|["“”]', text):
            raise InputError(
                f"{text!r} cannot go in a secr file: remove any leading #, double quotes and "
                "line breaks from it."
            )
        words.append(text if re.fullmatch(r"[\w.+/-]+", text) else f'"{text}"')
    return " ".join(words) + "\n"


def _detector_path(detectors: FilePath | Mapping[str, FilePath], session: str) -> Path:
    if isinstance(detectors, Mapping):
        paths = {str(name): path for name, path in detectors.items()}
        if session not in paths:
            raise InputError(f"detectors needs a file name for session {session!r}.")
        return _text_path(paths[session])
    pattern = str(_text_path(detectors))
    if "{session}" in pattern and re.search(r"[/\\:]|^\.\.$", session):
        raise InputError(f"Session {session!r} cannot be in a file name: pass a dict of names.")
    return Path(pattern.replace("{session}", session))


def _text_path(name: object) -> Path:
    path = as_path(name)
    if path.suffix.lower() in (".csv", ".xls", ".xlsx"):
        raise InputError(
            f"{path.name}: secr would misread a text file of that name, so end it in .txt. For a "
            "spreadsheet, use to_frame()."
        )
    return path
