"""Each animal's longest move, and whether the longest of all stand apart from the rest."""

from collections.abc import Sequence

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.data.session import Session

FEWEST_MOVERS = 5
ONE, SEVERAL = (1.7, 2e-3), (2.5, 2e-4)
"""To stand apart: the least ratio to the next move, and the most chance of so wide a gap."""


class Moves:
    """`lengths` has the metres between the farthest detections of each mover, longest first."""

    def __init__(self, sessions: Sequence[Session]) -> None:
        ends = [_farthest_apart(session) for session in sessions]
        steps = [s.xy[e[:, 0]] - s.xy[e[:, 1]] for s, e in zip(sessions, ends, strict=True)]
        length = np.hypot(*np.vstack(steps).T)
        order = np.argsort(-length)[: np.count_nonzero(length)]
        self.lengths: FloatArray = length[order]
        self._sessions, self._ends = sessions, np.vstack(ends)[order]
        self._owner = np.repeat(np.arange(len(sessions)), list(map(len, ends)))[order]

    @property
    def outliers(self) -> int:
        """How many are above a gap in the ranking that a long tail would not leave."""
        ranked, count = self.lengths, 0
        for k in range(1, min(len(ranked) // 3, len(ranked) - FEWEST_MOVERS) + 1):
            ratio, chance = ONE if k == 1 else SEVERAL
            if ranked[k - 1] > ratio * ranked[k]:
                # In an exponential tail, k times the k-th gap is about the mean excess of the rest.
                rest = ranked[k:]
                excess = max(rest.mean() - rest.min(), 0.4 * rest.mean())
                gap = k * (ranked[k - 1] - ranked[k]) / excess
                count = k if (1 + gap / len(rest)) ** -len(rest) < chance else count
        return count

    def remarks(self) -> list[str]:
        """A word on a move that leads by far, where there are too few to rule out chance."""
        ranked = self.lengths
        if len(ranked) <= FEWEST_MOVERS or ranked[0] <= ONE[0] * ranked[1] or self.outliers:
            return []
        return [
            f"{self.described(0)[1]}, and the next only {ranked[1]:,.0f} m. With so few moves that "
            "can be chance, but look at its tag: one wrong move inflates σ and lowers density."
        ]

    def described(self, rank: int) -> tuple[str, str, FloatArray]:
        """The animal, its move in words, and the two places."""
        session, rows = self._sessions[self._owner[rank]], self._ends[rank]
        name = session.animals[session.animal[rows[0]]]
        one, other = (session.detectors.ids[k] for k in session.detector[rows])
        of = f" in session {session.name!r}" * (len(self._sessions) > 1)
        words = (
            f"Animal {name!r}{of} moved {self.lengths[rank]:,.0f} m, between detectors {one!r} and "
            f"{other!r}{session.where(rows)}"
        )
        return name, words, session.xy[rows]


def _farthest_apart(session: Session) -> IntArray:
    """For each animal: its detection farthest from the mean, and the one farthest from that."""
    xy, animal = session.xy, session.animal
    last = np.cumsum(np.bincount(animal)) - 1

    def farthest(places: FloatArray) -> IntArray:
        return np.lexsort((np.hypot(*(xy - places[animal]).T), animal))[last]

    first = farthest(session.mean_locations)
    return np.column_stack([first, farthest(xy[first])])
