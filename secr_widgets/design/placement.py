"""Choosing sites: the few that give the most of whichever is scarcer, animals or recaptures.

An animal is missed with probability exp(-Λ), a product over the chosen sites. So one product of matrices
scores every swap of a chosen site for a free one. A tabu search makes the best swap at each step,
even a losing one, and for a while bars its undoing: that carries it along the ridge where E(n)
equals E(r), where a search that accepts only gains would stall.
"""

from collections.abc import Iterator

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray, distinct_rows
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import Detection, to_probability

MOST_PAIRS = 30_000_000
WORK, MOST_STEPS = 2e10, 3000
"""The search stops after so many multiplications, or steps; by no clock, so a seed repeats."""
PATIENCE = 300
"""Steps with no gain, after which it starts again somewhere else."""


class Sites:
    """Candidate sites, and the `animals` that are expected to be centred at each of `centres`."""

    def __init__(
        self,
        candidates: Detectors,
        detection: Detection,
        occasions: int,
        centres: FloatArray,
        animals: FloatArray,
    ) -> None:
        effort = candidates.effort(occasions)
        examples, pattern = distinct_rows(effort.T)
        patterns, self.times = effort.T[examples], np.bincount(pattern)
        pairs = len(candidates) * len(centres) * (len(patterns) if candidates.exclusive else 1)
        fix = "Use fewer candidates, or a mask with larger cells."
        within_limit("pairs of candidate site and mask cell", pairs, MOST_PAIRS, fix)
        h = hazards(candidates, detection, centres)  # (sites, cells)
        self.animals, self.size = animals, len(candidates)
        self.whole = _Exposure(effort.sum(axis=1)[:, None] * h, animals)
        # Traps compete within an occasion. Other detectors each add their own detections.
        self.occasions = [
            _Exposure(u[:, None] * h, animals) for u in patterns if candidates.exclusive
        ]
        self.detections = np.zeros(self.size)
        for u, times in () if candidates.exclusive else zip(patterns, self.times, strict=True):
            each = u[:, None] * h
            self.detections += (
                times * (each if candidates.detector == "count" else to_probability(each)) @ animals
            )

    def swaps(self, chosen: IntArray) -> FloatArray:
        """min(E(n), E(r)) if each chosen site (rows) gave way to each candidate (columns)."""
        n, own = self.whole.found(chosen), self.detections[chosen]
        detections = own.sum() - own[:, None] + self.detections
        for times, occasion in zip(self.times, self.occasions, strict=False):
            detections = detections + times * occasion.found(chosen)
        return np.asarray(np.minimum(n, detections - n))


class _Exposure:
    """The `hazard` of each site for each cell, over some stretch of time."""

    def __init__(self, hazard: FloatArray, animals: FloatArray) -> None:
        self.hazard, self.animals, self.hit = hazard, animals, to_probability(hazard).T

    def found(self, chosen: IntArray) -> FloatArray:
        """The animals that would be detected in that time, after each swap."""
        own = self.hazard[chosen]
        missed = self.animals * np.exp(own - own.sum(axis=0))  # by the others: (chosen, cells)
        return np.asarray(self.animals.sum() - missed.sum(axis=1)[:, None] + missed @ self.hit)


def improvements(sites: Sites, n: int, rng: np.random.Generator) -> Iterator[IntArray]:
    """A random choice of `n` sites, then each choice that is better than all before it."""
    chosen = rng.choice(sites.size, n, replace=False)
    yield chosen.copy()
    if n == sites.size:
        return
    cost = n * sites.whole.hazard.size * (1 + len(sites.occasions))
    tenure = min(n, sites.size - n) // 3 + 1
    best, local = sites.swaps(chosen)[0, chosen[0]], -np.inf
    barred, gained = np.zeros(sites.size, dtype=int), 0
    for step in range(max(2 * n, min(int(WORK / cost), MOST_STEPS))):
        if step - gained > PATIENCE:
            chosen, local = rng.choice(sites.size, n, replace=False), -np.inf
        scores = sites.swaps(chosen)
        scores[:, chosen] = -np.inf
        free = barred <= step
        allowed = np.where(np.outer(free[chosen], free) | (scores > best), scores, -np.inf)
        scores = allowed if allowed.max() > -np.inf else scores
        slot, site = divmod(int(scores.argmax()), sites.size)
        barred[[chosen[slot], site]] = step + 1 + rng.integers(1, tenure + 1, 2)
        chosen[slot], score = site, scores[slot, site]
        if score > local * (1 + 1e-9):
            local, gained = score, step
        if score > best * (1 + 1e-9):
            best = score
            yield chosen.copy()
