import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import secr_widgets as sw
from secr_widgets.engine.simulation.movement import at_rest, move


@pytest.mark.parametrize(
    ("sigma", "fidelity", "tau", "frames"),
    [(150, 1, 5, 15), (150, 3, 1, 60), (40, 0.2, 1, 15), (80, 0.4, 0.5, 120)],
)
def test_stationary_variance_is_sigma_squared_over_fidelity(sigma, fidelity, tau, frames):
    spread = sw.LiveSurvey(sigma_km=sigma / 1000, fidelity=fidelity).detection.sigma
    rng, centres = np.random.default_rng(1), np.zeros((10_000, 2))
    state = at_rest(centres)
    for _ in range(int(6 * tau * frames) + 100):
        state = move(state, centres, spread, tau * frames, rng)
    assert state[0].var() == pytest.approx(sigma**2 / fidelity, rel=4 * np.sqrt(2 / centres.size))


def test_a_track_has_that_variance_and_forgets_its_place_over_tau():
    track = sw.simulate_track(sigma=100, fidelity=4, tau=5, occasions=6000, seed=1)
    assert track.var() == pytest.approx(100**2 / 4, rel=0.15)
    lag = 5 * 15
    assert np.mean(track[lag:] * track[:-lag]) / track.var() == pytest.approx(np.exp(-1), abs=0.08)


@given(spread=st.floats(1, 1e5), tau_frames=st.floats(1.5, 500), seed=st.integers(0, 99))
def test_walls_hold_every_animal(spread, tau_frames, seed):
    rng = np.random.default_rng(seed)
    centres = rng.uniform(100, 300, (20, 2))
    state = at_rest(centres)
    for _ in range(30):
        state = move(state, centres, spread, tau_frames, rng, (100, 100, 300, 300))
        assert ((state[[0, 2]] >= 100) & (state[[0, 2]] <= 300)).all()


def test_a_wall_reflects_and_the_drawn_position_lags():
    centres = np.array([[2.0, 50.0]])
    state = at_rest(centres)
    state[1] = (-10, 0)
    after = move(state, centres, 0, 100, np.random.default_rng(0), (0, 0, 100, 100))
    assert after[:, 0, 0] == pytest.approx([7.2, 9.2, 2 + 0.15 * 5.2])
