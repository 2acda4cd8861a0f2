"""The likelihood is a hill over g0 and σ, and fitting a model is climbing it."""

from collections.abc import Iterable

import ipywidgets
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import flag, integer, number
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.detection.esa import effective_sampling_area
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.fitting import fit
from secr_widgets.inference.likelihood.total import log_likelihood
from secr_widgets.plots.maps import survey_map
from secr_widgets.plots.trials import likelihood_climb
from secr_widgets.widgets.base import facts, labelled, row, slider
from secr_widgets.widgets.explorer import Explorer
from secr_widgets.widgets.explorers.layout import chosen_controls
from secr_widgets.widgets.panel import Panel

TRUTH = Detection("HN", g0=0.2, sigma=25)
DENSITY = 8
OCCASIONS = 5
G0 = (0.02, 0.5)
SIGMA = (15, 45)
SURFACE_STEPS = 19


class Likelihood(Explorer):
    """A survey by 36 cameras over 5 nights, and the log-likelihood of a guess at g0 and σ.

    `controls` lists those to show, from g0, sigma (in metres) and show_surface. `log_likelihood`
    is that of the guess, for `survey` on `mask`; `fit` holds the top of the hill.
    """

    def __init__(
        self,
        *,
        g0: float = 0.4,
        sigma: float = 40,
        show_surface: bool = False,
        seed: int = 1,
        controls: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        made = {
            "g0": slider("g0", number("g0", g0, *G0), *G0, 0.001),
            "sigma": slider("σ (m)", number("sigma", sigma, *SIGMA), *SIGMA, 0.1),
            "show_surface": labelled(
                ipywidgets.Checkbox, "Show the surface", value=flag("show_surface", show_surface)
            ),
        }
        cameras = grid(6, 6, 40, "proximity")
        seed = integer("seed", seed)
        self.survey = simulate_survey(cameras, TRUTH, OCCASIONS, density=DENSITY, seed=seed)
        self.mask = make_mask(cameras, 150, spacing=15)
        self.fit = fit(self.survey, mask=self.mask, warn=False)
        self._trail: dict[tuple[float, float], float] = {}
        self._surface: pd.DataFrame | None = None
        self._leaping = False
        self._facts = ipywidgets.HTML()
        self._hill = Panel(520, 340, margins=(58, 42, 90, 28))
        data = Panel(340, 340, margins=(58, 42, 16, 28))
        data.draw(lambda ax: survey_map(self.survey, ax=ax))
        button = self._button("Let the optimiser climb", self.optimise)
        self._show(chosen_controls(made, controls), self._facts, row(self._hill, data), row(button))
        self._start(made)

    def optimise(self) -> None:
        """Move the sliders to the maximum likelihood estimates, and show the surface."""
        with self._lock:
            self._leaping = True
            try:
                for name, value in {**self.fit.detection.parameters, "show_surface": True}.items():
                    self.controls[name].value = value
            finally:
                self._leaping = False
            self._refresh()

    def _height(self, g0: float, sigma: float) -> float:
        return log_likelihood(self.survey, Detection("HN", g0=g0, sigma=sigma), self.mask)

    def _refresh(self) -> None:
        if self._leaping:
            return
        g0, sigma, show_surface = (control.value for control in self.controls.values())
        self.log_likelihood = self._height(g0, sigma)
        self._trail.pop((sigma, g0), None)
        self._trail[sigma, g0] = self.log_likelihood
        guess = Detection("HN", g0=g0, sigma=sigma)
        esa = effective_sampling_area(self.survey.detectors, guess, self.mask, OCCASIONS)
        drop = abs(self.fit.log_likelihood - self.log_likelihood)
        self._facts.value = facts(
            ("Log-likelihood", f"{self.log_likelihood:.1f}"),
            ("Your highest so far", f"{max(self._trail.values()):.1f}"),
            ("Below the top by", f"{drop:.1f}" if show_surface else "hidden"),
            ("ESA", figure(esa, " ha")),
            ("D = n ÷ ESA", figure(self.survey.n_animals / esa, " per ha")),
        )
        self._hill.draw(self._draw_hill)

    def _draw_hill(self, ax: Axes) -> None:
        if self.controls["show_surface"].value:
            top = self.fit.detection.parameters
            likelihood_climb([*self._trail], self._whole_hill(), (top["sigma"], top["g0"]), ax=ax)
        else:
            likelihood_climb([*self._trail], ax=ax)
        ax.set(xlim=SIGMA, ylim=G0)

    def _whole_hill(self) -> pd.DataFrame:
        if self._surface is None:
            g0s = np.geomspace(*G0, SURFACE_STEPS)  # The hill is steepest at low values.
            sigmas = np.geomspace(*SIGMA, SURFACE_STEPS)
            heights = [[self._height(g0, sigma) for sigma in sigmas] for g0 in g0s]
            self._surface = pd.DataFrame(heights, g0s, sigmas) - self.fit.log_likelihood
        return self._surface
