"""Warnings about a design's figures, in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.simulation.variation import ALIKE

if TYPE_CHECKING:
    from secr_widgets.design.design import Design

USUAL_OVERLAP = (0.3, 1.1)
MOST_IN_THE_FIELD = 1000
SMALL_CLUSTERS = (
    "Each cluster is narrower than a home range, so the true RSE may be much worse than "
    "predicted: simulate it."
)
OPTIMISED = (
    "These sites were chosen by the rule of thumb, so it may be too optimistic about them. They "
    "are also not a random sample of the ground, so simulate this layout before you use it."
)


def design_warnings(design: Design) -> Iterator[str]:
    """Yield a warning for each reason why the design's predicted figures may mislead."""
    detectors, detection, mask = design.detectors, design.detection, design.mask
    variation, overlap = design.variation, design.overlap
    yield from (*detectors.account.doubts, *mask.account.doubts)
    if detectors.detector == "single":
        yield "Single-catch traps fill up, so they will catch fewer than these figures."
    if mask.spacing > detection.sigma * (1 + 1e-9):
        yield "The mask's cells are wider than σ, so these figures are rough: use smaller ones."
    if mask.buffer_around(detectors) < 0.75 * variation.widest(detection).reach:
        yield "The buffer is narrow: unless habitat ends there, animals beyond it are left out."
    if _linear(detectors):
        yield "The detectors are in a line, which biases density if ranges are long and aligned."
    if overlap < USUAL_OVERLAP[0] or overlap > USUAL_OVERLAP[1]:
        yield f"The overlap index is {overlap:.2f}, but it is usually 0.3 to 1.1: check σ and D."
    if widest_cluster(detectors) < 2 * design.range_radius:
        yield SMALL_CLUSTERS
    if variation != ALIKE:
        yield "These figures are for animals that are all alike: simulate the variation."
    if np.ptp(mask.density(design.density)):
        yield "Density varies, but replicates fit an even one unless you pass model=."


def crowding(detectors: Detectors, arrays: int) -> Iterator[str]:
    """Yield a warning if there are too many detectors to run, or if clusters overlap."""
    if (count := len(detectors) * arrays) > MOST_IN_THE_FIELD:
        yield f"Few teams could run {count:,} detectors: check the spacing and the area."
    if widest_cluster(detectors) < np.inf and not detectors.searched:
        number = pd.factorize(detectors.covariates["cluster"], use_na_sentinel=False)[0]
        order = np.argsort(number, kind="stable")
        shapes: Any = shapely.convex_hull(
            shapely.multipoints(detectors.xy[order], indices=number[order])
        )
        one, other = shapely.STRtree(shapes).query(shapes, "intersects")
        if overlapping := len(np.unique(one[one != other])):
            yield (
                f"{overlapping:,} of the {len(shapes):,} clusters overlap another: put the sites "
                "farther apart, or make the clusters smaller."
            )


def widest_cluster(detectors: Detectors) -> float:
    """The diagonal of the widest cluster, in metres; infinite if there are no clusters."""
    if "cluster" not in detectors.covariates:
        return np.inf
    groups = pd.DataFrame(detectors.xy).groupby(detectors.covariates["cluster"].to_numpy())
    return float(np.hypot(*(groups.max() - groups.min()).to_numpy().T).max()) or np.inf


def _linear(detectors: Detectors) -> bool:
    xy = detectors.vertices
    spreads = np.linalg.svd(xy - xy.mean(axis=0), compute_uv=False)
    return len(xy) > 2 - detectors.searched and bool(spreads[1] < 0.02 * spreads[0])
