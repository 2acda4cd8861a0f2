"""Reading the boundary of a study region."""

import re
import zipfile
from collections.abc import Sequence
from functools import reduce
from io import BytesIO, StringIO
from os import PathLike
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.limits import MAX_FILE_BYTES, within_limit
from secr_widgets.engine.common.validation import InputError, choice, points
from secr_widgets.engine.data.regions import as_region
from secr_widgets.io.maps import outlines
from secr_widgets.io.maps.outlines import Outlines
from secr_widgets.io.tables.cells import cell, read_tables
from secr_widgets.io.tables.columns import find_records, pick
from secr_widgets.io.tables.forms import POINTS
from secr_widgets.io.tables.rfiles import is_r_file
from secr_widgets.io.tables.sources import Source, decode, load, warn

_COMPANIONS = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".xml")
_GEOGRAPHIC = re.compile(r"^\s*GEOG(CS|CRS)|proj=(longlat|latlong)|CRS84|EPSG:+4326\b", re.I)
_WEB_MERCATOR = re.compile(r"(Pseudo|Web)[-_ ]Mercator|EPSG:+3857\b", re.I)
_PROJECT = (
    "Project it to metres, such as the local UTM zone: in QGIS, Export > Save Features As with "
    "that CRS; in R, sf::st_transform()."
)


def read_region(
    source: Source | Sequence[Source],
    *,
    units: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> BaseGeometry:
    """Read a region as a shapely polygon or multipolygon, in metres.

    `source` is a table of x and y round the boundary, a shapefile (its .shp, a list of its files,
    or a zip), GeoJSON, or an RDS or RData file. Several polygons are merged, and holes are kept.
    The other arguments are as for `read_survey`.

    >>> read_region(StringIO("x y\\n0 0\\n200 0\\n200 100\\n0 100")).area
    20000.0
    """
    units = units if units is None else choice("units", units, ("m", "km"))
    name = "the DataFrame"
    try:
        if isinstance(source, pd.DataFrame):
            found = _from_table(source, encoding, decimal)
        else:
            files = _files(source)
            name = _main_file(files)
            found = _from_file(name, files, encoding, decimal)
        return _region(name, found, units)
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in another library's parser.
        raise InputError(
            f"{name} cannot be read as a region ({str(error)[:100]}). Export it again as a "
            "shapefile, GeoJSON, or a text file of x and y."
        ) from None


def _files(source: object) -> dict[str, bytes | str]:
    """The content of each file by name, with zips unpacked and a .shp's projection fetched."""
    files: dict[str, bytes | str] = {}
    for item in source if isinstance(source, list | tuple) else [source]:
        name, content = load(item)
        zipped = isinstance(content, bytes) and content.startswith(b"PK\3\4")
        files |= (
            _unzipped(name, content) if zipped and isinstance(content, bytes) else {name: content}
        )
        if isinstance(item, str | PathLike) and name.lower().endswith(".shp"):
            beside = (Path(item).expanduser().with_suffix(end) for end in (".prj", ".PRJ"))
            files.update(load(path) for path in beside if path.is_file())
    return files


def _unzipped(name: str, content: bytes) -> dict[str, bytes | str]:
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            if "[Content_Types].xml" in archive.namelist():  # A workbook is a zip too.
                return {name: content}
            parts = [
                part
                for part in archive.infolist()
                if not part.is_dir() and not PurePosixPath(part.filename).name.startswith(".")
            ]
            size = sum(part.file_size for part in parts)
            within_limit(f"unpacked bytes in {name}", size, 2 * MAX_FILE_BYTES, "Zip one layer.")
            return {part.filename: archive.read(part) for part in parts}
    except InputError:
        raise
    except Exception as error:  # Damage, a password and rare compression each fail differently.
        raise InputError(f"{name} cannot be unzipped ({error}): zip the files again.") from None


def _main_file(files: dict[str, bytes | str]) -> str:
    names = [name for name in files if name.lower().endswith(".shp")]
    names = names or [name for name in files if not name.lower().endswith(_COMPANIONS)]
    if len(names) > 1:
        raise InputError(f"Give one region at a time; got {', '.join(names)[:200]}.")
    if not names:
        raise InputError(
            f"There is no boundary in {', '.join(files)[:200] or 'an empty set of files'}. A "
            "shapefile keeps it in the .shp: choose that, with the .prj if there is one."
        )
    return names[0]


def _from_file(
    name: str, files: dict[str, bytes | str], encoding: str | None, decimal: str | None
) -> Outlines:
    content, (stem, _, suffix) = files[name], name.lower().rpartition(".")
    if suffix in ("kml", "gpx", "gpkg"):
        raise InputError(f"{name}: save this as a shapefile or GeoJSON first. {_PROJECT}")
    if isinstance(content, bytes):
        if suffix == "shp" or content.startswith(outlines.SHAPEFILE_MARK):
            crs = [
                decode(n, text, "latin-1")
                for n, text in files.items()
                if n.lower() == f"{stem}.prj"
            ]
            return outlines.from_shapefile(content, "".join(crs))
        if suffix in ("rds", "rda", "rdata") or is_r_file(content):
            return outlines.from_r(name, content)
    start = content[:200] if isinstance(content, bytes) else content[:200].encode()
    if suffix in ("json", "geojson") or start.strip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
        return outlines.from_geojson(decode(name, content, encoding))
    file = BytesIO(content) if isinstance(content, bytes) else StringIO(content)
    file.name = name
    return _from_table(file, encoding, decimal)


def _from_table(source: Source, encoding: str | None, decimal: str | None) -> Outlines:
    tables = read_tables(source, 2, 2, encoding=encoding, decimal=decimal)
    table = pick(tables, POINTS, 0, skip=lambda _: False)
    records = find_records(table, POINTS)
    xy, first = records.xy(), records.rows[0]
    named = POINTS.is_header(records.header)
    if not named and cell(first.cells, 2) and set(np.diff(xy[:, 0])) <= {0, 1}:
        raise table.error(first, "the first column looks like an ID. Add a header: id x y.")
    parts = [xy]
    for index, heading in enumerate(records.header):
        if re.fullmatch(r"(poly|polygon|part|ring)[\W_]?(id)?", heading, re.I):
            labels = np.array([cell(row.cells, index) for row in records.rows])
            parts = [xy[labels == label] for label in dict.fromkeys(labels)]
    rings = [ring for part in parts for ring in outlines.split_rings(part)]
    for ring in rings:  # Typed corners that cross are a slip, which no repair could guess at.
        as_region(table.name, ring)
    return Outlines([rings])


def _region(name: str, found: Outlines, units: str | None) -> BaseGeometry:
    shapes = [
        [points(name, np.asarray(ring, dtype=float)[:, :2]) for ring in rings]
        for rings in found.shapes
        if len(rings)
    ]
    if not shapes:
        raise InputError(f"{name} has no polygons. Points and lines do not enclose a region.")
    xy = np.vstack([ring for rings in shapes for ring in rings])
    if np.abs(xy).max() > 1e9:
        raise InputError(f"{name}: x or y is over a million km. Check the file, and its units.")
    scale = {"m": 1.0, "km": 1000.0}[units] if units else _metres_per_unit(name, xy, found.crs)
    polygons = [[shapely.Polygon(ring * scale) for ring in rings] for rings in shapes]
    region = shapely.union_all(
        [reduce(shapely.symmetric_difference, map(_mended, rings)) for rings in polygons]
    )
    region = as_region(name, region)
    if faulty := [ring for rings in polygons for ring in rings if not ring.is_valid]:
        warn(
            f"{name}: an outline was faulty ({shapely.is_valid_reason(faulty[0])}) and has been "
            "mended. Check the region on a map."
        )
    return region


def _mended(polygon: BaseGeometry) -> BaseGeometry:
    return shapely.make_valid(polygon, method="structure", keep_collapsed=False)


def _metres_per_unit(name: str, xy: FloatArray, crs: str) -> float:
    """The unit that the CRS states, else 1; degrees are refused."""
    on_globe = (np.abs(xy) <= (360, 90)).all() or (np.abs(xy) <= (90, 360)).all()
    if on_globe and _GEOGRAPHIC.search(crs):
        raise InputError(f"{name} is in degrees of longitude and latitude. {_PROJECT}")
    if _WEB_MERCATOR.search(crs):
        warn(f"{name} is in Web Mercator, which stretches distances. {_PROJECT}")
    if "PROJ" in crs and (stated := re.findall(r'UNIT\["[^"]*",\s*([\d.]+)', crs)):
        return float(stated[-1])
    if unit := re.search(r"\+units=(km|ft|us-ft)", crs):
        return {"km": 1000, "ft": 0.3048, "us-ft": 1200 / 3937}[unit[1]]
    doubt = (
        f"{name}: the coordinates look like degrees or kilometres. If degrees: {_PROJECT} For "
        "kilometres pass units='km'; if they are metres, units='m'."
    )
    width = np.ptp(xy, axis=0).max()
    if on_globe and width < 10:
        raise InputError(doubt)
    if width < 10 or (on_globe and (xy % 1).any()):
        warn(doubt)
    return 1.0
