"""The dates behind a session's occasions, where it was read from camera tables."""

from dataclasses import dataclass

import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Calendar:
    """Occasion 1 began at `start`, by the stations' clock, and each is `days` long.

    The arrays have one row per event: a detector's index, then times in days from `start`. A spell
    of work has two times. `left_out` are the pictures taken when the camera was said to be off.
    """

    start: pd.Timestamp
    days: float
    spells: FloatArray
    detections: FloatArray
    left_out: FloatArray
