"""Array types and the small operations on them that every layer shares."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike, DTypeLike, NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.intp]
BoolArray: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.Generator | None
Bounds: TypeAlias = tuple[float, float, float, float]
"""West, south, east and north, in metres."""

M2_PER_HA = 10_000.0
HA_PER_KM2 = 100.0
BLOCK = 72_000

# Freeing one large array teaches glibc to keep smaller ones for reuse. Otherwise each block of
# cells asks the system for fresh pages, which takes a third of the time of a fit.
np.empty(2_000_000)


def blocks(cells: int, rows: int) -> list[slice]:
    """Slices of the cells, so that each block of `rows` stays in the processor's cache."""
    size = max(64, BLOCK // max(rows, 1))
    return [slice(start, start + size) for start in range(0, cells, size)]


def frozen(values: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A read-only copy, so that a frozen dataclass cannot be changed through its arrays."""
    array: NDArray[Any] = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


def added_up(index: IntArray, values: Any, size: int = 0) -> FloatArray:
    """The sum of the `values` that have each `index`, from 0 to at least `size` - 1."""
    return np.asarray(np.bincount(index, values, size), dtype=np.float64)


def rows_of(covariates: pd.DataFrame, rows: IntArray | BoolArray) -> pd.DataFrame:
    """Select rows of a table of covariates, and renumber them. An empty table stays empty."""
    return covariates.iloc[rows].reset_index(drop=True) if len(covariates.columns) else covariates


def distinct_rows(table: Any) -> tuple[IntArray, IntArray]:
    """Where each different row first appears, and the index among those of every row."""
    seen: dict[bytes, int] = {}
    index = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in table], dtype=np.intp)
    return np.unique(index, return_index=True)[1], index


def distinct_values(columns: Sequence[Any], size: int) -> tuple[IntArray, IntArray]:
    """The same for a table that is long and narrow, given as its columns. Its rows are sorted."""
    first, index = np.zeros(min(size, 1), dtype=np.intp), np.zeros(size, dtype=np.intp)
    for column in columns:
        values, code = np.unique(column, return_inverse=True)
        _, first, index = np.unique(index * len(values) + code, True, True)
    return first, index


def highest_region(shares: FloatArray, total: float = 0.95) -> FloatArray:
    """Return the fewest of the `shares` that add up to `total`, from the largest to the least."""
    ranked = np.sort(shares)[::-1]
    return ranked[: np.searchsorted(np.cumsum(ranked), total) + 1]


def distances(a: FloatArray, b: FloatArray) -> FloatArray:
    """Distance from each point of `a` (rows) to each point of `b` (columns)."""
    return scipy.spatial.distance.cdist(a, b)


def bounds_of(xy: FloatArray, margin: float = 0.0) -> Bounds:
    """The rectangle round some points, widened by `margin` on each side."""
    x, y = xy.T  # A column at a time is many times quicker than along an axis.
    west, south, east, north = map(float, (x.min(), y.min(), x.max(), y.max()))
    return west - margin, south - margin, east + margin, north + margin
