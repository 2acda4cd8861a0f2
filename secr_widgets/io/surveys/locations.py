"""Finding the detector at which each capture was made."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import scipy
import shapely

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.common.validation import InputError, choice, suggestion
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.labels import near_twins
from secr_widgets.engine.data.shapes import find_shapes
from secr_widgets.io.tables.cells import cell
from secr_widgets.io.tables.columns import Records
from secr_widgets.io.tables.tokens import NUMERIC, Row
from secr_widgets.io.tables.units import Space

ROUNDING = 0.01
"""How far rounding alone may put a capture from its detector or shape, in metres."""


def settle_format(
    records: Records,
    caught: Mapping[str, Records],
    layouts: Mapping[str, Detectors],
    fmt: str | None,
    space: Space,
    tolerance: float,
) -> dict[str, int]:
    """The roles of the columns, once it is known whether they give detector IDs or x and y."""
    by_id = records.roles
    as_xy = {role: at for role, at in by_id.items() if role != "detector"}
    if "x" not in as_xy or "y" not in as_xy:
        as_xy |= {"x": by_id["detector"], "y": by_id["detector"] + 1}
    fmt = fmt if fmt is None else choice("fmt", fmt, ("trapID", "XY"))
    rows = [row for part in caught.values() for row in part.rows]
    if any(layout.searched for layout in layouts.values()):
        if "x" in by_id and "y" in by_id:
            return by_id
        if rows and (fmt == "trapID" or not any(cell(row.cells, as_xy["y"]) for row in rows)):
            raise records.table.error(
                rows[0],
                "a detection in a polygon or on a transect needs its x and y, not a detector ID: "
                "give session, animal, occasion, x and y.",
            )
        return as_xy
    if fmt is not None:
        return as_xy if fmt == "XY" or "detector" not in by_id else by_id
    if "detector" not in by_id:
        return as_xy
    numeric = all(NUMERIC.fullmatch(cell(row.cells, as_xy[r])) for row in rows for r in "xy")
    if "x" in by_id or not numeric or not rows:
        return by_id
    if space.stated and space.stated.is_geographic and len(rows[0].cells) > as_xy["y"]:
        ids = {name for layout in layouts.values() for name in layout.ids}
        return by_id if cell(rows[0].cells, by_id["detector"]) in ids else as_xy
    known = placed = 0
    for name, part in caught.items():
        ids = set(layouts[name].ids)
        known += sum(text in ids for text in part.text("detector"))
        if part.rows:
            tree = scipy.spatial.KDTree(layouts[name].xy)
            gaps = tree.query(replace(part, roles=as_xy).xy(space))[0]
            placed += int(np.sum(gaps <= max(tolerance, ROUNDING)))
    if known == placed == len(rows) and not records.header:
        raise records.table.error(
            rows[0],
            "columns 4 and 5 may be a detector and a covariate, or x and y. Pass fmt='trapID' or "
            "fmt='XY'.",
        )
    return as_xy if placed > known else by_id


def locate(
    records: Records, detectors: Detectors, occasion: IntArray, space: Space, tolerance: float
) -> tuple[IntArray, FloatArray]:
    """The index of each row's detector, and the place of each detection."""
    if not records.rows:
        return np.zeros(0, dtype=np.intp), np.zeros((0, 2))
    if not len(detectors):
        raise InputError("There are captures but no detectors: give at least one.")
    if detectors.searched:
        return _on_shapes(records, detectors, occasion, records.xy(space), tolerance)
    if "detector" in records.roles:
        index = _by_id(records, detectors)
    else:
        index = _by_position(records, detectors, space, tolerance)
    return index, detectors.xy[index]


def _on_shapes(
    records: Records, detectors: Detectors, occasion: IntArray, xy: FloatArray, tolerance: float
) -> tuple[IntArray, FloatArray]:
    is_line = not detectors.planar
    reach = max(tolerance, ROUNDING) if is_line else ROUNDING
    if named := "detector" in records.roles:
        index = _by_id(records, detectors)
    else:
        index = _nearest_shapes(detectors, xy, occasion, reach)
    gap, nearest = _gaps(detectors, index, xy)
    if (far := gap > reach).any():
        at = int(far.argmax())
        shape, away = repr(detectors.ids[index[at]]), f"{gap[at]:,.2f} m"
        if is_line:
            problem = (
                f"the detection is {away} off transect {shape}{'' if named else ', the nearest'}. "
                f"Correct its x and y, or raise tolerance= from {tolerance:g} m to move it onto "
                "the line."
            )
        else:
            place = (
                f"polygon {shape}, by" if named else f"every polygon. The nearest is {shape}, at"
            )
            problem = f"the detection is outside {place} {away}. Correct it, or the outline."
        count = f" In all, {far.sum():,} rows are out of place." if far.sum() > 1 else ""
        raise records.table.error(records.rows[at], problem + count)
    records.table.warn(
        [records.rows[at] for at in np.flatnonzero(gap > ROUNDING)],
        f"the detection was moved onto its transect, by at most {gap.max():.2f} m.",
    )
    return index, np.where(gap[:, None] > 1e-8, nearest, xy)


def _nearest_shapes(
    detectors: Detectors, xy: FloatArray, occasion: IntArray, reach: float
) -> IntArray:
    """The nearest shape to each point, unless it was not searched and another in reach was."""
    index = find_shapes(detectors, xy, occasion)[0]
    if (usage := detectors.usage) is not None:
        off = usage[index, occasion] == 0
        for time in np.unique(occasion[off]):
            rows, working = np.flatnonzero(off & (occasion == time)), np.flatnonzero(usage[:, time])
            if len(working):
                other, gap, _ = find_shapes(detectors.subset(working), xy[rows], occasion[rows])
                index[rows] = np.where(gap <= reach, working[other], index[rows])
    return index


def _gaps(detectors: Detectors, index: IntArray, xy: FloatArray) -> tuple[FloatArray, FloatArray]:
    """How far each point is from its own shape, and the nearest point of that shape."""
    shapes = np.array(detectors.shapes, dtype=object)[index]
    links = shapely.shortest_line(shapes, shapely.points(xy))
    return shapely.length(links), shapely.get_coordinates(links)[::2]


def _by_id(records: Records, detectors: Detectors) -> IntArray:
    index = {name: at for at, name in enumerate(detectors.ids)}
    names = records.text("detector")
    firsts: dict[str, Row] = {}
    for row, name in zip(records.rows, names, strict=True) if set(names) - index.keys() else ():
        if name not in index:
            firsts.setdefault(name, row)
    if firsts:
        (name, row), *others = firsts.items()
        alike = [i for i in index if near_twins([i, name])]
        near = f" Did you mean {alike[0]!r}?" if alike else suggestion(name, index)
        more = [f"{other[:40]!r} ({records.table.unit} {at.line})" for other, at in others[:20]]
        raise records.table.error(
            row,
            f"there is no detector {name[:40]!r}.{near} IDs are text, and must match the detector "
            f"file's exactly, such as {detectors.ids[0]!r}."
            + (f" {len(others):,} more are unknown too: {', '.join(more)}." if more else ""),
        )
    return np.array([index[name] for name in names], dtype=np.intp)


def _by_position(
    records: Records, detectors: Detectors, space: Space, tolerance: float
) -> IntArray:
    gaps, nearest = map(np.asarray, scipy.spatial.KDTree(detectors.xy).query(records.xy(space), 2))
    for row, (gap, next_gap), (at, other) in zip(records.rows, gaps, nearest, strict=True):
        if gap > max(tolerance, ROUNDING):
            raise records.table.error(
                row,
                f"there is no detector at this x and y. The nearest is {detectors.ids[at]!r}, "
                f"{gap:,.1f} m away.",
            )
        if gap == next_gap:
            raise records.table.error(
                row,
                f"this x and y fit both {detectors.ids[at]!r} and {detectors.ids[other]!r}: give "
                "detector IDs instead.",
            )
    moved = [records.rows[index] for index in np.flatnonzero(gaps[:, 0] > ROUNDING)]
    records.table.warn(moved, f"the capture was moved to a detector within {tolerance:g} m of it.")
    return nearest[:, 0].astype(np.intp)
