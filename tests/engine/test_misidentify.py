"""Errors of identity, against their closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import secr_widgets as sw

CAT = sw.Detection(g0=0.2, sigma=700)


def small(detector="proximity"):
    return sw.simulate_survey(sw.grid(4, 4, 1000, detector=detector), CAT, 6, density=0.005, seed=1)


def crowd(animals, each):
    """So many animals, each detected on every one of `each` occasions."""
    animal, occasion = np.divmod(np.arange(animals * each), each)
    names = tuple(map(str, range(animals)))
    return sw.Survey((sw.Session("1", sw.grid(2, 2), each, names, animal, occasion, 0 * animal),))


def binomial(count, trials, p):
    return abs(count - trials * p) < 4 * np.sqrt(trials * p * (1 - p))


def histories(survey):
    rows = survey.to_frame().groupby("animal")
    return sorted(sorted(zip(one.occasion, one.detector, strict=True)) for _, one in rows)


@pytest.mark.parametrize("detector", ["proximity", "count", "multi", "single"])
def test_without_errors_only_the_names_change(detector):
    survey = small(detector)
    assert histories(sw.misidentify(survey).survey) == histories(survey)


def test_names_have_no_letter_for_the_flank_if_every_picture_shows_both():
    spoiled = sw.misidentify(crowd(20, 1), unreadable=0.5, unreadable_as="new", seed=1)
    assert spoiled.records.animal.str.isdigit().all()


def test_a_search_keeps_its_locations():
    plot = sw.polygons([[(0, 0), (100, 0), (100, 100), (0, 100)]])
    scats = sw.simulate_survey(plot, sw.Detection("HHN", lambda0=2, sigma=15), 2, density=9, seed=1)
    spoiled = sw.misidentify(scats, loci=1, seed=1).survey
    assert spoiled.n_animals < scats.n_animals
    assert sorted(spoiled.session().xy.tolist()) == sorted(scats.session().xy.tolist())


def test_an_animal_is_split_if_it_shows_each_flank_and_never_both():
    spoiled = sw.misidentify(crowd(2000, 3), one_flank=0.8, seed=1)
    assert binomial(len(spoiled.split), 2000, 0.8**3 - 2 * 0.4**3)
    assert all([name[0] for name in names] == ["L", "R"] for names in spoiled.split.values())
    left = spoiled.keep(flank=["left", "both"])
    assert not left.split and binomial(left.survey.n_detections, 6000, 0.6)


def test_an_unreadable_picture_cannot_match_the_flanks():
    spoiled = sw.misidentify(crowd(2000, 3), one_flank=0.8, unreadable=0.5, seed=1)
    assert binomial(len(spoiled.split), 2000, 0.9**3 - 2 * 0.7**3 + 0.5**3)


def test_the_three_things_that_are_done_with_unreadable_pictures():
    survey = small()
    lost, new, pooled = (
        sw.misidentify(survey, unreadable=0.3, unreadable_as=fate, seed=1)
        for fate in ("discarded", "new", "unknown")
    )
    unreadable = survey.n_detections - lost.survey.n_detections
    assert new.survey.n_animals == lost.survey.n_animals + unreadable > lost.survey.n_animals
    assert list(pooled.merged) == ["unknown"]
    for spoiled in (new, pooled):
        assert histories(spoiled.keep(readable=True).survey) == histories(lost.survey)


def test_young_share_their_mothers_history_and_one_of_her_alleles():
    spoiled = sw.misidentify(crowd(500, 2), mothers=0.3, litter=1, loci=9, alleles=26, seed=1)
    assert binomial(spoiled.survey.n_animals - 500, 500, 0.3)
    assert spoiled.keep(age="adult").survey.n_animals == 500
    family = sw.misidentify(small(), mothers=1, litter=1, loci=9, alleles=26, seed=1)
    assert histories(family.keep(age="young").survey) == histories(small())
    genes = family.records.groupby("true_animal").genotype.first().str.split()
    for name in small().session().animals:
        assert all(set(a) & set(b) for a, b in zip(genes[name], genes[name + "1"], strict=True))


@pytest.mark.parametrize(("loci", "alleles"), [(1, 2), (2, 3)])
def test_two_animals_match_with_the_probability_of_identity(loci, alleles):
    read = sw.misidentify(crowd(8000, 1), loci=loci, alleles=alleles, seed=1).records.animal
    matches = (read.to_numpy()[::2] == read.to_numpy()[1::2]).sum()
    assert binomial(matches, 4000, ((2 * alleles - 1) / alleles**3) ** loci)


@pytest.mark.parametrize("repeats", [1, 2, 3])
def test_a_heterozygote_is_misread_only_if_every_repeat_loses_the_same_allele(repeats):
    survey = crowd(3000, 1)
    true = sw.misidentify(survey, loci=4, seed=1).records.genotype
    read = sw.misidentify(survey, loci=4, dropout=0.4, repeats=repeats, seed=1).records.genotype
    assert binomial((true != read).sum(), 3000, 1 - (1 - 2 / 3 * 2 * 0.2**repeats) ** 4)


def test_more_loci_are_read_from_the_same_samples_and_dropout_can_merge():
    few, many = (sw.misidentify(small(), loci=n, dropout=0.2, seed=1).records for n in (3, 9))
    assert few.genotype.tolist() == many.genotype.str[:8].tolist()
    survey = crowd(30, 10)
    assert not sw.misidentify(survey, loci=3, alleles=9, seed=1).merged
    assert sw.misidentify(survey, loci=3, alleles=9, dropout=0.9, seed=1).merged


@settings(max_examples=25, deadline=None)
@given(
    detector=st.sampled_from(["proximity", "count", "multi"]),
    rates=st.tuples(*[st.floats(0, 1)] * 3),
    fate=st.sampled_from(["discarded", "new", "unknown"]),
    loci=st.none() | st.integers(1, 5),
    seed=st.integers(0, 99),
)
def test_every_record_is_accounted_for(detector, rates, fate, loci, seed):
    survey = small(detector)
    errors = {"loci": loci, "dropout": rates[0]} if loci else {"one_flank": rates[0]}
    errors |= {"unreadable": rates[1], "unreadable_as": fate, "mothers": rates[2], "seed": seed}
    spoiled = sw.misidentify(survey, **errors)
    rows, session = spoiled.records, spoiled.survey.session()
    assert rows.equals(sw.misidentify(survey, **errors).records)
    assert (rows.age == "adult").sum() == survey.n_detections
    assert spoiled.links.records.sum() == rows.animal.notna().sum() >= session.n_detections
    assert set(session.animals) == set(spoiled.links.animal)
    cells = [session.animal, session.occasion, session.detector * (detector != "multi")]
    assert detector == "count" or len(set(zip(*cells, strict=True))) == session.n_detections
    again = spoiled.drop_seen_once().survey
    assert again.n_animals == (np.bincount(session.animal) > 1).sum()
    assert again.n_recaptures == spoiled.survey.n_recaptures
    assert f"{session.n_animals} recorded" in repr(spoiled) and "split" in spoiled._repr_html_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sw.misidentify("survey"), "sw.Survey"),
        (lambda: sw.misidentify(small(), one_flank=20), "from 0 to 1"),
        (lambda: sw.misidentify(small(), dropout=0.1), "Give loci"),
        (lambda: sw.misidentify(small(), loci=0), "from 1 to 30"),
        (lambda: sw.misidentify(small(), loci=5, one_flank=1), "no flanks"),
        (lambda: sw.misidentify(small("single"), mothers=0.2), "single-catch"),
        (lambda: sw.misidentify(small()).keep(flank="lft"), "Did you mean 'left'"),
        (lambda: sw.misidentify(small()).keep(flank="left"), "No record"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(sw.InputError, match=message):
        call()


def test_several_sessions_and_removals_are_refused():
    one = small().session()
    with pytest.raises(sw.InputError, match="one session"):
        sw.misidentify(sw.Survey((one, replace(one, name="2"))))
    with pytest.raises(sw.InputError, match="removed"):
        sw.misidentify(sw.Survey((replace(one, removed=np.ones(one.n_animals)),)))
