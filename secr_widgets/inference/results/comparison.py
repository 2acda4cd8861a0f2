"""Comparing models of the same data by AIC."""

import warnings
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from secr_widgets.engine.common.validation import DataWarning, InputError, instance
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.results.fit import Fit


def aic_table(fits: Fit | Iterable[Fit] | Mapping[str, Fit], *more: Fit) -> pd.DataFrame:
    """Rank fits, best first, with each one's density per hectare. A dict gives them names.

    `weight` is each model's share of the support. A failed fit is listed last, with no rank.
    """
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
    aic = np.array([fit.aic if fit.converged else np.nan for fit in listed])
    if failed := [name for name, value in zip(names, aic, strict=True) if np.isnan(value)]:
        warnings.warn(
            f"These fits failed, and are not ranked: {failed}.", DataWarning, stacklevel=2
        )
    table = pd.DataFrame(
        {
            "parameters": [len(fit.coefficients) for fit in listed],
            "log_likelihood": [fit.log_likelihood for fit in listed],
            "aic": aic,
        },
        index=pd.Index(names, name="model"),
    )
    table["delta_aic"] = table["aic"] - table["aic"].min()
    support = table["delta_aic"].mul(-0.5).map(np.exp)
    table["weight"] = support / support.sum()
    density = np.array([fit.estimates.loc["D"].to_numpy() for fit in listed])
    table[["D", "lcl", "ucl"]] = np.where(np.isnan(aic)[:, None], np.nan, density[:, [0, 2, 3]])
    return table.sort_values("aic")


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
