"""Detection functions: how detection falls with distance from an activity centre."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import Axes, facts_html
from secr_widgets.engine.common.validation import InputError, choice, number, positive

PARAMETERS: dict[str, tuple[str, ...]] = {
    "HN": ("g0", "sigma"),
    "EX": ("g0", "sigma"),
    "HR": ("g0", "sigma", "z"),
    "HHN": ("lambda0", "sigma"),
    "HEX": ("lambda0", "sigma"),
    "HHR": ("lambda0", "sigma", "z"),
    "HAN": ("lambda0", "sigma", "w"),
    "HVP": ("lambda0", "sigma", "z"),
    "HCG": ("lambda0", "sigma", "z"),
}
NAMES = {
    "HN": "half-normal",
    "EX": "negative exponential",
    "HR": "hazard-rate",
    "HHN": "hazard half-normal",
    "HEX": "hazard negative exponential",
    "HHR": "hazard hazard-rate",
    "HAN": "hazard annular normal",
    "HVP": "hazard variable power",
    "HCG": "hazard cumulative gamma",
}
LONGEST_REACH = 20
"""In units of σ."""
ALMOST_CERTAIN = 1 - 1e-15
"""Certain detection has an infinite hazard, so probabilities stop just short of it."""


def to_hazard(probability: FloatArray) -> FloatArray:
    """Convert a probability of detection g to a hazard, h = -log(1 - g)."""
    return -np.log1p(-np.minimum(probability, ALMOST_CERTAIN))


def to_probability(hazard: FloatArray) -> FloatArray:
    """Convert a hazard h to the probability of at least one encounter, g = 1 - exp(-h)."""
    return -np.expm1(-hazard)


def shape(
    detectfn: str, d: FloatArray, sigma: float | FloatArray, extra: float = 0.0
) -> FloatArray:
    """k(d), from 0 to 1. `extra` is the third parameter, z or w, where there is one."""
    with np.errstate(divide="ignore", over="ignore"):
        match detectfn:
            case "HN" | "HHN":
                return np.exp(-(d**2) / (2 * sigma**2))
            case "EX" | "HEX":
                return np.exp(-d / sigma)
            case "HR" | "HHR":
                return -np.expm1(-((d / sigma) ** -extra))
            case "HAN":
                return np.exp(-((d - extra) ** 2) / (2 * sigma**2))
            case "HVP":
                return np.exp(-((d / sigma) ** extra))
            case _:
                return np.asarray(
                    scipy.special.gammaincc(extra, d * extra / sigma), dtype=np.float64
                )


@dataclass(frozen=True)
class Detection:
    """A detection function, which says how detection falls with distance from an activity centre.

    Each function has a shape k(d), which lies between 0 and 1 at a distance of d metres. "HN", "EX"
    and "HR" give the probability that one detector records the animal on one occasion, g(d) = g0
    k(d). The others give the hazard, which is the expected number of encounters on one occasion,
    h(d) = λ0 k(d). Either converts to the other, because g = 1 - exp(-h).

    Parameters
    ----------
    detectfn : str, default "HN"
        The name of the function, as in R's secr. The table under Notes lists them.
    sigma : float
        The spatial scale σ, in metres. A larger σ means that animals are detected from farther
        away.
    g0 : float, optional
        The probability of detection on one occasion at a detector on the activity centre, from 0 to
        1. It is required by "HN", "EX" and "HR", and refused by the others.
    lambda0 : float, optional
        The greatest hazard λ0, per occasion, which the hazard functions require in place of `g0`.
        In a searched area it is the number of cues that would be found if the area held the whole
        home range.
    z : float, optional
        The shape parameter of "HR", "HHR", "HVP" and "HCG". It has no unit.
    w : float, optional
        The radius, in metres, of the ring on which the hazard of "HAN" is greatest.

    Notes
    -----
    =========== ====== ================ ===========================================
    Probability Hazard Name             Shape k(d)
    =========== ====== ================ ===========================================
    HN          HHN    half-normal      exp(-d² / (2σ²))
    EX          HEX    exponential      exp(-d / σ)
    HR          HHR    hazard-rate      1 - exp(-(d / σ)^(-z))
    (none)      HAN    annular normal   exp(-(d - w)² / (2σ²))
    (none)      HVP    variable power   exp(-(d / σ)^z)
    (none)      HCG    cumulative gamma upper tail of a gamma with shape z, mean σ
    =========== ====== ================ ===========================================

    References
    ----------
    .. [1] Efford (2004). Oikos 106: 598–610.
    .. [2] Borchers and Efford (2008). Biometrics 64: 377–385.

    Examples
    --------
    An animal whose centre is σ from a detector is detected about 61% as often as one at the
    detector.

    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HN", g0=0.2, sigma=25)
    >>> detection.probability([0, 25, 50]).round(3)
    array([0.2  , 0.121, 0.027])
    """

    detectfn: str = "HN"
    _: KW_ONLY
    sigma: float
    g0: float | None = None
    lambda0: float | None = None
    z: float | None = None
    w: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "detectfn", choice("detectfn", self.detectfn, PARAMETERS))
        needed = PARAMETERS[self.detectfn]
        for name in ("g0", "lambda0", "sigma", "z", "w"):
            value = getattr(self, name)
            if (value is None) == (name in needed):
                fix = "give" if value is None else "leave out"
                raise InputError(f"{self.detectfn} takes {', '.join(needed)}: {fix} {name}.")
            if name in ("sigma", "z") and value is not None:
                object.__setattr__(self, name, positive(name, value))
            elif value is not None:
                high = 1 if name == "g0" else np.inf
                object.__setattr__(self, name, number(name, value, 0, high))

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters that this function uses, as a dict by name."""
        return {name: getattr(self, name) for name in PARAMETERS[self.detectfn]}

    @property
    def half_normal(self) -> bool:
        """Whether the function is "HN" or "HHN", which have the half-normal shape."""
        return self.detectfn in ("HN", "HHN")

    @property
    def reach(self) -> float:
        """A buffer wide enough for this function, in metres: 4σ for the half-normal.

        It is where k(d) falls to exp(-8), but at most 20σ, since some tails never really end.
        """
        _, *scales = self.parameters.values()
        d = (self.w or 0) + self.sigma * np.linspace(0, LONGEST_REACH, 401)
        beyond = shape(self.detectfn, d, *scales) <= np.exp(-8 + 1e-9)
        return float(d[np.argmax(beyond) if beyond.any() else -1])

    @property
    def range_radius(self) -> float:
        """The radius, in metres, that holds 95% of an animal's activity: 2.45σ for HHN.

        Activity is taken to be in proportion to k(d), and to end at 20σ.
        """
        _, *scales = self.parameters.values()
        d = np.linspace(0, (self.w or 0) + LONGEST_REACH * self.sigma, 2001)
        ring = d * shape(self.detectfn, d, *scales)
        within = np.cumsum(ring) - ring / 2
        return float(np.interp(0.95 * within[-1], within, d))

    def hazard(self, distance: ArrayLike) -> FloatArray:
        """Calculate h(d), the expected number of encounters with one detector on one occasion.

        A function that is written as a probability g is converted by h = -log(1 - g).

        Parameters
        ----------
        distance : float or array_like
            The distance from the activity centre to the detector, in metres.

        Returns
        -------
        numpy.ndarray
            The hazard at each distance.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sw.Detection("HHN", lambda0=2, sigma=25).hazard([0, 25, 50]).round(3)
        array([2.   , 1.213, 0.271])
        """
        intercept, *scales = self.parameters.values()
        return self.as_hazard(
            intercept * shape(self.detectfn, np.asarray(distance, float), *scales)
        )

    def as_hazard(self, curve: FloatArray) -> FloatArray:
        """Convert values of this function's own curve to hazards.

        A hazard function's values are returned unchanged. Probabilities g become -log(1 - g).

        Parameters
        ----------
        curve : numpy.ndarray
            Values of g0 k(d), or of λ0 k(d) for a hazard function.

        Returns
        -------
        numpy.ndarray
            The hazard per occasion for each value.

        Examples
        --------
        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> sw.Detection("HN", g0=0.5, sigma=25).as_hazard(np.array([0.5, 0.1])).round(3)
        array([0.693, 0.105])
        """
        return curve if self.g0 is None else to_hazard(curve)

    def probability(self, distance: ArrayLike) -> FloatArray:
        """Calculate g(d), the probability that one detector records an animal on one occasion.

        This is the probability for a detector that stands alone. Traps compete for an animal, so a
        trap in an array catches it less often. `sw.detection_probability` gives the probability for
        a whole survey.

        Parameters
        ----------
        distance : float or array_like
            The distance from the activity centre to the detector, in metres.

        Returns
        -------
        numpy.ndarray
            The probability at each distance.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sw.Detection("HHN", lambda0=2, sigma=25).probability([0, 25, 50]).round(3)
        array([0.865, 0.703, 0.237])
        """
        return to_probability(self.hazard(distance))

    def plot(
        self, *, hazard: bool = False, max_distance: float | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draw the detection function against distance, as `sw.plots.detection_curve` does.

        Parameters
        ----------
        hazard : bool, default False
            Whether to draw the hazard per occasion in place of the probability of detection.
        max_distance : float, optional
            The end of the distance axis, in metres. The default is 4 `sigma`, plus any `w`.
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> ax = sw.Detection(g0=0.2, sigma=20).plot()
        >>> float(ax.get_xlim()[1])
        80.0
        """
        from secr_widgets.plots.curves import detection_curve

        return detection_curve(self, hazard=hazard, max_distance=max_distance, ax=ax)

    def _repr_html_(self) -> str:
        facts = [
            (name, f"{value:.4g}{' m' if name in ('sigma', 'w') else ''}")
            for name, value in self.parameters.items()
        ]
        return facts_html(f"Detection function {self.detectfn} ({NAMES[self.detectfn]})", facts)
