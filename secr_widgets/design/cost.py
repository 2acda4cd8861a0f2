"""What a survey costs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.design.routes import shortest_route
from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import facts_html
from secr_widgets.engine.common.validation import choice, flag, number, points
from secr_widgets.engine.data.detectors import Detectors

ROUTES = ("sequential", "spacings", "shortest")
UNIT_COSTS = ("travel_km", "array", "detector", "visit", "detection")


@dataclass(frozen=True, eq=False)
class Costs:
    """The unit costs of a survey, for `Design.cost`.

    Use any one currency throughout. Every detector is visited once per occasion, and by default
    once more to set it up.

    Parameters
    ----------
    travel_km : float, default 0
        The cost per kilometre of the route round an array, which is travelled at every visit.
    array : float, default 0
        The fixed cost per array.
    detector : float, default 0
        The fixed cost per detector.
    visit : float, default 0
        The cost per visit to one detector.
    detection : float, default 0
        The cost per detection, such as that of genotyping a sample.
    setup_visit : bool, default True
        Whether there is a visit before the first occasion.
    route : {"sequential", "shortest", "spacings"} or array, default "sequential"
        The route round an array. "sequential" visits the detectors in their listed order, and
        "shortest" in the order that `shortest_route` finds. "spacings" allows one detector spacing
        from each to the next. You can also give the x and y of each turning point, in metres.
    return_to_start : bool, default False
        Whether the route ends where it began.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
    >>> round(design.cost(sw.Costs(travel_km=20, detector=40, visit=2)).total)
    1998
    """

    travel_km: float = 0
    array: float = 0
    detector: float = 0
    visit: float = 0
    detection: float = 0
    setup_visit: bool = True
    route: str | ArrayLike = "sequential"
    return_to_start: bool = False

    def __post_init__(self) -> None:
        for name in UNIT_COSTS:
            number(f"The unit cost {name}", getattr(self, name), 0, 1e12)
        flag("setup_visit", self.setup_visit)
        flag("return_to_start", self.return_to_start)
        route = self.route
        route = choice("route", route, ROUTES) if isinstance(route, str) else points("route", route)
        object.__setattr__(self, "route", route)


@dataclass(frozen=True, eq=False)
class Cost:
    """The result of `Design.cost`.

    Attributes
    ----------
    items : dict of str to float
        The "travel", "array", "detector", "visit" and "detection" costs of the whole survey.
    route_km : float
        The length of the route round one array on one visit, in kilometres.
    path : numpy.ndarray
        The x and y of each point on that route, in metres. It is empty for the route "spacings".

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
    >>> cost = design.cost(sw.Costs(detector=40, visit=2))
    >>> cost.total, cost.items["visit"], cost.route_km
    (1872.0, 432, 1.05)
    """

    items: dict[str, float]
    route_km: float
    path: FloatArray

    @property
    def total(self) -> float:
        """The sum of the items."""
        return sum(self.items.values())

    def facts(self, currency: str = "") -> list[tuple[str, str]]:
        """List the costs and the length of the route, as a notebook shows them.

        Parameters
        ----------
        currency : str, default ""
            A symbol to put before each amount.

        Returns
        -------
        list of (str, str)
            The label of each figure, and its value as text.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> design.cost(sw.Costs(detector=40)).facts("£")[0]
        ('Total cost', '£1,440')
        """
        amounts = {"total": self.total, **self.items}
        money = [
            (f"{name.capitalize()} cost", f"{currency}{v:,.0f}") for name, v in amounts.items()
        ]
        return [*money, ("Route, one visit", f"{self.route_km:.2f} km")]

    def _repr_html_(self) -> str:
        return facts_html("Cost, in the currency of the unit costs", self.facts())


def cost_of(
    costs: Costs, detectors: Detectors, occasions: int, arrays: int, detections: float
) -> Cost:
    """The cost of `arrays` such arrays, which make `detections` between them."""
    path, metres = _route(costs, detectors)
    visits = occasions + costs.setup_visit
    items = {
        "travel": arrays * metres / 1000 * visits * costs.travel_km,
        "array": arrays * costs.array,
        "detector": arrays * len(detectors) * costs.detector,
        "visit": arrays * len(detectors) * visits * costs.visit,
        "detection": detections * costs.detection,
    }
    return Cost(items, metres / 1000, path)


def routed(costs: Costs, detectors: Detectors) -> Costs:
    """These costs with the shortest route round `detectors` stored, so it is found only once.

    That route also replaces one drawn by hand, which suits only the layout that it was drawn on.
    """
    if isinstance(costs.route, str) and costs.route != "shortest":
        return costs
    order = shortest_route(detectors, closed=costs.return_to_start)
    return replace(costs, route=detectors.xy[order])


def _route(costs: Costs, detectors: Detectors) -> tuple[FloatArray, float]:
    closed = costs.return_to_start
    if not isinstance(costs.route, str):
        path = np.asarray(costs.route, dtype=float)
    elif costs.route == "spacings":
        legs = len(detectors) - 1 + closed
        return np.zeros((0, 2)), float(np.nan_to_num(detectors.spacing)) * legs
    elif costs.route == "shortest":
        path = detectors.xy[shortest_route(detectors, closed=closed)]
    else:
        path = detectors.xy
    path = np.vstack([path, path[:1]]) if closed else path
    return path, float(np.hypot(*np.diff(path, axis=0).T).sum())
