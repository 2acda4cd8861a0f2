"""The precision that a sound plan reaches on each island: python tests/benchmarks/season.py"""

import sys

from secr_widgets.design.replicates import as_table
from secr_widgets.design.season.island import compact_layout
from secr_widgets.design.season.rules import MODELS, Season

SEEDS, RERUNS = (int(word) for word in sys.argv[1:3]) if len(sys.argv) > 2 else (30, 20)

for seed in range(1, SEEDS + 1):
    season = Season(seed)
    season.plan(compact_layout(season.mask, 1.5 * season.pilot.detection.sigma, 50).xy, 6)
    season.run()
    season.commit(2, 1, 3, {})
    variation = season.truth.variation
    model = "Null" if variation.trap_response == 1 else "Trap response"
    model = model if variation.sigma_ratio == 1 else "σ by sex"
    options = MODELS[model] if model == "σ by sex" else {"model": MODELS[model]["model"]}
    table = as_table(season.reruns(options).rows(range(RERUNS)))
    rse, failed = (table["se"] / table["D"]).median(), table["failed"].sum()
    print(
        f"{seed:3} {season.truth.story[:27]:28} median RSE {rse:.1%}, {failed} failed", flush=True
    )
