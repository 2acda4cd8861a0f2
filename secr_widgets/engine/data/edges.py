"""Searched shapes as straight edges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.data.regions import outlines


@dataclass(frozen=True)
class Edges:
    """Every straight piece of some shapes. A polygon's inside lies to the left of each."""

    start: FloatArray
    direction: FloatArray
    length: FloatArray
    owner: IntArray
    shapes: int
    planar: bool

    @classmethod
    def of(cls, shapes: Sequence[BaseGeometry], planar: bool) -> "Edges":
        """The edges of searched areas or transects."""
        pieces = [
            np.column_stack([line[:-1], line[1:], np.full(len(line) - 1, index)])
            for index, shape in enumerate(shapes)
            for line in outlines(shapely.orient_polygons(shape))
        ]
        table = np.vstack(pieces)
        table = table[(table[:, :2] != table[:, 2:4]).any(axis=1)]
        step = table[:, 2:4] - table[:, :2]
        length = np.hypot(step[:, 0], step[:, 1])
        owner = table[:, 4].astype(np.intp)
        return cls(table[:, :2], step / length[:, None], length, owner, len(shapes), planar)

    def seen_from(self, centres: FloatArray, reach: float) -> tuple[IntArray, IntArray, FloatArray]:
        """The pairs of edge and centre that are within `reach` metres, and how they lie.

        The last is (3, pairs): p, the distance from the centre to the edge's line, positive on the
        inside; and the edge's two ends, measured along that line from its nearest point.
        """
        middle = self.start + self.direction * self.length[:, None] / 2
        gap = np.maximum(centres.min(axis=0) - middle, middle - centres.max(axis=0)).max(axis=1)
        near = np.flatnonzero(gap <= reach + self.length / 2)
        dx, dy = (np.subtract.outer(self.start[near, i], centres[:, i]) for i in (0, 1))
        ux, uy = self.direction[near].T[:, :, None]
        p, first = dx * uy - dy * ux, dx * ux + dy * uy
        last = first + self.length[near, None]
        edge, centre = np.nonzero(p**2 + np.clip(0, first, last) ** 2 <= reach**2)
        return near[edge], centre, np.array([v[edge, centre] for v in (p, first, last)])
