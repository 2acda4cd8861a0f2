"""The three kinds of records that the form reads, and how it tells them apart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from inspect import signature

from secr_widgets.engine.data.detectors import DETECTOR_TYPES, POINT_TYPES
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.cameras.forms import RECORDS, STATIONS
from secr_widgets.io.cameras.reading import read_cameras
from secr_widgets.io.records.effort_table import EFFORT
from secr_widgets.io.surveys.reading import read_survey
from secr_widgets.io.tables.forms import CAPTURES, DETECTORS, Form
from secr_widgets.io.trapping import forms as trapping
from secr_widgets.io.trapping.reading import read_trapping
from secr_widgets.widgets.upload.previews import Preview, best_for

MOST_HOURS_OF_CHECKS = 10
"""Traps are checked at set times, whereas photographs are taken at any hour."""


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of records. `forms` are those of its captures, its detectors and its effort.

    `roles` are the roles that the form offers for each of those tables. The first of the `types`
    of detector is the usual one.
    """

    label: str
    reader: Callable[..., Survey]
    forms: tuple[Form, Form, Form]
    roles: tuple[str, str, str]
    types: Sequence[str]

    def takes(self, argument: str) -> bool:
        """Whether the reader has this argument."""
        return argument in signature(self.reader).parameters


NUMBERED = Kind(
    "numbered captures",
    read_survey,
    (CAPTURES, DETECTORS, EFFORT),
    (
        "session animal occasion detector species count removed other",
        "session detector x y other",
        "detector occasion effort",
    ),
    tuple(dict.fromkeys(["multi", *DETECTOR_TYPES])),
)
CAMERAS = Kind(
    "camera tables",
    read_cameras,
    (RECORDS, STATIONS, EFFORT),
    (
        "station animal date time species session camera other",
        "station x y setup retrieval session camera effort fault_from fault_to days_off zone other",
        "detector date effort",
    ),
    ("proximity", "count"),
)
TRAPPING = Kind(
    "a trapping sheet",
    read_trapping,
    (trapping.CAPTURES, trapping.NIGHTS, EFFORT),
    (
        "session date check time detector animal species removed other",
        "session detector x y date check effort other",
        "detector date check effort",
    ),
    tuple(dict.fromkeys(["multi", *POINT_TYPES])),
)
KINDS = (NUMBERED, CAMERAS, TRAPPING)


def tables_of(
    kind: Kind, first: Sequence[Preview], second: Sequence[Preview]
) -> list[Preview | None]:
    """The captures, and the detectors. With no `second` files, both may be among the `first`."""
    captures = best_for(kind.forms[0], first)
    others = second or [table for table in first if captures and table.header != captures.header]
    return [captures, best_for(kind.forms[1], others)]


def kind_of(first: Sequence[Preview], second: Sequence[Preview], *, dated: bool = False) -> Kind:
    """What the tables seem to be. The captures may already be known to be `dated`."""
    for table in () if dated else first:
        roles = CAPTURES.roles(table.header)
        if "occasion" in roles and not table.holds_dates(roles["occasion"]):
            return NUMBERED
    captures, stations = tables_of(CAMERAS, first, second)
    if captures is None:
        return TRAPPING if dated else NUMBERED
    roles = RECORDS.roles(captures.header) | trapping.CAPTURES.roles(captures.header)
    named = "date" in RECORDS.roles(captures.header)
    if not (dated or named or (captures.header and captures.date_columns)):
        return NUMBERED
    deployed = stations is not None and (
        {"setup", "retrieval"} <= STATIONS.roles(stations.header).keys()
        or stations.date_columns > 1
    )
    if "check" in roles:
        return TRAPPING
    photographed = roles.keys() & {"camera", "deployment"} or captures.hours > MOST_HOURS_OF_CHECKS
    return CAMERAS if deployed or photographed else TRAPPING
