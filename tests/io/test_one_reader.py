"""The three readers share one pipeline, so they agree, and they name the same errors."""

import ast
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from field_forms import FORMS, NAMES, NIGHTS, events, study
from hypothesis import given, settings
from hypothesis import strategies as st

import secr_widgets as sw

STUDY, SURVEY = study(1)
ROWS = STUDY.rows
each_form = pytest.mark.parametrize("form", FORMS)
quietly = pytest.mark.filterwarnings("ignore::secr_widgets.DataWarning")


def by_animal(rows, values, seed=0):
    animals = rows.animal.unique()
    own = np.random.default_rng(seed).choice(values, len(animals))
    return rows.animal.map(dict(zip(animals, own, strict=True)))


def advice(warning):
    """The first argument that a warning offers, ready to be passed."""
    name, value = re.search(r"\b(columns|keep|removed)=(\{.*?\})", warning).groups()
    return {name: ast.literal_eval(value)}


@settings(max_examples=8)
@given(st.integers(0, 1000), st.sampled_from(["proximity", "multi"]))
def test_one_study_reads_back_from_every_form(seed, detector):
    made, truth = study(seed, detector, faults=True)
    made = made.with_rows(made.rows.assign(Sex=by_animal(made.rows, ["F", "M"])))
    sexes = dict(zip(made.rows.animal, made.rows.Sex, strict=True))
    for form in FORMS[: 3 if detector == "proximity" else 2]:
        session = made.read(form).session()
        assert events(sw.Survey((session,))) == events(truth)
        assert (session.detectors.ids, session.detectors.detector) == (NAMES, detector)
        assert np.array_equal(session.detectors.xy, truth.detectors.xy)
        assert np.array_equal(session.effort, made.usage)
        assert dict(zip(session.animals, session.covariates.Sex, strict=True)) == sexes


def test_secr_text_gives_the_same_survey_and_the_same_fit(tmp_path):
    made, truth = study(5, faults=True)
    truth.write(tmp_path / "captures.txt", tmp_path / "traps.txt")
    text = sw.read_survey(tmp_path / "captures.txt", tmp_path / "traps.txt", "proximity")
    assert events(text) == events(truth)
    fits = [sw.fit(s, buffer=80).estimates.estimate for s in (text, *map(made.read, FORMS))]
    for other in fits[1:]:
        assert other.to_numpy() == pytest.approx(fits[0].to_numpy(), rel=1e-5)


@each_form
def test_ordinary_extra_columns_give_no_warning(form):
    rng = np.random.default_rng(2)
    rows = ROWS.assign(
        zib=by_animal(ROWS, ["F", "M"]),
        zob=np.where(ROWS.occasion > 3, "Kim", "Lee"),
        zub=np.where(ROWS.detector < "E", "wood", "scrub"),
        zeb=rng.choice(["Kim", "Lee"], len(ROWS)),
        zab=ROWS.occasion.map(dict(enumerate([0, 12.5, 9, 12.5, 14, 9, 11]))),
        zyb=by_animal(ROWS, np.arange(15, 30)) + rng.integers(0, 3, len(ROWS)),
    )
    assert STUDY.with_rows(rows).read(form).check().warnings == []


@each_form
def test_a_sheet_sorted_by_names_that_give_the_sex_has_no_plots(form):
    sex = by_animal(ROWS, ["F", "M"])
    rows = ROWS.assign(animal="KNP-" + sex + ROWS.animal, zork=sex).sort_values("animal")
    assert STUDY.with_rows(rows).read(form).account.doubts == ()


def two_plots(prefix, interleaved):
    rows = pd.concat([ROWS.assign(zork="elm"), study(2, prefix=prefix)[0].rows.assign(zork="oak")])
    return STUDY.with_rows(rows.sort_values("occasion", kind="stable") if interleaved else rows)


@quietly
@each_form
@pytest.mark.parametrize("prefix", ["a", "b"])
@pytest.mark.parametrize("interleaved", [False, True])
def test_pooled_plots_are_named_under_any_heading(form, prefix, interleaved):
    pooled = two_plots(prefix, interleaved)
    (warning,) = [text for text in pooled.read(form).check().warnings if "zork" in text]
    assert "too high" in warning
    assert warning == pooled.read(form).check().warnings[0]
    assert "zork" not in "".join(pooled.read(form, columns={"other": "zork"}).account.doubts)
    if form != "cameras":  # One station cannot be in two sessions at once.
        parted = pooled.read(form, **advice(warning))
        assert [s.name for s in parted.sessions] == ["elm", "oak"]
        assert parted.sessions[0].n_detections == SURVEY.n_detections
        assert parted.account.doubts == ()


@quietly
@each_form
def test_pooled_seasons_are_named_under_any_heading(form):
    later = study(2, prefix="b")[0].rows
    rows = pd.concat([ROWS.assign(zork=1), later.assign(zork=2, occasion=later.occasion + NIGHTS)])
    pooled = replace(STUDY.with_rows(rows), usage=np.ones((len(NAMES), 2 * NIGHTS)))
    (warning,) = pooled.read(form).account.doubts
    assert "'zork'" in warning
    if form != "numbered":
        parted = pooled.read(form, **advice(warning))
        assert [s.effort.sum() for s in parted.sessions] == [NIGHTS * len(NAMES)] * 2
        assert parted.sessions[1].n_detections == len(later)


@quietly
def test_sessions_of_the_same_animals_are_named_under_any_heading():
    made = study(3, "multi")[0]
    again = made.rows.assign(occasion=NIGHTS + 1 - made.rows.occasion)
    rows = pd.concat([made.rows.assign(sessionCol=1), again.assign(sessionCol=2)])
    for table in (rows, rows.rename(columns={"sessionCol": "zork"}).sort_values("animal")):
        (warning,) = made.with_rows(table).read("numbered").account.doubts
        assert f"'{table.columns[-1]}'" in warning


@quietly
@pytest.mark.parametrize("form", ["numbered", "cameras"])
@pytest.mark.parametrize("sides", [["vasen", "oikea"], ["left", "right"]])
def test_unmatched_flanks_are_named_under_any_heading(form, sides):
    side = np.random.default_rng(3).choice(sides[:2], len(ROWS))
    matched = by_animal(ROWS, [True, False, False])
    other = by_animal(ROWS, np.arange(300, 9000)).astype(str).radd("a")
    rows = ROWS.assign(animal=ROWS.animal.where(matched | (side == sides[0]), other), zork=side)
    (warning,) = STUDY.with_rows(rows).read(form).account.doubts
    assert "'zork'" in warning
    assert "counted twice" in warning
    one = STUDY.with_rows(rows).read(form, **advice(warning))
    assert one.n_detections == (side == advice(warning)["keep"]["zork"][0]).sum()
    assert STUDY.with_rows(ROWS.assign(zork=side)).read(form).account.doubts == ()


@quietly
@pytest.mark.parametrize("form", FORMS[:2])
def test_deaths_are_removals_in_known_words_and_are_asked_about_in_others(form):
    made = study(4, "multi")[0]
    early = made.rows.groupby("animal").occasion.transform("min") < 3
    doomed = early & by_animal(made.rows, [True, False])
    kept = ~(doomed & made.rows.animal.duplicated())
    rows, doomed = made.rows[kept], doomed[kept]

    def removed(survey):
        return set(np.array(survey.session().animals)[survey.session().removed])

    for extra in ({"dead": doomed}, {"zork": np.where(doomed, "Dead in trap", "")}):
        survey = made.with_rows(rows.assign(**extra)).read(form)
        assert (removed(survey), survey.account.doubts) == (set(rows.animal[doomed]), ())
    foreign = made.with_rows(rows.assign(zork=np.where(doomed, "kuollut", "elossa")))
    (warning,) = foreign.read(form).account.doubts
    assert removed(foreign.read(form, **advice(warning))) == set(rows.animal[doomed])


@quietly
@each_form
def test_a_row_number_is_not_taken_for_a_name_in_silence(form):
    rows = ROWS.assign(zork=ROWS.animal, animal=np.arange(len(ROWS)))
    (warning,) = STUDY.with_rows(rows).read(form).check().warnings
    assert events(STUDY.with_rows(rows).read(form, **advice(warning))) == events(SURVEY)


@quietly
@each_form
def test_unknown_animals_and_sexes_are_treated_alike(form):
    rows = ROWS.assign(Sex=by_animal(ROWS, ["F", "M"]))
    rows.loc[~rows.animal.duplicated(), "Sex"] = "Unknow"
    extra = rows[:3].assign(animal=["Unidentified", "Unknown 2", "?"])
    survey = STUDY.with_rows(pd.concat([rows, extra])).read(form)
    assert (events(survey), survey.account.fates["unidentified"]) == (events(SURVEY), 3)
    session = survey.session()
    assert np.array_equal(session.covariates.Sex == "Unknow", np.bincount(session.animal) == 1)


@each_form
def test_keep_filters_animals_and_leaves_the_effort_alone(form):
    age = by_animal(ROWS, ["adult", "cub"]).mask(
        ROWS.animal.isin(ROWS.animal[ROWS.occasion == NIGHTS]), "cub"
    )
    written_once = ROWS.assign(Age=age.mask(ROWS.animal.duplicated(), ""))
    survey = STUDY.with_rows(written_once).read(form, keep={"age": "Adult"})
    assert (survey.n_detections, survey.session().occasions) == ((age == "adult").sum(), NIGHTS)
    assert survey.account.fates["filtered out"] == (age == "cub").sum()
    assert "age was 'Adult'" in survey.account.methods[0]
    for keep, message in (({"Agee": "cub"}, "no table.*mean 'Age'"), ({"Age": "old"}, "'adult'")):
        with pytest.raises(sw.InputError, match=message):
            STUDY.with_rows(written_once).read(form, keep=keep)


@each_form
def test_keep_filters_detectors_and_the_captures_at_them(form):
    survey = STUDY.read(form, keep={"Trap": NAMES[:32]})
    assert survey.session().effort.sum() == 32 * NIGHTS
    assert survey.n_detections == ROWS.detector.isin(NAMES[:32]).sum()


def test_keep_chooses_sessions_by_a_column_of_theirs_and_keeps_those_with_none_of_a_class():
    rows = pd.concat([ROWS.assign(session=n, year=2030 + n // 3, sex="F") for n in (1, 2, 3)])
    rows["sex"] = rows.sex.mask(by_animal(rows, [True, False]) | (rows.session == 2), "M")
    survey = STUDY.with_rows(rows).read("numbered", keep={"year": 2030, "sex": "F"})
    assert [(s.name, s.n_animals > 0) for s in survey.sessions] == [("1", True), ("2", False)]


@each_form
def test_the_species_is_found_by_its_values(form):
    other = ROWS[:9].assign(animal="", zork="Sorex", zirk="minor")
    made = STUDY.with_rows(pd.concat([ROWS.assign(zork="Mus", zirk="minor"), other]))
    for name in ("Mus", "mus_minor"):
        survey = made.read(form, species=name)
        assert (events(survey), survey.account.fates["other species"]) == (events(SURVEY), 9)
    with pytest.warns(sw.DataWarning, match="No column of species was found"):
        made.read(form, species="harvest mouse")
    tagged = STUDY.with_rows(ROWS.assign(zork=by_animal(ROWS, ["Mus", "Sorex"])))
    with pytest.warns(sw.DataWarning, match="no column of species was found.*'zork'"):
        tagged.read(form, species="harvest mouse")


@each_form
def test_an_unknown_detector_is_refused_or_dropped(form):
    made = STUDY.with_rows(pd.concat([ROWS, ROWS[:1].assign(animal="a999", detector="Z9")]))
    with pytest.raises(sw.InputError, match=f"row {len(ROWS) + 1}: .*'Z9'.*unknown_detectors="):
        made.read(form)
    with pytest.warns(sw.DataWarning, match="'Z9'.*left out"):
        survey = made.read(form, unknown_detectors="drop")
    assert (events(survey), survey.account.fates["unknown detector"]) == (events(SURVEY), 1)


@each_form
@pytest.mark.parametrize("shape", ["total", "dict", "occasions", "dates", "long"])
def test_effort_from_a_table_of_its_own(form, shape):
    usage = np.random.default_rng(4).choice([0.25, 0.5, 1], STUDY.usage.shape)
    wide = pd.DataFrame(usage, pd.Index(NAMES, name="zork"), range(1, NIGHTS + 1))[::-1]
    dated = wide.set_axis([f"2031-05-{day:02}" for day in range(4, 4 + NIGHTS)], axis=1)
    effort = {
        "total": wide.sum(axis=1).rename("zirk").reset_index(),
        "dict": wide.sum(axis=1).to_dict(),
        "occasions": wide,
        "dates": dated,
        "long": dated.reset_index(names="Trap").melt("Trap", var_name="Date", value_name="zirk"),
    }[shape]
    survey = STUDY.read(form, effort=effort)
    even = np.repeat(usage.mean(axis=1, keepdims=True), NIGHTS, axis=1)
    assert survey.session().effort == pytest.approx(even if shape in ("total", "dict") else usage)
    assert events(survey) == events(SURVEY)


def test_effort_must_cover_every_detector():
    sites = STUDY.tables("numbered")[1][["Trap", "x", "y"]][:2]
    assert sw.read_detectors(sites, effort={"A1": 250, "A2": 400}).usage.tolist() == [[250], [400]]
    with pytest.raises(sw.InputError, match="no effort for 'A2'"):
        sw.read_detectors(sites, effort={"A1": 250})


@each_form
def test_several_columns_make_one_role(form):
    records, detectors = STUDY.tables(form)
    records = records.assign(Line=records.Trap.str[0], Peg=records.Trap.str[1]).drop(columns="Trap")
    columns = {"trap": ["Line", "Peg"]}
    if form == "numbered":
        records = records.assign(
            Day=[f"2031-05-{(s + 7) // 2:02}" for s in records.Occasion],
            Round=np.where(records.pop("Occasion") % 2, "morning", "evening"),
        )
        survey = sw.read_survey(
            records, detectors, "proximity", columns=columns | {"occasion": ["Day", "Round"]}
        )
    else:
        when = pd.to_datetime(records.pop("Date" if form == "trapping" else "DateTime")).dt
        records = records.assign(A=when.year, B=when.month, C=when.day)
        columns["date"] = ["A", "B", "C"]
        how = {"spacing": 20, "dayfirst": True} if form == "trapping" else {}
        reader = sw.read_trapping if form == "trapping" else sw.read_cameras
        survey = reader(records, detectors, "proximity", columns=columns, **how)
    assert events(survey) == events(SURVEY)


def test_a_table_of_detectors_may_have_only_a_part_of_the_session():
    records, sites = STUDY.with_rows(
        pd.concat([ROWS.assign(zork=plot, zirk=year) for plot in ("elm", "oak") for year in (1, 2)])
    ).tables("numbered")
    sites = pd.concat([sites.assign(zork="elm"), sites.assign(zork="oak", x=sites.x + 900)])
    survey = sw.read_survey(records, sites, "proximity", columns={"session": ["zork", "zirk"]})
    west = {s.name: s.detectors.xy[0, 0] for s in survey.sessions}
    assert west == {"elm 1": 0, "elm 2": 0, "oak 1": 900, "oak 2": 900}


def test_sessions_that_used_different_parts_of_one_table_of_detectors():
    records, sites = STUDY.tables("numbered")
    moved = records.assign(Trap="x" + records.Trap, Individual="b" + records.Individual)
    sites = pd.concat([sites, sites.assign(Trap="x" + sites.Trap, x=sites.x + 900)])
    records = pd.concat([records.assign(Session="elm"), moved.assign(Session="oak")])
    with pytest.warns(sw.DataWarning, match="'elm' and 'oak', every detection was in one part"):
        sw.read_survey(records, sites, "proximity")


def test_warnings_come_worst_first_and_changing_columns_are_one_note():
    pooled = two_plots("b", False)
    rows = pooled.rows.assign(mass=np.arange(len(pooled.rows)) % 17, clock=pooled.rows.occasion)
    rows.loc[0, "animal"] = "unknown"
    with pytest.warns(sw.DataWarning) as caught:
        log = pooled.with_rows(rows).read("numbered").account
    assert [str(warning.message) for warning in caught] == list(log.doubts)
    assert ["zork" in text for text in log.doubts] == [True, False]
    assert sum("'mass' and 'clock'" in note for note in log.notes) == 1


def test_the_methods_of_a_report_say_what_was_left_out(tmp_path):
    rows = ROWS.assign(Age=by_animal(ROWS, ["adult", "adult", "cub"]), Species="vole")
    extra = rows[:5].assign(animal="", Age="adult", Species=["shrew"] * 3 + ["vole"] * 2)
    with pytest.warns(sw.DataWarning, match="no identity"):
        made = STUDY.with_rows(pd.concat([rows, extra]))
        survey = made.read("trapping", species="vole", keep={"Age": "adult"})
    methods = sw.fit(survey, buffer=80, warn=False).report(tmp_path / "report.html").methods
    for said in (
        "Age was 'adult'",
        "3 records of species other than vole",
        "2 of the",
        "4 May 2031",
    ):
        assert said in methods


@pytest.mark.parametrize(("zones", "north"), [(("34N", "35N"), True), (("34", "35"), False)])
def test_two_utm_zones(zones, north):
    import pyproj

    places = np.array([(23.99 + 0.008 * k, 40 if north else -40) for k in range(4)])
    xy = [
        pyproj.Transformer.from_crs(
            4326, 32734 - 100 * north + (lon > 24), always_xy=True
        ).transform(lon, lat)
        for lon, lat in places
    ]
    sites = pd.DataFrame(xy, columns=["x", "y"]).assign(zork=np.repeat(zones, 2))
    with pytest.warns(sw.DataWarning, match="two groups.*'zork'") as caught:
        sw.read_detectors(sites)
    true = pyproj.Geod(ellps="WGS84").inv(*places[0], *places[-1])[2]
    assert sw.read_detectors(sites, **advice(str(caught[0].message))).span == pytest.approx(
        true, 1e-3
    )
    assert sw.read_detectors(sites.rename(columns={"zork": "UTM zone"})).span == pytest.approx(
        true, 1e-3
    )


def test_a_long_file_of_captures_reads_as_a_short_one_does(tmp_path, monkeypatch):
    records, sites = STUDY.with_rows(ROWS.assign(Sex=by_animal(ROWS, ["F", "M"]))).tables(
        "numbered"
    )
    records.to_csv(tmp_path / "captures.csv", sep=";", index=False)
    short = sw.read_survey(tmp_path / "captures.csv", sites, "proximity")
    monkeypatch.setattr("secr_widgets.io.tables.sheet_reading.BATCH", 2)
    monkeypatch.delattr("secr_widgets.io.surveys.reading.find_records")
    assert (
        sw.read_survey(tmp_path / "captures.csv", sites, "proximity")
        .to_frame()
        .equals(short.to_frame())
    )


@quietly
def test_uncertain_identities_are_named_by_their_column():
    unsure = np.arange(len(ROWS)) % 6 == 0
    names = ROWS.animal.mask(unsure, [f"a{500 + row}" for row in range(len(ROWS))])
    made = STUDY.with_rows(ROWS.assign(animal=names, zork=np.where(unsure, "ehkä", "varma")))
    (warning,) = [text for text in made.read("cameras").account.doubts if "zork" in text]
    assert made.read("cameras", **advice(warning)).n_detections == (~unsure).sum()


@quietly
def test_a_plot_and_a_season_are_offered_together():
    parts = [
        study(seed, prefix="abcd"[seed])[0].rows.assign(zork="xy"[seed % 2], zirk=seed // 2)
        for seed in range(4)
    ]
    pooled = STUDY.with_rows(pd.concat(parts))
    (warning,) = pooled.read("numbered").account.doubts
    assert len(pooled.read("numbered", **advice(warning)).sessions) == 4
