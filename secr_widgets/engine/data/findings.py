"""What the rules of the data check find, and how that becomes one warning for each cause."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.data.harm import Harm, ranked, worst_first

MOST_DESCRIBED, MOST_RECORDS = 3, 1000
"""A warning describes a few records in full. A rule stops at so many records in a session."""
_FALSE_MOVES = (
    "stray detector",
    "crowded detector",
    "reused names",
    "no identity",
    "odd name",
    "paired detectors",
)
CAUSES = {
    "long move": (*_FALSE_MOVES, "compound name", "pooled plots"),
    "pooled plots": _FALSE_MOVES,
    "reused names": ("crowded detector", "paired detectors"),
    "same history": ("crowded detector", "paired detectors"),
    "off the mask": ("stray detector",),
    "empty occasions": ("lone detector", "crowded detector"),
    "long session": ("lone detector",),
}
"""For each kind of finding, the other kinds of which it can be a symptom."""


@dataclass(frozen=True, eq=False)
class Finding:
    """What one rule has `seen`, and the `advice` that it shares with all findings of its `kind`.

    A finding with no `harm` is only a note. `about` holds the sessions, animals and detectors that
    it involves, by which a symptom is matched to its cause. Findings of one kind make one warning,
    unless their `topic` differs.
    """

    kind: str
    name: str
    seen: str
    advice: str = ""
    harm: Harm | None = Harm.MODERATE
    xy: FloatArray = field(default_factory=lambda: np.zeros((0, 2)))
    about: tuple[Hashable, ...] = ()
    topic: str = ""


@dataclass(frozen=True, eq=False)
class FlaggedRecord:
    """A flagged record: a possible data error, about the animal or detector `name`, at `xy`.

    `message` describes this record alone. `warning` is the warning that reports its cause, which
    it may share with other records.
    """

    kind: str
    name: str
    message: str
    xy: FloatArray = field(default_factory=lambda: np.zeros((0, 2)))
    warning: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "warning", self.warning or self.message)


def gathered(
    findings: Iterable[Finding], logged: Sequence[str] = ()
) -> tuple[tuple[FlaggedRecord, ...], tuple[str, ...]]:
    """The flagged records in the order of their warnings, and the notes.

    Causes must come before their symptoms. `logged` are the warnings of the import log.
    """
    from_log = {kind: text for text in logged[::-1] for kind in getattr(text, "explains", ())}
    causes: dict[Hashable, list[Finding]] = {}
    notes: dict[Hashable, list[Finding]] = {}
    involved: dict[Hashable, Hashable] = {}
    symptoms: list[tuple[Finding, Hashable]] = []
    for found in findings:
        keys = ((kind, thing) for kind in CAUSES.get(found.kind, ()) for thing in found.about)
        cause = next((involved[key] for key in keys if key in involved), from_log.get(found.kind))
        if found.harm is None:
            if cause is None:
                notes.setdefault((found.kind, found.topic), []).append(found)
            continue
        if cause is None:
            causes.setdefault(cause := (found.kind, found.topic), []).append(found)
        else:
            symptoms.append((found, cause))
        involved.update({(found.kind, thing): cause for thing in found.about})
    texts: dict[Hashable, str] = {text: text for text in logged}
    texts |= {cause: _summary(group) for cause, group in causes.items()}
    pairs = [(found, cause) for cause, group in causes.items() for found in group]
    records = [_record(found, texts[cause]) for found, cause in pairs]
    said = {record.warning for record in records}
    records += [FlaggedRecord("reading", "", text) for text in logged if text not in said]
    order = {text: at for at, text in enumerate(worst_first(r.warning for r in records))}
    records += [_record(found, texts[cause]) for found, cause in symptoms]
    records.sort(key=lambda record: order[record.warning])
    return tuple(records), tuple(map(_summary, notes.values()))


def _record(found: Finding, warning: str) -> FlaggedRecord:
    message = f"{found.seen} {found.advice}".strip()
    return FlaggedRecord(found.kind, found.name, message, found.xy, warning=warning)


def _summary(group: list[Finding]) -> str:
    """The first few findings in full, the names of the rest, and the advice."""
    shown = list(dict.fromkeys(found.seen for found in group))[:MOST_DESCRIBED]
    if rest := [found for found in group if found.seen not in shown]:
        names = list(dict.fromkeys(found.name for found in rest if found.name))
        more = "is 1 more case" if len(rest) == 1 else f"are {len(rest):,} more cases"
        more = "are many more cases" if len(group) >= MOST_RECORDS else more
        shown.append(f"There {more} like this{f': {listed(names, 8)}' if names else ''}.")
    text = " ".join([*shown, group[0].advice]).strip()
    harms = [found.harm for found in group if found.harm is not None]
    return ranked(text, min(harms)) if harms else text
