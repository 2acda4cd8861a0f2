"""A fitted model, and what can be asked of it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import Plottable, cautions_html, counted, estimates_html
from secr_widgets.engine.common.validation import InputError, suggestion
from secr_widgets.engine.data.mask import Mask, make_mask
from secr_widgets.engine.data.projection import (
    Crs,
)
from secr_widgets.engine.data.regions import RegionLike
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.likelihood.integrals import Cells
from secr_widgets.inference.likelihood.jets import hazard_jets
from secr_widgets.inference.likelihood.total import SessionLikelihood
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import Z_95, from_links
from secr_widgets.inference.model.mixture import components
from secr_widgets.inference.optimiser.climb import Summit
from secr_widgets.inference.results import doubts
from secr_widgets.inference.results.abundance import abundance_table
from secr_widgets.inference.results.centres import normalised
from secr_widgets.inference.results.estimates import Estimator

RARE = 0.02
NOTES = {
    "single": "Single-catch traps are fitted as multi-catch. Density is little affected, but g0 or "
    "lambda0 is too low if many traps were full.",
    "polygon": "lambda0 is the cues expected of one animal on one occasion, if all its range were "
    "searched.",
    "transect": "lambda0 is the cues expected of one animal on one occasion, on an endless "
    "straight transect through its centre.",
}


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Plottable):
    """The result of `fit`. `masks` has one for each session of `survey`.

    Methods that take `session` need its name only if there are several.
    """

    survey: Survey
    masks: tuple[Mask, ...]
    _model: Model
    _summit: Summit

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """Estimate, se and 95% limits: D per hectare, averaged over the mask; σ in metres."""
        return self._estimator.estimates()

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """The same on the link scales: logit for g0, log for the rest."""
        return self._estimator.coefficients()

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance matrix of `coefficients`."""
        matrix, names = self._model.reporting_matrix(), list(self._model.names)
        return pd.DataFrame(matrix @ self._summit.covariance @ matrix.T, names, names)

    @property
    def converged(self) -> bool:
        """Whether the optimiser found a clear top. If not, do not use the estimates."""
        return self._summit.converged

    @property
    def log_likelihood(self) -> float:
        """The maximum, without constants: only differences between models mean anything."""
        return float(self._summit.evaluation.value)

    @property
    def aic(self) -> float:
        """Akaike's information criterion; see `aic_table`."""
        return 2 * len(self._model.names) - 2 * self.log_likelihood

    @property
    def label(self) -> str:
        """The model in brief, such as "HN, D ~ session"."""
        return str(self._model)

    @property
    def likelihood(self) -> str:
        """Which likelihood was maximised: "poisson", "binomial" or "conditional".

        Known classes are data too, so they make it another: "poisson with classes by sex".
        """
        model = self._model
        known = f" with classes by {model.class_column}" if model.class_column else ""
        return ("conditional" if model.conditional else model.distribution) + known

    @property
    def mask(self) -> Mask:
        """The mask, where all the sessions share one."""
        if len(set(self.masks)) > 1:
            raise InputError("The sessions have their own masks: use masks.")
        return self.masks[0]

    @property
    def crs(self) -> "Crs | None":
        """The coordinate system of the survey and its masks, if it is known."""
        return self.survey.crs or next((mask.crs for mask in self.masks if mask.crs), None)

    @property
    def detection(self) -> Detection:
        """The fitted detection function: the baseline one, if it varies."""
        return from_links(self._model.detectfn, self._model.detection_matrix(0) @ self._summit.beta)

    @property
    def _narrowest(self) -> Detection:
        """The fitted function with the least σ, which the mask's cells must resolve."""
        return min(self._detections, key=lambda detection: detection.sigma)

    @property
    def reach(self) -> float:
        """A buffer wide enough for every fitted detection function, in metres."""
        return max(detection.reach for detection in self._detections)

    @cached_property
    def esa(self) -> float:
        """The effective sampling area in hectares, totalled over sessions."""
        if not self._model.predictors.names:
            return float(self._summit.evaluation.sampled)
        return sum(m.cell_area * float(self._p(i, m).sum()) for i, m in enumerate(self.masks))

    @cached_property
    def warnings(self) -> list[str]:
        """Reasons to doubt the estimates, in plain words; empty if there are none."""
        return [*doubts.optimiser_doubts(self._model, self._summit), *self._cautions]

    @cached_property
    def _cautions(self) -> list[str]:
        """The doubts that come from the data and the mask, whatever the method."""
        by_session = {
            s.name: mask for s, mask in zip(self.survey.sessions, self.masks, strict=True)
        }
        found = [*self.survey.check(by_session).warnings, *doubts.data_doubts(self.survey)]
        if self.converged:
            widest = max(self._detections, key=lambda detection: detection.reach)
            found += doubts.mask_doubts(self.survey, self.masks, widest, self._narrowest.sigma)
        return found + list(self.survey.notes)

    @property
    def notes(self) -> list[str]:
        """What to know when reading the estimates."""
        kinds = {session.detectors.detector.rstrip("X") for session in self.survey.sessions}
        model, notes = self._model, [text for kind, text in NOTES.items() if kind in kinds]
        baseline = [f"of class {model.classes[0]}"] if model.having("h2") else []
        baseline += ["of median detectability"] if model.having("lognormal") else []
        baseline += ["before its first capture"] if model.having("b") else []
        if model.classes and not model.having("h2"):
            notes.append(
                "Both classes share one detection function, so pmix is only the share among the "
                'animals caught. To let them differ, add "h2" to model.'
            )
        if baseline:
            notes.append(f"The plain detection rows are for an animal {', '.join(baseline)}.")
        return notes

    def detection_band(self, distance: ArrayLike) -> pd.DataFrame:
        """The chance of detection at each distance in metres, with 95% limits."""
        d, matrix = (
            np.abs(np.atleast_1d(np.asarray(distance, float))),
            self._model.detection_matrix(0),
        )
        jet = hazard_jets(self._model.detectfn, matrix @ self._summit.beta, d[None])[0][0]
        se = np.array([self._estimator.se(derivatives @ matrix) for derivatives in jet[1:].T])
        limits = np.column_stack([jet[0], jet[0] - Z_95 * se, jet[0] + Z_95 * se])  # of log h
        chances = -np.expm1(-np.exp(np.minimum(limits, 10)))
        return pd.DataFrame(chances, pd.Index(d, name="distance"), ["estimate", "lcl", "ucl"])

    def density_surface(self, session: str | None = None) -> Mask:
        """The mask, with the fitted animals per hectare in each cell as its covariate "D"."""
        index = self._index(session)
        log_density, _ = self._estimator.log_density(self.masks[index], index)
        return replace(self.masks[index], crs=self.crs).with_covariates(D=np.exp(log_density))

    def abundance(
        self,
        region: Mask | RegionLike | Mapping[str, Mask | RegionLike] | None = None,
        session: str | None = None,
    ) -> pd.DataFrame:
        """The expected number of centres in a polygon or mask, or in each of a dict of them.

        By default the region is the fitted mask, whose size is only a matter of the buffer.
        """
        return abundance_table(self._estimator, self._index(session), region)

    def buffer_plateau(self, session: str | None = None) -> pd.DataFrame:
        """ESA (ha) and n / ESA against buffer width (m), with detection held at its estimate."""
        index = self._index(session)
        data, mask = self.survey.sessions[index], self.masks[index]
        if mask.buffer:  # On open ground, look beyond the buffer that was used.
            mask = make_mask(data.detectors, 1.3 * max(mask.buffer, self.reach), nx=100)
        distance = data.detectors.distance_to(mask.xy)
        buffers = np.linspace(0, distance.max(), 61)[1:]
        within = np.clip((buffers[:, None] - distance) / mask.spacing + 0.5, 0, 1)
        within[-1] = 1
        esa = within @ self._p(index, mask) * mask.cell_area
        density = data.n_animals / np.where(esa > 0, esa, np.nan)
        return pd.DataFrame({"buffer": buffers, "esa": esa, "density": density})

    def centre_posterior(self, animal: str, session: str | None = None) -> FloatArray:
        """The chance that this animal's activity centre is in each cell of the mask."""
        index = self._index(session)
        animals = self.survey.sessions[index].animals
        if str(animal) not in animals:
            raise InputError(f"No animal is called {animal!r}.{suggestion(str(animal), animals)}")
        return np.array(self._posteriors(index)[animals.index(str(animal))])

    def centres(self, session: str | None = None) -> pd.DataFrame:
        """Each animal's posterior mean centre, and its root-mean-square error, in metres."""
        index = self._index(session)
        xy, chance = self.masks[index].xy, self._posteriors(index)
        offset = xy - xy.mean(axis=0)
        mean = chance @ offset
        variance = chance @ (offset**2).sum(axis=1) - (mean**2).sum(axis=1)
        figures = np.column_stack([mean + xy.mean(axis=0), np.sqrt(np.maximum(variance, 0))])
        animals = pd.Index(self.survey.sessions[index].animals, name="animal")
        return pd.DataFrame(figures, animals, ["x", "y", "error"])

    def __repr__(self) -> str:
        cautions = [*(f"Warning: {w}" for w in self.warnings), *(f"Note: {n}" for n in self.notes)]
        return "\n".join([self._heading, self.estimates.to_string(), *cautions])

    def _repr_html_(self) -> str:
        mask = self.masks[0]
        extent = f"Buffer {mask.buffer:,.0f} m, cells" if mask.buffer else "Mask cells"
        footer = f"{extent} of {mask.spacing:.3g} m. ESA {self.esa:,.2f} ha. AIC {self.aic:.2f}."
        table = estimates_html(self._heading, self.estimates, footer)
        return cautions_html("Warning", self.warnings) + table + cautions_html("Note", self.notes)

    @property
    def _heading(self) -> str:
        outcome = "Fit" if self.converged else "FAILED fit"
        return f"{outcome} of {self.label} to {counted(self.survey.n_animals, 'animal')}"

    @property
    def _estimator(self) -> Estimator:
        return Estimator(self.survey, self.masks, self._model, self._summit)

    def _kinds(self, session: int) -> list[tuple[float, Detection]]:
        """Each kind of animal's share of the population, and its function before any capture."""
        beta = self._summit.beta
        found = components(self._model, session)
        return [(np.exp(kind.log_share(beta)[0]), kind.detection(beta)) for kind in found]

    @cached_property
    def _detections(self) -> list[Detection]:
        """The functions of all but the rarest kinds of animal, in every session."""
        kinds = [kind for session in range(len(self.masks)) for kind in self._kinds(session)]
        common = min(RARE, max(np.nan_to_num([share for share, _ in kinds])))
        return [detection for share, detection in kinds if not share < common]

    def _index(self, session: str | None) -> int:
        return self.survey.sessions.index(self.survey.session(session))

    def _p(self, index: int, mask: Mask) -> FloatArray:
        data = self.survey.sessions[index]
        shares, functions = zip(*self._kinds(index), strict=True)
        p = [detection_probability(data.detectors, f, mask, data.occasions) for f in functions]
        return np.asarray(np.average(p, axis=0, weights=shares))

    @cached_property
    def _known_posteriors(self) -> dict[int, FloatArray]:
        return {}

    def _posteriors(self, index: int) -> FloatArray:
        if index not in self._known_posteriors:
            mask, model = self.masks[index], self._model
            cells = Cells.of(mask, model.predictors.columns(mask))
            likelihood = SessionLikelihood(self.survey.sessions[index], index, cells, model)
            self._known_posteriors[index] = normalised(likelihood.log_chance(self._summit.beta))
        return self._known_posteriors[index]
