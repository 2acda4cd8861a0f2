"""Strata: the separate populations of a survey, one for each session and group."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session, subset_animals
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.model.classes import known_values, labels_in

MOST_GROUPS = 12


@dataclass(frozen=True, eq=False)
class Stratum:
    """One population: session `index` of the survey, or the `members` of one of its groups."""

    session: Session
    index: int
    mask: Mask
    members: IntArray
    group: str = ""


def strata_of(survey: Survey, masks: Sequence[Mask], groups: str | None) -> tuple[Stratum, ...]:
    """Each session, split by the animal covariate `groups` if one is named."""
    pairs = list(enumerate(zip(survey.sessions, masks, strict=True)))
    if groups is None:
        return tuple(Stratum(s, at, mask, np.arange(s.n_animals)) for at, (s, mask) in pairs)
    names, strata = known_values(survey.sessions, groups), []
    if not 2 <= len(names) <= MOST_GROUPS:
        raise InputError(
            f"groups needs from 2 to {MOST_GROUPS} values, but {groups} has {len(names)}: "
            f"{listed(names, 6)}."
        )
    for at, (session, mask) in pairs:
        labels = np.array(labels_in(session, groups), dtype=object)
        if unknown := [
            a for a, label in zip(session.animals, labels, strict=True) if label not in names
        ]:
            raise InputError(
                f"groups needs every animal's {groups}, but it is missing for {listed(unknown, 6)} "
                f'in session {session.name!r}. Use classes="{groups}" and the term h2, which allow '
                "missing values."
            )
        for name in names:
            members = np.flatnonzero(labels == name)
            strata.append(Stratum(subset_animals(session, members), at, mask, members, name))
    return tuple(strata)
