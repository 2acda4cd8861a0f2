"""The simulator's square world: a study area for the detectors, inside a buffer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from secr_widgets.engine.common.arrays import Bounds, FloatArray
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask, cell_centres

RANDOM_DETECTORS = 16


@dataclass(frozen=True)
class Arena:
    """A square `side` metres wide about `centre`, summed over in `cells` by `cells` squares."""

    centre: tuple[float, float] = (1000, 1000)
    side: float = 2000
    buffer: float = 400
    cells: int = 60

    @classmethod
    def around(cls, detectors: Detectors, sigma: float) -> "Arena":
        """An arena whose study area holds `detectors`, with a buffer of 4 `sigma` metres."""
        west, south, east, north = detectors.bounds
        side = max(east - west, north - south) + sigma + 2 * 4 * sigma
        cells = int(np.clip(np.ceil(side / sigma), cls.cells, 200))
        return cls(((west + east) / 2, (south + north) / 2), side, 4 * sigma, cells)

    @property
    def bounds(self) -> Bounds:
        """The walls."""
        return self._square(self.side)

    @property
    def study_area(self) -> Bounds:
        """The inner square, where detectors may stand."""
        return self._square(self.side - 2 * self.buffer)

    @cached_property
    def mask(self) -> Mask:
        """The cells over which the effective sampling area is summed. The walls are real."""
        spacing = self.side / self.cells
        return Mask(cell_centres(self.bounds, spacing), spacing).clip(shapely.box(*self.bounds))

    def in_study_area(self, x: float, y: float) -> bool:
        """Whether a detector may stand here."""
        west, south, east, north = self.study_area
        return west <= x <= east and south <= y <= north

    def grid_sites(self, size: int) -> FloatArray:
        """The centres of the study area's `size` by `size` squares."""
        return cell_centres(self.study_area, (self.side - 2 * self.buffer) / size)

    def random_sites(self, rng: np.random.Generator) -> FloatArray:
        """Independent, uniform places in the study area."""
        return rng.uniform(self.study_area[:2], self.study_area[2:], (RANDOM_DETECTORS, 2))

    def _square(self, side: float) -> Bounds:
        x, y = self.centre
        return x - side / 2, y - side / 2, x + side / 2, y + side / 2
