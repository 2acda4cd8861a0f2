"""Profile-likelihood confidence intervals.

The profile log-likelihood of a quantity θ is the maximum of the log-likelihood with θ held fixed.
The confidence limits are the two values of θ at which the likelihood-ratio statistic,
2 (log L_max - profile), equals z², where z is 1.96 for a 95% interval.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.progress import progress_bar
from secr_widgets.engine.common.validation import DataWarning, InputError, suggestion
from secr_widgets.inference.likelihood.total import Evaluation, Likelihood
from secr_widgets.inference.model.links import z_for
from secr_widgets.inference.optimiser.newton import maximise
from secr_widgets.inference.results.delta import LinkEstimate, back_transformed
from secr_widgets.inference.results.estimates import Estimator

FARTHEST = 16
"""A limit beyond this many Wald half-widths from the estimate is taken as infinite."""


def profile_interval(estimator: Estimator, name: str) -> tuple[float, float]:
    """The confidence limits of a row of `estimates`, or of `coefficients`."""
    optimum, critical = estimator.optimum, z_for(estimator.level)
    if not optimum.converged:
        raise InputError("The fit failed, so it has no profile: try a simpler model.")
    parameter, theta, direction = _target(estimator, name)
    estimate, likelihood = theta(optimum.beta), Likelihood(estimator.model)
    if not (se := estimator.se(estimate)):
        raise InputError(f"{name} is fixed, so it has no interval.")
    information = np.linalg.inv(optimum.covariance).astype(float)
    # If the log-likelihood were quadratic, the best β would move this far for each SE of θ.
    path = optimum.covariance @ estimate.gradient / se

    @cache
    def excess(z: float) -> float:
        """The root of the likelihood-ratio statistic at θ̂ + z SE, minus its critical value."""

        def constrained(beta: FloatArray) -> Evaluation:
            """The log-likelihood and its gradient, once β is shifted to give θ that value."""
            progress.update()
            beta = beta + (estimate.link + z * se - theta(beta).link) * direction
            here = likelihood(beta)
            gradient = here.gradient - here.gradient @ direction * theta(beta).gradient
            return replace(here, gradient=gradient)

        if not z:
            return -critical
        best = constrained(maximise(constrained, optimum.beta + z * path, information, 1e-3))
        statistic = 2 * (optimum.evaluation.value - best.value)
        return float(np.sqrt(np.clip(statistic, 0, 100)) - critical)

    def limit(sign: int) -> float:
        """Bracket one limit by doubling the distance to it, then find it by Brent's method."""
        near, far = 0.0, sign * 1.1 * critical
        while excess(far) < 0 and abs(far) < FARTHEST * critical:
            near, far = far, 2 * far
        if excess(far) > 0:
            return float(estimate.link + scipy.optimize.brentq(excess, near, far, xtol=1e-3) * se)
        return sign * np.inf

    with progress_bar("Profiling", "steps") as progress:
        limits = [limit(-1), limit(1)]
    if not np.isfinite(limits).all() and parameter != "sd":
        message = f"The data do not bound {name} on one side: its profile never falls far enough."
        warnings.warn(message, DataWarning, stacklevel=3)
    if parameter:
        limits = [max(back_transformed(parameter, x, 0, estimator.level)[0], 0) for x in limits]
    return float(limits[0]), float(limits[1])


def _target(
    estimator: Estimator, name: str
) -> tuple[str, Callable[[FloatArray], LinkEstimate], FloatArray]:
    """A row's parameter (none for a coefficient), θ(β), and a change in β that adds 1 to θ."""
    model, best = estimator.model, estimator.optimum.beta
    if strata := estimator.density_rows().get(name):
        if model.conditional:
            raise InputError(
                "A conditional fit derives D, so it has no profile: fit with conditional=False."
            )
        return "D", lambda beta: estimator.density.modelled(strata, beta), model.pick("D")
    rows = {label: ("", value) for label, value in estimator.coefficient_values().items()}
    rows |= {label: (parameter, value) for label, parameter, value in estimator.link_values()}
    if not isinstance(name, str) or name not in rows:
        raise InputError(
            f"There is no row {name!r} in estimates or coefficients.{suggestion(str(name), rows)}"
        )
    parameter, estimate = rows[name]
    link, slope = estimate.link, estimate.gradient
    direction = slope / (slope @ slope or 1)
    return parameter, lambda beta: LinkEstimate(link + slope @ (beta - best), slope), direction
