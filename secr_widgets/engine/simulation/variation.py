"""Animals that differ from one another, or that change once they have been caught."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.validation import number, positive
from secr_widgets.engine.detection.functions import ALMOST_CERTAIN, Detection, shape


@dataclass(frozen=True, kw_only=True)
class Variation:
    """Individual heterogeneity and a behavioural response, for simulating a survey.

    The detection function of the simulation describes a typical animal of class 1 that has not yet
    been caught. Each parameter here says how other animals differ from that one. A factor on g0
    multiplies its odds, g0 / (1 - g0), or multiplies λ0 in a hazard function. The factors are
    therefore the same effects that `sw.fit` estimates on the link scale.

    Parameters
    ----------
    share : float, default 0
        The probability that an animal is of class 2, as in the finite mixture `h2`. The survey
        records each animal's class in a covariate named "class".
    g0_ratio : float, default 1
        The factor on g0 for class 2. With 0, those animals can never be detected.
    sigma_ratio : float, default 1
        The factor on σ for class 2.
    g0_sd : float, default 0
        The standard deviation of the log of a random factor on each animal's g0.
    sigma_sd : float, default 0
        The standard deviation of the log of a random factor on each animal's σ.
    trap_response : float, default 1
        The factor on g0 at every detector, from the occasion after an animal's first capture. This
        is the behavioural response `b`. Animals are trap-happy if it is above 1, and trap-shy if it
        is below 1.

    References
    ----------
    .. [1] Otis, Burnham, White and Anderson (1978). Wildlife Monographs.
    .. [2] Pledger (2000). Biometrics 56: 434–442.

    Examples
    --------
    Trap-shy animals are recaptured less often.

    >>> import secr_widgets as sw
    >>> design = sw.grid(), sw.Detection(g0=0.2, sigma=20), 5
    >>> shy = sw.Variation(trap_response=0.2)
    >>> sw.simulate_survey(*design, density=10, seed=1).n_recaptures
    45
    >>> sw.simulate_survey(*design, density=10, variation=shy, seed=1).n_recaptures
    15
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

    def draw(self, animals: int, rng: np.random.Generator) -> Traits:
        """Draw a class, and factors on g0 and σ, for each animal of a population.

        `sw.simulate_survey` does this for you.

        Parameters
        ----------
        animals : int
            The number of animals.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        Traits
            Its arrays have an entry for each animal. `second` says whether it is of class 2, and
            `g0` and `sigma` are its factors.

        Examples
        --------
        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> traits = sw.Variation(share=0.5, sigma_ratio=2).draw(4, np.random.default_rng(1))
        >>> traits.sigma
        array([1., 1., 2., 1.])
        """
        second = rng.random(animals) < self.share
        g0, sigma = np.exp(rng.standard_normal((2, animals)) * [[self.g0_sd], [self.sigma_sd]])
        ratios = np.where(second, [[self.g0_ratio], [self.sigma_ratio]], 1)
        return Traits(second, g0 * ratios[0], sigma * ratios[1], self.trap_response)

    def widest(self, detection: Detection) -> Detection:
        """Give the detection function of the widest-ranging animals that are at all common.

        Use it to choose a buffer. σ is that of the wider class, raised by two standard deviations
        of any individual variation on the log scale.

        Parameters
        ----------
        detection : Detection
            The detection function of a typical animal of class 1.

        Returns
        -------
        Detection
            The same function with the larger σ.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> males_range_widely = sw.Variation(share=0.5, sigma_ratio=2)
        >>> males_range_widely.widest(sw.Detection(g0=0.2, sigma=20)).reach
        160.0
        """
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

    def after(self, caught: BoolArray) -> Traits:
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
