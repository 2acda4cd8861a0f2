import json
import zlib

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

import secr_widgets as sw
from secr_widgets.design.replicates import as_table
from secr_widgets.design.season import clues
from secr_widgets.design.season.island import KINDS, compact_layout
from secr_widgets.design.season.rules import BUDGET, MODELS, Season, Submission
from secr_widgets.design.season.saving import choices_of, replay
from secr_widgets.design.season.score import interval_score, method_points, points
from secr_widgets.design.season.verdict import judge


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
    report = Submission(2.3, 2.1, 2.6, {})
    assert report.error(2) == pytest.approx(0.15)
    assert [report.covers(density) for density in (2, 2.5, 3)] == [False, True, False]
    table = pd.DataFrame({"D": [1, 1.9, 2.8, 3, np.nan], "true_D": 2})
    assert report.share_further_off(table.assign(failed=table.D.isna())) == 0.75


# Recorded from release 87d5870: the island; the pilot; the truth; centres; captures; sexes.
RELEASED = {
    1: [
        (1172, 3428982750),
        (1.3, 0.23, 46),
        (1.79, 0.2, 33, 2, 1),
        (93, 3515937373),
        (111, 4189806309),
        3614071886,
    ],
    2: [
        (1316, 591669214),
        (2, 0.21, 40),
        (2.37, 0.21, 37, 1, 1),
        (97, 2520454078),
        (97, 539363353),
        620554816,
    ],
    3: [
        (1135, 1716086978),
        (2.2, 0.22, 47),
        (2.11, 0.26, 39, 1, 0.33),
        (97, 3712226904),
        (70, 282075674),
        2950564968,
    ],
    15: [
        (1347, 2529034592),
        (2.6, 0.11, 49),
        (2.34, 0.16, 47, 1, 3),
        (131, 1279303129),
        (165, 1000496937),
        3843106188,
    ],
    2026: [
        (1318, 3803989710),
        (3.1, 0.25, 46),
        (2.5, 0.2, 46, 1, 3),
        (145, 3663904264),
        (253, 3447193295),
        3851889933,
    ],
}


@pytest.mark.parametrize("seed", RELEASED)
def test_a_seed_gives_the_island_animals_and_survey_of_the_release(seed):
    def digest(values):
        return zlib.crc32(np.rint(np.asarray(values, float) * 100).astype("<i8").tobytes())

    season = Season(seed)
    season.plan(season.mask.xy[::27][:50], 6)
    session = season.run().session()
    season.commit(2, 1, 3, MODELS["Null"])
    pilot, truth, variation = season.pilot, season.truth, season.truth.variation
    ratios = variation.sigma_ratio, round(variation.trap_response, 2)
    assert RELEASED[seed] == [
        (len(season.mask), digest(season.mask.xy)),
        (pilot.density, pilot.detection.g0, pilot.detection.sigma),
        (truth.density, truth.detection.g0, truth.detection.sigma, *ratios),
        (len(truth.centres), digest(truth.centres)),
        (len(session.animal), digest([session.animal, session.occasion, session.detector])),
        digest(session.covariates["sex"] == "M"),
    ]


@pytest.mark.parametrize("seed", range(8))
def test_the_smooth_shore_holds_the_habitat_and_little_else(seed):
    season = Season(seed)
    assert shapely.contains_xy(season.land, *season.mask.xy.T).all()
    assert season.land.area / 1e4 < 1.12 * season.mask.area


def test_the_clues_agree_with_the_table_of_captures():
    survey = revealed(1).survey
    session, captures = survey.session(), survey.to_frame().sort_values("occasion")
    nights = clues.by_night(session)
    assert nights.loc["First captures"].tolist() == survey.by_occasion().new_animals.tolist()
    assert nights.loc["Recaptures"].sum() == survey.n_recaptures
    captures["move"] = np.hypot(*captures.groupby("animal")[["x", "y"]].diff().to_numpy().T)
    sex = dict(zip(session.animals, session.covariates["sex"], strict=True))
    moves = captures.groupby(captures.animal.map(sex)).move.mean()
    assert clues.by_sex(session).move.tolist() == pytest.approx(moves[["F", "M"]].tolist())


def test_the_interval_score_by_hand():
    assert interval_score(1, 4, 2) == pytest.approx(np.log(4))
    assert interval_score(1, 4, [0.5, 8]) == pytest.approx([np.log(4) + 40 * np.log(2)] * 2)
    assert points(1, 2, 1.5) - points(1, 4, 1.5) == pytest.approx(17, abs=0.5)
    assert points(1, 2, 2) - points(1, 2, 2.02) == pytest.approx(10, abs=0.5)
    assert points([0.01, 5, np.nan, 0], [100, 6, np.nan, np.inf], 2).tolist() == [0, 0, 0, 0]


def test_an_honest_interval_scores_best():
    truths = np.exp(0.16 * stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000))
    zs = np.arange(0.1, 5, 0.02)
    limits = [(np.exp(-0.16 * z), np.exp(0.16 * z)) for z in zs]
    best = zs[np.argmin([interval_score(*pair, truths).mean() for pair in limits])]
    assert best == pytest.approx(1.96, abs=0.02)
    # Stopping at 0 points forgives the worst misses a little, as docs/field-season.md says.
    earned = np.array([points(*pair, truths).mean() for pair in limits])
    assert 2 * stats.norm.cdf(zs[earned.argmax()]) - 1 == pytest.approx(0.93, abs=0.01)
    assert earned.max() - earned[np.isclose(zs, 1.96)] < 0.5


def reruns_of(truth, rse=0.15, bias=1.0, failed=0, count=40):
    """Estimates at evenly spread quantiles, and then the failures."""
    z = stats.norm.ppf((np.arange(count - failed) + 0.5) / (count - failed))
    D = np.r_[truth * bias * np.exp(rse * z), [np.nan] * failed]
    limits = {"lcl": D * np.exp(-1.96 * rse), "ucl": D * np.exp(1.96 * rse)}
    return pd.DataFrame(
        {"n": 50, "r": 60, "D": D, "se": rse * D, **limits, "true_D": truth, "failed": np.isnan(D)}
    )


def verdict_on(seed, options, low=0.75, high=1.33, **reruns):
    season = planned(seed)
    season.run()
    truth = season._truth.density
    season.report = Submission(truth * np.sqrt(low * high), truth * low, truth * high, options)
    return judge(season, reruns_of(truth, **reruns))


def grades(verdict):
    return " ".join(finding.grade for finding in verdict.findings.values())


@pytest.mark.parametrize(
    ("seed", "model", "case", "expected", "words"),
    [
        (2, "Null", {}, "Sound Sound Sound", "narrow enough"),
        (2, "Both", {}, "Sound Sound Sound", "did not need a difference in σ"),
        (1, "σ by sex", {}, "Sound Sound Sound", "suits these animals"),
        (1, "Trap response", {"bias": 0.9}, "Sound Weak Sound", "“σ by sex” suits"),
        (3, "Null", {"bias": 1.4}, "Sound Poor Sound", "leaves out a trap response"),
        (3, "Null", {"bias": 1.4, "low": 1.1, "high": 2}, "Sound Poor Poor", "as it often is"),
        (2, "Null", {"bias": 1.4}, "Sound Weak Sound", "miss too often"),
        (2, "Null", {"low": 1.02, "high": 1.8}, "Sound Sound Weak", "bad luck"),
        (2, "Null", {"low": 3, "high": 5.4}, "Sound Sound Poor", "more than luck"),
        (2, "Null", {"low": 0.99, "high": 1.01}, "Sound Sound Weak", "by luck"),
        (2, "Null", {"low": 1.1, "high": 1.2}, "Sound Sound Poor", "narrower than"),
        (2, "Null", {"low": 0.6, "high": 1.8}, "Sound Sound Weak", "but it is wide"),
        (2, "Null", {"low": 0.4, "high": 2}, "Sound Sound Poor", "too wide"),
        (2, "Null", {"rse": 0.23}, "Weak Sound Sound", "only about 50 animals"),
        (2, "Null", {"failed": 5}, "Weak Sound Sound", "5 of 40 reruns gave no fit"),
        (2, "Null", {"failed": 20}, "Poor Not judged Weak", "by luck"),
        (2, "Null", {"failed": 40}, "Poor Not judged Weak", "40 of 40 reruns gave no fit"),
    ],
)
def test_the_verdict_in_words(seed, model, case, expected, words):
    verdict = verdict_on(seed, MODELS[model], **case)
    assert grades(verdict) == expected
    assert words in repr(verdict)


def test_a_model_of_ones_own_is_judged_by_its_terms():
    assert (
        verdict_on(3, {"detectfn": "HHN", "model": {"lambda0": ["b", "T"]}}).model.grade == "Sound"
    )
    assert verdict_on(1, {"model": {"g0": "h2"}}).model.grade == "Weak"


def test_the_score_falls_for_a_miss_for_width_and_for_failures():
    def score(**case):
        return verdict_on(2, MODELS["Null"], **case).score

    assert 80 < score() < 86
    assert max(score(low=1.1, high=1.9), score(low=0.05, high=20)) < score() - 40
    whole, half = (method_points(reruns_of(2, failed=failed)) for failed in (0, 20))
    assert half == pytest.approx(whole / 2, abs=1.5)


def test_a_hopeless_plan_reported_as_anything_gets_no_praise():
    season = Season(2)
    season.plan(compact_layout(season.mask, 100, 9).xy, 3)
    assert season.is_red()
    assert not planned(2).is_red()
    season.run()
    season.commit(1, 0.01, 100, MODELS["Null"])
    assert np.isnan(judge(season, as_table([])).score)
    verdict = judge(season, as_table(season.reruns(MODELS["Null"]).rows(range(12))))
    assert 0 < verdict.failed < 12
    assert grades(verdict) == "Poor Not judged Poor"
    assert verdict.score < 15
    assert "too wide to be of any use" in verdict.interval.words
    assert "$5,190 unspent" in verdict.design.words
    assert "cover" not in repr(verdict)


def test_a_season_is_replayed_from_a_few_choices():
    season = planned(1)
    season.plan(season.detectors.xy + 1 / 3, 6)
    season.run()
    season.fit("Null")
    options = {"mask": season.mask, "detectfn": "HN", "start": season.pilot.detection}
    season.commit(2, 1, 3, options, "Because")
    saved = json.dumps(choices_of(season))
    again = replay(1, json.loads(saved))
    assert len(saved) < 2500
    assert again.survey.to_frame().equals(season.survey.to_frame())
    assert again.fits["Null"].estimates.equals(season.fits["Null"].estimates)
    assert again.report == Submission(2, 1, 3, {"detectfn": "HN"}, "Because")
    assert json.loads(saved)["report"]["dropped"] == ["start"]


@pytest.mark.parametrize("wrong", [None, 7, "x", [None], {"density": 1}, 10**400])
@pytest.mark.parametrize("key", ["traps", "occasions", "fits", "check", "report"])
def test_damaged_choices_are_refused_in_words(key, wrong):
    choices = choices_of(revealed(2)) | {key: wrong}
    if (key, wrong) == ("report", None):
        assert replay(2, choices).truth is None
    else:
        with pytest.raises(sw.InputError):
            replay(2, choices)
