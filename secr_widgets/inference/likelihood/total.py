"""The log-likelihood of a model (equations 12 to 15), and its gradient."""

from __future__ import annotations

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
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import to_links
from secr_widgets.inference.model.matrices import Linear
from secr_widgets.inference.model.specification import Specification

CACHED = 30
"""The number of recent sets of integrals that each stratum remembers."""
STEP = 1e-6
"""The change in a coefficient by which the animals' scores are measured."""


@dataclass(frozen=True)
class Evaluation:
    """The log-likelihood at one vector of coefficients, with gradients in those coefficients."""

    value: float
    gradient: FloatArray
    esa: FloatArray
    """`Integrals.esa` for each animal type of each stratum in turn."""
    esa_gradient: FloatArray


class StratumLikelihood:
    """The log-likelihood of one stratum. Call it with the coefficients."""

    def __init__(self, model: Model, index: int, histories: Histories, cells: Cells) -> None:
        session, matrices = model.strata[index].session, histories.matrices
        self.model, self.n = model, session.n_animals
        self.integrator = Integrator(model, model.strata[index], histories, cells)
        # The integrals have density relative to its geometric mean over the mask.
        self.mean_log_D = Linear(matrices.density.matrix.mean(axis=0), matrices.density.offset)
        self._animal_type = matrices.exposure.animal_type
        self._n_by_type = np.bincount(self._animal_type, minlength=histories.n_types)
        pmix = [matrices.mixture.log_odds.matrix] if matrices.mixture.log_odds else []
        self._in_integrals = np.vstack([*matrices.detection.matrix, cells.selection, *pmix]).any(0)
        self._cache: dict[bytes, Integrals] = {}

    def __call__(self, beta: FloatArray) -> Evaluation:
        sums = self._integrals(beta)
        log_esa, log_esa_gradient = np.log(sums.esa), sums.esa_gradient / sums.esa[:, None]
        # The conditional likelihood (equation 12). The mean density cancels out of it.
        value = sums.log_histories - float(self._n_by_type @ log_esa)
        gradient = sums.gradient - self._n_by_type @ log_esa_gradient
        if not self.model.conditional:  # equation 13
            term, term_gradient = self._log_probability_of_n(self.n, beta, sums)
            value, gradient = value + term, gradient + term_gradient
        return Evaluation(value, gradient, sums.esa, sums.esa_gradient)

    def scores(self, beta: FloatArray) -> FloatArray:
        """Return how much the gradient falls without each animal, as (animals, coefficients)."""
        sums, here = self._integrals(beta), self.integrator.values(beta).log_integrals
        scores = -(sums.esa_gradient / sums.esa[:, None])[self._animal_type]
        for at in np.flatnonzero(self._in_integrals):
            near = self.integrator.values(beta + STEP * (np.arange(len(beta)) == at))
            scores[:, at] += (near.log_integrals - here) / STEP
        if not self.model.conditional:
            scores += self._log_probability_of_n(self.n, beta, sums)[1]
            scores -= self._log_probability_of_n(self.n - 1, beta, sums)[1]
        return scores

    def _integrals(self, beta: FloatArray) -> Integrals:
        """Compute the integrals, unless only the mean density or another session changed."""
        key = beta[self._in_integrals].tobytes()
        self._cache[key] = self._cache.pop(key) if key in self._cache else self.integrator(beta)
        if len(self._cache) > CACHED:
            del self._cache[next(iter(self._cache))]
        return self._cache[key]

    def _log_probability_of_n(
        self, n: int, beta: FloatArray, sums: Integrals
    ) -> tuple[float, FloatArray]:
        """Return log Pr(n), without its constant 1 / n!, and the gradient of that."""
        cells, special = self.integrator.cells, scipy.special
        log_expected = float(self.mean_log_D(beta) + np.log(sums.esa[0]))  # equation 11
        log_expected_gradient = self.mean_log_D.matrix + sums.esa_gradient[0] / sums.esa[0]
        expected = np.exp(log_expected)
        if self.model.distribution == "poisson":  # equation 14
            return n * log_expected - expected, (n - expected) * log_expected_gradient

        in_cells = np.exp(self.mean_log_D(beta) + cells.log_weight(beta))  # equation 15
        N = in_cells.sum()
        p = expected / N
        if not (n - 1 < N and p < 1):  # Γ(N - n + 1) has a pole at N = n - 1.
            return -np.inf, log_expected_gradient
        value = special.gammaln(N + 1) - special.gammaln(N - n + 1)
        value += n * np.log(p) + (N - n) * np.log1p(-p)

        log_N_gradient = (
            self.mean_log_D.matrix + (in_cells @ cells.predictors / N) @ cells.selection
        )
        by_log_N = N * (special.digamma(N + 1) - special.digamma(N - n + 1) + np.log1p(-p))
        by_log_p = n - (N - n) * p / (1 - p)
        log_p_gradient = log_expected_gradient - log_N_gradient
        return value, by_log_N * log_N_gradient + by_log_p * log_p_gradient


class Likelihood:
    """The sum of the log-likelihoods of the strata. Call it with the coefficients."""

    def __init__(self, model: Model, merge: int = 1, like: Likelihood | None = None) -> None:
        """Cells are merged as in `Cells.of`. `like` is of the same model, and saves some work."""
        self.histories: list[Histories] = (
            like.histories if like else list(map(Histories, model.matrices))
        )
        self.strata = []
        cells: dict[Linear, Cells] = {}
        for index, (stratum, matrices) in enumerate(zip(model.strata, model.matrices, strict=True)):
            if (density := matrices.density) not in cells:
                cells[density] = Cells.of(stratum.mask, density, merge)
            own = StratumLikelihood(model, index, self.histories[index], cells[density])
            self.strata.append(own)

    def __call__(self, beta: FloatArray) -> Evaluation:
        with np.errstate(all="ignore"):  # The optimiser may try values that give NaN, and retreats.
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
    """Compute the log-likelihood of a detection function and a uniform density.

    A higher value means that these parameters explain the survey better. `fit` searches for the
    parameters that give the highest value. For a model with covariates or other terms, use
    `Fit.log_likelihood_at`.

    Parameters
    ----------
    survey : Survey
        The capture histories and the detectors.
    detection : Detection
        The detection function and the values of its parameters.
    mask : Mask
        The habitat mask, which has the places where an activity centre may be.
    density : float, optional
        The density in animals per hectare. By default it is n / ESA, which is the density with the
        highest likelihood for this detection function.

    Returns
    -------
    float
        The natural logarithm of the full Poisson likelihood. Terms that do not depend on the
        parameters are left out, so only differences for the same survey have a meaning.

    References
    ----------
    Borchers and Efford (2008), Biometrics 64: 377–385.

    Examples
    --------
    The σ that made this survey has a much higher likelihood than one twice as large.

    >>> import secr_widgets as sw
    >>> detectors, truth = sw.grid(7, 7, spacing=30), sw.Detection("HN", g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(detectors, truth, occasions=5, density=10, seed=1)
    >>> mask = sw.make_mask(detectors, buffer=200)
    >>> too_wide = sw.Detection("HN", g0=0.3, sigma=50)
    >>> [round(sw.log_likelihood(survey, guess, mask)) for guess in (truth, too_wide)]
    [-667, -753]
    """
    masks = [instance("mask", mask, Mask)] * len(instance("survey", survey, Survey).sessions)
    detectfn = instance("detection", detection, Detection).detectfn
    likelihood = Likelihood(build_model(survey, masks, Specification(detectfn=detectfn)))
    beta = np.append(0.0, to_links(detection))
    if density is None:
        beta[0] = np.log(max(survey.n_animals, 1e-300) / likelihood(beta).esa.sum())
    else:
        beta[0] = np.log(positive("density", density))
    return float(likelihood(beta).value)
