"""Integrating out what is unknown about each animal: its centre x, and its mixture component c.

The integral over x is a sum over the mask. Its cells are taken in blocks that fit the processor's
cache. Density is relative to its geometric mean throughout; `total.py` multiplies that back in.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray, IntArray, blocks
from secr_widgets.engine.common.limits import MAX_PAIRS, within_limit
from secr_widgets.engine.data.mask import Mask, columns_and_rows
from secr_widgets.inference.likelihood.gradient import ReverseSweep
from secr_widgets.inference.likelihood.hazards import HazardsAt, hazards_in, path_hazards
from secr_widgets.inference.likelihood.histories import ForwardSweep, Histories, Saved
from secr_widgets.inference.likelihood.log_shapes import FLOOR
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.matrices import Linear
from secr_widgets.inference.model.strata import Stratum

KEPT = 1_000_000
"""Blocks are saved for the gradient until they hold this many numbers. The rest are recomputed."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The points over which a centre is integrated, each with the log of its hectares.

    log D, less its mean over the mask, is `predictors @ selection @ beta`. `predictors` has the
    columns of the design matrix that vary between cells, and `selection` picks their coefficients.
    """

    mask: Mask
    xy: FloatArray
    log_area: FloatArray
    predictors: FloatArray
    selection: FloatArray
    index: IntArray
    """The number of each cell in the mask. Merged cells have none."""

    @classmethod
    def of(cls, mask: Mask, density: Linear, merge: int = 1) -> "Cells":
        """Take the cells of a mask. Early in a fit, squares of `merge` × `merge` are made one."""
        varying = np.ptp(density.matrix, axis=0) > 0
        columns = density.matrix[:, varying] - density.matrix.mean(axis=0)[varying]
        predictors = np.broadcast_to(columns, (len(mask), columns.shape[1]))
        selection = np.eye(len(varying))[varying]
        if merge == 1:
            return cls(
                mask,
                mask.xy,
                np.full(len(mask), np.log(mask.cell_area)),
                predictors,
                selection,
                np.arange(len(mask)),
            )
        (x, y), (column, row) = mask.xy.T, (steps // merge for steps in columns_and_rows(mask))
        square = pd.factorize(column + row * (column.max() + 1))[0]
        count = np.bincount(square)
        means = np.column_stack([np.bincount(square, v) / count for v in (x, y, *predictors.T)])
        return cls(
            mask, means[:, :2], np.log(count * mask.cell_area), means[:, 2:], selection, square[:0]
        )

    def only(self, keep: BoolArray) -> "Cells":
        """Return some of the cells."""
        kept = self.mask, self.xy[keep], self.log_area[keep], self.predictors[keep]
        return Cells(*kept, self.selection, self.index[keep])

    def log_weight(self, beta: FloatArray) -> FloatArray:
        """Return log a D(x) for each cell, with D relative to its geometric mean."""
        if not len(self.selection):
            return self.log_area
        return self.log_area + self.predictors @ (self.selection @ beta)


class Integrals(NamedTuple):
    """The numerators and the denominator of equation 12, with their gradients in β."""

    log_histories: float
    """Σ_i log Σ_x a D(x) Pr(ω_i | x)."""
    gradient: FloatArray
    esa: FloatArray
    """(animal types,): Σ_x a D(x) p(x). It is the effective sampling area if density is flat."""
    esa_gradient: FloatArray


class Values(NamedTuple):
    """The integrals before they are differentiated."""

    log_integrals: FloatArray
    """(animals,): log Σ_x a D(x) Pr(ω_i | x)."""
    detected: FloatArray
    """(components, animal types, cells): a D(x) p(x)."""
    posterior: FloatArray
    """(components,): the sum over animals of the posterior probability of being in each."""
    scale: FloatArray
    """(components, blocks, animals): Pr(x, c | ω_i) is `scale` times the result of `_relative`."""
    log_weight: FloatArray
    sweeps: list[ForwardSweep]
    kept: dict[tuple[int, int], tuple[FloatArray, Saved]]


class Integrator:
    """The integrals of one stratum over one set of cells. Call it with the coefficients."""

    def __init__(self, model: Model, stratum: Stratum, histories: Histories, cells: Cells) -> None:
        session, detectfn = stratum.session, model.detectfn
        self.histories, self.matrices, self.cells = histories, histories.matrices, cells
        self._n, cues = session.n_animals, histories.n_terms * session.detectors.searched
        rows = max(len(session.detectors.vertices), self._n, cues)
        what = "pairs of cell and detector or animal"
        within_limit(what, rows * len(cells.xy), MAX_PAIRS, "Widen the spacing.")
        self._rows = max(rows, *histories.effort_shape, histories.n_terms)
        self._blocks = blocks(len(cells.xy), self._rows)
        curves = histories.curve_detector, histories.term_curve
        self._hazards: list[HazardsAt] = [
            partial(
                path_hazards,
                model.path_distances(stratum, cells.mask),
                detectfn,
                cells.index[block],
                *curves,
            )
            if model.distance == "path"
            else hazards_in(session, detectfn, cells.xy[block], *curves)
            for block in self._blocks
        ]

    def values(self, beta: FloatArray) -> Values:
        """Sum each animal's probability over the cells and the mixture components."""
        mixture, log_weight = self.matrices.mixture, self.cells.log_weight(beta)
        sweeps = [ForwardSweep(self.histories, values) for values in self.matrices.detection(beta)]
        # This is logsumexp in two stages: within each block, and then over blocks and components.
        peaks, sums = np.empty((2, len(sweeps), len(self._blocks), self._n))
        p = np.empty((len(sweeps), self.histories.n_types, len(log_weight)))
        kept, room = {}, KEPT
        for c, sweep in enumerate(sweeps):
            for b, block in enumerate(self._blocks):
                log_joint, saved = self._forward(sweep, b, log_weight)
                peaks[c, b], relative = _relative(log_joint)
                sums[c, b], p[c, :, block] = relative.sum(axis=1), saved.p
                if (room := room - self._rows * relative.shape[1]) > 0:
                    kept[c, b] = relative, saved
        peaks += (mixture.log_proportions(beta)[0][:, None] + mixture.log_possible)[:, None]
        highest = peaks.max(axis=(0, 1))
        scale = np.exp(np.maximum(peaks - highest, FLOOR))
        total = (scale * sums).sum(axis=(0, 1))
        scale /= total
        posterior = (scale * sums).sum(axis=(1, 2))
        detected = np.multiply(p, np.exp(log_weight), out=p)
        return Values(highest + np.log(total), detected, posterior, scale, log_weight, sweeps, kept)

    def __call__(self, beta: FloatArray) -> Integrals:
        """Compute the `values`, and then their gradients."""
        found, cells = self.values(beta), self.cells
        log_pi, log_pi_gradient = self.matrices.mixture.log_proportions(beta)
        pi, weight, esa = np.exp(log_pi), np.exp(found.log_weight), found.detected.sum(axis=2)

        # The coefficients act through the mixing proportions, through density, and through h.
        gradient, esa_gradient = found.posterior @ log_pi_gradient, (pi * esa.T) @ log_pi_gradient
        if density_varies := len(cells.selection):
            esa_gradient += np.tensordot(pi, found.detected @ cells.predictors, 1) @ cells.selection
        for c, matrix in enumerate(self.matrices.detection.matrix):
            reverse = ReverseSweep(found.sweeps[c])
            for b, block in enumerate(self._blocks):
                if (c, b) in found.kept:
                    relative, saved = found.kept.pop((c, b))
                else:
                    log_joint, saved = self._forward(found.sweeps[c], b, found.log_weight)
                    relative = _relative(log_joint)[1]
                reverse.add(saved, relative, found.scale[c, b], weight[block])
                if density_varies:
                    centres = found.scale[c, b] @ relative  # the expected centres in each cell
                    gradient += centres @ cells.predictors[block] @ cells.selection
            of_histories, of_esa = reverse.totals(len(matrix))
            gradient += of_histories @ matrix
            esa_gradient += pi[c] * of_esa @ matrix
        return Integrals(found.log_integrals.sum(), gradient, pi @ esa, esa_gradient)

    def by_cell(self, beta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return log[a D(x) Pr(ω_i | x)] as (animals, cells), and p(x) as (animal types, cells)."""
        mixture, log_weight = self.matrices.mixture, self.cells.log_weight(beta)
        log_pi = mixture.log_proportions(beta)[0]
        total = np.full((self._n, len(log_weight)), -np.inf)
        p = np.zeros((self.histories.n_types, len(log_weight)))
        for c, values in enumerate(self.matrices.detection(beta)):
            sweep, log_prior = ForwardSweep(self.histories, values), mixture.log_possible[c]
            for b, block in enumerate(self._blocks):
                log_joint, saved = self._forward(sweep, b, log_weight)
                log_joint += (log_pi[c] + log_prior)[:, None]
                total[:, block] = np.logaddexp(total[:, block], log_joint)
                p[:, block] += np.exp(log_pi[c]) * saved.p
        return total, p

    def _forward(
        self, sweep: ForwardSweep, b: int, log_weight: FloatArray
    ) -> tuple[FloatArray, Saved]:
        return sweep(self._hazards[b](sweep.curve_links), log_weight[self._blocks[b]])


def _relative(log_joint: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return each row's largest log, and the row relative to that. The argument is overwritten."""
    peak = log_joint.max(axis=1)
    log_joint -= peak[:, None]
    return peak, np.exp(np.maximum(log_joint, FLOOR, out=log_joint), out=log_joint)
