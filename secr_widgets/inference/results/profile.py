"""Profile-likelihood intervals: how far a figure can move before the fit is clearly worse."""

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
from secr_widgets.inference.results.density import LinkValue
from secr_widgets.inference.results.estimates import Estimator

FARTHEST = 16
"""In Wald half-widths. A profile that has not fallen by then is taken never to fall."""


def profile_interval(estimator: Estimator, name: str) -> tuple[float, float]:
    """The confidence limits of a row of `estimates`, or of `coefficients`."""
    model, top = estimator.model, estimator.optimum
    if not top.converged:
        raise InputError("The fit failed, so it has no profile: try a simpler model.")
    wanted = z_for(estimator.density.level)
    parameter, figure, direction = _target(estimator, name)
    centre, likelihood = figure(top.beta), Likelihood(model)
    if not (se := estimator.density.se(centre)):
        raise InputError(f"{name} is fixed, so it has no interval.")
    curvature, along = (
        np.linalg.inv(top.covariance).astype(float),
        top.covariance @ centre.gradient / se,
    )

    @cache
    def drop(z: float) -> float:
        """√(2 × the fall in log-likelihood) at z standard errors away, less `wanted`."""

        def held(beta: FloatArray) -> Evaluation:
            progress.update()
            beta = beta + (centre.link + z * se - figure(beta).link) * direction
            here = likelihood(beta)
            return replace(
                here, gradient=here.gradient - here.gradient @ direction * figure(beta).gradient
            )

        best = (
            held(maximise(held, top.beta + z * along, curvature, 1e-3)).value
            if z
            else top.evaluation.value
        )
        return float(np.sqrt(np.clip(2 * (top.evaluation.value - best), 0, 100)) - wanted)

    limits = []
    with progress_bar("Profiling", "steps") as progress:
        for sign in (-1, 1):
            near, far = 0.0, sign * 1.1 * wanted
            while drop(far) < 0 and abs(far) < FARTHEST * wanted:
                near, far = far, 2 * far
            z = (
                scipy.optimize.brentq(drop, near, far, xtol=1e-3)
                if drop(far) > 0
                else sign * np.inf
            )
            limits.append(centre.link + z * se)
    if not np.isfinite(limits).all() and parameter != "sd":
        open_ended = (
            f"The data do not bound {name} on one side: its profile never falls far enough."
        )
        warnings.warn(open_ended, DataWarning, stacklevel=3)
    if parameter:
        limits = [
            max(estimator.natural(parameter, LinkValue(link, 0 * direction))[0], 0)
            for link in limits
        ]
    return float(limits[0]), float(limits[1])


def _target(
    estimator: Estimator, name: str
) -> tuple[str, Callable[[FloatArray], LinkValue], FloatArray]:
    """A row's parameter, its figure at any coefficients, and a step in those that adds 1 to it."""
    model, top = estimator.model, estimator.optimum.beta
    if strata := estimator.density_rows().get(name):
        if model.conditional:
            raise InputError(
                "A conditional fit derives D, so it has no profile: fit with conditional=False."
            )
        return "D", lambda beta: estimator.density.modelled(strata, beta), model.pick("D")
    rows = {
        n: ("", LinkValue(row @ top, row))
        for n, row in zip(model.names, model.reporting_matrix(), strict=True)
    }
    rows |= {label: (parameter, figure) for label, parameter, figure in estimator.figures()}
    if not isinstance(name, str) or name not in rows:
        raise InputError(
            f"There is no row {name!r} in estimates or coefficients.{suggestion(str(name), rows)}"
        )
    parameter, (link, slope, _) = rows[name]
    return (
        parameter,
        lambda beta: LinkValue(link + slope @ (beta - top), slope),
        slope / (slope @ slope or 1),
    )
