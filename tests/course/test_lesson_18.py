"""What the prose of lesson 18 claims. `benchmarks.identity` measures it over more surveys."""

from functools import cache

import numpy as np
import pytest
from benchmarks.identity import (
    MASK,
    coverage,
    measure,
    reader_warns,
    rejected,
    spoiled,
    with_classes,
    with_wider_buffer,
)

import secr_widgets as sw

SURVEYS = 16


@cache
def table(case):
    return measure(case, SURVEYS)


def agrees(values, expected):
    """Whether the mean is within three standard errors of a figure that is rounded to 0.01."""
    return abs(values.mean() - expected) < 3 * values.sem() + 0.005


@pytest.mark.parametrize(
    ("case", "D", "g0", "sigma"),
    [
        ("Flanks never matched", 2.04, 0.51, 1),
        ("Flanks never matched; left only", 1, 0.5, 1),
        ("20% unreadable, discarded", 1, 0.8, 1),
        ("20% unreadable, kept if they match", 0.93, 1.03, 1),
        ("20% show both; R names dropped", 0.89, 0.87, 1),
        ("16 loci, 5% dropout; near matches joined", 1.01, 0.99, 1),
        ("20% unreadable, each a new animal", 1.95, 0.54, 1),
        ("20% unreadable, all `unknown`", 0.67, 0.34, 2.26),
        ("30% have two young", 1.6, 1, 1),
        ("30% have two young; adults only", 1, 1, 1),
        ("3 loci", 0.74, 0.59, 1.6),
        ("3 loci, 5% dropout", 0.98, 0.41, 1.7),
        ("8 loci, 1% dropout", 1.2, 0.85, 1),
        ("8 loci, 5% dropout", 2.18, 0.48, 1),
        ("16 loci, 5% dropout", 3.98, 0.27, 1),
        ("8 loci, 5% dropout, 3 repeats", 1, 1, 1),
        ("8 loci, 5% dropout; seen once dropped", 2 / 3, 0.97, 0.98),
        ("No errors; seen once dropped", 0.75, 1.16, 0.98),
    ],
)
def test_the_bias_of_each_error_and_remedy(case, D, g0, sigma):
    """Each survey is compared with itself without errors, which removes most of the chance."""
    for name, expected in {"D": D, "g0": g0, "sigma": sigma}.items():
        ratios = table(case)[name] / table("No errors")[name]
        assert agrees(ratios, expected), name
        assert name != "D" or expected in (1, 0.98, 1.01) or not agrees(ratios, 1)


def test_with_young_the_density_of_all_ages_is_right_but_its_coverage_is_low():
    families = measure("30% have two young", 100)
    assert agrees(families.D, 1.6)
    assert 0.7 < coverage(families, 1.6) < 0.9
    assert families.check.map(bool).mean() > 0.9


def test_which_errors_give_a_warning():
    for case in ("Flanks never matched", "20% unreadable, each a new animal", "8 loci, 5% dropout"):
        assert (table(case).check + table(case).fit).map(bool).sum() <= 1
    assert table("20% unreadable, all `unknown`").check.map(bool).all()
    added = table("3 loci").fit.sum()
    assert sum("buffer" in text for text in added) > len(added) / 2
    assert 0 < table("3 loci").fit.map(bool).sum() < SURVEYS
    assert all(reader_warns("Flanks never matched", seed) for seed in range(3))


def test_the_check_usually_misses_young_that_the_cameras_often_miss():
    assert table("30% have two young, missed half the time").check.map(bool).mean() < 0.5


def test_the_test_of_fit_often_finds_false_animals_but_not_unmatched_flanks():
    """At the measured rates, chance alone would fail either assertion about once in 100."""
    assert rejected("8 loci, 5% dropout", 10) >= 3 / 10
    assert rejected("Flanks never matched", 8) <= 2 / 8


def test_classes_raise_the_density_further_so_the_identities_are_to_be_checked_first():
    assert (with_classes(2) > 1.1).all()
    fit = sw.fit(spoiled("8 loci, 5% dropout", 0).survey, mask=MASK, warn=False)
    *findings, _ = fit.goodness_of_fit(seed=0, replicates=99).warnings
    assert "Check the identities before you try a model with classes" in " ".join(findings)


def test_a_wider_buffer_does_not_remedy_merging():
    assert (with_wider_buffer(4) < 1.01 * table("3 loci").D[:4]).all()


def test_about_a_quarter_of_the_samples_are_wrong():
    wrong = [
        spoiled("8 loci", seed).records.genotype
        != spoiled("8 loci, 5% dropout", seed).records.genotype
        for seed in range(SURVEYS)
    ]
    assert np.concatenate(wrong).mean() == pytest.approx(0.24, abs=0.035)


def test_what_the_cells_show(run_lesson):
    names = run_lesson("18", "solution", "methods = ")
    pictures = names["pictures"]
    first = pictures.records.head(6).query("animal == 'B1'")
    assert first.flank.tolist() == ["right"]
    densities = [names["density"](one).iloc[0] for one in (names["kept"], pictures)]
    assert np.round(densities).tolist() == [51, 102]
    check = pictures.survey.check()
    assert len(check.warnings) == 1 and "same detection history" in check.warnings[0]
    assert "Note: Most names are marked L or R" in repr(check)
    measured = 40 * table("8 loci, 5% dropout").D[0]
    assert names["methods"]["No remedy"](0).iloc[0] == pytest.approx(measured)


def test_the_steps_of_the_explorer_show_what_they_promise():
    explorer = sw.explorers.WhoIsThat("genotypes")
    right, everyone = explorer.estimate[0], set(explorer.identities.records.true_animal)
    explorer._set(loci=2)
    assert explorer.identities.merged and explorer.estimate[0] < 0.8 * right
    explorer._set(loci=8, rate=5)
    split = explorer.estimate[0]
    explorer._set(loci=16)
    assert explorer.estimate[0] > split > 1.8 * right
    explorer._set(repeats=3)
    assert explorer.estimate[0] == pytest.approx(right)
    for rate in (5, 0):
        explorer._set(loci=8, repeats=1, rate=rate, remedy=True)
        assert set(explorer.identities.records.true_animal) < everyone
        assert explorer.estimate[0] < 0.9 * right
    explorer.close()
