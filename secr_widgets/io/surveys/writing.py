"""Writing surveys, detectors and masks as the text files that R's secr reads."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.common.writable import writer_of
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.surveys.reading import NOBODY
from secr_widgets.io.tables.atomic import as_path, write_files
from secr_widgets.io.tables.cells import text_of
from secr_widgets.io.tables.sources import FilePath, warn


@writer_of(Survey)
def write_survey(
    survey: Survey,
    captures: FilePath,
    detectors: FilePath | Mapping[str, FilePath] | None = None,
    *,
    overwrite: bool = False,
) -> None:
    """Write the captures, and the detectors to one file, a dict of files, or "{session}.txt"."""
    if detectors is None:
        raise InputError("A survey makes two files: use write('captures.txt', 'detectors.txt').")
    sharing: dict[Path, list[Session]] = {}
    for session in survey.sessions:
        sharing.setdefault(_detector_path(detectors, session.name), []).append(session)
    files = [(_text_path(captures), _captures_text(survey))]
    for path, sessions in sharing.items():
        # In secr's files, only usage can say that a session ended with occasions of no captures.
        blank_end = any(s.n_animals and s.occasion.max() + 1 < s.occasions for s in sessions)
        texts = {
            _detectors_text(replace(s.detectors, usage=s.effort) if blank_end else s.detectors)
            for s in sessions
        }
        if len(texts) > 1:
            raise InputError(
                "The sessions differ in their detectors or occasions, so each needs its own "
                "detector file: use a name such as 'detectors_{session}.txt'."
            )
        files.append((path, texts.pop()))
    write_files(files, overwrite)
    _warn_of_holes(session.detectors for session in survey.sessions)


@writer_of(Detectors)
def write_detectors(
    detectors: Detectors, path: FilePath, *, comment: str = "", overwrite: bool = False
) -> None:
    """Write a line a detector or vertex: ID, x, y, usage, and covariates after a slash.

    Each line of `comment` goes at the top, after a #.
    """
    if not isinstance(comment, str) or not "".join(comment.split()).isprintable():
        raise InputError("comment must be plain text, with a line break between its lines.")
    header = "".join(f"# {line}".rstrip() + "\n" for line in comment.splitlines())
    write_files([(_text_path(path), header + _detectors_text(detectors))], overwrite)
    _warn_of_holes([detectors])


@writer_of(Mask)
def write_mask(mask: Mask, path: FilePath, *, overwrite: bool = False) -> None:
    """Write a header, then a line a cell: x, y and covariates."""
    table = mask.to_frame()
    lines = [f"# spacing {mask.spacing!r} m\n", _line(table.columns)]
    lines += map(_line, table.itertuples(index=False, name=None))
    write_files([(_text_path(path), "".join(lines))], overwrite)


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
        last = np.zeros(session.n_animals, dtype=int)
        np.maximum.at(last, session.animal, session.occasion)
        ids = session.detectors.ids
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


def _warn_of_holes(layouts: Iterable[Detectors]) -> None:
    holed = {
        repr(layout.ids[index]): None
        for layout in layouts
        for index, shape in enumerate(layout.shapes)
        if shapely.get_num_interior_rings(shape)
    }
    if holed:
        warn(
            f"secr cannot read holes, which were written for polygon {', '.join(holed)}. The file "
            "reads back here; for R, cut each such polygon into pieces with no hole."
        )


def _values(covariates: pd.DataFrame, rows: int) -> list[tuple[object, ...]]:
    gaps = (None,) * len(covariates.columns)
    return list(covariates.itertuples(index=False, name=None)) or [gaps] * rows


def _line(values: Iterable[object]) -> str:
    words = []
    for text in (text_of(value) or "NA" for value in values):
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
