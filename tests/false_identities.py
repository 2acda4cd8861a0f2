"""Errors of identity, planted in the first session of a clean survey of point detectors."""

import numpy as np
import pandas as pd

import secr_widgets as sw
from secr_widgets.engine.data.session import subset_animals
from secr_widgets.inference.results.fitted import fitted_model


def renamed(survey, names):
    """The survey with a new name for each detection. Repeats that no detector records are lost."""
    first, *rest = survey.sessions
    rows = pd.DataFrame({"name": names, "occasion": first.occasion, "detector": first.detector})
    if first.detectors.detector != "count":
        rows = rows.drop_duplicates(["name", "occasion"] if first.detectors.exclusive else None)
    animal, animals = pd.factorize(rows["name"])
    columns = animal, rows["occasion"].to_numpy(), rows["detector"].to_numpy()
    session = sw.Session(first.name, first.detectors, first.occasions, tuple(animals), *columns)
    return sw.Survey((session, *rest))


def names_in(survey):
    first = survey.sessions[0]
    return np.array(first.animals, dtype=object)[first.animal]


def with_misread_tag(survey, rng):
    """One detection is given to another animal, chosen at random, which is then called "X9"."""
    names = names_in(survey)
    row = rng.integers(len(names))
    names[names == rng.choice(names[names != names[row]])] = "X9"
    names[row] = "X9"
    return renamed(survey, names)


def with_pooled_name(survey, rng, share=0.06):
    """A share of the detections, and at least three, are of one animal called "X9"."""
    names = names_in(survey)
    names[rng.choice(len(names), max(round(share * len(names)), 3), replace=False)] = "X9"
    return renamed(survey, names)


def with_names_reused(survey):
    """Two copies of the array, far apart, whose animals have the same names in another order."""
    first = survey.sessions[0]
    size, detectors = len(first.detectors), first.detectors
    usage = None if detectors.usage is None else np.tile(detectors.usage, (2, 1))
    xy = np.vstack([detectors.xy, detectors.xy + np.array([5 * detectors.span, 0])])
    both = sw.Session(
        first.name,
        sw.Detectors(xy, detectors.detector, usage=usage),
        first.occasions,
        first.animals,
        np.concatenate([first.animal, first.n_animals - 1 - first.animal]),
        np.tile(first.occasion, 2),
        np.concatenate([first.detector, first.detector + size]),
    )
    return renamed(survey := sw.Survey((both,)), names_in(survey))


def density_without(fit, animal, session):
    """D from a new fit of the same model, on the same masks, to the survey without one animal."""
    model, sessions = fitted_model(fit).model, list(fit.survey.sessions)
    at = sessions.index(own := fit.survey.session(session))
    sessions[at] = subset_animals(
        own, np.delete(np.arange(own.n_animals), own.animals.index(animal))
    )
    return sw.fit(
        sw.Survey(sessions),
        model.detectfn,
        mask={one.name: mask for one, mask in zip(sessions, fit.masks, strict=True)},
        model={p: its.formula.text for p, its in model.predictors.items() if its.formula.text},
        fixed=model.fixed,
        conditional=model.conditional,
        distribution=model.distribution,
        classes=model.class_column,
        groups=model.group_column,
        distance=model.distance,
        warn=False,
    ).estimates.estimate["D"]
