"""A short way round the detectors."""

from __future__ import annotations

from collections import deque

import numpy as np
from numpy.typing import NDArray

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.common.validation import flag, instance
from secr_widgets.engine.data.detectors import Detectors

_Places = NDArray[np.complex128]
"""Points as x + iy, so that a distance is `abs(a - b)`. NaN is no distance from anywhere."""


def shortest_route(detectors: Detectors, *, closed: bool = False) -> IntArray:
    """Find a short route that visits every detector.

    The search reverses and moves stretches of the route (2-opt and Or-opt) until no such change
    helps. The result is usually within a few per cent of the shortest route, and is never longer
    than the listed order. Each leg is a straight line, whatever lies between the detectors.

    Parameters
    ----------
    detectors : Detectors
        The detectors to visit.
    closed : bool, default False
        If True, the route starts at the first detector and allows for the walk back to it. If
        False, it may start and end anywhere.

    Returns
    -------
    numpy.ndarray
        The indices of the detectors, in the order in which to visit them. `detectors.subset` takes
        these, and returns the detectors in that order.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detectors = sw.Detectors([(0, 0), (20, 0), (10, 0), (30, 0)])
    >>> sw.shortest_route(detectors).tolist()
    [0, 2, 1, 3]
    """
    xy, closed = instance("detectors", detectors, Detectors).xy, flag("closed", closed)
    n = len(xy)
    if n < 3 + closed:
        return np.arange(n)
    sites = (xy - xy[0]) @ np.array([1, 1j])
    # An open route is a loop through one more place, which costs nothing to reach.
    places = sites if closed else np.append(sites, np.nan)
    least_gain = 1e-9 * float(np.abs(sites).max())

    def length(tour: IntArray) -> float:
        return float(_apart(places[tour], places[np.roll(tour, 1)]).sum())

    best = np.arange(len(places))
    tries = min(n, max(1, 100 // n))
    starts = [np.append(_nearest_next(sites, k * n // tries), best[n:]) for k in range(tries)]
    for start in sorted([best, *starts], key=length)[:tries]:
        tour = _improved(places, start, least_gain)
        if length(tour) < length(best) - least_gain:
            best = tour
    if closed:
        return np.roll(best, -best.argmin())
    route = np.roll(best, -best.argmax())[1:]
    return route if route[0] < route[-1] else route[::-1]


def _apart(a: _Places, b: _Places) -> FloatArray:
    return np.asarray(np.fmax(np.abs(a - b), 0))


def _nearest_next(sites: _Places, first: int) -> IntArray:
    """The route that always goes on to the nearest site not yet visited."""
    route, left = [first], np.delete(np.arange(len(sites)), first)
    while len(left):
        route.append(left[np.abs(sites[left] - sites[route[-1]]).argmin()])
        left = left[left != route[-1]]
    return np.array(route)


def _improved(places: _Places, tour: IntArray, least_gain: float) -> IntArray:
    """Try the moves at every place, and again wherever a move has changed the loop."""
    waiting = deque(tour.tolist())
    while waiting:
        at = int((tour == waiting.popleft()).argmax())
        tour = np.concatenate([tour[at:], tour[:at]])
        if move := _best_move(places, tour, least_gain):
            tour, touched = move
            waiting.extend(place for place in touched.tolist() if place not in waiting)
    return tour


def _best_move(
    places: _Places, tour: IntArray, least_gain: float
) -> tuple[IntArray, IntArray] | None:
    """The loop after the best change at its start, and the places affected; None if none helps."""
    loop = places[np.append(tour, tour[0])]
    legs = _apart(loop[:-1], loop[1:])
    reach = _apart(loop[:4, None], loop)
    move = None

    # 2-opt: swap the first leg and leg j for two others, by reversing all that lies between.
    gains = legs[0] + legs[2:] - reach[0, 2:-1] - reach[1, 3:]
    if gains[j := int(gains.argmax())] > least_gain:
        least_gain, j = gains[j], j + 2
        moved = np.concatenate([tour[:1], tour[j:0:-1], tour[j + 1 :]])
        move = moved, tour.take([-1, 0, 1, j - 1, j, j + 1], mode="wrap")

    # Or-opt: lift out the first one to three places, and put them in leg j, either way round.
    for size in range(1, min(4, len(tour) - 1)):
        forwards = reach[0, size:-2] + reach[size - 1, size + 1 : -1]
        backwards = reach[size - 1, size:-2] + reach[0, size + 1 : -1]
        costs = np.minimum(forwards, backwards) - legs[size:-1]
        j = int(costs.argmin())
        if (gain := legs[-1] + legs[size - 1] - reach[size, -2] - costs[j]) > least_gain:
            stretch = tour[:size] if forwards[j] <= backwards[j] else tour[:size][::-1]
            least_gain, j = gain, j + size
            moved = np.concatenate([tour[size : j + 1], stretch, tour[j + 1 :]])
            move = moved, tour[[-1, 0, size - 1, size, j, j + 1]]
    return move
