"""Laying out a season's traps by hand, with undo."""

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.design.season.island import SIDE
from secr_widgets.design.season.rules import Season
from secr_widgets.engine.common.arrays import FloatArray, distances
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import cell_centres

NEAREST = 10
"""A new trap is not added within this many metres of another."""


class Traps:
    """Edits to the plan of a `season`. One that is refused alters nothing."""

    def __init__(self, season: Season) -> None:
        self._season = season
        self._history: list[FloatArray] = []
        self._held: int | None = None

    @property
    def xy(self) -> FloatArray:
        """Where the traps are."""
        return self._season.detectors.xy

    def place(self, xy: ArrayLike) -> None:
        """Replace all the traps."""
        before = self.xy
        self._season.plan(xy, self._season.occasions)
        self._history.append(before)
        self._held = None

    def add(self, xy: FloatArray) -> None:
        """Add traps, except where there is one already."""
        free = distances(xy, self.xy).min(axis=1, initial=np.inf) >= NEAREST
        if free.any():
            self.place(np.vstack([self.xy, xy[free]]))

    def remove(self, index: int) -> None:
        """Take one trap away."""
        self.place(np.delete(self.xy, index, axis=0))

    def move(self, index: int, x: float, y: float) -> None:
        """Move one trap. All the steps of a drag are undone together."""
        again = self._held == index
        self.place(self._season.detectors.moved(index, x, y).xy)
        if again:
            self._history.pop()
        self._held = index

    def undo(self) -> None:
        """Take back the latest change, if there is one."""
        if self._history:
            self._season.plan(self._history[-1], self._season.occasions)
            self._history.pop()
            self._held = None

    def square(
        self, across: int, spacing: float, middle: tuple[float, float] = (SIDE / 2, SIDE / 2)
    ) -> FloatArray:
        """The points on land of a square grid round `middle`."""
        xy = grid(across, across, spacing).xy
        return self._on_land(xy - xy.mean(axis=0) + middle)

    def everywhere(self, spacing: float) -> FloatArray:
        """The points on land of a grid over the whole map."""
        return self._on_land(cell_centres((0, 0, SIDE, SIDE), spacing))

    def _on_land(self, xy: FloatArray) -> FloatArray:
        return xy[self._season.mask.contains(xy)]
