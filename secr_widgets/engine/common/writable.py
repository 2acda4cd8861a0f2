"""How data read and write files, without the engine knowing any format."""

from collections.abc import Callable
from typing import Any, TypeVar

WRITERS: dict[type, Callable[..., Any]] = {}
"""What writes each kind of result to a file; the packages above fill it in."""
READERS: dict[str, Callable[..., Any]] = {}
"""For a file given in place of a "region" or a "covariate"; `secr_widgets.io` fills it in."""
_Function = TypeVar("_Function", bound=Callable[..., Any])


class RCall(str):
    """A line of R, which a notebook shows without quotes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


class Writable:
    """Gives data a `write` method, which `secr_widgets.io` fills in with `writer_of`."""

    def write(self, *paths: Any, **options: Any) -> RCall | None:
        """Write text files that R's secr reads: one path, or for a survey captures then detectors.

        A file that exists is replaced only if `overwrite=True`. It gives the R to read them.
        For a GPS, give detectors a name that ends in .gpx or .kml; for a GIS, give a mask a .tif.
        """
        call: RCall | None = WRITERS[type(self)](self, *paths, **options)
        return call


def writer_of(data: type) -> Callable[[_Function], _Function]:
    """Make the decorated function the one that writes a `data`."""

    def register(function: _Function) -> _Function:
        WRITERS[data] = function
        return function

    return register


def reader_of(kind: str) -> Callable[[_Function], _Function]:
    """Put the decorated function in `READERS`."""

    def register(function: _Function) -> _Function:
        READERS[kind] = function
        return function

    return register
