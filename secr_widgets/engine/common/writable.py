"""How data write themselves to files, without the engine knowing any format."""

from collections.abc import Callable
from typing import Any, TypeVar

_WRITERS: dict[type, Callable[..., "RCall"]] = {}
_Function = TypeVar("_Function", bound=Callable[..., "RCall"])


class RCall(str):
    """A line of R, which a notebook shows without quotes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


class Writable:
    """Gives data a `write` method, which `secr_widgets.io` fills in with `writer_of`."""

    def write(self, *paths: Any, **options: Any) -> RCall:
        """Write text files that R's secr reads: one path, or for a survey captures then detectors.

        A file that exists is replaced only if `overwrite=True`. It gives the R to read them.
        """
        return _WRITERS[type(self)](self, *paths, **options)


def writer_of(data: type[Writable]) -> Callable[[_Function], _Function]:
    """Make the decorated function the one that `data.write()` calls."""

    def register(function: _Function) -> _Function:
        _WRITERS[data] = function
        return function

    return register
