"""Summing over the mask: every animal's centre could be in any cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, blocks
from secr_widgets.engine.common.limits import MAX_PAIRS, within_limit
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session
from secr_widgets.inference.likelihood.hazards import jets_by_block
from secr_widgets.inference.likelihood.histories import Histories
from secr_widgets.inference.likelihood.jets import FLOOR
from secr_widgets.inference.likelihood.response import with_response

histories_of = lru_cache(maxsize=2)(
    Histories.of
)  # A fit needs the same ones for each size of cell.


@dataclass(frozen=True)
class Cells:
    """Places for a centre: `xy`, `area` in hectares, and (cells, terms) density `predictors`."""

    xy: FloatArray
    area: FloatArray
    predictors: FloatArray

    @classmethod
    def of(cls, mask: Mask, predictors: FloatArray | None = None, merge: int = 1) -> "Cells":
        """The cells of `mask`, merged in squares of `merge` by `merge` for a quick climb."""
        predictors = np.zeros((len(mask), 0)) if predictors is None else predictors
        if merge == 1:
            return cls(mask.xy, np.full(len(mask), mask.cell_area), predictors)
        steps = np.rint((mask.xy - mask.xy.min(axis=0)) / mask.spacing).astype(int) // merge
        _, square, count = np.unique(
            steps[:, 0] + steps[:, 1] * (steps[:, 0].max() + 1),
            return_inverse=True,
            return_counts=True,
        )
        columns = np.column_stack([mask.xy, predictors]).T
        means = np.column_stack([np.bincount(square, column) / count for column in columns])
        return cls(means[:, :2], count.astype(float) * mask.cell_area, means[:, 2:])


@dataclass(frozen=True)
class Integrals:
    """Sums over cells, each weighted by its area and by its density relative to the baseline.

    Each derivative is with respect to the detection parameters, then the density predictors.
    """

    log_history: FloatArray
    """(animals,): log Σ a D(x) P_i(x)."""
    history_gradient: FloatArray
    """(animals, parameters)"""
    sampled: float
    """Σ a D(x) p(x): the effective sampling area, when density is flat."""
    sampled_gradient: FloatArray


class Integrator:
    """One session on one set of cells."""

    def __init__(
        self, session: Session, cells: Cells, detectfn: str, stepping: Sequence[int] = ()
    ) -> None:
        """`stepping` are the indices of the parameters that change after a first capture."""
        detectors = session.detectors
        rows = max(
            len(detectors.vertices), session.n_animals, detectors.searched * session.n_detections
        )
        pairs = rows * len(cells.xy)
        within_limit("pairs of cell and detector or animal", pairs, MAX_PAIRS, "Widen the spacing.")
        self.cells = cells
        self.histories = histories_of(session, bool(stepping))
        self._log_area = np.log(cells.area)
        self._blocks = blocks(len(cells.xy), rows * (1 + bool(stepping)))
        self._jets = jets_by_block(session, detectfn, [cells.xy[block] for block in self._blocks])
        if stepping:
            self._jets = [with_response(jets, stepping) for jets in self._jets]

    def jets(self, links: FloatArray) -> Iterator[tuple[slice, FloatArray, FloatArray]]:
        """For each block of cells: the block, and jets of log P_i(x) and of Λ(x)."""
        for block, jets in zip(self._blocks, self._jets, strict=True):
            yield block, *self.histories.log_chance(*jets(links))

    def log_chance(self, links: FloatArray) -> FloatArray:
        """log P_i(x), as (animals, cells)."""
        return np.hstack([jet[:, 0].copy() for _, jet, _ in self.jets(links)])

    def integrals(self, links: FloatArray, density_beta: FloatArray) -> Integrals:
        """The sums at these detection parameters and coefficients of the density predictors."""
        predictors = self.cells.predictors
        log_weight = self._log_area + np.einsum("xq,q->x", predictors, density_beta)
        peaks, sums, total_hazards = [], [], []
        for block, jet, total_hazard in self.jets(links):
            # Each animal's terms are scaled by their largest, so that none underflows.
            weight = jet[:, 0] + log_weight[block]
            peaks.append(weight.max(axis=1))
            weight -= peaks[-1][:, None]
            np.exp(np.maximum(weight, FLOOR, out=weight), out=weight)
            by_detection = (jet[:, 1:] @ weight[:, :, None])[:, :, 0]
            by_density = np.einsum("ix,xq->iq", weight, predictors[block])
            sums.append(np.column_stack([weight.sum(axis=1), by_detection, by_density]))
            total_hazards.append(total_hazard)
        peak = np.max(peaks, axis=0)
        total = np.einsum("bi,bip->ip", np.exp(np.array(peaks) - peak), np.array(sums))

        total_hazard, weight = np.hstack(total_hazards), np.exp(log_weight)
        detected = weight * -np.expm1(-total_hazard[0])  # a D(x) p(x)
        derivatives = (
            np.einsum("px,x->p", total_hazard[1:], weight - detected),
            np.einsum("xq,x->q", predictors, detected),
        )
        log_history = peak + np.log(total[:, 0])
        return Integrals(
            log_history, total[:, 1:] / total[:, :1], detected.sum(), np.hstack(derivatives)
        )
