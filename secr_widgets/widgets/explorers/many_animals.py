"""The likelihoods of several animals multiply, and must allow for how the animals were chosen."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.inference.likelihood.factors import Factors
from secr_widgets.plots.style import CAPTURE, ESTIMATE, MODEL, TRUTH
from secr_widgets.widgets.base import row
from secr_widgets.widgets.canvas import handle, markers, paths
from secr_widgets.widgets.chart import Chart, curve
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.camera_survey import (
    MASK,
    SIGMA,
    SIGMAS,
    by_name,
    camera_survey,
    half_normal,
)

SIGMA_AXIS = ("σ (m)", (SIGMAS[0], SIGMAS[-1]))


class ManyAnimals(Explorer):
    """Combine the likelihoods of σ from more and more of the animals that were detected.

    The survey is that of `OneAnimal`, and g0 is again held at its true value of 0.2. Drag the
    handle named Animals, or move the slider, to include more animals. The first chart follows the
    estimate of σ. The second shows the animals' likelihoods and their product, and the third shows
    their log-likelihoods and the sum of those.

    Parameters
    ----------
    animals : int, default 1
        How many of the 64 animals to include at the start.
    conditional : bool, default False
        Whether to divide each animal's likelihood by the probability of being detected. Without
        that division, the estimate of σ is too high.
    controls : list of str, optional
        The controls to show, from "animals" and "conditional". All are shown by default.

    Attributes
    ----------
    controls : dict
        The slider and the tick box, under the names of the parameters. Set the `value` of a control
        to move it from Python.
    survey : Survey
        The whole survey.
    sigmas : ndarray
        The values of σ that are tried, in metres.
    log_likelihood : ndarray
        The log-likelihood of each value, summed over the animals that are included.
    estimate : float
        The value in `sigmas` that has the highest likelihood.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> sw.explorers.ManyAnimals(animals=64, conditional=True).estimate
    26.0
    """

    def __init__(
        self, *, animals: int = 1, conditional: bool = False, controls: Iterable[str] | None = None
    ) -> None:
        super().__init__()
        self.survey, self.sigmas = camera_survey(), SIGMAS.copy()
        n, factors = self.survey.n_animals, Factors(self.survey, MASK)
        self._add_integer("animals", "Animals included", animals, 1, n)
        label = "Divide by the probability of being detected"
        self._add_box("conditional", label, conditional, indent=False)
        both = np.stack([factors.log_likelihoods(half_normal(s)) for s in SIGMAS], axis=-1)
        self._unconditional, self._conditional = both[:, by_name(self.survey)]  # (animals, σ)
        self._most = 1
        self._progress, self._product, self._sum = (Chart(300, 290) for _ in range(3))
        self._progress.axes(
            ("Animals included", (-2, n + 3)),
            ("Best σ (m)", (SIGMAS[0] - 2, SIGMAS[-1] + 2)),
            "The best value of σ, against the number of animals that are included.",
            title="The estimate",
            hint="Drag Animals from side to side.",
        )
        self._listen(self._progress, lambda gesture: self._set(animals=gesture.x))
        charts = row(self._progress, self._product, self._sum)
        self._start(self._chosen(controls), self._facts, charts)

    def _refresh(self) -> None:
        animals, conditional = self._values()
        each = self._conditional if conditional else self._unconditional
        totals = each.cumsum(axis=0)
        estimates = SIGMAS[totals.argmax(axis=1)]
        self.log_likelihood, self.estimate = totals[animals - 1], float(estimates[animals - 1])
        self._most = max(self._most, animals)
        self._progress.layers = [
            curve("True σ", [-2, len(each) + 3], SIGMA, TRUTH, dashed=True, width=1.5),
            curve("Best σ", np.arange(self._most) + 1, estimates[: self._most], ESTIMATE),
            handle("Animals", (animals, self.estimate), ESTIMATE),
        ]
        own, together = _below_maximum(each[:animals]), _below_maximum(self.log_likelihood)
        self._draw(
            self._product,
            "Likelihoods multiply",
            ("Likelihood ÷ its maximum", (0, 1.05)),
            np.exp(own),
            ("Product", np.exp(together)),
        )
        self._draw(
            self._sum,
            "Log-likelihoods add",
            ("Log-likelihood − its maximum", (-6, 0.3)),
            own,
            ("Sum", together),
        )
        highest = self.log_likelihood.max()
        exponent, fraction = divmod(highest / np.log(10), 1)
        power = f"{exponent:.0f}".translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        self._show_facts(
            ("Best σ", f"{self.estimate:g} m"),
            ("True σ", f"{SIGMA} m"),
            ("Maximum likelihood", f"{10**fraction:.1f} × 10{power}"),
            ("Maximum log-likelihood", f"{highest:.1f}".replace("-", "−")),
        )

    def _draw(
        self,
        chart: Chart,
        title: str,
        axis: tuple[str, tuple[float, float]],
        own: FloatArray,
        combined: tuple[str, FloatArray],
    ) -> None:
        name, heights = combined
        earlier = [np.column_stack([SIGMAS, one])[::2] for one in own[:-1]]
        summary = f"The {name.lower()} of the curves is highest at σ = {self.estimate:g} m."
        chart.axes(SIGMA_AXIS, axis, summary, title=title)
        chart.layers = [
            paths("Earlier animals", earlier, "#858d9766", width=0.8),
            curve("Latest animal", SIGMAS, own[-1], CAPTURE, width=1.5),
            curve("_True σ", SIGMA, axis[1], TRUTH, dashed=True, width=1.5),
            curve(name, SIGMAS, heights, MODEL, width=3),
            markers("_Maximum", (self.estimate, heights.max()), "estimate", ESTIMATE, size=5),
        ]


def _below_maximum(curves: FloatArray) -> FloatArray:
    return np.asarray(curves - curves.max(axis=-1, keepdims=True))
