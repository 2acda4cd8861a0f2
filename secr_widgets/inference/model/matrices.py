"""The design matrices of one stratum. This is all that the fast likelihood knows of a model."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray, distinct_values
from secr_widgets.inference.model.exposure import Exposure
from secr_widgets.inference.model.links import inverse_logit

ORDERS = {0: (1,), 1: (11, 41, 161), 2: (7, 15, 31)}
"""By the number of random effects: the orders of Gauss-Hermite rule to try, coarsest first."""
NEGLIGIBLE = 5e-5
"""Nodes with less weight than this are left out."""


@dataclass(frozen=True, eq=False)
class Linear:
    """A linear predictor, Xβ + offset. Call it with β to get values on the link scale."""

    matrix: FloatArray
    offset: FloatArray | float = 0.0

    def __call__(self, beta: FloatArray) -> FloatArray:
        return self.matrix @ beta + self.offset


@cache
def quadrature(effects: int, refinement: int = 0) -> tuple[FloatArray, FloatArray]:
    """Return Gauss-Hermite nodes, as (nodes, effects), and weights for standard normal effects."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(ORDERS[effects][refinement])
    grid = np.array(list(product(range(len(nodes)), repeat=effects)), dtype=np.intp)
    weight = (weights / weights.sum())[grid].prod(axis=1)
    kept = weight > NEGLIGIBLE
    return nodes[grid[kept]], weight[kept] / weight[kept].sum()


@dataclass(frozen=True, eq=False)
class Mixture:
    """The components c over which individual heterogeneity is summed (equation 10).

    There is one component for each class at each quadrature node of the random effects. A model
    with neither classes nor random effects has a single component.
    """

    in_class: IntArray
    """(components,): 0 for the first class, and 1 for the second."""
    nodes: FloatArray
    """(components, random effects): the value of each effect, in standard deviations."""
    weight: FloatArray
    """(components,): the quadrature weights, which add up to 1 within each class."""
    log_odds: Linear | None
    """The logit of pmix, the proportion of animals in the second class."""
    known: IntArray
    """(animals,): the class that was recorded for each animal, or -1 if it is unknown."""

    @classmethod
    def of(
        cls, log_odds: Linear | None, known: IntArray, random_effects: int, refinement: int = 0
    ) -> "Mixture":
        """Cross the classes with the quadrature nodes."""
        nodes, weights = quadrature(random_effects, refinement)
        classes = 1 if log_odds is None else 2
        in_class, node = np.divmod(np.arange(classes * len(nodes)), len(nodes))
        return cls(in_class, nodes[node], weights[node], log_odds, known)

    @cached_property
    def log_possible(self) -> FloatArray:
        """(components, animals): -inf where an animal is known to be in the other class, else 0."""
        return np.where(self.known == 1 - self.in_class[:, None], -np.inf, 0)

    def log_proportions(self, beta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return log π_c for each component, and its gradient as (components, coefficients)."""
        if self.log_odds is None:
            return np.log(self.weight), np.zeros((len(self.weight), len(beta)))
        sign = 2.0 * self.in_class - 1
        odds = sign * self.log_odds(beta)
        gradient = (sign * inverse_logit(-odds))[:, None] * self.log_odds.matrix
        return np.log(self.weight) - np.logaddexp(0, -odds), gradient


@dataclass(frozen=True, eq=False, kw_only=True)
class DesignMatrices:
    """The linear predictors of density and detection in one stratum, and the data that they fit.

    Most animals, detectors and occasions share their detection parameters, so `detection` holds
    each distinct row of the design matrices only once, and `index` says where to look it up. It
    does the job of the parameter index array in MARK and secr.
    """

    exposure: Exposure
    detection: Linear
    """The detection parameters. Its matrix is (components, distinct rows, coefficients)."""
    index: IntArray
    """(parameters, combinations): the row of `detection` for each parameter in each combination.
    The coefficients of any resistance come after the parameters of the detection function."""
    has_lambda0: bool
    """Whether the first parameter is λ0, which only multiplies the hazard, rather than g0."""
    mixture: Mixture
    density: Linear
    """log D in each cell of the mask, or in a single row if density is flat."""

    @cached_property
    def curves(self) -> tuple[IntArray, IntArray]:
        """Return one combination for each distinct hazard curve, and each combination's curve.

        A curve is the hazard of one detector, as a function of the activity centre. Combinations
        at one detector share a curve if their parameters are equal, or differ only in λ0.
        """
        detector = self.exposure.combinations.detector
        varying = [row for row in self.index[int(self.has_lambda0) :] if np.ptp(row)]
        return distinct_values([detector, *varying], len(detector))
