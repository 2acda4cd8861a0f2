"""Precision is best where the expected numbers of animals and of recaptures cross."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from secr_widgets.design.design import Design
from secr_widgets.engine.data.detectors import grid
from secr_widgets.plots.designs import draw_spacing
from secr_widgets.plots.style import ESTIMATE
from secr_widgets.widgets.base import note, row
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.camera_survey import TRUE_DETECTION
from secr_widgets.widgets.panel import Panel

NARROWEST, WIDEST = 10, 100


class BestSpacing(Explorer):
    """Show how the spacing of 36 traps affects the expected counts and the precision of density.

    The traps form a 6 × 6 grid, the true g0 is 0.2 and σ is 25 m. The first plot shows the expected
    counts at every spacing: wider spacing gives more animals, but fewer recaptures. The second
    shows the rule-of-thumb relative standard error (RSE) of density, which depends on whichever of
    the two is scarcer. Move the sliders to change the design.

    Parameters
    ----------
    spacing : int, default 20
        The distance between neighbouring traps, from 10 to 100 m.
    occasions : int, default 5
        The number of occasions, from 3 to 15.
    density : int, default 8
        The true density, from 1 to 20 animals per hectare.
    show_best : bool, default True
        If False, the RSE is drawn only at the spacings that you have tried, until you tick a box.
    controls : list of str, optional
        The controls to show, from "spacing", "occasions" and "density". All are shown by default.

    Attributes
    ----------
    controls : dict
        The three sliders and the tick box, under the names of the parameters. Set the `value` of a
        control to move it from Python.
    design : Design
        The survey at the chosen spacing.
    best : OptimalSpacing
        The spacing with the lowest RSE, as `Design.optimal_spacing` gives it.

    References
    ----------
    Efford and Boulanger (2019). Methods in Ecology and Evolution 10: 1529–1535.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.BestSpacing(spacing=20)
    >>> print(f"{explorer.design.rse:.0%} now, {explorer.best.rse:.0%} at best")
    19% now, 15% at best
    """

    def __init__(
        self,
        *,
        spacing: int = 20,
        occasions: int = 5,
        density: int = 8,
        show_best: bool = True,
        controls: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        self._add_integer("spacing", "Spacing (m)", spacing, NARROWEST, WIDEST)
        self._add_integer("occasions", "Occasions (S)", occasions, 3, 15)
        self._add_integer("density", "Density (per ha)", density, 1, 20)
        self._on_release("occasions", "density")
        sliders = self._chosen(controls)
        self._add_box("show_best", "Show the best spacing", show_best, indent=False)
        self._panels = {
            show: Panel(420, 320, margins=(58, 42, 16, 14)) for show in ("counts", "rse")
        }
        self._curves_for: Hashable = None
        self._tried: dict[int, float] = {}
        panels = row(*self._panels.values())
        box = [] if show_best else [self.controls["show_best"]]
        self._start(sliders, *box, self._facts, panels, self._warnings)

    def _refresh(self) -> None:
        spacing, occasions, density, show_best = self._values()
        self.design = Design(grid(6, 6, spacing), density, TRUE_DETECTION, occasions)
        if self._curves_for != (occasions, density):
            self._table = self.design.spacing_curve(np.linspace(NARROWEST, WIDEST, 19))
            self.best = self.design.optimal_spacing()
            self._curves_for, self._tried = (occasions, density), {}
        self._tried[spacing] = self.design.rse
        optimum = f"{self.best.spacing:.0f} m, or {self.best.relative:.1f}σ"
        self._show_facts(
            *self.design.expected.facts(),
            ("Predicted RSE", f"{self.design.rse:.1%}"),
            *([("Best spacing", optimum)] if show_best else []),
        )
        self._warnings.value = note(*self.best.warnings) if show_best else ""
        for show, panel in self._panels.items():
            panel.draw(partial(self._draw, show))

    def _draw(self, show: str, ax: Axes) -> None:
        now, show_best = self._values("spacing", "show_best")
        draw_spacing(self._table, self.best, show, now, ax, show_best=show_best)
        ax.set_xlim(0, 1.04 * WIDEST)
        if show == "rse":
            if not show_best:
                ax.lines[0].remove()
                ax.plot(*zip(*self._tried.items(), strict=True), ".", ms=9, color=ESTIMATE)
            # A fixed scale lets the whole curve be seen to rise and fall.
            ax.set_ylim(0, max(0.4, 1.5 * self.best.rse, 1.05 * self._table["rse"].max()))
            ax.legend().remove()
