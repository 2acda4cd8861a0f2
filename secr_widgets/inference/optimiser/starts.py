"""Starting values for the optimiser."""

from itertools import product

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import PARAMETERS, Detection
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import to_links
from secr_widgets.inference.optimiser.newton import Objective

FIRST_SPREAD = 0.3
SHAPES = {
    "EX": (0.6, {}),
    "HEX": (0.6, {}),
    "HR": (1.2, {"z": 4.0}),
    "HHR": (1.2, {"z": 4.0}),
    "HVP": (1.3, {"z": 1.8}),
    "HCG": (1.3, {"z": 3.0}),
}
"""The relative σ and the third parameter that make each function about as wide as a half-normal."""


def first_guess(survey: Survey, detectfn: str, known: float | None = None) -> Detection:
    """Guess σ from the pooled variance of each animal's locations, and g0 from the recaptures."""
    sessions = [session for session in survey.sessions if session.n_animals]
    squares = sum(((s.xy - s.mean_locations[s.animal]) ** 2).sum() for s in sessions)
    sigma = known or float(np.sqrt(squares / (2 * survey.n_recaptures)))
    unit = Detection("HHN", lambda0=1, sigma=sigma)
    exposure = sum(
        (s.effort.sum(axis=1)[:, None] * hazards(s.detectors, unit, s.mean_locations)).sum()
        for s in sessions
    )
    intercept = 1.5 * max(survey.n_recaptures, 1) / max(exposure, 1e-9)
    names = PARAMETERS[detectfn]
    width, extra = SHAPES.get(detectfn, (1, {"w": sigma / 2} if "w" in names else {}))
    values = {names[0]: min(intercept, 0.7) if names[0] == "g0" else intercept, **extra}
    return Detection(detectfn, sigma=sigma * width, **values)


def first_start(model: Model, guess: Detection, objective: Objective) -> FloatArray:
    """Return coefficients for that guess, with every effect at zero and D at n / ESA."""
    beta = np.array([model.pick(name) for name in guess.parameters]).T @ to_links(guess)
    beta += FIRST_SPREAD * sum(model.random_sd(name) for name in model.parameters)
    if "D" not in model.names:
        return np.asarray(beta)
    counts = np.array([stratum.session.n_animals for stratum in model.strata])
    density = counts.sum() / objective(beta).esa.sum()
    if model.distribution == "binomial":  # Start with N above n in every stratum.
        density = max(density, 1.05 * (counts / [s.mask.area for s in model.strata]).max())
    return np.asarray(beta + model.pick("D") * np.log(density))


def class_terms(model: Model) -> FloatArray:
    """1 for each coefficient that makes the classes differ, or sets their shares."""
    if not model.classes:
        return model.pick()
    first, second = _by_class(model)
    shares = model.pick(*model.predictors["pmix"].names)
    return np.asarray((np.abs(second - first) > 1e-9).any(axis=0) + shares)


def mixture_starts(model: Model, beta: FloatArray) -> list[FloatArray]:
    """Ways to split animals that are all alike, as in `beta`, into two classes.

    A mixture's likelihood can have several local maxima. So the more detectable class starts as
    20%, 50% and 80% of the animals and, if σ also differs, with the larger and the smaller σ.
    """
    varying = model.having("h2")
    first_signs = (1, -1) if model.class_column or "pmix" in model.fixed else (1,)
    signs = product(first_signs, *[(1, -1)] * (len(varying) - 1)) if varying else [()]
    starts = []
    for sign, share in product(signs, (0.5,) if model.class_column else (0.2, 0.5, 0.8)):
        start = beta + model.pick("pmix.h2") * np.log(share / (1 - share))
        for name, direction in zip(varying, sign, strict=True):
            step = direction * (0.7 if name == "sigma" else 1.5)
            start += step * (_contrast(model, name) - (1 + share) / 2 * model.pick(name))
        starts.append(start)
    return starts


def relabelled(model: Model, beta: FloatArray) -> FloatArray:
    """Undo label switching: class 2 gets the larger σ, or else g0. Make any SD positive."""
    beta = np.where(sum(model.random_sd(name) for name in model.parameters), abs(beta), beta)
    varying = model.having("h2")
    if not varying or model.class_column or "pmix" in model.fixed:
        return beta
    if _contrast(model, varying[-1]) @ beta < 0:
        first, second = _by_class(model)
        gap = (second - first) @ beta
        beta = beta + np.linalg.lstsq(np.vstack([first, second]), np.concatenate([gap, -gap]))[0]
        beta = np.where(model.pick(*model.predictors["pmix"].names), -beta, beta)
    return beta


def _by_class(model: Model) -> FloatArray:
    """Every row of the detection parameters, for each class, with no random effect."""
    both = [
        np.tensordot((m.mixture.in_class == [[0], [1]]) * m.mixture.weight, m.detection.matrix, 1)
        for m in model.matrices
    ]
    return np.concatenate(both, axis=1).round(12)


def _contrast(model: Model, parameter: str) -> FloatArray:
    """The coefficient that most plainly sets the classes apart."""
    own = class_terms(model) * model.pick(*model.predictors[parameter].names)
    return np.asarray(np.eye(len(own))[own.argmax()])
