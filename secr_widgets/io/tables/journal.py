"""The account that is kept while files are read. Any code under a reader can add to it."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from secr_widgets.engine.common.validation import DataWarning
from secr_widgets.engine.data.account import Account, Column

_OPEN: ContextVar[tuple["Journal", ...]] = ContextVar("journals", default=())


class Journal:
    """The entries made so far."""

    def __init__(self) -> None:
        self.entries: list[Account] = []

    @property
    def account(self) -> Account:
        """The entries as one."""
        return Account.joined(self.entries)


@contextmanager
def journal() -> Iterator[Journal]:
    """Keep every entry made in this block. Any journal that is already open gets them too."""
    token = _OPEN.set((*_OPEN.get(), opened := Journal()))
    try:
        yield opened
    finally:
        _OPEN.reset(token)


def note(message: str) -> None:
    """Record something that was done because the file plainly meant it."""
    _enter(Account(notes=(message,)))


def note_columns(columns: Iterable[Column]) -> None:
    """Record what these columns were taken for."""
    _enter(Account(columns=tuple(columns)))


def warn(message: str) -> None:
    """Record a doubt, and give a DataWarning that points at the first caller outside `io`."""
    _enter(Account(doubts=(message,)))
    level, frame = 1, inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).is_relative_to(Path(__file__).parents[1]):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DataWarning, stacklevel=level)


def _enter(entry: Account) -> None:
    for opened in _OPEN.get():
        opened.entries.append(entry)
