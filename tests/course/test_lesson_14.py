"""What the prose of lesson 14 claims, of the published hyaenas and of their stand-ins."""

import os
from functools import partial
from types import SimpleNamespace

import pandas as pd
import pytest

import secr_widgets as sw

CELLS = "first = ", "winner = ", "fits = first", "average = ", "hers = ", "trend = "


def bias(lesson, model, **truth):
    """The mean estimate over the truth, and its standard error."""
    surveys = (lesson.photograph(seed, **truth) for seed in range(50))
    ratio = pd.Series([lesson.density(survey, model)["estimate"] for survey in surveys]) / 35
    return ratio.mean(), ratio.sem()


def test_trails_matter_when_they_are_all_in_one_part(run_lesson):
    lesson = SimpleNamespace(**run_lesson("14"))
    assert lesson.in_the_west.sum() == lesson.scattered.sum()
    assert 0.8 < bias(lesson, {}, trail=lesson.in_the_west)[0] < 0.9
    for model, trail in [({"lambda0": "trail"}, lesson.in_the_west), ({}, lesson.scattered)]:
        mean, error = bias(lesson, model, trail=trail)
        assert abs(mean - 1) < 3 * error


def test_an_ignored_habit_loses_about_a_fifth(run_lesson):
    lesson = SimpleNamespace(**run_lesson("14"))
    for model, habit, ratio in [({}, 8, 0.8), ({"lambda0": "bk"}, 8, 1), ({}, 1, 1)]:
        mean, error = bias(lesson, model, habit=habit)
        assert abs(mean - ratio) < 3 * error


@pytest.mark.filterwarnings("ignore::secr_widgets.DataWarning")
@pytest.mark.parametrize("seed", ["published", 1, 2, 3, 4])
def test_the_hyaenas(run_lesson, monkeypatch, seed):
    if seed != "published":
        monkeypatch.setenv("SECR_WIDGETS_DATA", "nowhere")
        stand_in = partial(sw.datasets.load_or_simulate, seed=seed)
        monkeypatch.setattr(sw.datasets, "load_or_simulate", stand_in)
    elif not os.environ.get("SECR_WIDGETS_DATA"):
        pytest.skip("SECR_WIDGETS_DATA is not set")
    lesson = SimpleNamespace(**run_lesson("14", *CELLS))
    assert any("SIMULATED" in note for note in lesson.hyaenas.notes) == (seed != "published")
    assert len(lesson.hyaenas.detectors) == 76 and lesson.hyaenas.n_animals < 40

    old, table = lesson.ranked(lesson.first).index[0], lesson.ranked(lesson.fits)
    best = lesson.fits[table.index[0]]
    assert lesson.returns(lesson.hyaenas) > max(lesson.simulated)
    assert table.delta_aicc[old] > 20
    assert table.D[old] == pytest.approx(table.D.iloc[0], rel=0.1)
    assert best.coefficients.filter(like="bk", axis=0).lcl.item() > 0
    assert 5000 < best.detection.sigma < 7000
    assert all("SIMULATED" in warning for warning in best.warnings)
    if seed == "published":
        mixed = sw.fit(lesson.hyaenas, "HHN", mask=lesson.delta, model={"lambda0": "bk + h2"})
        assert mixed.aicc < best.aicc - 10

    assert (lesson.fewer.session().effort == lesson.hyaenas.session().effort).all()
    assert lesson.fits["constant"].aicc - lesson.hers.aicc > 150
    with pytest.raises(sw.InputError):
        sw.aic_table([lesson.fits["constant"], lesson.hers])

    y = lesson.hyaenas.detectors.xy[:, 1]
    assert y.max() - y.mean() == pytest.approx(20_000, rel=0.15)
    middle = lesson.trend.predict(north=0).loc["D"]
    assert 2 < middle.ucl / middle.lcl < 3.5
    for km in (100, -100):
        with pytest.warns(sw.DataWarning):
            far = lesson.trend.predict(north=km).loc["D"]
        assert far.ucl / far.lcl > 36
