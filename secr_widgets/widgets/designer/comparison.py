"""Cost against power: the plans round a scenario, and their chart."""

import warnings
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from secr_widgets.design.cost import UNIT_COSTS, Costs
from secr_widgets.design.design import Design
from secr_widgets.design.power import assumption
from secr_widgets.design.tradeoff import LENGTHS, MOST_ROUNDS, Criteria, scaled, search
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.engine.common.validation import DataWarning, InputError
from secr_widgets.plots.style import ESTIMATE, MODEL, MUTED, TRUTH
from secr_widgets.widgets.canvas import markers
from secr_widgets.widgets.chart import Chart, curve
from secr_widgets.widgets.designer.fields import GROUPS, Values
from secr_widgets.widgets.designer.proposals import Changes, alternatives, plan_name
from secr_widgets.widgets.designer.scenario import Outlook, Scenario

EFFORT = Costs(visit=1, setup_visit=False)
"""What stands in for cost until there are prices."""
PAIRS, MOST_PAIRS = 30_000_000, 20_000_000
"""Of detector and mask cell: in all the layouts, which are thinned to fit; and in one."""
IRRELEVANT = {*GROUPS["simulation"], *GROUPS["Optimise"], "units", "candidates", "green", "amber"}
IRRELEVANT |= {"correction_from"}
LOOKS = {
    "Too narrow, or too few movements": ("ring", TRUTH, 3),
    "Other plans": ("dot", MUTED, 2.5),
    "Best for the money": ("dot", ESTIMATE, 4.5),
}


class Comparison:
    """`plans` is the library's result. `changes[i]` turns the scenario into plan i."""

    def __init__(self, scenario: Scenario) -> None:
        now, design = scenario.values, scenario.design
        pairs = len(design.detectors) * len(design.mask)
        fix = "To compare plans, start from fewer detectors, or use larger cells under Mask."
        within_limit("pairs of detector and mask cell", pairs, MOST_PAIRS, fix)
        wanted = list({repr(c): c for c in alternatives(now, design.range_radius)}.values())
        count = min(len(wanted), max(3, PAIRS // pairs))
        chosen = [wanted[i] for i in np.linspace(0, len(wanted) - 1, count).round().astype(int)]
        self.priced = any(now[f"cost_{name}"] for name in UNIT_COSTS)
        costs = scenario.costs if self.priced else EFFORT
        limits = now["margin"] / 100, now["least_movements"], now["least_span"]
        criteria = Criteria(costs, scenario.ratio, scenario.shared, *limits, scenario.test)
        lengths = scaled(now["occasions"], LENGTHS)
        rounds = min(MOST_ROUNDS, PAIRS // (pairs * len(wanted)))
        build = partial(_built, scenario)
        self.plans, changes = search(design, criteria, build, chosen, lengths, rounds=rounds)
        present = {name: now[name] for change in changes for name in change}
        self.changes = [present | change for change in changes]
        self._base = now
        designs = zip(self.changes, self.plans.designs, strict=True)
        self.names = [plan_name(now | change, design) for change, design in designs]

    def holds(self, now: Values) -> bool:
        """Whether these settings are those of one of the plans."""
        differing = {k for k, value in now.items() if value != self._base[k]} - IRRELEVANT
        return differing <= self.changes[0].keys() and self.row_of(now) is not None

    def row_of(self, now: Values) -> int | None:
        """The plan that has the layout and occasions of these settings."""
        return next((i for i, c in enumerate(self.changes) if c.items() <= now.items()), None)

    def draw(self, chart: Chart, scenario: Scenario, outlook: Outlook) -> None:
        """Each plan is a layer of its own, whose name shows under the cursor."""
        table, frontier = self.plans.table, self.plans.frontier
        xy = table[["cost", "power"]].to_numpy() * (1, 100)
        right = 1.05 * xy[:, 0].max() or 1
        across = "Total cost ($)" if self.priced else "Detectors × occasions, until you give prices"
        title = f"By formula, with {assumption(scenario.shared)}"
        chart.axes(
            (across, (0, right)),
            ("Power (%)", (0, 104)),
            f"Power against cost. {title}, for {len(table)} plans. {len(frontier)} are efficient.",
            title=title,
            hint="Click a point to load that design.",
            yticks={power: str(power) for power in range(0, 101, 20)},
        )
        steps = np.repeat(xy[frontier.index], 2, axis=0)
        layers = [
            curve("_80%", [0, right], 80, MUTED, dashed=True, width=1),
            curve("_Frontier", steps[1:, 0], steps[:-1, 1], ESTIMATE),
        ]
        kinds = np.select([table["efficient"], table["doubtful"]], [2, 0], 1)
        for kind, (name, (shape, colour, size)) in enumerate(LOOKS.items()):
            rows = [row for row in np.argsort(xy[:, 0]) if kinds[row] == kind]
            layers += [markers(name, [], shape, colour, size=size)] if rows else []
            style: dict[str, Any] = {"size": size, "pick": True}
            layers += [markers(f"_{self.names[i]}", xy[i], shape, colour, **style) for i in rows]
        here = xy[self.row_of(scenario.values) or 0]
        layers.append(markers("This design", here, "ring", MODEL, size=9))
        if outlook.pairs:
            simulated = (here[0], 100 * outlook.power)
            layers.append(markers("Simulated", simulated, "estimate", MODEL, size=5))
        chart.layers = layers


def _built(scenario: Scenario, change: Changes) -> Design | None:
    """The design after this change, or None if that layout does not fit the ground."""
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=DataWarning):
        return scenario.changed(change | {"route": "spacings"}).design
    return None
