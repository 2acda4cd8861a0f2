"""Lay out the controls that a lesson asks an explorer for."""

from collections.abc import Iterable, Mapping
from typing import Any

from secr_widgets.widgets.base import column, row, selection


def chosen_controls(controls: Mapping[str, Any], names: Iterable[str] | None) -> Any:
    """The `controls` with these `names`, or all of them, in two columns."""
    shown = [controls[name] for name in selection("controls", names, tuple(controls))]
    halves = [column(*half) for half in (shown[::2], shown[1::2]) if half]
    for half in halves:
        half.layout.flex = "1 1 380px"  # Any narrower, and a slider is too short to set exactly.
    return row(*halves)
