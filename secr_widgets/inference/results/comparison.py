"""Comparing models of the same data by AIC, and averaging over them."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import compress, permutations
from typing import TypeAlias

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.densities import HECTARES_IN, area_text, area_unit, readable_unit
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import DataWarning, InputError, choice, instance
from secr_widgets.inference.model.classes import labels_in
from secr_widgets.inference.model.links import PROBABILITIES, link_of, natural, wald
from secr_widgets.inference.results.estimates import Row, table
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fit_warnings import TOLERABLE_BUFFER_BIAS
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.inference.results.sampled_area import share_beyond

Fits: TypeAlias = Fit | Iterable[Fit] | Mapping[str, Fit]
CRITERIA = ("aic", "aicc")
HEEDED = 0.1
"""An average repeats the warnings of each model that has this much of the weight or variance."""
OTHER_GROUND = 0.03
"""The share of one mask that may lie off another, where their whole areas matter."""
DOMINANT = 1
"""A model of less weight dominates if it adds this many times the variance of the main models."""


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
    all the fits have one detection function. A model of little weight can still dominate the
    result if its own estimate is extreme. A warning then names it, and gives the average of the
    other models.
    """
    criterion, (names, listed) = choice("criterion", criterion, CRITERIA), _comparable(fits, more)
    weights = _support(_scores(listed, criterion))[2]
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
    if len({fitted_model(fit).model.detectfn for _, fit, _ in used}) > 1:
        labels = [label for label in labels if label.split()[0] == "D"]
    weight, level = np.array([w for *_, w in used]), listed[0].level
    figures = {
        label: np.array([one.loc[label, ["estimate", "se"]] for one in tables]) for label in labels
    }
    for message in dict.fromkeys(_average_warnings(used, figures["D"])):
        warnings.warn(message, DataWarning, stacklevel=2)
    return table(
        {
            label: _with_limits(label.split()[0], *_averaged(own, weight), level)
            for label, own in figures.items()
        }
    )


def _averaged(figures: FloatArray, weight: FloatArray) -> tuple[float, float]:
    """The weighted mean of rows of (estimate, se), and its unconditional standard error."""
    (estimate, se), share = figures.T, weight / weight.sum()
    mean = float(share @ estimate)
    return mean, float(np.sqrt(share @ (se**2 + (estimate - mean) ** 2)))


def _average_warnings(used: list[tuple[str, Fit, float]], densities: FloatArray) -> Iterator[str]:
    """The warnings of each model that matters to the average, by its weight or by its effect."""
    weight = np.array([w for *_, w in used])
    # A model's share of the variance is measured about the weighted median, which no model of
    # little weight can move. Two extreme models then cannot hide each other.
    order = np.argsort(densities[:, 0])
    median = densities[order[np.searchsorted(np.cumsum(weight[order]), 0.5)], 0]
    spread = weight * (densities[:, 1] ** 2 + (densities[:, 0] - median) ** 2)
    minor = weight < HEEDED
    dominant = minor & (spread > DOMINANT * spread[~minor | (weight == weight.max())].sum())
    dominant[weight.argmax()] = False
    if dominant.any():
        unit, level = readable_unit(median), used[0][1].level

        def quoted(kept: BoolArray) -> str:
            row = _with_limits("D", *_averaged(densities[kept], weight[kept]), level)
            middle, _, low, high = (figure(HECTARES_IN[unit] * value) for value in row)
            return f"{middle} per {unit} ({low} to {high})"

        named = [
            f"{name!r} has only {w:.1%} of the weight, but it estimates a density of "
            f"{figure(HECTARES_IN[unit] * d)} with a standard error of "
            f"{figure(HECTARES_IN[unit] * se)}."
            for (name, _, w), (d, se) in compress(zip(used, densities, strict=True), dominant)
        ]
        yield (
            f"The average is dominated by a model with little support. {' '.join(named)} The "
            f"average density is {quoted(weight > 0)}, and would otherwise be {quoted(~dominant)}. "
            "If the data are too few for such a model, leave it out and say so in your report."
        )
    matters = ~minor | (spread > HEEDED * spread.sum()) | dominant
    yield from shared_warnings(
        {name: fit for name, fit, _ in compress(used, matters)}, always_name=not matters.all()
    )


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


def _with_sessions(fit: Fit) -> pd.DataFrame:
    """The estimates, with a row of D for each session even if the model gives them all one."""
    rows = {f"D session {s.name}": fit.predict(session=s.name).iloc[0] for s in fit.survey.sessions}
    rest = fit.estimates.drop(list(rows), errors="ignore")
    return pd.concat([rest[:1], pd.DataFrame(rows).T, rest[1:]])


def _with_limits(parameter: str, mean: float, se: float, level: float) -> Row:
    if parameter == "sd":
        *_, low, high = wald(mean, se, level)
        return mean, se, max(low, 0), high
    if not mean:  # A conditional fit's session with no animals.
        return 0, np.nan, np.nan, np.nan
    on_link = (
        se / (mean * (1 - mean) or 1)
        if parameter in PROBABILITIES
        else np.sqrt(np.log1p((se / mean) ** 2))
    )
    return natural(parameter, link_of(parameter, mean), on_link, level)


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
        warnings.warn(
            f"These fits failed, and are not ranked: {failed}.", DataWarning, stacklevel=3
        )
    return names, listed


def _mask_warning(names: list[str], fits: list[Fit]) -> str:
    """A warning if the masks differ in ground that matters to any of the fits.

    Two buffers that are both wide enough do not matter, unless the size of the mask is part of the
    result: with a density surface, or with a binomial number of animals.
    """
    good = [(name, fit) for name, fit in zip(names, fits, strict=True) if fit.converged]
    for (name, fit), (other_name, other) in permutations(good, 2):
        theirs = {s.name: mask for s, mask in zip(other.survey.sessions, other.masks, strict=True)}
        whole = fitted_model(fit).model.distribution == "binomial" or any(
            fitted_model(one).model.variables("D", "cell") for one in (fit, other)
        )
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
    columns = fitted_model(fit).model.class_column, fitted_model(fit).model.group_column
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
