"""Reasons that a survey cannot be fitted at all."""

from collections.abc import Sequence

import numpy as np

from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.validation import InputError, NotEstimable, choice, integer
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.model.predictors import Predictor, Table


def recaptures_at_new_places(survey: Survey) -> int:
    """How many times an animal was recaptured at a place where it had not been detected before.

    Captures at A, B and then A again give one of these, but two movements (`Survey.n_movements`).
    """
    places = sum(
        len(set(zip(s.animal.tolist(), *s.xy.T.tolist(), strict=True))) for s in survey.sessions
    )
    return places - survey.n_animals


def require_estimable(survey: Survey, needs_sigma: bool = True) -> None:
    """Raise unless the survey has animals, and says something about σ if that is needed."""
    if not survey.n_animals:
        raise NotEstimable("No animal was detected, so neither σ nor density can be estimated.")
    if needs_sigma and not recaptures_at_new_places(survey):
        seen = "twice" if not survey.n_recaptures else "at a second detector"
        remedy = "Survey for more occasions, or with the detectors closer together."
        brief = len(survey.sessions) > 1 and all(s.occasions == 1 for s in survey.sessions)
        if brief and not survey.n_recaptures:
            remedy = (
                f"Each of the {len(survey.sessions)} sessions has one occasion, and animals are "
                "not matched between sessions. If the sessions are really the occasions of one "
                "survey, put their numbers in the occasion column, and give every row the same "
                "session."
            )
        raise NotEstimable(
            f"σ (sigma) cannot be estimated: of the {counted(survey.n_animals, 'animal')}, none "
            f"was detected {seen}. Only recaptures in different places show how far animals "
            f"range. {remedy}"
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
                ": make the mask from these detectors, with sw.make_mask. For a raster, use "
                "sw.read_mask(file, crs=survey.crs)."
            )
        west, south, east, north = session.detectors.bounds
        left, bottom, right, top = mask.bounds
        gap = np.max([left - east, west - right, bottom - north, south - top])
        if gap > max(east - west, north - south):
            raise InputError(
                f"The mask is {gap:,.0f} m from the detectors of session {session.name!r}: check "
                "that both are in metres, on the same map projection."
            )


def checked_trials(survey: Survey, trials: object) -> int | str | None:
    """The argument `trials`, if the counts allow it."""
    if trials is None:
        return None
    if isinstance(trials, str):
        checked: int | str = choice("trials, unless it is a number,", trials, ["usage"])
    else:
        checked = integer("trials", trials, 1)
    for session in survey.sessions:
        if session.detectors.detector != "count":
            raise InputError(
                f"trials is for count detectors, and these are {session.detectors.detector}: leave "
                'it out, or read the survey with detector="count".'
            )
        if checked == "usage" and (session.effort % 1).any():
            raise InputError('trials="usage" needs whole numbers of trials as the usage.')
        events = np.column_stack([session.animal, session.occasion, session.detector])
        (animal, occasion, detector), counts = np.unique(events.T, axis=1, return_counts=True)
        most = session.effort[detector, occasion] if isinstance(checked, str) else checked
        if len(over := np.flatnonzero(counts > most)):
            raise InputError(
                f"Animal {session.animals[animal[over[0]]]!r} has {counts[over[0]]} detections at "
                f"{session.detectors.ids[detector[over[0]]]!r} on occasion "
                f"{occasion[over[0]] + 1}, which is more than trials={checked!r} allows. Raise "
                "trials, or leave it out."
            )
    return checked


def require_detections(predictor: Predictor, table: Table, detections: IntArray) -> None:
    """Raise if some level of a factor, or some pair of levels that interact, has no detections."""
    for term in predictor.formula.terms:
        variables = [predictor.variables[factor.names[0]] for factor in term]
        variables = [v for v in variables if v.levels and v.axis not in ("class", "cell")]
        if not variables:
            continue
        shape = [len(variable.levels) for variable in variables]
        cell = np.ravel_multi_index([table[v.name].astype(int) for v in variables], shape)
        seen = np.bincount(cell, detections, np.prod(shape))
        there = np.bincount(cell, minlength=len(seen)) if len(variables) > 1 else 1
        if len(empty := np.flatnonzero((seen == 0) & (there > 0))):
            levels = [
                v.levels[at]
                for v, at in zip(variables, np.unravel_index(empty[0], shape), strict=True)
            ]
            if [variable.name for variable in variables] == ["session"]:
                raise NotEstimable(
                    f"Session {levels[0]!r} has no animals, so it cannot have parameters of its "
                    'own: leave it out of the survey, or take "session" out of model.'
                )
            where = " and ".join(
                f"{v.name} is {level!r}" for v, level in zip(variables, levels, strict=True)
            )
            label = ":".join(factor.label for factor in term)
            merge = "Merge that level with another, or take" if variables[0].covariate else "Take"
            raise NotEstimable(
                f"There are no detections where {where}, so {predictor.parameter} cannot be "
                f'estimated there. {merge} "{label}" out of model.'
            )
