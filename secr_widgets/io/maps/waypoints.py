"""A layout as GPX or KML, for a GPS or a phone."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.projection import DEGREES, transformed

SUFFIXES = (".gpx", ".kml")


def waypoints(detectors: Detectors, suffix: str) -> bytes:
    """A named point for each detector, in degrees."""
    detectors.require_points("A file of waypoints")
    if detectors.crs is None:
        raise InputError(
            "A GPS needs degrees, but the detectors' coordinate system is not known. Lay them out "
            "over a region that has one, or give it: dataclasses.replace(detectors, "
            "crs='EPSG:...')."
        )
    places = zip(detectors.ids, transformed(detectors.xy, detectors.crs, DEGREES), strict=True)
    if suffix == ".gpx":
        space = "http://www.topografix.com/GPX/1/1"
        root = Element("gpx", xmlns=space, version="1.1", creator="secr-widgets")
        for name, (lon, lat) in places:
            point = SubElement(root, "wpt", lat=f"{lat:.7f}", lon=f"{lon:.7f}")
            SubElement(point, "name").text = name
    else:
        root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
        SubElement(document := SubElement(root, "Document"), "name").text = "Detectors"
        for name, (lon, lat) in places:
            SubElement(mark := SubElement(document, "Placemark"), "name").text = name
            SubElement(SubElement(mark, "Point"), "coordinates").text = f"{lon:.7f},{lat:.7f}"
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True))
