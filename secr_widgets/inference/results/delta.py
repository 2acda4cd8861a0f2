"""Standard errors by the delta method, and Wald confidence intervals on the link scale."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.densities import HECTARES_IN
from secr_widgets.engine.common.display import figure, percent
from secr_widgets.inference.model.links import COLUMNS, natural, wald

Row = tuple[float, float, float, float]
"""An estimate, its standard error, and its lower and upper confidence limits."""
_COLUMNS = pd.Index(COLUMNS)


@dataclass(frozen=True)
class LinkEstimate:
    """An estimate on the link scale, such as log D, with its gradient in the coefficients β."""

    link: float
    gradient: FloatArray
    """(coefficients,): its derivative with respect to β, at β̂."""

    def se(self, covariance: FloatArray) -> float:
        """The standard error on the link scale: √(gᵀ V g), for the gradient g and V = cov(β̂)."""
        return float(np.sqrt(self.gradient @ covariance @ self.gradient))


@dataclass(frozen=True)
class DerivedEstimate(LinkEstimate):
    """The log of a Horvitz-Thompson estimate, which depends on the count n as well as on β."""

    count_cv2: float
    """The squared coefficient of variation (CV²) that comes from the count."""

    def se(self, covariance: FloatArray) -> float:
        """The CV² from β and from the count add, and a lognormal has var(log D) = log(1 + CV²)."""
        return float(np.sqrt(np.log1p(super().se(covariance) ** 2 + self.count_cv2)))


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
