"""Estimates across the values of one thing: a covariate, the session, or distance."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError, suggestion
from secr_widgets.engine.detection.functions import to_probability
from secr_widgets.inference.likelihood.hazards import point_hazards
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import COLUMNS, inverse_logit, z_for
from secr_widgets.inference.results.delta import DerivedEstimate, LinkEstimate, table
from secr_widgets.inference.results.estimates import Estimator

POINTS = 60


def effects_in(model: Model) -> list[tuple[str, str]]:
    """Each pair of a variable and a parameter that depends on it."""
    return [(name, p) for p, predictor in model.predictors.items() for name in predictor.variables]


def effect_table(estimator: Estimator, name: str, parameter: str | None) -> pd.DataFrame:
    """A row for each level of a factor, or for values across the span of a number."""
    model, pairs = estimator.model, effects_in(estimator.model)
    owners = [p for variable, p in pairs if variable == name and parameter in (None, p)]
    if not owners:
        known = listed([f"{variable} on {p}" for variable, p in pairs]) or "none"
        near = suggestion(str(name), [variable for variable, _ in pairs if variable != name])
        raise InputError(f"The model has no such effect of {name!r}.{near} It has {known}.")
    if len(owners) > 1:
        raise InputError(f"{name} has an effect on {' and '.join(owners)}: choose with parameter=.")
    parameter, density = owners[0], estimator.density
    variable = model.predictors[parameter].variables[name]
    levels = range(len(variable.levels))
    values = np.array(levels) if levels else np.linspace(*variable.span, POINTS)
    if parameter == "D" and not variable.covariate and name in ("session", "g"):
        # These are the rows of `estimates`, which are means over the mask.
        keys = [(at, None) if name == "session" else (None, variable.levels[at]) for at in levels]
        on_link = [density.mean(density.strata(*key)) for key in keys]
    else:
        baseline = estimator.baseline(parameter)
        on_link = estimator.at(parameter, [baseline | {name: float(value)} for value in values])
    labels = [estimator.level_name(variable, at).removeprefix(f"{name} ") for at in levels]
    rows, index = [estimator.back_transformed(parameter, v) for v in on_link], labels or values
    return pd.DataFrame(rows, pd.Index(index, name=name), pd.Index(COLUMNS, name=parameter))


def density_ratio(estimator: Estimator, session: int, baseline: int) -> pd.DataFrame:
    """One session's density over another's. log D₁ - log D₀ has a Wald interval."""
    if session == baseline:
        raise InputError("A ratio needs two different sessions.")
    if len(estimator.density_rows()) == 1 + len(estimator.groups):
        raise InputError('This model gives every session one density: fit model={"D": "session"}.')
    top, bottom = map(estimator.density.in_session, (session, baseline))
    if not np.isfinite(log_ratio := top.link - bottom.link):
        raise InputError("One of these sessions has no animals, so the ratio has no interval.")
    ratio = LinkEstimate(log_ratio, top.gradient - bottom.gradient)
    if isinstance(top, DerivedEstimate) and isinstance(bottom, DerivedEstimate):
        ratio = DerivedEstimate(log_ratio, ratio.gradient, top.count_cv2 + bottom.count_cv2)
    label = f"D {estimator.sessions[session]} / D {estimator.sessions[baseline]}"
    return table({label: estimator.back_transformed("D", ratio)})


def baseline_links(estimator: Estimator) -> tuple[FloatArray, FloatArray]:
    """The linear predictors η of the baseline detection parameters, and their gradients."""
    on_link = [estimator.at(p, [estimator.baseline(p)])[0] for p in estimator.model.parameters]
    return np.array([v.link for v in on_link]), np.array([v.gradient for v in on_link])


def detection_band(estimator: Estimator, distance: ArrayLike) -> pd.DataFrame:
    """The baseline g(d) = 1 - exp(-h(d)), with a delta-method interval for log h(d)."""
    d = np.abs(np.atleast_1d(np.asarray(distance, float)))
    eta, matrix = baseline_links(estimator)  # (parameters,) and (parameters, coefficients)
    found = point_hazards(estimator.model.detectfn, d[None], np.zeros(1, np.intp), eta[:, None])
    log_h, partials = found.log_h[0], np.vstack([np.ones(len(d)), *found.log_slopes])
    # `partials` (parameters, distances) becomes the derivative of log h in each linear predictor.
    if found.log_h_by_log_g is None:  # The first parameter is lambda0, which multiplies the hazard.
        log_h = log_h + eta[0]
    else:
        partials[0] = inverse_logit(-eta[0])
        partials *= found.log_h_by_log_g
    se = np.array([estimator.se(LinkEstimate(0, partial @ matrix)) for partial in partials.T])
    margin = z_for(estimator.level) * se
    limits = np.column_stack([log_h, log_h - margin, log_h + margin])
    g = to_probability(np.exp(np.minimum(limits, 10)))
    return pd.DataFrame(g, pd.Index(d, name="distance"), ["estimate", "lcl", "ucl"])
