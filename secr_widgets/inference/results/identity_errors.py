"""The warnings that a fit gives when errors of identity seem to have made σ too large.

Neither is given if the data check has already named the cause.
"""

from collections.abc import Callable, Collection, Iterator

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import counted, figure
from secr_widgets.engine.data.check import DataCheck
from secr_widgets.engine.data.findings import CAUSES
from secr_widgets.engine.data.harm import Harm, ranked
from secr_widgets.engine.data.tracks import Tracks

FEWEST_MOVERS = 4
MORE_DISPERSED = 12
"""An animal is examined if its sum of squared distances is this many times any other's."""
MANY_DETECTIONS, WIDER = 10, 4
"""It is also examined if it has so many detections, with this many times the others' variance."""
LEAST_PERCENT, LEAST_LEAD = 10, 2
"""Leaving it out must raise D by this percentage, and by this many times any other's change."""
WIDEST_SIGMA = 0.5
"""As a share of the greatest distance between two detectors."""
_OF_MANY_ANIMALS = ("stray detector", "crowded detector", "reused names", "pooled plots")


def dominant_animal(check: DataCheck, influence: Callable[[], pd.DataFrame]) -> Iterator[str]:
    """Whether one animal lowers D far more than any other changes it.

    Such an animal's detections are far more dispersed than the others'. That is quick to check,
    so the `influence` of the animals, which is slow, is computed only if there is such an animal.
    """
    if not (dispersed := _most_dispersed(Tracks.of_each(check.sessions))):
        return
    tracks, animal = dispersed
    session, name = tracks.session, tracks.session.animals[animal]
    if _explained(check, [name]):
        return
    table = influence()
    lead, others = table.iloc[0], table["percent"].iloc[1:].abs().max()
    is_lead = (lead["session"], lead["animal"]) == (session.name, name)
    if is_lead and lead["percent"] > max(LEAST_PERCENT, LEAST_LEAD * others):
        rows = tracks.rows(animal)
        places = len(np.unique(tracks.xy[rows], axis=0))
        yield ranked(
            f"Without animal {name!r}{tracks.of}, density would be {lead['percent']:,.0f}% higher, "
            f"but no other animal changes it by more than {max(others, 1):.0f}%. It has "
            f"{counted(len(rows), 'detection')} at {places:,} places{session.where(rows)}, which "
            "are unusually far apart. A misread tag, or many unidentified animals under one name, "
            "makes σ too large and density too low. Check these records, and leave out any that "
            "cannot be identified. fit.influence() gives the effect of each animal.",
            Harm.SEVERE if lead["percent"] > 100 else Harm.MODERATE,
        )


def _most_dispersed(survey: list[Tracks]) -> tuple[Tracks, int] | None:
    """The animal whose detections are far more dispersed than the others', if there is one."""
    squares = np.concatenate([tracks.squares for tracks in survey])
    if np.count_nonzero(squares > 1e-6) < FEWEST_MOVERS:
        return None
    recaptures = np.concatenate([tracks.counts for tracks in survey]) - 1
    second, first = map(int, np.argsort(squares)[-2:])
    variance = (squares.sum() - squares[first]) / (recaptures.sum() - recaptures[first])
    wide = squares[first] / recaptures[first] > WIDER * variance
    if squares[first] > MORE_DISPERSED * squares[second] or (
        wide and recaptures[first] + 1 >= MANY_DETECTIONS
    ):
        return [(tracks, at) for tracks in survey for at in range(len(tracks.counts))][first]
    return None


def sigma_like_the_array(check: DataCheck, sigma: float) -> Iterator[str]:
    """Whether even the smallest fitted σ is too large for the detectors to have measured it."""
    layouts = dict.fromkeys(session.detectors for session in check.sessions)
    boxes = (detectors.bounds for detectors in layouts)
    longest_side = max(max(east - west, north - south) for west, south, east, north in boxes)
    if not sigma > WIDEST_SIGMA * longest_side:  # The span takes longer to find, and is no less.
        return
    span = max(detectors.span for detectors in layouts)
    if sigma > WIDEST_SIGMA * span and not _explained(check):
        yield ranked(
            f"The estimate of σ ({figure(sigma)} m) is very large for an array that is only "
            f"{figure(span)} m across, so each animal seems to range over all of it. If different "
            "animals were given the same name, as when each site numbers its own from 1, density "
            "is far too low: make each site a session, or add the site to each name. If the names "
            "are right, the array is too small to measure σ, and density cannot be trusted.",
            Harm.SEVERE,
        )


def _explained(check: DataCheck, animals: Collection[str] | None = None) -> bool:
    """Whether the data check warned of false movements by these animals, or else by any."""
    return any(
        record.kind in _OF_MANY_ANIMALS
        or "long move" in getattr(record.warning, "explains", ())
        or (
            record.kind in ("long move", *CAUSES["long move"])
            and (animals is None or any(name in animals for name in record.name.split(" / ")))
        )
        for record in check.suspects
    )
