"""The detections of one closed population on one array."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray, IntArray, frozen
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.common.signatures import hide_private_fields
from secr_widgets.engine.common.validation import InputError, points
from secr_widgets.engine.data.calendar import Calendar
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.import_log import ImportLog


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class Session:
    """The detections of one closed population on one array.

    `animal`, `occasion` and `detector` have an entry for each detection, and count from zero:
    they index `animals`, the occasions and `detectors`. `removed` and `covariates` have an entry
    for each animal; a removed animal left the population at its last detection. A search also
    has `locations`: x and y for each detection. `account` says how it was read, and
    `calendar` gives any dates. `Survey.with_covariates` sets the three other kinds of covariate.
    """

    name: str
    detectors: Detectors
    occasions: int
    animals: tuple[str, ...]
    animal: IntArray
    occasion: IntArray
    detector: IntArray
    removed: BoolArray = field(default_factory=lambda: np.zeros(0, dtype=bool))
    covariates: pd.DataFrame = field(default_factory=pd.DataFrame)
    locations: FloatArray | None = None
    calendar: Calendar | None = field(default=None, kw_only=True)
    session_covariates: Mapping[str, float | str] = field(default_factory=dict, kw_only=True)
    occasion_covariates: pd.DataFrame = field(default_factory=pd.DataFrame, kw_only=True)
    varying: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    """Covariates that are arrays of (detectors, occasions)."""
    account: ImportLog = field(default_factory=ImportLog, kw_only=True)
    _origin: tuple[str, IntArray] | None = field(default=None, kw_only=True)
    """Such as "captures.csv, line", and the number of that for each detection."""

    def __post_init__(self) -> None:
        sizes = {
            "animal": len(self.animals),
            "occasion": self.occasions,
            "detector": len(self.detectors),
        }
        for name, size in sizes.items():
            index = frozen(getattr(self, name), np.intp)
            if index.shape != np.shape(self.animal) or ((index < 0) | (index >= size)).any():
                raise InputError(f"{name} needs an index from 0 to {size - 1} for each detection.")
            object.__setattr__(self, name, index)
        if len(np.unique(self.animal)) != len(self.animals):
            raise InputError("Every animal of a session needs at least one detection.")
        removed = self.removed if len(self.removed) else np.zeros(len(self.animals))
        object.__setattr__(self, "removed", frozen(removed, bool))
        self.detectors.effort(self.occasions)
        if self.detectors.searched:
            xy = points("locations", [] if self.locations is None else self.locations)
            if len(xy) != len(self.animal):
                raise InputError("A search needs locations: x and y for each detection.")
            object.__setattr__(self, "locations", xy)

    @property
    def n_animals(self) -> int:
        """Number of distinct animals detected."""
        return len(self.animals)

    @property
    def n_detections(self) -> int:
        """Number of detections, first ones included."""
        return len(self.animal)

    @property
    def moved(self) -> BoolArray:
        """Which detections are recaptures at a different place from the animal's last.

        Times within an occasion are not known, so there the detectors are taken in order.
        """
        order = np.lexsort((self.detector, self.occasion, self.animal))
        moved = np.zeros(self.n_detections, dtype=bool)
        elsewhere = np.diff(self.xy[order], axis=0).any(axis=1)
        moved[order[1:]] = (np.diff(self.animal[order]) == 0) & elsewhere
        return moved

    @property
    def first_occasion(self) -> IntArray:
        """The occasion on which each animal was first detected."""
        first = np.full(self.n_animals, self.occasions)
        np.minimum.at(first, self.animal, self.occasion)
        return first

    @property
    def last_at_risk(self) -> IntArray:
        """The last occasion on which each animal could be detected: the end, unless removed."""
        last = np.where(self.removed, 0, self.occasions - 1)
        np.maximum.at(last, self.animal, self.occasion)
        return last

    @property
    def effort(self) -> FloatArray:
        """Effort as (detectors, occasions)."""
        return self.detectors.effort(self.occasions)

    @property
    def xy(self) -> FloatArray:
        """Where each detection happened, as (detections, 2)."""
        if self.detectors.searched and self.locations is not None:
            return self.locations
        return self.detectors.xy[self.detector]

    @property
    def mean_locations(self) -> FloatArray:
        """The mean of each animal's detection sites, as (animals, 2)."""
        totals = np.zeros((self.n_animals, 2))
        np.add.at(totals, self.animal, self.xy)
        return totals / np.bincount(self.animal, minlength=self.n_animals)[:, None]

    def where(self, detections: IntArray) -> str:
        """The file and lines of these detections, in brackets after a space; or else nothing."""
        if self._origin is None or len(self._origin[1]) != self.n_detections:
            return ""
        lines = np.unique(self._origin[1][detections]).tolist()
        return f" ({self._origin[0]}{'s' * (len(lines) > 1)} {listed(lines, 5)})"

    def __repr__(self) -> str:
        return f"<Session {self.name!r}: {self}>"

    def __str__(self) -> str:
        sizes = {
            "animal": self.n_animals,
            "detection": self.n_detections,
            "occasion": self.occasions,
        }
        return ", ".join(counted(size, noun) for noun, size in sizes.items())


def animal_name(index: int) -> str:
    """The name of a simulated animal: A to Z, then AA, AB and so on. R takes NA for a gap."""
    name, number = "", index + 1
    while number:
        number, letter = divmod(number - 1, 26)
        name = chr(ord("A") + letter) + name
    return "NAx" if name == "NA" else name


def simulated_session(
    detectors: Detectors,
    occasions: int,
    detections: IntArray,
    locations: FloatArray | None = None,
    second: BoolArray | None = None,
) -> Session:
    """A session from rows of (index in the population, occasion, detector), in order of time.

    Its animals are those detected, in order of first detection. If some of the population are of
    a `second` class, they get a covariate "class" of "1" or "2".
    """
    caught, first, animal = np.unique(detections[:, 0], return_index=True, return_inverse=True)
    order = np.argsort(first)
    names = tuple(map(animal_name, caught[order].tolist()))
    indices = np.argsort(order)[animal], detections[:, 1], detections[:, 2]
    session = Session("1", detectors, occasions, names, *indices, locations=locations)
    if second is None or not second.any():
        return session
    classes = np.where(second[caught[order]], "2", "1")
    return replace(session, covariates=pd.DataFrame({"class": classes}))


def covariates_of(session: Session, kind: str) -> Any:
    """Return a session's covariates of one kind, by name."""
    return {
        "session": session.session_covariates,
        "occasion": session.occasion_covariates,
        "detector": session.detectors.covariates,
        "varying": session.varying,
        "animal": session.covariates,
    }[kind]


def subset_animals(session: Session, animals: IntArray) -> Session:
    """Return the session of just these animals, whose indices are in rising order."""
    theirs = np.isin(session.animal, animals)
    table = (
        session.covariates.iloc[animals] if len(session.covariates.columns) else session.covariates
    )
    return replace(
        session,
        animals=tuple(session.animals[index] for index in animals),
        animal=np.searchsorted(animals, session.animal[theirs]),
        occasion=session.occasion[theirs],
        detector=session.detector[theirs],
        removed=session.removed[animals],
        covariates=table.reset_index(drop=True),
        locations=session.xy[theirs] if session.detectors.searched else None,
    )
