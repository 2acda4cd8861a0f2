"""The share of an animal's cues that falls in each searched shape.

It is found along the edges. A transect is a sum of segments. A polygon is a signed sum of the
triangles that its edges make with the centre, which holds for concave outlines and holes alike.
"""

from functools import cache

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.data.edges import Edges
from secr_widgets.engine.detection.cues import cutoff, edge_table, look_up

NODES = 36
"""Gauss-Legendre nodes on each side of an edge's nearest point."""


class Overlap:
    """Shapes seen from some centres."""

    def __init__(self, edges: Edges, centres: FloatArray) -> None:
        self._edges, self._centres = edges, centres
        self._inside: FloatArray | float = 0.0
        if edges.planar:  # The angles of a polygon's edges add to a whole turn only from inside.
            edge, centre, (p, first, last) = edges.seen_from(centres, np.inf)
            self._inside = self._by_shape(edge, centre, _turn(p, first, last))

    def shares(
        self, detectfn: str, scales: tuple[float, ...], derivatives: bool = False
    ) -> FloatArray:
        """The shares, as (shapes, 1, centres). `scales` are σ and any z or w.

        With `derivatives`, the middle axis goes on with one in the log of each scale.
        """
        planar, reach = self._edges.planar, cutoff(detectfn, scales)
        edge, centre, (p, first, last) = self._edges.seen_from(self._centres, reach)
        if detectfn == "HHN":
            terms = _half_normal(
                planar, p / scales[0], first / scales[0], last / scales[0], derivatives
            )
        else:
            limit = np.sqrt(np.maximum(reach**2 - p**2, 0))
            first, last = np.clip(first, -limit, limit), np.clip(last, -limit, limit)
            table = edge_table(detectfn, planar, scales, derivatives)
            terms = _quadrature(table, p, first, last, 0.2 * scales[0])
            if planar:
                terms *= p
                terms[0] -= _turn(p, first, last)
        shares = np.stack([self._by_shape(edge, centre, term) for term in terms], axis=1)
        shares[:, 0] = np.maximum(shares[:, 0] + self._inside, 0)
        return shares

    def _by_shape(self, edge: IntArray, centre: IntArray, values: FloatArray) -> FloatArray:
        size = (self._edges.shapes, len(self._centres))
        place = self._edges.owner[edge] * size[1] + centre
        return np.bincount(place, values, size[0] * size[1]).astype(float).reshape(size)


def _turn(p: FloatArray, first: FloatArray, last: FloatArray) -> FloatArray:
    """The signed part of a whole turn that an edge fills, seen from the centre."""
    angle = np.arctan2(last, np.abs(p)) - np.arctan2(first, np.abs(p))
    return np.asarray(np.sign(p) * angle / (2 * np.pi))


def _half_normal(
    planar: bool, p: FloatArray, first: FloatArray, last: FloatArray, derivatives: bool
) -> FloatArray:
    """Each edge's term and its derivative in log σ, exactly. Lengths are in units of σ.

    A polygon's term is what the triangle loses beyond its edge: a difference of Owen's T.
    """
    special, root = scipy.special, np.sqrt(2 * np.pi)
    height = np.exp(-(p**2) / 2)
    along = height * (special.ndtr(last) - special.ndtr(first))
    if planar:
        h = np.maximum(np.abs(p), 1e-100)
        lost = np.sign(p) * (special.owens_t(h, last / h) - special.owens_t(h, first / h))
        return np.array([-lost, -p * along / root][: 1 + derivatives])
    ends = last * np.exp(-(last**2) / 2) - first * np.exp(-(first**2) / 2)
    return np.array([along, along * p**2 - height * ends / root][: 1 + derivatives])


def _quadrature(
    table: FloatArray, p: FloatArray, first: FloatArray, last: FloatArray, finest: float
) -> FloatArray:
    """The integral of each row of `table` along each edge.

    Putting `t = c sinh(u)` crowds the nodes near the centre, where the function changes fastest.
    """
    nodes, weights = _legendre()
    sums = np.zeros((len(table), len(p)))
    for low, high in ((first, np.minimum(last, 0)), (np.maximum(first, 0), last)):
        for part in np.array_split(used := np.flatnonzero(high > low), 1 + len(used) // 2000):
            c = np.hypot(p[part], finest)[:, None]
            begin, end = np.arcsinh(low[part, None] / c), np.arcsinh(high[part, None] / c)
            t = c * np.sinh(begin + (end - begin) * nodes)
            dt = np.sqrt(t * t + c * c) * (end - begin) * weights
            values = look_up(table, np.sqrt(t * t + p[part, None] ** 2))
            sums[:, part] += np.einsum("jen,en->je", values, dt)
    return sums


@cache
def _legendre() -> tuple[FloatArray, FloatArray]:
    """Nodes and weights on 0 to 1."""
    nodes, weights = scipy.special.roots_legendre(NODES)
    return (nodes + 1) / 2, weights / 2
