"""`FittedModel`: the interface through which the rest of the library reads a fit.

Users see a `Fit`. Reports, plots and checks need more than its public members, such as the design
matrices, so they call `fitted_model(fit)`. Nothing here is promised to users.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError, points, suggestion
from secr_widgets.engine.data.harm import worst_first
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey, parameter_units
from secr_widgets.engine.detection.distance import Landscape
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.optimiser.newton import OptimisationResult
from secr_widgets.inference.results import extrapolation, fit_warnings, identity_errors, landscape
from secr_widgets.inference.results.centres import fitted_posteriors
from secr_widgets.inference.results.density import Density
from secr_widgets.inference.results.estimates import Estimator
from secr_widgets.inference.results.influence import influence_table
from secr_widgets.inference.results.sampled_area import extreme_detections


@dataclass(frozen=True, eq=False, repr=False)
class FittedModel:
    """A model at the maximum of its likelihood. Sessions are given by their index in the survey."""

    survey: Survey
    masks: tuple[Mask, ...]
    """The habitat mask of each session."""
    model: Model
    """The detection function, the formulae and their design matrices."""
    optimum: OptimisationResult
    """The maximum likelihood estimates of the coefficients, and their covariance matrix."""
    level: float
    """The level of every confidence interval."""
    _posteriors: dict[int, FloatArray] = field(default_factory=dict, init=False)

    @cached_property
    def estimator(self) -> Estimator:
        """What turns the coefficients into estimates of the parameters."""
        return Estimator(self.model, self.optimum, self.level)

    @property
    def density(self) -> Density:
        """What turns the coefficients into densities and effective sampling areas."""
        return self.estimator.density

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The table `Fit.estimates`."""
        return self.estimator.estimates()

    @property
    def aic(self) -> float:
        """AIC = 2k - 2 log L, for k coefficients."""
        return 2 * len(self.model.names) - 2 * float(self.optimum.evaluation.value)

    @property
    def aicc(self) -> float:
        """AICc = AIC + 2k(k + 1) / (n - k - 1), for k coefficients and n animals."""
        k, n = len(self.model.names), self.survey.n_animals
        return self.aic + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else float("inf")

    @property
    def units(self) -> dict[str, str]:
        """The unit of each parameter."""
        units = parameter_units(self.survey)
        if "resistance" not in self.model.predictors:
            return units
        return units | {name: "m at a resistance of 1" for name in units if units[name] == "m"}

    @property
    def narrowest(self) -> Detection:
        """The fitted detection function with the least σ, which the mask's cells must resolve."""
        least = min(self._detections, key=lambda detection: detection.sigma)
        return landscape.in_metres(least, self._costs_per_metre[1])

    @property
    def widest(self) -> Detection:
        """The fitted detection function that reaches farthest, which the buffer must contain."""
        most = max(self._detections, key=lambda detection: detection.reach)
        return landscape.in_metres(most, self._costs_per_metre[0])

    @cached_property
    def influence(self) -> pd.DataFrame:
        """The change in density if each animal were left out."""
        return influence_table(self.density)

    @cached_property
    def sampled_covariates(self) -> dict[str, FloatArray]:
        """The values of density's covariates in the cells that the detectors sampled."""
        return extrapolation.sampled_covariates(self.density)

    @cached_property
    def warnings(self) -> list[str]:
        """All the warnings about the fit, with the most serious first."""
        found = list(fit_warnings.convergence_warnings(self.model, self.optimum))
        found += [*self.data_warnings, *fit_warnings.covariate_warnings(self.model)]
        found += dict.fromkeys(landscape.path_warnings(self.model, self.optimum.beta))
        if self.optimum.converged:
            found += fit_warnings.precision_warnings(self.estimates)
            distinct = {mask: session for session, mask in enumerate(self.masks)}.items()
            found += [w for mask, at in distinct for w in self.extrapolation_warnings(at, mask)][:2]
        return worst_first(found)

    @cached_property
    def data_warnings(self) -> list[str]:
        """The warnings about the data and the mask, which apply to a Bayesian fit as well."""
        survey, converged, sigma = self.survey, self.optimum.converged, self.narrowest.sigma
        check = survey.check({s.name: m for s, m in zip(survey.sessions, self.masks, strict=True)})
        errors: list[str] = []
        if "sigma" not in self.model.fixed:
            if converged:
                errors += identity_errors.dominant_animal(check, lambda: self.influence)
            errors = errors or list(identity_errors.sigma_like_the_array(check, sigma))
        found = [*check.warnings, *errors, *fit_warnings.recapture_warnings(survey, self.model)]
        if converged and not errors:  # A mask need not be made to suit a σ that may be wrong.
            found += fit_warnings.mask_warnings(survey, self.masks, self.widest, sigma)
        return found + list(survey.notes)

    def extrapolation_warnings(self, session: int, mask: Mask) -> list[str]:
        """Warnings that this mask has covariates unlike any near the detectors."""
        if not self.model.variables("D", "cell"):
            return []
        values = self.model.values_in("D", self.model.strata[self.density.strata(session)[0]], mask)
        surface = self.density.surface(session, mask)
        return list(extrapolation.in_cells(self.model, self.sampled_covariates, values, surface))

    def session_index(self, name: str | None) -> int:
        """The index of a session. Its name may be None if it is the only one."""
        return self.survey.sessions.index(self.survey.session(name))

    def centre_posteriors(self, session: int) -> FloatArray:
        """The probability that each animal's centre is in each cell, as (animals, cells)."""
        if session not in self._posteriors:
            self._posteriors[session] = fitted_posteriors(self.density, session)
        return self._posteriors[session]

    def animal_index(self, animal: object, session: int) -> int:
        """The index of an animal in a session."""
        animals = self.survey.sessions[session].animals
        if str(animal) not in animals:
            raise InputError(f"No animal is called {animal!r}.{suggestion(str(animal), animals)}")
        return animals.index(str(animal))

    def centre_of(self, animal: Any, session: int) -> FloatArray:
        """The most probable centre of an animal that is named, or else the x and y given."""
        if np.ndim(np.asarray(animal, dtype=object)):
            return np.asarray(points("The centre", [animal])[0])
        posterior = self.centre_posteriors(session)[self.animal_index(animal, session)]
        return np.asarray(self.masks[session].xy[posterior.argmax()])

    def landscape_of(self, session: int) -> Landscape | None:
        """A session's mask with its fitted resistance, or None if distances are straight."""
        stratum = self.model.strata[self.density.strata(session)[0]]
        return self.model.landscape(stratum, self.optimum.beta)

    @cached_property
    def _costs_per_metre(self) -> tuple[float, float]:
        return landscape.costs_per_metre(self.model, self.optimum.beta)

    @cached_property
    def _detections(self) -> list[Detection]:
        return extreme_detections(self.model, self.optimum.beta)


class _Result(Protocol):
    @property
    def _fitted(self) -> FittedModel: ...


def fitted_model(result: _Result) -> FittedModel:
    """The fitted model behind a `Fit`, a `GoodnessOfFit` or a `ClosureTest`."""
    return result._fitted  # noqa: SLF001
