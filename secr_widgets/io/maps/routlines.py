"""The polygons in R's spatial objects, and in lists of corners."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.tables.forms import POINTS
from secr_widgets.io.tables.rfiles import RValue, read_r


@dataclass(frozen=True)
class Outlines:
    """Shapes, each a list of rings in which a ring inside another is a hole, and their CRS."""

    shapes: list[list[Any]]
    crs: Any = None
    headed: str | None = None
    """The unit in a table's headings."""


def from_r(name: str, content: bytes) -> Outlines:
    """The first object in an R file that is a table of x and y, or polygons of sp or sf."""
    for value in read_r(name, content).values():
        if (found := _r_outlines(value)).shapes:
            return found
    raise InputError(
        f"{name} holds no region. Save a two-column matrix or data frame of x and y, or "
        "polygons from sf or sp."
    )


def _r_outlines(value: RValue) -> Outlines:
    if "polygons" in value.attributes:
        shapes = [
            [ring.attribute("coords").data for ring in shape.attribute("Polygons").items]
            for shape in value.attribute("polygons").items
        ]
        crs = value.attribute("proj4string").attribute("projargs")
        return Outlines(shapes, " ".join(crs.strings))
    if "sf" in value.classes:
        value = next((column for column in value.items if "sfc" in column.classes), RValue())
    if {"sfc", "sfg"} & set(value.classes):
        shapes = []
        for shape in value.items if "sfc" in value.classes else [value]:
            if {"POLYGON", "MULTIPOLYGON"} & set(shape.classes):
                parts = [shape] if "POLYGON" in shape.classes else shape.items
                shapes += [[ring.data for ring in part.items] for part in parts]
        texts = [text for item in value.attribute("crs").items for text in item.strings]
        return Outlines(shapes, texts[-1] if texts else "")
    if value.numeric and value.data.shape[1:] == (2,):
        columns = list(value.data.T)
        names = [item.strings for item in value.attribute("dimnames").items[1:]]
    elif {"mask", "traps"} & set(value.classes):
        return Outlines([])
    else:
        columns = [
            item.data if item.numeric and item.data.ndim == 1 else None for item in value.items
        ]
        names = [value.attribute("names").strings]
    roles = POINTS.roles(names[0] if names else [])
    if len(roles) == 2:
        columns = [columns[roles["x"]], columns[roles["y"]]]
    if len(columns) != 2 or any(column is None for column in columns):
        return Outlines([])
    return Outlines([split_rings(np.column_stack(columns))])


def split_rings(xy: FloatArray) -> list[FloatArray]:
    """A list of corners as rings: each ends where it returns to its own first corner."""
    rings, start, corners = [], 0, xy.tolist()
    for index, corner in enumerate(corners):
        if index > start + 2 and corner == corners[start]:
            rings.append(xy[start : index + 1])
            start = index + 1
    rest = xy[start:]
    return rings if rings and (rest == rings[-1][0]).all() else [*rings, rest]
