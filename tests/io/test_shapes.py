import tempfile
import warnings
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import secr_widgets as sw
from secr_widgets.engine.data.shapes import polygons, transects

SQUARE = "a 0 0\na 100 0\na 100 100\na 0 100\n"
HOLED = SQUARE + "a 0 0\na 40 40\na 60 40\na 60 60\na 40 60\n"
LINE = "t 0 0\nt 100 0\nt 100 100\n"
PAIR = "a 0 0 10\na 100 0\na 100 100\na 0 100\nb 100 0 01\nb 200 0\nb 200 100\nb 100 100\n"


def named(name, text):
    file = StringIO(text)
    file.name = name
    return file


def read(captures, shapes, detector="polygon", **options):
    files = named("cues.txt", captures), named("shapes.txt", shapes)
    return sw.read_survey(*files, detector, **options).session()


@pytest.mark.parametrize(
    "text",
    [
        SQUARE,
        SQUARE + "a 0 0",
        "a 0 0\n" + SQUARE + "a 0 0\na 0 0",
        "plot,east,north\n" + SQUARE.replace(" ", ","),
        "block x y\n" + SQUARE,
        "x y\n" + SQUARE.replace("a ", ""),
        "id polygon x y\n1 a 0 0\n2 a 100 0\n3 a 100 100\n4 a 0 100",
        "point x y plot\n1 0 0 a\n2 100 0 a\n3 100 100 a\n4 0 100 a",
        '"","x","y"\n1,0,0\n2,100,0\n3,100,100\n4,0,100',
    ],
)
def test_ways_to_write_one_square(text):
    plots = sw.read_detectors(StringIO(text), "polygon")
    assert len(plots) == 1 and plots.shapes[0].equals(shapely.box(0, 0, 100, 100))
    assert plots.usage is None and plots.covariates.empty


def test_rows_after_the_return_make_a_hole():
    assert sw.read_detectors(StringIO(HOLED), "polygon").shapes[0].area == 9600


def test_usage_and_covariates_come_from_the_first_vertex():
    text = "a 0 0 110 / wood\na 90 0 {} / wood\na 0 90\nb 200 0 011 / bog\nb 290 0\nb 200 90"
    plots = sw.read_detectors(StringIO(text.format("110")), "polygonX")
    assert plots.usage.tolist() == [[1, 1, 0], [0, 1, 1]]
    assert plots.covariates.iloc[:, 0].tolist() == ["wood", "bog"]
    with pytest.warns(sw.DataWarning, match=r"line 2 \(1 row\).*first vertex"):
        sw.read_detectors(StringIO(text.format("111")), "polygonX")


@pytest.mark.parametrize(
    ("captures", "shapes", "detector", "message"),
    [
        ("", SQUARE + "b 200 0\nb 300 90\nb 300 0\nb 200 90", "polygon", "txt, line 5.*'b'"),
        ("", SQUARE + "b 50 50\nb 300 90\nb 300 0", "polygon", "line 5(?=.*'a').*'b'"),
        ("", SQUARE + "b 200 0\nb 300 0\nb 200 0", "polygon", "line 5.*'b' needs at least 3"),
        ("", "u 5 5\nu 5 5", "transect", "line 1.*'u' needs at least 2"),
        ("", LINE + "u 5 5\nu 9 9\nt 0 50", "transect", "line 6.*'t' are not together.*line 3"),
        ("", SQUARE + "a 0 0\na 200 0\na 300 0\na 300 90", "polygon", "line 6.*'a'.*not inside"),
        ("", SQUARE + "a 0 0\na 20 20", "polygon", "line 6: a hole in polygon 'a'"),
        ("", SQUARE, "multi", "line 2.*detector='polygon'"),
        ("1 b 1 100.02 50", SQUARE, "polygon", "cues.txt, line 2.*outside every.*'a', at 0.02 m"),
        ("1 b 1 50 50", HOLED, "polygon", "line 2.*outside every.*10.00 m"),
        ("1 b 1 50 1.5", LINE, "transect", "line 2.*1.50 m off transect 't'.*tolerance="),
        ("1 b 1 150 50\n1 b 2 150 50", PAIR, "polygon", "line 2.*'b' was not searched"),
        ("1 b 3 50 50", PAIR, "polygon", "line 2.*after the last"),
    ],
)
def test_errors_name_the_file_line_and_shape(captures, shapes, detector, message):
    with pytest.raises(sw.InputError, match=message):
        read("1 a 1 10 0\n" + captures, shapes, detector)


def test_a_detector_id_does_not_place_a_cue():
    with pytest.raises(sw.InputError, match="needs its x and y"):
        read("1 ann 1 a", SQUARE)
    with pytest.raises(sw.InputError, match="outside polygon 'b'"):
        read("animal occasion detector x y\nann 2 b 50 50", PAIR)


def test_rounding_is_silent_and_snapping_is_counted():
    with warnings.catch_warnings(action="error"):
        assert read("1 a 1 100.005 50", SQUARE).xy.tolist() == [[100, 50]]
        assert read("1 a 1 50 0.005", LINE, "transect").xy.tolist() == [[50, 0]]
    with pytest.warns(sw.DataWarning, match=r"line 1 \(the first of 2 rows\).*4.00 m"):
        session = read("1 a 1 50 4\n1 a 1 99.5 50\n1 a 1 9 0", LINE, "transect", tolerance=5)
    assert session.xy.tolist() == [[50, 0], [100, 50], [9, 0]]
    with pytest.raises(sw.InputError, match="tolerance"):
        read("1 a 1 50 0", LINE, "transect", tolerance=-1)


def test_a_shared_edge_belongs_to_the_plot_that_was_searched():
    assert read("1 a 1 100 50\n1 a 2 100 50", PAIR).detector.tolist() == [0, 1]
    assert read("1 a 1 100.005 50", PAIR).detector.tolist() == [0]


def test_plots_may_overlap_on_different_occasions():
    session = read("1 a 1 70 50\n1 a 2 70 50", PAIR.replace("b 100", "b 50"))
    assert session.detector.tolist() == [0, 1]


@pytest.mark.parametrize(("kind", "shapes"), [("polygon", SQUARE), ("transect", LINE)])
def test_exclusive_searches_count_an_animal_once_an_occasion(kind, shapes):
    captures = "1 a 1 10 0\n1 a 1 20 0\n1 a 2 30 0"
    assert read(captures, shapes, kind).n_detections == 3
    with pytest.warns(sw.DataWarning, match=f"line 2.*detector='{kind}'"):
        assert read(captures, shapes, kind + "X").xy.tolist() == [[10, 0], [30, 0]]


def test_kilometres_and_a_session_column():
    text = "session transect x y\n1 t 0 0\n1 t 0.5 0\n2 t 0 0\n2 t 0 0.25"
    captures = "1 a 1 0.1 0\n2 a 1 0 0.1"
    survey = sw.read_survey(StringIO(captures), StringIO(text), "transect", units="km")
    assert [s.detectors.shapes[0].length for s in survey.sessions] == [500, 250]
    assert survey.to_frame()[["x", "y"]].to_numpy().tolist() == [[100, 0], [0, 100]]
    with pytest.warns(sw.DataWarning, match="kilometres"):
        sw.read_detectors(StringIO("t 0 0\nt 0.3 0"), "transect")


def test_writing_a_hole_warns(tmp_path):
    plots = sw.read_detectors(StringIO(HOLED), "polygon")
    with pytest.warns(sw.DataWarning, match="secr cannot read holes.*'a'"):
        plots.write(tmp_path / "plots.txt")
    assert sw.read_detectors(tmp_path / "plots.txt", "polygon").shapes == plots.shapes


@st.composite
def searches(draw):
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    area, exclusive = draw(st.booleans()), draw(st.booleans())
    sessions = []
    for name in "AB"[: draw(st.integers(1, 2))]:
        count, occasions, n = draw(st.integers(1, 3)), rng.integers(1, 4), draw(st.integers(0, 3))
        shapes = []
        for centre in rng.uniform(0, 6e6, 2) + 500 * np.arange(count)[:, None]:
            angles = np.linspace(0, 2 * np.pi, rng.integers(5, 9), endpoint=False)
            star = np.column_stack([np.cos(angles), np.sin(angles)])
            outline = centre + star * rng.uniform(50, 200, (len(star), 1))
            holes = [centre + 5 * star + (0, 15 * k) for k in range(draw(st.integers(0, 2)))]
            shapes.append(shapely.Polygon(outline, holes) if area else shapely.LineString(outline))
        detectors = (polygons if area else transects)(
            shapes,
            exclusive=exclusive,
            ids=("z", "01", "a b")[:count],
            usage=rng.choice([1, 30, 0.5], (count, occasions)) if draw(st.booleans()) else None,
            covariates=pd.DataFrame({"cover": rng.choice(["open_scrub", "wet"], count)}),
        )
        where = rng.integers(count, size=n)
        paths = [shapes[k].exterior if area else shapes[k] for k in where]
        xy = shapely.get_coordinates([path.interpolate(rng.uniform(0, 90)) for path in paths])
        events = np.arange(n), rng.integers(occasions, size=n), where, rng.random(n) < 0.3
        traits = pd.DataFrame({"mass": rng.uniform(size=n)})
        animals = tuple("pqr"[:n])
        sessions.append(
            sw.Session(name, detectors, occasions, animals, *events, traits, locations=xy)
        )
    return sw.Survey(tuple(sessions))


def content(survey):
    return [
        (
            (s.name, s.animals, s.detectors.detector, s.detectors.ids, s.detectors.shapes),
            [x.tolist() for x in (s.animal, s.occasion, s.detector, s.removed, s.effort, s.xy)],
            [table.to_dict("records") for table in (s.covariates, s.detectors.covariates)],
        )
        for s in survey.sessions
    ]


@pytest.mark.filterwarnings("ignore:secr cannot read holes")
@given(searches())
def test_files_round_trip(survey):
    kind = survey.sessions[0].detectors.detector
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "cues.txt"), Path(folder, "shapes_{session}.txt")
        survey.write(*paths)
        assert content(sw.read_survey(*paths, kind)) == content(survey)


@given(searches())
def test_frames_round_trip(survey):
    kind = survey.sessions[0].detectors.detector
    layouts = {s.name: s.detectors.to_frame() for s in survey.sessions}
    assert content(sw.read_survey(survey.to_frame(complete=True), layouts, kind)) == content(survey)


@pytest.mark.parametrize("order", ["cover y x plot", "plot x y cover", "cover vertex plot x y"])
def test_the_id_column_is_found_by_name(order):
    columns = {"x": [0, 90, 0, 90], "y": [0, 0, 50, 50], "vertex": [1, 2, 1, 2]}
    table = pd.DataFrame(columns | {"plot": list("ssnn"), "cover": "wood"})
    lines = sw.read_detectors(table[order.split()], "transect")
    assert (lines.ids, lines.usage) == (("s", "n"), None)
    assert lines.covariates.to_dict("list") == {"cover": ["wood", "wood"]}
