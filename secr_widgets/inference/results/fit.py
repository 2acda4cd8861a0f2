"""A fitted model, and what can be asked of it."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray, Seed
from secr_widgets.engine.common.densities import HECTARES_IN, readable_unit
from secr_widgets.engine.common.display import (
    Axes,
    counted,
    estimates_html,
    figure,
    percent,
    warnings_html,
)
from secr_widgets.engine.common.validation import (
    DataWarning,
    InputError,
    flag,
    generator,
    instance,
    suggestion,
)
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.projection import Crs
from secr_widgets.engine.data.regions import RegionLike
from secr_widgets.engine.data.survey import Survey, parameter_units
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import from_links
from secr_widgets.inference.optimiser.newton import OptimisationResult
from secr_widgets.inference.results import effects, extrapolation, sampled_area
from secr_widgets.inference.results.abundance import abundance_table
from secr_widgets.inference.results.centres import centres_table
from secr_widgets.inference.results.closure import ClosureTest, closure_test
from secr_widgets.inference.results.delta import table
from secr_widgets.inference.results.estimates import Estimator
from secr_widgets.inference.results.fitted import FittedModel
from secr_widgets.inference.results.goodness import GoodnessOfFit, goodness_of_fit
from secr_widgets.inference.results.influence import Influence
from secr_widgets.inference.results.notes import density_notes, detection_notes
from secr_widgets.inference.results.profile import profile_interval
from secr_widgets.inference.results.simulation import FittedSimulator

if TYPE_CHECKING:
    from secr_widgets.report.writing import Report


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `fit`. `masks` has one for each session of `survey`.

    `level` is the confidence level of every interval that the fit gives.
    Methods that take `session` need its name only if there are several.
    """

    survey: Survey
    masks: tuple[Mask, ...]
    _model: Model
    _optimum: OptimisationResult
    level: float = field(default=0.95, kw_only=True)

    @property
    def estimates(self) -> pd.DataFrame:
        """Estimate, se and confidence limits: D per hectare, as a mean over the mask; σ in m."""
        return self._fitted.estimates

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """The same on the link scales: logit for g0, log for the rest."""
        return self._fitted.estimator.coefficients()

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance matrix of `coefficients`."""
        matrix, names = self._model.reporting_matrix(), list(self._model.names)
        return pd.DataFrame(matrix @ self._optimum.covariance @ matrix.T, names, names)

    @property
    def converged(self) -> bool:
        """Whether the optimiser found a clear top. If not, do not use the estimates."""
        return self._optimum.converged

    @property
    def log_likelihood(self) -> float:
        """The maximum, without constants: only differences between models mean anything."""
        return float(self._optimum.evaluation.value)

    @property
    def aic(self) -> float:
        """Akaike's information criterion; see `aic_table`."""
        return self._fitted.aic

    @property
    def aicc(self) -> float:
        """AIC with a correction for small samples, whose size is the number of animals."""
        return self._fitted.aicc

    @property
    def label(self) -> str:
        """The model in brief, such as "HN, D ~ session"."""
        return str(self._model)

    @property
    def likelihood(self) -> str:
        """Which likelihood was maximised: "poisson", "binomial" or "conditional".

        Known classes, groups and trials each make it another: "poisson with classes by sex".
        """
        model = self._model
        known = f" with classes by {model.class_column}" if model.class_column else ""
        known += f" with groups by {model.group_column}" if model.group_column else ""
        known += f" with trials = {model.trials}" if model.trials else ""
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
        return from_links(self._model.detectfn, effects.baseline_links(self._fitted.estimator)[0])

    @property
    def reach(self) -> float:
        """A buffer wide enough for every fitted detection function, in metres."""
        return self._fitted.widest.reach

    @cached_property
    def esa(self) -> float:
        """The effective sampling area in hectares, totalled over sessions."""
        return sum(map(self._fitted.density.esa, range(len(self.masks))))

    def derived(self) -> pd.DataFrame:
        """For each session: density per hectare as n / ESA, with the `animals` n and the `esa_ha`.

        This is the density within the effective sampling area. It uses only the session's own
        count and the fitted detection function, whatever the model says about density. If animals
        differ by group or by a covariate, each one stands for the inverse of its own ESA.
        """
        fitted, sessions = self._fitted, self.survey.sessions
        rows = table({s.name: fitted.estimator.derived(at) for at, s in enumerate(sessions)})
        esa = list(map(fitted.density.esa, range(len(sessions))))
        animals = [session.n_animals for session in sessions]
        return rows.assign(animals=animals, esa_ha=esa).rename_axis("session")

    @property
    def warnings(self) -> list[str]:
        """Reasons to doubt the estimates, with the most damaging first; empty if there are none."""
        return self._fitted.warnings

    @property
    def notes(self) -> list[str]:
        """What to know when reading the estimates."""
        return [*detection_notes(self._model), *density_notes(self._fitted.estimator)]

    def predict(self, **values: Any) -> pd.DataFrame:
        """`estimates`, with some of the model's variables at these values, as in `trail="on"`.

        `session=` and `g=` choose a session and a group. A covariate of the mask gets the one value
        in every cell. A value beyond those that were sampled gives a warning.
        """
        estimator = Estimator(self._model, self._optimum, self.level, values)
        sampled = self._fitted.sampled_covariates
        self._warn(*extrapolation.in_given_values(estimator))
        self._warn(*extrapolation.in_cells(self._model, sampled, estimator.coded("D")))
        return estimator.estimates()

    def effect(self, covariate: str, parameter: str | None = None) -> pd.DataFrame:
        """A parameter at each level of a factor, or across the span of a number, with limits."""
        return effects.effect_table(self._fitted.estimator, covariate, parameter)

    def profile_interval(self, name: str) -> tuple[float, float]:
        """The profile-likelihood limits of a row of `estimates`, or of `coefficients`."""
        return profile_interval(self._fitted.estimator, name)

    def density_ratio(self, session: str, baseline: str) -> pd.DataFrame:
        """The mean density in `session` over that in `baseline`, with its error and limits."""
        return effects.density_ratio(
            self._fitted.estimator,
            self._fitted.session_index(session),
            self._fitted.session_index(baseline),
        )

    def detection_band(self, distance: ArrayLike) -> pd.DataFrame:
        """The chance of detection at each distance in metres, with confidence limits."""
        return effects.detection_band(self._fitted.estimator, distance)

    def density_surface(self, session: str | None = None, *, mask: Mask | None = None) -> Mask:
        """The fitted mask, or another, with each cell's animals per hectare as covariate "D"."""
        index = self._fitted.session_index(session)
        mask = self.masks[index] if mask is None else instance("mask", mask, Mask)
        self._warn(*self._fitted.extrapolation_warnings(index, mask))
        return replace(mask, crs=mask.crs or self.crs).with_covariates(
            D=self._fitted.density.surface(index, mask)
        )

    def abundance(
        self,
        region: Mask | RegionLike | Mapping[str, Mask | RegionLike] | None = None,
        session: str | None = None,
        *,
        realised: bool = False,
    ) -> pd.DataFrame:
        """The expected number of centres in a polygon or mask, or in each of a dict of them.

        By default the region is the fitted mask, whose size is only a matter of the buffer.
        `realised=True` estimates the number that were really there: those caught, and those missed.
        """
        index, realised = self._fitted.session_index(session), flag("realised", realised)
        return abundance_table(self._fitted, index, region, realised)

    def buffer_plateau(self, session: str | None = None) -> pd.DataFrame:
        """ESA (ha) and n / ESA against buffer width (m), with detection held at its estimate."""
        index = self._fitted.session_index(session)
        return sampled_area.plateau(
            self._fitted.density, index, self.survey.sessions[index], self.masks[index], self.reach
        )

    def simulate(self, seed: Seed = None) -> Survey:
        """A new survey of a new population from the fitted model, with the same design."""
        return FittedSimulator(self.survey, self._fitted.density).survey(generator(seed))

    def goodness_of_fit(self, seed: Seed = None, *, replicates: int = 199) -> GoodnessOfFit:
        """Compare the survey with others that are simulated from the fit, by eight statistics.

        If the model is rejected, the result's `warnings` say what is wrong. They also fit the usual
        extensions of the model, and name the one that does best.
        """
        return goodness_of_fit(self._fitted, replicates, seed)

    def closure_test(
        self, seed: Seed = None, *, replicates: int = 199, refine: bool = False
    ) -> ClosureTest:
        """Test whether animals came or went, from how their detections are spread in time.

        The p-value comes from `replicates` simulated surveys, so it varies a little with the
        `seed`. With `refine=True`, up to five times as many are simulated if it is near 0.05.
        """
        return closure_test(self._fitted, replicates, seed, refine)

    def influence(self) -> Influence:
        """Find how much the estimate of density would change if each animal were left out.

        An animal that changes D far more than any other may be a data error, such as a misread
        tag, or many unidentified animals under one name. The model is fitted again, on the same
        masks, without each of the most influential animals. For the rest, the change is
        approximated by one step of Newton's method from the estimate.

        Returns
        -------
        Influence
            A pandas DataFrame with one row per animal, and the largest change first. Its columns
            are `animal`, `session`, `change` (in animals per hectare), `percent`, `D_without`,
            `detections` and `refitted`. Its `plot()` draws the largest changes.

        Examples
        --------
        >>> from secr_widgets import Detection, fit, grid, simulate_survey
        >>> truth = Detection("HN", g0=0.3, sigma=25)
        >>> survey = simulate_survey(grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> influence = fit(survey).influence()
        >>> bool(influence["percent"].abs().max() < 5)
        True
        """
        return Influence(self._fitted.influence.copy())

    def centre_posterior(self, animal: str, session: str | None = None) -> FloatArray:
        """The chance that this animal's activity centre is in each cell of the mask."""
        index = self._fitted.session_index(session)
        animals = self.survey.sessions[index].animals
        if str(animal) not in animals:
            raise InputError(f"No animal is called {animal!r}.{suggestion(str(animal), animals)}")
        return np.array(self._fitted.centre_posteriors(index)[animals.index(str(animal))])

    def centres(self, session: str | None = None) -> pd.DataFrame:
        """Each animal's posterior mean centre, and its root-mean-square error, in metres."""
        index = self._fitted.session_index(session)
        return centres_table(
            self.masks[index].xy,
            self._fitted.centre_posteriors(index),
            self.survey.sessions[index].animals,
        )

    def report(
        self,
        path: "str | PathLike[str]",
        *,
        units: str | None = None,
        title: str = "An estimate of density",
        text: str = "",
        candidates: "Mapping[str, Fit] | Iterable[Fit]" = (),
        checks: Iterable[GoodnessOfFit | ClosureTest] = (),
        region: Mask | RegionLike | Mapping[str, Mask | RegionLike] | None = None,
        overwrite: bool = False,
    ) -> "Report":
        """Write one self-contained HTML page: data, maps, models, estimates, warnings and methods.

        Densities are per `units`: "ha", "km2" or "100 km2", by default whichever reads best. `text`
        is your own account, as plain paragraphs. `candidates` are the fits that this one was chosen
        from, and `checks` its goodness of fit and test of closure. A `region` gets an abundance.

        The result has the page's `path`, `estimates`, `methods`, `r_code` and `warnings`. Its
        `write_r(folder)` saves the data with a script that repeats the fit in R.
        """
        from secr_widgets.report.writing import write_report

        return write_report(self, path, units, title, text, candidates, checks, region, overwrite)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the fitted detection function with its confidence band.

        This is the same as `sw.plots.fitted_curve`.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection(g0=0.2, sigma=20)
        >>> survey = sw.simulate_survey(sw.grid(), detection, 5, density=10, seed=1)
        >>> sw.fit(survey).plot().get_xlabel()
        'Distance from activity centre (m)'
        """
        from secr_widgets.plots.fits import fitted_curve

        return fitted_curve(self, ax=ax)

    def __repr__(self) -> str:
        messages = [*(f"Warning: {w}" for w in self.warnings), *(f"Note: {n}" for n in self.notes)]
        return "\n".join([self._heading, self.estimates.to_string(), *messages])

    def _repr_html_(self) -> str:
        mask = self.masks[0]
        extent = f"Buffer {mask.buffer:,.0f} m, cells" if mask.buffer else "Mask cells"
        footer = f"{extent} of {mask.spacing:.3g} m. ESA {self.esa:,.2f} ha. AIC {self.aic:.2f}."
        density = self.estimates.to_numpy()[0]
        if (unit := readable_unit(density[0])) != "ha":
            middle, _, low, high = (figure(value) for value in HECTARES_IN[unit] * density)
            interval = f"{percent(self.level)} confidence interval {low} to {high}"
            footer = f"D is {middle} per {unit} ({interval}). {footer}"
        units = parameter_units(self.survey)
        table = estimates_html(self._heading, self.estimates, footer, units, self.level)
        return warnings_html("Warning", self.warnings) + table + warnings_html("Note", self.notes)

    @property
    def _heading(self) -> str:
        outcome = "Fit" if self.converged else "FAILED fit"
        return f"{outcome} of {self.label} to {counted(self.survey.n_animals, 'animal')}"

    @cached_property
    def _fitted(self) -> FittedModel:
        return FittedModel(self.survey, self.masks, self._model, self._optimum, self.level)

    def _warn(self, *messages: str) -> None:
        for message in messages:
            warnings.warn(message, DataWarning, stacklevel=3)
