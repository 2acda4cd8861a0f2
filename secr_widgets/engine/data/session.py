"""The detections of one closed population on one array."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    added_up,
    frozen,
    rows_of,
)
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.common.signatures import hide_private_fields
from secr_widgets.engine.common.validation import InputError, points
from secr_widgets.engine.data.calendar import Calendar
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.import_log import ImportLog


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class Session:
    """The detections of one closed population on one array of detectors.

    A `Survey` holds one or more sessions, and `survey.session()` gives you one. The detections are
    stored as three arrays of equal length, `animal`, `occasion` and `detector`, which all count
    from zero. `sw.read_survey` is the easier way to make a session from a table.

    Parameters
    ----------
    name : str
        The name of the session.
    detectors : Detectors
        The detectors, with their usage.
    occasions : int
        The number of occasions, S.
    animals : tuple of str
        The name of each animal. Every one must have at least one detection.
    animal : array_like of int
        For each detection, the index of its animal in `animals`.
    occasion : array_like of int
        For each detection, the index of its occasion.
    detector : array_like of int
        For each detection, the index of its detector in `detectors`.
    removed : array_like of bool, optional
        For each animal, whether it died or was taken away at its last detection. By default none
        was.
    covariates : pandas.DataFrame, optional
        Individual covariates, with one row per animal in the order of `animals`.
    locations : array_like of shape (detections, 2), optional
        The x and y of each detection, in metres. A search of areas or transects requires them.
    calendar : Calendar, optional
        The dates of the occasions and detections, if they were read from dated records.
    session_covariates : dict, optional
        The value of each session covariate, by name. `Survey.with_covariates` sets this and the
        next two.
    occasion_covariates : pandas.DataFrame, optional
        Occasion covariates, with one row per occasion.
    varying : dict, optional
        Detector covariates that change with time, by name. Each is an array of shape (detectors,
        occasions).
    account : ImportLog, optional
        The import log, in which a reader records how it read the detections.

    Examples
    --------
    Ann was caught on the first and third occasions, in different traps. Bob was caught once.

    >>> import secr_widgets as sw
    >>> session = sw.Session(
    ...     "spring", sw.grid(2, 2), occasions=3, animals=("Ann", "Bob"),
    ...     animal=[0, 1, 0], occasion=[0, 0, 2], detector=[0, 3, 1],
    ... )
    >>> session
    <Session 'spring': 2 animals, 3 detections, 3 occasions>
    >>> session.moved
    array([False, False,  True])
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
        """The number of different animals detected, n."""
        return len(self.animals)

    @property
    def n_detections(self) -> int:
        """The number of detections, including each animal's first."""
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
        """The occasion on which each animal was first detected, counting from zero."""
        first = np.full(self.n_animals, self.occasions)
        np.minimum.at(first, self.animal, self.occasion)
        return first

    @property
    def last_at_risk(self) -> IntArray:
        """The last occasion on which each animal could be detected, counting from zero.

        It is the last occasion of the session, unless the animal was removed before then.
        """
        last = np.where(self.removed, 0, self.occasions - 1)
        np.maximum.at(last, self.animal, self.occasion)
        return last

    @property
    def effort(self) -> FloatArray:
        """The effort of each detector on each occasion, as an array of (detectors, occasions)."""
        return self.detectors.effort(self.occasions)

    @property
    def xy(self) -> FloatArray:
        """The x and y of each detection in metres, as an array of (detections, 2)."""
        if self.detectors.searched and self.locations is not None:
            return self.locations
        return self.detectors.xy[self.detector]

    @property
    def mean_locations(self) -> FloatArray:
        """The mean x and y of each animal's detections in metres, as an array of (animals, 2)."""
        totals = [added_up(self.animal, along) for along in self.xy.T]
        return np.column_stack(totals) / np.bincount(self.animal)[:, None]

    def where(self, detections: IntArray) -> str:
        r"""Say where some detections are in the file that they were read from.

        Parameters
        ----------
        detections : array_like of int or bool
            The indices of the detections, counting from zero, or a True or False for every
            detection.

        Returns
        -------
        str
            The file and its lines, in brackets after a space, to follow other words in a message.
            It is empty if the source is not known, as for a simulated session.

        Examples
        --------
        >>> from pathlib import Path
        >>> import secr_widgets as sw
        >>> rows = ["animal,occasion,detector", "Ann,1,1", "Bob,1,4", "Ann,3,2"]
        >>> _ = Path("captures.csv").write_text("\n".join(rows))
        >>> session = sw.read_survey("captures.csv", sw.grid(2, 2)).session()
        >>> print("Ann" + session.where(session.animal == 0))
        Ann (captures.csv, lines 2 and 4)
        """
        if self._origin is None or len(self._origin[1]) != self.n_detections:
            return ""
        lines = np.unique(self._origin[1][detections]).tolist()
        return f" ({self._origin[0]}{'s' * (len(lines) > 1)} {listed(lines, 5)})"

    def __repr__(self) -> str:
        return f"<Session {self.name!r}: {self}>"

    def __str__(self) -> str:
        sizes = self.n_animals, self.n_detections, self.occasions
        return ", ".join(map(counted, sizes, ("animal", "detection", "occasion")))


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
    return replace(
        session,
        animals=tuple(session.animals[index] for index in animals),
        animal=np.searchsorted(animals, session.animal[theirs]),
        occasion=session.occasion[theirs],
        detector=session.detector[theirs],
        removed=session.removed[animals],
        covariates=rows_of(session.covariates, animals),
        locations=session.xy[theirs] if session.detectors.searched else None,
    )
