"""Compare an answer with the solution, and find what is most likely wrong with it."""

import inspect
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from secr_widgets.course.exercise import Exercise, Function

Status = Literal["right", "not yet attempted", "wrong"]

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


@dataclass(frozen=True)
class Marking:
    """What is known of an answer, in pieces that give away more or less."""

    status: Status
    diagnosis: str = ""
    """The mistake, if it was recognised."""
    error: str = ""
    """What the function raised, and on which inputs."""
    comparison: str = ""
    """What the function gave, and what it should give."""


def mark(exercise: Exercise, answer: Any) -> Marking:
    """Mark an answer. Nothing is counted or recorded."""
    blank = Marking("not yet attempted")
    if answer is ... or answer is None:
        return blank
    if exercise.cases and not callable(answer):
        return Marking(
            "wrong", "Give check the function itself: its name, with no brackets after it."
        )
    if callable(answer) and not exercise.cases:
        return Marking("wrong", "This exercise asks for a value, not a function.")

    cases = exercise.cases or [()]
    results = []
    for case in cases:
        try:
            results.append(_call(answer, case) if exercise.cases else answer)
        except Exception as error:
            if isinstance(error, TypeError | AttributeError) and "ellipsis" in str(error):
                return blank
            return _explain_error(_inputs(answer, exercise, case), error)
    if any(_has_blank(result) for result in results):
        return blank
    if all(result is None for result in results):
        return Marking("wrong", "Your function gives nothing back: end it with a return line.")

    def agreement(function: Function) -> list[bool]:
        return [
            _same(result, _call(function, case), exercise.tolerance)
            for result, case in zip(results, cases, strict=True)
        ]

    right = agreement(exercise.solution)
    if all(right):
        return Marking("right")
    first = right.index(False)
    expected = _call(exercise.solution, cases[first])
    likely = (hint for hint, mistake in exercise.mistakes.items() if all(agreement(mistake)))
    diagnosis = next(likely, "") or _reply(exercise, results[first], expected)
    if not exercise.cases:
        return Marking("wrong", diagnosis)
    comparison = (
        f"With {_inputs(answer, exercise, cases[first])} your function gave "
        f"{_brief(results[first])}; it should give {_brief(expected)}."
    )
    return Marking("wrong", diagnosis, comparison=comparison)


def _call(function: Function, case: tuple[Any, ...]) -> Any:
    """Call on a copy, so that a function which changes its input cannot spoil the next check."""
    with np.errstate(all="ignore"):
        return function(*deepcopy(case))


def _has_blank(result: object) -> bool:
    return result is ... or (isinstance(result, tuple | list) and any(map(_has_blank, result)))


def _plain(word: object) -> str | None:
    return word.strip().casefold() if isinstance(word, str) else None


def _same(result: Any, expected: Any, tolerance: float) -> bool:
    if isinstance(expected, str):
        return _plain(result) == _plain(expected)
    if isinstance(expected, tuple) or np.asarray(expected).dtype.kind == "U":
        result = result.to_numpy() if isinstance(result, pd.Series) else result
        return (
            isinstance(result, tuple | list | np.ndarray)
            and getattr(result, "ndim", 1) > 0
            and len(result) == len(expected)
            and all(_same(a, b, tolerance) for a, b in zip(result, expected, strict=True))
        )
    try:
        values = np.asarray(result)
        if values.size == 1 and np.ndim(expected) == 0:
            values = values.reshape(())
        return values.shape == np.shape(expected) and bool(
            np.allclose(values, expected, rtol=tolerance, atol=1e-12, equal_nan=True)
        )
    except (TypeError, ValueError):
        return False


def _reply(exercise: Exercise, result: object, expected: object) -> str:
    """The exercise's reply to the first wrong word that has one."""
    replies = {_plain(word): reply for word, reply in exercise.replies.items()}
    given, wanted = (
        [_plain(word) for word in (words if isinstance(words, tuple | list) else [words])]
        for words in (result, expected)
    )
    wrong = (word for word, right in zip(given, wanted, strict=False) if word != right)
    return next((replies[word] for word in wrong if word in replies), "")


def _explain_error(inputs: str, error: Exception) -> Marking:
    advice = (advice for text, advice in _ADVICE_BY_ERROR_TEXT.items() if text in str(error))
    raised = f"With {inputs} your function raised {type(error).__name__}: {error}"
    return Marking("wrong", next(advice, ""), error=raised)


def _inputs(answer: Any, exercise: Exercise, case: tuple[Any, ...]) -> str:
    """The arguments, under the learner's own names for them, which differ between editions."""
    names = inspect.getfullargspec(answer).args if inspect.isfunction(answer) else []
    if len(names) < len(case):
        names = inspect.getfullargspec(exercise.solution).args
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
