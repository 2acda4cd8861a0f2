"""What a block of mask cells needs from the detectors: two jets.

One is the log intensity at each place of detection: the detectors or, in a search, the cues. The
other is the hazard of each detector.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, distances
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.detection import cues
from secr_widgets.engine.detection.overlap import Overlap
from secr_widgets.inference.likelihood.jets import hazard_jets, log_shape

Jets: TypeAlias = Callable[[FloatArray], tuple[FloatArray, FloatArray]]
"""From the detection parameters on their link scales, to the two jets."""


def jets_by_block(session: Session, detectfn: str, blocks: list[FloatArray]) -> list[Jets]:
    """For each block of cell centres, a function that gives its jets."""
    detectors = session.detectors
    if not detectors.searched:
        return [partial(hazard_jets, detectfn, d=distances(detectors.xy, xy)) for xy in blocks]
    edges = detectors.edges
    return [
        partial(_search_jets, detectfn, edges.planar, Overlap(edges, xy), distances(session.xy, xy))
        for xy in blocks
    ]


def _search_jets(
    detectfn: str, planar: bool, overlap: Overlap, d: FloatArray, links: FloatArray
) -> tuple[FloatArray, FloatArray]:
    scales = tuple(np.exp(links[1:]))
    totals = [cues.total(detectfn, planar, *near) for near in cues.nudged(scales)]
    log_total = cues.with_derivatives(np.log(totals))
    if detectfn in ("HHN", "HEX"):  # C is in proportion to σ² or σ.
        log_total[1] = 1 + planar
    log_k, *derivatives = log_shape(detectfn, d, *scales)
    log_intensity = np.empty((len(d), 1 + len(links), d.shape[1]))
    np.add(log_k, links[0] - log_total[0], out=log_intensity[:, 0])
    log_intensity[:, 1] = 1
    for index, derivative in enumerate(derivatives, 2):
        np.subtract(derivative, log_total[index - 1], out=log_intensity[:, index])
    h = np.exp(links[0]) * overlap.shares(detectfn, scales, derivatives=True)
    return log_intensity, np.concatenate([h[:, :1], h], axis=1)
