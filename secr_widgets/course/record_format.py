"""The format of the progress file, which docs/progress.md describes."""

import json
from pathlib import Path
from typing import Any

FILE_NAME = "secr-progress.json"
FORMAT = "secr-widgets-progress"
VERSION = 1

_LARGEST = 5_000_000  # bytes: a hundred times what a finished course needs
_CHOICE = {"answer": (str, type(None)), "tried": (list,)}
_FIELDS: dict[str, dict[str, tuple[type, ...]]] = {
    "predictions": _CHOICE,
    "reviews": _CHOICE,
    "exercises": {"tries": (int,)},
    "functions": {"source": (str,)},
}


class DamagedError(ValueError):
    """Not a progress file. The message completes the words "The file"."""


class NewerError(ValueError):
    """A later version's progress file. The message completes the words "The file"."""


def empty() -> dict[str, Any]:
    """The record of a learner who has done nothing yet."""
    return {"format": FORMAT, "version": VERSION}


def read(path: Path) -> dict[str, Any]:
    """The content of a progress file."""
    with path.open("rb") as file:
        return parse(file.read(_LARGEST + 1))


def parse(raw: bytes) -> dict[str, Any]:
    """The content of a progress file's bytes. Keys that this version does not know are kept."""
    if len(raw) > _LARGEST:
        raise DamagedError("is too large to be a progress file")
    try:
        content = json.loads(raw)
    except json.JSONDecodeError as error:
        raise DamagedError(f"is not valid JSON, at line {error.lineno}") from error
    except (ValueError, RecursionError) as error:
        raise DamagedError("is not JSON in UTF-8") from error
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise DamagedError("is not a progress file")
    version = content.get("version")
    if type(version) is not int or version < 1:
        raise DamagedError("has no valid version number")
    if version > VERSION:
        raise NewerError("comes from a newer secr-widgets: upgrade to read it")
    for section, fields in _FIELDS.items():
        entries = content.get(section, {})
        if not isinstance(entries, dict) or not all(_has(e, fields) for e in entries.values()):
            raise DamagedError(f"has a fault in its {section}")
    return content


def _has(entry: object, fields: dict[str, tuple[type, ...]]) -> bool:
    return isinstance(entry, dict) and all(
        name in entry and type(entry[name]) in kinds for name, kinds in fields.items()
    )
