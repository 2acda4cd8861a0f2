"""Random points in a region: independent, or spread out by GRTS."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from secr_widgets.engine.common.arrays import FloatArray, IntArray


def uniform_points(region: BaseGeometry, n: int, rng: np.random.Generator) -> FloatArray:
    """`n` independent points, equally likely anywhere in the region, however thin or scattered."""
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(region))
    areas = shapely.area(triangles)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    chosen = corners[rng.choice(len(areas), n, p=areas / areas.sum())]
    return np.asarray(np.einsum("pc,pcx->px", rng.dirichlet(np.ones(3), n), chosen))


def grts(xy: FloatArray, n: int, rng: np.random.Generator) -> IntArray:
    """Indices of a spatially balanced sample of `n` of the points, each equally likely.

    This is the generalised random-tessellation stratified design of Stevens and Olsen (2004,
    Journal of the American Statistical Association 99: 262-278). A square over the points is
    quartered again and again, and each square's quarters are put in random order. That strings
    the points on a line along which neighbours stay together, and the sample is taken at equal
    steps along it from a random start.
    """
    width = float(np.ptp(xy, axis=0).max()) or 1.0
    # The square is placed at random, so that no two neighbours are always split by its lines.
    position = ((xy - xy.min(axis=0)) / width + rng.random(2)) / 2
    address = np.zeros(len(xy), dtype=np.intp)
    for _ in range(30):
        squares, square = np.unique(address, return_inverse=True)
        if len(squares) == len(xy):
            break
        half, position = np.divmod(2 * position, 1)
        quarter = (half @ (1, 2)).astype(np.intp)
        orders = rng.permuted(np.tile(np.arange(4), (len(squares), 1)), axis=1)
        address = 4 * square + orders[square, quarter]
    steps = (rng.integers(len(xy)) + len(xy) * np.arange(n)) // n
    return np.argsort(address, kind="stable")[steps]
