"""Maps that would give a wrong density with no sign of it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from sorts_of_fit import MASK, cameras, fitted, survey

import secr_widgets as sw
from secr_widgets.engine.data.missing_codes import missing_codes

PLACES = np.array([(15, 60), (15.018, 60), (15, 60.009)])
CELLS = sw.Mask(np.indices((5, 5)).reshape(2, -1).T * 100 + (500_050, 5_400_050), 100, crs=32612)


def projected(crs):
    return np.column_stack(
        pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*PLACES.T)
    )


def raster(values, crs="EPSG:32612", where=(100, 0, 500_000, 0, -100, 5_400_500)):
    shape = values.shape[::-1]
    with rasterio.open(
        "a.tif", "w", "GTiff", *shape, 1, crs, rasterio.Affine(*where), "float32"
    ) as out:
        out.write(values, 1)
    return "a.tif"


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:3395", "EPSG:4087", "EPSG:6933", "EPSG:3034"])
def test_detectors_in_a_distorting_system_are_moved_to_a_true_one(crs):
    table = pd.DataFrame(projected(crs), list("abc"), ["x", "y"]).reset_index(names="id")
    found = sw.read_detectors(table, crs=crs)
    geodesic = pyproj.Geod(ellps="WGS84").inv(*PLACES[[0, 0]].T, *PLACES[1:].T)[2]
    assert np.hypot(*(found.xy[1:] - found.xy[0]).T) == pytest.approx(geodesic, rel=0.001)
    assert "cannot be used to measure distances" in found.account.notes[-1]


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:3035", "EPSG:3006"])
def test_a_system_that_is_true_to_area_is_kept(crs):
    table = pd.DataFrame(projected(crs), list("abc"), ["x", "y"]).reset_index(names="id")
    assert sw.read_detectors(table, crs=crs).crs == crs


def test_detectors_that_were_not_read_get_a_warning_of_their_distorting_system():
    session = survey().session()
    far = cameras(xy=cameras().xy + projected("EPSG:3395")[0], crs="EPSG:3395")
    (warning,) = sw.Survey([replace(session, detectors=far)]).check().warnings
    assert "multiplies areas there by 3.98" in warning


def test_a_kml_folder_has_what_its_subfolders_hold():
    def square(x):
        ring = f"{x},48 {x + 0.02},48 {x + 0.02},48.02 {x},48.02 {x},48"
        outline = f"<outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing>"
        return f"<Placemark><Polygon>{outline}</outerBoundaryIs></Polygon></Placemark>"

    north = f"<Folder><name>north</name>{square(15.03)}</Folder>"
    folders = f"<Folder><name>park</name>{square(15)}{north}</Folder>{square(15.06)}"
    Path("a.kml").write_text(f"<kml><Document>{folders}</Document></kml>")
    whole, park, part = (
        sw.read_region("a.kml", layer=name).area for name in (None, "park", "north")
    )
    assert [whole / part, park / part] == pytest.approx([3, 2], rel=0.001)


def test_a_raster_whose_longitudes_run_to_360():
    name = raster(
        np.tile(np.arange(100.0), (100, 1)), "EPSG:4326", (0.01, 0, 248.5, 0, -0.01, 49.2)
    )
    assert set(CELLS.with_covariates(rain=name).covariate("rain")) == {50}  # 111° W is 249° E.


def test_a_code_for_no_data_in_a_raster_is_warned_of_or_filled_or_refused():
    heights = 800 + np.arange(25.0).reshape(5, 5)
    heights[2, 2] = -9999
    name = raster(heights)
    with pytest.warns(sw.DataWarning, match="height has the value -9999"):
        assert CELLS.with_covariates(height=name).account.doubts
    assert (
        CELLS.with_covariates(height=sw.Layer(name, missing="nearest")).covariate("height").min()
        == 800
    )
    band = '<PAMRasterBand band="1"><NoDataValue>8.0E+02</NoDataValue></PAMRasterBand>'
    raster(np.abs(heights).clip(max=900))
    Path("a.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    with pytest.raises(sw.InputError, match="no data for height in 1 of 25 cells"):
        CELLS.with_covariates(height=name)


def test_a_fit_warns_of_such_a_code_in_any_covariate_that_it_uses():
    heights = MASK.covariate("height").mask(np.arange(len(MASK)) % 30 == 0, -9999)
    table = pd.DataFrame({"slope": [999, *range(24)]}, list(cameras().ids))
    data, mask = survey().with_covariates(detectors=table), MASK.with_covariates(height=heights)
    for model, words in [({"D": "height"}, "height has the value -9999"), ({"g0": "slope"}, "999")]:
        assert words in fitted(data, mask=mask, model=model).warnings[0]
    assert "missing data" not in "".join(fitted(data, mask=mask).warnings)


@given(
    st.lists(st.integers(0, 3000), min_size=2, max_size=30),
    st.sampled_from([-9999, -9999.9, 9999, -32768, 65535, -3.4028235e38]),
)
def test_a_usual_code_is_found_among_any_elevations(elevations, code):
    assert code in missing_codes(np.array([*elevations, code, np.nan]))


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([0, 1, 1, 0], []),
        ([1, 2, 3, 99], []),
        ([*range(900, 1000)], []),
        ([0, 0, 0, *range(20, 90)], []),
        ([1, 2, 3, 4, 5, 6, 7, 500], []),
        ([255, 255, 1, 2, 3, 4, 5], [255]),
        ([-999, 9999, 10, 20], [-999, 9999]),
    ],
)
def test_only_a_usual_code_or_a_repeated_extreme_is_flagged(values, codes):
    assert missing_codes(np.array(values, float)) == codes
