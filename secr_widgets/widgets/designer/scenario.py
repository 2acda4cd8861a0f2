"""Everything set in a Designer, and the design that follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from secr_widgets.design.batches import MAX_REPLICATES
from secr_widgets.design.cost import UNIT_COSTS, Cost, Costs
from secr_widgets.design.design import Design, marked_as_optimised
from secr_widgets.design.design_warnings import OPTIMISED
from secr_widgets.design.layouts import lacework_layout, line, random_layout, systematic_layout
from secr_widgets.design.power import assumption, power, with_margin
from secr_widgets.design.replicates import Job, replicate
from secr_widgets.design.simulated_power import Pairs, SimulatedPower
from secr_widgets.design.summary import simulated_rse, summarise_replicates
from secr_widgets.design.traffic_light import TrafficLight
from secr_widgets.engine.common.validation import InputError, integer, points, positive
from secr_widgets.engine.data.detectors import Detectors, grid
from secr_widgets.engine.data.mask import Mask, cell_size, make_mask
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.population import Population
from secr_widgets.widgets.designer.fields import FIELDS, IN_REGION, element, marked
from secr_widgets.widgets.designer.settings import plain
from secr_widgets.widgets.recipe import Call, Name, Recipe


class _Table(Call):
    """A call that makes a DataFrame."""

    def __repr__(self) -> str:
        return f"pd.DataFrame({self.args[0]!r})"


@dataclass(frozen=True)
class Outlook:
    """What to expect of a design. `simulated` says whether `rse` comes from a simulation.

    `power` is that of the simulated `pairs` of surveys if there are any. Otherwise it is the
    formula's for `power_rse`: `rse`, or with shared detection the RSE of n, and any margin.
    """

    rse: float
    power_rse: float
    power: float
    light: TrafficLight
    simulated: bool
    pairs: SimulatedPower | None = None


class Scenario:
    """One set of the Designer's settings, with the design, cost and power that they give.

    Making one raises `InputError` if `values` give no design. It never changes afterwards.
    """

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
        if marked(now, "optimised"):
            self.design = marked_as_optimised(self.design)
        if self.design.esa < 1e-9 * self.design.mask.area and now["lambda0"]:
            raise InputError("No cell of the mask is near a detector: check the coordinates.")

        limits = {name: now[name] / 100 for name in ("green", "amber")}
        limits |= {name: now[name] for name in ("least_movements", "least_span")}
        self._limits = limits
        recipe.add("light", Call("traffic_light", Name("design"), **limits))
        costs = {name: now[f"cost_{name}"] for name in UNIT_COSTS}
        costs |= {name: now[name] for name in ("setup_visit", "return_to_start")}
        route = now["stops"] if now["route"] == "manual" else now["route"]
        recipe.add("costs", Call(Costs, **costs, route=route))
        recipe.add("cost", Call("cost", Name("design"), Name("costs")))
        self.light: TrafficLight = recipe.made["light"]
        self.costs: Costs = recipe.made["costs"]
        self.cost: Cost = recipe.made["cost"]

        self.shared: bool = now["detection_parameters"] == "shared"
        self.test = {name: now[name] for name in ("test", "alpha", "adjust")}
        self.ratio = positive(FIELDS["change"].label, now["change"]) / 100
        recipe.add("power", Call(power, self.ratio, self._power_rse(self.design.rse), **self.test))
        self.power = float(recipe.made["power"])
        integer("Replicates", now["replicates"], 1, MAX_REPLICATES)

    def changed(self, changes: Mapping[str, Any], **marks: bool) -> "Scenario":
        """The scenario after some changes. `marks` are for new detectors: see `marked`."""
        values = plain(changes, self.values)
        if marks:
            values["detectors"] |= {mark: True for mark, holds in marks.items() if holds}
        return Scenario(self.values | values, self)

    @property
    def simulates_power(self) -> bool:
        """Whether a simulation makes pairs of surveys too."""
        return bool(self.values["simulate_power"] and self.values["method"] == "fit")

    def job(self) -> Job:
        """The work of a simulation. Its pairs are those of `Design.simulate_power`."""
        job = Job.checked(self.design, self.values["seed"], self.values["method"], {})
        if not self.simulates_power:
            return job
        later = self.design.at_density_ratio(self.ratio)
        return replace(job, pairs=Pairs(self.design, job.entropy, later, self.shared))

    def outlook(self, replicates: pd.DataFrame | None, pairs: SimulatedPower | None) -> Outlook:
        """The figures of a simulation, where it gives any, and else those of the formulae.

        Pairs that were simulated for another change, or another analysis, are ignored.
        """
        design = self.design
        rse = np.nan if replicates is None else simulated_rse(replicates, design.population)
        light = design.traffic_light(**self._limits, replicates=replicates)
        simulated, rse = rse > 0, rse if rse > 0 else design.rse
        wider = self._power_rse(rse)
        outlook = Outlook(
            rse, wider, float(power(self.ratio, wider, **self.test)), light, simulated
        )
        if pairs is None or (pairs.ratio, pairs.shared_detection) != (self.ratio, self.shared):
            return outlook
        pairs = replace(pairs, test=self.test["test"], alpha=self.test["alpha"])
        return replace(outlook, power=pairs.power, pairs=pairs)

    def _power_rse(self, rse: float) -> float:
        """The RSE for the formula for power. With shared detection, only the error in n counts."""
        return with_margin(
            self.design.count_rse if self.shared else rse, self.values["margin"] / 100
        )

    @property
    def code(self) -> str:
        """Python that reproduces the scenario."""
        now = self.values
        imports = "import shapely\n" if {"region", "habitat"} & self.recipe.steps.keys() else ""
        if "covariates" in self.recipe.steps["detectors"].kwargs:
            imports = f"import pandas as pd\n{imports}"
        warning = f"# {OPTIMISED}\n" if marked(now, "optimised") else ""
        simulation = Call(
            replicate, Name("design"), now["replicates"], seed=now["seed"], method=now["method"]
        )
        options = {"shared_detection": self.shared, "replicates": now["replicates"]}
        options |= {name: now[name] for name in ("seed", "test", "alpha")}
        pairs = Call("simulate_power", Name("design"), self.ratio, **options)
        return (
            f"{imports}import secr_widgets as sw\n\n{warning}{self.recipe}\n"
            f"# That power is by formula, with {assumption(self.shared)}.\n"
            "print(design.expected, design.rse, light.colour, cost.total, power)\n\n"
            "best = design.optimal_spacing() if len(detectors) > 1 else None\n"
            f"replicates = {simulation!r}\nprint(sw.summarise_replicates(replicates))\n"
        ) + f"simulated_power = {pairs!r}\nprint(simulated_power)\n" * self.simulates_power

    def summary_row(
        self, name: str, replicates: pd.DataFrame | None, pairs: SimulatedPower | None
    ) -> dict[str, Any]:
        """The scenario for the summary table, with any replicates of it."""
        now, design = self.values, self.design
        row: dict[str, Any] = {
            "name": name,
            "rse": design.rse,
            "light": self.light.colour,
            "power": self.power,
            "detection_parameters": now["detection_parameters"],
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
        if now["correction_from"]:
            row["correction_from"] = now["correction_from"]
        if marked(now, "optimised"):
            row["layout"] = "optimised"
        if replicates is not None:
            simulated, outlook = summarise_replicates(replicates), self.outlook(replicates, None)
            row["sim_method"] = now["method"]
            if outlook.simulated:
                row |= {"sim_power": outlook.power, "sim_light": outlook.light.colour}
            if tested := self.outlook(replicates, pairs).pairs:
                row |= {"sim_test_power": tested.power, "sim_test_power_mc_error": tested.se}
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
            clusters = now["detectors"].get("clusters")
            more = {"covariates": _Table(pd.DataFrame, {"cluster": clusters})} if clusters else {}
            return Call(Detectors, xy.tolist(), kind, tuple(now["detectors"]["ids"]), **more)
        unit = None
        if element(now) == "grid":
            rows = {"spacing_y": now["row_spacing"]} if now["unequal"] else {}
            size = now["columns"], now["rows"], now["spacing"]
            unit = Call(grid, *size, kind, hollow=now["hollow"], **rows)
        elif element(now) == "line":
            unit = Call(line, now["line_detectors"], now["spacing"], kind)
        if unit and not IN_REGION(now):
            return unit
        options: dict[str, Any] = {"exclude": Name("exclude")} if now["exclude"] else {}
        if unit:
            options |= {"cluster": unit, "rotation": now["rotation"], "edge": now["edge"]}
        region, seed = Name("region"), now["layout_seed"]
        if now["layout"] == "random":
            options = {"balanced": now["balanced"], "seed": seed} | options
            return Call(random_layout, region, now["sites"], kind, **options)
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
