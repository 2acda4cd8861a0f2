"""Finishing a fit whose likelihood has kinks, as it does when resistance is estimated.

Wherever the cheapest path switches to another route, the gradient jumps a little. The Hessian must
then be measured over a wide step, which averages many such kinks. The maximum may itself lie on a
kink, where the gradient is not zero.
"""

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.inference.optimiser.newton import (
    CONVERGED,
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


def finish_over_kinks(
    objective: Objective, beta: FloatArray, kinked: FloatArray
) -> OptimisationResult:
    """Finish a search that is near the maximum. `kinked` is 1 for a coefficient of resistance."""
    information = observed_information(objective, beta, FIRST_STEP * kinked)
    for _ in range(2):  # The second round is needed only if the first one moved far.
        start, covariance = beta, covariance_from(information)
        if np.isnan(covariance).any():
            return check_convergence(objective(beta), beta, information)
        beta, arrived = _damped_newton(objective, beta, covariance)
        if smooth := np.flatnonzero(kinked == 0).tolist():  # These can move along a kink.
            given = np.zeros_like(covariance)
            given[np.ix_(smooth, smooth)] = np.linalg.inv(information[np.ix_(smooth, smooth)])
            beta = _damped_newton(objective, beta, given)[0]
        here, steps = objective(beta), HESSIAN_STEP * np.sqrt(np.diag(covariance)) * kinked
        information = observed_information(objective, beta, steps)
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
