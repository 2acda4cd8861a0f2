"""Least-cost distances as a function of the coefficients of resistance (equations 18 and 19)."""

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.detection.distance import detector_paths

EXTREME = 200
"""Log resistance is kept within this of zero, so that the optimiser cannot make it overflow."""


def resistance_from(log: FloatArray) -> FloatArray:
    """Convert log resistance to resistance, which stays finite and above zero."""
    return np.asarray(np.exp(np.clip(np.nan_to_num(log), -EXTREME, EXTREME)))


class PathDistances:
    """The distances from some detectors to the cells of a mask. Call it with the coefficients.

    `covariates` is the design matrix of log resistance, as (cells, coefficients).
    """

    def __init__(self, detectors: Detectors, mask: Mask, covariates: FloatArray) -> None:
        self._paths, self._covariates = detector_paths(detectors, mask), covariates
        self._recent: dict[bytes, tuple[FloatArray, FloatArray]] = {}
        self.reached = self._paths.reached()
        """(detectors, cells): whether any path joins the two."""

    def __call__(self, coefficients: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return d, and the derivatives of log d. This is slow, so recent results are kept."""
        key, recent = coefficients.tobytes(), self._recent
        if key not in recent:
            resistance = resistance_from(self._covariates @ coefficients)
            recent[key] = self._paths.costs_and_slopes(resistance, self._covariates)
        self._recent = dict(list(recent.items())[-2:]) | {key: recent[key]}
        return recent[key]

    def require_connected(self, session: Session) -> None:
        """Raise if an animal was detected in two parts of the mask that no path joins."""
        part = self.reached.argmax(axis=1)[session.detector]  # the first cell of its part
        pairs = np.unique(np.column_stack([session.animal, part]), axis=0)
        if len(split := np.flatnonzero(np.bincount(pairs[:, 0], minlength=1) > 1)):
            raise InputError(
                f"Animal {listed([session.animals[i] for i in split], 6)} of session "
                f"{session.name!r} was detected in parts of the mask that no path joins, which "
                "the model says is impossible. Check those records. If animals can cross the gap, "
                "put it on the mask, several cells wide, and let a covariate give it a higher "
                "resistance."
            )
