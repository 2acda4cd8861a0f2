from dataclasses import replace

import numpy as np
import pytest
import shapely

import secr_widgets as sw
from secr_widgets.inference.likelihood.total import Likelihood
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.model.links import to_links
from secr_widgets.inference.model.specification import Specification

TRUTH = sw.Detection("HHN", lambda0=0.8, sigma=25)
HOLED = shapely.Polygon(
    [(0, 0), (200, 0), (200, 170), (110, 90), (0, 170)], [[(50, 30), (90, 30), (70, 70)]]
)
EXTRA = {"HEX": {}, "HHR": {"z": 5}, "HAN": {"w": 30}, "HVP": {"z": 1.5}, "HCG": {"z": 3}}


def layout(kind):
    options = {"exclusive": kind.endswith("X"), "usage": [[1, 1, 1, 2], [1, 0, 0.5, 1]]}
    if kind.startswith("polygon"):
        return sw.polygons([HOLED, shapely.box(220, 0, 280, 120)], **options)
    return sw.transects([[(0, 0), (150, 60), (300, 0)], [(0, 130), (280, 110)]], **options)


@pytest.mark.parametrize("kind", ["polygon", "polygonX", "transect", "transectX"])
@pytest.mark.slow
def test_simulating_and_fitting_recovers_the_truth(kind):
    detectors, rng = layout(kind), np.random.default_rng(1)
    mask = sw.make_mask(detectors, 110, spacing=18)
    surveys = (
        sw.simulate_survey(detectors, TRUTH, 4, density=15, mask=mask, seed=rng) for _ in range(50)
    )
    ratios = np.array([sw.fit(s, mask=mask, warn=False).estimates.estimate for s in surveys]) / [
        15,
        0.8,
        25,
    ]
    assert (abs(ratios.mean(axis=0) - 1) < 3.2 * ratios.std(axis=0) / np.sqrt(50)).all()


@pytest.mark.parametrize("kind", ["polygonX", "transect"])
@pytest.mark.parametrize("detectfn", ["HHN", *EXTRA])
@pytest.mark.slow
def test_each_function_has_its_gradient_and_is_recovered(kind, detectfn):
    truth = sw.Detection(detectfn, lambda0=1.5, sigma=18, **EXTRA.get(detectfn, {}))
    mask = sw.make_mask(layout(kind), 100, spacing=13)
    survey = sw.simulate_survey(layout(kind), truth, 4, density=12, mask=mask, seed=1)
    likelihood = Likelihood(build_model(survey, [mask], Specification(detectfn=detectfn)))
    beta = np.array([2.5, *to_links(truth)])
    numeric = [
        (likelihood(beta + h).value - likelihood(beta - h).value) / 2e-4
        for h in 1e-4 * np.eye(len(beta))
    ]
    assert likelihood(beta).gradient == pytest.approx(numeric, abs=2e-3)
    fit = sw.fit(survey, detectfn, mask=mask, warn=False)
    assert fit.converged
    assert (abs(fit.coefficients.estimate - beta) < 3.5 * fit.coefficients.se).all()


@pytest.mark.parametrize("kind", ["polygon", "polygonX", "transect", "transectX"])
def test_discretised_fits_approach_the_exact_one(kind):
    survey = sw.simulate_survey(layout(kind), TRUTH, 4, density=20, seed=1)
    options = {
        "mask": sw.make_mask(survey.detectors, 110, spacing=13),
        "detectfn": "HHN",
        "warn": False,
    }
    exact, gaps = sw.fit(survey, **options).estimates.estimate, []
    for spacing in (60, 20, 4):
        cut = sw.discretize(survey, spacing)
        assert cut.n_detections == survey.n_detections
        assert np.hypot(*(cut.session().xy - survey.session().xy).T).max() < spacing
        gaps.append(
            abs(sw.fit(cut, **options).estimates.estimate / exact - 1)[["D", "sigma"]].max()
        )
    assert gaps[2] < min(gaps[1], 0.01) < gaps[0]


def test_a_probability_function_is_refused_and_a_shift_changes_nothing():
    survey = sw.simulate_survey(layout("polygon"), TRUTH, 4, density=10, seed=1)
    with pytest.raises(sw.InputError, match="hazard function"):
        sw.fit(survey, "HN")
    shift, session = np.array([5e5, 7e6]), survey.session()
    shapes = shapely.transform(session.detectors.shapes, lambda xy: xy + shift)
    detectors = sw.polygons(shapes, usage=session.detectors.usage)
    moved = sw.fit(
        sw.Survey((replace(session, detectors=detectors, locations=session.xy + shift),))
    )
    fit = sw.fit(survey)
    assert moved.estimates.to_numpy() == pytest.approx(fit.estimates.to_numpy(), rel=1e-4)
    assert fit.plot().lines[0].get_ydata()[0] == pytest.approx(fit.estimates.estimate["lambda0"])
    assert len(survey.plot().collections[0].get_segments()) == 3


def test_the_horned_lizards_with_a_buffer_of_80_m(field):
    estimates = sw.fit(sw.datasets.load("lizards"), buffer=80).estimates
    published = [8.013, 0.1317, 18.505, 1.062]
    assert [*estimates.estimate, estimates.se["D"]] == pytest.approx(published, rel=0.005)


def test_binary_pixels_count_what_they_lose():
    survey = sw.simulate_survey(layout("polygon"), replace(TRUTH, lambda0=3), 4, density=5, seed=1)
    counts = sw.discretize(survey, 40).to_frame()
    lost = counts.duplicated().sum()
    with pytest.warns(sw.DataWarning, match=f"{lost} repeat detections"):
        assert sw.discretize(survey, 40, detector="proximity").n_detections == len(counts) - lost
