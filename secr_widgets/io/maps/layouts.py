"""Detectors from a map: its points, lines or polygons as the rows of a detector file."""

import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import counted, joined, listed
from secr_widgets.engine.common.limits import MAX_DETECTOR_ROWS, within_limit
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.engine.data.detectors import DETECTOR_TYPES
from secr_widgets.engine.data.labels import label_of
from secr_widgets.engine.data.projection import DEGREES, Crs, as_crs, crs_name, transformed
from secr_widgets.io.maps import rasters, vectors
from secr_widgets.io.maps.layers import Layer
from secr_widgets.io.maps.regions import any_features, name_of
from secr_widgets.io.maps.vectors import Features
from secr_widgets.io.tables.cells import Table
from secr_widgets.io.tables.forms import DETECTOR, DETECTORS, PERIOD, SESSION, Chosen, X, Y, word
from secr_widgets.io.tables.log import note, warn
from secr_widgets.io.tables.sources import Loaded, load
from secr_widgets.io.tables.tokens import Row
from secr_widgets.io.tables.units import Space, on_globe

KINDS = ("point", "line", "polygon")
"""By the number of their dimensions."""
READ_AS = ("a type of point detector, such as 'proximity'", "'transect'", "'polygon'")
NAMES = (DETECTOR, "name", r"(poly|polygon|transect|site|point|plot)?(id|name)?")
"""The headings of attributes that may name the detectors, best first."""
DRAWING = frozenset(
    {"altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon", "snippet"}
)
"""KML's attributes that only say how to draw a feature."""


def opened_layout(
    source: Any, detector: str | None, space: Space, chosen: Chosen, encoding: str | None
) -> Table | Loaded | pd.DataFrame:
    """The rows of a map's detectors. A source that is not a map is only loaded."""
    layer = source if isinstance(source, Layer) else Layer(source)
    given, name = layer.source, name_of(layer.source)
    if rasters.is_raster(given):
        raise InputError(
            f"{name} is a raster, which has no detectors. To make a habitat mask from it, use "
            "sw.read_mask."
        )
    if isinstance(given, pd.DataFrame):
        if not hasattr(given, "__geo_interface__") or DETECTORS.is_header([*map(str, given)]):
            return given
    elif not (hasattr(given, "__geo_interface__") or isinstance(given, dict | list | tuple)):
        if not vectors.holds_features(file := load(given)):
            return file
        given = file if hasattr(given, "read") else given
    detector = choice("detector", detector or "multi", DETECTOR_TYPES)
    dimension = {"transect": 1, "polygon": 2}.get(detector.removesuffix("X"), 0)
    found = any_features(given, layer.layer, KINDS[dimension], encoding)
    parts, owner = _parts(name, found, dimension)
    xy, part_of = shapely.get_coordinates(parts, return_index=True)
    within_limit(f"vertices in {name}", len(xy), MAX_DETECTOR_ROWS, "Simplify its shapes in a GIS.")
    axes, xy = _placed(name, xy, as_crs(layer.crs) or found.crs, space)

    attributes = _attributes(found.attributes.iloc[np.unique(owner)])
    named = chosen.get("detector") or ([layer.attribute] if layer.attribute else [])
    attributes, key = _with_names(name, attributes, named, own="detector" in chosen)
    attributes = attributes.loc[found.attributes.index[owner]]
    if dimension or attributes.index.has_duplicates:
        attributes = _told_apart(name, attributes, key)
    cells, numbers = attributes.to_numpy().tolist(), (attributes.index + 1).tolist()
    rows = [
        Row(numbers[at], [cells[at][0], repr(x), repr(y), *cells[at][1:]])
        for at, (x, y) in zip(part_of.tolist(), xy.tolist(), strict=True)
    ]
    first, *others = attributes.columns
    return Table(name, [Row(0, [first, *axes, *others]), *rows], decimal=".", unit="feature")


def _parts(name: str, found: Features, dimension: int) -> tuple[Any, Any]:
    """The single shapes of one dimension, and the feature to which each belongs."""
    parts, owner = shapely.get_parts(found.shapes, return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)
    owner, dimensions = owner[within], shapely.get_dimensions(parts)
    counts = {at: len(set(owner[dimensions == at])) for at in np.unique(dimensions).tolist()}
    others = joined([counted(n, KINDS[at]) for at, n in counts.items() if at != dimension])
    if dimension not in counts:
        ways = "".join(
            f" To read its {KINDS[at]}s, pass as detector {READ_AS[at]}." for at in counts
        )
        raise InputError(f"{name} has no {KINDS[dimension]}s{others and f', but {others}'}.{ways}")
    if others:
        note(f"Only the {KINDS[dimension]}s of {name} were read. It also has {others}.")
    if found.placeless:
        warn(
            f"{name} has {counted(found.placeless, 'feature')} with no position, which could not "
            "be read. If a detector that was in use is missing, density may be too high."
        )
    return parts[dimensions == dimension], owner[dimensions == dimension]


def _placed(
    name: str, xy: FloatArray, own: "Crs | None", space: Space
) -> tuple[tuple[str, str], FloatArray]:
    """Headings and coordinates that `space` will turn into the right places, in metres."""
    if own and own.is_geographic and not on_globe(np.median(np.abs(xy), axis=0)[None]):
        if not (space.stated or space.units):
            warn(f"{name} says that it is in degrees, but is not. It was read in metres.")
        own = None
    if own and space.units and (own.is_geographic or space.units != "m"):
        warn(
            f"{name} seems to be in {crs_name(own)}, but was read in {space.units}, as units= asks."
        )
        own = None
    if own is None:
        return ("x", "y"), xy
    note(f"{name} is in {crs_name(own)}.")
    degrees = space.stated if space.stated and space.stated.is_geographic else None
    if own.is_geographic or degrees:
        return ("longitude", "latitude"), transformed(xy, own, degrees or DEGREES)
    if space.stated:
        return ("x", "y"), xy if own == space.stated else transformed(xy, own, space.stated)
    return ("x", "y"), space.projected(xy, name, own)


def _attributes(table: pd.DataFrame) -> pd.DataFrame:
    """As text. Copies of the coordinates are left out, since the shapes give the places."""
    texts = {
        str(heading): [" ".join(label_of(value).split()) for value in column]
        for heading, column in table.items()
        if heading not in DRAWING and not re.fullmatch(f"{X}|{Y}", word(str(heading)))
    }
    filled = {heading: cells for heading, cells in texts.items() if any(cells)}
    return pd.DataFrame(filled, table.index, dtype=object)


def _with_names(
    name: str, table: pd.DataFrame, named: Any, *, own: bool
) -> tuple[pd.DataFrame, list[str]]:
    """The attributes with the detectors' names first; and the columns that identify a detector.

    `named` are any attributes that the user chose, and `own` says to keep their headings.
    """
    periods = [h for h in table.columns if re.fullmatch(f"{SESSION}|{PERIOD}", word(h))]
    if named:
        headings = {word(heading): heading for heading in table.columns}
        if absent := [heading for heading in named if word(heading) not in headings]:
            raise InputError(
                f"{name} has no attribute {absent[0]!r} to name the detectors. Its attributes are "
                f"{listed(list(table.columns), 30) or 'all empty'}."
            )
        *rest, best = (headings[word(heading)] for heading in named)
        if own:
            return table[[best, *table.columns.drop(best)]], [best, *rest, *periods]
    else:
        likely = [h for pattern in NAMES for h in table.columns if re.fullmatch(pattern, word(h))]
        texts = [h for h in table.columns if pd.to_numeric(table[h], errors="coerce").isna().all()]
        distinct = [
            heading
            for heading in likely + texts
            if heading not in periods
            and all(table[heading])
            and not table.duplicated([heading, *periods]).any()
        ]
        # A plain name is used even if it is repeated or missing, so that the fault is reported.
        plain = [h for h in likely if re.fullmatch("|".join(NAMES[:2]), word(h))]
        best = next(iter([h for h in distinct if h in likely] + plain + distinct), "")
    names = table[best] if best else [str(number) for number in range(1, len(table) + 1)]
    how = f"named by the attribute {best!r}" if best else "numbered in the order of the file"
    note(f"The detectors of {name} are {how}.")
    table = table.drop(columns=best or []).rename(columns={"detector": "detector_"})
    table.insert(0, "detector", names)
    return table, ["detector", *(heading for heading in periods if heading != best)]


def _told_apart(name: str, table: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """Each shape with a name of its own, so that the gap between two is not taken as searched."""
    names = table[key[0]].to_numpy().copy()
    for at in np.flatnonzero(names == "").tolist():
        names[at] = str(table.index[at] + 1)
    table = table.assign(**{key[0]: names})
    if not (shared := table.duplicated(key, keep=False).to_numpy()).any():
        return table
    numbered = [f"{a}-{n + 1}" for a, n in zip(names, table.groupby(key).cumcount(), strict=True)]
    repeated = listed([*dict.fromkeys(names[shared])])
    note(
        f"In {name}, several separate shapes share the name {repeated}. "
        f"Each is a detector of its own, with a name such as {numbered[shared.argmax()]!r}."
    )
    return table.assign(**{key[0]: np.where(shared, numbered, names)})
