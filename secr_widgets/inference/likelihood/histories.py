"""The probability of every capture history, for a centre in every cell, as one matrix product.

On the log scale, and without constants, equations 4 to 8 all have the same form:

    log Pr(ω_i | x) = Σ over the detections of i [log h(x) + log(expm1(q) / q)] - H_i(x)

H_i is the cumulative hazard to which animal i was exposed over the whole survey. The correction in
q comes from writing 1 - exp(-q) as q · [expm1(q) / q] · exp(-q), whose last factor joins H_i. At
a proximity detector q is u h. At a trap it is H_s, the hazard of all the traps on that occasion. A
count detector needs no correction. In a search, the intensity at the cue takes the place of h.

Animals differ only in how many times each term counts. So each term is computed once, as a row of
`terms`, and the counts are a row of `weights`. For example, take two count detectors, three cells
and five occasions. The first animal was detected twice at the first detector. The second was
detected once at the first detector, and three times at the second:

>>> h = np.array([[0.4, 0.2, 0.1], [0.1, 0.2, 0.4]])  # (detectors, cells)
>>> terms = np.vstack([np.log(h), 5 * h.sum(axis=0)])  # log h_1, log h_2 and H_i
>>> weights = np.array([[2, 0, -1], [1, 3, -1]])  # (animals, terms)
>>> (weights @ terms).round(2)  # (animals, cells)
array([[ -4.33,  -5.22,  -7.11],
       [-10.32,  -8.44,  -7.55]])

The first number is 2 log 0.4 - 5 (0.4 + 0.1). In general `terms` has four blocks of rows. The last
three begin as the cumulative hazards of `model/exposure.py`, and are then changed in place:

    One row for each             Finally holds                           Weight
    detection term               log h, plus any correction in u h       the number of detections
    animal type                  H_i if never detected, less log a D(x)  -1
    response or removal          the change that it makes to H_i         -1
    occasion of capture (traps)  the correction in H_s                   +1
"""

from typing import NamedTuple

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray, added_up
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.inference.likelihood.hazards import Hazards
from secr_widgets.inference.model.exposure import MAX_ENTRIES, SIMPLER
from secr_widgets.inference.model.matrices import DesignMatrices


class Histories:
    """The parts of a stratum's matrix product that do not depend on the coefficients."""

    def __init__(self, matrices: DesignMatrices) -> None:
        self.matrices, self.exposure = matrices, matrices.exposure
        self.first_of_curve, self.curve_of_combination = matrices.curves
        combinations, effort = self.exposure.combinations, self.exposure.effort
        self.curve_detector = combinations.detector[self.first_of_curve]
        self.term_curve = self.curve_of_combination[self.exposure.term_combination]
        self.n_types, self.n_terms = int(combinations.animal_type.max()) + 1, len(self.term_curve)
        # The matrix of effort is (cumulative hazards, curves).
        self.effort_shape = self.exposure.weights.shape[1] - self.n_terms, len(self.first_of_curve)
        size = self.effort_shape[0] * self.effort_shape[1]
        within_limit("pairs of history and hazard", size, MAX_ENTRIES, SIMPLER)
        self.effort_position = (
            effort.row * self.effort_shape[1] + self.curve_of_combination[effort.combination]
        )
        self.weights_transposed = scipy.sparse.csr_array(self.exposure.weights.T)


class Saved(NamedTuple):
    """Results of the forward sweep over one block of cells, which the gradient needs again."""

    hazards: Hazards
    p: FloatArray
    """(animal types, cells): p(x)."""
    trap_slope: FloatArray
    """The derivative of log(expm1(H) / H) with respect to H."""
    binary_slope: FloatArray | None
    """The derivative of a binary detection's term with respect to log h."""


class ForwardSweep:
    """The probabilities of the histories in one mixture component, at one set of coefficients.

    `values` has each distinct detection parameter on its link scale.
    """

    def __init__(self, histories: Histories, values: FloatArray) -> None:
        self.histories, effort = histories, histories.exposure.effort
        self.links = values[histories.matrices.index]  # (parameters, combinations)
        self.curve_links = self.links[:, histories.first_of_curve]
        # λ0 multiplies the effort rather than the hazard, so it never needs a curve of its own.
        self.log_lambda0 = self.links[0] * histories.matrices.has_lambda0
        self.lambda0 = np.exp(self.log_lambda0)
        self.amount = effort.amount * self.lambda0[effort.combination]
        rows, curves = histories.effort_shape
        self.effort = added_up(histories.effort_position, self.amount, rows * curves)
        self.effort = self.effort.reshape(rows, curves)

    def __call__(self, hazards: Hazards, log_weight: FloatArray) -> tuple[FloatArray, Saved]:
        """Return log[a D(x) Pr(ω_i | x)] as (animals, cells). `log_weight` is log a D(x)."""
        histories, exposure = self.histories, self.histories.exposure
        terms = np.empty((exposure.weights.shape[1], hazards.h.shape[1]))
        log_h, cumulative = (
            terms[: histories.n_terms],
            terms[histories.n_terms :],
        )  # views of `terms`
        np.add(hazards.log_h, self.log_lambda0[exposure.term_combination, None], out=log_h)
        np.matmul(self.effort, hazards.h, out=cumulative)

        binary_slope = None
        if exposure.term_effort is not None:
            uh = hazards.h[histories.term_curve]
            uh *= (exposure.term_effort * self.lambda0[exposure.term_combination])[:, None]
            correction, binary_slope = _correction(uh)
            log_h += correction
        trap_slope = H = cumulative[exposure.first_trap_row :]
        if len(H):
            correction, ratio = _correction(H)
            trap_slope = (ratio - 1) / H
            H[:] = correction

        naive = cumulative[: histories.n_types]  # H_i of an animal that is never detected
        p = -np.expm1(-naive)
        naive -= log_weight  # Each animal subtracts one of these rows, and so gains log a D(x).
        return exposure.weights @ terms, Saved(hazards, p, trap_slope, binary_slope)


def _correction(q: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return log(expm1(q) / q), and also q / (1 - exp(-q)), which its derivative needs."""
    np.maximum(q, 1e-100, out=q)
    minus_q = -q
    ratio = np.divide(minus_q, np.expm1(minus_q), out=minus_q)
    return q - np.log(ratio), ratio
