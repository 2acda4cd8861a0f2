import numpy as np
import pytest

from secr_widgets.engine.simulation.sampling import draw_detections

HAZARD = np.array([0.2, 0.9, 0.0])
EFFORT = np.array([[1, 0, 3.0], [1, 2, 0], [1, 1, 1]])
RATE = HAZARD[:, None] * EFFORT
TOTAL = RATE.sum(axis=0)


@pytest.mark.parametrize(
    ("detector", "expected"),
    [
        ("count", RATE),
        ("proximity", 1 - np.exp(-RATE)),
        ("multi", RATE / TOTAL * -np.expm1(-TOTAL)),
    ],
)
def test_mean_detections_match_the_closed_form(detector, expected):
    animals = 40_000
    hazard = np.tile(HAZARD[:, None], animals)
    _, occasion, site = draw_detections(hazard, EFFORT, detector, np.random.default_rng(1)).T
    counts = np.zeros((3, 3))
    np.add.at(counts, (site, occasion), 1)
    assert (abs(counts / animals - expected) <= 4 * np.sqrt(expected / animals)).all()


def test_a_single_catch_trap_goes_to_the_first_comer():
    occasions = 20_000
    rng = np.random.default_rng(1)
    animal, occasion, _ = draw_detections(
        np.array([[1, 3.0]]), np.ones((1, occasions)), "single", rng
    ).T
    assert len(set(occasion)) == len(occasion)
    assert len(occasion) / occasions == pytest.approx(1 - np.exp(-4), abs=0.004)
    assert animal.mean() == pytest.approx(0.75, abs=0.013)
