import errno
import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import secr_widgets as sw
from secr_widgets.course import record_format, safe_files
from secr_widgets.course.record import current_record
from secr_widgets.course.record_format import DamagedError, NewerError, empty, parse

FILE, LOCK = Path("secr-progress.json"), Path("secr-progress.json.lock")


def files():
    return sorted(path.name for path in Path().iterdir())


def test_nothing_is_written_until_something_is_passed():
    sw.check("true_density", ...), sw.check("true_density", 1)
    sw.progress(), sw.my_secr(), sw.predict("Which?", ["This", "That"])
    assert files() == []
    sw.check("true_density", 2.5), sw.check("true_density", 2.5)
    assert files() == [FILE.name]
    assert json.loads(FILE.read_text()) == {
        "format": "secr-widgets-progress",
        "version": 1,
        "exercises": {"true_density": {"tries": 2}},
    }


def test_an_edition_shares_its_parents_record(tmp_path, monkeypatch):
    Path("edition-2").mkdir()
    monkeypatch.chdir("edition-2")
    sw.check("true_density", 2.5)
    assert files() == []
    assert (tmp_path / FILE).is_file()


def test_unknown_keys_are_kept_and_any_section_can_be_set(new_kernel):
    FILE.write_text(json.dumps(empty() | {"later": [1, 2]}))
    current_record().set("season", "7", {"traps": (1, 2)})
    new_kernel()
    assert current_record().get("season") == {"7": {"traps": [1, 2]}}
    assert json.loads(FILE.read_text())["later"] == [1, 2]


@pytest.mark.parametrize(
    "damage",
    [b"", b'{"format": "secr', b"\xff\x00\x01", b"[" * 10**5, json.dumps(empty() | {"reviews": 1})],
    ids=["empty", "cut short", "binary", "deep", "wrong shape"],
)
def test_a_damaged_file_is_set_aside_and_the_learner_is_told(damage):
    damage = damage.encode() if isinstance(damage, str) else damage
    for n in (1, 2):
        FILE.write_bytes(damage)
        verdict = sw.check("true_density", 2.5)
        assert verdict and f"secr-progress-damaged-{n}.txt" in verdict.message
        assert Path(f"secr-progress-damaged-{n}.txt").read_bytes() == damage
        assert "true_density" in record_format.read(FILE)["exercises"]


def test_a_newer_file_is_left_alone():
    FILE.write_text(newer := json.dumps(empty() | {"version": 2, "exercises": []}))
    assert "upgrade" in sw.check("true_density", 2.5).message
    assert "true_density" in current_record().get("exercises")
    assert (FILE.read_text(), files()) == (newer, [FILE.name])


def test_a_read_only_folder_is_noted_once_and_nothing_is_lost(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "touch", refuse)  # Permissions do not stop root.
        assert "until this kernel stops" in sw.check("true_density", 2.5).message
        assert "kernel" not in sw.check("count_animals", lambda ids: len(set(ids))).message
        assert len(current_record().get("exercises")) == 2
        assert files() == []
    current_record().set("season", "1", 1)
    assert len(record_format.read(FILE)["exercises"]) == 2


def test_a_failed_write_leaves_the_old_file_whole(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    current_record().set("season", "1", 1)
    before = FILE.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in sw.check("true_density", 2.5).message
    assert (FILE.read_bytes(), files()) == (before, [FILE.name])


@pytest.mark.parametrize("offset", [-60, 3600], ids=["old", "from a fast clock"])
def test_an_abandoned_lock_is_broken(monkeypatch, offset):
    monkeypatch.setattr(safe_files, "STALE_SECONDS", 0.05)
    LOCK.touch()
    os.utime(LOCK, (time.time() + offset,) * 2)
    sw.check("true_density", 2.5)
    assert files() == [FILE.name]


WRITER = """
import sys
from secr_widgets.course.record import current_record
print(flush=True)
input()
for n in range(100):
    current_record().set("season", f"{sys.argv[1]}{n}", n)
"""


@pytest.mark.slow
def test_two_processes_lose_none_of_each_others_entries():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, name], **pipes) for name in "ab"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
        writer.stdin.flush()
    while any(writer.poll() is None for writer in writers):
        with suppress(FileNotFoundError):
            record_format.read(FILE)  # It is never half written.
        time.sleep(0.001)
    for writer in writers:
        writer.communicate()
    assert len(record_format.read(FILE)["season"]) == 200
    assert files() == [FILE.name]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_is_read(encoding):
    assert parse(json.dumps(empty()).encode(encoding)) == empty()


KEYS = st.sampled_from(["answer", "tried", "tries", "source", "true_density", "00-review-1"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=6,
)
SECTIONS = st.sampled_from(["version", "predictions", "reviews", "exercises", "functions", "new"])
NEARLY = st.dictionaries(SECTIONS, VALUES, max_size=2).map(
    lambda d: json.dumps(empty() | d).encode()
)


@given(st.binary() | NEARLY | st.tuples(NEARLY, st.integers(0, 80)).map(lambda x: x[0][: x[1]]))
def test_any_bytes_are_refused_plainly_or_give_a_record_that_can_be_used(raw):
    FILE.write_bytes(raw)
    (problem,) = sw.class_progress(FILE).problem
    try:
        content = parse(raw)
    except (DamagedError, NewerError) as error:
        assert str(error) in problem
    else:
        assert (content, problem) == (json.loads(raw), "")
