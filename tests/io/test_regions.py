import bz2
import gzip
import json
import lzma
import struct
import warnings
import zipfile
from contextlib import suppress
from io import BytesIO

import numpy as np
import pandas as pd
import pyproj
import pytest
import rdata
import shapefile
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import secr_widgets as sw
from secr_widgets.io.tables import rfiles


def ring(west, south, width):
    corners = np.array([(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)]) * float(width)
    return corners + np.array([500_000 + west, 6_000_000 + south])


OUTER, HOLE, ISLAND = ring(0, 0, 300), ring(100, 100, 50)[::-1], ring(500, 0, 100)
SQUARE = shapely.Polygon(OUTER)
REGION = shapely.MultiPolygon([(OUTER, [HOLE]), (ISLAND, [])])


def upload(name, content):
    file = BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def shapefile_parts():
    files = {end: BytesIO() for end in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files) as writer:
        writer.field("name", "C")
        for rings in ([OUTER, HOLE], [ISLAND]):
            writer.poly([corners.tolist() for corners in rings])
            writer.record("wood")
    return {f"wood.{end}": file.getvalue() for end, file in files.items()}


def zipped(files):
    with zipfile.ZipFile(content := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def r(value, **attributes):
    """A value in R's serialisation: None is an S4 object, and a list holds serialised values."""

    def text(word):
        return struct.pack(">ii", 0x8009, len(word.encode())) + word.encode()

    if isinstance(value, np.ndarray):
        kind, body = 14, struct.pack(">i", value.size) + value.astype(">f8").tobytes("F")
        attributes["dim"] = struct.pack(">4i", 13, 2, *value.shape)
    elif isinstance(value, str | tuple):
        words = value.split() if isinstance(value, str) else value
        kind, body = 16, struct.pack(">i", len(words)) + b"".join(map(text, words))
    elif isinstance(value, list):
        kind, body = 19, struct.pack(">i", len(value)) + b"".join(value)
    else:
        kind, body = 25, b""
    pairs = [struct.pack(">ii", 0x402, 1) + text(k.rstrip("_")) + v for k, v in attributes.items()]
    tail = b"".join(pairs) + struct.pack(">i", 254) if pairs else b""
    return struct.pack(">i", kind | 0x200 * bool(pairs)) + body + tail


def rds(value):
    return b"X\n" + struct.pack(">3i", 2, 0x40300, 0x20300) + value


def sp(crs="+proj=utm +zone=55"):
    rings = [r(None, coords=r(corners)) for corners in (HOLE, OUTER, ISLAND)]
    polygons = r([r(None, Polygons=r(rings))])
    return rds(r(None, polygons=polygons, proj4string=r(None, projargs=r((crs,)))))


def sf():
    shape = r([r([r(OUTER), r(HOLE)]), r([r(ISLAND)])], class_=r("XY MULTIPOLYGON sfg"))
    return rds(r([r("wood"), r([shape], class_=r("sfc_MULTIPOLYGON sfc"))], class_=r("sf")))


FEATURE = {"type": "Feature", "geometry": shapely.geometry.mapping(REGION)}
SAMPLES = {
    "wood.txt": "".join(f"{x} {y}\n" for x, y in np.vstack([OUTER, HOLE, ISLAND])).encode(),
    "wood.csv": (
        "polyID,northing,easting\n"
        + "".join(f"{i},{y},{x}\n" for i, c in enumerate([OUTER, HOLE, ISLAND]) for x, y in c[:4])
    ).encode(),
    "wood.shp": shapefile_parts()["wood.shp"],
    "wood.zip": zipped(
        {f"gis/{n}": c for n, c in shapefile_parts().items()} | {"__MACOSX/._wood.shp": b"x"}
    ),
    "wood.geojson": json.dumps({"type": "FeatureCollection", "features": [FEATURE]}).encode(),
    "sp.rds": sp(),
    "gzip.RDS": gzip.compress(sf(), mtime=0),
    "bzip2.rds": bz2.compress(sf()),
    "xz.rds": lzma.compress(sp()),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_keeps_holes_and_islands(name, tmp_path):
    (tmp_path / name).write_bytes(SAMPLES[name])
    assert sw.read_region(tmp_path / name).equals(REGION)
    assert sw.read_region([upload(name, SAMPLES[name])]).equals(REGION)


def test_a_shapefile_is_read_from_its_parts_in_the_unit_of_its_projection(tmp_path):
    parts = shapefile_parts()
    assert sw.read_region([upload(*part) for part in reversed(parts.items())]).equals(REGION)
    (tmp_path / "wood.shp").write_bytes(parts["wood.shp"])
    (tmp_path / "wood.prj").write_text(pyproj.CRS(2222).to_wkt("WKT1_ESRI"))
    assert sw.read_region(tmp_path / "wood.shp").area == pytest.approx(REGION.area * 0.3048**2)


def test_matrices_and_data_frames(tmp_path):
    frame = pd.DataFrame({"y": OUTER[:, 1], "height": 3.0, "x": OUTER[:, 0]})
    rdata.write_rds(tmp_path / "a.rds", OUTER)
    rdata.write_rda(tmp_path / "b.RData", {"note": "boundary", "edge": frame})
    frame.to_excel(tmp_path / "c.xlsx", index=False)
    for source in (frame, *tmp_path.iterdir()):
        assert sw.read_region(source).equals(SQUARE)


def test_the_forest_is_the_same_as_a_shapefile_and_from_r(field):
    folder = field / "forest-region"
    region = sw.read_region(folder / "OVforest.shp")
    with shapefile.Reader(folder / "OVforest.shp") as reader:
        assert region.equals(shapely.geometry.shape(reader.shape(0)))
    assert region.equals(sw.read_region(folder / "OVforest.RDS"))


def test_questionable_regions_warn():
    bow = {"type": "Polygon", "coordinates": [[(0, 0), (200, 200), (200, 0), (0, 200), (0, 0)]]}
    with pytest.warns(sw.DataWarning, match="mended"):
        assert sw.read_region(upload("a.json", json.dumps(bow))).area == 20_000
    with pytest.warns(sw.DataWarning, match="degrees"):
        sw.read_region(upload("a.txt", "10.5 40\n30 40\n30 60"))


def test_a_web_map_is_not_taken_at_face_value():
    region = sw.read_region(upload("a.rds", sp("+init=epsg:3857")))
    stretch = np.cosh(6_000_000 / 6_378_137)
    assert region.area == pytest.approx(REGION.area / stretch**2, rel=0.005)


def test_kilometres_are_converted_on_request():
    assert sw.read_region(upload("a.txt", "0 0\n2 0\n0 1"), units="km").area == 1e6


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.txt", "174.9 -41.3\n175.0 -41.3\n175.0 -41.4", "degrees.*EPSG:4326"),
        ("a.txt", "0 0\n200 200\n200 0\n0 200", "crosses itself"),
        ("a.txt", "0 0\n200 200", "three corners"),
        ("a.txt", "1 0 0\n2 200 0\n3 200 200", "looks like an ID"),
        ("a.txt", "", "no data"),
        ("a.dbf", b"\3", "in the .shp"),
        ("a.shp", SAMPLES["wood.shp"][:-136], "cut short"),
        ("a.zip", zipped({"a.shp": b"", "b.shp": b""}), "one region at a time"),
        ("a.json", '{"type": "Point", "coordinates": [0, 0]}', "no polygons"),
        ("a.rds", rds(r("words")), "holds no region"),
        ("a.rds", "0 0", "not an R file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_unusable_files_are_explained(name, content, message):
    with pytest.raises(sw.InputError, match=message):
        sw.read_region(upload(name, content))


def test_an_r_file_is_not_unpacked_past_the_limit(monkeypatch):
    monkeypatch.setattr(rfiles, "_MAX_BYTES", 10_000)
    with pytest.raises(sw.InputError, match="over the limit"):
        sw.read_region(upload("a.rds", gzip.compress(rds(r(np.zeros((5000, 2)))))))


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(st.sampled_from(list(SAMPLES)), st.floats(0, 1), st.binary(max_size=4), st.booleans())
def test_a_damaged_file_gives_a_valid_region_or_an_input_error(name, where, junk, cut):
    content, at = SAMPLES[name], int(where * len(SAMPLES[name]))
    content = content[:at] + junk + (b"" if cut else content[at + len(junk) :])
    with warnings.catch_warnings(action="ignore", category=sw.DataWarning), suppress(sw.InputError):
        region = sw.read_region(upload(name, content))
        assert region.is_valid
        assert region.area > 0


@pytest.mark.parametrize(
    ("crs", "metres"),
    [
        ("+proj=utm +zone=33 +ellps=bessel +towgs84=577,90,463,5.1,1.4,5.2,2.4", 1),
        ("EPSG:32633+6360", 1),  # with heights in feet
        ("EPSG:2222+5703", 0.3048),  # with heights in metres
    ],
)
@pytest.mark.parametrize("version", ["WKT2_2019", "WKT1_GDAL"])
def test_only_the_horizontal_unit_of_a_system_counts(crs, metres, version):
    region = sw.read_region(upload("a.rds", sp(pyproj.CRS(crs).to_wkt(version))))
    assert region.area == pytest.approx(REGION.area * metres**2)


def test_a_regions_warnings_show_and_go_into_the_masks_that_it_clips():
    with pytest.warns(sw.DataWarning, match="coordinate system.*cannot be read"):
        region = sw.read_region(upload("a.rds", sp("somewhere")))
    assert isinstance(region, shapely.MultiPolygon)
    assert "cannot be read" in region._repr_html_()
    traps = sw.grid(3, 3, origin=tuple(OUTER[0] + 10))
    for how in (region, [region, SQUARE]):
        assert sw.make_mask(traps, 50, habitat=how).account.doubts == region.account.doubts
    assert sw.make_mask(traps, 50, habitat=region.buffer(1)).account.doubts == ()
