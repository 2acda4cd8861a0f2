"""The numbers and directions of effect that lesson 02 claims."""

from functools import cache

import numpy as np
import pytest
from scipy.stats import rayleigh

import secr_widgets as sw

DETECTION = sw.Detection("HN", g0=0.2, sigma=150)
some_seeds = pytest.mark.parametrize("seed", range(1, 5))


@cache
def track(seed, tau=5, fidelity=1, occasions=2000):
    return sw.simulate_track(150, tau, fidelity, occasions, seed=seed)


def spread(xy):
    return xy.std(axis=0).mean()


@some_seeds
def test_a_long_track_settles_on_the_half_normal(seed):
    edges = np.arange(0, 601, 100)
    expected = np.diff(rayleigh.cdf(edges, scale=150)) / np.diff(np.pi * edges**2 / 10_000)
    observed = sw.time_by_distance(track(seed), edges)
    assert (np.diff(observed) < 0).all()
    assert observed == pytest.approx(expected, abs=0.15 * expected[0])


@some_seeds
def test_sigma_is_a_scale_and_not_a_boundary(seed):
    assert sw.time_within(track(seed), 150) == pytest.approx(0.39, abs=0.05)
    assert sw.time_within(track(seed), 370) == pytest.approx(0.95, abs=0.025)
    assert track(seed).std(axis=0) == pytest.approx([150, 150], rel=0.12)


def test_the_quoted_circles():
    assert round(rayleigh.cdf(1), 2) == 0.39
    assert round(rayleigh.ppf(0.95), 2) == 2.45
    assert round(rayleigh.ppf(0.95) ** 2) == 6
    assert round(np.pi * DETECTION.range_radius**2 / 10_000) == 42
    assert round(0.2 / DETECTION.probability(300)) == 7


def test_tau_leaves_the_range_alone_in_the_long_run():
    assert spread(track(1, tau=1)) == pytest.approx(spread(track(1, tau=10)), rel=0.1)


def test_a_slow_animal_usually_seems_to_range_less_in_a_short_watch():
    smaller = [spread(track(s, 10, 1, 20)) < spread(track(s, 1, 1, 20)) for s in range(21)]
    assert np.mean(smaller) > 0.8


def test_four_times_the_fidelity_halves_the_range_and_the_scale_of_detection():
    assert track(1, 5, 4, 20) == pytest.approx(track(1, 5, 1, 20) / 2)
    assert sw.LiveSurvey(fidelity=4).detection.sigma == pytest.approx(75)


def test_tau_does_not_affect_captures():
    slow, restless = (sw.LiveSurvey(seed=1, n_animals=50, tau=tau) for tau in (10, 1))
    slow.step(5)
    restless.step(5)
    assert np.array_equal(slow.detections, restless.detections)


def test_the_quoted_chances():
    assert DETECTION.probability([0, 150, 300]).round(3).tolist() == [0.2, 0.121, 0.027]
    overall = sw.detection_probability(sw.grid(1, 1), DETECTION, [(300, 0), (0, 0)], 10)
    assert overall.round(2).tolist() == [0.24, 0.89]


def test_a_radius_of_2_45_sigma_is_accepted():
    assert sw.check("range_hectares", lambda sigma: np.pi * (2.45 * sigma) ** 2 / 10_000)
