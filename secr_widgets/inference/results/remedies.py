"""What to try when a check fails. Each candidate is fitted before it is recommended."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import numpy as np

from secr_widgets.engine.common.densities import HECTARES_IN, readable_unit
from secr_widgets.engine.common.display import counted, figure, joined
from secr_widgets.engine.common.progress import progress_bar
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import NAMES
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.specification import Specification
from secr_widgets.inference.optimiser.maximise import maximise_likelihood
from secr_widgets.inference.optimiser.starts import first_guess
from secr_widgets.inference.results import fit_warnings
from secr_widgets.inference.results.fitted import FittedModel

LEVEL = 0.05
"""The significance level of the checks."""
CLEAR_GAIN = 2
"""A candidate must lower AICc by this much to be named."""
MOST_OCCASION_EFFECTS, MOST_COVARIATES = 15, 6
MEANINGS = {
    "b": "a behavioural response to the first capture",
    "B": "a behavioural response that lasts for one occasion",
    "bk": "a trap-specific behavioural response",
    "Bk": "a trap-specific behavioural response that lasts for one occasion",
    "t": "a separate rate of detection on each occasion",
    "T": "a trend in detection over the occasions",
}
OTHER_SHAPE = {"HN": "EX", "EX": "HN", "HHN": "HEX", "HEX": "HHN"}


class Candidate(NamedTuple):
    """The fitted model with one more `term` for a `parameter`, or with another `detectfn`."""

    meaning: str
    parameter: str = ""
    term: str = ""
    detectfn: str = ""


def candidates(model: Model, only: Collection[str] = ()) -> Iterator[Candidate]:
    """The usual extensions of a model; or `only` those with some terms."""
    rate, sessions = model.parameters[0], [stratum.session for stratum in model.strata]
    short = max(session.occasions for session in sessions) <= MOST_OCCASION_EFFECTS
    for term in only or ["b", "bk", "T", "t"]:
        if not model.having(term) and (short or term != "t"):
            yield Candidate(MEANINGS[term], rate, term)
    if only:
        return
    classes = f"classes of {model.class_column}" if model.class_column else "classes of animal"
    for parameter in (name for name in (rate, "sigma") if name not in model.having("h2")):
        yield Candidate(f"two {classes} that differ in {parameter}", parameter, "h2")
    recorded = {str(n): 0 for s in sessions for n in [*s.detectors.covariates, *s.varying]}
    recorded |= {str(name): 0 for session in sessions for name in session.occasion_covariates}
    for name in [name for name in recorded if not model.having(name)][:MOST_COVARIATES]:
        term = name if name.isidentifier() else f"`{name}`"
        yield Candidate(f"an effect of {name} on {rate}", rate, term)
    if other := OTHER_SHAPE.get(model.detectfn):
        yield Candidate(f"the {NAMES[other]} detection function", detectfn=other)


def advice(
    fitted: FittedModel,
    options: list[Candidate],
    p_value_of: Callable[[FittedModel], float],
    brief: bool = False,
) -> str:
    """Fit the `options`, and describe the best. `p_value_of` repeats the check that failed.

    An empty occasion can make an unrelated term look useful. If there is one, the advice is to
    correct the usage, and a term is named as well only if its model passes the check. If `brief`,
    the options are listed by their terms, and not in words.
    """
    empty = _empty_occasions(fitted.survey)
    tried: list[tuple[float, Candidate, FittedModel]] = []
    with progress_bar("Trying other models", "models", len(options)) as progress:
        for option in options:
            if other := _refitted(fitted, option):
                tried.append((fitted.aicc - other.aicc, option, other))
            progress.update()
    if not tried:
        return empty or "No extension of this model could be fitted, so no term is recommended."
    gain, option, best = max(tried, key=lambda one: np.nan_to_num(one[0], nan=-np.inf))
    p = p_value_of(best) if gain >= CLEAR_GAIN else 0.0
    if empty and p <= LEVEL:
        return empty
    names = joined([option.term if brief else option.meaning for _, option, _ in tried])
    if brief:
        opening = f"We tried {counted(len(tried), 'other model')} of detection (with {names})."
        useless = "None of them helped." if len(tried) > 1 else "It did not help."
    else:
        opening = f"To look for a remedy, each of these was tried in turn: {names}."
        useless = "None improves the model, so look for the cause in the field records."
    opening = f"{empty} {opening}".lstrip()
    if not gain >= CLEAR_GAIN:
        return f"{opening} {useless}"
    before, after = (one.estimates["estimate"]["D"] for one in (fitted, best))
    unit = readable_unit(before)
    was, now = (figure(HECTARES_IN[unit] * density) for density in (before, after))
    how = f"detectfn={option.detectfn!r}" if option.detectfn else f"model={best.model.formulas}"
    how += ', distance="path"' * (best.model.distance == "path")
    outcome = (
        f"That model passes this check (p = {p:.2f})."
        if p > LEVEL
        else f"That model still fails this check (p = {p:.3f}), so it is not the whole explanation."
    )
    problems = [
        *fit_warnings.convergence_warnings(best.model, best.optimum),
        *fit_warnings.precision_warnings(best.estimates),
    ]
    return (
        f"{opening} The best is {option.meaning}, which lowers AICc by {gain:.1f} and changes "
        f"density from {was} to {now} per {unit}. {outcome} To fit it, use {how}."
    ) + " The data support it poorly, so read the warnings of that fit." * bool(problems)


def _empty_occasions(survey: Survey) -> str:
    """Advice on occasions that have no detections, if chance is unlikely to explain that."""
    # A Poisson count is 0 with probability exp(-mean), so about 1 survey in 100 has a false alarm.
    least = np.log(100 * sum(session.occasions for session in survey.sessions))
    found = []
    for session in survey.sessions:
        effort = session.effort.sum(axis=0)
        counts = np.bincount(session.occasion, minlength=session.occasions)
        empty = (counts == 0) & (counts.sum() * effort > least * effort.sum())
        where = f" of session {session.name}" * (len(survey.sessions) > 1)
        found += [f"occasion {at + 1}{where}" for at in np.flatnonzero(empty)]
    if not found:
        return ""
    return (
        f"Nothing was detected on {joined(found)}, which is unlikely to be chance. If the "
        "detectors were not working then, set their usage to zero for that time and fit again."
    )


def _refitted(fitted: FittedModel, option: Candidate) -> FittedModel | None:
    """The candidate's fit on the same masks; None if this survey cannot support it."""
    survey, model, formulas = fitted.survey, fitted.model, dict(fitted.model.formulas)
    if option.term:
        formulas[option.parameter] = f"{formulas.get(option.parameter, '1')} + {option.term}"
    detectfn = option.detectfn or model.detectfn
    try:
        spec = Specification(**model.choices(detectfn=detectfn, formulas=formulas))
        other = build_model(survey, fitted.masks, spec)
        guess = first_guess(survey, detectfn, model.fixed.get("sigma"))
        other, optimum = maximise_likelihood(other, guess)
    except InputError:
        return None
    refitted = FittedModel(survey, fitted.masks, other, optimum, fitted.level)
    return refitted if optimum.converged else None
