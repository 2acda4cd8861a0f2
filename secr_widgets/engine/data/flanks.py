"""The rule of the data check for animals whose left and right flanks have different names."""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import IntArray, distances
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.data.findings import Finding
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.tracks import Tracks

P_VALUE = 2e-4
MOST_TAGS, MOST_PAIRS = 4, 200
"""Only the commonest tags are compared, and only on so many pairs of names."""
SIDES = ({"l", "r"}, {"left", "right"})
"""After a name, these need no evidence from the places. Any other pair of tags does."""
_LEADING = re.compile(r"([^\W\d_]+)([\W\d_].*)")
_TRAILING = re.compile(r"(?!.*\d$)(.*[\W\d_]|.*[a-z](?=[A-Z]))([^\W\d_]+)\W?")
_ADVICE = (
    "If these are the left and right flanks of the same animals, each animal is counted twice, and "
    "density is up to twice too high. Give both flanks one name where you can match them, or keep "
    "the records of only one flank."
)


def flanks(tracks: Tracks) -> Iterator[Finding]:
    """Pairs of names that differ in one tag, such as M1_L and M1_R, and share a home range."""
    names = tracks.session.animals
    if (joined := "".join(names)).isdigit() or (joined.isalpha() and joined.isupper()):
        return
    for pattern, tag, stem in ((_TRAILING, 2, 1), (_LEADING, 1, 2)):
        tagged: dict[str, dict[str, int]] = {}
        for at, match in enumerate(map(pattern.fullmatch, names)):
            if match:
                tagged.setdefault(match[tag].casefold(), {})[match[stem]] = at
        commonest = sorted(tagged, key=lambda name: -len(tagged[name]))[:MOST_TAGS]
        for one, other in combinations(sorted(commonest), 2):
            stems = sorted(tagged[one].keys() & tagged[other].keys(), key=lambda s: (len(s), s))
            pairs = np.array([(tagged[one][s], tagged[other][s]) for s in stems])
            sides = {one, other} in SIDES
            if stems and ((sides and pattern is _TRAILING) or _together(tracks, pairs, sides)):
                yield from (_pair(tracks, *pair) for pair in pairs.tolist())
            elif sides and 2 * (len(tagged[one]) + len(tagged[other])) > len(names) > 3:
                seen = f"Most names are marked {one.upper()} or {other.upper()}."
                yield Finding("flanks", "", seen, _ADVICE, None, about=(tracks.key(),))


def _together(tracks: Tracks, pairs: IntArray, sides: bool) -> bool:
    """Whether each name is nearer to its partner than to the partners of other names."""
    left, right = pairs[:MOST_PAIRS].T
    if len(left) < 4 or np.mean(tracks.histories[left] == tracks.histories[right]) > 0.75:
        return False  # Names that are always detected together are a matter for another rule.
    apart = distances(tracks.centres[left], tracks.centres[right])
    own = apart.diagonal()
    ranks = (apart <= own[:, None]).mean(axis=1)
    p_value = scipy.special.gammaincc(len(own), -np.log(ranks).sum())  # Fisher's method.
    if sides:
        return bool(p_value < 0.02)
    # F1 and M1 are also close if animals were numbered along the trap line, but so are F1 and M2.
    next_in_line = np.concatenate([apart.diagonal(1), apart.diagonal(-1)])
    expected = tracks.spread * (1 / tracks.counts[left] + 1 / tracks.counts[right])
    one_range = np.median(own**2 - 1.5 * expected) <= 0
    return bool(p_value < P_VALUE and one_range and own.mean() < 0.55 * next_in_line.mean())


def _pair(tracks: Tracks, one: int, other: int) -> Finding:
    names = [tracks.session.animals[one], tracks.session.animals[other]]
    return Finding(
        "flanks",
        " / ".join(names),
        f"The names {listed(names)}{tracks.of} look like two sides of one animal.",
        _ADVICE,
        Harm.SEVERE,
        tracks.centres[[one, other]],
        (tracks.key(one), tracks.key(other)),
    )
