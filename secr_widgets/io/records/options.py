"""The arguments that the readers share, and the few rules in which their forms differ."""

from dataclasses import dataclass, field

from secr_widgets.engine.common.validation import choice, flag
from secr_widgets.engine.data.import_log import ImportLog
from secr_widgets.io.records.keep import Keep
from secr_widgets.io.tables.forms import Chosen, require_chosen
from secr_widgets.io.tables.units import Space

WHEN_OFF = ("refuse", "drop", "keep")
SHARED_ROLES = ("species", "covariates", "other", "effort", "zone")
"""The roles that `columns=` can name in every reader. A column named as "other" has no role."""
NOBODY = "NONE"
"""The animal of a row that only declares a session and its length."""


@dataclass(frozen=True)
class Kind:
    """A kind of records. `record` and `detector` are the words that its messages use."""

    record: str
    detector: str
    off: str
    """The status of a row whose detector was not working."""
    empty: str
    """The status of a row which says that nothing was caught."""


NUMBERED = Kind("capture", "detector", "detector off", "no capture")
CAMERAS = Kind("record", "station", "camera off", "no capture")
TRAPPING = Kind("capture", "trap", "detector off", "empty trap")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of a reader, which its docstring explains."""

    kind: Kind = NUMBERED
    detector: str | None = None
    species: str | None = None
    keep: Keep = field(default_factory=Keep)
    removed: Keep = field(default_factory=Keep)
    effort: object = None
    columns: Chosen = field(default_factory=dict)
    when_off: str = "refuse"
    unknown_detectors: str = "refuse"
    no_capture: str = NOBODY
    tolerance: float = 1.0
    gap: float | None = None
    """In minutes: photographs of an animal that follow one another so closely count once."""
    space: Space = field(default_factory=Space)
    fmt: str | None = None
    dayfirst: bool | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("when_off", WHEN_OFF), ("unknown_detectors", ("refuse", "drop"))):
            object.__setattr__(self, name, choice(name, getattr(self, name), choices))
        if self.dayfirst is not None:
            flag("dayfirst", self.dayfirst)

    @property
    def headings(self) -> list[str]:
        """The columns that `keep` and `removed` need."""
        return [*self.keep.wanted, *self.removed.wanted]

    def require_used(self, log: ImportLog) -> None:
        """Raise if an argument names a heading that was in none of the tables."""
        require_chosen(self.columns, log)
        self.keep.require_met(log)
        self.removed.require_met(log)
