"""`fit`: density and detection by maximum likelihood."""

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
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.estimable import require_estimable, require_reachable
from secr_widgets.inference.model.terms import Formulas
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
    start: Detection | None = None,
    level: float = 0.95,
    warn: bool = True,
) -> Fit:
    """Estimate density (per hectare) and the detection function (σ in metres).

    Centres may lie on `mask` (one, or one for each session by name), or within `buffer` metres of
    a detector, in cells `spacing` metres wide. With neither, it finds a buffer that is wide enough.

    `detectfn` is HN by default, or HHN for a search; see `Detection`. `distribution="binomial"`
    takes the number of animals on the mask as fixed. `conditional=True` fits detection alone, and
    derives density as n / ESA.

    `model` gives parameters a formula, as in `{"D": "zone * I(elev/100)", "g0": "bk + trail"}`. Its
    terms are covariates, and these:

    - `session` and `t`, factors of the session and the occasion; `Session` and `T`, trends in them;
    - `b` and `bk`, detected before, anywhere and at this detector; `B` and `Bk`, on the last
    occasion;
    - `h2`, two classes of animal, which the covariate `classes` gives for some or all;
    - `lognormal`, a random effect of each animal;
    - `g`, the values of the animal covariate `groups`, each with a density of its own;
    - `x` and `y`, the position of a cell.

    `fixed`, such as `{"sigma": 25}`, holds parameters at known values. `trials` makes counts
    binomial: it is their number on each occasion, or "usage". `level` is the confidence level of
    every interval that the fit gives, such as 0.9 for 90%.

    Doubts about the result are in its `warnings`, and are raised as `DataWarning` too unless
    `warn=False`. A long fit shows its progress, and the kernel's stop button interrupts it.

    >>> from secr_widgets import grid, simulate_survey
    >>> truth = Detection("HN", g0=0.3, sigma=25)
    >>> survey = simulate_survey(grid(7, 7, 30), truth, 5, density=10, seed=1)
    >>> fit(survey).estimates.index.tolist()
    ['D', 'g0', 'sigma']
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
    for doubt in early:  # Before the fit, which a slip can make very slow.
        warnings.warn(doubt, DataWarning, stacklevel=2)
    guess = start or first_guess(survey, detectfn, known_sigma)
    guess = replace(guess, sigma=known_sigma or guess.sigma)

    with progress_bar("Fitting", "steps") as progress:

        def fit_on(masks: tuple[Mask, ...]) -> Fit:
            options = flag("conditional", conditional), distribution, classes, groups, fixed, trials
            built = Model.build(survey, masks, detectfn, model, *options)
            return Fit(
                survey,
                masks,
                built,
                maximise_likelihood(built, guess, progress.update),
                level=level,
            )

        if mask is not None:
            result = fit_on(session_masks(survey, mask))
        elif buffer is not None:
            result = fit_on(_around(survey, lambda d: make_mask(d, buffer, spacing=spacing)))
        else:
            result = _with_own_buffer(survey, guess, spacing, fit_on)
    for doubt in result.warnings if warn else ():
        if doubt not in early:
            warnings.warn(doubt, DataWarning, stacklevel=2)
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
