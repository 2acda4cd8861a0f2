"""The log-likelihood of a model, and its gradient."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import instance, positive
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.likelihood.integrals import Cells, Integrals, Integrator
from secr_widgets.inference.model.classes import known_classes
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import to_links
from secr_widgets.inference.model.mixture import components


@dataclass(frozen=True)
class Evaluation:
    """The likelihood at one set of coefficients. Gradients are with respect to them all."""

    value: float
    gradient: FloatArray
    information: FloatArray
    """A rough estimate of minus the Hessian, from how much the animals' gradients differ."""
    sampled: float
    """Σ a p(x) over all sessions, weighted by relative density if that varies."""
    sampled_gradient: FloatArray


class SessionLikelihood:
    """One session's share of the likelihood."""

    def __init__(self, session: Session, index: int, cells: Cells, model: Model) -> None:
        self.model, self.n = model, session.n_animals
        stepping = [model.parameters.index(name) for name in model.having("b")]
        self.integrator = Integrator(session, cells, model.detectfn, stepping)
        self._density, self._baseline = model.density_matrix(), model.baseline("D", index)
        self._components = components(model, index)
        known = known_classes(session, model.class_column, model.classes)
        # An animal of known class has no chance of belonging to the other one.
        self._ruled_out = [np.where(known == 1 - c.second, -np.inf, 0) for c in self._components]
        self._sums = lru_cache(maxsize=20 * len(self._components))(
            partial(_integrals, self.integrator)
        )

    def integrals(self, beta: FloatArray) -> Integrals:
        """The sums over the mask and the kinds of animal, with their gradients.

        Those over the mask are remembered, so a change in baseline density alone costs nothing.
        """
        logs, derivatives, sampled, sampled_gradient = [], [], 0.0, np.zeros_like(beta)
        for component, ruled_out in zip(self._components, self._ruled_out, strict=True):
            sums = self._sums(tuple(component.matrix @ beta), tuple(self._density @ beta))
            chain = np.vstack([component.matrix, self._density])
            log_share, share_gradient = component.log_share(beta)
            logs.append(sums.log_history + log_share + ruled_out)
            derivatives.append(sums.history_gradient @ chain + share_gradient)
            share = np.exp(log_share)
            sampled += share * sums.sampled
            sampled_gradient += share * (
                sums.sampled_gradient @ chain + sums.sampled * share_gradient
            )
        log_history = np.logaddexp.reduce(logs)
        membership = np.exp(np.array(logs) - log_history)  # (components, animals)
        history_gradient = np.einsum("ci,cib->ib", membership, np.array(derivatives))
        return Integrals(log_history, history_gradient, sampled, sampled_gradient)

    def log_chance(self, beta: FloatArray) -> FloatArray:
        """log D(x) P_i(x), up to a constant, as (animals, cells)."""
        total = np.array(-np.inf)
        for component, ruled_out in zip(self._components, self._ruled_out, strict=True):
            prior = component.log_share(beta)[0] + ruled_out[:, None]
            total = np.logaddexp(total, self.integrator.log_chance(component.matrix @ beta) + prior)
        return np.asarray(total + self.integrator.cells.predictors @ (self._density @ beta))

    def __call__(self, beta: FloatArray) -> Evaluation:
        sums, n = self.integrals(beta), self.n
        # Given that it was detected, each history has chance Σ D P_i / Σ D p.
        log_sampled, sampled_gradient = np.log(sums.sampled), sums.sampled_gradient / sums.sampled
        scores = sums.history_gradient - sampled_gradient
        value, gradient = sums.log_history.sum() - n * log_sampled, scores.sum(axis=0)
        information = scores.T @ scores
        if not self.model.conditional:
            # The chance of detecting n animals, when E(n) = D Σ a p(x).
            log_expected, derivatives = (
                self._baseline @ beta + log_sampled,
                self._baseline + sampled_gradient,
            )
            count = self._binomial if self.model.distribution == "binomial" else self._poisson
            term, term_gradient = count(beta, log_expected, derivatives)
            value, gradient = value + term, gradient + term_gradient
            information = information + max(n, 1) * np.outer(derivatives, derivatives)
        return Evaluation(value, gradient, information, sums.sampled, sums.sampled_gradient)

    def _poisson(
        self, _: FloatArray, log_expected: float, derivatives: FloatArray
    ) -> tuple[float, FloatArray]:
        expected = np.exp(log_expected)
        return self.n * log_expected - expected, (self.n - expected) * derivatives

    def _binomial(
        self, beta: FloatArray, log_expected: float, derivatives: FloatArray
    ) -> tuple[float, FloatArray]:
        """n out of the N = Σ a D(x) animals on the mask, each detected with chance p = E(n) / N."""
        n, cells, special = self.n, self.integrator.cells, scipy.special
        animals = cells.area * np.exp(
            self._baseline @ beta + cells.predictors @ (self._density @ beta)
        )
        size = animals.sum()
        size_gradient = self._baseline + (animals @ cells.predictors / size) @ self._density
        p, missed = np.exp(log_expected) / size, size - n
        if not (missed > -1 and p < 1):
            return -np.inf, derivatives
        value = special.gammaln(size + 1) - special.gammaln(missed + 1)
        value += n * np.log(p) + missed * np.log1p(-p)
        by_size = size * (special.digamma(size + 1) - special.digamma(missed + 1) + np.log1p(-p))
        by_p = n - missed * p / (1 - p)
        return value, by_size * size_gradient + by_p * (derivatives - size_gradient)


def _integrals(
    integrator: Integrator, links: tuple[float, ...], density_beta: tuple[float, ...]
) -> Integrals:
    return integrator.integrals(np.array(links), np.array(density_beta))


class Likelihood:
    """The sum over sessions. Call it with a vector of the model's coefficients."""

    def __init__(self, survey: Survey, masks: Sequence[Mask], model: Model, merge: int = 1) -> None:
        cells = {mask: Cells.of(mask, model.predictors.columns(mask), merge) for mask in set(masks)}
        self.sessions = [
            SessionLikelihood(session, index, cells[mask], model)
            for index, (session, mask) in enumerate(zip(survey.sessions, masks, strict=True))
        ]

    def __call__(self, beta: FloatArray) -> Evaluation:
        with np.errstate(all="ignore"):  # The optimiser may try absurd values, and is told so.
            parts = [vars(session(beta)).values() for session in self.sessions]
            totals: list[Any] = [sum(values) for values in zip(*parts, strict=True)]
        return Evaluation(*totals)


def log_likelihood(
    survey: Survey, detection: Detection, mask: Mask, density: float | None = None
) -> float:
    """The log-likelihood of a detection function and a flat `density`, in animals per hectare.

    Without `density` it uses the best one for that detection function, n / ESA. Constants are left
    out, so only differences mean anything.
    """
    masks = [instance("mask", mask, Mask)] * len(instance("survey", survey, Survey).sessions)
    detectfn = instance("detection", detection, Detection).detectfn
    likelihood = Likelihood(
        survey, masks, Model.build(survey, masks, detectfn, None, False, "poisson")
    )
    beta = np.append(0.0, to_links(detection))
    if density is None:
        beta[0] = np.log(max(survey.n_animals, 1e-300) / likelihood(beta).sampled)
    else:
        beta[0] = np.log(positive("density", density))
    return float(likelihood(beta).value)
