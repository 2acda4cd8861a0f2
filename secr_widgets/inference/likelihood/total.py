"""The log-likelihood of a model, and its gradient."""

from dataclasses import dataclass

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import instance, positive
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.likelihood.histories import Histories
from secr_widgets.inference.likelihood.integrals import Cells, Integrals, Integrator
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import to_links
from secr_widgets.inference.model.matrices import Linear

REMEMBERED = 30
NUDGE = 1e-6
"""The step in a coefficient by which the animals' scores are measured."""


@dataclass(frozen=True)
class Evaluation:
    """The likelihood at one set of coefficients. Gradients are with respect to them all."""

    value: float
    gradient: FloatArray
    esa: FloatArray
    """Σ a p(x) for each kind of animal in each stratum, weighted by any relative density."""
    esa_gradient: FloatArray


class StratumLikelihood:
    """One stratum's share of the likelihood."""

    def __init__(
        self, model: Model, index: int, histories: Histories, cells: Cells, varying: FloatArray
    ) -> None:
        stratum, matrices = model.strata[index], histories.matrices
        self.model, self.n = model, stratum.session.n_animals
        self.integrator = Integrator(stratum.session, model.detectfn, histories, cells, varying)
        self.baseline = Linear(matrices.density.matrix.mean(axis=0), matrices.density.offset)
        self._of_kind = np.bincount(matrices.kind, minlength=histories.kinds)
        used = [
            *matrices.detection.matrix,
            varying,
            *([matrices.mix.matrix] if matrices.mix else []),
        ]
        self._used, self._known = np.vstack(used).any(axis=0), dict[bytes, Integrals]()

    def integrals(self, beta: FloatArray) -> Integrals:
        """The sums over the mask.

        They are remembered, so a change in baseline density, or in another session, costs nothing.
        """
        key = beta[self._used].tobytes()
        self._known[key] = self._known.pop(key) if key in self._known else self.integrator(beta)
        if len(self._known) > REMEMBERED:
            del self._known[next(iter(self._known))]
        return self._known[key]

    def __call__(self, beta: FloatArray) -> Evaluation:
        sums = self.integrals(beta)
        # Given that it was detected, each history has chance Σ D P_i / Σ D p.
        log_sampled, slopes = np.log(sums.esa), sums.esa_gradient / sums.esa[:, None]
        value = sums.log_histories - float(self._of_kind @ log_sampled)
        gradient = sums.gradient - self._of_kind @ slopes
        if not self.model.conditional:
            term, term_gradient = self._count(self.n, beta, log_sampled[0], slopes[0])
            value, gradient = value + term, gradient + term_gradient
        return Evaluation(value, gradient, sums.esa, sums.esa_gradient)

    def scores(self, beta: FloatArray) -> FloatArray:
        """What each animal adds to the gradient, as (animals, coefficients)."""
        sums, by_animal = self.integrals(beta), self.integrator.by_animal
        slopes, here = sums.esa_gradient / sums.esa[:, None], by_animal(beta)
        scores = -slopes[self.integrator.matrices.kind]
        for at in np.flatnonzero(self._used):
            scores[:, at] += (by_animal(beta + NUDGE * (np.arange(len(beta)) == at)) - here) / NUDGE
        if not self.model.conditional:
            sampled = np.log(sums.esa[0]), slopes[0]
            scores += self._count(self.n, beta, *sampled)[1]
            scores -= self._count(self.n - 1, beta, *sampled)[1]
        return scores

    def _count(
        self, n: int, beta: FloatArray, log_sampled: float, slope: FloatArray
    ) -> tuple[float, FloatArray]:
        """The log chance of detecting n animals, when E(n) = D Σ a p(x); and its gradient."""
        log_expected = float(self.baseline(beta) + log_sampled)
        derivatives = self.baseline.matrix + slope
        if self.model.distribution == "binomial":
            return self._binomial(n, beta, log_expected, derivatives)
        expected = np.exp(log_expected)
        return n * log_expected - expected, (n - expected) * derivatives

    def _binomial(
        self, n: int, beta: FloatArray, log_expected: float, derivatives: FloatArray
    ) -> tuple[float, FloatArray]:
        """n out of the N = Σ a D(x) animals on the mask, each detected with chance p = E(n) / N."""
        cells, special = self.integrator.cells, scipy.special
        slopes = self.integrator.slopes
        animals = cells.area * np.exp(self.baseline(beta) + cells.predictors @ (slopes @ beta))
        size = animals.sum()
        size_gradient = self.baseline.matrix + (animals @ cells.predictors / size) @ slopes
        p, missed = np.exp(log_expected) / size, size - n
        if not (missed > -1 and p < 1):
            return -np.inf, derivatives
        value = special.gammaln(size + 1) - special.gammaln(missed + 1)
        value += n * np.log(p) + missed * np.log1p(-p)
        by_size = size * (special.digamma(size + 1) - special.digamma(missed + 1) + np.log1p(-p))
        by_p = n - missed * p / (1 - p)
        return value, by_size * size_gradient + by_p * (derivatives - size_gradient)


def density_cells(mask: Mask, density: Linear, merge: int = 1) -> tuple[Cells, FloatArray]:
    """Cells with the columns of log D that vary, centred; and a matrix that picks their slopes."""
    varying = np.ptp(density.matrix, axis=0) > 0
    columns = density.matrix[:, varying] - density.matrix.mean(axis=0)[varying]
    predictors = np.broadcast_to(columns, (len(mask), columns.shape[1]))
    return Cells.of(mask, predictors, merge), np.eye(len(varying))[varying]


class Likelihood:
    """The sum over strata. Call it with a vector of the model's coefficients."""

    def __init__(self, model: Model, merge: int = 1, like: "Likelihood | None" = None) -> None:
        """Cells are merged as in `Cells.of`. `like` is of the same model, and saves some work."""
        self.histories: list[Histories] = (
            like.histories if like else list(map(Histories, model.matrices))
        )
        self.strata = []
        made: dict[Linear, tuple[Cells, FloatArray]] = {}
        for index, (stratum, matrices) in enumerate(zip(model.strata, model.matrices, strict=True)):
            if (density := matrices.density) not in made:
                made[density] = density_cells(stratum.mask, density, merge)
            self.strata.append(
                StratumLikelihood(model, index, self.histories[index], *made[density])
            )

    def __call__(self, beta: FloatArray) -> Evaluation:
        with np.errstate(all="ignore"):  # The optimiser may try absurd values, and is told so.
            parts = [stratum(beta) for stratum in self.strata]
            if len(parts) == 1:
                return parts[0]
            return Evaluation(
                sum(part.value for part in parts),
                np.sum([part.gradient for part in parts], axis=0),
                np.concatenate([part.esa for part in parts]),
                np.vstack([part.esa_gradient for part in parts]),
            )


def log_likelihood(
    survey: Survey, detection: Detection, mask: Mask, density: float | None = None
) -> float:
    """The log-likelihood of a detection function and a flat `density`, in animals per hectare.

    Without `density` it uses the best one for that detection function, n / ESA. Constants are left
    out, so only differences mean anything.
    """
    masks = [instance("mask", mask, Mask)] * len(instance("survey", survey, Survey).sessions)
    detectfn = instance("detection", detection, Detection).detectfn
    likelihood = Likelihood(Model.build(survey, masks, detectfn))
    beta = np.append(0.0, to_links(detection))
    if density is None:
        beta[0] = np.log(max(survey.n_animals, 1e-300) / likelihood(beta).esa.sum())
    else:
        beta[0] = np.log(positive("density", density))
    return float(likelihood(beta).value)
