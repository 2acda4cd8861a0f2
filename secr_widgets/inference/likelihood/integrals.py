"""Summing over the mask, and over the components: any animal could be anywhere, and of any."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray, blocks
from secr_widgets.engine.common.limits import MAX_PAIRS, within_limit
from secr_widgets.engine.data.mask import Mask, columns_and_rows
from secr_widgets.engine.data.session import Session
from secr_widgets.inference.likelihood.hazards import hazards_in
from secr_widgets.inference.likelihood.histories import Block, Histories, Pass
from secr_widgets.inference.likelihood.log_shapes import FLOOR

KEPT = 1_000_000
"""Blocks are kept for the way back until they have this many pairs; the rest are made again."""


@dataclass(frozen=True, eq=False)
class Cells:
    """Places for a centre: `xy`, `area` in hectares, and (cells, columns) density `predictors`."""

    xy: FloatArray
    area: FloatArray
    predictors: FloatArray

    @classmethod
    def of(cls, mask: Mask, predictors: FloatArray, merge: int = 1) -> "Cells":
        """The cells of `mask`, merged in squares of `merge` by `merge` for a quick climb."""
        if merge == 1:
            return cls(mask.xy, np.full(len(mask), mask.cell_area), predictors)
        (x, y), (column, row) = mask.xy.T, (steps // merge for steps in columns_and_rows(mask))
        square = pd.factorize(column + row * (column.max() + 1))[0]
        count = np.bincount(square)
        means = np.column_stack([np.bincount(square, v) / count for v in (x, y, *predictors.T)])
        return cls(means[:, :2], count.astype(float) * mask.cell_area, means[:, 2:])


@dataclass(frozen=True)
class Integrals:
    """Sums over cells, each weighted by its area and by its density relative to the baseline."""

    log_histories: float
    """Σ_i log Σ a D(x) P_i(x)."""
    gradient: FloatArray
    esa: FloatArray
    """(kinds,): Σ a D(x) p(x), which is the effective sampling area when density is flat."""
    esa_gradient: FloatArray


class Integrator:
    """One stratum on one set of cells. `slopes` gives their predictors' coefficients from all."""

    def __init__(
        self,
        session: Session,
        detectfn: str,
        histories: Histories,
        cells: Cells,
        slopes: FloatArray,
    ) -> None:
        self.histories, self.matrices, self.cells, self.slopes = (
            histories,
            histories.matrices,
            cells,
            slopes,
        )
        plain = max(
            len(session.detectors.vertices),
            session.n_animals,
            len(histories.place) * session.detectors.searched,
        )
        within_limit(
            "pairs of cell and detector or animal",
            plain * len(cells.xy),
            MAX_PAIRS,
            "Widen the spacing.",
        )
        self._rows = max(plain, *histories.shape, len(histories.place))
        self._blocks = [
            (
                block,
                hazards_in(session, detectfn, cells.xy[block], histories.detector, histories.place),
            )
            for block in blocks(len(cells.xy), self._rows)
        ]
        self._log_area, matrices = np.log(cells.area), self.matrices
        # An animal of known class has no chance of belonging to the other one.
        self._ruled_out = np.where(matrices.known == 1 - matrices.second[:, None], -np.inf, 0)

    def by_cell(self, beta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """log D(x) P_i(x) up to a constant, as (animals, cells); and p(x), as (kinds, cells)."""
        log_shares, log_weight = self.matrices.log_shares(beta)[0], self._log_weight(beta)
        log_chance = np.full((len(self.matrices.known), len(self.cells.xy)), -np.inf)
        p = np.zeros((self.histories.kinds, len(self.cells.xy)))
        for at, values in enumerate(self.matrices.detection(beta)):
            prior = (log_shares[at] + self._ruled_out[at])[:, None]
            for block, log_p, detected, _ in self._forward(
                Pass(self.histories, values), log_weight
            ):
                log_chance[:, block] = np.logaddexp(log_chance[:, block], log_p + prior)
                p[:, block] += np.exp(log_shares[at]) * detected
        return log_chance, p

    def by_animal(self, beta: FloatArray) -> FloatArray:
        """log Σ a D(x) P_i(x) for each animal, up to a constant."""
        log_shares, log_weight = self.matrices.log_shares(beta)[0], self._log_weight(beta)
        terms = []
        for at, values in enumerate(self.matrices.detection(beta)):
            for _, log_p, _, _ in self._forward(Pass(self.histories, values), log_weight):
                peak, chance = _scaled(log_p)
                terms.append(log_shares[at] + self._ruled_out[at] + peak + np.log(chance.sum(1)))
        return np.asarray(np.logaddexp.reduce(terms))

    def __call__(self, beta: FloatArray) -> Integrals:
        matrices, predictors = self.matrices, self.cells.predictors
        log_weight = self._log_weight(beta)
        weight, (log_shares, share_gradient) = np.exp(log_weight), matrices.log_shares(beta)
        passes = [Pass(self.histories, values) for values in matrices.detection(beta)]

        # Each animal's terms are scaled by their largest in the block, so that none underflows.
        peaks, sums = np.empty((2, len(passes), len(self._blocks), len(matrices.known)))
        detected = np.empty((len(passes), self.histories.kinds, len(weight)))  # a D(x) p(x)
        kept: dict[tuple[int, int], tuple[FloatArray, Block]] = {}
        room = KEPT
        for at, one in enumerate(passes):
            for part, (block, log_p, p, worked) in enumerate(self._forward(one, log_weight)):
                peaks[at, part], chance = _scaled(log_p)
                sums[at, part], detected[at, :, block] = chance.sum(axis=1), p * weight[block]
                if (room := room - self._rows * chance.shape[1]) > 0:
                    kept[at, part] = chance, worked
        peaks += (log_shares[:, None] + self._ruled_out)[:, None]
        highest = peaks.max(axis=(0, 1))
        scale = np.exp(np.maximum(peaks - highest, FLOOR))
        total = (scale * sums).sum(axis=(0, 1))
        scale /= total

        gradient = (scale * sums).sum(axis=(1, 2)) @ share_gradient
        shares, sampled = np.exp(log_shares), detected.sum(axis=2)  # (components, kinds)
        esa_gradient = (shares * sampled.T) @ share_gradient
        if len(self.slopes):
            esa_gradient += np.tensordot(shares, detected @ predictors, 1) @ self.slopes
        for at, (one, matrix) in enumerate(zip(passes, matrices.detection.matrix, strict=True)):
            for part, (block, hazards) in enumerate(self._blocks):
                if (at, part) in kept:
                    chance, worked = kept.pop((at, part))
                else:
                    log_p, _, worked = one.forward(hazards(one.links), log_weight[block])
                    chance = _scaled(log_p)[1]
                one.back(worked, chance, scale[at, part], weight[block])
                if len(self.slopes):
                    gradient += scale[at, part] @ chance @ predictors[block] @ self.slopes
            of_histories, of_sampled = one.gradients(len(matrix))
            gradient += of_histories @ matrix
            esa_gradient += shares[at] * of_sampled @ matrix
        return Integrals((highest + np.log(total)).sum(), gradient, shares @ sampled, esa_gradient)

    def _log_weight(self, beta: FloatArray) -> FloatArray:
        """log a D(x), with density relative to the baseline."""
        if not len(self.slopes):
            return self._log_area
        return self._log_area + self.cells.predictors @ (self.slopes @ beta)

    def _forward(
        self, one: Pass, log_weight: FloatArray
    ) -> Iterator[tuple[slice, FloatArray, FloatArray, Block]]:
        for block, hazards in self._blocks:
            yield block, *one.forward(hazards(one.links), log_weight[block])


def _scaled(log_p: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each animal's largest log term, and its terms in proportion to that. It reuses `log_p`."""
    peak = log_p.max(axis=1)
    log_p -= peak[:, None]
    return peak, np.exp(np.maximum(log_p, FLOOR, out=log_p), out=log_p)
