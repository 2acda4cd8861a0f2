"""`suggest_models`: a short list of candidate models for a survey, with the reason for each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from secr_widgets.engine.common.display import counted, facts_html, joined
from secr_widgets.engine.common.validation import InputError, choice, instance, suggestion
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import PARAMETERS
from secr_widgets.inference.suggestions import effects
from secr_widgets.inference.suggestions.effects import FEWEST, Effect

MOST_DENSITIES = 10
"""With more sessions than this, each density is derived from a conditional fit."""
UNRECORDED = (
    "Animals may also differ in ways that were not recorded, such as the size of their home "
    "ranges. That tends to make density too low. Lesson 10 shows the models that allow for it."
)


@dataclass(frozen=True, repr=False)
class SuggestedModels:
    """Candidate models for a survey, as returned by `suggest_models`.

    A notebook shows them as a table, with the reason for each.

    Attributes
    ----------
    models : dict
        The formulae of each candidate, by name, as `fit_models` takes them. You may add to it.
    shared : dict
        The arguments that all the candidates must share, so that AIC can compare them.
    reasons : dict
        Why each candidate is worth fitting, by name.
    left_out : dict
        Why each of the other usual candidates was left out, by name.
    notes : dict
        What each of the shared arguments does.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
    >>> candidates = sw.suggest_models(survey)
    >>> candidates.models["bk"], candidates.shared
    ({'lambda0': 'bk'}, {'detectfn': 'HHN'})
    """

    models: dict[str, dict[str, str]]
    shared: dict[str, Any]
    reasons: dict[str, str]
    left_out: dict[str, str]
    notes: dict[str, str]

    def _tables(self) -> dict[str, list[tuple[str, str]]]:
        tried = [
            (name, self.reasons.get(name, "You added this model.") + f" {model}" * bool(model))
            for name, model in self.models.items()
        ]
        shared = [(f"{k}={value!r}", self.notes.get(k, "")) for k, value in self.shared.items()]
        tables = {
            "Candidate models": tried,
            "Shared by all of them": shared,
            "Not tried": list(self.left_out.items()),
        }
        return {title: rows for title, rows in tables.items() if rows}

    def __repr__(self) -> str:
        return "\n".join(
            line
            for title, rows in self._tables().items()
            for line in (title, *(f"  {name}: {text}" for name, text in rows))
        )

    def _repr_html_(self) -> str:
        return "".join(facts_html(title, rows) for title, rows in self._tables().items())


def suggest_models(
    survey: Survey,
    detectfn: str = "HHN",
    *,
    covariates: Sequence[str] | None = None,
    classes: str | None = None,
) -> SuggestedModels:
    """Choose candidate models that suit a survey, and give the reason for each.

    The candidates are the null model, and models in which detection depends on behaviour, time,
    the session, sex or a covariate. The covariates are also tried together, with and without sex,
    the session and each behavioural response. Time is also tried together with `b`, because each
    can be mistaken for the other. Every candidate gives each session its own density.

    The choice depends on what was recorded and on the sample sizes, never on the estimates. A
    model is left out unless the survey has five recaptures for each of its detection coefficients.
    The list is only a starting point, so add what you know of the animal.

    Parameters
    ----------
    survey : Survey
        The data that the models will be fitted to.
    detectfn : str, default "HHN"
        The detection function. The hazard half-normal is the quickest to fit.
    covariates : list of str, optional
        The covariates of the detectors or the occasions to try. By default, these are the first
        three that have enough data. An empty list tries none.
    classes : str, optional
        An animal covariate with two values. By default it is the animals' sex, if that is found.

    Returns
    -------
    SuggestedModels
        Pass its `models` and its `shared` arguments to `fit_models`.

    Examples
    --------
    >>> from secr_widgets import Detection, fit_models, grid, simulate_survey
    >>> survey = simulate_survey(grid(7, 7, 30), Detection(g0=0.3, sigma=25), 5, density=9, seed=1)
    >>> candidates = suggest_models(survey)
    >>> candidates.models["b"]
    {'lambda0': 'b'}
    >>> fits = fit_models(survey, candidates.models, buffer=100, spacing=15, **candidates.shared)
    >>> list(fits)
    ['null', 'b', 'bk', 't', 'b + t']
    """
    sessions = instance("survey", survey, Survey).sessions
    rate = PARAMETERS[choice("detectfn", detectfn, PARAMETERS)][0]
    _require_known(survey, covariates)
    column = effects.sex_column(sessions) if classes is None else classes
    sex = [effects.class_effect(sessions, column)] if column is not None else []
    responses = effects.responses(sessions)
    recorded = [*sex, *effects.covariate_effects(sessions, covariates)]
    times, by_session = effects.time_effects(sessions), effects.session_effects(sessions)
    usual = [*responses, *times, *by_session]
    taken = {"null", *(effect.name for effect in usual)}
    recorded = [
        replace(e, name=f"{e.name} (covariate)") if e.name in taken else e for e in recorded
    ]

    models: dict[str, dict[str, str]] = {"null": {}}
    reasons = {"null": "Detection is the same for every animal, detector and occasion."}
    left_out: dict[str, str] = {}

    def consider(parts: list[Effect], reason: str) -> None:
        name = " + ".join(effect.name for effect in parts)
        if obstacle := parts[0].obstacle or _shortage(survey, detectfn, parts):
            left_out[name] = obstacle
        else:
            models[name], reasons[name] = _formulae(rate, parts), reason

    for effect in (*usual, *recorded):
        consider([effect], effect.reason)
    recorded, responses, times, by_session = (
        [effect for effect in group if effect.name in models]
        for group in (recorded, responses, times, by_session)
    )
    for parts in _combinations(recorded, responses, times, by_session):
        names = joined([effect.name for effect in parts])
        consider(parts, f"The effects of {names} may act together.")
    left_out["unrecorded differences"] = UNRECORDED

    shape = "This is the shape of the detection function."
    shared: list[tuple[str, Any, str]] = [("detectfn", detectfn, shape), *_densities(survey)]
    if any(effect.term == "h2" for effect in recorded):
        known = f"Every model uses the animals' {column}, where it is known, to estimate the share"
        shared.append(("classes", column, f"{known} of each class (pmix)."))
    arguments = {name: value for name, value, _ in shared}
    return SuggestedModels(models, arguments, reasons, left_out, {k: n for k, _, n in shared})


def _combinations(
    recorded: list[Effect], responses: list[Effect], times: list[Effect], by_session: list[Effect]
) -> list[list[Effect]]:
    """The sets of two or more effects that are tried together. A set may be listed twice."""
    sex = [effect for effect in recorded if effect.term == "h2"]
    covariates = [effect for effect in recorded if effect not in sex]
    # One poor night can look like a response to capture, so b must compete with time.
    sets = [[effect, *times] for effect in responses if effect.term == "b"]
    sets += [[*sex, effect] for effect in times if effect.term == "t"]
    for group in (covariates, recorded, [*recorded, *by_session]):
        sets += [group, *([*group, response] for response in responses)]
    return [parts for parts in sets if len(parts) > 1]


def _require_known(survey: Survey, covariates: Sequence[str] | None) -> None:
    if isinstance(covariates, str) or not isinstance(covariates, Sequence | None):
        raise InputError(f'covariates must be a list, such as ["trail"]; got {covariates!r}.')
    known = list(effects.covariate_names(survey.sessions))
    for name in covariates or ():
        if name not in known:
            raise InputError(
                f"The detectors and the occasions have no covariate {name!r}."
                f"{suggestion(str(name), known)} They have {joined(known) or 'none'}."
            )


def _formulae(rate: str, parts: list[Effect]) -> dict[str, str]:
    terms = {rate: [e.term for e in parts], "sigma": [e.term for e in parts if e.on_sigma]}
    return {parameter: " + ".join(own) for parameter, own in terms.items() if own}


def _shortage(survey: Survey, detectfn: str, parts: list[Effect]) -> str:
    """Why the survey is too small for a model with these effects; empty if it is not."""
    size = len(PARAMETERS[detectfn]) + sum(effect.size for effect in parts)
    if survey.n_recaptures < FEWEST * size:
        return (
            f"As a rough guide, its {size} detection coefficients need {FEWEST * size} "
            f"recaptures. The survey has {survey.n_recaptures}."
        )
    if survey.n_animals < 2 * size:
        return (
            f"The survey has only {counted(survey.n_animals, 'animal')}, which is too few for "
            f"{size} detection coefficients."
        )
    return ""


def _densities(survey: Survey) -> list[tuple[str, Any, str]]:
    """The argument that gives each session its own density, with an explanation."""
    sessions, counts = len(survey.sessions), [s.n_animals for s in survey.sessions]
    if sessions == 1:
        return []
    own = f"Each of the {sessions} sessions has its own density."
    if sessions <= MOST_DENSITIES and min(counts) > 0 and sum(counts) >= FEWEST * sessions:
        return [("model", {"D": "session"}, own)]
    cause = "some sessions have no animals" if 0 in counts else "that would be many parameters"
    how = (
        f"{own} The densities are not fitted directly, because {cause}. Instead, the models fit "
        "detection alone (a conditional likelihood), and each session's density is its number "
        "of animals divided by its effective sampling area."
    )
    return [("conditional", True, how)]
