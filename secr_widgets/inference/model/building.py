"""Building a model: checking a specification against a survey, and making its design matrices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from secr_widgets.engine.common.arrays import IntArray, distinct_values
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.cues import require_hazard
from secr_widgets.engine.detection.distance import DISTANCES, uses_paths
from secr_widgets.engine.detection.functions import PARAMETERS
from secr_widgets.inference.model.classes import class_names
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.design_data import design_data_of
from secr_widgets.inference.model.estimable import checked_trials, require_detections
from secr_widgets.inference.model.names import Names
from secr_widgets.inference.model.predictors import Predictor, Table
from secr_widgets.inference.model.specification import Specification
from secr_widgets.inference.model.strata import strata_of
from secr_widgets.inference.model.terms import by_parameter, predictor_of


def build_model(survey: Survey, masks: Sequence[Mask], spec: Specification) -> Model:
    """Apply a specification to a survey, or raise an error that says why it cannot be fitted."""
    detectfn, groups = spec.detectfn, spec.group_column
    if any(session.detectors.searched for session in survey.sessions):
        require_hazard(detectfn)
    if groups is not None and groups == spec.class_column:
        raise InputError(f"{groups} cannot give both the groups and the classes: choose one.")
    strata, trials = strata_of(survey, masks, groups), checked_trials(survey, spec.trials)
    keys, names = ("D", *PARAMETERS[detectfn], "pmix"), Names.of(strata, spec.conditional)
    has_resistance = isinstance(spec.formulas, Mapping) and "resistance" in spec.formulas
    paths = uses_paths(spec.distance, has_resistance)
    fixed = by_parameter("fixed", spec.fixed, detectfn, keys, '{"sigma": 25}')
    keys += ("resistance",) * paths
    formulas = by_parameter("model", spec.formulas, detectfn, keys, '{"D": "session"}')
    flat = formulas.get("D", "") in ("", "1", "~1", "~ 1", [], ())
    if spec.conditional and ("D" in fixed or not flat):
        raise InputError(
            "The conditional likelihood has no density to model: drop conditional=True, or "
            'take "D" out of model.'
        )
    found = {p: predictor_of(p, formulas.get(p, ""), fixed.get(p), names, strata) for p in keys}
    variables = {n: v for p in PARAMETERS[detectfn] for n, v in found[p].variables.items()}
    responses = [name for name, variable in variables.items() if variable.axis == "response"]
    if responses and max(session.occasions for session in survey.sessions) < 2:
        raise InputError(
            f'A trap response needs two occasions or more: take "{responses[0]}" out of model.'
        )
    classes: tuple[str, ...] = ("1", "2") if "h2" in variables else ()
    classes = classes if spec.class_column is None else class_names(survey, spec.class_column)
    if not classes and (found.pop("pmix").formula.text or "pmix" in fixed):
        raise InputError(
            'pmix is the share of the second class: add "h2" to model, or give classes=.'
        )
    if paths and not found["resistance"].variables:  # Resistance is 1 everywhere.
        del found["resistance"]
    if spec.conditional:  # D cancels out of the conditional likelihood, so it is held at 1.
        found["D"] = Predictor("D", offset=0)
    formulas = {name: each.formula.text for name, each in found.items() if each.formula.text}
    model = Model(
        **spec.choices(formulas=formulas, fixed=fixed, trials=trials, distance=DISTANCES[paths]),
        predictors=found,
        strata=strata,
        design_data=design_data_of(strata, list(variables.values()), trials),
        classes=classes,
    )
    model = replace(model, predictors={name: _with_columns(model, name) for name in found})
    if not model.names:
        raise InputError(
            "Every parameter is fixed, so there is nothing to fit: see sw.log_likelihood."
        )
    for stratum in strata if paths else ():
        model.path_distances(stratum).require_connected(stratum.session)
    return model


def _with_columns(model: Model, parameter: str) -> Predictor:
    """Give a predictor the columns of its design matrix, and check that each can be estimated."""
    predictor = model.predictors[parameter]
    if not (names := list(predictor.variables)):
        return predictor.with_columns({}, 1)
    parts = list(_surveyed(model, parameter))
    whole = {
        name: np.concatenate([np.broadcast_to(t.get(name, 0), len(count)) for t, count in parts])
        for name in names
    }
    detections = np.concatenate([count for _, count in parts])
    require_detections(predictor, whole, detections)
    rows = distinct_values(list(whole.values()), len(detections))[0]
    if model.variables(parameter, "cell"):  # The knots of a spline depend on every cell's value.
        rows = np.arange(len(detections))
    table = {name: values[rows] for name, values in whole.items()}
    if model.variables(parameter, "class"):
        table = {name: np.tile(values, 2) for name, values in table.items()}
        table["h2"] = np.repeat([0.0, 1.0], len(rows))
    predictor = predictor.with_columns(table, len(table[names[0]]))
    # Released versions fitted a sum of mask covariates even if one was aliased. Such a fit is
    # still made; it fails to converge, and its warning gives the reason.
    simple = all(len(term) == 1 and term[0].plain for term in predictor.formula.terms)
    on_mask = all(
        v.name == "session" or (v.axis == "cell" and v.covariate)
        for v in predictor.variables.values()
    )
    if predictor.aliased and not (simple and on_mask and parameter == "D"):
        raise InputError(predictor.aliased)
    return predictor


def _surveyed(model: Model, parameter: str) -> Iterator[tuple[Table, IntArray]]:
    """For each stratum, yield a table of a parameter's variables and the detections in each row."""
    for stratum, data in zip(model.strata, model.design_data, strict=True):
        if parameter in model.parameters:
            yield data.table(data.exposure.combinations), data.exposure.detections
        else:
            rows = len(stratum.mask) if model.variables(parameter, "cell") else 1
            yield model.values_in(parameter, stratum), np.full(rows, stratum.session.n_animals)
