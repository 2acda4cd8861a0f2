"""The numbers and directions of effect that lesson 01 claims."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import brentq

import secr_widgets as sw

SEEDS = range(21)  # Every position of the Seed slider.
TRUTH = 0.5  # animals per hectare
every_seed = pytest.mark.parametrize("seed", SEEDS)


@cache
def surveyed(seed, sigma=150, occasions=10):
    live = sw.LiveSurvey(seed=seed, n_animals=200, sigma_km=sigma / 1000)
    live.step(occasions)
    return live


@every_seed
def test_the_grid_alone_gives_about_twice_the_truth(seed):
    assert 1.5 < sw.strip_density(surveyed(seed).survey, 0) / TRUTH < 2.75


@every_seed
def test_around_half_of_those_caught_live_outside_and_few_inside_are_missed(seed):
    live = surveyed(seed)
    inside = np.abs(live.centres - 1000).max(axis=1) <= 450
    caught = np.isin(np.arange(200), live.detections[:, 0])
    assert 1 / 3 < np.mean(~inside[caught]) < 0.75
    assert np.mean(caught[inside]) > 0.8
    reach = np.abs(live.centres - 1000).max(axis=1)
    assert reach[caught].max() > reach[~caught].min()


def test_the_quoted_areas():
    areas = [sw.strip_area(surveyed(1).detectors, w) / 100 for w in (0, 200, 500)]
    assert areas == pytest.approx([0.81, 1.66, 3.40], abs=0.005)
    assert round(areas[2] / areas[0]) == 4


@every_seed
def test_the_right_width_depends_on_the_species_and_the_survey(seed):
    w = brentq(lambda w: sw.strip_density(surveyed(seed).survey, w) - TRUTH, 0, 500)
    assert sw.strip_density(surveyed(seed, sigma=250).survey, w) > 1.1 * TRUTH
    assert sw.strip_density(surveyed(seed, occasions=30).survey, w) > TRUTH
    assert sw.strip_density(surveyed(seed, occasions=2).survey, w) < TRUTH


def test_the_mmdm_grows_with_the_survey():
    short, long = (
        np.mean([sw.mmdm(surveyed(seed, occasions=k).survey) for seed in SEEDS]) for k in (10, 30)
    )
    assert long > 1.1 * short


def test_half_the_mmdm_is_a_third_too_high_and_the_whole_a_tenth_too_low():
    surveys = [surveyed(seed).survey for seed in range(100)]
    half, whole = (
        np.mean([sw.strip_density(each, share * sw.mmdm(each)) for each in surveys]) / TRUTH
        for share in (0.5, 1)
    )
    assert (half, whole) == pytest.approx((4 / 3, 0.9), abs=0.05)


def test_an_old_copy_accepts_the_area_rounded_as_its_prompt_quotes_it():
    assert sw.check("strip_area", lambda side, w: round(side**2 + 4 * side * w + np.pi * w**2, 2))
