"""The Designer's picture: a map on the canvas, or a plot."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd
import shapely
from contourpy import contour_generator
from matplotlib.axes import Axes

from secr_widgets import plots
from secr_widgets.design.design import Design
from secr_widgets.engine.common.arrays import FloatArray, bounds_of
from secr_widgets.engine.common.densities import HECTARES_IN
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.regions import outlines
from secr_widgets.plots.designs import LEVELS, draw_spacing
from secr_widgets.plots.style import ESTIMATE, MODEL, MUTED, RAMPS, TRUTH
from secr_widgets.widgets.base import set_visible
from secr_widgets.widgets.canvas import Canvas, Layer, corners, detector_markers, markers, paths
from secr_widgets.widgets.chart import Chart
from secr_widgets.widgets.designer.comparison import Comparison
from secr_widgets.widgets.designer.fields import has_region
from secr_widgets.widgets.designer.optimising import Optimising
from secr_widgets.widgets.designer.scenario import Outlook, Scenario
from secr_widgets.widgets.designer.settings import own_sites
from secr_widgets.widgets.panel import Panel

PLANS = "Cost and power"
VIEWS = {
    "design": ("Array", "Detection", "Population", "p(x)", "Power", "Interval"),
    "mask": ("Mask",),
    "costing": ("Route", PLANS),
    "spacing": ("RSE", "Counts", "Cost"),
    "simulation": ("Replicates",),
    "summary": (),
}
HINTS = {
    "Array": "Drag a detector to move it.",
    "p(x)": "Click to read p(x). The contours are 0.1, 0.2 and so on.",
    "Population": "Click for another population.",
}
MAPS = ("Array", "Population", "p(x)", "Mask", "Route")
MOST_CENTRES = 5000


class Views:
    """The map, plot and chart, with a menu to choose among them. Only one is drawn at a time."""

    def __init__(self) -> None:
        self.canvas, self.panel = Canvas(370), Panel(430, 340, (58, 44, 20, 26))
        self.chart = Chart(430, 340)
        self.chart.layout.flex = "0 0 auto"
        self.chooser = ipywidgets.Dropdown(
            description="Show", style={"description_width": "auto"}, layout={"width": "190px"}
        )
        self.caption = ipywidgets.Label().add_class("sw-wrap")
        self.box = ipywidgets.VBox(
            [self.chooser, self.canvas, self.panel, self.caption],
            layout={"flex": "0 0 440px"},
        ).add_class("sw-picture")
        self.population_seed = 0
        self.comparison: Comparison | None = None
        self.checked: tuple[Design, pd.DataFrame] | None = None
        self.optimum = lru_cache(maxsize=1)(Design.optimal_spacing)
        self.curve = lru_cache(maxsize=1)(Design.spacing_curve)

    def offer(self, tab: str) -> None:
        """Offer the views of that tab."""
        if self.chooser.options != VIEWS[tab]:
            self.chooser.options = VIEWS[tab]
            self.chooser.value = next(iter(VIEWS[tab]), None)
        set_visible(self.chooser, len(VIEWS[tab]) > 1)

    def draw(
        self,
        scenario: Scenario,
        replicates: pd.DataFrame | None,
        outlook: Outlook,
        moving: Optimising | None,
        *,
        hold: bool,
    ) -> None:
        """Show the chosen view. `hold` keeps the map's frame still, as a drag needs."""
        view, design = self.chooser.value, scenario.design
        shown = view is not None and (view != "Replicates" or replicates is not None)
        shown = shown and (view not in VIEWS["spacing"] or len(design.detectors) > 1)
        self.caption.value = ""
        set_visible(self.canvas, view in MAPS)
        set_visible(self.panel, shown and view not in (*MAPS, PLANS))
        if view != PLANS:
            self.chart.layout.display = "none"
        if view in MAPS:
            with self.canvas.hold_sync():
                self._map(view, scenario, moving if view == "Array" else None, hold)
        elif view == PLANS:
            self._plans(scenario, outlook)
        elif shown:
            self.panel.draw(
                self._plot(view, scenario, replicates, outlook.power_rse),
                (view, scenario, id(replicates), id(self.checked)),
            )

    def move(self, xy: FloatArray) -> None:
        """Draw the detectors somewhere else for a moment, and leave the rest of the map alone."""
        if self.chooser.value == "Array":
            *rest, detectors = self.canvas.layers
            self.canvas.layers = [*rest, detectors | {"xy": xy.round(2).tolist()}]

    def _plans(self, scenario: Scenario, outlook: Outlook) -> None:
        try:
            if not (self.comparison and self.comparison.holds(scenario.values)):
                self.comparison = None
                self.caption.value = "Working out the plans…"
                self.comparison = Comparison(scenario)
            if self.chart not in self.box.children:  # The page gets a second canvas only now.
                self.box.children += (self.chart,)
            with self.chart.hold_sync():
                self.comparison.draw(self.chart, scenario, outlook)
        finally:
            self.caption.value = ""
            set_visible(self.chart, self.comparison)

    def _plot(
        self, view: str, scenario: Scenario, replicates: Any, rse: float
    ) -> Callable[[Axes], object]:
        design, test, units = scenario.design, scenario.test, scenario.values["units"]
        shared = scenario.shared
        match view:
            case "Detection":
                return lambda ax: plots.detection_curve(design.detection, hazard=True, ax=ax)
            case "Power":
                return lambda ax: plots.power_curve(rse, shared_detection=shared, ax=ax, **test)
            case "Interval":
                return lambda ax: plots.change_band(
                    rse, shared_detection=shared, alpha=test["alpha"], adjust=test["adjust"], ax=ax
                )
            case "Replicates":
                return lambda ax: plots.replicate_histogram(replicates, units=units, ax=ax)
            case _:
                figures = (
                    self.curve(design, None, scenario.costs),
                    self.optimum(design),
                    view.lower(),
                )
                checked = self.checked[1] if self.checked and self.checked[0] is design else None
                return lambda ax: draw_spacing(*figures, design.detectors.spacing, ax, checked)

    def _map(self, view: str, scenario: Scenario, moving: Optimising | None, hold: bool) -> None:
        now, design, canvas = scenario.values, scenario.design, self.canvas
        mask, xy = design.mask, design.detectors.xy
        layers, extent = [], [xy if view in ("Array", "Route") else np.array(corners(mask.bounds))]
        areas = [
            ("Region", "region", "only_region", ESTIMATE),
            ("Excluded", "exclude", "not_excluded", TRUTH),
        ]
        for label, name, on_mask, colour in areas:
            if now[name] and (has_region(now) or now[on_mask] or name == "exclude"):
                area = shapely.from_wkt(now[name])
                rings = outlines(area.simplify(area.area**0.5 / 1000))
                layers.append(paths(label, rings, colour, closed=True, filled=name == "exclude"))
                extent += rings if name == "region" and has_region(now) else []
        if view == "Array" and (sites := moving.sites if moving else own_sites(now)):
            layers.append(markers("Candidate site", sites.xy, "dot", MUTED, size=1.2))
            extent.append(sites.xy)
        canvas.overlay = {}
        layers += self._extras(view, scenario)
        size = 3.5 if len(xy) < 150 else 2
        layers.append(
            detector_markers(
                "Detector",
                design.detectors,
                size=size,
                drag=view == "Array" and not moving,
                pick=view == "Route",
            )
        )
        if not hold:
            everything = np.vstack([*extent, xy])
            margin = max(
                0.07 * np.ptp(everything, axis=0).max(), design.range_radius * (view == "Array"), 1
            )
            by_hand = view == "Route" and now["route"] == "manual"
            hint = "Click the turning points of the route." if by_hand else HINTS.get(view, "")
            canvas.frame(
                bounds_of(everything, margin), f"{view} map of {len(xy)} detectors.", hint=hint
            )
        canvas.layers = layers
        if moving:
            self.move(moving.xy)

    def _extras(self, view: str, scenario: Scenario) -> list[Layer]:
        design, mask = scenario.design, scenario.design.mask
        if view == "Array":
            circle = shapely.Point(design.detectors.xy.mean(axis=0)).buffer(design.range_radius)
            return [paths("95% home range", outlines(circle), "ink", dashed=True)]
        if view == "Route":
            path = scenario.cost.path
            return [
                paths("Route", [path], MODEL, width=2),
                markers("Start", path[:1], "ring", MODEL, size=8),
            ]
        if view == "p(x)":
            self.canvas.shade(mask, design.detection_probability, "p(x), 0 to 1")
            return [
                paths("_Contours", _contours(mask, design.detection_probability), "ink", width=0.6)
            ]
        density = mask.density(design.density)
        unit, most = scenario.values["units"], "up to " if np.ptp(density) else ""
        legend = f"Mask, with {most}{density.max() * HECTARES_IN[unit]:,.4g} animals per {unit}"
        self.canvas.shade(mask, 0.35 * density / density.max(), legend, RAMPS["density"])
        if view == "Mask":
            self.caption.value = f"{len(mask):,} cells of {mask.spacing:.3g} m, {mask.area:,.1f} ha"
            return []
        centres = design.centres(self.population_seed)
        drawn = f"; {MOST_CENTRES:,} are drawn" if len(centres) > MOST_CENTRES else ""
        self.caption.value = f"{len(centres):,} animals on {mask.area:,.1f} ha{drawn}"
        every = np.linspace(0, len(centres) - 1, min(len(centres), MOST_CENTRES)).astype(int)
        return [markers("Activity centre", centres[every], "centre", TRUTH, size=2.8)]


def _contours(mask: Mask, values: Any) -> list[Any]:
    picture = np.ma.masked_invalid(mask.raster(values))
    if min(picture.shape) < 2:
        return []
    tracer = contour_generator(z=picture, line_type="Separate")
    lines: list[Any] = [line for level in LEVELS for line in tracer.lines(level)]
    return [mask.xy.min(axis=0) + mask.spacing * line for line in lines]
