from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit

import secr_widgets as sw
from secr_widgets.inference.likelihood.total import Likelihood
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.model.specification import Specification

TRUTH = sw.Detection("HN", g0=0.35, sigma=28)
GRID = sw.grid(5, 5, 30, "proximity")
MASK = sw.make_mask(GRID, 120, spacing=14)


def likelihood_of(survey, model, classes=None, detectfn="HN", mask=MASK):
    built = build_model(
        survey, [mask], Specification(detectfn=detectfn, formulas=model, class_column=classes)
    )
    return Likelihood(built), built


def simulate(variation, density=25, seed=1, detectors=GRID):
    return sw.simulate_survey(
        detectors, TRUTH, 5, density=density, mask=MASK, variation=variation, seed=seed
    )


@pytest.mark.parametrize("kind", ["proximity", "multi", "count"])
def test_everything_at_once_equals_brute_force(kind):
    """Trap response, two classes of which some are known, uneven effort and removals."""
    rng = np.random.default_rng(1)
    detectors = replace(GRID, detector=kind, usage=rng.choice([0, 1, 2], (25, 5)))
    session = simulate(sw.Variation(share=0.4, sigma_ratio=0.6), 4, detectors=detectors).session()
    sex = session.covariates["class"].where(np.arange(session.n_animals) % 3 > 0)
    session = replace(
        session, covariates=pd.DataFrame({"sex": sex}), removed=rng.random(len(sex)) < 0.3
    )
    likelihood, _ = likelihood_of(sw.Survey((session,)), {"g0": "b", "sigma": "b + h2"}, "sex")
    d = np.linalg.norm(detectors.xy[:, None] - MASK.xy, axis=2)

    def brute_force(density, g0, g0_step, sigma, sigma_step, sigma_class, mix):
        def hazard(second, caught):
            scale = np.exp(sigma + caught * sigma_step + second * sigma_class)
            return -np.log1p(-expit(g0 + caught * g0_step) * np.exp(-(d**2) / (2 * scale**2)))

        def history(i, second):
            mine, chance = session.animal == i, np.ones(len(MASK))
            for s in range(session.last_at_risk[i] + 1):
                h = session.effort[:, [s]] * hazard(second, s > session.occasion[mine].min())
                at = session.detector[mine & (session.occasion == s)]
                chance *= np.exp(-h.sum(axis=0))
                odds = np.expm1(h) if kind == "proximity" else h
                chance *= odds[at].prod(axis=0)
                if kind == "multi" and len(at):
                    chance *= np.expm1(h.sum(axis=0)) / h.sum(axis=0)
            return chance.sum()

        animals, shares = np.exp(density) * MASK.cell_area, [expit(-mix), expit(mix)]
        total = -sum(
            animals * shares[c] * -np.expm1(-session.effort.sum(axis=1) @ hazard(c, 0)).sum()
            for c in (0, 1)
        )
        for i, label in enumerate(sex):
            possible = (0, 1) if pd.isna(label) else (int(label) - 1,)
            total += np.log(animals * sum(shares[c] * history(i, c) for c in possible))
        return total

    betas = rng.normal([1.4, -1, 0, 3.3, 0, 0, 0], 0.3, (3, 7))
    assert np.ptp([likelihood(beta).value - brute_force(*beta) for beta in betas]) < 1e-8


@pytest.mark.parametrize("searched", [False, True])
def test_the_gradient_of_a_combined_model(searched):
    detectors = sw.polygons([(0, 0), (120, 0), (90, 120)], exclusive=True) if searched else GRID
    variation = sw.Variation(share=0.5, g0_ratio=2, sigma_sd=0.2, trap_response=2)
    truth = sw.Detection("HHN", lambda0=0.5, sigma=25)
    survey = sw.simulate_survey(detectors, truth, 4, density=8, variation=variation, seed=1)
    likelihood, model = likelihood_of(
        survey, {"lambda0": "b + h2", "sigma": "lognormal"}, None, "HHN"
    )
    beta = np.array([2, -0.7, 0.5, 0.4, 3.2, 0.2, 0.3])
    numeric = [
        (likelihood(beta + h).value - likelihood(beta - h).value) / 2e-5 for h in 1e-5 * np.eye(7)
    ]
    assert likelihood(beta).gradient == pytest.approx(numeric, abs=1e-5)
    assert model.names[1:] == (
        "lambda0",
        "lambda0.b",
        "lambda0.h2",
        "sigma",
        "sigma.lognormal",
        "pmix.h2",
    )


@pytest.mark.parametrize(
    ("variation", "options", "count"),
    [
        (sw.Variation(share=0.6, sigma_ratio=0.45), {"model": {"sigma": "h2"}}, 16),
        (sw.Variation(share=0.6, g0_ratio=0.08), {"model": {"g0": "h2"}, "classes": "class"}, 16),
        (sw.Variation(g0_sd=1.6), {"model": {"g0": "lognormal"}}, 16),
        (sw.Variation(trap_response=5), {"model": {"g0": "b"}}, 16),
    ],
    ids=["h2", "classes", "lognormal", "b"],
)
@pytest.mark.slow
def test_the_null_model_underestimates_and_the_matching_one_mends_it(variation, options, count):
    truth = replace(TRUTH, g0=0.08) if variation.trap_response > 1 else TRUTH
    design = sw.Design(
        GRID, 60, truth, 5, mask=sw.make_mask(GRID, 95, spacing=14), variation=variation
    )
    null, matching = (sw.replicate(design, count, seed=1, **given) for given in ({}, options))
    assert not matching.failed.any()
    before, after = (sw.summarise_replicates(table).loc["bias"] for table in (null, matching))
    assert before.value < -3 * before.mc_error
    assert abs(after.value) < min(3 * after.mc_error, abs(before.value) / 2)


def test_no_model_finds_animals_that_cannot_be_detected():
    survey = simulate(sw.Variation(share=0.5, g0_ratio=0), 80)
    assert set(survey.session().covariates["class"]) == {"1"}
    fit = sw.fit(survey, mask=MASK, model={"g0": "h2"}, warn=False)
    assert "cannot be told apart" in fit.warnings[0]
    assert sw.fit(survey, mask=MASK).estimates.ucl["D"] < 60


def test_the_lognormal_model_tends_to_the_null_one():
    survey = simulate(sw.Variation())
    null = sw.fit(survey, mask=MASK)
    likelihood, _ = likelihood_of(survey, {"g0": "lognormal", "sigma": "lognormal"})
    density, g0, sigma = null.coefficients.estimate
    gaps = [
        likelihood(np.array([density, g0, sd, sigma, sd])).value - null.log_likelihood
        for sd in (0.1, 0.01, 0)
    ]
    assert abs(gaps[0]) > 30 * abs(gaps[1]) > 1e4 * abs(gaps[2])
    fit = sw.fit(survey, mask=MASK, model={"sigma": "lognormal"})
    assert fit.estimates.lcl["sd of sigma"] == 0
    assert fit.estimates.estimate["D"] == pytest.approx(null.estimates.estimate["D"], rel=0.02)


@pytest.mark.parametrize(("name", "spread"), [("g0", 0.9), ("sigma", 0.25)])
@pytest.mark.slow
def test_a_known_spread_is_recovered(name, spread):
    survey = simulate(sw.Variation(**{f"{name}_sd": spread}), 120)
    fit = sw.fit(survey, mask=MASK, model={name: "lognormal"}, warn=False)
    estimate, se = fit.coefficients.loc[f"{name}.lognormal", ["estimate", "se"]]
    assert abs(estimate - spread) < 3 * se < spread / 2
    assert abs(fit.coefficients.estimate["g0"] - logit(0.35)) < 3 * fit.coefficients.se["g0"]
    assert fit.esa == pytest.approx(fit.buffer_plateau().esa.iloc[-1], rel=0.02)


def test_known_classes_are_named_and_not_compared_with_latent_ones():
    survey = simulate(sw.Variation(share=0.4, sigma_ratio=0.5), 40)
    known, latent = (
        sw.fit(survey, mask=MASK, model={"sigma": "h2"}, classes=c, warn=False)
        for c in ("class", None)
    )
    assert known.estimates.index.tolist() == ["D", "g0", "sigma", "sigma class 2", "pmix class 2"]
    assert known.coefficients.estimate["sigma.h2"] < 0 < latent.coefficients.estimate["sigma.h2"]
    assert (known.centres().error.mean() < latent.centres().error.mean()) and not latent.warnings[
        1:
    ]
    with pytest.raises(sw.InputError, match="likelihoods differ"):
        sw.aic_table(known, latent)
    with pytest.raises(sw.InputError, match=r"no covariate 'clas'\. Did you mean 'class'"):
        sw.fit(survey, classes="clas")


@pytest.mark.slow
def test_a_random_effect_is_integrated_well_when_animals_have_many_detections():
    """With the coarsest rule alone, this SD of 1 comes out at 0.55, with an upper limit of 0.64."""
    cameras, truth = sw.grid(6, 6, 30, "count"), sw.Detection("HHN", lambda0=0.5, sigma=25)
    survey = sw.simulate_survey(
        cameras, truth, 8, density=8, variation=sw.Variation(g0_sd=1), seed=1
    )
    mask = sw.make_mask(cameras, 100, spacing=14)
    fit = sw.fit(survey, "HHN", mask=mask, model={"lambda0": "lognormal"})

    # The same likelihood, with the random effect summed over an even grid of 241 values.
    D, lambda0, sd, sigma = fit.coefficients.estimate
    session, z = survey.session(), np.linspace(-6, 6, 241)
    weight, rate = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum(), np.exp(lambda0 + sd * z)
    d = np.linalg.norm(cameras.xy[:, None] - mask.xy, axis=2)
    log_k = -0.5 * (d / np.exp(sigma)) ** 2
    exposure, a_D = 8 * np.outer(rate, np.exp(log_k).sum(axis=0)), mask.cell_area * np.exp(D)
    expected = -a_D * (weight @ -np.expm1(-exposure)).sum()
    for i in range(session.n_animals):
        at = session.detector[session.animal == i]
        log_p = len(at) * np.log(rate)[:, None] + log_k[at].sum(axis=0) - exposure
        expected += np.log(a_D * (weight @ np.exp(log_p)).sum())
    assert fit.log_likelihood == pytest.approx(expected, abs=0.25)
    assert fit.estimates.lcl["sd of lambda0"] < 1 < fit.estimates.ucl["sd of lambda0"]
