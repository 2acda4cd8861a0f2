"""Climbing to the top of a likelihood, and measuring its curvature there."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.inference.likelihood.total import Evaluation

Objective: TypeAlias = Callable[[FloatArray], Evaluation]
MAX_ITERATIONS = 200
CONVERGED = 0.01
"""The top is reached when Newton's method would move less than this many standard errors."""
STEP = 1e-6
FLAT = 1e-4
"""Less curvature than this, a standard error of 100 on the link scale, counts as none."""


@dataclass(frozen=True)
class OptimisationResult:
    """Where a climb ended. `covariance` is NaN if the Hessian is singular."""

    beta: FloatArray
    evaluation: Evaluation
    covariance: FloatArray
    converged: bool
    class_gain: float = np.inf
    """How much higher the log-likelihood is for having two classes, where it has."""


def maximise(
    objective: Objective, start: FloatArray, curvature: FloatArray, tolerance: float
) -> FloatArray:
    """Go uphill by BFGS, in units of the standard errors that `curvature` suggests."""
    values, vectors = np.linalg.eigh(np.where(np.isfinite(curvature), curvature, 0))
    units = vectors / np.sqrt(np.maximum(np.abs(values), 0.25))

    # Near the top, Newton's steps arrive without the cost of setting up a search.
    slope = objective(start).gradient @ units
    while np.abs(slope).max() < 1 and MAX_ITERATIONS:
        if np.abs(slope).max() < tolerance:
            return start
        after = objective(start + units @ slope).gradient @ units
        if not np.abs(after).max() < np.abs(slope).max() / 4:
            break
        start, slope = start + units @ slope, after

    def downhill(z: FloatArray) -> tuple[float, FloatArray]:
        here = objective(start + units @ z)
        if not (np.isfinite(here.value) and np.isfinite(here.gradient).all()):
            return 1e100, z
        return -here.value, -here.gradient @ units

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # `optimum` judges the result itself.
        result = scipy.optimize.minimize(
            downhill,
            np.zeros(len(start)),
            jac=True,
            method="BFGS",
            options={"gtol": tolerance, "maxiter": MAX_ITERATIONS},
        )
    return np.asarray(start + units @ result.x)


def observed_information(objective: Objective, beta: FloatArray) -> FloatArray:
    """Minus the Hessian, from small changes in the exact gradient."""
    gradient = objective(beta).gradient
    rows = [gradient - objective(beta + step).gradient for step in STEP * np.eye(len(beta))]
    return (np.array(rows) + np.transpose(rows)) / (2 * STEP)


def covariance_from(curvature: FloatArray) -> FloatArray:
    """The inverse of the curvature, or NaN if the likelihood is flat in some direction."""
    if np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature)[0] > FLAT:
        return np.asarray(np.linalg.inv(curvature))
    return np.full_like(curvature, np.nan)


def polished(here: Evaluation, beta: FloatArray, curvature: FloatArray) -> OptimisationResult:
    """Judge whether `beta` is at the top and, if so, take the last small Newton step."""
    covariance = covariance_from(curvature)
    step = covariance @ here.gradient
    if not (np.isfinite(here.value) and step @ here.gradient < CONVERGED**2):
        return OptimisationResult(beta, here, covariance, False)
    # So short a step needs no new evaluation: the quadratic is exact enough.
    top = replace(
        here,
        value=here.value + float(step @ here.gradient) / 2,
        esa=here.esa + here.esa_gradient @ step,
    )
    return OptimisationResult(beta + step, top, covariance, True)


def finish(objective: Objective, beta: FloatArray, curvature: FloatArray) -> OptimisationResult:
    """Finish a climb that is already near the top, and measure the curvature there."""
    for tolerance in (CONVERGED / 2, CONVERGED / 100):
        beta = maximise(objective, beta, curvature, tolerance)
        curvature = observed_information(objective, beta)
        if (top := polished(objective(beta), beta, curvature)).converged:
            break
    return top
