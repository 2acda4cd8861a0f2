"""Least-cost distances, against closed forms and a graph that is built step by step."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import floyd_warshall

import secr_widgets as sw
from secr_widgets.engine.detection.paths import Paths

SQUARE = np.array(list(product(range(7), repeat=2)), float)


def holey(seed):
    rng = np.random.default_rng(seed)
    mask = sw.Mask(10 * SQUARE[rng.random(len(SQUARE)) < 0.8] + (500_000, 7_000_000), 10)
    return mask, rng.lognormal(0, 0.7, len(mask))


def step_by_step(mask, resistance):
    cells = {tuple(np.rint(xy / 10)): at for at, xy in enumerate(mask.xy)}
    graph = np.zeros((len(mask),) * 2)
    for (a, i), (b, j) in product(cells.items(), repeat=2):
        step = np.subtract(b, a)
        if step @ step in (1, 2, 5):
            # The cells that the step touches, found by walking a little to each side of it.
            beside = np.array([-step[1], step[0]]) * 0.01
            points = (a + t * step + s * beside for t in np.linspace(0, 1, 41) for s in (-1, 1))
            if all(tuple(np.rint(point)) in cells for point in points):
                graph[i, j] = 10 * np.hypot(*step) * (resistance[i] + resistance[j]) / 2
    return floyd_warshall(graph)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_from_the_centres_of_cells_costs_follow_the_rule(seed):
    mask, resistance = holey(seed)
    expected = step_by_step(mask, resistance)
    assert sw.path_distances(mask.xy, mask, resistance) == pytest.approx(expected, abs=1e-6)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(0, 60), st.floats(0, 60))
def test_on_open_ground_a_path_is_at_most_three_percent_longer_than_a_straight_line(x, y):
    mask = sw.Mask(10 * SQUARE, 10)
    straight, (path,) = np.hypot(*(mask.xy - (x, y)).T), sw.path_distances([(x, y)], mask)
    assert (path >= straight - 1e-6).all()
    assert (path <= 1.03 * straight + 1e-6).all()


def test_no_cost_jumps_as_a_detector_moves_across_cells():
    mask = sw.Mask(10 * SQUARE, 10)
    resistance = np.random.default_rng(1).lognormal(0, 0.5, len(mask))

    def largest_change(points):
        track = np.linspace((12, 20), (47, 41), points)
        return np.abs(np.diff(sw.path_distances(track, mask, resistance), axis=0)).max()

    assert largest_change(3000) < largest_change(300) / 5


def test_a_detector_does_not_link_cells_that_touch_only_at_a_corner():
    mask = sw.Mask([(0, 0), (10, 10)], 10)
    assert sw.path_distances([(4, 4)], mask)[0].tolist() == pytest.approx([32**0.5, np.inf])


def test_the_slopes_are_the_derivatives_of_the_log_costs():
    mask, resistance = holey(3)
    covariates = np.random.default_rng(1).normal(size=(len(mask), 2))
    paths = Paths(mask, mask.xy[[0, 20]] + (3, -2), "AB")
    cost, slopes = paths.costs_and_slopes(resistance, covariates)
    reached = np.isfinite(cost)
    assert (paths.reached() == reached).all()
    for column, slope in zip(covariates.T, slopes, strict=True):
        near = paths.costs(resistance * np.exp(1e-7 * column))[reached]
        assert slope[reached] == pytest.approx(np.log(near / cost[reached]) / 1e-7, abs=1e-5)


@pytest.mark.parametrize(
    ("origin", "resistance", "message"),
    [
        ((200, 0), None, r"point '\(200, 0\)' is off the mask"),
        ((0, 0), 0, "above 0, but in 49 cells it is not"),
        ((0, 0), [1, 2], "one for each of the 49"),
        ((0, 0), "slope", "no covariate 'slope'"),
    ],
)
def test_bad_input_is_explained(origin, resistance, message):
    with pytest.raises(sw.InputError, match=message):
        sw.path_distances([origin], sw.Mask(10 * SQUARE, 10), resistance)


def test_cells_that_are_not_on_a_grid_are_refused():
    with pytest.raises(sw.InputError, match="square grid"):
        sw.path_distances([(0, 0)], sw.Mask([(0, 0), (10, 0), (15, 9)], 10))
