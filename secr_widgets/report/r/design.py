"""A planned survey as a script for R's secr and secrdesign.

`now` holds the Designer's settings, which say how the layout and the mask were made.
"""

import textwrap
from collections.abc import Mapping
from typing import Any

from secr_widgets.design.cost import UNIT_COSTS
from secr_widgets.design.design import Design
from secr_widgets.design.design_warnings import OPTIMISED
from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import RCall
from secr_widgets.io.surveys.r_calls import folded, in_r, r_call

Settings = Mapping[str, Any]
TRAPS, MASK, COUNTS = RCall("traps"), RCall("mask"), RCall("counts")
SINGLE_CATCH = (
    "# The formulae take single-catch traps to be multi-catch.",
    "multi <- traps",
    'detector(multi) <- "multi"',
)


def design_script(now: Settings, design: Design, route_km: float, *, optimised: bool) -> str:
    """The same layout, mask, counts, RSE and cost. R draws other random numbers."""
    uneven, single = isinstance(design.density, str), now["detector"] == "single"
    density = "covariates(mask)$D" if uneven else in_r(now["density"])
    guesses: dict[str, object] = {
        "D": RCall(density + f" * {design.arrays}" * (design.arrays > 1)),
        "traps": RCall("multi") if single else TRAPS,
        "mask": MASK,
        "detectpar": r_call("list", lambda0=now["lambda0"], sigma=now["sigma"]),
        "noccasions": design.occasions,
        "detectfn": now["detectfn"],
    }
    prices = {f"per{name.removeprefix('travel_')}": now[f"cost_{name}"] for name in UNIT_COSTS}
    cost = r_call(
        "costing",
        TRAPS,
        COUNTS,
        noccasions=design.occasions,
        unitcost=r_call("list", **prices),
        nrepeats=design.arrays,
        routelength=round(route_km, 4),
        setupoccasion=now["setup_visit"],
    )
    lines = [
        "library(secrdesign)",
        "",
        *(f"# {line}" for line in textwrap.wrap(OPTIMISED, 70) if optimised),
        f"traps <- {_traps(now, design)}",
        *_mask(now, design),
        *(SINGLE_CATCH if single else ()),
        f"counts <- {r_call('Enrm', **guesses)}",
        "print(counts)",
        *_rse(now, guesses),
        f"print({cost})",
        "",
        *_simulation(now, design, uneven=uneven),
    ]
    return "\n".join(folded(line, 72) for line in lines) + "\n"


def _rse(now: Settings, guesses: dict[str, object]) -> list[str]:
    correction, lines = now["correction"], []
    if now["distribution"] == "binomial":
        rse = r_call("minnrRSE", **guesses, distribution="binomial")
        return [f"rse <- {f'{correction!r} * ' * (correction != 1)}{rse}", "print(c(RSE = rse))"]
    if correction != 1:
        lines = [f"# CF multiplies the variance, so it is the square of {correction:.6g}."]
    rse = r_call("minnrRSE", **guesses, CF=round(correction**2, 8))
    return [*lines, f"rse <- {rse}", "print(c(RSE = rse))"]


def _traps(now: Settings, design: Design) -> str:
    detectors = design.detectors
    if now["layout"] == "line":
        shape = {"nx": now["line_detectors"], "ny": 1, "spacing": now["spacing"]}
    elif now["layout"] == "grid":
        shape = {"nx": now["columns"], "ny": now["rows"], "spacex": now["spacing"]}
        shape |= {"spacey": now["row_spacing" if now["unequal"] else "spacing"]}
        shape |= {"hollow": True} if now["hollow"] else {}
    else:
        table = _positions(detectors.xy, **{"row.names": list(detectors.ids)})
        return r_call("read.traps", data=table, detector=now["detector"])
    return r_call("make.grid", **shape, detector=now["detector"])


def _mask(now: Settings, design: Design) -> list[str]:
    mask = design.mask
    if now["mask_source"] == "file":
        lines = [f"mask <- {r_call('read.mask', data=_positions(mask.xy), spacing=mask.spacing)}"]
        if isinstance(design.density, str):
            table = r_call("data.frame", D=mask.density(design.density).tolist())
            lines.append(f"covariates(mask) <- {table}")
        return lines
    kind = "trapbuffer" if now["mask_source"] == "buffer" else "traprect"
    buffer = now["buffer_sigmas"] * now["sigma"] or design.detection.reach
    sizes = {"buffer": round(buffer, 4), "spacing": round(mask.spacing, 4)}
    lines = [f"mask <- {r_call('make.mask', TRAPS, **sizes, type=kind)}"]
    areas = {"habitat": now["region"] if now["only_region"] else now["habitat"]}
    areas["exclude"] = now["not_excluded"] and now["exclude"]
    for name, outline in areas.items():
        if outline:
            pieces = textwrap.wrap(outline, 66, break_long_words=False, break_on_hyphens=False)
            lines.append(f"{name} <- sf::st_as_sfc({r_call('paste', *pieces)})")
            lines.append(
                f"mask <- subset(mask, {'!' * (name == 'exclude')}pointsInPolygon(mask, {name}))"
            )
    return lines


def _simulation(now: Settings, design: Design, *, uneven: bool) -> list[str]:
    scenarios = r_call(
        "make.scenarios",
        noccasions=design.occasions,
        nrepeats=design.arrays,
        D=float(f"{design.mean_density:.12g}"),
        lambda0=now["lambda0"],
        sigma=now["sigma"],
        detectfn=now["detectfn"],
    )
    animals: dict[str, object] = {"Ndist": "fixed"} if now["distribution"] == "binomial" else {}
    on_mask = uneven or now["pattern"] == "poisson"
    if on_mask:  # Otherwise R would put animals in the whole rectangle round the detectors.
        animals |= {"model2D": "IHP", "D": "D", "core": MASK}
    elif now["pattern"] == "clustered":
        animals |= {
            "model2D": "cluster",
            "details": r_call("list", mu=now["mu"], hsigma=now["hsigma"]),
        }
    elif now["pattern"] == "even":
        animals |= {"model2D": "even"}
    options: dict[str, object] = {"pop.args": r_call("list", **animals)}
    if now["method"] != "counts":
        fitting = {"detectfn": now["detectfn"]}
        fitting |= {"method": "none"} if now["method"] == "hessian" else {}
        fitting["details"] = r_call("list", distribution=now["distribution"])
        options |= {"fit": True, "fit.args": r_call("list", **fitting)}
    run = r_call(
        "run.scenarios",
        nrepl=now["replicates"],
        scenarios=RCall("scenarios"),
        trapset=r_call("list", TRAPS),
        maskset=r_call("list", MASK),
        **options,
        ncores=now["cores"],
        seed=now["seed"],
    )
    lines = []
    if not on_mask:
        lines += [
            "# R spreads this pattern over the whole rectangle, even where it is not habitat."
        ]
    if design.arrays > 1:
        lines += [
            f"# The {design.arrays} arrays are simulated as one, with that many times the density."
        ]
    if on_mask and (design.arrays > 1 or not uneven):
        each = "covariates(mask)$D" if uneven else f"rep({in_r(now['density'])}, nrow(mask))"
        times = f" * {design.arrays}" * (design.arrays > 1)
        lines += [f"covariates(mask) <- data.frame(D = {each}{times})"]
    return [*lines, f"scenarios <- {scenarios}", f"sims <- {run}", "print(summary(sims))"]


def _positions(xy: FloatArray, **more: object) -> RCall:
    x, y = xy.round(3).T.tolist()
    return r_call("data.frame", x=x, y=y, **more)
