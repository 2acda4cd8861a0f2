"""What the likelihood needs of a model in one stratum. It has matrices only, and no names."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray, distinct_values
from secr_widgets.inference.model.exposure import Exposure
from secr_widgets.inference.model.links import inverse_logit

NODES = {1: 11, 2: 7}
"""Gauss-Hermite nodes for each random effect, by how many of them there are."""
NEGLIGIBLE = 5e-5


@dataclass(frozen=True, eq=False)
class Linear:
    """Values on a link scale, as `matrix @ beta + offset`."""

    matrix: FloatArray
    offset: FloatArray | float = 0.0

    def __call__(self, beta: FloatArray) -> FloatArray:
        return self.matrix @ beta + self.offset


@dataclass(frozen=True, eq=False)
class DesignMatrices:
    """Each different row of the detection parameters' design matrices, once.

    A *component* is a class of animal at one node of any random effects. A model with neither has
    one component.
    """

    exposure: Exposure
    detection: Linear
    """Its matrix is (components, rows, coefficients)."""
    index: IntArray
    """(parameters, cases): the row of each."""
    scalable: bool
    """Whether the first parameter only multiplies the hazard, as lambda0 does and g0 does not."""
    second: IntArray
    """(components,): 1 for the second class."""
    weight: FloatArray
    """(components,): the share of its class."""
    mix: Linear | None
    """The log odds of the second class."""
    known: IntArray
    """(animals,): the class of each, or -1."""
    kind: IntArray
    density: Linear
    """log D in each cell, or in one row for all."""

    @cached_property
    def curves(self) -> tuple[IntArray, IntArray]:
        """A *curve* is a hazard over the cells: an example case of each, and each case's curve."""
        detector = self.exposure.slots.detector[self.exposure.slot]
        varying = [row for row in self.index[int(self.scalable) :] if np.ptp(row)]
        return distinct_values([detector, *varying], len(detector))

    def log_shares(self, beta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The log of each component's share of the population, and the gradients of those."""
        if self.mix is None:
            return np.log(self.weight), np.zeros((len(self.weight), len(beta)))
        sign = 2.0 * self.second - 1
        odds = sign * self.mix(beta)
        gradient = (sign * inverse_logit(-odds))[:, None] * self.mix.matrix
        return np.log(self.weight) - np.logaddexp(0, -odds), gradient


@cache
def quadrature(effects: int) -> tuple[FloatArray, FloatArray]:
    """Nodes, as (nodes, effects), and weights for so many standard normal random effects."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(NODES.get(effects, 1))
    grid = np.array(list(product(range(len(nodes)), repeat=effects)), dtype=np.intp)
    weight = (weights / weights.sum())[grid].prod(axis=1)
    kept = weight > NEGLIGIBLE
    return nodes[grid[kept]], weight[kept] / weight[kept].sum()


def components(
    by_class: Sequence[FloatArray], spreads: Sequence[FloatArray]
) -> tuple[FloatArray, IntArray, FloatArray]:
    """Each component's matrix, class and weight. `spreads` are what a random effect of 1 adds."""
    nodes, weights = quadrature(len(spreads))
    matrices = [
        matrix + sum(value * spread for value, spread in zip(node, spreads, strict=True))
        for matrix, node in product(by_class, nodes)
    ]
    second = np.repeat(np.arange(len(by_class)), len(nodes))
    return np.array(matrices), second, np.tile(weights, len(by_class))
