"""Coordinate systems, as pyproj reads them."""

import warnings
from typing import TYPE_CHECKING

from secr_widgets.io.tables.journal import warn

if TYPE_CHECKING:
    from pyproj import CRS


def parse_crs(name: str, text: str) -> "CRS | None":
    """The horizontal part of the system that the file `name` states; None if it states none."""
    import pyproj

    if not text.strip():
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # About the old form, +init=epsg:4326.
            crs = pyproj.CRS.from_user_input(text.strip())
    except pyproj.exceptions.CRSError:
        warn(
            f"{name}: its coordinate system ({text.strip()[:40]!r}...) cannot be read, so x and y "
            "were taken as they stand. If they are not in metres, pass units=."
        )
        return None
    while crs.is_bound or crs.is_compound:
        crs = crs.source_crs if crs.is_bound and crs.source_crs else crs.sub_crs_list[0]
    return crs
