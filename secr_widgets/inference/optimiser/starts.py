"""Where the optimiser begins."""

from itertools import product

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import PARAMETERS, Detection
from secr_widgets.inference.model.coefficients import Model

SHAPES = {
    "EX": (0.6, {}),
    "HEX": (0.6, {}),
    "HR": (1.2, {"z": 4.0}),
    "HHR": (1.2, {"z": 4.0}),
    "HVP": (1.3, {"z": 1.8}),
    "HCG": (1.3, {"z": 3.0}),
}
"""For a function as wide as a half-normal: its σ in proportion, and its third parameter."""


def first_guess(survey: Survey, detectfn: str) -> Detection:
    """σ from the scatter of each animal's detections, and the intercept from their number."""
    sessions = [session for session in survey.sessions if session.n_animals]
    scatter = sum(((s.xy - s.mean_locations[s.animal]) ** 2).sum() for s in sessions)
    sigma = float(np.sqrt(scatter / (2 * survey.n_recaptures)))
    unit = Detection("HHN", lambda0=1, sigma=sigma)
    exposure = sum(
        (s.effort.sum(axis=1)[:, None] * hazards(s.detectors, unit, s.mean_locations)).sum()
        for s in sessions
    )
    intercept = 1.5 * survey.n_recaptures / max(exposure, 1e-9)
    names = PARAMETERS[detectfn]
    width, extra = SHAPES.get(detectfn, (1, {"w": sigma / 2} if "w" in names else {}))
    values = {names[0]: min(intercept, 0.7) if names[0] == "g0" else intercept, **extra}
    return Detection(detectfn, sigma=sigma * width, **values)


def mixture_starts(model: Model, beta: FloatArray) -> list[FloatArray]:
    """Ways to split animals that are all alike, as in `beta`, into two classes.

    A mixture's likelihood can have several tops, so the bolder class is tried as rare, as even and
    as common; and with two parameters, as wide-ranging and as sedentary.
    """
    varying = model.having("h2")
    first_signs = (1, -1) if model.class_column else (1,)
    signs = product(first_signs, *[(1, -1)] * (len(varying) - 1)) if varying else [()]
    starts = []
    for sign, share in product(signs, (0.5,) if model.class_column else (0.2, 0.5, 0.8)):
        start = beta + model.pick("pmix.h2") * np.log(share / (1 - share))
        for name, direction in zip(varying, sign, strict=True):
            step = direction * (0.7 if name == "sigma" else 1.5)
            start += step * (model.pick(f"{name}.h2") - (1 + share) / 2 * model.pick(name))
        starts.append(start)
    return starts


def relabelled(model: Model, beta: FloatArray) -> FloatArray:
    """The same model with positive spreads, and latent class 2 as the more detectable."""
    beta = np.where(model.pick(*(f"{p}.lognormal" for p in model.parameters)), abs(beta), beta)
    varying = model.having("h2")
    if varying and not model.class_column and model.pick(f"{varying[-1]}.h2") @ beta < 0:
        beta = beta + sum(model.pick(p) * (model.pick(f"{p}.h2") @ beta) for p in varying)
        beta = np.where(model.pick("pmix.h2", *(f"{p}.h2" for p in varying)), -beta, beta)
    return beta
