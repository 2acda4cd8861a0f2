"""The simulator's settings that affect only what is seen."""

from dataclasses import dataclass, fields, replace
from typing import Any

from secr_widgets.engine.common.validation import choice, flag
from secr_widgets.widgets.simulator.frame_queue import FRAMES_PER_OCCASION


@dataclass(frozen=True)
class Options:
    """None of these changes the captures."""

    speed: str = "normal"
    show_surface: bool = False
    show_centres: bool = False
    show_fit: bool = False

    def changed(self, changes: dict[str, Any]) -> "Options":
        """A copy with those of `changes` that are options, checked."""
        checked: dict[str, Any] = {
            name: choice(name, value, FRAMES_PER_OCCASION) if name == "speed" else flag(name, value)
            for name, value in changes.items()
            if name in OPTIONS
        }
        return replace(self, **checked)


OPTIONS = tuple(field.name for field in fields(Options))
