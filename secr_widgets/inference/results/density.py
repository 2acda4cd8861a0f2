"""Fitted density and its error, from the coefficients or, in a conditional fit, the counts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.data.mask import Mask
from secr_widgets.inference.likelihood.histories import Histories
from secr_widgets.inference.likelihood.integrals import Cells, Integrator
from secr_widgets.inference.likelihood.total import density_cells
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import natural
from secr_widgets.inference.model.matrices import Linear
from secr_widgets.inference.optimiser.newton import OptimisationResult


class LinkValue(NamedTuple):
    """A value on its link scale, and its gradient in the coefficients."""

    link: float
    gradient: FloatArray
    count_cv2: float = 0
    """For a derived density, the squared CV that comes from chance in the number caught."""


def integrator(
    model: Model, stratum: int, mask: Mask | None = None, only: BoolArray | None = None
) -> Integrator:
    """For the stratum's own cells, or `only` some; or for another `mask`, with flat density."""
    own, matrices = model.strata[stratum], model.matrices[stratum]
    flat = Linear(np.zeros((1, len(model.names))))
    cells, slopes = density_cells(mask or own.mask, flat if mask else matrices.density)
    if only is not None:
        cells = Cells(cells.xy[only], cells.area[only], cells.predictors[only])
    return Integrator(own.session, model.detectfn, Histories(matrices), cells, slopes)


@dataclass(frozen=True, eq=False)
class Density:
    """The fitted density, with confidence intervals at some `level`.

    `values` hold some of its variables at one value, in every cell and session.
    """

    model: Model
    optimum: OptimisationResult
    values: Mapping[str, float] = field(default_factory=dict)
    level: float = 0.95
    _flat: dict[int, tuple[FloatArray, FloatArray]] = field(default_factory=dict, init=False)

    def se(self, figure: LinkValue) -> float:
        """The standard error of a figure, on its link scale."""
        variance = figure.gradient @ self.optimum.covariance @ figure.gradient
        return float(
            np.sqrt(np.log1p(variance + figure.count_cv2) if figure.count_cv2 else variance)
        )

    def natural(self, figure: LinkValue) -> tuple[float, float, float, float]:
        """A density or an abundance, with its standard error and its confidence limits."""
        return natural("D", figure.link, self.se(figure), self.level)

    def strata(self, session: int | None = None, group: str | None = None) -> list[int]:
        """The strata of one session, or one group, or all."""
        each = enumerate(self.model.strata)
        return [at for at, s in each if session in (None, s.index) and group in (None, s.group)]

    def rows(self, stratum: int, mask: Mask | None = None) -> Linear:
        """log D in the cells of the stratum's own mask, or of another."""
        model, own = self.model, self.model.strata[stratum]
        if not self.values and (mask in (None, own.mask) or not model.variables("D", "cell")):
            return model.matrices[stratum].density
        wanted = [v for v in model.variables("D", "session", "cell") if v.name not in self.values]
        return model.density({v.name: v.values(own, mask) for v in wanted} | dict(self.values))

    def mean(self, strata: Sequence[int], mask: Mask | None = None) -> LinkValue:
        """Density, added over these strata's groups and averaged over their sessions' masks."""
        if self.model.conditional:
            return self.derived(strata)
        with np.errstate(all="ignore"):
            return self.modelled(strata, self.optimum.beta, mask)

    def modelled(
        self, strata: Sequence[int], beta: FloatArray, mask: Mask | None = None
    ) -> LinkValue:
        """The same in a full model, at any coefficients."""
        animals, gradient, areas = 0.0, np.zeros(len(beta)), {}
        for at in strata:
            own, rows = self.model.strata[at], self.rows(at, mask)
            areas[own.index] = area = (mask or own.mask).area
            in_cells = np.exp(rows(beta)) * area / len(rows.matrix)
            animals += in_cells.sum()
            gradient += in_cells @ rows.matrix
        return LinkValue(float(np.log(animals / sum(areas.values()))), gradient / animals)

    def in_session(self, session: int, mask: Mask | None = None) -> LinkValue:
        """One session's mean density."""
        return self.mean(self.strata(session), mask)

    def surface(self, session: int, mask: Mask) -> FloatArray:
        """Animals per hectare in each cell."""
        if self.model.conditional:
            return np.full(len(mask), np.exp(self.in_session(session).link))
        logs = [self.rows(at, mask)(self.optimum.beta) for at in self.strata(session)]
        return np.broadcast_to(np.exp(logs).sum(axis=0), len(mask)).copy()

    def sampled(self, stratum: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For each kind of animal: how many were caught, its ESA, and the gradient of that."""
        model = self.model
        kinds = [int(s.kind.max(initial=0)) + 1 for s in model.matrices[: stratum + 1]]
        caught = np.bincount(model.matrices[stratum].kind, minlength=kinds[-1]).astype(float)
        if not model.variables("D", "cell"):
            top, own = self.optimum.evaluation, slice(sum(kinds[:-1]), sum(kinds))
            return caught, top.esa[own], top.esa_gradient[own]
        if stratum not in self._flat:  # The likelihood's own sums are weighted by density.
            with np.errstate(all="ignore"):
                sums = integrator(model, stratum, model.strata[stratum].mask)(self.optimum.beta)
            self._flat[stratum] = sums.esa, sums.esa_gradient
        return caught, *self._flat[stratum]

    def esa(self, session: int) -> float:
        """The effective sampling area of an animal taken at random from a session's population."""
        return sum(float(share @ self.sampled(at)[1]) for at, share in self.shares(session).items())

    def shares(self, session: int) -> dict[int, FloatArray]:
        """By stratum, the share of a session's population that is of each kind."""
        strata = self.strata(session)
        if self.model.conditional:
            sizes = [caught / area for caught, area, _ in map(self.sampled, strata)]
        else:
            sizes = [np.exp([self.mean([at]).link]) for at in strata]
        if not 0 < sum(size.sum() for size in sizes) < np.inf:
            sizes = [np.ones(len(size)) for size in sizes]
        return {at: size / sum(map(np.sum, sizes)) for at, size in zip(strata, sizes, strict=True)}

    def horvitz_thompson_terms(self, stratum: int) -> FloatArray:
        """What each animal of a stratum adds to the `derived` density of the whole survey."""
        group = self.strata(group=self.model.strata[stratum].group)
        whole, area = sum(self.sampled(at)[1][0] for at in group), self.sampled(stratum)[1]
        return np.asarray(area[0] / (whole * area[self.model.matrices[stratum].kind]))

    @np.errstate(all="ignore")
    def derived(self, strata: Sequence[int]) -> LinkValue:
        """Density as n / ESA, where each animal stands for the inverse of its own effective area.

        Sessions are weighted by the effective area of a middling animal, so that where animals are
        alike this is all of them over all the area.
        """
        model, density, gradient, variance = self.model, 0.0, 0 * self.optimum.beta, 0.0
        for group in {model.strata[at].group for at in strata}:
            own = [at for at in strata if model.strata[at].group == group]
            parts = list(map(self.sampled, own))
            whole, whole_gradient = sum(p[1][0] for p in parts), sum(p[2][0] for p in parts)
            on_masks = sum(model.strata[at].mask.area for at in own)
            for caught, area, slope in parts:
                each = area[0] / (whole * area)
                slopes = slope[0] / area[0] - whole_gradient / whole - slope / area[:, None]
                density += caught @ each
                gradient = gradient + (caught * each) @ slopes
                missed = 1 - (model.distribution == "binomial") / (each * on_masks)
                variance += caught @ (each**2 * missed)
        return LinkValue(
            float(np.log(density)), gradient / density, float(variance / np.square(density))
        )
