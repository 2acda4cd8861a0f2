import pandas as pd
import pytest
from course.unseen_study import DENSITY, SPECIES, write_study

import secr_widgets as sw


@pytest.mark.slow
def test_the_check_leads_to_both_slips_and_the_mended_study_to_the_truth(tmp_path):
    held, named = 0, 0
    for seed in range(10):
        folder = tmp_path / str(seed)
        slips = write_study(folder, seed)
        records, stations = (
            pd.read_csv(folder / f"{name}.csv") for name in ("records", "stations")
        )

        def read(records=records, stations=stations):
            return sw.read_cameras(records, stations, species=SPECIES, days=5)

        typed = stations.Longitude[stations.Station == slips["moved"]].iloc[0]
        stray = read().check().warnings[0]
        assert slips["moved"] in stray
        assert f"longitude {typed:.5f}" in stray
        waypoints = pd.read_csv(folder / "gps_waypoints.csv", index_col=0)
        stations["Longitude"] = stations.Station.map(waypoints.Longitude)
        named += slips["misread"]["typed"] in repr(read().check())
        records.loc[slips["misread"]["line"] - 2, "Individual"] = slips["misread"]["is"]
        survey = read()
        mask = sw.make_mask(survey.detectors, 3200, spacing=350, exclude=folder / "lake.geojson")
        fits = sw.fit_models(survey, [{}, {"lambda0": "Placement"}], detectfn="HHN", mask=mask)
        best = sw.aic_table(fits, criterion="aicc", units="km2").iloc[0]
        assert "Placement" in best.name
        held += best.lcl < 100 * DENSITY < best.ucl
    assert named >= 8
    assert held >= 8  # A 95% interval falls short of this once in 90 sets of ten.
