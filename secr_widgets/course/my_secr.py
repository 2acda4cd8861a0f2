"""The learner's own estimator, put together from the exercises that they have passed."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from secr_widgets.course import own_code
from secr_widgets.course.exercise import Function
from secr_widgets.course.exercises import all_exercises
from secr_widgets.course.marking import mark
from secr_widgets.course.own_code import PARTS
from secr_widgets.course.record import current_record
from secr_widgets.engine.common.validation import suggestion


@dataclass(frozen=True)
class _Part:
    function: Function
    source: str = ""
    excuse: str = ""
    """Why a stand-in serves; empty if the function is the learner's."""


class MySecr:
    """The learner's own SECR estimator, as `my_secr` returns it.

    Each of its six functions is the learner's own, if that has passed its exercise, and otherwise a
    stand-in, which is the course's solution. A function that passes later in this kernel takes its
    place at once. As the last line of a cell, it shows the learner's code.

    Attributes
    ----------
    half_normal, p_detected, estimate_density, history_chance, log_likelihood, my_score : callable
        The functions. Each takes the arguments that its exercise, in lessons 02 to 06, describes.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> mine = sw.my_secr()
    >>> round(float(mine.half_normal(150, 0.2, 150)), 3)  # The distance, g0 and σ
    0.121
    """

    def __init__(self) -> None:
        record = current_record()
        self._stored, self._passed = record.get("functions"), record.get("exercises")
        self._note = record.take_note()
        self._parts: dict[str, _Part] = {}
        self._latest: dict[str, object] = {}
        self._all()

    @property
    def stand_ins(self) -> tuple[str, ...]:
        """The names of the functions that are not the learner's own."""
        return tuple(name for name, part in self._all().items() if part.excuse)

    def __getattr__(self, name: str) -> Function:
        if name not in PARTS:
            raise AttributeError(f"Your SECR has no part called {name!r}.{suggestion(name, PARTS)}")
        return self._part(name).function

    def __dir__(self) -> list[str]:
        return [*PARTS, "stand_ins"]

    def _all(self) -> dict[str, _Part]:
        return {name: self._part(name) for name in PARTS}

    def _part(self, name: str) -> _Part:
        latest = own_code.passed.get(name)
        if name not in self._parts or self._latest[name] is not latest:
            self._latest[name] = latest
            self._parts[name] = self._choose(name, latest)
        return self._parts[name]

    def _choose(self, name: str, function: Function | None) -> _Part:
        exercise, lesson = all_exercises()[name], PARTS[name]

        def stand_in(excuse: str) -> _Part:
            return _Part(exercise.solution, excuse=excuse)

        if function is not None:
            source = own_code.source_of(name, function)
        elif name in self._stored:
            source = self._stored[name]["source"]
        elif name in self._passed:
            return stand_in(f"Yours passed, but its source was not available: see lesson {lesson}.")
        else:
            return stand_in(f"You write it in lesson {lesson}.")
        try:
            if function is None:
                scope: dict[str, Any] = {"np": np, "mine": self}
                exec(compile(source, f"<your {name}>", "exec"), scope)
                function = scope[name]
            # In place before it is marked, so that one which leans on its own stand-in fails now.
            self._parts[name] = _Part(function, source)
            if mark(exercise, function).status == "right":
                return self._parts[name]
        except (Exception, SystemExit):
            pass
        return stand_in(
            f"Yours no longer passes: it may use only np and mine's other parts. "
            f"See lesson {lesson}."
        )

    def _heading(self) -> str:
        total = len(PARTS)
        return f"Your SECR: {total - len(self.stand_ins)} of {total} parts are your own."

    def _listing(self) -> str:
        text = ""
        for name, part in self._all().items():
            if part.excuse:
                text += f"# {name}: a stand-in. {part.excuse}\n"
            elif part.source:
                text = f"{text.rstrip()}\n\n{part.source}\n\n"
            else:
                text += f"# {name}: yours, until this kernel stops. Its source is not available.\n"
        return text.strip()

    def __repr__(self) -> str:
        return "\n\n".join(filter(None, [self._heading(), self._listing(), self._note]))

    def _repr_html_(self) -> str:
        style = "border-left:4px solid var(--jp-brand-color1, #1976d2);padding:4px 10px"
        code = f'<pre style="margin:6px 0;white-space:pre-wrap">{escape(self._listing())}</pre>'
        return f'<div style="{style}"><b>{self._heading()}</b>{code}{escape(self._note)}</div>'


def my_secr() -> MySecr:
    """Put together the estimator that the learner builds in lessons 02 to 06.

    The functions that passed in earlier lessons are read from the progress file, run with only `np`
    and `mine` in scope, and marked again. Because this runs the code in that file, treat someone
    else's progress file as you would treat their notebook.

    Returns
    -------
    MySecr
        The six functions, as attributes. The course's solution stands in for any that is unfinished
        or no longer passes, and `stand_ins` names those.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> mine = sw.my_secr()
    >>> float(mine.half_normal(0, 0.2, 150))  # At a distance of 0, this is g0.
    0.2
    """
    return MySecr()
