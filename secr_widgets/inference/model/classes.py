"""Classes of animal that were recorded in the field, such as sex."""

from collections.abc import Sequence

import numpy as np

from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.common.validation import InputError, NotEstimable, suggestion
from secr_widgets.engine.data.labels import NO_IDENTITY, label_of
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey

UNKNOWN = -1
SEXES = {"f", "m", "female", "male"}


def known_values(sessions: Sequence[Session], column: str) -> list[str]:
    """The values of an animal covariate in alphabetical order, without those that mean unknown."""
    columns = {str(name) for session in sessions for name in session.covariates}
    if not isinstance(column, str) or column not in columns:
        known = f"Theirs are {', '.join(sorted(columns))}." if columns else "They have none."
        raise InputError(
            f"The animals have no covariate {column!r}.{suggestion(str(column), columns)} {known}"
        )
    names = sorted({name for session in sessions for name in labels_in(session, column)})
    names = [name for name in names if not NO_IDENTITY.fullmatch(name)]
    others = [name for name in names if name.upper() != "U"]
    if len(others) > 1 or {name.lower() for name in others} <= SEXES:  # Else U may be "upland".
        return others
    return names


def class_names(survey: Survey, column: str) -> tuple[str, ...]:
    """The two values of an animal covariate, in alphabetical order."""
    names = known_values(survey.sessions, column)
    if len(names) != 2:
        raise (NotEstimable if len(names) < 2 else InputError)(
            f"classes needs exactly two values, but {column} has {len(names)}: {names[:6]}. Leave "
            "it blank, or NA, for animals whose class is unknown."
        )
    return tuple(names)


def known_classes(session: Session, column: str | None, names: tuple[str, ...]) -> IntArray:
    """Each animal's class as 0 or 1, or `UNKNOWN`."""
    labels = labels_in(session, column)
    return np.array(
        [names.index(label) if label in names else UNKNOWN for label in labels], dtype=np.intp
    )


def labels_in(session: Session, column: str | None) -> list[str]:
    """Each animal's value as text; blank if it has none."""
    if column not in session.covariates:
        return [""] * session.n_animals
    return [label_of(value) for value in session.covariates[column]]
