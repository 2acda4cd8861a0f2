"""The places of traps whose names, such as C5, give their column and row in a grid."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.limits import MAX_DETECTORS, within_limit
from secr_widgets.engine.common.validation import InputError, positive
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.session import animal_name
from secr_widgets.io.tables.log import note, warn

FORMS = {
    "{letter}{row}": r"(?P<letter>[A-Z]{1,2})[ ._/-]?(?P<row>\d{1,3})",
    "{row}{letter}": r"(?P<row>\d{1,3})[ ._/-]?(?P<letter>[A-Z]{1,2})",
    "{column}-{row}": r"(?P<column>\d{1,3})[ ,._/-]+(?P<row>\d{1,3})",
    "{column}{row}": r"(?P<column>\d)(?P<row>\d)",
}
"""How a name is written, and the pattern that reads it. Only a range can say that 35 is a place."""
RANGE = re.compile(
    r"([A-Za-z]{0,2}\d[\d-]*[A-Za-z]{0,2}) ?(?::|\.\.|to) ?([A-Za-z]{0,2}\d[\d-]*[A-Za-z]{0,2})"
)
ALTERNATING = (
    (np.eye(2, dtype=int), "column and row"),
    (np.array([[1], [0]]), "column"),
    (np.array([[0], [1]]), "row"),
    (np.array([[1], [1]]), "place, as on a chessboard,"),
)
"""In a grid that skips places, these sums of a trap's column and row are always odd or even."""
UNLIKELY = 1e-4


class NeedsSpacing(InputError):
    """Nothing says where the traps are."""


def spacings(spacing: object, source: str) -> tuple[float, float]:
    """The argument `spacing`, as metres between columns and between rows."""
    if spacing is None:
        raise NeedsSpacing(
            f"{source} does not say where the traps are. If their names give their places in a "
            "grid, as C5 does, pass spacing=, the distance between neighbours in metres. Otherwise "
            "give a table of traps with the columns trap, x and y."
        )
    across, along = (
        spacing if isinstance(spacing, tuple | list) and len(spacing) == 2 else (spacing,) * 2
    )
    return positive("spacing", across), positive("spacing", along)


def named_grid(
    names: Sequence[str], spacing: tuple[float, float], detector: str
) -> tuple[Detectors, list[str]]:
    """The traps with exactly these names, and the names that give no place."""
    form = _form_of(names, digits=True)
    places = {name: place for name in names if (place := _place(name, form))}
    cells = np.array(list(dict.fromkeys(places.values())))
    grid = _detectors(cells[np.lexsort(cells.T[::-1])], form, spacing, detector)
    return grid, [name for name in names if name not in places]


def ranged_grid(text: str, spacing: tuple[float, float], detector: str) -> Detectors | None:
    """The full grid between two corners, such as "A1:J10"; None if the text is not a range."""
    if not (match := RANGE.fullmatch(text.strip())):
        return None
    form = _form_of(match.groups(), digits=True)
    corners = np.array([_place(name, form) or (-1, -1) for name in match.groups()])
    if corners.min() < 0:
        raise InputError(f"The two corners in {text!r} must be written alike, as in 'A1:J10'.")
    return _detectors(_between(corners.min(axis=0), corners.max(axis=0)), form, spacing, detector)


def inferred_grid(used: Sequence[str], spacing: tuple[float, float], detector: str) -> Detectors:
    """The grid that these traps are part of."""
    form = _form_of(used, digits=False)
    seen = np.array(sorted({place for name in used if (place := _place(name, form))}))
    low, high = seen.min(axis=0), seen.max(axis=0)
    low = np.where(low <= 3, np.minimum(low, 1), low)
    cells, pattern = _between(low, high), ""
    for weights, words in ALTERNATING:
        parity = np.unique(seen @ weights % 2, axis=0)
        kept = (cells @ weights % 2 == parity[0]).all(axis=1)
        if len(parity) == 1 and kept.mean() ** (len(seen) - 1) < 10 * UNLIKELY:
            cells, pattern = cells[kept], f" Only every other {words} was used."
            break
    grid = _detectors(cells, form, spacing, detector)
    first, last = grid.ids[0], grid.ids[-1]
    note(
        f"The grid was taken to have {len(grid):,} traps, from {first} to {last}, because those "
        f"are the limits of the names in the captures.{pattern} An outer line of traps that "
        "caught nothing would be missed. To state the grid, pass its corners, as in "
        f"traps='{first}:{last}'.",
        f"We inferred the extent of the grid, {first} to {last}, from the names of the traps used.",
    )
    _warn_of_empty_lines(cells, seen, form)
    return grid


def _warn_of_empty_lines(cells: IntArray, seen: IntArray, form: str) -> None:
    empty = ~(np.isin(cells[:, 0], seen[:, 0]) & np.isin(cells[:, 1], seen[:, 1]))
    if empty.any() and (1 - empty.mean()) ** len(seen) < UNLIKELY:
        far = [_name(seen[seen[:, axis].argmax()], form) for axis in (0, 1)]
        warn(
            f"Whole columns or rows of the grid, with {empty.sum():,} of its {len(cells):,} traps, "
            f"never caught anything, starting at {_name(cells[empty][0], form)}. Perhaps a name is "
            f"mistyped (the farthest are {listed(list(dict.fromkeys(far)))}), or a letter was "
            "skipped. Traps that did not exist make density too low. Correct the name, or give the "
            "grid's corners, as in traps='A1:J10', or a table of the traps."
        )


def _form_of(names: Sequence[str], digits: bool) -> str:
    forms = list(FORMS)[: None if digits else -1]
    votes = Counter(form for form in forms for name in names if _place(name, form))
    if not votes or max(votes.values()) < len(names) / 2:
        raise InputError(
            f"Names such as {listed(list(names)[:3])} do not give the traps' places in a grid, as "
            "C5 or 3-5 does. Give a table of traps with the columns trap, x and y. If 35 means "
            "column 3 and row 5, pass the corners, as in traps='11:77'."
        )
    return votes.most_common(1)[0][0]


def _place(name: str, form: str) -> tuple[int, int] | None:
    if not (match := re.fullmatch(FORMS[form], name.upper())):
        return None
    if (parts := match.groupdict()).get("letter") == "NA":
        return None
    letters = (26**power * (ord(c) - 64) for power, c in enumerate(parts.get("letter", "")[::-1]))
    return int(parts.get("column") or sum(letters)), int(parts["row"])


def _name(cell: IntArray, form: str) -> str:
    return form.format(letter=animal_name(cell[0] - 1), column=cell[0], row=cell[1])


def _between(low: IntArray, high: IntArray) -> IntArray:
    size = float(np.prod(high - low + 1))
    within_limit("traps in the grid", size, MAX_DETECTORS, "Look for a mistyped name of a trap.")
    return np.mgrid[low[0] : high[0] + 1, low[1] : high[1] + 1].reshape(2, -1).T


def _detectors(
    cells: IntArray, form: str, spacing: tuple[float, float], detector: str
) -> Detectors:
    names = tuple(_name(cell, form) for cell in cells)
    return Detectors((cells - 1) * np.array(spacing), detector, names)
