"""Everything set in a Designer, and the design that follows from it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from secr_widgets.design.cost import UNIT_COSTS, Cost, Costs
from secr_widgets.design.design import Design
from secr_widgets.design.layouts import lacework_layout, line, random_layout, systematic_layout
from secr_widgets.design.power import power
from secr_widgets.design.replicates import MAX_REPLICATES, replicate
from secr_widgets.design.traffic_light import TrafficLight
from secr_widgets.engine.common.validation import (
    InputError,
    instance,
    integer,
    points,
    positive,
    reject_unknown,
)
from secr_widgets.engine.data.detectors import Detectors, grid
from secr_widgets.engine.data.mask import Mask, cell_size, make_mask
from secr_widgets.engine.data.projection import as_crs, metric_crs, reprojected
from secr_widgets.engine.data.regions import as_region
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.population import Population
from secr_widgets.widgets.designer.fields import FIELDS, IN_REGION, element
from secr_widgets.widgets.recipe import Call, Name, Recipe

EXAMPLE_REGION = "POLYGON ((0 60, 180 0, 470 40, 560 230, 430 400, 250 330, 60 380, 0 60))"
DATA: dict[str, Any] = {
    "region": EXAMPLE_REGION,
    "exclude": None,
    "habitat": None,
    "detectors": None,
    "mask": None,
    "stops": [],
    "crs": None,
}
"""What no control holds, as plain JSON values: WKT for the areas and `crs`, and else lists."""
AREAS = ("region", "exclude", "habitat")
DEFAULTS = {name: field.default for name, field in FIELDS.items()} | DATA


def plain(changes: Mapping[str, Any], now: Mapping[str, Any] = DEFAULTS) -> dict[str, Any]:
    """Changes to the settings `now`, checked, with regions, detectors and masks as plain values."""
    reject_unknown("Designer", changes, DEFAULTS)
    areas = {n: as_region(n, changes[n]) for n in AREAS if changes.get(n) is not None}
    changes = {**changes, **areas}
    crs, values = _system(changes, now)
    for name, value in changes.items():
        if name in FIELDS:
            values[name] = FIELDS[name].checked(name, value)
        elif name == "crs":
            continue
        elif value is None:
            values[name] = DATA[name]
        elif name == "detectors":
            instance(name, value, Detectors).require_points("The Designer")
            xy = value.xy.tolist()
            values = {
                "layout": "custom",
                "scale": 1.0,
                **values,
                name: {"xy": xy, "ids": list(value.ids)},
            }
        elif name == "mask":
            numeric = instance(name, value, Mask).covariates.select_dtypes("number").dropna(axis=1)
            finite = {str(k): v.tolist() for k, v in numeric.items() if np.isfinite(v).all()}
            cells = {"xy": value.xy.tolist(), "spacing": value.spacing, "covariates": finite}
            values = {"mask_source": "file", "density_column": "", **values, name: cells}
        elif name == "stops":
            values[name] = points(name, value).tolist()
        else:
            values[name] = shapely.to_wkt(as_region(name, value, crs), rounding_precision=-1)
    return values


def _system(changes: Mapping[str, Any], now: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The coordinate system after some changes, and the settings that must follow it.

    New ground (a region, or detectors) brings its own. Other maps are put into the present one.
    """
    if not changes.keys() & {*AREAS, "detectors", "crs"}:
        return None, {}
    old = as_crs(now["crs"])
    own = {name: getattr(value, "crs", None) for name, value in changes.items()}
    crs = metric_crs(changes.get("crs")) or own.get("region") or own.get("detectors")
    if not crs and not changes.keys() & {"region", "crs"}:
        crs = old or own.get("habitat") or own.get("exclude")
    values = {
        "crs": crs.to_string() if crs and crs.srs.startswith("EPSG:") else crs and crs.to_wkt()
    }
    if old and crs and old != crs and "crs" not in changes:
        for name in AREAS:
            if now[name] and now[name] != EXAMPLE_REGION:
                values[name] = reprojected(shapely.from_wkt(now[name]), old, crs).wkt
    return crs, values


class Scenario:
    """Making one raises `InputError` if `values` give no design. It never changes afterwards."""

    def __init__(self, values: Mapping[str, Any], earlier: "Scenario | None" = None) -> None:
        self.values = now = dict(values)
        recipe = Recipe(earlier.recipe if earlier else None)
        self.recipe: Recipe = recipe
        for name in ("region", "exclude"):
            if now[name] and (IN_REGION(now) or now["only_region"] or now["not_excluded"]):
                recipe.add(name, Call(shapely.from_wkt, now[name]))
        if now["habitat"]:
            recipe.add("habitat", Call(shapely.from_wkt, now["habitat"]))
        detectors = recipe.add("detectors", self._layout())
        detection = Call(Detection, now["detectfn"], lambda0=now["lambda0"], sigma=now["sigma"])
        recipe.add("detection", detection)
        recipe.add("mask", self._mask())
        shape = {"mu": now["mu"], "hsigma": now["hsigma"]} if now["pattern"] == "clustered" else {}
        by_cell = now["mask_source"] == "file" and now["density_column"].strip()
        design = Call(
            Design,
            detectors,
            density="D" if by_cell else now["density"],
            detection=Name("detection"),
            occasions=now["occasions"],
            mask=Name("mask"),
            arrays=1 if IN_REGION(now) else now["arrays"],
            distribution=now["distribution"],
            correction=now["correction"],
            population=Call(Population, now["pattern"], **shape),
        )
        self.design: Design = recipe.made[recipe.add("design", design).name]
        if self.design.esa < 1e-9 * self.design.mask.area and now["lambda0"]:
            raise InputError("No cell of the mask is near a detector: check the coordinates.")

        limits = {name: now[name] / 100 for name in ("green", "amber")}
        limits |= {name: now[name] for name in ("least_movements", "least_span")}
        recipe.add("light", Call("traffic_light", Name("design"), **limits))
        costs = {name: now[f"cost_{name}"] for name in UNIT_COSTS}
        costs |= {name: now[name] for name in ("setup_visit", "return_to_start")}
        route = now["stops"] if now["route"] == "manual" else now["route"]
        recipe.add("costs", Call(Costs, **costs, route=route))
        recipe.add("cost", Call("cost", Name("design"), Name("costs")))
        self.light: TrafficLight = recipe.made["light"]
        self.costs: Costs = recipe.made["costs"]
        self.cost: Cost = recipe.made["cost"]

        # With no recaptures the RSE is infinite; any vast figure gives the same lack of power.
        self.power_rse = float(np.clip(self.design.rse * (1 + now["margin"] / 100), 1e-6, 1e3))
        self.test = {name: now[name] for name in ("test", "alpha", "adjust")}
        ratio = positive(FIELDS["change"].label, now["change"]) / 100
        recipe.add("power", Call(power, ratio, self.power_rse, **self.test))
        self.power = float(recipe.made["power"])
        integer("Replicates", now["replicates"], 1, MAX_REPLICATES)

    @property
    def code(self) -> str:
        """Python that reproduces the scenario."""
        now = self.values
        imports = "import shapely\n" if {"region", "habitat"} & self.recipe.steps.keys() else ""
        simulation = Call(
            replicate, Name("design"), now["replicates"], seed=now["seed"], method=now["method"]
        )
        return (
            f"{imports}import secr_widgets as sw\n\n{self.recipe}\n"
            "print(design.expected, design.rse, light.colour, cost.total, power)\n\n"
            "best = design.optimal_spacing() if len(detectors) > 1 else None\n"
            f"replicates = {simulation!r}\nprint(sw.summarise_replicates(replicates))\n"
        )

    def summary_row(self, name: str, simulated: pd.DataFrame | None) -> dict[str, Any]:
        """The scenario for the summary table, with any `summarise_replicates` of it."""
        now, design = self.values, self.design
        row: dict[str, Any] = {
            "name": name,
            "rse": design.rse,
            "light": self.light.colour,
            "power": self.power,
        }
        row |= {"cost": self.cost.total, "layout": now["layout"], "detector": now["detector"]}
        row |= {"detectors": len(design.detectors), "spacing_m": design.detectors.spacing}
        row |= {
            "arrays": design.arrays,
            "occasions": design.occasions,
            "D_per_ha": design.mean_density,
        }
        row |= {"detectfn": now["detectfn"], "lambda0": now["lambda0"], "sigma_m": now["sigma"]}
        row |= {f"E_{count}": value for count, value in vars(design.expected).items()}
        row |= {"route_km": self.cost.route_km, "esa_ha": design.esa}
        row |= {"k": design.overlap, "span_m": design.span, "in_range": design.detectors_in_range}
        row |= {key: now[key] for key in ("change", "distribution", "correction", "pattern")}
        if simulated is not None:
            row["sim_method"] = now["method"]
            for measure, (value, error) in zip(simulated.index, simulated.to_numpy(), strict=True):
                row |= {f"sim_{measure}": value, f"sim_{measure}_mc_error": error}
        return {k: v for k, v in row.items() if isinstance(v, str) or np.isfinite(v)}

    def _layout(self) -> Call:
        now, kind = self.values, self.values["detector"]
        if now["layout"] == "custom":
            if now["detectors"] is None:
                raise InputError(
                    "Press Detector file to choose one, or drag a detector on the map."
                )
            xy = points("detectors", now["detectors"]["xy"])
            if (scale := positive("Stretch by", now["scale"])) != 1 and len(xy):
                xy = xy.mean(axis=0) + scale * (xy - xy.mean(axis=0))
            return Call(Detectors, xy.tolist(), kind, tuple(now["detectors"]["ids"]))
        rows = {"spacing_y": now["row_spacing"]} if now["unequal"] else {}
        unit = {
            "grid": Call(
                grid,
                now["columns"],
                now["rows"],
                now["spacing"],
                kind,
                hollow=now["hollow"],
                **rows,
            ),
            "line": Call(line, now["line_detectors"], now["spacing"], kind),
        }.get(element(now))
        if unit and not IN_REGION(now):
            return unit
        options: dict[str, Any] = {"exclude": Name("exclude")} if now["exclude"] else {}
        if unit:
            options |= {"cluster": unit, "rotation": now["rotation"], "edge": now["edge"]}
        region, seed = Name("region"), now["layout_seed"]
        if now["layout"] == "random":
            return Call(
                random_layout,
                region,
                now["sites"],
                kind,
                balanced=now["balanced"],
                seed=seed,
                **options,
            )
        options |= {"origin": "random", "seed": seed} if now["random_origin"] else {}
        if now["layout"] == "lacework":
            return Call(lacework_layout, region, now["site_spacing"], now["along"], kind, **options)
        return Call(systematic_layout, region, now["site_spacing"], kind, **options)

    def _mask(self) -> Call:
        now, made = self.values, self.recipe.made
        if now["not_excluded"] and not now["exclude"]:
            raise InputError("There is no excluded area yet: press Excluded area to choose one.")
        habitat = "region" if now["only_region"] else "habitat" if now["habitat"] else None
        areas = {"habitat": Name(habitat)} if habitat else {}
        areas |= {"exclude": Name("exclude")} if now["not_excluded"] else {}
        if now["mask_source"] == "file":
            if (cells := now["mask"]) is None:
                raise InputError("Press Mask file to choose one.")
            mask = Call(Mask, cells["xy"], cells["spacing"])
            if column := now["density_column"].strip():
                if column not in cells["covariates"]:
                    known = ", ".join(cells["covariates"]) or "none"
                    raise InputError(
                        f"The mask has no column {column!r}. Its numeric ones: {known}."
                    )
                mask = Call("with_covariates", mask, D=cells["covariates"][column])
            return Call("clip", mask, **areas) if areas else mask
        buffer = now["buffer_sigmas"] * now["sigma"] or made["detection"].reach
        spacing = now["cell"] or cell_size(made["detectors"], buffer, now["sigma"])
        shape = now["mask_source"]
        return Call(make_mask, Name("detectors"), buffer, spacing=spacing, shape=shape, **areas)
