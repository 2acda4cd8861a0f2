"""The simulator's settings, their ranges and their presets. Lengths here are in kilometres."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from secr_widgets.engine.common.limits import MAX_OCCASIONS
from secr_widgets.engine.common.validation import choice, integer, number, reject_unknown
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.movement import MIN_TAU
from secr_widgets.engine.simulation.variation import ALIKE, Variation

MAX_SEED = 2**32 - 1
MAX_POPULATION = 500
LAYOUTS = ("grid", "random", "custom")
ON_RESET = ("n_animals", "occasions", "detector_layout", "grid_size", "seed", "variation")
"""The settings that wait for a reset. The rest act at once."""

PRESETS: dict[str, dict[str, dict[str, float]]] = {
    "detector_preset": {
        "Default": {"g0": 0.2, "sigma_km": 0.15},
        "Camera trap": {"g0": 0.25, "sigma_km": 0.08},
        "Live trap": {"g0": 0.4, "sigma_km": 0.05},
        "Acoustic": {"g0": 0.12, "sigma_km": 0.4},
    },
    "movement_preset": {
        "Resident": {"tau": 5, "fidelity": 1},
        "Sedentary": {"tau": 6, "fidelity": 3},
        "Wide-ranging": {"tau": 2, "fidelity": 0.4},
        "Nomad": {"tau": 1, "fidelity": 0.2},
    },
}

VARIATIONS = {
    "All alike": ALIKE,
    "Half are shy": Variation(share=0.5, g0_ratio=0.15),
    "Half have small ranges": Variation(share=0.5, sigma_ratio=0.4),
    "A third are never caught": Variation(share=1 / 3, g0_ratio=0),
    "Lognormal g0": Variation(g0_sd=1.2),
    "Lognormal σ": Variation(sigma_sd=0.4),
    "Trap-happy": Variation(trap_response=5),
    "Trap-shy": Variation(trap_response=0.2),
}


def _variation(name: str, value: object) -> Variation:
    return value if isinstance(value, Variation) else VARIATIONS[choice(name, value, VARIATIONS)]


CHECKS: dict[str, Callable[[str, Any], object]] = {
    "seed": partial(integer, high=MAX_SEED),
    "n_animals": partial(integer, low=1, high=MAX_POPULATION),
    "occasions": partial(integer, low=1, high=MAX_OCCASIONS),
    "g0": partial(number, low=0, high=1),
    "sigma_km": partial(number, low=0.0001, high=100),
    "tau": partial(number, low=MIN_TAU, high=1000),
    "fidelity": partial(number, low=0.01, high=100),
    "detector_layout": partial(choice, options=LAYOUTS),
    "grid_size": partial(integer, low=3, high=7),
    "variation": _variation,
}


@dataclass(frozen=True)
class Settings:
    """Everything that the simulator's model controls can change."""

    seed: int = 0
    n_animals: int = 10
    occasions: int = 10
    g0: float = 0.2
    sigma_km: float = 0.15
    tau: float = 5.0
    fidelity: float = 1.0
    detector_layout: str = "grid"
    grid_size: int = 4
    variation: Variation = ALIKE

    def changed(self, changes: dict[str, Any]) -> "Settings":
        """A copy with `changes`, all of them checked. A value given outright beats a preset's."""
        reject_unknown("The simulator", changes, [*CHECKS, *PRESETS])
        values: dict[str, Any] = {}
        for kind, presets in PRESETS.items():
            if kind in changes:
                values |= presets[choice(kind, changes[kind], presets)]
        values |= {name: value for name, value in changes.items() if name in CHECKS}
        checked: dict[str, Any] = {name: CHECKS[name](name, v) for name, v in values.items()}
        return replace(self, **checked)

    def preset(self, kind: str) -> str | None:
        """The name of the preset of that `kind` which these settings match, if any."""
        for name, values in PRESETS[kind].items():
            if all(abs(getattr(self, key) - value) < 1e-9 for key, value in values.items()):
                return name
        return None

    @property
    def detection(self) -> Detection:
        """The detection function, in metres. Fidelity narrows it as it narrows the range."""
        return Detection("HN", g0=self.g0, sigma=1000 * self.sigma_km / self.fidelity**0.5)
