"""The simulator's sliders and menus, and how they are grouped."""

import math
from dataclasses import replace
from typing import Any

import ipywidgets

from secr_widgets.engine.simulation.live import LiveSurvey
from secr_widgets.engine.simulation.settings import MAX_POPULATION, MAX_SEED, PRESETS, VARIATIONS
from secr_widgets.engine.simulation.variation import ALIKE
from secr_widgets.widgets.base import labelled, set_visible, slider
from secr_widgets.widgets.simulator.frame_queue import FRAMES_PER_OCCASION
from secr_widgets.widgets.simulator.options import OPTIONS, Options
from secr_widgets.widgets.simulator.units import PER_KM

BUTTONS = ("run", "step", "reset", "new")
GROUPS = {
    "Detection": ("detector_preset", "g0", "sigma_km"),
    "Behaviour": ("movement_preset", "tau", "fidelity", "variation"),
    "Survey": ("n_animals", "occasions", "detector_layout", "grid_size", "seed"),
    "View": OPTIONS,
}
CONTROLS = (*BUTTONS, *(name for group in GROUPS.values() for name in group))
MAX_UNTABBED = 6
OWN_VALUES = "Custom"


def make_inputs(live: LiveSurvey, units: str) -> dict[str, Any]:
    """A control for each setting, by name."""
    now = live.settings
    # The σ slider suits the 2 km arena; a fitted arena gets one in proportion.
    scale = PER_KM[units] * live.arena.side / 2000
    step = 10.0 ** math.floor(math.log10(0.01 * scale))
    low, high = (round(end * scale / step) * step for end in (0.04, 0.5))
    layouts = [("Grid", "grid"), ("Random", "random"), ("Click to place", "custom")]

    def menu(label: str, options: list[Any]) -> Any:
        return labelled(ipywidgets.Dropdown, label, options=options)

    def box(label: str) -> Any:
        return ipywidgets.Checkbox(description=label, indent=False, layout={"width": "auto"})

    return {
        "detector_preset": menu("Detector type", [*PRESETS["detector_preset"], OWN_VALUES]),
        "g0": slider("g0", now.g0, 0.05, 1, 0.01),
        "sigma_km": slider(f"σ ({units})", now.sigma_km * PER_KM[units], low, high, step),
        "movement_preset": menu("Movement", [*PRESETS["movement_preset"], OWN_VALUES]),
        "tau": slider("τ (occasions)", now.tau, 0.5, 20, 0.5),
        "fidelity": slider("Fidelity (f)", now.fidelity, 0.2, 4, 0.1),
        "variation": menu("Differences", [*VARIATIONS, OWN_VALUES]),
        "n_animals": slider("Animals (N)", now.n_animals, 1, MAX_POPULATION),
        "occasions": slider("Occasions (S)", now.occasions, 1, 50),
        "detector_layout": menu("Detectors", layouts),
        "grid_size": slider("Grid size", now.grid_size, 3, 7),
        "seed": labelled(ipywidgets.BoundedIntText, "Seed", max=MAX_SEED),
        "speed": menu("Speed", [(speed.title(), speed) for speed in FRAMES_PER_OCCASION]),
        "show_surface": box("Show detection surface"),
        "show_centres": box("Show activity centres"),
        "show_fit": box("Show likelihood estimate"),
    }


def arrange(inputs: dict[str, Any], chosen: tuple[str, ...]) -> Any:
    """The chosen controls: in a column if they are few, else in tabs."""
    groups = {
        title: [inputs[name] for name in names if name in chosen] for title, names in GROUPS.items()
    }
    if sum(map(len, groups.values())) <= MAX_UNTABBED:
        return ipywidgets.VBox([control for group in groups.values() for control in group])
    pages = {title: ipywidgets.VBox(group) for title, group in groups.items() if group}
    return ipywidgets.Tab(list(pages.values()), titles=list(pages))


def show_values(inputs: dict[str, Any], live: LiveSurvey, options: Options, units: str) -> None:
    """Make the controls show the settings, and mark those that wait for a reset."""
    for name, control in inputs.items():
        if name in PRESETS:
            control.value = live.settings.preset(name) or OWN_VALUES
        elif name in OPTIONS:
            control.value = getattr(options, name)
        elif name in vars(live.settings):
            value = getattr(live.settings, name)
            if name == "sigma_km":
                value *= PER_KM[units]
            elif name == "variation":
                value = next((key for key, v in VARIATIONS.items() if v == value), OWN_VALUES)
            if hasattr(control, "max"):  # Python may set a value beyond the slider's usual range.
                control.min, control.max = min(control.min, value), max(control.max, value)
            control.value = value
            (control.add_class if name in live.pending else control.remove_class)("sw-pending")
    set_visible(inputs["grid_size"], live.settings.detector_layout == "grid")


def notes(inputs: dict[str, Any], live: LiveSurvey) -> list[str]:
    """What the learner should know about the present settings."""
    found = []
    if live.pending:
        labels = ", ".join(inputs[name].description for name in live.pending)
        found.append(f"Press Reset to apply: {labels}.")
    if replace(live.applied.variation, trap_response=1) != ALIKE:
        found.append(
            "The animals differ, but the estimate n / ESA assumes that they all have the g0 and σ "
            "that are set here."
        )
    if not len(live.detectors):
        found.append("There are no detectors, so nothing can be caught.")
    if live.detection.sigma < 0.55 * live.mask.spacing:
        found.append(
            "σ is small compared with the cells over which the ESA is summed, so the ESA and the "
            "estimate are only approximate."
        )
    return found
