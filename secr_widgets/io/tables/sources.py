"""Getting the bytes of a path or an open file, and turning them into text."""

import codecs
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import IO, Any

import pandas as pd

from secr_widgets.engine.common.display import FilePath
from secr_widgets.engine.common.limits import MAX_FILE_BYTES, within_limit
from secr_widgets.engine.common.validation import InputError, suggestion
from secr_widgets.io.tables.log import warn
from secr_widgets.io.tables.rfiles import is_r_file

Source = FilePath | IO[Any] | pd.DataFrame

RIGHT_FILE = "Check that it is the right file."
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


@dataclass(frozen=True)
class Loaded:
    """A file that has been read into memory."""

    name: str
    content: bytes | str

    @property
    def raw(self) -> bytes:
        """The content as bytes."""
        return self.content if isinstance(self.content, bytes) else self.content.encode()

    @property
    def r_content(self) -> bytes:
        """The content, if it is that of an R file; otherwise nothing."""
        return self.content if isinstance(self.content, bytes) and is_r_file(self.content) else b""


def load(source: object, limit: int = MAX_FILE_BYTES) -> Loaded:
    """The name and the content of a path or an open file."""
    if isinstance(source, Loaded):
        return source
    try:
        if isinstance(source, str | PathLike):
            path = Path(source).expanduser()
            name = path.name
            within_limit(f"bytes in {name}", path.stat().st_size, limit, RIGHT_FILE)
            with path.open("rb") as file:
                content = file.read(limit + 1)
        elif hasattr(source, "read"):
            name = Path(str(getattr(source, "name", "the file"))).name
            content = source.read(limit + 1)
        else:
            raise InputError(
                f"Expected a path, an open file or a DataFrame; got {type(source).__name__}."
            )
    except InputError:
        raise
    except FileNotFoundError:
        near = suggestion(path.name, (other.name for other in path.parent.glob("*")))
        raise InputError(
            f"Cannot read {path}: there is no such file in {path.parent.resolve()}.{near}"
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {str(source)[:200]}: {error}.") from None
    within_limit(f"bytes in {name}", len(content), limit, RIGHT_FILE)
    return Loaded(name, content)


def decode(name: str, content: bytes | str, encoding: str | None = None) -> str:
    """Text by its byte-order mark, else `encoding`, else as UTF-16, UTF-8 or Windows-1252."""
    try:
        text = content if isinstance(content, str) else _decoded(name, content, encoding)
    except LookupError:
        raise InputError(f"encoding={encoding!r} is unknown: try 'cp1250'.") from None
    except UnicodeError:
        text = None
    if text is None or "\0" in text.rstrip("\0"):
        raise InputError(
            f"{name} holds bytes that are not text. Save it as UTF-8 CSV or as .xlsx, or name its "
            "code page with encoding=."
        )
    text = text.rstrip("\0\x1a").replace("\ufeff", "").replace("\u200b", "")
    return unicodedata.normalize("NFC", text)


def _decoded(name: str, content: bytes, encoding: str | None) -> str:
    marked = (codec for mark, codec in _MARKS.items() if content.startswith(mark))
    if codec := next(marked, encoding):
        return content.decode(codec)
    start = content[:400]
    if start.count(0) > len(start) / 4:
        return content.decode(
            "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
        )

    with suppress(UnicodeError):
        return content.decode()

    def western(run: re.Match[str]) -> str:
        return run[0].encode(errors="surrogateescape").decode("cp1252")

    # Only the bytes that are not UTF-8 are taken as Windows-1252, so a pasted word spoils nothing.
    text, runs = re.subn("[\udc80-\udcff]+", western, content.decode(errors="surrogateescape"))
    if runs and (odd := re.search(r"[^\0-\x7f]{3}|[¡¤¥¦¨¬¯¶¹¾¿ƒ†‡‰]", text)):
        line = len(text[: odd.end()].splitlines())
        warn(
            f"{name}, line {line}: {odd[0]!r} suggests that this is not Western European text, "
            "so names may be garbled. Save the file as UTF-8, or pass encoding=, such as 'cp1251'."
        )
    return text
