"""How far apart to put the detectors."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from secr_widgets.design.cost import Costs
from secr_widgets.design.expected import Expected
from secr_widgets.engine.common.display import Axes, facts_html, figure, warnings_html

if TYPE_CHECKING:
    from secr_widgets.design.design import Design

TRIED = (0.04, 2.5)
"""The spacings tried, in radii of a 95% range: 0.1σ to 6σ for the half-normal."""
FEWEST_MOVEMENTS = 5


@dataclass(frozen=True)
class OptimalSpacing:
    """The result of `Design.optimal_spacing`.

    Attributes
    ----------
    spacing : float
        The spacing between detectors that gives the lowest predicted RSE, in metres.
    rse : float
        The predicted relative standard error of density at that spacing, as a fraction.
    design : Design
        The design with that spacing.
    warnings : tuple of str
        Any reasons not to use that spacing.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
    >>> best = design.optimal_spacing()
    >>> round(best.spacing), round(best.relative, 1)
    (33, 1.7)
    """

    spacing: float
    rse: float
    design: Design
    warnings: tuple[str, ...] = ()

    @property
    def relative(self) -> float:
        """The spacing as a multiple of σ."""
        return self.spacing / self.design.detection.sigma

    def facts(self) -> list[tuple[str, str]]:
        """List the figures, as a notebook shows them.

        Returns
        -------
        list of (str, str)
            The label of each figure, and its value as text.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> design.optimal_spacing().facts()[1]
        ('As a multiple of σ', '1.66')
        """
        return [
            ("Best spacing", figure(self.spacing, " m")),
            ("As a multiple of σ", f"{self.relative:.2f}"),
            ("RSE there", figure(100 * self.rse, "%")),
        ]

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the predicted RSE of density against detector spacing, with the optimum marked.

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
        >>> design.optimal_spacing().plot().get_ylabel()
        'Predicted RSE'
        """
        from secr_widgets.plots.designs import optimum_curve

        return optimum_curve(self, ax=ax)

    def _repr_html_(self) -> str:
        return facts_html("Spacing", self.facts()) + warnings_html("Warning", self.warnings)


def optimal_spacing(design: Design) -> OptimalSpacing:
    """Find the spacing that maximises min(E(n), E(r)), and so minimises the predicted RSE."""

    def scarcity(log_spacing: float) -> float:
        expected = design.respaced(np.exp(log_spacing)).expected
        return -min(expected.n, expected.r)

    low, high = np.log(np.multiply(TRIED, design.range_radius))
    found = scipy.optimize.minimize_scalar(
        scarcity, bounds=(low, high), method="bounded", options={"xatol": 1e-3}
    )
    best = design.respaced(float(np.exp(found.x)))
    return OptimalSpacing(best.detectors.spacing, best.rse, best, tuple(_warnings(best.expected)))


def spacing_curve(design: Design, spacings: ArrayLike | None, costs: Costs | None) -> pd.DataFrame:
    """Tabulate the expected counts, the predicted RSE and any cost at each spacing."""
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


def _warnings(best: Expected) -> Iterator[str]:
    """Reasons not to use the best spacing, given the counts there."""
    if abs(best.r / max(best.n, 1e-300) - 1) > 0.02:
        yield (
            "Recaptures outnumber animals at every spacing, but wide spacing leaves few movements."
            if best.r > best.n
            else "Recaptures are scarcer than animals even here: add occasions or detectors."
        )
    if best.m < FEWEST_MOVEMENTS <= best.r:
        yield (
            f"Only {best.m:.1f} movements are expected here, too few to estimate σ: use a closer "
            "spacing."
        )
