"""Laying out a season's traps by hand, with undo."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from secr_widgets.design.season.island import SIDE
from secr_widgets.design.season.rules import Season
from secr_widgets.engine.common.arrays import FloatArray, distances
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import cell_centres
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.season.scene import TRAP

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

    def touch(self, gesture: Gesture, block: tuple[int, float] | None) -> None:
        """Move or remove the trap that was touched; or add one, or a `block`: (across, spacing)."""
        index, at = gesture.index, self.ashore(gesture.x, gesture.y)
        if gesture.layer == TRAP and index is not None:
            if gesture.drag and index < len(self.xy):
                self.move(index, *at)
            elif gesture.on(self.xy, SIDE):
                self.remove(index)
        elif block is None:
            self.add(np.array([at]))
        elif len(xy := self.square(*block, at)):
            self.add(xy)
        else:
            raise InputError("That grid would be all in the water: click on land.")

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

    def ashore(self, x: float, y: float) -> tuple[float, float]:
        """The point; or, on the strip of beach that no cell of habitat covers, the nearest cell."""
        season, xy = self._season, np.array([[x, y]])
        if shapely.contains_xy(season.land, x, y) and not season.mask.contains(xy)[0]:
            x, y = season.mask.xy[distances(xy, season.mask.xy).argmin()].tolist()
        return x, y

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
