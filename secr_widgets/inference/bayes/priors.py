"""The prior distributions of the parameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from secr_widgets.engine.common.validation import InputError, number, positive


@dataclass(frozen=True)
class Uniform:
    """Every value from `low` to `high` is equally likely."""

    low: float
    high: float

    def logpdf(self, value: float) -> float:
        """The log density, up to a constant."""
        return 0.0 if self.low < value < self.high else -np.inf

    def median(self) -> float:
        """The middle of the range."""
        return (self.low + self.high) / 2

    def __str__(self) -> str:
        return f"uniform from {self.low:g} to {self.high:.4g}"


@dataclass(frozen=True, kw_only=True)
class Priors:
    """The prior distributions for `sample_posterior`.

    Give the prior of a detection parameter as `(low, high)` for a uniform distribution, or as a
    frozen `scipy.stats` distribution such as `lognorm(0.3, scale=60)`. Activity centres are always
    uniform over the habitat mask.

    Parameters
    ----------
    psi : (float, float), default (1, 1)
        The two shapes of the beta prior of ψ, the probability that an individual in the augmented
        data is part of the population. The default is uniform from 0 to 1.
    g0 : (float, float) or distribution, default (0, 1)
        The prior of the probability of detection at the activity centre, for HN and EX.
    lambda0 : (float, float) or distribution, optional
        The prior of the hazard of detection at the activity centre, for HHN and HEX. The default is
        uniform from 0 to 100 encounters per occasion of average effort.
    sigma : (float, float) or distribution, optional
        The prior of σ, in metres. The default is uniform from 0 to the longer side of the mask.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> priors = sw.Priors(sigma=(20, 80))
    >>> priors.describe("sigma"), priors.describe("psi")
    ('uniform from 20 to 80', 'beta(1, 1)')
    """

    psi: tuple[float, float] = (1, 1)
    g0: Any = (0, 1)
    lambda0: Any = None
    sigma: Any = None

    def __post_init__(self) -> None:
        if not (isinstance(self.psi, tuple | list) and len(self.psi) == 2):
            raise InputError(f"psi must be a beta distribution's two shapes; got {self.psi!r}.")
        for value in self.psi:
            positive("Each shape of psi", value)
        for name in ("g0", "lambda0", "sigma"):
            given = getattr(self, name)
            if isinstance(given, tuple | list) and len(given) == 2:
                most = 1 if name == "g0" else np.inf
                low = number(f"The lower limit of {name}", given[0], 0, most)
                high = number(f"The upper limit of {name}", given[1], low, most, open_low=True)
                object.__setattr__(self, name, Uniform(low, high))
            elif (given is not None or name == "g0") and not hasattr(given, "logpdf"):
                raise InputError(
                    f"The prior of {name} must be (low, high) or a scipy.stats distribution; got "
                    f"{given!r}."
                )

    def describe(self, name: str) -> str:
        """Describe one prior in words.

        Parameters
        ----------
        name : {"psi", "g0", "lambda0", "sigma"}
            The parameter.

        Returns
        -------
        str
            The distribution and its arguments. It is "None" for a default that depends on the
            survey; `Posterior.priors` has those filled in.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> from scipy.stats import lognorm
        >>> sw.Priors(sigma=lognorm(0.3, scale=60)).describe("sigma")
        'lognorm(0.3, scale=60)'
        """
        if name == "psi":
            return f"beta({self.psi[0]:g}, {self.psi[1]:g})"
        prior = getattr(self, name)
        if not hasattr(prior, "dist"):
            return str(prior)
        arguments = [*map(str, prior.args), *(f"{k}={v}" for k, v in prior.kwds.items())]
        return f"{prior.dist.name}({', '.join(arguments)})"
