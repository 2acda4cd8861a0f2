"""Classes of animal that were recorded in the field, such as sex."""

import numpy as np

from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.common.validation import InputError, suggestion
from secr_widgets.engine.data.labels import NO_IDENTITY, label_of
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.model.estimable import NotEstimable

UNKNOWN = -1
SEXES = {"f", "m", "female", "male"}


def class_names(survey: Survey, column: str) -> tuple[str, ...]:
    """The two values of an animal covariate, in alphabetical order."""
    columns = {str(name) for session in survey.sessions for name in session.covariates}
    if column not in columns:
        known = f"Theirs are {', '.join(sorted(columns))}." if columns else "They have none."
        raise InputError(
            f"The animals have no covariate {column!r}.{suggestion(str(column), columns)} {known}"
        )
    names = sorted({name for s in survey.sessions for name in _labels(s, column)})
    names = [name for name in names if not NO_IDENTITY.fullmatch(name)]
    others = [name for name in names if name.upper() != "U"]
    if len(others) > 1 or {name.lower() for name in others} <= SEXES:  # Else U may be "upland".
        names = others
    if len(names) != 2:
        raise (NotEstimable if len(names) < 2 else InputError)(
            f"classes needs exactly two values, but {column} has {len(names)}: {names[:6]}. Leave "
            "it blank, or NA, for animals whose class is unknown."
        )
    return tuple(names)


def known_classes(session: Session, column: str | None, names: tuple[str, ...]) -> IntArray:
    """Each animal's class as 0 or 1, or `UNKNOWN`."""
    labels = _labels(session, column)
    return np.array(
        [names.index(label) if label in names else UNKNOWN for label in labels], dtype=np.intp
    )


def _labels(session: Session, column: str | None) -> list[str]:
    if column not in session.covariates:
        return [""] * session.n_animals
    return [label_of(value) for value in session.covariates[column]]
