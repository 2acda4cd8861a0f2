"""The loop over the occasions of a session, which every simulated survey goes through.

The caller gives the hazards, so nothing here depends on the detection function, or on how the
distance from a detector to an activity centre is measured.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.simulation.sampling import Found, draw_binomial, draw_detections, stacked


class History:
    """What has happened to each animal so far, under the names of the behavioural responses.

    `b` says whether an animal has ever been detected, and `B` whether it was detected on the
    previous occasion. `bk` and `Bk` say the same of each detector, as (detectors, animals).
    """

    def __init__(self, detectors: int, animals: int) -> None:
        self.b, self.B, self.removed = np.zeros((3, animals), dtype=bool)
        self.bk, self.Bk = np.zeros((2, detectors, animals), dtype=bool)

    def record(self, rows: IntArray) -> None:
        """Add one occasion's detections, which are rows of (animal, occasion, detector)."""
        animal, _, detector = rows.T
        self.B[:], self.Bk[:] = False, False
        self.b[animal] = self.B[animal] = True
        self.bk[detector, animal] = self.Bk[detector, animal] = True


Hazard: TypeAlias = Callable[[IntArray, History], FloatArray]
"""Gives the hazard per unit of effort on some occasions, as (detectors, animals)."""
Search: TypeAlias = Callable[[IntArray, History], Found]
"""Draws the cues found on some occasions. Their places take more than the hazard to draw."""


def simulate_occasions(
    detectors: Detectors,
    occasions: int,
    history: History,
    rng: np.random.Generator,
    hazard: Hazard,
    search: Search | None = None,
    *,
    stepwise: bool = True,
    trials: int | str | None = None,
    removal: FloatArray | None = None,
) -> Found:
    """Draw the detections of one session, in order of occasion, and add them to `history`.

    Point detectors use `hazard`, and searched shapes use `search`. If nothing but effort changes
    between occasions, `stepwise=False` draws them all at once, which is quicker. `trials` makes
    counts binomial. `removal` is each occasion's probability that a detected animal is removed.
    """
    effort, found = detectors.effort(occasions), []
    for now in np.arange(occasions).reshape(occasions if stepwise else 1, -1):
        if search and detectors.searched:
            rows, xy = search(now, history)
        else:
            h = hazard(now, history)
            if trials:
                rows = draw_binomial(h, effort[:, now], trials, rng)
            else:
                rows = draw_detections(h, effort[:, now], detectors.detector, rng)
            xy = detectors.xy[rows[:, 2]]
        rows[:, 1] += now[0]
        found.append((rows, xy))
        history.record(rows)
        if removal is not None:
            history.removed[history.B] = rng.random(history.B.sum()) < removal[now[0]]
    rows, xy = stacked(found)
    order = np.argsort(rows[:, 1], kind="stable")
    return rows[order], xy[order]
