"""Kinds of animal. A model with none has one component; each other is a mixture of several."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import from_links, inverse_logit

NODES = {1: 11, 2: 7}
"""Gauss-Hermite nodes for each random effect, by how many of them there are."""
NEGLIGIBLE = 5e-5


@dataclass(frozen=True)
class Component:
    """A class (`second` or not) at one node of any random effects, which has that `weight`.

    Multiplying the coefficients by `matrix` gives its detection parameters on their link scales,
    and then the steps that they take after a first capture.
    """

    model: Model
    second: bool
    weight: float
    matrix: FloatArray

    def log_share(self, beta: FloatArray) -> tuple[float, FloatArray]:
        """The log of its share of the population, and the gradient of that."""
        if not self.model.classes:
            return float(np.log(self.weight)), np.zeros_like(beta)
        towards = self.model.pick("pmix.h2") * (1 if self.second else -1)
        log_share = np.log(self.weight) - np.logaddexp(0, -towards @ beta)
        return float(log_share), towards * inverse_logit(-towards @ beta)

    def detection(self, beta: FloatArray) -> Detection:
        """Its detection function, before any capture."""
        count = len(self.model.parameters)
        return from_links(self.model.detectfn, self.matrix[:count] @ beta)


def components(model: Model, session: int) -> list[Component]:
    """The model's components in a session."""
    random = model.having("lognormal")
    nodes, weights = np.polynomial.hermite_e.hermegauss(NODES.get(len(random), 1))
    grid = [
        (dict(zip(random, nodes[list(at)], strict=True)), weights[list(at)].prod())
        for at in product(range(len(nodes)), repeat=len(random))
    ]
    grid = [(at, w) for at, w in grid if w > NEGLIGIBLE * weights.sum() ** len(random)]
    total = sum(weight for _, weight in grid)
    steps = [model.pick(f"{name}.b") for name in model.having("b")]
    found = []
    for second, (node, weight) in product((False, True)[: 1 + bool(model.classes)], grid):
        rows = [
            model.baseline(name, session)
            + second * model.pick(f"{name}.h2")
            + node.get(name, 0) * model.pick(f"{name}.lognormal")
            for name in model.parameters
        ]
        found.append(Component(model, second, weight / total, np.array(rows + steps)))
    return found
