"""The Designer's results as HTML."""

from html import escape
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.design.power import change_interval
from secr_widgets.design.tradeoff import change_in_words
from secr_widgets.engine.common.densities import HECTARES_IN
from secr_widgets.engine.common.display import figure
from secr_widgets.widgets.base import facts
from secr_widgets.widgets.designer.fields import FIELDS
from secr_widgets.widgets.designer.scenario import Outlook, Scenario

MEASURES = {
    "n": "Animals n",
    "r": "Recaptures r",
    "m": "Movements m",
    "rse": "Simulated RSE",
    "empirical_rse": "Scatter (RSE)",
    "bias": "Relative bias",
    "coverage": "Hold the truth",
}
NAMES = {
    "name": "Scenario",
    "sim_rse": "Simulated RSE",
    "sim_power": "Simulated power",
    "sim_light": "Light, after simulating",
    "rse": "Predicted RSE",
    "power": "Predicted power",
    "light": "Light, as predicted",
    "cost": "Total cost ($)",
    "layout": "Layout",
    "detector": "Detector type",
    "detectors": "Detectors in an array",
    "spacing_m": "Spacing (m)",
    "arrays": "Arrays",
    "occasions": "Occasions",
    "D_per_ha": "Density",
    "detectfn": "Detection function",
    "lambda0": "λ0 (per occasion)",
    "sigma_m": "σ (m)",
    "E_n": "Animals E(n)",
    "E_r": "Recaptures E(r)",
    "E_m": "Movements E(m)",
    "route_km": "Route, one visit (km)",
    "esa_ha": "Effective sampling area (ha)",
    "k": "Range overlap k",
    "span_m": "Farthest detectors apart (m)",
    "in_range": "Detectors in a home range",
    "change": "Later density (% of first)",
    "distribution": "Distribution of n",
    "correction": "RSE correction factor",
    "pattern": "Centres",
    "sim_method": "For each replicate",
    "sim_replicates": "Replicates",
    "sim_failed": "Replicates that failed",
    "sim_n": "Simulated animals",
    "sim_r": "Simulated recaptures",
    "sim_m": "Simulated movements",
    "sim_empirical_rse": "Scatter of estimates (RSE)",
    "sim_bias": "Relative bias",
    "sim_coverage": "Intervals that hold the truth",
}
"""What the screen calls each column of the summary, in the order that it shows them."""
SHARES = ("rse", "power", "bias", "coverage")
LEADING = ("Animals E(n)", "Recaptures E(r)", "Detectors")


def headline_html(scenario: Scenario, outlook: Outlook) -> str:
    """The figures that decide a first design. Under a simulated one goes the rule of thumb's."""
    rule, correction = scenario.rule_of_thumb, scenario.design.correction
    source = "Simulated" if outlook.simulated else "Predicted"
    under = ["by the rule of thumb" + f" × {correction:.2f}" * (correction != 1), "from that RSE"]
    if outlook.simulated:
        under = [f"rule of thumb: {x}" for x in (figure(100 * rule.rse, "%"), f"{rule.power:.0%}")]
    total, known = scenario.cost.total, dict(scenario.design.facts())
    figures = [
        (f"{source} RSE", figure(100 * outlook.rse, "%"), under[0]),
        (f"Power for {change_in_words(scenario.ratio)}", f"{outlook.power:.0%}", under[1]),
        ("Total cost", f"${total:,.0f}", "" if total else "no prices yet"),
        *((name, known[name], "") for name in LEADING),
    ]
    items = "".join(
        f"<div><small>{escape(name)}</small> <b>{escape(value)}</b> "
        f"<small>{escape(more)}</small></div>"
        for name, value, more in figures
    )
    return f'<div class="sw-facts sw-headline">{items}</div>'


def details_html(scenario: Scenario, outlook: Outlook) -> str:
    """The figures that the headline leaves out."""
    now, shown = scenario.values, ("Predicted RSE", *LEADING)
    low, high = change_interval(
        scenario.ratio, outlook.power_rse, alpha=now["alpha"], adjust=now["adjust"]
    )
    rest = [fact for fact in scenario.design.facts() if fact[0] not in shown]
    return facts(*rest, ("Interval for later density", f"{low:.0%} to {min(high, 99):.0%}"))


def simulated_html(summary: pd.DataFrame) -> str:
    """Each measure ± its Monte Carlo error."""
    count, failed = summary["value"][["replicates", "failed"]]
    pairs = [("Replicates", f"{count:.0f}, {failed:.0f} failed")]
    for name, (value, error) in zip(summary.index, summary.to_numpy(), strict=True):
        if name in MEASURES:
            scale, unit = (1, "") if name in "nrm" else (100, "%")
            spread = f" ± {scale * error:.1f}" if np.isfinite(error) else ""
            pairs.append((MEASURES[name], f"{scale * value:.1f}{spread}{unit}" if count else "–"))
    return facts(*pairs)


def summary_html(table: pd.DataFrame, unit: str) -> str:
    """A column a scenario, with density per `unit`."""
    if table.empty:
        return "<p>No scenarios yet. Press <b>Add to summary</b> to keep the present one.</p>"
    names = NAMES | {"D_per_ha": f"Density (per {unit})"}
    others = [str(k) for k in table if k not in NAMES and not str(k).endswith("_mc_error")]
    rows = {
        names.get(key, key): [_cell(key, value, unit) for value in table[key]]
        for key in (*NAMES, *others)
        if key in table
    }
    html = pd.DataFrame(rows, index=range(1, len(table) + 1)).T.to_html(border=0, escape=True)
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
