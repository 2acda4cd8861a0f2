"""The public result of a fit. `fitted.py` has the interface for the rest of the library."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray, Seed
from secr_widgets.engine.common.densities import readable_unit
from secr_widgets.engine.common.display import (
    Axes,
    FilePath,
    counted,
    estimates_html,
    warnings_html,
)
from secr_widgets.engine.common.signatures import hide_private_fields
from secr_widgets.engine.common.validation import (
    DataWarning,
    InputError,
    flag,
    generator,
    instance,
)
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.projection import Crs
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import from_links
from secr_widgets.inference.optimiser.newton import OptimisationResult
from secr_widgets.inference.results import effects, extrapolation, landscape
from secr_widgets.inference.results.abundance import Regions, abundance_table
from secr_widgets.inference.results.centres import centres_table
from secr_widgets.inference.results.closure import ClosureTest, closure_test
from secr_widgets.inference.results.delta import density_text, table
from secr_widgets.inference.results.estimates import Estimator
from secr_widgets.inference.results.evaluation import log_likelihood_at
from secr_widgets.inference.results.fitted import FittedModel
from secr_widgets.inference.results.goodness import GoodnessOfFit, goodness_of_fit
from secr_widgets.inference.results.influence import Influence
from secr_widgets.inference.results.notes import density_notes, detection_notes
from secr_widgets.inference.results.profile import profile_interval
from secr_widgets.inference.results.sampled_area import buffer_plateau
from secr_widgets.inference.results.simulation import FittedSimulator

if TYPE_CHECKING:
    from secr_widgets.report.writing import Report


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A model that has been fitted by maximum likelihood, as returned by `sw.fit`.

    Start with `estimates`, which has density and the detection parameters, and always read
    `warnings`. The methods answer further questions: how many animals live in a region
    (`abundance`), where they live (`density_surface` and `centres`), and whether the model suits
    the data (`goodness_of_fit`, `closure_test` and `influence`). `report` writes the analysis as a
    web page.

    Distances are in metres, and densities are in animals per hectare.

    Attributes
    ----------
    survey : Survey
        The data that the model was fitted to.
    masks : tuple of Mask
        The habitat mask of each session, in the order of `survey.sessions`.
    level : float
        The level of every confidence interval that the fit gives, such as 0.95.

    References
    ----------
    Borchers, D. L. and Efford, M. G. (2008). Spatially explicit maximum likelihood methods for
    capture-recapture studies. Biometrics 64: 377-385.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
    >>> fit = sw.fit(survey)
    >>> fit.estimates.round(2)
           estimate    se    lcl    ucl
    D         12.13  1.39   9.69  15.18
    g0         0.35  0.03   0.29   0.42
    sigma     23.11  1.06  21.12  25.28
    >>> fit.warnings
    []
    """

    survey: Survey
    masks: tuple[Mask, ...]
    _model: Model
    _optimum: OptimisationResult
    level: float = field(default=0.95, kw_only=True)

    @property
    def estimates(self) -> pd.DataFrame:
        """A table of density and the detection parameters, with confidence intervals.

        The columns are `estimate`, `se` (its standard error), and `lcl` and `ucl` (the lower and
        upper confidence limits). The limits are those of a Wald interval on the link scale, so they
        are not symmetric about the estimate.

        The row "D" is the mean density over the habitat mask, in animals per hectare, and "sigma"
        is in metres. If a detection parameter has a formula, its first row is for the baseline that
        `notes` describes. Further rows, such as "g0 trail on", are for the other levels of each
        factor.
        """
        return self._fitted.estimates

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """A table of the coefficients of the model, with the same columns as `estimates`.

        These are on the link scale, which is logit for g0 and pmix, and log for the rest. A
        coefficient named like "D.forest" is the change in log D when forest increases by 1.
        """
        return self._fitted.estimator.coefficients()

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance matrix of `coefficients`, from the inverse of the observed information."""
        matrix, names = self._model.reporting_matrix(), list(self._model.names)
        return pd.DataFrame(matrix @ self._optimum.covariance @ matrix.T, names, names)

    @property
    def converged(self) -> bool:
        """Whether the optimiser found a clear maximum. If not, do not use the estimates."""
        return self._optimum.converged

    @property
    def log_likelihood(self) -> float:
        """The maximised log-likelihood.

        Constant terms are left out, so only differences between models of the same data are
        meaningful.
        """
        return float(self._optimum.evaluation.value)

    @property
    def aic(self) -> float:
        """Akaike's information criterion (AIC), for comparing models. Lower is better.

        It is 2k - 2 log L, for k coefficients. Use `sw.aic_table` to compare several fits.
        """
        return self._fitted.aic

    @property
    def aicc(self) -> float:
        """AIC with a correction for small samples (AICc).

        It adds 2k(k + 1) / (n - k - 1) to AIC, for k coefficients and n animals. It is infinite
        unless n is more than k + 1.
        """
        return self._fitted.aicc

    @property
    def label(self) -> str:
        """A short description of the model, such as "HN, D ~ session"."""
        return str(self._model)

    @property
    def likelihood(self) -> str:
        """Which likelihood was maximised: "poisson", "binomial" or "conditional".

        Known classes, groups and trials also change the likelihood, so they are named too, as in
        "poisson with classes by sex". AIC can only compare fits that have the same likelihood.
        """
        model = self._model
        known = f" with classes by {model.class_column}" if model.class_column else ""
        known += f" with groups by {model.group_column}" if model.group_column else ""
        known += f" with trials = {model.trials}" if model.trials else ""
        return ("conditional" if model.conditional else model.distribution) + known

    @property
    def mask(self) -> Mask:
        """The habitat mask. If the sessions have different masks, use `masks` instead."""
        if len(set(self.masks)) > 1:
            raise InputError("The sessions have their own masks: use masks.")
        return self.masks[0]

    @property
    def crs(self) -> Crs | None:
        """The coordinate system of the survey and its masks, if it is known."""
        return self.survey.crs or next((mask.crs for mask in self.masks if mask.crs), None)

    @property
    def detection(self) -> Detection:
        """The fitted detection function. If detection varies, this is the baseline one."""
        return from_links(self._model.detectfn, effects.baseline_links(self._fitted.estimator)[0])

    @property
    def reach(self) -> float:
        """The buffer, in metres, that is wide enough for the widest fitted detection function."""
        return self._fitted.widest.reach

    @cached_property
    def esa(self) -> float:
        """The effective sampling area (ESA) in hectares, added up over the sessions.

        It is the area of each cell of the mask, multiplied by the probability of detecting an
        animal whose activity centre is there, and summed over the cells.
        """
        return sum(map(self._fitted.density.esa, range(len(self.masks))))

    def derived(self) -> pd.DataFrame:
        """Estimate the density in each session as n / ESA.

        This is the Horvitz-Thompson estimator: each of the n detected animals stands for 1 / ESA
        animals per hectare, where ESA is the effective sampling area. If detection differs by group
        or by a covariate of the animals, each animal has its own ESA.

        It uses only the session's own count and the fitted detection function, whatever the model
        says about density. So if density varies in space, this is the density within the effective
        sampling area, and not the mean over the whole mask.

        Returns
        -------
        pandas.DataFrame
            One row per session. The columns `estimate`, `se`, `lcl` and `ucl` are in animals per
            hectare. `animals` is n, and `esa_ha` is the ESA in hectares.

        References
        ----------
        Borchers, D. L. and Efford, M. G. (2008). Spatially explicit maximum likelihood methods for
        capture-recapture studies. Biometrics 64: 377-385.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey)
        >>> fit.derived()[["animals", "esa_ha", "estimate"]].round(1)
                 animals  esa_ha  estimate
        session
        1             82     6.8      12.1
        """
        fitted, sessions = self._fitted, self.survey.sessions
        rows = table({s.name: fitted.estimator.derived(at) for at, s in enumerate(sessions)})
        esa = list(map(fitted.density.esa, range(len(sessions))))
        animals = [session.n_animals for session in sessions]
        return rows.assign(animals=animals, esa_ha=esa).rename_axis("session")

    @property
    def warnings(self) -> list[str]:
        """A list of problems that may make the estimates wrong, with the most serious first.

        They include likely data errors, a buffer that is too narrow, too few recaptures and a
        failure to converge. The list is empty if none was found.
        """
        return self._fitted.warnings

    @property
    def notes(self) -> list[str]:
        """A list of explanations of the estimates, such as which animal the baseline describes."""
        return [*detection_notes(self._model), *density_notes(self._fitted.estimator)]

    def predict(self, **values: Any) -> pd.DataFrame:
        """Estimate the parameters at chosen values of the model's variables.

        A variable that you do not give stays at its baseline. A value beyond the range that was
        sampled gives a warning, because the prediction is then an extrapolation.

        Parameters
        ----------
        **values : float or str
            A value for any variable in the model's formulae, by name, such as `trail="on"` or
            `b=1`. `session=` and `g=` choose a session and a group. A covariate of the mask is
            given this one value in every cell.

        Returns
        -------
        pandas.DataFrame
            A table like `estimates`.

        Examples
        --------
        With a trend in detection, T counts the occasions from 0. This is g0 on the fifth:

        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey, model={"g0": "T"})
        >>> fit.predict(T=4).loc[["g0"]].round(2)
            estimate    se   lcl   ucl
        g0      0.42  0.05  0.33  0.53
        """
        estimator = Estimator(self._model, self._optimum, self.level, values)
        sampled = self._fitted.sampled_covariates
        self._warn(*extrapolation.in_given_values(estimator))
        self._warn(*extrapolation.in_cells(self._model, sampled, estimator.coded("D")))
        return estimator.estimates()

    def effect(self, covariate: str, parameter: str | None = None) -> pd.DataFrame:
        """Tabulate how one parameter changes with one variable of the model.

        The other variables stay at their baseline. To draw the effect, use `sw.plots.effect`.

        Parameters
        ----------
        covariate : str
            A covariate or a built-in term that is in one of the model's formulae, such as "forest"
            or "bk".
        parameter : str, optional
            The parameter, such as "D" or "sigma". It is needed only if the variable affects more
            than one.

        Returns
        -------
        pandas.DataFrame
            The columns `estimate`, `se`, `lcl` and `ucl`, in the parameter's own units. A factor
            has one row per level. A numeric variable has 60 rows, evenly spread over its range.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> sw.fit(survey, model={"g0": "b"}).effect("b").round(2)
        g0             estimate    se   lcl   ucl
        b
        naive              0.29  0.05  0.21  0.39
        after capture      0.37  0.04  0.30  0.45
        """
        return effects.effect_table(self._fitted.estimator, covariate, parameter)

    def profile_interval(self, name: str) -> tuple[float, float]:
        """Find the profile-likelihood confidence interval of one estimate.

        The quantity is held at a trial value while all the other parameters are fitted again. The
        limits of a 95% interval are the two values at which the log-likelihood is then 1.92 below
        its maximum. This is slower than the Wald interval in `estimates`, but it does not assume
        that the log-likelihood is quadratic on the link scale, which matters in a small survey.

        A conditional fit has no profile for density, because density is not in its likelihood.

        Parameters
        ----------
        name : str
            A row of `estimates`, such as "D" or "sigma", or a row of `coefficients`. A name that is
            in both means the row of `estimates`.

        Returns
        -------
        tuple of float
            The lower and upper limits, at the fit's `level`, in the units of that row. If the data
            give no limit on one side, it is the end of the parameter's possible range.

        References
        ----------
        The likelihood is that of Borchers and Efford (2008), Biometrics 64: 377-385.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey)
        >>> [round(limit, 1) for limit in fit.profile_interval("D")]
        [9.6, 15.1]
        """
        return profile_interval(self._fitted.estimator, name)

    def density_ratio(self, session: str, baseline: str) -> pd.DataFrame:
        """Estimate the ratio of the densities in two sessions.

        The confidence interval allows for the correlation between the two estimates, which arises
        when the sessions share detection parameters. If it does not include 1, there is evidence
        that density differs. The model must let density differ between the sessions, as
        `model={"D": "session"}` and `conditional=True` do.

        Parameters
        ----------
        session : str
            The name of the session whose mean density is the numerator.
        baseline : str
            The name of the session whose mean density is the denominator.

        Returns
        -------
        pandas.DataFrame
            One row, with the columns `estimate`, `se`, `lcl` and `ucl`. The interval is symmetric
            on the log scale.

        Examples
        --------
        >>> from dataclasses import replace
        >>> import secr_widgets as sw
        >>> traps, truth = sw.grid(7, 7, 30), sw.Detection(g0=0.3, sigma=25)
        >>> first = sw.simulate_survey(traps, truth, 5, density=10, seed=1).session()
        >>> second = sw.simulate_survey(traps, truth, 5, density=5, seed=2).session()
        >>> survey = sw.Survey([replace(first, name="2023"), replace(second, name="2024")])
        >>> sw.fit(survey, model={"D": "session"}).density_ratio("2024", "2023").round(2)
                         estimate    se   lcl   ucl
        D 2024 / D 2023      0.38  0.08  0.25  0.57
        """
        indices = map(self._fitted.session_index, (session, baseline))
        return effects.density_ratio(self._fitted.estimator, *indices)

    def detection_band(self, distance: ArrayLike) -> pd.DataFrame:
        """Tabulate the fitted detection function, with pointwise confidence limits.

        If detection varies, this is the baseline function. The limits come from the delta method,
        applied to the log of the hazard.

        Parameters
        ----------
        distance : float or array_like
            Distances from an activity centre to a detector, in metres.

        Returns
        -------
        pandas.DataFrame
            One row per distance. `estimate` is the probability of detection at one detector on one
            occasion, with one unit of effort, and `lcl` and `ucl` are its limits.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey)
        >>> fit.detection_band([0, 25, 50]).round(2)
                  estimate   lcl   ucl
        distance
        0.0           0.35  0.29  0.42
        25.0          0.20  0.17  0.23
        50.0          0.03  0.02  0.05
        """
        return effects.detection_band(self._fitted.estimator, distance)

    def density_surface(self, session: str | None = None, *, mask: Mask | None = None) -> Mask:
        """Predict the density in each cell of a habitat mask.

        This is the expected density of activity centres, from the model's formula for D. It is flat
        unless that formula has a spatial covariate. It is not a map of where the detected animals
        live; for that, see `centres`. There is a warning if the covariates go well beyond the
        values that were sampled.

        Parameters
        ----------
        session : str, optional
            The name of the session. It is needed only if the survey has several.
        mask : Mask, optional
            The cells to predict for, which must have the covariates in the formula. The default is
            the mask that was fitted.

        Returns
        -------
        Mask
            A copy of the mask with a covariate "D", in animals per hectare.

        References
        ----------
        Borchers, D. L. and Efford, M. G. (2008). Spatially explicit maximum likelihood methods for
        capture-recapture studies. Biometrics 64: 377-385.

        On how to interpret maps of density, see Durbach and others (2024), Biometrics 80,
        doi:10.1093/biomtc/ujad020.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> surface = sw.fit(survey, model={"D": "x"}, buffer=120).density_surface()
        >>> surface.covariates["D"].agg(["min", "max"]).round(1).tolist()
        [9.5, 15.4]
        """
        index = self._fitted.session_index(session)
        mask = self.masks[index] if mask is None else instance("mask", mask, Mask)
        self._warn(*self._fitted.extrapolation_warnings(index, mask))
        surface = self._fitted.density.surface(index, mask)
        return replace(mask, crs=mask.crs or self.crs).with_covariates(D=surface)

    def abundance(
        self, region: Regions | None = None, session: str | None = None, *, realised: bool = False
    ) -> pd.DataFrame:
        """Estimate the number of animals whose activity centres are in a region.

        By default this is the expected number, which is density summed over the region. The
        realised number is the number that were actually there during the survey. It is estimated as
        the animals detected that live in the region, plus the number expected to have been missed
        there. Efford and Fewster (2013) count every detected animal. Here each counts only by the
        probability that its centre is in the region, so that the region may be smaller than the
        sampled area. The two agree if the region holds the whole mask.

        If density is flat and the mask is a plain buffer, the whole area of a polygon is counted,
        even beyond the mask. Otherwise only the mask's cells inside the polygon are counted, with a
        warning if they cover less than 90% of it.

        Parameters
        ----------
        region : polygon, Mask or dict, optional
            A shapely polygon, a list of its (x, y) corners in metres, the name of a map file, or a
            mask. A dict of these gives several regions by name. The default is the fitted mask. If
            that is only a buffer round the detectors, its area is arbitrary, and so is the number
            of animals on it.
        session : str, optional
            The name of the session. It is needed only if the survey has several.
        realised : bool, default False
            Whether to estimate the realised number instead of the expected number.

        Returns
        -------
        pandas.DataFrame
            One row per region. The columns `estimate`, `se`, `lcl` and `ucl` are numbers of
            animals, and `area_ha` is the area that was counted, in hectares.

        References
        ----------
        Efford, M. G. and Fewster, R. M. (2013). Estimating population size by spatially explicit
        capture-recapture. Oikos 122: 918-928.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey)
        >>> fit.abundance({"reserve": [(0, 0), (500, 0), (500, 300), (0, 300)]}).round()
                 estimate    se    lcl    ucl  area_ha
        reserve     182.0  21.0  145.0  228.0     15.0
        """
        index, realised = self._fitted.session_index(session), flag("realised", realised)
        return abundance_table(self._fitted, index, region, realised)

    def buffer_plateau(self, session: str | None = None) -> pd.DataFrame:
        """Tabulate how the estimate of density depends on the width of the buffer.

        A buffer that is too narrow leaves out ground from which animals were detected, so the
        effective sampling area (ESA) is too small and density is too high. The buffer is wide
        enough once density stops falling. The model is not fitted again for each buffer: the
        detection parameters are held at their estimates. `sw.plots.buffer_plateau` draws the table.

        Parameters
        ----------
        session : str, optional
            The name of the session. It is needed only if the survey has several.

        Returns
        -------
        pandas.DataFrame
            Sixty rows, with the columns `buffer` (metres), `esa` (hectares) and `density` (n / ESA,
            in animals per hectare).

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> table = sw.fit(survey, buffer=120).buffer_plateau()
        >>> table.iloc[9::10].round(1)
            buffer  esa  density
        9     26.0  5.1     16.0
        19    52.0  6.5     12.6
        29    78.0  6.8     12.1
        39   103.9  6.8     12.1
        49   129.9  6.8     12.1
        59   155.9  6.8     12.1
        """
        return buffer_plateau(self._fitted.density, self._fitted.session_index(session), self.reach)

    def simulate(self, seed: Seed = None) -> Survey:
        """Simulate a new survey from the fitted model.

        A new population is placed on the fitted mask, and is sampled with the same detectors,
        occasions and effort as the real survey. The parameters are held at their estimates. Fitting
        many such surveys is a parametric bootstrap.

        Parameters
        ----------
        seed : int or numpy.random.Generator, optional
            Sets the random numbers, so that the result can be repeated.

        Returns
        -------
        Survey
            The simulated data, with the same sessions as the real survey.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey)
        >>> survey.n_animals, fit.simulate(seed=2).n_animals
        (82, 73)
        """
        return FittedSimulator(self.survey, self._fitted.density).survey(generator(seed))

    def goodness_of_fit(self, seed: Seed = None, *, replicates: int = 199) -> GoodnessOfFit:
        """Test whether the real survey looks like surveys simulated from the fitted model.

        Eight statistics are compared, such as the variation among animals in their number of
        detections. Each gets a Monte Carlo p-value, and an overall p-value allows for having made
        eight comparisons. The simulated surveys are not fitted again, so the p-values are
        approximate. The test has little power in a small survey, so a pass does not prove that the
        model is right.

        If the model is rejected, the result's `warnings` say what is wrong. They also fit the usual
        extensions of the model, and name the one that does best.

        Parameters
        ----------
        seed : int or numpy.random.Generator, optional
            Sets the random numbers, so that the result can be repeated.
        replicates : int, default 199
            The number of surveys to simulate, at least 19. The smallest possible p-value is 1 /
            (replicates + 1).

        Returns
        -------
        GoodnessOfFit
            The overall `p_value`, the separate `p_values`, a `verdict` in words, and a `plot`
            method.

        References
        ----------
        For other work on goodness of fit in SECR, see Choo, Sutherland and Johnston (2024), Methods
        in Ecology and Evolution, doi:10.1111/2041-210x.14386.

        Examples
        --------
        These data were simulated from the model that is fitted, so it should usually pass:

        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey)
        >>> fit.goodness_of_fit(seed=1, replicates=99).p_value > 0.05
        True
        """
        return goodness_of_fit(self._fitted, replicates, seed)

    def closure_test(
        self, seed: Seed = None, *, replicates: int = 199, refine: bool = False
    ) -> ClosureTest:
        """Test whether the population was closed, with no animals arriving or leaving.

        An animal that arrives late or leaves early has its first and last detections close together
        in time. The statistic measures that, and is compared with its values in surveys simulated
        from the fitted model. A behavioural response can have the same effect, so if the test
        fails, its `verdict` says whether another model of detection explains the result.

        The statistic is adapted from Otis and others (1978). It gives every animal the same weight,
        so it differs from that of `closure.test` in R's secr. The test has little power in a small
        survey.

        Parameters
        ----------
        seed : int or numpy.random.Generator, optional
            Sets the random numbers, so that the result can be repeated.
        replicates : int, default 199
            The number of surveys to simulate, at least 19. The smallest possible p-value is 1 /
            (replicates + 1).
        refine : bool, default False
            Whether to simulate more surveys, up to five times as many, while the p-value is too
            near to 0.05 to decide the test.

        Returns
        -------
        ClosureTest
            The statistic `z`, its `p_value`, and a `verdict` in words.

        References
        ----------
        Otis, D. L., Burnham, K. P., White, G. C. and Anderson, D. R. (1978). Statistical inference
        from capture data on closed animal populations. Wildlife Monographs 62.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey)
        >>> fit.closure_test(seed=1, replicates=99).verdict[:15]
        'The test passes'
        """
        return closure_test(self._fitted, replicates, seed, refine)

    def influence(self) -> Influence:
        """Find how much the estimate of density would change if each animal were left out.

        An animal that changes D far more than any other may be a data error, such as a misread tag,
        or many unidentified animals under one name. The model is fitted again, on the same masks,
        without each of the most influential animals. For the rest, the change is approximated by
        one step of Newton's method from the estimate.

        Returns
        -------
        Influence
            A pandas DataFrame with one row per animal, and the largest change first. Its columns
            are `animal`, `session`, `change` (in animals per hectare), `percent`, `D_without`,
            `detections` and `refitted`. Its `plot()` draws the largest changes.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey)
        >>> fit.influence()[["animal", "detections", "percent"]].head(2).round(1)
          animal  detections  percent
        0     DL           2     -1.8
        1     CI           3     -1.8
        """
        return Influence(self._fitted.influence.copy())

    def centre_posterior(self, animal: str, session: str | None = None) -> FloatArray:
        """Find the probability that one animal's activity centre is in each cell of the mask.

        By Bayes' rule, it is proportional to the fitted density in the cell, multiplied by the
        probability of the animal's detection history if its centre were there. The parameters are
        held at their estimates.

        Parameters
        ----------
        animal : str
            The name of a detected animal.
        session : str, optional
            The name of the session. It is needed only if the survey has several.

        Returns
        -------
        numpy.ndarray
            One probability for each cell, in the order of the mask's `xy`. They add up to 1.

        Examples
        --------
        This is the most probable cell for the first animal:

        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey, buffer=120, spacing=10)
        >>> posterior = fit.centre_posterior(survey.session().animals[0])
        >>> fit.mask.xy[posterior.argmax()].round().tolist()
        [135.0, 165.0]
        """
        index = self._fitted.session_index(session)
        return np.array(
            self._fitted.centre_posteriors(index)[self._fitted.animal_index(animal, index)]
        )

    def centres(self, session: str | None = None) -> pd.DataFrame:
        """Estimate the activity centre of each detected animal.

        Each estimate is the mean of the distribution that `centre_posterior` gives.

        Parameters
        ----------
        session : str, optional
            The name of the session. It is needed only if the survey has several.

        Returns
        -------
        pandas.DataFrame
            One row per animal. `x` and `y` are the posterior mean, and `error` is the
            root-mean-square distance of the centre from that point. All are in metres.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey)
        >>> fit.centres().head(3).round()
                    x      y  error
        animal
        DQ      135.0  169.0   17.0
        CA      152.0  192.0   20.0
        BW       70.0  131.0   19.0
        """
        index = self._fitted.session_index(session)
        posteriors = self._fitted.centre_posteriors(index)
        return centres_table(self.masks[index].xy, posteriors, self.survey.sessions[index].animals)

    def space_use(self, animal: str | ArrayLike, session: str | None = None) -> Mask:
        """Estimate how one animal shares its time among the cells of the mask.

        Use is taken to be in proportion to the fitted detection function, at the distance from the
        activity centre to each cell. So the home range is a circle if distance is a straight line,
        and follows the terrain if it is a least-cost path. If detection varies between animals,
        the baseline function, `detection`, is used.

        Parameters
        ----------
        animal : str or pair of float
            The name of a detected animal, whose centre is taken to be in its most probable cell.
            Or give the x and y of any activity centre, in metres.
        session : str, optional
            The name of the session. It is needed only if the survey has several.

        Returns
        -------
        Mask
            A copy of the mask with a covariate "use". Its values add up to 1.

        References
        ----------
        Sutherland, Fuller and Royle (2015), Methods in Ecology and Evolution 6: 169–177.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> traps, truth = sw.grid(5, 5, 30), sw.Detection(g0=0.3, sigma=25)
        >>> mask = sw.make_mask(traps, 120, spacing=15)
        >>> survey = sw.simulate_survey(traps, truth, 5, density=10, mask=mask, seed=1)
        >>> fit = sw.fit(survey, mask=mask, distance="path")
        >>> use = fit.space_use((60, 60)).covariates["use"]
        >>> round(float(use.sum()), 3), round(float(use.max()), 3)
        (1.0, 0.049)
        """
        index = self._fitted.session_index(session)
        mask, centre = self.masks[index], self._fitted.centre_of(animal, index)
        use = landscape.space_use(mask, self._fitted.landscape_of(index), self.detection, centre)
        return replace(mask, crs=mask.crs or self.crs).with_covariates(use=use)

    def connectivity(self, session: str | None = None) -> Mask:
        """Estimate how easily animals can reach each cell of the mask.

        Each possible activity centre reaches a cell with a weight from 0 to 1, which is the shape
        of the fitted detection function at the distance between them. Potential connectivity adds
        up those weights over the area of the mask. Density-weighted connectivity adds them up over
        the animals expected to live there. Both describe use of home ranges, and do not
        find corridors. Both are too low near an edge of the mask where the habitat really goes on.

        Parameters
        ----------
        session : str, optional
            The name of the session. It is needed only if the survey has several.

        Returns
        -------
        Mask
            A copy of the mask with three covariates. "resistance" is the fitted cost of one metre,
            "potential" is potential connectivity in hectares, and "weighted" is density-weighted
            connectivity in animals.

        References
        ----------
        Morin, Fuller, Royle and Sutherland (2017), Ecosphere 8.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> traps, truth = sw.grid(5, 5, 30), sw.Detection(g0=0.3, sigma=25)
        >>> mask = sw.make_mask(traps, 120, spacing=15)
        >>> survey = sw.simulate_survey(traps, truth, 5, density=10, mask=mask, seed=1)
        >>> fit = sw.fit(survey, mask=mask, distance="path")
        >>> fit.connectivity().covariates.max().round(2).to_dict()
        {'resistance': 1.0, 'potential': 0.42, 'weighted': 4.19}
        """
        index = self._fitted.session_index(session)
        surface, ground = self.density_surface(session), self._fitted.landscape_of(index)
        mask, density = self.masks[index], surface.density("D")
        potential, weighted = landscape.connectivity(mask, ground, self.detection, density)
        resistance = ground.resistance if ground else np.ones(len(mask))
        return replace(mask, crs=surface.crs).with_covariates(
            resistance=resistance, potential=potential, weighted=weighted
        )

    def report(
        self,
        path: FilePath,
        *,
        units: str | None = None,
        title: str = "An estimate of density",
        text: str = "",
        candidates: Mapping[str, Fit] | Iterable[Fit] = (),
        checks: Iterable[GoodnessOfFit | ClosureTest] = (),
        region: Regions | None = None,
        overwrite: bool = False,
    ) -> Report:
        """Write the analysis as one web page, which needs no other file.

        The page has the estimates and their warnings, a summary and maps of the data, the models
        that were compared, the checks, a methods paragraph with references, and a script that
        repeats the fit in R.

        Parameters
        ----------
        path : str or path
            The file to write. Its name must end in ".html" or ".htm".
        units : {"ha", "km2", "100 km2"}, optional
            The area that densities are given per. By default it is chosen to suit the estimate.
        title : str, default "An estimate of density"
            The heading of the page.
        text : str, default ""
            Your own description of the study, as plain text. A blank line starts a paragraph.
        candidates : list of Fit or dict of Fit, default ()
            The fits that this one was chosen from. The page ranks them by AICc.
        checks : list of GoodnessOfFit or ClosureTest, default ()
            The results of this fit's `goodness_of_fit` and `closure_test`.
        region : polygon, Mask or dict, optional
            One or more regions, as for `abundance`. The page gives the expected number of animals
            in each.
        overwrite : bool, default False
            Whether to replace a file that already exists.

        Returns
        -------
        Report
            The page's `path`, with its `headline`, `estimates`, `methods`, `r_code` and `warnings`.
            Its `write_r(folder)` saves the data together with the R script.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=20)
        >>> survey = sw.simulate_survey(sw.grid(4, 4, 30), truth, 5, density=10, seed=1)
        >>> report = sw.fit(survey).report("mice.html", title="Mice in the meadow")
        >>> report.headline
        'Density is 10.5 animals per ha (95% confidence interval 6.41 to 17.2).'
        """
        from secr_widgets.report.writing import write_report

        return write_report(self, path, units, title, text, candidates, checks, region, overwrite)

    def plot(self, *, ax: Axes | None = None) -> Axes:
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

    def log_likelihood_at(
        self, coefficients: ArrayLike | Mapping[str, float], plain: bool = False
    ) -> float:
        """Compute this model's log-likelihood at coefficients of your choice.

        Use it to draw a slice through the likelihood surface, or to check the library. The page
        "The model in equations" in the manual gives the formula.

        Parameters
        ----------
        coefficients : array_like or dict of str to float
            The coefficients on their link scales, in the order of the rows of `coefficients`. A
            dict or a pandas Series gives them by name, and any left out stay at their estimates.
        plain : bool, default False
            Whether to use the plain likelihood, which follows the published equations line by
            line. It gives the same value as the fast one, but takes seconds or minutes.

        Returns
        -------
        float
            The log-likelihood, without the same constants as `log_likelihood`.

        References
        ----------
        Borchers and Efford (2008), Biometrics 64: 377–385.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection("HN", g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(4, 4, spacing=30), truth, 4, density=8, seed=1)
        >>> fit = sw.fit(survey, buffer=120, spacing=12)
        >>> best = fit.coefficients["estimate"]
        >>> round(fit.log_likelihood, 3), round(fit.log_likelihood_at(best, plain=True), 3)
        (-139.396, -139.396)

        A σ that is 20% larger, with D and g0 unchanged, has a lower likelihood.

        >>> import numpy as np
        >>> round(fit.log_likelihood_at({"sigma": best["sigma"] + np.log(1.2)}), 3)
        -140.632
        """
        return log_likelihood_at(self._fitted, coefficients, plain)

    def __repr__(self) -> str:
        lines = [*(f"Warning: {w}" for w in self.warnings), *(f"Note: {n}" for n in self.notes)]
        return "\n".join([self._heading, self.estimates.to_string(), *lines])

    def _repr_html_(self) -> str:
        mask = self.masks[0]
        extent = f"Buffer {mask.buffer:,.0f} m, cells" if mask.buffer else "Mask cells"
        footer = f"{extent} of {mask.spacing:.3g} m. ESA {self.esa:,.2f} ha. AIC {self.aic:.2f}."
        density = self.estimates.to_numpy()[0]
        if (unit := readable_unit(density[0])) != "ha":
            footer = f"D is {density_text(density, unit, self.level)}. {footer}"
        units = self._fitted.units
        shown = estimates_html(self._heading, self.estimates, footer, units, self.level)
        return warnings_html("Warning", self.warnings) + shown + warnings_html("Note", self.notes)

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
