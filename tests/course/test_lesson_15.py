"""What the prose of lesson 15 claims, from the lesson's own code."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import secr_widgets as sw


@pytest.fixture
def lesson(run_lesson):
    return SimpleNamespace(**run_lesson("15"))


def ratios(fits):
    return pd.Series([fit.estimates.estimate["D"] for fit in fits]) / 0.05


def test_shy_quolls_bias_density_and_pass_the_check(lesson):
    fits = [lesson.shy_quolls(seed) for seed in range(30)]
    passed = [fit for seed, fit in enumerate(fits) if lesson.if_it_passes(fit, seed) is fit]
    assert len(passed) > 0.8 * len(fits)
    for some in (ratios(fits), ratios(passed)):
        assert abs(some.mean() - 0.75) < 3 * some.sem() < 0.1
    assert 24 < np.mean([fit.survey.n_animals for fit in fits]) < 60
    assert 1.5 < np.mean([fit.survey.n_detections / fit.survey.n_animals for fit in fits]) < 2.5


@pytest.mark.parametrize("seed", range(1, 5))
def test_a_washed_out_check_fails_by_occasion_alone(lesson, seed):
    rows = lesson.hairs(0.1, seed)
    check = lesson.fitted(rows[rows["occasion"] != 5]).goodness_of_fit(seed)
    assert check.p_value < 0.05
    assert min(check.p_values, key=check.p_values.get) == "occasion"


def test_turnover_inflates_density_and_is_usually_noticed(lesson):
    fits = [lesson.turnover(seed) for seed in range(40)]
    closed = ratios(lesson.fitted(lesson.hairs(0.05, seed)) for seed in range(40))
    assert abs(ratios(fits).mean() - 1.4) < 3 * ratios(fits).sem() < 0.15
    assert abs(closed.mean() - 1) < 3 * closed.sem()
    assert np.median([fit.closure_test(1, replicates=99).p_value for fit in fits[:9]]) < 0.05


def test_the_ratio_shows_a_halving_more_often_than_the_overlap_rule(lesson):
    found = []
    for seed in range(150):
        survey = lesson.before_and_after(seed)
        fit = sw.fit(survey, "HHN", mask=lesson.mask, model={"D": "session"}, warn=False)
        ratio, table = fit.density_ratio("after", "before").iloc[0], fit.estimates
        apart = table.ucl["D session after"] < table.lcl["D session before"]
        found.append([ratio.ucl < 1, apart, ratio.lcl < 0.5 < ratio.ucl])
    by_ratio, by_overlap, coverage = np.mean(found, axis=0)
    assert by_ratio > 0.9
    assert round(1 - by_overlap, 1) == 0.2
    assert coverage > 0.9


@pytest.mark.parametrize("seed", range(1, 5))
def test_only_realised_n_becomes_certain(run_lesson, seed):
    lesson = SimpleNamespace(**run_lesson("15", "census = "))
    homes = sw.simulate_population(lesson.inside, 0.05, seed=seed)
    census = sw.simulate_survey(lesson.grid, lesson.quoll, 60, centres=homes, seed=seed)
    fit = sw.fit(census, "HHN", mask=lesson.inside)
    expected, realised = (fit.abundance(realised=r).iloc[0] for r in (False, True))
    assert realised.estimate == pytest.approx(len(homes), abs=1)
    assert realised.ucl - realised.lcl < 3 < 20 < expected.ucl - expected.lcl

    big = sw.fit(lesson.before_and_after(seed), "HHN", mask=lesson.mask, model={"D": "session"})
    expected, realised = (big.abundance(None, "before", realised=r).iloc[0] for r in (False, True))
    assert big.survey.session("before").n_animals < expected.estimate / 2
    assert 0.85 < realised.se / expected.se < 1


def test_each_run_writes_a_new_report(run_lesson):
    for _ in range(2):
        report = run_lesson("15", "goodness = ", "closure = ", "report = ")["report"]
    assert len(list(Path().glob("quolls-*.html"))) == 2
    assert list(report.estimates.index[:3]) == ["D", "D session before", "D session after"]
    assert report.warnings == ()
