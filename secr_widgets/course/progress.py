"""The course map, with a tick for everything that the learner has done."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from typing import Any

import pandas as pd

from secr_widgets.course.exercises import all_exercises, retired_exercises
from secr_widgets.course.outline import ONE_DAY, Lesson, outline
from secr_widgets.course.questions import LessonQuestions, question_bank
from secr_widgets.course.record import current_record
from secr_widgets.engine.common.html_tables import Markup, table_html
from secr_widgets.widgets.question import Question

KINDS = ("predictions", "exercises", "reviews")
"""The sections of the record that count towards a lesson."""

_CELL = "text-align:left;padding:3px 12px"
_KEY = "★ marks the short path, for one day."


@dataclass(frozen=True)
class Step:
    """One thing to do in a lesson."""

    lesson: str
    kind: str
    name: str
    done: bool
    right_first_time: bool


def steps(lessons: list[Lesson], sections: Mapping[str, Any]) -> list[Step]:
    """Every step of `lessons`, ticked from the `sections` of a record.

    A step that has been retired is listed only if it was done, so that no tick is ever lost.
    """
    passed, found = sections.get("exercises", {}), []

    def asked(number: str, kind: str, question: Question) -> Step:
        entry = sections.get(kind, {}).get(question.name, {})
        tried = list(map(question.reworded, entry.get("tried", [])))
        done = question.right in tried if kind == "reviews" else bool(tried)
        return Step(number, kind, question.name, done, tried[:1] == [question.right])

    for lesson in lessons:
        number = lesson.number
        questions = question_bank().get(number, LessonQuestions())
        exercises = [name for name in lesson.solutions if name in all_exercises()]
        exercises += [name for name in retired_exercises(number) if name in passed]
        found += [asked(number, "predictions", question) for question in questions.predictions]
        found += [
            Step(number, "exercises", name, name in passed, passed.get(name, {}).get("tries") == 1)
            for name in exercises
        ]
        found += [asked(number, "reviews", question) for question in questions.review]
        found += [step for one in questions.retired if (step := asked(number, *one)).done]
    return found


class Progress:
    """The map of the course with the learner's ticks, as `progress` returns it.

    As the last line of a cell, it shows a table with one row per lesson. `to_frame` lists every
    step.

    Parameters
    ----------
    lessons : list of Lesson
        The lessons of the course, in order.
    ticked : list of Step
        Every prediction, exercise and review question, with whether it has been done.
    note : str
        A message about the progress file, such as that it could not be saved. It is usually empty.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> print(str(sw.progress()).splitlines()[2])
      00 Start here ★: 0 of 7
    """

    def __init__(self, lessons: list[Lesson], ticked: list[Step], note: str) -> None:
        self._lessons, self._steps, self._note = lessons, ticked, note

    def to_frame(self) -> pd.DataFrame:
        """List every prediction, exercise and review question of the course.

        Returns
        -------
        DataFrame
            One row per step, with the number of its `lesson`, its `name`, and whether it is `done`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sw.progress().to_frame().head(2)
          lesson              name   done
        0     00       00-how-many  False
        1     00  00-twenty-nights  False
        """
        rows = [(step.lesson, step.name, step.done) for step in self._steps]
        return pd.DataFrame(rows, columns=["lesson", "name", "done"])

    def _of(self, lesson: Lesson) -> list[Step]:
        return [step for step in self._steps if step.lesson == lesson.number]

    def __repr__(self) -> str:
        lines = [f"Your progress: {_count(self._steps)} steps"]
        for part, lessons in groupby(self._lessons, lambda lesson: lesson.part):
            lines.append(part)
            lines += (f"  {x.number} {x.title}{_star(x)}: {_count(self._of(x))}" for x in lessons)
        return "\n".join([*lines, _KEY, self._note]).strip()

    def _repr_html_(self) -> str:
        headings = ("Lesson", "Predictions made", "Exercises passed", "Review", "So far")
        rows: list[Sequence[str]] = []
        for part, lessons in groupby(self._lessons, lambda lesson: lesson.part):
            rows += [part, *map(self._row, lessons)]
        note = f'<p role="status">{escape(self._note)}</p>' if self._note else ""
        table = table_html(rows, headings, style="margin:4px 0;font-size:13px", cell_style=_CELL)
        return f"<div><b>Your progress: {_count(self._steps)} steps</b>{table}{_KEY}{note}</div>"

    def _row(self, lesson: Lesson) -> list[Markup]:
        own = self._of(lesson)
        done = sum(step.done for step in own)
        state = "Not started" if not done else "<b>✓ Done</b>" if done == len(own) else "Under way"
        style = "color:inherit;text-decoration:underline"
        title = f"{lesson.number} · {escape(lesson.title)}"
        link = f'<a href="{escape(lesson.file)}" style="{style}">{title}</a>{_star(lesson)}'
        ticks = [_ticks([step for step in own if step.kind == kind]) for kind in KINDS]
        return [Markup(cell) for cell in (link, *ticks, state)]


def _star(lesson: Lesson) -> str:
    return " ★" * (lesson.number in ONE_DAY)


def _count(some: list[Step]) -> str:
    return f"{sum(step.done for step in some)} of {len(some)}"


def _ticks(some: list[Step]) -> str:
    marks = "".join(
        f'<span title="{escape(step.name)}" style="display:inline-block;width:1.1em">'
        f"{'✓' if step.done else '○'}</span>"
        for step in some
    )
    return f'{_count(some)} &nbsp;<span aria-hidden="true">{marks}</span>' if some else "None"


def progress() -> Progress:
    """Show the map of the course, with a tick for each step that the learner has done.

    A prediction is ticked once it has been made, whether or not it was right. An exercise is ticked
    once it has passed, and a review question once it has been answered correctly. The ticks are
    read from the file secr-progress.json in the lessons folder.

    Returns
    -------
    Progress
        The map, which is shown as a table if this is the last line of a cell.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> sw.check("true_density", 2.5).status
    'right'
    >>> steps = sw.progress().to_frame()
    >>> steps.loc[steps["done"], "name"].tolist()
    ['true_density']
    """
    record, lessons = current_record(), outline()
    ticked = steps(lessons, {kind: record.get(kind) for kind in KINDS})
    return Progress(lessons, ticked, record.take_note())
