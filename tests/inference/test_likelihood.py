from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import secr_widgets as sw
from secr_widgets.engine.detection.functions import PARAMETERS
from secr_widgets.inference.likelihood.log_shapes import log_shape
from secr_widgets.inference.likelihood.total import Likelihood
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.model.links import to_links
from secr_widgets.inference.model.specification import Specification

VALUES = {"g0": 0.4, "lambda0": 0.5, "sigma": 22, "z": 2.5, "w": 12}


def function(detectfn, scale=1):
    return sw.Detection(detectfn, **{name: VALUES[name] * scale for name in PARAMETERS[detectfn]})


def awkward_survey(detector):
    """Uneven effort, detectors that are off, and removed animals."""
    rng = np.random.default_rng(3)
    detectors = replace(sw.grid(3, 3, 25, detector), usage=rng.choice([0, 0.5, 1, 2], (9, 4)))
    session = sw.simulate_survey(detectors, function("HN"), 4, density=10, seed=rng).session()
    survey = sw.Survey((replace(session, removed=np.arange(session.n_animals) % 3 == 0),))
    return survey, sw.make_mask(detectors, 70, nx=15)


def by_brute_force(session, detection, mask, density):
    """Every animal, occasion and detector in turn, from the textbook distributions."""
    d = np.linalg.norm(session.detectors.xy[:, None] - mask.xy, axis=2)
    total = 0
    for i in range(session.n_animals):
        mine = session.animal == i
        chance = np.ones(len(mask))
        for s in range(session.occasion[mine].max() + 1 if session.removed[i] else 4):
            counts = np.bincount(session.detector[mine & (session.occasion == s)], minlength=9)
            h = session.effort[:, [s]] * detection.hazard(d)
            if session.detectors.detector == "count":
                chance *= stats.poisson.pmf(counts[:, None], h).prod(axis=0)
            elif session.detectors.detector == "proximity":
                chance *= np.where(counts[:, None], 1 - np.exp(-h), np.exp(-h)).prod(axis=0)
            elif counts.any():
                chance *= (1 - np.exp(-h.sum(axis=0))) * h[counts.argmax()] / h.sum(axis=0)
            else:
                chance *= np.exp(-h.sum(axis=0))
        total += np.log(density * mask.cell_area * chance.sum())
    return total - density * sw.effective_sampling_area(session.detectors, detection, mask, 4)


@pytest.mark.parametrize("detector", ["count", "proximity", "multi"])
def test_the_likelihood_equals_brute_force_up_to_a_constant(detector):
    survey, mask = awkward_survey(detector)
    offsets = [
        sw.log_likelihood(survey, function(name), mask, density)
        - by_brute_force(survey.session(), function(name), mask, density)
        for density, name in enumerate(PARAMETERS, 5)
    ]
    assert np.ptp(offsets) < 1e-6


@pytest.mark.parametrize("detectfn", PARAMETERS)
@pytest.mark.parametrize(
    ("detector", "distribution"), [("multi", "poisson"), ("proximity", "binomial")]
)
def test_the_gradient_is_exact(detectfn, detector, distribution):
    survey, mask = awkward_survey(detector)
    masks = [mask.with_covariates(east=lambda x, y: x)]
    model = build_model(
        survey,
        masks,
        Specification(detectfn=detectfn, formulas={"D": "east"}, distribution=distribution),
    )
    likelihood, beta = Likelihood(model), [2.5, 0.3, *to_links(function(detectfn))]
    steps = 1e-5 * np.eye(len(beta))
    numeric = [(likelihood(beta + h).value - likelihood(beta - h).value) / 2e-5 for h in steps]
    assert likelihood(np.array(beta)).gradient == pytest.approx(numeric, rel=1e-5, abs=1e-5)


def test_a_miss_pushes_the_centre_away():
    detectors, detection = sw.grid(2, 1, 40, "proximity"), function("HN")
    mask = sw.make_mask(detectors, 100)
    g = detection.probability(np.linalg.norm(detectors.xy[:, None] - mask.xy, axis=2))
    for captures, chance in [
        ([(1, "1"), (3, "1")], g[0] ** 2 * (1 - g[0]) * (1 - g[1]) ** 3),
        ([], ((1 - g[0]) * (1 - g[1])) ** 3),
    ]:
        posterior = sw.centre_posterior(detectors, detection, mask, 3, captures)
        assert posterior == pytest.approx(chance / chance.sum())


def test_the_gamma_table_matches_the_function():
    d = np.random.default_rng(1).uniform(0, 200, (50, 100))
    exact = stats.gamma(2.5, scale=22 / 2.5).logsf(d)
    assert log_shape("HCG", d, 22, 2.5)[0] == pytest.approx(exact, abs=1e-5)
