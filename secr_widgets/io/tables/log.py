"""The import log that is kept while files are read. Any code under a reader can add to it."""

import contextlib
import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path

from secr_widgets.engine.common.validation import DataWarning
from secr_widgets.engine.data.harm import Harm, Ranked, ranked
from secr_widgets.engine.data.import_log import Column, ImportLog

_OPEN: ContextVar[tuple["OpenLog", ...]] = ContextVar("open_logs", default=())


class OpenLog:
    """The entries made so far."""

    def __init__(self) -> None:
        self.entries: list[ImportLog] = []

    @property
    def so_far(self) -> ImportLog:
        """The entries as one."""
        return ImportLog.joined(self.entries)


@contextlib.contextmanager
def open_log() -> Iterator[OpenLog]:
    """Keep every entry made in this block. Any log that is already open gets them too.

    Warnings are held back until the outermost block ends, so that the most damaging comes first.
    """
    token = _OPEN.set((*_OPEN.get(), log := OpenLog()))
    try:
        yield log
    finally:
        _OPEN.reset(token)
    for message in () if _OPEN.get() else log.so_far.doubts:
        _raise_warning(message)


def note(message: str, method: str = "") -> None:
    """Record something harmless that was done. `method` says it for the methods of a report."""
    _enter(ImportLog(notes=(_capitalised(message),), methods=(method,) * bool(method)))


def note_method(sentence: str) -> None:
    """Record what was filtered, left out or assumed, for the methods of a report."""
    _enter(ImportLog(methods=(sentence,)))


def note_columns(columns: Iterable[Column]) -> None:
    """Record what these columns were taken for."""
    _enter(ImportLog(columns=tuple(columns)))


def warn(message: str, harm: Harm = Harm.MODERATE, explains: tuple[str, ...] = ()) -> None:
    """Record a warning, which the user gets as a DataWarning. The other arguments rank it."""
    if not isinstance(message, Ranked):
        message = ranked(_capitalised(message), harm, explains)
    _enter(ImportLog(doubts=(message,)))
    if not _OPEN.get():
        _raise_warning(message)


def _capitalised(message: str) -> str:
    """A message may start with a file's name, which must keep its case, or with "the table"."""
    return f"T{message[1:]}" if message.startswith("the ") else message


def _raise_warning(message: str) -> None:
    """The warning points at the first caller outside the readers."""
    level, frame = 1, inspect.currentframe()
    while frame and (
        Path(frame.f_code.co_filename).is_relative_to(Path(__file__).parents[1])
        or frame.f_code.co_filename == contextlib.__file__
    ):
        level, frame = level + 1, frame.f_back
    warnings.warn(str(message), DataWarning, stacklevel=level)


def _enter(entry: ImportLog) -> None:
    for log in _OPEN.get():
        log.entries.append(entry)
