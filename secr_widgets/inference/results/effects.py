"""How the estimates change with one thing at a time: a covariate, the session, or distance."""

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
from secr_widgets.inference.results.density import LinkValue
from secr_widgets.inference.results.estimates import Estimator, table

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
    variable = model.predictors[owners[0]].variables[name]
    values = (
        np.arange(len(variable.levels)) if variable.levels else np.linspace(*variable.span, POINTS)
    )
    baseline, density = estimator.baseline(owners[0]), estimator.density
    if owners == ["D"] and not variable.covariate and name in ("session", "g"):
        # These are the rows of `estimates`, which are means over the mask.
        keys = [
            (at, None) if name == "session" else (None, n) for at, n in enumerate(variable.levels)
        ]
        figures = [density.mean(density.strata(*key)) for key in keys]
    else:
        figures = estimator.at(owners[0], [baseline | {name: float(value)} for value in values])
    labels = [
        estimator.level(variable, int(code)).removeprefix(f"{name} ")
        for code in values
        if variable.levels
    ]
    rows = [estimator.natural(owners[0], figure) for figure in figures]
    return pd.DataFrame(
        rows, pd.Index(labels or values, name=name), pd.Index(COLUMNS, name=owners[0])
    )


def density_ratio(estimator: Estimator, session: int, baseline: int) -> pd.DataFrame:
    """One row, whose interval is symmetric on the log scale."""
    density, label = (
        estimator.density,
        f"D {estimator.sessions[session]} / D {estimator.sessions[baseline]}",
    )
    if session == baseline:
        raise InputError("A ratio needs two different sessions.")
    if len(estimator.density_rows()) == 1 + len(estimator.groups):
        raise InputError('This model gives every session one density: fit model={"D": "session"}.')
    top, bottom = (density.mean(density.strata(at)) for at in (session, baseline))
    if not np.isfinite(top.link - bottom.link):
        raise InputError("One of these sessions has no animals, so the ratio has no interval.")
    ratio = LinkValue(
        top.link - bottom.link, top.gradient - bottom.gradient, top.count_cv2 + bottom.count_cv2
    )
    return table({label: estimator.natural("D", ratio)})


def baseline_links(estimator: Estimator) -> tuple[FloatArray, FloatArray]:
    """The baseline detection parameters on their link scales, and their gradients."""
    figures = [estimator.at(p, [estimator.baseline(p)])[0] for p in estimator.model.parameters]
    return np.array([f.link for f in figures]), np.array([f.gradient for f in figures])


def detection_band(estimator: Estimator, distance: ArrayLike) -> pd.DataFrame:
    """The baseline function, with limits that are symmetric in the log of the hazard."""
    d, (links, matrix) = (
        np.abs(np.atleast_1d(np.asarray(distance, float))),
        baseline_links(estimator),
    )
    found = point_hazards(estimator.model.detectfn, d[None], np.zeros(1, np.intp), links[:, None])
    log_h, slopes = found.log_h[0], np.vstack([np.ones(len(d)), *found.log_slopes])
    if found.chain is None:
        log_h = log_h + links[0]
    else:
        slopes[0] = inverse_logit(-links[0])
        slopes *= found.chain
    se = np.array([estimator.density.se(LinkValue(0, slope @ matrix)) for slope in slopes.T])
    margin = z_for(estimator.density.level) * se
    limits = np.column_stack([log_h, log_h - margin, log_h + margin])
    chances = to_probability(np.exp(np.minimum(limits, 10)))
    return pd.DataFrame(chances, pd.Index(d, name="distance"), ["estimate", "lcl", "ucl"])
