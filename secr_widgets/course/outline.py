"""What the installed lessons hold: their titles, their exercises and the printed solutions."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from secr_widgets.course.lessons import find_lessons

PARTS = {
    "00": "From counts to density",
    "07": "Planning a survey",
    "09": "Harder cases",
    "13": "Your own study",
    "17": "Landscapes and identities",
}
"""The parts of the course, by the number of the lesson that starts each."""
ONE_DAY = ("00", "01", "02", "03", "04", "05", "06", "07", "13")
"""The short path, for a class of one day."""


@dataclass(frozen=True)
class Lesson:
    """`solutions` maps the name of each exercise, in order, to its printed code."""

    file: str
    number: str
    title: str
    solutions: dict[str, str]

    @property
    def part(self) -> str:
        """The name of the part that it is in."""
        return PARTS[max(first for first in PARTS if first <= self.number)]


def outline() -> list[Lesson]:
    """The installed lessons, in order."""
    return [_read(path) for path in find_lessons()]


def printed_solution(name: str) -> str:
    """The code below the exercise called `name`.

    It is empty if no lesson sets that exercise, or if the copy in the working folder was handed out
    without its solutions.
    """
    for lesson in outline():
        if name in lesson.solutions:
            with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
                if not _read(Path(lesson.file)).solutions:
                    return ""
            return lesson.solutions[name]
    return ""


def _read(path: Path) -> Lesson:
    notebook = json.loads(path.read_bytes())
    cells = [("".join(c["source"]), c["metadata"].get("tags", ())) for c in notebook["cells"]]
    solutions = {}
    for (exercise, _), (solution, tags) in pairwise(cells):
        name = re.search(r'sw\.check\(\s*"(\w+)"', exercise)
        code = re.search(r"```python\n(.*?)```", solution, re.S)
        if "solution" in tags and name and code:
            solutions[name[1]] = code[1].rstrip()
    title = re.search(r"^# (?:\d+ · )?(.+)", cells[0][0], re.M)
    return Lesson(path.name, path.name[:2], title[1] if title else path.stem, solutions)
