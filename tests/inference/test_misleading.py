"""Results that could mislead say so, and advice has been tried before it is given."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sorts_of_fit import MASK, PLOT, TRUTH, cameras, fit_of, fitted, survey, with_an_empty_session

import secr_widgets as sw
from secr_widgets.engine.data.session import subset_animals
from secr_widgets.inference.results.summaries import inverse_p, summarise

GRID = sw.grid(6, 6, 40, "proximity")
OPEN = sw.make_mask(GRID, 130, spacing=14)


def said(call):
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        call()
    return [str(warning.message) for warning in raised]


def on_grid(g0=0.2, occasions=8, **options):
    return sw.simulate_survey(GRID, sw.Detection(g0=g0, sigma=28), occasions, mask=OPEN, **options)


def test_an_extreme_model_of_little_weight_is_named_with_the_average_of_the_others():
    models = {"null": {}, "b": {"g0": "b"}, "bk": {"g0": "bk"}, "h2": {"sigma": "h2"}}
    fits = sw.fit_models(on_grid(0.1, 6, density=4, seed=13), models, mask=OPEN, warn=False)
    assert sw.aic_table(fits, criterion="aicc").aicc_weight["h2"] < 0.1
    first, *repeated = said(lambda: sw.model_average(fits, criterion="aicc"))
    assert repeated == [f"For 'h2': {warning}" for warning in fits["h2"].warnings] != []
    del fits["h2"]
    sound = sw.model_average(fits, criterion="aicc").loc["D"]
    assert "'h2' has only" in first
    assert f"otherwise be {sound.estimate:.2f} per ha ({sound.lcl:.2f} to {sound.ucl:.2f})" in first


def test_masks_that_differ_are_warned_of_only_where_that_matters():
    data = survey()
    wide, wider = (sw.make_mask(data.detectors, buffer, spacing=15) for buffer in (110, 160))
    clipped = fitted(data, mask=wide.clip([(-40, -40), (200, -40), (200, 200), (-40, 200)]))
    for compare in (sw.aic_table, sw.model_average):
        for fits in ([fitted(data, mask=wide), clipped], [clipped, fitted(data, mask=wide)]):
            assert f"{clipped.mask.area:.2f} ha" in said(lambda c=compare, f=fits: c(f))[0]
    assert said(lambda: sw.aic_table(sw.fit_models(data, [{}, {"detectfn": "EX"}]))) == []
    for options, count in [({}, 0), ({"distribution": "binomial"}, 1), ({"model": {"D": "x"}}, 1)]:
        fits = [fitted(data, mask=mask, **options) for mask in (wide, wider)]
        assert len(said(lambda fits=fits: sw.aic_table(fits))) == count


def test_fits_with_other_classes_or_another_level_are_not_compared():
    fit = fit_of("known-classes")
    session = fit.survey.session()
    other = sw.Survey(
        [replace(session, covariates=session.covariates[::-1].reset_index(drop=True))]
    )
    with pytest.raises(sw.InputError, match="different data"):
        sw.aic_table(fit, fitted(other, classes="sex"))
    with pytest.raises(sw.InputError, match="different confidence levels"):
        sw.aic_table(fit, fitted(fit.survey, classes="sex", level=0.9))
    with pytest.raises(sw.InputError, match=r"level must be a number from 0\.5 to 0\.9999; got 95"):
        fitted(fit.survey, level=95)
    ninety = fit_of("traps")
    assert sw.model_average(ninety).to_numpy() == pytest.approx(ninety.estimates.to_numpy())


def test_the_density_of_the_sampled_area_is_steady_while_the_mean_follows_the_buffer():
    def around(buffer):
        mask = sw.make_mask(GRID, buffer, spacing=15)
        return mask.with_covariates(cover=lambda x, y: np.hypot(x - 100, y - 100) < 110)

    density = np.where(around(300).covariate("cover"), 20, 5)
    data = sw.simulate_survey(GRID, TRUTH, 6, density=density, mask=around(300), seed=1)
    near, far = (fitted(data, mask=around(buffer), model={"D": "cover"}) for buffer in (105, 300))
    assert near.estimates.estimate["D"] > 1.2 * far.estimates.estimate["D"]
    assert near.derived().estimate.item() == pytest.approx(far.derived().estimate.item(), rel=0.001)
    for fit in (near, far):
        assert f"whole mask ({fit.mask.area:.1f} ha)" in fit._repr_html_()
        assert f"density is {fit.derived().estimate.item():.1f} animals per ha" in repr(fit)


def test_a_conditional_fit_gives_a_session_with_no_animals_a_density_of_zero():
    fit = fitted(with_an_empty_session(), conditional=True)
    assert fit.estimates.estimate["D session none"] == 0
    assert fit.abundance(PLOT, "none", realised=True).estimate.item() == 0
    assert fit.simulate(1).session("none").n_animals == 0
    assert sw.model_average(fit).estimate["D session none"] == 0
    assert "No animal was detected in session 'none'" in fit.notes[0]


@pytest.mark.parametrize("as_mask", [False, True])
def test_a_region_far_from_the_survey_is_warned_of(as_mask):
    region = [(5e5, 0), (5.01e5, 0), (5.01e5, 900), (5e5, 900)]
    with pytest.warns(sw.DataWarning, match="holds no detector and no cell.* 500 km"):
        fit_of("null").abundance(sw.Mask(region, 100) if as_mask else region)


def test_a_very_wide_interval_is_warned_of_whatever_the_level():
    session = on_grid(density=4, seed=1).session()
    sparse, narrower = (sw.Survey([subset_animals(session, np.arange(n))]) for n in (2, 3))
    fit = fitted(narrower, mask=OPEN)
    assert 9 < fit.estimates.ucl["D"] / fit.estimates.lcl["D"] < 10
    assert "times the lower" not in "".join(fit.warnings)
    fit = fitted(sparse, mask=OPEN)
    factor = fit.estimates.ucl["D"] / fit.estimates.lcl["D"]
    assert factor > 10
    for level in (0.95, 0.5):
        assert f"is {factor:,.0f} times the lower" in "".join(
            fitted(sparse, mask=OPEN, level=level).warnings
        )


def test_formulae_have_the_columns_that_they_have_in_r():
    mask = MASK.with_covariates(wet=MASK.xy[:, 0] > 80, dry=MASK.xy[:, 0] <= 80)

    def of(formula):
        return fitted(survey(), mask=mask, model={"D": formula})

    both = of("I(wet * forest) + I(dry * forest)").coefficients.estimate
    assert of("wet:forest").coefficients.estimate.sort_values().tolist() == pytest.approx(
        both.sort_values().tolist(), abs=0.01
    )
    assert "D.wet:forest" in of("wet * forest").coefficients.index
    assert {"D.x", "D.y"} <= set(of("x + y - x + x").coefficients.index)


def test_a_model_that_is_too_large_gets_advice_that_suits_it():
    session = survey().session()
    many = sw.Survey([replace(session, name=str(at)) for at in range(201)])
    with pytest.raises(sw.InputError, match="Use the trend Session"):
        fitted(many, model={"D": "session"})
    with pytest.raises(sw.InputError, match="too many terms"):
        fitted(survey(), model={"g0": " * ".join(["trail", "elev"] * 5)})


def test_an_argument_that_a_simulation_does_not_use_is_named():
    with pytest.warns(sw.DataWarning, match="buffer had no effect, because mask"):
        survey(buffer=10)
    with pytest.warns(sw.DataWarning, match="mask had no effect, because centres"):
        sw.simulate_survey(cameras(), TRUTH, 2, centres=[(0, 0)], mask=MASK)


@pytest.mark.slow
def test_trap_happy_animals_are_told_of_b_and_of_the_density_that_it_gives():
    data = on_grid(0.06, density=12, variation=sw.Variation(trap_response=6), seed=1)
    null, happy = (fitted(data, mask=OPEN, model=model) for model in ({}, {"g0": "b"}))
    was, now = (fit.estimates.estimate["D"] for fit in (null, happy))
    goodness = null.goodness_of_fit(1)
    assert now > was
    assert any("trap-happy" in warning for warning in goodness.warnings)
    for advice in (null.closure_test(1).verdict, goodness.warnings[-1]):
        assert (
            f"by {null.aicc - happy.aicc:.1f} and changes density from {was:#.3g} to {now:#.3g}"
            in advice
        )
        assert eval(re.search(r"model=({.*?})", advice)[1]) == {"g0": "b"}


@pytest.mark.slow
def test_no_term_is_offered_as_the_remedy_for_a_night_when_nothing_worked():
    rows = on_grid(density=12, seed=1).to_frame().query("occasion != 5")
    data = sw.read_survey(rows[["animal", "occasion", "detector"]], GRID, "proximity", 8)
    first, *_, last = fitted(data, mask=OPEN).goodness_of_fit(1).warnings
    assert "Check that the usage records every occasion" in first
    assert "passes" not in last


def test_the_statistics_of_a_survey_small_enough_to_count():
    rows = np.array([[7, 0, 0], [7, 2, 0], [7, 3, 1], [9, 1, 1]])
    found = summarise([(rows, np.array([[0, 0], [30, 0]])[rows[:, 2]])], [np.ones(4)])
    assert (found.counts.tolist(), found.moves.tolist()) == ([3, 1], [0, 30])
    ranges = np.array([600, 0]) / (600 / 2 + 1)
    expected = {"animal": np.log(5 / 4), "once": 1 / 2, "distance": np.log(2), "return": 1 / 2}
    expected["range"] = np.log1p(ranges.mean()) - np.log1p(ranges).mean()
    expected["response"] = np.log((2.5 / (3 + 2)) / (2 / (1 + 2)))
    assert found.statistics == pytest.approx(expected)


@given(st.lists(st.integers(-9, 9), min_size=20, max_size=40), st.randoms())
def test_inverse_p_treats_the_real_survey_like_any_other(values, random):
    """That is what makes the overall p-value valid."""
    values, order = np.array(values, float), random.sample(range(len(values)), len(values))
    assert inverse_p(values[order]) == pytest.approx(inverse_p(values)[order])
    assert (np.diff(inverse_p(np.sort(values))) >= 0).all()
