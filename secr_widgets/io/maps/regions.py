"""Reading the boundary of a study region."""

import re
import zipfile
from collections.abc import Callable, Sequence
from functools import partial, reduce
from io import BytesIO, StringIO
from os import PathLike
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.limits import MAX_FILE_BYTES, within_limit
from secr_widgets.engine.common.validation import InputError, points
from secr_widgets.engine.data.regions import as_region, with_account
from secr_widgets.io.maps import outlines
from secr_widgets.io.maps.crs import parse_crs
from secr_widgets.io.maps.outlines import Outlines
from secr_widgets.io.tables.cells import cell, read_tables
from secr_widgets.io.tables.columns import find_records, pick
from secr_widgets.io.tables.forms import POINTS, Columns, Form, chosen_columns, require_chosen
from secr_widgets.io.tables.journal import journal, note, warn
from secr_widgets.io.tables.rfiles import is_r_file
from secr_widgets.io.tables.sources import Source, decode, load
from secr_widgets.io.tables.units import METRES_IN, checked_units, on_globe

_COMPANIONS = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".xml")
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
    columns: Columns | None = None,
) -> BaseGeometry:
    """Read a region as a shapely polygon or multipolygon, in metres.

    `source` is a table of x and y round the boundary, a shapefile (its .shp, a list of its files,
    or a zip), GeoJSON, or an RDS or RData file. Several polygons are merged, and holes are kept.
    The other arguments are as for `read_survey`. The region has an `account` of how it was read.

    >>> read_region(StringIO("x y\\n0 0\\n200 0\\n200 100\\n0 100")).area
    20000.0
    """
    units = checked_units(units)
    form = POINTS.choosing(chosen_columns(columns, ("x", "y")))
    table = partial(_from_table, form=form, units=units, encoding=encoding, decimal=decimal)
    name = "the DataFrame"
    try:
        with journal() as kept:
            if isinstance(source, pd.DataFrame):
                found = table(source)
            else:
                files = _files(source)
                name = _main_file(files)
                found = _from_file(name, files, encoding, table)
            region = _region(name, found, "m" if found.in_metres else units)
        require_chosen(form.chosen, kept.account)
        return with_account(region, kept.account)
    except (InputError, Warning):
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
        file = load(item)
        name, content = file.name, file.content
        zipped = isinstance(content, bytes) and content.startswith(b"PK\3\4")
        files |= (
            _unzipped(name, content) if zipped and isinstance(content, bytes) else {name: content}
        )
        if isinstance(item, str | PathLike) and name.lower().endswith(".shp"):
            beside = (Path(item).expanduser().with_suffix(end) for end in (".prj", ".PRJ"))
            files |= {path.name: load(path).content for path in beside if path.is_file()}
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
    name: str,
    files: dict[str, bytes | str],
    encoding: str | None,
    table: Callable[[Source], Outlines],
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
    return table(file)


def _from_table(
    source: Source, form: Form, units: str | None, encoding: str | None, decimal: str | None
) -> Outlines:
    tables = read_tables(source, 2, 2, encoding=encoding, decimal=decimal)
    table = pick(tables, form, 0, skip=lambda _: False)
    records = find_records(table, form)
    xy, first = records.xy(units), records.rows[0]
    named = form.is_header(records.header)
    if not named and cell(first.cells, 2) and set(np.diff(xy[:, 0])) <= {0, 1}:
        raise table.error(first, "the first column looks like an ID. Add a header: id x y.")
    parts, roles = [xy], {}
    for index, heading in enumerate(records.header):
        if re.fullmatch(r"(poly|polygon|part|ring)[\W_]?(id)?", heading, re.I):
            roles[index] = "polygon"
            labels = np.array([cell(row.cells, index) for row in records.rows])
            parts = [xy[labels == label] for label in dict.fromkeys(labels)]
    rings = [ring for part in parts for ring in outlines.split_rings(part)]
    for ring in rings:  # Typed corners that cross are a slip, which no repair could guess at.
        as_region(table.name, ring)
    records.account(roles, "region")
    return Outlines([rings], in_metres=bool(units or records.stated_units))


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
    scale = METRES_IN[units] if units else _metres_per_unit(name, xy, found.crs)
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


def _metres_per_unit(name: str, xy: FloatArray, stated: str) -> float:
    """The unit that the CRS states, else 1; degrees are refused."""
    crs = parse_crs(name, stated)
    if crs and crs.is_geographic and on_globe(xy):
        raise InputError(f"{name} is in degrees of longitude and latitude. {_PROJECT}")
    if crs and crs.is_geographic:
        warn(f"{name} says that it is in degrees, but is not. It was read in metres: check that.")
    elif crs:
        if crs.coordinate_operation and "Pseudo Mercator" in crs.coordinate_operation.method_name:
            warn(f"{name} is in Web Mercator, which stretches distances. {_PROJECT}")
        note(f"{name} is in {crs.name}, whose unit is the {crs.axis_info[0].unit_name}.")
        return crs.axis_info[0].unit_conversion_factor
    doubt = (
        f"{name}: the coordinates look like degrees or kilometres. If degrees: {_PROJECT} For "
        "kilometres pass units='km'; if they are metres, units='m'."
    )
    width = np.ptp(xy, axis=0).max()
    if on_globe(xy) and width < 10:
        raise InputError(doubt)
    if width < 10 or (on_globe(xy) and (xy % 1).any()):
        warn(doubt)
    return 1.0
