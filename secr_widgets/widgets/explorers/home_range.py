"""The half-normal emerges from where a moving animal spends its time."""

from __future__ import annotations

from collections.abc import Iterable

import ipywidgets
from matplotlib.axes import Axes

from secr_widgets.engine.common.validation import integer
from secr_widgets.engine.simulation.home_range import time_within
from secr_widgets.engine.simulation.movement import simulate_track
from secr_widgets.plots.home_range import time_profile, track_map
from secr_widgets.widgets.base import labelled, row
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.panel import Panel

WATCHES = (5, 20, 100, 500, 2000)
"""The stops of the slider, in occasions. Any other number can be typed."""
VIEW = 650
"""Metres from the centre to the edge of the map, unless the range needs more."""


class HomeRange(Explorer):
    """Show one animal's track, and the time that it spends at each distance from its centre.

    The animal takes random steps, and is always drawn back towards its activity centre. The map
    shows its track. The plot beside it compares its use of the ground with the half-normal curve,
    which it approaches as you watch for longer. Move the sliders to change the animal, or to draw a
    circle and see how much of its time it spends inside.

    Parameters
    ----------
    occasions : int, default 100
        For how many occasions the animal is watched, from 1 to 2,000.
    radius : int, default 0
        The radius of the circle, up to 600 m. With 0, no circle is drawn.
    sigma : int, default 150
        The spatial scale σ of the home range, from 50 to 250 m.
    tau : float, default 5
        The time τ that the animal takes to cross its range, from 1 to 20 occasions.
    fidelity : float, default 1
        The strength f of its attachment to the centre, from 0.2 to 5. The scale of the range is σ
        divided by the square root of f.
    seed : int, default 1
        Chooses the random steps.
    controls : list of str, optional
        The controls to show, from "occasions", "radius", "sigma", "tau", "fidelity" and "seed". All
        are shown by default.

    Attributes
    ----------
    controls : dict
        The sliders, under the names of the parameters. Set the `value` of a control to move it from
        Python.
    track : ndarray of shape (positions, 2)
        The x and y of each position, in metres from the activity centre.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.HomeRange(occasions=2000, sigma=150)
    >>> round(float(explorer.track.std()))
    150
    """

    def __init__(
        self,
        *,
        occasions: int = 100,
        radius: int = 0,
        sigma: int = 150,
        tau: float = 5,
        fidelity: float = 1,
        seed: int = 1,
        controls: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        occasions = integer("occasions", occasions, 1, WATCHES[-1])
        stops = sorted({*WATCHES, occasions})
        self.controls["occasions"] = labelled(
            ipywidgets.SelectionSlider,
            "Occasions watched",
            options=stops,
            value=occasions,
            readout=False,
        )
        self._add_slider("radius", "Circle radius (m)", radius, 0, 600, 10)
        self._add_slider("sigma", "σ (m)", sigma, 50, 250, 10)
        self._add_slider("tau", "τ (occasions)", tau, 1, 20, 0.5)
        self._add_slider("fidelity", "Fidelity (f)", fidelity, 0.2, 5, 0.1)
        self._add_seed(seed)
        self._on_release("occasions", "tau", "seed")  # Each of these needs a new walk.
        self._map = Panel(390, 360, margins=(62, 42, 38, 28))
        self._profile = Panel(450, 360, margins=(58, 42, 16, 28))
        self._walk: tuple[float, ...] = ()
        # A slider with stops takes no typed number, so it has a box of its own to type in.
        self._typed = ipywidgets.BoundedIntText(
            occasions, min=1, max=WATCHES[-1], description="Occasions watched, typed"
        )
        self._typed.observe(self._callback(self._add_stop), "value")
        watch = ipywidgets.HBox([self.controls["occasions"], self._typed]).add_class("sw-typed")
        self._parts.append(watch)
        shown = self._chosen(controls, occasions=watch)
        self._start(shown, self._facts, row(self._map, self._profile))

    def _add_stop(self) -> None:
        stops, typed = self.controls["occasions"], self._typed.value
        if typed != stops.value:
            with self._muted:  # New options move the slider to its first stop.
                stops.options = sorted({*WATCHES, typed})
            self._set(occasions=typed)

    def _refresh(self) -> None:
        occasions, radius, sigma, tau, fidelity, seed = self._values()
        self._typed.value = occasions
        walk = (tau, occasions, seed)
        if walk != self._walk:
            self._walk = walk
            self._unit_track = simulate_track(1, tau, 1, occasions, seed=seed)
        # Sigma and fidelity only stretch a track, so they need no new walk.
        sigma_eff = sigma / fidelity**0.5
        self.track = sigma_eff * self._unit_track
        shown = [
            ("Scale of the range", f"{sigma_eff:.0f} m"),
            ("Spread of this track (SD)", f"{self.track.std(axis=0).mean():.0f} m"),
        ]
        if radius:
            scale = "σ" if sigma_eff == sigma else "σ ÷ √f"
            shown.append(("Circle radius", f"{radius / sigma_eff:.2f} × {scale}"))
            shown.append(("Time inside the circle", f"{time_within(self.track, radius):.0%}"))
        self._show_facts(*shown)
        view = max(VIEW, 3.5 * sigma_eff)

        def draw_map(ax: Axes) -> None:
            track_map(self.track, radius or None, ax=ax).set(xlim=(-view, view), ylim=(-view, view))

        self._map.draw(draw_map)
        self._profile.draw(
            lambda ax: time_profile(self.track, sigma_eff, ax=ax).set_xlim(0, view),
            key=(walk, sigma_eff),
        )
