"""The chance of each animal's capture history, if its centre were in each cell.

Up to a constant, its log is the sum over the animal's detections of `log h + log(expm1(x) / x)`,
minus Λ, the total hazard to which it was exposed. The *load* x is the detector's own `u h` at a
proximity detector, the occasion's total H at a trap, and zero at a count detector. In a search, the
intensity at the cue takes the place of h, and an exclusive one has the load of a trap.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.data.session import Session
from secr_widgets.inference.likelihood.jets import log_excess

Sparse: TypeAlias = Any


@dataclass(frozen=True)
class Histories:
    """A session boiled down to the sparse matrices that the likelihood needs.

    Animals that share an exposure, and detections that share a load, are computed once.
    """

    effort: Sparse
    """(loads + exposures, detectors): makes each x, then each Λ, from the hazards."""
    loads: int
    """How many loads there are. The Λ that follows them is that of the whole survey."""
    weights: Sparse
    """(animals, places + loads + exposures): how often each term counts for each animal."""

    @classmethod
    def of(cls, session: Session, response: bool = False) -> "Histories":
        """Boil a session down. With `response`, detectors count twice, as in `response.py`."""
        animal, occasion, effort = session.animal, session.occasion, session.effort
        n, states, searched = session.n_animals, 1 + response, session.detectors.searched
        ends = session.last_at_risk + 1
        naive_until = session.first_occasion + 1 if response else ends
        state = (occasion >= naive_until[animal]).astype(np.intp)
        detector = session.detector + state * len(effort)
        places = len(animal) if searched else len(effort)
        place = (np.arange(places) if searched else session.detector) + state * places

        sparse, width = scipy.sparse, states * len(effort)
        if session.detectors.exclusive:
            patterns, pattern = distinct_rows(effort.T)
            loads, load = sparse.block_diag([patterns] * states), pattern[occasion]
            load = load + state * len(patterns)
        elif session.detectors.detector == "proximity":
            u = effort[session.detector, occasion]
            pairs, load = distinct_rows(np.column_stack([detector, u]))
            entry = (np.arange(len(pairs)), pairs[:, 0].astype(np.intp))
            loads = sparse.coo_array((pairs[:, 1], entry), (len(pairs), width))
        else:
            loads, load = sparse.coo_array((0, width)), animal[:0]

        whole = [session.occasions] * 2
        spans, exposure = distinct_rows(np.vstack([whole, np.column_stack([naive_until, ends])]))
        exposures = [
            np.concatenate([effort[:, :a].sum(axis=1), effort[:, a:b].sum(axis=1)][:states])
            for a, b in spans
        ]
        first_load, first_exposure = states * places, states * places + loads.shape[0]
        rows = np.concatenate([animal, animal[: len(load)], np.arange(n)])
        terms = np.concatenate([place, first_load + load, first_exposure + exposure[1:]])
        signs = np.concatenate([np.ones(len(rows) - n), -np.ones(n)])
        weights = sparse.csr_array((signs, (rows, terms)), (n, first_exposure + len(exposures)))
        stacked = sparse.vstack([loads, sparse.coo_array(np.array(exposures))], "csr")
        stacked.eliminate_zeros()
        return cls(stacked, loads.shape[0], weights)

    def log_chance(self, log_h: FloatArray, h: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Jets of the log chance of each history, and of Λ for the whole survey.

        `log_h` is a jet with a row a place, and `h` one with a row a detector.
        """
        totals = _product(self.effort, h)
        terms = [log_h, log_excess(totals[: self.loads]), totals[self.loads :]]
        return _product(self.weights, np.concatenate(terms)), totals[self.loads].copy()


def distinct_rows(table: Any) -> tuple[Any, IntArray]:
    """The different rows in order of appearance, and the index among them of every row."""
    seen: dict[bytes, int] = {}
    index = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in table], dtype=np.intp)
    return table[np.unique(index, return_index=True)[1]], index


def _product(matrix: Sparse, jet: FloatArray) -> FloatArray:
    flat: FloatArray = matrix @ jet.reshape(len(jet), -1)
    return flat.reshape(matrix.shape[0], *jet.shape[1:])
