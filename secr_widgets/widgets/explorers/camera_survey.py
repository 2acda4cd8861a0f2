"""The true values that several explorers share, and one camera survey simulated from them."""

import numpy as np

from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.simulate import simulate_survey

CAMERAS = grid(6, 6, 40, "proximity")
MASK = make_mask(CAMERAS, 150, spacing=10, shape="rectangle")
G0, SIGMA, DENSITY, OCCASIONS = 0.2, 25, 8, 5
"""The true values."""
TRUE_DETECTION = Detection("HN", g0=G0, sigma=SIGMA)
SIGMAS = np.arange(10, 45.5, 0.5)
"""The values of σ that can be tried, in metres. The mask is wide and fine enough for them all."""


def half_normal(sigma: float) -> Detection:
    """The detection function with the true g0 and this σ."""
    return Detection("HN", g0=G0, sigma=sigma)


def camera_survey(seed: int = 1) -> Survey:
    """Five nights with 36 cameras."""
    return simulate_survey(CAMERAS, TRUE_DETECTION, OCCASIONS, density=DENSITY, seed=seed)


def by_name(survey: Survey) -> IntArray:
    """The animals' indices from A onwards, which is an order that owes nothing to their captures.

    A session lists its animals by first detection, and so starts with the easiest to detect.
    """
    names = survey.session().animals
    return np.lexsort((names, [len(name) for name in names]))
