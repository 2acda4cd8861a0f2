"""The fast likelihood equals the plain one, for every detector type, function and term."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import secr_widgets as sw
from secr_widgets.engine.detection.functions import PARAMETERS
from secr_widgets.inference.likelihood.plain import plain_log_likelihood
from secr_widgets.inference.likelihood.total import Likelihood
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.model.specification import Specification

POINTS = ["single", "multi", "proximity", "count"]
SEARCHES = ["polygon", "polygonX", "transect", "transectX"]
TERMS = ["b", "B", "bk", "Bk", "t", "T", "h2", "height", "rain", "lure", "session", "h2:height"]
TYPICAL = {"D": 3, "g0": -0.5, "lambda0": -0.3, "sigma": 3.1, "z": 1.3, "w": 2}
OCCASIONS = 3


def layout(kind):
    if kind in POINTS:
        return sw.grid(2, 2, 25, kind)
    corners = [[(x, 0), (x + 40, 0), (x + 30, 50)] for x in (0, 50)]
    make = sw.polygons if kind.startswith("polygon") else sw.transects
    return make(corners, exclusive=kind.endswith("X"))


@cache
def awkward(kind):
    """Two sessions with uneven effort, removals, unknown classes and every kind of covariate."""
    rng, sessions = np.random.default_rng(5), []
    for name in "AB":
        detectors = layout(kind)
        shape = len(detectors), OCCASIONS
        usage = rng.choice([1, 2, 3], shape)
        usage[0, 1] = 0
        heights = pd.DataFrame({"height": rng.normal(size=shape[0])})
        detectors = replace(detectors, usage=usage, covariates=heights)
        mask = sw.make_mask(detectors, 50, nx=7).with_covariates(cover=lambda x, y: (x + y) / 99)
        centres = detectors.xy[np.arange(4) % shape[0]] + rng.normal(0, 8, (4, 2))
        truth = sw.Detection("HHN", lambda0=0.6, sigma=22)
        session = sw.simulate_survey(detectors, truth, OCCASIONS, centres=centres, seed=rng)
        n = (session := session.session()).n_animals
        animals = {
            "mass": rng.normal(size=n),
            "sex": np.resize(["F", "M", None], n),
            "age": np.resize(["adult", "young"], n),
        }
        sessions.append(
            replace(
                session,
                name=name,
                removed=np.arange(n) == 1,
                covariates=pd.DataFrame(animals),
                occasion_covariates=pd.DataFrame({"rain": rng.normal(size=OCCASIONS)}),
                varying={"lure": rng.normal(size=shape)},
            )
        )
    return sw.Survey(sessions), [mask, mask]


def compare(kind, seed=1, survey=None, **choices):
    """Evaluate both likelihoods at random coefficients, far from any maximum."""
    usual, masks = awkward(kind)
    model = build_model(survey or usual, masks, Specification(**choices))
    typical = np.array([TYPICAL.get(name, 0) for name in model.names])
    reported = typical + np.random.default_rng(seed).normal(0, 0.12, len(typical))
    beta = np.linalg.solve(model.reporting_matrix(), reported)
    plain = plain_log_likelihood(model, beta)
    assert np.isfinite(plain)
    assert Likelihood(model)(beta).value == pytest.approx(plain, abs=1e-8)


@pytest.mark.parametrize(
    ("kind", "detectfn"),
    [
        (kind, detectfn)
        for kind in POINTS + SEARCHES
        for detectfn, (intercept, *_) in PARAMETERS.items()
        if kind in POINTS or intercept == "lambda0"
    ],
)
def test_every_detector_type_and_detection_function(kind, detectfn):
    compare(kind, detectfn=detectfn)


@pytest.mark.parametrize("kind", ["multi", "proximity", "polygon"])
@pytest.mark.parametrize("term", [*TERMS, "Session"])
def test_every_term(kind, term):
    compare(kind, detectfn="HHN", formulas={"lambda0": term, "sigma": term})


@pytest.mark.parametrize(
    "choices",
    [
        {"formulas": {"g0": "lognormal"}},
        {"formulas": {"g0": "lognormal + b", "sigma": "lognormal"}},
        {"formulas": {"sigma": "h2", "pmix": "session"}, "class_column": "sex"},
        {"formulas": {"D": "g * x", "g0": "g"}, "group_column": "age"},
        {"formulas": {"D": "cr(cover, df=3) + session"}, "distribution": "binomial"},
        {"formulas": {"sigma": "mass + bk"}, "conditional": True},
        {"fixed": {"sigma": 20, "D": 12}},
        {"trials": 9, "formulas": {"g0": "bk"}},
    ],
    ids=str,
)
def test_every_option(choices):
    compare("count", detectfn="HN", **choices)


@pytest.mark.parametrize("kind", POINTS)
@pytest.mark.parametrize("detectfn", PARAMETERS)
def test_least_cost_paths(kind, detectfn):
    compare(kind, detectfn=detectfn, distance="path", formulas={"resistance": "cover + x:y"})


def test_trials_from_the_usage():
    survey, _ = awkward("count")
    sessions = [
        replace(s, detectors=replace(s.detectors, usage=4 * s.effort)) for s in survey.sessions
    ]
    compare("count", survey=sw.Survey(sessions), detectfn="HHN", trials="usage")


@st.composite
def models(draw):
    kind = draw(st.sampled_from(POINTS + SEARCHES))
    allowed = [name for name, own in PARAMETERS.items() if kind in POINTS or "lambda0" in own]
    detectfn = draw(st.sampled_from(allowed))
    likelihood = draw(st.sampled_from(["poisson", "binomial", "conditional"]))
    conditional = likelihood == "conditional"
    # The time terms would be aliased with each other on three occasions, so only one is used.
    terms = [draw(st.sampled_from(["t", "T", "rain"])), "height", "lure", "session", "h2"]
    terms += [draw(st.sampled_from(["b", "B", "bk", "Bk"])), *["mass"] * conditional]
    some = st.lists(st.sampled_from(terms), max_size=2, unique=True)
    formulas = {name: draw(some) for name in PARAMETERS[detectfn]}
    if not conditional:
        formulas["D"] = draw(st.sampled_from(["", "cover", "x + session"]))
    distance = draw(st.sampled_from(["euclidean", "path"])) if kind in POINTS else "euclidean"
    if distance == "path":
        formulas["resistance"] = draw(st.sampled_from(["", "cover", "y"]))
    return kind, {
        "distance": distance,
        "detectfn": detectfn,
        "formulas": formulas,
        "conditional": conditional,
        "distribution": "poisson" if conditional else likelihood,
        "class_column": draw(st.sampled_from([None, "sex"])),
    }


@settings(max_examples=40, deadline=None, derandomize=True)
@given(models(), st.integers(0, 10**6))
def test_any_mix_of_those(model, seed):
    compare(model[0], seed, **model[1])


@pytest.fixture(scope="module")
def fit():
    truth = sw.Detection(g0=0.3, sigma=25)
    survey = sw.simulate_survey(sw.grid(4, 4, 30), truth, 3, density=8, seed=1)
    mask = sw.make_mask(survey.detectors, 100, nx=16).with_covariates(height=lambda x, y: 900 + y)
    return sw.fit(survey, mask=mask, model={"D": "height"}, warn=False)


def test_coefficients_are_those_that_the_fit_reports(fit):
    best = fit.coefficients.estimate
    for given_as in (best, best[::-1], best.to_numpy(), list(best), {}, fit.coefficients):
        assert fit.log_likelihood_at(given_as) == pytest.approx(fit.log_likelihood, abs=1e-6)
    assert fit.log_likelihood_at(best, plain=True) == pytest.approx(fit.log_likelihood, abs=1e-6)
    flat = {"D": np.log(7), "D.height": 0, "g0": 0, "sigma": np.log(20)}
    expected = sw.log_likelihood(fit.survey, sw.Detection(g0=0.5, sigma=20), fit.mask, 7)
    assert fit.log_likelihood_at(flat, plain=True) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ([1, 2], "has 4 coefficients: D, D.height, g0, sigma"),
        ({"sigam": 3}, "sigma"),
        ([1, 0, np.nan, 3], "g0 must be a number"),
        ("D", "has 4 coefficients"),
    ],
)
def test_wrong_coefficients_are_explained(fit, wrong, message):
    with pytest.raises(sw.InputError, match=message):
        fit.log_likelihood_at(wrong)
