"""A map of where one centre can be, boiled down to a place and an area."""

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.mask import Mask


def posterior_summary(mask: Mask, posterior: FloatArray) -> tuple[FloatArray, float]:
    """The mean position, and the hectares of the smallest region that holds 95% of the chance."""
    cells = np.searchsorted(np.cumsum(np.sort(posterior)[::-1]), 0.95) + 1
    return posterior @ mask.xy, float(cells * mask.cell_area)
