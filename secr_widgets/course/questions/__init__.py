"""The question bank: a file `NN.toml` a lesson, with its `predictions` and its `review`."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from secr_widgets.widgets.question import Question

_FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class LessonQuestions:
    """One lesson's questions, in the order of its file."""

    predictions: tuple[Question, ...] = ()
    review: tuple[Question, ...] = ()


@cache
def question_bank() -> dict[str, LessonQuestions]:
    """The questions of each lesson that has any, by its number, such as "03"."""
    return {path.stem: _load(path) for path in sorted(_FOLDER.glob("[0-9][0-9].toml"))}


def all_predictions() -> dict[str, Question]:
    """Every lesson's predictions, by name."""
    return {q.name: q for lesson in question_bank().values() for q in lesson.predictions}


def _load(path: Path) -> LessonQuestions:
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8"))
        predictions, review = (
            tuple(_question(entry, path.stem) for entry in content.get(kind, ()))
            for kind in ("predictions", "review")
        )
    except KeyError as error:
        raise RuntimeError(f"A question in {path.name} has no {error}: add it.") from error
    except ValueError as error:
        raise RuntimeError(f"{path.name} has a fault: {error}") from error
    if len({question.name for question in predictions + review}) < len(predictions + review):
        raise RuntimeError(f"Two questions in {path.name} share a name: rename one.")
    return LessonQuestions(predictions, review)


def _question(entry: dict[str, Any], lesson: str) -> Question:
    name, options = entry["name"], entry["options"]
    replies = {option["text"]: option["reply"] for option in options}
    right = [option["text"] for option in options if option.get("right")]
    if not name.startswith(f"{lesson}-"):
        raise ValueError(f"the name {name!r} must start with '{lesson}-'.")
    if len(replies) < max(2, len(options)) or len(right) != 1:
        raise ValueError(f"{name!r} needs two or more different options, and exactly one right.")
    earlier = entry.get("earlier", "")
    return Question(
        name=name, text=entry["question"], replies=replies, right=right[0], earlier=earlier
    )
