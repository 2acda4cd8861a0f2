"""Comparing plans by cost and power, and searching for the cheapest that has enough power."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from secr_widgets.design.cost import Costs, routed
from secr_widgets.design.power import assumption, change_in_words, power, with_margin
from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.display import Axes, counted, verbatim
from secr_widgets.engine.common.html_tables import frame_html
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import Detectors, grid

if TYPE_CHECKING:
    from secr_widgets.design.design import Design

SIZES = (0.6, 0.8, 1, 1.2, 1.45)
"""The sides of the grids to try, as multiples of the present side."""
SPACINGS = (0.3, 0.5, 0.7, 0.9)
"""In radii of a 95% range: 0.7σ to 2.2σ for the half-normal."""
LENGTHS = (0.67, 1, 1.4, 2)
"""The occasions to try, as multiples of the present number."""
AIM = 0.8
"""The usual aim for power, round which the search for a cheap plan is made finer."""
MOST_ROUNDS = 5
ANY_RSE = 1e9
"""A limit on the RSE that every design meets, if it has recaptures at all."""
Layout = dict[str, Any]
"""Such as {"columns": 5, "rows": 6, "spacing": 575}, in the names of the Designer's settings."""


@dataclass(frozen=True, eq=False, repr=False)
class CostAndPower:
    """The result of `Design.cost_and_power`.

    A plan is *doubtful* if its traffic light finds a fault other than its RSE, such as too few
    movements. A plan is *efficient* if it is not doubtful, and no other such plan gives more power
    for the same cost, or as much power for less.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each plan, of which row 0 is the present design. The columns are `detectors`,
        `spacing` (m), `occasions`, `cost`, `rse`, `power`, `doubtful` and `efficient`.
    designs : tuple of Design
        The design of each row of `table`.
    ratio : float
        The change that the power is for, as the later density divided by the earlier one.
    shared_detection : bool
        Whether the power assumes that the two surveys share their detection parameters.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
    >>> layouts = [sw.grid(side, side, 40, "proximity") for side in (6, 8, 10)]
    >>> plans = design.cost_and_power(sw.Costs(detector=40, visit=4), layouts=layouts)
    >>> cheapest = plans.frontier.query("power >= 0.8").index[0]
    >>> plans.designs[cheapest]
    <Design: 36 detectors, 7 occasions, RSE 13.0%>
    """

    table: pd.DataFrame
    designs: tuple[Design, ...]
    ratio: float
    shared_detection: bool = False

    @property
    def frontier(self) -> pd.DataFrame:
        """The efficient rows, cheapest first."""
        return self.table[self.table["efficient"]].sort_values("cost")

    def plot(self, *, ax: Axes | None = None) -> Axes:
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
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> plans = design.cost_and_power(sw.Costs(visit=4), layouts=[design])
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


@dataclass(frozen=True)
class Criteria:
    """How plans are priced and judged. The fields are the arguments of `Design.cost_and_power`."""

    costs: Costs
    ratio: float
    shared_detection: bool
    margin: float
    least_movements: float
    least_span: float
    test: dict[str, Any]

    def compare(
        self, present: Design, others: Iterable[Design], lengths: Sequence[int]
    ) -> CostAndPower:
        """Tabulate the present design, and then each of the others for each length of survey."""
        designs, rows = [present], [self._row(present, self.costs)]
        for other in others:
            costs = routed(self.costs, other.detectors)
            for length in lengths:
                designs.append(replace(other, occasions=length))
                rows.append(self._row(designs[-1], costs))
        table = pd.DataFrame(rows)
        table["efficient"] = efficient(table)
        return CostAndPower(table, tuple(designs), self.ratio, self.shared_detection)

    def _row(self, plan: Design, costs: Costs) -> dict[str, Any]:
        rse = with_margin(plan.count_rse if self.shared_detection else plan.rse, self.margin)
        light = plan.traffic_light(ANY_RSE, ANY_RSE, self.least_movements, self.least_span)
        return {
            "detectors": len(plan.detectors) * plan.arrays,
            "spacing": plan.detectors.spacing,
            "occasions": plan.occasions,
            "cost": plan.cost(costs).total,
            "rse": plan.rse,
            "power": float(power(self.ratio, rse, **self.test)),
            "doubtful": light.colour != "green",
        }


def compare_plans(
    design: Design,
    criteria: Criteria,
    layouts: Iterable[Detectors | Design] | None,
    occasions: ArrayLike | None,
) -> CostAndPower:
    """Compare the design with the given layouts or, if there are none, search among grids."""
    lengths = scaled(design.occasions, LENGTHS) if occasions is None else list(np.ravel(occasions))
    if layouts is None:
        design.detectors.require_points("Comparing grids")
        sides = scaled(len(design.detectors) ** 0.5, SIZES, 2)
        choices = product(sides, spacings_to_try(design.range_radius))
        grids = [{"columns": side, "rows": side, "spacing": spacing} for side, spacing in choices]
        build = partial(_on_grid, design)
        return search(design, criteria, build, grids, lengths, other_lengths=occasions is None)[0]
    if not isinstance(layouts, Iterable):
        raise InputError("layouts must be a list, such as [sw.grid(6, 6), sw.grid(8, 8)].")
    others = (
        each
        if isinstance(each, type(design))
        else replace(design, detectors=cast("Detectors", each))
        for each in layouts
    )
    return criteria.compare(design, others, lengths)


def _on_grid(design: Design, layout: Layout) -> Design:
    """The design with this grid for its detectors, on open ground at its mean density."""
    detectors = grid(
        layout["columns"], layout["rows"], layout["spacing"], design.detectors.detector
    )
    ground: dict[str, Any] = {"mask": None, "density": design.mean_density}
    return replace(design, detectors=detectors, **ground)


def efficient(table: pd.DataFrame) -> BoolArray:
    """Which plans no other matches for less money. Of two equal plans, the first counts."""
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


def search(
    design: Design,
    criteria: Criteria,
    build: Callable[[Layout], Design | None],
    layouts: list[Layout],
    lengths: list[int],
    *,
    rounds: int = MOST_ROUNDS,
    other_lengths: bool = True,
) -> tuple[CostAndPower, list[Layout]]:
    """Compare `layouts`, then try rounds of small changes to the cheapest with a power of `AIM`.

    `build` turns a layout into a design, or into None if it cannot be built. The result is the
    plans and, for each of their rows, its layout with its "occasions".
    """

    def compare(wanted: Iterable[Layout], lengths: list[int]) -> tuple[CostAndPower, list[Layout]]:
        built = [(layout, plan) for layout in wanted if (plan := build(layout))]
        rows = [layout | {"occasions": length} for layout, _ in built for length in lengths]
        return criteria.compare(design, [plan for _, plan in built], lengths), [{}, *rows]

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
        found, more = compare(_neighbours(start), near if other_lengths else lengths)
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
