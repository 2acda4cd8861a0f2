"""Cost against power: which of many plans no cheaper plan can match."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.display import Plottable, counted, verbatim
from secr_widgets.engine.data.detectors import Detectors, grid

SIZES = (0.6, 0.8, 1, 1.2, 1.45)
"""The sides of the grids to try, as multiples of the present side."""
SPACINGS = (0.3, 0.5, 0.7, 0.9)
"""In radii of a 95% range: 0.7σ to 2.2σ for the half-normal."""
LENGTHS = (0.67, 1, 1.4, 2)
"""The occasions to try, as multiples of the present number."""
Plan = TypeVar("Plan")


@dataclass(frozen=True, eq=False, repr=False)
class CostAndPower(Plottable, Generic[Plan]):
    """Plans, with their power to show that density was multiplied by `ratio`.

    Row i of `table` is about `designs[i]`, and row 0 is the present design. Its columns are
    `detectors`, `spacing` (m), `occasions`, `cost`, `rse`, `power`, `doubtful` and `efficient`.
    A plan is doubtful if its traffic light finds a fault other than its RSE. It is efficient if it
    is not doubtful, and no other such plan has more power for the money or as much for less.
    """

    table: pd.DataFrame
    designs: tuple[Plan, ...]
    ratio: float

    @property
    def frontier(self) -> pd.DataFrame:
        """The efficient rows, cheapest first."""
        return self.table[self.table["efficient"]].sort_values("cost")

    def __repr__(self) -> str:
        return f"<CostAndPower: {counted(len(self.table), 'plan')}, {len(self.frontier)} efficient>"

    def _repr_html_(self) -> str:
        formats = {"spacing": "{:,.0f} m", "cost": "{:,.0f}", "rse": "{:.1%}", "power": "{:.0%}"}
        shown = self.frontier.drop(columns=["doubtful", "efficient"])
        shown = shown.assign(**{k: shown[k].map(text.format) for k, text in formats.items()})
        title = f"The efficient plans of {len(self.table)}, by the rule of thumb"
        return verbatim(f"<p><b>{title}</b></p>{shown.to_html(border=0)}")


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


def grids_like(detectors: Detectors, range_radius: float) -> Iterator[Detectors]:
    """Square grids of the same type, with fewer detectors and with more, at several spacings."""
    for side in scaled(len(detectors) ** 0.5, SIZES, 2):
        for spacing in spacings_to_try(range_radius):
            yield grid(side, side, spacing, detectors.detector)


def change_in_words(ratio: float) -> str:
    """Such as 'a 50% fall'."""
    size = f"{abs(ratio - 1) * 100:.3g}"
    article = "an" if size[0] == "8" or size.partition(".")[0] in ("11", "18") else "a"
    return "no change" if ratio == 1 else f"{article} {size}% {'fall' if ratio < 1 else 'rise'}"
