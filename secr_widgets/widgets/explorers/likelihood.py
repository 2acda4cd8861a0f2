"""The likelihood is a surface over g0 and σ, and fitting a model means finding its maximum."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
import scipy

from secr_widgets.design.design import Design
from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import integer
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.detection.esa import effective_sampling_area
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.fitting import fit
from secr_widgets.inference.likelihood.total import log_likelihood
from secr_widgets.inference.results.pairs import capture_pairs
from secr_widgets.plots.style import CAPTURE, ESTIMATE, MODEL, MUTED, RAMPS
from secr_widgets.widgets.base import row, selection
from secr_widgets.widgets.canvas import handle, markers, paths
from secr_widgets.widgets.chart import Chart, paired_bars
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.camera_survey import CAMERAS, OCCASIONS, camera_survey

G0 = (0.02, 0.5)
SIGMA = (15, 45)
SURFACE_STEPS = 13
LONGEST_TRAIL = 150
DROPS = (-200, -100, -50, -25, -10, -3)
"""Contours, in log-likelihood below the maximum. The last is about a joint 95% region."""


class Likelihood(Explorer):
    """Search the likelihood surface by hand for the g0 and σ that best explain a survey.

    The survey is simulated, with 36 cameras, 5 occasions, g0 = 0.2 and σ = 25 m. Drag the marker
    named You across the first chart, or move the sliders, to try other values and see their
    log-likelihood. The other two charts compare the observed captures, movements and pairs of
    captures with those that your values predict. A button moves you to the maximum.

    Parameters
    ----------
    g0 : float, default 0.4
        The first value of g0 to try, from 0.02 to 0.5.
    sigma : float, default 40
        The first value of σ to try, from 15 to 45 m.
    show_surface : bool, default False
        Whether to shade the whole surface and mark its maximum from the start.
    seed : int, default 1
        Chooses the simulated survey.
    controls : list of str, optional
        The controls to show, from "g0", "sigma" and "show_surface". All are shown by default.

    Attributes
    ----------
    controls : dict
        The two sliders and the tick box, under the names of the parameters. Set the `value` of a
        control to move it from Python.
    log_likelihood : float
        The log-likelihood of the values that are being tried, as `sw.log_likelihood` gives it.
    survey : Survey
        The simulated survey.
    mask : Mask
        The habitat mask on which the likelihood is calculated.
    fit : Fit
        The maximum likelihood fit.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Likelihood(g0=0.3, sigma=30)
    >>> round(explorer.fit.log_likelihood - explorer.log_likelihood)  # Below the maximum by
    22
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
        self._add_slider("g0", "g0", g0, *G0, 0.001)
        self._add_slider("sigma", "σ (m)", sigma, *SIGMA, 0.1)
        self._add_box("show_surface", "Show the surface", show_surface, indent=False)
        self.survey = camera_survey(integer("seed", seed))
        self.mask = make_mask(CAMERAS, 150, spacing=15)
        self.fit = fit(self.survey, mask=self.mask, warn=False)
        self._trail: dict[tuple[float, float], float] = {}
        self._surface_chart, self._totals, self._pairs = (Chart(300, 320) for _ in range(3))
        self._surface_chart.axes(
            ("σ (m)", SIGMA),
            ("g0", G0),
            "Your guess at g0 and σ, and the trail of your earlier ones.",
            title="The likelihood surface",
            hint="Drag the marker named You to try other values.",
        )
        self._listen(self._surface_chart, lambda gesture: self._set(g0=gesture.y, sigma=gesture.x))
        button = self._button("Maximise the likelihood", self.optimise)
        chosen = selection("controls", controls, tuple(self.controls))
        sliders = self._chosen([name for name in chosen if name != "show_surface"])
        last = row(*[self.controls["show_surface"]] * ("show_surface" in chosen), button)
        charts = row(self._surface_chart, self._totals, self._pairs).add_class("sw-trio")
        for chart in charts.children:  # The stylesheet sizes them.
            chart.layout.flex = chart.layout.max_width = None
        self._start(self._facts, charts, sliders, last)

    def optimise(self) -> None:
        """Move the sliders to the maximum likelihood estimates, and show the surface.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Likelihood()
        >>> explorer.optimise()
        >>> round(explorer.controls["sigma"].value)
        26
        """
        self._set(True, **self.fit.detection.parameters, show_surface=True)

    def _log_likelihood(self, g0: float, sigma: float) -> float:
        return log_likelihood(self.survey, Detection("HN", g0=g0, sigma=sigma), self.mask)

    def _refresh(self) -> None:
        g0, sigma, show_surface = self._values()
        self.log_likelihood = self._log_likelihood(g0, sigma)
        self._trail.pop((sigma, g0), None)
        self._trail[sigma, g0] = self.log_likelihood
        guess = Detection("HN", g0=g0, sigma=sigma)
        esa = effective_sampling_area(self.survey.detectors, guess, self.mask, OCCASIONS)
        drop = abs(self.fit.log_likelihood - self.log_likelihood)
        self._show_facts(
            ("Log-likelihood", f"{self.log_likelihood:.1f}"),
            ("Your highest so far", f"{max(self._trail.values()):.1f}"),
            ("Below the maximum by", f"{drop:.1f}" if show_surface else "hidden"),
            ("ESA", figure(esa, " ha")),
            ("D = n ÷ ESA", figure(self.survey.n_animals / esa, " per ha")),
            spacing="tight",
        )
        self._draw_surface(show_surface)
        survey = self.survey
        counts = Design(
            survey.detectors, survey.n_animals / esa, guess, OCCASIONS, mask=self.mask
        ).expected
        totals = {
            "Captures": (survey.n_detections, counts.n + counts.r),
            "Movements": (survey.n_movements, counts.m),
        }
        _compare(self._totals, "Captures and movements", "", totals)
        pairs = capture_pairs(survey, guess, self.mask).iloc[:4]
        by_distance = {f"{d:.0f}": (seen, expected) for d, seen, expected in pairs.itertuples()}
        _compare(self._pairs, "Pairs of captures", "Distance apart (m)", by_distance)

    def _draw_surface(self, show_surface: bool) -> None:
        trail, best = list(self._trail)[-LONGEST_TRAIL:], self.fit.detection
        layers = [
            paths("_Trail", [trail], MUTED, width=1),
            markers("Your best", max(self._trail, key=self._trail.__getitem__), "ring", "ink"),
            *[markers("Maximum", (best.sigma, best.parameters["g0"]), "estimate", ESTIMATE, size=6)]
            * show_surface,
            handle("You", trail[-1], MODEL),
        ]
        self._surface_chart.layers = layers
        if not show_surface:
            self._surface_chart.overlay = {}
        elif not self._surface_chart.overlay:
            box = SIGMA[0], G0[0], SIGMA[1], G0[1]
            self._surface_chart.paint(
                box, self._whole_surface, "Log-likelihood: low to high", RAMPS["other"]
            )

    @cached_property
    def _whole_surface(self) -> FloatArray:
        """A picture of the surface in bands, from 0 where it is lowest to 1 at its maximum."""
        g0s = np.geomspace(*G0, SURFACE_STEPS)  # The surface is steepest at low values.
        sigmas = np.geomspace(*SIGMA, SURFACE_STEPS)
        heights = [[self._log_likelihood(g0, sigma) for sigma in sigmas] for g0 in g0s]
        smooth = scipy.interpolate.RectBivariateSpline(g0s, sigmas, heights)
        fine = smooth(np.linspace(*G0, 240), np.linspace(*SIGMA, 240)) - self.fit.log_likelihood
        return np.asarray(np.searchsorted(DROPS, fine) / len(DROPS)) ** 2


def _compare(
    chart: Chart, title: str, label: str, counts: Mapping[str, tuple[float, float]]
) -> None:
    """Bars of what was observed and what the guess expects. The axis grows to hold them all."""
    at, (seen, expected) = np.arange(len(counts)), np.transpose(list(counts.values()))
    words = "; ".join(f"{k}: {a:.0f} observed, {b:.0f} expected" for k, (a, b) in counts.items())
    top = max(1.8 * seen.max(), 1.1 * expected.max())  # It stays still for any guess that is near.
    chart.axes(
        (label, (-0.5, len(at) - 0.5)),
        ("Number", (0, top)),
        f"{title}. {words}.",
        title=title,
        xticks=dict(enumerate(counts)),
    )
    chart.layers = paired_bars(
        at, 0.035 * top, ("Observed", seen, CAPTURE), ("Your guess expects", expected, MODEL)
    )
