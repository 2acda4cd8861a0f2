"""Link scales, on which a parameter can take any value: logit for probabilities, else log."""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.detection.functions import ALMOST_CERTAIN, PARAMETERS, Detection

Z_95 = 1.959963984540054
COLUMNS = ("estimate", "se", "lcl", "ucl")
PROBABILITIES = ("g0", "pmix")


def inverse_logit(value: ArrayLike) -> FloatArray:
    """Convert log odds to a probability."""
    return np.asarray(np.exp(-np.logaddexp(0, np.negative(value))))


def link_of(name: str, value: float) -> float:
    """One parameter on its link scale."""
    log_complement = np.log1p(-min(value, ALMOST_CERTAIN)) if name in PROBABILITIES else 0
    return float(np.log(max(value, 1e-300)) - log_complement)


def to_links(detection: Detection) -> FloatArray:
    """A detection function's parameters on their link scales."""
    return np.array([link_of(name, value) for name, value in detection.parameters.items()])


def from_links(detectfn: str, links: FloatArray) -> Detection:
    """The detection function with these link-scale parameters."""
    values = {
        name: float(inverse_logit(link) if name in PROBABILITIES else np.exp(link))
        for name, link in zip(PARAMETERS[detectfn], np.clip(links, -100, 100), strict=True)
    }
    return Detection(detectfn, **values)


def z_for(level: float) -> float:
    """The half-width of a confidence interval at this level, in standard errors."""
    return NormalDist().inv_cdf((1 + level) / 2)


def wald(link: float, se: float, level: float = 0.95) -> tuple[float, float, float, float]:
    """Return an estimate, its standard error and its Wald limits, all on the link scale."""
    z = z_for(level)
    return link, se, link - z * se, link + z * se


def natural(
    name: str, link: float, se: float, level: float = 0.95
) -> tuple[float, float, float, float]:
    """Back-transform those four figures to the natural scale of a parameter (equation 17)."""
    estimate, _, lower, upper = wald(link, se, level)
    with np.errstate(over="ignore", invalid="ignore"):
        if name in PROBABILITIES:
            estimate, lower, upper = inverse_logit([estimate, lower, upper])
            return estimate, estimate * (1 - estimate) * se, lower, upper
        estimate, lower, upper = np.exp([estimate, lower, upper])
        return estimate, estimate * np.sqrt(np.expm1(np.square(se))), lower, upper
