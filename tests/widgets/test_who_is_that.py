"""The explorer in which errors of identity split and merge capture histories."""

import numpy as np
import pytest

import secr_widgets as sw
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.explorers.who_is_that import BOBCAT, ERRORS, STATIONS, TOP
from secr_widgets.widgets.explorers.who_is_that_scene import Scene


@pytest.mark.parametrize("error", ERRORS)
def test_every_control_works_at_both_ends_and_the_estimate_is_that_of_the_records(error):
    explorer = sw.explorers.WhoIsThat(error)
    right, rate = explorer.estimate[0], explorer.controls["rate"]
    rate.value = rate.max
    assert explorer.estimate[0] > 1.2 * right
    fit = sw.fit(explorer.identities.survey, buffer=2800, warn=False)
    assert explorer.estimate[0] == pytest.approx(10_000 * fit.estimates.estimate["D"], rel=0.02)
    before = explorer.identities.survey.n_animals
    explorer.controls["remedy"].value = True
    assert explorer.identities.survey.n_animals < before
    assert list(explorer._trials) == [rate.max]
    for name, control in explorer.controls.items():
        for value in (False,) if name == "remedy" else (control.min, control.max):
            control.value = value
            assert not explorer.status
    explorer._new_survey()
    assert not explorer.status and explorer._right[0] != right
    explorer.close()


def test_an_animal_is_picked_on_the_map_or_in_either_matrix_without_a_new_fit():
    explorer = sw.explorers.WhoIsThat("genotypes", rate=5)
    explorer.controls["loci"].value = 2
    identities = explorer.identities
    name, (first, *others) = next(iter(identities.merged.items()))
    explorer._map.on_gesture(Gesture(*explorer._centres[first]))
    assert explorer.picked == first
    assert others[0] in explorer._warnings.value.partition("merged with")[2]
    true, recorded = explorer._scene.heights()
    explorer._matrix.on_gesture(Gesture(3, true[others[0]]))
    assert explorer.picked == others[0]
    split, names = next(iter(identities.split.items()))
    explorer._matrix.on_gesture(Gesture(3, true[split]))
    assert f"split into {len(names)}" in explorer._warnings.value
    explorer._matrix.on_gesture(Gesture(20, recorded[name]))
    assert explorer.picked in (first, *others)
    assert explorer.identities is identities and not explorer.status
    explorer.close()


def test_a_picked_kitten_gives_way_to_its_mother_when_it_is_gone():
    explorer = sw.explorers.WhoIsThat("young", rate=50)
    kitten = explorer.identities.keep(age="young").records.true_animal.iloc[0]
    explorer._matrix.on_gesture(Gesture(3, explorer._scene.heights()[0][kitten]))
    assert explorer.picked == kitten
    explorer.controls["rate"].value = 0
    assert explorer.picked == kitten[:-1] and np.isfinite(explorer.estimate).all()
    explorer.close()


@pytest.mark.parametrize(
    ("error", "rate", "words"),
    [("unreadable", 20, "split into"), ("young", 30, "Her young"), ("genotypes", 5, "split into")],
)
def test_an_affected_animal_is_followed_until_the_user_picks_one(error, rate, words):
    explorer = sw.explorers.WhoIsThat(error)
    explorer.controls["rate"].value = rate
    assert words in explorer._warnings.value
    other = next(name for name in explorer._centres if name != explorer.picked)
    explorer._map.on_gesture(Gesture(*explorer._centres[other]))
    explorer.controls["rate"].value = explorer.controls["rate"].max
    assert explorer.picked == other
    explorer.close()


def test_a_high_estimate_is_drawn_at_its_height():
    explorer = sw.explorers.WhoIsThat("genotypes", rate=10)
    explorer.controls["loci"].value = 16
    layers = {one["name"]: one for one in explorer._chart.layers}
    assert explorer.estimate[0] > TOP
    assert layers["Estimate"]["xy"][0][1] == pytest.approx(explorer.estimate[0], rel=0.001)
    explorer.close()


def test_in_a_crowded_matrix_the_picked_rows_have_labels_that_do_not_overlap():
    survey = sw.simulate_survey(STATIONS, BOBCAT, 8, density=0.01, seed=1)
    spoiled = sw.misidentify(survey, loci=16, dropout=0.1, seed=1)
    for true, names in spoiled.split.items():
        layers = Scene(spoiled, spoiled, true).matrix_layers(8)
        labels = next(one for one in layers if one["name"] == "_Recorded row")
        assert set(labels["labels"]) == {f"#{name}" for name in names}
        heights = np.array(labels["xy"])[:, 1]
        assert (np.diff(heights) < -0.03).all() and heights.min() > 0 and heights.max() <= 1


@pytest.mark.parametrize("arguments", [{"error": "tags"}, {"rate": 101}, {"controls": ["loci"]}])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(sw.InputError):
        sw.explorers.WhoIsThat(**arguments)
