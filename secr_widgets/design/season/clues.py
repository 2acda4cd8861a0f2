"""Summaries of the captures that suggest which model is needed, before any is fitted."""

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.session import Session

SEXES = {"F": "Female", "M": "Male"}


def sex_of_captures(session: Session) -> np.ndarray:
    """For each capture, "F" or "M"."""
    return np.asarray(session.covariates["sex"].to_numpy(str)[session.animal])


def by_night(session: Session) -> pd.DataFrame:
    """First captures, recaptures and their total, with a column for each occasion."""
    first = session.first_occasion
    new, every = (np.bincount(k, minlength=session.occasions) for k in (first, session.occasion))
    nights = range(1, session.occasions + 1)
    return pd.DataFrame(
        [new, every - new, every], ["First captures", "Recaptures", "Total"], nights
    )


def by_sex(session: Session) -> pd.DataFrame:
    """For each sex: `animals`, `recaptures`, and the mean `move` in metres between captures."""
    rows = {}
    for code, name in SEXES.items():
        animals = np.flatnonzero(session.covariates["sex"].to_numpy(str) == code)
        steps = np.concatenate([[], *(_steps(session, animal) for animal in animals.tolist())])
        rows[name] = len(animals), len(steps), steps.mean() if len(steps) else np.nan
    return pd.DataFrame(list(rows.values()), list(rows), ["animals", "recaptures", "move"])


def _steps(session: Session, animal: int) -> FloatArray:
    own = session.animal == animal
    track = session.xy[own][np.argsort(session.occasion[own])]
    return np.asarray(np.hypot(*np.diff(track, axis=0).T))
