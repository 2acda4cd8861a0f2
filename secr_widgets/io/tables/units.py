"""The units of coordinates: stated in an argument or a heading, or else doubted by their size."""

import re

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import choice
from secr_widgets.io.tables.journal import warn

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
LONGITUDE, LATITUDE = _ANGLE.format("lon|long|lng|longitude"), _ANGLE.format("lat|latitude")


def checked_units(units: str | None) -> str | None:
    """The argument `units`, checked."""
    return units if units is None else choice("units", units, METRES_IN)


def unit_in(word: str) -> str | None:
    """The unit that the heading of an x or y states, if any: one of `METRES_IN`, or "degrees"."""
    if re.fullmatch(f"{LONGITUDE}|{LATITUDE}", word):
        return "degrees"
    ending = word.replace("utm", "")
    return next(
        (unit for unit, ends in SPELLINGS.items() if re.search(f".({ends})$", ending)), None
    )


def on_globe(xy: FloatArray) -> bool:
    """Whether these could be longitudes and latitudes, in either order."""
    most = np.abs(xy).max(axis=0, initial=0)
    return bool(most.max() <= 360 and most.min() <= 90)


def check_scale(name: str, xy: FloatArray, spacing: float) -> None:
    """Warn if points so close together are unlikely to be in metres."""
    if on_globe(xy) and (xy % 1).any() and not spacing >= 0.5:
        warn(
            f"{name}: the coordinates look like degrees or kilometres. Project degrees to metres "
            "(UTM, say) in a GIS. For kilometres pass units='km'; if they are metres, units='m'."
        )
    elif spacing < 3:
        warn(
            f"{name}: the points are only {spacing:.3g} m apart. If the coordinates are in "
            "kilometres, pass units='km'; if they are metres, units='m'."
        )
