"""The formulae for n, r and m give the average of many surveys, and not the result of one."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import ipywidgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from secr_widgets.design.design import Design
from secr_widgets.design.replicates import replicate
from secr_widgets.engine.common.validation import choice
from secr_widgets.engine.data.detectors import grid
from secr_widgets.plots.style import MODEL, MUTED, axes, title
from secr_widgets.widgets.base import labelled, row
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.camera_survey import TRUE_DETECTION
from secr_widgets.widgets.panel import Panel

SPACING = 50
SURVEYS = 200
COUNTS = {"n": "Animals detected (n)", "r": "Recaptures (r)", "m": "Number of movements (m)"}
TRAPS = {"Multi-catch": "multi", "Single-catch": "single"}


class ExpectedCounts(Explorer):
    """Compare the counts in 200 simulated surveys with the counts that the formulae expect.

    Each survey has 36 traps, 50 m apart, with g0 = 0.2 and σ = 25 m. Three histograms show the
    numbers of animals detected (n), recaptures (r) and movements (m). A line on each marks the
    expected number. The surveys are simulated again when you let go of a slider.

    Parameters
    ----------
    occasions : int, default 5
        The number of occasions, from 2 to 20.
    density : int, default 8
        The true density, from 1 to 40 animals per hectare.
    detector : {"multi", "single"}, default "multi"
        Whether the simulated traps are multi-catch or single-catch.
    seed : int, default 1
        Chooses the random numbers of the surveys.
    controls : list of str, optional
        The controls to show, from "occasions", "density", "detector" and "seed". All are shown by
        default.

    Attributes
    ----------
    controls : dict
        The sliders and the menu, under the names of the parameters. Set the `value` of a control to
        move it from Python.
    table : DataFrame
        A row for each simulated survey, with its counts in the columns n, r and m.
    expected : Expected
        The counts from the formulae. They are always those for multi-catch traps, because
        single-catch traps have no formula.

    References
    ----------
    Efford and Boulanger (2019). Methods in Ecology and Evolution 10: 1529–1535.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.ExpectedCounts()
    >>> round(explorer.expected.n), round(explorer.table["n"].mean())
    (65, 65)
    """

    def __init__(
        self,
        *,
        occasions: int = 5,
        density: int = 8,
        detector: str = "multi",
        seed: int = 1,
        controls: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        trap = choice("detector", detector, TRAPS.values())
        self._add_integer("occasions", "Occasions (S)", occasions, 2, 20)
        self._add_integer("density", "Density (per ha)", density, 1, 40)
        self.controls["detector"] = labelled(
            ipywidgets.Dropdown, "Traps", options=TRAPS, value=trap
        )
        self._add_seed(seed)
        self._on_release("occasions", "density", "seed")
        self._panels = {name: Panel(280, 270, margins=(46, 42, 12, 28)) for name in COUNTS}
        self._start(self._chosen(controls), self._facts, row(*self._panels.values()))

    def _refresh(self) -> None:
        occasions, density, trap, seed = self._values()
        multi, chosen = (
            Design(grid(6, 6, SPACING, kind), density, TRUE_DETECTION, occasions)
            for kind in ("multi", trap)
        )
        self.expected = multi.expected
        self.table = replicate(chosen, SURVEYS, seed=seed, method="counts")
        self._show_facts(
            *((f"Formula: E({name})", f"{getattr(self.expected, name):.1f}") for name in COUNTS),
            *((f"Simulated: mean {name}", f"{self.table[name].mean():.1f}") for name in COUNTS),
        )
        for name, panel in self._panels.items():
            panel.draw(partial(self._draw, name))

    def _draw(self, name: str, ax: Axes) -> None:
        counts, expected = self.table[name], getattr(self.expected, name)
        # The axis moves in few steps, so that growth shows as a shift along it.
        most = max(self.table[list(COUNTS)].to_numpy().max(), self.expected.n, self.expected.r)
        top = 200 * int(most // 200 + 1)
        axes(ax).hist(counts, np.arange(0, top + 1, top // 50).tolist(), color=MUTED, alpha=0.55)
        ax.axvline(expected, color=MODEL, lw=2, label=f"E({name})")
        ax.set(xlabel=COUNTS[name], ylabel="Surveys", xlim=(0, top))
        ax.xaxis.set_major_locator(MaxNLocator(4))
        ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        ax.legend(frameon=False, handlelength=1)
        title(ax, f"{name} in {SURVEYS} simulated surveys")
