"""The rules of the data check that judge names, histories, layouts and dates by their values."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from planted_errors import ERRORS, rebuilt, renamed, rows_of
from reference_cases import all_cases

import secr_widgets as sw
from secr_widgets.engine.data.check_rules import flagged_names
from secr_widgets.engine.data.harm import Harm, ranked
from secr_widgets.engine.data.histories import _probability_of_occasions
from secr_widgets.engine.data.import_log import ImportLog
from secr_widgets.engine.data.labels import NO_IDENTITY, near_twins
from secr_widgets.engine.data.tracks import Tracks

CAMERAS = sw.grid(8, 8, 2000, "proximity")


def study(seed=1):
    """A camera study with about six detections for each animal: M1, M2 and so on."""
    detection = sw.Detection("HHN", lambda0=0.04, sigma=1500)
    session = sw.simulate_survey(CAMERAS, detection, 60, density=15e-4, seed=seed).session()
    return replace(session, animals=tuple(f"M{n + 1}" for n in range(session.n_animals)))


def check_of(*sessions):
    return sw.Survey(tuple(replace(s, name=str(n)) for n, s in enumerate(sessions))).check()


def with_names(*names):
    """A small session in which every animal is detected twice, at one detector."""
    animal = np.repeat(np.arange(len(names)), 2)
    return sw.Session(
        "1", CAMERAS, 2 * len(names), names, animal, np.arange(len(animal)), 0 * animal
    )


def dated(days, late=0):
    """Nine cameras that ran for so many days. The first is said to have run `late` days longer."""
    start, names = pd.Timestamp("2024-03-01"), [f"S{k}" for k in range(9)]
    stations = pd.DataFrame(sw.grid(3, 3, 2000).xy + 500_000, columns=["x", "y"])
    ends = start + pd.to_timedelta([days + late] + [days] * 8, "D")
    stations = stations.assign(Station=names, Setup_date=start, Retrieval_date=ends)
    times = start + pd.to_timedelta(np.linspace(1, days - 1, 45).round(), "D") + pd.Timedelta("20h")
    records = pd.DataFrame({"Station": names * 5, "Individual": list("abcdefghi") * 5})
    return sw.read_cameras(records.assign(DateTime=times), stations)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("error", [name for name in ERRORS if name != "wrong tag"])
def test_each_planted_error_gives_one_warning_of_its_own_kind(error, seed):
    kind, plant = ERRORS[error]
    assert check_of(study(seed)).warnings == []
    check = check_of(plant(study(seed), np.random.default_rng(seed)))
    assert (len(check.warnings), check.suspects[0].kind) == (1, kind)
    assert len(check.warnings[0]) < 800


@pytest.mark.parametrize(
    ("names", "flagged"),
    [
        (["F1", "M2", "F1, M2", "F1 & M2", "F1 y M2", "F1?", "(M2)", "F7?"], slice(2, None)),
        (["Big Tom", "Old Sue", "Big Tom + Old Sue", "Old Sue maybe"], slice(2, None)),
        (["F1", "F10", "F11", "F1.1", "M1", "M10"], slice(0)),
        (["1", "2", "3", "4", "5", "1-2", "1-3"], slice(0)),
        (["A 1", "A 2", "A 3", "A"], slice(0)),
    ],
)
def test_names_that_contain_other_names(names, flagged):
    assert [s.name for s in check_of(with_names(*names)).suspects] == names[flagged]


def test_the_words_for_unknown():
    unknown = ["Unknow", "Unknown1", "Unknown_1", "Unknown male", "unid 3", "#N/A", "not tagged"]
    assert all(map(NO_IDENTITY.fullmatch, unknown))
    assert not any(map(NO_IDENTITY.fullmatch, ["Una", "Nan1", "NA12", "Nile", "Indira", "Unity"]))


def test_near_twins_are_found_among_many_names():
    names = [f"M{n}" for n in range(1, 500)] + ["m 007", "M1O", "M-20", "M2.1"]
    assert sorted(near_twins(names)) == [["M10", "M1O"], ["M20", "M-20"], ["M7", "m 007"]]


def test_sexes_that_were_numbered_along_the_trap_line_are_not_flanks():
    line = sw.line(100, 20, "proximity")
    session = sw.simulate_survey(
        line, sw.Detection(g0=0.4, sigma=20), 5, density=9, seed=1
    ).session()
    rank = np.argsort(np.argsort(session.mean_locations[:, 0]))
    shifted = np.where(rank % 2, rank // 2 + 2, rank // 2)
    names = tuple(f"{'FM'[r % 2]}{n}" for r, n in zip(rank, shifted, strict=True))
    assert check_of(replace(session, animals=names)).warnings == []


def test_unmatched_flanks_and_an_odd_name_in_one_place_get_only_a_note():
    for names in (["L1", "L2", "R3", "R4"], ["F1", "F2", "M1", "Desconocido"]):
        check = check_of(with_names(*names))
        assert (len(check.warnings), len(check.notes)) == (0, 1)


def test_real_names_with_no_recaptures_get_only_a_note():
    check = check_of(
        renamed(study(), np.random.default_rng(1), lambda _, n: f"{'FM'[n % 2]}{n}", 1)
    )
    assert (check.warnings, "no animal was detected twice" in check.notes[0]) == ([], True)


def test_a_series_of_tags_that_was_begun_on_the_last_day_is_not_flagged():
    session, new = study(), [f"B{n}" for n in range(15)]
    for occasions, warnings in ((59, 0), (range(0, 60, 4), 1)):
        more = pd.DataFrame({"name": new, "occasion": occasions, "detector": range(15)})
        assert len(check_of(rebuilt(session, rows_of(session), more)).warnings) == warnings


def test_one_warning_covers_every_session_and_the_readers_give_the_same_one():
    rng = np.random.default_rng(1)
    check = check_of(*(renamed(study(n), rng, lambda name, _: f"{name}?") for n in range(3)))
    guesses = [name for s in check.sessions for name in s.animals if name.endswith("?")]
    assert sorted(check.to_frame()["name"]) == sorted(guesses)
    assert [flagged.message for flagged in flagged_names(check.sessions)] == check.warnings
    assert len(check.warnings) == 1


def test_the_worst_comes_first_and_the_import_log_can_explain_a_symptom():
    session = ERRORS["two sites"][1](study(), np.random.default_rng(1))
    log = ranked("slight", Harm.SLIGHT), "moderate", ranked("severe", Harm.SEVERE)
    first, *rest = check_of(replace(session, account=ImportLog(doubts=log))).warnings
    assert ("separate groups" in first, rest) == (True, ["severe", "moderate", "slight"])
    cause = ranked("Two plots.", Harm.SEVERE, explains=("reused names",))
    assert check_of(replace(session, account=ImportLog(doubts=(cause,)))).warnings == [cause]


@pytest.mark.parametrize(("detector", "histories"), [("multi", 60), ("proximity", 90)])
def test_the_probability_of_a_history_is_one_in_the_number_that_are_possible(detector, histories):
    # Every way to be detected twice at one detector and once at another, in six occasions.
    ways = [(a, b, c) for a, b, c in product(range(6), repeat=3) if a < b]
    ways = [way for way in ways if detector == "proximity" or len(set(way)) == 3]
    names, animal = tuple(map(str, ways)), np.repeat(np.arange(len(ways)), 3)
    layout = sw.line(2, 10, detector)
    session = sw.Session("1", layout, 6, names, animal, np.ravel(ways), [0, 0, 1] * len(ways))
    assert len(ways) == histories
    np.testing.assert_allclose(_probability_of_occasions(Tracks(session, False)), 1 / histories)


def test_the_same_short_history_is_no_surprise_in_a_crowded_trapping_study():
    survey = sw.simulate_survey(
        sw.grid(4, 4), sw.Detection(g0=0.4, sigma=8), 3, density=500, seed=1
    )
    histories = survey.to_frame().groupby("animal").agg({"occasion": tuple, "detector": tuple})
    assert histories[histories["occasion"].map(len) > 1].duplicated().sum() > 20
    assert survey.check().warnings == []


def test_close_detectors_are_no_fault_if_they_are_traps_or_record_different_visits():
    both = np.vstack([CAMERAS.xy, np.add(CAMERAS.xy, (6, 0))])
    for kind in ("multi", "proximity"):
        detection = sw.Detection("HHN", lambda0=0.02, sigma=1500)
        survey = sw.simulate_survey(sw.Detectors(both, kind), detection, 60, density=1e-3, seed=1)
        assert "paired detectors" not in set(survey.check().to_frame()["kind"])


def test_a_camera_with_a_wrong_year_is_named_with_its_dates_and_is_no_long_session():
    (warning,) = dated(90, late=365).check().warnings
    assert "'S0' worked from 2024-03-01 to 2025-05-30" in warning
    assert "only from 2024-03-01 to 2024-05-30" in warning
    assert dated(90, late=40).check().warnings == []


@pytest.mark.parametrize(("days", "notes", "warnings"), [(140, 0, 0), (200, 1, 0), (360, 0, 1)])
def test_a_long_session_of_cameras(days, notes, warnings):
    check = dated(days).check()
    assert (len(check.notes), len(check.warnings)) == (notes, warnings)
    assert all(f"{days} days" in t and "closure_test" in t for t in check.notes + check.warnings)


@pytest.mark.parametrize(("step", "notes", "warnings"), [(1, 0, 0), (30, 1, 0), (90, 0, 1)])
def test_a_long_session_of_trapping(step, notes, warnings):
    survey = sw.simulate_survey(sw.grid(), sw.Detection(g0=0.2, sigma=20), 5, density=9, seed=1)
    dates = pd.date_range("2024-03-01", periods=5, freq=f"{step}D").strftime("%Y-%m-%d")
    check = survey.with_covariates(occasions=pd.DataFrame({"date": dates}, range(1, 6))).check()
    assert (len(check.notes), len(check.warnings)) == (notes, warnings)


def test_a_code_for_missing_data_gets_a_note_until_a_model_uses_it():
    survey = sw.simulate_survey(sw.grid(), sw.Detection(g0=0.2, sigma=20), 5, density=9, seed=1)
    slope = pd.DataFrame({"slope": [-9999, -9999, *range(34)]}, survey.detectors.ids)
    check = (survey := survey.with_covariates(detectors=slope)).check()
    assert (check.warnings, "slope has the value -9999 for 2 detectors" in check.notes[0]) == (
        [],
        True,
    )
    fit = sw.fit(survey, model={"g0": "slope"}, buffer=80, warn=False)
    assert sum("-9999" in warning for warning in fit.warnings) == 1


@pytest.mark.parametrize("case", [case for case in all_cases() if not case.index], ids=str)
def test_the_reference_studies_get_no_warnings(case):
    if not case.folder:
        pytest.skip("The field data are not here.")
    assert case.read().check().warnings == []
