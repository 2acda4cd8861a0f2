"""What the prose of lesson 13 claims, from the lesson's own code."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import secr_widgets as sw

pytestmark = pytest.mark.filterwarnings("ignore::secr_widgets.DataWarning")


@pytest.fixture
def lesson(run_lesson):
    return SimpleNamespace(**run_lesson("13"))


def repeated(method, **options):
    """The mean estimate over the truth, its standard error, and the coverage."""
    table = pd.DataFrame(method(seed, **options) for seed in range(60)) / 35
    return table.estimate.mean(), table.estimate.sem(), ((table.lcl < 1) & (table.ucl > 1)).mean()


def test_bursts_lower_density(lesson):
    once, five, ten = (repeated(lesson.photographs, burst=burst) for burst in (1, 5, 10))
    assert abs(once[0] - 1) < 3 * once[1]
    assert abs(five[0] - 0.85) < 3 * five[1]
    assert ten[0] <= five[0] < 0.9 * once[0]
    assert five[2] < min(once[2], 0.9)


def test_blurred_photographs_may_be_left_out_but_not_named(lesson):
    left_out, named = (repeated(lesson.blurred, as_new=new) for new in (False, True))
    assert abs(left_out[0] - 1) < 3 * left_out[1]
    assert 1.7 < named[0] < 2.05


def test_an_unrecorded_flood_loses_over_a_third(lesson):
    known, unknown = (repeated(lesson.flood, recorded=recorded) for recorded in (True, False))
    assert abs(known[0] - 1) < 3 * known[1]
    assert 0.5 < unknown[0] < 2 / 3
    assert unknown[2] < 0.6 < 0.85 < known[2]


def test_scattered_faults_mostly_lower_lambda0(lesson):
    rows = [lesson.visits(seed) for seed in range(30)]
    # Each camera is off for one ten-night spell of four, and nobody records it.
    lost = [r[(r.occasion - 1) // 10 != r.detector.astype(int) % 4] for r in rows]
    whole, faulty = (
        sum(
            sw.fit(sw.read_survey(r, lesson.sites, "count"), "HHN", mask=lesson.forest).estimates
            for r in tables
        ).estimate
        for tables in (rows, lost)
    )
    assert (faulty / whole)["lambda0"] < 0.85 < 0.9 < (faulty / whole)["D"] < 1.1


def test_the_files_are_as_the_text_describes_them(lesson):
    assert lesson.raw_stations["Station"].duplicated().any()
    latitudes = [
        t.set_index("Station")["Latitude"]["S12"] for t in (lesson.raw_stations, lesson.stations)
    ]
    assert np.floor(10 * np.ravel(latitudes)[[0, -1]]).tolist() == [177, 174]
    assert sum(lesson.first_reading.account.fates.values()) == len(lesson.raw_records)
    assert set(lesson.off["DateTimeOriginal"].dt.year) == {2023}
    assert lesson.survey.account.fates["camera off"] == 0
    assert set(lesson.survey.check().to_frame().kind) == {"reading"}
    assert lesson.raw_records.equals(
        pd.read_csv("ocelots/records.csv", parse_dates=["DateTimeOriginal"])
    )


def test_a_check_with_the_mask_finds_a_station_in_the_lake(lesson):
    stations = lesson.stations.copy()
    shore = json.loads(lesson.study.lake.read_text())["features"][0]["geometry"]["coordinates"][0]
    stations.loc[stations["Station"] == "S01", ["Longitude", "Latitude"]] = np.mean(shore, axis=0)
    survey = lesson.read(lesson.records, stations)
    mask = sw.make_mask(survey.detectors, 3500, spacing=350, exclude=lesson.study.lake)
    assert survey.check(mask).to_frame().set_index("kind")["name"]["off the mask"] == "S01"


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_lessons_mends_work_on_any_such_study(run_lesson, seed):
    study = sw.datasets.camera_study("ocelots", untidy=True, seed=seed)  # The lesson keeps these.
    lesson = SimpleNamespace(**run_lesson("13"))
    records, (station, animal) = lesson.records, study.slips["identity"]
    records = records[(records.Station != station) | (records.Individual != animal)]
    survey = lesson.read(records, lesson.stations)
    raw, mended = (sw.fit(s, "HHN").estimates.estimate for s in (lesson.first_reading, survey))
    assert raw["sigma"] > 1.5 * mended["sigma"] and raw["D"] < mended["D"]
    assert mended["sigma"] == pytest.approx(700, rel=0.2)

    mask = sw.make_mask(survey.detectors, 3500, spacing=350, exclude=study.lake)
    pooled = sw.explorers.Occasions(records, lesson.stations, species=study.species, mask=mask)
    daily = pooled.fit
    pooled.controls["days"].value = 30
    assert daily.estimates.estimate["D"] > 1.02 * mended["D"]
    assert pooled.survey.n_detections < survey.n_detections
    assert pooled.survey.n_animals == survey.n_animals
    assert pooled.fit.estimates.estimate["D"] == pytest.approx(
        daily.estimates.estimate["D"], rel=0.05
    )
    with pytest.raises(sw.InputError):  # As lesson 14 says.
        sw.aic_table([daily, pooled.fit])
    pooled.close()
