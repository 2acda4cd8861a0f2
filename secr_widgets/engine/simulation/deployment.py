"""The record of detectors that come and go during a survey."""

from dataclasses import replace

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import choice
from secr_widgets.engine.data.detectors import Detectors


class Deployment:
    """Every detector of a run, with the occasions from which and until which it stood.

    `current` are those standing now, and `active` their indices among all.
    """

    def __init__(self, detectors: Detectors) -> None:
        self._all = detectors
        self._start = np.zeros(len(detectors))
        self._stop = np.full(len(detectors), np.inf)
        self._refresh()

    @property
    def xy(self) -> FloatArray:
        """The positions of them all, in metres."""
        return self._all.xy

    def add(self, x: float, y: float, occasion: int) -> None:
        """Stand a detector, under an ID that no other in this run has."""
        ids = self._all.ids
        name = next(str(n) for n in range(len(ids) + 1, 2 * len(ids) + 2) if str(n) not in ids)
        self._all = replace(self._all, xy=np.vstack([self._all.xy, (x, y)]), ids=(*ids, name))
        self._start = np.append(self._start, occasion)
        self._stop = np.append(self._stop, np.inf)
        self._refresh()

    def remove(self, name: str, occasion: int) -> None:
        """Take a detector away. One that never worked an occasion is forgotten."""
        index = self._all.ids.index(choice("detector", name, self.current.ids))
        self._stop[index] = occasion
        if self._start[index] == occasion:
            # Only detectors as new as this one follow it, so no capture's index changes.
            keep = np.delete(np.arange(len(self._all)), index)
            self._all = self._all.subset(keep)
            self._start, self._stop = self._start[keep], self._stop[keep]
        self._refresh()

    def with_usage(self, occasions: int) -> Detectors:
        """All the detectors, with usage unless every one stood throughout."""
        occasion = np.arange(occasions)
        usage = (self._start[:, None] <= occasion) & (occasion < self._stop[:, None])
        return self._all if usage.all() else replace(self._all, usage=usage.astype(float))

    def _refresh(self) -> None:
        self.active = np.flatnonzero(np.isinf(self._stop))
        self.current = self._all.subset(self.active)
