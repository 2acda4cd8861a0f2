"""The numbers and directions of effect that lesson 00 claims."""

import numpy as np
import pytest

import secr_widgets as sw


def history(seed, n_animals, occasions=10):
    live = sw.LiveSurvey(seed=seed, n_animals=n_animals)
    live.step(occasions)
    return live.history


def test_about_half_of_ten_animals_are_detected():
    found = np.array([history(seed, 10).individuals[10] for seed in range(100)])
    assert 4 <= found.mean() <= 6
    assert np.mean((found >= 3) & (found <= 7)) > 0.75
    assert np.ptp(found) >= 5


def test_animals_among_the_detectors_are_found_and_those_in_the_corners_are_not():
    live = sw.LiveSurvey()
    assert (len(live.detectors), live.readout.true_density_km2) == (16, 2.5)
    p = sw.detection_probability(live.detectors, live.detection, live.mask, 10)
    offset = np.abs(live.mask.xy - 1000)
    assert p[offset.max(axis=1) < 450].min() > 0.9
    assert p[offset.min(axis=1) > 800].max() < 0.02


@pytest.mark.parametrize("seed", range(20))
def test_twice_the_nights_doubles_only_the_captures(seed):
    ten, twenty = history(seed, 100, 20).loc[[10, 20]].itertuples()
    assert 1.6 < twenty.captures / ten.captures < 2.4
    assert twenty.individuals / ten.individuals < 1.4
    assert twenty.individuals - ten.individuals < (twenty.captures - ten.captures) / 2


def test_a_density_in_a_one_element_array_is_right():
    assert sw.check("true_density", np.array([2.5]))
