import errno
import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import nbformat
import psutil
import pytest

from secr_widgets.course import command, lessons
from secr_widgets.course.command import main

FIRST, SECOND = "00_start_here.ipynb", "01_next.ipynb"


@pytest.fixture
def source(tmp_path, monkeypatch):
    """Two lessons among the litter that working on them leaves."""
    folder = tmp_path / "source"
    (folder / ".ipynb_checkpoints").mkdir(parents=True)
    for name in (FIRST, SECOND, "Untitled.ipynb", f".ipynb_checkpoints/{FIRST}"):
        (folder / name).write_text(f"original {name}")
    monkeypatch.setattr(lessons, "_SOURCES", (folder,))
    monkeypatch.chdir(tmp_path)
    return folder


def contents(folder):
    return {path.name: path.read_text() for path in Path(folder).iterdir()}


def test_copy_makes_the_folder_and_brings_only_lessons(source):
    assert main(["copy", "my course/week 1"]) == 0
    assert contents("my course/week 1") == {name: f"original {name}" for name in (FIRST, SECOND)}


def test_copy_keeps_an_edited_lesson_and_restores_a_deleted_one(source, capsys):
    main(["copy", "mine"])
    Path("mine", FIRST).write_text("my answers")
    Path("mine", SECOND).unlink()
    capsys.readouterr()
    assert main(["copy", "mine"]) == 0
    assert contents("mine") == {FIRST: "my answers", SECOND: f"original {SECOND}"}
    said = " ".join(capsys.readouterr().out.split())
    assert f"kept {FIRST}" in said
    assert f"copied {SECOND}" in said


def test_an_untouched_lesson_is_not_called_edited(source):
    lessons.copy_lessons("mine")
    report = lessons.copy_lessons("mine")
    assert (report.copied, report.unchanged, report.kept) == ((), (FIRST, SECOND), ())


def test_copy_does_not_write_through_a_broken_link(source):
    Path("mine").mkdir()
    Path("mine", FIRST).symlink_to("elsewhere")
    assert lessons.copy_lessons("mine").kept == (FIRST,)
    assert not Path("mine/elsewhere").exists()


@pytest.mark.parametrize("verb", ["copy", "lab"])
@pytest.mark.parametrize(
    ("folder", "cause"),
    [
        ("notes.txt", "notes.txt is a file"),
        ("notes.txt/lessons", "notes.txt is a file"),
        ("", "name is empty"),
        ("x" * 300, "Cannot copy the lessons"),
    ],
    ids=["file", "inside a file", "empty", "too long"],
)
def test_a_bad_folder_is_explained(source, capsys, verb, folder, cause):
    Path("notes.txt").write_text("field notes")
    assert main([verb, folder]) == 1
    assert cause in capsys.readouterr().err
    assert Path("notes.txt").read_text() == "field notes"


def test_a_full_disk_leaves_no_half_lesson(source, monkeypatch, capsys):
    real_open = Path.open

    def open_on_full_disk(path, mode="r", *args, **kwargs):
        file = real_open(path, mode, *args, **kwargs)
        if mode == "xb":
            file.write = fail
        return file

    def fail(content):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "open", open_on_full_disk)
    assert main(["copy", "mine"]) == 1
    assert "No space left" in capsys.readouterr().err
    assert contents("mine") == {}


def test_missing_lessons_are_explained(source, capsys):
    (source / FIRST).unlink()
    assert main(["copy", "mine"]) == 1
    assert "Install secr-widgets again" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "folder", "options"),
    [
        ("", "lessons", ""),
        ("--port 8899", "lessons", "--port 8899"),
        ("mine --port 8899 --no-browser", "mine", "--port 8899 --no-browser"),
        ("--no-browser mine", "mine", "--no-browser"),
        ("--port=8899 mine", "mine", "--port=8899"),
    ],
)
def test_lab_tells_its_folder_from_jupyters_options(source, monkeypatch, words, folder, options):
    started = []
    monkeypatch.setattr(command, "_start_lab", lambda *arguments: started.append(arguments))
    assert main(["lab", *words.split()]) == 0
    assert started == [(Path(folder).resolve(), options.split(), FIRST)]


def test_no_solutions_removes_the_solutions_and_nothing_else(tmp_path):
    assert main(["copy", str(tmp_path), "--no-solutions"]) == 0
    for lesson in lessons.find_lessons():
        original, copy = nbformat.read(lesson, 4), nbformat.read(tmp_path / lesson.name, 4)
        nbformat.validate(copy)
        removed = [cell for cell in original.cells if cell not in copy.cells]
        exercises = [cell for cell in copy.cells if "exercise" in cell.metadata.get("tags", ())]
        assert len(removed) == len(exercises) > 0
        # Only prose goes, so the copy runs just as the original does.
        assert all(c.cell_type == "markdown" and "<b>Solution" in c.source for c in removed)
        original.cells = [cell for cell in original.cells if cell not in removed]
        assert copy == original


@pytest.mark.parametrize("lesson", lessons.find_lessons(), ids=lambda path: path.name[:2])
def test_no_prose_points_at_a_solution_that_may_be_missing(lesson):
    cells = json.loads(lessons.without_solutions(lesson.read_bytes()))["cells"]
    lines = [line for cell in cells for line in "".join(cell["source"]).splitlines()]
    assert [line for line in lines if re.search(r"\bsolutions?\b", line, re.I)] == []


def test_no_solutions_replaces_nothing_and_says_what_may_remain(tmp_path, capsys):
    words = ["copy", str(tmp_path), "--no-solutions"]
    main(words)
    main(words)
    assert "kept" not in capsys.readouterr().out
    full = lessons.find_lessons()[0].read_bytes()
    (tmp_path / FIRST).write_bytes(full)
    assert main(words) == 0
    assert (tmp_path / FIRST).read_bytes() == full
    assert "may still hold solutions" in capsys.readouterr().out


@pytest.mark.parametrize(
    "words", ["--no-solutions mine --port 8899", "--port 8899 mine --no-solutions"]
)
def test_lab_keeps_no_solutions_from_jupyter(tmp_path, monkeypatch, words):
    started = []
    monkeypatch.setattr(command, "_start_lab", lambda *arguments: started.append(arguments))
    monkeypatch.chdir(tmp_path)
    assert main(["lab", *words.split()]) == 0
    assert started == [(Path("mine").resolve(), ["--port", "8899"], FIRST)]
    assert b"<b>Solution" not in Path("mine", FIRST).read_bytes()


def notebook(edition):
    metadata = {"secr_widgets": {"edition": edition}} if edition > 1 else {}
    return json.dumps({"cells": [], "metadata": metadata})


@pytest.fixture
def second_edition(source):
    for name in (FIRST, SECOND):
        (source / name).write_text(notebook(2))
    Path("mine").mkdir()


def test_a_newer_edition_goes_beside_an_older_one(second_edition, capsys):
    Path("mine", SECOND).write_text(notebook(1))
    assert main(["copy", "mine"]) == 0
    assert "Your earlier lessons" in capsys.readouterr().out
    assert sorted(path.name for path in Path("mine").iterdir()) == [SECOND, "edition-2"]
    assert Path("mine", SECOND).read_text() == notebook(1)
    assert contents("mine/edition-2") == dict.fromkeys((FIRST, SECOND), notebook(2))

    Path("mine/edition-2", FIRST).write_text("my answers")
    Path("mine", SECOND).unlink()
    assert lessons.copy_lessons("mine").kept == (FIRST,)
    assert Path("mine/edition-2", FIRST).read_text() == "my answers"


@pytest.mark.parametrize("mine", [notebook(2) + " ", notebook(3), "[]", "half a noteb"])
def test_only_an_older_edition_moves_the_course(second_edition, mine):
    Path("mine", FIRST).write_text(mine)
    lessons.copy_lessons("mine")
    assert contents("mine") == {FIRST: mine, SECOND: notebook(2)}


def test_lab_serves_both_editions_and_opens_the_newer(second_edition, monkeypatch):
    started = []
    monkeypatch.setattr(command, "_start_lab", lambda *arguments: started.append(arguments))
    Path("mine", FIRST).write_text(notebook(1))
    main(["lab", "mine"])
    assert started == [(Path("mine").resolve(), [], f"edition-2/{FIRST}")]


def listening(pid):
    """The addresses on which a process, or its children, accept connections."""
    family = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
    addresses = set()
    for member in family:
        with suppress(psutil.NoSuchProcess):
            sockets = member.net_connections("tcp")
            addresses |= {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN}
    return addresses


@contextmanager
def running_lab(home, *options):
    """The installed command, serving from `home` with no configuration but the test's own."""
    script = os.environ.get("SECR_WIDGETS_COMMAND", Path(sys.executable).with_name("secr-widgets"))
    places = {f"JUPYTER_{kind}_DIR": str(home / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    log = home / "lab.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [script, "lab", "--no-browser", "--port", "0", *options],
            cwd=home,
            env={**os.environ, **places},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + 120
        # The server announces itself a moment before it listens.
        while "Use Control-C" not in log.read_text() or not listening(process.pid):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        (record,) = (home / "RUNTIME").glob("jpserver-*.json")
        server = SimpleNamespace(**json.loads(record.read_text()))
        server.log = log
        yield server
    finally:
        process.terminate()
        process.wait(60)


def get(server, path):
    opener = build_opener(ProxyHandler({}))
    with opener.open(f"http://127.0.0.1:{server.port}/{path}", timeout=60) as response:
        return json.load(response)


@pytest.mark.slow
def test_lab_serves_the_lessons_on_loopback_behind_a_token(tmp_path):
    other_kernel = tmp_path / "DATA/kernels/python3"
    other_kernel.mkdir(parents=True)
    spec = {"argv": ["other-python"], "display_name": "Other", "language": "python"}
    (other_kernel / "kernel.json").write_text(json.dumps(spec))

    with running_lab(tmp_path) as server:
        assert listening(server.pid) == {"127.0.0.1"}

        with pytest.raises(HTTPError, match="403"):
            get(server, "api/contents")
        served = get(server, f"api/contents?token={server.token}")["content"]
        expected = [lesson.name for lesson in lessons.find_lessons()]
        assert sorted(item["name"] for item in served) == expected
        assert (tmp_path / "lessons" / FIRST).is_file()
        assert f"/lab/tree/{FIRST}?token={server.token}" in server.log.read_text()

        kernels = get(server, f"api/kernelspecs?token={server.token}")["kernelspecs"]
        assert kernels["python3"]["spec"]["display_name"] != "Other"


@pytest.mark.slow
def test_the_users_options_replace_the_defaults(tmp_path):
    with running_lab(tmp_path, "mine", "--ip", "localhost", "--allow-root") as server:
        assert server.hostname == "localhost"
        assert Path(server.root_dir) == (tmp_path / "mine").resolve()
