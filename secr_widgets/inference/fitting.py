"""`fit`: density and detection by maximum likelihood."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from inspect import signature

from secr_widgets.engine.common.progress import progress_bar
from secr_widgets.engine.common.validation import (
    DataWarning,
    InputError,
    choice,
    flag,
    instance,
    number,
    positive,
)
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask, cell_size, make_mask
from secr_widgets.engine.data.survey import Survey, session_masks
from secr_widgets.engine.detection.functions import PARAMETERS, Detection
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.model.estimable import require_estimable, require_reachable
from secr_widgets.inference.model.specification import Formulas, Specification
from secr_widgets.inference.optimiser.maximise import maximise_likelihood
from secr_widgets.inference.optimiser.starts import first_guess
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fitted import fitted_model

BUFFER_ROUNDS = 4


def fit(
    survey: Survey,
    detectfn: str | None = None,
    *,
    buffer: float | None = None,
    mask: Mask | Mapping[str, Mask] | None = None,
    spacing: float | None = None,
    model: Formulas | None = None,
    classes: str | None = None,
    groups: str | None = None,
    fixed: Mapping[str, float] | None = None,
    trials: int | str | None = None,
    distribution: str = "poisson",
    conditional: bool = False,
    distance: str = "euclidean",
    start: Detection | None = None,
    level: float = 0.95,
    warn: bool = True,
) -> Fit:
    """Estimate density and the detection function by maximum likelihood.

    The model has two parts. Activity centres are scattered over the habitat mask at density D, and
    the probability of detecting an animal falls with the distance from its centre to the detector.
    The centres are never seen, so the likelihood adds up all the places where each one could be.
    A long fit shows its progress, and the kernel's stop button interrupts it.

    Parameters
    ----------
    survey : Survey
        The capture histories and the detectors, from a reader or from `simulate_survey`.
    detectfn : str, optional
        The detection function. "HN" (half-normal), "EX" (exponential) and "HR" (hazard-rate) give
        a probability, with intercept g0. "HHN", "HEX", "HHR", "HAN", "HVP" and "HCG" give a
        hazard, with intercept λ0. `Detection` has their formulae. The default is that of `start`
        if it is given, and otherwise "HN", or "HHN" for searched areas and transects.
    buffer : float, optional
        How far from a detector an activity centre may be, in metres. It should be at least 4σ. If
        neither `buffer` nor `mask` is given, the fit is repeated until the buffer is wide enough.
    mask : Mask or dict of str to Mask, optional
        The habitat mask, or one for each session by name. Give it instead of `buffer` when some
        places are not habitat, or when density depends on a covariate of the habitat.
    spacing : float, optional
        The width of the mask's cells in metres, when no `mask` is given. It should be less than σ.
        By default there are at least 64 cells from west to east.
    model : dict of str to str, optional
        A formula for each parameter that is to vary, such as ``{"D": "cover", "g0": "bk"}``. The
        keys are "D", "g0" or "lambda0", "sigma", "z" or "w", "pmix" and "resistance". By default
        every parameter is constant. A formula may use your covariates, and these terms:

        - ``session`` and ``t`` give each session, or each occasion, a value of its own.
          ``Session`` and ``T`` are linear trends over them.
        - ``b`` is a behavioural response to any earlier capture, and ``bk`` is a response to an
          earlier capture at the same detector. ``B`` and ``Bk`` last for only one occasion.
        - ``h2`` is a finite mixture of two classes of animal.
        - ``lognormal`` is a random effect of the individual, which is normal on the link scale.
        - ``g`` gives each of the `groups` a value of its own.
        - ``x`` and ``y`` are the standardised coordinates of a mask cell, for trends in density.
    classes : str, optional
        The name of an individual covariate with two values, such as "sex". It gives the class for
        the term ``h2``, and may be missing for some animals.
    groups : str, optional
        The name of an individual covariate that is known for every animal. Each of its values is
        a separate population, and the reported D is their total. The groups have equal
        parameters, density included, except where a formula has the term ``g``.
    fixed : dict of str to float, optional
        Parameters to hold at known values, such as ``{"sigma": 25}``. They are on the natural
        scale, with σ in metres and D in animals per hectare of each group.
    trials : int or "usage", optional
        The number of trials on each occasion, which makes the counts of count detectors binomial
        rather than Poisson. "usage" takes that number from the usage of each detector.
    distribution : {"poisson", "binomial"}, default "poisson"
        The distribution of n, the number of animals detected. "binomial" treats the number of
        animals on the mask as fixed, which gives a narrower confidence interval for density.
    conditional : bool, default False
        Whether to maximise the likelihood conditional on n. That fits only the detection
        parameters, which may then depend on individual covariates. Density is then derived as the
        sum of 1 / ESA over the animals detected.
    distance : {"euclidean", "path"}, default "euclidean"
        How the distance from a detector to an activity centre is measured. "euclidean" is a
        straight line. "path" is the least-cost path over the mask, which goes round places that
        are not habitat. A formula such as ``{"resistance": "slope"}`` then lets the cost of travel
        depend on covariates of the mask, and σ is for ground where those covariates are zero.
    start : Detection, optional
        Starting values for the optimiser. By default they are worked out from the recaptures.
    level : float, default 0.95
        The confidence level of every interval that the fit gives.
    warn : bool, default True
        Whether to show each of the fit's warnings as a `DataWarning`. They are always kept in the
        result's `warnings`.

    Returns
    -------
    Fit
        The fitted model. Its `estimates` have density in animals per hectare, and σ in metres.

    Raises
    ------
    InputError
        If an argument is wrong, or if the survey has too few recaptures to estimate σ.

    See Also
    --------
    fit_models : Fit several models, to compare them by AIC.
    sample_posterior : Fit the null model by Bayesian data augmentation.

    References
    ----------
    Borchers and Efford (2008), Biometrics 64: 377–385.

    Efford, Dawson and Borchers (2009), Ecology 90: 2676–2682, for proximity and count detectors.

    Efford (2011), Ecology 92: 2202–2207, for searched areas and transects.

    Royle, Chandler, Gazenski and Graves (2013), Ecology 94: 287–294, for least-cost paths.

    Examples
    --------
    Simulate a survey of 10 animals per hectare, and estimate that density from the captures.

    >>> import secr_widgets as sw
    >>> truth = sw.Detection("HN", g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(sw.grid(7, 7, spacing=30), truth, 5, density=10, seed=1)
    >>> fit = sw.fit(survey, buffer=120)
    >>> fit.estimates.round(1)
           estimate   se   lcl   ucl
    D          12.1  1.4   9.7  15.2
    g0          0.4  0.0   0.3   0.4
    sigma      23.1  1.1  21.1  25.3

    Add a behavioural response. It changes the AIC by less than 2, so there is no evidence for one.

    >>> response = sw.fit(survey, buffer=120, model={"g0": "b"})
    >>> round(response.aic - fit.aic, 1)
    -0.3
    """
    known_sigma = fixed.get("sigma") if isinstance(fixed, Mapping) else None
    known_sigma = known_sigma if known_sigma is None else positive("fixed['sigma']", known_sigma)
    require_estimable(instance("survey", survey, Survey), needs_sigma=known_sigma is None)
    if start is not None:
        instance("start", start, Detection)
    searched = any(session.detectors.searched for session in survey.sessions)
    usual = start.detectfn if start else "HHN" if searched else "HN"
    detectfn = choice("detectfn", detectfn or usual, PARAMETERS)
    distribution = choice("distribution", distribution, ("poisson", "binomial"))
    level = number("level", level, 0.5, 0.9999)
    if mask is not None and (buffer is not None or spacing is not None):
        raise InputError("A mask has its own extent and cells: give mask, or buffer and spacing.")
    if start is not None and start.detectfn != detectfn:
        raise InputError(f"start is {start.detectfn}, but detectfn is {detectfn}: make them agree.")
    if mask is not None:
        require_reachable(survey, session_masks(survey, mask))
    early = survey.check(mask).warnings if warn else []
    for message in early:  # These come before the fit, which a data error can make very slow.
        warnings.warn(message, DataWarning, stacklevel=2)
    guess = start or first_guess(survey, detectfn, known_sigma)
    guess = replace(guess, sigma=known_sigma or guess.sigma)
    spec = Specification(
        detectfn=detectfn,
        formulas={} if model is None else model,
        fixed={} if fixed is None else fixed,
        conditional=flag("conditional", conditional),
        distribution=distribution,
        class_column=classes,
        group_column=groups,
        trials=trials,
        distance=distance,
    )

    with progress_bar("Fitting", "steps") as progress:

        def fit_on(masks: tuple[Mask, ...]) -> Fit:
            built, optimum = maximise_likelihood(
                build_model(survey, masks, spec), guess, progress.update
            )
            return Fit(survey, masks, built, optimum, level=level)

        if mask is not None:
            result = fit_on(session_masks(survey, mask))
        elif buffer is not None:
            result = fit_on(_around(survey, lambda d: make_mask(d, buffer, spacing=spacing)))
        else:
            result = _with_own_buffer(survey, guess, spacing, fit_on)
    for message in result.warnings if warn else ():
        if message not in early:
            warnings.warn(message, DataWarning, stacklevel=2)
    return result


OPTIONS = [name for name in signature(fit).parameters if name not in ("survey", "warn")]
"""The arguments that other functions pass on to `fit`."""


def _with_own_buffer(
    survey: Survey,
    detection: Detection,
    spacing: float | None,
    fit_on: Callable[[tuple[Mask, ...]], Fit],
) -> Fit:
    """Fit, and widen the buffer or refine the cells until they suit the fitted function."""

    def mask_around(detectors: Detectors) -> Mask:
        chosen = spacing or cell_size(detectors, buffer, 0.6 * detection.sigma)
        return make_mask(detectors, buffer, spacing=chosen)

    reach = detection.reach
    for _ in range(BUFFER_ROUNDS):
        buffer = float(f"{1.3 * reach:.2g}")
        result = fit_on(_around(survey, mask_around))
        detection, reach = fitted_model(result).narrowest, result.reach
        fine = spacing is not None or all(m.spacing <= detection.sigma for m in result.masks)
        if not result.converged or (reach <= buffer and fine):
            break
    return result


def _around(survey: Survey, build: Callable[[Detectors], Mask]) -> tuple[Mask, ...]:
    masks = {detectors: build(detectors) for detectors in {s.detectors for s in survey.sessions}}
    return tuple(masks[session.detectors] for session in survey.sessions)
