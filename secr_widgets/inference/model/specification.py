"""The specification of a model: the choices that a user makes, apart from the data and the mask."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeAlias

Formulas: TypeAlias = Mapping[str, str | Sequence[str]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Specification:
    """Each field is an argument of `fit`, whose docstring explains it."""

    detectfn: str
    formulas: Formulas = field(default_factory=dict)
    """The argument `model`."""
    fixed: Mapping[str, Any] = field(default_factory=dict)
    conditional: bool = False
    distribution: str = "poisson"
    class_column: str | None = None
    """The argument `classes`."""
    group_column: str | None = None
    """The argument `groups`."""
    trials: int | str | None = None
    distance: str = "euclidean"

    def choices(self, **changes: Any) -> dict[str, Any]:
        """Return the fields by name, with some changes, so that a similar model can be made."""
        return {each.name: getattr(self, each.name) for each in fields(Specification)} | changes
