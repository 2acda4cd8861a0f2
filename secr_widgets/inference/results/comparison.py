"""Comparing models of the same data by AIC, and averaging over them."""

import warnings
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.densities import HECTARES_IN, area_unit
from secr_widgets.engine.common.validation import DataWarning, InputError, choice, instance
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.model.links import CHANCES, link_of, natural, wald
from secr_widgets.inference.results.estimates import Row, table
from secr_widgets.inference.results.fit import Fit

Fits: TypeAlias = Fit | Iterable[Fit] | Mapping[str, Fit]
CRITERIA = ("aic", "aicc")
HEEDED = 0.1
"""An average repeats the warnings of each model that has this much of the weight."""


def aic_table(fits: Fits, *more: Fit, criterion: str = "aic", units: str = "ha") -> pd.DataFrame:
    """Rank fits, best first, with each one's density. A dict gives them names.

    `weight` is each model's share of the support by AIC, and `aicc_weight` by AICc. `criterion`
    says which of the two sets the order. A failed fit is listed last, with no rank. Densities are
    per `units`: "ha", "km2" or "100 km2".
    """
    criterion, (names, listed) = choice("criterion", criterion, CRITERIA), _comparable(fits, more)
    aic, aicc = (_scores(listed, name) for name in CRITERIA)
    density = np.array([fit.estimates.loc["D"].to_numpy() for fit in listed])
    mean, _, low, high = (
        np.where(np.isnan(aic)[:, None], np.nan, density).T * HECTARES_IN[area_unit(units)]
    )
    columns = {
        "parameters": [len(fit.coefficients) for fit in listed],
        "log_likelihood": [fit.log_likelihood for fit in listed],
        **dict(zip(("aic", "delta_aic", "weight"), _support(aic), strict=True)),
        **{"D": mean, "lcl": low, "ucl": high},
        **dict(zip(("aicc", "delta_aicc", "aicc_weight"), _support(aicc), strict=True)),
    }
    return pd.DataFrame(columns, pd.Index(names, name="model")).sort_values(criterion)


def model_average(fits: Fits, *more: Fit, criterion: str = "aic") -> pd.DataFrame:
    """The rows of `estimates` that the fits share, averaged by their weights in `aic_table`.

    The errors include the disagreement among the models. Detection parameters are averaged only if
    all the fits have one detection function.
    """
    criterion, (names, listed) = choice("criterion", criterion, CRITERIA), _comparable(fits, more)
    weights = _support(_scores(listed, criterion))[2]
    used = [(name, fit, w) for name, fit, w in zip(names, listed, weights, strict=True) if w > 0]
    if not used:
        raise InputError(
            f"No fit has an {criterion.upper()}, so there is nothing to average: try simpler "
            "models."
        )
    for doubt in dict.fromkeys(d for _, fit, w in used if w >= HEEDED for d in fit.warnings):
        warnings.warn(doubt, DataWarning, stacklevel=2)
    tables = [fit.estimates for _, fit, _ in used]
    if any(label.startswith("D session ") for one in tables for label in one.index):
        tables = [_with_sessions(fit) for _, fit, _ in used]
    labels = [label for label in tables[0].index if all(label in one.index for one in tables)]
    if len({fit._model.detectfn for _, fit, _ in used}) > 1:
        labels = [label for label in labels if label.split()[0] == "D"]
    weight, rows = np.array([w for *_, w in used]), {}
    for label in labels:
        estimate, se = np.array([one.loc[label, ["estimate", "se"]] for one in tables]).T
        mean = weight @ estimate
        rows[label] = _with_limits(
            label.split()[0], mean, np.sqrt(weight @ (se**2 + (estimate - mean) ** 2))
        )
    return table(rows)


def _with_sessions(fit: Fit) -> pd.DataFrame:
    """The estimates, with a row of D for each session even if the model gives them all one."""
    rows = {f"D session {s.name}": fit.predict(session=s.name).iloc[0] for s in fit.survey.sessions}
    rest = fit.estimates.drop(list(rows), errors="ignore")
    return pd.concat([rest[:1], pd.DataFrame(rows).T, rest[1:]])


def _with_limits(parameter: str, mean: float, se: float) -> Row:
    if parameter == "sd":
        return mean, se, max(wald(mean, se)[2], 0), wald(mean, se)[3]
    on_link = (
        se / (mean * (1 - mean) or 1)
        if parameter in CHANCES
        else np.sqrt(np.log1p((se / mean) ** 2))
    )
    return natural(parameter, link_of(parameter, mean), on_link)


def _scores(fits: list[Fit], criterion: str) -> FloatArray:
    return np.array([getattr(fit, criterion) if fit.converged else np.nan for fit in fits])


def _support(scores: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The scores, their gaps from the best, and their weights."""
    with np.errstate(invalid="ignore"):
        delta = scores - np.fmin.reduce(scores)
        return scores, delta, np.exp(-delta / 2) / np.nansum(np.exp(-delta / 2))


def _comparable(fits: Fits, more: tuple[Fit, ...]) -> tuple[list[str], list[Fit]]:
    """The names and the fits, if AIC can compare them."""
    if isinstance(fits, Mapping):
        names, listed = list(fits), [*fits.values()]
    else:
        names, listed = [], [fits] if isinstance(fits, Fit) else [*fits]
    listed = [instance("Each fit", fit, Fit) for fit in (*listed, *more)]
    names += [fit.label for fit in listed[len(names) :]]
    if not listed:
        raise InputError("Give at least one fit.")
    first, data = listed[0], _data(listed[0].survey)
    for name, fit in zip(names[1:], listed[1:], strict=True):
        pair = f"AIC cannot compare {names[0]!r} with {name!r}"
        if fit.survey is not first.survey and _data(fit.survey) != data:
            raise InputError(f"{pair}: they are fits of different data. Fit both to one survey.")
        if fit.likelihood != first.likelihood:
            raise InputError(
                f"{pair}: their likelihoods differ ({first.likelihood} and {fit.likelihood}). "
                "Fit both with the same options."
            )
    if failed := [name for name, fit in zip(names, listed, strict=True) if not fit.converged]:
        warnings.warn(
            f"These fits failed, and are not ranked: {failed}.", DataWarning, stacklevel=3
        )
    return names, listed


def _data(survey: Survey) -> list[object]:
    """All that the likelihood reads from a survey, whatever the order of its rows."""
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
        )
        for session in sorted(survey.sessions, key=lambda session: session.name)
    ]
