"""Fits in which distance is a least-cost path."""

from dataclasses import replace

import numpy as np
import pytest
from landscape_cases import (
    TRUTH,
    hill_survey,
    hills,
    landscape_cases,
    on_open_ground,
    recovered,
    ridges,
)
from scipy.stats import binom

import secr_widgets as sw
from secr_widgets.inference.likelihood.total import Likelihood
from secr_widgets.inference.results.fitted import fitted_model

SURVEY, MASK = hill_survey(1.2, 1)


def fit(survey=SURVEY, mask=MASK, detectfn="HHN", warn=False, **options):
    return sw.fit(survey, detectfn, mask=mask, distance="path", warn=warn, **options)


def with_island():
    island = [(x, y) for x, y in MASK.xy[MASK.xy[:, 0] == MASK.xy[:, 0].max()] + (39, 0)]
    return sw.Mask(np.vstack([MASK.xy, island]), MASK.spacing).with_covariates(rough=ridges)


@pytest.mark.parametrize("case", landscape_cases(), ids=str)
def test_agreement_with_secr(case):
    coefficients, errors = case.gaps(sw.fit(case.read(), **case.options))
    assert coefficients < 0.03
    assert errors < 0.06


@pytest.mark.parametrize("offset", [(0, 0), (0.5, 0), (0.5, 0.5), (0.1, 0.4)])
def test_on_open_ground_density_is_that_of_straight_lines(offset):
    assert on_open_ground(offset, spacing=12.5) == pytest.approx(1, abs=0.01)


@pytest.mark.slow
def test_resistance_is_recovered():
    found = recovered(1.2, 40)
    assert found.converged.all()
    assert found.slope.mean() == pytest.approx(1.2, abs=3 * found.slope.sem())
    assert found.D.mean() == pytest.approx(8, abs=3 * found.D.sem())
    assert found.covered.sum() >= binom.ppf(0.005, 40, 0.95)


@pytest.mark.parametrize("detectfn", ["HN", "HR", "HAN", "HCG"])
def test_the_gradient_with_cells_that_no_path_reaches(detectfn):
    formulas = {"resistance": "rough + x", "sigma": "b", "D": "rough"}
    start = fit(mask=with_island(), detectfn=detectfn, model=formulas)
    likelihood = Likelihood(fitted_model(start).model)
    beta = np.clip(fitted_model(start).optimum.beta, -4, 4) + 0.05
    steps = 1e-7 * np.eye(len(beta))
    numeric = [(likelihood(beta + h).value - likelihood(beta - h).value) / 2e-7 for h in steps]
    assert likelihood(beta).gradient == pytest.approx(numeric, rel=2e-3, abs=0.02)


def test_cells_that_no_path_reaches_change_nothing_but_are_reported():
    usual, apart = (fit(mask=mask, model={"resistance": "rough"}) for mask in (MASK, with_island()))
    assert apart.estimates.estimate["D"] == pytest.approx(usual.estimates.estimate["D"], rel=2e-3)
    assert apart.log_likelihood_at({}, plain=True) == pytest.approx(apart.log_likelihood)
    assert usual.warnings == []
    assert [text[:38] for text in apart.warnings] == ["No path reaches 30 of the mask's cells"]


def test_the_units_and_origin_of_a_covariate_change_only_its_coefficient_and_sigma():
    mask = MASK.with_covariates(height=900 + 200 * MASK.covariate("rough"))
    usual, raw = (fit(mask=mask, model={"resistance": name}) for name in ("rough", "height"))
    slope, raw_slope = (each.coefficients.iloc[-1] for each in (usual, raw))
    assert (200 * raw_slope).tolist() == pytest.approx(slope.tolist(), rel=2e-3)
    assert raw.estimates.loc["D"].tolist() == pytest.approx(usual.estimates.loc["D"], rel=1e-3)
    shift = raw.coefficients.estimate["sigma"] - usual.coefficients.estimate["sigma"]
    assert shift == pytest.approx(900 * raw_slope.estimate, abs=2e-3)
    assert raw.reach == pytest.approx(usual.reach, rel=0.01)
    assert ["Subtract a typical value" in text for text in raw.warnings] == [True]


@pytest.mark.parametrize(
    ("river", "thin"),
    [
        (lambda x, y: np.abs(x - 78.5) < 6, True),
        (lambda x, y: np.abs(x - y) < 6, True),
        (lambda x, y: np.abs(x - 78.5) < 20, False),
    ],
)
def test_a_river_that_paths_can_step_over_is_reported(river, thin):
    cameras, fine = hills(spacing=4)
    options = {"distance": "path", "resistance": 1 + 9 * river(*fine.xy.T), "seed": 1}
    survey = sw.simulate_survey(cameras, TRUTH, 5, density=8, mask=fine, **options)
    found = fit(survey, MASK.with_covariates(river=river), model={"resistance": "river"})
    assert any("only one cell wide" in text for text in found.warnings) == thin


def test_a_fixed_sigma_is_for_a_resistance_of_one():
    found = fit(model={"resistance": "rough"}, fixed={"sigma": 40})
    slope = found.coefficients.loc["resistance.rough"]
    assert slope.estimate == pytest.approx(1.2, abs=3 * slope.se)
    assert found.estimates.estimate["sigma"] == pytest.approx(40)


def test_a_buffer_is_judged_in_metres_and_not_in_cost():
    cameras, _ = hills()
    narrow = sw.make_mask(cameras, 25, spacing=13).with_covariates(rough=ridges)
    assert "too narrow" in fit(mask=narrow, model={"resistance": "rough"}).warnings[0]
    wide = fit(model={"resistance": "rough"})
    assert wide.reach < 110 < wide.detection.reach


def test_simulated_detections_have_the_expected_counts_and_never_cross_a_gap():
    cameras, mask = hills()
    land = sw.Mask(mask.xy[np.abs(mask.xy[:, 0] - 82) > 7], mask.spacing)
    resistance, centre = np.exp(ridges(*land.xy.T)), land.xy[[370]]
    options = {"mask": land, "distance": "path", "resistance": resistance, "seed": 1}
    survey = sw.simulate_survey(cameras, TRUTH, 4000, centres=centre, **options)
    counts = np.bincount(survey.session().detector, minlength=36)
    expected = 4000 * TRUTH.hazard(sw.path_distances(cameras, land, resistance)[:, 370])
    assert (expected == 0).sum() == 18
    assert expected.sum() > 500
    assert (np.abs(counts - expected) <= 4 * np.sqrt(expected) + (expected > 0)).all()
    with pytest.raises(sw.InputError, match="parts of the mask that no path joins"):
        fit(mask=land)


def test_what_is_not_supported_is_refused_by_name():
    plot = sw.polygons([(0, 0), (150, 0), (150, 150), (0, 150)])
    search = sw.simulate_survey(plot, replace(TRUTH, sigma=20), 5, density=8, seed=1)
    with pytest.raises(sw.InputError, match="not supported for searched areas"):
        fit(search)
    with pytest.raises(sw.InputError, match="not supported for searched areas"):
        sw.simulate_survey(plot, TRUTH, 5, density=8, mask=MASK, distance="path")
    with pytest.raises(sw.InputError, match='sampler does not support distance="path"'):
        sw.sample_posterior(SURVEY, mask=MASK, distance="path")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"distance": "euclidean", "model": {"resistance": "rough"}}, 'add distance="path"'),
        ({"distance": "shortest"}, "distance must be"),
        ({"model": {"resistance": "rogh"}}, "Did you mean 'rough'"),
        ({"model": {"resistance": "b"}}, "resistance cannot depend on b"),
        ({"model": {"resistance": "rough + I(2 * rough)"}}, "aliased"),
        ({"fixed": {"resistance": 2}}, "each key of fixed"),
        ({"mask": sw.Mask(MASK.xy[MASK.xy[:, 0] > 15], 13)}, "detectors .* are off the mask"),
    ],
)
def test_a_wrong_model_is_explained(options, message):
    with pytest.raises(sw.InputError, match=message):
        sw.fit(SURVEY, **{"mask": MASK, "distance": "path", "warn": False} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"density": 8, "distance": "path"}, "needs a mask"),
        ({"density": 8, "mask": MASK, "resistance": 2}, 'add distance="path"'),
        ({"centres": [(900, 0)], "mask": MASK, "distance": "path"}, "off the mask"),
    ],
)
def test_a_wrong_simulation_is_explained(options, message):
    with pytest.raises(sw.InputError, match=message):
        sw.simulate_survey(SURVEY.detectors, TRUTH, 5, **options)
