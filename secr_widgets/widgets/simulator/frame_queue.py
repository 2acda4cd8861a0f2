"""The frames of movement that have been made ahead of playback."""

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.simulation.live import LiveSurvey
from secr_widgets.engine.simulation.movement import at_rest, move

FRAMES_PER_OCCASION = {"slow": 120, "normal": 60, "fast": 15}
FRAMES_PER_SECOND = 60
BATCH = 45
TICKS = 120
"""Time is counted in whole ticks, this many an occasion, so that every speed lands on its end."""
LONGEST_SKIP = 30
"""Occasions of movement made when stepping. Only the last frame is seen, so more would be waste."""


class FrameQueue:
    """States of the animals from the moment last shown onwards. Times are in occasions."""

    def __init__(self, live: LiveSurvey) -> None:
        self._live = live
        self._rng = live.rng("movement")
        self._frames = [(0, at_rest(live.centres))]
        self._ranges = live.traits.sigma[:, None]
        self._stale = False

    @property
    def time(self) -> float:
        """The moment last shown."""
        return self._frames[0][0] / TICKS

    @property
    def positions(self) -> FloatArray:
        """Where the animals were drawn at that moment."""
        return np.asarray(self._frames[0][1][2])

    def rules_changed(self) -> None:
        """Remake whatever the next request has not already been sent."""
        self._stale = True

    def after(self, time: float, speed: str) -> tuple[list[float], FloatArray]:
        """The next batch of times, and positions as (frames, animals, 2)."""
        start = self._index(time)
        if self._stale:
            del self._frames[start + 1 :]
            self._stale = False
        while len(self._frames) <= start + BATCH:
            self._frames.append(self._next(*self._frames[-1], speed))
        batch = self._frames[start + 1 : start + 1 + BATCH]
        return [tick / TICKS for tick, _ in batch], np.array([state[2] for _, state in batch])

    def shown(self, time: float) -> None:
        """Forget the frames before `time`."""
        del self._frames[: self._index(time)]

    def skip_to(self, occasion: int) -> None:
        """Jump to the end of `occasion`."""
        tick, state = self._frames[0]
        tick = max(tick, (occasion - LONGEST_SKIP) * TICKS)
        while tick < occasion * TICKS:
            tick, state = self._next(tick, state, "fast")
        self._frames = [(occasion * TICKS, state)]

    def _index(self, time: float) -> int:
        """The last frame that is not after `time`."""
        return max(0, sum(tick <= time * TICKS + 1e-4 for tick, _ in self._frames) - 1)

    def _next(self, tick: int, state: FloatArray, speed: str) -> tuple[int, FloatArray]:
        live, frames = self._live, FRAMES_PER_OCCASION[speed]
        spread, tau_frames = live.detection.sigma * self._ranges, live.settings.tau * frames
        stride = TICKS // frames
        state = move(state, live.centres, spread, tau_frames, self._rng, live.arena.bounds)
        return tick - tick % stride + stride, state
