"""Mark a learner's answer, and say what is most likely wrong with it."""

import inspect
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

import numpy as np

from secr_widgets.course.exercise import Exercise
from secr_widgets.course.exercises import all_exercises
from secr_widgets.engine.common.validation import choice

Status = Literal["right", "not yet attempted", "wrong"]

_HEADINGS = {
    "right": ("Right", "var(--jp-success-color1, #388e3c)"),
    "not yet attempted": ("Not yet attempted", "var(--jp-border-color1, #9e9e9e)"),
    "wrong": ("Not quite", "var(--jp-warn-color1, #f57c00)"),
}
_ARRAY_ADVICE = "The input is a whole array: use numpy (np.exp, np.sqrt) in place of math."
_ADVICE_BY_ERROR_TEXT = {
    "bitwise_xor": "In Python a power is written **, not ^.",
    "for ^": "In Python a power is written **, not ^.",
    "converted to Python scalars": _ARRAY_ADVICE,
    "truth value of an array": (
        "That step works on one number, not an array. Use np.max or np.minimum for max or min, "
        "(a < x) & (x < b) for a < x < b, and np.where to choose without `if`."
    ),
    "bitwise_and": "Put each comparison in brackets: (a < x) & (x < b).",
    "is not defined": "Check the spelling, and that you have run the cells above.",
}


@dataclass(frozen=True, repr=False)
class Verdict:
    """The reply to an answer. It is true only when `status` is "right"."""

    name: str
    status: Status
    message: str

    def __bool__(self) -> bool:
        return self.status == "right"

    def __repr__(self) -> str:
        return f"{_HEADINGS[self.status][0]}. {self.message}"

    def _repr_html_(self) -> str:
        heading, colour = _HEADINGS[self.status]
        style = f"border-left:4px solid {colour};padding:4px 10px;white-space:pre-wrap"
        return f'<div role="status" style="{style}"><b>{heading}.</b> {escape(self.message)}</div>'


def check(name: str, answer: object) -> Verdict:
    """Mark the `answer` to the exercise called `name`. A function is tried on several inputs.

    >>> check("true_density", 2.5).status
    'right'
    >>> check("true_density", ...).status
    'not yet attempted'
    """
    exercise = all_exercises()[choice("The exercise's name", name, all_exercises())]
    return Verdict(exercise.name, *_mark(exercise, answer))


def _mark(exercise: Exercise, answer: Any) -> tuple[Status, str]:
    blank: tuple[Status, str] = (
        "not yet attempted",
        "Replace the three dots with your answer, then run the cell again.",
    )
    if answer is ... or answer is None:
        return blank
    if exercise.cases and not callable(answer):
        return "wrong", "Give check the function itself: its name, with no brackets after it."
    if callable(answer) and not exercise.cases:
        return "wrong", "This exercise asks for a value, not a function."

    cases = exercise.cases or [()]
    results = []
    for case in cases:
        try:
            results.append(_call(answer, case) if exercise.cases else answer)
        except Exception as error:
            if isinstance(error, TypeError | AttributeError) and "ellipsis" in str(error):
                return blank
            return "wrong", _explain_error(exercise, case, error)
    if any(_has_blank(result) for result in results):
        return blank
    if all(result is None for result in results):
        return "wrong", "Your function gives nothing back: end it with a return line."

    def agreement(function: Callable[..., Any]) -> list[bool]:
        return [
            _same(result, _call(function, case), exercise.tolerance)
            for result, case in zip(results, cases, strict=True)
        ]

    right = agreement(exercise.solution)
    if all(right):
        return "right", exercise.praise
    likely = (hint for hint, mistake in exercise.mistakes.items() if all(agreement(mistake)))
    hint = next(likely, exercise.hint)
    if not exercise.cases:
        return "wrong", hint
    first = right.index(False)
    expected = _call(exercise.solution, cases[first])
    return "wrong", (
        f"{hint}\nWith {_inputs(exercise, cases[first])} your function gave "
        f"{_brief(results[first])}; it should give {_brief(expected)}."
    )


def _call(function: Callable[..., Any], case: tuple[Any, ...]) -> Any:
    """Call on a copy, so that a function which changes its input cannot spoil the next check."""
    with np.errstate(all="ignore"):
        return function(*deepcopy(case))


def _has_blank(result: object) -> bool:
    return result is ... or (isinstance(result, tuple | list) and any(map(_has_blank, result)))


def _same(result: Any, expected: Any, tolerance: float) -> bool:
    if isinstance(expected, tuple):
        return (
            isinstance(result, tuple | list | np.ndarray)
            and getattr(result, "ndim", 1) > 0
            and len(result) == len(expected)
            and all(_same(a, b, tolerance) for a, b in zip(result, expected, strict=True))
        )
    try:
        values = np.asarray(result)
        if np.asarray(expected).dtype.kind == "U":
            return bool(np.array_equal(values, expected))
        return values.shape == np.shape(expected) and bool(
            np.allclose(values, expected, rtol=tolerance, atol=1e-12, equal_nan=True)
        )
    except (TypeError, ValueError):
        return False


def _explain_error(exercise: Exercise, case: tuple[Any, ...], error: Exception) -> str:
    advice = (advice for text, advice in _ADVICE_BY_ERROR_TEXT.items() if text in str(error))
    return (
        f"{next(advice, exercise.hint)}\nWith {_inputs(exercise, case)} your function raised "
        f"{type(error).__name__}: {error}"
    )


def _inputs(exercise: Exercise, case: tuple[Any, ...]) -> str:
    names = inspect.signature(exercise.solution).parameters
    return ", ".join(f"{name}={_brief(value)}" for name, value in zip(names, case, strict=False))


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray) and value.size > 12:
        return f"an array of shape {value.shape}"
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, np.ndarray):
        text = np.array2string(value, separator=", ", formatter={"float_kind": "{:.4g}".format})
    else:
        text = repr(value.item() if isinstance(value, np.generic) else value)
    text = " ".join(text.split())
    return text if len(text) <= 120 else text[:117] + "..."
