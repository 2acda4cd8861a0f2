"""Maximising the likelihood of a model in three stages: on coarse, medium and full masks.

The time of an evaluation is proportional to the number of cells. So most of the search is made on
masks whose cells have been merged, and only the last steps, which decide the result, on the full
mask. The sizes of the merged cells were tuned for speed on the reference fits.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.likelihood.total import Evaluation, Likelihood
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.matrices import ORDERS
from secr_widgets.inference.optimiser.kinks import finish_over_kinks, information_over_kinks
from secr_widgets.inference.optimiser.newton import (
    CONVERGED,
    Objective,
    OptimisationResult,
    check_convergence,
    finish,
    maximise,
    observed_information,
)
from secr_widgets.inference.optimiser.starts import (
    SHAPES,
    class_terms,
    first_start,
    mixture_starts,
    relabelled,
)

QUADRATURE_TOLERANCE = 0.25
"""A finer quadrature rule is used if it changes the maximum log-likelihood by more than this."""


def maximise_likelihood(
    model: Model, guess: Detection, tick: Callable[[], object] = lambda: None
) -> tuple[Model, OptimisationResult]:
    """Find the maximum likelihood estimates. `tick` is called at each evaluation.

    An animal with many detections has a narrow likelihood for its random effect, which can fall
    between the quadrature nodes. So a model with random effects is checked against the next finer
    rule, and fitted again if need be. The model that is returned has the rule that was used.
    """
    search = _with_resistance if model.of_resistance.any() else _in_three_stages
    result = search(model, guess, tick)
    for refinement in range(1, len(ORDERS[len(model.having("lognormal"))])):
        if not result.converged:
            break
        finer = replace(model, refinement=refinement)
        full, information = _Merged(finer, tick)(0, fewest=1), np.linalg.inv(result.covariance)
        beta = maximise(full, result.beta, information.astype(float), 0.1)
        if abs(full(beta).value - result.evaluation.value) <= QUADRATURE_TOLERANCE:
            break
        model, result = finer, search(finer, guess, tick)
    return model, result


def _in_three_stages(
    model: Model, guess: Detection, tick: Callable[[], object]
) -> OptimisationResult:
    homogeneous, on_cells = not (model.classes or model.having("lognormal")), _Merged(model, tick)
    width = SHAPES.get(model.detectfn, (1,))[0]  # σ, relative to that of a half-normal as wide
    # Sums of a half-normal hardly change with cells a little smaller than σ. If the full mask
    # agrees on where the maximum is, it agrees on the standard errors too, to about 0.2%. This is
    # the only case in which a standard error does not come from the user's own mask.
    hessian_from_merged_cells = guess.half_normal and homogeneous

    # With heterogeneity, some animals have a smaller σ than the average, and need smaller cells.
    coarse = on_cells(guess.sigma / width * (1.6 if homogeneous else 0.8), fewest=100)
    beta, class_gain = _first_stage(model, first_start(model, guess, coarse), coarse)

    medium = on_cells(_medium_cells(model, guess, beta, homogeneous) / width, fewest=250)
    tolerance = CONVERGED / 2 if hessian_from_merged_cells else 0.05
    beta = relabelled(model, maximise(medium, beta, observed_information(coarse, beta), tolerance))

    information, full = observed_information(medium, beta), on_cells(0, fewest=1)
    if hessian_from_merged_cells:
        result = check_convergence(full(beta), beta, information)
        if result.converged:
            return result
    return replace(finish(full, beta, information), class_gain=class_gain)


def _with_resistance(
    model: Model, guess: Detection, tick: Callable[[], object]
) -> OptimisationResult:
    """Fit with a resistance of 1 first, which is quick because the paths are found only once."""
    full, kinked = _Merged(model, tick)(0, fewest=1), model.of_resistance
    uniform = _holding(full, ~kinked * (1 - class_terms(model)))
    beta = first_start(model, guess, full)
    beta = maximise(uniform, beta, observed_information(uniform, beta), 0.1)
    beta, class_gain = _first_stage(model, beta, full)
    result = finish_over_kinks(full, relabelled(model, beta), kinked)
    return replace(result, class_gain=class_gain)


def _first_stage(model: Model, beta: FloatArray, coarse: Objective) -> tuple[FloatArray, float]:
    """Return rough estimates, and `class_gain`. A mixture is fitted with one class, then two."""
    free, kinked = 1 - class_terms(model), model.of_resistance
    one_class = _holding(coarse, free) if model.classes else coarse
    beta = maximise(one_class, beta, information_over_kinks(one_class, beta, kinked), 0.1)
    if not model.classes:
        return beta, np.inf
    maxima = [
        maximise(coarse, start, information_over_kinks(coarse, start, kinked), 0.02)
        for start in mixture_starts(model, beta * free)
    ]
    best = max(maxima, key=lambda each: np.nan_to_num(coarse(each).value, nan=-np.inf))
    return best, coarse(best).value - coarse(beta * free).value


def _medium_cells(model: Model, guess: Detection, beta: FloatArray, homogeneous: bool) -> float:
    """Return the width of the second stage's cells in metres, as a fraction of the smallest σ."""
    half_normal, sigma = guess.half_normal and homogeneous, guess.sigma
    smooth = half_normal and not any(stratum.session.detectors.searched for stratum in model.strata)
    if smooth or (homogeneous and model.predictors["sigma"].variables):
        least = min(each.detection(beta)[0, each.index[1]].min() for each in model.matrices)
        sigma = float(np.exp(np.clip(np.nan_to_num(least), -20, 20)))
    if smooth:  # The more often an animal was detected, the narrower the posterior of its centre.
        most = max(np.bincount(stratum.session.animal).max(initial=1) for stratum in model.strata)
        return float(sigma * np.clip(1.7 / np.sqrt(most), 0.6, 0.8))
    return sigma * (0.7 if half_normal else 1 if homogeneous else 0.6)


class _Merged:
    """Gives the likelihood on cells merged up to some `width`, but leaves at least the `fewest`."""

    def __init__(self, model: Model, tick: Callable[[], object]) -> None:
        self._model, self._tick, self._made = model, tick, dict[int, Likelihood]()

    def __call__(self, width: float, fewest: int) -> Objective:
        masks = (stratum.mask for stratum in self._model.strata)
        most = min(min(np.sqrt(len(mask) / fewest), width / mask.spacing) for mask in masks)
        # Merged cells could bridge a barrier, so least-cost paths always use the full mask.
        merge = 1 if self._model.distance == "path" else max(int(most + 1e-6), 1)
        if merge not in self._made:
            self._made[merge] = Likelihood(
                self._model, merge, next(iter(self._made.values()), None)
            )

        def objective(beta: FloatArray) -> Evaluation:
            self._tick()
            return self._made[merge](beta)

        return objective


def _holding(objective: Objective, free: FloatArray) -> Objective:
    """The likelihood with the coefficients that are not `free` held at zero."""

    def held(beta: FloatArray) -> Evaluation:
        here = objective(beta * free)
        return replace(here, gradient=here.gradient * free)

    return held
