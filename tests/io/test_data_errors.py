"""Everyday data errors and published forms each give the right survey, or a lasting warning."""

from io import BytesIO, StringIO

import numpy as np
import pandas as pd
import pytest

import secr_widgets as sw
from secr_widgets.io.tables import workbooks

TRAPS = "trap,x,y\np,0,0\nq,40,0\nr,0,40"
GRID = sw.grid(6, 6, 30, "proximity")
SURVEY = sw.simulate_survey(GRID, sw.Detection(g0=0.25, sigma=25), 5, density=10, seed=1)
ROWS = SURVEY.to_frame()[["animal", "occasion", "detector"]]
SITES = GRID.to_frame()


def file(content, name="the file"):
    if not isinstance(content, str):
        return content
    opened = StringIO(content)
    opened.name = name
    return opened


def read(captures, traps=TRAPS, detector="proximity", **options):
    return sw.read_survey(file(captures), file(traps), detector, **options)


def doubted(match, reader, *arguments, **options):
    """What was read, once it is clear that the doubt was raised, is shown and is kept."""
    with pytest.warns(sw.DataWarning, match=match) as caught:
        result = reader(*arguments, **options)
    assert set(result.account.doubts) == {str(warning.message) for warning in caught}
    assert "Warning:" in result._repr_html_()
    return result


def workbook(**sheets):
    with pd.ExcelWriter(book := BytesIO()) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False)
    return BytesIO(book.getvalue())


def test_the_import_log_gives_every_column_a_role():
    survey = read(
        ",animal,occ,trap,sex\n0,a,1,p,F", "id,x_km,y_km,night1,wet\np,1,2,1,y\nq,2,2,1,n"
    )
    assert survey.account.to_frame()[["heading", "role"]].to_numpy().tolist() == [
        *(
            ["id", "detector"],
            ["x_km", "x"],
            ["y_km", "y"],
            ["night1", "usage"],
            ["wet", "covariate"],
        ),
        *(["column 1", "ignored"], ["animal", "animal"], ["occ", "occasion"], ["trap", "detector"]),
        ["sex", "covariate"],
    ]
    assert "converted from km" in survey._repr_html_()


def test_warnings_reach_the_fit_and_the_posterior_however_the_survey_is_repacked():
    survey = doubted("may be the session", read, ROWS.assign(grid=ROWS.animal < "F"), SITES)
    (doubt,) = survey.account.doubts
    repacked = sw.Survey((survey.session(),))
    with pytest.warns(sw.DataWarning, match="may be the session") as caught:
        assert sw.fit(repacked).warnings == [doubt]
    assert len(caught) == 1
    assert doubt in sw.sample_posterior(repacked, chains=1, draws=4, warmup=0, warn=False).warnings


BY_YEAR = "{},ID,Occasion,Detector\n2031,a,1,p\n2031,a,2,q\n2032,b,1,r\n2032,b,2,p"


@pytest.mark.parametrize("heading", ["Year", "X.Session", "ï..Session", "season", "Survey_ID"])
def test_sessions_under_another_heading(heading):
    assert [s.name for s in read(BY_YEAR.format(heading)).sessions] == ["2031", "2032"]


@pytest.mark.parametrize(
    "text",
    [
        BY_YEAR.format("Campagne"),
        BY_YEAR.format("Grid"),
        "Year,ID,Occasion,Detector\n2031,a,1,p\n2031,a,2,q\n2032,b,3,p",
        "ID,Occasion,Detector,Year\na,1,p,2031\na,2,q,2031\nb,1,p,2032",
    ],
)
def test_a_column_that_may_be_the_session_is_asked_about(text):
    assert len(doubted("may be the session", read, text).sessions) == 1
    heading = "Year" if "Year" in text else text.partition(",")[0]
    assert len(read(text, columns={"session": heading}).sessions) == 2
    assert len(read(text, columns={"session": None}).sessions) == 1


@pytest.mark.parametrize("heading", ["session", "Year"])
def test_a_session_with_no_captures_keeps_its_effort(heading):
    traps = f"{heading},trap,x,y\n" + "".join(f"{y},p,0,0\n{y},q,40,0\n" for y in (2031, 2032))
    captures = f"{heading},animal,occasion,trap\n2031,a,1,p\n2031,a,2,q"
    summary = read(captures, traps, occasions={"2032": 7}).summary()
    assert summary[["occasions", "animals"]].to_numpy().tolist() == [[2, 1], [7, 0]]
    assert doubted("as long as the longest", read, captures, traps).sessions[1].occasions == 2


def test_a_session_too_empty_to_believe_gives_a_warning():
    traps = pd.concat([SITES.assign(session=name) for name in "ab"])
    both = doubted("50% of the effort", read, ROWS.assign(session="a"), traps, occasions=5)
    halved = sw.fit(both, buffer=100, warn=False).estimates.estimate["D"]
    assert halved == pytest.approx(sw.fit(SURVEY, buffer=100).estimates.estimate["D"] / 2, 1e-3)


def test_files_of_sessions_are_matched_and_none_is_dropped_unsaid(tmp_path):
    for name, x in (("elm", 100), ("oak", 200), ("ash", 300)):
        (tmp_path / f"sites{name}.csv").write_text(f"p,{x},0\nq,0,0")
    for given in (sorted(tmp_path.iterdir()), tmp_path / "sites{session}.csv"):
        survey = doubted("sitesash.csv", read, "oak a 1 p\nelm b 1 p", given)
        assert [s.xy[0, 0] for s in survey.sessions] == [100, 200]


def test_two_sessions_do_not_share_a_file_in_silence_while_another_is_spare(tmp_path):
    for name in ("heath", "later"):
        (tmp_path / f"{name}.csv").write_text("p,0,0\nq,40,0")
    doubted(
        "same file.*heath.csv for 'heath2'",
        read,
        "heath1 a 1 p\nheath2 b 1 p",
        sorted(tmp_path.iterdir()),
    )


def test_sheets_of_detectors_are_matched_to_sessions():
    captures = ROWS.assign(session=np.where(ROWS.occasion < 3, "east", "west"))
    moved = SITES.assign(x=SITES.x + 900)
    survey = read(workbook(captures=captures, west=moved, east=SITES), None)
    assert [s.detectors.xy[0, 0] for s in survey.sessions] == [0, 900]
    doubted("'b' for none", read, workbook(captures=captures, a=SITES, b=moved), None)


def test_a_code_for_nothing_caught():
    text = "wet a 1 p\nwet a 2 q\ndry 0000 2 p"
    assert doubted("no_capture='0000'", read, text).n_animals == 2
    assert read(text, no_capture="0000").summary()["animals"].to_dict() == {"dry": 0, "wet": 1}


def test_captures_when_off_are_all_listed_or_dropped_or_kept():
    text, traps = "1 a 1 p F\n1 a 2 q F\n2 b 3 p M\n2 c 1 q M", "p 0 0 2 2 0\nq 40 0 1 0 1"
    with pytest.raises(sw.InputError, match=r"(?s)line 2.*'q'.*line 3.*'p'.*these 2.*when_off"):
        read(text, traps)
    dropped = doubted("left out", read, text, traps, when_off="drop")
    assert dropped.to_frame()[["animal", "covariate1"]].to_numpy().tolist() == [
        ["a", "F"],
        ["c", "M"],
    ]
    kept = doubted("were kept", read, text, traps, when_off="keep")
    assert kept.n_detections == 4
    assert kept.sessions[1].effort.tolist() == [[2, 2, 2], [1, 0, 1]]


def test_every_unknown_detector_is_listed():
    with pytest.raises(sw.InputError, match=r"lines 1, 2, 3 and 4.*'s', 't' and 'u'.*drop"):
        read("1 a 1 s\n1 a 2 s\n1 a 3 t\n1 a 4 u")


@pytest.mark.parametrize(
    "text",
    [
        "Camera,Night,Individual\nq,2,a",
        "ANIMAL_ID2,SO,TRAP_ID2\na,2,q",
        "Site;Ear tag;Trap night\nq;a;2",
    ],
)
def test_other_headings(text):
    assert read(text).to_frame().to_numpy()[0, 1:4].tolist() == ["a", 2, "q"]


def test_unknown_headings_are_listed_and_can_be_named():
    text = "Piège,Nuit,Bête\nq,2,a"
    with pytest.raises(sw.InputError, match=r"'Piège', 'Nuit' and 'Bête'.*columns=\{'animal'"):
        read(text)
    names = {"detector": "Piège", "occasion": "nuit", "animal": "Bête"}
    assert read(text, columns=names).to_frame().to_numpy()[0, 1:4].tolist() == ["a", 2, "q"]
    with pytest.raises(sw.InputError, match=r"'Année' for the session.*no such heading"):
        read(text, columns=names | {"session": "Année"})


def test_a_misspelt_header_still_names_the_covariates():
    survey = read("#Session,ID,Ocasion,Detector,Sex\n1,a,1,p,F")
    assert list(survey.session().covariates) == ["Sex"]


@pytest.mark.parametrize(
    "text",
    [
        "Station,Species,Individual,DateTimeOriginal\np,civet,a,2031-03-01 22:10:00",
        "animal,occasion,trap\na,01/03/2031,p",
        "1 a 2031-03-01 p",
        "Month,Day,ID,Trap\n3,1,a,p",
    ],
)
def test_dates_are_never_taken_for_occasions(text):
    with pytest.raises(sw.InputError, match="in place of its date"):
        read(text)


def test_a_column_of_counts():
    text = "animal,occasion,trap,{}\na,1,p,3\na,2,q,0\nb,1,q,1"
    assert doubted("was taken for", read, text.format("Count"), TRAPS, "count").n_detections == 4
    assert doubted("was taken for", read, text.format("detected")).n_detections == 2
    assert (
        doubted("not taken for|differs", read, text.format("n"), TRAPS, "count").n_detections == 3
    )
    assert read(text.format("n"), TRAPS, "count", columns={"count": "n"}).n_detections == 4


def test_rows_pasted_twice():
    twice = pd.concat([ROWS, ROWS])
    for table in (twice, twice.sort_values(list(ROWS)), pd.concat([ROWS, ROWS[20:40]])):
        doubted(f"{len(table) - len(ROWS)} rows.*pasted twice", read, table, SITES, "count")


def test_several_species():
    doubted("several species", read, "animal,occasion,trap,species\na,1,p,civet\nb,1,p,genet")


def test_a_hash_in_a_name():
    text = 'animal,occasion,trap\nkea,1,p\n#41,1,p\n#41,2,q\n"#42",2,q\nkea#2,2,q # late'
    assert doubted("2 rows.*looks like data", read, text).session().animals == (
        "kea",
        "#42",
        "kea#2",
    )


def test_names_that_are_nearly_the_same_or_are_no_names():
    head = "session,animal,occasion,trap\n"
    for one, other in (("F07", "f07"), ("007", "7"), ("F-7", "F7"), ("F07", "FO7")):
        doubted(f"'{one}' and '{other}'.*lines 2 and 3", read, f"{head}1,{one},1,p\n1,{other},2,q")
    assert read(f"{head}1,1-12,1,p\n1,11-2,2,q\n1,F1,1,p\n1,F10,1,p").n_animals == 4
    doubted("sessions 'North' and 'north'", read, f"{head}north,a,1,p\nNorth,a,2,q")
    for gap in ("unknown", "Unidentified", "NA", ""):
        text = f"{head}1,{gap},1,p\n1,a,1,p\n1,{gap},2,q"
        session = doubted("2 of the 3 .* no identity.*lines 2 and 4", read, text).session()
        assert (session.animals, session.occasions) == (("a",), 2)
    forms = pd.DataFrame({"animal": ["Zo\u00e9", "Zoe\u0301"], "occasion": [1, 2], "trap": "p"})
    assert read(forms).n_animals == read(workbook(a=forms)).n_animals == 1


def test_the_advice_on_repeats_fits_the_case():
    doubted("detector='proximity'", read, ROWS, SITES, "multi")
    doubted("detector='count'", read, "1 a 1 p\n1 a 1 p", TRAPS, "multi")


@pytest.mark.parametrize(
    ("header", "metres"),
    [
        ("id,x_km,y_km", 1000),
        ("id,x (ft),y (ft)", 0.3048),
        ("id x [km] y [km]", 1000),
        ("id,Easting_feet,Northing_feet", 0.3048),
        ("id,x_utm,y_utm", 1),
        ("id,Longitude,Latitude", 1),
    ],
)
def test_units_in_headings(header, metres):
    rows = "\np,5000,7000\nq,5010,7000".replace(",", "," if "," in header else " ")
    assert sw.read_detectors(file(header + rows)).spacing == pytest.approx(10 * metres)
    assert sw.read_mask(file(header + rows)).spacing == pytest.approx(10 * metres)


def test_units_that_disagree():
    doubted("say km, but were read in m", sw.read_detectors, file("x_km,y_km\n0,0\n9,0"), units="m")
    with pytest.raises(sw.InputError, match="different units"):
        sw.read_detectors(file("x_km,y_m\n0,0\n9,0"))


def test_degrees_are_never_taken_for_metres():
    text = "Station,Latitude,Longitude\n1,10.51,20.51\n2,10.52,20.51"
    assert sw.read_detectors(file(text)).spacing == pytest.approx(1106, abs=1)
    with pytest.raises(sw.InputError, match="degrees, in which cells are not square"):
        sw.read_mask(file(text))


@pytest.mark.parametrize(
    "form", ["2024-03-0{}", "0{}-Mar", "{} Mar 2024", "X2024.03.0{}", "Survey{}", "March {}"]
)
def test_usage_under_dates(form):
    text = f"id,x,y,{form.format(1)},{form.format(2)},wet\np,0,0,1,0,1\nq,40,0,1,1,0"
    detectors = sw.read_detectors(file(text))
    assert (detectors.usage.tolist(), list(detectors.covariates)) == ([[1, 0], [1, 1]], ["wet"])


def test_columns_that_may_be_usage():
    text = "id,x,y,Nacht1,Nacht2,Nacht3\np,0,0,1,0,1\nq,40,0,1,1,0"
    assert doubted("may be usage", sw.read_detectors, file(text)).usage is None
    assert sw.read_detectors(file(text), columns={"usage": None}).usage is None
    named = sw.read_detectors(file(text), columns={"usage": ["Nacht2", "Nacht3"]})
    assert named.usage.tolist() == [[0, 1], [1, 0]]
    dated = "Station,x,y,Setup_date,Retrieval_date\np,0,0,2031-03-01,2031-03-02"
    doubted("dates .* are not read as effort", sw.read_detectors, file(dated))


@pytest.mark.parametrize(
    "text",
    [
        "trap,x,y,mark,night.1,shade\np,0,0,/,11,0.2",
        "# trap x y mark night.1 shade\np 0 0 / 11 0.2",
        "# trap x y usage night.1 shade\np 0 0 1 0 1 / 11 0.2",
        "trap,x,y,usage,,night.1,shade\np,0,0,1,1,/11,0.2",
    ],
)
def test_each_covariate_after_the_slash_keeps_its_name(text):
    assert sw.read_detectors(file(text)).covariates.to_dict("list") == {
        "night.1": [11],
        "shade": [0.2],
    }


def test_a_transect_of_one_vertex_is_left_out():
    survey = doubted("'stub'", read, "1 a 1 20 0", "up 0 0\nup 100 0\nstub 300 300", "transect")
    assert survey.detectors.ids == ("up",)


def test_a_habitat_flag():
    cells = "\n0,0,1\n100,0,0\n200,0,1\n300,0,0"
    mask = doubted("left out", sw.read_mask, file("X_COORD,Y_COORD,HABITAT" + cells))
    assert (mask.area, list(mask.covariates)) == (2, [])
    assert doubted("may be non-habitat", sw.read_mask, file("x,y,habitat" + cells)).area == 4
    assert sw.read_mask(file("x,y,wood" + cells), columns={"habitat": "wood"}).area == 2
    assert sw.read_mask(file("x,y,habitat" + cells), columns={"habitat": None}).area == 4


def test_a_mask_whose_points_contradict_it():
    cells = sw.make_mask(GRID, 100, spacing=10).to_frame()
    doubted("none touch.*by 4", sw.read_mask, cells, 5)
    doubted("overlap.*by 0.25", sw.read_mask, cells, 20)
    stray = pd.concat([cells + 4e6, pd.DataFrame({"x": [0], "y": [0]})], ignore_index=True)
    mask = doubted(f"row {len(stray)} .*very far", sw.read_mask, stray)
    assert (len(mask), mask.spacing) == (len(cells), 10)
    by_hand = sw.Mask(stray.to_numpy(), 10)
    assert by_hand.contains(np.array([(3.0, 3), (9, 9)])).tolist() == [True, False]
    with pytest.raises(sw.InputError, match="stray cell"):
        by_hand.plot()


def test_classes_written_as_digits_stay_classes():
    mask = sw.make_mask(GRID, 100, spacing=20)
    codes = np.array([11, 42, 90])[np.digitize(mask.xy[:, 0], [40, 110])]
    table = mask.to_frame()
    for made in (
        mask.with_covariates(cover=pd.Categorical(codes)),
        sw.read_mask(table.assign(cover=codes.astype(str))),
        sw.read_mask(table.assign(cover=pd.Categorical(codes))),
    ):
        names = sw.fit(SURVEY, mask=made, model={"D": "cover"}).coefficients.index
        assert list(names[1:3]) == ["D.cover42", "D.cover90"]
    two = read(pd.concat([ROWS.assign(session=name) for name in "ab"]), GRID)
    texts = np.where(codes == 90, "bog", codes.astype(str))
    masks = {
        "a": mask.with_covariates(cover=codes.clip(0, 42) * 1.0),
        "b": mask.with_covariates(cover=texts),
    }
    names = sw.fit(two, mask=masks, model={"D": "cover"}).coefficients.index
    assert list(names[1:3]) == ["D.cover42", "D.coverbog"]


def test_u_is_an_unknown_class_among_sexes():
    def fit(*labels):
        sex = np.array(labels)[pd.factorize(ROWS.animal)[0] % len(labels)]
        return sw.fit(read(ROWS.assign(sex=sex), GRID), classes="sex", buffer=100)

    with pytest.raises(sw.InputError, match=r"has 1: \['M'\]"):
        fit("M", "U")
    assert fit("F", "M", "U", "?").log_likelihood == fit("F", "M", "", "").log_likelihood
    assert "pmix class U" in fit("L", "U").estimates.index


def test_dollars_in_names_are_not_mathematics():
    html = read("session,animal,occasion,trap\nUS$5 to US$9,a,1,p")._repr_html_()
    assert html.index("mathjax_ignore") < html.index("US$5 to US$9")


def test_input_past_a_limit_is_refused_before_it_is_parsed(monkeypatch):
    from secr_widgets.io.tables import cells, tokens

    monkeypatch.setattr(cells.Table, "covariates", lambda *_: None)
    with pytest.raises(sw.InputError, match=r"12,000,000 detector-occasions in the file"):
        sw.read_detectors(file("".join(f"d{i} {i} 0 {'1' * 4000}\n" for i in range(3000))))
    monkeypatch.delattr(tokens, "_rows")
    for rows, width, what in ((3000, 4000, "detector-occasions"), (2, 9000, "occasions of usage")):
        with pytest.raises(sw.InputError, match=what):
            sw.read_detectors(file(f"d 0 0{' 1' * width}\n" * rows))
    book = workbook(sites=SITES)
    monkeypatch.setattr(workbooks, "MAX_SHEET_CELLS", 100)
    monkeypatch.delattr("openpyxl.load_workbook")
    with pytest.raises(sw.InputError, match="111 cells"):
        sw.read_detectors(book)
