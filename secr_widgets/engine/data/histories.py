"""Rules of the data check for detections that are not independent of one another."""

from collections.abc import Iterator

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.data.findings import MOST_RECORDS, Finding
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.tracks import Tracks

SAME_HISTORY_P_VALUE = 1e-4
FEWEST_IN_A_CROWD = 8


def crowded_detector(tracks: Tracks) -> Iterator[Finding]:
    """One detector that has a large share of the animals on one occasion."""
    session, fewest = tracks.session, max(FEWEST_IN_A_CROWD, tracks.session.n_animals / 3)
    if session.detectors.searched or len(session.detectors) < 4 or session.n_animals < fewest:
        return
    cell = session.detector * session.occasions + session.occasion
    if np.bincount(cell).max() < fewest:
        return
    visits = np.unique(cell * session.n_animals + session.animal)
    animals = np.bincount(visits // session.n_animals)
    busiest, (*_, second, most) = int(animals.argmax()), [0, *np.sort(animals[animals > 0])[-2:]]
    if most >= max(fewest, 3 * second):
        detector, occasion = divmod(busiest, session.occasions)
        name = session.detectors.ids[detector]
        yield Finding(
            "crowded detector",
            name,
            f"Detector {name!r} has {most:,} of the {session.n_animals:,} animals{tracks.of} on "
            f"occasion {occasion + 1}{session.where(np.flatnonzero(cell == busiest))}, but no "
            f"other detector and occasion has more than {second:,}.",
            "If those rows only list the known animals, or fill in for an unknown place or date, "
            "leave them out. They add false movements, which make σ too large and density too "
            "low. If those animals were never detected, density is too high instead.",
            Harm.SEVERE,
            session.detectors.xy[[detector]],
            (tracks.key(),),
        )


def same_histories(tracks: Tracks) -> Iterator[Finding]:
    """Animals that were always detected together, more often than chance would have it.

    The test takes each animal's detectors as given, and asks how many of the animals that share
    their detectors would also share their occasions if they moved independently.
    """
    session = tracks.session
    animals = np.flatnonzero((tracks.counts > 1) & ~session.removed)
    if len(animals) < 2:
        return
    histories = tracks.histories[animals]
    _, firsts, sizes = np.unique(histories, return_index=True, return_counts=True)
    if not len(shared := firsts[sizes > 1]):
        return
    places = tracks.digest(session.detector)[animals]
    _, group, rivals = np.unique(places, return_inverse=True, return_counts=True)
    p = _probability_of_occasions(tracks)[animals]
    order, shared = np.argsort(p), shared[np.argsort(p[shared])]
    # For each shared history: the number of matches expected among those that are no more likely.
    expected = np.cumsum((p * (rivals[group] - 1) / 2)[order])
    expected = expected[np.searchsorted(p[order], p[shared] * 1.000001, "right") - 1]
    observed = np.arange(1, len(shared) + 1)
    beyond = (scipy.special.gammainc(observed, expected) < SAME_HISTORY_P_VALUE) & (
        observed > 3 * expected
    )
    for first in shared[: observed[beyond].max(initial=0)][:MOST_RECORDS]:
        members = animals[histories == histories[first]]
        names, rows = [session.animals[at] for at in members], tracks.rows(members[0])
        yield Finding(
            "same history",
            " with ".join(names),
            f"The animals {listed(names, 5)}{tracks.of} have the same detection history, with "
            f"{counted(len(rows), 'detection')} each.",
            "The model assumes that animals are detected independently. If these are young with "
            "their mother, or one animal entered twice, the density of independent animals is too "
            "high: keep only one of them, for example with keep={'Age': 'adult'} in "
            "sw.read_cameras or sw.read_survey. If they are adults that travel together, the "
            "confidence interval is too narrow.",
            xy=tracks.xy[rows],
            about=(tracks.key(),),
        )


def _probability_of_occasions(tracks: Tracks) -> FloatArray:
    """For each animal, roughly the probability of its occasions, given its detectors."""
    session, effort = tracks.session, tracks.session.effort
    worked = effort.sum(axis=0)
    rate = np.bincount(session.occasion, minlength=len(worked)) / np.where(worked > 0, worked, 1)
    animal, detector = session.animal[tracks.order], session.detector[tracks.order]
    occasion, at = session.occasion[tracks.order], np.arange(len(animal))
    share = effort[detector, occasion] * rate[occasion]
    share = np.divide(share, (effort @ rate)[detector], out=np.ones(len(at)), where=share > 0)
    new = np.diff(animal * len(effort) + detector, prepend=-1) != 0
    earlier_here = at - np.maximum.accumulate(np.where(new, at, 0))
    if session.detectors.detector != "count":  # An occasion that is taken cannot be drawn again.
        taken = at - tracks.starts[animal] if session.detectors.exclusive else earlier_here
        share = share / np.maximum(1 - taken * share, share)
    # Detections at one detector could have come in any order.
    logs = np.bincount(animal, np.log(share * (earlier_here + 1)))
    return np.exp(np.minimum(logs, 0))
