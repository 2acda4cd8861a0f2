"""Each animal's longest move, and whether the longest of all stand apart from the rest."""

from collections.abc import Iterator, Sequence

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.data.findings import MOST_RECORDS, Finding
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.tracks import Tracks

FEWEST_MOVERS = 5
ONE, SEVERAL = (1.7, 2e-3), (2.5, 2e-4)
"""For one outlier, and for several: the least ratio to the next move, and the largest p-value."""


class Moves:
    """`lengths` has the metres between the farthest detections of each mover, longest first."""

    def __init__(self, survey: Sequence[Tracks]) -> None:
        ends = [_farthest_apart(tracks) for tracks in survey]
        steps = [t.xy[e[:, 0]] - t.xy[e[:, 1]] for t, e in zip(survey, ends, strict=True)]
        length = np.hypot(*np.vstack(steps).T)
        order = np.argsort(-length)[: np.count_nonzero(length)]
        self.lengths: FloatArray = length[order]
        self._survey, self._ends = survey, np.vstack(ends)[order]
        self._owner = np.repeat(np.arange(len(survey)), list(map(len, ends)))[order]

    @property
    def outliers(self) -> int:
        """How many are above a gap in the ranking that a long tail would not leave."""
        ranked, count = self.lengths, 0
        most = max(min(len(ranked) // 3, len(ranked) - FEWEST_MOVERS), 0)
        for k in (np.flatnonzero(ranked[:most] > ONE[0] * ranked[1 : most + 1]) + 1).tolist():
            ratio, p_value = ONE if k == 1 else SEVERAL
            if ranked[k - 1] > ratio * ranked[k]:
                # In an exponential tail, k times the k-th gap is about the mean excess of the rest.
                rest = ranked[k:]
                excess = max(rest.mean() - rest.min(), 0.4 * rest.mean())
                gap = k * (ranked[k - 1] - ranked[k]) / excess
                count = k if (1 + gap / len(rest)) ** -len(rest) < p_value else count
        return count

    def findings(self) -> Iterator[Finding]:
        """The moves that stand apart, or a note on one that leads by far but may be chance."""
        ranked = self.lengths
        for rank in range(min(count := self.outliers, MOST_RECORDS)):
            advice = (
                f"The ordinary movements are {ranked[count]:,.0f} m at most. A false movement "
                "makes σ too large and density too low, so check the animal's identity and the "
                "coordinates of both detectors."
            )
            yield self._described(rank, advice, Harm.MODERATE)
        if not count and len(ranked) > FEWEST_MOVERS and ranked[0] > ONE[0] * ranked[1]:
            advice = (
                f"The next longest movement is only {ranked[1]:,.0f} m. With so few movements that "
                "can be chance, but look at its tag: one false movement makes σ too large and "
                "density too low."
            )
            yield self._described(0, advice, None)

    def _described(self, rank: int, advice: str, harm: Harm | None) -> Finding:
        tracks, rows = self._survey[self._owner[rank]], self._ends[rank]
        session, animal = tracks.session, int(tracks.session.animal[rows[0]])
        one, other = (session.detectors.ids[k] for k in session.detector[rows])
        seen = (
            f"Animal {session.animals[animal]!r}{tracks.of} moved {self.lengths[rank]:,.0f} m, "
            f"between detectors {one!r} and {other!r}{session.where(rows)}."
        )
        about = one, other, tracks.key(animal), tracks.key()
        name = session.animals[animal]
        return Finding("long move", name, seen, advice, harm, tracks.xy[rows], about)


def _farthest_apart(tracks: Tracks) -> IntArray:
    """For each animal: its detection farthest from the mean, and the one farthest from that."""
    if not len(tracks.counts):
        return np.zeros((0, 2), np.intp)
    xy, animal = tracks.xy[tracks.order], tracks.session.animal[tracks.order]

    def farthest(places: FloatArray) -> IntArray:
        x, y = (xy - places[animal]).T
        away = x * x + y * y
        best = away == np.maximum.reduceat(away, tracks.starts)[animal]
        return np.maximum.reduceat(np.where(best, tracks.order, -1), tracks.starts)

    first = farthest(tracks.centres)
    return np.column_stack([first, farthest(tracks.xy[first])])
