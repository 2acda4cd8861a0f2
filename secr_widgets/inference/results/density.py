"""Estimates of density and of the effective sampling area (ESA), with their gradients.

The full likelihood has coefficients for density, and D is the mean of D(x) over the habitat mask.
The conditional likelihood has none, so D is derived by the Horvitz-Thompson estimator, which is
Σ_i 1 / ESA_i over the detected animals (Borchers and Efford 2008).

A *stratum* is one group of animals in one session, and is given by its index in `model.strata`.
Animals of one *animal type* have the same covariate pattern, and so the same ESA. There is only one
type unless a conditional fit has individual covariates. Type 0 is the *reference animal*, which
`model/design_data.py` chooses. It is not the baseline of `Fit.estimates`, which is at the mean or
the first level of each covariate.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.data.mask import Mask
from secr_widgets.inference.likelihood.histories import Histories
from secr_widgets.inference.likelihood.integrals import Cells, Integrator
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.matrices import Linear
from secr_widgets.inference.optimiser.newton import OptimisationResult
from secr_widgets.inference.results.delta import DerivedEstimate, LinkEstimate


class AnimalTypes(NamedTuple):
    """The animal types of one stratum."""

    detected: FloatArray
    """(animal types,): the number of animals that were detected."""
    esa: FloatArray
    """(animal types,): ESA = ∫ p(x) dx, in hectares."""
    esa_gradient: FloatArray
    """(animal types, coefficients)."""


def integrator(
    model: Model, stratum: int, mask: Mask | None = None, only: BoolArray | None = None
) -> Integrator:
    """What sums over a stratum's cells, or `only` some; or over a `mask` with flat density."""
    own, matrices = model.strata[stratum], model.matrices[stratum]
    flat = Linear(np.zeros((1, len(model.names))))
    cells = Cells.of(mask or own.mask, flat if mask else matrices.density)
    return Integrator(model, own, Histories(matrices), cells if only is None else cells.only(only))


@dataclass(frozen=True, eq=False)
class Density:
    """The fitted density. `values` hold some of its covariates constant, for a prediction."""

    model: Model
    optimum: OptimisationResult
    values: Mapping[str, float] = field(default_factory=dict)
    _unweighted: dict[int, AnimalTypes] = field(default_factory=dict, init=False)

    def strata(self, session: int | None = None, group: str | None = None) -> list[int]:
        """The strata of one session, or one group, or all."""
        each = enumerate(self.model.strata)
        return [at for at, s in each if session in (None, s.index) and group in (None, s.group)]

    def rows(self, stratum: int, mask: Mask | None = None) -> Linear:
        """The linear predictor of log D in the cells of the stratum's own mask, or of another."""
        model, own = self.model, self.model.strata[stratum]
        if not self.values and (mask in (None, own.mask) or not model.variables("D", "cell")):
            return model.matrices[stratum].density
        wanted = [v for v in model.variables("D", "session", "cell") if v.name not in self.values]
        return model.density({v.name: v.values(own, mask) for v in wanted} | dict(self.values))

    def mean(self, strata: Sequence[int], mask: Mask | None = None) -> LinkEstimate:
        """log D, summed over these strata's groups and averaged over their sessions' masks."""
        if self.model.conditional:
            return self.horvitz_thompson(strata)
        with np.errstate(all="ignore"):
            return self.modelled(strata, self.optimum.beta, mask)

    def modelled(
        self, strata: Sequence[int], beta: FloatArray, mask: Mask | None = None
    ) -> LinkEstimate:
        """The log of E(N) / A, where E(N) = ∫ D(x) dx over masks whose total area is A."""
        expected, gradient, areas = 0.0, np.zeros(len(beta)), {}
        for at in strata:
            stratum, log_density = self.model.strata[at], self.rows(at, mask)
            areas[stratum.index] = area = (mask or stratum.mask).area
            in_cells = np.exp(log_density(beta)) * area / len(log_density.matrix)  # (cells,)
            expected += in_cells.sum()
            gradient += in_cells @ log_density.matrix
        return LinkEstimate(float(np.log(expected / sum(areas.values()))), gradient / expected)

    def in_session(self, session: int, mask: Mask | None = None) -> LinkEstimate:
        """The log of one session's mean density."""
        return self.mean(self.strata(session), mask)

    def surface(self, session: int, mask: Mask) -> FloatArray:
        """D(x) in each cell, in animals per hectare."""
        if self.model.conditional:
            return np.full(len(mask), np.exp(self.in_session(session).link))
        logs = [self.rows(at, mask)(self.optimum.beta) for at in self.strata(session)]
        return np.broadcast_to(np.exp(logs).sum(axis=0), len(mask)).copy()

    def animal_types(self, stratum: int) -> AnimalTypes:
        """The number detected and the ESA, for each animal type in a stratum."""
        model, sums = self.model, self.optimum.evaluation
        sizes = [
            int(own.exposure.animal_type.max(initial=0)) + 1
            for own in model.matrices[: stratum + 1]
        ]
        detected = np.bincount(
            model.matrices[stratum].exposure.animal_type, minlength=sizes[-1]
        ).astype(float)
        if not model.variables("D", "cell"):  # The likelihood has listed every stratum's ESAs.
            own = slice(sum(sizes[:-1]), sum(sizes))
            return AnimalTypes(detected, sums.esa[own], sums.esa_gradient[own])
        if stratum not in self._unweighted:  # The likelihood's own sums are weighted by D(x).
            with np.errstate(all="ignore"):
                flat = integrator(model, stratum, model.strata[stratum].mask)(self.optimum.beta)
            self._unweighted[stratum] = AnimalTypes(detected, flat.esa, flat.esa_gradient)
        return self._unweighted[stratum]

    def esa(self, session: int) -> float:
        """The effective sampling area of an animal taken at random from a session's population."""
        return sum(
            float(share @ self.animal_types(at).esa) for at, share in self.shares(session).items()
        )

    def shares(self, session: int) -> dict[int, FloatArray]:
        """By stratum, the share of a session's population that is of each animal type."""
        strata = self.strata(session)
        if self.model.conditional:
            sizes = [types.detected / types.esa for types in map(self.animal_types, strata)]
        else:
            sizes = [np.exp([self.mean([at]).link]) for at in strata]
        if not 0 < sum(size.sum() for size in sizes) < np.inf:
            sizes = [np.ones(len(size)) for size in sizes]
        return {at: size / sum(map(np.sum, sizes)) for at, size in zip(strata, sizes, strict=True)}

    def horvitz_thompson_terms(self, stratum: int) -> FloatArray:
        """(animals,): what each animal of a stratum adds to the whole survey's derived density."""
        group = self.strata(group=self.model.strata[stratum].group)
        pooled, esa = (
            sum(self.animal_types(at).esa[0] for at in group),
            self.animal_types(stratum).esa,
        )
        return np.asarray(
            esa[0] / (pooled * esa[self.model.matrices[stratum].exposure.animal_type])
        )

    @np.errstate(all="ignore")
    def horvitz_thompson(self, strata: Sequence[int]) -> DerivedEstimate:
        """The log of the derived density, D = Σ_i w / ESA_i, summed over the groups.

        In one session w = 1. When sessions are pooled, w is the session's share of the reference
        animal's total ESA, so that D = Σ n / Σ ESA if all animals are alike. The variance that
        comes from the count is Σ_i (w / ESA_i)² if n is Poisson. If n is binomial, each term is
        multiplied by the probability of not detecting an animal on the masks. In one session that
        is 1 - ESA_i / A, where A is the area of the mask.
        """
        model, density, gradient, variance = self.model, 0.0, 0 * self.optimum.beta, 0.0
        for group in {model.strata[at].group for at in strata}:
            own = [at for at in strata if model.strata[at].group == group]
            sessions = list(map(self.animal_types, own))
            pooled = sum(types.esa[0] for types in sessions)
            pooled_gradient = sum(types.esa_gradient[0] for types in sessions)
            mask_area = sum(model.strata[at].mask.area for at in own)
            for detected, esa, esa_gradient in sessions:
                term = esa[0] / (pooled * esa)  # (animal types,): w / ESA
                log_w_gradient = esa_gradient[0] / esa[0] - pooled_gradient / pooled
                density += detected @ term
                gradient += (detected * term) @ (log_w_gradient - esa_gradient / esa[:, None])
                missed = 1 - 1 / (term * mask_area) if model.distribution == "binomial" else 1
                variance += detected @ (term**2 * missed)
        count_cv2 = float(variance / np.square(density))
        return DerivedEstimate(float(np.log(density)), gradient / density, count_cv2)
