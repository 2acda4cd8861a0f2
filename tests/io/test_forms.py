from io import BytesIO, StringIO

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import secr_widgets as sw

TRAPS = "T1 0 0\nT2 30 0\nT7 60 0"


def layout(text, **options):
    return sw.read_detectors(
        BytesIO(text) if isinstance(text, bytes) else StringIO(text), **options
    )


def survey(captures, traps=TRAPS, *arguments, **options):
    traps = StringIO(traps) if isinstance(traps, str) else traps
    return sw.read_survey(StringIO(captures), traps, *arguments, **options)


CLEAN = "Té 500.5 200\nT2 530 200\n"


@pytest.mark.parametrize(
    "text",
    [
        "LOC,EAST,NORTH\nTé,500.5,200\nT2,530,200",
        "#Trap,X,Y,,,,\nTé,500.5,200,,,,\n,,,,\nT2,530,200,,,,",
        "Té;500,5;200,0\nT2;530;200",
        "Té 500,5 200,0\nT2 530,0 200,0",
        "Té\t500.5\t200 # by the gate\rT2\t530\t200\r\n",
        "Trap layout for 2024\n\n" + CLEAN,
        "# x and y are in metres\n" + CLEAN,
        "Trap ID x (m) y (m)\n" + CLEAN,
        "y,trap,x\n200,Té,500.5\n200,T2,530",
        "x y\n" + CLEAN,
        '"","Detector","x","y"\n"1","Té",500.5,200\n"2","T2",530,200',
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
    ],
)
def test_detector_forms_give_the_clean_result(text):
    assert layout(text).to_frame().to_numpy().tolist() == [["Té", 500.5, 200], ["T2", 530, 200]]


@pytest.mark.parametrize(
    ("text", "usage", "covariates"),
    [
        ("LOC,EAST,NORTH,1,2,3\nT1,10,20,1,0,1", [1, 0, 1], []),
        ("T1,10,20,7 14 0,/ridge", [7, 14, 0], ["ridge"]),
        ('T1,10,20,43,"/",wet', [43], ["wet"]),
        ("T1 10 20 101/wet 3", [1, 0, 1], ["wet", 3]),
        ("T1,10,20,/,open scrub", None, ["open scrub"]),
        ("T1 10 20 30 / wet", [30], ["wet"]),
        ("T1 10 20 0021110", [0, 0, 2, 1, 1, 1, 0], []),
        ("T1 10 20 2111110", [2, 1, 1, 1, 1, 1, 0], []),
        ("trap,elev,x,y,effort,set\nT1,310,10,20,2.5,1/2/24", [2.5], [310, "1/2/24"]),
    ],
)
def test_usage_and_covariates(text, usage, covariates):
    detectors = layout(text)
    assert (None if detectors.usage is None else detectors.usage[0].tolist()) == usage
    assert detectors.covariates.to_numpy().ravel().tolist() == covariates


def test_captures_or_an_argument_settle_usage():
    assert survey("1 a 2 T1", "T1 0 0 12").detectors.usage.tolist() == [[1, 2]]
    assert survey("1 a 1 T1", "T1 0 0 12").detectors.usage.tolist() == [[12]]
    assert survey("1 a 1 T1", "T1 0 0 10", occasions=1).detectors.usage.tolist() == [[10]]
    with pytest.warns(sw.DataWarning, match="leading zeros"):
        assert layout("A 0 0 111\nB 9 0 11", occasions=3).usage[1].tolist() == [0, 1, 1]


def test_ids_are_text_and_sessions_sort_as_numbers():
    with pytest.warns(sw.DataWarning, match="nearly the same name|counted as one animal"):
        read = survey('"10""NA""3""T7"\n2 01 1 T1\n2 1 -2 T1\n1 NONE 4 0')
    assert [(s.name, s.animals, s.occasions) for s in read.sessions] == [
        ("1", (), 4),
        ("2", ("01", "1"), 2),
        ("10", ("NA",), 3),
    ]
    assert read.session("2").removed.tolist() == [False, True]
    assert read.detectors.ids == ("T1", "T2", "T7")


@pytest.mark.parametrize(
    "text",
    ["1 a 2 30 0", "x,y,occasion,animal\n30,0,2,a", "Trap Occasion ID Session\nT2 2 a 1"],
)
def test_capture_forms(text):
    assert survey(text).to_frame().to_numpy().tolist() == [["1", "a", 2, "T2", 30, 0]]


def test_sex_is_text_and_may_have_gaps():
    text = "#Session,ID,Occasion,Detector,sex\n1,a,1,T1,\n1,a,2,T1,F\n1,b,1,T1,NA\n1,c,1,T1,F"
    assert survey(text).session().covariates["sex"].fillna("?").tolist() == ["F", "?", "F"]
    with pytest.warns(sw.DataWarning, match="line 6.*sex differs"):
        survey(text + "\n1,c,2,T1,M")


@pytest.mark.parametrize(("detector", "kept"), [("multi", 1), ("single", 1), ("proximity", 2)])
def test_repeats_count_once_except_at_count_detectors(detector, kept):
    text = "1 a 1 T1\n1 a 1 T1\n1 a 1 T2"
    with pytest.warns(sw.DataWarning, match=f"line 2.*{3 - kept} row"):
        assert survey(text, TRAPS, detector).n_detections == kept
    assert survey(text, TRAPS, "count").n_detections == 3


def test_detectors_are_matched_to_sessions_by_name():
    text = "b x 1 T1\na NONE 3 0"
    table = "session,trap,x,y\nb,T1,0,0\nb,T2,30,0\nb,T3,60,0\na,T1,0,0"
    for traps in ({"b": StringIO(TRAPS), "a": sw.grid(1, 1)}, table):
        assert [len(s.detectors) for s in survey(text, traps).sessions] == [1, 3]
    with pytest.raises(sw.InputError, match="session 'a'"):
        survey(text, [StringIO(TRAPS), StringIO(TRAPS)])


def test_a_workbook_without_headers(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, rows in (("one", [[1, 7, 2, 12]]), ("two", [[11, 0, 0], [12, 30.5, 0]])):
            pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)
    frame = sw.read_survey(tmp_path / "book.xlsx").to_frame()
    assert frame.to_numpy().tolist() == [["1", "7", 2, "12", 30.5, 0]]


def test_degrees_and_kilometres():
    with pytest.warns(sw.DataWarning, match="degrees"):
        layout("T1 36.82 -1.29")
    with pytest.warns(sw.DataWarning, match="units='km'"):
        layout("A 500 7000\nB 502 7000")
    assert layout("A 500 7000\nB 502 7000", units="km").spacing == 2000
    assert survey("1 a 1 0.5 0", "A 0 0\nB 0.5 0", units="km").session().xy.tolist() == [[500, 0]]


def test_masks():
    mask = sw.read_mask(StringIO("id x y elev\n1 0 0 5\n2 20 0 6\n3 20 20 NA"))
    assert (mask.spacing, list(mask.covariates), mask.xy[2].tolist()) == (20, ["elev"], [20, 20])
    with pytest.warns(sw.DataWarning, match="line 3.*counts once"):
        assert len(sw.read_mask(StringIO("0 0\n20 0\n0 0"))) == 2
    with pytest.warns(sw.DataWarning, match="square grid"):
        sw.read_mask(StringIO("0 0\n20 0\n47 9\n90 3"))


@pytest.mark.parametrize(
    ("captures", "traps", "message"),
    [
        ("1 a 1 T1\n1 a 2 t2", TRAPS, "line 2.*Did you mean 'T2'"),
        ("1 a 2 A", "A 0 0 10\nB 30 0 11", "line 1.*off on occasion 2.*'B'"),
        ("1 a 3 A", "A 0 0 1 1", "after the last"),
        ("1 a 20240131 T1", TRAPS, "line 1.*limit of 5,000"),
        ("1 a x T1\n1 a 2 T1", TRAPS, "line 1"),
        ("1 a -1 T1\n1 a 2 T1", TRAPS, "line 2.*removed"),
        ("1 a 1 30 0\n1 a 2 40 0", TRAPS, "line 2.*'T2', 10.0 m"),
        ("1 a 1 30 0", "30 0 0\n31 30 0", "fmt='XY'"),
        ("1 a 1 A", "A 0 0 10", "occasions=1 or occasions=2"),
        ("1 a 1 A", "A\t1,500\t0", "decimal="),
        ("1 a 1 A1", "A1 0 O\nA2 30 0", "line 1"),
        ("1 a 1 A", "A 0 0\nA 30 0", "line 2.*already on line 1"),
        ("1 a 1 A", "A 0 0 1 1\nB 30 0 1", "line 2.*usage"),
        ("1 a 1 A", "A 1e300 0", "line 1.*million km"),
        ("1 a 1 A", "# nothing", "no data"),
        ("1 a 1 A", None, "detector file"),
        ("Detector x y\nA 0 0", TRAPS, "order of files"),
        ("1 a 5000 1", sw.grid(60, 60), "limit of 10,000,000"),
    ],
)
def test_errors_name_the_place_and_the_fix(captures, traps, message):
    with pytest.raises(sw.InputError, match=message):
        survey(captures, traps)


def test_oversized_and_missing_files(tmp_path):
    with (tmp_path / "big.txt").open("wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(sw.InputError, match="over the limit"):
        sw.read_mask(tmp_path / "big.txt")
    with pytest.raises(sw.InputError, match=r"Did you mean 'big\.txt'"):
        sw.read_detectors(tmp_path / "bug.txt")


WORDS = [
    "T1",
    "1",
    "0",
    "30",
    "-2",
    "1,5",
    "x",
    "y",
    "id",
    "occasion",
    "trap",
    "/",
    "#",
    '"',
    "NONE",
]
LINES = st.lists(st.lists(st.sampled_from(WORDS), max_size=6), max_size=4)


@pytest.mark.filterwarnings("ignore::secr_widgets.DataWarning")
@given(LINES, st.sampled_from(" ,;\t"), st.sampled_from(["", "1 1 1 T1\n", "T1 0 0\n", "x y\n"]))
def test_any_text_is_read_or_refused(lines, separator, first):
    text = first.replace(" ", separator) + "\n".join(map(separator.join, lines))
    for read in (layout, lambda t: survey(t).to_frame(), lambda t: sw.read_mask(StringIO(t))):
        try:
            result = read(text)
        except sw.InputError as error:
            assert "the file" in str(error)
        else:
            assert len(result) <= len(lines) + 1


def test_what_spreadsheets_do():
    text = 'trap,x,y,night2,night1,note\nA,0,0,0,1,"by the\ngate"\nB,30,0,1,1,\nTotal,30,0,1,2'
    with pytest.warns(sw.DataWarning, match="line 5.*totals"):
        detectors = layout(text)
    assert detectors.usage.tolist() == [[1, 0], [1, 1]]
    assert detectors.covariates["note"][0] == "by the gate"
    with pytest.raises(sw.InputError, match=r"line 2.*#DIV/0!"):
        sw.read_mask(StringIO("x,y\n#DIV/0!,0\n10,0\n20,0"))
    with pytest.warns(sw.DataWarning, match="line 3.*elev is not a number"):
        sw.read_mask(StringIO("x,y,elev\n0,0,4\n10,0,about 5"))
    assert layout("A;1.500,5;2.000\nB;1.530,5;2.000").xy[0].tolist() == [1500.5, 2000]


def test_code_pages():
    content = "Река 0 0".encode("cp1251")
    with pytest.warns(sw.DataWarning, match="encoding="):
        layout(content)
    assert layout(content, encoding="cp1251").ids == ("Река",)
    assert layout("Té 0 0\n".encode() + "Tü 30 0".encode("cp1252")).ids == ("Té", "Tü")
