"""Choosing the detector sites that maximise min(E(n), E(r)), and so minimise the predicted RSE.

An animal is missed with probability exp(-Λ), which is a product over the chosen sites. One matrix
product can therefore score every swap of a chosen site for a free one. A tabu search makes the best
swap at each step, even if it lowers the score, and for a while forbids its reversal. That carries
it along the ridge where E(n) equals E(r), on which a search that accepted only gains would stall.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from secr_widgets.design.expected import detections_at_each, effort_patterns
from secr_widgets.engine.common.arrays import FloatArray, IntArray, Seed
from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.engine.common.validation import InputError, generator, instance, integer
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import to_probability

if TYPE_CHECKING:
    from secr_widgets.design.design import Design

MOST_PAIRS = 30_000_000
WORK, MOST_STEPS = 2e10, 3000
"""The search stops after so many multiplications, or steps; by no clock, so a seed repeats."""
PATIENCE = 300
"""Steps with no gain, after which it starts again somewhere else."""


def best_sites(
    design: Design,
    candidates: Detectors,
    n: int | None,
    seed: Seed,
    watch: Callable[[Detectors], object] | None,
) -> Detectors:
    """Check the arguments of `Design.optimise`, and return the best `n` sites that are found."""
    instance("candidates", candidates, Detectors).require_points("Choosing sites")
    design.detectors.require_points("Choosing sites")
    n = integer("n", len(design.detectors) if n is None else n, 1)
    if n > len(candidates):
        raise InputError(
            f"There are only {counted(len(candidates), 'candidate site')} for {n:,} detectors: "
            "give more candidates, or a smaller n."
        )
    candidates = replace(candidates, detector=design.detectors.detector)
    everywhere = replace(design, detectors=candidates)
    if not everywhere.expected.n > 1e-9:
        raise InputError(
            "No animal on the mask would reach any candidate site: check that both are in the "
            "same coordinates, in metres."
        )
    for chosen in improvements(Sites(everywhere), n, generator(seed)):
        if watch:
            watch(candidates.subset(chosen))
    return candidates.subset(np.sort(chosen))


class Sites:
    """Scores choices among the candidate sites, which are the detectors of `design`."""

    def __init__(self, design: Design) -> None:
        sites, mask = design.detectors, design.mask
        effort = sites.effort(design.occasions)
        animals = mask.cell_area * mask.density(design.density)
        patterns = effort_patterns(effort)
        pairs = len(sites) * len(mask) * (len(patterns) if sites.exclusive else 1)
        fix = "Use fewer candidates, or a mask with larger cells."
        within_limit("pairs of candidate site and mask cell", pairs, MOST_PAIRS, fix)
        h = hazards(sites, design.detection, mask.xy)  # (sites, cells)
        self.size, self.whole = len(sites), _Exposure(effort.sum(axis=1)[:, None] * h, animals)
        # Traps compete within an occasion. Other detectors each add their own detections.
        self.occasions = [
            (_Exposure(u * h, animals), times) for u, times in patterns if sites.exclusive
        ]
        self.detections = np.zeros(self.size)
        for u, times in () if sites.exclusive else patterns:
            self.detections += times * detections_at_each(sites, u * h) @ animals

    def swaps(self, chosen: IntArray) -> FloatArray:
        """min(E(n), E(r)) if each chosen site (rows) gave way to each candidate (columns)."""
        n, own = self.whole.found(chosen), self.detections[chosen]
        detections = own.sum() - own[:, None] + self.detections
        for occasion, times in self.occasions:
            detections = detections + times * occasion.found(chosen)
        return np.asarray(np.minimum(n, detections - n))


class _Exposure:
    """The cumulative `hazard` over a period, for each site (rows) and mask cell (columns)."""

    def __init__(self, hazard: FloatArray, animals: FloatArray) -> None:
        self.hazard, self.animals, self.hit = hazard, animals, to_probability(hazard).T

    def found(self, chosen: IntArray) -> FloatArray:
        """The expected number of animals detected in the period, after each swap."""
        own = self.hazard[chosen]
        missed = self.animals * np.exp(own - own.sum(axis=0))  # by the others: (chosen, cells)
        return np.asarray(self.animals.sum() - missed.sum(axis=1)[:, None] + missed @ self.hit)


def improvements(sites: Sites, n: int, rng: np.random.Generator) -> Iterator[IntArray]:
    """Yield a random choice of `n` sites, and then each choice that beats all before it."""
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
