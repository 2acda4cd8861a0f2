"""The curvature of the log-likelihood gives a standard error and a confidence interval."""

from functools import cached_property

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.inference.fitting import fit
from secr_widgets.inference.likelihood.factors import count_probability
from secr_widgets.inference.model.links import natural, wald
from secr_widgets.plots.style import ESTIMATE, MODEL, MUTED
from secr_widgets.widgets.base import column, row
from secr_widgets.widgets.canvas import handle, markers, paths, texts
from secr_widgets.widgets.chart import Chart, curve
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.camera_survey import MASK, camera_survey

STEPS = np.linspace(-0.6, 0.6, 61)
"""Distances from the estimate of log D."""
FLATTEST, SHARPEST = 12, 300
FLOOR, TOP_DENSITY = -4, 18


class Curvature(Explorer):
    """Match a parabola to the log-likelihood of density, and see the confidence interval it gives.

    The first chart shows the log-likelihood of log D for the survey of `OneAnimal`. Drag the handle
    named Width, or move the slider, until the parabola follows it near the maximum. The parabola's
    curvature is then the observed information, and the standard error is 1 divided by its square
    root. The second chart converts the confidence limits back to animals per hectare.

    At first g0 and σ are held at their estimates. If you tick the box, they are estimated again for
    every density. The curve is then the profile log-likelihood, and its curvature gives the
    standard error that `fit` reports.

    Attributes
    ----------
    controls : dict
        The slider "curvature", of the parabola, and the tick box "estimate_detection". Set the
        `value` of a control to move it from Python.
    fit : Fit
        The fit of D, g0 and σ to the survey.
    se : float
        The standard error of log D that the parabola implies.
    limits : tuple of float
        The 95% confidence limits that follow from it, in animals per hectare.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Curvature()
    >>> explorer.controls["curvature"].value = 100
    >>> round(explorer.se, 3)
    0.1
    """

    def __init__(self) -> None:
        super().__init__()
        self.fit = fit(camera_survey(), mask=MASK, warn=False)
        self._beta = float(self.fit.coefficients["estimate"]["D"])
        self._add_slider("curvature", "Curvature", 16, FLATTEST, SHARPEST, 0.1)
        self._add_box("estimate_detection", "Estimate g0 and σ too", False, indent=False)
        self._peak, self._back = Chart(440, 300), Chart(400, 300)
        self._axis = ("log D", (self._beta + STEPS[0], self._beta + STEPS[-1]))
        self._peak.axes(
            self._axis,
            ("Log-likelihood − its maximum", (FLOOR, 0.3)),
            "The log-likelihood of log D, and a parabola with the same maximum.",
            title="On the log scale",
            hint="Drag Width from side to side.",
        )
        self._listen(self._peak, lambda gesture: self._widen(gesture.x - self._beta))
        button = self._button("Match exactly", self.match)
        top = row(column(self.controls["curvature"]), button, self.controls["estimate_detection"])
        self._start(top, self._facts, row(self._peak, self._back))

    def match(self) -> None:
        """Give the parabola the curvature that the log-likelihood has at its maximum.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Curvature()
        >>> explorer.match()
        >>> round(explorer.se, 3)
        0.125
        """
        free = self.controls["estimate_detection"].value
        held = None if free else self.fit.detection.parameters
        se = fit(self.fit.survey, mask=MASK, fixed=held, warn=False).coefficients["se"]["D"]
        self._set(True, curvature=se**-2)

    def _widen(self, se: float) -> None:
        self._set(curvature=max(se, SHARPEST**-0.5) ** -2)

    @cached_property
    def _held(self) -> FloatArray:
        """With detection held still, only the probability of the count depends on density."""
        n, expected = self.fit.survey.n_animals, np.exp(self._beta + STEPS) * self.fit.esa
        return np.asarray(np.log(count_probability(n, expected) / count_probability(n, n)))

    @cached_property
    def _profile(self) -> FloatArray:
        survey, start, nodes = self.fit.survey, self.fit.detection, STEPS[::10]
        heights = [
            fit(survey, mask=MASK, fixed={"D": density}, start=start, warn=False).log_likelihood
            for density in np.exp(self._beta + nodes)
        ]
        smooth = scipy.interpolate.CubicSpline(nodes, heights)
        return np.asarray(smooth(STEPS) - self.fit.log_likelihood, dtype=float)

    def _refresh(self) -> None:
        curvature, free = self._values()
        beta, self.se = self._beta, float(curvature**-0.5)
        *_, low, high = wald(beta, self.se)
        density, _, lcl, ucl = natural("D", beta, self.se)
        self.limits = float(lcl), float(ucl)
        drop = -curvature * (high - beta) ** 2 / 2
        self._peak.layers = [
            curve(
                "Log-likelihood",
                beta + STEPS,
                self._profile if free else self._held,
                MODEL,
                width=3,
            ),
            curve(
                "Parabola", beta + STEPS, -curvature * STEPS**2 / 2, "ink", dashed=True, width=1.5
            ),
            paths("_Limits", [[(at, drop), (at, FLOOR)] for at in (low, high)], MUTED, width=1),
            curve("95% confidence interval", [low, high], FLOOR, ESTIMATE, width=9),
            curve("_One SE", [beta, beta + self.se], -0.5, "ink", width=1),
            texts((beta + self.se / 2, -0.7), ["1 SE"], size=11),
            markers("_Maximum", (beta, 0), "estimate", ESTIMATE, size=5),
            handle("Width", (beta + self.se, -0.5), ESTIMATE),
        ]
        self._draw_back(np.array([low, beta, high]), np.array([lcl, density, ucl]))
        self._show_facts(
            ("Estimate of log D", f"{beta:.2f}"),
            ("SE = 1 ÷ √curvature", f"{self.se:.3f}"),
            ("Limits for log D", f"{low:.2f} to {high:.2f}"),
            ("Estimate of D", f"{density:.1f} per ha"),
            ("Limits for D", f"{lcl:.1f} to {ucl:.1f} per ha"),
        )

    def _draw_back(self, logs: FloatArray, densities: FloatArray) -> None:
        """Carry the lower limit, the estimate and the upper limit from one axis to the other."""
        left, x = self._axis[1][0], self._beta + STEPS
        routes = [[(b, 0), (b, d), (left, d)] for b, d in zip(logs, densities, strict=True)]
        below, above = np.diff(densities)
        middles = (densities[1:] + densities[:-1]) / 2
        self._back.axes(
            self._axis,
            ("Density D (per ha)", (0, TOP_DENSITY)),
            f"The limits are {below:.1f} per ha below the estimate and {above:.1f} above it.",
            title="Back to animals per hectare",
        )
        self._back.layers = [
            curve("D = exp(log D)", x, np.exp(x), "ink", width=1.5),
            paths("_Routes", routes, MUTED, width=1),
            curve("95% confidence interval", logs[::2], 0, ESTIMATE, width=9),
            curve("_Interval", left, densities[::2], ESTIMATE, width=9),
            texts(
                np.column_stack([[left + 0.13] * 2, middles]),
                [f"{below:.1f} below", f"{above:.1f} above"],
            ),
        ]
