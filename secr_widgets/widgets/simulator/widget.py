"""The simulator widget: it connects the model to the controls, the canvas and the panels."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import ipywidgets
import pandas as pd

from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.validation import choice, reject_unknown, suggestion
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.simulation.live import LiveSurvey
from secr_widgets.engine.simulation.settings import CHECKS, PRESETS
from secr_widgets.widgets.base import Action, App, column, facts, note, row, selection, set_visible
from secr_widgets.widgets.canvas import Canvas, Frames, Gesture
from secr_widgets.widgets.simulator import controls as ui
from secr_widgets.widgets.simulator.fits import RunningFit
from secr_widgets.widgets.simulator.frame_queue import (
    FRAMES_PER_OCCASION,
    FRAMES_PER_SECOND,
    FrameQueue,
)
from secr_widgets.widgets.simulator.options import OPTIONS, Options
from secr_widgets.widgets.simulator.panels import PLOTS, Panels
from secr_widgets.widgets.simulator.scene import flash_captures, show_scene
from secr_widgets.widgets.simulator.units import PER_KM, readout_facts

SETTINGS = (*CHECKS, *PRESETS, *OPTIONS)
RESULTS = ("readout", "survey", "detectors", "detection", "mask", "centres", "pending")
RUN_LABELS = {
    "idle": ("Run", "play"),
    "running": ("Pause", "pause"),
    "paused": ("Resume", "play"),
    "complete": ("Run again", "repeat"),
}


class Simulator(App):
    """A survey to watch: animals move, detectors record them, and n / ESA estimates density.

    Press Run to play the survey, or Step to sample one occasion. An animal's marker is filled once
    it has been caught. Click an animal to see where its activity centre is likely to be. The
    estimate divides the number of animals detected (n) by the effective sampling area (ESA).

    Parameters
    ----------
    seed : int or numpy.random.Generator, optional
        The same seed gives the same animals and captures. By default one is chosen at random.
    detectors : Detectors, optional
        A layout of your own. By default there are 16 detectors in an arena 2 km square.
    controls : list of str, optional
        The controls to show, from "run", "step", "reset", "new" and the names of the settings.
        By default all are shown.
    panels : list of str, optional
        The panels to show, from "readout", "heatmap", "matrix" and "convergence". By default all
        are shown.
    readouts : list of str, optional
        The figures to show, by their names in `readout`. By default all are shown.
    units : {"km", "m"}, default "km"
        With "m", the widget shows metres and hectares in place of km and km². Attributes keep the
        units in their names.
    **settings
        Any of these settings, which can also be read and set as attributes:

        - `g0`, the probability of detection per occasion at the activity centre (default 0.2);
        - `sigma_km`, the spatial scale σ, in kilometres (default 0.15);
        - `tau`, the number of occasions that an animal takes to cross its range (default 5);
        - `fidelity`, the strength of its attachment to its centre (default 1);
        - `detector_preset` and `movement_preset`, which set those four as their menus do;
        - `n_animals`, the size of the population (default 10);
        - `occasions`, the length of a run (default 10);
        - `detector_layout`, which is "grid" (the default), "random" or "custom";
        - `grid_size`, the number of detectors along each side of the grid (default 4);
        - `variation`, a `Variation` or the name of one in the menu (default "All alike");
        - `speed`, which is "slow", "normal" (the default) or "fast";
        - `show_surface`, `show_centres` and `show_fit`, which show the probability of detection,
          the true activity centres and the maximum likelihood estimate (default False).

    Attributes
    ----------
    readout, survey, detectors, detection, mask, centres, pending
        These are the attributes of the `LiveSurvey` that the widget shows.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> sim = sw.Simulator(seed=7, g0=0.3, controls=["run", "g0"], panels=["readout"])
    >>> sim.step(10)
    >>> sim.readout.occasion
    10
    """

    def __init__(
        self,
        *,
        seed: Seed = None,
        detectors: Detectors | None = None,
        controls: Iterable[str] | None = None,
        panels: Iterable[str] | None = None,
        readouts: Iterable[str] | None = None,
        units: str = "km",
        **settings: Any,
    ) -> None:
        parts = ("controls", "panels", "readouts")
        reject_unknown("Simulator", settings, (*SETTINGS, "detectors", "units", *parts))
        self._units = choice("units", units, PER_KM)
        chosen = selection("controls", controls, ui.CONTROLS)
        shown = selection("panels", panels, ("readout", *PLOTS))
        self._options = Options().changed(settings)
        self._live = LiveSurvey(seed=seed, detectors=detectors, **_model_part(settings))
        self._figures = selection("readouts", readouts, tuple(self._live.readout.facts()))
        super().__init__()
        self._queue, self._fits = FrameQueue(self._live), RunningFit(self._live)
        self._followed: str | None = None
        self._playing = self._started = False
        self._run = self._epoch = self._motion = 0
        self._build(chosen, shown)
        with self._lock:
            self._refresh()

    @property
    def phase(self) -> str:
        """One of "idle", "running", "paused" and "complete"."""
        if self._live.occasion >= self._live.target_occasions:
            return "complete"
        return "running" if self._playing else "paused" if self._started else "idle"

    @property
    def history(self) -> pd.DataFrame:
        """The figures after each occasion; with `show_fit`, the likelihood estimates too."""
        with self._lock:
            history = self._live.history
            return history.join(self._fits.table) if self._options.show_fit else history

    def follow(self, animal: str | None) -> None:
        """Shade the map by where one animal's activity centre is likely to be, as a click does.

        Parameters
        ----------
        animal : str or None
            The animal's name, as it is labelled on the map. None stops following an animal.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sim = sw.Simulator(seed=7, panels=[])
        >>> sim.step(10)
        >>> sim.follow("A")
        >>> sim.follow(None)
        """
        with self._change():
            if animal is not None:
                self._live.centre_posterior(animal)
            self._followed = animal

    def update(self, **settings: Any) -> None:
        """Change several settings together. If one of them is not valid, none is changed.

        Detection, movement and the view change at once. The population, the layout, the number of
        occasions and the seed wait for `reset`, and are listed in `pending` until then.

        Parameters
        ----------
        **settings
            Any of the settings that `Simulator` takes, with their new values.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sim = sw.Simulator(seed=7, panels=[])
        >>> sim.update(g0=0.4, n_animals=50)
        >>> sim.detection.g0, list(sim.pending)
        (0.4, ['n_animals'])
        """
        reject_unknown("Simulator", settings, SETTINGS)
        with self._change():
            options, before = self._options.changed(settings), self._rules
            self._live.update(**_model_part(settings))
            self._options = options
            if self._rules != before:
                self._motion += 1
                self._queue.rules_changed()

    def run(self) -> None:
        """Start to play the survey, as the Run button does.

        The survey advances only while the widget is on screen in a browser. To sample occasions
        without a browser, use `step`. If the survey is complete, it is extended by the same number
        of occasions again.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sim = sw.Simulator(panels=[])
        >>> sim.run()
        >>> sim.phase
        'running'
        """
        with self._change():
            if self.phase == "complete":
                self._live.extend()
            self._playing = self._started = True

    def pause(self) -> None:
        """Stop playing, and keep the captures so far.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sim = sw.Simulator(panels=[])
        >>> sim.run()
        >>> sim.pause()
        >>> sim.phase
        'paused'
        """
        with self._change():
            self._playing = False

    def step(self, occasions: int = 1) -> None:
        """Sample some occasions at once, and pause. This needs no browser.

        Parameters
        ----------
        occasions : int, default 1
            The number of occasions to add.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sim = sw.Simulator(seed=7, n_animals=40, panels=[])
        >>> sim.step(10)
        >>> sim.phase, sim.survey.n_animals
        ('complete', 13)
        """
        with self._change():
            self._live.step(occasions)
            self._queue.skip_to(self._live.occasion)
            self._playing, self._started = False, self._live.occasion > 0
            self._epoch += 1
            flash_captures(self.canvas, self._live)

    def reset(self) -> None:
        """Forget the captures, apply any pending settings, and start again.

        Unless a pending setting changes them, the activity centres and the detectors stay where
        they are. The next run draws fresh captures.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sim = sw.Simulator(seed=7, panels=[])
        >>> sim.n_animals = 50
        >>> sim.reset()
        >>> len(sim.centres)
        50
        """
        self._restart(self._live.reset)

    def new(self) -> None:
        """Start again with another seed, which gives a new population.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sim = sw.Simulator(seed=7, panels=[])
        >>> before = sim.centres
        >>> sim.new()
        >>> bool((sim.centres == before).all())
        False
        """
        self._restart(self._live.new)

    def add_detector(self, x: float, y: float) -> None:
        """Place a detector, as a click on the map does. It works from the next occasion.

        The setting `detector_layout` must be "custom".

        Parameters
        ----------
        x, y : float
            The position in metres, which must be inside the dashed box on the map.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sim = sw.Simulator(detector_layout="custom", panels=[])
        >>> sim.clear_detectors()
        >>> sim.add_detector(1000, 1000)
        >>> sim.detectors.xy.tolist()
        [[1000.0, 1000.0]]
        """
        with self._change():
            self._live.add_detector(x, y)

    def remove_detector(self, name: str) -> None:
        """Take away one detector. The captures that it has made stay in the survey.

        The setting `detector_layout` must be "custom".

        Parameters
        ----------
        name : str
            The detector's ID, as it is labelled on the map.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sim = sw.Simulator(detectors=sw.grid(2, 2, 300, "proximity"), panels=[])
        >>> sim.remove_detector("2")
        >>> list(sim.detectors.ids)
        ['1', '3', '4']
        """
        with self._change():
            self._live.remove_detector(name)

    def clear_detectors(self) -> None:
        """Take away every detector. The captures that they have made stay in the survey.

        The setting `detector_layout` must be "custom".

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sim = sw.Simulator(detectors=sw.grid(2, 2, 300, "proximity"), panels=[])
        >>> sim.clear_detectors()
        >>> len(sim.detectors)
        0
        """
        with self._change():
            self._live.clear_detectors()

    def __getattr__(self, name: str) -> Any:
        if name not in (*RESULTS, *SETTINGS):
            raise AttributeError(f"Simulator has no attribute {name!r}.")
        with self._lock:
            if name in PRESETS:
                return self._live.settings.preset(name)
            holder = self._options if name in OPTIONS else self._live.settings
            return getattr(self._live if name in RESULTS else holder, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in RESULTS:
            raise AttributeError(f"{name} is a result, and cannot be set.")
        ours = name.startswith("_") or name in ("canvas", "controls") or hasattr(type(self), name)
        if not ours and (name in SETTINGS or suggestion(name, SETTINGS)):
            self.update(**{name: value})
        else:
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *RESULTS, *SETTINGS]

    def __repr__(self) -> str:
        return f"Simulator(seed={self._live.applied.seed})"

    def _build(self, chosen: tuple[str, ...], shown: tuple[str, ...]) -> None:
        self.canvas = Canvas()
        self.canvas.on_request = self._on_request
        self._listen(self.canvas, self._on_gesture)
        buttons = {
            "run": self._button("Run", lambda: self.pause() if self._playing else self.run()),
            "step": self._button("Step", self.step, "Sample one occasion"),
            "reset": self._button("Reset", self.reset, "Survey the same animals again"),
            "new": self._button("New", self.new, "Survey a new population, with a new seed"),
            "clear": self._button("Remove all", self.clear_detectors, "Remove every detector"),
        }
        buttons["run"].button_style, buttons["run"].layout.width = "primary", "110px"
        self._inputs = ui.make_inputs(self._live, self._units)
        self.controls = buttons | self._inputs
        self._readout, self._notes = ipywidgets.HTML(), ipywidgets.HTML()
        self._panels = Panels(shown, self._units)
        self._parts += [*self.controls.values(), *self._panels.pagers, self._readout]
        for name, control in self._inputs.items():
            control.observe(partial(self._on_input, name), "value")
        for pager in self._panels.pagers:
            pager.observe(partial(self._on_input, None), "value")
        side = column(
            row(*(button for name, button in buttons.items() if name in (*chosen, "clear"))),
            *([self._readout] if "readout" in shown else []),
            ui.arrange(self._inputs, chosen),
            self._notes,
            self._status_line,
            *self._panels.boxes[-1:],
        )
        self._show(row(self.canvas, side), row(*self._panels.boxes[:-1]))

    @property
    def _rules(self) -> tuple[object, ...]:
        return self._live.detection.sigma, self._live.settings.tau, self._options.speed

    @contextmanager
    def _change(self) -> Iterator[None]:
        with self._lock:
            yield
            self._refresh()

    def _restart(self, action: Action) -> None:
        with self._change():
            action()
            self._queue, self._fits = FrameQueue(self._live), RunningFit(self._live)
            self._followed = None
            self._playing = self._started = False
            self._run += 1
            self._epoch += 1
            self.canvas.flashes = {}

    def _refresh(self, *, plots: bool = True) -> None:
        """Show the model's state: the canvas first, since the plots are slow."""
        live, controls = self._live, self.controls
        self._playing = self.phase == "running"
        with self._muted:
            with self.canvas.hold_sync():
                show_scene(self.canvas, live, self._options, self._followed, self._units)
                self._show_playback()
            controls["run"].description, controls["run"].icon = RUN_LABELS[self.phase]
            custom = live.applied.detector_layout == "custom"
            set_visible(controls["clear"], custom)
            ui.show_values(self._inputs, live, self._options, self._units)
            start, fitting = time.monotonic(), self._options.show_fit
            if plots and fitting:
                self._fits.catch_up(hurry=self._playing)
            figures, warnings = (
                (self._fits.facts(self._units), self._fits.warnings) if fitting else ([], [])
            )
            self._readout.value = facts(
                *map(readout_facts(live.readout, self._units).__getitem__, self._figures), *figures
            )
            self._notes.value = note(*ui.notes(self._inputs, live), *warnings)
            if plots:
                self._panels.draw(live, self.history, self._run, start)

    def _show_playback(self) -> None:
        self.canvas.positions = self.canvas.pack(self._queue.positions)
        self.canvas.playback = {
            "epoch": self._epoch,
            "motion": self._motion,
            "time": self._queue.time,
            "committed": self._live.occasion,
            "until": self._live.target_occasions,
            "rate": FRAMES_PER_SECOND / FRAMES_PER_OCCASION[self._options.speed],
            "playing": self._playing,
        }

    def _on_input(self, name: str | None, change: dict[str, Any]) -> None:
        with self._lock:
            if not self._muted:
                with self._guarded():
                    value = change["new"]
                    if name == "sigma_km":
                        value /= PER_KM[self._units]
                    idle = name is None or value == ui.OWN_VALUES
                    self.update(**({} if idle else {str(name): value}))

    def _on_gesture(self, gesture: Gesture) -> None:
        custom = self._live.applied.detector_layout == "custom"
        # Where clicks place detectors, only a caught animal is worth getting in the way.
        if gesture.layer == "Animal" and (not custom or gesture.index in self._live.caught):
            self.follow(self.canvas.animals["labels"][gesture.index])
        elif self._followed is not None or not custom:
            self.follow(None)
        elif gesture.layer == "Detector" and gesture.index is not None:
            # A double click names the same detector twice; only the first finds it there.
            if gesture.on(self._live.detectors.xy, self._live.arena.side):
                self.remove_detector(self._live.detectors.ids[gesture.index])
        else:
            self.add_detector(gesture.x, gesture.y)

    def _frames_after(self, time: float) -> Frames:
        times, positions = self._queue.after(time, self._options.speed)
        return times, [self.canvas.pack(positions)]

    def _on_request(self, request: dict[str, Any]) -> None:
        """Send frames first; then draw the captures of any occasion that has been shown."""
        with self._guarded(clear=False):
            if not self.canvas.answer(request, self._frames_after):
                return
            live = self._live
            ended = min(int(request["time"] + 1e-6), live.target_occasions) - live.occasion
            if self._playing and ended > 0:
                live.step(ended)
                self._queue.shown(request["time"])
                flash_captures(self.canvas, live)
                # The slower speeds leave time to redraw after every occasion.
                due = self._panels.due() if self._options.speed == "fast" else self._panels.due(1)
                self._refresh(plots=due or self.phase == "complete")
            elif not self._playing:
                self._queue.shown(min(request["time"], live.occasion + 1))
                self._refresh()


def _model_part(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if name not in OPTIONS}
