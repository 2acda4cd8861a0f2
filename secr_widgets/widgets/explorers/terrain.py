"""Paint ridges and water, and watch a home range bend round them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import ipywidgets
import numpy as np
import shapely
from contourpy import contour_generator
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import BoolArray, FloatArray, distances
from secr_widgets.engine.common.validation import choice, points
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.detection.paths import Paths
from secr_widgets.plots.style import CAPTURE, DETECTOR, INK, MODEL, RAMPS, TRUTH, WATER
from secr_widgets.widgets.base import labelled, row
from secr_widgets.widgets.canvas import Canvas, Gesture, handle, markers, paths, texts
from secr_widgets.widgets.chart import Chart, curve
from secr_widgets.widgets.explorers.base import Explorer

SIDE, CELL, BRUSH = 5000, 100, 160
"""The width of the map and of a cell, and the radius of the brush, in metres."""
COUNT = SIDE // CELL
CELLS = CELL * (np.indices((COUNT, COUNT))[::-1].reshape(2, -1).T + 0.5)
"""The middle of each cell, row by row from the south."""
ANIMAL = Detection(g0=0.3, sigma=700)
CENTRE, CAMERA = (2250, 2050), (2250, 2950)
FARTHEST = 4000
"""The end of the chart's axis."""
ROCK = "#9a6b3f"
BRUSHES = ("Ridge", "Water", "Eraser")
Shape = Callable[[FloatArray, FloatArray], BoolArray]
PRESETS: dict[str, dict[str, Shape]] = {
    "Open ground": {},
    "Fjord": {"Water": lambda x, y: (abs(y - 2500) < 200 + (3100 - x) / 12) & (x < 3100)},
    "Valley": {
        "Ridge": lambda x, y: abs(abs(x - 2250 - 250 * np.sin((y - 2050) / 500)) - 800) < 400
    },
    "Mountain pass": {"Ridge": lambda x, y: (abs(y - 2500) < 200) & (abs(x - 2900) > 200)},
}


class Terrain(Explorer):
    """One animal's home range, on ground that you paint with ridges and water.

    The animal has g0 = 0.3 and σ = 700 m. A metre of level ground costs 1, a metre of ridge costs
    its resistance, and water cannot be crossed. The solid outline holds the places that cost less
    than 2.45σ to reach, and the dashed circle holds those within 2.45σ in a straight line. Drag
    the activity centre or the camera to move it, and drag anywhere else to paint.

    Parameters
    ----------
    preset : {"Open ground", "Fjord", "Valley", "Mountain pass"}, default "Open ground"
        The terrain to start with.
    resistance : float, default 4
        The cost of one metre of ridge, from 1 to 10.

    Attributes
    ----------
    distance : float
        The straight-line distance from the activity centre to the camera, in metres.
    cost : float
        The cost of the least-cost path between them. It is infinite if there is no path.
    range_area : float
        The area inside the solid outline, in hectares.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Terrain("Mountain pass", resistance=2)
    >>> round(explorer.distance), round(explorer.cost)
    (900, 1271)
    """

    def __init__(self, preset: str = "Open ground", *, resistance: float = 4) -> None:
        super().__init__()
        self.controls["brush"] = labelled(ipywidgets.RadioButtons, "Brush", options=BRUSHES)
        self._add_slider("resistance", "Resistance of ridge", resistance, 1, 10, 0.5)
        self._lay_out(choice("preset", preset, PRESETS))
        self._tip = np.zeros(2)
        self._map, self._curve = Canvas(), Chart(400, 175)
        self._map.frame(
            (0, 0, SIDE, SIDE),
            "Map of one animal's home range, with the least-cost path to a camera.",
            hint="Drag the centre or the camera. Drag anywhere else to paint.",
            brush=True,
        )
        self._listen(self._map, self._touched)
        buttons = [self._button(name, self._chooser(name)) for name in PRESETS]
        controls = row(*buttons), *self.controls.values()
        self._start(self._beside(self._map, *controls, row(self._curve), self._facts))

    def paint(self, brush: str, stroke: ArrayLike) -> None:
        """Paint a line that is about 300 m wide.

        Parameters
        ----------
        brush : {"Ridge", "Water", "Eraser"}
            What to paint. Water leaves the cells of the activity centre and the camera dry.
        stroke : array_like of shape (points, 2)
            The corners of the line, in metres. The map runs from 0 to 5,000 m in both directions.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Terrain()
        >>> explorer.paint("Water", [(0, 2500), (5000, 2500)])
        >>> explorer.cost
        inf
        """
        brush, xy = choice("brush", brush, BRUSHES), points("stroke", stroke)
        line = shapely.LineString([*xy[:1], *xy]).buffer(BRUSH)
        under = np.array(shapely.contains_xy(line, *CELLS.T))
        if brush == "Water":
            under[[_cell(xy) for xy in self._places.values()]] = False
        with self._change():
            self._ground[under] = BRUSHES.index(brush)

    def move(self, marker: str, to: ArrayLike) -> None:
        """Move the activity centre or the camera to the middle of the nearest cell of land.

        Parameters
        ----------
        marker : {"Centre", "Camera"}
            Which one to move.
        to : array_like of shape (2,)
            Its new x and y, in metres.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Terrain("Fjord")
        >>> explorer.move("Camera", (1250, 2050))
        >>> round(explorer.cost)
        1000
        """
        marker, xy = choice("marker", marker, self._places), points("to", np.atleast_2d(to))
        with self._change():
            land = CELLS[~self._painted("Water")]
            self._places[marker] = land[distances(xy[:1], land).argmin()]

    def _painted(self, brush: str) -> BoolArray:
        return np.asarray(self._ground == BRUSHES.index(brush))

    def _lay_out(self, preset: str) -> None:
        self._ground = np.full(len(CELLS), BRUSHES.index("Eraser"))
        for brush, shape in PRESETS[preset].items():
            self._ground[shape(*CELLS.T)] = BRUSHES.index(brush)
        self._places = {"Centre": np.array(CENTRE, float), "Camera": np.array(CAMERA, float)}

    def _chooser(self, preset: str) -> Callable[[], None]:
        def choose() -> None:
            with self._change():
                self._lay_out(preset)

        return choose

    def _touched(self, gesture: Gesture) -> None:
        at, marker = np.array([gesture.x, gesture.y]), (gesture.layer or "").lstrip("_")
        if marker in self._places:
            if gesture.drag:
                self.move(marker, self._last_land(self._places[marker], at))
            return
        # A busy kernel hears only some points of a stroke, so each is joined to the one before.
        start, self._tip = self._tip if gesture.drag else at, at
        self.paint(self.controls["brush"].value, [start, at])

    def _last_land(self, start: FloatArray, end: FloatArray) -> FloatArray:
        """The dry point of a line that is nearest its end, so that a drag stops at the shore."""
        line, water = (
            np.linspace(np.clip(end, 0, SIDE - 1), start, SIDE // 10),
            self._painted("Water"),
        )
        return np.asarray(next(xy for xy in line if not water[_cell(xy)]))

    def _refresh(self) -> None:
        dry, (centre, camera) = ~self._painted("Water"), self._places.values()
        resistance = np.where(self._painted("Ridge"), self.controls["resistance"].value, 1.0)[dry]
        from_centre = Paths(Mask(CELLS[dry], CELL), centre[None], ["Centre"])
        costs = np.full(len(CELLS), np.inf)
        costs[dry] = from_centre.costs(resistance)[0]
        route = CELLS[dry][from_centre.route(resistance, int(dry[: _cell(camera)].sum()))]
        self.distance, self.cost = float(np.hypot(*(camera - centre))), float(costs[_cell(camera)])
        radius = ANIMAL.range_radius
        self.range_area = float((costs < radius).sum() * CELL**2 / 10_000)

        use = _probability(costs).reshape(COUNT, COUNT) / _probability(0)
        self._map.paint((0, 0, SIDE, SIDE), use, "Use of space", RAMPS["detection"])
        circle = shapely.get_coordinates(shapely.Point(centre).buffer(radius))
        ridges, shores = (
            _outlines(np.where(self._painted(each), 1.0, -1.0)) for each in BRUSHES[:2]
        )
        home = _outlines(np.clip((radius - costs) / (4 * CELL), -0.5, 0.5))
        self._map.layers = [
            paths("Ridge", ridges, ROCK, closed=True, filled=0.4),
            paths("Water", shores, WATER, water=True),
            paths("Range in straight lines", [circle], "ink", dashed=True),
            paths("Range along paths", home, CAPTURE, width=2.5),
            paths("Least-cost path", [[centre, *route]], MODEL, width=3),
            handle("Camera", camera, DETECTOR, "camera", 7),
            handle("Centre", centre, TRUTH, "centre", 7),
        ]
        self._show_detection(stranded=bool(np.isfinite(costs).sum() == 1))

    def _show_detection(self, *, stranded: bool) -> None:
        straight, along = _probability([self.distance, self.cost])
        cost = f"{self.cost:,.0f}" if np.isfinite(self.cost) else "no path"
        d = np.linspace(0, FARTHEST, 81)
        self._curve.axes(
            ("Distance d (m), or cost", (0, FARTHEST)),
            ("g(d)", (0, 0.35)),
            f"Detection probability: {straight:.3f} in a straight line, {along:.3f} by the path.",
            title=f"Detection probability at the camera (σ = {ANIMAL.sigma:.0f} m)",
        )
        layers = [curve("_g(d)", d, _probability(d), INK)]
        if self.distance <= FARTHEST:
            at = self.distance, straight
            layers.append(markers("_Straight", at, "ring", "ink", size=7, labels=["Straight"]))
        if self.cost <= FARTHEST:
            # The point is often on the axis, so its name goes above it.
            above = min(self.cost + 200, FARTHEST - 150), along + 0.035
            layers.append(markers("_Path", (self.cost, along), "dot", MODEL, size=5))
            layers.append(texts(above, ["Path"], size=10))
        self._curve.layers = layers
        circle = np.pi * ANIMAL.range_radius**2 / 1e6
        note = "Water surrounds the centre" if stranded else f"The circle is {circle:.1f} km²"
        self._show_facts(
            ("Straight line", f"{self.distance:,.0f} m", f"g(d) = {straight:.3f}"),
            ("Cost of the path", cost, f"g(d) = {along:.3f}"),
            ("Home range", f"{self.range_area / 100:.1f} km²", note),
            spacing="tight",
        )


def _cell(xy: FloatArray) -> int:
    return int(xy[1] // CELL * COUNT + xy[0] // CELL)


def _probability(d: ArrayLike) -> FloatArray:
    return np.asarray(ANIMAL.probability(np.minimum(d, 100 * SIDE)))


def _outlines(values: FloatArray) -> list[Any]:
    """Rings round the cells whose value is above zero. They close just outside the map."""
    picture = np.pad(np.pad(values.reshape(COUNT, COUNT), 1, "edge"), 1, constant_values=-1)
    axis = CELL * (np.arange(COUNT + 4) - 1.5)
    return list(contour_generator(axis, axis, picture, line_type="Separate").lines(0))
