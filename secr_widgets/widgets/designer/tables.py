"""The Designer's results as HTML."""

from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.design.power import assumption, change_in_words, change_interval
from secr_widgets.engine.common.densities import HECTARES_IN
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.html_tables import frame_html
from secr_widgets.widgets.base import facts, note
from secr_widgets.widgets.designer.fields import FIELDS
from secr_widgets.widgets.designer.scenario import Outlook, Scenario

MEASURES = {
    "n": "Animals detected (n)",
    "r": "Recaptures (r)",
    "m": "Number of movements (m)",
    "rse": "Estimated RSE",
    "empirical_rse": "Empirical RSE",
    "bias": "Bias",
    "coverage": "Coverage",
}
NAMES = {
    "name": "Scenario",
    "detection_parameters": "Detection parameters, for power",
    "sim_test_power": "Simulated power",
    "sim_rse": "Estimated RSE, in simulations",
    "sim_power": "Power by formula, after simulating",
    "sim_light": "Light, after simulating",
    "rse": "Predicted RSE",
    "power": "Power by formula",
    "light": "Light, as predicted",
    "cost": "Total cost ($)",
    "layout": "Layout",
    "detector": "Detector type",
    "detectors": "Detectors in an array",
    "spacing_m": "Spacing (m)",
    "arrays": "Arrays",
    "occasions": "Occasions (S)",
    "D_per_ha": "Density",
    "detectfn": "Detection function",
    "lambda0": "λ0 (per occasion)",
    "sigma_m": "σ (m)",
    "E_n": "Animals E(n)",
    "E_r": "Recaptures E(r)",
    "E_m": "Movements E(m)",
    "route_km": "Route, one visit (km)",
    "esa_ha": "Effective sampling area (ha)",
    "k": "Overlap index",
    "span_m": "Farthest detectors apart (m)",
    "in_range": "Detectors in a home range",
    "change": "Later density (% of first)",
    "distribution": "Distribution of n",
    "correction": "RSE correction factor",
    "correction_from": "The factor was measured on",
    "pattern": "Centres",
    "sim_method": "For each replicate",
    "sim_replicates": "Replicates",
    "sim_failed": "Replicates that failed",
    "sim_n": "Simulated animals",
    "sim_r": "Simulated recaptures",
    "sim_m": "Simulated movements",
    "sim_empirical_rse": "Empirical RSE",
    "sim_bias": "Bias",
    "sim_coverage": "Coverage",
}
"""What the screen calls each column of the summary, in the order that it shows them."""
SHARES = ("rse", "power", "bias", "coverage")
LEADING = ("Animals E(n)", "Recaptures E(r)", "Detectors")


def headline_html(scenario: Scenario, outlook: Outlook) -> str:
    """The figures that decide a first design. Under a simulated one goes the rule of thumb's."""
    correction = scenario.design.correction
    source = "Simulated" if outlook.simulated else "Predicted"
    under = ["by the rule of thumb" + f" × {correction:.2f}" * (correction != 1), "by formula"]
    if outlook.simulated:
        under[0] = f"rule of thumb: {figure(100 * (scenario.design.rse / correction), '%')}"
    power = f"{outlook.power:.0%}"
    if outlook.pairs:
        power, under[1] = f"{power} ± {outlook.pairs.se:.0%}", "simulated"
    total, known = scenario.cost.total, dict(scenario.design.facts())
    figures = [
        (f"{source} RSE", figure(100 * outlook.rse, "%"), under[0]),
        (
            f"Power for {change_in_words(scenario.ratio)}",
            power,
            f"{under[1]}, with {assumption(scenario.shared)}",
        ),
        ("Total cost", f"${total:,.0f}", "" if total else "no prices yet"),
        *((name, known[name], "") for name in LEADING),
    ]
    return facts(*figures, spacing="headline")


def correction_html(scenario: Scenario, outlook: Outlook) -> str:
    """Any correction factor: what it changes, and the design on which it was measured."""
    factor, origin = scenario.design.correction, scenario.values["correction_from"]
    if factor == 1:
        return ""
    what = f"The predicted RSE is multiplied by a correction factor of {factor:.2f}."
    if outlook.simulated:
        what = f"If you change the design, its predicted RSE will be multiplied by {factor:.2f}."
    if not origin:
        return note(f"{what} That factor was typed in or loaded, so its source is not known.")
    return note(f"{what} That factor was measured on {origin}. It may not suit other designs.")


def details_html(scenario: Scenario, outlook: Outlook) -> str:
    """The figures that the headline leaves out."""
    now, shown = scenario.values, ("Predicted RSE", *LEADING)
    low, high = change_interval(
        scenario.ratio, outlook.power_rse, alpha=now["alpha"], adjust=now["adjust"]
    )
    rest = [fact for fact in scenario.design.facts() if fact[0] not in shown]
    level = f"Typical {1 - now['alpha']:.0%} CI for later density"
    return facts(*rest, (level, f"{low:.0%} to {min(high, 99):.0%}"))


def simulated_html(summary: pd.DataFrame, outlook: Outlook) -> str:
    """Each measure ± its Monte Carlo error."""
    count, failed = summary["value"][["replicates", "failed"]]
    pairs = [("Replicates", f"{count:.0f}, {failed:.0f} failed")]
    for name, (value, error) in zip(summary.index, summary.to_numpy(), strict=True):
        if name in MEASURES:
            scale, unit = (1, "") if name in "nrm" else (100, "%")
            spread = f" ± {scale * error:.1f}" if np.isfinite(error) else ""
            pairs.append((MEASURES[name], f"{scale * value:.1f}{spread}{unit}" if count else "–"))
    error = (
        "<small>Each ± is the standard error due to simulation. "
        "More replicates make it smaller.</small>"
    )
    if not (tested := outlook.pairs):
        return facts(*pairs) + error
    name = f"Simulated power, with {assumption(tested.shared_detection)}"
    pairs.append((name, f"{100 * tested.power:.0f} ± {100 * tested.se:.0f}%"))
    return facts(*pairs) + error + note(*tested.warnings)


def summary_html(table: pd.DataFrame, unit: str) -> str:
    """A column a scenario, with density per `unit`."""
    if table.empty:
        return "<p>No scenarios yet. Press <b>Add to summary</b> to keep the present one.</p>"
    # A scenario from a file that was saved before there was a choice has separate parameters.
    table = table.assign(detection_parameters=table.get("detection_parameters"))
    table = table.fillna({"detection_parameters": "separate"})
    names = NAMES | {"D_per_ha": f"Density (per {unit})"}
    others = [str(k) for k in table if k not in NAMES and not str(k).endswith("_mc_error")]
    rows = {
        names.get(key, key): [_cell(key, value, unit) for value in table[key]]
        for key in (*NAMES, *others)
        if key in table
    }
    html = frame_html(pd.DataFrame(rows, index=range(1, len(table) + 1)).T)
    cue = "<small>Scroll the table for more rows.</small>"
    return f'{cue}<div class="jp-RenderedHTMLCommon sw-scroll" tabindex="0">{html}</div>'


def _cell(key: str, value: Any, unit: str) -> str:
    if not isinstance(value, int | float):
        field = FIELDS.get(key.removeprefix("sim_"))
        options = {"optimised": "Optimised", **(field.options or {})} if field else {}
        return options.get(str(value), str(value))
    if np.isnan(value := float(value)):
        return "–"
    if key.endswith(SHARES):
        return f"{value:.0%}" if key.endswith(("power", "coverage")) else f"{value:.1%}"
    value *= HECTARES_IN[unit] if key == "D_per_ha" else 1
    return f"{value:,.0f}" if value.is_integer() else figure(value)
