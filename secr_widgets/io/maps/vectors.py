"""Features from shapefiles, GeoPackages, GeoJSON and KML, as pyogrio reads them, and from GPX.

GDAL can be told by a file to open other files and web addresses. So it sees only a copy, in a
folder of its own, of content that is known to be of one of these formats and has no links left.
"""

import json
import re
import struct
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import shapely

from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.engine.data.projection import DEGREES, Crs, as_crs
from secr_widgets.io.maps.coordinates import checked_geojson, kml_coordinates
from secr_widgets.io.maps.gpx import gpx_features
from secr_widgets.io.tables.archives import Files, is_archive
from secr_widgets.io.tables.log import warn
from secr_widgets.io.tables.sources import Loaded, decode
from secr_widgets.io.tables.units import on_globe

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_COMPANIONS = (*SHAPEFILE_PARTS, ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".xml", ".png", ".jpg")
_SUFFIXES = (".shp", *SHAPEFILE_PARTS[:3], ".gpkg", ".geojson", ".kml", ".kmz", ".gpx")
_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_FOLDERS = ("Folder", "Document")
_LINKS = ("NetworkLink", "Link", "Url", "href", "styleUrl", "Style", "StyleMap")


@dataclass(frozen=True)
class Features:
    """Shapely geometries, a row of attributes for each, and the system that their file states."""

    shapes: Any
    attributes: pd.DataFrame
    crs: "Crs | None"
    shapefile: bool = False
    placeless: int = 0
    """How many features were left out because they have no geometry."""


def holds_features(file: Loaded) -> bool:
    """Whether a file is a map of points, lines or polygons, and not a table."""
    raw = file.raw
    if is_archive(raw):
        return bool(re.search(rb"(?i)\.(shp|kml|gpx|gpkg|geojson)", raw[-100_000:]))
    start = _start(raw)
    return (
        file.name.lower().endswith(_SUFFIXES)
        or raw.startswith((_SHAPEFILE, _GEOPACKAGE))
        or bool(re.match(rb'(?s)\{\s*"|(?=<).*<(\w+:)?(kml|gpx)\b', start))
    )


def _start(raw: bytes) -> bytes:
    """The first characters of a text in any encoding."""
    return raw[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


def main_file(files: Files) -> str:
    """Of some files that were chosen together, the one with the map."""
    names = [name for name in files if name.lower().endswith((".shp", ".kml"))]
    names = names or [name for name in files if not name.lower().endswith(_COMPANIONS)]
    if len(names) > 1:
        raise InputError(f"Give one region at a time; got {', '.join(names)[:200]}.")
    if not names:
        raise InputError(
            f"There is no boundary in {', '.join(files)[:200] or 'an empty set of files'}. A "
            "shapefile keeps it in the .shp: choose that, with the .prj if there is one."
        )
    return names[0]


def stated_crs(name: str, text: Any) -> "Crs | None":
    """The system that a file states. One that cannot be read gives a warning."""
    try:
        return as_crs(text or None)
    except InputError:
        warn(
            f"{name}: its coordinate system ({str(text)[:40]!r}...) cannot be read, so x and y "
            "were taken as they stand. If they are not in metres, pass crs= or units=."
        )
        return None


def read_features(
    name: str, files: Files, layer: str | None = None, encoding: str | None = None, kind: str = ""
) -> Features | None:
    """The features in the file called `name`; None if it is in none of these formats.

    If only one layer of a GeoPackage is of the `kind` "point", "line" or "polygon", it is chosen.
    """
    content, (stem, _, suffix) = files[name], name.lower().rpartition(".")
    raw = Loaded(name, content).raw
    if suffix == "shp" or raw.startswith(_SHAPEFILE):
        parts = {n.lower().removeprefix(stem): part for n, part in files.items()}
        return _shapefile(name, raw, parts)
    if raw.startswith(_GEOPACKAGE):
        if re.search(rb"(?i)using[\s\"'`\[]*virtual", raw):
            raise InputError(f"{name} has a table that points to other files: export it again.")
        return _read(name, {".gpkg": raw}, layer, kind)
    if suffix in ("json", "geojson") or _start(raw).startswith(b"{"):
        return from_mapping(name, json.loads(decode(name, content, encoding)))
    if suffix in ("kml", "gpx") or _start(raw).startswith(b"<"):
        root = _xml(name, content, encoding)
        if root.tag == "gpx":
            return _gpx(name, root)
        return _read(name, {".kml": _plain_kml(name, root, layer)}, layer)
    return None


def from_mapping(name: str, document: Any, crs: Any = None) -> Features:
    """GeoJSON, or what `__geo_interface__` gives. Many write metres in it, despite its standard."""
    text = json.dumps(document, default=str)
    plain = json.loads(text, object_hook=lambda part: {k: part[k] for k in part if k != "crs"})
    plain = checked_geojson(name, plain)
    named = ((document.get("crs") or {}).get("properties") or {}).get("name")
    found = _read(name, {".geojson": json.dumps(plain).replace("<", "\\u003c").encode()}, None)
    xy = shapely.get_coordinates(found.shapes)
    narrow = len(xy) and on_globe(xy) and min(np.ptp(xy[:, 0] % 360), np.ptp(xy[:, 0])) < 10
    crs = stated_crs(name, crs or named or (DEGREES if narrow else None))
    return replace(found, crs=crs)


def _shapefile(name: str, content: bytes, parts: Files) -> Features:
    import pyogrio

    if not content.startswith(_SHAPEFILE):
        raise ValueError("it does not start as a shapefile does")
    if len(content) < 2 * struct.unpack(">i", content[24:28])[0]:
        raise ValueError("it is cut short")
    copies = {".shp": content} | {
        end: parts[end] for end in (".shx", ".dbf", ".cpg") if end in parts
    }
    before = pyogrio.get_gdal_config_option("SHAPE_RESTORE_SHX")
    pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": ".shx" not in copies})
    try:
        found = _read(name, copies, None)
    finally:
        pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": before})
    text = decode(name, parts.get(".prj", ""), "latin-1").strip()
    return replace(found, crs=stated_crs(name, text), shapefile=True)


def _xml(name: str, content: bytes | str, encoding: str | None) -> ElementTree.Element:
    """The tree of a KML or GPX file, without namespaces.

    An editor that saves in another encoding leaves the declaration saying UTF-8, so that is not
    believed.
    """
    start = _start(content if isinstance(content, bytes) else b"")
    declared = re.match(rb"""(?i)<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", start)
    text = decode(name, content, encoding or (declared[1].decode() if declared else None))
    if "<!ENTITY" in text:
        raise ValueError("it defines entities, which KML and GPX do not use")
    root = ElementTree.fromstring(text.strip())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _gpx(name: str, root: ElementTree.Element) -> Features:
    found = list(gpx_features(name, root))
    shapes = np.array([shape for shape, _ in found], dtype=object)
    return _placed(shapes, pd.DataFrame([fields for _, fields in found]), as_crs(DEGREES))


def _placed(shapes: Any, attributes: pd.DataFrame, crs: "Crs | None") -> Features:
    """The features that have a geometry."""
    there = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    return Features(shapes[there], attributes[there], crs, placeless=int((~there).sum()))


def _plain_kml(name: str, root: ElementTree.Element, layer: str | None) -> bytes:
    """The same KML, without its links, styles and comments. `layer` absorbs its subfolders."""
    if root.tag != "kml" or root.find(".//OGRVRTDataSource") is not None:
        raise ValueError("it is XML, but not KML or GPX")
    if root.find(".//NetworkLink") is not None:
        warn(f"{name} links to other files, which were not read. Save their features in it.")
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag not in _LINKS]
    for number, mark in enumerate(root.iter("Placemark"), 1):
        mark.attrib.clear()  # Its id is made up by the program that wrote it.
        for element in list(mark.iter()):
            _as_line(element)
        for places in mark.iter("coordinates"):
            places.text = kml_coordinates(f"{name}, placemark {number},", places.text or "")
    for folder in list(root.iter()):
        if folder.tag in _FOLDERS and layer and folder.findtext("name", "").strip() == layer:
            others = [child for child in folder if child.tag not in (*_FOLDERS, "Placemark")]
            folder[:] = [*others, *folder.iter("Placemark")]
    root.attrib = {"xmlns": "http://www.opengis.net/kml/2.2"}
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))


def _as_line(element: ElementTree.Element) -> None:
    """Turn a track with times, as Google Earth and phones record it, into a plain line."""
    if element.tag == "MultiTrack":
        element.tag = "MultiGeometry"
    elif element.tag == "Track":
        places = [",".join((at.text or "").split()) for at in element.findall("coord")]
        element.clear()
        element.tag = "LineString"
        ElementTree.SubElement(element, "coordinates").text = " ".join(places)


def _read(name: str, copies: Files, layer: str | None, kind: str = "") -> Features:
    """The first of `copies`, which are by their endings."""
    import pyogrio
    import pyogrio.raw

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for end, content in copies.items():
            Path(folder, f"map{end}").write_bytes(Loaded(name, content).raw)
        path = Path(folder, f"map{next(iter(copies))}")
        try:
            types = dict(enumerate(pyogrio.list_layers(path)))
            layers = {str(title): at for at, (title, its) in types.items() if its}
            if layer is not None:
                layers = {layer: layers[choice(f"layer, in {name},", layer, layers)]}
            layers = {n: at for n, at in layers.items() if kind in types[at][1].lower()} or layers
            if len(layers) > 1 and path.suffix == ".gpkg":
                how = "sw.Layer(file, layer=...) in place of the file" if kind else "layer="
                raise InputError(
                    f"{name} has the layers {listed(list(layers))}: choose with {how}."
                )
            parts = [pyogrio.raw.read(path, layer=at, force_2d=True) for at in layers.values()]
        except RuntimeError as error:
            raise ValueError(str(error).replace(str(path), name)) from None
    if not parts:
        return Features(np.array([], dtype=object), pd.DataFrame(), None)
    shapes = shapely.from_wkb(np.concatenate([part[2] for part in parts]), on_invalid="fix")
    tables = [
        pd.DataFrame(dict(zip(about["fields"], fields, strict=True)), range(len(wkb)))
        for about, _, wkb, fields in parts
    ]
    crs = parts[0][0]["crs"] if path.suffix != ".geojson" else None
    crs = None if "undefined" in str(crs).lower()[:40] else crs
    return _placed(shapes, pd.concat(tables, ignore_index=True), stated_crs(name, crs))
