"""Placing detectors: along a line, or over a region systematically, as lacework or at random."""

from __future__ import annotations

import math
import warnings

import numpy as np
import pandas as pd
import scipy
from shapely.geometry.base import BaseGeometry

from secr_widgets.design.balanced import grts, uniform_points
from secr_widgets.design.routes import shortest_route
from secr_widgets.engine.common.arrays import BoolArray, FloatArray, IntArray, Seed
from secr_widgets.engine.common.limits import MAX_DETECTORS, within_limit
from secr_widgets.engine.common.validation import (
    DataWarning,
    InputError,
    choice,
    flag,
    generator,
    instance,
    integer,
    number,
    points,
    positive,
)
from secr_widgets.engine.data.detectors import Detectors, grid
from secr_widgets.engine.data.regions import RegionLike, as_region, inside, origin_of

EDGES = ("clip", "whole", "overlap")
_MAX_POSITIONS = 5_000_000
_MAX_SPACING = 1e7
_WIDEN = "Widen the spacing, or use a smaller region."


def line(n: int, spacing: float, detector: str = "multi") -> Detectors:
    """Place detectors at equal steps along a line that runs east from (0, 0).

    Parameters
    ----------
    n : int
        The number of detectors.
    spacing : float
        The distance between neighbours, in metres.
    detector : {"multi", "single", "proximity", "count"}, default "multi"
        The type of detector.

    Returns
    -------
    Detectors
        The layout, numbered from west to east.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> sw.line(3, 25).xy.tolist()
    [[0.0, 0.0], [25.0, 0.0], [50.0, 0.0]]
    """
    return grid(integer("n", n, 1), 1, spacing, detector)


def systematic_layout(
    region: RegionLike,
    spacing: float,
    detector: str = "multi",
    *,
    origin: str | tuple[float, float] = "fixed",
    cluster: Detectors | None = None,
    rotation: float = 0,
    edge: str = "clip",
    exclude: RegionLike | None = None,
    seed: Seed = None,
) -> Detectors:
    """Place detectors, or clusters of detectors, on a square grid over a region.

    Parameters
    ----------
    region : polygon or list of (x, y)
        The study area, in metres: a region from `sw.read_region`, a shapely polygon, or its
        corners.
    spacing : float
        The distance between neighbouring points of the grid, in metres.
    detector : {"multi", "single", "proximity", "count"}, default "multi"
        The type of detector.
    origin : {"fixed", "random"} or (x, y), default "fixed"
        A point that the grid passes through. "fixed" is half a spacing in from the south-west
        corner of the region's bounds. "random" gives all the ground the same probability of being
        sampled.
    cluster : Detectors, optional
        A small layout, such as `sw.grid(3, 3, 40)`, to centre on each point in place of a single
        detector. The covariate `cluster` then numbers the copies.
    rotation : float, default 0
        The angle by which each cluster is turned, in degrees clockwise.
    edge : {"clip", "whole", "overlap"}, default "clip"
        What happens to a cluster that crosses the boundary. "clip" drops the detectors that are
        outside, "whole" drops the whole cluster, and "overlap" keeps it all.
    exclude : polygon or list of (x, y), optional
        Ground that gets no detectors, such as a lake.
    seed : int or numpy.random.Generator, optional
        Makes a random origin repeatable.

    Returns
    -------
    Detectors
        The layout, numbered in an order that could be walked.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> region = [(0, 0), (300, 0), (300, 200), (0, 200)]
    >>> sw.systematic_layout(region, spacing=100)
    <Detectors: 6 multi detectors>
    >>> sw.systematic_layout(region, spacing=100, cluster=sw.grid(2, 2, 20))
    <Detectors: 24 multi detectors>
    """
    ground = _Ground(region, exclude, cluster, rotation, edge)
    spacing = positive("spacing", spacing, _MAX_SPACING)
    ground.check_size(ground.usable.area / spacing / spacing)
    centres = ground.lattice(ground.origin(origin, spacing, seed), spacing, spacing)
    return ground.detectors(centres, detector)


def lacework_layout(
    region: RegionLike,
    spacing: float,
    along: float,
    detector: str = "multi",
    *,
    origin: str | tuple[float, float] = "fixed",
    exclude: RegionLike | None = None,
    seed: Seed = None,
) -> Detectors:
    """Place detectors along the lines of a square grid over a region.

    Detectors are close together along each line, which gives recaptures, while the lines are far
    apart, which covers a large region. Where two lines cross there is at most one detector.

    Parameters
    ----------
    region : polygon or list of (x, y)
        The study area, in metres: a region from `sw.read_region`, a shapely polygon, or its
        corners.
    spacing : float
        The distance between parallel lines, in metres.
    along : float
        The distance between detectors on a line, in metres. There is a warning unless it divides
        `spacing` exactly.
    detector : {"multi", "single", "proximity", "count"}, default "multi"
        The type of detector.
    origin : {"fixed", "random"} or (x, y), default "fixed"
        A point that the grid passes through. "fixed" is half a spacing in from the south-west
        corner of the region's bounds. "random" gives all the ground the same probability of being
        sampled.
    exclude : polygon or list of (x, y), optional
        Ground that gets no detectors, such as a lake.
    seed : int or numpy.random.Generator, optional
        Makes a random origin repeatable.

    Returns
    -------
    Detectors
        The layout. The north-south lines are numbered first, and then the east-west lines.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> region = [(0, 0), (300, 0), (300, 200), (0, 200)]
    >>> sw.lacework_layout(region, spacing=100, along=25)
    <Detectors: 47 multi detectors>
    """
    ground = _Ground(region, exclude)
    spacing = positive("spacing", spacing, _MAX_SPACING)
    along = positive("along", along, spacing)
    ground.check_size(ground.usable.area / spacing * (2 / along - 1 / spacing))
    start = ground.origin(origin, spacing, seed)
    north = ground.lattice(start, spacing, along)
    east = ground.lattice(start, along, spacing, by_rows=True)
    north, east = north[inside(ground.usable, north)], east[inside(ground.usable, east)]
    east = east[np.asarray(scipy.spatial.KDTree(north).query(east)[0]) > 1e-6 * along]
    detectors = ground.detectors(np.vstack([north, east[::-1]]), detector)
    if not math.isclose(spacing / along, steps := round(spacing / along)):
        warnings.warn(
            f"along={along:g} m does not divide spacing={spacing:g} m, so detectors near the "
            f"crossings are closer together than {along:g} m. Try along={spacing / steps:.12g}.",
            DataWarning,
            stacklevel=2,
        )
    return detectors


def random_layout(
    region: RegionLike,
    n: int,
    detector: str = "multi",
    *,
    balanced: bool = False,
    cluster: Detectors | None = None,
    rotation: float = 0,
    edge: str = "clip",
    exclude: RegionLike | None = None,
    seed: Seed = None,
) -> Detectors:
    """Place detectors, or clusters of detectors, at random points in a region.

    A point at which `edge` would drop the whole cluster is drawn again. Nothing stops two clusters
    from overlapping, but a `Design` warns if they do.

    Parameters
    ----------
    region : polygon or list of (x, y)
        The study area, in metres: a region from `sw.read_region`, a shapely polygon, or its
        corners.
    n : int
        The number of detectors, or of clusters if there is a `cluster`.
    detector : {"multi", "single", "proximity", "count"}, default "multi"
        The type of detector.
    balanced : bool, default False
        If False, the points are independent. If True, they are spread out by generalised
        random-tessellation stratified (GRTS) sampling, which leaves fewer gaps and clumps.
    cluster : Detectors, optional
        A small layout, such as `sw.grid(3, 3, 40)`, to centre on each point in place of a single
        detector. The covariate `cluster` then numbers the copies.
    rotation : float, default 0
        The angle by which each cluster is turned, in degrees clockwise.
    edge : {"clip", "whole", "overlap"}, default "clip"
        What happens to a cluster that crosses the boundary. "clip" drops the detectors that are
        outside, "whole" drops the whole cluster, and "overlap" keeps it all.
    exclude : polygon or list of (x, y), optional
        Ground that gets no detectors, such as a lake.
    seed : int or numpy.random.Generator, optional
        Makes the result repeatable. By default it differs each time.

    Returns
    -------
    Detectors
        The layout, numbered in an order that could be walked.

    References
    ----------
    Stevens and Olsen (2004). Journal of the American Statistical Association 99: 262-278.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> region = [(0, 0), (300, 0), (300, 200), (0, 200)]
    >>> sw.random_layout(region, 20, balanced=True, seed=1)
    <Detectors: 20 multi detectors>
    """
    ground = _Ground(region, exclude, cluster, rotation, edge)
    n, balanced, rng = integer("n", n, 1), flag("balanced", balanced), generator(seed)
    within_limit("detectors", n * len(ground.offsets), MAX_DETECTORS, "Lower n.")
    wanted = 20 * n + 200 if balanced else n
    centres, batch, tried = np.empty((0, 2)), wanted, 0
    while len(centres) < wanted and tried * len(ground.offsets) < _MAX_POSITIONS / 5:
        drawn = uniform_points(ground.usable, batch, rng)
        centres = np.vstack([centres, drawn[ground.kept(drawn).any(axis=1)]])
        tried, batch = tried + batch, 2 * batch
    if len(centres) < n:
        raise InputError(
            f"The cluster fits at too few places in {ground.description}: use a smaller cluster"
            + (", or edge='clip'." if ground.edge == "whole" else ".")
        )
    centres = centres[grts(centres, n, rng)] if balanced else centres[:n]
    return ground.detectors(centres[walking_order(centres)], detector)


class _Ground:
    """The ground on which detectors may stand, and what to put at each chosen point."""

    def __init__(
        self,
        region: RegionLike,
        exclude: RegionLike | None,
        cluster: Detectors | None = None,
        rotation: float = 0,
        edge: str = "clip",
    ) -> None:
        self.region = as_region("region", region)
        self.read = origin_of(self.region)
        self.exclude = None if exclude is None else as_region("exclude", exclude, self.read.crs)
        self.usable: BaseGeometry = (
            self.region if self.exclude is None else self.region.difference(self.exclude)
        )
        if self.usable.area == 0:
            raise InputError("exclude covers the whole region: leave some ground for detectors.")
        self.edge = choice("edge", edge, EDGES)
        xy = np.zeros((1, 2)) if cluster is None else instance("cluster", cluster, Detectors).xy
        if not len(xy):
            raise InputError("cluster has no detectors: try sw.grid(2, 2, spacing=20).")
        turn = math.radians(number("rotation", rotation))
        cos, sin = round(math.cos(turn), 15), round(math.sin(turn), 15)  # Exact at right angles.
        self.offsets: FloatArray = (xy - xy.mean(axis=0)) @ np.array([[cos, -sin], [sin, cos]])

    @property
    def description(self) -> str:
        west, south, east, north = self.region.bounds
        return f"the region, which spans {east - west:,.6g} m by {north - south:,.6g} m"

    def check_size(self, centres: float) -> None:
        """Refuse a layout whose expected size is far over the limit, before it is built."""
        if (expected := centres * len(self.offsets)) > 2 * MAX_DETECTORS:
            within_limit("detectors or so", min(expected, 1e15), MAX_DETECTORS, _WIDEN)

    def origin(self, origin: str | tuple[float, float], spacing: float, seed: Seed) -> FloatArray:
        """A point through which the grid passes."""
        rng = generator(seed)
        if isinstance(origin, str):
            fixed = choice("origin", origin, ("fixed", "random")) == "fixed"
            shift = spacing * (np.full(2, 0.5) if fixed else rng.random(2))
            return np.asarray(shift + self.region.bounds[:2], dtype=np.float64)
        if len(xy := points("origin", origin)) != 1 or np.abs(xy).max() > 1e9:
            raise InputError("origin must be 'fixed', 'random' or one point on Earth, (x, y).")
        return np.array(xy[0])

    def lattice(
        self, origin: FloatArray, dx: float, dy: float, by_rows: bool = False
    ) -> FloatArray:
        """Grid points from which a cluster could reach the ground, in snaking order."""
        bounds, step = np.reshape(self.usable.bounds, (2, 2)), np.array([dx, dy])
        first = np.floor((bounds[0] - self.offsets.max(axis=0) - origin) / step)
        last = np.ceil((bounds[1] - self.offsets.min(axis=0) - origin) / step)
        positions = float(np.prod(last - first + 1)) * len(self.offsets)
        within_limit("positions within the region's bounds", positions, _MAX_POSITIONS, _WIDEN)
        counts = (last - first + 1).astype(int)
        lines, stops = counts[::-1] if by_rows else counts
        across, up = np.divmod(np.arange(lines * stops), stops)
        up = np.where(across % 2, up, stops - 1 - up)
        index = np.column_stack([up, across] if by_rows else [across, up])
        return np.asarray(origin + (first + index) * step)

    def kept(self, centres: FloatArray) -> BoolArray:
        """Which detectors (columns) of a cluster at each centre (rows) the edge rule keeps."""
        xy, shape = (centres[:, None] + self.offsets).reshape(-1, 2), (-1, len(self.offsets))
        keep = inside(self.usable, xy).reshape(shape)
        if self.edge == "whole":
            keep &= keep.all(axis=1, keepdims=True)
        elif self.edge == "overlap":
            barred = False if self.exclude is None else inside(self.exclude, xy).reshape(shape)
            keep |= keep.any(axis=1, keepdims=True) & np.logical_not(barred)
        return keep

    def detectors(self, centres: FloatArray, detector: str) -> Detectors:
        """The detectors kept; those in clusters have their cluster's number as a covariate."""
        centre, member = np.nonzero(self.kept(centres))
        clustered = len(self.offsets) > 1
        if not len(centre):
            whole = clustered and self.edge == "whole"
            raise InputError(
                f"No {'whole cluster' if whole else 'detector'} falls in {self.description}. "
                + ("Use a smaller cluster or edge='clip', or narrow" if whole else "Narrow")
                + " the spacing, and check that the region is in metres."
            )
        within_limit("detectors", len(centre), MAX_DETECTORS, _WIDEN)
        numbers = np.unique(centre, return_inverse=True)[1] + 1
        covariates = pd.DataFrame({"cluster": numbers} if clustered else {})
        return Detectors(
            centres[centre] + self.offsets[member],
            detector,
            covariates=covariates,
            crs=self.read.crs,
            account=self.read.account,
        )


def walking_order(xy: FloatArray) -> IntArray:
    """A short route; or, for so many points that it would be slow, up and down in strips."""
    if len(xy) <= 500:
        return shortest_route(Detectors(xy))
    strip = xy[:, 0].argsort().argsort() // round(math.sqrt(3 * len(xy)))
    return np.lexsort((np.where(strip % 2, -xy[:, 1], xy[:, 1]), strip))
