"""The effective sampling area is every cell, counted in proportion to p(x)."""

import numpy as np

from secr_widgets.engine.common.arrays import HA_PER_KM2, M2_PER_HA
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import Mask, cell_centres
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots.style import ESTIMATE, MUTED, RAMPS
from secr_widgets.widgets.base import column, row
from secr_widgets.widgets.canvas import Canvas, corners, detector_markers, handle, paths, texts
from secr_widgets.widgets.explorers.base import Explorer

SIDE, CELL = 2000, 100
ACROSS = SIDE // CELL


class Esa(Explorer):
    """Add up the effective sampling area (ESA) of a grid of detectors, one cell at a time.

    The first map shows 16 detectors, 300 m apart, in a square 2 km wide that is cut into 400 cells
    of 1 ha. Each cell is shaded by p(x), the probability that an animal centred there is detected
    at least once, with g0 = 0.2 and σ = 150 m. A cell adds its area multiplied by p(x) to the ESA.

    Drag the Sweep line across the map, or press "Add them up", to count the cells column by column
    from the west. The second map shows the total so far as a solid square, at the same scale.

    Parameters
    ----------
    occasions : int, default 10
        The number of occasions, from 1 to 40. More occasions raise p(x), and so enlarge the ESA.

    Attributes
    ----------
    controls : dict
        The slider "occasions", and "cells", which is the number of cells counted so far. Set the
        `value` of a control to move it from Python.
    esa : float
        The total so far, in hectares.
    detectors : Detectors
        The grid of detectors.
    detection : Detection
        The half-normal detection function.
    mask : Mask
        The cells.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Esa(occasions=10)
    >>> explorer.controls["cells"].value = 400  # Count them all.
    >>> round(explorer.esa)
    183
    """

    def __init__(self, *, occasions: int = 10) -> None:
        super().__init__()
        self.detectors = grid(4, 4, 300, "proximity", origin=(550, 550))
        self.detection = Detection("HN", g0=0.2, sigma=150)
        self.mask = Mask(cell_centres((0, 0, SIDE, SIDE), CELL), CELL)
        column_of, row_of = (self.mask.xy // CELL).T
        self._turn = column_of * ACROSS + row_of
        self._add_integer("occasions", "Occasions (S)", occasions, 1, 40)
        self._add_integer("cells", "Cells counted", 0, 0, len(self.mask))
        self._map, self._pile = Canvas(400), Canvas(400)
        self._map.frame(
            (0, 0, SIDE, SIDE),
            "Map of cells, shaded by the probability of detection.",
            "km",
            "Drag the Sweep line across.",
        )
        self._listen(self._map, lambda gesture: self._set(cells=round(gesture.x / CELL) * ACROSS))
        play = self._player(self._map, "Add them up", 40, self._next)
        self._start(
            row(play, column(self.controls["occasions"])), self._facts, row(self._map, self._pile)
        )

    def _next(self) -> bool:
        counted = self.controls["cells"].value % len(self.mask)
        self._set(cells=counted + 2)
        return bool(counted + 2 < len(self.mask))

    def _refresh(self) -> None:
        occasions, cells = self._values()
        p = detection_probability(self.detectors, self.detection, self.mask, occasions)
        counted = self._turn < cells
        self.esa = float(p[counted].sum() * self.mask.cell_area)
        lines = np.arange(0, SIDE + 1, CELL)
        mesh = [[(at, 0), (at, SIDE)] for at in lines] + [[(0, at), (SIDE, at)] for at in lines]
        squares, sweep = paths("_Cells", mesh, "#8884", width=0.6), cells // ACROSS * CELL
        whole = not counted.any()  # A counted cell is blank, and would read as 0.
        self._map.shade(self.mask, p * ~counted, "p(x), 0 to 1", readable=whole, crisp=True)
        self._map.layers = [
            squares,
            detector_markers("Detector", self.detectors),
            paths("_Line", [[(sweep, 0), (sweep, SIDE)]], ESTIMATE, width=2.5),
            handle("Sweep", (np.clip(sweep, 45, SIDE - 45), 0.9 * SIDE), ESTIMATE),
        ]
        side, km2 = np.sqrt(self.esa * M2_PER_HA), self.esa / HA_PER_KM2
        box = ((SIDE - side) / 2,) * 2 + ((SIDE + side) / 2,) * 2
        self._pile.frame(
            (0, 0, SIDE, SIDE), f"A solid square of {km2:.2f} km², at the same scale.", "km"
        )
        self._pile.paint(
            box, np.ones((1, 1)), "The same amount of ground, with p = 1", RAMPS["detection"]
        )
        self._pile.layers = [
            squares,
            paths(
                "The grid's own area",
                [corners(self.detectors.bounds)],
                MUTED,
                closed=True,
                dashed=True,
                width=2,
            ),
            texts((SIDE / 2, 0.94 * SIDE), [f"ESA so far: {km2:.2f} km²"], size=15),
        ]
        self._show_facts(
            ("Cells counted", f"{cells} of {len(self.mask)}"),
            ("Their area", f"{cells * self.mask.cell_area / HA_PER_KM2:.2f} km²"),
            ("ESA so far", f"{km2:.2f} km²"),
        )
