"""What an exercise is: a right answer, the inputs to try, and the mistakes that learners make."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Function = Callable[..., Any]
"""A learner's answer to an exercise, or the solution or a known mistake in the same form."""


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """One exercise of a lesson: its solution, the inputs to try, and the help for wrong answers.

    This class is for people who write lessons. To have `check` mark an exercise, add it to the list
    `EXERCISES` in the lesson's module in `secr_widgets.course.exercises`.

    Parameters
    ----------
    name : str
        The name that the lesson passes to `check`. It must be unique in the course.
    solution : callable
        A function that gives the right answer. It is called with each of `cases`, or with no
        arguments if there are none.
    hint : str
        The help that is given from the second wrong answer onwards.
    praise : str
        The reply to a right answer.
    cases : list of tuple, optional
        The arguments with which to call the learner's function, as one tuple per call. Without
        cases, the learner gives a value and not a function.
    mistakes : dict, optional
        Known mistakes. Each key is a message, and its value is a function that makes the mistake.
        An answer that agrees with that function in every case gets the message.
    tolerance : float, default 1e-6
        The relative difference from the solution that still counts as right.
    nudge : str, optional
        The help for a first wrong answer that is not a known mistake. It should give nothing away.
        By default, a general message is used.
    kind : {"formula", "library", "fault", "judgement"}, default "formula"
        What the learner does: write out a formula, call the library, find a fault, or choose a
        conclusion and its reason.
    replies : dict of str, optional
        If the answer is a word or a tuple of words, the reply to each wrong word.
    picture : callable, optional
        A function `picture(function, ax)`, which draws on matplotlib axes what the learner's
        function does, once that has passed.
    retired : bool, default False
        True if no lesson sets the exercise any more, but learners' older copies still do.

    Examples
    --------
    >>> from secr_widgets.course.exercise import Exercise
    >>> exercise = Exercise(
    ...     name="at_least_once",
    ...     solution=lambda g, S: 1 - (1 - g) ** S,
    ...     cases=[(0.2, 10), (0.5, 1)],
    ...     mistakes={"Probabilities do not add.": lambda g, S: S * g},
    ...     hint="One miss has probability 1 - g.",
    ...     praise="The animal is detected unless it is missed on every occasion.",
    ... )
    >>> [round(exercise.solution(*case), 2) for case in exercise.cases]
    [0.89, 0.5]
    """

    name: str
    solution: Function
    hint: str
    praise: str
    cases: Sequence[tuple[Any, ...]] = ()
    mistakes: Mapping[str, Function] = field(default_factory=dict)
    tolerance: float = 1e-6
    nudge: str = ""
    kind: Literal["formula", "library", "fault", "judgement"] = "formula"
    replies: Mapping[str, str] = field(default_factory=dict)
    picture: Callable[[Function, Any], object] | None = None
    retired: bool = False
