"""Averaging the estimates of several models by their Akaike weights."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterator
from itertools import compress

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.densities import HECTARES_IN, readable_unit
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import DataWarning, InputError, choice
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import PROBABILITIES, link_of
from secr_widgets.inference.results import comparison
from secr_widgets.inference.results.comparison import CRITERIA, Fits
from secr_widgets.inference.results.delta import Row, back_transformed, table
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fitted import fitted_model

IMPORTANT = 0.1
"""An average repeats the warnings of each model that has this much of the weight or variance."""
DOMINANT = 1
"""A model of less weight dominates if it adds this many times the variance of the main models."""


def model_average(fits: Fits, *more: Fit, criterion: str = "aic") -> pd.DataFrame:
    """Average the estimates of several models, weighting each by its Akaike weight.

    Choosing one model ignores the uncertainty about which is best. The standard error of the
    average includes it: the variance is the weighted mean of se² + (estimate - average)².

    A model of little weight can still dominate the result if its own estimate is extreme. A warning
    then names it, and gives the average of the other models. The warnings of every model that
    matters to the average are repeated. The fits must be comparable, as for `aic_table`.

    Parameters
    ----------
    fits : Fit, list of Fit or dict of Fit
        The fitted models. The keys of a dict, such as `fit_models` returns, name them. Otherwise
        each is named by its `label`.
    *more : Fit
        Further fits, so that you can list them as separate arguments.
    criterion : {"aic", "aicc"}, default "aic"
        The criterion from which the weights are calculated.

    Returns
    -------
    pandas.DataFrame
        A table like `Fit.estimates`, with density in animals per hectare. A detection parameter is
        left out unless its rows describe the same animals and conditions in every fit. That needs
        the same detection function, and the same variables in that parameter's formula. For
        example, the row "g0" is for one class under ``g0 ~ h2``, but for all animals otherwise.

    References
    ----------
    Burnham, K. P. and Anderson, D. R. (2002). Model selection and multimodel inference, 2nd
    edition. Springer, New York.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
    >>> fits = sw.fit_models(survey, {"null": {}, "response": {"g0": "b"}}, buffer=120)
    >>> sw.model_average(fits).round(1)  # g0 is left out, because its formulae differ.
           estimate   se   lcl   ucl
    D          12.4  1.5   9.8  15.6
    sigma      23.1  1.1  21.1  25.3
    """
    criterion = choice("criterion", criterion, CRITERIA)
    names, listed = comparison.comparable(fits, more)
    weights = comparison.akaike_weights(comparison.scores(listed, criterion))
    used = [(name, fit, w) for name, fit, w in zip(names, listed, weights, strict=True) if w > 0]
    if not used:
        raise InputError(
            f"No fit has an {criterion.upper()}, so there is nothing to average: try simpler "
            "models."
        )
    tables = [fit.estimates for _, fit, _ in used]
    if any(label.startswith("D session ") for one in tables for label in one.index):
        tables = [_with_sessions(fit) for _, fit, _ in used]
    labels = [label for label in tables[0].index if all(label in one.index for one in tables)]
    models = [fitted_model(fit).model for _, fit, _ in used]
    labels = [label for label in labels if len({_meaning(label, one) for one in models}) == 1]
    weight, level = np.array([w for *_, w in used]), listed[0].level
    by_model = {name: np.array([one.loc[name].to_numpy() for one in tables]) for name in labels}
    for message in dict.fromkeys(_average_warnings(used, by_model["D"])):
        warnings.warn(message, DataWarning, stacklevel=2)
    return table({n: _averaged(n.split()[0], by_model[n], weight, level) for n in labels})


def _meaning(label: str, model: Model) -> Hashable:
    """What decides the quantity that a row estimates. It is averaged if all models agree on it."""
    parameter = label.removeprefix("sd of ").split()[0]
    if parameter == "D":
        return parameter
    own = model.predictors[parameter]
    # Latent classes are defined only by the parameters in which they differ.
    latent = not model.class_column and (parameter == "pmix" or "h2" in own.variables)
    classes = tuple(model.having("h2")) if latent else ()
    resistance = model.predictors.get("resistance")  # It decides the units of σ.
    distance = model.distance, resistance and frozenset(resistance.names)
    return model.detectfn, distance, frozenset(own.variables), own.random, classes


def _averaged(parameter: str, rows: FloatArray, weight: FloatArray, level: float) -> Row:
    """The average θ̄ = Σ w θ, with the unconditional variance Σ w (se² + (θ - θ̄)²).

    `rows` is (models, 4), with a `Row` from each model. The interval is Wald on the link scale.
    """
    (estimates, errors, _, _), w = rows.T, weight / weight.sum()
    mean = float(w @ estimates)
    se = float(np.sqrt(w @ (errors**2 + (estimates - mean) ** 2)))
    if parameter == "sd":
        return back_transformed(parameter, mean, se, level)
    if not mean:  # A conditional fit's session with no animals.
        return 0, np.nan, np.nan, np.nan
    if parameter in PROBABILITIES:
        link_se = se / (mean * (1 - mean) or 1)
    else:
        link_se = np.sqrt(np.log1p((se / mean) ** 2))
    return back_transformed(parameter, link_of(parameter, mean), link_se, level)


def _average_warnings(used: list[tuple[str, Fit, float]], densities: FloatArray) -> Iterator[str]:
    """The warnings of each model that matters to the average, by its weight or by its effect."""
    weight = np.array([w for *_, w in used])
    # A model's share of the variance is measured about the weighted median, which no model of
    # little weight can move. Two extreme models then cannot hide each other.
    order = np.argsort(densities[:, 0])
    median = densities[order[np.searchsorted(np.cumsum(weight[order]), 0.5)], 0]
    variance = weight * (densities[:, 1] ** 2 + (densities[:, 0] - median) ** 2)
    minor = weight < IMPORTANT
    dominant = minor & (variance > DOMINANT * variance[~minor | (weight == weight.max())].sum())
    dominant[weight.argmax()] = False
    if dominant.any():
        unit, level = readable_unit(median), used[0][1].level

        def quoted(kept: BoolArray) -> str:
            row = _averaged("D", densities[kept], weight[kept], level)
            middle, _, low, high = (figure(HECTARES_IN[unit] * value) for value in row)
            return f"{middle} per {unit} ({low} to {high})"

        named = [
            f"{name!r} has only {w:.1%} of the weight, but it estimates a density of "
            f"{figure(HECTARES_IN[unit] * d)} with a standard error of "
            f"{figure(HECTARES_IN[unit] * se)}."
            for (name, _, w), (d, se, _, _) in compress(zip(used, densities, strict=True), dominant)
        ]
        yield (
            f"The average is dominated by a model with little support. {' '.join(named)} The "
            f"average density is {quoted(weight > 0)}, and would otherwise be {quoted(~dominant)}. "
            "If the data are too few for such a model, leave it out and say so in your report."
        )
    matters = ~minor | (variance > IMPORTANT * variance.sum()) | dominant
    yield from comparison.shared_warnings(
        {name: fit for name, fit, _ in compress(used, matters)}, always_name=not matters.all()
    )


def _with_sessions(fit: Fit) -> pd.DataFrame:
    """The estimates, with a row of D for each session even if the model gives them all one."""
    rows = {f"D session {s.name}": fit.predict(session=s.name).iloc[0] for s in fit.survey.sessions}
    rest = fit.estimates.drop(list(rows), errors="ignore")
    return pd.concat([rest[:1], pd.DataFrame(rows).T, rest[1:]])
