"""The integrals along edges, against brute force over areas and lines."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

import secr_widgets as sw

FUNCTIONS = [
    sw.Detection(name, lambda0=1, sigma=20, **extra)
    for name, extra in [
        ("HHN", {}),
        ("HEX", {}),
        ("HHR", {"z": 3.5}),
        ("HAN", {"w": 45}),
        ("HVP", {"z": 0.8}),
        ("HVP", {"z": 4}),
        ("HCG", {"z": 2.5}),
    ]
]
each_function = pytest.mark.parametrize("detection", FUNCTIONS, ids=lambda d: d.detectfn)


def star(rng):
    """A concave outline with a hole, clockwise or not."""
    angle = (np.arange(9) + rng.uniform(0, 0.8, 9)) * 2 * np.pi / 9
    ring = np.column_stack([np.cos(angle), np.sin(angle)]) * rng.uniform(40, 130, (9, 1))
    return shapely.Polygon(ring[:: rng.choice([1, -1])], [0.25 * ring[::2]])


def total(detection, weight):
    pieces = [(0, 200), (200, np.inf)]
    return sum(integrate.quad(lambda r: weight(r) * detection.hazard(r), *p)[0] for p in pieces)


def over_area(polygon, detection, centre):
    """The polygon cut into triangles, with a fine product rule on each."""
    nodes, weights = np.polynomial.legendre.leggauss(150)
    u, v = np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2)
    result = 0
    for triangle in shapely.constrained_delaunay_triangles(polygon).geoms:
        a, b, c = shapely.get_coordinates(triangle)[:3] - centre
        d = np.linalg.norm(a + u[..., None] * (b - a + v[..., None] * (c - b)), axis=2)
        result += triangle.area / 2 * (np.outer(weights, weights) * u * detection.hazard(d)).sum()
    return result / total(detection, lambda r: 2 * np.pi * r)


@each_function
@settings(max_examples=3)
@given(seed=st.integers(0, 999))
def test_polygons(detection, seed):
    rng = np.random.default_rng(seed)
    polygon = star(rng)
    corners = shapely.get_coordinates(polygon)
    centres = [(0, 0), corners[0], corners[:2].mean(axis=0), *rng.uniform(-160, 160, (2, 2))]
    expected = [over_area(polygon, detection, centre) for centre in centres]
    assert sw.expected_cues(sw.polygons(polygon), detection, centres)[0] == pytest.approx(
        expected, abs=1e-5
    )


@each_function
@settings(max_examples=3)
@given(seed=st.integers(0, 999))
def test_transects(detection, seed):
    rng = np.random.default_rng(seed)
    line = shapely.LineString(rng.uniform(-200, 200, (4, 2)))
    xy = shapely.get_coordinates(
        line.interpolate((np.arange(40_000) + 0.5) / 40_000, normalized=True)
    )
    centres = [line.coords[1], xy[5000], *rng.uniform(-160, 160, (3, 2))]
    along = [detection.hazard(np.hypot(*(xy - c).T)).mean() * line.length for c in centres]
    expected = np.divide(along, total(detection, lambda r: 2))
    assert sw.expected_cues(sw.transects(line), detection, centres)[0] == pytest.approx(
        expected, abs=3e-5
    )


@each_function
@pytest.mark.parametrize("build", [sw.polygons, sw.transects])
@pytest.mark.slow
def test_simulated_cues_match_the_integrals(detection, build):
    outlines = [[(0, 0), (60, 0), (20, 20), (0, 70)], [(70, 0), (130, 0), (100, 80)]]
    detectors, animals = build(outlines, usage=[[1, 0], [0.5, 2]]), 20_000
    centres = np.tile((55, 25), (animals, 1))
    session = sw.simulate_survey(detectors, detection, 2, centres=centres, seed=1).session()
    counts = np.zeros((2, 2))
    np.add.at(counts, (session.detector, session.occasion), 1)
    expected = animals * detectors.usage * sw.expected_cues(detectors, detection, centres[0])
    assert (abs(counts - expected) <= 4 * np.sqrt(expected)).all()
    assert detectors.distance_to(session.xy).max() < 1e-9


SQUARE = [(0, 0), (9, 0), (9, 9), (0, 9)]


@pytest.mark.parametrize(
    ("outlines", "message"),
    [
        ([SQUARE, [(20, 0), (29, 9), (29, 0), (20, 9)]], "Polygon 'b' is not a valid"),
        ([SQUARE, np.add(SQUARE, 5)], "Polygons 'a' and 'b' overlap"),
        ([SQUARE, [(20, 0), (30, 0)]], "Polygon 'b' needs at least three"),
    ],
)
def test_bad_polygons_are_named(outlines, message):
    with pytest.raises(sw.InputError, match=message):
        sw.polygons(outlines, ids=("a", "b"))


def test_polygons_may_touch_or_overlap_on_different_occasions():
    assert len(sw.polygons([SQUARE, np.add(SQUARE, (9, 0))])) == 2
    assert len(sw.polygons([SQUARE, np.add(SQUARE, 5)], usage=np.eye(2))) == 2


def test_functions_that_cannot_describe_cues():
    with pytest.raises(sw.InputError, match=r"needs a hazard function.*Use HHN"):
        sw.expected_cues(sw.polygons(SQUARE), sw.Detection(g0=0.1, sigma=9), (0, 0))
    with pytest.raises(sw.InputError, match="z above 2"):
        sw.expected_cues(sw.polygons(SQUARE), sw.Detection("HHR", lambda0=1, sigma=9, z=2), (0, 0))
