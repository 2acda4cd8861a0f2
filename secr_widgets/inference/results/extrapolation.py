"""Warnings that a prediction uses values of a covariate unlike any that were sampled."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.variables import Variable
from secr_widgets.inference.results.density import Density
from secr_widgets.inference.results.estimates import Estimator
from secr_widgets.inference.results.sampled_area import detected

SAMPLED = 0.01
"""A cell was sampled if its p(x) is at least this share of the highest."""
BEYOND = 0.2
"""A surface may go this share of a covariate's sampled range beyond it without a warning."""
FEW = 0.05
"""It may go farther in cells that are under this share of both its area and its animals."""


def in_given_values(estimator: Estimator) -> Iterator[str]:
    """Warnings that a given value is outside those in the survey."""
    for parameter, predictor in estimator.model.predictors.items():
        for name, value in estimator.coded(parameter).items():
            (low, high), axis = predictor.variables[name].span, predictor.variables[name].axis
            if axis != "cell" and not low <= value <= high:
                yield (
                    f"{name} = {value:g} is beyond the sampled range, {low:,.4g} to {high:,.4g}, "
                    f"so {parameter} there is an extrapolation."
                )


def sampled_covariates(density: Density) -> dict[str, FloatArray]:
    """Each of density's covariates of the mask, in the cells from which animals could be caught."""
    model, found = density.model, dict[str, list[FloatArray]]()
    if not (variables := model.variables("D", "cell")):
        return {}
    for stratum in {(s.session.detectors, s.mask): s for s in model.strata}.values():
        p = np.nan_to_num(detected(density, stratum.index, stratum.mask))
        sampled = p >= SAMPLED * p.max()
        for variable in variables:
            found.setdefault(variable.name, []).append(variable.values(stratum)[sampled])
    return {name: np.concatenate(values) for name, values in found.items()}


def in_cells(
    model: Model, sampled: Mapping[str, FloatArray], table: Mapping[str, Any], density: Any = 1
) -> Iterator[str]:
    """Warnings that a `table` of density's variables has values unlike any that were sampled.

    `density` is the fitted density in each row.
    """
    for variable in model.variables("D", "cell"):
        if variable.name not in table:
            continue
        name, values = variable.name, np.atleast_1d(table[variable.name])
        seen = sampled[name]
        slack = BEYOND * np.ptp(seen)
        far = (values < seen.min() - slack) | (values > seen.max() + slack)
        far = ~np.isin(values, seen) if variable.levels else far
        if max(far.mean(), np.sum(far * density) / np.sum(density)) > FEW:
            where = f" in {far.sum():,} of {len(far):,} cells" * (len(far) > 1)
            yield (
                f"Density is predicted beyond the sampled range of {name}{where}: "
                f"{_contrast(variable, values[far], seen)}. Such a prediction is an "
                "extrapolation, which the data cannot check. Report density only for the ground "
                "near the detectors."
            )


def _contrast(variable: Variable, far: FloatArray, seen: FloatArray) -> str:
    if variable.levels:
        return (
            f"no detector was near ground where {variable.name} is "
            f"{listed([variable.levels[int(code)] for code in np.unique(far)])}"
        )
    farthest = far[np.abs(far - seen.mean()).argmax()]
    return (
        f"{variable.name} reaches {farthest:,.4g}, whereas near the detectors it only runs from "
        f"{seen.min():,.4g} to {seen.max():,.4g}"
    )
