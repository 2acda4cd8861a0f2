from datetime import datetime

import pytest

import secr_widgets as sw

TRAPS = "A1 0 0\nA2 30 0"


def send(picker, **files):
    picker.value = tuple(
        {
            "name": f"{name}.txt",
            "type": "text/plain",
            "size": len(text),
            "content": memoryview(text.encode()),
            "last_modified": datetime.now(),
        }
        for name, text in files.items()
    )


@pytest.fixture
def form():
    form = sw.SurveyUpload()
    yield form
    form.close()


def test_a_failed_upload_keeps_the_last_good_survey(form):
    send(form.captures, good="1 a 1 A1\n1 a 2 A2")
    assert (form.survey, form.status) == (None, "")
    send(form.detectors, traps=TRAPS)
    good = form.survey
    assert (good.n_detections, form.status) == (2, "")
    send(form.captures, bad="1 a 1 A3")
    assert "bad.txt, line 1" in form.status
    assert form.survey.sessions == good.sessions
    assert "Still using the survey read from good.txt" in form.survey.notes[0]
    assert form._result.layout.display == "none"
    send(form.captures, good="1 a 1 A1\n1 a 2 A2")
    assert (form.survey.notes, form._result.layout.display) == ((), None)


def test_pieces_make_a_file_and_a_short_or_oversized_one_is_reported(form):
    def tell(kind, upload, *buffers, **more):
        form.captures._receive(None, {"type": kind, "id": upload, **more}, buffers)

    send(form.detectors, traps=TRAPS)
    tell("start", "old", files=[{"name": "old.txt", "size": 4}])
    tell("start", "new", files=[{"name": "c.txt", "size": 8}])
    for upload, piece in (("new", b"1 a "), ("old", b"junk"), ("new", b"1 A1")):
        tell("piece", upload, piece, index=0)
    tell("end", "new")
    assert (form.status, form.survey.n_detections, form.survey.notes) == ("", 1, ())
    assert "occasion: column 3" in form._summary.value
    tell("start", "cut", files=[{"name": "cut.txt", "size": 8}])
    tell("end", "cut")
    assert "cut.txt did not arrive whole" in form.status
    tell("start", "big", files=[{"name": "big.txt", "size": 60_000_000}])
    assert "60.0 MB, and the limit is 50 MB" in form.status
    assert "Still using" in form.survey.notes[0]


def test_options_reread_the_files_and_warnings_are_shown(form):
    send(form.detectors, traps=TRAPS)
    send(form.captures, captures="<i> a 1 A1\n<i> a 1 A2")
    assert "only the first counts" in form._notes.value
    assert "<i>" not in form._summary.value
    form.detector.value = "proximity"
    form.options["occasions"].value = "4"
    assert (form.survey.n_detections, form.survey.session().occasions) == (2, 4)
    assert form._notes.value == "<p>Read as proximity detectors: is that right?</p>"
    form.options["occasions"].value = "four"
    assert "whole number" in form.status


def test_detector_files_are_matched_to_sessions_by_name(form):
    send(form.captures, captures="east a 1 A1\nwest a 1 B1")
    send(form.detectors, traps_west="B1 500 0", traps_east=TRAPS)
    assert [len(session.detectors) for session in form.survey.sessions] == [2, 1]
    assert form.status == ""


def test_a_transect_survey_and_its_tolerance(form):
    form.detector.value = "transect"
    send(form.detectors, lines="t 0 0\nt 100 0")
    send(form.captures, cues="1 a 1 50 3\n1 a 2 20 0")
    assert "off transect 't'" in form.status
    form.options["tolerance"].value = "far"
    assert "number of metres" in form.status
    form.options["tolerance"].value = "3.5"
    assert (form.status, form.survey.session().xy.tolist()) == ("", [[50, 0], [20, 0]])
