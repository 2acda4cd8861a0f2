"""Keep the results of each lesson until something that they depend on changes."""

import json
import sys
from functools import cache
from hashlib import sha256
from importlib.metadata import requires, version
from pathlib import Path

from lesson_runs import HERE, Result, driver
from packaging.requirements import Requirement

import secr_widgets


def load(path: Path, cells: list[str]) -> list[Result] | None:
    """The results that were saved for this code, or None if they are missing or out of date."""
    try:
        saved = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return list(saved["results"]) if saved["key"] == _key(cells) else None


def save(path: Path, cells: list[str], results: list[Result]) -> None:
    """Replace whatever was saved for this lesson."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"key": _key(cells), "results": results}), encoding="utf-8")


def _key(cells: list[str]) -> str:
    return sha256(json.dumps([_surroundings(), cells]).encode()).hexdigest()


@cache
def _surroundings() -> list[str]:
    """The library, the code that takes the pictures, and the versions of their dependencies."""
    library = sorted(Path(secr_widgets.__file__).parent.rglob("*.*"))
    files = [path for path in library if path.suffix in {".py", ".js", ".css", ".toml", ".json"}]
    files += [HERE / "lesson_poses.py", HERE / "lesson_runs.py", Path(str(driver.__file__))]
    needs = [Requirement(line) for line in requires("secr-widgets") or ()]
    versions = [version(need.name) for need in needs if not need.marker]
    return [sys.version, *versions, *(sha256(path.read_bytes()).hexdigest() for path in files)]
