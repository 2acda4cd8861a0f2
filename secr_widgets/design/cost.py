"""What a survey costs."""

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
    """Unit costs in any one currency: of a kilometre, an array, a detector, a visit to a detector
    and a detection.

    `route` is how each array is walked: "sequential" in the detectors' order, "shortest" as
    `shortest_route` finds, "spacings" for one spacing between each detector and the next, or a list
    of x and y. With `setup_visit`, it is walked once more than there are occasions.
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
    """The parts of a survey's cost in `items`, and one walk of one array: `path` and `route_km`."""

    items: dict[str, float]
    route_km: float
    path: FloatArray

    @property
    def total(self) -> float:
        """The sum of the items."""
        return sum(self.items.values())

    def facts(self, currency: str = "") -> list[tuple[str, str]]:
        """Each figure as a label and as text."""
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
    """These costs for another layout, with its shortest route found once and for all.

    That also takes the place of a route by hand, which suits only the layout it was drawn on.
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
        return np.zeros((0, 2)), float(np.nan_to_num(detectors.spacing)) * (
            len(detectors) - 1 + closed
        )
    elif costs.route == "shortest":
        path = detectors.xy[shortest_route(detectors, closed=closed)]
    else:
        path = detectors.xy
    path = np.vstack([path, path[:1]]) if closed else path
    return path, float(np.hypot(*np.diff(path, axis=0).T).sum())
