"""Finding the detector of a capture that is given by its x and y."""

import numpy as np
import scipy
import shapely

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.shapes import find_shapes
from secr_widgets.io.records.detections import Detections
from secr_widgets.io.records.effort import Effort

ROUNDING = 0.01
"""How far rounding alone may put a capture from its detector or shape, in metres."""


class Locator:
    """Places the detections of one session after another, and remembers how far it moved them."""

    def __init__(self, found: Detections) -> None:
        self._found, self._reach = found, max(found.options.tolerance, ROUNDING)
        self._lenient = found.options.unknown_detectors == "drop"
        table = found.table
        self._xy = np.array(table[["x", "y"]] if "x" in table else np.zeros((0, 2)), dtype=float)
        self._moved = np.zeros(len(self._xy))
        self._onto = "to a detector"

    def locate(self, rows: IntArray, effort: Effort, named: IntArray | None) -> IntArray:
        """The detector of these rows of the table, which may also have been `named`."""
        if not effort.detectors.searched:
            return self._at_points(rows, effort.detectors) if named is None else named
        if named is not None and (named < 0).any():
            named[named >= 0] = self.locate(rows[named >= 0], effort, named[named >= 0])
            return named
        return self._on_shapes(rows, effort, named) if len(rows) else rows

    def finish(self) -> dict[str, FloatArray]:
        """Warn of the detections that were moved, and give the x and y of all."""
        if not len(self._xy):
            return {}
        self._found.sheet.warn(
            self._found.table.index[self._moved > ROUNDING],
            f"the detection was moved {self._onto}, by at most {self._moved.max():.2f} m.",
            Harm.SLIGHT,
        )
        return {"x": self._xy[:, 0], "y": self._xy[:, 1]}

    def _refuse(self, row: int, problem: str) -> None:
        raise self._found.sheet.error(self._found.table.index[[row]], problem)

    def _at_points(self, rows: IntArray, detectors: Detectors) -> IntArray:
        tree = scipy.spatial.KDTree(detectors.xy)
        gaps, nearest = map(np.asarray, tree.query(self._xy[rows], 2))
        far = gaps[:, 0] > self._reach
        for at in () if self._lenient else np.flatnonzero(far):
            self._refuse(
                rows[at],
                "there is no detector at this x and y. The nearest is "
                f"{detectors.ids[nearest[at, 0]]!r}, {gaps[at, 0]:,.1f} m away.",
            )
        for at in np.flatnonzero(~far & (gaps[:, 0] == gaps[:, 1])):
            one, other = (detectors.ids[k] for k in nearest[at])
            self._refuse(
                rows[at], f"this x and y fit both {one!r} and {other!r}: give detector IDs instead."
            )
        self._moved[rows] = np.where(far, 0, gaps[:, 0])
        return np.where(far, -1, nearest[:, 0])

    def _on_shapes(self, rows: IntArray, effort: Effort, named: IntArray | None) -> IntArray:
        detectors, xy = effort.detectors, self._xy[rows]
        occasion = np.searchsorted(effort.edges, self._found.table["time"].to_numpy()[rows]) - 1
        reach = ROUNDING if detectors.planar else self._reach
        index = _nearest_shapes(detectors, xy, occasion, reach) if named is None else named
        gap, nearest = _gaps(detectors, index, xy)
        far = gap > reach
        for at in () if self._lenient else np.flatnonzero(far):
            shape, away = repr(detectors.ids[index[at]]), f"{gap[at]:,.2f} m"
            if not detectors.planar:
                problem = (
                    f"the detection is {away} off transect {shape}"
                    f"{', the nearest' * (named is None)}. Correct its x and y, or raise "
                    f"tolerance= from {self._found.options.tolerance:g} m to move it onto the "
                    "line."
                )
            elif named is None:
                problem = (
                    f"the detection is outside every polygon. The nearest is {shape}, at {away}."
                )
            else:
                problem = f"the detection is outside polygon {shape}, by {away}."
            problem += " Correct it, or the outline." * detectors.planar
            count = f" In all, {far.sum():,} rows are out of place." * bool(far.sum() > 1)
            self._refuse(rows[at], problem + count)
        self._moved[rows], self._onto = np.where(far, 0, gap), "onto its transect"
        self._xy[rows] = np.where(gap[:, None] > 1e-8, nearest, xy)
        return np.where(far, -1, index)


def _nearest_shapes(
    detectors: Detectors, xy: FloatArray, occasion: IntArray, reach: float
) -> IntArray:
    """The nearest shape to each point, unless it was not searched and another in reach was."""
    index = find_shapes(detectors, xy, occasion)[0]
    if (usage := detectors.usage) is not None:
        off = usage[index, occasion] == 0
        for time in np.unique(occasion[off]):
            rows, working = np.flatnonzero(off & (occasion == time)), np.flatnonzero(usage[:, time])
            if len(working):
                other, gap, _ = find_shapes(detectors.subset(working), xy[rows], occasion[rows])
                index[rows] = np.where(gap <= reach, working[other], index[rows])
    return index


def _gaps(detectors: Detectors, index: IntArray, xy: FloatArray) -> tuple[FloatArray, FloatArray]:
    """How far each point is from its own shape, and the nearest point of that shape."""
    shapes = np.array(detectors.shapes, dtype=object)[index]
    links = shapely.shortest_line(shapes, shapely.points(xy))
    return shapely.length(links), shapely.get_coordinates(links)[::2]
