"""Movement round an activity centre: an Ornstein-Uhlenbeck process in velocity."""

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
    """The path of one animal that starts at its centre, (0, 0), as (frames, 2) in metres.

    `tau` is the time to cross its range, in occasions. In the long run each coordinate has
    variance `sigma**2 / fidelity`.

    >>> simulate_track(sigma=50, occasions=4, seed=1).shape
    (60, 2)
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
