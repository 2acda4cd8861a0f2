"""Reading R's RDS and RData files as plain data. No R code in them is ever run."""

import bz2
import gzip
import lzma
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any

import numpy as np

from secr_widgets.engine.common.limits import MAX_FILE_BYTES, within_limit
from secr_widgets.engine.common.validation import InputError

_UNPACKERS: dict[bytes, Callable[[BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_HEADER = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6})")
_MAX_BYTES = 2 * MAX_FILE_BYTES
_LATIN1 = 4


@dataclass(frozen=True, eq=False)
class RValue:
    """An R object, with all its attributes; an S4 object's slots are its attributes.

    `data` is an array of floats (NaN for NA) for numbers and logicals, shaped by any `dim`; an
    array of str (None for NA) for text; a list of RValue for a list; and otherwise None.
    """

    data: Any = None
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def attribute(self, name: str) -> "RValue":
        """That attribute or slot; like R, an empty value if there is none."""
        return self.attributes.get(name, RValue())

    @property
    def items(self) -> list["RValue"]:
        """The members of a list, or the columns of a data frame."""
        return self.data if isinstance(self.data, list) else []

    @property
    def numeric(self) -> bool:
        """Whether this holds numbers, rather than text or a factor's codes."""
        floats = isinstance(self.data, np.ndarray) and self.data.dtype == np.float64
        return floats and "levels" not in self.attributes

    @property
    def strings(self) -> list[str]:
        """The text in a character vector, with NA as ''."""
        is_text = isinstance(self.data, np.ndarray) and self.data.dtype == object
        return [text or "" for text in self.data.ravel(order="F")] if is_text else []

    @property
    def classes(self) -> list[str]:
        """The class attribute."""
        return self.attribute("class").strings


def is_r_file(content: bytes) -> bool:
    """Whether these bytes start as an R file does, compressed or not."""
    return content.startswith(tuple(_UNPACKERS)) or bool(_HEADER.match(content))


def read_r(name: str, content: bytes) -> dict[str, RValue]:
    """The objects in an RData file by name, in order; or the one in an RDS file, named ''."""
    from rdata import parser

    try:
        for mark, unpack in _UNPACKERS.items():
            if content.startswith(mark):
                with unpack(BytesIO(content)) as file:
                    content = file.read(_MAX_BYTES + 1)
                break
        fix = "Save only the object that you need, with saveRDS()."
        within_limit(f"or more unpacked bytes in {name}", len(content), _MAX_BYTES, fix)
        if not (header := _HEADER.match(content)):
            raise ValueError("it does not start as one")
        with warnings.catch_warnings(action="ignore"):  # About the file's extension.
            top = parser.parse_data(content, altrep_constructor_dict=_bounded_expanders(name))
        return dict(_pairs(top.object)) if header[1] else {"": _converted(top.object)}
    except InputError:
        raise
    except Exception as error:  # Damage can show anywhere in the unpacking or the parser.
        raise InputError(
            f"{name} is not an R file that can be read ({str(error)[:80] or 'it is damaged'}). "
            "Save the object again with saveRDS()."
        ) from None


def _bounded_expanders(name: str) -> dict[bytes, Any]:
    """R stores 1:n in a few bytes whatever n is, so sequences count towards the size limit."""
    from rdata import parser

    total = 0.0

    def bounded(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def expand_if_small(state: Any) -> Any:
            nonlocal total
            total += 8 * abs(float(state.value[0]))
            within_limit(f"unpacked bytes in {name}", total, _MAX_BYTES)
            return expand(state)

        return expand_if_small

    return {
        kind: bounded(expand) if kind.startswith(b"compact_") else expand
        for kind, expand in parser.DEFAULT_ALTREP_MAP.items()
    }


def _converted(node: Any) -> RValue:
    kind = node.info.type.name
    if kind not in ("LGL", "INT", "REAL", "STR", "VEC", "S4"):
        return RValue()
    attributes = dict(_pairs(node.attributes))
    if kind == "S4":
        return RValue(None, attributes)
    if kind == "VEC":
        return RValue([_converted(item) for item in node.value], attributes)
    if kind == "STR":
        data = np.array([_text(item) for item in node.value], dtype=object)
    else:
        data = np.ma.filled(np.ma.asarray(node.value, dtype=np.float64), np.nan)
    if "dim" in attributes:
        data = data.reshape(attributes["dim"].data.astype(int), order="F")
    return RValue(data, attributes)


def _pairs(node: Any) -> Iterator[tuple[str, RValue]]:
    """The names and values in one of R's linked lists."""
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        yield _text(symbol.value) or "", _converted(node.value[0])
        node = node.value[1]


def _text(node: Any) -> str | None:
    if node.value is None:
        return None
    try:
        return str(node.value, "cp1252" if node.info.gp & _LATIN1 else "utf-8")
    except UnicodeError:
        return str(node.value, "latin-1")
