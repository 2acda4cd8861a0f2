"""Gather the progress files of a class into one table."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from secr_widgets.course import record_format
from secr_widgets.course.outline import Lesson, outline
from secr_widgets.course.progress import KINDS, steps
from secr_widgets.course.record_format import DamagedError, NewerError
from secr_widgets.engine.common.validation import InputError

Place = str | os.PathLike[str]

_STEM = Path(record_format.FILE_NAME).stem
_FIRST_TIME = ("predictions_held", "exercises_first_time", "reviews_first_time")


def class_progress(files: Place | Iterable[Place]) -> pd.DataFrame:
    """Gather the progress files of a class into a table, with one row per learner.

    A learner is named after their file or, if it still has the usual name secr-progress.json, after
    its folder. No file is changed, and no code in a file is run.

    Parameters
    ----------
    files : path or list of paths
        A folder that holds the progress files, perhaps in one subfolder per learner, or a list of
        files and folders.

    Returns
    -------
    DataFrame
        After `learner`, the columns `predictions`, `exercises` and `reviews` count what was done.
        Beside each is the number that were right the first time, in `predictions_held`,
        `exercises_first_time` and `reviews_first_time`. The columns from `lesson_00` onwards give
        the percentage of each lesson that was done. If a file cannot be read, its counts are
        missing and `problem` says why.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> import shutil
    >>> sw.check("true_density", 2.5).status  # This writes a progress file.
    'right'
    >>> handed_in = shutil.copy("secr-progress.json", "ada.json")
    >>> sw.class_progress([handed_in])[["learner", "predictions", "exercises"]]
      learner  predictions  exercises
    0     ada            0          1
    """
    single = isinstance(files, str | os.PathLike) or not isinstance(files, Iterable)
    places: Any = [files] if single else files
    found: dict[Path, str] = {}
    for place in places:
        found |= _find(place)
    if not found:
        raise InputError(
            f"There are no progress files in {files}. Collect each learner's "
            f"{record_format.FILE_NAME}, renamed (such as ada.json) or in a folder of their own."
        )
    shared, lessons = Counter(found.values()), outline()
    rows = [
        {"learner": name if shared[name] == 1 else f"{name} ({path})", **_row(path, lessons)}
        for path, name in found.items()
    ]
    counts = [name for pair in zip(KINDS, _FIRST_TIME, strict=True) for name in pair]
    counts += [f"lesson_{lesson.number}" for lesson in lessons]
    table = pd.DataFrame(rows, columns=["learner", *counts, "problem"])
    return table.astype(dict.fromkeys(counts, "Int64")).sort_values("learner", ignore_index=True)


def _find(place: object) -> dict[Path, str]:
    """The progress files at `place`, each with its learner's name."""
    if not isinstance(place, str | os.PathLike):
        raise InputError(f"files must be a folder, or a list of files; got {place!r}.")
    path = Path(os.path.expanduser(place))  # noqa: PTH111 (Path's can raise)
    if os.path.isfile(path):  # noqa: PTH113
        folders = [name for name in path.resolve().parent.parts if name != "lessons"]
        return {path: _learner(path, folders[-1])}
    if not os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"There is no file or folder called {path}. Check the spelling.")
    found = {}
    for file in sorted(path.rglob("*.[jJ][sS][oO][nN]")):
        parts = file.relative_to(path).parts
        if not file.is_file() or any(part.startswith(".") for part in parts):
            continue
        if len(parts) == 1:
            found[file] = _learner(file, path.resolve().name)
        elif _STEM in file.name or _is_progress(file):  # A learner's folder has other JSON too.
            found[file] = _learner(file, parts[0])
    return found


def _is_progress(path: Path) -> bool:
    try:
        record_format.read(path)
    except (DamagedError, OSError):
        return False
    except NewerError:
        pass
    return True


def _learner(path: Path, folder: str) -> str:
    name = path.stem.replace(_STEM, "").strip(" -_.")
    return path.stem if re.fullmatch(r"\(\d+\)", name) else name or folder


def _row(path: Path, lessons: list[Lesson]) -> dict[str, object]:
    try:
        ticked = steps(lessons, record_format.read(path))
    except (DamagedError, NewerError) as error:
        return {"problem": f"{path.name} {error}."}
    except OSError as error:
        return {"problem": f"{path.name} cannot be read: {error.strerror}."}
    row: dict[str, object] = {"problem": ""}
    for kind, first_time in zip(KINDS, _FIRST_TIME, strict=True):
        row[kind] = sum(step.done for step in ticked if step.kind == kind)
        row[first_time] = sum(step.right_first_time for step in ticked if step.kind == kind)
    for lesson in lessons:
        done = [step.done for step in ticked if step.lesson == lesson.number]
        row[f"lesson_{lesson.number}"] = round(100 * sum(done) / max(len(done), 1))
    return row
