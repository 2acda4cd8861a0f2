"""How far apart to put the detectors."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from secr_widgets.design.cost import Costs
from secr_widgets.engine.common.display import Plottable, cautions_html, facts_html, figure

if TYPE_CHECKING:
    from secr_widgets.design.design import Design

SEARCHED = (0.04, 2.5)
"""The spacings tried, in radii of a 95% range: 0.1σ to 6σ for the half-normal."""
FEWEST_MOVEMENTS = 5


@dataclass(frozen=True)
class OptimalSpacing(Plottable):
    """The best `spacing` in metres, the `rse` there, and the `design` with that spacing."""

    spacing: float
    rse: float
    design: "Design"
    warnings: tuple[str, ...] = ()

    @property
    def relative(self) -> float:
        """The spacing as a multiple of σ."""
        return self.spacing / self.design.detection.sigma

    def facts(self) -> list[tuple[str, str]]:
        """Each figure as a label, and as text with its unit."""
        return [
            ("Optimal spacing", figure(self.spacing, " m")),
            ("As a multiple of σ", f"{self.relative:.2f}"),
            ("RSE there", figure(100 * self.rse, "%")),
        ]

    def _repr_html_(self) -> str:
        return facts_html("Spacing", self.facts()) + cautions_html("Warning", self.warnings)


def best_spacing(design: "Design") -> OptimalSpacing:
    """Search for the spacing with the most of whichever is scarcer, animals or recaptures."""

    def scarcity(log_spacing: float) -> float:
        expected = design.respaced(np.exp(log_spacing)).expected
        return -min(expected.n, expected.r)

    low, high = np.log(np.multiply(SEARCHED, design.range_radius))
    found = scipy.optimize.minimize_scalar(
        scarcity, bounds=(low, high), method="bounded", options={"xatol": 1e-3}
    )
    best, doubts = design.respaced(float(np.exp(found.x))), []
    if abs(best.expected.r / max(best.expected.n, 1e-300) - 1) > 0.02:
        plentiful = best.expected.r > best.expected.n
        doubts.append(
            "Recaptures outnumber animals at every spacing, but wide spacing leaves few movements."
            if plentiful
            else "Recaptures are scarcer than animals even here: add occasions or detectors."
        )
    if best.expected.m < FEWEST_MOVEMENTS <= best.expected.r:
        doubts.append(
            f"Only {best.expected.m:.1f} movements are expected here, too few to estimate σ: use "
            "a closer spacing."
        )
    return OptimalSpacing(best.detectors.spacing, best.rse, best, tuple(doubts))


def spacing_table(
    design: "Design", spacings: ArrayLike | None, costs: Costs | None
) -> pd.DataFrame:
    """A row a spacing: that as a multiple of σ, E(n), E(r), E(m), the RSE, and any cost."""
    if spacings is None:
        spacings = np.linspace(0.1, 1.65, 14) * design.range_radius
    if costs is not None:  # A route keeps its shape as the layout stretches, so find it once.
        metres_per_spacing = design.cost(costs).route_km * 1000 / design.detectors.spacing
    rows = []
    for spacing in np.atleast_1d(spacings).tolist():
        variant = design.respaced(spacing)
        row = {"spacing": spacing, "relative": spacing / design.detection.sigma}
        row |= vars(variant.expected) | {"rse": variant.rse}
        if costs is not None:
            walk = [(0, 0), (metres_per_spacing * spacing, 0)]
            row["cost"] = variant.cost(replace(costs, route=walk, return_to_start=False)).total
        rows.append(row)
    return pd.DataFrame(rows)
