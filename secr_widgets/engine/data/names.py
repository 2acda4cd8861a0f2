"""Rules of the data check for names that do not stand for exactly one animal."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import scipy

from secr_widgets.engine.common.display import counted, listed
from secr_widgets.engine.data.findings import MOST_RECORDS, Finding
from secr_widgets.engine.data.flanks import flanks
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.labels import NO_IDENTITY, lettered, near_twins
from secr_widgets.engine.data.tracks import Tracks

FEWEST_ROWS = 20
"""With fewer detections than this, a survey may well have no recaptures."""
FAMILY_P_VALUES = 1e-4, 0.01, 0.1
"""For a warning about a large family of names, for one about a small family, and for a note."""
_WORDS, _DIGITS = re.compile(r"[^\W_]+"), re.compile(r"\d+")
_LIST_OR_GUESS = re.compile(r"[,;&+?¿*~()\[\]]")
_CODE = re.compile(r"0+|-\d+|9{3,}")
_TWINS = "They are counted as different {}. If they are the same, give them the same spelling."
_LEAVE_OUT = "leave those rows out, or write 'unknown' in them"


def name_findings(survey: Sequence[Tracks]) -> Iterator[Finding]:
    """Names that are nearly the same, or that are not names. Each animal is flagged only once."""
    for twins in near_twins(tracks.session.name for tracks in survey):
        seen = f"The sessions {listed(twins)} have nearly the same name."
        yield Finding("near twins", " / ".join(twins), seen, _TWINS.format("sessions"), topic="s")
    for found in _name_for_each_row(survey):
        yield found
        if found.harm is not None:
            return
    flagged: set[object] = set()
    for rule in (_no_identity, flanks, _compound_names, _twins, _unmatched_families, _odd_names):
        for tracks in survey:
            fresh = (found for found in rule(tracks) if flagged.isdisjoint(found.about))
            found_here = list(islice(fresh, MOST_RECORDS))
            flagged.update(
                key for found in found_here if found.harm is not None for key in found.about
            )
            yield from found_here


def _name_for_each_row(survey: Sequence[Tracks]) -> Iterator[Finding]:
    sessions = [tracks.session for tracks in survey]
    rows = sum(
        int((~session.removed).sum())
        for session in sessions
        if session.occasions > 1 or not session.detectors.exclusive
    )
    if rows >= FEWEST_ROWS and all(s.n_detections == s.n_animals for s in sessions):
        names = [name for session in sessions for name in session.animals]
        # Row numbers make one series, and database keys make none. F1 and M1 are real names.
        series = len({_DIGITS.sub("", name) for name in names})
        yield Finding(
            "name for each row",
            "",
            f"Each of the {len(names):,} detections has a name of its own ({listed(names, 3)}), so "
            "no animal was detected twice.",
            "Density cannot be estimated without recaptures. If these names only number the rows "
            "or the pictures, name the column that identifies the animals, with "
            "columns={'animal': ...}.",
            None if 1 < series < 4 else Harm.SEVERE,
        )


def _no_identity(tracks: Tracks) -> Iterator[Finding]:
    names = tracks.session.animals
    blanks = [at for at, name in enumerate(names) if NO_IDENTITY.fullmatch(name)]
    blanks = [] if blanks and lettered(names) else blanks
    for at in [0] if len(names) == 1 and not names[0].strip("0") else blanks:
        yield _about(
            tracks,
            at,
            "no identity",
            f"is counted as one animal{tracks.of}, with {counted(tracks.counts[at], 'detection')}",
            "If such a name stands for animals that were not identified, it makes σ too large and "
            "density too low, so leave those rows out, or write 'unknown' in them. If it means "
            f"that nothing was caught, pass no_capture={names[at]!r} to sw.read_survey.",
            Harm.SEVERE,
        )


def _about(
    tracks: Tracks, animal: int, kind: str, what: str, advice: str, harm: Harm | None
) -> Finding:
    """A finding about one name, with the lines of the file that have it."""
    name, rows = tracks.session.animals[animal], tracks.rows(animal)
    seen = f"The name {listed([name])} {what}{tracks.session.where(rows)}."
    return Finding(kind, name, seen, advice, harm, tracks.xy[rows], (tracks.key(animal),))


def _twins(tracks: Tracks) -> Iterator[Finding]:
    groups = near_twins(tracks.session.animals)
    index = {name: at for at, name in enumerate(tracks.session.animals)} if groups else {}
    for twins in groups:
        rows = [tracks.rows(index[name]) for name in twins]
        where = tracks.session.where(np.array([own.min() for own in rows]))
        yield Finding(
            "near twins",
            " / ".join(twins),
            f"The animals {listed(twins)}{tracks.of}{where} have nearly the same name.",
            _TWINS.format("animals") + " An animal with two names makes density too high.",
            xy=tracks.xy[np.concatenate(rows)],
            about=tuple(tracks.key(index[name]) for name in twins),
        )


def _compound_names(tracks: Tracks) -> Iterator[Finding]:
    """Names such as 'F1, M2' and 'F1?', which are made from the names of other animals."""
    names = tracks.session.animals
    if "".join(names).isalnum():
        return
    words = [tuple(_WORDS.findall(name.casefold())) for name in names]
    marked = [bool(_LIST_OR_GUESS.search(name)) for name in names]
    plain = {own: at for at, own in enumerate(words) if own and not marked[at]}
    forms, sizes = Counter(map(len, words)), sorted({len(own) for own in plain}, reverse=True)
    for at, (name, own) in enumerate(zip(names, words, strict=True)):
        if not marked[at] and 2 * forms[len(own)] > len(names):  # Its form is the usual one.
            continue
        inner, spare = _split(own, at, plain, sizes)
        if len(inner) > 1:  # A toe-clip code such as 1-2 is one animal.
            flag = not re.fullmatch(r"[\d_.-]+", name)
        elif inner and spare and not re.search("[,;&+?]", name):
            flag = not "".join(spare).isdigit() and _could_be(tracks, at, inner[0])
        else:
            flag = marked[at] and bool(inner or name != name.strip("?¿"))
        if flag:
            others = list(dict.fromkeys(names[other] for other in inner))
            what = f"the name{'s' * (len(others) > 1)} {listed(others)}"
            yield _about(
                tracks,
                at,
                "compound name",
                f"contains {what if inner else 'a question mark'}{tracks.of}",
                "Each such name is counted as one more animal, which makes density too high. If a "
                "row holds several animals, give each a row of its own. If a name is only a guess, "
                f"correct it if you can. Otherwise {_LEAVE_OUT}.",
                Harm.MODERATE,
            )


def _split(
    words: tuple[str, ...], own: int, known: dict[tuple[str, ...], int], sizes: list[int]
) -> tuple[list[int], list[str]]:
    """The other animals whose names are among these words, and the words that are left over."""
    inner, spare, at = [], [], 0
    while at < len(words):
        size = next((n for n in sizes if known.get(words[at : at + n], own) != own), 0)
        if size:
            inner.append(known[words[at : at + size]])
        else:
            spare.append(words[at])
        at += size or 1
    return inner, spare


def _could_be(tracks: Tracks, one: int, other: int) -> bool:
    """Whether two names were found within one home range, and yet not always together."""
    if tracks.counts[one] > 1 and tracks.histories[one] == tracks.histories[other]:
        return False
    apart = np.sum((tracks.centres[one] - tracks.centres[other]) ** 2)
    return bool(apart <= 5 * tracks.spread)


def _unmatched_families(tracks: Tracks) -> Iterator[Finding]:
    """Names such as Zork1, Zork2 and so on, none of which is seen twice although others are."""
    session = tracks.session
    if not _DIGITS.search(joined := "\0".join(session.animals)):
        return
    stems = _DIGITS.sub("0", joined).split("\0")
    codes = {stem: code for code, stem in enumerate(dict.fromkeys(stems))}
    if len(stems) != session.n_animals or len(codes) < 2:
        return
    family, free = np.array([codes[stem] for stem in stems]), ~session.removed
    once = free & (tracks.counts == 1)
    sizes, singles = (np.bincount(family[which], minlength=len(codes)) for which in (free, once))
    for code in np.flatnonzero((sizes > 2) & (sizes == singles)):
        # The probability that so many animals, drawn at random, were all seen only once.
        drawn = np.arange(sizes[code])
        p_value = np.prod((once.sum() - drawn) / (free.sum() - drawn))
        small = 3 * sizes[code] < len(family)
        p_value *= np.count_nonzero((sizes > 2) & (3 * sizes < len(family))) if small else 1
        certain = p_value < FAMILY_P_VALUES[int(small)]
        if not certain and not (small and p_value < FAMILY_P_VALUES[2]):
            continue
        first, members = session.first_occasion, np.flatnonzero(once & (family == code))
        if 0 < first[members].min() >= np.quantile(first[family != code], 0.9):
            continue  # A new series of tags was begun late, with little time for recaptures.
        names, rows = [session.animals[at] for at in members], tracks.order[tracks.starts[members]]
        others = tracks.counts[free & (family != code)]
        harm = Harm.SEVERE if 3 * len(names) > len(others) else Harm.MODERATE
        yield Finding(
            "seen only once",
            " / ".join(names[:MOST_RECORDS]),
            f"The {len(names):,} names {listed(names, 4)}{tracks.of}{session.where(rows)} were "
            f"each detected only once, although {np.mean(others > 1):.0%} of the other animals "
            "were detected again.",
            "If these names stand for detections that could not be identified, each is counted as "
            f"a new animal, and density is too high. In that case {_LEAVE_OUT}.",
            harm if certain else None,
            tracks.xy[rows],
            tuple(map(tracks.key, members.tolist())),
        )


def _odd_names(tracks: Tracks) -> Iterator[Finding]:
    """A word or a code among numbered names, which is a warning if it is found everywhere."""
    names = tracks.session.animals
    numbered = np.array([bool(_DIGITS.search(n)) and not _CODE.fullmatch(n) for n in names])
    odd: list[int] = np.flatnonzero(np.logical_not(numbered)).tolist()
    if len(names) < 3 or not 0 < len(odd) <= max(1, len(names) // 10):
        return
    spare = np.sum(tracks.counts[numbered] - 1)
    usual = tracks.squares[numbered].sum() / max(spare, 1)
    everywhere, example = tracks.xy.var(axis=0).sum(), names[int(np.argmax(numbered))]
    for at in odd:
        own = tracks.squares[at] / max(free := tracks.counts[at] - 1, 1)
        wide = min(free, spare) > 1 and own > max(2.5 * usual, everywhere / 3)
        wide = wide and scipy.special.fdtr(2 * spare, 2 * free, usual / own) < 0.01
        if wide or (len(odd) == 1 and not names[at].isdigit()):
            places = counted(len(np.unique(tracks.xy[tracks.rows(at)], axis=0)), "place")
            found = f", and was found at {places} all over the array" * bool(wide)
            yield _about(
                tracks,
                at,
                "odd name",
                f"is unlike the other names{tracks.of}, such as {listed([example])}{found}",
                "If it stands for animals that were not identified, it makes σ too large and "
                f"density too low. In that case {_LEAVE_OUT}.",
                Harm.SEVERE if wide else None,
            )
