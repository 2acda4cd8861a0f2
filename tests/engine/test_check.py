from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from varied_surveys import clean_survey

import secr_widgets as sw

TRUTH = sw.Detection(g0=0.2, sigma=25)
GRID = sw.grid(7, 7, 30, "proximity")
COLUMNS = ["animal", "occasion", "detector"]


def rows_of(detectors, seed):
    return sw.simulate_survey(detectors, TRUTH, 5, density=10, seed=seed).to_frame()


def found(check):
    return set(map(tuple, check.to_frame()[["kind", "name"]].to_numpy()))


@pytest.mark.parametrize("seed", range(5))
def test_one_mistyped_tag_is_named_with_its_line(seed):
    block = sw.grid(5, 5, 30).xy
    two = sw.Detectors(np.vstack([block, block + np.array([2000, 0])]), "proximity")
    rows = rows_of(two, seed)
    tag = rows[rows.x < 500].animal.iloc[0]
    slip = pd.DataFrame({"animal": [tag], "occasion": 5, "detector": "38"})
    check = sw.read_survey(pd.concat([rows[COLUMNS], slip]), two).check()
    assert found(check) == {("long move", tag)}
    assert f"and {len(rows) + 1})" in check.warnings[0]


@pytest.mark.parametrize("seed", range(5))
def test_one_mistyped_coordinate_is_named(seed):
    survey = sw.read_survey(rows_of(GRID, seed)[COLUMNS], GRID.moved(24, 1090, 90))
    check = survey.check()
    assert ("stray detector", "25") in found(check)
    assert all("'25'" in warning for warning in check.warnings)


def test_every_flagged_record_is_listed_at_once_marked_on_the_map_and_repeated_by_the_fit():
    rows = rows_of(GRID, 1)[COLUMNS]
    rows = rows.assign(occasion=rows.occasion + 180)
    rows.loc[0, "animal"] = rows.animal[rows.duplicated("animal")].iloc[-1].lower()
    with pytest.warns(sw.DataWarning, match="nearly the same"):
        survey = sw.read_survey(rows, GRID.moved(24, 1090, 90))
    mask = sw.make_mask(GRID, 100, spacing=20)
    check = survey.check(mask)
    kinds = {"stray detector", "long move", "near twins", "empty occasions", "off the mask"}
    assert set(check.to_frame().kind) == kinds
    assert "occasions 1 to 180" in repr(check)
    assert [1090, 90] in [line.get_xydata()[0].tolist() for line in check.plot().lines[1:]]
    assert set(check.warnings) <= set(sw.fit(survey, mask=mask, warn=False).warnings)


@pytest.mark.parametrize(("far", "notes", "warnings"), [(3, 0, 0), (6, 1, 0), (60, 0, 1)])
def test_a_long_move_among_few_gets_a_note_before_it_gets_a_warning(far, notes, warnings):
    steps = [1, 1, 1, 2, 2, 2, far]
    rows = [(f"a{a}", s + 1, 1 + s * step) for a, step in enumerate(steps) for s in (0, 1)]
    check = sw.read_survey(pd.DataFrame(rows, columns=COLUMNS), sw.line(70, 30)).check()
    assert (len(check.notes), len(check.warnings)) == (notes, warnings)
    assert (f"moved {30 * far:,} m" in check._repr_html_()) == (far > 3)


@pytest.mark.parametrize("scale", [1e-5, 1e-3, 1e4])
def test_an_absurd_scale(scale):
    survey = sw.read_survey(rows_of(GRID, 1)[COLUMNS], replace(GRID, xy=GRID.xy * scale))
    assert found(survey.check()) == {("scale", "")}


def test_a_mask_that_is_shifted_cut_short_or_of_the_wrong_spacing():
    survey, mask = sw.read_survey(rows_of(GRID, 1), GRID), sw.make_mask(GRID, 100, spacing=10)
    cut = mask.clip([(-200, -200), (105, -200), (105, 400), (-200, 400)])
    for wrong in (sw.Mask(mask.xy + 150, 10), cut):
        assert found(survey.check(wrong)) == {("off the mask", "")}
    assert found(survey.check(sw.Mask(mask.xy, 5))) == {("mask spacing", "")}
    shore = mask.clip([(-200, -200), (175, -200), (175, 400), (-200, 400)])
    assert survey.check(shore).warnings == []


def test_occasions_when_nothing_was_working_are_no_surprise():
    rows, usage = rows_of(GRID, 1)[COLUMNS], np.repeat([[0] * 20 + [1] * 5], 49, axis=0)
    late = sw.read_survey(rows.assign(occasion=rows.occasion + 20), replace(GRID, usage=usage))
    assert late.check().warnings == []


@pytest.mark.slow
def test_false_alarms_are_rare_on_clean_surveys_of_varied_designs():
    alarms = [bool(survey.check(mask).suspects) for survey, mask in map(clean_survey, range(200))]
    assert np.mean(alarms) <= 0.02


def test_the_numbers_of_close_flagged_records_do_not_overlap_on_the_map():
    names = ["a1", "A1", "a2", "A2", "a3", "A3", "a3?", "a1?", "a2?"]
    more = pd.DataFrame({"animal": names, "occasion": 1, "detector": range(15, 24)})
    with pytest.warns(sw.DataWarning):
        survey = sw.read_survey(
            pd.concat([rows_of(GRID, 1)[COLUMNS], more]), GRID.moved(24, 90, 3000)
        )
    check = survey.check()
    ax = check.plot()
    ax.figure.draw_without_rendering()
    boxes = [Text.get_window_extent(label) for label in ax.texts]  # Without their leader lines.
    numbers = {number for label in ax.texts for number in label.get_text().split(", ")}
    assert len(numbers) == len(check.warnings) >= 3
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
