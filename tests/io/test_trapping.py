import json
from io import BytesIO, StringIO

import numpy as np
import pandas as pd
import pytest
from field_forms import GRID, NIGHTS, events, study
from hypothesis import given
from hypothesis import strategies as st

import secr_widgets as sw
from secr_widgets.io.records.placing import match_names

HEAD = "Date,Trap,Tag\n"
TWO = HEAD + "2031-05-02,A1,m\n2031-05-03,B2,m"
PLACES = "trap,x,y\nA1,0,0\nA2,0,10\nB1,10,0\nB2,10,10"
STUDY, SURVEY = study(1, "multi")
SHEET = STUDY.tables("trapping")[0]


def read(captures=TWO, traps=None, **options):
    options = options if traps is not None and "x" in traps else {"spacing": 10, **options}
    files = (StringIO(t) if isinstance(t, str) and "\n" in t else t for t in (captures, traps))
    return sw.read_trapping(*files, **options)


def checks(survey, session=0):
    return [" ".join(row) for row in survey.sessions[session].occasion_covariates.to_numpy()]


def workbook(**sheets):
    with pd.ExcelWriter(book := BytesIO()) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False, startrow=2)
            writer.sheets[name]["A1"] = f"Field course 2031, plot {name}"
    return BytesIO(book.getvalue())


def test_neon_mice_read_as_they_stand_and_give_the_fit_of_secr(field):
    folder = field / "neon-mice"
    expected = json.loads((folder / "expected.json").read_text())
    with pytest.warns(sw.DataWarning) as caught:
        survey = sw.read_trapping(
            folder / expected["captures"],
            folder / expected["nights"],
            species=expected["species"],
            spacing=expected["spacing"],
            columns={"session": ["plotID", "eventID"], "removed": None},
            keep={"trapStatus": [2, 3, 4, 5, 6]},
            unknown_detectors="drop",
        )
    assert len(caught) == 4  # Untagged mice, the trap XX, repeats on one night, and a changed sex.
    assert {
        "sessions": len(survey.sessions),
        "empty_sessions": sum(not s.n_animals for s in survey.sessions),
        "trap_nights": sum(s.effort.sum() for s in survey.sessions),
        "animals": survey.n_animals,
        "detections": survey.n_detections,
    }.items() <= expected.items()
    estimates = sw.fit(survey, buffer=expected["buffer"], warn=False).estimates.estimate
    assert estimates.to_dict() == pytest.approx(expected["estimates"], rel=0.02)


@pytest.mark.parametrize(
    "traps", [None, "A1:H8", GRID, GRID.to_frame(), GRID.to_frame()[["detector"]]]
)
def test_every_way_of_giving_the_traps(traps):
    placed = traps is GRID or (isinstance(traps, pd.DataFrame) and "x" in traps)
    survey = sw.read_trapping(SHEET, traps, spacing=None if placed else 20)
    assert events(survey) == events(SURVEY)
    assert np.array_equal(survey.detectors.xy, GRID.xy)


def test_the_extent_of_a_grid_is_explained():
    log = read(HEAD + "2031-05-02,c-03,m\n2031-05-03,B 2,m").account
    assert any("9 traps, from A1 to C3" in note and "traps='A1:C3'" in note for note in log.notes)
    assert read(spacing=(10, 25)).session().xy.tolist() == [[0, 0], [10, 25]]
    assert read(HEAD + "2031-05-02,35,m", "11:77").session().xy.tolist() == [[20, 40]]
    assert read(HEAD + "2031-05-02,3-5,m").session().xy.tolist() == [[20, 40]]


@pytest.mark.parametrize(
    ("used", "count"),
    [(lambda x, y: (x + y) % 40 == 0, 32), (lambda x, y: (x % 40 == 0) & (y % 40 == 0), 16)],
)
def test_a_grid_that_uses_only_every_other_place(used, count):
    sites = GRID.to_frame()
    sheet = SHEET[
        SHEET.Individual.notna() & SHEET.Trap.isin(sites.detector[used(sites.x, sites.y)])
    ]
    assert len(sw.read_trapping(sheet, spacing=20, occasions=NIGHTS).detectors) == count


def test_a_mistyped_trap_does_not_stretch_the_grid_in_silence():
    sheet = SHEET.assign(Trap=["C55", *SHEET.Trap[1:]])
    with pytest.warns(sw.DataWarning, match="never caught anything.*'C55'"):
        sw.read_trapping(sheet, spacing=20)


@pytest.mark.parametrize(
    ("heading", "early", "late"),
    [
        ("Check", "AM", "p.m."),
        ("zork", "matin", "soir"),
        ("Time", "6:40", "19:05"),
        ("Check", "1", "2"),
    ],
)
def test_two_checks_a_day(heading, early, late):
    rows = [("02", late, "A1"), ("03", late, "B2"), ("03", early, "A2"), ("04", early, "B1")]
    text = "".join(f"\n2031-05-{day},{check},{trap},m" for day, check, trap in rows)
    survey = read(f"Date,{heading},Trap,Tag{text}")
    assert [event[2:] for event in events(survey)] == [(1, "A1"), (2, "A2"), (3, "B2"), (4, "B1")]
    assert survey.session().occasion_covariates.check.nunique() == 2


def test_checks_in_unknown_words_are_asked_about_and_keep_the_order_of_the_sheet():
    day = pd.to_datetime(SHEET.Date).dt.day
    sheet = SHEET.assign(
        Date=[f"2031-05-{d // 2:02}" for d in day], zork=np.where(day % 2, "ilta", "zaamu")
    )
    with pytest.warns(sw.DataWarning, match="'zork'.*may give the check") as caught:
        sw.read_trapping(sheet, GRID)
    assert len(caught) == 1
    for columns in ({"check": "zork"}, {"occasion": ["Date", "zork"]}):
        assert events(sw.read_trapping(sheet, GRID, columns=columns)) == events(SURVEY)


def test_by_catch_and_empty_traps_show_a_check_and_are_counted():
    text = (
        "Date,Trap,Species,Tag\n2031-05-01,B2,sprung,\n2031-05-02,A1,vole,m\n2031-05-03,A2,shrew,\n"
        "2031-05-04,,none,\n2031-05-05,A2,Vole,m\n2031-05-05,B1,vole,\n,,Total,3"
    )
    with pytest.warns(sw.DataWarning, match="1 of the 3 captures of the species had no identity"):
        survey = read(text, species="vole")
    assert [event[2] for event in events(survey)] == [2, 5]
    counts = {name: count for name, count in survey.account.fates.items() if count}
    assert counts == {"kept": 2, "other species": 2, "unidentified": 1, "empty trap": 2}


def test_a_gap_in_the_dates_is_asked_about_and_can_be_filled():
    text = TWO + "\n2031-05-05,A2,m"
    with pytest.warns(sw.DataWarning, match="no row for 2031-05-04"):
        assert read(text).session().occasions == 3
    assert read(text, occasions=3).session().occasions == 3
    assert checks(read(text, occasions=5)) == [f"2031-05-0{day}" for day in range(2, 7)]
    survey = read(text, occasions=pd.date_range("2031-05-01", "2031-05-05"))
    assert [event[2] for event in events(survey)] == [2, 3, 5]
    for occasions, message in ((2, "has 3 checks"), (["2031-05-02"], "does not list")):
        with pytest.raises(sw.InputError, match=message):
            read(text, occasions=occasions)
    weekly = HEAD + "".join(f"2031-05-{day:02},A1,m\n" for day in (1, 8, 15, 22))
    assert read(weekly).session().occasions == 4


def test_a_long_gap_may_divide_sessions():
    text = TWO + "\n2031-06-10,A2,m\n2031-06-11,A2,m"
    with pytest.warns(sw.DataWarning, match="from 2031-05-04 to 2031-06-09.*max_gap="):
        read(text)
    assert [s.name for s in read(text, max_gap=5).sessions] == ["2031-05-02", "2031-06-10"]
    assert read(text, max_gap=50).session().occasions == 4


def test_plots_are_sessions_as_sheets_or_as_a_column():
    other = study(2, "multi")[0].tables("trapping")[0]
    both = pd.concat([SHEET.assign(Plot="elm"), other.assign(Plot="oak")])
    real_dates = other.assign(Date=pd.to_datetime(other.Date))[["Date", "Trap", "Individual"]]
    surveys = [
        sw.read_trapping(both, spacing=20),
        sw.read_trapping(workbook(elm=SHEET, oak=real_dates), spacing=20),
        sw.read_trapping(workbook(elm=SHEET, traps=GRID.to_frame(), oak=other)),
    ]
    for survey in surveys:
        assert survey.summary().detections.to_dict() == {"elm": len(SHEET), "oak": len(other)}
        assert events(survey) == events(surveys[0])
    assert "sheet oak, row 4" in surveys[1].sessions[1].where(np.array([0]))
    with pytest.warns(sw.DataWarning, match=r"sheets \('elm' and 'oak'\).*Pooling"):
        sw.read_trapping(workbook(elm=SHEET, oak=other), spacing=20, columns={"session": None})
    only = sw.read_trapping(workbook(elm=SHEET, oak=other), spacing=20, keep={"sheet": "oak"})
    assert [session.name for session in only.sessions] == ["oak"]
    one_day = sw.read_trapping(workbook(oak=real_dates), GRID, keep={"Date": "2031-05-05"})
    assert checks(one_day) == ["2031-05-05"]


def test_small_plots_whose_captures_happen_to_be_in_different_traps():
    text = "Plot," + HEAD + "elm,2031-05-02,A1,m\nelm,2031-05-03,B2,m\noak,2031-05-02,A2,n"
    assert len(read(text, "A1:B2").sessions) == len(read(text).sessions) == 2
    with pytest.warns(sw.DataWarning, match="'Plot'.*Pooling"):
        read(text, PLACES)


def test_a_plot_that_caught_nothing_keeps_its_effort():
    with pytest.warns(sw.DataWarning, match="'oak' has detectors but no captures"):
        survey = sw.read_trapping(workbook(elm=SHEET, oak=SHEET[:0]), spacing=20)
    assert survey.summary().occasions.to_dict() == {"elm": NIGHTS, "oak": NIGHTS}


def test_a_sheet_for_each_day_is_one_session():
    days = {f"day{n}": rows for n, (_, rows) in enumerate(SHEET.groupby("Date"))}
    assert events(sw.read_trapping(workbook(**days), spacing=20)) == events(SURVEY)


def test_plots_with_their_own_traps():
    sites = GRID.to_frame()
    both = pd.concat(
        [
            SHEET.assign(Plot="elm"),
            SHEET.assign(
                Plot="oak", Trap="x" + SHEET.Trap, Individual=SHEET.Individual.str.replace("a", "b")
            ),
        ]
    )
    sites = pd.concat([sites, sites.assign(detector="x" + sites.detector, x=sites.x + 900)])
    assert len(sw.read_trapping(both, sites).session().detectors) == 128
    parted = sw.read_trapping(
        both, sites.assign(Plot=np.repeat(["elm", "oak"], 64)), columns={"session": "Plot"}
    )
    assert parted.summary().detectors.to_dict() == {"elm": 64, "oak": 64}


NIGHT_ROWS = "Plot,Trap,x,y,Date,zork\n" + "".join(
    f"P1,{trap},{10 * (trap > 'B')},{10 * (trap[1] == '2')},2031-05-0{day},"
    f"{'not set' if (trap, day) == ('B2', 2) else 'set'}\n"
    for day in (1, 2, 3)
    for trap in ("A1", "A2", "B1", "B2")
)


def test_a_row_for_each_trap_and_night_gives_the_effort():
    for options in ({}, {"keep": {"zork": "set"}}):
        survey = read(TWO, NIGHT_ROWS + NIGHT_ROWS.splitlines()[-1], **options)
        assert survey.detectors.usage.tolist() == [[1, 1, 1]] * 3 + [[1, 0, 1]]
        assert [event[2:] for event in events(survey)] == [(2, "A1"), (3, "B2")]
    with pytest.raises(
        sw.InputError, match=r"(?s)line 2: trap 'B2' was off on 2031-05-02.*when_off"
    ):
        read(HEAD + "2031-05-02,B2,m", NIGHT_ROWS)


def test_a_status_in_unknown_words_is_asked_about():
    made = study(1, "multi", faults=True)[0]
    sheet, nights = made.tables("trapping")
    every = (
        STUDY.tables("trapping")[1].merge(nights.assign(zork="auki"), how="left").fillna("kiinni")
    )
    with pytest.warns(sw.DataWarning, match="'zork'.*'kiinni'.*keep="):
        sw.read_trapping(sheet, every, spacing=20, dayfirst=True)
    survey = sw.read_trapping(sheet, every, spacing=20, dayfirst=True, keep={"zork": "auki"})
    assert np.array_equal(survey.detectors.usage, made.usage)


def test_either_table_may_name_the_sessions():
    captures = "Date,Trap,Tag{}\n2031-05-02,A1,m{}\n2031-06-03,A1,m{}"
    dates = ("05-01", "05-02", "06-02", "06-03")
    for named_in_captures in (True, False):
        head, *cells = (",Session", ",May", ",June") if named_in_captures else ("", "", "")
        nights = (
            "Trap,Date"
            + ",Session" * (not head)
            + "".join(
                f"\n{trap},2031-{date}" + (",May" if date < "06" else ",June") * (not head)
                for trap in ("A1", "A2")
                for date in dates
            )
        )
        survey = read(captures.format(head, *cells), nights)
        assert events(survey) == [("June", "m", 2, "A1"), ("May", "m", 2, "A1")]


def test_dates_written_once_numbered_nights_and_dates_in_parts():
    expected = [("1", "m", 1, "A1"), ("1", "m", 2, "B2"), ("1", "n", 1, "A2"), ("1", "n", 2, "A1")]
    for head, first, second, ditto in (
        ("Date", "2031-05-02", "2031-05-03", ""),
        ("Night", "1", "2", None),
        ("Day,Month,Year", "2,5,2031", "3,5,2031", None),
    ):
        days = [
            first,
            first if ditto is None else ditto,
            second,
            second if ditto is None else ditto,
        ]
        rows = map(",".join, zip(days, ["A1,m", "A2,n", "B2,m", "A1,n"], strict=True))
        assert events(read("\n".join([f"{head},Trap,Tag", *rows]))) == expected


def test_an_animal_that_died_cannot_come_back():
    text = "Date,Trap,Tag,Fate\n2031-05-02,A1,m,dead\n2031-05-03,B2,m,released"
    with pytest.warns(sw.DataWarning, match="caught again later"):
        assert not read(text).session().removed.any()
    with pytest.raises(sw.InputError, match=r"line 3.*removed on occasion 1"):
        read(text, removed={"Fate": "dead"})


@pytest.mark.parametrize(
    ("captures", "traps", "options", "message"),
    [
        (TWO, None, {"spacing": None}, "spacing=.*table of traps"),
        (TWO + "\n2031-05-32,A1,m", None, {}, "line 4.*'2031-05-32'"),
        (HEAD + "2031-05-02,oak,m", None, {}, "'oak'.*table of traps"),
        (TWO + "\n2031-05-03,ZZ999,n", None, {}, "over the limit.*mistyped"),
        (TWO + "\n2031-05-03,B3,n", PLACES, {}, "line 4: there is no trap 'B3'"),
        ("Date,Piège,Tag\n2031-05-02,A1,m", None, {}, "headed 'detector'.*'Piège'.*columns="),
        (HEAD, None, {}, "no data"),
        (TWO, None, {"detector": "polygon"}, "detector must be one of"),
    ],
)
def test_errors_name_the_place_and_the_fix(captures, traps, options, message):
    with pytest.raises(sw.InputError, match=message):
        read(captures, traps, **options)


def test_the_other_readers_send_a_trapping_sheet_here():
    for reader in (sw.read_survey, sw.read_cameras):
        with pytest.raises(sw.InputError, match=r"sw\.read_trapping"):
            reader(StringIO(TWO), StringIO(PLACES))


@pytest.mark.filterwarnings("ignore::secr_widgets.DataWarning")
@given(st.integers(0, 2), st.integers(0, 150), st.text('0139-/:, ;"\nABPM', max_size=5))
def test_a_damaged_sheet_is_read_or_refused(which, at, junk):
    texts = ["Plot,Date,Check,Trap,Tag\nP1,2031-05-02,AM,A1,m\nP1,2031-05-03,PM,B2,m", NIGHT_ROWS]
    texts[which % 2] = texts[which % 2][:at] + junk + texts[which % 2][at + 2 :]
    try:
        survey = sw.read_trapping(*map(StringIO, texts[: 1 + (which < 2)]), spacing=10)
    except sw.InputError as error:
        assert len(str(error)) > 20
    else:
        assert survey.account.fates["kept"] == survey.n_detections


def test_a_list_of_visits_or_of_lines_gives_the_effort():
    visits = pd.DataFrame({"Date": ["2031-05-01", "2031-05-02", "2031-05-03"]})
    assert read(TWO, "A1:B2", effort=visits).detectors.usage.tolist() == [[1, 1, 1]] * 4
    lines = pd.concat([visits.assign(Trap="A"), visits[2:].assign(Trap="B")])
    assert read(TWO, "A1:B2", effort=lines).detectors.usage.sum(axis=1).tolist() == [3, 3, 1, 1]
    with pytest.raises(sw.InputError, match="no effort for any trap"):
        read(TWO, "A1:B2", effort=visits.assign(Trap="oak"))


def test_names_from_two_tags_or_from_a_number_and_a_sex():
    head = "Date,Trap,Left,Right\n"
    tags = head + "2031-05-02,A1,749,\n2031-05-03,B2,749,13\n2031-05-04,B1,NA,13\n2031-05-04,A1,,88"
    survey = read(tags, columns={"animal": ["Left", "Right"]})
    assert [event[1] for event in events(survey)] == ["749 13"] * 3 + ["88"]
    rows = "".join(f"2031-05-02,A1,{number},{sex}\n" for number in (1, 2, 3, "NA") for sex in "FM")
    with pytest.warns(sw.DataWarning, match="2 of the 8 captures had no identity"):
        assert read(head + rows, columns={"animal": ["Left", "Right"]}).n_animals == 6


def test_keep_by_a_column_of_days_removes_those_checks_despite_a_mistyped_row():
    day = pd.to_datetime(SHEET.Date).dt.day - 3
    sheet = SHEET.assign(zork=[1.5, *day[1:]])
    assert sw.read_trapping(sheet, GRID, keep={"zork": [1, 2, 3]}).session().occasions == 3
    tagged = sw.read_trapping(SHEET, GRID, keep={"Individual": lambda tag: tag != "a100"})
    assert set(SURVEY.session().animals) - set(tagged.session().animals) == {"a100"}
    assert "Individual was not 'a100'" in tagged.account.methods[0]


def test_a_column_of_rows_to_check_is_not_the_check():
    sheet = SHEET.assign(Check=["Y", *["NA"] * (len(SHEET) - 1)])
    assert events(sw.read_trapping(sheet, GRID)) == events(SURVEY)


def test_a_mistyped_plot_and_a_remark_about_a_death_are_asked_about():
    sheet = SHEET.assign(Plot=["Maedow", *["Meadow"] * (len(SHEET) - 1)])
    with pytest.warns(sw.DataWarning, match="'Maedow' may be a gap or a typing error"):
        sw.read_trapping(sheet, GRID)
    assert len(sw.read_trapping(sheet.replace({"Maedow": "Wood"}), GRID).sessions) == 2
    with pytest.warns(sw.DataWarning, match="'weak, later died'"):
        read('Date,Trap,Tag,zork\n2031-05-02,A1,m,"weak, later died"')


OTHER = study(2, "multi", prefix="b")[0].tables("trapping")[0]


@pytest.mark.parametrize("style", ["title row", "written once", "like an age"])
def test_plots_that_are_stacked_in_one_sheet(style):
    blocks = {"young": SHEET.copy(), "old": OTHER.copy()}
    for name, rows in blocks.items():
        if style == "title row":
            blocks[name] = pd.concat([pd.DataFrame({"Individual": [name]}), rows])
        else:
            rows["zork"] = [name] + [name if style == "like an age" else ""] * (len(rows) - 1)
    sheet = pd.concat(blocks.values())[
        ["Date", "Trap", "Individual", *["zork"] * (style != "title row")]
    ]
    if style == "title row":
        titled = sheet.Date.isna()
        sheet = sheet.assign(
            Date=sheet.Date.mask(titled, sheet.Individual), Individual=sheet.Individual.mask(titled)
        )
    heading = "title row" if style == "title row" else "zork"
    with pytest.warns(sw.DataWarning, match=f"'{heading}'.*Pooling"):
        sw.read_trapping(sheet, GRID)
    parted = sw.read_trapping(sheet, GRID, columns={"session": heading})
    assert parted.summary().detections.to_dict() == {"old": len(OTHER), "young": len(SHEET)}


def test_the_pages_of_a_sheet_are_not_sessions():
    assert sw.read_trapping(SHEET.assign(zork=SHEET.index // 25), GRID).account.doubts == ()


def test_the_titles_of_sheets_may_give_the_dates():
    days = {date: rows.drop(columns="Date") for date, rows in SHEET.groupby("Date")}
    with pytest.raises(sw.InputError, match="'sheet'"):
        sw.read_trapping(workbook(**days), GRID)
    assert events(sw.read_trapping(workbook(**days), GRID, columns={"date": "sheet"})) == events(
        SURVEY
    )


def test_a_check_that_runs_past_midnight_is_one_occasion():
    minutes = pd.to_timedelta(23 * 60 + 10 * (SHEET.index % 12), "min")
    assert events(
        sw.read_trapping(SHEET.assign(Date=pd.to_datetime(SHEET.Date) + minutes), GRID)
    ) == events(SURVEY)


@pytest.mark.parametrize("date", ["2030-05-05", "2031-05-12"])
def test_a_mistyped_date_is_named(date):
    with pytest.warns(sw.DataWarning, match=f"row 41.*only row for {date}") as caught:
        sw.read_trapping(SHEET.assign(Date=SHEET.Date.mask(SHEET.index == 40, date)), GRID)
    assert len(caught) == 1


def test_a_row_of_the_captures_can_say_that_a_trap_was_not_set():
    text = (
        "Date,Trap,Species,Tag\n2031-05-02,A1,vole,m\n2031-05-02,B1,not set,\n2031-05-03,B2,vole,m"
    )
    assert read(text).detectors.usage.tolist() == [[1, 1], [1, 1], [0, 1], [1, 1]]


def test_effort_by_trap_or_line_under_an_unknown_heading():
    visits = pd.DataFrame({"Date": ["2031-05-02"] * 3 + ["2031-05-03"] * 3})
    traps = visits.assign(zork=["A1", "A2", "B1", "A1", "A2", "B2"])
    assert read(TWO, "A1:B2", effort=traps).detectors.usage.sum(axis=1).tolist() == [2, 2, 1, 1]
    lines = visits[2:5].assign(Line=["A", "A", "B"])
    assert read(TWO, "A1:B2", effort=lines).detectors.usage.sum(axis=1).tolist() == [2, 2, 1, 1]


def test_a_filter_on_the_traps_removes_their_effort_or_warns():
    survey = sw.read_trapping(SHEET, "A1:H8", spacing=20, keep={"Trap": lambda name: name < "E"})
    assert len(survey.detectors) == 32
    sheet = SHEET.assign(zork=np.where(SHEET.Trap < "E", "wood", "field"))
    with pytest.warns(sw.DataWarning, match="their effort still counts"):
        sw.read_trapping(sheet, GRID, keep={"zork": "wood"})


def test_plots_of_different_sizes():
    both = pd.concat([SHEET.assign(Plot="elm"), OTHER[OTHER.Trap < "E"].assign(Plot="oak")])
    with pytest.warns(sw.DataWarning, match="'oak', every detection was in one part"):
        sw.read_trapping(both, spacing=20)
    survey = sw.read_trapping(both, {"elm": "A1:H8", "oak": "A1:D8"}, spacing=20)
    assert survey.summary().detectors.tolist() == [64, 32]


def test_an_earlier_tag_is_noticed():
    text = "Date,Trap,Tag,zork\n2031-05-02,A1,417,\n2031-05-02,A2,418,\n2031-05-03,B2,602,417"
    with pytest.warns(sw.DataWarning, match="'zork' of animal '602' holds '417'"):
        read(text)


def test_a_species_with_no_tags_is_refused():
    with pytest.raises(sw.InputError, match="none of these captures has a tag"):
        read("Date,Trap,Species,Tag\n2031-05-02,A1,vole,m\n2031-05-02,B1,shrew,", species="shrew")


def test_an_exact_name_wins_and_a_loose_name_must_fit_only_one_trap():
    ids = ["A1", "a01", "C5"]
    assert match_names(["A1", "a01", "a-1", "c-05", "D2"], ids).tolist() == [0, 1, -1, 2, -1]
