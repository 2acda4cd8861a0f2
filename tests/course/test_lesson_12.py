"""The claims of lesson 12. Those about every island are in tests/design/test_season.py."""

import numpy as np
import pytest

import secr_widgets as sw
from secr_widgets.course.exercises import all_exercises
from secr_widgets.design.season.island import compact_layout
from secr_widgets.design.season.rules import BUDGET, MODELS, Season


def rse(spacing, sigma):
    return sw.Design(sw.grid(7, 7, spacing), 2, sw.Detection(g0=0.2, sigma=sigma), 6).rse


def test_the_worked_answers():
    solve = {name: exercise.solution for name, exercise in all_exercises().items()}
    assert round(solve["averaged_density"](np.array([300, 302]), np.array([2, 3])), 2) == 2.27


@pytest.mark.parametrize("K", [2, 6, 14])
def test_the_prices_are_the_widgets(K):
    season, traps = Season(1), 6000 // (50 + 10 * (K + 1))
    season.plan(season.mask.xy[:traps], K)
    assert season.cost <= BUDGET
    season.plan(season.mask.xy[: traps + 1], K)
    assert season.cost > BUDGET


def test_a_small_sigma_is_the_worse_surprise_and_closer_traps_insure_against_it():
    best = min(range(30, 131, 10), key=lambda spacing: rse(spacing, 40))
    assert 1.7 < rse(best, 27) / rse(best, 40) < 2
    assert rse(best, 53) <= rse(best, 40)
    assert best > 60
    assert 0 < rse(60, 40) - rse(best, 40) < rse(best, 27) - rse(60, 27)


def test_the_null_model_wins_only_on_unequal_terms():
    animals, sexes = sw.Detection(g0=0.2, sigma=40), sw.Variation(share=0.5, sigma_ratio=0.6)
    survey = sw.simulate_survey(sw.grid(7, 7, 60), animals, 6, density=2, variation=sexes, seed=1)
    null, fair = (sw.fit(survey, buffer=160, classes=column) for column in (None, "class"))
    by_sex = sw.fit(survey, buffer=160, model={"sigma": "h2"}, classes="class")
    assert null.aic + 20 < by_sex.aic < fair.aic - 10
    with pytest.raises(sw.InputError, match="same options"):
        sw.aic_table(null, by_sex)


def test_the_extra_model_can_be_ranked_with_those_of_the_menu():
    season = sw.FieldSeason(seed=1)
    season.place(compact_layout(season.mask, 60, 50), 6)
    season.run()
    extra, *menu = (
        sw.fit(season.survey, mask=season.mask, warn=False, **options)
        for options in ({"model": {"g0": "h2"}, "classes": "sex"}, *MODELS.values())
    )
    assert {"g0": "h2"} not in [options["model"] for options in MODELS.values()]
    assert sw.aic_table(extra, *menu).aic.notna().all()
    season.close()


@pytest.fixture(scope="module")
def runs():
    animals = sw.Detection(g0=0.2, sigma=40)
    designs = [sw.Design(sw.grid(side, side, 65), 2, animals, 6) for side in (7, 4)]
    return [sw.replicate(design, 120, seed=i).dropna() for i, design in enumerate(designs)]


def test_the_poorer_survey_is_closer_one_time_in_three_or_four(runs):
    assert [(run.se / run.D).median() for run in runs] == pytest.approx([0.15, 0.3], rel=0.15)
    large, small = (np.abs(run.D.to_numpy() - 2) for run in runs)
    assert 0.22 < np.mean(small[:, None] < large) < 0.38


def test_one_estimate_in_three_is_out_by_more_than_the_rse(runs):
    run = runs[0]
    assert np.mean(np.abs(run.D / 2 - 1) > (run.se / run.D).mean()) == pytest.approx(1 / 3, abs=0.1)
