"""Detectors that differ, and animals that come back to those at which they were caught."""

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.session import Session, simulated_session
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.sampling import draw_detections


def baited_session(
    detectors: Detectors,
    detection: Detection,
    occasions: int,
    centres: FloatArray,
    rng: np.random.Generator,
    appeal: FloatArray | float = 1,
    trap_response: float = 1,
) -> Session:
    """Each detector's hazard is multiplied by its `appeal`, and by `trap_response` (bk)."""
    naive = hazards(detectors, detection, centres) * np.reshape(appeal, (-1, 1))
    hazard, found = naive.copy(), []
    for occasion, effort in enumerate(detectors.effort(occasions).T):
        rows = draw_detections(hazard, effort[:, None], detectors.detector, rng)
        met = rows[:, 2], rows[:, 0]
        hazard[met] = trap_response * naive[met]
        found.append(rows + np.array([0, occasion, 0]))
    return simulated_session(detectors, occasions, np.vstack(found))
