"""Rules of the data check for where the detectors stand, and for the mask around them."""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.findings import Finding
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.mask import Mask, spacing_warning
from secr_widgets.engine.data.projection import DEGREES, distortion_warning, transformed
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.tracks import Tracks

PLAUSIBLE_SPACING = (0.5, 100_000)
"""Of detectors, in metres."""
PAIR_RATIO, PAIR_METRES, PAIR_P_VALUE = 10, 100, 1e-4
"""A pair is so many times closer than the next detector, and no more than so many metres apart."""


def wrong_scale(detectors: Detectors) -> Iterator[Finding]:
    """Coordinates that are not in metres, or not true to scale."""
    if detectors.crs and (warning := distortion_warning(detectors.xy, detectors.crs)):
        yield Finding("scale", "", warning, harm=Harm.SEVERE, topic="projection")
    if len(detectors) < 2 - detectors.searched:
        return
    apart = detectors.span if detectors.searched else detectors.spacing
    # A reader has already asked about small figures, and may have been told that they are metres.
    small = apart < PLAUSIBLE_SPACING[0] and not detectors.account.columns
    if small or (apart > PLAUSIBLE_SPACING[1] and not detectors.searched):
        likely = "degrees or kilometres" if small else "a smaller unit"
        yield Finding(
            "scale",
            "",
            f"The detectors are about {apart:,.3g} m apart, so their x and y may be in {likely}.",
            "Unless they are in metres, σ and density are wrong.",
            Harm.SEVERE,
        )


def stray_detectors(detectors: Detectors) -> Iterator[Finding]:
    """Detectors that are far from all the others."""
    places, place = np.unique(detectors.xy @ (1, 1j), return_inverse=True)
    if len(places) < 6:
        return
    xy = np.column_stack([places.real, places.imag])
    gap = np.asarray(scipy.spatial.KDTree(xy).query(xy, k=2)[0])[:, 1]
    usual = np.sort(gap)[int(0.8 * len(gap)) - 1]
    lone = gap > 5 * usual
    for at in np.flatnonzero(lone)[np.argsort(-gap[lone])][:20]:
        if clusters(xy[~lone], gap[at] / 3).max() < 2:  # Else such gaps are the layout's own.
            name = detectors.ids[int(np.argmax(place == at))]
            where = f"x and y are {xy[at, 0]:.10g} and {xy[at, 1]:.10g}"
            if detectors.crs:
                east, north = transformed(xy[[at]], detectors.crs, DEGREES)[0]
                where += f" (longitude {east:.5f}, latitude {north:.5f})"
            yield Finding(
                "stray detector",
                name,
                f"Detector {name!r} is {gap[at]:,.0f} m from the nearest other detector, but "
                f"most have a neighbour within {usual:,.0f} m. Its {where}.",
                "Check these coordinates. The animals at a misplaced detector seem to make long "
                "movements, which make σ too large and density too low.",
                Harm.SEVERE,
                xy[[at]],
                (name,),
            )


def clusters(xy: FloatArray, gap: float) -> IntArray:
    """The group of each point, from 0, if those about `gap` metres apart or less are together."""
    squares, square = np.unique(np.floor(xy / (gap / 2)) @ (1, 1j), return_inverse=True)
    tree = scipy.spatial.KDTree(np.column_stack([squares.real, squares.imag]))
    links = tree.sparse_distance_matrix(tree, 2.3, output_type="coo_matrix")
    return np.asarray(scipy.sparse.csgraph.connected_components(links)[1], np.intp)[square]


def close_pairs(detectors: Detectors) -> IntArray:
    """Pairs of detectors, other than traps, that are far closer together than the rest."""
    if detectors.exclusive or detectors.searched or len(detectors) < 3:
        return np.zeros((0, 2), np.intp)
    gaps, near = map(np.asarray, scipy.spatial.KDTree(detectors.xy).query(detectors.xy, k=4))
    # The three nearest others are enough to find stations of two or three cameras.
    beyond = gaps[:, 3 if len(detectors) > 3 else 2, None]
    own = np.arange(len(gaps))[:, None]
    close = (near > own) & (gaps <= PAIR_METRES) & (PAIR_RATIO * gaps < beyond)
    return np.column_stack([np.nonzero(close)[0], near[close]])


def paired_detectors(tracks: Tracks, pairs: IntArray) -> Iterator[Finding]:
    """Close pairs that record the same visits, as two cameras on either side of a trail do."""
    if not len(pairs):
        return
    session, detectors = tracks.session, tracks.session.detectors
    seen = np.unique(
        (session.detector * session.n_animals + session.animal) * session.occasions
        + session.occasion
    )
    size = session.n_animals * session.occasions
    edges = np.searchsorted(seen, np.arange(len(detectors) + 1) * size)
    worked, tallies = session.effort > 0, np.zeros((len(pairs), 3))
    for tally, pair in zip(tallies, pairs, strict=True):
        one, other = (seen[edges[k] : edges[k + 1]] - k * size for k in pair)
        animals = one // session.occasions, other // session.occasions
        meetings = np.searchsorted(*animals, "right") - np.searchsorted(*animals)
        by_chance = meetings.sum() / max(worked[pair].sum(axis=1).max(), 1)
        tally[:] = np.isin(one, other).sum(), by_chance, min(len(one), len(other))
    twice, expected, possible = tallies.sum(axis=0)
    by_design = 2 * len(np.unique(pairs)) > len(detectors)
    if not twice or twice < 0.25 * possible:
        return
    if not by_design and scipy.special.gammainc(twice, expected) > PAIR_P_VALUE:
        return
    gaps = np.hypot(*(detectors.xy[pairs[:, 0]] - detectors.xy[pairs[:, 1]]).T)
    for at in np.argsort(-tallies[:, 0], kind="stable"):
        names = [detectors.ids[k] for k in pairs[at]]
        yield Finding(
            "paired detectors",
            " / ".join(names),
            f"Detectors {listed(names)} are only {gaps[at]:,.0f} m apart.",
            "Such pairs recorded the same animal on the same occasion, so one visit is counted as "
            "two detections and a very short movement. That makes σ too small and density too low. "
            "Give the cameras of a station one name, or pass "
            f"tolerance={np.floor(1.2 * gaps.max()) + 1:.0f} to read_cameras.",
            xy=detectors.xy[pairs[at]],
            about=(tracks.key(),),
        )


def mask_findings(sessions: Sequence[Session], masks: Sequence[Mask]) -> Iterator[Finding]:
    """Detectors that are off their mask, and cells that are not as wide as it says."""
    for mask in dict.fromkeys(masks):
        if warning := spacing_warning(mask):
            yield Finding("mask spacing", "", warning, harm=Harm.SEVERE)
    survey = Tracks.of_each(sessions)
    pairs = {(t.session.detectors, mask): t for t, mask in zip(survey, masks, strict=True)}
    for (detectors, mask), tracks in pairs.items():
        xy, owner = detectors.xy, np.arange(len(detectors))
        if detectors.searched:  # A shape may cross a lake, but no cue is found far out in one.
            xy, owner = tracks.xy, tracks.session.detector
        if not len(off := np.flatnonzero(~mask.contains(xy))):
            continue
        gap = np.asarray(scipy.spatial.KDTree(mask.xy).query(xy[off])[0]) - mask.spacing / 2
        if gap.max() > 1.5 * mask.spacing:
            names = [detectors.ids[k] for k in dict.fromkeys(owner[off].tolist())]
            yield Finding(
                "off the mask",
                names[0] if len(names) == 1 else "",
                f"The mask misses {len(names):,} of {counted(len(detectors), 'detector')}"
                f"{tracks.of}, by up to {gap.max():,.0f} m: {listed(names)}.",
                "Unless they really stood outside the habitat, density is wrong: check that the "
                "mask covers the survey, and that both are on one map projection.",
                Harm.SEVERE,
                xy[off],
                tuple(names) if len(names) == 1 else (),
            )
