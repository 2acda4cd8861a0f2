"""Traps too far apart see no movements, and traps too close together see few animals."""

from __future__ import annotations

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.patches import Circle

from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.fitting import fit
from secr_widgets.inference.results.fit import Fit
from secr_widgets.plots.maps import survey_map
from secr_widgets.plots.style import MUTED, title
from secr_widgets.plots.trials import density_trials
from secr_widgets.widgets.base import note, row
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.camera_survey import DENSITY, OCCASIONS, TRUE_DETECTION
from secr_widgets.widgets.panel import Panel

WIDEST = 150
RANGE_RADIUS = 2.45 * TRUE_DETECTION.sigma


class Spacing(Explorer):
    """Simulate and fit a survey at each trap spacing, to show why σ needs spatial recaptures.

    Thirty-six traps are set for 5 occasions among 8 animals per hectare, with g0 = 0.2 and σ = 25
    m. Move the slider to change the spacing. The map shows the captures, beside the size of one
    home range, and the plot keeps the estimate of density for each spacing that you have tried.
    Traps that are far apart record no movements, and traps that are close together catch few
    animals.

    Parameters
    ----------
    spacing : int, default 120
        The distance between neighbouring traps, from 5 to 150 m.
    seed : int, default 1
        Chooses the population and its captures.
    controls : list of str, optional
        The controls to show, from "spacing" and "seed". All are shown by default.

    Attributes
    ----------
    controls : dict
        The sliders, under the names of the parameters. Set the `value` of a control to move it from
        Python.
    survey : Survey
        The captures at the current spacing.
    fit : Fit or None
        Their fit, or None if σ cannot be estimated from them.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Spacing(spacing=50)
    >>> explorer.survey.n_animals, explorer.survey.n_movements
    (83, 31)
    """

    def __init__(
        self, *, spacing: int = 120, seed: int = 1, controls: Iterable[str] | None = None
    ) -> None:
        super().__init__()
        self._add_integer("spacing", "Spacing (m)", spacing, 5, WIDEST, 5)
        self._add_seed(seed)
        self._map = Panel(380, 340, margins=(58, 42, 16, 28))
        self._chart = Panel(460, 340, margins=(58, 42, 16, 28))
        self._seed = seed
        self._trials: dict[float, list[float] | None] = {}
        panels = row(self._map, self._chart)
        self._start(self._chosen(controls), self._facts, panels, self._warnings)

    def _refresh(self) -> None:
        spacing, seed = self._values()
        if seed != self._seed:
            self._seed, self._trials = seed, {}
        traps = grid(6, 6, spacing)
        self.survey = simulate_survey(traps, TRUE_DETECTION, OCCASIONS, density=DENSITY, seed=seed)
        self.fit: Fit | None = None
        try:
            self.fit = fit(self.survey, warn=False)
            self._warnings.value = note(*self.fit.warnings)
        except InputError as refusal:
            self._warnings.value = note(str(refusal))
        self._trials[spacing] = None
        if self.fit and self.fit.converged:
            self._trials[spacing] = self.fit.estimates[["estimate", "lcl", "ucl"]].iloc[0].tolist()
        self._show_facts(
            ("Spacing ÷ true σ", f"{spacing / TRUE_DETECTION.sigma:.1f}"),
            ("Animals detected (n)", f"{self.survey.n_animals}"),
            ("Movements", f"{self.survey.n_movements}"),
            ("95% CI for σ", self._interval("sigma", " m")),
            ("95% CI for D", self._interval("D", " per ha")),
        )
        self._map.draw(self._draw_map)
        self._chart.draw(self._draw_chart)

    def _interval(self, name: str, unit: str) -> str:
        if not (self.fit and self.fit.converged):
            return "no estimate"
        lcl, ucl = (self.fit.estimates[limit][name] for limit in ("lcl", "ucl"))
        return f"{figure(lcl, digits=2)} to {figure(ucl, unit, digits=2)}"

    def _draw_map(self, ax: Axes) -> None:
        survey_map(self.survey, ax=ax)
        x, y = self.survey.detectors.xy.mean(axis=0)
        ax.add_patch(Circle((x, y), RANGE_RADIUS, fill=False, ls="--", ec=MUTED))
        ax.autoscale_view()
        title(ax, "Captures, and one home range (dashed)")

    def _draw_chart(self, ax: Axes) -> None:
        spacing = self.controls["spacing"].value
        density_trials(self._trials, spacing, DENSITY, top=100, ax=ax)
        # On a log scale, the length of an interval shows relative precision.
        ax.set(xlabel="Spacing (m)", xlim=(0, WIDEST + 5), ylim=(0.3, 100), yscale="log")
        ax.set_yticks([1, 3, 10, 30, 100], ["1", "3", "10", "30", "100"])
        ax.set_ylabel("Animals per ha (log scale)")
        ax.minorticks_off()
