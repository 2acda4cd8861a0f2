"""What a reader made of its files: each column's meaning, what it did, and what it doubts."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from secr_widgets.engine.common.display import cautions_html, facts_html

IGNORED = "ignored"


@dataclass(frozen=True)
class Column:
    """The column under `heading` in `source`, a table of that `kind`, was taken for its `role`."""

    kind: str
    source: str
    heading: str
    role: str


@dataclass(frozen=True, eq=False)
class Fates:
    """What became of each row of a table: a categorical, indexed by line."""

    rows: "pd.Series[Any]"


@dataclass(frozen=True, repr=False)
class Account:
    """How data were read. `notes` say what was done; `doubts` are repeated by every fit.

    Data that were not read from a file have an empty account.
    """

    columns: tuple[Column, ...] = ()
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    _fates: Fates | None = None

    @property
    def rows(self) -> "pd.Series[Any]":
        """For camera records: what became of each row, by its line. Otherwise it is empty."""
        return self._fates.rows.copy() if self._fates else pd.Series([], dtype="category")

    @property
    def fates(self) -> dict[str, int]:
        """How many of those rows were kept, and how many left out for each reason."""
        return {str(fate): n for fate, n in self.rows.value_counts(sort=False).items()}

    @classmethod
    def joined(cls, accounts: Iterable["Account"]) -> "Account":
        """Several accounts as one, with nothing said twice."""
        parts = list({id(account): account for account in accounts}.values())
        return cls(
            tuple(dict.fromkeys(column for part in parts for column in part.columns)),
            tuple(dict.fromkeys(note for part in parts for note in part.notes)),
            tuple(dict.fromkeys(doubt for part in parts for doubt in part.doubts)),
            next((part._fates for part in parts if part._fates), None),
        )

    def to_frame(self) -> pd.DataFrame:
        """A row a column: its source, its heading and its role."""
        rows = [(column.source, column.heading, column.role) for column in self.columns]
        return pd.DataFrame(rows, columns=["source", "heading", "role"])

    def facts(self) -> list[tuple[str, str]]:
        """For each table, which columns were taken for what; then the notes."""
        tables: dict[str, dict[str, list[str]]] = {}
        for column in self.columns:
            roles = tables.setdefault(f"{column.kind.capitalize()} in {column.source}", {})
            roles.setdefault(column.role, []).append(column.heading)
        described = [
            (table, "; ".join(f"{role}: {_some(names)}" for role, names in roles.items()))
            for table, roles in tables.items()
        ]
        if fates := self.fates:
            counts = ", ".join(f"{count:,} {fate}" for fate, count in fates.items())
            described.append((f"Of {sum(fates.values()):,} records", counts))
        return [*described, *(("Note", note) for note in self.notes)]

    def __repr__(self) -> str:
        lines = [*self.facts(), *(("Doubt", doubt) for doubt in self.doubts)]
        return "\n".join(f"{name}: {text}" for name, text in lines) or "Not read from a file."

    def _repr_html_(self) -> str:
        read = facts_html("What was read", facts) if (facts := self.facts()) else ""
        return read + cautions_html("Doubt", self.doubts)


def _some(names: list[str]) -> str:
    return ", ".join(names) if len(names) < 8 else f"{names[0]} to {names[-1]} ({len(names):,})"
