"""The explorers that are dragged, played or piled up."""

import numpy as np
import pytest
from scipy import stats

import secr_widgets as sw
from secr_widgets.widgets.explorers.history import HITS, factors


def drag(canvas, layer, x, y, index=0):
    gesture = {"x": x, "y": y, "layer": layer, "index": index, "drag": True}
    canvas._receive(None, {"type": "gesture", "gesture": gesture}, None)


def play(explorer, canvas, label, most):
    (button,) = (w for w in explorer.children[1].children if getattr(w, "description", "") == label)
    button.click()
    for ticks in range(most):
        if not canvas.ticking:
            return ticks
        canvas._receive(None, {"type": "tick"}, None)
    raise AssertionError("It never stopped.")


def test_dragging_an_edge_or_a_curve_moves_its_slider():
    strip, curve, buffer = (
        sw.explorers.Strip(),
        sw.explorers.DetectionCurve(),
        sw.explorers.Buffer(),
    )
    drag(strip._map, "_Edge", 1450 + 203, 1000)
    drag(curve._curve, "_g0", 30, 0.613)
    drag(curve._curve, "_σ", 9999, 0)
    drag(curve._curve, "_Centre", 212, 0.4)
    drag(buffer._map, "_Buffer", 200 + 90, 200)
    assert strip.controls["width"].value == 200
    assert [control.value for control in curve.controls.values()] == [210, 1, 0.61, 400]
    assert buffer.fit.estimates.to_numpy() == pytest.approx(
        sw.fit(buffer.survey, buffer=90, warn=False).estimates.to_numpy(), rel=0.005
    )
    assert {strip.status, curve.status, buffer.status} == {""}


def test_a_near_shore_raises_density_and_a_far_one_does_not():
    shore = sw.explorers.Shore()
    open_ground = sw.fit(shore.survey).estimates.estimate["D"]
    assert shore.fit.estimates.estimate["D"] == pytest.approx(open_ground, rel=0.002)
    drag(shore._map, "_Shore", -10, 100)
    assert shore.fit.estimates.estimate["D"] > 1.03 * open_ground
    assert not shore.fit.mask.contains(np.array([(-40.0, 100)])).any()


def test_the_cells_add_up_to_the_esa():
    esa = sw.explorers.Esa(occasions=5)
    whole = sw.effective_sampling_area(esa.detectors, esa.detection, esa.mask, 5)
    drag(esa._map, "_Sweep", 1000, 0)
    assert esa.esa == pytest.approx(whole / 2)
    assert play(esa, esa._map, "Add them up", 200) == 100
    assert (esa.esa, esa.status) == (pytest.approx(whole), "")


def test_the_factors_multiply_to_the_librarys_posterior():
    history, places = sw.explorers.History(), np.array([(10.0, 20), (70, 55), (120, 90)])
    drag(history._map, "Camera", 0, 0, index=0)
    chances = []
    for x, y in places:
        drag(history._map, "_Centre", x, y)
        chances.append(history.chance)
    cameras, captures = sw.grid(3, 3, 50, "proximity"), [(1, name) for name in "158"]
    posterior = sw.centre_posterior(
        cameras, sw.Detection(g0=0.5, sigma=30), sw.Mask(places, 1), 1, captures
    )
    assert chances / np.sum(chances) == pytest.approx(posterior)


def test_slow_metropolis_steps_sample_the_posterior():
    steps = sw.explorers.Metropolis()
    assert [(steps.next_stage(), steps.stage)[1] for _ in range(4)] == [
        "compare",
        "toss",
        "move",
        "propose",
    ]
    steps.step(3000)
    cells = sw.make_mask(sw.grid(3, 3, 50), 80).xy
    weights = factors(cells, HITS).prod(axis=1)
    mean = np.average(cells, axis=0, weights=weights)
    assert np.mean(steps.draws, axis=0) == pytest.approx(mean, abs=3)
    assert np.var(steps.draws, axis=0) == pytest.approx(
        np.average((cells - mean) ** 2, axis=0, weights=weights), rel=0.25
    )


def test_a_ghost_comes_on_only_where_it_would_have_been_missed():
    padded, shares = sw.explorers.PaddedMatrix(), []
    for place in ((40, 40), (-69, -69)):
        tosses = [(drag(padded._map, "_Ghost", *place), padded.real[6])[1] for _ in range(100)]
        shares.append(np.mean(tosses))
    assert shares == pytest.approx([0, 0.6], abs=0.15)
    for _ in range(30):
        padded.next_ghost()
    assert (all(padded.real[:6]), padded.status) == (True, "")


def test_expected_pairs_are_the_mean_of_simulated_ones():
    cameras, truth = sw.grid(5, 5, 40, "proximity"), sw.Detection(g0=0.3, sigma=25)
    mask = sw.make_mask(cameras, 110, nx=30)
    survey = sw.simulate_survey(cameras, truth, 4, density=3000, mask=mask, seed=1)
    pairs = sw.capture_pairs(survey, truth, mask)
    assert pairs.observed.loc[:80].tolist() == pytest.approx(
        pairs.expected.loc[:80].tolist(), rel=0.04
    )
    counts = np.bincount(survey.session().animal)
    assert pairs.observed.sum() == (counts * (counts - 1) / 2).sum()


def test_dragging_you_shows_a_bad_guess_as_bad():
    likelihood = sw.explorers.Likelihood()
    drag(likelihood._surface_chart, "_You", 16, 0.05)
    assert (likelihood.controls["sigma"].value, likelihood.controls["g0"].value) == (16, 0.05)
    seen, expected = (layer["paths"][1][2][1] for layer in likelihood._totals.layers[:2])
    assert seen == likelihood.survey.n_movements > 5 * expected
    likelihood.optimise()
    assert likelihood._totals.layers[1]["paths"][1][2][1] == pytest.approx(seen, rel=0.2)


def test_repeats_pile_up_and_count_their_misses():
    def normal(seed):
        estimate = np.random.default_rng(seed).normal(8, 1)
        return estimate, estimate - 1, estimate + 1

    hopeless = sw.Design(sw.grid(2, 2, 500), 1, sw.Detection(g0=0.1, sigma=10), 2)
    repeats = sw.explorers.Repeats({"normal": normal, "<none>": hopeless}, {"normal": 8})
    assert play(repeats, repeats._charts["normal"], "Run", 200) == 99
    own, failed = (table for _, table in repeats.table.groupby("method", sort=False))
    held = ((own.estimate - 8).abs() <= 1).sum()
    assert held in range(*map(int, stats.binom(100, 0.683).interval(0.999)))
    assert f"{held} of 100" in repeats._summaries["normal"].value
    assert len(repeats._charts["normal"].layers[2]["paths"]) == 100 - held
    assert (failed.estimate.isna().all(), repeats.status) == (True, "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "one to three"),
        (({"a": 3},), "function"),
        (({"a": abs},), "truth for 'a'"),
        (({"a": lambda _: (1, 2)}, 1), "two limits"),
    ],
)
def test_repeats_refuses_clearly(arguments, message):
    with pytest.raises(sw.InputError, match=message):
        sw.explorers.Repeats(*arguments)


def test_repeats_can_count_missing_estimates_from_the_start():
    repeats = sw.explorers.Repeats({"a": abs, "b": abs}, 1, missing={"b": "Rejected"})
    assert "Rejected</small> <b>0<" in repeats._summaries["b"].value
    assert "Rejected" not in repeats._summaries["a"].value


def test_repeats_can_call_its_limits_a_credible_interval():
    repeats = sw.explorers.Repeats({"a": lambda seed: (1, 0.5, 2)}, 1, interval="credible")
    assert "95% credible interval" in str(repeats._charts["a"].layers)
