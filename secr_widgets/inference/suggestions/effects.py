"""The effects on detection that a survey could show, and whether it has enough data for each.

These rules look at the design of the survey and at its sample sizes. None looks at whether an
effect seems to be present, because that is for AIC to judge.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.data.labels import label_of
from secr_widgets.engine.data.session import Session, covariates_of
from secr_widgets.inference.model.classes import SEXES, known_values, labels_in

FEWEST = 5
"""The recaptures that each coefficient of detection needs, and the sample that each level needs."""
MOST_LEVELS, MOST_COVARIATES = 6, 3


@dataclass(frozen=True)
class Effect:
    """A `term` for the baseline rate of detection, and for σ too if it is `on_sigma`.

    It adds `size` coefficients to the model. If the survey cannot support it, `obstacle` says why.
    """

    name: str
    term: str
    reason: str
    obstacle: str = ""
    size: int = 1
    on_sigma: bool = False


def responses(sessions: Sequence[Session]) -> list[Effect]:
    """The two lasting behavioural responses. A search has no detector to which animals respond."""
    if any(session.detectors.searched for session in sessions):
        return []
    longest = max(session.occasions for session in sessions)
    general = (
        "After its first capture, an animal may become easier or harder to detect everywhere "
        "(trap-happy or trap-shy), for example because of bait, handling or a flash. This "
        "model estimates density from the decline in first captures. If they do not decline, as "
        "when animals keep arriving, do not trust it, and also report the estimate without b."
    )
    local = (
        "An animal may return to a detector that it has used before, or avoid it. This is a "
        "trap-specific behavioural response."
    )
    return [
        Effect(term, term, reason, f"It needs at least {least} occasions." * (longest < least))
        for term, reason, least in (("b", general, 3), ("bk", local, 2))
    ]


def time_effects(sessions: Sequence[Session]) -> list[Effect]:
    """A rate for each occasion of a short survey; otherwise a trend, which costs far less."""
    longest = max(session.occasions for session in sessions)
    if longest == 1:
        return []
    caught = np.bincount(np.concatenate([s.occasion for s in sessions]), minlength=longest)
    reason = "Detection may differ from one occasion to the next, for example with the weather."
    if len(sessions) > 1:
        reason += " The first occasion has the same effect in every session, and so on."
    obstacle = ""
    if longest > MOST_LEVELS:
        obstacle = f"It needs a parameter for each of the {longest} occasions, which is too many."
    elif any(session.occasions < longest for session in sessions):
        obstacle = "The sessions have different numbers of occasions, so these do not correspond."
    elif caught.min() < FEWEST:
        obstacle = (
            f"Each occasion needs at least {FEWEST} detections, and occasion "
            f"{caught.argmin() + 1} has {caught.min()}."
        )
    each = Effect("t", "t", reason, obstacle, size=longest - 1)
    trend = Effect("T", "T", "Detection may rise or fall steadily during a session.")
    return [each, trend] if obstacle else [each]


def session_effects(sessions: Sequence[Session]) -> list[Effect]:
    """Separate detection parameters for each session."""
    if len(sessions) == 1:
        return []
    reason = (
        "Detection and the size of home ranges may differ among the sessions. If they do, sharing "
        "them would distort the comparison of densities. When sessions with the same layout and "
        "effort share them, the ratio of their densities is nearly the ratio of their counts."
    )
    poorest = min(sessions, key=lambda session: session.moved.sum())
    obstacle = ""
    if (moves := int(poorest.moved.sum())) < FEWEST:
        obstacle = (
            f"Each session would need at least {FEWEST} movements between detectors, and session "
            f"{poorest.name!r} has {moves}. The sessions share their detection parameters instead."
        )
    elif len(sessions) > MOST_LEVELS:
        obstacle = f"With {len(sessions)} sessions, it would have too many parameters."
    return [Effect("session", "session", reason, obstacle, 2 * len(sessions) - 2, on_sigma=True)]


def sex_column(sessions: Sequence[Session]) -> str | None:
    """The animal covariate whose values are the two sexes, or else one with a name like "sexo"."""
    columns = list({str(name): 0 for session in sessions for name in session.covariates})
    by_value = [
        name
        for name in columns
        if (values := {value.lower() for value in known_values(sessions, name)})
        and values <= {*SEXES, "♀", "♂"}
    ]
    return next(iter(by_value or [n for n in columns if n.lower().startswith("sex")]), None)


def class_effect(sessions: Sequence[Session], column: str) -> Effect:
    """Two recorded classes of animal, which may differ in both the baseline rate and σ."""
    names = known_values(sessions, column)
    moves: Counter[str] = Counter()
    for session in sessions:
        labels = labels_in(session, column)
        moves.update(labels[animal] for animal in session.animal[session.moved])
    obstacle = ""
    if len(names) != 2:
        found = f"{counted(len(names), 'value')}: {listed(names, 6)}" if names else "none"
        obstacle = f"It needs exactly two known values, and {column} has {found}."
    elif moves[rarer := min(names, key=moves.__getitem__)] < FEWEST:
        obstacle = (
            f"Each class needs at least {FEWEST} movements between detectors, and the animals "
            f"whose {column} is {rarer!r} made {moves[rarer]}."
        )
    reason = (
        f"The two classes of {column} ({listed(names, 2)}) may differ in how easily they are "
        "detected and in how far they range. Ignoring that tends to make density too low."
    )
    return Effect(column, "h2", reason, obstacle, size=2, on_sigma=True)


def covariate_names(sessions: Sequence[Session]) -> dict[str, str]:
    """Each covariate of the occasions or the detectors, and which of those it describes."""
    return {
        str(name): kind
        for kind in ("occasion", "detector", "varying")
        for session in sessions
        for name in covariates_of(session, kind)
    }


def covariate_effects(
    sessions: Sequence[Session], chosen: Sequence[str] | None
) -> Iterator[Effect]:
    """An effect of each `chosen` covariate, or by default of the first few that can be fitted."""
    kinds, usable = covariate_names(sessions), 0
    for name in kinds if chosen is None else chosen:
        if chosen is None and (name, kinds[name]) == ("date", "occasion"):
            continue  # It only names the occasions.
        size, obstacle = _size_of(sessions, name, kinds[name])
        usable += not obstacle
        if not obstacle and chosen is None and usable > MOST_COVARIATES:
            obstacle = (
                f"Only the first {MOST_COVARIATES} covariates are tried. To choose for yourself, "
                f"pass covariates=[{name!r}]."
            )
        owner = "occasion" if kinds[name] == "occasion" else "detector"
        reason = f"Detection may depend on {name}, which was recorded for each {owner}."
        if (name, owner) == ("check", "occasion"):
            reason = (
                "The traps were checked more than once a day. Most animals are more active at "
                "one time of day, so some checks may catch more than others."
            )
        yield Effect(name, name if name.isidentifier() else f"`{name}`", reason, obstacle, size)


def _size_of(sessions: Sequence[Session], name: str, kind: str) -> tuple[int, str]:
    """The number of coefficients that a covariate needs, and any reason that it cannot be used."""
    if not all(name in covariates_of(session, kind) for session in sessions):
        return 0, "It was not recorded in every session."
    in_use: list[object] = []
    detected: list[str] = []
    for session in sessions:
        given = np.asarray(covariates_of(session, kind)[name], dtype=object)
        given = given[:, None] if kind == "detector" else given
        values = np.broadcast_to(given, session.effort.shape)  # (detectors, occasions)
        in_use += pd.unique(values[session.effort > 0]).tolist()
        detected += map(label_of, values[session.detector, session.occasion])
    levels = set(map(label_of, in_use))
    if "" in levels:
        return 0, "Some of its values are missing. Fill them in if you want to try it."
    if len(levels) == 1:
        return 0, "It has the same value throughout the survey."
    numeric = not any(isinstance(value, str) for value in in_use)
    if numeric and len(levels) > 2:
        return 1, ""
    if len(levels) > MOST_LEVELS:
        return 0, f"It has {len(levels)} levels. Merge them into a few if you want to try it."
    counts = Counter(detected)
    if counts[rarest := min(sorted(levels), key=counts.__getitem__)] < FEWEST:
        return 0, (
            f"Each level needs at least {FEWEST} detections, and {rarest!r} has {counts[rarest]}."
        )
    return len(levels) - 1, ""
