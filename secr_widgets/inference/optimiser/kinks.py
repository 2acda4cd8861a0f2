"""Finishing a fit whose likelihood has kinks, as it does when resistance is estimated.

Wherever the cheapest path switches to another route, the gradient jumps a little. The Hessian must
then be measured over a wide step, which averages many such kinks. The maximum may itself lie on a
kink, where the gradient is not zero.
"""

import numpy as np

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.inference.optimiser.newton import (
    CONVERGED,
    STEP,
    Objective,
    OptimisationResult,
    check_convergence,
    covariance_from,
    observed_information,
)

FIRST_STEP = 0.05
"""The step for the first Hessians, as a change in log resistance per SD of a covariate."""
HESSIAN_STEP = 0.5
"""The step for the last Hessian, on each side of the maximum, in standard errors."""
MAX_STEPS = 30


def information_over_kinks(
    objective: Objective,
    beta: FloatArray,
    kinked: BoolArray,
    steps: FloatArray | float = FIRST_STEP,
) -> FloatArray:
    """Return minus the Hessian, with wide `steps` for the `kinked` coefficients.

    The other coefficients are smooth, and get tiny steps. Each wide step also moves them to their
    best values for that resistance, so that it follows the ridge of the likelihood. It then
    measures the curvature of the profile likelihood, which is what decides the standard error.
    """
    if not kinked.any():
        return observed_information(objective, beta)
    units, here = np.eye(len(beta)), objective(beta).gradient
    rows = np.array([(here - objective(beta + STEP * u).gradient) / STEP for u in units[~kinked]])
    rows = np.nan_to_num(rows).reshape(-1, len(beta))
    smooth, cross = rows[:, ~kinked], rows[:, kinked]
    follow = np.linalg.lstsq(smooth, cross, rcond=1e-8)[0]  # (smooth, kinked)
    ridges = units[kinked] - follow.T @ units[~kinked]
    for widen in (1, 3):  # A large kink can make the profile convex over the first step.
        moves = widen * np.reshape(steps, (-1, 1)) * ridges
        falls = [
            objective(beta - move).gradient - objective(beta + move).gradient for move in moves
        ]
        profile = (np.array(falls) @ ridges.T) / (2 * widen * np.reshape(steps, (-1, 1)))
        if not np.isnan(covariance_from((profile + profile.T) / 2)).any():
            break
    information = np.empty_like(units)
    information[~kinked], information[:, ~kinked] = rows, rows.T
    information[np.ix_(kinked, kinked)] = profile + cross.T @ follow
    return (information + information.T) / 2


def finish_over_kinks(
    objective: Objective, beta: FloatArray, kinked: BoolArray
) -> OptimisationResult:
    """Finish a search that is near the maximum. `kinked` marks the coefficients of resistance."""
    information, smooth = information_over_kinks(objective, beta, kinked), np.ix_(~kinked, ~kinked)
    for _ in range(2):  # The second round is needed only if the first one moved far.
        start, covariance = beta, covariance_from(information)
        if np.isnan(covariance).any():
            return check_convergence(objective(beta), beta, information)
        beta, arrived = _damped_newton(objective, beta, covariance)
        along_kink = np.zeros_like(covariance)  # The smooth coefficients may still be able to move.
        along_kink[smooth] = np.linalg.inv(information[smooth])
        beta = _damped_newton(objective, beta, along_kink)[0]
        here, steps = objective(beta), HESSIAN_STEP * np.sqrt(np.diag(covariance))[kinked]
        information = information_over_kinks(objective, beta, kinked, steps)
        if (beta - start) @ information @ (beta - start) < 1:
            break
    covariance = covariance_from(information)
    return OptimisationResult(beta, here, covariance, arrived and not np.isnan(covariance).any())


def _damped_newton(
    objective: Objective, beta: FloatArray, covariance: FloatArray
) -> tuple[FloatArray, bool]:
    """Take Newton steps, and shorten any that does not raise the likelihood.

    It has arrived when no step of `CONVERGED` standard errors or more would be an improvement.
    """
    here = objective(beta)
    for _ in range(MAX_STEPS):
        step = covariance @ here.gradient
        length = np.sqrt(abs(step @ here.gradient))  # in standard errors
        while length >= CONVERGED and not (there := objective(beta + step)).value > here.value:
            step, length = step / 3, length / 3
        if not length >= CONVERGED:
            return beta, bool(np.isfinite(length))
        beta, here = beta + step, there
    return beta, False
