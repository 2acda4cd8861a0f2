from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import secr_widgets as sw
from secr_widgets.inference.optimiser import newton

TRUTH = sw.Detection("HN", g0=0.25, sigma=25)
GRID = sw.grid(7, 7, 30)


@pytest.fixture(scope="module")
def survey():
    return sw.simulate_survey(GRID, TRUTH, 5, density=10, seed=1)


@pytest.fixture(scope="module")
def fit(survey):
    return sw.fit(survey, buffer=120)


@settings(max_examples=6)
@given(seed=st.integers(0, 99), shift=st.tuples(st.floats(0, 9e5), st.floats(-9e6, 9e6)))
def test_order_and_a_utm_shift_change_nothing(survey, seed, shift):
    rng, session = np.random.default_rng(seed), survey.session()
    order, rows = rng.permutation(len(GRID)), rng.permutation(session.n_detections)
    shuffled = replace(
        session,
        detectors=replace(GRID.subset(order), xy=GRID.xy[order] + shift),
        animal=rng.permutation(session.n_animals)[session.animal[rows]],
        occasion=session.occasion[rows],
        detector=np.argsort(order)[session.detector[rows]],
    )
    for options in ({"buffer": 120}, {}):
        ours, theirs = (sw.fit(data, **options) for data in (survey, sw.Survey((shuffled,))))
        assert ours.estimates.to_numpy() == pytest.approx(theirs.estimates.to_numpy(), rel=1e-5)


@pytest.mark.parametrize("detectfn", ["HN", "EX", "HHR", "HAN", "HVP", "HCG"])
def test_it_finds_its_own_start_and_buffer(detectfn):
    extra = {"HHR": {"z": 5}, "HAN": {"w": 30}, "HVP": {"z": 1.5}, "HCG": {"z": 3}}
    intercept = {"g0" if len(detectfn) == 2 else "lambda0": 0.3}
    truth = sw.Detection(detectfn, sigma=18, **intercept, **extra.get(detectfn, {}))
    survey = sw.simulate_survey(sw.grid(8, 8, 25, "count"), truth, 6, density=15, seed=2)
    fit = sw.fit(survey, detectfn)
    assert fit.warnings == []
    for name, value in {"D": 15, **truth.parameters}.items():
        assert abs(fit.estimates.estimate[name] - value) < 3.5 * fit.estimates.se[name]


@pytest.mark.slow
def test_bias_and_coverage():
    rng, mask = np.random.default_rng(1), sw.make_mask(GRID, 110, nx=24)
    surveys = (
        sw.simulate_survey(GRID, TRUTH, 5, density=9, mask=mask, seed=rng) for _ in range(200)
    )
    d, _, low, high = np.transpose(
        [sw.fit(s, mask=mask, warn=False).estimates.loc["D"] for s in surveys]
    )
    assert abs(d.mean() - 9) < 3 * d.std() / np.sqrt(200)
    assert np.mean((low < 9) & (high > 9)) == pytest.approx(0.95, abs=3 * np.sqrt(0.0475 / 200))


@pytest.mark.parametrize(
    ("options", "words"),
    [({"buffer": 40}, "buffer of 40 m is too narrow"), ({"buffer": 150, "spacing": 40}, "coarse")],
)
def test_a_poor_mask_is_warned_of(survey, options, words):
    with pytest.warns(sw.DataWarning, match=words):
        fit = sw.fit(survey, **options)
    assert words in fit._repr_html_()


def small(*rows):
    animal, occasion, detector = np.transpose(rows)
    names = tuple(map(str, range(animal.max() + 1)))
    return sw.Survey((sw.Session("1", GRID, 3, names, animal, occasion, detector),))


def test_too_little_data():
    with pytest.raises(sw.InputError, match=r"σ.*none was detected twice"):
        sw.fit(small((0, 0, 3), (1, 0, 9)))
    with pytest.raises(sw.InputError, match="none was detected at a second detector"):
        sw.fit(small((0, 0, 3), (0, 1, 3)))
    thin = sw.fit(small((0, 0, 24), (0, 1, 25), (1, 0, 9), (2, 2, 30)), warn=False)
    assert any("Too few recaptures at new places" in warning for warning in thin.warnings)


def test_the_warning_does_not_call_recaptures_at_new_places_spatial_recaptures():
    there_and_back = small((0, 0, 24), (0, 1, 25), (0, 2, 24), (1, 0, 9), (2, 2, 30))
    assert there_and_back.n_movements == 2
    said = " ".join(sw.fit(there_and_back, warn=False).warnings)
    assert "Too few recaptures at new places: the survey has only 1 recapture of" in said
    assert "spatial recapture" not in said


def test_a_singular_fit_is_not_shown_as_a_good_one(survey):
    mask = sw.make_mask(GRID, 120).with_covariates(a=lambda x, y: x, b=lambda x, y: 2 * x)
    with pytest.warns(sw.DataWarning, match=r"singular.*'D.b' is aliased.*'D.a'"):
        failed = sw.fit(survey, mask=mask, model={"D": "a + b"})
    assert not failed.converged
    assert failed.estimates.se.isna().all()
    assert "FAILED" in repr(failed)
    with pytest.warns(sw.DataWarning, match="do not use this abundance"):
        failed.abundance()
    assert "FAILED" in failed.plot().get_title()
    with pytest.warns(sw.DataWarning, match="not ranked"):
        table = sw.aic_table({"bad": failed, "good": sw.fit(survey, mask=mask)})
    assert table.weight.fillna(-1).to_dict() == {"good": 1, "bad": -1}


def test_no_convergence_is_reported(survey, monkeypatch):
    monkeypatch.setattr(newton, "MAX_ITERATIONS", 0)
    with pytest.warns(sw.DataWarning, match="did not converge"):
        assert not sw.fit(survey, buffer=120).converged


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"detectfn": "HX"}, "detectfn must be one of"),
        ({"buffer": -5}, "buffer must be a number above 0"),
        ({"buffer": 100, "spacing": 0.01}, "over the limit"),
        ({"model": {"lambda0": "session"}}, "With HN, each key of model"),
        ({"model": {"D": "cover"}}, "no covariate 'cover'"),
        ({"model": {"D": "session"}}, "one session"),
        ({"model": {"D": "x"}, "conditional": True}, "no density to model"),
        ({"mask": sw.Mask([(9e5, 9e5)], 10)}, "same map projection"),
    ],
)
def test_bad_arguments(survey, options, message):
    with pytest.raises(sw.InputError, match=message):
        sw.fit(survey, **options)


def test_the_aic_table_ranks_and_refuses(survey, fit):
    other = sw.fit(survey, "EX", buffer=200)
    table = sw.aic_table([other, fit])
    assert table.aic.tolist() == sorted([fit.aic, other.aic])
    assert table.weight.iloc[1] / table.weight.iloc[0] == pytest.approx(
        np.exp(-abs(fit.aic - other.aic) / 2)
    )
    another = sw.simulate_survey(GRID, TRUTH, 5, density=10, seed=2)
    with pytest.raises(sw.InputError, match="different data"):
        sw.aic_table(fit, sw.fit(another))
    with pytest.raises(sw.InputError, match="likelihoods differ"):
        sw.aic_table(fit, sw.fit(survey, conditional=True))


def test_the_band_at_zero_distance_is_close_to_the_interval_of_g0(fit):
    band = fit.detection_band([0, 30])
    assert band.estimate.tolist() == pytest.approx(fit.detection.probability([0, 30]))
    assert band.iloc[0, 1:].tolist() == pytest.approx(
        fit.estimates.loc["g0"].tolist()[2:], rel=0.01
    )


def test_the_plateau_ends_at_the_estimate(fit):
    density = fit.buffer_plateau().density.dropna()
    assert density.is_monotonic_decreasing
    assert density.iloc[-1] == pytest.approx(fit.estimates.estimate["D"], rel=0.001)


def test_abundance_is_density_times_habitat(survey, fit):
    reserve = shapely.box(0, 0, 1000, 500)
    table = fit.abundance({"reserve": reserve})
    assert table.loc["reserve"].tolist() == pytest.approx([*(50 * fit.estimates.loc["D"]), 50])
    lake = shapely.box(200, 0, 400, 100)
    clipped = sw.fit(survey, mask=sw.make_mask(GRID, 120, exclude=lake))
    with pytest.warns(sw.DataWarning, match="on the mask were counted"):
        assert clipped.abundance(reserve).area_ha.item() == clipped.mask.clip(reserve).area


def test_covariates_in_any_units_and_as_text():
    mask = sw.make_mask(GRID, 120, nx=32).with_covariates(
        height=lambda x, y: 5000 + x, side=lambda x, y: np.where(x < 90, "open", "wood")
    )
    density = np.where(mask.covariate("side") == "wood", 40, 10)
    survey = sw.simulate_survey(GRID, TRUTH, 5, density=density, mask=mask, seed=1)
    fit = sw.fit(survey, mask=mask, model={"D": "side"})
    effect = fit.coefficients.loc["D.sidewood"]
    assert abs(effect.estimate - np.log(4)) < 3 * effect.se
    sloped = sw.fit(survey, mask=mask, model={"D": "height"})
    intercept, slope = sloped.coefficients.estimate[["D", "D.height"]]
    surface = sloped.density_surface().covariate("D")
    assert surface.tolist() == pytest.approx(np.exp(intercept + slope * mask.covariate("height")))
    assert sloped.abundance().estimate.item() == pytest.approx(surface.sum() * mask.cell_area)
    assert sloped.esa == pytest.approx(sw.effective_sampling_area(GRID, sloped.detection, mask, 5))


def test_sessions_with_their_own_parameters_equal_separate_fits(survey, fit):
    second = sw.simulate_survey(GRID, replace(TRUTH, sigma=18), 5, density=20, seed=2)
    both = sw.Survey((survey.session(), replace(second.session(), name="b")))
    joint = sw.fit(both, buffer=120, model=dict.fromkeys(["D", "g0", "sigma"], "session"))
    apart = sw.fit(second, buffer=120).estimates
    for ours, theirs in [
        ("D session 1", fit.estimates.loc["D"]),
        ("sigma session b", apart.loc["sigma"]),
    ]:
        assert joint.estimates.loc[ours].tolist() == pytest.approx(theirs.tolist(), rel=1e-3)


def test_posterior_centres_are_calibrated():
    live = sw.LiveSurvey(seed=1, n_animals=400)
    live.step(10)
    fit = sw.fit(live.survey, mask=live.mask, warn=False)
    centres = fit.centres()
    squared = ((centres[["x", "y"]].to_numpy() - live.centres[live.caught]) ** 2).sum(axis=1)
    assert (squared / centres.error**2).mean() == pytest.approx(1, abs=3 / np.sqrt(len(centres)))
    assert fit.centre_posterior(centres.index[0]) @ live.mask.xy[:, 0] == pytest.approx(
        centres.x.iloc[0]
    )


def test_each_plot_of_a_fit(fit):
    assert fit.plot().lines[0].get_ydata()[0] == pytest.approx(fit.estimates.estimate["g0"])
    surface = sw.plots.density_surface(fit).images[0].get_array()
    assert surface.max() == pytest.approx(fit.estimates.estimate["D"])
    assert sw.plots.buffer_plateau(fit).lines[1].get_xdata()[0] == 120
    assert len(sw.plots.activity_centres(fit, fit.survey.session().animals[:3]).texts) == 3
    assert len(fit.survey.plot().collections[0].get_segments()) == fit.survey.n_animals


def test_a_mask_that_falls_short_is_noticed_however_it_was_made(survey):
    box = sw.make_mask(GRID, 45, shape="rectangle")
    for mask in (sw.make_mask(sw.grid(3, 7, 30), 100), sw.Mask(box.xy, box.spacing)):
        assert "too narrow" in sw.fit(survey, mask=mask, warn=False).warnings[-1]
    assert sw.fit(
        survey, mask=sw.make_mask(GRID, 120, exclude=shapely.box(-200, -200, -20, 400))
    ).converged


def test_an_endless_tail_is_warned_of():
    truth = sw.Detection("HR", g0=0.3, sigma=25, z=2.2)
    survey = sw.simulate_survey(
        sw.grid(6, 6, 40, "proximity"), truth, 5, density=4, buffer=2000, seed=1
    )
    assert "so long a tail" in sw.fit(survey, "HR", buffer=600, warn=False).warnings[1]


def test_an_empty_session_cannot_have_its_own_density(survey):
    empty = sw.Session("b", GRID, 5, (), [], [], [])
    with pytest.raises(sw.InputError, match="Session 'b' has no animals"):
        sw.fit(sw.Survey((survey.session(), empty)), model={"D": "session"})


def test_only_an_edge_that_is_not_the_habitats_can_be_too_narrow(survey):
    shore = shapely.box(-30, -30, 210, 210)
    island = sw.make_mask(GRID, 120, habitat=shore).with_covariates(east=lambda x, y: x)
    assert sw.fit(survey, mask=island).warnings == []
    same_cells = sw.Mask(island.xy, island.spacing)
    lakeside = sw.make_mask(GRID, 30, exclude=shapely.box(-200, -200, -20, 400))
    for mask in (same_cells, lakeside):
        assert "too narrow" in sw.fit(survey, mask=mask, warn=False).warnings[0]
