"""What a sound plan reaches on each island: python tests/benchmarks/season.py [SEEDS RERUNS]"""

import sys

from secr_widgets.design.replicates import as_table
from secr_widgets.design.season.island import compact_layout
from secr_widgets.design.season.rules import MODELS, Season
from secr_widgets.design.season.verdict import Reruns, judge

SEEDS, RERUNS = (int(word) for word in sys.argv[1:3]) if len(sys.argv) > 2 else (30, 20)

for seed in range(1, SEEDS + 1):
    season = Season(seed)
    season.plan(compact_layout(season.mask, 1.5 * season.pilot.detection.sigma, 50).xy, 6)
    season.run()
    variation = season._truth.variation
    model = "Null" if variation.trap_response == 1 else "Trap response"
    model = model if variation.sigma_ratio == 1 else "σ by sex"
    estimate, _, lcl, ucl = season.fit(model).estimates.loc["D"]
    season.commit(estimate, lcl, ucl, MODELS[model])
    table = as_table(season.reruns(MODELS[model]).rows(range(RERUNS)))
    verdict = judge(season, table)
    print(
        f"{seed:3} {model:14} median RSE {Reruns.of(table).rse:.1%}, {verdict.failed} failed, "
        f"method {verdict.method_points:.0f}, score {verdict.score:.0f}:",
        *(finding.grade for finding in verdict.findings.values()),
        flush=True,
    )
