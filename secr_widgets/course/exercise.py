"""What an exercise is: a right answer, the inputs to try, and the mistakes that learners make."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """One exercise of a lesson.

    `solution` is called with each of `cases`, a tuple of arguments, and so is the learner's
    function. Without `cases` the learner gives a value, to be compared with `solution()`.

    `mistakes` maps a hint to a function that makes the mistake which the hint is about. Any other
    wrong answer gets the `nudge` at first, then the `hint`, and at last the printed solution.
    `praise` follows a right one.
    """

    name: str
    solution: Callable[..., Any]
    hint: str
    praise: str
    cases: Sequence[tuple[Any, ...]] = ()
    mistakes: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    tolerance: float = 1e-6
    """The relative difference from the solution that still counts as right."""
    nudge: str = ""
    kind: Literal["formula", "library", "fault", "judgement"] = "formula"
    """What the learner does: write out a formula, call the library, find a fault, or choose a
    conclusion and its reason."""
    replies: Mapping[str, str] = field(default_factory=dict)
    """Where the answer is a word, or a tuple of words: what to say to each wrong one."""
    picture: Callable[[Callable[..., Any], Any], object] | None = None
    """`picture(function, ax)` draws what the learner's function does, once it has passed."""
    retired: bool = False
    """No lesson sets it any more, but learners' older copies do."""
