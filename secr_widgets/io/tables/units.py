"""The units of coordinates: stated in an argument or a heading, or else checked by their size."""

import re
from typing import Any

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.engine.data.projection import (
    DEGREES,
    as_crs,
    crs_name,
    distortion,
    in_metres,
    scale_error,
    transformed,
)
from secr_widgets.io.tables.log import note, warn

METRES_IN = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "yd": 0.9144, "mi": 1609.344, "cm": 0.01}
SPELLINGS = {
    "km": "kms?|kilomet(?:re|er)s?",
    "cm": "cm",
    "ft": "ft|feet|foot",
    "yd": "yds?|yards?",
    "mi": "mi|miles?",
    "degrees": "dd|deg|degs|degrees?",
    "m": "m|met(?:re|er)s?",
}
UNIT = f"(?:(?:in)?(?:{'|'.join(SPELLINGS.values())}))?"
_ANGLE = r"(?:decimal|gps)?(?:{})(?:dd|deg|degrees?|wgs84|[xyensw])?"
LONGITUDE = _ANGLE.format(r"lon|long|lng|\w*longitude")
LATITUDE = _ANGLE.format(r"lat|\w*latitude")
NOT_METRES = (
    "the coordinates look like degrees or kilometres. For longitude and latitude pass "
    "crs='EPSG:4326', for kilometres units='km', and for metres units='m'."
)


class Space:
    """The arguments `units` and `crs` of one reading, and the system in metres that they lead to.

    The first degrees that it meets choose `crs`, so that all the tables of a survey share it.
    """

    def __init__(self, units: str | None = None, crs: Any = None) -> None:
        self.units = units if units is None else choice("units", units, METRES_IN)
        self.stated, self.crs = as_crs(crs), as_crs(None)
        if self.stated and self.units not in (None, "m"):
            raise InputError("crs says what the units are: leave out units.")

    def settled(self, headed: str | None) -> bool:
        """Whether the units are known, given what any headings say."""
        return bool(self.units or self.stated or self.crs or headed not in (None, "degrees"))

    def metres(self, xy: FloatArray, name: str, headed: str | None = None) -> FloatArray:
        """Points from the source `name`, whose headings may state a unit."""
        if headed == "degrees" and on_globe(xy) and self.units is None:
            geographic = self.stated and self.stated.is_geographic
            return self.projected(xy, name, self.stated if geographic else as_crs(DEGREES))
        if self.stated:
            xy = 1000 * xy if headed == "km" else xy
            return self.projected(xy, name, self.stated)
        units = self.units
        if headed == "degrees":
            note(f"{name}: longitude and latitude were read in {units or 'm'}, not as degrees.")
        elif headed and units not in (None, headed):
            warn(f"{name}: the headings say {headed}, but were read in {units}, as units= asks.")
        elif (units := units or headed) not in (None, "m"):
            note(f"{name}: x and y were converted from {units} to metres.")
        return xy * METRES_IN[units or "m"]

    def flat_system(self, xy: FloatArray, source: Any) -> Any:
        """The system in metres for these points, which are in the system `source`."""
        flat = self.stated if self.stated and not self.stated.is_geographic else source
        return in_metres(xy if flat == source else transformed(xy, source, flat), flat)

    def projected(self, xy: FloatArray, name: str, source: Any) -> FloatArray:
        """Points in the system `source`, put into this reading's own."""
        if source.is_geographic and (np.abs(xy) > (360, 90)).any():
            raise InputError(
                f"{name}: a latitude is over 90°, or a longitude over 360°. Check that they are "
                "degrees, and the right way round."
            )
        if self.crs is None:
            self.crs = self.flat_system(xy, source)
        if source == self.crs:
            return xy
        note(f"{name} was projected from {source.name} to {crs_name(self.crs)}, in metres.")
        if fault := distortion(xy, source):
            note(f"{source.name} cannot be used to measure distances, because it {fault}.")
        if source.is_geographic and (error := scale_error(self.crs, xy)) > 0.001:
            warn(
                f"{name} covers so much of the globe that distances on its map are out by up to "
                f"{min(error, 9):.2%}. Look for a mistyped place, or analyse far-off sites apart."
            )
        return transformed(xy, source, self.crs)


def unit_in(word: str) -> str | None:
    """The unit that the heading of an x or y states, if any: one of `METRES_IN`, or "degrees"."""
    if re.fullmatch(f"{LONGITUDE}|{LATITUDE}", word):
        return "degrees"
    ending = word.replace("utm", "")
    return next(
        (unit for unit, ends in SPELLINGS.items() if re.search(f".({ends})$", ending)), None
    )


def angle(text: str) -> float | None:
    """Degrees from such forms as 36.8 E or 1°17'30"S; None if `text` is not one."""
    parts = re.findall(r"\d+(?:[.,]\d+)?", text)
    if not (0 < len(parts) <= 3 and re.fullmatch(r"[-NSEW]?[\d.,°º'′’\"″\s]+[NSEW]?", text)):
        return None
    size = sum(float(part.replace(",", ".")) / 60**place for place, part in enumerate(parts))
    return -size if re.search("[-SW]", text) else size


def on_globe(xy: FloatArray) -> bool:
    """Whether these could be longitudes and latitudes, in either order."""
    most = np.abs(xy).max(axis=0, initial=0)
    return bool(most.max() <= 360 and most.min() <= 90)


def check_scale(name: str, xy: FloatArray, spacing: float) -> None:
    """Warn if points so close together are unlikely to be in metres."""
    if on_globe(xy) and (xy % 1).any() and not spacing >= 0.5:
        warn(f"{name}: {NOT_METRES}")
    elif spacing < 3:
        warn(
            f"{name}: the points are only {spacing:.3g} m apart. If the coordinates are in "
            "kilometres, pass units='km'; if they are metres, units='m'."
        )
