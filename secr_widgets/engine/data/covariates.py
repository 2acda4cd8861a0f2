"""Joining a user's tables of covariates to the sessions of a survey, by name and never by order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError, suggestion
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.labels import label_of
from secr_widgets.engine.data.session import Session

Table: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame]
"""One table for every session; or one for each, in a dict or by the first level of its index."""
HEADINGS = {
    "session": ("session",),
    "occasion": ("occasion",),
    "detector": ("detector", "station", "trap", "id"),
    "animal": ("animal", "individual", "id"),
}


def with_covariates(
    given: Sequence[Session],
    sessions: pd.DataFrame | None,
    occasions: Table | None,
    varying: Mapping[str, Table] | None,
    detectors: Table | None,
    animals: Table | None,
) -> tuple[Session, ...]:
    """The work of `Survey.with_covariates`."""
    if not isinstance(varying, Mapping | None):
        raise InputError('varying must be a dict of tables by name, such as {"lure": table}.')
    shared: dict[tuple[Detectors, int], Detectors] = {}
    joined: list[Session] = []
    for session in given:
        changes: dict[str, Any] = {}
        if sessions is not None:
            row = _rows("sessions", sessions, "session", [session.name])
            values = {str(name): _plain(column).iloc[0] for name, column in row.items()}
            changes["session_covariates"] = {**session.session_covariates, **values}
        if occasions is not None:
            numbers = [str(s + 1) for s in range(session.occasions)]
            table = _rows("occasions", _own("occasions", occasions, session), "occasion", numbers)
            changes["occasion_covariates"] = _beside(session.occasion_covariates, table)
        if animals is not None and session.n_animals:
            table = _rows("animals", _own("animals", animals, session), "animal", session.animals)
            changes["covariates"] = _beside(session.covariates, table)
        if detectors is not None:
            old, own = session.detectors, _own("detectors", detectors, session)
            table = _beside(old.covariates, _rows("detectors", own, "detector", old.ids))
            key = old, 0 if own is detectors else len(joined) + 1
            changes["detectors"] = shared.setdefault(key, replace(old, covariates=table))
        arrays = {name: _varying(name, table, session) for name, table in (varying or {}).items()}
        joined.append(replace(session, varying={**session.varying, **arrays}, **changes))
    return tuple(joined)


def _own(name: str, table: Table, session: Session) -> Any:
    """The part of a table that is for this session."""
    if isinstance(table, pd.DataFrame) and table.index.nlevels == 2:
        table = {str(key): part.droplevel(0) for key, part in table.groupby(level=0)}
    if not isinstance(table, Mapping):
        return table
    by_name = {label_of(key): part for key, part in table.items()}
    if session.name not in by_name:
        raise InputError(f"{name} has nothing for session {session.name!r}: add it.")
    return by_name[session.name]


def _rows(name: str, table: Any, thing: str, labels: Sequence[str]) -> pd.DataFrame:
    """The rows of `table` for these labels, in their order."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"{name} must be a DataFrame indexed by {thing}; got {type(table).__name__}."
        )
    if table.index.name is None and table.index.equals(pd.RangeIndex(len(table))):
        headed = [c for word in HEADINGS[thing] for c in table if str(c).lower() == word]
        if not headed:  # Taken for labels, 0, 1, 2 would put every value beside its neighbour.
            raise InputError(
                f"{name} must be indexed by {thing}, but its rows are only numbered from 0. Use "
                f"table.set_index(...), or give it a column headed {thing!r}."
            )
        table = table.set_index(headed[0])
    table = table.set_axis(pd.Index(map(label_of, table.index)))
    if table.index.has_duplicates:
        twice = table.index[table.index.duplicated()][0]
        raise InputError(f"{name} has more than one row for {thing} {twice!r}: keep one.")
    if missing := [label for label in labels if label not in table.index]:
        near = suggestion(missing[0], table.index, 0.8) if thing != "occasion" else ""
        raise InputError(
            f"{name} has no row for {thing} {listed(missing)}.{near} Its index must hold every "
            f"{thing}{', counting from 1' if thing == 'occasion' else ' by name'}."
        )
    rows: pd.DataFrame = table.loc[list(labels)]
    return rows.reset_index(drop=True).rename(columns=str)


def _beside(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    kept = old.drop(columns=list(new), errors="ignore").reset_index(drop=True)
    return pd.concat([kept, new], axis=1) if len(kept.columns) else new


def _plain(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Numbers as floats, and anything else as text."""
    if pd.api.types.is_numeric_dtype(column):
        return column.astype(float)
    return column.astype(object).map(label_of).astype(object)


def _varying(name: str, table: Table, session: Session) -> Any:
    what = f"varying[{name!r}]"
    rows = _rows(what, _own(what, table, session), "detector", session.detectors.ids)
    numbers = [str(s + 1) for s in range(session.occasions)]
    rows = rows[numbers] if set(numbers) <= set(rows) else rows
    if rows.shape[1] != session.occasions:
        raise InputError(
            f"{what} needs a column for each of the {session.occasions} occasions of session "
            f"{session.name!r}; got {rows.shape[1]}."
        )
    return as_array(rows)


def as_array(table: pd.DataFrame) -> Any:
    """A table as an array of floats if it is all numbers, and otherwise of text."""
    if all(pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes):
        return table.to_numpy(dtype=float, na_value=float("nan"))
    return table.astype(object).map(label_of).to_numpy(dtype=object)
