"""The habitat mask: the grid of places where an activity centre may be."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import scipy
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from secr_widgets.engine.common.arrays import (
    M2_PER_HA,
    BoolArray,
    Bounds,
    FloatArray,
    IntArray,
    bounds_of,
    rows_of,
)
from secr_widgets.engine.common.display import Axes, FilePath, RCall, facts_html
from secr_widgets.engine.common.limits import MAX_MASK_CELLS, within_limit
from secr_widgets.engine.common.signatures import hide_private_fields
from secr_widgets.engine.common.validation import (
    DataWarning,
    InputError,
    choice,
    instance,
    integer,
    number,
    points,
    positive,
)
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.import_log import ImportLog
from secr_widgets.engine.data.projection import crs_name, metric_crs
from secr_widgets.engine.data.regions import Habitat, RegionLike, as_region, is_map, origin_of

MOST_AUTOMATIC_CELLS = 40_000
MOST_IN_A_PICTURE = 50_000_000
APART = "Look for a stray cell, or give each part of the mask to a session of its own."


class MapSource:
    """The base of `Layer`, by which a mask knows that a covariate is to be read from a map."""


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class Mask:
    """A habitat mask: the grid of square cells in which an activity centre may lie.

    The likelihood adds up over these cells, because the true centres are unknown. Bayesian papers
    call the mask the state space. You will usually get one from `sw.make_mask` or `sw.read_mask`.
    It cannot be changed, so its methods return copies.

    Parameters
    ----------
    xy : array_like of shape (cells, 2)
        The x and y of the middle of each cell, in metres.
    spacing : float
        The width of a cell, in metres.
    covariates : pandas.DataFrame, optional
        Habitat covariates, with one row per cell in the order of `xy`.
    buffer : float, optional
        The buffer in metres with which `sw.make_mask` made the cells. It is None once a mask has
        been clipped.
    crs : str or pyproj.CRS, optional
        The coordinate system of `xy`, such as "EPSG:32736", if it is known. It must be in metres.
    account : ImportLog, optional
        The import log, in which a reader records how it read the mask and any region that clipped
        it.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> mask = sw.Mask([(50, 50), (150, 50), (50, 150)], spacing=100)
    >>> mask
    <Mask: 3 cells of 100 m, 3 ha>
    >>> mask.cell_area, mask.bounds
    (1.0, (0.0, 0.0, 200.0, 200.0))
    """

    xy: FloatArray
    spacing: float
    covariates: pd.DataFrame = field(default_factory=pd.DataFrame)
    buffer: float | None = None
    crs: Any = field(default=None, kw_only=True)
    account: ImportLog = field(default_factory=ImportLog, kw_only=True)
    _habitat: Habitat = field(default_factory=Habitat, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "xy", points("Mask cells", self.xy))
        object.__setattr__(self, "spacing", positive("spacing", self.spacing))
        object.__setattr__(self, "crs", metric_crs(self.crs))
        within_limit("mask cells", len(self), MAX_MASK_CELLS, "Use a wider spacing.")
        if not len(self):
            raise InputError(
                "The mask has no cells: use a finer spacing or a wider buffer, and check that any "
                "habitat lies round the detectors."
            )
        if len(self.covariates.columns) and len(self.covariates) != len(self):
            raise InputError(f"covariates needs a row for each of the {len(self)} mask cells.")

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def cell_area(self) -> float:
        """The area of one cell, in hectares."""
        return self.spacing**2 / M2_PER_HA

    @property
    def area(self) -> float:
        """The area of all the cells together, in hectares."""
        return self.cell_area * len(self)

    @cached_property
    def bounds(self) -> Bounds:
        """The west, south, east and north edges of the mask, in metres."""
        return bounds_of(self.xy, self.spacing / 2)

    def buffer_around(self, detectors: Detectors) -> float:
        """Measure how far the mask reaches beyond some detectors.

        The habitat may really end on some sides, so a mask that was clipped or read from a file is
        measured on its most open side.

        Parameters
        ----------
        detectors : Detectors
            The detectors.

        Returns
        -------
        float
            The buffer in metres, or 0 if the mask does not reach beyond the detectors.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> mask = sw.make_mask(sw.grid(6, 6, spacing=20), buffer=80)
        >>> mask.buffer_around(sw.grid(6, 6, spacing=20))
        80.0
        >>> mask.buffer_around(sw.grid(8, 8, spacing=20))
        40.0
        """
        gaps = np.subtract(detectors.bounds, self.bounds) * [1, 1, -1, -1]
        if self.buffer:
            reach = self.buffer if gaps.min() + self.spacing >= self.buffer else gaps.min()
        else:
            reach = min(gaps.max(), detectors.distance_to(self.xy).max() + self.spacing / 2)
        return max(float(reach), 0)

    def clip(self, habitat: RegionLike | None = None, exclude: RegionLike | None = None) -> Mask:
        """Keep only the cells that are habitat.

        A cell is kept or dropped according to where its middle lies. The mask remembers these
        regions as true edges of the habitat, so that a fit does not mistake them for a buffer that
        is too narrow.

        Parameters
        ----------
        habitat : region, optional
            Where animals can live. Cells outside it are dropped. A region is a shapely polygon, a
            list of the x and y of its corners in metres, the name of a map file, or a list of
            these.
        exclude : region, optional
            Where animals cannot live, such as a lake. Cells inside it are dropped.

        Returns
        -------
        Mask
            The remaining cells, with their covariates.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> mask = sw.make_mask(sw.grid(), buffer=50, spacing=10, shape="rectangle")
        >>> lake = [(-50, -50), (0, -50), (0, 150), (-50, 150)]
        >>> mask.area, mask.clip(exclude=lake).area
        (4.0, 3.0)
        """
        if habitat is None and exclude is None:
            return self
        stated = Habitat(
            () if habitat is None else (as_region("habitat", habitat, self.crs),),
            () if exclude is None else (as_region("exclude", exclude, self.crs),),
        )
        accounts = [self._placed(region) for region in stated.within + stated.without]
        known = replace(self, _habitat=self._habitat & stated)
        return _subset(known, stated.holds(self.xy), *accounts)

    def _placed(self, region: BaseGeometry) -> ImportLog:
        """A region's account. One that was in degrees fits a mask of no system only by luck."""
        origin = origin_of(region)
        if self.crs or not (origin.chosen and origin.crs):
            return origin.account
        fix = "Give their system when you read them, as in crs='EPSG:32736'."
        unknown = "The region was in degrees, and the detectors' coordinate system is not known"
        if not region.intersects(shapely.box(*self.bounds)):
            raise InputError(f"{unknown}, so they cannot be lined up. {fix}")
        warning = f"{unknown}. They overlap in {crs_name(origin.crs)}, so that was used. {fix}"
        warnings.warn(warning, DataWarning, stacklevel=5)
        return ImportLog.joined([origin.account, ImportLog(doubts=(warning,))])

    def leaves_out(self, xy: FloatArray) -> BoolArray:
        """Find the points that are off the mask although they may be habitat.

        A point that `clip` has ruled out is known not to be habitat. Any other point off the mask
        is left out only because the cells stop there.

        Parameters
        ----------
        xy : numpy.ndarray of shape (points, 2)
            The x and y of each point, in metres.

        Returns
        -------
        numpy.ndarray of bool
            Whether each point is left out.

        Examples
        --------
        The three points are on the mask, in a lake, and beyond the buffer.

        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> mask = sw.make_mask(sw.grid(), buffer=50, spacing=10, shape="rectangle")
        >>> mask = mask.clip(exclude=[(-50, -50), (0, -50), (0, 150), (-50, 150)])
        >>> mask.leaves_out(np.array([(55, 55), (-25, 55), (400, 55)]))
        array([False, False,  True])
        """
        return ~self.contains(xy) & self._habitat.holds(xy)

    def with_covariates(self, **covariates: Any) -> Mask:
        """Make a copy with more habitat covariates, on which density may depend in `sw.fit`.

        Parameters
        ----------
        **covariates : array_like, callable, path or Layer
            Each keyword names a covariate. Give a value for every cell, a function of the arrays x
            and y in metres, the name of a GeoTIFF file, or a `sw.Layer` of a map.
            `sw.Layer` also says what to do with cells to which the map gives no value.

        Returns
        -------
        Mask
            The mask with those covariates. One that has the name of an existing covariate replaces
            it.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> mask = sw.make_mask(sw.grid(), buffer=50, spacing=10, shape="rectangle")
        >>> mask = mask.with_covariates(to_road=lambda x, y: abs(x - 20))
        >>> mask.to_frame().head(3)
              x     y  to_road
        0 -45.0 -45.0     65.0
        1 -35.0 -45.0     55.0
        2 -25.0 -45.0     45.0
        """
        table = self.covariates.reset_index(drop=True).reindex(range(len(self)))
        accounts, keep = [self.account], np.ones(len(self), dtype=bool)
        for name, given in covariates.items():
            if is_map(given) or isinstance(given, MapSource):
                from secr_widgets.io.maps.layers import read_covariate

                given, account = read_covariate(given, name, self)
                accounts, keep = [*accounts, account], keep & given.notna().to_numpy()
            values = given(*self.xy.T) if callable(given) else given
            classes = isinstance(getattr(values, "dtype", None), pd.CategoricalDtype)
            values = pd.Categorical(values) if classes else np.asarray(values)
            if values.shape != (len(self),):
                raise InputError(
                    f"{name} needs a value for each of the {len(self):,} cells; got shape "
                    f"{values.shape}."
                )
            table[name] = values
        mask = replace(self, covariates=table, account=ImportLog.joined(accounts))
        return mask if keep.all() else _subset(mask, keep)

    def covariate(self, name: str) -> pd.Series[Any]:
        """Give the values of one habitat covariate.

        Parameters
        ----------
        name : str
            The name of the covariate.

        Returns
        -------
        pandas.Series
            Its value in each cell.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> mask = sw.make_mask(sw.grid(), buffer=50, spacing=10, shape="rectangle")
        >>> mask = mask.with_covariates(forest=lambda x, y: x > 100)
        >>> float(mask.covariate("forest").mean())
        0.25
        """
        if not len(self.covariates.columns):
            raise InputError(
                f"The mask has no covariate {name!r}, or any other: add it with "
                "mask.with_covariates, or read a mask that has it, and pass that mask."
            )
        return self.covariates[choice("The mask covariate", name, list(self.covariates.columns))]

    def density(self, density: ArrayLike | str) -> FloatArray:
        """Give the density in each cell, from any of the forms in which a simulation takes it.

        Parameters
        ----------
        density : float, array_like or str
            The density in animals per hectare. Give one number, a value for each cell, or the name
            of a covariate that holds those values.

        Returns
        -------
        numpy.ndarray of shape (cells,)
            The density in each cell, in animals per hectare.

        Examples
        --------
        Find the expected number of animals on a mask whose eastern half has twice the density.

        >>> import secr_widgets as sw
        >>> mask = sw.make_mask(sw.grid(), buffer=50, spacing=10, shape="rectangle")
        >>> mask = mask.with_covariates(mice=lambda x, y: 5 + 5 * (x > 50))
        >>> float(mask.density("mice").sum() * mask.cell_area)
        30.0
        """
        given = self.covariate(density) if isinstance(density, str) else density
        try:
            values = np.broadcast_to(np.asarray(given, dtype=float), len(self))
        except (TypeError, ValueError):
            raise InputError(
                f"density must be one number, or one for each of the {len(self):,} mask cells."
            ) from None
        number("density", values.min(), 0)
        number("density", values.max(), 0)
        return values

    def raster(self, values: ArrayLike) -> FloatArray:
        """Arrange one value per cell in a rectangular array, to draw as a picture.

        Parameters
        ----------
        values : array_like
            A number for each cell.

        Returns
        -------
        numpy.ndarray of shape (rows, columns)
            The values, with NaN where there is no cell. The southern row comes first, so draw it
            with `imshow(picture, origin="lower")`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> mask = sw.Mask([(50, 50), (150, 50), (50, 150)], spacing=100)
        >>> mask.raster([1, 2, 3])
        array([[ 1.,  2.],
               [ 3., nan]])
        """
        column, row = columns_and_rows(self)
        within_limit(
            "cells in the rectangle round the mask", self._box_cells, MOST_IN_A_PICTURE, APART
        )
        picture = np.full((row.max() + 1, column.max() + 1), np.nan)
        picture[row, column] = values
        return picture

    def at(self, xy: FloatArray, values: ArrayLike) -> FloatArray:
        """Look up the value of the cell in which each of some points lies.

        Parameters
        ----------
        xy : numpy.ndarray of shape (points, 2)
            The x and y of each point, in metres.
        values : array_like
            A number for each cell, such as a covariate.

        Returns
        -------
        numpy.ndarray of shape (points,)
            The value at each point, or NaN for a point that is off the mask.

        Examples
        --------
        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> mask = sw.Mask([(50, 50), (150, 50), (50, 150)], spacing=100)
        >>> mask.at(np.array([(120, 30), (150, 150)]), values=[1, 2, 3])
        array([ 2., nan])
        """
        return np.append(np.asarray(values, dtype=float), np.nan)[self._cell_of(xy)]

    def contains(self, xy: FloatArray) -> BoolArray:
        """Find the points that lie in a cell of the mask.

        Parameters
        ----------
        xy : numpy.ndarray of shape (points, 2)
            The x and y of each point, in metres.

        Returns
        -------
        numpy.ndarray of bool
            Whether each point is on the mask.

        Examples
        --------
        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> mask = sw.Mask([(50, 50), (150, 50), (50, 150)], spacing=100)
        >>> mask.contains(np.array([(120, 30), (150, 150)]))
        array([ True, False])
        """
        return self._cell_of(xy) >= 0

    def _cell_of(self, xy: FloatArray) -> IntArray:
        if self._box_cells > 4 * MAX_MASK_CELLS:
            gap, cell = map(np.asarray, scipy.spatial.KDTree(self.xy).query(xy, p=np.inf))
            return np.where(gap <= self.spacing / 2, cell, -1)
        corner, cells = self._lookup
        steps = np.floor((xy - corner) / self.spacing) + 1
        column, row = np.clip(steps, 0, np.array(cells.shape[::-1]) - 1).astype(int).T
        return np.asarray(cells[row, column])

    @cached_property
    def _box_cells(self) -> float:
        """How many cells would fill the rectangle round the mask."""
        return float(np.prod(np.ptp(self.xy.T.copy(), axis=1) / self.spacing + 1))

    @cached_property
    def _lookup(self) -> tuple[FloatArray, IntArray]:
        """The south-west corner, and a picture of cell indices with a border of -1."""
        return np.array(self.bounds[:2]), cell_numbers(self, border=1)

    def to_frame(self) -> pd.DataFrame:
        """List the cells in a table.

        Returns
        -------
        pandas.DataFrame
            One row per cell, with the `x` and `y` of its middle in metres, and then any covariates.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> mask = sw.Mask([(50, 50), (150, 50), (50, 150)], spacing=100)
        >>> mask.with_covariates(cover=[0.2, 0.9, 0.5]).to_frame()
               x      y  cover
        0   50.0   50.0    0.2
        1  150.0   50.0    0.9
        2   50.0  150.0    0.5
        """
        table = pd.DataFrame(self.xy, columns=["x", "y"])
        return pd.concat([table, self.covariates.reset_index(drop=True)], axis=1)

    def plot(self, *, covariate: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw a map of the habitat mask, as `sw.plots.mask_map` does.

        Parameters
        ----------
        covariate : str, optional
            The covariate by which to colour the cells. By default they all have one colour.
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> mask = sw.make_mask(sw.grid(), buffer=80).with_covariates(east=lambda x, y: x)
        >>> mask.plot(covariate="east").get_xlabel()
        'x (m)'
        """
        from secr_widgets.plots.maps import mask_map

        return mask_map(self, covariate=covariate, ax=ax)

    def write(
        self, path: FilePath, *, covariate: str | None = None, overwrite: bool = False
    ) -> RCall | None:
        """Write the habitat mask to a text file that R's secr reads, or to a GeoTIFF for a GIS.

        The text file has one line per cell: x and y in metres, and then all the covariates.

        Parameters
        ----------
        path : str or Path
            The file to write. A name that ends in .tif gives a GeoTIFF.
        covariate : str, optional
            The numeric covariate that a GeoTIFF is to hold. The default is "D" if the mask has
            it, or else the mask's only covariate. A mask with none has 1 in every cell.
        overwrite : bool, default False
            Whether to replace a file that already exists.

        Returns
        -------
        str or None
            The line of R that reads the text file, or None for a GeoTIFF.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> mask = sw.make_mask(sw.grid(), buffer=80, spacing=10)
        >>> r_code = mask.write("mask.txt", overwrite=True)
        >>> len(sw.read_mask("mask.txt")) == len(mask)
        True
        """
        from secr_widgets.io.surveys.writing import write_mask

        return write_mask(self, path, covariate, overwrite)

    def __repr__(self) -> str:
        return f"<Mask: {len(self):,} cells of {self.spacing:.4g} m, {self.area:,.5g} ha>"

    def _repr_html_(self) -> str:
        facts = [("Spacing", f"{self.spacing:,.4g} m"), ("Area", f"{self.area:,.2f} ha")]
        if self.crs:
            facts.append(("Coordinates", crs_name(self.crs)))
        if len(self.covariates.columns):
            facts.append(("Covariates", ", ".join(map(str, self.covariates.columns))))
        return facts_html(f"Mask of {len(self):,} cells", facts) + self.account._repr_html_()


def make_mask(
    detectors: Detectors,
    buffer: float,
    *,
    spacing: float | None = None,
    nx: int = 64,
    shape: str = "buffer",
    habitat: RegionLike | None = None,
    exclude: RegionLike | None = None,
) -> Mask:
    """Make a habitat mask that covers the ground round some detectors.

    The mask should hold every place from which an animal could be detected. For a half-normal
    detection function, a buffer of 4σ is enough. A wider buffer, or smaller cells, should then make
    a fit slower without changing its estimate of density.

    Parameters
    ----------
    detectors : Detectors
        The detectors. The mask takes their coordinate system.
    buffer : float
        How far the mask reaches beyond the detectors, in metres.
    spacing : float, optional
        The width of a cell, in metres. It should be less than σ. By default it is set by `nx`.
    nx : int, default 64
        The number of cells from west to east, if `spacing` is not given. The default gives the same
        cells as R's secr.
    shape : {"buffer", "rectangle"}, default "buffer"
        With "buffer", the mask has the cells within `buffer` metres of a detector. With
        "rectangle", it has all the cells of the rectangle round those.
    habitat : region, optional
        Where animals can live. Cells outside it are dropped. A region is a shapely polygon, a list
        of the x and y of its corners in metres, the name of a map file, or a list of these.
    exclude : region, optional
        Where animals cannot live, such as a lake. Cells inside it are dropped.

    Returns
    -------
    Mask
        The habitat mask.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> traps = sw.grid(7, 7, spacing=30)
    >>> sw.make_mask(traps, buffer=100)
    <Mask: 3,852 cells of 5.938 m, 13.58 ha>
    >>> lake = [(200, -100), (300, -100), (300, 300), (200, 300)]
    >>> sw.make_mask(traps, buffer=100, spacing=10, exclude=lake)
    <Mask: 1,098 cells of 10 m, 10.98 ha>
    """
    buffer = positive("buffer", buffer)
    west, south, east, north = instance("detectors", detectors, Detectors).bounds
    if spacing is None:
        spacing = (east - west + 2 * buffer) / integer("nx", nx, 1)
    box = (west - buffer, south - buffer, east + buffer, north + buffer)
    xy = cell_centres(box, positive("spacing", spacing))
    if choice("shape", shape, ("buffer", "rectangle")) == "buffer":
        # The margin stops rounding from deciding a cell that lies exactly on the edge.
        xy = xy[detectors.distance_to(xy) <= buffer * (1 + 1e-9)]
    return Mask(xy, spacing, buffer=buffer, crs=detectors.crs).clip(habitat, exclude)


def cell_size(detectors: Detectors, buffer: float, widest: float) -> float:
    """The usual spacing of 64 cells across, or `widest` if that is less and still affordable."""
    west, south, east, north = detectors.bounds
    width, height = east - west + 2 * buffer, north - south + 2 * buffer
    area = min(width * height, np.inf if detectors.searched else len(detectors) * np.pi * buffer**2)
    finest = max(area / MOST_AUTOMATIC_CELLS, 2 * width * height / MAX_MASK_CELLS) ** 0.5
    return float(max(min(width / 64, widest), finest))


def cell_centres(bounds: Bounds, spacing: float) -> FloatArray:
    """Centres of the square cells that fill a rectangle from its south-west corner, by rows."""
    west, south, east, north = bounds
    # The tolerance keeps a centre that lies on the far edge, whatever the rounding.
    nx, ny = np.floor(np.array([east - west, north - south]) / spacing + 0.5 + 1e-7)
    within_limit("mask cells", nx * ny, MAX_MASK_CELLS, "Use a wider spacing or a smaller buffer.")
    x, y = np.meshgrid(np.arange(nx) + 0.5, np.arange(ny) + 0.5)
    return np.column_stack([west + x.ravel() * spacing, south + y.ravel() * spacing])


def cell_numbers(mask: Mask, border: int) -> IntArray:
    """Give a raster of each cell's index. It has -1 off the mask, and in a `border` round it."""
    cells = np.nan_to_num(mask.raster(np.arange(len(mask))), nan=-1).astype(np.intp)
    return np.pad(cells, border, constant_values=-1)


def columns_and_rows(mask: Mask) -> list[IntArray]:
    """Give each cell's column and row, counting from the south-west."""
    return [np.rint((along - along.min()) / mask.spacing).astype(np.intp) for along in mask.xy.T]


def habitat_of(mask: Mask) -> Habitat:
    """Give the regions by which a mask was clipped, which mark the true edge of the habitat."""
    return mask._habitat  # noqa: SLF001


@lru_cache(maxsize=4)
def spacing_warning(mask: Mask) -> str:
    """Word a warning if a mask's points lie on a grid whose step is not its `spacing`."""
    if mask.buffer or habitat_of(mask) != Habitat() or len(mask) < 9:
        return ""
    sample = mask.xy[:: len(mask) // 200 + 1]
    tree = scipy.spatial.KDTree(mask.xy, balanced_tree=False, compact_nodes=False)
    gaps = np.sort(np.asarray(tree.query(sample, k=2)[0])[:, 1]) / mask.spacing
    if gaps[0] > 1.05 or gaps[3 * len(gaps) // 4] < 0.95:
        step = gaps[len(gaps) // 2]
        fault = "none touch" if step > 1 else "they overlap"
        return (
            f"The mask's points are {step * mask.spacing:.4g} m apart, but its cells are said "
            f"to be {mask.spacing:.4g} m wide, so {fault}"
            f". That multiplies density by {step**2:.2g}: correct the spacing, or leave it out."
        )
    return ""


def _subset(mask: Mask, keep: BoolArray, *accounts: ImportLog) -> Mask:
    covariates = rows_of(mask.covariates, keep)
    account = ImportLog.joined([mask.account, *accounts])
    return replace(mask, xy=mask.xy[keep], covariates=covariates, buffer=None, account=account)
