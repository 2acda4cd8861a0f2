"""What a report needs of a fit: predictions, averages, profiles, simulations and checks."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
import shapely
from inference.test_formulae import MASK, SURVEY, fit, tangled
from model_cases import ModelCase
from model_studies import bias, rejections
from scipy.special import expit
from scipy.stats import binom

import secr_widgets as sw
from secr_widgets.inference.likelihood.total import Likelihood
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.results import closure
from secr_widgets.inference.results.fitted import fitted_model

YEARS = ModelCase("years", 0).read()


def test_predict_is_the_linear_predictor():
    found = fit({"D": "zone", "g0": "trail + height + bk"})
    beta, vector = found.coefficients.estimate, np.array([0, 0, 1, 1, 30, 1, 0])
    predicted = found.predict(trail="on", height=30, bk=True, zone="park")
    assert predicted.index.equals(found.estimates.index)
    link, se = vector @ beta, np.sqrt(vector @ found.covariance @ vector)
    limits = expit(link + np.array([0, -1.959964, 1.959964]) * se)
    assert predicted.loc["g0", ["estimate", "lcl", "ucl"]].tolist() == pytest.approx(limits)
    assert predicted.estimate["D"] == pytest.approx(np.exp(beta["D"] + beta["D.zonepark"]))
    with pytest.warns(sw.DataWarning, match="height = 900 is beyond the sampled range"):
        found.predict(height=900)
    for values, message in [
        ({"trial": "on"}, "Did you mean 'trail'"),
        ({"trail": "up"}, "'off', 'on'"),
    ]:
        with pytest.raises(sw.InputError, match=message):
            found.predict(**values)


def test_each_effect_is_drawn_with_its_band():
    found = fit({"g0": "trail + height", "sigma": "height"})
    first, curve, _ = sw.plots.effect(found).figure.axes
    assert first.lines[0].get_ydata() == pytest.approx(
        found.estimates.estimate[["g0", "g0 trail on"]].tolist()
    )
    x, y = curve.lines[0].get_xydata()[-1]
    assert y == pytest.approx(found.predict(height=x).estimate["g0"])
    assert curve.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(
        found.effect("height", "g0").ucl.max()
    )
    with pytest.raises(sw.InputError, match="choose with parameter="):
        found.effect("height")


def test_a_surface_beyond_the_sampled_range_is_warned_of():
    found = fit({"D": "elev + zone"})
    hills = MASK.with_covariates(elev=MASK.covariate("elev") + 900)
    for call in (
        lambda: found.density_surface(mask=hills),
        lambda: found.abundance(hills),
        lambda: found.predict(elev=3000),
    ):
        with pytest.warns(sw.DataWarning, match="beyond the sampled range of elev"):
            call()
    with pytest.warns(sw.DataWarning, match="sampled range of x in"):
        sw.fit(SURVEY, buffer=300, model={"D": "x"})


def test_the_average_has_the_weights_of_the_table_and_their_disagreement():
    fits = sw.fit_models(
        YEARS, {"flat": {}, "trend": {"D": "Session"}, "b": {"g0": "b"}}, mask=MASK
    )
    for criterion, column in (("aic", "weight"), ("aicc", "aicc_weight")):
        table, average = (
            sw.aic_table(fits, criterion=criterion),
            sw.model_average(fits, criterion=criterion),
        )
        support = np.exp(-table[f"delta_{criterion}"] / 2)
        assert table[column].tolist() == pytest.approx((support / support.sum()).tolist())
        mean, se = (
            table[column] @ table["D"],
            pd.Series({n: f.estimates.se["D"] for n, f in fits.items()}),
        )
        spread = np.sqrt(table[column] @ (se**2 + (table["D"] - mean) ** 2))
        assert average.loc["D"].tolist()[:2] == pytest.approx([mean, spread])
    assert (
        average.estimate["D session 2021"]
        > average.estimate["D"]
        > average.estimate["D session 2024"]
    )
    assert sw.model_average(fits["b"]).to_numpy() == pytest.approx(fits["b"].estimates.to_numpy())
    assert sw.model_average(fit({}), fit({}, detectfn="HHN")).index.tolist() == ["D"]


@pytest.mark.parametrize(
    ("first", "second", "rows"),
    [
        ({}, {"g0": "h2"}, ["D", "sigma"]),
        ({}, {"g0": "lognormal"}, ["D", "sigma"]),
        ({"g0": "T"}, {"g0": "t"}, ["D", "sigma"]),
        ({"g0": "h2"}, {"g0": "h2", "sigma": "h2"}, ["D"]),
        ({"g0": "b"}, {"g0": "b", "sigma": "b"}, ["D", "g0", "g0 after capture"]),
        ({"g0": "h2"}, {"g0": "h2", "D": "x"}, ["D", "g0", "g0 class 2", "sigma", "pmix class 2"]),
    ],
)
@pytest.mark.filterwarnings("ignore::secr_widgets.DataWarning")
def test_only_rows_that_mean_the_same_in_every_model_are_averaged(first, second, rows):
    grid, classes = sw.grid(6, 6, 30), sw.Variation(share=0.5, g0_ratio=0.2)
    truth, mask = sw.Detection(g0=0.5, sigma=25), sw.make_mask(grid, 100, spacing=15)
    survey = sw.simulate_survey(grid, truth, 10, density=10, variation=classes, seed=1)
    fits = [fit(model, survey, mask) for model in (first, second)]
    assert sw.model_average(fits).index.tolist() == rows


def test_a_bad_candidate_loses_no_other():
    with pytest.warns(sw.DataWarning, match="Model 2 cannot be fitted.*'trail'"):
        assert list(sw.fit_models(SURVEY, [None, {"g0": "trial"}], mask=MASK)) == ["HN"]
    with pytest.raises(sw.InputError, match="Model 'a' cannot be fitted"):
        sw.fit_models(SURVEY, {"a": {"g0": "trial"}}, mask=MASK)


@pytest.mark.slow
def test_an_executor_gives_the_same_fits():
    models = [{}, {"g0": "poly(height, 2)"}]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        theirs = sw.fit_models(SURVEY, models, mask=MASK, executor=pool)
    pd.testing.assert_frame_equal(
        sw.aic_table(theirs), sw.aic_table(sw.fit_models(SURVEY, models, mask=MASK))
    )


@pytest.mark.parametrize("name", ["D", "g0"])
def test_at_a_profile_limit_the_best_fit_is_worse_by_1_92(name):
    found = fit({"sigma": "trail"})
    for limit in found.profile_interval(name):
        held = fit({"sigma": "trail"}, fixed={name: limit})
        assert found.log_likelihood - held.log_likelihood == pytest.approx(1.9207, abs=0.005)


def test_profiles_of_a_slope_and_of_a_mean_density_are_near_wald():
    found = fit({"D": "elev", "g0": "height"})
    for name, table in (("D", found.estimates), ("g0.height", found.coefficients)):
        assert found.profile_interval(name) == pytest.approx(
            table.loc[name].tolist()[2:], abs=0.3 * table.se[name]
        )
    with pytest.raises(sw.InputError, match="derives D"):
        fit({}, conditional=True).profile_interval("D")


def test_the_ratio_of_two_densities():
    found = fit({"D": "session"}, YEARS)
    ratio = found.density_ratio("2024", "2021").iloc[0]
    expected = np.exp(found.coefficients.loc["D.session2024"].drop("se"))
    assert ratio.drop("se").tolist() == pytest.approx(expected.tolist())
    derived = fit({}, YEARS, conditional=True).density_ratio(2024, 2021).iloc[0]
    assert derived.tolist() == pytest.approx(ratio.tolist(), rel=0.02)
    with pytest.raises(sw.InputError, match="one density"):
        fit({}, YEARS).density_ratio("2024", "2021")


@pytest.mark.parametrize("distribution", ["poisson", "binomial"])
def test_realised_abundance_with_an_individual_covariate_has_the_variance_of_huggins(distribution):
    grid = sw.grid(6, 6, 30)
    mask = sw.make_mask(grid, 100, spacing=12)
    session = sw.simulate_survey(
        grid, sw.Detection(g0=0.3, sigma=25), 5, density=10, seed=1
    ).session()
    w = np.bincount(session.animal) + np.random.default_rng(0).normal(size=session.n_animals)
    survey = sw.Survey([replace(session, covariates=pd.DataFrame({"w": w}))])
    found = fit({"g0": "w"}, survey, mask, conditional=True, distribution=distribution)

    def p(beta):
        each = [sw.Detection(g0=g0, sigma=np.exp(beta[2])) for g0 in expit(beta[0] + beta[1] * w)]
        return (
            np.array([sw.effective_sampling_area(grid, one, mask, 5) for one in each]) / mask.area
        )

    beta = found.coefficients.estimate.to_numpy()
    g = np.array([np.sum(1 / p(beta + h) - 1 / p(beta - h)) / 2e-5 for h in 1e-5 * np.eye(3)])
    variance = np.sum((1 - p(beta)) / p(beta) ** 2) + g @ found.covariance @ g
    realised = found.abundance(realised=True).iloc[0]
    assert realised.estimate == pytest.approx(np.sum(1 / p(beta)))
    # The fit's gradient of the ESA is from before the optimiser's last small step.
    assert realised.se == pytest.approx(variance**0.5, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"conditional": True}, {"distribution": "binomial"}])
def test_realised_abundance_covers_the_number_really_there(options):
    rng, grid, plot = np.random.default_rng(1), sw.grid(6, 6, 30), shapely.box(0, -96, 96, 144)
    mask, truth, scores = sw.make_mask(grid, 96, spacing=12), sw.Detection(g0=0.2, sigma=22), []
    for _ in range(100):
        centres = sw.simulate_population(mask, 12, seed=rng)
        found = sw.fit(
            sw.simulate_survey(grid, truth, 5, centres=centres, seed=rng),
            mask=mask,
            warn=False,
            **options,
        )
        table = found.abundance({"all": mask, "plot": mask.clip(plot)}, realised=True)
        there = [len(centres), mask.clip(plot).contains(centres).sum()]
        scores.append((table.estimate - there) / table.se)
    assert np.abs(np.mean(scores, axis=0)).max() < 0.3
    assert np.std(scores, axis=0) == pytest.approx([1, 1], abs=0.21)  # 3 Monte Carlo errors


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "changes"),
    [
        (ModelCase("sites-multi", 2), {}),
        (ModelCase("times-proximity", 3), {"model": {"lambda0": "B + lure + Bk"}}),
        (ModelCase("animals", 1), {}),
        (ModelCase("animals", 2), {}),
        (ModelCase("animals", 3), {}),
        (ModelCase("trials", 0), {}),
        (ModelCase("years", 1), {}),
        (ModelCase("surface", 0), {}),
        (None, {"model": {"lambda0": "height + b"}}),
    ],
    ids=str,
)
def test_a_simulated_survey_has_the_models_own_score_of_zero(case, changes):
    """At the values that made the data, the gradient of the log-likelihood has a mean of zero."""
    survey = case.read() if case else tangled("polygonX", density=60)[1]
    options = (
        case.options
        if case
        else {"mask": sw.make_mask(survey.detectors, 90, spacing=8), "detectfn": "HHN"}
    ) | changes
    found, rng, scores = sw.fit(survey, warn=False, **options), np.random.default_rng(1), []
    for _ in range(40):
        again = found.simulate(rng)
        model = build_model(again, found.masks, fitted_model(found).model)
        back = np.linalg.inv(model.reporting_matrix())
        scores.append(
            Likelihood(model)(back @ found.coefficients.estimate.to_numpy()).gradient @ back
        )
    assert (np.abs(np.mean(scores, axis=0)) < 3.5 * np.std(scores, axis=0) / np.sqrt(40)).all()
    assert found.simulate(1).to_frame().equals(found.simulate(1).to_frame())


def test_the_check_counts_what_was_seen():
    check = fit({"g0": "lure"}).goodness_of_fit(seed=1, replicates=39)
    totals = {by: table["observed"].sum() for by, table in check.tables.items()}
    assert totals == {"animal": 49, "detector": 148, "occasion": 148, "distance": 99}
    assert (
        check.tables["occasion"]["observed"].tolist() == SURVEY.by_occasion()["detections"].tolist()
    )
    assert check.tables["detector"]["expected"].sum() == pytest.approx(148, rel=0.1)
    assert [ax.get_title()[:6] for ax in check.plot().figure.axes] == [
        "By ani",
        "By det",
        "By occ",
        "By dis",
    ]
    assert check.verdict in check._repr_html_()


@pytest.mark.slow
def test_the_check_passes_a_right_model_and_catches_heterogeneity():
    assert rejections("alike", 40, 99) <= 5 / 40  # A true 5% exceeds this once in 70.
    # The powers are those of docs/accuracy.md. Each bound fails by chance once in 100 at most.
    for population, power in {"differ": 0.97, "two ranges": 0.585, "trap-shy": 0.925}.items():
        assert rejections(population, 20, 99) >= binom.ppf(0.01, 20, power) / 20


@pytest.mark.slow
def test_the_closure_test_catches_turnover_but_not_staggered_detectors():
    assert rejections("staggered", 20, 39, closure=True) <= 3 / 20
    assert rejections("turnover", 10, 39, closure=True) > 0.5


@pytest.mark.parametrize(("period", "simulated"), [(2, 199), (20, 995), (1000, 199)])
def test_the_closure_test_simulates_more_only_if_p_is_near_the_level(
    monkeypatch, period, simulated
):
    drawn = []

    def statistics(fitted, count, rng):
        yield 0.0
        for _ in range(count):  # One survey in every `period` is more bunched than the real one.
            drawn.append(1.0 if (len(drawn) + 1) % period else -1.0)
            yield drawn[-1]

    monkeypatch.setattr(closure, "real_then_simulated", statistics)
    monkeypatch.setattr(closure, "_otis", lambda z, lengths: z)
    result = fit({}).closure_test(refine=True)
    assert len(drawn) == simulated
    assert result.p_value == pytest.approx(1 / period, abs=0.005)
    assert ("undecided" in result.verdict) == (period == 20)
    assert result.verdict.startswith("The test fails" if period == 1000 else "The test passes")


def test_the_closure_statistic_of_one_history():
    session = SURVEY.session()
    spans = (
        pd.DataFrame({"i": session.animal, "s": session.occasion})
        .drop_duplicates()
        .groupby("i")["s"]
    )
    f, draws = spans.size().to_numpy(), np.random.default_rng(1).random((20_000, 6)).argsort(axis=1)
    by_chance = [np.ptp(draws[:, :k], axis=1) for k in f]
    z = (spans.agg(np.ptp).sum() - np.mean(by_chance, axis=1).sum()) / np.sqrt(
        np.var(by_chance, axis=1).sum()
    )
    assert fit({}).closure_test(1, replicates=19).z == pytest.approx(z, abs=0.05)
    once = replace(
        session,
        occasions=1,
        occasion=0 * session.occasion,
        detectors=replace(session.detectors, detector="count"),
    )
    with pytest.raises(sw.InputError, match="three or more occasions"):
        fit({}, sw.Survey((once,))).closure_test(1)


@pytest.mark.slow
@pytest.mark.parametrize("effect", ["bk", "trail"])
def test_ignoring_an_effect_shows_its_bias_and_the_matching_model_removes_it(effect):
    (before, before_error, _), (after, after_error, _) = bias(effect, 30)
    assert abs(before) > 3 * before_error
    assert abs(after) < min(3 * after_error, abs(before) / 2)
