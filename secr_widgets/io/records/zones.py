"""Detectors whose eastings and northings come from two UTM zones."""

import re

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.data.harm import Harm
from secr_widgets.engine.data.projection import DEGREES, as_crs, transformed
from secr_widgets.io.tables.columns import Records
from secr_widgets.io.tables.forms import word
from secr_widgets.io.tables.log import note, warn
from secr_widgets.io.tables.units import Space

ZONE = re.compile(r"(?:utm)? ?(?:zone)? ?([0-5]?\d|60) ?([c-hj-np-x])?", re.IGNORECASE)
FAR = 150_000
"""In metres. At the edge of a zone, eastings jump by at least this much, short of the poles."""


def places_of(records: Records, space: Space) -> tuple[Records, FloatArray]:
    """The x and y of each row in metres, and the rows with any column of zones given its role."""
    if (index := _zone_column(records)) is None:
        xy = records.xy(space)
        _warn_of_zones(records, xy)
        return records, xy
    texts, raw = records.column(index), records.xy(Space("m"))
    zones = [ZONE.fullmatch(text) for text in texts]
    for row, text, zone in zip(records.rows, texts, zones, strict=True):
        if not zone or not int(zone[1]):
            raise records.table.error(row, f"the UTM zone must be such as 34N; got {text[:40]!r}.")
    numbers = np.array([int(zone[1]) for zone in zones if zone])
    bands = np.array([(zone[2] or "S").upper() for zone in zones if zone])

    def degrees(unclear_is_south: bool) -> FloatArray:
        # S may mean south, or the band of latitude that runs through the Mediterranean.
        south = (bands < "N") | (bands == "S") & unclear_is_south
        codes, found = np.where(south, 32700, 32600) + numbers, np.empty_like(raw)
        for code in np.unique(codes):
            found[codes == code] = transformed(raw[codes == code], f"EPSG:{code}", DEGREES)
        return found

    # In the wrong hemisphere the zones have another width, so the array falls apart at the seam.
    angles = min(degrees(True), degrees(False), key=lambda xy: _seam(xy, numbers))
    note(f"{records.table.name}: the UTM zones {listed(sorted(set(texts)))} were put on one map.")
    xy = space.projected(angles, records.table.name, as_crs(DEGREES))
    return records.having(zone=index), xy


def _seam(degrees: FloatArray, zones: np.ndarray) -> float:
    """How far the first zone's most eastern point is from the most western of the others."""
    first = zones == zones.min()
    return float(abs(degrees[~first, 0].min() - degrees[first, 0].max())) if (~first).any() else 0


def _zone_column(records: Records) -> int | None:
    if "zone" in records.roles or records.form.declines("zone"):
        return records.roles.get("zone")
    for index in records.others() if records.stated_units in (None, "m") else ():
        if re.fullmatch("utmzone|zoneutm|zone", word(records.heading(index))):
            zones = [ZONE.fullmatch(text) for text in set(records.column(index))]
            numbers = {int(zone[1]) for zone in zones if zone}
            if all(zones) and len(numbers) > 1 and np.ptp(records.numbers("x")) > FAR:
                return index
    return None


def _warn_of_zones(records: Records, xy: FloatArray) -> None:
    """Warn of two groups at opposite edges of a zone, if a column tells them apart."""
    x = np.sort(xy[:, 0])
    if len(x) < 2 or np.diff(x).max() < FAR or not (1e5 < x[0] < 5e5 < x[-1] < 9e5):
        return
    east = xy[:, 0] > x[np.diff(x).argmax()]
    if abs(xy[east, 0].min() + xy[~east, 0].max() - 1e6) > 1e5 or records.form.declines("zone"):
        return
    columns = {
        records.heading(index): np.array(records.column(index)) for index in records.others()
    }
    telling = [
        n for n, v in columns.items() if len(set(v[east])) == len(set(v[~east])) == 1 < len(set(v))
    ]
    fix = (
        f"The column {listed(telling)} tells the groups apart. If it gives the zone, pass "
        f"columns={{'zone': {telling[0]!r}}}"
        if telling
        else "If so, add a column headed zone, with values such as 34N"
    )
    warn(
        f"{records.table.name}: the detectors are in two groups, {np.diff(x).max() / 1000:,.0f} km "
        "apart from east to west, as happens when an array crosses from one UTM zone into the "
        "next. Movements between the groups then make σ far too large and density too low. "
        f"{fix}. If the groups really are so far apart, pass columns={{'zone': None}}.",
        Harm.SEVERE,
        ("long move", "reused names", "stray detector"),
    )
