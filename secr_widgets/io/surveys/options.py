"""The arguments that settle what a survey's files mean."""

from dataclasses import dataclass, field

from secr_widgets.io.tables.forms import Chosen
from secr_widgets.io.tables.units import Space

WHEN_OFF = ("refuse", "drop", "keep")
NOBODY = "NONE"
"""The animal of a row that only declares a session and its length."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """As for `read_survey`, and already checked."""

    detector: str | None = None
    tolerance: float = 1.0
    space: Space = field(default_factory=Space)
    fmt: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    columns: Chosen = field(default_factory=dict)
    when_off: str = "refuse"
    no_capture: str = NOBODY
