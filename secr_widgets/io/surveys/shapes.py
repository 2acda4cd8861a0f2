"""Reading searched polygons and transects: one row per vertex, with the shape's ID repeated."""

import re
from bisect import bisect_left
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.limits import MAX_DETECTORS, within_limit
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.shapes import polygons, transects
from secr_widgets.io.tables.cells import MISSING, cell
from secr_widgets.io.tables.columns import Records
from secr_widgets.io.tables.forms import DETECTOR, word
from secr_widgets.io.tables.tokens import Row
from secr_widgets.io.tables.units import Space

_SHAPE = r"(poly|polygon|plot|quadrat|transect|line|route|shape)(id|no|name|number)?"
_VERTEX = r"(vertex|corner|point|order|seq|index)(id|no|number)?"


def by_shape(records: Records, detector: str) -> dict[str, Records]:
    """The rows of each shape, by its ID. A table with no IDs is one shape."""
    records, table, kind = _with_id_column(records), records.table, detector.removesuffix("X")
    ids = records.text("detector") if "detector" in records.roles else ["1"] * len(records.rows)
    groups: dict[str, list[Row]] = {}
    for index, (name, row) in enumerate(zip(ids, records.rows, strict=True)):
        if name in groups and name != ids[index - 1]:
            raise table.error(
                row,
                f"the rows of {kind} {name!r} are not together: it stopped on {table.unit} "
                f"{groups[name][-1].line}. List its vertices in order, or give this {kind} its "
                "own ID.",
            )
        groups.setdefault(name, []).append(row)
    within_limit(f"{kind}s in {table.name}", len(groups), MAX_DETECTORS)
    parts = {name: replace(records, rows=rows) for name, rows in groups.items()}
    stubs = [name for name, part in parts.items() if kind == "transect" and _one_place(part)]
    if len(stubs) < len(parts):
        table.warn(
            [parts.pop(name).rows[0] for name in stubs],
            f"transect {listed(stubs)} has one vertex and so no length, and was left out. If it "
            "was walked, add its other vertices.",
        )
    return parts


def _one_place(part: Records) -> bool:
    return len(set(zip(part.numbers("x"), part.numbers("y"), strict=True))) == 1


def first_vertices(groups: dict[str, Records]) -> Records:
    """The first row of each shape, which has its usage and covariates."""
    parts = list(groups.values())
    differing = []
    for part in parts:
        columns = part.others()
        first, *rest = ([cell(row.cells, index) for index in columns] for row in part.rows)
        differing += [
            row
            for row, cells in zip(part.rows[1:], rest, strict=True)
            if cells != first and set(cells) - MISSING - {"/"}
        ]
    parts[0].table.warn(
        differing, "the usage or covariates differ from the shape's first vertex, whose are kept."
    )
    return replace(parts[0], rows=[part.rows[0] for part in parts])


def build_shapes(
    groups: dict[str, Records], detector: str, space: Space, usage: FloatArray | None
) -> Detectors:
    """Searched detectors from the rows of each shape, as yet without covariates."""
    one, many = (_polygon, polygons) if detector.startswith("polygon") else (_line, transects)
    shapes = [one(name, part, part.xy(space)) for name, part in groups.items()]
    ids, exclusive = tuple(groups), detector.endswith("X")

    def attempt(count: int) -> Detectors | InputError:
        effort = None if usage is None else usage[:count]
        try:
            return many(shapes[:count], exclusive=exclusive, ids=ids[:count], usage=effort)
        except InputError as error:
            return error

    if isinstance(result := attempt(len(ids)), Detectors):
        return result
    # The line to name is that of the first shape that cannot join the ones before it.
    at = bisect_left(range(len(ids)), True, key=lambda i: isinstance(attempt(i + 1), InputError))
    part = groups[ids[at]]
    raise part.table.error(part.rows[0], str(attempt(at + 1)))


def typical_width(detectors: Detectors) -> float:
    """The median distance across a shape, in metres."""
    west, south, east, north = shapely.bounds(detectors.shapes).T
    return float(np.median(np.hypot(east - west, north - south)))


def _line(name: str, part: Records, xy: FloatArray) -> shapely.Geometry:
    if len(np.unique(xy, axis=0)) < 2:
        raise part.table.error(
            part.rows[0],
            f"transect {name!r} needs at least 2 different vertices. Give one row per vertex, "
            "repeating the transect's ID.",
        )
    return shapely.LineString(xy)


def _polygon(name: str, part: Records, xy: FloatArray) -> shapely.Geometry:
    (_, outline), *holes = rings = _rings(xy)
    for start, ring in rings:
        if len(set(ring)) < 3:
            what = f"a hole in polygon {name!r}" if start else f"polygon {name!r}"
            fix = "Rows after the return to its first vertex start a hole." if start else ""
            raise part.table.error(
                part.rows[start],
                f"{what} needs at least 3 different vertices. "
                + (fix or "Give one row per vertex, repeating the polygon's ID."),
            )
    shell = shapely.Polygon(outline)
    for start, ring in holes:
        if shell.is_valid and not shell.covers(shapely.LineString(ring)):
            raise part.table.error(
                part.rows[start],
                f"polygon {name!r} has returned to its first vertex, so this row starts a hole, "
                "but the hole is not inside it. Give a separate polygon its own ID.",
            )
    return shapely.Polygon(outline, [ring for _, ring in holes])


def _rings(xy: FloatArray) -> list[tuple[int, list[tuple[float, float]]]]:
    """The first row and the vertices of each ring. A ring ends on returning to its start."""
    rings: list[tuple[int, list[tuple[float, float]]]] = []
    closed = True
    for index, (x, y) in enumerate(xy.tolist()):
        if closed:
            rings.append((index, []))
        ring = rings[-1][1]
        closed = len(ring) > 1 and (x, y) == ring[0] != ring[-1]
        ring.append((x, y))
    starts = {ring[0] for _, ring in rings[:-1]}
    if set(rings[-1][1]) <= starts:  # A closing vertex given once more is not a hole.
        rings.pop()
    return rings


def _with_id_column(records: Records) -> Records:
    """The same rows, knowing which column names the shape and which only numbers its vertices."""
    words = list(map(word, records.header))
    if not words:
        return records
    roles = dict(records.roles)
    usual = roles.pop("detector", None)
    free = [index for index in range(len(words)) if index not in roles.values()]
    repeating = [index for index in free if _repeats(records, index)]
    counters = [i for i in free if i not in repeating and re.fullmatch(_VERTEX, words[i])]
    named = [i for p in (DETECTOR, _SHAPE) for i in free if re.fullmatch(p, words[i])]
    leading = [i for i in free if i < roles["x"] and words[i] and i not in counters]
    best_first = [
        *(i for i in named if i in leading and i in repeating),
        *(i for i in repeating if i == usual),
        *named,
        *(i for i in leading if i in repeating),
        *leading,
    ]
    if best_first := records.form.named("detector", records.header) or best_first:
        roles["detector"] = best_first[0]
    if usual is not None and usual not in (*repeating, roles.get("detector")):
        counters.append(usual)
    return replace(records, roles=roles | {f"vertex{index}": index for index in counters})


def _repeats(records: Records, column: int) -> bool:
    """Whether a value is ever the same as the one above it, as a shape's ID must be."""
    return any(a == b for a, b in pairwise(cell(row.cells, column) for row in records.rows))
