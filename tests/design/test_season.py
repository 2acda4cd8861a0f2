import numpy as np
import pandas as pd
import pytest

import secr_widgets as sw
from secr_widgets.design.replicates import as_table
from secr_widgets.design.season.island import KINDS, compact_layout
from secr_widgets.design.season.rules import BUDGET, MODELS, Report, Season


def planned(seed):
    """The plan that the lesson recommends, which needs only the pilot."""
    season = Season(seed)
    season.plan(compact_layout(season.mask, 1.5 * season.pilot.detection.sigma, 50).xy, 6)
    return season


def revealed(seed):
    season = planned(seed)
    season.run()
    season.commit(2, 1, 3, MODELS["Null"])
    return season


def test_a_seed_is_one_problem_whatever_the_plan():
    first, again, other = revealed(3), revealed(3), Season(3)
    assert first.survey.session().xy.tolist() == again.survey.session().xy.tolist()
    other.plan(other.mask.xy[:3], 2)
    other.run()
    other.commit(2, 1, 3, MODELS["Null"])
    assert other.pilot == first.pilot
    assert np.array_equal(other.truth.centres, first.truth.centres)
    assert revealed(4).truth.density != first.truth.density


def test_every_island_has_a_sound_plan_within_budget():
    stories = set()
    for seed in range(40):
        season = revealed(seed)
        truth, design = season.truth, season.reruns({}).design
        stories.add(truth.story)
        assert season.cost == BUDGET
        assert season.mask.contains(truth.centres).all()
        assert season.mask.spacing < truth.detection.sigma
        assert 1 / 1.5 < season.pilot.density / truth.density < 1.5
        counts = sw.replicate(design, 10, seed=seed, method="counts")[["n", "r"]].mean()
        assert 0.1 < counts.min() ** -0.5 < 0.2, seed
    assert stories == {kind.story for kind in KINDS}


@pytest.mark.parametrize("story", sorted({kind.story for kind in KINDS}))
@pytest.mark.slow
def test_the_right_model_reaches_an_rse_near_15_to_20_percent(story):
    seeds = [seed for seed in range(40) if Season(seed)._truth.story == story][:2]
    for season in map(revealed, seeds):
        variation = season.truth.variation
        options = {"model": {"g0": "b"} if variation.trap_response != 1 else {}}
        options = MODELS["σ by sex"] if variation.sigma_ratio != 1 else options
        table = as_table(season.reruns(options).rows(range(5)))
        assert not table.failed.any()
        assert 0.125 < (table.se / table.D).median() < 0.225


def test_steps_out_of_turn_and_bad_plans_are_refused():
    season = Season(2)
    for step, message in [
        (season.run, "no traps"),
        (lambda: season.fit("Null"), "run the survey"),
        (lambda: season.commit(2, 1, 3, {}), "run the survey"),
        (season.caught, "hidden"),
        (lambda: season.reruns({}), "hidden"),
        (lambda: season.plan([(500, 500), (0, 0)], 5), "water at 0, 0"),
        (lambda: season.plan(season.mask.xy, 5), "wider spacing"),
    ]:
        with pytest.raises(sw.InputError, match=message):
            step()
    season.plan(season.mask.xy[:51], 6)
    with pytest.raises(sw.InputError, match=r"\$120 over budget"):
        season.run()
    season = revealed(2)
    for step in (season.run, lambda: season.plan([], 5), lambda: season.commit(2, 1, 3, {})):
        with pytest.raises(sw.InputError, match=r"plan is fixed|made your report"):
            step()


@pytest.mark.parametrize(
    ("numbers", "options"),
    [
        ((0, 0, 0), {}),
        ((4, 1, 3), {}),
        ((2, 2, 2), {}),
        ((2, 1, 3), {"modle": {}}),
        ((2, 1, 3), {"model": {"g0": "moon"}}),
    ],
)
def test_a_bad_report_reveals_nothing(numbers, options):
    season = planned(2)
    season.run()
    with pytest.raises(sw.InputError):
        season.commit(*numbers, options)
    assert season.truth is None


def test_the_captures_are_of_the_revealed_animals_and_hint_at_no_others():
    season = revealed(1)
    session, truth = season.survey.session(), season.truth
    assert session.animals == tuple(str(n + 1) for n in range(session.n_animals))
    assert set(session.covariates["sex"]) == {"F", "M"}
    assert season.caught().sum() == session.n_animals
    gap = season.detectors.distance_to(truth.centres)
    assert gap[season.caught()].max() < 4 * truth.variation.widest(truth.detection).sigma
    assert gap[season.caught()].mean() < gap[~season.caught()].mean() / 2


def test_a_report_is_scored():
    report = Report(2.3, 2.1, 2.6, {})
    assert report.error(2) == pytest.approx(0.15)
    assert [report.holds(density) for density in (2, 2.5, 3)] == [False, True, False]
    table = pd.DataFrame({"D": [1, 1.9, 2.8, 3, np.nan], "true_D": 2})
    assert report.luck(table.assign(failed=table.D.isna())) == 0.75
