"""Movement round an activity centre: an Ornstein-Uhlenbeck process in velocity."""

from __future__ import annotations

import numpy as np

from secr_widgets.engine.common.arrays import Bounds, FloatArray, Seed
from secr_widgets.engine.common.validation import generator, integer, number, positive

DRAG = 0.08
"""The share of its velocity that an animal loses each frame."""
SMOOTHING = 0.15
"""The share of the gap to its true position that a drawn animal closes each frame."""
MIN_TAU = 0.1


def at_rest(centres: FloatArray) -> FloatArray:
    """The state of animals standing at their centres.

    A state is (3, animals, 2): position, velocity, and the smoothed position that is drawn.
    """
    return np.stack([centres, np.zeros_like(centres), centres])


def move(
    state: FloatArray,
    centres: FloatArray,
    spread: float | FloatArray,
    tau_frames: float,
    rng: np.random.Generator,
    walls: Bounds | None = None,
) -> FloatArray:
    """The state one frame later.

    Away from walls, each coordinate settles to a standard deviation of `spread` metres about the
    centre, and forgets where it was over about `tau_frames` frames. `spread` may be a column, with
    a value for each animal.
    """
    position, velocity, drawn = state
    spring = DRAG / tau_frames
    # The last factor, nearly 1, makes the variance exact for steps of a whole frame.
    noise = spread * np.sqrt(2 * spring * DRAG * (1 - spring / (4 - 2 * DRAG)))
    kick = noise * rng.standard_normal(centres.shape)
    velocity = (1 - DRAG) * velocity + spring * (centres - position) + kick
    position = position + velocity
    if walls is not None:
        low, size = np.array(walls[:2]), np.subtract(walls[2:], walls[:2])
        crossings, inside = np.divmod(position - low, size)
        reflected = crossings % 2 == 1
        position = low + np.where(reflected, size - inside, inside)
        velocity = np.where(reflected, -velocity, velocity)
    return np.stack([position, velocity, drawn + SMOOTHING * (position - drawn)])


def simulate_track(
    sigma: float = 150,
    tau: float = 5,
    fidelity: float = 1,
    occasions: int = 100,
    *,
    frames_per_occasion: int = 15,
    seed: Seed = None,
) -> FloatArray:
    """Simulate the path of one animal as it moves round its activity centre.

    The animal starts at its centre, (0, 0). It is pushed about at random and is pulled back towards
    the centre, so in the long run its x and y are normal, each with a standard deviation of `sigma
    / sqrt(fidelity)`.

    Parameters
    ----------
    sigma : float, default 150
        The spatial scale σ of the home range, in metres.
    tau : float, default 5
        The time that the animal takes to cross its range, in occasions. It must be at least 0.1.
    fidelity : float, default 1
        How closely the animal keeps to its centre. A larger value gives a smaller range.
    occasions : int, default 100
        The length of the track, in occasions.
    frames_per_occasion : int, default 15
        The number of positions that are recorded per occasion.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default each call gives a different one.

    Returns
    -------
    numpy.ndarray of shape (occasions * frames_per_occasion, 2)
        The x and y of each position, in metres.

    Examples
    --------
    In the long run, an animal spends 95% of its time within 2.45σ of its centre. This
    short track comes near to that.

    >>> import secr_widgets as sw
    >>> track = sw.simulate_track(sigma=50, occasions=200, seed=1)
    >>> track.shape
    (3000, 2)
    >>> round(sw.time_within(track, radius=2.45 * 50), 2)
    0.92
    """
    spread = positive("sigma", sigma) / np.sqrt(positive("fidelity", fidelity))
    frames = integer("frames_per_occasion", frames_per_occasion, 1, 1000)
    tau_frames = number("tau", tau, MIN_TAU) * frames
    track = np.empty((integer("occasions", occasions, 1, 1_000_000 // frames) * frames, 2))
    rng, centre = generator(seed), np.zeros((1, 2))
    state = at_rest(centre)
    for frame in range(len(track)):
        state = move(state, centre, spread, tau_frames, rng)
        track[frame] = state[0, 0]
    return track
