"""Reply to a learner's answer: more help after each wrong try, and a record of a pass."""

from __future__ import annotations

import logging
from collections import Counter
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

import numpy as np

from secr_widgets.course import own_code
from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.course.exercises import all_exercises
from secr_widgets.course.marking import Marking, Status, mark
from secr_widgets.course.outline import printed_solution
from secr_widgets.course.record import current_record
from secr_widgets.engine.common.validation import choice
from secr_widgets.plots import alternatives

_HEADINGS = {
    "right": ("Right", "var(--jp-success-color1, #388e3c)"),
    "not yet attempted": ("Not yet attempted", "var(--jp-border-color1, #9e9e9e)"),
    "wrong": ("Not quite", "var(--jp-warn-color1, #f57c00)"),
}
_BLANK = "Replace the three dots with your answer, then run the cell again."
_NUDGE = "Read the task again, and take it one step at a time. Another try brings a hint."
_SOLUTION = "\nHere is a solution. Compare it with yours, line by line:\n"

_wrong_tries: Counter[str] = Counter()


@dataclass(frozen=True, repr=False)
class Verdict:
    """The reply that `check` gives to an answer.

    It is shown if it is the last line of a cell. In an `if` statement, it counts as true only if
    the answer was right.

    Attributes
    ----------
    name : str
        The name of the exercise.
    status : {"right", "wrong", "not yet attempted"}
        How the answer was marked.
    message : str
        The praise, hint or solution that the learner reads.
    picture : str
        HTML for a chart that was drawn with the learner's function once it passed. It is empty if
        there is no chart.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> verdict = sw.check("true_density", ...)
    >>> bool(verdict), verdict.message
    (False, 'Replace the three dots with your answer, then run the cell again.')
    """

    name: str
    status: Status
    message: str
    picture: str = ""

    def __bool__(self) -> bool:
        return self.status == "right"

    def __repr__(self) -> str:
        return f"{_HEADINGS[self.status][0]}. {self.message}"

    def _repr_html_(self) -> str:
        heading, colour = _HEADINGS[self.status]
        style = f"border-left:4px solid {colour};padding:4px 10px;white-space:pre-wrap"
        words, lead, code = self.message.partition(_SOLUTION)
        body = escape(words + lead)
        if code:
            body += f'<pre style="margin:6px 0;white-space:pre-wrap">{escape(code)}</pre>'
        return f'<div role="status" style="{style}"><b>{heading}.</b> {body}</div>{self.picture}'


def check(name: str, answer: object) -> Verdict:
    """Mark the answer to one of the course's exercises.

    A function is tried on several inputs, and its results are compared with those of the solution.
    The first wrong answer gets a nudge, the second gets a hint, and the third gets a solution. A
    right answer is saved in the learner's progress file.

    Parameters
    ----------
    name : str
        The name of the exercise, as the lesson gives it.
    answer : object
        The value or the function that the exercise asks for. Pass a function by its name, with no
        brackets after it. An answer of `...` or None counts as not yet attempted.

    Returns
    -------
    Verdict
        The mark and the reply, which are shown if this is the last line of a cell.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> sw.check("true_density", 2.5).status
    'right'
    >>> sw.check("true_density", ...).status
    'not yet attempted'
    """
    exercise = all_exercises()[choice("The exercise's name", name, all_exercises())]
    marking = mark(exercise, answer)
    if marking.status == "right":
        return _pass(exercise, answer)
    if marking.status == "not yet attempted":
        return Verdict(exercise.name, marking.status, _BLANK)
    _wrong_tries[exercise.name] += 1
    return Verdict(exercise.name, "wrong", _help(exercise, marking, _wrong_tries[exercise.name]))


def forget_tries() -> None:
    """Start every exercise's hints again from the nudge."""
    _wrong_tries.clear()


def _help(exercise: Exercise, marking: Marking, tries: int) -> str:
    if tries == 1:
        return _lines(marking.diagnosis or exercise.nudge or _NUDGE, marking.error)
    hints = _lines(marking.diagnosis, exercise.hint, marking.error, marking.comparison)
    solution = printed_solution(exercise.name) if tries > 2 and not exercise.retired else ""
    return f"{hints}{_SOLUTION}{solution}" if solution else hints


def _pass(exercise: Exercise, answer: Any) -> Verdict:
    record, tries = current_record(), _wrong_tries.pop(exercise.name, 0) + 1
    if exercise.name not in record.get("exercises"):
        record.set("exercises", exercise.name, {"tries": tries})
    own_code.keep(exercise.name, answer)
    message = _lines(exercise.praise, record.take_note())
    return Verdict(exercise.name, "right", message, _picture(exercise, answer))


def _picture(exercise: Exercise, function: Function) -> str:
    if exercise.picture is None:
        return ""
    description = f"A chart drawn with your {exercise.name} function."
    if exercise.picture.__doc__:
        description += " " + " ".join(exercise.picture.__doc__.split())
    try:
        with np.errstate(all="ignore"):
            return alternatives.picture_html(partial(exercise.picture, function), description)
    except Exception:  # The function has passed, even if it cannot cope with the picture's inputs.
        logging.getLogger(__name__).debug("No picture for %s", exercise.name, exc_info=True)
        return ""


def _lines(*lines: str) -> str:
    return "\n".join(filter(None, lines))
