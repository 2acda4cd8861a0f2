"""Find the lessons that came with the package, and copy them to a learner's folder."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

from secr_widgets.engine.common.validation import InputError

FIRST_LESSON = "00_start_here.ipynb"

_HERE = Path(__file__).resolve().parent
_SOURCES = (_HERE / "notebooks", _HERE.parents[1] / "notebooks")  # a wheel; an editable install


@dataclass(frozen=True)
class CopyReport:
    """The names of the lessons that were copied, already there, or kept because they differ."""

    folder: Path
    copied: tuple[str, ...]
    unchanged: tuple[str, ...]
    kept: tuple[str, ...]
    older: Path | None = None
    """The folder that was asked for, if an older edition sent the lessons to a subfolder."""


def find_lessons() -> list[Path]:
    """The installed lessons, in order."""
    for source in _SOURCES:
        if (source / FIRST_LESSON).is_file():
            return sorted(source.glob("[0-9][0-9]_*.ipynb"))
    raise InputError(f"The lessons are missing from {_SOURCES[0]}. Install secr-widgets again.")


def without_solutions(notebook: bytes) -> bytes:
    """A notebook less its cells tagged `solution`, laid out as Jupyter saves it."""
    content = json.loads(notebook)
    content["cells"] = [
        cell for cell in content["cells"] if "solution" not in cell["metadata"].get("tags", ())
    ]
    return (json.dumps(content, indent=1, ensure_ascii=False) + "\n").encode()


def edition_of(lesson: Path) -> int | None:
    """A lesson's edition: 1 if it names none, and None if it is missing or cannot be read."""
    try:
        metadata = json.loads(lesson.read_bytes())["metadata"]
        return int(metadata.get("secr_widgets", {}).get("edition", 1))
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None


def copy_lessons(folder: str | Path, *, solutions: bool = True) -> CopyReport:
    """Put the lessons in `folder`, creating it if need be. No existing file is ever changed.

    If it holds lessons of an older edition, the whole course goes in a subfolder, `edition-N`.
    """
    lessons = find_lessons()
    copied, unchanged, kept = [], [], []
    try:
        home = make_folder(folder)
        destination = make_folder(_destination(home, lessons))
        for lesson in lessons:
            target, content = destination / lesson.name, lesson.read_bytes()
            if not solutions:
                content = without_solutions(content)
            if not os.path.lexists(target):
                write_new(target, content)
                copied.append(lesson.name)
            elif target.is_file() and target.read_bytes() == content:
                unchanged.append(lesson.name)
            else:
                kept.append(lesson.name)
    except OSError as error:
        raise InputError(
            f"Cannot copy the lessons to {folder}: {error.strerror}. "
            "Choose a folder that you can write to."
        ) from error
    older = None if destination == home else home
    return CopyReport(destination, tuple(copied), tuple(unchanged), tuple(kept), older)


def _destination(home: Path, lessons: list[Path]) -> Path:
    editions = {lesson.name: edition_of(lesson) or 1 for lesson in lessons}
    subfolder = home / f"edition-{max(editions.values())}"
    has_older = any((edition_of(home / name) or new) < new for name, new in editions.items())
    # Once a learner works in a subfolder, clearing out the old lessons must not strand that work.
    has_moved = any(home.glob(f"edition-[0-9]*/{FIRST_LESSON}"))
    return subfolder if has_older or has_moved else home


def make_folder(folder: str | Path) -> Path:
    """The real path of `folder`, which is made if need be."""
    if not str(folder).strip():
        raise InputError("The folder's name is empty. Give a name, such as 'lessons'.")
    path = Path(os.path.realpath(os.path.expanduser(folder)))  # noqa: PTH111 (Path's can raise)
    for part in (path, *path.parents):
        if part.exists() and not part.is_dir():
            raise InputError(f"{part} is a file, not a folder. Choose another name.")
    path.mkdir(parents=True, exist_ok=True)
    return path


def write_new(target: Path, content: bytes) -> None:
    """Write a file that must not yet exist."""
    file = target.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:
        target.unlink()  # Half a lesson would pass for an edited one next time, and be kept.
        raise
