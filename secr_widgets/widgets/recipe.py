"""A list of calls to the library that can be carried out, or printed as Python.

A widget that makes its results this way can show the very code that it ran.
"""

from collections.abc import Callable
from dataclasses import dataclass
from textwrap import indent
from typing import Any

import shapely

WIDTH = 88


@dataclass(frozen=True)
class Name:
    """The result of an earlier step."""

    name: str

    def __repr__(self) -> str:
        return self.name


class Call:
    """A call of a public function, whose arguments are plain values, `Name`s or other calls."""

    def __init__(self, function: Callable[..., Any] | str, *args: Any, **kwargs: Any) -> None:
        """A `function` given as text is a method of the first argument."""
        self.function, self.args, self.kwargs = function, args, kwargs

    def run(self, known: dict[str, Any]) -> Any:
        """Make the call."""

        def value(item: Any) -> Any:
            if isinstance(item, Call):
                return item.run(known)
            return known[item.name] if isinstance(item, Name) else item

        args = list(map(value, self.args))
        named = isinstance(self.function, str)
        function: Any = getattr(args.pop(0), str(self.function)) if named else self.function
        return function(*args, **{key: value(item) for key, item in self.kwargs.items()})

    def __repr__(self) -> str:
        """Python for the call. Text from a user's file is quoted by `repr`, and so stays text."""
        parts = [*map(repr, self.args), *(f"{key}={item!r}" for key, item in self.kwargs.items())]
        if isinstance(self.function, str):
            head = f"{parts.pop(0)}.{self.function}"
        else:
            package = "shapely" if self.function is shapely.from_wkt else "sw"
            head = f"{package}.{self.function.__name__}"
        line = f"{head}({', '.join(parts)})"
        if len(line) <= WIDTH - 12:
            return line
        body = indent("".join(f"{part},\n" for part in parts), "    ")
        return f"{head}(\n{body})"


class Recipe:
    """Named steps in order. Each is carried out as it is added, and its result is in `made`."""

    def __init__(self, earlier: "Recipe | None" = None) -> None:
        self.steps: dict[str, Call] = {}
        self.made: dict[str, Any] = {}
        self._earlier = (earlier.steps, earlier.made) if earlier else ({}, {})

    def add(self, name: str, call: Call) -> Name:
        """Carry out a step, unless the earlier recipe did just the same."""
        self.steps[name] = call
        steps, made = self._earlier
        self.made[name] = made[name] if self._same(call, steps.get(name)) else call.run(self.made)
        return Name(name)

    def _same(self, new: Any, old: Any) -> bool:
        if isinstance(new, Name):
            return new == old and self.made[new.name] is self._earlier[1].get(new.name)
        if not (isinstance(new, Call) and isinstance(old, Call)):
            return not isinstance(new, Call) and bool(new == old)
        ours, theirs = ([*call.args, *call.kwargs.values()] for call in (new, old))
        alike = new.function == old.function and list(new.kwargs) == list(old.kwargs)
        return alike and len(ours) == len(theirs) and all(map(self._same, ours, theirs))

    def __str__(self) -> str:
        return "\n".join(f"{name} = {call!r}" for name, call in self.steps.items())
