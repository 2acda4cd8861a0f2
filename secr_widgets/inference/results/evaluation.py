"""The log-likelihood of a fitted model at coefficients that a user chooses."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from secr_widgets.engine.common.validation import InputError, choice, flag, number
from secr_widgets.inference.likelihood.plain import plain_log_likelihood
from secr_widgets.inference.likelihood.total import Likelihood
from secr_widgets.inference.results.fitted import FittedModel


def log_likelihood_at(fitted: FittedModel, coefficients: object, plain: bool) -> float:
    """Carry out `Fit.log_likelihood_at`."""
    model, to_reported = fitted.model, fitted.model.reporting_matrix()
    values = dict(zip(model.names, to_reported @ fitted.optimum.beta, strict=True))
    for name, value in _by_name(coefficients, model.names).items():
        values[choice("The name of a coefficient", name, model.names)] = number(str(name), value)
    beta = np.linalg.solve(to_reported, list(values.values())).astype(float)
    if flag("plain", plain):
        return plain_log_likelihood(model, beta)
    return float(Likelihood(model)(beta).value)


def _by_name(given: object, names: tuple[str, ...]) -> Mapping[object, object]:
    if isinstance(given, pd.DataFrame) and "estimate" in given:
        given = given["estimate"]
    if isinstance(given, pd.Series) and not pd.api.types.is_integer_dtype(given.index):
        return dict(given.items())
    if isinstance(given, Mapping):
        return given
    values = np.asarray(given, dtype=object)
    if values.shape != (len(names),):
        raise InputError(
            f"This model has {len(names)} coefficients: {', '.join(names)}. Give one number for "
            "each, in that order and on the link scale, or give a dict of those to change."
        )
    return dict(zip(names, values, strict=True))
