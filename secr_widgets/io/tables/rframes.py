"""The data frames and matrices in an R file, as DataFrames."""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np
import pandas as pd

from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.engine.data.labels import label_of
from secr_widgets.io.tables.rfiles import RValue

_Thing = TypeVar("_Thing")


def objects_in(objects: dict[str, RValue], depth: int = 3) -> Iterator[tuple[str, RValue]]:
    """Each object by name, with plain lists opened: `tdf[[2]]` is called "tdf 2"."""
    for name, value in objects.items():
        if not value.items or is_table(value):
            yield name, value
        elif depth:
            keys = labels(value.attribute("names"), len(value.items))
            parts = {f"{name} {k}".strip(): v for k, v in zip(keys, value.items, strict=True)}
            yield from objects_in(parts, depth - 1)


def chosen(file: str, found: dict[str, _Thing], things: str, name: str | None) -> _Thing:
    """The one of several objects that `name` picks."""
    if name is not None and "" not in found:
        return found[choice(f"name, for one of the {things} in {file},", name, found)]
    if len(found) > 1:
        raise InputError(
            f"{file} holds several {things}: {', '.join(found)[:300]}. Choose one, as in "
            f"name={next(iter(found))!r}."
        )
    return next(iter(found.values()))


def is_table(value: RValue) -> bool:
    """Whether this is a matrix, or a list of named columns of one length."""
    if isinstance(value.data, np.ndarray):
        return value.data.ndim == 2 and "capthist" not in value.classes
    shapes = {np.shape(item.data) if not item.items else () for item in value.items}
    named = len(value.attribute("names").strings) == len(value.items)
    return named and len(shapes) == 1 and len(shapes.pop()) == 1


def frame(table: RValue) -> pd.DataFrame:
    """A data frame or matrix. Factors and dates become text."""
    if isinstance(table.data, np.ndarray):
        names = [item.strings for item in table.attribute("dimnames").items[1:]]
        return pd.DataFrame(table.data, columns=names[0] if names and names[0] else None)
    columns = zip(table.attribute("names").strings, table.items, strict=True)
    return pd.DataFrame({name: values(column).tolist() for name, column in columns})


def values(vector: RValue) -> np.ndarray:
    """A vector's numbers or text; for a factor or a date, its text."""
    data = np.ravel(vector.data)
    if unit := {"Date": "D", "POSIXct": "s"}.get(next(iter(vector.classes), "")):
        times = pd.to_datetime(data, unit=unit)  # type: ignore[call-overload]
        if zone := "".join(vector.attribute("tzone").strings[:1]):
            times = times.tz_localize("UTC").tz_convert(zone).tz_localize(None)
        return np.array([label_of(time) for time in times], dtype=object)
    if "levels" not in vector.attributes:
        return data
    levels = np.array([None, *vector.attribute("levels").strings], dtype=object)
    return np.asarray(levels[np.nan_to_num(data).astype(np.intp)])


def labels(vector: RValue, count: int) -> list[str]:
    """Names as text, or 1, 2, 3 where R has stored none."""
    found = [label_of(value) for value in values(vector)]
    if len(found) == count and all(found):
        return found
    return [str(number) for number in range(1, count + 1)]
