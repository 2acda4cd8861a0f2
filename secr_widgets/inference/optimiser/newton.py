"""Maximising a log-likelihood by Newton's method and BFGS, and measuring its Hessian."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.inference.likelihood.total import Evaluation

Objective: TypeAlias = Callable[[FloatArray], Evaluation]
MAX_ITERATIONS = 200
CONVERGED = 0.01
"""A fit has converged when a Newton step would move it less than this many standard errors."""
STEP = 1e-6
SINGULAR = 1e-4
"""Less information than this (a standard error of 100 on the link scale) counts as none."""


@dataclass(frozen=True)
class OptimisationResult:
    """Where the optimiser ended. `covariance` is NaN if the Hessian is singular."""

    beta: FloatArray
    evaluation: Evaluation
    covariance: FloatArray
    converged: bool
    class_gain: float = np.inf
    """For a finite mixture, the log of the likelihood ratio of two classes to one class."""


def maximise(
    objective: Objective, start: FloatArray, information: FloatArray, tolerance: float
) -> FloatArray:
    """Return the coefficients at the maximum, to within about `tolerance` standard errors.

    `information` need only be approximate. It is used to rescale the coefficients so that they are
    uncorrelated and have standard errors near 1, which is what makes the search quick.
    """
    values, vectors = np.linalg.eigh(np.where(np.isfinite(information), information, 0))
    units = vectors / np.sqrt(np.maximum(np.abs(values), 0.25))

    # Near the maximum, Newton steps are quicker than BFGS. In these units a step is the gradient.
    gradient = objective(start).gradient @ units
    while np.abs(gradient).max() < 1 and MAX_ITERATIONS:
        if np.abs(gradient).max() < tolerance:
            return start
        after = objective(start + units @ gradient).gradient @ units
        if not np.abs(after).max() < np.abs(gradient).max() / 4:
            break
        start, gradient = start + units @ gradient, after

    def negative(z: FloatArray) -> tuple[float, FloatArray]:
        here = objective(start + units @ z)
        if not (np.isfinite(here.value) and np.isfinite(here.gradient).all()):
            return 1e100, z  # This sends the line search back towards the start.
        return -here.value, -here.gradient @ units

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # `check_convergence` judges the result.
        options: Any = {"gtol": tolerance, "maxiter": MAX_ITERATIONS}
        result = scipy.optimize.minimize(
            negative, np.zeros(len(start)), jac=True, method="BFGS", options=options
        )
    return np.asarray(start + units @ result.x)


def observed_information(objective: Objective, beta: FloatArray) -> FloatArray:
    """Return minus the Hessian, from finite differences of the analytic gradient."""
    gradient = objective(beta).gradient
    rows = [gradient - objective(beta + step).gradient for step in STEP * np.eye(len(beta))]
    return (np.array(rows) + np.transpose(rows)) / (2 * STEP)


def covariance_from(information: FloatArray) -> FloatArray:
    """Invert the observed information. It gives NaN if the likelihood is flat in some direction."""
    if np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > SINGULAR:
        return np.asarray(np.linalg.inv(information))
    return np.full_like(information, np.nan)


def check_convergence(
    here: Evaluation, beta: FloatArray, information: FloatArray
) -> OptimisationResult:
    """Judge whether `beta` is at the maximum and, if it is, take the last small Newton step."""
    covariance = covariance_from(information)
    step = covariance @ here.gradient
    if not (np.isfinite(here.value) and step @ here.gradient < CONVERGED**2):
        return OptimisationResult(beta, here, covariance, False)
    # So short a step needs no new evaluation, because the quadratic approximation is accurate.
    value = here.value + float(step @ here.gradient) / 2
    at_maximum = replace(here, value=value, esa=here.esa + here.esa_gradient @ step)
    return OptimisationResult(beta + step, at_maximum, covariance, True)


def finish(objective: Objective, beta: FloatArray, information: FloatArray) -> OptimisationResult:
    """Finish a search that is already near the maximum, and measure the Hessian there."""
    for tolerance in (CONVERGED / 2, CONVERGED / 100):
        beta = maximise(objective, beta, information, tolerance)
        information = observed_information(objective, beta)
        if (result := check_convergence(objective(beta), beta, information)).converged:
            break
    return result
