"""The distance from a detector to an activity centre, on which every detection function acts.

It is measured in a straight line, unless there is a `Landscape`. It is then the cost of the
cheapest path, and nothing else in the model changes.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray, distances
from secr_widgets.engine.common.validation import InputError, choice, instance, points
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.detection.paths import Paths

DISTANCES = ("euclidean", "path")


@dataclass(frozen=True, eq=False)
class Landscape:
    """A habitat mask, and the `resistance` of each cell: the cost of travelling one metre there."""

    mask: Mask
    resistance: FloatArray
    _costs: dict[Detectors, FloatArray] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, mask: Mask, resistance: ArrayLike | str | None) -> Landscape:
        """Check the resistance that a user gave."""
        instance("mask", mask, Mask)
        given = mask.covariate(resistance) if isinstance(resistance, str) else resistance
        try:
            values = np.broadcast_to(np.asarray(1 if given is None else given, float), len(mask))
        except (TypeError, ValueError):
            raise InputError(
                f"resistance must be one number, or one for each of the {len(mask):,} mask cells."
            ) from None
        if bad := np.count_nonzero(~(np.isfinite(values) & (values > 0))):
            raise InputError(
                f"Resistance must be a finite number above 0, but in {bad:,} cells it is not. It "
                "is 1 for ordinary ground. To turn a covariate into a resistance, use np.exp(beta "
                "* covariate). To make cells impassable, clip them off the mask."
            )
        return cls(mask, values)

    def costs(self, detectors: Detectors) -> FloatArray:
        """Return the least cost from each detector to each cell, as (detectors, cells)."""
        if detectors not in self._costs:
            self._costs[detectors] = detector_paths(detectors, self.mask).costs(self.resistance)
        return self._costs[detectors]


def centre_distances(
    detectors: Detectors, centres: FloatArray, landscape: Landscape | None = None
) -> FloatArray:
    """Return d as (detectors, centres). In a landscape, a centre has the distances of its cell."""
    if landscape is None:
        return distances(detectors.xy, centres)
    cell = landscape.mask.at(centres, np.arange(len(landscape.mask)))
    if off := np.count_nonzero(np.isnan(cell)):
        raise InputError(
            f"No path can reach an activity centre that is off the mask, and {off:,} of the "
            "centres are. Move them onto the mask, or use a wider one."
        )
    return landscape.costs(detectors)[:, cell.astype(np.intp)]


def detector_paths(detectors: Detectors, mask: Mask) -> Paths:
    """Prepare the paths from these detectors over a mask."""
    if detectors.searched:
        raise InputError(
            'distance="path" is for point detectors, and is not supported for searched areas or '
            "transects. Use straight lines, or turn the shapes into points with sw.discretize."
        )
    return Paths(mask, detectors.xy, detectors.ids)


def uses_paths(distance: object, has_resistance: bool) -> bool:
    """Check the argument `distance`, and say whether it asks for least-cost paths."""
    paths = choice("distance", distance, DISTANCES) == "path"
    if has_resistance and not paths:
        raise InputError(
            "Resistance has no effect on a straight line. To measure distance along least-cost "
            'paths, add distance="path".'
        )
    return paths


def path_distances(
    origins: Detectors | ArrayLike, mask: Mask, resistance: ArrayLike | str | None = None
) -> FloatArray:
    """Measure the least-cost distance from some points to every cell of a habitat mask.

    A path stays on the mask, so it goes round lakes and other ground that is not habitat. Each
    metre of it costs the resistance of the ground, and the distance is the cost of the cheapest
    path. Paths move in 16 directions, so on open ground they are up to 2.8% longer than a straight
    line.

    Parameters
    ----------
    origins : Detectors or array_like of shape (points, 2)
        Where the paths start, in metres. Each point must be in a cell of the mask.
    mask : Mask
        The ground over which animals can travel.
    resistance : float, array_like or str, optional
        The cost of one metre of travel. Give one number, a value for each cell, or the name of a
        covariate of the mask. The default is 1, which makes each cost a length in metres.

    Returns
    -------
    numpy.ndarray
        The distances, with a row for each point and a column for each cell. A distance is infinite
        if no path reaches the cell.

    References
    ----------
    Royle, Chandler, Gazenski and Graves (2013), Ecology 94: 287–294.

    Examples
    --------
    A strip of ground 20 m wide, with a resistance of 5, adds 80 to the cost of crossing this mask.

    >>> import numpy as np
    >>> import secr_widgets as sw
    >>> mask = sw.Mask([(x, 0) for x in range(0, 101, 10)], spacing=10)
    >>> resistance = np.where(np.isin(mask.xy[:, 0], [40, 50]), 5, 1)
    >>> sw.path_distances([(0, 0)], mask, resistance).round()
    array([[  0.,  10.,  20.,  30.,  60., 110., 140., 150., 160., 170., 180.]])
    """
    landscape = Landscape.of(mask, resistance)
    if isinstance(origins, Detectors):
        return landscape.costs(origins)
    xy = points("origins", origins)
    names = [f"({x:,.0f}, {y:,.0f})" for x, y in xy]
    return Paths(mask, xy, names, "point").costs(landscape.resistance)
