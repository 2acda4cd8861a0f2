"""What the installed lessons hold: their titles, their exercises and the printed solutions."""

import json
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from secr_widgets.course.lessons import find_lessons


@dataclass(frozen=True)
class Lesson:
    """`solutions` maps the name of each exercise, in order, to its printed code."""

    file: str
    number: str
    title: str
    part: str
    solutions: dict[str, str]


def outline() -> list[Lesson]:
    """The installed lessons, in order."""
    return [_read(path) for path in find_lessons()]


def printed_solution(name: str) -> str:
    """The code below the exercise called `name`; empty if no lesson sets that exercise."""
    return next((lesson.solutions[name] for lesson in outline() if name in lesson.solutions), "")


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
    part = notebook["metadata"].get("secr_widgets", {}).get("part", "")
    return Lesson(path.name, path.name[:2], title[1] if title else path.stem, str(part), solutions)
