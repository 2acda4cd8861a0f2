"""The Designer's results as HTML."""

from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import figure
from secr_widgets.widgets.base import facts

MEASURES = {
    "n": "Animals n",
    "r": "Recaptures r",
    "m": "Movements m",
    "rse": "Simulated RSE",
    "empirical_rse": "Empirical RSE",
    "bias": "Relative bias",
    "coverage": "95% coverage",
}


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


def summary_html(table: pd.DataFrame) -> str:
    """A column a scenario."""
    if table.empty:
        return "<p>No scenarios yet. Press <b>Add to summary</b> to keep the present one.</p>"

    def text(value: Any) -> str:
        if not isinstance(value, float):
            return str(value)
        return f"{value:,.0f}" if value.is_integer() else figure(value)

    shown = table.drop(columns=[name for name in table if str(name).endswith("_mc_error")])
    shown = shown.astype(object).map(text).set_axis(range(1, len(table) + 1))
    html = shown.T.to_html(border=0, escape=True)
    cue = "<small>Scroll the table for more rows.</small>"
    return f'{cue}<div class="jp-RenderedHTMLCommon sw-scroll" tabindex="0">{html}</div>'
