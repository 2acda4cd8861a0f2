import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import secr_widgets as sw
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.explorers.terrain import BRUSHES, PRESETS

ACROSS = [(0, 2500), (5000, 2500)]


@pytest.fixture
def explorer():
    made = sw.explorers.Terrain()
    yield made
    assert not made.status
    made.close()


def layer(explorer, name):
    return next(each for each in explorer._map.layers if each["name"] == name)


def test_open_ground_gives_the_straight_line_and_nearly_the_circle(explorer):
    assert explorer.cost == pytest.approx(explorer.distance) == 900
    circle = np.pi * sw.Detection(g0=0.3, sigma=700).range_radius ** 2 / 10_000
    assert circle / 1.028**2 < explorer.range_area <= circle


def test_a_ridge_adds_to_the_cost_until_it_is_erased(explorer):
    explorer.paint("Ridge", ACROSS)  # It covers four rows of cells.
    for resistance in (1, 1.5, 2.5, 10):
        explorer.controls["resistance"].value = resistance
        straight = 500 + 400 * resistance
        # A knight's move at each edge costs its length times the mean of its two ends.
        slanting = 400 + 100 * resistance + 100 * np.sqrt(5) * (1 + resistance)
        assert explorer.cost == pytest.approx(min(straight, slanting))
    explorer.paint("Eraser", ACROSS)
    assert explorer.cost == pytest.approx(900)


def test_the_path_that_is_drawn_has_the_cost_that_is_shown():
    explorer = sw.explorers.Terrain("Fjord")
    (path,) = np.array(layer(explorer, "Least-cost path")["paths"])
    assert path[[0, -1]].tolist() == [[2250, 2050], [2250, 2950]]
    assert np.hypot(*np.diff(path, axis=0).T).sum() == pytest.approx(explorer.cost)
    assert f"{explorer.cost:,.0f}" in explorer._facts.value


def test_a_stroke_is_joined_up_but_two_strokes_are_not(explorer):
    explorer.controls["brush"].value = "Water"
    for x in (0, 5000):
        explorer._map.on_gesture(Gesture(x, 2500, "Brush", 0))
    assert explorer.cost == pytest.approx(900)
    explorer._map.on_gesture(Gesture(0, 2500, "Brush", 0, drag=True))
    assert explorer.cost == np.inf and "no path" in explorer._facts.value
    assert [each["name"] for each in explorer._curve.layers] == ["_g(d)", "_Straight"]


def test_a_marker_that_is_dragged_into_water_stops_at_its_own_shore():
    explorer = sw.explorers.Terrain("Fjord")
    for y, stop in [(2700, 2150), (3300, 3350)]:
        explorer._map.on_gesture(Gesture(2250, y + 1, "_Centre", 0, drag=True))
        assert layer(explorer, "_Centre")["xy"] == [[2250, stop]]


def test_an_empty_stroke_paints_nothing(explorer):
    explorer.paint("Water", np.empty((0, 2)))
    assert not layer(explorer, "Water")["paths"]


def test_the_markers_stay_on_land(explorer):
    explorer.paint("Water", [(x, y) for y in range(0, 5100, 100) for x in (-100, 5100)])
    assert (explorer.cost, explorer.range_area) == (np.inf, 1)
    assert "Water surrounds the centre" in explorer._facts.value
    explorer._map.on_gesture(Gesture(2300, 9000, "_Centre", 0, drag=True))
    assert layer(explorer, "_Centre")["xy"] == [[2250, 2950]] and explorer.distance == 0


@settings(max_examples=15, deadline=None)
@given(
    st.sampled_from(list(PRESETS)),
    st.sampled_from(BRUSHES),
    st.lists(st.tuples(*2 * [st.floats(-500, 5500)]), min_size=1, max_size=3),
)
def test_obstacles_never_lower_the_cost_and_the_eraser_never_raises_it(preset, brush, stroke):
    explorer = sw.explorers.Terrain(preset)
    before = explorer.cost
    explorer.paint(brush, stroke)
    assert explorer.cost >= explorer.distance - 1e-6
    if brush == "Eraser":
        assert explorer.cost <= before + 1e-6
    elif (preset, brush) != ("Fjord", "Ridge"):  # A ridge that is painted on water is a bridge.
        assert explorer.cost >= before - 1e-6
    explorer.close()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda _: sw.explorers.Terrain("Lake"), "preset"),
        (lambda _: sw.explorers.Terrain(resistance=0), "resistance"),
        (lambda made: made.paint("Lava", ACROSS), "brush"),
        (lambda made: made.paint("Water", [(0, np.nan)]), "stroke"),
        (lambda made: made.move("Tent", (0, 0)), "marker"),
    ],
)
def test_bad_input_is_named(explorer, call, words):
    with pytest.raises(sw.InputError, match=words):
        call(explorer)
