"""What the prose of lesson 05 claims."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import secr_widgets as sw

CAMERAS = sw.grid(6, 6, 40, "proximity")
TRUTH = sw.Detection("HN", g0=0.2, sigma=25)
MASK = sw.make_mask(CAMERAS, 120, spacing=18)


def survey_of(seed, occasions=5, cameras=CAMERAS):
    return sw.simulate_survey(cameras, TRUTH, occasions, density=8, seed=seed)


def test_guesses_that_are_too_high_give_a_low_density_and_the_top_is_near_the_truth():
    explorer = sw.explorers.Likelihood()
    g0, sigma = (explorer.controls[name].value for name in ("g0", "sigma"))
    esa = sw.effective_sampling_area(CAMERAS, sw.Detection(g0=g0, sigma=sigma), explorer.mask, 5)
    assert explorer.survey.n_animals / esa < 0.7 * 8
    assert explorer.fit.estimates["estimate"].tolist() == pytest.approx([8, 0.2, 25], rel=0.25)
    assert explorer.survey.to_frame().equals(survey_of(1).to_frame())


def test_the_ridge_slants_and_the_errors_partly_cancel_in_the_esa():
    fit = sw.fit(survey_of(1))
    covariance = fit.covariance.to_numpy()[1:, 1:]
    assert covariance[0, 1] / np.sqrt(np.diag(covariance).prod()) < -0.4

    def change_in_esa(g0_steps, sigma_steps):
        g0, sigma = fit.estimates["estimate"][1:] + fit.estimates["se"][1:] * [
            g0_steps,
            sigma_steps,
        ]
        esa = sw.effective_sampling_area(CAMERAS, sw.Detection(g0=g0, sigma=sigma), fit.mask, 5)
        return abs(esa / fit.esa - 1)

    assert change_in_esa(1, -1) < 0.02 < change_in_esa(1, 1)


def test_the_printed_formula_is_the_librarys_likelihood():
    survey = survey_of(1)
    data = survey.session()
    y = np.zeros((data.n_animals, len(CAMERAS), 1))
    np.add.at(y, (data.animal, data.detector), 1)
    d = np.linalg.norm(CAMERAS.xy[:, None] - MASK.xy, axis=2)
    gaps = []
    for D, g0, sigma in [(8, 0.2, 25), (3, 0.4, 35), (12, 0.1, 20)]:
        g, detection = g0 * np.exp(-(d**2) / (2 * sigma**2)), sw.Detection(g0=g0, sigma=sigma)
        P = np.prod(g**y * (1 - g) ** (5 - y), axis=1)
        ESA = sw.effective_sampling_area(CAMERAS, detection, MASK, 5)
        printed = np.log(D * MASK.cell_area * P.sum(axis=1)).sum() - D * ESA
        gaps.append(printed - sw.log_likelihood(survey, detection, MASK, D))
    assert np.ptp(gaps) < 1e-6


def test_intervals_are_lopsided_and_more_so_with_fewer_data():
    full, short = (sw.fit(survey_of(1, k), warn=False) for k in (5, 2))
    D, _, lcl, ucl = np.transpose([fit.estimates.loc["D"] for fit in (full, short)])
    lean = (ucl - D) / (D - lcl)
    assert 1 < lean[0] < lean[1]
    assert (ucl - lcl)[0] < (ucl - lcl)[1]
    assert full.coefficients["estimate"]["D"] == pytest.approx(np.log(D[0]))
    assert (lcl[0].round(1), ucl[0].round(1)) == (7.2, 12.2)
    assert ucl / D == pytest.approx(D / lcl)


@pytest.mark.parametrize("first_seed", [0, 100])
def test_about_five_intervals_in_a_hundred_miss(first_seed):
    seeds = range(first_seed, first_seed + 100)
    fits = [sw.fit(survey_of(seed), mask=MASK, warn=False) for seed in seeds]
    _, _, lcl, ucl = np.transpose([fit.estimates.loc["D"] for fit in fits])
    missed = (lcl > 8) | (ucl < 8)
    assert 1 <= missed.sum() <= 10  # 98% of a binomial(100, 0.05)
    n = np.array([fit.survey.n_animals for fit in fits])
    assert (abs(n - n.mean())[missed] > n.std()).all()


def test_the_thin_survey_converges_with_a_warning_and_a_long_interval():
    cameras = sw.grid(6, 6, 60, "proximity")
    fits = [sw.fit(survey_of(seed, 2, cameras), warn=False) for seed in range(1, 11)]
    assert all(fit.converged for fit in fits)
    shows_it = [
        "Too few recaptures at new places" in " ".join(fit.warnings)
        and fit.estimates["ucl"]["D"] > 2.5 * fit.estimates["lcl"]["D"]
        for fit in fits
    ]
    assert shows_it[0]  # the lesson's own survey
    assert sum(shows_it) >= 8


def test_undetectable_animals_halve_the_density_without_a_warning():
    many = sw.grid(12, 12, 40, "proximity")
    mask, fits = sw.make_mask(many, 120), []
    for seed in range(1, 11):
        centres = sw.simulate_population(mask, 8, seed=seed)[::2]
        fits.append(sw.fit(sw.simulate_survey(many, TRUTH, 5, centres=centres, seed=seed)))
    D = [fit.estimates["estimate"]["D"] for fit in fits]
    assert not any(fit.warnings for fit in fits)
    assert np.mean(D) == pytest.approx(4, rel=0.1)
    assert D[0] == pytest.approx(4, rel=0.2)
    assert fits[0].estimates["ucl"]["D"] < 8


def test_the_number_detected_is_a_poisson_count_with_mean_d_times_esa():
    n = np.array([survey_of(seed).n_animals for seed in range(300)])
    mean = 8 * sw.effective_sampling_area(CAMERAS, TRUTH, MASK, 5)
    assert abs(n.mean() - mean) < 3 * np.sqrt(mean / len(n))
    assert abs(n.var(ddof=1) / mean - 1) < 3 * np.sqrt(2 / len(n))


def test_one_animal_favours_a_middling_sigma():
    explorer, likelihoods = sw.explorers.OneAnimal(), {}
    slider = explorer.controls["sigma"]
    for sigma in np.arange(slider.min, slider.max + 1):
        slider.value = sigma
        likelihoods[sigma] = explorer.likelihood
    assert max(likelihoods, key=likelihoods.get) == 32
    assert round(likelihoods[32] * 1e9) == 222
    sites = explorer.survey.to_frame().query("animal == @explorer.animal")[["x", "y"]]
    assert (len(sites.drop_duplicates()), round(pdist(sites).max(), -1)) == (3, 90)


def test_sigma_is_too_high_until_the_likelihood_is_conditional_on_detection():
    plain, conditional = (
        sw.explorers.ManyAnimals(animals=64, conditional=divide) for divide in (False, True)
    )
    assert (plain.survey.n_animals, plain.estimate, conditional.estimate) == (64, 30.5, 26)


def test_the_quoted_esa_and_standard_errors():
    esa = sw.explorers.Thinning().esa
    assert (round(esa, 2), round(64 / esa, 1)) == (6.59, 9.7)
    explorer = sw.explorers.Curvature()
    explorer.match()
    assert round(explorer.se, 3) == 0.125
    explorer.controls["estimate_detection"].value = True
    explorer.match()
    D, se, lcl, ucl = sw.fit(survey_of(1)).estimates.loc["D"]
    assert explorer.limits == pytest.approx((lcl, ucl), abs=0.01)
    assert round(explorer.se, 3) == 0.134
    assert np.round([D, ucl - D, D - lcl], 1).tolist() == [9.3, 2.8, 2.2]
    assert (round(100 * se / D), round(64 / D, 2)) == (13, 6.85)
