"""Signatures that show a user only what the user can pass."""

import inspect
from typing import TypeVar

_Class = TypeVar("_Class", bound=type)


def hide_private_fields(cls: _Class) -> _Class:
    """Leave a dataclass's private fields out of the signature that `help` and `?` show."""
    shown = [each for each in inspect.signature(cls).parameters.values() if each.name[0] != "_"]
    cls.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    return cls
