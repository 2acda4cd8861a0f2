"""Finding the maximum: a guess from the data, climbs on merged cells, then the full mask."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.likelihood.total import Evaluation, Likelihood
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.optimiser.newton import (
    CONVERGED,
    Objective,
    OptimisationResult,
    finish,
    maximise,
    observed_information,
    polished,
)
from secr_widgets.inference.optimiser.starts import (
    SHAPES,
    class_terms,
    first_start,
    mixture_starts,
    relabelled,
)


def maximise_likelihood(
    model: Model, guess: Detection, tick: Callable[[], object]
) -> OptimisationResult:
    """The maximum on the full masks. `tick` is called at each evaluation."""
    alike = not (model.classes or model.having("lognormal"))
    half_normal, on_cells = guess.half_normal and alike, _Merged(model, tick)
    width = SHAPES.get(model.detectfn, (1,))[0]  # σ, against that of a half-normal as wide
    # Where animals differ, some are pinned down more tightly than the average σ suggests.
    crude = on_cells(guess.sigma / width * (1.6 if alike else 0.8), 100)
    beta, free = first_start(model, guess, crude), 1 - class_terms(model)
    one_class = _holding(crude, free) if model.classes else crude
    beta = maximise(one_class, beta, observed_information(one_class, beta), 0.1)
    gain = np.inf
    if model.classes:
        beta *= free
        tops = [
            maximise(crude, at, observed_information(crude, at), 0.02)
            for at in mixture_starts(model, beta)
        ]
        best = max(tops, key=lambda top: np.nan_to_num(crude(top).value, nan=-np.inf))
        beta, gain = best, crude(best).value - crude(beta).value
    sigma, share = guess.sigma, 0.7 if half_normal else 1 if alike else 0.6
    smooth = half_normal and not any(stratum.session.detectors.searched for stratum in model.strata)
    if smooth or (alike and model.predictors["sigma"].variables):
        least = min(s.detection(beta)[0, s.index[1]].min() for s in model.matrices)
        sigma = float(np.exp(np.clip(np.nan_to_num(least), -20, 20)))
    if smooth:  # The more often an animal was seen, the narrower its posterior.
        most = max(np.bincount(stratum.session.animal).max(initial=1) for stratum in model.strata)
        share = min(max(1.7 / np.sqrt(most), 0.6), 0.8)
    rough = on_cells(share * sigma / width, 250)
    beta = maximise(
        rough, beta, observed_information(crude, beta), CONVERGED / 2 if half_normal else 0.05
    )
    beta = relabelled(model, beta)
    curvature, full = observed_information(rough, beta), on_cells(0, 1)
    # Sums of a half-normal hardly change with cells this much smaller than σ. If the full mask
    # agrees on where the top is, it agrees on the standard errors too, to about 0.1%.
    if half_normal and (top := polished(full(beta), beta, curvature)).converged:
        return top
    return replace(finish(full, beta, curvature), class_gain=gain)


class _Merged:
    """The likelihood on cells merged into squares of up to some width, if enough are left."""

    def __init__(self, model: Model, tick: Callable[[], object]) -> None:
        self._model, self._tick, self._made = model, tick, dict[int, Likelihood]()

    def __call__(self, width: float, fewest: int) -> Objective:
        masks = (stratum.mask for stratum in self._model.strata)
        most = min(min(np.sqrt(len(mask) / fewest), width / mask.spacing) for mask in masks)
        merge = max(int(most + 1e-6), 1)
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
