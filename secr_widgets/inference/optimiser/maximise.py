"""Finding the maximum: a guess from the data, climbs on merged cells, then the full mask."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.likelihood.total import Evaluation, Likelihood
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import to_links
from secr_widgets.inference.optimiser.climb import (
    CONVERGED,
    Objective,
    Summit,
    climb,
    curvature_at,
    polished,
    summit,
)
from secr_widgets.inference.optimiser.starts import SHAPES, mixture_starts, relabelled

FIRST_SPREAD = 0.3


def maximise(
    survey: Survey,
    masks: Sequence[Mask],
    model: Model,
    guess: Detection,
    tick: Callable[[], object],
) -> Summit:
    """The maximum on the full masks. `tick` is called at each evaluation."""

    alike = not (model.classes or model.having("lognormal"))
    half_normal = guess.half_normal and alike and not model.terms["sigma"]
    # Where animals differ, some are pinned down more tightly than the average σ suggests.
    widths = (1.6, 0.7 if half_normal else 1) if alike else (0.8, 0.6)
    sigma = guess.sigma / SHAPES.get(model.detectfn, (1,))[0]  # of a half-normal as wide
    crude, rough, full = _ever_finer(survey, masks, model, np.multiply(widths, sigma), tick)
    beta = np.array([model.pick(name) for name in guess.parameters]).T @ to_links(guess)
    beta += FIRST_SPREAD * model.pick(*(f"{name}.lognormal" for name in model.parameters))
    beta += model.pick("D") * np.log(survey.n_animals / crude(beta).sampled)
    if model.distribution == "binomial":  # No session can have fewer animals than were caught.
        least = max(s.n_animals / m.area for s, m in zip(survey.sessions, masks, strict=True))
        beta += model.pick("D") * max(0, np.log(1.05 * least) - model.pick("D") @ beta)
    beta = climb(_one_class(model, crude), beta, crude(beta).information, 0.1)
    gain = np.inf
    if model.classes:
        beta *= 1 - _class_terms(model)
        tops = [climb(crude, at, crude(at).information, 0.02) for at in mixture_starts(model, beta)]
        best = max(tops, key=lambda top: np.nan_to_num(crude(top).value, nan=-np.inf))
        beta, gain = best, crude(best).value - crude(beta).value
    beta = climb(rough, beta, curvature_at(crude, beta), CONVERGED / 2 if half_normal else 0.05)
    beta = relabelled(model, beta)
    curvature = curvature_at(rough, beta)
    # Sums of a half-normal hardly change with cells this much smaller than σ. If the full mask
    # agrees on where the top is, it agrees on the standard errors too, to about 0.1%.
    if half_normal and (top := polished(full(beta), beta, curvature)).converged:
        return top
    return replace(summit(full, beta, curvature), class_gain=gain)


def _ever_finer(
    survey: Survey,
    masks: Sequence[Mask],
    model: Model,
    widths: FloatArray,
    tick: Callable[[], object],
) -> list[Objective]:
    """The likelihood on cells merged into squares of up to each of two `widths`, then on all."""

    def merged(width: float, fewest: int) -> int:
        most = min(min(width / mask.spacing, np.sqrt(len(mask) / fewest)) for mask in masks)
        return max(int(most + 1e-6), 1)

    def counted(likelihood: Likelihood) -> Objective:
        def objective(beta: FloatArray) -> Evaluation:
            tick()
            return likelihood(beta)

        return objective

    merges = merged(widths[0], 100), merged(widths[1], 250), 1
    objectives = {m: counted(Likelihood(survey, masks, model, m)) for m in set(merges)}
    return [objectives[merge] for merge in merges]


def _one_class(model: Model, objective: Objective) -> Objective:
    """The likelihood with the two classes held alike."""
    if not model.classes:
        return objective
    free = 1 - _class_terms(model)

    def held(beta: FloatArray) -> Evaluation:
        here = objective(beta * free)
        return replace(here, gradient=here.gradient * free)

    return held


def _class_terms(model: Model) -> FloatArray:
    return model.pick("pmix.h2", *(f"{name}.h2" for name in model.parameters))
