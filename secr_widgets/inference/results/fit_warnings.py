"""Warnings about convergence, precision, the number of recaptures and the habitat mask."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import counted, figure, joined
from secr_widgets.engine.data.harm import Harm, ranked
from secr_widgets.engine.data.mask import Mask, make_mask
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import LONGEST_REACH, Detection
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.estimable import recaptures_at_new_places
from secr_widgets.inference.model.links import Z_95
from secr_widgets.inference.optimiser.newton import OptimisationResult

FEW_AT_NEW_PLACES = 10
TOLERABLE_BUFFER_BIAS = 0.01
CLEAR_GAIN = 2
"""With one added for each parameter that differs, near the 5% point of a likelihood-ratio test."""
WIDEST_INTERVAL = 10
"""The upper confidence limit of density over the lower. This is an RSE of about 64%."""
VAGUE = 2.0
"""A link-scale standard error above this leaves a parameter unknown within a factor of 50."""


def covariate_warnings(model: Model) -> list[str]:
    """Whether a covariate in the model seems to have a data error, such as a missing-value code."""
    variables = [v for predictor in model.predictors.values() for v in predictor.variables.values()]
    return list(dict.fromkeys(text for variable in variables for text in variable.warnings()))


def convergence_warnings(model: Model, optimum: OptimisationResult) -> Iterator[str]:
    """Whether the optimiser found a clear maximum of the likelihood."""
    se = np.sqrt(np.diag(optimum.covariance))
    varying = model.having("h2")
    if varying and not model.class_column and optimum.class_gain < CLEAR_GAIN + len(varying):
        yield (
            "The two classes cannot be told apart. A model with one class fits about as well, so "
            'the estimates for each class mean little. Take "h2" out of the model, or record the '
            "class of each animal."
        )
    if np.isnan(se).any():
        aliased = " ".join(p.aliased for p in model.predictors.values() if p.aliased)
        unknown = (
            "Either the data cannot separate the effects of two parameters, or one estimate is at "
            "the edge of its possible range."
        )
        yield ranked(
            "The fit failed, because the likelihood has no clear maximum (its Hessian is "
            "singular). There are no standard errors, and the estimates should not be used. "
            + (aliased or f"{unknown} Try a simpler model."),
            Harm.SEVERE,
        )
    elif not optimum.converged:
        yield ranked(
            "The fit failed, because the optimiser did not converge on a maximum of the "
            "likelihood. The estimates should not be used. Try a simpler model, or give other "
            "starting values with start=.",
            Harm.SEVERE,
        )
    elif vague := [name for name, error in zip(model.names, se, strict=True) if error > VAGUE]:
        yield (
            f"The data say almost nothing about {joined(vague)}. An estimate this uncertain may be "
            "at the edge of its possible range, where its confidence interval cannot be trusted. "
            "Try a simpler model."
        )


def precision_warnings(estimates: pd.DataFrame) -> Iterator[str]:
    """Whether the 95% confidence interval of density is too wide to be of use."""
    estimate, se = estimates.to_numpy()[0, :2]  # The first row is D.
    with np.errstate(all="ignore"):
        factor = np.exp(2 * Z_95 * np.sqrt(np.log1p(np.square(se / estimate))))
    if factor > WIDEST_INTERVAL:
        size = f"{factor:,.0f}" if factor < 1e6 else "more than a million"
        yield ranked(
            f"The data say very little about density: its upper 95% confidence limit is {size} "
            "times the lower limit. An estimate this uncertain is often far from the truth. Fit a "
            "model with fewer parameters, or collect more recaptures.",
            Harm.SEVERE,
        )


def recapture_warnings(survey: Survey, model: Model) -> Iterator[str]:
    """Whether the survey holds enough to estimate σ."""
    if "sigma" in model.fixed:
        return
    if (count := recaptures_at_new_places(survey)) < FEW_AT_NEW_PLACES:
        yield (
            f"Too few recaptures at new places: the survey has only {counted(count, 'recapture')} "
            "of an animal at a place where it had not been detected before. σ is estimated from "
            "such recaptures, so both σ and density are imprecise and may be biased."
        )


def mask_warnings(
    survey: Survey, masks: Sequence[Mask], widest: Detection, sigma: float
) -> Iterator[str]:
    """Whether the masks reach far enough for the `widest` function, and resolve `sigma`."""
    if (spacing := max(mask.spacing for mask in masks)) > sigma:
        yield (
            f"The habitat mask is too coarse. Its cells are {figure(spacing)} m wide, which is "
            f"more than the smallest σ in the model ({figure(sigma)} m). Fit again with "
            f"spacing={float(f'{sigma / 2:.2g}'):g}, or with a finer mask."
        )
    if widest.reach >= (widest.w or 0) + LONGEST_REACH * widest.sigma:
        yield (
            "The fitted detection function has so long a tail that the estimate of density depends "
            "on the buffer, however wide it is. Use fit.buffer_plateau() to see by how much, or "
            "choose another detection function."
        )
    distinct = {(s.detectors, m): s for s, m in zip(survey.sessions, masks, strict=True)}
    for (detectors, mask), session in distinct.items():
        buffer = mask.buffer_around(detectors)
        if (bias := _share_beyond(session, widest, mask, buffer)) > TOLERABLE_BUFFER_BIAS:
            yield ranked(
                f"The buffer of {buffer:,.0f} m is too narrow. About {bias:.0%} of the animals "
                "detected could have their activity centres beyond it, which makes the estimate of "
                "density too high. Unless the habitat really ends there, use a buffer of at least "
                f"{widest.reach:,.0f} m.",
                Harm.SLIGHT if bias < 0.1 else Harm.MODERATE if bias < 0.33 else Harm.SEVERE,
            )
            break


def _share_beyond(session: Session, detection: Detection, mask: Mask, buffer: float) -> float:
    """The share of the effective sampling area that is beyond `buffer`, and may be habitat."""
    if buffer >= 0.9 * detection.reach:
        return 0
    detectors = session.detectors
    west, south, east, north = detectors.bounds
    side = max(east - west, north - south) + 2 * detection.reach
    wide = make_mask(detectors, detection.reach, spacing=max(side / 100, detection.reach / 7))
    p = detection_probability(detectors, detection, wide, session.occasions)
    outside = np.clip((detectors.distance_to(wide.xy) - buffer) / wide.spacing + 0.5, 0, 1)
    if not mask.buffer:
        outside *= mask.leaves_out(wide.xy)
    return float((p * outside).sum() / max(p.sum(), 1e-300))
