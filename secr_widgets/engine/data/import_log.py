"""The import log: how each column and row of a file was read, with notes and warnings."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from secr_widgets.engine.common.display import facts_html, warnings_html
from secr_widgets.engine.data.harm import worst_first

IGNORED = "ignored"
TITLE = "Import log"


@dataclass(frozen=True)
class Column:
    """The column under `heading` in `source`, a table of that `kind`, was taken for its `role`."""

    kind: str
    source: str
    heading: str
    role: str


@dataclass(frozen=True, eq=False)
class RowStatus:
    """The status of each row of a table: a categorical, indexed by line."""

    rows: pd.Series[Any]


@dataclass(frozen=True, repr=False)
class ImportLog:
    """The import log, which records how data were read from their files.

    It is the `account` of a survey, detectors, mask or region. Look at it after every import, to
    check that each column was given the right role and that no row was lost. Data that were not
    read from a file or a table have an empty log.

    Attributes
    ----------
    columns : tuple of Column
        The role that each column of each table was given, such as "animal" or "ignored".
    notes : tuple of str
        What the reader did without needing to ask, such as a change of units.
    doubts : tuple of str
        The warnings: rows that were dropped or changed, and columns that could mean something else.
        The most damaging comes first, and every fit of the data repeats them.
    row_status : RowStatus or None
        The status of each row of the captures. Read it through `rows`, or `fates` for the counts.
    methods : tuple of str
        What was filtered, left out or assumed, as sentences for the methods of a report.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> from io import StringIO
    >>> captures = StringIO("Animal,Occasion,Trap\\nann,1,A\\nann,2,B")
    >>> survey = sw.read_survey(captures, StringIO("Trap,x,y\\nA,0,0\\nB,30,0"))
    >>> survey.account.fates["kept"]
    2
    >>> survey.account.doubts
    ()
    """

    columns: tuple[Column, ...] = ()
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    row_status: RowStatus | None = None
    methods: tuple[str, ...] = ()

    @property
    def rows(self) -> pd.Series[Any]:
        """The status of each row of the captures or records, indexed by its line."""
        return self.row_status.rows.copy() if self.row_status else pd.Series([], dtype="category")

    @property
    def fates(self) -> dict[str, int]:
        """The number of rows with each status: "kept", or the reason for leaving them out."""
        return {str(status): n for status, n in self.rows.value_counts(sort=False).items()}

    @classmethod
    def joined(cls, logs: Iterable[ImportLog]) -> ImportLog:
        """Combine several import logs into one, in which nothing is said twice.

        Parameters
        ----------
        logs : iterable of ImportLog
            The logs to combine. The row status comes from the first that has one.

        Returns
        -------
        ImportLog
            The combined log, with the most damaging warning first.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> from io import StringIO
        >>> captures = StringIO("Animal,Occasion,Trap\\nann,1,A\\nann,2,B")
        >>> survey = sw.read_survey(captures, StringIO("Trap,x,y\\nA,0,0\\nB,30,0"))
        >>> log = survey.account
        >>> log.joined([log, survey.detectors.account]).columns == log.columns
        True
        """
        parts = list({id(log): log for log in logs}.values())
        return cls(
            tuple(dict.fromkeys(column for part in parts for column in part.columns)),
            tuple(dict.fromkeys(note for part in parts for note in part.notes)),
            tuple(worst_first(warning for part in parts for warning in part.doubts)),
            next((part.row_status for part in parts if part.row_status), None),
            tuple(dict.fromkeys(sentence for part in parts for sentence in part.methods)),
        )

    def to_frame(self) -> pd.DataFrame:
        """List the role that each column was given.

        Returns
        -------
        DataFrame
            One row for each column that was read, with its `source`, `heading` and `role`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> from io import StringIO
        >>> captures = StringIO("Animal,Occasion,Trap\\nann,1,A\\nann,2,B")
        >>> survey = sw.read_survey(captures, StringIO("Trap,x,y\\nA,0,0\\nB,30,0"))
        >>> survey.account.to_frame().set_index("heading").loc["Animal", "role"]
        'animal'
        """
        rows = [(column.source, column.heading, column.role) for column in self.columns]
        return pd.DataFrame(rows, columns=["source", "heading", "role"])

    def facts(self) -> list[tuple[str, str]]:
        """List the lines that the log displays, apart from its warnings.

        Returns
        -------
        list of (str, str)
            A label and a text for the columns of each table, for the row status, and for each note.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> from io import StringIO
        >>> captures = StringIO("Animal,Occasion,Trap\\nann,1,A\\nann,2,B")
        >>> survey = sw.read_survey(captures, StringIO("Trap,x,y\\nA,0,0\\nB,30,0"))
        >>> dict(survey.account.facts())["Columns of the captures"]
        'Animal → animal; Occasion → occasion; Trap → detector'
        """
        tables: dict[str, dict[str, list[str]]] = {}
        for column in self.columns:
            # A table that came from no file has only a description, such as "the DataFrame".
            file = "" if column.source.startswith("the ") else f" in {column.source}"
            roles = tables.setdefault(f"Columns of the {column.kind}{file}", {})
            roles.setdefault(column.role, []).append(column.heading)
        described = [
            (table, "; ".join(f"{_some(names)} → {role}" for role, names in roles.items()))
            for table, roles in tables.items()
        ]
        if statuses := self.fates:
            counts = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
            described.append((f"Status of the {sum(statuses.values()):,} rows", counts))
        return [*described, *(("Note", note) for note in self.notes)]

    def __repr__(self) -> str:
        lines = [*self.facts(), *(("Warning", warning) for warning in self.doubts)]
        return "\n".join(f"{name}: {text}" for name, text in lines) or "Not read from a file."

    def _repr_html_(self) -> str:
        read = facts_html(TITLE, facts) if (facts := self.facts()) else ""
        return read + warnings_html("Warning", self.doubts)


def _some(names: list[str]) -> str:
    return ", ".join(names) if len(names) < 8 else f"{names[0]} to {names[-1]} ({len(names):,})"
