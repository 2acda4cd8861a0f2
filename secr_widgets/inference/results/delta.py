"""Standard errors by the delta method, and Wald confidence intervals on the link scale."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.densities import HECTARES_IN
from secr_widgets.engine.common.display import figure, percent
from secr_widgets.inference.model.links import COLUMNS, natural, wald

Row = tuple[float, float, float, float]
"""An estimate, its standard error, and its lower and upper confidence limits."""
_COLUMNS = pd.Index(COLUMNS)


class LinkValue(NamedTuple):
    """A function of the coefficients β, such as log D: its value on the link scale, at β̂."""

    link: float
    gradient: FloatArray
    """(coefficients,): its derivative with respect to β."""
    count_cv2: float = 0
    """For a Horvitz-Thompson density, the CV² that comes from the number of animals detected."""

    def se(self, covariance: FloatArray) -> float:
        """The standard error on the link scale: √(gᵀ V g), for the gradient g and V = cov(β̂)."""
        variance = self.gradient @ covariance @ self.gradient
        if self.count_cv2:  # The two CV² add, and a lognormal has var(log D) = log(1 + CV²).
            variance = np.log1p(variance + self.count_cv2)
        return float(np.sqrt(variance))


def back_transformed(parameter: str, link: float, se: float, level: float) -> Row:
    """A Wald interval on the parameter's own scale. The "sd" of a random effect has no link."""
    if parameter != "sd":
        return natural(parameter, link, se, level)
    *_, low, high = wald(link, se, level)
    return link, se, max(low, 0), high


def table(rows: dict[str, Row]) -> pd.DataFrame:
    """A DataFrame of named rows, with the columns estimate, se, lcl and ucl."""
    return pd.DataFrame(np.array(list(rows.values())), index=list(rows), columns=_COLUMNS.copy())


def density_text(row: Iterable[float], unit: str, level: float) -> str:
    """A `Row` of animals per hectare in words, per another `unit` of area, with its interval."""
    estimate, _, low, high = (figure(HECTARES_IN[unit] * value) for value in row)
    return f"{estimate} animals per {unit} ({percent(level)} confidence interval {low} to {high})"
