"""Comparing models of the same data by AIC."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from itertools import permutations
from typing import TypeAlias

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.densities import HECTARES_IN, area_text, area_unit
from secr_widgets.engine.common.validation import DataWarning, InputError, choice, instance
from secr_widgets.inference.model.classes import labels_in
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fit_warnings import TOLERABLE_BUFFER_BIAS
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.inference.results.sampled_area import share_beyond

Fits: TypeAlias = Fit | Iterable[Fit] | Mapping[str, Fit]
CRITERIA = ("aic", "aicc")
OTHER_GROUND = 0.03
"""The share of one mask that may lie off another, where their whole areas matter."""


def aic_table(fits: Fits, *more: Fit, criterion: str = "aic", units: str = "ha") -> pd.DataFrame:
    """Rank models of the same data by Akaike's information criterion (AIC).

    AIC is 2k - 2 log L, for a model with k coefficients, so it rewards a good fit and penalises
    complexity. Lower is better. AICc adds a correction for small samples, taking the number of
    animals as the sample size. A model's Akaike weight is its share of the support among those in
    the table.

    The fits must have the same data, the same kind of likelihood and the same confidence level.
    They should also share one habitat mask, and there is a warning if their masks differ enough to
    matter.

    Parameters
    ----------
    fits : Fit, list of Fit or dict of Fit
        The fitted models. The keys of a dict, such as `fit_models` returns, name them. Otherwise
        each is named by its `label`.
    *more : Fit
        Further fits, so that you can list them as separate arguments.
    criterion : {"aic", "aicc"}, default "aic"
        The criterion that sets the order of the rows.
    units : {"ha", "km2", "100 km2"}, default "ha"
        The area that densities are given per.

    Returns
    -------
    pandas.DataFrame
        One row per model, with the best first. `parameters` is k. `delta_aic` is the model's `aic`
        minus the lowest, and `weight` is its Akaike weight. `aicc`, `delta_aicc` and `aicc_weight`
        are the same for AICc. The table also has the `log_likelihood`, and the density `D` with its
        confidence limits `lcl` and `ucl`. A fit that failed is listed last, with no AIC or density.

    References
    ----------
    Burnham, K. P. and Anderson, D. R. (2002). Model selection and multimodel inference, 2nd
    edition. Springer, New York.

    Examples
    --------
    These two models are less than 2 units of AIC apart, so the data support both:

    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
    >>> fits = sw.fit_models(survey, {"null": {}, "response": {"g0": "b"}}, buffer=120)
    >>> sw.aic_table(fits)[["parameters", "delta_aic", "weight", "D"]].round(1)
              parameters  delta_aic  weight     D
    model
    response           4        0.0     0.5  12.6
    null               3        0.3     0.5  12.1
    """
    criterion, (names, listed) = choice("criterion", criterion, CRITERIA), comparable(fits, more)
    aic, aicc = (scores(listed, name) for name in CRITERIA)
    density = np.array([fit.estimates.loc["D"].to_numpy() for fit in listed])
    density[np.isnan(aic)] = np.nan
    estimate, _, low, high = density.T * HECTARES_IN[area_unit(units)]
    with np.errstate(invalid="ignore"):  # Every AICc may be infinite.
        delta_aic, delta_aicc = (score - np.fmin.reduce(score) for score in (aic, aicc))
    columns = {
        "parameters": [len(fit.coefficients) for fit in listed],
        "log_likelihood": [fit.log_likelihood for fit in listed],
        **{"aic": aic, "delta_aic": delta_aic, "weight": akaike_weights(aic)},
        **{"D": estimate, "lcl": low, "ucl": high},
        **{"aicc": aicc, "delta_aicc": delta_aicc, "aicc_weight": akaike_weights(aicc)},
    }
    return pd.DataFrame(columns, pd.Index(names, name="model")).sort_values(criterion)


def shared_warnings(fits: Mapping[str, Fit], *, always_name: bool = False) -> list[str]:
    """Each warning of the fits once, with the models that gave it unless they all did."""
    owners: dict[str, list[str]] = {}
    for name, one in fits.items():
        for message in one.warnings:
            owners.setdefault(message, []).append(repr(name))
    return [
        f"For {', '.join(names)}: " * (always_name or len(names) < len(fits)) + message
        for message, names in owners.items()
    ]


def scores(fits: list[Fit], criterion: str) -> FloatArray:
    """The AIC or AICc of each fit, with NaN for one that failed."""
    return np.array([getattr(fit, criterion) if fit.converged else np.nan for fit in fits])


def akaike_weights(aic: FloatArray) -> FloatArray:
    """The weights w = exp(-Δ / 2) / Σ exp(-Δ / 2), where Δ is each score minus the least."""
    with np.errstate(invalid="ignore"):
        relative_likelihood = np.exp(-(aic - np.fmin.reduce(aic)) / 2)
        return np.asarray(relative_likelihood / np.nansum(relative_likelihood))


def comparable(fits: Fits, more: tuple[Fit, ...]) -> tuple[list[str], list[Fit]]:
    """The names and the fits, if AIC can compare them."""
    if isinstance(fits, Mapping):
        names, listed = list(fits), [*fits.values()]
    else:
        names, listed = [], [fits] if isinstance(fits, Fit) else [*fits]
    listed = [instance("Each fit", fit, Fit) for fit in (*listed, *more)]
    names += [fit.label for fit in listed[len(names) :]]
    if not listed:
        raise InputError("Give at least one fit.")
    first, data = listed[0], _data(listed[0])
    for name, fit in zip(names[1:], listed[1:], strict=True):
        pair = f"AIC cannot compare {names[0]!r} with {name!r}"
        if fit.likelihood != first.likelihood:
            raise InputError(
                f"{pair}: their likelihoods differ ({first.likelihood} and {fit.likelihood}). "
                "Fit both with the same options."
            )
        if fit.survey is not first.survey and _data(fit) != data:
            raise InputError(f"{pair}: they are fits of different data. Fit both to one survey.")
        if fit.level != first.level:
            raise InputError(
                f"{names[0]!r} and {name!r} have different confidence levels, {first.level:g} and "
                f"{fit.level:g}. Fit both with the same level."
            )
    if message := _mask_warning(names, listed):
        warnings.warn(message, DataWarning, stacklevel=3)
    if failed := [name for name, fit in zip(names, listed, strict=True) if not fit.converged]:
        message = f"These fits failed, and are not ranked: {failed}."
        warnings.warn(message, DataWarning, stacklevel=3)
    return names, listed


def _mask_warning(names: list[str], fits: list[Fit]) -> str:
    """A warning if the masks differ in ground that matters to any of the fits.

    Two buffers that are both wide enough do not matter, unless the size of the mask is part of the
    result: with a density surface, or with a binomial number of animals.
    """
    good = [(name, fit) for name, fit in zip(names, fits, strict=True) if fit.converged]
    for (name, fit), (other_name, other) in permutations(good, 2):
        theirs = {s.name: mask for s, mask in zip(other.survey.sessions, other.masks, strict=True)}
        model, rival = fitted_model(fit).model, fitted_model(other).model
        surface = model.variables("D", "cell") or rival.variables("D", "cell")
        whole = model.distribution == "binomial" or surface
        for at, (session, mask) in enumerate(zip(fit.survey.sessions, fit.masks, strict=True)):
            wider = theirs[session.name]
            if wider is mask or np.array_equal(wider.xy, mask.xy):
                continue
            if (whole and (~mask.contains(wider.xy)).mean() > OTHER_GROUND) or (
                share_beyond(fitted_model(fit).density, at, wider) > TOLERABLE_BUFFER_BIAS
            ):
                return (
                    f"The models were fitted on different masks: {name!r} on "
                    f"{area_text(mask.area)}, and {other_name!r} on {area_text(wider.area)}. Their "
                    "AIC and their densities therefore differ because of the masks as well as the "
                    "models. Decide where animals can live from what you know of the habitat, and "
                    "fit every model with that one mask."
                )
    return ""


def _data(fit: Fit) -> list[object]:
    """All that the likelihood reads from a survey, whatever the order of its rows."""
    model = fitted_model(fit).model
    columns = model.class_column, model.group_column
    return [
        (
            session.name,
            session.detectors.detector.replace("single", "multi"),
            sorted(shape.normalize().wkb for shape in session.detectors.shapes),
            sorted(np.column_stack([session.detectors.xy, session.effort]).tolist()),
            sorted(
                (session.animals[animal], occasion, xy, bool(session.removed[animal]))
                for animal, occasion, xy in zip(
                    session.animal, session.occasion, session.xy.tolist(), strict=True
                )
            ),
            [sorted(zip(session.animals, labels_in(session, c), strict=True)) for c in columns],
        )
        for session in sorted(fit.survey.sessions, key=lambda session: session.name)
    ]
