"""The likelihood of Borchers and Efford (2008), written to be checked by reading.

The equation numbers are those of docs/model.md. There are n animals (index i), K detectors (k),
S occasions (s), and M mask cells (x) of area a. Sums of probabilities are taken with `logsumexp`,
because the probability of a long capture history is too small for a computer to store.
"""

from itertools import product

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray, IntArray, distances
from secr_widgets.engine.detection import cues
from secr_widgets.engine.detection.distance import centre_distances
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import Detection, to_probability
from secr_widgets.inference.model.classes import UNKNOWN, known_classes
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import from_links, inverse_logit
from secr_widgets.inference.model.matrices import quadrature
from secr_widgets.inference.model.predictors import Table
from secr_widgets.inference.model.strata import Stratum


def plain_log_likelihood(model: Model, beta: FloatArray) -> float:
    """Add up the log-likelihoods of the sessions and groups, which are independent."""
    with np.errstate(divide="ignore"):  # log(0) is -inf, for a history that is impossible.
        return sum(Population(model, stratum, beta).log_likelihood() for stratum in model.strata)


class Population:
    """The animals of one session, or of one group in it, at the coefficients `beta`."""

    def __init__(self, model: Model, stratum: Stratum, beta: FloatArray) -> None:
        self.model, self.stratum, self.beta = model, stratum, beta
        self.session, self.x, self.a = stratum.session, stratum.mask.xy, stratum.mask.cell_area
        self.K, self.S = self.session.effort.shape
        # (K, M): straight-line distances, or the costs of the cheapest paths (equation 19)
        self.d = centre_distances(self.session.detectors, self.x, model.landscape(stratum, beta))

    def log_likelihood(self) -> float:
        """Return the log of the full likelihood (equation 13), or of the conditional one (12)."""
        model, n, a, special = self.model, self.session.n_animals, self.a, scipy.special
        log_D = self.linear_predictor("D", model.values_in("D", self.stratum), len(self.x))
        D = np.exp(log_D)  # (M,)

        conditional = 0.0
        for i in range(n):
            numerator = special.logsumexp(np.log(a * D) + self.log_history(i))
            conditional += float(numerator - np.log(np.sum(a * D * self.p(i))))
        if model.conditional:
            return conditional

        # The full likelihood allows no individual covariates, so p(x) belongs to no one animal.
        expected_n = np.sum(a * D * self.p(None))  # equation 11
        if model.distribution == "poisson":  # equation 14
            return conditional + float(n * np.log(expected_n) - expected_n)
        N = np.sum(a * D)  # equation 15
        if n - 1 >= N:
            return -np.inf
        ways = special.gammaln(N + 1) - special.gammaln(N - n + 1)
        p_bar = expected_n / N
        return conditional + float(ways + n * np.log(p_bar) + (N - n) * np.log1p(-p_bar))

    def log_history(self, i: int) -> FloatArray:
        """Return log Pr(ω_i | x) in each cell, summed over the mixture (equation 10)."""
        known = known_classes(self.session, self.model.class_column, self.model.classes)[i]
        detections = np.flatnonzero(self.session.animal == i)
        occasions = self.session.last_at_risk[i] + 1  # A removal ends the animal's history.
        terms = [
            np.log(pi) + self.log_probability(detections, occasions, i, in_class, epsilon)
            for pi, in_class, epsilon in self.components()
            if known in (UNKNOWN, in_class)
        ]
        return np.asarray(scipy.special.logsumexp(terms, axis=0))

    def p(self, i: int | None) -> FloatArray:
        """Return p(x) for an animal with the individual covariates of i (equations 9 and 10)."""
        no_detections = np.array([], dtype=np.intp)
        p = np.zeros(len(self.x))
        for pi, in_class, epsilon in self.components():
            p += pi * -np.expm1(self.log_probability(no_detections, self.S, i, in_class, epsilon))
        return p

    def components(self) -> list[tuple[float, int, dict[str, float]]]:
        """Return the proportion π, the class and the random effects ε of each component."""
        model, proportions = self.model, [1.0]
        if model.classes:
            logit = self.linear_predictor("pmix", model.values_in("pmix", self.stratum), 1)
            pmix = inverse_logit(logit).item()
            proportions = [1 - pmix, pmix]
        random = model.having("lognormal")
        return [
            (proportion * weight, in_class, dict(zip(random, epsilon, strict=True)))
            for in_class, proportion in enumerate(proportions)
            for epsilon, weight in zip(*quadrature(len(random), model.refinement), strict=True)
        ]

    def log_probability(
        self,
        detections: IntArray,
        occasions: int,
        i: int | None,
        in_class: int,
        epsilon: dict[str, float],
    ) -> FloatArray:
        """Return log Pr(ω | x) for a history of so many occasions, with these detections."""
        session, model, special = self.session, self.model, scipy.special
        detectors = session.detectors
        y = np.zeros((self.K, self.S))  # the number of detections at each detector and occasion
        np.add.at(y, (session.detector[detections], session.occasion[detections]), 1)
        detection = self.detection_functions(y, i, in_class, epsilon)
        u, B = session.effort, np.full((self.K, self.S), model.trials or 1)
        if model.trials == "usage":
            u, B = np.ones_like(u), u

        log_P = np.zeros(len(self.x))
        for s in range(occasions):
            h = np.array([self.hazard(k, detection[k, s]) for k in range(self.K)])  # (K, M)
            uh = u[:, [s]] * h
            H = uh.sum(axis=0)  # equation 3
            today = detections[session.occasion[detections] == s]
            if detectors.detector == "proximity" or model.trials:  # equation 5
                p_ks, misses = to_probability(uh), B[:, [s]] - y[:, [s]]
                log_P += np.sum(special.xlogy(y[:, [s]], p_ks) - misses * uh, axis=0)
                continue
            for j, k in zip(today, session.detector[today], strict=True):
                rate = self.cue_intensity(j, detection[k, s]) if detectors.searched else h[k]
                log_P += np.log(u[k, s] * rate)
            if detectors.exclusive and len(today):  # equations 6 and 8
                log_P += np.log(special.exprel(-H))  # exprel(-H) is (1 - exp(-H)) / H
            else:  # equations 4 and 7, and an occasion with no capture in 6 and 8
                log_P -= H
        # The reported log-likelihood is less Σ log u over the detections, which is a constant.
        log_P -= np.log(u[session.detector[detections], session.occasion[detections]]).sum()
        return log_P

    def hazard(self, k: int, detection: Detection) -> FloatArray:
        """Return h in each cell for detector k (equation 2), or for searched shape k (7)."""
        if self.session.detectors.searched:
            shape = self.session.detectors.subset(np.array([k]))
            return np.asarray(hazards(shape, detection, self.x)[0])
        return detection.hazard(self.d[k])

    def cue_intensity(self, j: int, detection: Detection) -> FloatArray:
        """Return λ(y_j | x) in each cell, for the place y_j where a cue was found (equation 7)."""
        _, *scales = detection.parameters.values()
        C = cues.total(detection.detectfn, self.session.detectors.planar, *scales)
        return detection.hazard(distances(self.session.xy[[j]], self.x)[0]) / C

    def detection_functions(
        self, y: FloatArray, i: int | None, in_class: int, epsilon: dict[str, float]
    ) -> dict[tuple[int, int], Detection]:
        """Return the detection function at each detector and occasion, given y (equation 1)."""
        model = self.model
        Bk = np.pad(y > 0, [(0, 0), (1, 0)])[:, :-1]  # detected here on the previous occasion
        bk = np.logical_or.accumulate(Bk, axis=1)  # detected here on any earlier occasion
        built_in = {"Bk": Bk, "bk": bk, "B": Bk.any(axis=0), "b": bk.any(axis=0), "h2": in_class}
        links = []
        for parameter in model.parameters:
            table = {}
            for name, variable in model.predictors[parameter].variables.items():
                if variable.axis in ("response", "class"):
                    values = np.asarray(built_in[name])
                elif variable.axis == "animal":
                    values = variable.values(self.stratum)[i]
                elif variable.axis == "detector":
                    values = variable.values(self.stratum)[:, None]
                else:
                    values = variable.values(self.stratum)
                table[name] = np.broadcast_to(values, y.shape).ravel()
            random_effect = epsilon.get(parameter, 0) * (model.random_sd(parameter) @ self.beta)
            links.append(self.linear_predictor(parameter, table, y.size) + random_effect)
        pairs = zip(product(range(self.K), range(self.S)), np.transpose(links), strict=True)
        return {pair: from_links(model.detectfn, link) for pair, link in pairs}

    def linear_predictor(self, parameter: str, table: Table, rows: int) -> FloatArray:
        """Return Xβ for each row of a table of covariates. A fixed parameter has only an offset."""
        design = self.model.rows(parameter, table, rows)
        return design.matrix @ self.beta + design.offset
