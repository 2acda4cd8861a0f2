"""Animals that differ from one another, or that change once they have been caught."""

from dataclasses import dataclass, replace

import numpy as np

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.validation import number, positive
from secr_widgets.engine.detection.functions import ALMOST_CERTAIN, Detection, shape


@dataclass(frozen=True, kw_only=True)
class Variation:
    """How animals depart from the detection function, which is that of a typical class 1 animal.

    A `share` of animals are of class 2, whose g0 and σ are multiplied by `g0_ratio` and
    `sigma_ratio`; `g0_ratio=0` makes them undetectable. `g0_sd` and `sigma_sd` give each animal
    lognormal factors of its own. `trap_response` multiplies g0 from the occasion after an animal's
    first capture: above 1 it is trap-happy, below 1 trap-shy. Factors on g0 multiply its odds, or
    λ0 in a hazard function, so that they are the effects which `fit` estimates.
    """

    share: float = 0
    g0_ratio: float = 1
    sigma_ratio: float = 1
    g0_sd: float = 0
    sigma_sd: float = 0
    trap_response: float = 1

    def __post_init__(self) -> None:
        number("share", self.share, 0, 1)
        positive("sigma_ratio", self.sigma_ratio, 100)
        for name, most in {
            "g0_ratio": 1e3,
            "trap_response": 1e3,
            "g0_sd": 5,
            "sigma_sd": 2,
        }.items():
            number(name, getattr(self, name), 0, most)

    def draw(self, animals: int, rng: np.random.Generator) -> "Traits":
        """The traits of so many animals."""
        second = rng.random(animals) < self.share
        g0, sigma = np.exp(rng.standard_normal((2, animals)) * [[self.g0_sd], [self.sigma_sd]])
        ratios = np.where(second, [[self.g0_ratio], [self.sigma_ratio]], 1)
        return Traits(second, g0 * ratios[0], sigma * ratios[1], self.trap_response)

    def widest(self, detection: Detection) -> Detection:
        """The function of the widest-ranging animals that are at all common, to size a buffer."""
        factor = max(self.sigma_ratio if self.share else 1, 1) * np.exp(2 * self.sigma_sd)
        return replace(detection, sigma=detection.sigma * factor)


ALIKE = Variation()


@dataclass(frozen=True)
class Traits:
    """For each animal: whether it is of the `second` class, and its factors on g0 and σ."""

    second: BoolArray
    g0: FloatArray
    sigma: FloatArray
    trap_response: float

    def after(self, caught: BoolArray) -> "Traits":
        """The traits in force once these animals have been caught."""
        return replace(self, g0=self.g0 * np.where(caught, self.trap_response, 1))

    def intercepts(self, detection: Detection) -> FloatArray:
        """Each animal's own g0, or λ0."""
        if detection.g0 is None:
            return self.g0 * (detection.lambda0 or 0)
        g0 = min(detection.g0, ALMOST_CERTAIN)
        return g0 * self.g0 / (1 - g0 + g0 * self.g0)

    def hazard(self, detection: Detection, distance: FloatArray) -> FloatArray:
        """h at distances of shape (detectors, animals)."""
        _, sigma, *extra = detection.parameters.values()
        k = shape(detection.detectfn, distance, sigma * self.sigma, *extra)
        return detection.as_hazard(self.intercepts(detection) * k)
