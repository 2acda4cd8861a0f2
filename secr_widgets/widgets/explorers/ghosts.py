"""Watch data augmentation at work: ghosts switch on where they would have been missed."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from secr_widgets.engine.common.limits import MAX_ANIMALS
from secr_widgets.engine.common.validation import InputError, integer
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import Mask, make_mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.bayes.sampler import start_chains
from secr_widgets.widgets.base import Facts, labelled, note, row, selection, slider
from secr_widgets.widgets.canvas import Canvas, Frames
from secr_widgets.widgets.explorers import ghost_scene as scene
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.draw_queue import DrawQueue
from secr_widgets.widgets.panel import Pacer, Panel

CONTROLS = ("run", "step", "reset", "speed", "ghosts", "overlay")
DRAWS_PER_SECOND = {"slow": 1, "normal": 8, "fast": 100}
RUN_LENGTH = 2000
"""A run pauses by itself at each multiple of this many draws."""


class Ghosts(Explorer):
    """Play one chain of `sample_posterior` draw by draw, to show how data augmentation works.

    A ghost is an augmented individual: a row with no detections, which may be a real animal. The
    map shows the activity centre of every detected animal and every ghost, and a ghost is filled
    while it is switched on. Beside the map are a trace plot and a histogram of the population size
    N. Press Run to play the chain, or Step to make one draw. The chain is shown after a burn-in of
    100 steps, and does not depend on the speed of play.

    Parameters
    ----------
    survey : Survey, optional
        One session of point detectors. By default, a small survey is simulated.
    buffer : float, optional
        The width of the state space around the detectors, in metres, as for `fit`.
    mask : Mask, optional
        The state space, in place of `buffer`.
    ghosts : int, optional
        The number of augmented individuals. By default, it is chosen from the data.
    seed : int, default 1
        Chooses the random numbers of the chain.
    controls : list of str, optional
        The controls to show, from "run", "step", "reset", "speed", "ghosts" and "overlay". All are
        shown by default.

    Attributes
    ----------
    controls : dict
        The buttons, the slider and the menus, under those names.
    survey : Survey
        The survey that is analysed.
    mask : Mask
        The state space.

    References
    ----------
    Royle and Young (2008). Ecology 89: 2281–2289.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> ghosts = sw.explorers.Ghosts(ghosts=80)
    >>> ghosts.step(10)
    >>> list(ghosts.draws.columns)
    ['D', 'g0', 'sigma', 'N', 'psi']
    """

    def __init__(
        self,
        survey: Survey | None = None,
        *,
        buffer: float | None = None,
        mask: Mask | None = None,
        ghosts: int | None = None,
        seed: int = 1,
        controls: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        shown = selection("controls", controls, CONTROLS)
        if survey is None:
            cameras, truth = grid(4, 4, 40, "proximity"), Detection("HN", g0=0.5, sigma=20)
            survey = simulate_survey(cameras, truth, 8, density=6, seed=1)
            if buffer is None and mask is None:
                mask = make_mask(cameras, 80, spacing=10)
        self.survey, self._seed = survey, integer("seed", seed)
        (chain,), self._data_warnings = start_chains(survey, "HN", buffer, mask, ghosts, seed=seed)
        self.mask, self._queue = chain.mask, DrawQueue(chain)
        self._playing, self._epoch, self._pacer = False, 0, Pacer()
        self._build(shown)

    @property
    def draws(self) -> pd.DataFrame:
        """A row for each draw shown so far: D per hectare, g0, sigma in metres, N and psi."""
        with self._lock:
            return self._queue.draws

    def run(self) -> None:
        """Start to play the chain, as the Run button does.

        Draws are made only while the widget is on screen in a browser, and a run pauses at every
        multiple of 2,000 draws. To make draws without a browser, use `step`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> ghosts = sw.explorers.Ghosts(ghosts=80)
        >>> ghosts.run()
        >>> ghosts.controls["run"].description
        'Pause'
        """
        with self._lock:
            self._playing = True
            self._update()

    def pause(self) -> None:
        """Stop playing, and keep the draws so far.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> ghosts = sw.explorers.Ghosts(ghosts=80)
        >>> ghosts.run()
        >>> ghosts.pause()
        >>> ghosts.controls["run"].description
        'Run'
        """
        with self._lock:
            self._playing = False
            self._update()

    def step(self, draws: int = 1) -> None:
        """Make some draws at once, and pause. This needs no browser.

        Parameters
        ----------
        draws : int, default 1
            The number of draws to add.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> ghosts = sw.explorers.Ghosts(ghosts=80)
        >>> ghosts.step(10)
        >>> len(ghosts.draws)
        10
        """
        with self._lock:
            try:
                self._queue.show(self._queue.shown + integer("draws", draws, 1, 1_000_000))
            finally:
                self._epoch += 1
                self.pause()

    def reset(self) -> None:
        """Forget the draws, and go back to the start of the same chain.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> ghosts = sw.explorers.Ghosts(ghosts=80)
        >>> ghosts.step(10)
        >>> ghosts.reset()
        >>> len(ghosts.draws)
        0
        """
        with self._lock:
            self._restart()
            self.pause()

    def _build(self, shown: tuple[str, ...]) -> None:
        count = self._queue.chain.M - self._queue.chain.n
        most = min(max(300, 2 * count), MAX_ANIMALS)
        speeds = [
            (f"{name.title()}: {rate} per second", name) for name, rate in DRAWS_PER_SECOND.items()
        ]
        overlays = [(label, name) for name, label in scene.OVERLAYS.items()]
        self.controls |= {
            "speed": labelled(ipywidgets.Dropdown, "Speed", options=speeds, value="normal"),
            "ghosts": slider("Ghosts", count, 5, most),
            "overlay": labelled(ipywidgets.Dropdown, "Shade by", options=overlays),
        }
        self._on_release("ghosts")
        self._buttons = {
            "run": self._button("Run", lambda: self.pause() if self._playing else self.run()),
            "step": self._button("Step", self.step, "Make one draw"),
            "reset": self._button("Reset", self.reset, "Go back to the start of this chain"),
        }
        self._buttons["run"].button_style, self._buttons["run"].layout.width = "primary", "110px"
        self._parts += self._buttons.values()
        self.canvas = Canvas()
        self.canvas.on_request = self._on_request
        scene.show_ground(self.canvas, self._queue)
        self._summary: Facts = []
        self._trace, self._histogram = (Panel(380, 135, margins=(48, 36, 18, 20)) for _ in range(2))
        beside = (
            row(*(button for name, button in self._buttons.items() if name in shown)),
            *(control for name, control in self.controls.items() if name in shown),
            self._facts,
            self._warnings,
            self._status_line,
            self._trace,
            self._histogram,
        )
        self._start(self._beside(self.canvas, *beside))
        self.controls |= self._buttons

    def _restart(self) -> None:
        ghosts = self.controls["ghosts"].value
        (chain,), _ = start_chains(self.survey, mask=self.mask, ghosts=ghosts, seed=self._seed)
        self._queue = DrawQueue(chain)
        self._epoch += 1
        scene.show_ground(self.canvas, self._queue)

    def _refresh(self) -> None:
        control, count = self.controls["ghosts"], self._queue.chain.M - self._queue.chain.n
        if control.value != count:
            try:
                self._restart()
            except InputError:
                control.value = count
                raise
        self._update()

    def _update(self, *, plots: bool = True) -> None:
        """Show the latest draw: the canvas first, since the plots are slow."""
        queue, canvas = self._queue, self.canvas
        rate = DRAWS_PER_SECOND[self.controls["speed"].value]
        with canvas.hold_sync():
            scene.show_animals(canvas, queue)
            canvas.playback = {
                "epoch": self._epoch,
                "motion": 0,
                "time": queue.shown,
                "committed": queue.shown,
                "until": (queue.shown // RUN_LENGTH + 1) * RUN_LENGTH,
                "rate": rate,
                "every": math.ceil(rate / 4),
                "playing": self._playing,
            }
        run = self._buttons["run"]
        run.description, run.icon = ("Pause", "pause") if self._playing else ("Run", "play")
        if plots:
            self._draw_plots()
        self._show_facts(*scene.present(queue), *self._summary)

    def _draw_plots(self) -> None:
        start, queue = time.monotonic(), self._queue
        draws, n, ceiling = queue.draws, queue.chain.n, queue.chain.M
        scene.show_overlay(self.canvas, queue, self.controls["overlay"].value)
        self._summary = scene.so_far(draws)
        self._warnings.value = note(*scene.warnings(draws, ceiling), *self._data_warnings)
        key = ceiling, queue.shown
        self._trace.draw(lambda ax: scene.draw_trace(ax, draws, n, ceiling), key)
        self._histogram.draw(lambda ax: scene.draw_histogram(ax, draws, n, ceiling), key)
        self._pacer.rest(start)

    def _frames_after(self, draw: float) -> Frames:
        times, frames = self._queue.after(round(draw), self.canvas.playback["rate"])
        centres = np.array([frame.centres for frame in frames])
        return times, [self.canvas.pack(centres), b"".join(f.real.tobytes() for f in frames)]

    def _on_request(self, request: dict[str, Any]) -> None:
        """Send frames first; then count the draws that have been shown."""
        with self._guarded(clear=False):
            queue, playback = self._queue, self.canvas.playback
            if not self.canvas.answer(request, self._frames_after):
                return
            before = queue.shown
            queue.show(min(int(request["time"] + 1e-6), queue.made))
            if not self._playing and request["time"] != before:
                self._epoch += 1  # Paused between two draws: put the map back on the earlier.
                self._update()
            elif queue.shown > before:
                self._playing = queue.shown < playback["until"]
                self._update(plots=self._pacer.due() or not self._playing)
