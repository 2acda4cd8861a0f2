"""Detectors that differ, and animals that come back to those at which they were caught."""

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.session import Session, simulated_session
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.occasions import History, simulate_occasions


def baited_session(
    detectors: Detectors,
    detection: Detection,
    occasions: int,
    centres: FloatArray,
    rng: np.random.Generator,
    appeal: FloatArray | float = 1,
    trap_response: float = 1,
) -> Session:
    """Simulate a session with a trap-specific behavioural response (`bk`).

    Each detector's hazard is multiplied by its `appeal`, and also by `trap_response` for the
    animals that it has already detected.
    """
    naive = hazards(detectors, detection, centres) * np.reshape(appeal, (-1, 1))
    returning = trap_response * naive
    h: FloatArray = naive.copy()

    def hazard(_: IntArray, history: History) -> FloatArray:
        np.copyto(h, returning, where=history.Bk)  # Once changed, a hazard stays so.
        return h

    rows, _ = simulate_occasions(detectors, occasions, History(*naive.shape), rng, hazard)
    return simulated_session(detectors, occasions, rows)
