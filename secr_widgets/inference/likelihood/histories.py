"""The chance of each animal's capture history, if its centre were in each cell.

Up to a constant, its log is the sum over the animal's detections of `log h + log(expm1(x) / x)`,
minus Λ, the total hazard to which it was exposed. The *load* x is the detector's own `u h` at a
proximity detector, the occasion's total H at a trap, and zero at a count detector. In a search, the
intensity at the cue takes the place of h, and an exclusive one has the load of a trap.
"""

from copy import copy
from typing import NamedTuple

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray, added_up
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.inference.likelihood.hazards import Hazards
from secr_widgets.inference.model.exposure import MAX_ENTRIES, SIMPLER
from secr_widgets.inference.model.links import inverse_logit
from secr_widgets.inference.model.matrices import DesignMatrices


class Histories:
    """A stratum's encounters, arranged for matrix products."""

    def __init__(self, matrices: DesignMatrices) -> None:
        self.matrices, self.cases = matrices, matrices.exposure
        cases, (self.example, self.curve) = self.cases, matrices.curves
        total, case, _ = cases.entries
        self.kinds, self.shape = int(cases.kind.max()) + 1, (cases.totals, len(self.example))
        within_limit(
            "pairs of history and hazard", self.shape[0] * self.shape[1], MAX_ENTRIES, SIMPLER
        )
        self.entry = total * len(self.example) + self.curve[case]
        self.detector = cases.slots.detector[cases.slot[self.example]]
        self.place = self.curve[cases.place_case]
        self.backwards = scipy.sparse.csr_array(cases.weights.T)


class Block(NamedTuple):
    """What `Pass.forward` worked out for a block of cells, and `Pass.back` needs again."""

    hazards: Hazards
    missed: FloatArray
    """(kinds, cells): 1 - p(x)."""
    by_load: FloatArray
    by_place: FloatArray | None


class Pass:
    """One component at one set of values: `forward` through each block of cells, then `back`."""

    def __init__(self, histories: Histories, values: FloatArray) -> None:
        self.histories, cases = histories, histories.cases
        links = values[histories.matrices.index]  # (parameters, cases)
        self.links, self._intercept = links[:, histories.example], links[0]
        self._log_lambda0 = links[0] * histories.matrices.scalable
        self._lambda0 = np.exp(self._log_lambda0)
        _, case, amount = cases.entries
        self._amount = amount * self._lambda0[case]
        totals, curves = histories.shape
        self.effort = added_up(histories.entry, self._amount, totals * curves).reshape(
            totals, curves
        )
        self._backwards = copy(histories.backwards)
        self._by_place = np.zeros((len(links), len(histories.place)))
        self._by_effort = np.zeros((len(links), totals + histories.kinds, curves))

    def forward(
        self, hazards: Hazards, log_weight: FloatArray
    ) -> tuple[FloatArray, FloatArray, Block]:
        """log a D(x) P_i(x) as (animals, cells), and p(x) as (kinds, cells)."""
        histories, cases = self.histories, self.histories.cases
        places = len(histories.place)
        terms = np.empty((places + cases.totals, hazards.h.shape[1]))
        np.add(hazards.log_h, self._log_lambda0[cases.place_case, None], out=terms[:places])
        totals = np.matmul(self.effort, hazards.h, out=terms[places:])
        by_place = None
        if cases.place_effort is not None:
            load = hazards.h[histories.place]
            load *= (cases.place_effort * self._lambda0[cases.place_case])[:, None]
            excess, by_place = _log_excess(load)
            terms[:places] += excess
        by_load = load = totals[cases.first_load :]
        if len(load):
            excess, ratio = _log_excess(load)
            by_load = (ratio - 1) / load
            load[:] = excess
        p = -np.expm1(-totals[: histories.kinds])
        totals[: histories.kinds] -= log_weight  # Every animal subtracts one of these rows.
        return cases.weights @ terms, p, Block(hazards, 1 - p, by_load, by_place)

    def back(self, block: Block, chance: FloatArray, scale: FloatArray, weight: FloatArray) -> None:
        """Add a block's share of the gradients.

        `chance` times `scale` is each animal's posterior for each cell and this component. `weight`
        is each cell's a D(x).
        """
        histories, hazards = self.histories, block.hazards
        places, cases = len(histories.place), histories.cases
        self._backwards.data = histories.backwards.data * scale[histories.backwards.indices]
        pull = self._backwards @ chance  # on each of the terms
        pull[places + cases.first_load :] *= block.by_load
        on_places, on_totals = pull[:places], np.vstack([pull[places:], weight * block.missed])
        for factor in (block.by_place, hazards.chain):
            if factor is not None:
                on_places *= factor
        self._by_place[0] += on_places.sum(axis=1)
        for by_place, slope in zip(self._by_place[1:], hazards.log_slopes, strict=True):
            by_place += np.vecdot(on_places, slope)
        for by_effort, slope in zip(self._by_effort, hazards.slopes, strict=True):
            by_effort += on_totals @ slope.T

    def gradients(self, rows: int) -> tuple[FloatArray, FloatArray]:
        """With respect to the values: those of the animals' log chances, summed; and those of each
        kind's Σ a D(x) p(x), as (kinds, rows).
        """
        histories, cases, index = (
            self.histories,
            self.histories.cases,
            self.histories.matrices.index,
        )
        size, case = len(cases.slot), cases.entries[1]
        by_entry = self._by_effort.reshape(len(index), -1)[:, histories.entry] * self._amount
        of_histories = np.array(
            [
                added_up(case, entries, size) + added_up(cases.place_case, places, size)
                for entries, places in zip(by_entry, self._by_place, strict=True)
            ]
        )
        of_sampled = self._by_effort[:, cases.totals + cases.kind, histories.curve]
        of_sampled *= cases.naive * self._lambda0
        if not histories.matrices.scalable:  # From the log of g0 to its logit.
            rest = inverse_logit(-self._intercept)
            of_histories[0] *= rest
            of_sampled[0] *= rest
        by_kind = added_up(
            (index + rows * cases.kind).ravel(), of_sampled.ravel(), rows * histories.kinds
        )
        return added_up(index.ravel(), of_histories.ravel(), rows), by_kind.reshape(-1, rows)


def _log_excess(load: FloatArray) -> tuple[FloatArray, FloatArray]:
    """log(expm1(x) / x), and x / (1 - exp(-x)), which is 1 more than its derivative in log x."""
    np.maximum(load, 1e-100, out=load)
    against = -load
    ratio = np.divide(against, np.expm1(against), out=against)
    return load - np.log(ratio), ratio
