"""What a learner has done, kept in the lessons folder. No fault of the file is ever fatal."""

import errno
import json
import os
import re
import threading
from copy import deepcopy
from itertools import count
from pathlib import Path
from typing import Any

from secr_widgets.course import record_format, safe_files
from secr_widgets.course.record_format import FILE_NAME, DamagedError, NewerError

_IN_MEMORY = "New progress is remembered only until this kernel stops."


class Record:
    """Named sections, each a dict of JSON values. Every call goes to the file at `path`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.RLock()
        self._unsaved: dict[tuple[str, str], Any] = {}
        self._notes: list[str] = []
        self._told = 0

    def get(self, section: str) -> dict[str, Any]:
        """A copy of a section, which is empty if nothing was ever set in it."""
        with self._lock:
            try:
                try:
                    content = self._read()
                except DamagedError:
                    with safe_files.locked(self.path):
                        content = self._read_or_set_aside()
            except (NewerError, OSError) as error:
                self._note_failure(error)
                content = {}
            entries = self._with_unsaved(content).get(section)
            return entries if isinstance(entries, dict) else {}

    def set(self, section: str, key: str, value: Any) -> None:
        """Save one entry, and keep whatever other kernels have saved."""
        if section in record_format.empty():
            raise ValueError(f"{section!r} is the file's own key: give the section another name.")
        with self._lock:
            self._unsaved[section, key] = json.loads(json.dumps(value))
            try:
                with safe_files.locked(self.path):
                    content = self._with_unsaved(self._read_or_set_aside())
                    if self.path.exists() and not os.access(self.path, os.W_OK):
                        raise PermissionError(errno.EACCES, "it is read-only")
                    safe_files.replace(self.path, f"{json.dumps(content, indent=1)}\n".encode())
            except (NewerError, OSError) as error:
                self._note_failure(error)
            else:
                self._unsaved.clear()

    def take_note(self) -> str:
        """What the learner has yet to be told about the file. Each note is given once."""
        with self._lock:
            news, self._told = self._notes[self._told :], len(self._notes)
        return " ".join(news)

    def _read(self) -> dict[str, Any]:
        try:
            return record_format.read(self.path)
        except FileNotFoundError:
            return record_format.empty()

    def _read_or_set_aside(self) -> dict[str, Any]:
        try:
            return self._read()
        except DamagedError as error:
            names = (self.path.with_name(f"{self.path.stem}-damaged-{n}.txt") for n in count(1))
            aside = next(name for name in names if not os.path.lexists(name))
            self.path.rename(aside)
            self._notes.append(
                f"Your progress file {error}. It has been set aside as {aside.name}, and the "
                "record starts afresh. Your notebooks are untouched."
            )
            return record_format.empty()

    def _with_unsaved(self, content: dict[str, Any]) -> dict[str, Any]:
        for (section, key), value in self._unsaved.items():
            if not isinstance(content.get(section), dict):
                content[section] = {}
            content[section][key] = deepcopy(value)
        return content

    def _note_failure(self, error: NewerError | OSError) -> None:
        if any(note.endswith(_IN_MEMORY) for note in self._notes):
            return
        if isinstance(error, OSError):
            cause = f"Your progress cannot be kept in {self.path} ({error.strerror})."
        else:
            cause = f"Your progress file {error}. It is left as it is."
        self._notes.append(f"{cause} {_IN_MEMORY}")


_records: dict[Path, Record] = {}


def current_record() -> Record:
    """The record of the working folder. A folder named `edition-N` shares its parent's."""
    try:
        folder = Path.cwd()
    except OSError:  # The folder has been deleted.
        folder = Path()
    if re.fullmatch(r"edition-\d+", folder.name):
        folder = folder.parent
    return _records.setdefault(folder, Record(folder / FILE_NAME))


def forget_records() -> None:
    """Drop what is held in memory, as a new kernel would. No file is touched."""
    _records.clear()
