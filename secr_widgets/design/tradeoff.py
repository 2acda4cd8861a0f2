"""Cost against power: which of many plans no cheaper plan can match."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from secr_widgets.design.power import assumption
from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.display import Axes, counted, verbatim
from secr_widgets.engine.common.html_tables import frame_html

SIZES = (0.6, 0.8, 1, 1.2, 1.45)
"""The sides of the grids to try, as multiples of the present side."""
SPACINGS = (0.3, 0.5, 0.7, 0.9)
"""In radii of a 95% range: 0.7σ to 2.2σ for the half-normal."""
LENGTHS = (0.67, 1, 1.4, 2)
"""The occasions to try, as multiples of the present number."""
AIM = 0.8
"""The usual aim for power, round which the search for a cheap plan is made finer."""
MOST_ROUNDS = 5
Plan = TypeVar("Plan")
Layout = dict[str, Any]
"""Such as {"columns": 5, "rows": 6, "spacing": 575}, in the names of the Designer's settings."""


@dataclass(frozen=True, eq=False, repr=False)
class CostAndPower(Generic[Plan]):
    """Plans, with their power to show that density was multiplied by `ratio`.

    Row i of `table` is about `designs[i]`, and row 0 is the present design. Its columns are
    `detectors`, `spacing` (m), `occasions`, `cost`, `rse`, `power`, `doubtful` and `efficient`.
    A plan is doubtful if its traffic light finds a fault other than its RSE. It is efficient if it
    is not doubtful, and no other such plan has more power for the money or as much for less.
    The power comes from `sw.power`, and assumes what `shared_detection` says.
    """

    table: pd.DataFrame
    designs: tuple[Plan, ...]
    ratio: float
    shared_detection: bool = False

    @property
    def frontier(self) -> pd.DataFrame:
        """The efficient rows, cheapest first."""
        return self.table[self.table["efficient"]].sort_values("cost")

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the power of each plan against its total cost.

        A line joins the plans that give the most power for their cost, and a ring marks the
        present design.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> design = sw.Design(sw.grid(), 10, sw.Detection(g0=0.2, sigma=20), 5)
        >>> plans = design.cost_and_power(sw.Costs(detector=10, visit=1))
        >>> plans.plot().get_xlabel()
        'Total cost'
        """
        from secr_widgets.plots.designs import cost_and_power_curve

        return cost_and_power_curve(self, ax=ax)

    def __repr__(self) -> str:
        return f"<CostAndPower: {counted(len(self.table), 'plan')}, {len(self.frontier)} efficient>"

    def _repr_html_(self) -> str:
        formats = {"spacing": "{:,.0f} m", "cost": "{:,.0f}", "rse": "{:.1%}", "power": "{:.0%}"}
        shown = self.frontier.drop(columns=["doubtful", "efficient"])
        shown = shown.assign(**{k: shown[k].map(text.format) for k, text in formats.items()})
        title = (
            f"The efficient plans of {len(self.table)}. Power is by formula, for "
            f"{change_in_words(self.ratio)}, with {assumption(self.shared_detection)}"
        )
        return verbatim(f"<p><b>{title}</b></p>{frame_html(shown)}")


def efficient(table: pd.DataFrame) -> BoolArray:
    """Which rows are on the frontier. Of two that are equal, it is the first."""
    found, best = np.zeros(len(table), dtype=bool), -np.inf
    cost, power, doubtful = table[["cost", "power", "doubtful"]].to_numpy(float).T
    for row in np.lexsort((-power, cost)):
        if not doubtful[row] and power[row] > best:
            found[row], best = True, power[row]
    return found


def scaled(count: float, factors: tuple[float, ...], least: int = 1) -> list[int]:
    """The different whole numbers near these multiples of `count`."""
    return sorted({max(least, round(count * factor)) for factor in factors})


def spacings_to_try(range_radius: float) -> list[float]:
    """Round numbers of metres, from close to wide."""
    return [float(f"{share * range_radius:.2g}") for share in SPACINGS]


def grids_like(detectors: int, range_radius: float) -> list[Layout]:
    """Square grids with fewer detectors than this and with more, at several spacings."""
    choices = product(scaled(detectors**0.5, SIZES, 2), spacings_to_try(range_radius))
    return [{"columns": side, "rows": side, "spacing": spacing} for side, spacing in choices]


def searched(
    compare: Callable[[list[Layout], list[int]], tuple[CostAndPower[Plan], list[Layout]]],
    layouts: list[Layout],
    lengths: list[int],
    *,
    rounds: int = MOST_ROUNDS,
    other_lengths: bool = True,
) -> tuple[CostAndPower[Plan], list[Layout]]:
    """A coarse comparison, with the efficient plans found near its cheapest that reaches `AIM`.

    `compare(layouts, lengths)` gives plans and, for each row, its layout with its "occasions". Row
    0 is the present design. Each round tries small changes to the cheapest plan so far.
    """
    plans, described = compare(layouts, lengths)
    coarse, start = len(described), None
    for _ in range(rounds):
        others = plans.table.iloc[1:]
        enough = others.loc[~others["doubtful"] & (others["power"] >= AIM), "cost"]
        cheapest = [described[row] for row in enough.nsmallest(1).index]
        if cheapest in ([], [start]):
            break
        (start,) = cheapest
        near = [start["occasions"] + more for more in (-1, 0, 1, 3) if start["occasions"] > -more]
        found, more = compare(list(_neighbours(start)), near if other_lengths else lengths)
        table = pd.concat([plans.table, found.table.iloc[1:]], ignore_index=True)
        table["efficient"] = efficient(table)
        kept = np.flatnonzero(table["efficient"] | (table.index < coarse))
        designs, described = plans.designs + found.designs[1:], described + more[1:]
        described = [described[row] for row in kept]
        table = table.iloc[kept].reset_index(drop=True)
        plans = replace(plans, table=table, designs=tuple(designs[row] for row in kept))
    return plans, described


def _neighbours(plan: Layout) -> Iterator[Layout]:
    """The same layout, a step smaller or larger, and a little closer or wider."""
    layout = {name: value for name, value in plan.items() if name != "occasions"}
    sizes: list[Layout] = [{}]
    if "site_spacing" in layout and "along" not in layout:
        sizes += [_times(layout, factor, "site_spacing") for factor in (0.95, 1.05)]
    elif count := next((name for name in ("sites", "line_detectors") if name in layout), None):
        sizes += [{count: n} for n in scaled(layout[count], (0.9, 1.1), 2)]
    elif "columns" in layout:
        short, long = sorted(("columns", "rows"), key=layout.__getitem__)
        sizes += [{long: max(layout[long] - 1, 2)}, {short: layout[short] + 1}]
    factors = (0.93, 1, 1.07, 1.15) if layout.keys() & {"spacing", "scale"} else (1,)
    for size, factor in product(sizes, factors):
        yield layout | size | _times(layout, factor, "spacing", "row_spacing", "scale")


def _times(layout: Layout, factor: float, *names: str) -> Layout:
    return {name: float(f"{layout[name] * factor:.3g}") for name in names if name in layout}


def change_in_words(ratio: float) -> str:
    """Such as 'a 50% fall'."""
    size = f"{abs(ratio - 1) * 100:.3g}"
    article = "an" if size[0] == "8" or size.partition(".")[0] in ("11", "18") else "a"
    return "no change" if ratio == 1 else f"{article} {size}% {'fall' if ratio < 1 else 'rise'}"
