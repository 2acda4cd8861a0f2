"""What the prose of lesson 17 claims. The benchmark measures the same with 100 surveys."""

from types import SimpleNamespace

import numpy as np
import pytest
from benchmarks import landscape_lesson as measure

import secr_widgets as sw
from secr_widgets.widgets.explorers.terrain import ANIMAL


def agrees(values, stated):
    """Whether the mean is within three standard errors of the figure that the lesson gives."""
    return abs(values.mean() - stated) < 3 * values.sem()


def test_the_figures_that_are_quoted_for_the_explorer():
    costs = [sw.explorers.Terrain("Mountain pass", resistance=r).cost for r in (1, 2, 2.5, 3, 10)]
    assert costs[0] < costs[1] < costs[2] <= costs[3] == costs[4]
    fjord = sw.explorers.Terrain("Fjord")
    assert (fjord.distance, round(fjord.cost, -2)) == (900, 2400)
    assert ANIMAL.probability([fjord.distance, fjord.cost]).round(3).tolist() == [0.131, 0.001]


@pytest.mark.parametrize(("x", "reached"), [(2250, True), (1250, False)])
def test_the_range_includes_the_other_shore_only_near_the_end_of_the_fjord(x, reached):
    fjord = sw.explorers.Terrain("Fjord")
    fjord.move("Centre", (x, 2050))
    fjord.move("Camera", (3050, 2750))
    assert (fjord.cost < ANIMAL.range_radius) == reached


def test_the_figures_that_are_quoted_for_the_martens(run_lesson, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = SimpleNamespace(**run_lesson("17", "regions = ", "fits = {", "rivals = ", "every = "))
    full, ratios = names.full, np.exp(names.slopes)
    assert (len(names.martens.detectors), names.martens.n_animals) == (59, 64)
    assert not full.warnings
    assert ratios.estimate.round(1).tolist() == [6.5, 4.0]
    assert ((ratios.lcl < [5.0, 4.1]) & (ratios.ucl > [5.0, 4.1])).all()
    assert names.numbers["Truth"].tolist() == np.round(list(measure.TRUTH.values()), 1).tolist()
    assert (
        round(500 * np.exp(full.coefficients.estimate["D"]) * (ratios.estimate.iloc[0] - 1)) == 11
    )
    assert names.table.index[0] == "With resistance" and names.table.delta_aic.iloc[1] > 30
    assert round(names.table.loc["Straight lines", "wood / moor"], 1) == 8.9
    effects = np.exp(names.effects[["estimate", "lcl", "ucl"]])
    assert not names.cautious.warnings
    clear = effects[(effects.lcl > 1) | (effects.ucl < 1)].round(1).T.to_dict("list")
    assert clear == {"D.forest": [6.8, 3.0, 15.6], "resistance.rugged": [3.9, 2.1, 7.2]}
    script = full.report("martens.html").write_r("for_r")
    assert "userdist = least_cost" in script.read_text(encoding="utf-8")
    assert names.ratio.lcl > 1 and sw.aic_table(names.rivals).index[0] == "detection"

    x, y = names.land.xy.T
    far_shore = {
        name: fit.space_use((4350, 4650)).covariate("use")[y > 5400].sum()
        for name, fit in names.fits.items()
    }
    assert far_shore.pop("Straight lines") > 0.05 and max(far_shore.values()) < 0.001
    cells = full.connectivity().covariates.assign(**names.land.covariates)
    inside = cells[(abs(x - 5400) < 3500) & (abs(y - 5400) < 3500)]
    assert inside.potential[inside.rugged > 0.9].mean() < inside.potential.mean() / 3
    assert cells.forest[cells.weighted.idxmax()] > 0.9
    assert cells.forest[cells.rugged > 0.5].mean() < 0.2


def test_easier_movement_records_each_marten_more_often():
    land, forest = measure.LAND, measure.FOREST
    costs = sw.path_distances(measure.CAMERAS, land, 0.5 ** (forest - 0.4))
    hazard = np.exp(-0.5 * (costs / 600) ** 2).sum(axis=0)
    near = measure.CAMERAS.distance_to(land.xy) < 450
    assert hazard[near & (forest > 0.8)].mean() > 2 * hazard[near & (forest < 0.2)].mean()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "seeds", "model", "name", "true", "measured"),
    [
        ("Same time in a smaller range", 6, "Full", "resistance.rugged", 4.1, 2.4),
        ("Poor cameras on the ridge", 6, "Full", "resistance.rugged", 1, 1.28),
        ("Only a ridge", 20, "Straight lines", "D.forest", 1, 1.61),
    ],
)
def test_a_truth_that_the_model_lacks_misleads_it(truth, seeds, model, name, true, measured):
    slopes = measure.misled(truth, seeds, *measure.MODELS[model], name).estimate
    assert agrees(slopes, np.log(measured)) and not agrees(slopes, np.log(true))


@pytest.mark.slow
def test_what_is_lost_without_forest_and_without_paths():
    table = measure.omissions(14)
    full, even, shore, straight = (table.loc[name] for name in measure.MODELS)
    assert agrees(full.N, 0) and agrees(full.sigma, 0) and agrees(full["resistance.rugged"], 1.4)
    assert agrees(even.N, 0.12) and agrees(even.Wood, -0.5) and agrees(even.Moor, 1)
    assert 0.08 < even.N.std() < 0.25
    assert agrees(straight.N, -0.06) and -0.1 < (straight.N - full.N).mean() < -0.02
    assert agrees(straight.sigma, -0.11) and (straight.sigma < full.sigma).all()
    assert 0 < (shore.sigma - straight.sigma).mean() < (full.sigma - shore.sigma).mean()
    assert (straight["D.forest"] - full["D.forest"]).mean() > 0.2
    assert agrees(straight["D.forest"], np.log(7))


@pytest.mark.slow
def test_cameras_that_are_all_in_woods_inflate_the_total():
    bias = measure.cameras_in_woods(10).N
    assert agrees(bias, 0.5) and not agrees(bias, 0.12)


@pytest.mark.slow
@pytest.mark.parametrize("cause", ["detection", "movement"])
def test_detection_and_movement_pass_for_density_until_their_models_are_fitted(cause):
    table = measure.confusion(cause, 10)
    assert agrees(table["D.forest"], np.log(2.4)) and not agrees(table["D.forest"], 0)
    assert table["above 1"].mean() >= 0.3 and table.chosen.mean() >= 0.9
    assert agrees(table.N, -0.07)
