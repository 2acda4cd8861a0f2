"""Least-cost paths over a habitat mask (Royle, Chandler, Gazenski and Graves 2013).

A path steps from the centre of a cell to one of its 16 neighbours: the eight cells that touch it,
and the eight that are a knight's move away. A step may not cross a cell that is off the mask. Its
cost is its length times the mean of the resistance at its two ends, so where the resistance is 1
a cost is a distance in metres.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import product
from typing import Any

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import BoolArray, FloatArray, IntArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.limits import MAX_PAIRS, within_limit
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.mask import Mask, cell_numbers, columns_and_rows

STEPS = np.array([(x, y) for x, y in product(range(-2, 3), repeat=2) if np.gcd(x, y) == 1])
"""(16, 2): how many columns and rows each step moves."""
CORNERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
BORDER = 4
"""The picture of the mask has this many empty cells round it, so that no step can leave it."""
FULL_SUPPORT = 0.25
"""See `Network.joins`."""


class Network:
    """The cells of a mask, and the steps between them."""

    def __init__(self, mask: Mask) -> None:
        self.mask, self._corner = mask, mask.xy.min(axis=0) - BORDER * mask.spacing
        self._position = np.column_stack(columns_and_rows(mask)) + BORDER
        if np.abs(self._in_cells(mask.xy) - self._position).max() > 0.05:
            raise InputError(
                "Least-cost paths need a mask whose cells lie on a square grid, and these cells "
                f"are not on a grid of {mask.spacing:g} m. Check the mask's spacing, or make the "
                "mask with sw.make_mask."
            )
        self._picture = cell_numbers(mask, BORDER).T
        self.neighbours = np.column_stack([self._after(step) for step in STEPS])
        """(cells, 16): the cell in which each step ends, or -1 if that step is not possible."""

    def joins(self, xy: FloatArray, names: Sequence[str], noun: str) -> tuple[Any, Any]:
        """Join points to the cells near them, by straight steps.

        A point lies between the centres of four cells, and has a bilinear weight for each. It is
        joined to every cell that one of those four can step to. The *support* of such a join is
        the total weight of the cells that can make the step. A join with little support is made
        longer, so that it fades out as the point moves, and no cost ever jumps. A point at the
        centre of a cell has exactly the steps of that cell.

        This returns two sparse matrices of (points, cells): the weights, and the joins' lengths.
        """
        position = self._in_cells(xy)[:, None]
        corners = np.floor(position).astype(np.intp) + CORNERS  # (points, 4, 2)
        gap = np.abs(position - corners)
        cell = self._cell_at(np.clip(corners, 0, np.array(self._picture.shape) - 1))
        inside = (cell >= 0) & (gap.max(axis=2) <= 0.5 + 1e-6)
        if len(off := np.flatnonzero(~inside.any(axis=1))):
            named = listed([names[at] for at in off.tolist()], 6)
            which = f"{noun} {named} is" if len(off) == 1 else f"{noun}s {named} are"
            raise InputError(
                f"A least-cost path must start on the mask, but {which} off the mask. Check the "
                "coordinates. If the place is really at the edge of the habitat, use a finer "
                "spacing, or widen the habitat there."
            )
        # Two cells that touch only at a corner are not connected, and a point must not link them.
        alone = (cell[:, [1, 0, 0, 1]] < 0) & (cell[:, [2, 3, 3, 2]] < 0)
        own = np.arange(4) == inside.argmax(axis=1)[:, None]
        weight = (1 - gap).prod(axis=2) * (cell >= 0) * (own | ~alone)
        point, corner = np.nonzero(weight > 1e-9)
        weight /= weight.sum(axis=1, keepdims=True)
        shape = len(xy), len(self.mask)
        start, share = cell[point, corner], weight[point, corner]

        ends = np.column_stack([start, self.neighbours[start]])
        row, step = np.nonzero(ends >= 0)
        support = scipy.sparse.csr_array((share[row], (point[row], ends[row, step])), shape).tocoo()
        length = np.hypot(*(position[support.row, 0] - self._position[support.col]).T)
        length = np.maximum(length, 1e-9) / np.minimum(support.data / FULL_SUPPORT, 1)
        return (
            scipy.sparse.csr_array((share, (point, start)), shape),
            scipy.sparse.csr_array((length * self.mask.spacing, support.coords), shape),
        )

    @cached_property
    def steps(self) -> Any:
        """The length of each step in metres, as a sparse matrix of (cells, cells)."""
        start, step = np.nonzero(self.neighbours >= 0)
        length = np.hypot(*STEPS.T)[step] * self.mask.spacing
        shape = len(self.mask), len(self.mask)
        return scipy.sparse.csr_array((length, (start, self.neighbours[start, step])), shape)

    def stepped_over(self, values: FloatArray, margin: float) -> BoolArray:
        """Say which cells a step passes without paying, though they exceed its ends by `margin`."""
        found = np.zeros(len(values), dtype=bool)
        for step, end in zip(STEPS, self.neighbours.T, strict=True):
            passed, ends = self._passed(step), np.maximum(values, values[end])
            found[passed[:, (end >= 0) & (values[passed].min(axis=0) > ends + margin)]] = True
        return found

    def _after(self, step: IntArray) -> IntArray:
        """Return the cell in which this step ends, for each cell, or -1 if it cannot be made."""
        clear = (self._passed(step) >= 0).all(axis=0)
        return np.where(clear, self._cell_at(self._position + step), -1)

    def _passed(self, step: IntArray) -> IntArray:
        """(2, cells): the two cells beside a diagonal step, or that a knight's move crosses."""
        half = np.trunc(step / 2).astype(np.intp)
        offsets = [half, step - half] if half.any() else [step * (1, 0), step * (0, 1)]
        return np.array([self._cell_at(self._position + each) for each in offsets])

    def _in_cells(self, xy: FloatArray) -> FloatArray:
        return np.asarray((xy - self._corner) / self.mask.spacing)

    def _cell_at(self, position: IntArray) -> IntArray:
        return np.asarray(self._picture[position[..., 0], position[..., 1]])


@lru_cache(maxsize=4)
def network_of(mask: Mask) -> Network:
    """Return the network of a mask. Recent ones are kept, since a widget asks for them often."""
    return Network(mask)


class Paths:
    """The least-cost paths from some points to every cell of a mask.

    The points are extra nodes of the graph, after the cells. A path can leave one, but never
    enters one. `names` and `noun` describe them in an error message.
    """

    def __init__(
        self, mask: Mask, xy: FloatArray, names: Sequence[str], noun: str = "detector"
    ) -> None:
        network, self._cells, size = network_of(mask), len(mask), len(mask) + len(xy)
        within_limit(f"pairs of cell and {noun}", len(xy) * size, MAX_PAIRS, "Widen the spacing.")
        self._weights, joins = network.joins(xy, names, noun)
        lengths: Any = scipy.sparse.vstack([network.steps, joins], format="csr")
        self._lengths = scipy.sparse.csr_array(
            (lengths.data, lengths.indices, lengths.indptr), (size, size)
        )
        self._points = np.arange(self._cells, size)

    def costs(self, resistance: FloatArray) -> FloatArray:
        """Return the least costs as (points, cells). They are infinite where no path reaches."""
        graph = step_costs(self._lengths, self._at_nodes(resistance))
        cost = scipy.sparse.csgraph.dijkstra(graph, indices=self._points)
        return np.asarray(cost[:, : self._cells])

    def route(self, resistance: FloatArray, cell: int) -> IntArray:
        """Return the cells of the cheapest path from the first point to `cell`, if there is one."""
        graph = step_costs(self._lengths, self._at_nodes(resistance))
        _, before = scipy.sparse.csgraph.dijkstra(
            graph, indices=self._points[0], return_predecessors=True
        )
        cells = []
        while before[cell] >= 0:
            cells.append(cell)
            cell = before[cell]
        return np.array(cells[::-1], np.intp)

    def reached(self) -> BoolArray:
        """Say which cells can be reached from each point, as (points, cells)."""
        graph = step_costs(self._lengths, np.ones(self._lengths.shape[0]))
        part = scipy.sparse.csgraph.connected_components(graph, directed=False)[1]
        return np.asarray(part[self._cells :, None] == part[: self._cells])

    def costs_and_slopes(
        self, resistance: FloatArray, covariates: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the costs, and the derivatives of their logs as (coefficients, points, cells).

        Log resistance is `covariates @ coefficients`. A small change in the coefficients does not
        change the cheapest path, so a cost's derivative is the sum of those of its steps.
        """
        if not covariates.shape[1]:
            return self.costs(resistance), np.empty((0, len(self._points), self._cells))
        r = self._at_nodes(resistance)
        cost, before = scipy.sparse.csgraph.dijkstra(
            step_costs(self._lengths, r), indices=self._points, return_predecessors=True
        )
        before = np.where(before < 0, np.arange(len(r)), before)  # A path's start precedes itself.
        flat = (before + len(r) * np.arange(len(cost))[:, None]).ravel()
        finite = np.where(np.isfinite(cost), cost, 0)
        half_length = (finite - finite.ravel()[flat].reshape(cost.shape)) / (r + r[before])
        slopes = self._at_nodes(resistance[:, None] * covariates).T  # of resistance, at each node
        sums = [(half_length * (slope + slope[before])).ravel() for slope in slopes]
        # Each round doubles the number of steps that have been added up along every path.
        while not np.array_equal(earlier := flat[flat], flat):
            for each in sums:
                each += each[flat]
            flat = earlier
        log_slopes = np.reshape(sums, (-1, *cost.shape)) / np.maximum(finite, 1e-300)
        return cost[:, : self._cells], log_slopes[:, :, : self._cells]

    def _at_nodes(self, in_cells: FloatArray) -> FloatArray:
        return np.concatenate([in_cells, self._weights @ in_cells])


def costs_between_cells(
    mask: Mask, resistance: FloatArray, cells: IntArray, limit: float
) -> FloatArray:
    """Return the least costs from some cells to all of them. Any above `limit` is infinite."""
    graph = step_costs(network_of(mask).steps, resistance)
    return np.asarray(scipy.sparse.csgraph.dijkstra(graph, indices=cells, limit=limit))


def step_costs(lengths: Any, resistance: FloatArray) -> Any:
    """Multiply each step's length by the mean of the resistance at its two ends."""
    start = np.repeat(resistance, np.diff(lengths.indptr))
    cost = lengths.data * (start + resistance[lengths.indices]) / 2
    index = (each.astype(np.int32) for each in (lengths.indices, lengths.indptr))
    return scipy.sparse.csr_array((cost, *index), lengths.shape)
