"""The gradient of the matrix product in `histories.py`, by reverse-mode differentiation.

An *adjoint* is the derivative of the log-likelihood with respect to an intermediate result. The
adjoint of log Pr(ω_i | x) is the posterior probability that animal i has its centre in cell x. The
chain rule carries that back through each step of the forward sweep, from the last to the first.

With A for the adjoint of each row of `terms`, and θ for a detection parameter, two sums are kept:

    by_term[θ, j]          = Σ_x A_j(x) ∂ log h_j(x) / ∂ log θ    for each detection term j
    by_effort[θ, r, curve] = Σ_x A_r(x) ∂ h_curve(x) / ∂ log θ    for each cumulative hazard r

`totals` multiplies the second by the effort, and adds both to the parameters that they belong to.
"""

from copy import copy

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, added_up
from secr_widgets.inference.likelihood.histories import ForwardSweep, Saved
from secr_widgets.inference.model.links import inverse_logit


class ReverseSweep:
    """The gradient for one mixture component. `add` each block of cells, then ask for `totals`."""

    def __init__(self, forward: ForwardSweep) -> None:
        self._forward, histories = forward, forward.histories
        parameters, (rows, curves) = len(forward.links), histories.effort_shape
        self._weights = copy(histories.weights_transposed)
        self._by_term = np.zeros((parameters, histories.n_terms))
        # The last rows are for the effective sampling area of each animal type.
        self._by_effort = np.zeros((parameters, rows + histories.n_types, curves))

    def add(
        self, saved: Saved, relative: FloatArray, scale: FloatArray, weight: FloatArray
    ) -> None:
        """Add one block of cells, whose a D(x) is `weight`.

        The posterior is `relative`, which is (animals, cells), times each animal's `scale`.
        """
        histories, hazards = self._forward.histories, saved.hazards
        weights = histories.weights_transposed
        self._weights.data = weights.data * scale[weights.indices]
        adjoint = self._weights @ relative  # of each row of `terms`
        of_log_h, of_cumulative = adjoint[: histories.n_terms], adjoint[histories.n_terms :]
        of_cumulative[histories.exposure.first_trap_row :] *= saved.trap_slope
        # For the ESA, the derivative of a D(x) p(x) in the cumulative hazard is a D(x) (1 - p(x)).
        of_cumulative = np.vstack([of_cumulative, weight * (1 - saved.p)])
        for factor in (saved.binary_slope, hazards.log_h_by_log_g):
            if factor is not None:
                of_log_h *= factor
        self._by_term[0] += of_log_h.sum(axis=1)
        for by_term, slope in zip(self._by_term[1:], hazards.log_slopes, strict=True):
            by_term += np.vecdot(of_log_h, slope)
        for by_effort, slope in zip(self._by_effort, hazards.slopes, strict=True):
            by_effort += of_cumulative @ slope.T

    def totals(self, values: int) -> tuple[FloatArray, FloatArray]:
        """Return two gradients with respect to the distinct detection parameters, or `values`.

        The first is that of Σ_i log Σ_x a D(x) Pr(ω_i | x). The second is that of Σ_x a D(x) p(x),
        as (animal types, values).
        """
        forward, histories = self._forward, self._forward.histories
        exposure, index = histories.exposure, histories.matrices.index
        size, animal_type = len(exposure.combinations), exposure.combinations.animal_type
        by_entry = self._by_effort.reshape(len(index), -1)[:, histories.effort_position]
        of_histories = np.array(  # (parameters, combinations)
            [
                added_up(exposure.effort.combination, entries * forward.amount, size)
                + added_up(exposure.term_combination, terms, size)
                for entries, terms in zip(by_entry, self._by_term, strict=True)
            ]
        )
        of_esa = self._by_effort[
            :, histories.effort_shape[0] + animal_type, histories.curve_of_combination
        ]
        of_esa *= exposure.naive_effort * forward.lambda0
        if not histories.matrices.has_lambda0:  # The derivative of log g0 in its logit is 1 - g0.
            complement = inverse_logit(-forward.links[0])
            of_histories[0] *= complement
            of_esa[0] *= complement
        position = (index + values * animal_type).ravel()
        by_type = added_up(position, of_esa.ravel(), values * histories.n_types)
        return added_up(index.ravel(), of_histories.ravel(), values), by_type.reshape(-1, values)
