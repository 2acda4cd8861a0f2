"""A step in detection after an animal's first capture.

Each detector is counted twice: as a naive animal finds it, and then as a caught one does.
"""

from collections.abc import Sequence

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.inference.likelihood.hazards import Jets


def with_response(jets: Jets, stepping: Sequence[int]) -> Jets:
    """Jets with a row for each state. Links end with a step for each parameter in `stepping`."""
    columns = 1 + np.array(stepping)

    def both(links: FloatArray) -> tuple[FloatArray, FloatArray]:
        naive, steps = np.split(links, [-len(stepping)])
        caught = naive.copy()
        caught[list(stepping)] += steps
        log_h, h = (_stacked(a, b, columns) for a, b in zip(jets(naive), jets(caught), strict=True))
        return log_h, h

    return both


def _stacked(naive: FloatArray, caught: FloatArray, columns: np.ndarray) -> FloatArray:
    rows, width, cells = naive.shape
    jet = np.empty((2 * rows, width + len(columns), cells))
    jet[:rows, :width], jet[:rows, width:] = naive, 0
    jet[rows:, :width], jet[rows:, width:] = caught, caught[:, columns]
    return jet
