"""The Designer's settings: the label, default and place of each, and when it applies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from secr_widgets.engine.common.densities import HECTARES_IN, area_unit
from secr_widgets.engine.common.validation import choice, flag, integer, number

Values = Mapping[str, Any]


@dataclass(frozen=True)
class Field:
    """A tick box, a whole number, a number or text, as `default` is; with `options`, a menu."""

    label: str
    default: bool | int | float | str
    applies: Callable[[Values], bool] = lambda _: True
    options: Mapping[str, str] | None = None
    step: float = 1

    def checked(self, name: str, value: object) -> Any:
        """`value`, if it is of this field's kind. The library checks its range when it is used."""
        if self.options:
            return choice(name, area_unit(value) if name == "units" else value, self.options)
        if isinstance(self.default, bool):
            return flag(name, value)
        if isinstance(self.default, str):
            return str(value)
        check = integer if isinstance(self.default, int) else number
        return check(self.label, value, {"rotation": -360, "cores": 1}.get(name, 0), 1e12)


def _is(name: str, *values: object) -> Callable[[Values], bool]:
    return lambda now: now[name] in values


def element(now: Values) -> str:
    """The layout, or in a region the cluster that is repeated."""
    return str(now["cluster"] if now["layout"] in ("systematic", "random") else now["layout"])


def _made_of(*shapes: str) -> Callable[[Values], bool]:
    return lambda now: element(now) in shapes


def _clustered(now: Values) -> bool:
    return now["layout"] in ("systematic", "random") and now["cluster"] != "single"


def _has_seed(now: Values) -> bool:
    return bool(now["layout"] == "random" or (_LATTICE(now) and now["random_origin"]))


def _menu(
    label: str, applies: Callable[[Values], bool] = lambda _: True, /, **options: str
) -> Field:
    return Field(label, next(iter(options)), applies, options)


def marked(now: Values, mark: str) -> bool:
    """Whether the layout is a list of detectors that is "optimised", or came from "in_region"."""
    return bool(now["layout"] == "custom" and now["detectors"] and now["detectors"].get(mark))


def has_region(now: Values) -> bool:
    """Whether the detectors belong in the region, even if they have since been moved."""
    return IN_REGION(now) or marked(now, "in_region")


IN_REGION = _is("layout", "systematic", "lacework", "random")
_LATTICE = _is("layout", "systematic", "lacework")
_BUILT = _is("mask_source", "buffer", "rectangle")
_POWER = {"two-sided": "Any change", "decrease": "A decrease", "increase": "An increase"}

GROUPS: dict[str, dict[str, Field]] = {
    "Layout": {
        "detector": _menu(
            "Detector type",
            proximity="Proximity",
            multi="Multi-catch",
            single="Single-catch",
            count="Count",
        ),
        "layout": _menu(
            "Layout",
            grid="Grid",
            line="Line",
            systematic="Region: systematic",
            lacework="Region: lacework",
            random="Region: random",
            custom="Own positions",
        ),
        "site_spacing": Field("Between sites (m)", 60.0, _LATTICE, step=5),
        "along": Field("Along lines (m)", 20.0, _is("layout", "lacework"), step=5),
        "random_origin": Field("Random origin", False, _LATTICE),
        "sites": Field("Sites", 60, _is("layout", "random")),
        "balanced": Field("Spatially balanced (GRTS)", True, _is("layout", "random")),
        "layout_seed": Field("Layout seed", 1, _has_seed),
        "cluster": _menu(
            "At each site",
            _is("layout", "systematic", "random"),
            single="One detector",
            grid="A grid",
            line="A line",
        ),
        "columns": Field("Columns", 8, _made_of("grid")),
        "rows": Field("Rows", 8, _made_of("grid")),
        "line_detectors": Field("Detectors in line", 20, _made_of("line")),
        "spacing": Field("Spacing (m)", 20.0, _made_of("grid", "line")),
        "unequal": Field("Space the rows differently", False, _made_of("grid")),
        "row_spacing": Field(
            "Row spacing (m)", 20.0, lambda now: element(now) == "grid" and now["unequal"]
        ),
        "hollow": Field("Hollow", False, _made_of("grid")),
        "rotation": Field("Rotation (degrees)", 0.0, _clustered, step=5),
        "edge": _menu(
            "Clusters at the edge",
            _clustered,
            clip="Clip them",
            whole="Leave them out",
            overlap="Keep them whole",
        ),
        "scale": Field("Stretch by", 1.0, _is("layout", "custom"), step=0.1),
    },
    "Animals": {
        "density": Field("Density (per ha)", 5.0, step=0.5),
        "units": Field("Density is", "ha", options={unit: f"per {unit}" for unit in HECTARES_IN}),
        "lambda0": Field("λ0 (per occasion)", 0.2, step=0.05),
        "sigma": Field("σ (m)", 20.0),
        "occasions": Field("Occasions (S)", 5),
        "change": Field("Later density (% of first)", 50.0, step=5),
        "detection_parameters": _menu("Detection parameters", separate="Separate", shared="Shared"),
        "detectfn": _menu("Detection function", HHN="Hazard half-normal", HEX="Hazard exponential"),
        "arrays": Field("Replicate arrays", 1, lambda now: not IN_REGION(now)),
        "distribution": _menu(
            "Distribution of n", poisson="Poisson", binomial="Binomial (fixed N)"
        ),
    },
    "Optimise": {
        "optimise_n": Field("Detectors (0: as now)", 0),
        "candidate_spacing": Field(
            "Site grid (m; 0 for auto)", 0.0, lambda now: not now["candidates"]
        ),
        "optimise_seed": Field("Seed for the search", 1),
    },
    "Power": {
        "test": _menu("Test for", **_POWER),
        "alpha": Field("Significance level α", 0.05, step=0.01),
        "adjust": Field("RSE grows as density falls", True),
        "margin": Field("Margin on RSE (%)", 0.0, step=5),
    },
    "Options": {
        "correction": Field("RSE correction factor", 1.0, step=0.05),
        "green": Field("Green up to RSE (%)", 15.0),
        "amber": Field("Amber up to RSE (%)", 20.0),
        "least_movements": Field("Red below E(m)", 5.0),
        "least_span": Field("Red below span (ranges)", 1.0, step=0.1),
    },
    "mask": {
        "mask_source": _menu(
            "Mask", buffer="Rounded buffer", rectangle="Rectangle", file="From a file"
        ),
        "buffer_sigmas": Field("Buffer (× σ; 0 for auto)", 0.0, _BUILT, step=0.5),
        "cell": Field("Cell size (m; 0 for auto)", 0.0, _BUILT),
        "only_region": Field("Animals live only in the region", False),
        "not_excluded": Field("No animals live in the excluded area", False),
        "density_column": Field("Density column, if any", "", _is("mask_source", "file")),
    },
    "costing": {
        "cost_travel_km": Field("Travel, per km", 0.0),
        "cost_array": Field("Each array", 0.0),
        "cost_detector": Field("Each detector", 0.0),
        "cost_visit": Field("Each detector visit", 0.0),
        "cost_detection": Field("Each detection", 0.0),
        "setup_visit": Field("Include a set-up visit", True),
        "route": _menu(
            "Route",
            sequential="In numbered order",
            shortest="Shortest found",
            spacings="Sum of spacings",
            manual="Clicked by hand",
        ),
        "return_to_start": Field("Return to the start", False),
    },
    "simulation": {
        "replicates": Field("Replicates", 100, step=10),
        "cores": Field("Cores", 1),
        "method": _menu(
            "For each replicate",
            fit="Fit the model",
            hessian="Hessian at the truth",
            counts="Count only",
        ),
        "simulate_power": Field(
            "Simulate a later survey too, to find the power", True, _is("method", "fit")
        ),
        "seed": Field("Seed", 1),
        "pattern": _menu("Centres", poisson="Independent", clustered="Clustered", even="Even"),
        "mu": Field("Animals per cluster", 5.0, _is("pattern", "clustered")),
        "hsigma": Field("Cluster spread (m)", 10.0, _is("pattern", "clustered")),
        "calibrate": Field("Update the RSE correction factor", True),
        "auto_add": Field("Add the result to the summary", True),
    },
}
FIELDS = {name: field for group in GROUPS.values() for name, field in group.items()}
LATER = {
    *("unequal", "row_spacing", "hollow", "rotation", "edge", "scale", "balanced", "layout_seed"),
    *("detectfn", "arrays", "distribution", "setup_visit", "return_to_start"),
    *("method", "seed", "pattern", "mu", "hsigma", "calibrate", "auto_add"),
    *GROUPS["Optimise"],
    *GROUPS["Power"],
    *GROUPS["Options"],
}
"""What a first design does not need. Each shows with More options, or once it has been changed."""
