"""Detectors: where they stand, what kind they are, and when they were working."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy
import shapely
from shapely.geometry.base import BaseGeometry

from secr_widgets.engine.common.arrays import (
    M2_PER_HA,
    Bounds,
    FloatArray,
    IntArray,
    bounds_of,
    distances,
    frozen,
    rows_of,
)
from secr_widgets.engine.common.display import Axes, FilePath, RCall, counted, facts_html
from secr_widgets.engine.common.limits import MAX_DETECTORS, within_limit
from secr_widgets.engine.common.validation import (
    InputError,
    choice,
    flag,
    integer,
    points,
    positive,
)
from secr_widgets.engine.data.edges import Edges
from secr_widgets.engine.data.import_log import ImportLog
from secr_widgets.engine.data.projection import crs_name, metric_crs

POINT_TYPES = ("multi", "single", "proximity", "count")
DETECTOR_TYPES = (*POINT_TYPES, "polygon", "polygonX", "transect", "transectX")
EXCLUSIVE_TYPES = ("multi", "single", "polygonX", "transectX")
"""Types at which an animal is detected at most once an occasion."""


@dataclass(frozen=True, eq=False, repr=False)
class Detectors:
    """An array of detectors of one type, with their positions and their effort.

    R's secr calls this a `traps` object. You will usually get one from `sw.grid`,
    `sw.read_detectors`, `sw.polygons` or `sw.transects`. It cannot be changed, so its methods
    return copies.

    Parameters
    ----------
    xy : array_like of shape (detectors, 2)
        The x and y of each detector, in metres. For a searched shape it is the centroid.
    detector : str, default "multi"
        The type of detector. A "multi" trap holds an animal until the end of the occasion, and a
        "single" trap also holds only one animal. A "proximity" detector, such as a camera, records
        whether each animal came on each occasion, and a "count" detector records how many times.
        The types of search are "polygon", "polygonX", "transect" and "transectX".
    ids : sequence of str, optional
        A different name for each detector. The default is "1", "2" and so on.
    usage : array_like of shape (detectors, occasions), optional
        The effort of each detector on each occasion, which multiplies its hazard. Give 0 when it
        was off and 1 when it was on, or any amount such as a number of days. By default the effort
        is always 1.
    covariates : pandas.DataFrame, optional
        Detector covariates, with one row per detector in the order of `xy`.
    shapes : tuple of shapely geometries, optional
        The searched areas or lines, which `sw.polygons` and `sw.transects` set.
    crs : str or pyproj.CRS, optional
        The coordinate system of `xy`, such as "EPSG:32736", if it is known. It must be in metres.
    account : ImportLog, optional
        The import log, in which a reader records how it read the detectors.

    Examples
    --------
    The second of these cameras failed after the first of three occasions.

    >>> import secr_widgets as sw
    >>> usage = [[1, 1, 1], [1, 0, 0]]
    >>> cameras = sw.Detectors([(0, 0), (300, 0)], "proximity", ("ridge", "river"), usage)
    >>> cameras
    <Detectors: 2 proximity detectors>
    >>> cameras.to_frame()
      detector      x    y  usage1  usage2  usage3
    0    ridge    0.0  0.0     1.0     1.0     1.0
    1    river  300.0  0.0     1.0     0.0     0.0
    """

    xy: FloatArray
    detector: str = "multi"
    ids: tuple[str, ...] = ()
    usage: FloatArray | None = None
    covariates: pd.DataFrame = field(default_factory=pd.DataFrame)
    shapes: tuple[BaseGeometry, ...] = ()
    crs: Any = field(default=None, kw_only=True)
    account: ImportLog = field(default_factory=ImportLog, kw_only=True)

    def __post_init__(self) -> None:
        xy = points("Detector positions", self.xy)
        within_limit("detectors", len(xy), MAX_DETECTORS)
        ids = tuple(map(str, self.ids if len(self.ids) else range(1, len(xy) + 1)))
        if len(ids) != len(xy):
            raise InputError(f"There are {len(ids)} ids for {len(xy)} detectors: give one each.")
        if repeated := [name for name, times in Counter(ids).items() if times > 1]:
            raise InputError(f"Detector ID {repeated[0]!r} is used twice: give each its own.")
        if len(self.covariates.columns) and len(self.covariates) != len(xy):
            raise InputError(f"covariates needs a row for each of the {len(xy)} detectors.")
        object.__setattr__(self, "xy", xy)
        object.__setattr__(self, "ids", ids)
        object.__setattr__(self, "crs", metric_crs(self.crs))
        object.__setattr__(self, "detector", choice("detector", self.detector, DETECTOR_TYPES))
        kind = shapely.Polygon if self.planar else shapely.LineString
        suited = all(isinstance(shape, kind) for shape in self.shapes)
        if len(self.shapes) != len(xy) * self.searched or not suited:
            raise InputError(
                f"The type {self.detector!r} does not suit these detectors. Make searched shapes "
                "with sw.polygons or sw.transects, and turn them into points with sw.discretize."
            )
        if self.usage is not None:
            usage = frozen(self.usage)
            if usage.ndim != 2 or len(usage) != len(xy):
                raise InputError(
                    f"usage needs a row for each of the {len(xy)} detectors and a column for each "
                    f"occasion; got shape {usage.shape}."
                )
            if not (np.isfinite(usage) & (usage >= 0)).all():
                raise InputError("usage must be 0 (off) or a positive effort, with no gaps.")
            object.__setattr__(self, "usage", usage)

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def exclusive(self) -> bool:
        """Whether an animal can be detected only once per occasion, as in traps."""
        return self.detector in EXCLUSIVE_TYPES

    @property
    def searched(self) -> bool:
        """Whether these are searched areas or transects, and not points."""
        return self.detector not in POINT_TYPES

    @property
    def planar(self) -> bool:
        """Whether these are searched areas."""
        return self.detector.startswith("polygon")

    @property
    def vertices(self) -> FloatArray:
        """The x and y of every corner of the searched shapes, or of every point detector."""
        return shapely.get_coordinates(self.shapes) if self.searched else self.xy

    @cached_property
    def edges(self) -> Edges:
        """The straight pieces of searched shapes."""
        return Edges.of(self.shapes, self.planar)

    @cached_property
    def spacing(self) -> float:
        """The median distance from a detector to its nearest neighbour, in metres.

        Detectors at the same place count as one. If there is only one place, the spacing is NaN.
        """
        sites = np.unique(self.xy @ (1, 1j)).view(float).reshape(-1, 2)
        if len(sites) < 2:
            return np.nan
        return float(np.median(np.asarray(scipy.spatial.KDTree(sites).query(sites, k=2)[0])[:, 1]))

    @property
    def span(self) -> float:
        """The greatest distance between two detectors, in metres."""
        rim = shapely.get_coordinates(shapely.convex_hull(shapely.multipoints(self.vertices)))
        return float(distances(rim, rim).max(initial=0))

    @property
    def bounds(self) -> Bounds:
        """The west, south, east and north limits of the array, in metres."""
        if not len(self):
            raise InputError("There are no detectors: place at least one.")
        return bounds_of(self.vertices)

    def distance_to(self, xy: FloatArray) -> FloatArray:
        """Measure the straight-line distance from each of some points to the nearest detector.

        Parameters
        ----------
        xy : numpy.ndarray of shape (points, 2)
            The x and y of each point, in metres.

        Returns
        -------
        numpy.ndarray of shape (points,)
            The distances in metres. A point inside a searched area is at a distance of zero.

        Examples
        --------
        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> sw.grid(2, 2, spacing=100).distance_to(np.array([(0, 10), (130, 140)]))
        array([10., 50.])
        """
        if self.searched:
            tree, places = shapely.STRtree(self.shapes), shapely.points(xy)
            return tree.query_nearest(places, return_distance=True, all_matches=False)[1]
        if 0 < len(self) * len(xy) < 400_000:  # Few enough for a tree not to pay.
            squared = scipy.spatial.distance.cdist(self.xy, xy, "sqeuclidean")
            return np.asarray(np.sqrt(squared.min(axis=0)))
        return np.asarray(scipy.spatial.KDTree(self.xy).query(xy)[0], dtype=np.float64)

    def effort(self, occasions: int) -> FloatArray:
        """Give the effort of each detector on each occasion.

        Parameters
        ----------
        occasions : int
            The number of occasions. It must agree with any usage that the detectors have.

        Returns
        -------
        numpy.ndarray of shape (detectors, occasions)
            The usage, or an array of ones if the detectors have none.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sw.grid(2, 1).effort(3)
        array([[1., 1., 1.],
               [1., 1., 1.]])
        """
        if self.usage is None:
            return np.ones((len(self), occasions))
        if self.usage.shape[1] != occasions:
            raise InputError(
                f"The detectors have usage for {counted(self.usage.shape[1], 'occasion')}, not "
                f"{occasions}: change occasions, or the usage, so that they agree."
            )
        return self.usage

    def subset(self, indices: IntArray) -> Detectors:
        """Select some of the detectors, with their IDs, usage and covariates.

        Parameters
        ----------
        indices : array_like of int
            The positions of the detectors in the array, counting from zero.

        Returns
        -------
        Detectors
            Those detectors, in the order given.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sw.grid(3, 3).subset([0, 4, 8]).ids
        ('1', '5', '9')
        """
        return replace(
            self,
            xy=self.xy[indices],
            ids=tuple(self.ids[index] for index in indices),
            usage=None if self.usage is None else self.usage[indices],
            covariates=rows_of(self.covariates, indices),
            shapes=tuple(self.shapes[index] for index in indices) if self.searched else (),
        )

    def moved(self, index: int, x: float, y: float) -> Detectors:
        """Make a copy in which one point detector stands somewhere else.

        Parameters
        ----------
        index : int
            The position of the detector in the array, counting from zero.
        x, y : float
            Its new coordinates, in metres.

        Returns
        -------
        Detectors
            The changed copy.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sw.grid(2, 1, spacing=20).moved(1, x=35, y=5).xy.tolist()
        [[0.0, 0.0], [35.0, 5.0]]
        """
        self.require_points("Moving a detector")
        xy = self.xy.copy()
        xy[integer("index", index, 0, len(self) - 1)] = x, y
        return replace(self, xy=xy)

    def require_points(self, purpose: str) -> None:
        """Refuse searched areas and transects, for a calculation that needs point detectors.

        Parameters
        ----------
        purpose : str
            What needs point detectors. The error message starts with these words.

        Raises
        ------
        InputError
            If these are searched areas or transects.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> try:
        ...     sw.transects([(0, 0), (100, 0)]).require_points("Baiting")
        ... except sw.InputError as error:
        ...     print(error)
        Baiting needs point detectors: make some with sw.discretize.
        """
        if self.searched:
            raise InputError(f"{purpose} needs point detectors: make some with sw.discretize.")

    def to_frame(self) -> pd.DataFrame:
        """List the detectors in a table.

        Returns
        -------
        pandas.DataFrame
            One row per detector, or per vertex of a searched shape. The columns are `detector` (the
            ID), `x` and `y` in metres, any usage as `usage1`, `usage2` and so on, and any
            covariates.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sw.grid(2, 2, spacing=10).to_frame()
          detector     x     y
        0        1   0.0   0.0
        1        2   0.0  10.0
        2        3  10.0  10.0
        3        4  10.0   0.0
        """
        table = pd.DataFrame({"detector": self.ids, "x": self.xy[:, 0], "y": self.xy[:, 1]})
        usage = pd.DataFrame(self.usage).rename(columns=lambda s: f"usage{s + 1}")
        table = pd.concat([table, usage, self.covariates.reset_index(drop=True)], axis=1)
        if not self.searched:
            return table
        xy, owner = shapely.get_coordinates(self.shapes, return_index=True)
        return table.iloc[owner].assign(x=xy[:, 0], y=xy[:, 1]).reset_index(drop=True)

    def plot(self, *, labels: bool = False, ax: Axes | None = None) -> Axes:
        """Draw a map of the detectors, as `sw.plots.detector_map` does.

        Parameters
        ----------
        labels : bool, default False
            Whether to write each detector's ID beside it.
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sw.grid(4, 3).plot(labels=True).get_xlabel()
        'x (m)'
        """
        from secr_widgets.plots.maps import detector_map

        return detector_map(self, labels=labels, ax=ax)

    def write(self, path: FilePath, *, comment: str = "", overwrite: bool = False) -> RCall | None:
        """Write the detectors to a text file that R's secr reads, or to a file for a GPS.

        The text file has one line per detector: its ID, x and y in metres, any usage, and then any
        covariates after a slash. A polygon or transect has one line per vertex.

        Parameters
        ----------
        path : str or Path
            The file to write. A name that ends in .gpx or .kml gives waypoints for a GPS, for
            which the detectors must have a coordinate system (`crs`).
        comment : str, default ""
            Text for the top of a text file. Each of its lines is written after a #.
        overwrite : bool, default False
            Whether to replace a file that already exists.

        Returns
        -------
        str or None
            The line of R that reads the text file, or None for waypoints.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> r_code = sw.grid(4, 3).write("traps.txt", comment="North meadow", overwrite=True)
        >>> len(sw.read_detectors("traps.txt", detector="proximity"))
        12
        """
        from secr_widgets.io.surveys.writing import write_detectors

        return write_detectors(self, path, comment, overwrite)

    def __repr__(self) -> str:
        return f"<Detectors: {counted(len(self), f'{self.detector} detector')}>"

    def _repr_html_(self) -> str:
        facts = []
        if self.planar:
            facts.append(("Area", f"{shapely.area(self.shapes).sum() / M2_PER_HA:,.2f} ha"))
        elif self.searched:
            facts.append(("Length", f"{shapely.length(self.shapes).sum():,.0f} m"))
        elif len(self) > 1:
            facts += [("Spacing", f"{self.spacing:,.1f} m"), ("Span", f"{self.span:,.1f} m")]
        if self.crs:
            facts.append(("Coordinates", crs_name(self.crs)))
        if self.usage is not None:
            facts.append(("Usage", counted(self.usage.shape[1], "occasion")))
        if len(self.covariates.columns):
            facts.append(("Covariates", ", ".join(map(str, self.covariates.columns))))
        title = counted(len(self), f"{self.detector} detector")
        return facts_html(title, facts) + self.account._repr_html_()


def grid(
    nx: int = 6,
    ny: int = 6,
    spacing: float = 20,
    detector: str = "multi",
    *,
    spacing_y: float | None = None,
    hollow: bool = False,
    snake: bool = True,
    origin: tuple[float, float] = (0, 0),
) -> Detectors:
    """Lay out a rectangular grid of detectors.

    Parameters
    ----------
    nx : int, default 6
        The number of columns, from west to east.
    ny : int, default 6
        The number of rows, from south to north.
    spacing : float, default 20
        The distance between neighbouring detectors, in metres.
    detector : {"multi", "single", "proximity", "count"}, default "multi"
        The type of detector: multi-catch traps, single-catch traps, detectors such as cameras that
        record whether an animal came on each occasion, or detectors that count its visits.
    spacing_y : float, optional
        The distance between rows, in metres, if it differs from `spacing`.
    hollow : bool, default False
        Whether to keep only the detectors on the perimeter, which are then numbered clockwise.
    snake : bool, default True
        Whether the detectors are numbered up the first column and down the next, in the order in
        which you would walk them. If False, they are numbered up every column.
    origin : tuple of float, default (0, 0)
        The x and y of the south-west detector, in metres.

    Returns
    -------
    Detectors
        The detectors, with the IDs "1", "2" and so on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> sw.grid(8, 5, spacing=500, detector="proximity")
    <Detectors: 40 proximity detectors>
    >>> sw.grid(2, 2, spacing=10).xy.tolist()
    [[0.0, 0.0], [0.0, 10.0], [10.0, 10.0], [10.0, 0.0]]
    """
    nx, ny, snake = integer("nx", nx, 1), integer("ny", ny, 1), flag("snake", snake)
    spacing = positive("spacing", spacing)
    spacing_y = spacing if spacing_y is None else positive("spacing_y", spacing_y)
    if flag("hollow", hollow) and min(nx, ny) > 1:
        sides = [ny - 1, nx - 1] * 2
        within_limit("detectors", sum(sides), MAX_DETECTORS)
        steps = np.repeat([(0, 1), (1, 0), (0, -1), (-1, 0)], sides, axis=0)
        column, row = (steps.cumsum(axis=0) - steps).T
    else:
        within_limit("detectors", nx * ny, MAX_DETECTORS)
        column, row = np.divmod(np.arange(nx * ny), ny)
        if snake:
            row = np.where(column % 2, ny - 1 - row, row)
    xy = np.column_stack([column * spacing, row * spacing_y])
    return Detectors(xy + points("origin", origin), detector)
