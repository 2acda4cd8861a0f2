import pandas as pd
import pytest

import secr_widgets as sw
from secr_widgets.io.practice import martens

pytestmark = pytest.mark.filterwarnings("ignore::secr_widgets.DataWarning")


def read(study):
    return sw.read_cameras(study.records, study.stations, species=study.species)


def test_the_study_is_clean_unless_asked(tmp_path):
    study = sw.datasets.camera_study(tmp_path)
    assert study.slips == {}
    assert read(study).check().warnings == []


@pytest.mark.parametrize("seed", range(1, 5))
def test_each_planted_error_leaves_its_trace(tmp_path, seed):
    study = sw.datasets.camera_study(tmp_path, untidy=True, seed=seed)
    survey, records, slips = read(study), pd.read_csv(study.records), study.slips
    suspects = survey.check().to_frame().groupby("kind")["name"].agg(list)
    assert suspects["stray detector"] == [slips["latitude"][0]]
    assert slips["identity"][1] in suspects["long move"]
    assert slips["spelling"][1] in suspects["near twins"][0]
    off = records[survey.account.rows.to_numpy() == "camera off"]
    assert set(off["Station"]) == {slips["clock"][0]}
    assert survey.account.fates["unidentified"] == records["Remarks"].notna().sum() > 0
    assert not pd.to_datetime(records["DateTimeOriginal"]).dt.hour.between(7, 17).any()


def test_an_edited_file_is_kept(tmp_path):
    (tmp_path / "records.csv").write_text("my mends")
    assert sw.datasets.camera_study(tmp_path, untidy=True).records.read_text() == "my mends"


def test_untidy_must_be_true_or_false(tmp_path):
    with pytest.raises(sw.InputError, match="untidy"):
        sw.datasets.camera_study(tmp_path, untidy="very")


def test_the_trapping_workbook_holds_what_a_field_course_would_write(tmp_path):
    workbook = sw.datasets.trapping_study(tmp_path / "new")
    sheets = pd.read_excel(workbook, sheet_name=None, header=2)
    assert list(sheets) == ["Fenced", "Grazed"]
    for rows in sheets.values():
        assert not rows.duplicated(["Date", "Check", "Trap"]).any()
        voles = rows[rows["Species"] == "Bank vole"]
        assert not voles.duplicated(["Date", "Check", "Tag"]).any()
        assert (voles.groupby("Tag")["Sex"].nunique() == 1).all()
        (death,) = rows.index[rows["Notes"] == "dead"]
        assert death == rows.index[rows["Tag"] == rows["Tag"][death]].max()
        assert rows["Species"][rows["Notes"] == "sprung"].isna().all()
    assert not set(sheets["Fenced"]["Tag"].dropna()) & set(sheets["Grazed"]["Tag"].dropna())


def test_the_untidy_workbook_differs_in_one_tag_and_no_file_is_replaced(tmp_path):
    paths = [sw.datasets.trapping_study(tmp_path, untidy=untidy) for untidy in (False, True)]
    tidy, untidy = (pd.read_excel(path, header=2) for path in paths)
    changed = tidy.compare(untidy)
    assert changed.shape == (1, 2) and changed.columns[0][0] == "Tag"
    paths[0].write_text("edited")
    assert sw.datasets.trapping_study(tmp_path).read_text() == "edited"


def test_the_martens_files_give_back_the_survey_and_its_maps(tmp_path):
    folder, (cameras, truth) = sw.datasets.landscape_study(tmp_path, seed=2), martens.layout()
    survey = sw.read_survey(folder / "captures.csv", folder / "cameras.csv", "proximity")
    assert (
        survey.n_detections == martens.simulate(2).n_detections != martens.simulate(1).n_detections
    )
    assert (survey.detectors.xy == cameras.xy).all()
    land = sw.read_mask(folder / "land.tif")
    assert len(land) == len(truth)
    for name in ("forest", "rugged"):
        read = land.with_covariates(z=folder / f"{name}.tif").covariate("z").to_numpy()
        assert read == pytest.approx(truth.at(land.xy, truth.covariate(name)), abs=1e-6)
