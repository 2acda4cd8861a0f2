import gzip
import struct
import warnings
from datetime import datetime
from io import BytesIO

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import secr_widgets as sw

START = b"X\n" + struct.pack(">3i", 2, 0x40300, 0x20300)


def text(word):
    return struct.pack(">ii", 0x40009, len(word)) + word.encode()


def pairs(values):
    tagged = (struct.pack(">ii", 0x402, 1) + text(k.rstrip("_")) + v for k, v in values.items())
    return b"".join(tagged) + struct.pack(">i", 254)


def r(value, **attributes):
    """In R's serialisation: words, numbers, or a tuple of serialised values as a list."""
    if isinstance(value, str):
        kind, size, body = 16, len(value.split()), b"".join(map(text, value.split()))
    elif isinstance(value, tuple):
        kind, size, body = 19, len(value), b"".join(value)
    else:
        value = np.array(value, dtype=">f8")
        kind, size, body = 14, value.size, value.tobytes("F")
        if value.ndim > 1:
            attributes["dim"] = r(list(value.shape))
    head = struct.pack(">ii", kind | 0x200 * bool(attributes), size)
    return head + body + (pairs(attributes) if attributes else b"")


def frame(columns, **attributes):
    return r(tuple(columns.values()), names=r(" ".join(columns)), **attributes)


def traps(detector="count", **attributes):
    xy = {"x": r([0, 30, 60]), "y": r([0, 0, 0])}
    return frame(xy, detector=r(detector), **{"row.names": r("A B C")}, **attributes)


def capthist(counts, layout=None, animals="bob ann", **attributes):
    names, layout = r((r(animals),)), layout or traps()
    return r(counts, class_=r("capthist"), dimnames=names, traps=layout, **attributes)


def rds(value):
    file = BytesIO(START + value)
    file.name = "x.rds"
    return file


def rdata(**objects):
    return BytesIO(gzip.compress(b"RDX2\n" + START + pairs(objects)))


def rows(survey, columns=("animal", "occasion", "detector")):
    return survey.to_frame()[list(columns)].to_numpy().tolist()


COUNTS = [[[2, 0, 0], [0, 0, 1], [0, 0, 0]], [[0, 0, 0], [0, -1, 0], [0, 0, 0]]]
USAGE = [[1, 1, 0], [1, 2.5, 1], [0, 1, 1]]
FULL = capthist(
    COUNTS,
    traps(usage=r(USAGE), covariates=frame({"cover": r("wood bog wood")})),
    covariates=frame({"sex": r([2, np.nan], levels=r("F M")), "mass": r([1.5, 2])}),
    session=r("spring"),
)


def test_counts_usage_covariates_and_removals():
    survey = sw.read_survey(rds(FULL))
    assert rows(survey) == [["bob", 1, "A"], ["bob", 1, "A"], ["bob", 2, "C"], ["ann", 2, "B"]]
    session = survey.session("spring")
    assert (session.occasions, session.detectors.detector) == (3, "count")
    assert (session.removed.tolist(), session.effort.tolist()) == ([False, True], USAGE)
    assert session.covariates.fillna("?").to_dict("list") == {"sex": ["M", "?"], "mass": [1.5, 2]}
    assert session.detectors.covariates["cover"].tolist() == ["wood", "bog", "wood"]


@pytest.mark.parametrize("columns", [r([2, 3, 4]), r("a b c")])
def test_covariates_that_vary_in_time(columns):
    table = frame(
        {"cover": r("wood bog wood"), "a": r([1, 2, 3]), "b": r([4, 5, 6]), "c": r([7, 8, 9])}
    )
    layout = traps(covariates=table, timevaryingcov=frame({"lure": columns}))
    varying = sw.read_survey(rds(capthist(COUNTS, layout))).session().varying
    assert varying["lure"].tolist() == [[1, 4, 7], [2, 5, 8], [3, 6, 9]]


def test_sessions_keep_their_order_and_share_detectors():
    parts = capthist(np.zeros((0, 5, 3)), animals=""), capthist(COUNTS)
    survey = sw.read_survey(rds(r(parts, class_=r("capthist list"), names=r("wet dry"))))
    found = [(s.name, s.occasions, s.n_animals) for s in survey.sessions]
    assert found == [("wet", 5, 0), ("dry", 3, 2)]
    assert survey.detectors.ids == ("A", "B", "C")


def test_the_older_matrix_of_trap_numbers():
    survey = sw.read_survey(rds(capthist([[3, 1], [0, -2]], traps("multi"))))
    assert rows(survey) == [["bob", 1, "C"], ["bob", 2, "A"], ["ann", 2, "B"]]
    assert survey.session().removed.tolist() == [False, True]


def test_places_are_sorted_by_shape_then_occasion_then_animal():
    lines = frame(
        {"x": r([0, 90, 0, 90]), "y": r([0, 0, 50, 50])},
        detector=r("transect"),
        polyID=r([1, 1, 2, 2], levels=r("s n")),
    )
    places = frame({"x": r([10, 20, 30, 40, 50]), "y": r([0, 0, 0, 50, 50])})
    counts = [[[0, 1], [2, 0]], [[1, 1], [0, 0]]]
    survey = sw.read_survey(rds(capthist(counts, lines, detectedXY=places)))
    assert sorted(rows(survey, ["x", "animal", "occasion", "detector"])) == [
        [10, "ann", 1, "s"],
        [20, "bob", 2, "s"],
        [30, "bob", 2, "s"],
        [40, "bob", 1, "n"],
        [50, "ann", 1, "n"],
    ]


def test_a_name_chooses_among_several():
    objects = {"note": r("hello"), "one": FULL, "two": capthist(COUNTS)}
    assert sw.read_survey(rdata(**objects), name="two").session().name == "1"
    with pytest.raises(sw.InputError, match=r"one, two.*name='one'"):
        sw.read_survey(rdata(**objects))
    with pytest.raises(sw.InputError, match="Did you mean 'two'"):
        sw.read_survey(rdata(**objects), name="twoo")


def test_animals_never_detected_are_counted():
    with pytest.warns(sw.DataWarning, match=r"never detected \(1 of 2\)"):
        survey = sw.read_survey(rds(capthist([[[0, 0, 0]], [[0, 1, 0]]])))
    assert survey.session().animals == ("ann",)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        *((capthist(COUNTS, traps(kind)), kind) for kind in ("signal", "telemetry", "capped")),
        (capthist(COUNTS, traps("multi count count")), "'multi' with 'count'"),
        (capthist(COUNTS, traps(markocc=r([1, 0, 0]))), "mark-resight"),
        (capthist(COUNTS, traps(usage=r(np.ones((3, 2))))), "usage for 2 occasions"),
        (capthist(COUNTS, animals="ann ann"), "same row name"),
        (capthist([[[1e12, 0, 0]]]), "over the limit"),
        (capthist([[[np.nan, 1, 0]]]), "gaps"),
        (capthist([[[1, 0]]]), "differ in their detectors"),
        (r(COUNTS, class_=r("capthist")), "no detectors"),
        (r([1, 2]), "no secr capthist"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_used_is_explained(value, message):
    with pytest.raises(sw.InputError, match=f"x.rds.*{message}"):
        sw.read_survey(rds(value))


def test_arguments_that_contradict_the_file_are_refused():
    assert sw.read_survey(rds(FULL), detector="count").n_detections == 4
    with pytest.raises(sw.InputError, match="count detectors: leave out detector"):
        sw.read_survey(rds(FULL), detector="multi")


@given(st.integers(0, len(FULL) - 1), st.integers(0, 255))
def test_a_damaged_file_gives_a_survey_or_an_input_error(where, byte):
    with warnings.catch_warnings(action="ignore", category=sw.DataWarning):
        try:
            survey = sw.read_survey(rds(FULL[:where] + bytes([byte]) + FULL[where + 1 :]))
        except sw.InputError as error:
            assert "x.rds" in str(error)
        else:
            assert len(survey.to_frame()) == survey.n_detections


def test_an_upload_needs_no_detector_file():
    content = rdata(one=capthist(COUNTS), two=FULL).getvalue()
    file = {"name": "x.RData", "type": "", "size": len(content), "content": memoryview(content)}
    form = sw.SurveyUpload()
    form.captures.value = (file | {"last_modified": datetime.now()},)
    assert "several surveys" in form.status
    form.options["name"].value = "two"
    assert (form.status, form.survey.session().name) == ("", "spring")
    form.close()


def test_secrs_detectors_and_masks_read_from_r():
    own = traps("proximity", usage=r(USAGE))
    for saved in (own, capthist(COUNTS, own)):
        detectors = sw.read_detectors(rds(saved))
        assert (detectors.detector, detectors.usage.tolist()) == ("proximity", USAGE)
    assert sw.read_survey(BytesIO(b"1 a 1 B"), rds(own)).detectors.detector == "proximity"
    cells = {"x": r([0, 50, 0]), "y": r([0, 0, 100])}
    cover = frame({"cover": r([2, 1, 2], levels=r("11 42"))})
    saved = frame(cells, class_=r("mask data.frame"), spacing=r([25]), covariates=cover)
    mask = sw.read_mask(rdata(note=r("hello"), grid=saved))
    assert (mask.spacing, mask.covariates["cover"].tolist()) == (25, ["42", "11", "42"])
    with pytest.raises(sw.InputError, match="several masks: one, two"):
        sw.read_mask(rdata(one=saved, two=saved))
    assert len(sw.read_mask(rdata(one=saved, two=saved), name="two")) == 3
    assert sw.read_mask(rds(frame({"X": r([0, 50]), "Y": r([0, 0])}))).spacing == 50


def test_oscrs_tables_read_from_r():
    def tdf(x, first):
        usage = {"X1": r(first), "X2": r([1, 1])}
        rest = {"sep": r("/ /"), "night.1": r([11, 12]), "shade": r([0.2, 0.7])}
        return frame({"trap": r("p q"), "x": r([x, x + 40]), "y": r([0, 0]), **usage, **rest})

    edf = {"session": r([1, 2, 2]), "ind": r("a b b"), "occ": r([1, 1, 2]), "trap": r("p q p")}
    tables = tdf(0, [1, 1]), tdf(500, [0, 1])
    for file in (
        rdata(edf=frame(edf), tdf1=tables[0], tdf2=tables[1]),
        rdata(edf=frame(edf), tdf=r(tables)),
    ):
        second = sw.read_survey(file, detector="proximity").session("2")
        assert (second.xy[:, 0].tolist(), second.effort.sum()) == ([540, 500], 3)
        assert second.detectors.covariates["shade"].tolist() == [0.2, 0.7]


def test_a_capthist_whose_shapes_secr_mixed_up_says_so():
    ends = {"x": r([0, 90] * 10), "y": r(np.repeat(np.arange(10) * 50, 2))}
    ids = r(np.repeat(np.arange(1, 11), 2), levels=r("1 10 2 3 4 5 6 7 8 9"))
    counts = np.zeros((2, 1, 10))
    counts[0, 0, 1] = counts[1, 0, 2] = 1
    places = frame({"x": r([10, 20]), "y": r([450, 50])})
    lines = frame(ends, detector=r("transect"), polyID=ids)
    with pytest.raises(sw.InputError, match="secr sorts IDs as text"):
        sw.read_survey(rds(capthist(counts, lines, detectedXY=places)))
