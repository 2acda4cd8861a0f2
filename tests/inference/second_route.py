"""The figures of a fit, worked out again from its named coefficients with plain sums."""

from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import floyd_warshall
from scipy.special import expit, gammaln
from scipy.stats import norm

import secr_widgets as sw
from secr_widgets.inference.results.fitted import fitted_model


class Kind(NamedTuple):
    """One sex or class in one session. Each array has a value for every cell of its mask."""

    name: str
    share: float
    detection: sw.Detection
    p: np.ndarray
    members: np.ndarray
    """For each animal detected: whether it could be of this kind."""
    hazard: np.ndarray
    """As (detectors, cells)."""


@cache
def open_steps(mask):
    """The length of each straight step that a path may take, as (cells, cells); 0 if it may not."""
    gaps = np.rint((mask.xy[None] - mask.xy[:, None]) / mask.spacing)
    squares = (gaps**2).sum(axis=2)
    lengths = np.zeros(squares.shape)
    land = shapely.union_all(shapely.buffer(shapely.points(mask.xy), mask.spacing / 2, cap_style=3))
    start, end = np.nonzero(np.isin(squares, [1, 2, 5]))
    lines = shapely.linestrings(np.stack([mask.xy[start], mask.xy[end]], axis=1))
    dry = shapely.contains_properly(land, lines)
    lengths[start, end] = dry * shapely.length(lines)
    return lengths


@cache
def cheapest(mask, slope):
    """The least cost between each pair of cells, where log resistance is `slope` times rough."""
    r = np.exp(slope * mask.covariates["rough"].to_numpy()) if slope else np.ones(len(mask))
    return floyd_warshall(open_steps(mask) * (r[:, None] + r) / 2)


class SecondRoute:
    """For the fits in `sorts_of_fit`. Every method takes a Series of coefficients, `beta`."""

    def __init__(self, fit):
        self.fit, self.beta = fit, fit.coefficients.estimate
        self.sessions = list(zip(fit.survey.sessions, fit.masks, strict=True))
        self.mixture = "pmix.h2" in self.beta
        self.grouped = "groups" in fit.likelihood
        self.by_sex = self.grouped or "sigma.sexM" in self.beta
        self.conditional = "D" not in self.beta
        self.binomial = fitted_model(fit).model.distribution == "binomial"
        self.paths = "least-cost paths" in fit.label

    def between_cells(self, beta, mask):
        if self.paths:
            return cheapest(mask, beta.get("resistance.rough", 0))
        return np.hypot(*(mask.xy[:, None] - mask.xy).T)

    def detection(self, beta, at, name=""):
        effects = [f"session{self.sessions[at][0].name}", f"g{name}", f"sex{name}"]
        effects += ["h2"] * (name == "M")
        sigma = np.exp(beta["sigma"] + sum(beta.get(f"sigma.{term}", 0) for term in effects))
        if "g0" in beta:
            return sw.Detection(g0=expit(beta["g0"]), sigma=sigma)
        return sw.Detection("HHN", lambda0=np.exp(beta["lambda0"]), sigma=sigma)

    def kinds(self, beta, at, mask=None):
        session, own = self.sessions[at]
        for name in "FM" if self.by_sex or self.mixture else [""]:
            detection, members = self.detection(beta, at, name), np.ones(session.n_animals, bool)
            if self.by_sex or "classes" in self.fit.likelihood:
                members = session.covariates["sex"].isin([name, "U"]).to_numpy()
            share = expit(beta["pmix.h2"] * (1 if name == "M" else -1)) if self.mixture else 1
            if self.paths:  # Each detector is at the centre of a cell.
                cells = (session.detectors.xy[:, None] == own.xy).all(axis=2).argmax(axis=1)
                hazard = detection.hazard(self.between_cells(beta, own)[cells])
            else:
                hazard = sw.expected_cues(session.detectors, detection, (mask or own).xy)
            p = -np.expm1(-session.occasions * hazard.sum(axis=0))
            yield Kind(name, share, detection, p, members, hazard)

    def surface(self, beta, at, kind):
        """The density of one kind in each cell."""
        session, mask = self.sessions[at]
        if self.conditional:
            return np.full(len(mask), kind.members.sum() / (kind.p.sum() * mask.cell_area))
        terms = [f"session{session.name}", f"g{kind.name}"]
        slope = beta.get("D.forest", 0) * mask.covariates["forest"].to_numpy()
        return kind.share * np.exp(beta["D"] + sum(beta.get(f"D.{t}", 0) for t in terms) + slope)

    def total(self, beta, at, group=""):
        kinds = [kind for kind in self.kinds(beta, at) if group in ("", kind.name)]
        return sum(self.surface(beta, at, kind) for kind in kinds)

    def esas(self, beta, at):
        """The number detected and the ESA, for each population that is counted apart."""
        (session, mask), kinds = self.sessions[at], list(self.kinds(beta, at))
        if self.by_sex:
            return np.array([(k.members.sum(), k.p.sum() * mask.cell_area) for k in kinds]).T
        area = sum(kind.share * kind.p.sum() for kind in kinds) * mask.cell_area
        return np.array([[session.n_animals], [area]])

    def derived(self, beta, at, group=""):
        """Σ n / ESA, and its variance from chance in n."""
        n, area = self.esas(beta, at)[:, ["FM".index(group)] if group else slice(None)]
        fixed = self.binomial * area / self.sessions[at][1].area
        return (n / area).sum(), (n / area**2 * (1 - fixed)).sum()

    def histories(self, at, kind):
        """The chance of each animal's history from each cell, up to a constant for each animal."""
        session, mask = self.sessions[at]
        detectors, detection, hazard = session.detectors, kind.detection, kind.hazard
        each = np.log(hazard + 1e-300)[session.detector]
        if detectors.searched:
            squares = ((session.xy[:, None] - mask.xy) ** 2).sum(axis=2) / detection.sigma**2
            power = 2 if detectors.detector == "polygon" else 1
            each = np.log(detection.lambda0 / detection.sigma**power) - squares / 2
        elif detectors.detector == "multi":
            each += np.log(np.expm1(hazard.sum(axis=0)) / hazard.sum(axis=0))
        else:
            each = np.log(np.expm1(hazard) + 1e-300)[session.detector]
        logs = np.tile(-session.occasions * hazard.sum(axis=0), (session.n_animals, 1))
        np.add.at(logs, session.animal, each)
        return np.exp(logs) * kind.members[:, None]

    def posteriors(self, at):
        kinds = self.kinds(self.beta, at)
        joint = sum(self.histories(at, k) * self.surface(self.beta, at, k) for k in kinds)
        return joint / joint.sum(axis=1, keepdims=True)

    def log_likelihood(self, beta):
        value = 0
        for at, (session, mask) in enumerate(self.sessions):
            parts = [(k, self.surface(beta, at, k) * mask.cell_area) for k in self.kinds(beta, at)]
            # With D at n / ESA, the Poisson likelihood is the conditional one plus a constant.
            value += np.log(sum(self.histories(at, k) @ animals for k, animals in parts)).sum()
            seen, size = sum(k.p @ animals for k, animals in parts), sum(a.sum() for _, a in parts)
            if self.binomial and not self.conditional:
                n = session.n_animals
                value += gammaln(size + 1) - gammaln(size - n + 1) - n * np.log(size)
                value += (size - n) * np.log1p(-seen / size)
            else:
                value -= seen
        return value

    def gradient(self, function, beta=None, step=1e-4):
        beta = self.beta if beta is None else beta
        steps = step * np.eye(len(beta))
        return np.array([(function(beta + h) - function(beta - h)) / (2 * step) for h in steps])

    def row(self, function, counting=0, link=np.log):
        """A positive figure with its SE and limits. `counting` is a squared CV to add."""
        estimate, slopes = function(self.beta), self.gradient(lambda beta: link(function(beta)))
        variance = slopes @ self.fit.covariance.to_numpy() @ slopes
        variance = np.log1p(variance + counting) if counting else variance
        margin = norm.ppf((1 + self.fit.level) / 2) * np.sqrt(variance) * np.array([-1, 1])
        if link is np.log:
            return [estimate, estimate * np.sqrt(np.expm1(variance)), *estimate * np.exp(margin)]
        se = estimate * (1 - estimate) * np.sqrt(variance)
        return [estimate, se, *expit(link(estimate) + margin)]

    def counting(self, at, group=""):
        """The squared CV that a conditional fit's density gets from chance in n."""
        density, variance = self.derived(self.beta, at, group)
        return variance / density**2 * self.conditional
