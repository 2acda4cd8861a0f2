"""A session arranged animal by animal, with the summaries that several rules of the check share."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from secr_widgets.engine.common.arrays import FloatArray, IntArray, added_up
from secr_widgets.engine.data.session import Session


class Tracks:
    """`counts` has each animal's detections, and `of` names the session if there are several."""

    def __init__(self, session: Session, among_others: bool) -> None:
        self.session, self.xy = session, session.xy
        self.of = f" in session {session.name!r}" * among_others
        self.counts: IntArray = np.bincount(session.animal, minlength=session.n_animals)
        self.starts: IntArray = np.cumsum(self.counts) - self.counts

    @classmethod
    def of_each(cls, sessions: Sequence[Session]) -> list["Tracks"]:
        """The tracks of each session of a survey."""
        return [cls(session, len(sessions) > 1) for session in sessions]

    def key(self, animal: int | None = None) -> Hashable:
        """What stands for this session, or for one of its animals, in a finding's `about`."""
        return self.session.name, animal

    @cached_property
    def order(self) -> IntArray:
        """The detections, sorted by animal and then by detector."""
        return np.argsort(self.session.animal * len(self.session.detectors) + self.session.detector)

    def rows(self, animal: int) -> IntArray:
        """The detections of one animal."""
        return self.order[self.starts[animal] : self.starts[animal] + self.counts[animal]]

    @cached_property
    def centres(self) -> FloatArray:
        """The mean place of each animal."""
        return self.session.mean_locations

    @cached_property
    def squares(self) -> FloatArray:
        """For each animal, the sum of the squared distances of its detections from their mean."""
        x, y = (self.xy - self.centres[self.session.animal]).T
        return added_up(self.session.animal, x * x + y * y, len(self.counts))

    @cached_property
    def spread(self) -> float:
        """The mean squared distance of a detection from its animal's centre, which is about 2σ²."""
        return float(self.squares.sum() / max(len(self.xy) - len(self.counts), 1))

    def digest(self, codes: IntArray) -> NDArray[np.uint64]:
        """A number for each animal, which is equal if their detections have the same `codes`."""
        mixed = codes.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)  # SplitMix64.
        return np.add.reduceat(mixed[self.order], self.starts)

    @cached_property
    def histories(self) -> NDArray[np.uint64]:
        """A number for each animal, which is equal for those with the same detection history."""
        place = self.session.detector
        if self.session.detectors.searched:
            place = np.unique(self.xy @ (1, 1j), return_inverse=True)[1]
        return self.digest(place * self.session.occasions + self.session.occasion)
