"""Reasons that a survey cannot be fitted at all."""

from collections.abc import Sequence

import numpy as np

from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey


class NotEstimable(InputError):
    """The survey is valid, but holds too little to fit."""


def spatial_recaptures(survey: Survey) -> int:
    """How many times an animal turned up at a place where it had not been detected before."""
    places = sum(
        len(set(zip(s.animal.tolist(), *s.xy.T.tolist(), strict=True))) for s in survey.sessions
    )
    return places - survey.n_animals


def require_estimable(survey: Survey) -> None:
    """Raise unless the survey says something about σ."""
    if not survey.n_animals:
        raise NotEstimable("No animal was detected, so neither σ nor density can be estimated.")
    if not spatial_recaptures(survey):
        seen = "twice" if not survey.n_recaptures else "at a second detector"
        raise NotEstimable(
            f"σ (sigma) cannot be estimated: of the {counted(survey.n_animals, 'animal')}, none "
            f"was detected {seen}. Only recaptures in different places show how far animals "
            "range. Survey for more occasions, or with the detectors closer together."
        )
    for session in survey.sessions:
        if not session.effort.any():
            raise InputError(f"No detector was working in session {session.name!r}: leave it out.")
        if not session.effort[session.detector, session.occasion].all():
            raise InputError(
                f"Session {session.name!r} has a detection at a detector that was off: correct "
                "the usage."
            )


def require_reachable(survey: Survey, masks: Sequence[Mask]) -> None:
    """Raise if a mask is plainly somewhere other than its detectors."""
    for session, mask in zip(survey.sessions, masks, strict=True):
        if mask.crs and session.detectors.crs and mask.crs != session.detectors.crs:
            raise InputError(
                f"The mask is in {mask.crs.name}, and the detectors in {session.detectors.crs.name}"
                ": make the mask from these detectors, with sw.make_mask."
            )
        west, south, east, north = session.detectors.bounds
        left, bottom, right, top = mask.bounds
        gap = np.max([left - east, west - right, bottom - north, south - top])
        if gap > max(east - west, north - south):
            raise InputError(
                f"The mask is {gap:,.0f} m from the detectors of session {session.name!r}: check "
                "that both are in metres, on the same map projection."
            )
